"""The distribution to which a given policy is the best reply.

The policy's states own consecutive cells of the prophet's quantile law, and the distribution has
one value on each cell. While the quantiles and the cells are held still, the thresholds are linear
in those values and the tail. So the values that equal their own thresholds solve a linear system.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from worstcase.model.jit import Floats, Indices, kernel, rises

_MOST_DIRECTIONS = 20  # of the linear solve, which mostly needs about ten


class Cells(NamedTuple):
    """A policy, and the cell of each of its free states."""

    quantiles: Floats  # the policy's whole table
    order: Indices  # the flat index of the state that owns each cell
    visits: Floats  # of those states; all are positive
    edges: Floats  # ascending from 0
    ties: Indices  # neighbouring cells that share a number here share their value

    def shared(self, values: Floats) -> Floats:
        """These values, with those of each tie replaced by their mean."""
        totals = np.bincount(self.ties, self.visits * values)
        return (totals / np.bincount(self.ties, self.visits))[self.ties]


def inner(first: Floats, second: Floats) -> float:
    """The inner product, summed in a fixed order whatever threads the BLAS has."""
    return float(np.einsum("a,a", first, second))


@kernel
def _marginal_values(rewards: Floats, quantiles: Floats, goes_on: Floats) -> Floats:
    """What one more pick is worth after each state, if the states collect these mean rewards."""
    rows, picks = rewards.shape
    table, marginals = np.empty((rows, picks)), np.zeros(picks)
    for t in range(rows - 1, -1, -1):
        previous_gain = 0.0
        for j in range(picks):
            table[t, j] = marginal = marginals[j] * goes_on[t]
            gain = rewards[t, j] - quantiles[t, j] * marginal
            marginals[j], previous_gain = marginal + (gain - previous_gain), gain
    return table


def own_thresholds(
    cells: Cells, goes_on: Floats, guess: Floats, allowed: float
) -> tuple[float, Floats]:
    """A tail, and the states' thresholds when each cell's value is the threshold of its owner.

    They keep about the scale of `guess`, and miss by `allowed` on average over the visits.
    """
    quantiles, order = cells.quantiles, cells.order
    widths, refused = rises(cells.edges), cells.edges[1:] - quantiles.ravel()[order]

    def miss(tail: float, thresholds: Floats) -> Floats:
        values = cells.shared(thresholds)
        collected = tail + np.cumsum(values * widths)  # by accepting up to the end of each cell
        rewards = np.full(quantiles.shape, collected[-1])
        rewards.ravel()[order] = collected - values * refused
        return _marginal_values(rewards, quantiles, goes_on).ravel()[order] - thresholds

    return _root_near(miss, guess, cells.visits / cells.visits.sum(), allowed)


def _root_near(
    linear: Callable[[float, Floats], Floats], guess: Floats, weights: Floats, allowed: float
) -> tuple[float, Floats]:
    """A tail and thresholds that `linear` takes to zero, by generalised conjugate residuals.

    The first direction moves the tail alone, and each later one moves the thresholds along the
    residual. SciPy's solvers would sum in an order that depends on the threads of the BLAS.
    """
    point, residual = np.append(0.0, guess), linear(0.0, guess)
    direction = np.append(1.0, np.zeros(len(guess)))
    taken: list[tuple[Floats, Floats]] = []
    for _ in range(_MOST_DIRECTIONS):
        effect = linear(direction[0], direction[1:])
        weighted = weights * effect
        for earlier, its_effect in taken:
            overlap = inner(weighted, its_effect)
            direction -= overlap * earlier
            effect -= overlap * its_effect
        if not (size := math.sqrt(inner(weights * effect, effect))) > 0:
            break
        direction, effect = direction / size, effect / size
        taken.append((direction, effect))
        length = inner(weights * residual, effect)
        point -= length * direction
        residual -= length * effect
        if math.sqrt(inner(weights * residual, residual)) <= allowed:
            break
        direction = np.append(0.0, residual)
    return float(point[0]), point[1:]
