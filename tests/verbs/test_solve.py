import copy
import json
import math
import pickle
import random
import signal
import subprocess
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support import COMMAND, known, refusal, run, run_json, run_python

import worstcase as w
from worstcase.optimise import search
from worstcase.optimise.newton import path

GRID = [(k, l, n) for k in range(1, 11) for l in range(1, 11) for n in range(max(k, l), 61)]
TIES = [
    (2, 2, 12),
    (3, 2, 6),
    (2, 5, 12),
    (3, 2, 300),
    (5, 3, 50),
    (10, 10, 300),
    (9, 8, 42),
    (8, 5, 31),
]
NEAR_LARGEST_RATIO = [(9, 3, 58), (10, 4, 27), (2, 6, 7), (100, 1, 300), (1, 100, 300)]


@pytest.fixture
def without_newton(monkeypatch):
    monkeypatch.delattr(path, "NewtonSearch")


@pytest.fixture
def iteration_stalls(monkeypatch):
    monkeypatch.setattr(search, "_STALLS_WITH_EQUAL_WEIGHTS", -1)


@pytest.mark.parametrize("row", known("worst_case", limit=False), ids=str)
def test_reference_values_lie_in_a_proved_bracket(row):
    solution = w.solve(row.k, row.l, row.n, weights=row.weights, certify=True)
    assert solution.certified and 0 <= solution.gap <= 1e-9
    assert solution.lower - row.tolerance <= row.value <= solution.upper + row.tolerance


@pytest.mark.parametrize("row", known("worst_case", limit=True), ids=str)
def test_reference_limits_lie_in_a_narrow_bracket(row):
    solution = w.solve(row.k, row.l, math.inf, gap=1e-8, certify=True)
    assert solution.certified and 0 <= solution.gap <= 1e-8
    assert solution.lower - row.tolerance <= row.value <= solution.upper + row.tolerance


def test_two_items_have_a_closed_form():
    solution = w.solve(1, 1, 2, gap=1e-13)
    assert solution.lower <= (2 + math.sqrt(2)) / 4 <= solution.upper <= solution.lower + 1e-13


def test_a_seeded_sample_of_the_grid_closes_and_is_proved(without_newton):
    for size in random.Random(0).sample(GRID, 200):
        solution = w.solve(*size)
        assert solution.certified and 0 <= solution.gap <= 1e-9, size


@pytest.mark.parametrize("size", TIES + NEAR_LARGEST_RATIO, ids=str)
def test_ties_close_far_below_the_default_gap(size, without_newton):
    assert 0 <= w.solve(*size, gap=1e-12, certify=True).gap <= 1e-12


@pytest.mark.parametrize(
    "size", [(100, 100, 400), (60, 50, 200), (20, 30, 2000), (3, 3, 20_000)], ids=str
)
def test_larger_cases_close_and_are_proved(size):
    solution = w.solve(*size, certify=True)
    assert solution.certified and solution.gap <= 1e-9


@pytest.mark.parametrize(
    ("k", "l", "n", "value"),
    [(1, 1, 1, 1), (2, 5, 5, 1), (4, 4, 4, 1), (5, 2, 5, 0.4), (100, 1, 100, 0.01)],
)
def test_edges(k, l, n, value):
    solution = w.solve(k, l, n)
    assert solution.lower <= value <= solution.upper <= solution.lower + 1e-12


@pytest.mark.parametrize(
    ("k", "weights"), [(1, "9/10,1/10"), (2, "0.5,0.3,0.2"), (1, "0.9,0.05,0.05")]
)
def test_a_weighted_prophet_of_all_items_agrees_with_the_lp(k, weights):
    n = weights.count(",") + 1
    ours, lp = (w.solve(k, n=n, weights=weights, method=m) for m in ("equilibrium", "lp"))
    assert ours.converged and max(ours.lower, lp.lower) <= min(ours.upper, lp.upper) < 1


