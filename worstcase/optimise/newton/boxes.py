"""The smooth adversary's unknowns.

Knots cut the quantiles into boxes. Each box has one height, whose layers are spread evenly over
it, so the value R′(q) at quantile q is continuous and piecewise linear. Entry 0 of a vector of
heights is the tail or, on a range, the height left unused; entry a + 1 belongs to box a.
"""

import numpy as np

from worstcase.model.beta import quantile, quantile_law
from worstcase.model.jit import Floats, Indices, sums_from_end
from worstcase.model.objective import objective_of
from worstcase.model.problem import Problem
from worstcase.model.prophet import demand

_FIRST_BOXES = 12  # of equal mass; refinement finds the rest
_LAST_DECADE = 15  # beyond the quantile with 10⁻¹⁵ above it, the demand is constant in binary64
_NODES, _NODE_SHARES = np.polynomial.legendre.leggauss(5)


def first_knots(problem: Problem) -> Floats:
    law = quantile_law(problem)
    even = np.arange(1, _FIRST_BOXES) / _FIRST_BOXES
    above = np.append(even, 0.1 ** np.arange(2, _LAST_DECADE, 2))
    return np.unique([0.0, *(quantile(law, mass, True, 0.0) for mass in above)])


def _mean_demands(problem: Problem, starts: Floats, widths: Floats) -> Floats:
    """The mean of G per item on each box, by Gauss's rule, whose error can move no bound."""
    wanted = demand(problem, starts[:, None] + widths[:, None] * (1 + _NODES) / 2)
    return (wanted * _NODE_SHARES).sum(axis=1) / (2 * problem.prophet_items)


class Boxes:
    """The barrier method minimises V(h) + costs·h subject to sizes·h = 1."""

    def __init__(self, problem: Problem, knots: Floats, demands: Floats | None = None) -> None:
        self.problem, self.knots, self.widths = problem, knots, np.diff(knots)
        self.has_tail = float(problem.has_tail)
        if demands is None:
            demands = _mean_demands(problem, knots[:-1], self.widths)
        self._demands, objective = demands, objective_of(problem)
        wanted = np.append(self.has_tail, demands)
        self.costs = objective.gambler_floor + objective.demand_cost * wanted
        self.sizes = objective.prophet_floor + objective.demand_weight * wanted

    def split(self, parts: Indices) -> tuple["Boxes", Indices]:
        """Cut each box into that many equal parts. Also returns each new entry's old one."""
        parent = np.repeat(np.arange(len(parts)), parts)
        position = np.arange(len(parent)) - np.repeat(np.cumsum(parts) - parts, parts)
        starts = self.knots[parent] + self.widths[parent] * position / parts[parent]
        knots, demands = np.append(starts, self.knots[-1]), self._demands[parent]
        cut = parts[parent] > 1
        demands[cut] = _mean_demands(self.problem, starts[cut], np.diff(knots)[cut])
        return Boxes(self.problem, knots, demands), np.append(0, parent + 1)

    def balayage(self, heights: Floats, thresholds: Floats) -> tuple[Floats, Floats, float, float]:
        """The law moved out to the thresholds: values, exceed, tail, and the top's probability."""
        levels = sums_from_end(heights[1:])[::-1]
        values = np.unique(np.append(0.0, thresholds[thresholds > 0]))
        steps = np.union1d(values, levels)
        exceed = np.interp(0.5 * (steps[:-1] + steps[1:]), levels, self.knots[::-1])
        interval = np.searchsorted(values, steps[:-1], side="right") - 1
        areas = np.bincount(interval, exceed * np.diff(steps), len(values))
        exceed = np.minimum.accumulate(np.minimum(areas[:-1] / np.diff(values), self.knots[-1]))
        tail = areas[-1] + self.has_tail * heights[0]
        room = heights[0] + levels[-1] - values[-1]
        return values, np.append(exceed, 0.0), tail, tail / room if room > 0 else 0.0
