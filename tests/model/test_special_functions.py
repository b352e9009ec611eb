"""The beta and gamma sums against mpmath, in both tails."""

import math

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

import worstcase as w
from worstcase.model.beta import law_at, quantile, quantile_law
from worstcase.model.cells import split_by_mass

SIZES = [(1, 2), (2, 3), (3, 10), (5, 100_001), (1, 10**7), (100, 101), (100, 150), (100, 200_000)]
SIZES += [(1, math.inf), (5, math.inf), (100, math.inf)]


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(150):
        yield


def fewer_than(count, n, u):
    u = mp.mpf(u)
    if n == math.inf:
        return mp.gammainc(count, u, mp.inf, regularized=True)
    return mp.fsum(math.comb(n, t) * u**t * (1 - u) ** (n - t) for t in range(min(count, n + 1)))


def mass_above(l, n, u):
    return fewer_than(l, n - 1, u)


def moment_above(l, n, u):
    return fewer_than(l + 1, n, u) * l / (1 if n == math.inf else n)


@pytest.mark.parametrize(("l", "n"), SIZES)
@pytest.mark.parametrize("from_top", [False, True])
def test_quantiles_and_sums_keep_their_digits(l, n, from_top):
    law = quantile_law(w.Problem(1, l, n))
    for mass in (0.5, 0.01, 5e-6, 1e-12, 1e-40):
        u = quantile(law, mass, from_top, 0.0)
        near = (u * (1 - 3e-14), min(u * (1 + 3e-14), 1 if n < math.inf else math.inf))
        tails = [mass_above(l, n, x) if from_top else 1 - mass_above(l, n, x) for x in near]
        assert min(tails) <= mass <= max(tails)
        above, moment = mass_above(l, n, u), moment_above(l, n, u)
        expected = [1 - above, above, moment_above(l, n, 0) - moment, moment]
        assert law_at(law, u)[:4] == approx(list(map(float, expected)), rel=2e-13, abs=0)


@pytest.mark.parametrize(("l", "n"), SIZES)
def test_cells_have_the_masses_and_means_asked_for(l, n):
    masses = np.random.default_rng(0).random(200_000) ** 4
    edges, means = split_by_mass(quantile_law(w.Problem(1, l, n)), masses)
    total = math.fsum(masses)
    for cell in (0, 1, 77, 5000, 99_999, 150_000, 199_990):
        low, high = edges[cell : cell + 2]
        assert float(1 - mass_above(l, n, high)) == approx(
            math.fsum(masses[: cell + 1]) / total, rel=1e-12, abs=0
        )
        mean = (moment_above(l, n, low) - moment_above(l, n, high)) / (
            mass_above(l, n, low) - mass_above(l, n, high)
        )
        assert means[cell] == approx(float(mean), rel=1e-11, abs=0)


@pytest.mark.parametrize("n", [3, 4, 50, 10**6, math.inf])
def test_weighted_demand_is_the_sum_over_ranks(n):
    problem = w.Problem(1, 3, n, (0.5, 0.3, 0.2))
    for rate in (0, 1e-30, 0.1, 1, 2.9, 3):
        u = rate if n == math.inf else rate / n
        expected = sum(
            p / 0.5 * (1 - fewer_than(s, n, u)) for s, p in enumerate(problem.weights, 1)
        )
        assert w.demand(problem, u) == approx(float(expected), rel=1e-14, abs=0)
