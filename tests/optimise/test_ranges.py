"""Values in a range, and regret."""

import math
import random
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq
from support import refusal, run, run_json

import worstcase as w

# Found with an independent prototype, each to within 1e-11.
KNOWN = [
    (w.Problem(1, 1, 2, regret=True), 1 / 16),
    (w.Problem(1, 1, 10, regret=True), 0.10026753217),
    (w.Problem(1, 1, 10_000, regret=True), 0.11124630568),
    (w.Problem(2, 2, 10, regret=True), 0.07579572596),
    (w.Problem(3, 2, 20, regret=True), 0.17445920179),
    (w.Problem(1, 1, 2, range=(1, 2)), 0.96193976625),
    (w.Problem(1, 1, 10, range=(1, 10)), 0.85010519277),
    (w.Problem(2, 2, 10, range=(1, 10)), 0.89761486076),
    (w.Problem(2, 2, 100, range=(1, 10)), 0.87980773169),
    (w.Problem(3, 2, 20, range=(1, 1000)), 0.66290256477),
]
VARIANTS = [{"regret": True}, *({"range": (1, high)} for high in (1.01, 2, 10, 1e6))]


@pytest.mark.parametrize(("problem", "value"), KNOWN, ids=str)
def test_known_values_lie_in_a_proved_bracket(problem, value):
    solution = w.solve(problem, gap=1e-12)
    assert solution.proved and solution.lower - 1e-11 <= value <= solution.upper + 1e-11


def hill_kertz(n):
    """b_n of Hill and Kertz, Annals of Probability 10 (1982), from their recursion."""

    def miss(b):
        before = now = 0.0
        for _ in range(n + 1):
            before, now = now, (n * now ** ((n - 1) / n) + b) / (n - 1)
        return (n - 1) * (now - before) - 1

    return brentq(miss, 0.01, 0.2, xtol=1e-15)


@pytest.mark.parametrize("n", [2, 3, 5, 10, 40, 300])
def test_one_pick_has_the_regret_of_hill_and_kertz(n):
    solution = w.solve(1, 1, n, regret=True, gap=1e-12)
    assert solution.lower - 1e-12 <= hill_kertz(n) <= solution.upper + 1e-12


def test_the_regret_of_the_limit():
    limit = w.solve(1, 1, "inf", regret=True, gap=1e-8)
    assert limit.proved and limit.lower == approx(0.11126, abs=5e-6)
    assert limit.lower == approx(2 * hill_kertz(8000) - hill_kertz(4000), abs=2e-8)


def test_a_seeded_sample_of_the_grid_closes_and_is_proved():
    sizes = [s for s in product(range(1, 7), range(1, 7), range(1, 41)) if s[2] >= max(s[:2])]
    for size, variant in random.Random(0).sample(list(product(sizes, VARIANTS)), 150):
        solution = w.solve(*size, **variant)
        assert solution.proved and 0 <= solution.gap <= 1e-9, (size, variant)


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
@pytest.mark.parametrize("size", [(1, 1, 1), (1, 2, 2), (3, 3, 3), (4, 2, 4), (2, 4, 9)], ids=str)
def test_edges_close(size, variant):
    assert w.solve(*size, **variant).proved


def test_ties_are_resolved_on_a_range():
    solution = w.solve(2, 2, 100, range=(1, 2), gap=1e-11)
    assert solution.iterations < 100 and solution.lower == approx(0.948, abs=5e-4)


@pytest.mark.parametrize("variant", [{"regret": True}, {"range": (1, 10)}], ids=str)
@pytest.mark.parametrize(("k", "l", "weights"), [(2, 2, None), (2, 3, "0.5,0.3,0.2")])
def test_the_finite_optimum_tends_to_the_limit(k, l, weights, variant):
    coarse, fine, limit = (
        w.solve(k, l, n, weights=weights, **variant, gap=1e-8, certify=False).upper
        for n in (4000, 8000, "inf")
    )
    assert 2 * fine - coarse == approx(limit, abs=6e-8)


