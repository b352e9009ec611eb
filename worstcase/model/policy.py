"""Quantile policies: the gambler's witness, and what each guarantees on every distribution.

State s is visited with probability x_s and accepts the top-q_s quantile, so the policy collects
C(u) = Σ x_s min(q_s, u) items of the top-u quantile. Every distribution is a mixture of such
layers, so the guarantee is the infimum of C / G, scaled to means per pick.
"""

import math
from dataclasses import dataclass

import numpy as np

from worstcase.errors import InputError
from worstcase.model.beta import RATE_CEILING, Law, law_at, quantile_law
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats, add, frozen, kernel, sums_from_end
from worstcase.model.problem import Problem

NEGLIGIBLE = 1e-290  # smaller probabilities are dropped: subnormal arithmetic is very slow


@dataclass(frozen=True, eq=False, repr=False)
class Policy:
    """With j picks left, accept item t + 1 if it is in the top `accept[t, j − 1]` quantile."""

    accept: Floats

    def __post_init__(self) -> None:
        accept = frozen(self.accept)
        if accept.ndim != 2 or not accept.size:
            raise InputError("accept must have one row per item and one column per pick")
        if not (accept.min() >= 0 and accept.max() <= 1):
            raise InputError("accept must hold probabilities between 0 and 1")
        object.__setattr__(self, "accept", accept)

    def visits(self) -> Floats:
        """The probability of each state."""
        return forward_pass(self.accept)

    def __repr__(self) -> str:
        return f"Policy({self.accept.shape[0]:,} items, {self.accept.shape[1]} picks)"


@kernel
def forward_pass(accept: Floats) -> Floats:
    items, picks = accept.shape
    visits = np.empty((items, picks))
    chance, lost = np.zeros(picks), np.zeros(picks)
    chance[-1] = 1.0
    for t in range(items):
        arriving = 0.0
        for j in range(picks - 1, -1, -1):
            here, q = chance[j], accept[t, j]
            visits[t, j] = here
            if q < 0.25:
                chance[j], lost[j] = add(here, lost[j], arriving - here * q)
            else:  # a subtraction would cancel the digits of what stays
                chance[j], lost[j] = here * (1 - q) + arriving, 0.0
            if chance[j] < NEGLIGIBLE:
                chance[j] = lost[j] = 0.0
            arriving = here * q
    return visits


@kernel
def _least_on_piece(
    law: Law, base: float, slope: float, low: float, high: float, u: float
) -> float:
    """The minimum of (base + slope·u) / E min(Q, u), known to lie inside (low, high)."""
    least = math.inf
    for _ in range(100):
        if not low < u < high:
            u = 0.5 * (low + high)
        _, above, moment, _, density, _ = law_at(law, u)
        collected, wanted = base + slope * u, moment + u * above
        least = collected / wanted
        rise = slope * moment - base * above  # has the sign of the ratio's derivative
        # The demand lies under its tangent, which bounds how far the ratio can still fall.
        if abs(rise) * (high - low) <= 2e-16 * collected * (moment + low * above):
            break
        if rise > 0:
            high = u
        else:
            low = u
        step = rise / (collected * density)
        if abs(step) <= 1e-15 * u:
            break
        u -= step
    return least


@kernel
def _least_ratio(law: Law, kinks: Floats, visits: Floats) -> float:
    """The infimum over u > 0 of C(u) / E min(Q, u), for ascending positive kinks."""
    slopes = sums_from_end(visits)
    least = slopes[0]  # u → 0, and so the whole first piece
    base = lost = low = low_moment = 0.0
    low_above = 1.0
    for a in range(len(kinks) + 1):
        high = kinks[a] if a < len(kinks) else RATE_CEILING if law.n == math.inf else 1.0
        if high > low:
            slope = slopes[a]
            _, above, moment, _, _, _ = law_at(law, high)
            least = min(least, (base + slope * high) / (moment + high * above))
            falls, rises = base * low_above - slope * low_moment, slope * moment - base * above
            if falls > 0 and rises > 0:
                # The ratio is above its value against the tangent at `high`.
                floor = (base + slope * low) / (moment + low * above)
                if floor < least:
                    guess = low + (high - low) * falls / (falls + rises)
                    least = min(least, _least_on_piece(law, base, slope, low, high, guess))
            low, low_above, low_moment = high, above, moment
        if a < len(kinks):
            base, lost = add(base, lost, visits[a] * high)
    return least


def layer_guarantee(problem: Problem, quantiles: Floats, visits: Floats) -> float:
    """The guarantee of states with these quantiles (rates, in the limit) and visits."""
    # Column by column the quantiles are nearly sorted already, which a stable sort exploits.
    used = ((quantiles > 0) & (visits > 0)).T
    kinks = quantiles.T[used]
    order = np.argsort(kinks, kind="stable")
    kinks = kinks[order]
    least = _least_ratio(quantile_law(problem), kinks, visits.T[used][order])
    return least * problem.prophet_picks / problem.k / (1 if problem.is_limit else problem.n)


def _check_shape(problem: Problem, policy: Policy) -> None:
    if policy.accept.shape != (problem.items, problem.k):
        raise InputError(f"{policy!r} does not fit {problem}")


def guarantee(problem: Problem, policy: Policy) -> float:
    """The policy's worst ratio over all distributions: a lower bound on CR, up to rounding."""
    _check_shape(problem, policy)
    return layer_guarantee(problem, policy.accept, policy.visits())


def policy_value(problem: Problem, policy: Policy, distribution: Distribution) -> float:
    """The policy's expected mean per pick on one distribution."""
    _check_shape(problem, policy)
    return float((policy.visits() * distribution.reward(policy.accept)).sum() / problem.k)
