"""A proved ceiling on the paper's quantile bound (docs/proof.md, lemma 3), used by `compare`.

Pick j is made with probability s_j, and by time t with probability A_j = s_j·h(b_j), where

    b_j' = W·(A_{j−1} / s_j − h(b_j)),    b_j(0) = 0,    b_j(1) = 1,    A_0 = 1,

h is convex and rises from 0 to 1, and the bound is the mean of the s_j. At finite n this is Euler's
scheme. Curves above and below b_j enclose s_j, and then A_j for the next pick. Estimates only
guide the search: wrong ones give a higher ceiling, never a false one.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from flint import arb

from worstcase.certify.claim import Floats, Sizes, check_sizes, require
from worstcase.certify.demand import Demand, working_precision
from worstcase.progress import Progress, silent

Piece = tuple[arb, ...]  # a curve on one step: its value, or three Bézier control points
Bound = Callable[[arb], arb]


class _Spend:
    """h between its tangents and its chords. At quantile u, b = 1 − G'/n and W·h = G − u·G'."""

    def __init__(self, demand: Demand, quantiles: Floats) -> None:
        self._masses, self._heights, self._tangents = [arb(0)], [arb(0)], [(arb(0), arb(0))]
        for u in quantiles.tolist():
            if not 0 < u < (1 if demand.n else math.inf):
                continue
            wanted, slope = demand.at(u)
            mass = (1 - slope / demand.items).lower()
            if self._masses[-1] < mass < 1:
                self._masses.append(mass)
                self._heights.append(((wanted - u * slope) / demand.most).upper())
                self._tangents.append((wanted / demand.most, arb(u) * demand.items / demand.most))
        self._masses.append(arb(1))
        self._heights.append(arb(1))

    def above(self, b: arb) -> arb:
        masses, heights, x = self._masses, self._heights, b.upper()
        a = bisect_left(masses, x)
        if a in (0, len(masses)):
            return arb(1 if a else 0)
        share = (x - masses[a - 1]) / (masses[a] - masses[a - 1])
        return heights[a - 1] + share * (heights[a] - heights[a - 1])

    def tangent_near(self, b: arb) -> Bound:
        masses, x = self._masses, b.mid()
        a = min(bisect_left(masses, x), len(masses) - 2)
        if a and x - masses[a - 1] < masses[a] - x:
            a -= 1
        at_one, slope = self._tangents[a]
        return lambda mass: at_one - slope * (1 - mass)


class _Pick:
    def __init__(self, spend: _Spend, widths: list[arb], continuous: bool) -> None:
        self.spend, self._widths, self._continuous = spend, widths, continuous

    def curve(self, before: list[Piece], share: float, over: bool) -> Iterator[tuple[Piece, arb]]:
        """Each piece, and its end, of a supersolution if `over`, or else of a subsolution."""
        outward, furthest = (arb.upper, max) if over else (arb.lower, min)

        def quadratic(start: arb, half: arb, push: Piece, h: Bound) -> tuple[Piece, arb]:
            first = outward(push[0] / share - h(start))
            control = start + half * first
            last = outward(2 * (push[1] / share - h(control)) - first)
            trial = control + half * last
            last = furthest(last, outward(push[2] / share - h(trial)))
            return (start, control, control + half * last), trial

        b = arb(0)
        for width, push in zip(self._widths, before, strict=True):
            h = self.spend.tangent_near(b) if over else self.spend.above
            if self._continuous:
                piece, trial = quadratic(b, width / 2, push, h)
                if not over and not all(point <= 1 for point in (*piece, trial)):
                    piece, _ = quadratic(b, width / 2, push, lambda _: arb(1))  # h ends at b = 1
                b = piece[-1]
            else:
                piece, b = (b,), outward(b + width * (push[0] / share - h(b)))
            yield piece, b

    def falls_short(self, most_before: list[Piece], share: float) -> bool:
        """True proves s_j < share."""
        return bool([end for _, end in self.curve(most_before, share, True)][-1] < 1)

    def overshoots(self, least_before: list[Piece], share: float) -> bool:
        """True proves s_j > share."""
        return any(end > 1 for _, end in self.curve(least_before, share, False))

    def most_made(self, most_before: list[Piece], low: float, high: float) -> list[Piece]:
        made, inside = [], True
        for piece, _ in self.curve(most_before, low, True):
            inside = inside and all(b < 1 for b in piece)
            made.append(tuple(low * self.spend.above(b) if inside else arb(high) for b in piece))
        return made

    def least_made(self, least_before: list[Piece], high: float) -> list[Piece]:
        made = []
        for piece, _ in self.curve(least_before, high, False):
            h = self.spend.tangent_near(piece[0])
            made.append(tuple(high * h(b) for b in piece))
        return made


def quantile_ceiling(
    sizes: Sizes,
    shares: Sequence[float],
    quantiles: Floats,
    times: Floats | None = None,
    progress: Progress = silent,
) -> float:
    """An upper bound on the bound, from estimates of each pick's s_j and of its quantiles."""
    check_sizes(sizes)
    with working_precision():
        demand = Demand(sizes)
        if demand.n:
            widths, start, slack = [demand.most / demand.n] * demand.n, (arb(1),), 1e-14
        else:
            edges = [] if times is None else times.tolist()
            require(edges[:1] == [0] and edges[-1] == 1, "times must run from 0 to 1")
            require(all(a <= b for a, b in pairwise(edges)), "times must not fall")
            widths = [demand.most * (arb(b) - a) for a, b in pairwise(edges)]
            start, slack = (arb(1),) * 3, 0.5 / len(widths) ** 2  # type: ignore[assignment]
        least = most = [start] * len(widths)
        high, ceilings = 1.0, []
        for j in range(sizes.k):
            progress("quantile bound", j, sizes.k)
            pick, share = _Pick(_Spend(demand, quantiles[j]), widths, not demand.n), shares[j]
            # No pick is made more often than the one before, so `high` holds until improved on.
            step = slack
            while share + step < high and not pick.falls_short(most, share + step):
                step *= 2
            high = min(high, share + step)
            ceilings.append(high)
            if j + 1 == sizes.k:
                break
            while slack < share and not pick.overshoots(least, share - slack):
                slack *= 2
            if not slack < share:
                break
            least, most = pick.least_made(least, high), pick.most_made(most, share - slack, high)
            slack /= 2
        mean = (sum(map(arb, ceilings)) + (sizes.k - len(ceilings)) * arb(high)) / sizes.k
        rounded = math.nextafter(float(mean.upper()), math.inf)
        return rounded if mean <= rounded else 1.0
