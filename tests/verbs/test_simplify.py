"""`simplify`: its result, its files, and what it refuses."""

import csv
import dataclasses
import json
import pickle
import signal
from decimal import Context, Decimal, FloatOperation, Inexact, localcontext
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from support import DATA, ROOT, refusal, run, run_json

import worstcase as w


@cache
def small_bracket():
    return w.simplify(k=2, n=10, atoms=3, steps=2)


def test_every_way_to_state_the_problem_gives_the_same_witness():
    solution = w.solve(k=2, n=10, out="r.json")
    w.simplify(2, 2, 10, steps=1, out="one-side.json")
    givens = solution, "r.json", Path("one-side.json"), w.Problem(2, 2, 10), small_bracket()
    assert {w.simplify(given, atoms=3).table for given in givens} == {small_bracket().table}
    assert run_json("simplify r.json --atoms 3")["upper"] == small_bracket().upper
    assert run_json("simplify r.json -n 5 --steps 1")["problem"]["n"] == 5


def test_the_output_holds_the_table_the_bound_and_its_limits():
    shown, small = run("simplify -k 2 -n 10 --atoms 3 --steps 2").stdout, small_bracket()
    lower, upper = (Fraction(small.decimals()[side]) for side in ("lower", "upper"))
    assert 0 <= Fraction(small.lower) - lower < 1e-7 and 0 <= upper - Fraction(small.upper) < 1e-7
    assert f"in [{float(lower)}, {float(upper)}]" in shown
    assert "not proved to be the best of its size" in shown and "from the best possible" in shown
    rows = shown.partition("probability\n")[2].splitlines()[:3]
    assert [[*map(Decimal, row.split())] for row in rows] == [
        list(pair) for pair in zip(small.table.values, small.table.probabilities, strict=True)
    ]
    assert small.distances["upper"] == pytest.approx(small.upper - w.solve(2, 2, 10).upper)


def test_json_holds_decimals_that_sum_to_one():
    found = json.loads(run("simplify -k 2 -n 10 --atoms 3 --json").stdout, parse_float=Decimal)
    assert (found["certified"], found["lower"], sum(found["probabilities"])) == (True, None, 1)
    assert found["values"] == [*map(Decimal, found["printed"]["values"])]


@pytest.mark.parametrize(
    "flags",
    [
        "-k 2 -n 8",
        "-k 2 -n 8 --weights 2/3,1/3 -m 12",
        "-k 3 -l 2 -n 8 --range 0.1,0.7",
        "-k 2 -n 8 --regret --range 5,7",
        "-k 2 -n 8 --horizon poisson(4)",
        "-k 2 -n 7 --ex-ante",
    ],
)
def test_the_files_reproduce_the_bounds(flags):
    files = "--out s.json --adversary a.csv --policy p.csv"
    found = run_json(f"simplify {flags} --atoms 3 --steps 2 {files}")
    verification, loaded = w.verify("s.json"), w.load("s.json")
    assert verification and loaded.proved and loaded.converged
    assert (verification.lower, verification.upper) == (found["lower"], found["upper"])

    problem = loaded.problem
    audited = run_json(f"audit p.csv {flags} --brief")
    assert audited["guarantee"] == pytest.approx(found[problem.policy_side], abs=1e-11)
    means = run_json(f"evaluate a.csv {flags.replace('--regret', '')} --brief")
    measured = problem.measure(means["gambler"], means["prophet"])
    assert measured == pytest.approx(found[problem.adversary_side], abs=1e-11)
    with Path("a.csv").open() as table:
        assert sum(Fraction(row["probability"]) for row in csv.DictReader(table)) == 1


def test_the_files_of_the_limit_reproduce_its_bounds():
    found = run_json("simplify -k 2 -n inf --atoms 5 --steps 2 --out s.json --policy p.csv")
    audited = run_json("audit p.csv -k 2 -n inf --brief")
    assert w.verify("s.json") and audited["lower"] == pytest.approx(found["lower"], abs=1e-12)

    # The printed law for n items, whose top value has the probability 1/n², tends to the bound.
    def ratio_at(n):
        chances = [*(rate / n for rate in found["rates"]), n**-2]
        values, rest = [*found["values"], found["tail"] * n], 1 - sum(chances)
        return w.ratio_on(w.Problem(2, 2, n), w.Distribution.from_atoms(values, [rest, *chances]))

    assert found["tail"] > 0
    assert 2 * ratio_at(10**6) - ratio_at(500_000) == pytest.approx(found["upper"], abs=2e-7)


def test_the_certificate_refutes_tightness_with_a_few_windows():
    path = ROOT / "certificates" / "k2-l2-ninf-windows.json"
    assert w.verify(path).not_tight and len(json.loads(path.read_text())["policy"]["rates"]) == 4


