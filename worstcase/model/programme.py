"""The gambler's best play on a known distribution, by backward induction.

With φ(x) = tail + E(X − x)₊, a state with i items and j picks left accepts above the marginal value
Δ(i−1, j) = V(i−1, j) − V(i−1, j−1), and V(i, j) = V(i−1, j) + φ(Δ(i−1, j)). The recurrence runs
on the Δ, which are small beside V. They grow with i, so one moving pointer per j finds φ. With a
random horizon, the values that follow an item count only with the chance that another item comes.

Tables over states have one row per item in arrival order, and column j − 1 for j picks left.
"""

import numpy as np
from numpy.typing import NDArray

from worstcase.model.distribution import (
    Distribution,
    HasDistribution,
    distribution_of,
    surplus_table,
)
from worstcase.model.jit import Floats, add, kernel
from worstcase.model.problem import Problem
from worstcase.model.prophet import prophet_value


@kernel
def backward_pass(
    values: Floats,
    exceed: Floats,
    surplus: Floats,
    tail: float,
    items: int,
    goes_on: Floats,
    table: Floats,
) -> Floats:
    """Return Δ(items, ·), and put each state's threshold in `table` if it has rows."""
    picks = table.shape[1]
    marginals, lost = np.zeros(picks), np.zeros(picks)
    next_above = np.zeros(picks, dtype=np.intp)
    for later in range(items):
        previous_gain = 0.0
        for j in range(min(picks, later + 1)):
            marginal, a = marginals[j], next_above[j]
            if len(goes_on):
                marginal *= goes_on[-1 - later]
                lost[j] = 0.0
                while a and values[a - 1] > marginal:
                    a -= 1
            if len(table):
                table[items - 1 - later, j] = marginal
            while a < len(values) and values[a] <= marginal:
                a += 1
            next_above[j] = a
            gain = tail
            if a < len(values):
                gain += surplus[a] + (values[a] - marginal) * (exceed[a - 1] if a else 1.0)
            marginals[j], lost[j] = add(marginal, lost[j], max(gain - previous_gain, 0.0))
            previous_gain = gain
    return marginals


def chances_to_go_on(problem: Problem) -> Floats:
    """For each item, the chance that another follows if it comes. Empty unless N is random."""
    if not problem.terms.arrivals:
        return np.zeros(0)
    comes = np.array(problem.terms.arrivals)
    return np.divide(np.append(comes[1:], 0.0), comes, out=np.zeros(len(comes)), where=comes > 0)


def _run(problem: Problem, given: Distribution | HasDistribution, table: Floats) -> Floats:
    items, distribution = problem.items, distribution_of(given)
    values, exceed, goes_on = distribution.values, distribution.exceed, chances_to_go_on(problem)
    surplus = surplus_table(values, exceed)
    return backward_pass(values, exceed, surplus, distribution.tail, items, goes_on, table)


def gambler_value(problem: Problem, distribution: Distribution | HasDistribution) -> float:
    """What the best online rule gets per pick, on average, from one distribution.

    Args:
        problem: the sizes, with a finite n.
        distribution: a `Distribution`, or the result of `export`.

    Returns:
        The expected mean of the k values kept.

    Raises:
        InputError: if n is infinite, or `distribution` is not one.

    Examples:
        >>> gambler_value(Problem(k=1, n=2), Distribution.from_atoms([0, 1, 2, 5]))
        2.75
    """
    return float(_run(problem, distribution, np.zeros((0, problem.k))).mean())


def optimal_thresholds(problem: Problem, distribution: Distribution | HasDistribution) -> Floats:
    """The values above which the best online rule accepts an item.

    Args:
        problem: the sizes, with a finite n.
        distribution: a `Distribution`, or the result of `export`.

    Returns:
        A table: with j picks left, item t + 1 is worth taking above entry [t, j − 1].

    Raises:
        InputError: if n is infinite, or `distribution` is not one.

    Examples:
        >>> optimal_thresholds(Problem(k=1, n=2), Distribution.from_atoms([0, 1, 2, 5])).tolist()
        [[2.0], [0.0]]
    """
    table = np.zeros((problem.items, problem.k))
    _run(problem, distribution, table)
    return table


def ratio_on(problem: Problem, distribution: Distribution | HasDistribution) -> float:
    """The best gambler's mean per pick over the prophet's, on one distribution.

    Args:
        problem: the sizes, with a finite n.
        distribution: a `Distribution`, or the result of `export`.

    Returns:
        The ratio. Up to rounding, it bounds from above the worst ratio over any set of
        distributions that holds this one.

    Raises:
        InputError: if n is infinite, or `distribution` is not one.

    Examples:
        >>> round(ratio_on(Problem(k=1, n=2), Distribution.from_atoms([0, 1, 2, 5])), 6)
        0.916667
    """
    distribution = distribution_of(distribution)
    return gambler_value(problem, distribution) / prophet_value(problem, distribution)


def reachable(problem: Problem) -> NDArray[np.bool_]:
    """The states in which no more picks have been made than items seen."""
    return ~np.tri(problem.k, problem.items, -1, dtype=bool)[::-1].T


def forced(problem: Problem) -> NDArray[np.bool_]:
    """The states with a pick for every item left, where accepting costs nothing."""
    return np.tri(problem.k, problem.items, dtype=bool).T[::-1]
