"""A proved ceiling on the paper's quantile bound (docs/proof.md, lemma 3).

Pick j is made with probability s_j, and by time t with probability A_j = s_j·h(b_j), where

    b_j' = W·(A_{j−1} / s_j − h(b_j)),    b_j(0) = 0,    b_j(1) = 1,    A_0 = 1,

h is convex and rises from 0 to 1, and the bound is the mean of the s_j. At finite n this is Euler's
scheme. Curves above and below b_j enclose s_j, and then A_j for the next pick. Estimates only
guide the search: wrong ones give a higher ceiling, never a false one.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import arb

from worstcase.certify.demand import Demand, each, float_above
from worstcase.certify.polyline import Polyline
from worstcase.certify.verification import Failure
from worstcase.certify.witnesses import CeilingWitness, Floats, Sizes
from worstcase.moved import moved_names
from worstcase.progress import Progress

__getattr__ = moved_names(__name__)  # the search for a witness, which is no part of the checker

# A function of time: its value before each item, or in the limit three Bézier control points for
# each step. A curve b also has its value at the end.
Curve = list[arb]

_ZERO, _HALF, _ONE = arb(0), arb(0.5), arb(1)


class _PartialMean:
    """h between its tangents and its chords. At quantile u, b = 1 − G'/n and W·h = G − u·G'."""

    def __init__(self, demand: Demand, quantiles: Floats, end: float) -> None:
        inside = quantiles[(quantiles > 0) & (quantiles < end)]
        _, wanted, rise = demand.at_each(inside)
        points = _ONE - rise * (1 / demand.items)  # where the tangents touch h
        slopes = each(arb, inside) * (demand.items / demand.most)
        intercepts = wanted * (1 / demand.most) - slopes
        masses = each(arb.lower, points)
        kept, last = [], _ZERO
        for a, mass in enumerate(masses):
            if last < mass < _ONE:
                kept.append(a)
                last = mass
        self._points, self._masses, self._intercepts, self._slopes = (
            np.append(_ZERO, part[kept]) for part in (points, masses, intercepts, slopes)
        )
        # Every tangent is below h, so it does not matter for the proof where one takes over.
        middles = (self._masses[:-1] + self._masses[1:]) * _HALF
        self.tangents = Polyline(middles, self._intercepts, self._slopes)

    @cached_property
    def chords(self) -> Polyline:
        masses = np.append(self._masses, _ONE)
        heights = np.append(each(arb.upper, self._intercepts + self._slopes * self._points), _ONE)
        slopes = np.diff(heights) / np.diff(masses)
        intercepts = heights[:-1] - slopes * masses[:-1]
        return Polyline(masses, np.r_[_ZERO, intercepts, _ONE], np.r_[_ZERO, slopes, _ZERO])

    def above(self, b: arb) -> arb:
        return self.chords.at(b.upper())

    def tangent_near(self, b: arb) -> Callable[[arb], arb]:
        intercept, slope = self.tangents.lines[self.tangents.piece_of(b)]
        return lambda mass: intercept + slope * mass


def _euler(h: _PartialMean, width: arb, made: Curve, share: arb, over: bool) -> Curve:
    """A supersolution at finite n if `over`, or else a subsolution. `made` stands for A_{j−1}."""
    outward, bound = (arb.upper, h.tangents) if over else (arb.lower, h.chords)
    b, curve, per_share, lines, piece_of = _ZERO, [_ZERO], 1 / share, bound.lines, bound.piece_of
    for before in made:
        intercept, slope = lines[piece_of(b)]
        b = outward(b + width * (before * per_share - intercept - slope * b))
        curve.append(b)
    return curve


def _quadratics(h: _PartialMean, widths: list[arb], made: Curve, share: arb, over: bool) -> Curve:
    """The limit's super- or subsolution. Slopes meet the inequality at each control point."""
    outward, furthest = (arb.upper, max) if over else (arb.lower, min)

    def step(start: arb, half: arb, push: Curve, bound: Callable[[arb], arb]) -> tuple[Curve, arb]:
        first = outward(push[0] - bound(start))
        control = start + half * first
        last = outward(2 * (push[1] - bound(control)) - first)
        trial = control + half * last
        last = furthest(last, outward(push[2] - bound(trial)))
        return [start, control, control + half * last], trial

    b, curve, pushes = _ZERO, [], [before / share for before in made]
    for i, width in enumerate(widths):
        half, push = width / 2, pushes[3 * i : 3 * i + 3]
        piece, trial = step(b, half, push, h.tangent_near(b) if over else h.above)
        if not over and not all(point <= _ONE for point in (*piece, trial)):
            piece, _ = step(b, half, push, lambda _: _ONE)  # h is convex only as far as b = 1
        curve += piece
        b = piece[-1]
    return [*curve, b]


