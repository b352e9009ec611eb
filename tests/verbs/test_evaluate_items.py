"""`evaluate`, `simulate` and `export` with the prophet's own items, or a random number of them."""

from fractions import Fraction
from pathlib import Path

import pytest
from oracles import brute_gambler, brute_prophet
from pytest import approx
from support import refusal, run, run_json

import worstcase as w

ATOMS = {0: Fraction(1, 2), 1: Fraction(3, 8), 6: Fraction(1, 8)}
DATA = ([1, 2, 7], [0.5, 0.375, 0.125])
HALVES = [Fraction(1, 2)] * 2
LAW = w.Distribution.from_atoms(list(ATOMS), list(map(float, ATOMS.values())))


@pytest.mark.parametrize("m", [2, 6])
def test_the_prophets_own_items(m):
    evaluation = w.evaluate(LAW, 2, n=4, m=m, brief=True)
    assert evaluation.gambler == approx(brute_gambler(ATOMS, 2, 4), rel=1e-14, abs=0)
    assert evaluation.prophet == approx(brute_prophet(ATOMS, HALVES, m), rel=1e-14, abs=0)


def test_a_random_number_of_items():
    chances = {1: Fraction(1, 4), 2: Fraction(1, 4), 4: Fraction(1, 2)}

    def best(item, picks):
        """Weighted by the chance that this item comes."""
        comes = sum(p for count, p in chances.items() if count >= item)
        if not (comes and picks):
            return 0
        take, leave = best(item + 1, picks - 1), best(item + 1, picks)
        return sum(p * max(comes * v + take, leave) for v, p in ATOMS.items())

    evaluation = w.evaluate(LAW, 2, horizon=[1, 2, 4, 4], brief=True)
    prophet = sum(p * brute_prophet(ATOMS, HALVES, count) for count, p in chances.items())
    assert (evaluation.gambler, evaluation.prophet) == approx(
        (best(1, 2) / 2, prophet), rel=1e-14, abs=0
    )


@pytest.mark.parametrize("parts", [{"m": 3}, {"m": "4n"}, {"horizon": "geom(0.25)"}], ids=str)
def test_simulate_agrees_with_evaluate(parts):
    problem = w.solve(2, 3, 8, weights="0.5,0.3,0.2", **parts, certify=False).problem
    exact = w.evaluate(DATA, problem, policy=0.3)
    assert {"optimal", "worst-case", "yours"} <= set(exact.values)
    for name, value in [*exact.values.items(), ("prophet", exact.prophet)]:
        policy = 0.3 if name == "yours" else name
        simulation = w.simulate(DATA, problem, policy=policy, confidence=0.9999)
        low, high = simulation.interval
        assert low < value / exact.prophet < high < low + 0.03
        assert simulation.exact_ratio == approx(value / exact.prophet, rel=1e-12, abs=0)


def test_what_does_not_apply_is_left_out_with_the_reason_and_the_cut_is_told():
    Path("d.csv").write_text("price\n10\n25\n40\n")
    Path("days.csv").write_text("customers\n0\n3\n5\n9\n")
    line = "d.csv -k 2 -n 6 --horizon days.csv"
    result = run_json(f"evaluate {line}")
    assert (
        set(result["left_out"]) == {"range", "quantile", "static"} and result["range_case"] is None
    )
    assert run(f"evaluate {line}").stdout.count("left out: ") == 3
    assert "horizon" in refusal(f"simulate {line} --policy range")
    assert "horizon" in refusal(f"simulate {line} --policy quantile")
    assert set(run_json("evaluate d.csv -k 2 -n 6 -m 9")["left_out"]) == {"quantile"}
    Path("p.csv").write_text("quantile\n0.5\n")
    for command in (f"evaluate {line}", f"simulate {line}", "audit p" + line[1:]):
        assert "cuts off probability 0.5" in run(command).stdout
        assert run_json(command)["horizon_cut_off"] == 0.5


@pytest.mark.parametrize(
    ("flags", "ratio"),
    [("-n 10 -m 20", 0.49013881289), ("--horizon randint(1,11)", 0.76620169852)],
)
def test_the_worst_case_is_exported_evaluated_and_simulated(flags, ratio):
    run_json(f"solve -k 2 {flags} --out r.json")
    assert run_json("export r.json --out a.csv")["ratio"] == approx(ratio, abs=2e-9)
    assert run_json(f"evaluate a.csv -k 2 {flags} --brief")["ratio"] == approx(ratio, abs=2e-9)
    low, high = run_json("simulate r.json --confidence 0.9999")["interval"]
    assert low < ratio < high < low + 0.05
