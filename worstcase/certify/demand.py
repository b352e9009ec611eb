"""The prophet's demand G(u) = Σ_s w_s P(B ≥ s) in ball arithmetic, with w_s = p_s / p_1.

B counts those of her m items that lie in the top-u quantile, so it is Bin(m, u); in the limit it is
Poisson. Only its first ℓ probabilities are needed.
"""

import math
from collections.abc import Callable
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_poly, fmpz
from numpy.typing import NDArray

from worstcase.certify.parts import parts_of
from worstcase.certify.precision import PRECISION
from worstcase.certify.witnesses import Floats, Sizes
from worstcase.moved import moved_names

__getattr__ = moved_names(__name__)

_EXACT_MISS = 2.0 ** (53 - PRECISION)  # below it 1 − u is rounded, and a power would magnify that
_BATCH = 10_000  # balls at a time, so that memory stays small and Ctrl-C is heard
_ONE = arb(1)

Balls = NDArray[np.object_]
"""An array of balls. NumPy only loops over them, and Arb does the arithmetic."""


def each(function: Callable[[Any], arb], array: Floats | Balls) -> Balls:
    return np.frompyfunc(function, 1, 1)(array)


def batches(indices: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    return [indices[start : start + _BATCH] for start in range(0, len(indices), _BATCH)]


def float_above(ball: arb) -> float:
    """A binary64 number, or infinity, that is at least everything in the ball."""
    near = float(ball.upper())
    return next((x for x in (near, math.nextafter(near, math.inf)) if ball <= x), math.inf)


class DemandAt(NamedTuple):
    """Balls that hold G and G' at each of some quantiles."""

    quantiles: Floats
    wanted: Balls
    rise: Balls


class Demand:
    """G for any problem.

    Attributes:
        most: W, the prophet's number of picks.
        items: G'(0), her mean number of items; in the limit, as a multiple of the gambler's.
        full: the largest value of G. It is W, unless too few items may arrive.
        corners: the quantiles at which G has no derivative. Most prophets have none.
    """

    def __init__(self, sizes: Sizes) -> None:
        l, shares = sizes.l, sizes.weights or (1.0,) * sizes.l
        weights = [arb(p) / shares[0] for p in shares]
        unmet = list(accumulate(reversed(weights)))[::-1]  # entry t is w_{t+1} + … + w_ℓ
        self.most = self.full = unmet[0]
        self.items, self._other = arb(sizes.prophet_items), None
        self.corners: tuple[float, ...] = ()
        for part in parts_of(sizes):
            if prophet := part.prophet(sizes, weights, unmet):
                self._other, self.items, self.full, self.corners = prophet
        m = self._m = None if sizes.n == "inf" else int(sizes.prophet_items)
        self._exponent = fmpz((m or 1) - 1)  # Arb's quickest kind of exponent
        self._slope_at_one = self.items * weights[-1] if m == l else arb(0)
        self._tiny = 2.0**-64 / sizes.prophet_items

        def series(terms: list[arb], fewer: int) -> arb_poly:
            if m is None:
                return arb_poly([term / math.factorial(t) for t, term in enumerate(terms)])
            return arb_poly([term * math.comb(m - fewer, t) for t, term in enumerate(terms)])

        self._unmet, self._slope = series(unmet, 0), series(weights, 1) * self.items

    def at(self, u: float) -> tuple[arb, arb]:
        """Balls that hold G(u) and G'(u)."""
        if self._other:
            return self._other(u)
        point = arb(u)
        if u < self._tiny:
            # Here the sums would cancel. Both G / (mu) and G' / m lie between 1 − mu and 1.
            slope = self.items * arb(1, 2.0**-63)
            return point * slope, slope
        if self._m is None:
            mean = point * self.items
            none = (-mean).exp()
            return self.most - none * self._unmet(mean), none * self._slope(mean)
        if u == 1:
            return self.most, self._slope_at_one
        miss = _ONE - point
        odds, none = point / miss, miss**self._exponent
        if u < _EXACT_MISS:
            none = (self._exponent * (-point).log1p()).exp()
        return self.most - none * miss * self._unmet(odds), none * self._slope(odds)

    def at_each(self, quantiles: Floats) -> DemandAt:
        """`at` for many quantiles. Where no special case arises, this is a third quicker."""
        plain = (quantiles >= 2.0**-64) & (quantiles < 1) & bool(self._m and not self._other)
        wanted, rise = np.empty((2, len(quantiles)), dtype=object)
        wanted[~plain], rise[~plain] = np.frompyfunc(self.at, 1, 2)(quantiles[~plain])
        for part in batches(np.flatnonzero(plain)):
            points = each(arb, quantiles[part])
            misses = _ONE - points
            odds, none = points / misses, misses**self._exponent
            wanted[part] = self.most - none * misses * each(self._unmet, odds)
            rise[part] = none * each(self._slope, odds)
        return DemandAt(quantiles, wanted, rise)