class Enclosure:
    """The picks in turn, with `_least` ≤ A_{j−1} ≤ `_most`. Only proofs move the bounds."""

    def __init__(self, sizes: Sizes, times: Floats | None) -> None:
        self._k, self._demand, self._is_limit = sizes.k, Demand(sizes), sizes.n == "inf"
        most, edges = self._demand.most, [] if times is None else times.tolist()
        if sizes.n == "inf":
            self._widths, self._points = [most * (arb(b) - a) for a, b in pairwise(edges)], 3
        else:
            self._widths, self._points = [most / sizes.n] * sizes.n, 1
        self._least = self._most = [_ONE] * (self._points * len(self._widths))
        self.highs: list[float] = []  # of each pick begun: s_j ≤ highs[j − 1]
        self.lows: list[float] = []

    def begin_pick(self, quantiles: Floats) -> None:
        """Go on to the next pick. The one before must have been bounded from below."""
        if self.highs:
            assert self.lows[-1] > 0
            last = len(self.highs) + 1 == self._k  # it needs no bound from below, so 0 will do
            self._least = [_ZERO] * len(self._most) if last else self._least_made()
            self._most = self._most_made()
        self._h = _PartialMean(self._demand, quantiles, math.inf if self._is_limit else 1)
        self.highs.append(min(self.highs, default=1.0))  # no pick is likelier than an earlier one
        self.lows.append(0.0)

    def proves_at_most(self, share: float) -> bool:
        """Whether s_j ≤ share is known, or follows from a supersolution that ends below 1."""
        if share < self.highs[-1] and self._curve(share, over=True)[-1] < 1:
            self.highs[-1] = share
        return share >= self.highs[-1]

    def proves_at_least(self, share: float) -> bool:
        """Whether s_j ≥ share follows from a subsolution that passes 1."""
        if any(b > 1 for b in self._curve(share, over=False)[:: -self._points]):
            self.lows[-1] = share
        return share <= self.lows[-1]

    def ceiling(self, highs: Sequence[float]) -> float:
        """The mean of bounds on the s_j, where the last also bounds those that follow."""
        total = sum(map(arb, highs)) + (self._k - len(highs)) * arb(highs[-1])
        return float_above(total / self._k)

    def _curve(self, share: float, over: bool) -> Curve:
        made = self._most if over else self._least
        if self._is_limit:
            return _quadratics(self._h, self._widths, made, arb(share), over)
        return _euler(self._h, self._widths[0], made, arb(share), over)

    def _most_made(self) -> Curve:
        """A_j ≤ low·h(b⁺) on the steps before b⁺ reaches 1, and A_j ≤ high from then on."""
        curve, low = self._curve(self.lows[-1], over=True)[:-1], arb(self.lows[-1])
        inside = next((i for i, b in enumerate(curve) if not b < _ONE), len(curve))
        above = self._h.above if self._is_limit else self._h.chords.at  # Euler's points are exact
        made = [low * above(b) for b in curve[: inside - inside % self._points]]
        return made + [arb(self.highs[-1])] * (len(curve) - len(made))

    def _least_made(self) -> Curve:
        """A_j ≥ high·h(b⁻). In the limit, the three points of a step must share one tangent."""
        curve, high = self._curve(self.highs[-1], over=False)[:-1], arb(self.highs[-1])
        if not self._is_limit:
            return [high * self._h.tangents.at(b) for b in curve]
        tangents = [self._h.tangent_near(start) for start in curve[::3]]
        return [high * tangents[i // 3](b) for i, b in enumerate(curve)]


def ceiling_failure(sizes: Sizes, witness: CeilingWitness, progress: Progress) -> Failure | None:
    """None if the quantile bound is at most `witness.ceiling`."""
    picks, reason = Enclosure(sizes, witness.times), None
    for j, share in enumerate(witness.shares):
        progress("quantile bound", j, len(witness.shares))
        picks.begin_pick(witness.quantiles[j])
        if not picks.proves_at_most(share):
            reason = f"pick {j + 1} is not shown to be as rare as its share"
            break
        if j < len(witness.shares_below) and not picks.proves_at_least(witness.shares_below[j]):
            reason = f"pick {j + 1} is not shown to be as likely as its share below"
            break
    if reason is None and picks.ceiling(witness.shares) <= witness.ceiling:
        return None
    return Failure(reason or "the mean of the shares is above it", picks.ceiling(picks.highs))
