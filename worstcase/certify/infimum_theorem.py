"""The theorem that sets CR(n) against its limit at every n ≥ n₀ (docs/infimum.md).

`start` is the problem at n = n₀, so n₀ ≥ max(k, ℓ) always holds.
"""

import math
from fractions import Fraction
from typing import Literal

from flint import arb

from worstcase.certify.demand import Demand, float_above
from worstcase.certify.precision import working_precision
from worstcase.certify.witnesses import Sizes

Test = Literal["a", "b", "c"]
TESTS: tuple[Test, ...] = ("b", "a", "c")  # (b) comes first, as it needs no bound on the limit


def hypothesis_failure(start: Sizes, test: Test) -> str | None:
    """Why this test cannot be used at this n₀, or None if it can. All is in whole numbers."""
    k, l, n = start.k, start.l, int(start.n)
    hypotheses = {
        "a": {"n₀ >= l + 2": n >= l + 2},
        "b": {
            "k > l": k > l,
            "4(2n₀ - k)(k - l) >= (l + 2)^2": 4 * (2 * n - k) * (k - l) >= (l + 2) ** 2,
        },
        "c": {
            "equal weights": len(set(start.weights or ())) <= 1,
            "k < l": k < l,
            "2n₀ - k >= 2l + 4": 2 * n - k >= 2 * l + 4,
        },
    }
    unmet = [text for text, holds in hypotheses[test].items() if not holds]
    return f"test ({test}) does not hold at n₀ = {n}: it needs {unmet[0]}" if unmet else None


def level(start: Sizes, test: Test) -> float:
    """The test's level r, rounded down: CR(n) ≥ min(CR(∞), r) at every n ≥ n₀.

    It is 0, which says nothing, if a hypothesis of the test fails.
    """
    if hypothesis_failure(start, test):
        return 0.0
    if test == "b":
        return math.inf
    with working_precision():
        return -float_above(-(_level_a(start) if test == "a" else _level_c(start)))


def _level_a(start: Sizes) -> arb:
    k, l, n, most = start.k, start.l, int(start.n), Demand(start).most
    eta = arb((l + 2) * (3 * l + 4)) / (24 * (n - l - 1))
    return most / (most.max(arb(k)) + 2 * eta)


def _level_c(start: Sizes) -> arb:
    k, l, n = start.k, start.l, int(start.n)
    rate = (l + 2 + arb((l + 2) ** 2 + 4 * (l - k) * (2 * n - k)).sqrt()) / 2
    at_most_l = (-rate).exp() * sum(rate**count / math.factorial(count) for count in range(l + 1))
    return 1 / (1 + rate**2 * at_most_l / (l - k))


def cap_failure(start: Sizes, cap: float) -> str | None:
    """Why the bound with this cap u₀ cannot be used at this n₀, or None if it can."""
    l, n = start.l, int(start.n)
    if not n > l:
        return f"the theorem needs n₀ > l, but n₀ = {n}"
    if not 0 < cap < 1:
        return f"the cap must lie strictly between 0 and 1, not at {cap}"
    top_rate = Fraction(cap) / (1 - Fraction(cap) / 2)
    if not (n - Fraction(l, 2)) * top_rate >= l + 2:
        return f"the cap {cap} is too small for the theorem at n₀ = {n}"
    return None


def deficit(start: Sizes, cap: float, limit_upper: float) -> float:
    """The bound with a cap: CR(n) ≥ CR(∞) − max(deficit, 0) at every n ≥ n₀.

    It is rounded up, and means nothing unless `cap_failure` is None.
    """
    k, l, n = start.k, start.l, int(start.n)
    with working_precision():
        demand, u = Demand(start), arb(cap)
        most, taken = demand.most, demand.at(cap)[0]
        theta, x = arb(limit_upper) * k / most, u / (1 - u / 2)
        eta = (l + 2) * (3 * l + 4) / (24 * (n - arb(l) / 2) * (1 - x / 2))
        spare = k * (4 - x) / 8 - theta * (most.max(arb(k)) / 2 + eta + (most - taken) / u)
        return float_above(-most / k * spare * u / taken)
