"""The checker's demand for a horizon so long that it is thinned."""

import math

import mpmath as mp
import pytest
from flint import arb

from worstcase.certify.horizon import horizon_demand
from worstcase.certify.precision import working_precision

QUANTILES = [
    0.0,
    1e-300,
    1e-9,
    1 / 6000,
    1.0001 / 6000,
    2.0**-11,
    0.0009,
    0.03,
    0.4999,
    0.5,
    0.8,
    1.0,
]


@pytest.mark.parametrize("weights", [[1.0], [1.0, 0.75, 0.25], [1.0] * 40], ids=len)
@pytest.mark.parametrize(
    "counts", [{3000: 1}, {1: 5, 2: 1, 63: 1, 64: 2, 140: 3, 250: 1, 2999: 2}, {2: 1}], ids=len
)
def test_its_balls_are_narrow_and_hold_the_demand_and_its_slope(weights, counts):
    def chance(t, items, u):
        return math.comb(items, t) * u**t * (1 - u) ** (items - t) if t <= items else 0

    unmet = [sum(weights[t:]) for t in range(len(weights))]
    with working_precision():
        horizon = [float(counts.get(n, 0)) for n in range(1, 3001)]
        demand = horizon_demand(horizon, list(map(arb, unmet)))
        balls = [demand.at(u) for u in QUANTILES]
    with mp.workdps(400):
        for u, found in zip(map(mp.mpf, QUANTILES), balls, strict=True):
            value = slope = mp.mpf(0)
            for n, often in counts.items():
                value += often * (unmet[0] - sum(w * chance(t, n, u) for t, w in enumerate(unmet)))
                slope += often * n * sum(w * chance(t, n - 1, u) for t, w in enumerate(weights))
            value, slope = value / sum(counts.values()), slope / sum(counts.values())
            for ball, exact, size in zip(found, (value, slope), (value, 3000), strict=True):
                middle, radius = (
                    mp.ldexp(*map(int, x.man_exp())) for x in (ball.mid(), ball.rad())
                )
                assert abs(exact - middle) <= radius <= 1e-26 * size, u
