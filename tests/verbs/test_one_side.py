"""Users' own witnesses, and files that hold one side of a bracket."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from oracles import brute_gambler, brute_prophet
from pytest import approx
from support import refusal, run, run_json
from support_files import saved, stored, without

import worstcase as w

ATOMS = {0: Fraction(1, 2), 10: Fraction(1, 4), 30: Fraction(1, 5), 400: Fraction(1, 20)}
RATIO = brute_gambler(ATOMS, 2, 5) / brute_prophet(ATOMS, [Fraction(1, 2)] * 2, 5)


@pytest.fixture
def table():
    Path("t.csv").write_text("value,probability\n0,0.5\n10,0.25\n30,0.2\n400,0.05\n")
    return run_json("evaluate t.csv -k 2 -n 5 --brief --out r.json")


def test_evaluate_proves_the_bound_of_a_table(table):
    assert table["certified"] and RATIO <= table["upper"] <= RATIO + 1e-13
    checked, loaded = w.verify("r.json"), w.load("r.json")
    assert checked and (checked.lower, checked.upper) == (None, table["upper"])
    assert loaded.proved and loaded.policy is None and w.verify(loaded)
    assert not replace(loaded, upper=0.5).proved and not w.verify(replace(loaded, upper=0.5))
    w.save(loaded, "again.json")
    assert w.load("again.json").proved and repr(w.load("again.json")) == repr(loaded)


@pytest.mark.parametrize(
    "flags", ["--range 1,9", "-m 9", "--horizon randint(2,6)", "--ex-ante", "--weights 3/4,1/4"]
)
def test_it_does_so_with_each_part(flags):
    found = run_json(f"evaluate --dist randint(1,9) -k 2 -n 5 --brief {flags} --out r.json")
    assert w.verify("r.json") and found["upper"] == approx(found["ratio"], abs=1e-12)
    assert found["upper"] >= run_json(f"solve -k 2 -n 5 {flags}")["lower"]


def test_export_and_evaluate_keep_the_tables_own_values(table):
    exported = run_json("export r.json --out a.json")
    assert exported["values"] == list(ATOMS)
    assert exported["probabilities"] == approx(list(map(float, ATOMS.values())))
    assert "  400       0.05" in run("export r.json").stdout
    assert run_json("export r.json --scale top")["values"][-1] == 1
    for file in "r.json", "a.json -k 2 -n 5":
        assert run_json(f"evaluate {file} --brief")["prophet"] == approx(table["prophet"])


def test_many_atoms_are_not_listed():
    assert "values" not in w.export(w.solve(2, 2, 30)).as_json()


@pytest.mark.parametrize("name", ["finite", "limit", "regret"])
def test_each_command_takes_the_side_that_it_needs_and_names_the_other(name):
    document, whole = without(stored(name), "solver"), w.load(saved(stored(name)))
    problem, n = whole.problem, "-n 30" * whole.problem.is_limit
    saved(without(document, "policy", problem.policy_side), "law.json")
    saved(without(document, "adversary", problem.adversary_side), "rule.json")
    assert run_json(f"export law.json {n}")["ratio"] == run_json(f"export r.json {n}")["ratio"]
    assert run_json("audit rule.json")["lower"] == run_json("audit r.json")["lower"]
    for line in (f"evaluate law.json {n}", "plot adversary law.json --out a.png"):
        assert run(line).exit_code == 0
    assert run("plot layers rule.json --out a.png").exit_code == 0
    for line in ("export rule.json", "evaluate rule.json", "plot adversary rule.json --out a.png"):
        assert "holds only a policy" in refusal(line)
    assert "holds only a distribution" in refusal("audit law.json")
    assert not (w.load("law.json").proved or w.load("law.json").edited)


def test_an_edited_side_is_not_proved(table):
    saved(json.loads(Path("r.json").read_text()) | {"upper": 0.5})
    assert w.load("r.json").edited and "not proved" in repr(w.load("r.json"))


def test_what_simplify_returns_is_a_result_too():
    small = w.simplify(k=2, n=10, atoms=3, steps=2)
    assert w.export(small).values.tolist() == list(small.values)
    assert w.evaluate(small, brief=True).ratio == approx(small.upper, abs=1e-9)
    assert w.audit(small, brief=True).lower == approx(small.lower, abs=1e-9)
    assert w.plot("adversary", small).axes[1].lines[0].get_ydata()[-1] == small.values[-1]


@pytest.mark.parametrize(("sizes", "items"), [({}, 1), ({"k": 2, "n": 5}, 5)])
def test_the_adversary_plot_takes_a_table(table, sizes, items):
    counts, values = w.plot("adversary", "t.csv", **sizes).axes[0].lines[0].get_data()
    assert values.tolist() == [0, *ATOMS]
    assert counts == approx([items * p for p in (1, 0.5, 0.25, 0.05, 0)])


@pytest.mark.parametrize("n", [400, "inf"])
def test_the_adversary_plot_marks_its_true_kink_and_has_no_other(n):
    body, whole = w.plot("adversary", k=2, n=n).axes
    assert whole.get_yscale() == "log"
    curve, kink = body.lines
    (count,), (value,) = kink.get_data()
    counts, values = (part[::-1] for part in curve.get_data())
    left, right = (values[counts.searchsorted(count + step)] - value for step in (-0.2, 0.2))
    assert left > -3 * right > 0  # the curve is far steeper before it than after it
