"""Move a distribution's mass onto its own thresholds.

Moving the mass between two neighbouring thresholds out to them, with its mean kept, leaves φ
unchanged at every threshold. So the gambler's value stays, and the prophet's, which is convex in
each item, cannot fall.
"""

import numpy as np

from worstcase.model.distribution import Distribution, HasDistribution, distribution_of
from worstcase.model.problem import Problem
from worstcase.model.programme import optimal_thresholds, reachable


def balayage(problem: Problem, distribution: Distribution | HasDistribution) -> Distribution:
    """A distribution on few values that is at least as hard for the gambler as a given one.

    Args:
        problem: the sizes, with a finite n.
        distribution: a `Distribution`, or the result of `export`.

    Returns:
        A distribution on 0, the reachable states' thresholds and the top value, with the same
        tail. If the problem has a range, its LOW takes the place of 0.

    Raises:
        InputError: if n is infinite, or `distribution` is not one.

    Examples:
        >>> balayage(Problem(k=1, n=2), Distribution.from_atoms([1, 2, 3, 6])).values.tolist()
        [0.0, 3.0, 6.0]
    """
    distribution = distribution_of(distribution)
    values, top = distribution.values, distribution.values[-1]
    bottom = min(problem.terms.ends[0], values[0]) if problem.terms.ends else 0.0
    if top == bottom:
        return distribution
    thresholds = optimal_thresholds(problem, distribution)[reachable(problem)]
    inside = thresholds[(bottom < thresholds) & (thresholds < top)]
    grid = np.unique(np.concatenate(([bottom, top], inside)))
    # Between grid points, the new P(X > x) is the average of the old one.
    steps = np.union1d(grid, values)
    old = distribution.exceed_at(steps[:-1])
    interval = np.searchsorted(grid, steps[:-1], side="right") - 1
    average = np.bincount(interval, old * (np.diff(steps) / np.diff(grid)[interval]))
    exceed = np.minimum.accumulate(np.minimum(average, 1.0))
    return Distribution(grid, np.append(exceed, 0.0), distribution.tail)
