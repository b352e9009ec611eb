"""Cells of the prophet's quantile law: consecutive intervals with given masses."""

import math

import numpy as np

from worstcase.model.beta import Law, law_at, quantile
from worstcase.model.jit import Floats, add, kernel

# Each edge is predicted by a quadratic from the last point at which the law was evaluated. These
# distances are in units of 1 / sharpness, over which the density changes by about its own size.
_SERIES_REACH = 2e-5  # this near to that point, the prediction is right to the last digit
_GUESS_REACH = 0.025  # this near, it is right after one evaluation and a second prediction
_THIN_CELL = (
    1e-3  # the mean of a narrower cell is taken from its middle, since moments would cancel
)


@kernel
def _walk(
    law: Law, masses: Floats, total: float, from_top: bool, edges: Floats, means: Floats
) -> None:
    """Lay cells side by side from one end of the law until they pass its median."""
    count = len(masses)
    sign = -1.0 if from_top else 1.0
    edge = quantile(law, 0.0, from_top, 0.0)
    edges[count if from_top else 0] = edge
    reached = lost = moment = 0.0
    # The anchor is the last point at which the law was evaluated in full.
    anchor = anchor_mass = anchor_moment = density = log_slope = 0.0
    sharpness = math.inf
    for step in range(count):
        cell = count - 1 - step if from_top else step
        mass = masses[cell] / total
        reached, lost = add(reached, lost, mass)
        if from_top and reached > 0.5:
            break  # the walk from the bottom takes the cell that holds the median
        shift = sign * (reached - anchor_mass) / density
        far_edge = anchor + shift * (1 - 0.5 * log_slope * shift)
        if not abs(shift) * sharpness < _SERIES_REACH:
            if not abs(shift) * sharpness < _GUESS_REACH:
                far_edge = quantile(law, reached, from_top, far_edge)
            anchor, at = far_edge, law_at(law, far_edge)
            density, log_slope = at.density, at.log_slope
            anchor_mass = at.above if from_top else at.below
            anchor_moment = at.moment_above if from_top else at.moment_below
            sharpness = abs(log_slope) + math.sqrt(law.top + 1) / anchor
            if law.n < math.inf:
                sharpness += math.sqrt(law.n) / (1 - anchor)
            shift = sign * (reached - anchor_mass) / density
            if abs(shift) * sharpness < _GUESS_REACH:  # false at an atom or an end of the law
                far_edge += shift * (1 - 0.5 * log_slope * shift)
        far_moment = anchor_moment + (reached - anchor_mass) * 0.5 * (anchor + far_edge)

        width = abs(far_edge - edge)
        mean = 0.5 * (edge + far_edge)
        if width * sharpness < _THIN_CELL:
            mean += log_slope * width * width / 12
        elif mass > 1e-8 * reached:
            mean = (far_moment - moment) / mass
        means[cell] = min(max(mean, min(edge, far_edge)), max(edge, far_edge))
        edges[cell if from_top else cell + 1] = far_edge
        edge, moment = far_edge, far_moment
        if reached > 0.5 + 1e-9:
            break


def split_by_mass(law: Law, masses: Floats) -> tuple[Floats, Floats]:
    """The edges and means of consecutive cells whose masses are in the given proportions."""
    edges, means = np.empty(len(masses) + 1), np.empty(len(masses))
    total = float(masses.sum())
    _walk(law, masses, total, False, edges, means)
    _walk(law, masses, total, True, edges, means)
    return np.maximum.accumulate(edges, out=edges), means


def split_at(law: Law, edges: Floats) -> tuple[Floats, Floats]:
    """The masses and means of the cells between ascending edges that run from 0 to 1."""
    below, above, moment_below, moment_above, _, _ = np.array([law_at(law, u) for u in edges]).T
    below[-1], moment_below[-1] = 1.0, moment_above[0]  # the last cell owns any atom at 1
    above[-1] = moment_above[-1] = 0.0
    lower_half = below[1:] <= 0.5
    masses = np.maximum(np.where(lower_half, np.diff(below), -np.diff(above)), 0)
    moments = np.where(lower_half, np.diff(moment_below), -np.diff(moment_above))
    middles = 0.5 * (edges[:-1] + edges[1:])
    # In a thin cell both differences are mostly rounding.
    resolved = masses > 1e-5 * np.minimum(below[1:], above[:-1])
    means = np.divide(moments, masses, out=middles, where=resolved)
    return masses, np.clip(means, edges[:-1], edges[1:])
