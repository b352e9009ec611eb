"""The gambler's best play on a known distribution, by backward induction.

With φ(x) = tail + E(X − x)₊, a state with i items and j picks left accepts above the gap
Δ(i−1, j) = V(i−1, j) − V(i−1, j−1), and V(i, j) = V(i−1, j) + φ(Δ(i−1, j)). The recurrence runs
on the gaps, which are small beside V. They grow with i, so one moving pointer per j finds φ.

Tables over states have one row per item in arrival order, and column j − 1 for j picks left.
"""

import numpy as np
from numpy.typing import NDArray

from worstcase.model.distribution import Distribution, surplus_table
from worstcase.model.jit import Floats, add, kernel
from worstcase.model.problem import Problem
from worstcase.model.prophet import check_kind, prophet_value


@kernel
def backward_pass(
    values: Floats, exceed: Floats, surplus: Floats, tail: float, items: int, table: Floats
) -> Floats:
    """Return the gaps Δ(items, ·), and put each state's threshold in `table` if it has rows."""
    picks = table.shape[1]
    gaps, lost = np.zeros(picks), np.zeros(picks)
    next_above = np.zeros(picks, dtype=np.intp)
    for later in range(items):
        previous_gain = 0.0
        for j in range(min(picks, later + 1)):
            gap, a = gaps[j], next_above[j]
            if len(table):
                table[items - 1 - later, j] = gap
            while a < len(values) and values[a] <= gap:
                a += 1
            next_above[j] = a
            gain = tail
            if a < len(values):
                gain += surplus[a] + (values[a] - gap) * (exceed[a - 1] if a else 1.0)
            gaps[j], lost[j] = add(gap, lost[j], max(gain - previous_gain, 0.0))
            previous_gain = gain
    return gaps


def _run(problem: Problem, distribution: Distribution, table: Floats) -> Floats:
    check_kind(problem, distribution)
    values, exceed = distribution.values, distribution.exceed
    surplus = surplus_table(values, exceed)
    return backward_pass(values, exceed, surplus, distribution.tail, problem.items, table)


def gambler_value(problem: Problem, distribution: Distribution) -> float:
    """The best expected mean per pick that an online rule can get."""
    return float(_run(problem, distribution, np.zeros((0, problem.k))).mean())


def optimal_thresholds(problem: Problem, distribution: Distribution) -> Floats:
    """The Δ gaps: with j picks left, item t + 1 is worth taking above entry [t, j − 1]."""
    table = np.zeros((problem.items, problem.k))
    _run(problem, distribution, table)
    return table


def ratio_on(problem: Problem, distribution: Distribution) -> float:
    """Gambler over prophet on one distribution: an upper bound on CR, up to rounding."""
    return gambler_value(problem, distribution) / prophet_value(problem, distribution)


def reachable(problem: Problem) -> NDArray[np.bool_]:
    """The states in which no more picks have been made than items seen."""
    return ~np.tri(problem.k, problem.items, -1, dtype=bool)[::-1].T


def forced(problem: Problem) -> NDArray[np.bool_]:
    """The states with a pick for every item left, where accepting costs nothing."""
    return np.tri(problem.k, problem.items, dtype=bool).T[::-1]
