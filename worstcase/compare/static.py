"""One threshold for all items, with a random tie-break.

Accepting the top-q quantile makes A(q) = E min(Bin(n, q), k) picks of mean R(q) / q. As q / A(q)
is convex and R concave, the value has one peak in q, and the worst ratio is A(ℓ/n) / k.
"""

import math
from dataclasses import dataclass

import numpy as np

from worstcase.display import Summary
from worstcase.errors import InputError
from worstcase.model.beta import law_at, quantile_law
from worstcase.model.distribution import Distribution, surplus_table
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem, Size, Weights
from worstcase.model.prophet import demand, prophet_value


def _picks_made(problem: Problem, quantile: float) -> float:
    # The gambler makes as many picks as a prophet with k of them would.
    return float(demand(Problem(problem.k, problem.k, problem.n), quantile))


def static_bound(
    k: Size, l: Size | None = None, n: Size | None = None, *, weights: Weights = None
) -> float:
    """The worst-case ratio of the best static threshold, at finite n or at `math.inf`."""
    problem = Problem(k, l, n, weights)
    quantile = problem.prophet_picks / (1 if problem.is_limit else problem.n)
    return _picks_made(problem, quantile) / problem.k


def static_hard_instance(k: Size, l: Size | None = None, n: Size | None = None) -> Distribution:
    """The paper's F*: 1, or n·W with probability 1/n². Its static ratio tends to the limit's."""
    from scipy.stats import poisson

    problem = Problem(k, l, n)
    k, l, n = problem.k, problem.l, problem.items
    prize = n * l**2 / k * poisson.cdf(k - 1, l) / poisson.sf(k, l)
    if not 1 < prize < math.inf:
        raise InputError(f"F* needs its rare value n·W above 1, but it is {prize:.3g}: raise n")
    return Distribution(np.array([1.0, prize]), np.array([1 / n**2, 0.0]))


@dataclass(frozen=True, repr=False)
class StaticThreshold(Summary):
    """Accept above `threshold`, and at it with probability `tie_break`: the top `quantile`."""

    problem: Problem
    quantile: float
    threshold: float
    tie_break: float
    value: float  # mean per pick
    ratio: float

    @property
    def policy(self) -> Policy:
        return Policy(np.full((self.problem.items, self.problem.k), self.quantile))

    def title(self) -> str:
        return f"Best static threshold for {self.problem}"

    def lines(self) -> list[tuple[str, str]]:
        return [
            ("threshold", f"{self.threshold:.10g}, accepted with probability {self.tie_break:.6g}"),
            ("value", f"{self.value:.10g} per pick"),
            ("ratio", f"{self.ratio:.10f}"),
        ]


def best_static_threshold(problem: Problem, distribution: Distribution) -> StaticThreshold:
    """Bisect on the sign of the value's derivative in q."""
    law = quantile_law(Problem(problem.k, problem.k, problem.items))
    values, rising_exceed = distribution.values, -distribution.exceed
    intercepts = distribution.tail + surplus_table(values, distribution.exceed)

    def rises(q: float) -> bool:
        atom = np.searchsorted(rising_exceed, -q)
        _, above, moment, _, _, _ = law_at(law, q)
        return bool(values[atom] * q * q * above >= intercepts[atom] * moment)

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