def test_bounds_are_the_witnesses_own_values():
    solution = w.solve(3, 2, 40)
    assert 0 < w.guarantee(solution.problem, solution.policy) - solution.lower < 1e-13
    assert 0 < solution.upper - w.ratio_on(solution.problem, solution.adversary) < 1e-13


@pytest.mark.parametrize("n", ["3000", "inf"])
def test_results_are_deterministic(n):
    run(f"solve -k 2 -n {n} --out a.json")
    subprocess.run([*COMMAND, "solve", "-k", "2", "-n", n, "--out", "b.json"], check=True)
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()


@pytest.mark.parametrize(("k", "l", "weights"), [(2, 2, None), (3, 4, None), (2, 2, "0.75,0.25")])
def test_the_finite_optimum_tends_to_the_poisson_bracket(k, l, weights):
    coarse, fine = (w.solve(k, l, n, weights=weights, certify=False).upper for n in (4000, 8000))
    limit = w.solve(k, l, "inf", weights=weights, gap=1e-8, certify=False)
    assert 2 * fine - coarse == approx(limit.upper, abs=3e-8)


def test_the_limits_witnesses_work_at_large_n():
    limit, problem = w.solve(2, 2, "inf"), w.Problem(2, 2, 200_000)
    assert w.guarantee(problem, limit.policy.at(200_000)) == approx(limit.lower, abs=2e-5)
    assert w.ratio_on(problem, limit.adversary.at(200_000)) == approx(limit.upper, abs=2e-5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-k 3 -l 2 -n 2", "at least max(k, l)"),
        ("-k 0 -n 5", "k must be at least 1"),
        ("-k 2 -n -5", "n must be at least 1"),
        ("-k 2 -l 1.5 -n 5", "l must be a whole number"),
        ("-k 2 -n nan", "whole number"),
        ("-k two -n 5", "whole number"),
        ("-k 1 -n 5 --weights 0.25,0.75", "must not rise"),
        ("-k 1 -n 5 --weights 0.5,0.4", "sum to 1"),
        ("-k 1 -n 5 --weights 1,0", "positive"),
        ("-k 1 -n 5 --weights 1/0", "numbers"),
        ("-k 1 -l 3 -n 5 --weights 0.5,0.5", "needs 3 weights"),
        ("-k 2 -n 5 --gap 1e-17", "binary64"),
        ("-k 2 -n 5 --gap 0", "positive"),
        ("-k 2 -n inf --gap 1e-12", "at least 1e-10"),
        ("-k 101 -n 500", "limit of 100"),
        ("-k 3 -n 1e7", "20,000,000"),
        ("-k 1 -n 1e999999999", "limit"),
        ("-k 2 -n 5 --method magic", "newton, equilibrium or lp"),
        ("-k 2 -n 1e6 --out missing/r.json", "does not exist"),
        ("-k 2 -n 1e6 --out .", "folder"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, cause):
    assert cause in refusal(f"solve {arguments}")


@pytest.mark.parametrize("n", ["1e4", "10_000", "10000.0"])
def test_sizes_may_be_written_loosely(n):
    assert run_json(f"solve -k 1 -n {n} --no-certify")["problem"]["n"] == 10_000


def test_a_problem_stands_for_its_parts():
    assert w.solve(w.Problem(k=2, n=20)).lower == w.solve(2, 2, 20).lower
    with pytest.raises(w.InputError, match="put n inside it"):
        w.solve(w.Problem(k=2, n=20), n=30)


def test_a_gap_may_be_a_numpy_number():
    solution = w.solve(2, 2, 20, gap=np.float32(1e-6), out="r.json")
    assert solution.converged and w.load("r.json").requested_gap == approx(1e-6, rel=1e-7, abs=0)


@pytest.mark.parametrize("n", [12, "inf"])
@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_solution_can_be_copied_and_stays_frozen(n, duplicate):
    solution = w.solve(2, 2, n, range=(1, 5), gap=1e-4)
    twin = duplicate(solution)
    assert (twin.as_json(), str(twin)) == (solution.as_json(), str(solution))
    assert np.array_equal(twin.adversary.values, solution.adversary.values)
    assert not twin.adversary.values.flags.writeable


def test_l_defaults_to_k_or_to_the_number_of_weights():
    assert w.Problem(3, None, np.int64(5)).l == 3
    assert w.Problem(3, None, 5, [0.5, 0.5]).l == 2


def test_printed_bounds_round_outwards():
    solution = w.solve(2, 2, 100)
    lower, upper = map(Decimal, str(solution).split("[")[1].split("]")[0].split(","))
    assert (
        lower
        <= Decimal(solution.lower)
        < Decimal(solution.upper)
        <= upper
        < lower + Decimal("2e-9")
    )
    assert f"{lower}" in solution._repr_html_()


def test_output_always_says_whether_the_bracket_is_proved():
    assert "proved in ball arithmetic" in run("solve -k 2 -n 10").stdout
    assert "not proved" in run("solve -k 2 -n 10 --no-certify").stdout
    assert not run_json("solve -k 1 -n 20001")["certified"]


def test_a_missed_gap_is_loud_and_keeps_the_bracket(monkeypatch, iteration_stalls):
    monkeypatch.setattr(path, "_WORK", 0)
    monkeypatch.setattr(path, "_PASSES", 50)
    result = run("solve -k 2 -n 12 --out r.json --json")
    assert result.exit_code == 1 and "not the requested 1e-09" in result.stderr
    assert not json.loads(result.stdout)["converged"] and w.verify("r.json").verified
    with pytest.warns(w.GapWarning):
        assert "MISSED" in str(w.solve(2, 2, 12))


def test_newtons_method_finishes_a_stalled_iteration(iteration_stalls):
    solution = w.solve(2, 2, 12)
    assert solution.converged and solution.lower <= 0.8597245414429 <= solution.upper


def test_a_default_solve_needs_no_highs():
    script = """if True:
        import sys
        sys.modules["highspy"] = None
        import worstcase as w
        ranks = [1 / s for s in range(1, 13)]
        seen = []
        problem = w.Problem(3, n=13, weights=[p / sum(ranks) for p in ranks])
        assert w.solve(problem, progress=lambda text, *_: seen.append(text)).converged
        assert any("Newton" in text for text in seen)
        for verb, options in (w.solve, {"method": "lp"}), (w.write_lp, {"out": "a.lp"}):
            try:
                verb(problem, **options)
            except w.InputError as error:
                print(error)
    """
    assert run_python("-c", script).stdout.count("needs HiGHS") == 2


@pytest.mark.parametrize(
    "size",
    [
        {"n": 50_000},
        {"n": "inf", "gap": 1e-9},
        {"n": 30, "method": "lp"},
        {"n": 5000, "method": "newton"},
        {"n": "inf", "method": "newton"},
    ],
    ids=str,
)
def test_ctrl_c_leaves_a_valid_bracket(size):
    reports = []

    def press(*report):
        reports.append(report)
        if len(reports) == 5:
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(w.GapWarning, match="interrupted"):
        solution = w.solve(2, 2, **size, out="r.json", progress=press)
    assert solution.interrupted and 1e-9 < solution.gap < 0.1
    assert w.verify("r.json").verified
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_long_run_shows_progress_and_survives_a_real_ctrl_c():
    words = [*COMMAND, "solve", "-k", "5", "-n", "4e5", "--gap", "1e-13", "--json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as job:
        assert any("step" in line for line in job.stderr)
        job.send_signal(signal.SIGINT)
        out, errors = job.communicate(timeout=120)
    result = json.loads(out)
    assert job.returncode == 1 and "Traceback" not in errors
    assert (
        result["stopped"] == "interrupted" and result["lower"] < 0.908035 < result["upper"] + 1e-6
    )
