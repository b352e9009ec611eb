from fractions import Fraction
from functools import cache

import numpy as np
import oracles
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import worstcase as w

solved = cache(lambda problem: w.solve(problem.k, problem.l, problem.n, weights=problem.weights))


@st.composite
def problems(draw, most_items=12):
    n = draw(st.integers(1, most_items))
    k, l = draw(st.integers(1, min(n, 4))), draw(st.integers(1, min(n, 4)))
    parts = sorted(draw(st.lists(st.integers(1, 4), min_size=l, max_size=l)), reverse=True)
    return w.Problem(k, l, n, [p / sum(parts) for p in parts] if draw(st.booleans()) else None)


@st.composite
def distributions(draw):
    values = draw(
        st.lists(st.just(0.0) | st.floats(1e-3, 1e3), min_size=1, max_size=30).filter(any)
    )
    weights = draw(st.lists(st.floats(1e-9, 1), min_size=len(values), max_size=len(values)))
    return w.Distribution.from_atoms(values, weights, draw(st.sampled_from([0, 0, 0.01, 3])))


def random_policy(problem, seed):
    random = np.random.default_rng(seed)
    accept = random.random((problem.n, problem.k)) ** random.choice([0.3, 1, 4])
    return w.Policy(np.where(random.random(accept.shape) < 0.1, accept.round(), accept))


@given(problems(5), st.dictionaries(st.integers(0, 20), st.integers(1, 9), min_size=2, max_size=3))
def test_programme_and_prophet_equal_enumeration_in_fractions(problem, counts):
    atoms = {value: Fraction(count, sum(counts.values())) for value, count in counts.items()}
    shares = list(map(Fraction, problem.weights or [Fraction(1, problem.l)] * problem.l))
    distribution = w.Distribution.from_atoms(list(counts), list(counts.values()))
    gambler = oracles.brute_gambler(atoms, problem.k, problem.n)
    prophet = oracles.brute_prophet(atoms, shares, problem.n)
    assert w.gambler_value(problem, distribution) == approx(float(gambler), rel=1e-14, abs=0)
    assert w.prophet_value(problem, distribution) == approx(float(prophet), rel=1e-14, abs=0)


def test_thresholds_are_the_gaps_of_the_enumerated_values():
    atoms = {0: Fraction(1, 2), 1: Fraction(1, 3), 5: Fraction(1, 6)}
    table = w.optimal_thresholds(
        w.Problem(2, 2, 4), w.Distribution.from_atoms([0, 1, 5], [3, 2, 1])
    )
    for item in range(4):
        one, two = (k * oracles.brute_gambler(atoms, k, 3 - item) for k in (1, 2))
        assert table[item] == approx([float(one), float(two - one)], abs=1e-15)


def test_a_tail_is_the_limit_of_a_rare_atom():
    adversary = {"values": [0, 1, 2], "exceed": [0.5, 0.125, 0], "tail": 0.25}
    exact = oracles.exact_ratio(adversary, 2, 2, 4)
    assert w.ratio_on(w.Problem(2, 2, 4), w.Distribution(**adversary)) == approx(
        float(exact), rel=1e-14, abs=0
    )


@pytest.mark.parametrize("seed", range(8))
def test_guarantee_equals_the_exact_infimum(seed):
    problem = w.Problem(1 + seed % 2, 1 + seed % 3, 4)
    policy = random_policy(problem, seed)
    exact = oracles.exact_guarantee(policy.accept.tolist(), problem.l)
    assert w.guarantee(problem, policy) == approx(float(exact), rel=1e-14, abs=0)


def test_a_state_that_accepts_nothing_does_not_count_as_u_tends_to_zero():
    assert w.guarantee(w.Problem(1, 1, 2), w.Policy([[0.0], [1.0]])) == approx(
        0.5, rel=1e-15, abs=0
    )


@given(problems(), distributions())
def test_balayage_keeps_the_gambler_and_never_lowers_the_prophet(problem, distribution):
    swept = w.balayage(problem, distribution)
    assert w.gambler_value(problem, swept) == approx(
        w.gambler_value(problem, distribution), rel=1e-12, abs=0
    )
    assert w.prophet_value(problem, swept) >= w.prophet_value(problem, distribution) * (1 - 1e-13)
    assert len(swept.values) <= 2 + problem.k * (problem.n - problem.k)


@given(problems(), distributions())
def test_no_distribution_falls_below_the_lower_bound(problem, distribution):
    solution = solved(problem)
    played = w.policy_value(problem, solution.policy, distribution)
    assert w.ratio_on(problem, distribution) >= solution.lower
    assert played / w.prophet_value(problem, distribution) >= solution.lower


@given(problems(), st.integers(0, 10**6))
def test_no_policy_guarantees_more_than_the_upper_bound(problem, seed):
    assert w.guarantee(problem, random_policy(problem, seed)) <= solved(problem).upper


@given(problems(), distributions(), st.floats(1e-100, 1e100))
def test_scaling_the_values_changes_nothing(problem, distribution, factor):
    scaled = w.Distribution(
        distribution.values * factor, distribution.exceed, distribution.tail * factor
    )
    assert w.ratio_on(problem, scaled) == approx(
        w.ratio_on(problem, distribution), rel=1e-13, abs=0
    )


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: w.Distribution([2, 1], [0.5, 0]), "ascending"),
        (lambda: w.Distribution([1, 2], [1.5, 0]), "probabilities"),
        (lambda: w.Distribution([1, 2], [0.5, 0.1]), "end at 0"),
        (lambda: w.Distribution([1], [0], -1), "tail"),
        (lambda: w.Distribution.from_atoms([0, 0]), "zero"),
        (lambda: w.Distribution.from_atoms([1, float("nan")]), "finite"),
        (lambda: w.Policy([[1.1]]), "between 0 and 1"),
        (lambda: w.guarantee(w.Problem(1, 1, 2), w.Policy([[1]])), "does not fit"),
        (lambda: w.RatePolicy([0, 0.5], [[1]]), "rise from 0 to 1"),
        (lambda: w.demand(w.Problem(1, 1, 2), 1.5), "quantiles"),
        (lambda: w.ratio_on(w.Problem(1, 1, 2), w.Intensity([0, 1], [5, 0])), "limit"),
        (lambda: w.prophet_value(w.Problem(1, 1, "inf"), w.Distribution([1], [0])), "limit"),
    ],
)
def test_malformed_witnesses_are_refused(build, cause):
    with pytest.raises(w.InputError, match=cause):
        build()
