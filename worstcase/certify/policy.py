"""The policy's side: it collects C(u) ≥ θ·G(u) − β at every quantile u (docs/proof.md, lemma 1).

An Arb comparison is True only when it is certain, so every test states the inequality it needs.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.typing import NDArray

from worstcase.certify.demand import Balls, Demand, DemandAt, batches, each
from worstcase.certify.verification import Failure
from worstcase.certify.visits import visits_of
from worstcase.certify.witnesses import Floats, PolicyWitness, Sizes
from worstcase.progress import Progress

_MOVES = 200  # of the tangent at one bound; every third halves an interval of binary64 numbers
_RETREATS = 300  # from the claimed bound on one piece; each leaves a fifth more room than the last


class _Pieces(NamedTuple):
    """From each `low` to its `high`, C(u) = base + slope·u."""

    low: Floats
    high: Floats
    base: Balls
    slope: Balls


def _pieces(
    quantiles: Floats, visits: Balls, all_visits: arb, progress: Progress
) -> Iterator[_Pieces]:
    """Those between neighbouring quantiles, from 0 upwards, a batch at a time."""
    low, base, slope = 0.0, arb(0), all_visits
    for done, states in enumerate(parts := batches(np.argsort(quantiles, kind="stable"))):
        progress("policy", done, len(parts))
        ends = np.append(low, quantiles[states])
        bases = np.add.accumulate(np.append(base, visits[states] * ends[1:]))
        slopes = np.subtract.accumulate(np.append(slope, visits[states]))
        wide = np.flatnonzero(ends[1:] > ends[:-1])
        yield _Pieces(ends[wide], ends[wide + 1], bases[wide], slopes[wide])
        low, base, slope = ends[-1], bases[-1], slopes[-1]


def _extrapolated(touched: tuple[float, ...], rise: float) -> float:
    """Where G' is about `rise`, from three pairs (G'(u), u). NaN if they do not tell."""
    a, at_a, b, at_b, c, at_c = touched
    if b == c:
        return math.nan
    step = (at_c - at_b) / (c - b)
    bend = (step - (at_b - at_a) / (b - a)) / (c - a) if b != a != c else 0.0
    return at_c + (rise - c) * (step + (rise - b) * bend)


class _Tangent:
    """`base + slope·u` lies above θ·G(u) − β everywhere, with the θ and β that `bound` needs.

    G is concave, so any tangent of it will do. Where to put it, and how far to retreat from a bound
    that fails, is floating-point guesswork; only the comparisons of balls are believed.
    """

    def __init__(self, sizes: Sizes, demand: Demand, bound: float, picks: arb) -> None:
        """`picks` is the expected number of picks made: on a range, each collects LOW."""
        self._sizes, self._demand, self._picks = sizes, demand, picks
        self._low, high = map(arb, sizes.range or (0, 1))
        self._span = high - self._low
        self._point = self.weakest = 0.0
        self._touched: tuple[float, ...] = (float(self._demand.items), 0.0) * 3
        self._tangent = arb(0), self._demand.items  # of G: its height at 0, and its slope
        self._aim_at(bound)

    def _aim_at(self, bound: float) -> None:
        k, regret, self.bound = self._sizes.k, self._sizes.regret, bound
        self._theta = arb(1 if regret else bound) * k / self._demand.most
        self._steepness = float(self._theta) or math.inf
        if regret:
            self._beta = (arb(bound) * k - (k - self._picks) * self._low) / self._span
        else:
            self._beta = (self._picks - arb(bound) * k) * self._low / self._span
        self._place(*self._tangent)

    def _place(self, height: arb, slope: arb) -> None:
        self._tangent = height, slope
        self.base, self.slope = self._theta * height - self._beta, self._theta * slope

    def lies_under(self, base: arb, slope: arb, u: float) -> bool:
        return base - self.base >= (self.slope - slope) * u

    def settles(self, pieces: _Pieces, hints: DemandAt) -> NDArray[np.bool_]:
        """The pieces that lie above the tangent at the next of these falling quantiles."""
        if not len(hints.quantiles):
            return np.zeros(len(pieces.low), dtype=bool)
        below = hints.quantiles[::-1].searchsorted(pieces.low)
        next_up = np.maximum(len(hints.quantiles) - 1 - below, 0)
        points, wanted, rise = (part[next_up] for part in hints)
        room = pieces.base - (wanted - rise * points) * self._theta + self._beta
        excess = rise * self._theta - pieces.slope
        return (room >= excess * pieces.low) & (room >= excess * pieces.high)

    def fit_under(self, base: arb, slope: arb, low: float, high: float) -> bool:
        """Move, and retreat if need be, until under base + slope·u at both ends of [low, high]."""
        # From 0, a ratio with no floor under the values is least at 0.
        furthest = high if low or self._sizes.regret or self._low > 0 else low
        for retreat in range(_RETREATS):
            left, right = low, furthest
            for move in range(_MOVES):
                self._move(slope, left, right, halve=move % 3 == 2)
                room, excess = base - self.base, self.slope - slope
                if room >= excess * low and room >= excess * high:
                    return True
                if left == right or not self.lies_under(base, slope, self._point):
                    break
                left, right = (self._point, right) if self.slope > slope else (left, self._point)
            failing = (u for u in (self._point, high) if not self.lies_under(base, slope, u))
            if not self._retreat(base, slope, next(failing, low), retreat):
                break
        return False

    def fit_under_constant(self, base: arb) -> bool:
        """Retreat until under `base`, which is C past its last kink. There G may be full."""
        self._place(self._demand.full, arb(0))
        for retreat in range(_RETREATS):
            if base >= self.base:
                return True
            if not self._retreat(base, arb(0), 1.0, retreat):
                break
            self.weakest = math.inf
        return False

    def _move(self, slope: arb, left: float, right: float, halve: bool) -> None:
        """Towards the point where the two lines are parallel, or else to the middle."""
        guess = math.nan if halve else _extrapolated(self._touched, float(slope) / self._steepness)
        point = min(right, max(left, guess)) if math.isfinite(guess) else 0.5 * left + 0.5 * right
        height, rise = self._demand.at(point)
        self._point, self._touched = point, (*self._touched[2:], float(rise), point)
        self._place(height - rise * point, rise)

    def _retreat(self, base: arb, slope: arb, u: float, times: int) -> bool:
        """Weaken `bound`, never the reverse, to what holds at u. False if nothing is left."""
        gambler = (self._low * self._picks + self._span * (base + slope * u)) / self._sizes.k
        wanted = self._tangent[0] + self._tangent[1] * u
        prophet = self._low + self._span * wanted / self._demand.most
        room, self.weakest = 1 + 1e-15 * 1.2**times, u
        if self._sizes.regret:
            bound = max(self.bound, float(prophet - gambler), math.ulp(0)) * room
        else:
            bound = min(self.bound, float(gambler / prophet)) / room
        self._aim_at(bound)
        return 0 < bound < math.inf


def policy_failure(
    sizes: Sizes,
    demand: Demand,
    policy: PolicyWitness,
    bound: float,
    hints: DemandAt,
    progress: Progress,
    as_it_stands: bool = False,
) -> Failure | None:
    """None if the policy's ratio is at least `bound`, or its regret at most that.

    Its spare picks go to the last items, unless it is judged `as_it_stands` at a finite n. `hints`
    are the layers on which it may be weakest. They only spare the search for tangents.
    """
    if bound <= 0 and not sizes.regret:
        return None
    quantiles, visits = visits_of(sizes, policy, progress)
    if sizes.n == "inf":
        visits = each(arb.lower, visits)  # or a huge rate would magnify their radii
    for corner in demand.corners:  # no one tangent serves both sides of it, so a piece ends there
        quantiles, visits = np.append(quantiles, corner), np.append(visits, arb(0))
    collected = visits @ quantiles  # C past the last quantile
    picks = collected if as_it_stands and sizes.range and sizes.n != "inf" else arb(sizes.k)
    tangent = _Tangent(sizes, demand, bound, picks)
    nothing = Failure("the policy proves no bound at all")
    zero, all_visits = arb(0), visits.sum()  # C at 0, and its slope there
    if not (
        tangent.lies_under(zero, all_visits, 0.0) or tangent.fit_under(zero, all_visits, 0.0, 0.0)
    ):
        return nothing
    reached = 0.0  # the tangent lies under C here
    for pieces in _pieces(quantiles, visits, all_visits, progress):
        doubtful = ~tangent.settles(pieces, hints)
        rest = (part[doubtful].tolist() for part in pieces)
        for low, high, base, slope in zip(*rest, strict=True):
            fits = low == reached and tangent.lies_under(base, slope, high)
            if not (fits or tangent.fit_under(base, slope, low, high)):
                return nothing
            reached = high
    if not tangent.fit_under_constant(collected):
        return nothing
    if tangent.bound == bound:
        return None
    u = tangent.weakest
    where = "on a constant distribution" if u == math.inf else f"near the quantile {u:.6g}"
    return Failure(f"the policy collects too little {where}", tangent.bound)
