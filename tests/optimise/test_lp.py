import json
import sys
from pathlib import Path

import highspy
import pytest
from pytest import approx
from support import ROOT, refusal, run, run_json, run_python

import worstcase as w
from worstcase.optimise import highs

sys.path.insert(0, str(ROOT / "models"))


@pytest.mark.parametrize(
    "size",
    [
        (1, 1, 2),
        (2, 2, 12),
        (3, 2, 6),
        (2, 5, 12),
        (2, 2, 100),
        (10, 10, 20),
        (4, 4, 4),
        (8, 1, 25),
    ],
    ids=str,
)
def test_the_lp_reaches_the_same_bracket_with_witnesses_that_verify(size):
    lp, default = w.solve(*size, method="lp", out="r.json"), w.solve(*size)
    assert lp.gap <= 1e-9 and max(lp.lower, default.lower) <= min(lp.upper, default.upper)
    assert w.verify("r.json").verified and w.export(lp).ratio <= lp.upper + 1e-9


@pytest.mark.parametrize("size", [(1, 1, 2), (2, 2, 12), (2, 1, 9), (2, 4, 9)], ids=str)
@pytest.mark.parametrize(
    "variant", [{"range": (1, 2)}, {"range": (1, 1e6)}, {"range": (3, 7), "regret": True}], ids=str
)
def test_the_lp_agrees_on_a_range(size, variant):
    lp, default = w.solve(*size, **variant, method="lp"), w.solve(*size, **variant)
    assert lp.converged and lp.proved
    assert max(lp.lower, default.lower) <= min(lp.upper, default.upper)


@pytest.mark.parametrize("n", ["1e5", "inf"])
def test_past_its_size_the_lp_points_to_the_default(n):
    assert "--method equilibrium" in refusal(f"solve -k 2 -n {n} --method lp")


def test_a_status_other_than_optimal_is_reported_with_a_valid_bracket(monkeypatch):
    monkeypatch.setitem(highs._OPTIONS, "simplex_iteration_limit", 1)
    result = run("solve -k 2 -n 12 --method lp --out r.json --json")
    assert result.exit_code == 1 and "Iteration limit" in result.stderr
    assert not json.loads(result.stdout)["converged"] and w.verify("r.json").verified


@pytest.mark.parametrize("name", ["cells.mps", "cells.lp"])
def test_a_written_lp_solves_to_the_ratio(name):
    written = run_json(f"write-lp -k 3 -l 2 -n 6 --out {name}")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(name)
    solver.run()
    assert solver.getNumRow() == written["rows"]
    assert 0 < 0.6648510797057 - written["numerator"] / solver.getObjectiveValue() < 1e-4


def test_a_suffix_in_capitals_names_the_same_format():
    w.write_lp(1, n=3, cells=4, out="small.lp")
    w.write_lp(1, n=3, cells=4, out="CAPITAL.LP")
    assert Path("CAPITAL.LP").read_text() == Path("small.lp").read_text()


def test_write_lp_refuses_bad_requests():
    assert ".mps or .lp" in refusal("write-lp -k 2 -n 5 --out cells.txt")
    assert "limit" in refusal("write-lp -k 2 -n 1e6 --out cells.lp")
    assert "finite" in refusal("write-lp -k 2 -n inf --out cells.lp")
    with pytest.raises(w.InputError, match="no regret"):
        w.write_lp(w.Problem(2, n=5, regret=True), out="cells.lp")


@pytest.mark.parametrize("size", [(1, 1, 3), (2, 2, 10), (3, 2, 6), (2, 3, 7)], ids=str)
def test_the_cvxpy_and_pyomo_models_bracket_solve(size):
    import adversary_cvxpy
    import gambler_pyomo

    solution = w.solve(*size)
    assert 0 <= adversary_cvxpy.build(*size, 200).solve() - solution.lower < 1e-4
    assert 0 <= solution.upper - gambler_pyomo.solve(gambler_pyomo.build(*size, 200)) < 2e-4


def test_the_capped_example_returns_a_distribution_within_its_cap():
    import capped_values

    ratio, distribution = capped_values.capped_worst_case(2, 2, 10, cap=5)
    assert distribution.values[-1] <= 5 * distribution.mean * (1 + 1e-7)
    assert w.ratio_on(w.Problem(2, 2, 10), distribution) == approx(ratio, abs=1e-7)
    assert ratio > w.solve(2, 2, 10).upper + 0.01


def test_a_model_runs_with_another_solver():
    printed = run_python(ROOT / "models" / "adversary_cvxpy.py", "--solver", "clarabel").stdout
    assert "0.864" in printed
