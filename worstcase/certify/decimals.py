"""From a bound on binary64 numbers to one on the decimals that they are nearest to.

docs/simplify.md gives the argument. A *slack* s says that the decimals change the gambler's mean,
the prophet's mean and their ratio by a factor within 1 ± s, where that could weaken the bound.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from worstcase.certify.witnesses import Sizes

# For the numbers of a distribution, and of the problem itself. Each is within a factor 1 ± 2⁻⁵³ of
# its neighbour, and fewer than 16 such factors enter a ratio.
SLACK = Fraction(1, 2**48)


def policy_slack(
    sizes: Sizes, starts: Sequence[Decimal], quantiles: Sequence[Sequence[Decimal]]
) -> Fraction:
    """For windows that begin at these items or times. It bounds how much less likely a path is."""
    end = 1 if sizes.n == "inf" else sizes.n + 1
    edges = [*map(Fraction, starts), Fraction(end)]
    shorter = passing = Fraction(0)
    for (start, stop), row in zip(pairwise(edges), quantiles, strict=True):
        length, near_length = stop - start, _nearest(stop) - _nearest(start)
        pairs = [(q, _nearest(q)) for q in map(Fraction, row)]
        shorter = max(shorter, 1 - length / near_length)
        if sizes.n == "inf":
            passing += max(max(q * length - near * near_length for q, near in pairs), Fraction(0))
        else:
            passing += length * max((q - near) / (1 - near) if q > near else 0 for q, near in pairs)
    return SLACK + sizes.k * (Fraction(1, 2**53) + shorter) + passing


def _nearest(number: Fraction) -> Fraction:
    return Fraction(float(number))


def widened(sizes: Sizes, side: str, bound: float, slack: Fraction) -> float:
    """The "lower" or "upper" bound that holds for the decimals, if `bound` holds in binary64."""
    # Neither side's mean per pick exceeds HIGH.
    room = slack * Fraction(sizes.range[1] if sizes.regret and sizes.range else bound)
    if side == "lower":
        return max(math.nextafter(float(Fraction(bound) - room), -math.inf), 0.0)
    return math.nextafter(float(Fraction(bound) + room), math.inf)