def means_by_enumeration(problem, values, counts):
    """The best gambler's and the prophet's means per pick, in fractions."""
    law = [(Fraction(v), Fraction(c, sum(counts))) for v, c in zip(values, counts, strict=True)]
    worth = [0] * (problem.k + 1)
    for _ in range(problem.n):
        worth = [0, *(sum(p * max(v + a, b) for v, p in law) for a, b in pairwise(worth))]
    prophet = sum(
        math.prod(p for _, p in draw) * sum(sorted(v for v, _ in draw)[-problem.l :])
        for draw in product(law, repeat=problem.n)
    )
    return worth[-1] / problem.k, prophet / problem.l


@given(
    st.sampled_from([(1, 1, 2), (1, 1, 4), (2, 1, 3), (2, 2, 4), (1, 2, 4)]),
    st.lists(st.tuples(st.floats(2, 7), st.integers(1, 9)), min_size=1, max_size=3),
)
def test_no_law_in_the_range_does_worse_than_the_bounds(size, atoms):
    ratio, regret = (w.solve(*size, range=(2, 7), regret=r, certify=False) for r in (False, True))
    gambler, prophet = means_by_enumeration(ratio.problem, *zip(*atoms, strict=True))
    assert gambler / prophet >= ratio.lower and prophet - gambler <= regret.upper


@pytest.mark.parametrize("size", [(2, 2, 20), (3, 2, 9), (1, 3, 12), (2, 2, "inf")], ids=str)
def test_the_ratio_falls_to_the_ordinary_one_as_the_range_widens(size):
    widening = [w.solve(*size, range=(1, high), certify=False) for high in (1.1, 2, 10, 1e3, 1e15)]
    ordinary = w.solve(*size, certify=False)
    assert all(narrow.lower > wide.upper for narrow, wide in pairwise(widening))
    assert ordinary.lower <= widening[-1].upper <= ordinary.upper + 3 * ordinary.requested_gap


@pytest.mark.parametrize("scale", [1e-90, 0.3, 100, 1e90])
def test_scaling_changes_no_ratio_and_scales_a_regret(scale):
    for regret, factor in (False, 1), (True, scale):
        plain, scaled = (w.solve(2, 2, 15, range=(s, 3 * s), regret=regret) for s in (1, scale))
        assert scaled.proved and scaled.lower / factor == approx(plain.lower, abs=2e-9)


def test_shifting_changes_no_regret():
    assert w.solve(2, 3, 9, range=(100, 101), regret=True).upper == approx(
        w.solve(2, 3, 9, regret=True).upper, abs=1e-9
    )


@pytest.mark.parametrize("regret", [False, True])
def test_the_export_is_the_law_itself_in_the_users_units(regret):
    solution = w.solve(2, 2, 20, range=(100, 200), regret=regret)
    adversary = w.export(solution, "law.csv")
    values, chances = np.loadtxt("law.csv", delimiter=",", skiprows=1).T
    assert (values[0], values[-1]) == (100, 200) and chances[-1] > 1e-3
    law = w.Distribution.from_atoms(values, chances)
    measure, bound = (w.regret_on, solution.lower) if regret else (w.ratio_on, solution.upper)
    assert measure(solution.problem, law) == approx(bound, abs=1e-10)
    assert measure(solution.problem, adversary) == approx(bound, abs=1e-10)


@pytest.mark.parametrize(
    ("ends", "cause"),
    [
        ("2,1", "LOW below HIGH"),
        ("1,1", "LOW below HIGH"),
        ("-1,2", "never negative"),
        ("1,inf", "finite"),
        ("nan,2", "finite"),
        ("1,2,3", "two numbers"),
        ("5", "two numbers"),
        ("1,1e200", "change the unit"),
    ],
)
@pytest.mark.parametrize("flag", ["", "--regret"])
def test_a_bad_range_is_refused_with_its_cause(ends, cause, flag):
    assert cause in refusal(f"solve -k 2 -n 5 {flag} --range={ends}")


def test_a_range_from_zero_gives_the_ordinary_ratio_and_says_so():
    assert "ordinary ratio" in run("solve -k 2 -n 10 --range 0,5").stderr
    assert run_json("solve -k 2 -n 10 --range 0,5") == run_json("solve -k 2 -n 10")
