"""What is printed is so: "proved" only of what was checked, and each assumption named."""

import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import DATA, refusal, run, run_json

import worstcase as w


def released(name):
    return pickle.loads(pickle.loads((DATA / "released/0.3.0.pickle").read_bytes())[name])


@pytest.mark.parametrize(
    "change", [{"lower": 0.99}, {"upper": 0.1}, {"problem": w.Problem(1, 1, 9)}]
)
def test_a_changed_case_is_not_proved(change):
    for case in w.sweep(2, 2, 5, out="study", processes=1).cases[0], released("sweep").cases[-1]:
        assert case.proved and case.verdict_proved and replace(case).proved
        changed = replace(case, **change)
        assert not (changed.proved or changed.verdict_proved or changed.quantile_ceiling)
        assert "not proved" in repr(changed) and not replace(changed, proved=True).proved


@pytest.mark.parametrize(
    "change", [{"lower": 0.99}, {"upper": 0.1}, {"ceiling": 0.1}, {"sizes": w.Sizes(1, 1, 9)}]
)
def test_a_changed_verification_is_not_proved(change):
    for found in w.verify(w.compare(2, 2, 5)), released("verification"):
        assert found and replace(found) and pickle.loads(pickle.dumps(found))
        changed = replace(found, **change)
        assert not (changed or changed.not_tight) and repr(changed).startswith("NOT PROVED")
        assert not replace(changed, lower_failure=None, upper_failure=None, ceiling_failure=None)


def test_a_failure_cannot_be_wished_away():
    failed = w.verify(replace(w.solve(1, 1, 2), lower=0.99))
    assert not failed and not replace(failed, lower_failure=None)


def test_an_audit_in_the_limit_says_that_leftover_picks_take_the_last_items():
    audited = w.audit(1.0, k=1, n="inf", range=(100, 101), out="a.json")
    assert audited.as_json()["takes_last_items"]
    for text in repr(audited), repr(w.verify("a.json")):
        assert "takes every item once no more are left than picks" in text
    accept = audited.policy.at(10_000).accept.copy()
    assert w.audit(accept, range=(100, 101), brief=True).lower < 0.64
    accept[-1] = 1
    assert w.audit(accept, range=(100, 101), brief=True).lower == approx(audited.lower, abs=1e-3)
    assert "assumes" not in repr(w.audit(1.0, k=1, n="inf"))


@pytest.mark.parametrize(
    ("last", "flags", "gets_nothing"),
    [
        (100, "--range 100,200", False),
        (110, "--range 100,200", True),
        (100, "", True),
        (0, "", False),
    ],
)
def test_a_rule_in_prices_is_said_to_get_nothing_only_if_it_can(last, flags, gets_nothing):
    Path("p.csv").write_text(f"item,threshold\n1,150\n5,{last}\n")
    message = refusal(f"audit p.csv -k 1 -n 5 {flags}")
    assert "rule in prices" in message and ("gets nothing" in message) == gets_nothing


def test_an_audit_names_each_cause_where_layers_tie():
    tied = w.audit(0.1, k=1, n=10)  # 1 − 0.9¹⁰ both on a rare value and on a constant
    assert "stops too early" in tied.diagnosis and "too choosy" in tied.diagnosis
    assert dict(tied.lines())["equally bad"] == "every value is 1"
    for quantile in 0.09, 0.11:
        assert "equally" not in repr(w.audit(quantile, k=1, n=10))


def test_an_audit_draws_its_layers_from_python_too():
    w.audit(0.1, k=1, n=10, plot="layers.png")
    assert Path("layers.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(w.InputError, match="cannot tell the format"):
        w.audit(0.1, k=1, n=10, plot="layers.txt")


def test_a_ranges_own_worst_case_is_not_above_the_worst_case():
    w.solve(1, 1, 20, range=(100, 101), out="r.json")
    assert "is 0.0000 above the worst case on [100, 101]" in run("evaluate r.json").stdout


@pytest.mark.parametrize("command", ["solve", "sweep --out study", "evaluate --dist poisson(3)"])
def test_a_horizon_that_is_cut_by_a_hundredth_brings_a_warning(command):
    warned = run(f"{command} -k 1 --horizon poisson(200) -n 5").stderr
    assert warned.count("Warning: for the horizon poisson(200), conditioning") == 1
    # Of this law, 0.0114 lies outside 1..12 and 0.0061 outside 1..13.
    assert "Warning" in run(f"{command} -k 1 --horizon poisson(6) -n 12").stderr
    assert "Warning" not in run(f"{command} -k 1 --horizon poisson(6) -n 13").stderr


@pytest.mark.parametrize(("weights", "ours"), [("0.5,0.5", False), ("0.6,0.4", True)])
def test_only_unequal_weights_are_our_extension(weights, ours):
    study = w.sweep(2, 2, 5, weights=weights, out="study", processes=1)
    w.report(study, ["r.html", "r.md"])
    (case,) = Path("study").glob("*.json")
    texts = [
        repr(study),
        repr(w.verify(case)),
        Path("r.html").read_text(),
        Path("r.md").read_text(),
    ]
    assert [("extension" in text) for text in texts] == [ours] * 4


@pytest.mark.parametrize("call", [w.verify, w.report, w.load, w.export, w.simplify])
def test_an_argument_of_the_wrong_kind_is_bad_input(call):
    for wrong in w.export(w.solve(1, 1, 2)), np.ones(3), None:
        with pytest.raises(w.InputError):
            call(wrong)


def test_report_refuses_a_solution_and_an_odd_output():
    with pytest.raises(w.InputError, match="not a Solution"):
        w.report(w.solve(1, 1, 2))
    with pytest.raises(w.InputError, match="out must name"):
        w.report(w.sweep(1, 1, 2, out="study"), 3)


def test_a_law_that_scipy_sums_badly_is_still_a_horizon():
    found = run_json("solve -k 1 --horizon", "betabinom(100, 1e7, 1e7)")
    assert np.arange(1, 101) @ found["problem"]["horizon"] == approx(50, abs=1e-9)
    assert "cannot compute" in refusal("solve -k 1 --horizon", "betabinom(100, 1e13, 1e13)")
