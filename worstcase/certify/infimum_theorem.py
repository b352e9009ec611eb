"""The inequality that sets CR(n) against its limit at every n ≥ N (docs/infimum.md).

`start` is the problem at n = N, and `cap` is the theorem's u₀.
"""

from fractions import Fraction

from flint import arb

from worstcase.certify.demand import Demand, float_above
from worstcase.certify.precision import working_precision
from worstcase.certify.witnesses import Sizes


def cap_failure(start: Sizes, cap: float) -> str | None:
    """None if the theorem's hypotheses hold. N ≥ k holds in any problem."""
    l, n = start.l, int(start.n)
    if not n > l:
        return f"the theorem needs N > l, but N = {n}"
    if not 0 < cap < 1:
        return f"the cap must lie strictly between 0 and 1, not at {cap}"
    top_rate = Fraction(cap) / (1 - Fraction(cap) / 2)
    if not (n - Fraction(l, 2)) * top_rate >= l + 2:
        return f"the cap {cap} is too small for the theorem at N = {n}"
    return None


def deficit(start: Sizes, cap: float, limit_upper: float) -> float:
    """−(W/k)·spare·u₀/G_N(u₀), rounded up. It means nothing unless `cap_failure` is None.

    If it is at most 0, then CR(n) ≥ CR(∞) at every n ≥ N. Otherwise CR(n) ≥ CR(∞) − deficit.
    """
    k, l, n = start.k, start.l, int(start.n)
    with working_precision():
        demand, u = Demand(start), arb(cap)
        most, taken = demand.most, demand.at(cap)[0]
        theta, x = arb(limit_upper) * k / most, u / (1 - u / 2)
        eta = (l + 2) * (3 * l + 4) / (24 * (n - arb(l) / 2) * (1 - x / 2))
        spare = k * (4 - x) / 8 - theta * (most.max(arb(k)) / 2 + eta + (most - taken) / u)
        return float_above(-most / k * spare * u / taken)
