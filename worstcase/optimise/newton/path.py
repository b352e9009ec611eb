"""Follow the barrier's minimum as the tolerance falls, with ever more boxes and runs."""

import math
from threading import Event

import numpy as np

from worstcase.model.jit import Floats
from worstcase.model.objective import least_between
from worstcase.optimise.bracket import Bracket
from worstcase.optimise.newton.barrier import Barrier, ScoredPolicy
from worstcase.optimise.newton.boxes import Boxes, first_knots
from worstcase.optimise.proximal.rounds import ProximalSearch
from worstcase.optimise.runs import MAX_LIMIT_STATES, Runs
from worstcase.progress import Progress

_FIRST_TOLERANCE = 0.01  # in units of the ratio; from equal heights, a few steps reach it
_SHRINK = 4  # the tolerance is divided by this, as halving a box cuts its shortfall about fourfold
_HALVE, _QUARTER = 1, 10  # a box is cut in two, or in four, if it falls so many tolerances short
_RESOLVED = 2  # a shortfall of more tolerances than this calls for more boxes
_RUN_GAP = 0.1  # R runs widen the gap by at least about this over R²
_WORTH_EVALUATING = 3  # the witnesses are offered once the smooth game is within so many goals
_WORTH_KEEPING = 1e-8  # and at every stage below this gap, where rounding might end the search
# With a random horizon, proximal rounds start from the answer once its gap is below the first of
# these numbers, and again whenever it has fallen by the second.
_FIRST_ROUNDS, _BETWEEN_ROUNDS = 5e-6, 10
# The limits below end a search that rounding has stopped. None is near on the benchmark's family.
_STEPS_PER_STAGE = 30
_FAILED_STAGES = 4
_LEAST_TOLERANCE = 0.01  # as a share of the goal
_WORK, _PASSES = 6e9, 30_000  # states visited: a minute's worth, or so many passes over them all


class NewtonSearch:
    def __init__(self, bracket: Bracket, progress: Progress, interrupt: Event) -> None:
        self.bracket, self.progress, self.interrupt = bracket, progress, interrupt
        self.problem, self.steps = bracket.problem, 0
        self._smooth_gap = 1.0
        self._rounds_due = _FIRST_ROUNDS if self.problem.terms.arrivals else 0.0
        boxes = Boxes(self.problem, first_knots(self.problem))
        # With fewer runs than the largest rate, the midpoint rule would not keep V convex.
        rate = boxes.knots[-1] * self.problem.gambler_items
        runs = Runs(self.problem, math.ceil(max(rate, 2 * self.problem.k)))
        self.barrier = Barrier(boxes, runs, _FIRST_TOLERANCE * self.problem.k)

    def run(self) -> str:
        """Narrow the bracket, and return why the search ended, in case it is still open."""
        barrier, bracket, k = self.barrier, self.bracket, self.problem.k
        failures = 0
        while True:
            centred = self._centre()
            failures += centred is None
            policy = centred or barrier.best_reply()
            shortfall, inside = self._shortfalls(policy)
            self._smooth_gap = barrier.tolerance * (1 + shortfall) / k
            resolved, runs = shortfall <= _RESOLVED, barrier.runs.count
            near = self._smooth_gap < _WORTH_EVALUATING * bracket.goal
            too_fine = barrier.tolerance < _LEAST_TOLERANCE * bracket.goal * k
            stuck = too_fine or failures > _FAILED_STAGES
            # A search that goes on to fail should still leave the best that it passed.
            if near or stuck or self._exhausted or (resolved and self._smooth_gap < _WORTH_KEEPING):
                gap = self._offer(policy.quantiles)
                if stuck or self._exhausted or bracket.closed:
                    return "Newton's method can get no closer"
                if near and centred and gap > 2 * self._smooth_gap:  # the runs cost most of it
                    if barrier.runs.finest and self.problem.is_limit:
                        return f"the limit of {MAX_LIMIT_STATES:,} states was reached"
                    runs *= 2
            if resolved and self._smooth_gap < self._rounds_due:
                self._try_proximal_rounds(policy.quantiles)
                if bracket.closed:
                    return "ended"
            del centred, policy
            if resolved and runs == barrier.runs.count:
                self._shrink_tolerance()
            self._refine(inside, max(runs, math.ceil(math.sqrt(_RUN_GAP * k / barrier.tolerance))))

    def _shortfalls(self, policy: ScoredPolicy) -> tuple[float, Floats]:
        """In tolerances: the policy's worst shortfall, and what splitting each box would mend."""
        barrier = self.barrier
        level = barrier.value - barrier.tolerance
        knots = barrier.boxes.knots
        least = least_between(self.problem, policy.quantiles, policy.visits, knots, level)
        inside = np.minimum(level, policy.scores[1:]) - least
        return (level - least.min()) / barrier.tolerance, inside / barrier.tolerance

    @property
    def _exhausted(self) -> bool:
        allowed = max(_WORK, _PASSES * self.barrier.reply.box.size)
        return self.interrupt.is_set() or self.barrier.work > allowed

    def _centre(self) -> ScoredPolicy | None:
        for _ in range(_STEPS_PER_STAGE):
            policy = self.barrier.step()
            self.steps += 1
            text, done, total = self.bracket.progress(self._smooth_gap)
            boxes = len(self.barrier.boxes.widths)
            self.progress(f"Newton on {boxes:,} boxes, step {self.steps}, {text}", done, total)
            if policy or self._exhausted:
                return policy
        return None

    def _shrink_tolerance(self) -> None:
        """Lower the tolerance, but not far past what the goal needs: small ones are costly."""
        barrier, needed = self.barrier, self.bracket.goal * self.problem.k / (1 + _RESOLVED)
        smaller = barrier.tolerance / _SHRINK
        barrier.tolerance = max(smaller, needed) if barrier.tolerance > 1.5 * needed else smaller

    def _refine(self, shortfalls: Floats, runs: int) -> None:
        barrier = self.barrier
        parts = np.select([shortfalls > _QUARTER, shortfalls > _HALVE], [4, 2], 1)
        if parts.max() > 1:
            barrier.split(parts)
        if runs > barrier.runs.count and not barrier.runs.finest:
            barrier.use_runs(Runs(self.problem, runs))

    def _try_proximal_rounds(self, quantiles: Floats) -> None:
        """With a random horizon, they mostly finish far sooner than the last stages would."""
        rounds = ProximalSearch(self.barrier.runs, self.bracket, self.progress, self.interrupt)
        rounds.run(quantiles, self.barrier.reply.thresholds)
        self.steps += rounds.steps
        self._rounds_due = self._smooth_gap / _BETWEEN_ROUNDS

    def _offer(self, quantiles: Floats) -> float:
        """Hand over both witnesses, and return the gap between their own scores."""
        barrier, runs = self.barrier, self.barrier.runs
        thresholds, quantiles = barrier.reply.thresholds.copy(), quantiles.copy()
        runs.settle(thresholds, 0.0)
        runs.settle(quantiles, 1.0)
        values, exceed, tail, rare = barrier.boxes.balayage(barrier.heights, thresholds)
        conceded = self.bracket.offer_adversary(runs.adversary(values, exceed, tail), rare)
        return conceded - self.bracket.offer_policy(runs.policy(quantiles))
