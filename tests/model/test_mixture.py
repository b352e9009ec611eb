"""The prophet's quantile law under a random horizon, against sums in high precision."""

import math

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import worstcase as w
from worstcase.model.beta import law_at, quantile_law

QUANTILES = [
    *(0.0, 1e-200, 1e-30, 1e-9, 2.0**-12, 0.25, 0.5),
    *np.geomspace(1e-5, 0.49, 17),
    *(1 - np.geomspace(0.45, 1e-12, 9)),
    *(1 - 2.0**-50, 1.0),
]
TAPERING = tuple(np.arange(12.0, 0, -1) / 78)
LAWS = {
    "one item": (3, None, 4, {1: 1.0}),
    "fewer than ℓ": (5, None, 9, {1: 0.5, 4: 0.5}),
    "uniform": (2, None, 60, stats.randint(1, 61)),
    "far from 0": (3, None, 905, stats.randint(895, 906)),
    "a rare long day": (2, None, 10_000, {3: 1.0, 10_000: 1e-30}),
    "a rare short day": (4, None, 3000, {6: 1e-60, 700: 1e-25, 3000: 1.0}),
    "a hundred ranks": (100, None, 2000, [40, 100, 101, 102, 130, 700, 2000]),
    "weights": (12, TAPERING, 1500, [1, 2, 2, 7, 12, 13, 14, 90, 1500]),
    "weights, far from 0": (12, TAPERING, 31, [30, 31]),
}


def exact_law(problem, u):
    """Q is Beta(s, N − s) for a size-biased N and a rank s; if N ≤ s, it is 1."""
    u, weights = mp.mpf(u), [*map(mp.mpf, problem.rank_weights), 0]
    sums, mean = [mp.mpf(0)] * 6, 0

    def at_most(hits, items):
        return mp.fsum(math.comb(items, t) * u**t * (1 - u) ** (items - t) for t in range(hits + 1))

    for n, chance in enumerate(problem.horizon.probabilities, start=1):
        if not chance:
            continue
        mean += mp.mpf(chance) * n
        for s in range(1, problem.l + 1):
            if not (share := mp.mpf(chance) * n * (weights[s - 1] - weights[s])):
                continue
            parts = 0, 1, 0, 1, 0, 0
            if n > s:
                above, moment, a, b = at_most(s - 1, n - 1), at_most(s, n), s - 1, n - s - 1
                density = u**a * (1 - u) ** b * s * math.comb(n - 1, s)
                slope = density * (a / u - b / (1 - u)) if 0 < u < 1 else 0
                parts = 1 - above, above, (1 - moment) * s / n, moment * s / n, density, slope
            sums = [total + share * part for total, part in zip(sums, parts, strict=True)]
    return [total / mean for total in sums]


@pytest.mark.parametrize("name", LAWS)
def test_every_mass_and_moment_keeps_its_digits_in_both_tails(name):
    l, weights, n, horizon = LAWS[name]
    problem = w.Problem(1, l, n, weights, horizon=horizon)
    for u in QUANTILES:
        with mp.workdps(320):
            *expected, slope = map(float, exact_law(problem, u))
        found = law_at(quantile_law(problem), u)
        assert found[:5] == approx(expected, rel=1e-14, abs=1e-280), u
        if 0 < u < 1 and found.density > 1e-250:
            size = l / u + n / (1 - u)
            assert found.log_slope == approx(slope / expected[4], abs=1e-12 * size), u


def test_the_law_has_no_jump_where_two_pieces_meet():
    law = quantile_law(w.Problem(1, 5, 2500, horizon=stats.nbinom(5, 0.01)))
    for start in law.mixture.starts[(law.mixture.starts > 0) & (law.mixture.starts < 0.9)]:
        before = law_at(law, np.nextafter(start, 0))
        assert law_at(law, start)[:5] == approx(before[:5], rel=2e-14, abs=0)
