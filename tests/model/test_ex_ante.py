"""The ex-ante prophet, against her closed forms and against brute force in fractions."""

import json
from fractions import Fraction
from math import comb
from pathlib import Path

import mpmath as mp
import numpy as np
import oracles_items as exact
import pytest
from pytest import approx
from support import DATA, refusal, run, run_json
from support_files import saved

import worstcase as w


def share_of_picks(k, l, n, m=None):
    """E min(B, k) / k, where B counts the gambler's items in the top l/m quantile."""
    if n == "inf":
        rate = mp.mpf(l) / (m or 1)
        return float(
            1 - sum((k - b) * mp.exp(-rate) * rate**b / mp.factorial(b) for b in range(k)) / k
        )
    q = Fraction(l, m or n)
    return float(1 - sum((k - b) * comb(n, b) * q**b * (1 - q) ** (n - b) for b in range(k)) / k)


def test_the_command_gives_the_published_share():
    found = run_json("solve -k 2 -n 30 --ex-ante")
    assert found["certified"] and found["lower"] == approx(0.7385592619, abs=1e-10)
    assert found["problem"]["ex_ante"] is True


@pytest.mark.parametrize(
    ("k", "l", "n", "m"),
    [
        *[(1, 1, 1, None), (1, 1, 2, None), (2, 2, 30, None), (3, 1, 7, None), (1, 3, 3, None)],
        *[(5, 3, 1000, None), (40, 40, 400, None), (2, 2, 10, 3), (2, 5, 3, 5), (2, 2, 10, 10**9)],
        *[(1, 1, "inf", None), (2, 2, "inf", None), (3, 7, "inf", 2), (20, 20, "inf", 0.75)],
        *[(2, 100, "inf", 1e-3), (2, 1, "inf", 1e3)],
    ],
)
@pytest.mark.parametrize("ends", [None, (1, 4)])
@pytest.mark.parametrize("regret", [False, True])
def test_closed_forms(k, l, n, m, ends, regret):
    share, (low, high) = share_of_picks(k, l, n, m), ends or (0, 1)
    floor = low / (high - low)
    truth = (high - low) * (1 - share) if regret else (floor + share) / (floor + 1)
    m = f"{m}n" if m and n == "inf" else m
    solution = w.solve(k, l, n, m=m, range=ends, regret=regret, ex_ante=True, out="r.json")
    assert solution.lower - 1e-15 <= truth <= solution.upper + 1e-15
    assert solution.proved and solution.converged and w.verify("r.json")


def test_the_limit_meets_its_least_gap():
    solution = w.solve(2, 2, "inf", ex_ante=True, gap=1e-10, certify=False)
    assert solution.converged and solution.lower <= 1 - 2 / np.e**2 <= solution.upper


@pytest.mark.parametrize("seed", range(24))
def test_random_small_policies_are_audited_as_fractions_audit_them(seed):
    random = np.random.default_rng(seed)
    k, l = map(int, random.integers(1, 4, 2))
    n = int(random.integers(3, 6))
    variants = (
        {},
        {"m": n + 4},
        {"range": (1, 3)},
        {"range": (1, 3), "regret": True, "m": 3 + (n == 3)},
    )
    accept = (random.random((n, k)) ** random.choice([0.3, 1, 3])).tolist()
    audited = w.audit(accept, k, l, n, ex_ante=True, out="a.json", **variants[seed % 4])
    truth = float(exact.worst_layer(audited.problem.as_json(), accept)[0])
    assert audited.proved and audited.lower <= truth <= audited.upper and audited.gap < 1e-12
    document = json.loads(Path("a.json").read_text())
    inside = w.verify(saved(document | {"lower": truth + 1e-14, "upper": truth - 1e-14}))
    assert document["format"] == "worstcase-audit/2" and set(inside.failed) == {"lower", "upper"}


def test_a_threshold_in_the_limit_is_judged_on_both_sides_of_her_quantile():
    for rate, truth in (0.5, 1 - np.exp(-0.5)), (2.0, (1 - np.exp(-2)) / 2):
        audited = w.audit(rate, 1, 1, "inf", ex_ante=True)
        assert audited.proved and audited.guarantee == approx(truth, abs=1e-12)


def test_evaluate_and_simulate_use_the_fluid_bound():
    # Of 10 items, 1 is worth 50 and 3 are worth 20 on average. She takes the one, and one more.
    data = [50, 20, 20, 20, *[10] * 6]
    evaluation = w.evaluate(data, 2, 2, 10, ex_ante=True)
    assert evaluation.prophet == approx(35, rel=1e-14, abs=0)
    assert evaluation.gambler == w.evaluate(data, 2, 2, 10, brief=True).gambler
    assert evaluation.worst_case.lower == approx(share_of_picks(2, 2, 10), abs=1e-12)
    assert "quantile" in evaluation.left_out
    for policy, value in ("prophet", 35), ("optimal", evaluation.gambler):
        simulation = w.simulate(data, 2, 2, 10, ex_ante=True, policy=policy, confidence=0.999)
        assert simulation.interval[0] < value / 35 < simulation.interval[1] < value / 35 + 0.02


@pytest.mark.parametrize(("n", "flags"), [("30", ""), ("inf", "-n 30")])
def test_export_gives_her_layer(n, flags):
    run_json(f"solve -k 2 -n {n} --ex-ante --out r.json")
    assert run_json(f"export r.json {flags} --out a.csv")["ratio"] == approx(0.7385592619, abs=1e-9)
    assert run_json("evaluate a.csv -k 2 -n 30 --ex-ante")["ratio"] == approx(
        0.7385592619, abs=1e-9
    )


def test_a_sweep_keeps_both_prophets_apart():
    for flags in "", "--ex-ante", "--ex-ante --regret -m 2n":
        assert run(f"sweep -k 2 -n 30,inf {flags} --out study --processes 1").exit_code == 0
    report = w.report("study", ["r.html", "r.tex", "r.csv"], digits=4)
    assert [row[:5] for row in report.others[0].rows] == [
        ("2", "2", "ex-ante", "30", "0.7385"),
        ("2", "2", "ex-ante", "inf", "0.7293"),
    ]
    assert len(report.brackets.rows) == 2 and "ex-ante" in report.regrets.rows[0]
    assert "ex-ante prophet" in w.plot("ratio", "study", ex_ante=True).axes[0].get_title()


def test_an_older_format_cannot_state_her():
    w.solve(2, 2, 5, ex_ante=True, out="r.json")
    document = json.loads(Path("r.json").read_text())
    for version in "123":
        older = saved(document | {"format": f"worstcase/{version}"})
        assert "needs the format 'worstcase/4'" in refusal("verify", older)


def test_stored_files_are_proved():
    assert len(w.verify(DATA / "format-4", DATA / "format-audit-2").results) == 4
    assert w.verify(DATA / "format-4", DATA / "format-audit-2")
    assert all(w.load(path).proved for path in (DATA / "format-4").iterdir())
