"""One threshold for all items, with a random tie-break.

Accepting the top-q quantile makes A(q) = E min(Bin(n, q), k) picks of mean R(q) / q. As q / A(q)
is convex and R concave, the value has one peak in q, and the worst ratio is A(ℓ/n) / k.
"""

import math
from dataclasses import dataclass

import numpy as np

from worstcase.display import Summary
from worstcase.errors import InputError
from worstcase.model.arguments import Size, Weights
from worstcase.model.beta import law_at, quantile_law
from worstcase.model.distribution import (
    Distribution,
    HasDistribution,
    distribution_of,
    surplus_table,
)
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem, problem_of
from worstcase.model.prophet import demand, prophet_value


def _picks_made(problem: Problem, quantile: float) -> float:
    # The gambler makes as many picks as a prophet with k of them would.
    return float(demand(problem.first_come, quantile))


def static_bound(
    k: Problem | Size, l: Size | None = None, n: Size | None = None, *, weights: Weights = None
) -> float:
    """The worst ratio of a gambler who must use one threshold for all items.

    Args:
        k: the gambler's picks, or a whole `Problem`.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items, or `math.inf` for the limit.
        weights: the prophet's weights by rank; equal by default.

    Returns:
        E min(Bin(n, l/n), k) / k; with weights, 1 / p_1 stands for l.

    Raises:
        InputError: if the problem is not valid, or has a range.

    Examples:
        >>> round(static_bound(k=1, n="inf"), 6)
        0.632121
    """
    problem = problem_of(k, l=l, n=n, weights=weights)
    problem.require_ordinary("static_bound", "its formula is for the ratio over all laws")
    quantile = problem.prophet_picks / (1 if problem.is_limit else problem.n)
    return _picks_made(problem, quantile) / problem.k


def static_hard_instance(
    k: Problem | Size, l: Size | None = None, n: Size | None = None
) -> Distribution:
    """Build the paper's F*, on which one threshold does as badly as it can for large n.

    Args:
        k: the gambler's picks, or a whole `Problem`.
        l: the prophet's picks; `k` by default.
        n: the number of items.

    Returns:
        The value 1, or a large one with probability 1/n².

    Raises:
        InputError: if the problem is not valid, has weights or a range, or n is too small.

    Examples:
        >>> static_hard_instance(k=1, n=10).probabilities.tolist()
        [0.99, 0.01]
    """
    from scipy.stats import poisson

    problem = problem_of(k, l=l, n=n)
    if problem.weights or not problem.is_ordinary:
        raise InputError("F* is defined for equal weights, and for the ratio over all laws")
    k, l, n = problem.k, problem.l, problem.items
    prize = n * l**2 / k * poisson.cdf(k - 1, l) / poisson.sf(k, l)
    if not 1 < prize < math.inf:
        raise InputError(f"F* needs its rare value n·W above 1, but it is {prize:.3g}: raise n")
    return Distribution(np.array([1.0, prize]), np.array([1 / n**2, 0.0]))


@dataclass(frozen=True, repr=False)
class StaticThreshold(Summary):
    """Accept above `threshold`, and at it with probability `tie_break`: the top `quantile`.

    `value` is the gambler's mean per pick, and `ratio` sets it against the prophet's.

    Examples:
        >>> best = best_static_threshold(Problem(k=1, n=2), Distribution.from_atoms([0, 1]))
        >>> best.quantile, best.policy
        (0.5, Policy(2 items, 1 picks))
    """

    problem: Problem
    quantile: float
    threshold: float
    tie_break: float
    value: float  # mean per pick
    ratio: float

    @property
    def policy(self) -> Policy:
        """The same rule as a table of quantiles."""
        return Policy(np.full((self.problem.items, self.problem.k), self.quantile))

    def title(self) -> str:
        return f"Best static threshold for {self.problem}"

    def lines(self) -> list[tuple[str, str]]:
        return [
            ("threshold", f"{self.threshold:.10g}, accepted with probability {self.tie_break:.6g}"),
            ("value", f"{self.value:.10g} per pick"),
            ("ratio", f"{self.ratio:.10f}"),
        ]


def best_static_threshold(
    problem: Problem, distribution: Distribution | HasDistribution
) -> StaticThreshold:
    """Find the best single threshold for all items, on one distribution.

    Args:
        problem: the sizes, with a finite n.
        distribution: a `Distribution`, or the result of `export`.

    Returns:
        The threshold, the probability of accepting a value equal to it, and what they achieve.

    Raises:
        InputError: if n is infinite, or the number of items is random.

    Examples:
        >>> best = best_static_threshold(Problem(k=1, n=2), Distribution.from_atoms([0, 1]))
        >>> round(best.value, 6)
        0.75
    """
    distribution = distribution_of(distribution)
    if not problem.first_come.with_n(problem.items).is_ordinary:  # its value may have many peaks
        raise InputError("the search for the best single threshold needs a fixed number of items")
    law = quantile_law(problem.first_come)
    values, rising_exceed = distribution.values, -distribution.exceed
    intercepts = distribution.tail + surplus_table(values, distribution.exceed)

    def rises(q: float) -> bool:
        """The sign of the value's derivative, on which we bisect."""
        atom = np.searchsorted(rising_exceed, -q)
        at = law_at(law, q)
        return bool(values[atom] * q * q * at.above >= intercepts[atom] * at.moment_below)

    def value(q: float) -> float:
        return _picks_made(problem, q) * float(distribution.reward(q)) / q / problem.k

    low, high = 1e-150, 1.0
    while low < (middle := math.sqrt(low) * math.sqrt(high)) < high:
        low, high = (middle, high) if rises(middle) else (low, middle)
    # The peak is often a kink: land on it exactly, so that no tie-break is left over by rounding.
    kinks = np.append(1.0, distribution.exceed)
    nearest = float(kinks[np.argmin(np.abs(kinks - low))])
    best = nearest if abs(nearest - low) <= 1e-12 * low else low
    threshold, tie_break = map(float, distribution.threshold(best))
    mean = value(best)
    ratio = mean / prophet_value(problem, distribution)
    return StaticThreshold(problem, best, threshold, tie_break, mean, ratio)
