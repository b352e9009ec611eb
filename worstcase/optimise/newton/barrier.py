"""Primal-dual Newton steps on V(h) + costs·h − μ Σ log h, subject to sizes·h = 1.

At the minimum, the best reply scores at least `value − tolerance` on the mean of every box, where
the tolerance is μ times the number of heights. Scores here are k times those of a `Bracket`.
"""

from typing import NamedTuple

import numpy as np

from worstcase.model.jit import Floats, Indices
from worstcase.optimise.newton.boxes import Boxes
from worstcase.optimise.newton.direction import dot, newton_direction
from worstcase.optimise.newton.reply import best_reply, empty_reply, foreseen_reply
from worstcase.optimise.runs import Runs

# A stage ends when no box scores more than so many tolerances below the value. At the exact minimum
# that number is 1, and coming closer to it gains nothing.
_CENTRED = 1.5
_TO_BOUNDARY = 0.99  # a step takes a height or a slack at most this share of the way to 0
_SLACK_DRIFT = 1e3  # a slack stays within this factor of μ / h, as convergence proofs need
# What conjugate gradients may leave in a box: so many tolerances, and so much of its own slack. A
# larger residual would pass for a shortfall, and boxes would be split without end.
_RESIDUAL_TOLERANCES, _RESIDUAL_SLACKS = 0.2, 0.3
_LONGEST_SOLVE = 2e8  # states visited for one direction: a few seconds, so that Ctrl-C is heard
_PRODUCTS = 50, 5000  # the least and the greatest cap on Hessian products for one direction
_FORESEEN = 0.1  # tolerances; a step that gains less is short enough to be taken to first order
_FLATTER = 0.5  # a step ends where the slope has lost this much of its size
_TRIALS = 12  # of step lengths, each of which cuts their interval by a fifth or more


class ScoredPolicy(NamedTuple):
    """A policy, and its mean score on each box."""

    quantiles: Floats
    visits: Floats
    scores: Floats


class Barrier:
    def __init__(self, boxes: Boxes, runs: Runs, tolerance: float) -> None:
        self.boxes, self.tolerance, self.work = boxes, tolerance, 0
        self.heights = 1 / (len(boxes.sizes) * boxes.sizes)
        self._slacks = tolerance * boxes.sizes
        self.use_runs(runs)

    @property
    def value(self) -> float:
        """The best reply's score against the smooth adversary."""
        return dot(self._gradient, self.heights)

    def use_runs(self, runs: Runs) -> None:
        boxes, self.runs = self.boxes, runs
        self.reply = empty_reply(runs, boxes.has_tail, boxes.knots)
        self._move_to(self.heights)

    def split(self, parts: Indices) -> None:
        """Cut the boxes into so many parts each, which leaves the adversary as it is."""
        self.boxes, parent = self.boxes.split(parts)
        shares = np.append(1, parts)[parent]
        self._slacks = self._slacks[parent] * shares
        self.reply = self.reply._replace(knots=self.boxes.knots)
        self._move_to(self.heights[parent] / shares)

    def best_reply(self) -> ScoredPolicy:
        return ScoredPolicy(
            self.reply.quantiles, self.reply.visits, self._gradient / self.boxes.sizes
        )

    def step(self) -> ScoredPolicy | None:
        """One Newton step. Returns a policy once one shows that the minimum is near."""
        heights, sizes, tolerance = self.heights, self.boxes.sizes, self.tolerance
        pull, value = tolerance / len(heights) / heights, self.value
        slacks = np.clip(self._slacks, pull / _SLACK_DRIFT, pull * _SLACK_DRIFT)
        descent = pull - self._gradient + (value - tolerance) * sizes
        own_slacks = np.minimum(slacks, pull)
        allowed = _RESIDUAL_TOLERANCES * tolerance * sizes + _RESIDUAL_SLACKS * own_slacks
        most = int(np.clip(_LONGEST_SOLVE / self._size, *_PRODUCTS))
        change, products = newton_direction(
            self.reply, slacks / heights, sizes, descent, allowed, most
        )
        self.work += products * self._size

        gain, foreseen = dot(descent, change), None
        if gain < _FORESEEN * tolerance:
            scores = (foreseen_reply(self.reply, change) + self.boxes.costs) / sizes
            if scores.min() >= value - _CENTRED * tolerance:
                reply = self.reply
                foreseen = ScoredPolicy(reply.quantiles.copy(), reply.visits.copy(), scores)
        self._search_line(change, gain)
        slack_change = pull - slacks - slacks / heights * change
        self._slacks = slacks + _longest_step(slacks, slack_change) * slack_change
        best = self.best_reply()
        return best if best.scores.min() >= self.value - _CENTRED * tolerance else foreseen

    def _search_line(self, change: Floats, gain: float) -> None:
        """Step along `change`, judging by slopes: near the minimum, values differ by rounding."""
        start, barrier = self.heights, self.tolerance / len(self.heights)
        level = (self.value - self.tolerance) * self.boxes.sizes
        length = _longest_step(start, change)
        short, short_slope, long, long_slope = 0.0, -gain, length, 0.0
        for trial in range(_TRIALS):
            self._move_to(start + length * change)
            slope = dot(self._gradient - level - barrier / self.heights, change)
            if gain <= 0 or (abs(slope) if trial else slope) <= _FLATTER * gain:
                return
            if slope > 0:
                long, long_slope = length, slope
            else:
                short, short_slope = length, slope
            secant = short_slope / (short_slope - long_slope)
            length = short + (long - short) * min(max(secant, 0.2), 0.8)

    def _move_to(self, heights: Floats) -> None:
        self.heights = heights / dot(heights, self.boxes.sizes)
        self._gradient = best_reply(self.reply, self.heights) + self.boxes.costs
        self.work += self._size

    @property
    def _size(self) -> int:
        """The cost of one pass, in states. A box takes as long as about three."""
        return self.reply.box.size + 3 * len(self.heights)


def _longest_step(point: Floats, change: Floats) -> float:
    return _TO_BOUNDARY / max(float((-change / point).max()), _TO_BOUNDARY)
