"""Sweep a distribution onto its own thresholds.

Moving the mass between two neighbouring thresholds out to them, with its mean kept, leaves φ
unchanged at every threshold. So the gambler's value stays, and the prophet's, which is convex in
each item, cannot fall.
"""

import numpy as np

from worstcase.model.distribution import Distribution
from worstcase.model.problem import Problem
from worstcase.model.programme import optimal_thresholds, reachable


def balayage(problem: Problem, distribution: Distribution) -> Distribution:
    """The distribution on 0, the reachable states' Δ gaps and the top value. The tail is kept."""
    values, top = distribution.values, distribution.values[-1]
    if top == 0:
        return distribution
    gaps = optimal_thresholds(problem, distribution)[reachable(problem)]
    grid = np.unique(np.concatenate(([0.0, top], gaps[gaps < top])))
    # Between grid points, the new P(X > x) is the average of the old one.
    steps = np.union1d(grid, values)
    old = distribution.exceed_at(steps[:-1])
    interval = np.searchsorted(grid, steps[:-1], side="right") - 1
    average = np.bincount(interval, old * (np.diff(steps) / np.diff(grid)[interval]))
    exceed = np.minimum.accumulate(np.minimum(average, 1.0))
    return Distribution(grid, np.append(exceed, 0.0), distribution.tail)