@pytest.mark.parametrize(("steps", "beaten"), [(3, False), (4, True)])
def test_users_can_make_such_a_certificate(steps, beaten):
    shown = run(f"simplify -k 2 -n inf --steps {steps} --ceiling --out s.json").stdout
    verification = w.verify("s.json")
    assert verification and verification.not_tight == ("not tight" in shown) == beaten


def test_a_changed_result_is_no_longer_proved():
    small = small_bracket()
    other = dataclasses.replace(small.table, values=(*small.table.values[:-1], Decimal(10**6)))
    changes = {"upper": 0.5}, {"lower": 0.9}, {"table": other}, {"problem": w.Problem(2, 1, 10)}
    for change in changes:
        changed = dataclasses.replace(small, **change, certified=True)
        assert not changed.proved and "not proved: floating" in repr(changed)
        assert "not yet proved" in changed.latex()
    assert not w.verify(dataclasses.replace(small, upper=0.5))
    assert not w.simplify(k=1, n=3, steps=1, certify=False).proved


def test_the_result_is_frozen_and_stands_for_its_witnesses():
    small = small_bracket()
    copy = pickle.loads(pickle.dumps(small))
    assert repr(copy) == repr(small) and copy.proved and small._repr_html_().count("<table>") == 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        small.upper = 0
    assert w.ratio_on(small.problem, small) == pytest.approx(small.upper, abs=1e-12)
    assert w.guarantee(small.problem, small.policy) == pytest.approx(small.lower, abs=1e-12)
    w.save(small, "s.json")
    assert w.verify("s.json") and w.verify(small)


def test_the_callers_decimal_context_changes_nothing():
    with localcontext(Context(prec=2, traps=[Inexact, FloatOperation])):
        small = w.simplify(k=2, n=10, atoms=3, steps=2)
        texts = repr(small), small.latex(), small.script()
    assert texts == (repr(small_bracket()), small_bracket().latex(), small_bracket().script())


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(stage, done, total):
        if stage == "4 values":
            signal.raise_signal(signal.SIGINT)

    small = w.simplify(k=2, n=10, atoms=9, steps=5, out="s.json", progress=interrupt)
    assert small.interrupted and "INTERRUPTED" in repr(small) and small.proved
    assert small.table == small_bracket().table and len(small.windows) == 1 and w.verify("s.json")


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("-k 2 -n 9", "say what to find"),
        ("--atoms 3", "k is missing"),
        ("-k 2 --atoms 3", "n is missing"),
        ("missing.json --atoms 3", "missing.json"),
        ("-k 2 -n 9 --atoms 0", "atoms must be at least 1"),
        ("-k 2 -n 9 --atoms 17", "past the limit of 16"),
        ("-k 2 -n 9 --steps 11", "past the limit of 10"),
        ("-k 2 -n 9 --steps 2.5", "whole number"),
        ("-k 2 -n 9 --steps 2 --digits 13", "past the limit of 12"),
        ("-k 2 -n 9 --atoms 3 --ignore-picks", "--ignore-picks needs --steps"),
        ("-k 2 -n 9 --atoms 3 --policy p.csv", "--policy needs --steps"),
        ("-k 2 -n 9 --atoms 3 --ceiling", "--ceiling needs --steps"),
        ("-k 2 -n 9 --steps 3 --adversary a.csv", "--adversary needs --atoms"),
        ("-k 2 -n 9 --steps 3 --ceiling --regret", "--ceiling takes no"),
        ("-k 2 -n 2 --steps 3 --ceiling", "needs n > l"),
        ("-k 2 -n 9 --atoms 3 --adversary a.txt", ".csv or .json"),
        ("-k 2 -n inf --atoms 3 --adversary a.csv", "needs a finite n"),
        ("-k 2 -n inf --atoms 3 --script c.py", "needs a finite n"),
        ("-k 2 -n 9 --atoms 3 --latex no/s.tex", "does not exist"),
        ("-k 2 -n 9 --atoms 3 --latex s --script ./s", "is the --script file"),
        ("r.json --atoms 3 --out r.json", "is the result file"),
        ("-k 1 --horizon days.csv --steps 2 --policy days.csv", "is the horizon file"),
    ],
)
def test_bad_requests_are_refused_before_any_search(line, complaint, monkeypatch):
    monkeypatch.setattr("worstcase.verbs.simplify.run.search", None)
    Path("r.json").write_bytes((DATA / "format-1" / "finite.json").read_bytes())
    Path("days.csv").write_text("customers\n2\n3\n5\n")
    assert complaint in refusal(f"simplify {line}")
    assert sorted(path.name for path in Path().iterdir()) == ["days.csv", "r.json"]
