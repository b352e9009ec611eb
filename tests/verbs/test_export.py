import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import refusal, run, run_json

import worstcase as w

SIZES = [
    (1, 1, 1),
    (1, 1, 2),
    (2, 2, 12),
    (3, 1, 3),
    (2, 5, 5),
    (1, 5, 50),
    (10, 1, 50),
    (5, 5, 1000),
]


@pytest.mark.parametrize(("k", "l", "n"), SIZES)
@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_export_then_evaluate_reproduces_the_ratio(k, l, n, name):
    solution = w.solve(k, l, n, out="r.json")
    exported = run_json(f"export r.json --out {name}")
    assert exported["points"] <= max(2 + k * (k - 1) // 2 + k * (n - k), 2)
    assert solution.lower <= exported["ratio"] <= solution.upper + 1e-9
    assert run_json(f"evaluate {name} -k {k} -l {l} -n {n} --brief")["ratio"] == exported["ratio"]


def test_the_table_is_a_distribution_on_the_unit_interval_with_every_digit():
    adversary = w.export(w.solve(2, 2, 100), "a.csv")
    assert Path("a.csv").read_text().startswith("value,probability\n")
    values, probabilities = np.loadtxt("a.csv", delimiter=",", skiprows=1, unpack=True)
    assert (values == adversary.values).all() and (probabilities == adversary.probabilities).all()
    assert values[0] == 0 and values[-1] == 1 and (np.diff(values) > 0).all()
    assert probabilities.min() > 0 and probabilities.sum() == approx(1, abs=1e-14)


def test_rare_gives_a_milder_instance_and_reports_the_cost():
    solution = w.solve(2, 2, 50)
    mild, milder = (w.export(solution, rare=p) for p in (1e-4, 1e-2))
    assert mild.probabilities[-1] == approx(1e-4)
    assert 0 < mild.cost == mild.ratio - solution.upper < milder.cost < 0.1


def test_the_scipy_distribution_is_the_same_law():
    adversary = w.export(w.solve(2, 2, 20), rare=0.01)
    law = adversary.to_scipy()
    assert law.mean() == approx(adversary.values @ adversary.probabilities)
    assert set(law.rvs(size=100, random_state=0)) <= set(adversary.values)
    assert w.evaluate(law, 2, 2, 20).ratio == approx(adversary.ratio, abs=1e-13)


@pytest.mark.parametrize("n", [20, 10_000])
def test_the_limits_adversary_is_nearly_worst_at_a_chosen_n(n):
    run("solve -k 2 -n inf --out r.json")
    exported = run_json(f"export r.json -n {n} --out a.json")
    assert 0 <= exported["ratio"] - w.solve(2, 2, n, certify=False).lower < 0.1 / n
    assert len(json.loads(Path("a.json").read_text())["value"]) <= 3 + 2 * (n - 2)


def test_bad_requests_are_refused_and_nothing_is_overwritten():
    run("solve -k 2 -n inf --out limit.json")
    run("solve -k 2 -n 9 --out r.json")
    assert "-n" in refusal("export limit.json --out a.csv")
    assert "n = 9" in refusal("export r.json -n 10 --out a.csv")
    assert "probability" in refusal("export r.json --rare 1 --out a.csv")
    assert ".csv or .json" in refusal("export r.json --out a.png")
    assert "itself" in refusal("export r.json --out r.json")
    assert "No such file" in refusal("export gone.json --out a.csv")
    assert w.verify("r.json") and not Path("a.csv").exists()


def test_the_scale_on_which_the_prophet_gets_one():
    solution = w.solve(2, 2, 20, out="r.json")
    plain, scaled = w.export(solution), run_json("export r.json --scale prophet --out a.csv")
    read = run_json("evaluate a.csv -k 2 -n 20 --brief")
    assert read["prophet"] == approx(1, abs=1e-14) and read["ratio"] == scaled["ratio"]
    assert scaled["ratio"] == approx(plain.ratio, abs=1e-14) and plain.values[-1] == 1
    assert "top or prophet" in refusal("export r.json --scale mean")
    with pytest.raises(w.InputError, match="units"):
        w.export(w.solve(1, 1, 2, range=(1, 2)), scale="prophet")


@pytest.mark.parametrize("parts", [{}, {"range": (1, 10)}, {"regret": True}], ids=str)
def test_rounding_never_makes_the_cost_negative(parts):
    adversary = w.export(w.solve(2, 2, 10, **parts), rare=None if parts else 1e-30)
    assert adversary.cost == 0 and "none against" in str(adversary)


@pytest.mark.parametrize("flags", ["", "--weights 0.75,0.25", "--range 1,10"])
def test_evaluate_and_simulate_take_a_result_with_its_problem(flags):
    solved = run_json(f"solve -k 1 -l 2 -n 12 {flags} --out r.json")
    evaluated, simulated = run_json("evaluate r.json --brief"), run_json("simulate r.json")
    assert evaluated["problem"] == simulated["problem"] == solved["problem"]
    assert evaluated["ratio"] == approx(solved["upper"], abs=1e-9) == simulated["exact_ratio"]
    assert simulated["value"] > 0.5 and (evaluated["prophet"] == approx(1) or "range" in flags)
    assert w.evaluate(w.load("r.json"), brief=True).ratio == evaluated["ratio"]


def test_results_for_a_regret_or_for_the_limit():
    w.solve(1, 1, 2, regret=True, out="regret.json")
    evaluated = run_json("evaluate regret.json --brief")
    assert evaluated["prophet"] - evaluated["gambler"] == approx(1 / 16, abs=1e-9)
    w.solve(1, 1, "inf", out="limit.json")
    assert "-n" in refusal("evaluate limit.json")
    assert run_json("evaluate limit.json -n 1e4 --brief")["ratio"] == approx(0.74544, abs=1e-4)
    assert "-k is missing" in refusal("evaluate --dist expon -n 3")
