"""The prophet's demand when the number of items N is random (docs/proof.md, "A random horizon").

G(u) = W − Σ_t unmet[t]·P(exactly t of the N items lie in the top-u quantile). With f(x) = E x^N,
that probability is u^t·f^(t)(1 − u) / t!.

So G is a polynomial of degree n, too slow to sum at each of k·n points. It is expanded once about
each anchor that is needed, and the short series serves for all the points near that anchor. A long
horizon would need too many anchors, so it is first thinned to a short one for each octave of u.
"""

import math
from collections.abc import Sequence
from itertools import accumulate, count

from flint import arb, arb_mat, arb_poly

_TERMS = 30  # of each series; what they leave out is below 1 / 30! = 4e-33
_LONGEST_UNTHINNED = 2000  # up to this n, thinning would cost more than it saves
_SHORTFALL_BITS = 128  # a thinned count is dropped only if ℓ items are missed less often than 2⁻¹²⁸
_BLOCK = 64  # coefficients that Arb composes at once


def chances_of_arriving(horizon: Sequence[float]) -> list[arb]:
    """P(N ≥ t), for t from 1 to n. Past the largest count it is exactly 0."""
    at_least = list(accumulate(map(arb, reversed(horizon))))[::-1]
    return [mass / at_least[0] for mass in at_least]


class _Series:
    """G about one anchor, by Taylor's theorem with |G^(d)| ≤ (2n)^d."""

    def __init__(self, anchor: arb, derivatives: list[arb], unmet: Sequence[arb], n: int) -> None:
        """Entry d of `derivatives` is f^(d)(1 − anchor) / d!."""
        series, u_to_the_t = arb_poly([unmet[0]]), arb_poly([1])
        for t, missed in enumerate(unmet):
            terms = [derivatives[t + d] * (math.comb(t + d, t) * (-1) ** d) for d in range(_TERMS)]
            series -= (u_to_the_t * arb_poly(terms)).truncate(_TERMS) * missed
            u_to_the_t = (u_to_the_t * arb_poly([anchor, 1])).truncate(_TERMS)
        if anchor == 0:
            series[0] = 0  # G(0), without the rounding that would swamp a tiny u
        self._anchor, self._value, self._slope = anchor, series, series.derivative()
        self._rest = arb(0, 1) * (2 * n) ** _TERMS / math.factorial(_TERMS - 1)

    def at(self, u: float) -> tuple[arb, arb]:
        offset = u - self._anchor
        rest = self._rest * offset ** (_TERMS - 1)
        return self._value(offset) + rest * offset / _TERMS, self._slope(offset) + rest


class _ShortHorizon:
    """G for the chances of 0, 1, …, n items. If they sum to less than 1, the rest gets all of W."""

    def __init__(self, chances: list[arb], unmet: Sequence[arb]) -> None:
        self._n, self._unmet = len(chances) - 1, unmet
        self._anchors = 1 << self._n.bit_length()  # a power of two, so that each anchor is exact
        self._series: dict[int, _Series] = {}
        # Row d holds the coefficients of f^(d) / d!.
        self._derivatives = arb_mat(_TERMS + len(unmet), self._n + 1)
        derivative = arb_poly(chances)
        for d in range(self._derivatives.nrows()):
            for power, coefficient in enumerate(derivative.coeffs()):
                self._derivatives[d, power] = coefficient
            derivative = derivative.derivative() * (arb(1) / (d + 1))

    def at(self, u: float) -> tuple[arb, arb]:
        nearest = round(u * self._anchors)
        if nearest not in self._series:
            anchor = arb(nearest) / self._anchors
            powers = accumulate([1 - anchor] * self._n, arb.__mul__, initial=arb(1))
            derivatives = (self._derivatives * arb_mat(self._n + 1, 1, powers)).entries()
            self._series[nearest] = _Series(anchor, derivatives, self._unmet, self._n)
        return self._series[nearest].at(u)


class _LongHorizon:
    """G from the number M of items in the top 2⁻ⁱ quantile, where u ≤ 2⁻ⁱ ≤ 2u.

    Each of those lies in the top-u quantile with probability 2ⁱ·u, so G(u) is the demand of the
    horizon M at 2ⁱ·u. That is at least ½, so a large M all but surely fills the ℓ picks.
    """

    def __init__(self, chances: list[arb], unmet: Sequence[arb]) -> None:
        self._n, self._unmet, l = len(chances) - 1, unmet, len(unmet)
        self._blocks = [arb_poly(chances[i : i + _BLOCK]) for i in range(0, len(chances), _BLOCK)]
        self._largest = next(
            m for m in count(l) if sum(math.comb(m, t) for t in range(l)) << _SHORTFALL_BITS <= 2**m
        )
        # Dropping the larger M moves G by at most ℓ, and its slope in 2ⁱ·u by at most n, times
        # the chance that fewer than ℓ of them are in the top-u quantile.
        self._dropped = arb(0, 2.0**-_SHORTFALL_BITS) * max(self._n, l)
        self._octaves: dict[int, _ShortHorizon] = {}
        self._near_zero = _Series(arb(0), self._composed(1, 1, _TERMS + l), unmet, self._n)

    def at(self, u: float) -> tuple[arb, arb]:
        if 2 * self._n * u <= 1:
            return self._near_zero.at(u)
        scale = 1 << max(-math.frexp(u)[1], 0)  # 2ⁱ
        if scale not in self._octaves:
            kept = arb(1) / scale  # E x^M = f(1 − kept + kept·x)
            chances = self._composed(1 - kept, kept, self._largest + 1)
            self._octaves[scale] = _ShortHorizon(chances, self._unmet)
        value, slope = self._octaves[scale].at(u * scale)
        return value + self._dropped, (slope + self._dropped) * scale

    def _composed(self, start: arb | int, step: arb | int, terms: int) -> list[arb]:
        """The first coefficients of f(start + step·x). Blocks of f are joined two at a time."""
        line = arb_poly([start, step])
        parts, power = [block(line) for block in self._blocks], line**_BLOCK
        while len(parts) > 1:
            pairs = zip(parts[::2], [*parts[1::2], arb_poly()], strict=False)
            parts = [(low + power * high).truncate(terms) for low, high in pairs]
            power = (power * power).truncate(terms)
        return [parts[0][c] for c in range(terms)]


def horizon_demand(horizon: Sequence[float], unmet: Sequence[arb]) -> _ShortHorizon | _LongHorizon:
    """For the chances of 1, …, n items, with unmet[t] = w_{t+1} + … + w_ℓ. `at` gives G and G'."""
    total = sum(map(arb, horizon))
    kind = _ShortHorizon if len(horizon) <= _LONGEST_UNTHINNED else _LongHorizon
    return kind([chance / total for chance in (0.0, *horizon)], unmet)
