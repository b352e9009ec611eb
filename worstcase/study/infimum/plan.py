"""How far the finite cases must go, and what covers every n past them (docs/infimum.md)."""

import math
from bisect import bisect_left
from typing import NamedTuple

from worstcase.certify.infimum_statement import Family
from worstcase.certify.infimum_theorem import TESTS, Test, cap_failure, deficit, level

_DEFAULT_WORK = 20_000_000  # the largest k·n₀² that is settled unasked
_DEFAULT_UP_TO = 1000  # where that is too much


class Plan(NamedTuple):
    """With neither a test nor a cap, lemma 5 covers the n past `up_to`."""

    up_to: int
    up_to_needed: int | None  # the least `up_to` that settles; None if it is past the limits
    beyond: float  # a lower bound on CR(n) at every n past `up_to`
    test: Test | None = None
    cap: float | None = None

    @property
    def settles(self) -> bool:
        """Whether every n past `up_to` lies above the limit."""
        return self.up_to_needed is not None and self.up_to_needed <= self.up_to


def best_test(family: Family, up_to: int) -> tuple[Test, float]:
    """The test with the highest level past `up_to`, and that level."""
    levels = {test: level(family.start(up_to), test) for test in TESTS}
    return max(levels.items(), key=lambda found: found[1])


def least_up_to(family: Family, limit: float) -> int | None:
    """The least `up_to` past which the level of some test reaches `limit`; None if too far."""
    if family.k == 1:
        return 0
    tried = range(family.largest_up_to + 1)
    least = bisect_left(tried, True, key=lambda up_to: best_test(family, up_to)[1] >= limit)
    return least if least in tried else None


def best_cap(family: Family, up_to: int, limit: float) -> float | None:
    """The cap with the least deficit past `up_to`. None if no cap fits."""
    from scipy.optimize import minimize_scalar

    start = family.start(up_to)
    least = (family.l + 2) / (int(start.n) + 1)  # the hypothesis on x₀, in terms of u₀
    if least >= 1:
        return None
    found = minimize_scalar(
        lambda log_cap: deficit(start, math.exp(log_cap), limit),
        bounds=(math.log(least), 0),
        method="bounded",
    )
    cap = math.exp(found.x)
    return None if cap_failure(start, cap) else cap


def _default_up_to(family: Family, lower: float, needed: int | None) -> int:
    """As far as settles it, or else as far as carries the limit's `lower` to every n."""
    for up_to in (needed, least_up_to(family, lower)):
        if up_to is None:
            continue
        if up_to <= _DEFAULT_UP_TO or family.k * (up_to + 1) ** 2 <= _DEFAULT_WORK:
            return up_to
    return _DEFAULT_UP_TO


def plan_for(family: Family, lower: float, upper: float, up_to: int | None) -> Plan:
    """From the limit's bracket, and the user's `up_to` if there is one."""
    if family.k == 1:
        return Plan(0, 0, lower)
    needed = least_up_to(family, upper)
    if up_to is None:
        up_to = _default_up_to(family, lower, needed)
    if needed is not None and needed <= up_to:
        return Plan(up_to, needed, lower, best_test(family, needed)[0])
    test, reached = best_test(family, up_to)
    plans = [
        Plan(up_to, needed, family.beyond(up_to, lower)),
        Plan(up_to, needed, min(lower, reached), test),
    ]
    # A cap settles nothing that test (a) does not. Short of that, it often gives the best bound.
    if cap := best_cap(family, up_to, upper):
        beyond = family.beyond_by_theorem(up_to, cap, lower, upper)
        plans.append(Plan(up_to, needed, beyond, cap=cap))
    return max(plans, key=lambda plan: plan.beyond)
