"""Ties: states whose thresholds are equal at the optimum.

Giving each state the mean of its own cell makes the quantiles jump whenever two thresholds swap
places, so a tie never settles. The vectors of cell means, over all orders, are the vertices of a
polytope, and a tie's true quantiles lie on one of its faces. Replace the jump by a proximal step:
project (quantiles + spread) onto the polytope, where the spread grows as the threshold falls.
That is one sort and one isotonic regression. The step is continuous, has the same fixed points,
equals the plain step away from ties, and handles any number of ties at once.
"""

import numpy as np

from worstcase.model.jit import Floats, kernel


@kernel
def spread(thresholds: Floats, quantiles: Floats, reach: int, gain: float) -> Floats:
    """Falling thresholds restated in units of the ascending quantiles, times `gain`.

    The rate of exchange is taken over `reach` neighbours on each side, because it varies by many
    orders of magnitude along the order.
    """
    last = len(thresholds) - 1
    positions = np.zeros(last + 1)
    for a in range(last):
        before, after = max(a - reach, 0), min(a + 1 + reach, last)
        drop = max(thresholds[before] - thresholds[after], 1e-15 * thresholds[before] + 1e-300)
        share = (thresholds[a] - thresholds[a + 1]) / drop
        positions[a + 1] = positions[a] + gain * share * (quantiles[after] - quantiles[before])
    return positions


@kernel
def falling_fit(targets: Floats, weights: Floats) -> Floats:
    """The weighted least-squares non-increasing fit, by pooling adjacent violators.

    SciPy's isotonic regression multiplies targets by weights, which underflows here.
    """
    count = len(targets)
    levels, masses = np.empty(count), np.empty(count)
    starts = np.empty(count + 1, dtype=np.intp)
    pools = 0
    for a in range(count):
        level, mass, start = targets[a], max(weights[a], 1e-300), a
        while pools and levels[pools - 1] < level:
            pools -= 1
            merged = masses[pools] + mass
            level = levels[pools] + (level - levels[pools]) * (mass / merged)
            mass, start = merged, starts[pools]
        levels[pools], masses[pools], starts[pools] = level, mass, start
        pools += 1
    starts[pools] = count
    for pool in range(pools - 1, -1, -1):
        level = levels[pool]
        for a in range(starts[pool], starts[pool + 1]):
            levels[a] = level
    return levels
