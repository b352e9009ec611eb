"""Solve each half of the equilibrium exactly, and change the order of the states with care.

Under a wide horizon the worst case is nearly constant below its top quantiles, so hundreds of
thresholds crowd together. The equilibrium iteration moves their common level only slowly, and sorts
them anew in every step, which magnifies their errors. A round here does neither.

1. The last thresholds pull the last quantiles apart, which gives each state a target.
2. The new quantiles are the nearest to the targets that the cells allow. This is the proximal step
   of ties.py, repeated with the same targets until the visits have settled.
3. The new thresholds solve a linear system (cell_values.py).

The strength of the pull follows the step rule of Barzilai and Borwein.
"""

import math
from threading import Event
from typing import NamedTuple

import numpy as np

from worstcase.model.beta import quantile_law
from worstcase.model.cells import split_by_mass
from worstcase.model.jit import Floats, Indices, rises
from worstcase.optimise.anderson import Anderson
from worstcase.optimise.bracket import Bracket
from worstcase.optimise.game import Game
from worstcase.optimise.proximal.cell_values import Cells, inner, own_thresholds
from worstcase.optimise.runs import Runs
from worstcase.optimise.ties import falling_fit
from worstcase.progress import Progress

# Under the pull p, a threshold that is lower by 1 / p of the top one asks for twice the quantile.
_FIRST_PULL, _LEAST_PULL, _MOST_PULL = 1e4, 3.0, 1e15
_USUAL_GROWTH, _MOST_GROWTH = 4, 30  # of the pull, where the step rule gives none, and at most
_RETREAT = 10  # the pull is divided by this after the first round, and after one that is undone
_SETBACK = 10  # a round is undone if its policy is worse than the best by so many gaps
_IDLE_ROUNDS = 8  # the search gives up when so many rounds have not halved the gap
_IDLE_STEPS = 8  # the quantiles count as settled when so many steps have not halved their residual
_RESIDUAL_PER_GOAL = 0.05  # a residual of this share of the goal costs the bounds little of it
_ROUGHEST = 1e-4  # the largest residual at which a solve stops, however wide the gap is
_REMEMBERED_STEPS = 4  # by Anderson acceleration
_FEWEST_VISITS = 1e-200  # a state's least weight, so that a tie of unvisited states has a mean


class _Answer(NamedTuple):
    """Two tables over all states. The largest threshold is 1."""

    quantiles: Floats
    thresholds: Floats


def _is_idle(history: list[float], patience: int) -> bool:
    """Whether the last `patience` entries have failed to halve the least one before them."""
    before = history[:-patience]
    return bool(before) and not min(history[-patience:]) < min(before) / 2


class ProximalSearch:
    """Each item must be a run of its own, and the problem must allow a tail."""

    def __init__(self, runs: Runs, bracket: Bracket, progress: Progress, interrupt: Event) -> None:
        self.bracket, self.progress, self.interrupt = bracket, progress, interrupt
        self.runs, self.steps, problem = runs, 0, runs.problem
        self._game, self._law, self._free = Game(runs), quantile_law(problem), runs.free_states()
        self._typical = problem.prophet_picks / problem.prophet_items  # the size of a quantile

    def run(self, quantiles: Floats, thresholds: Floats) -> None:
        """From these rough tables, narrow the bracket until it closes or stops narrowing."""
        answer = start = _Answer(*self._game.normalise(np.stack([quantiles, thresholds])))
        bracket, pull, strongest, best = self.bracket, _FIRST_PULL, _FIRST_PULL, -math.inf
        gaps: list[float] = []
        while not (bracket.closed or _is_idle(gaps, _IDLE_ROUNDS)):
            if not (cells := self._settle(answer.quantiles, *self._targets(answer, pull))):
                return
            score = bracket.offer_policy(self.runs.policy(cells.quantiles))
            setback = score < best - _SETBACK * bracket.gap
            moved = None if setback else self._offer_adversary(cells, answer.thresholds)
            if moved and answer is not start:
                pull = self._next_pull(pull, cells, answer, moved)
            else:
                pull /= _RETREAT
            answer, best = moved or answer, max(best, score)
            pull = min(max(pull, _LEAST_PULL), _MOST_PULL)
            if pull > 2 * strongest:  # thresholds that all but tie part only under a strong pull
                strongest, gaps = pull, []
            gaps.append(bracket.gap)

    @property
    def _allowed(self) -> float:
        """The residual at which a solve may stop. While the gap is wide, a rough one will do."""
        rough = min(0.1 * max(self.bracket.gap, 0.0) ** 1.5, _ROUGHEST)
        return max(_RESIDUAL_PER_GOAL * self.bracket.goal, rough)

    def _targets(self, answer: _Answer, pull: float) -> tuple[Indices, Floats]:
        """The states in their new order, and the ascending quantiles that they are pulled to."""
        quantiles, thresholds = answer.quantiles.ravel(), answer.thresholds.ravel()
        order = self._free[np.argsort(-thresholds[self._free], kind="stable")]
        targets = quantiles[order]
        sizes = np.sort(targets)[1:] + self._typical
        targets[1:] -= pull * np.cumsum(rises(thresholds[order]) * sizes)
        shuffle = np.argsort(targets, kind="stable")
        return order[shuffle], targets[shuffle]

    def _settle(self, start: Floats, order: Indices, targets: Floats) -> Cells | None:
        """The policy nearest to the targets that the cells of its own visits allow.

        None if the search is interrupted, or its arithmetic breaks down.
        """
        table, quantiles = start.copy(), start.ravel()[order]
        anderson, residuals = Anderson(len(order), _REMEMBERED_STEPS), []
        while not self.interrupt.is_set():
            by_state = self._game.visits(table)
            masses = np.append(by_state.ravel()[order], self.runs.forced_total(by_state))
            edges, means = split_by_mass(self._law, masses)
            visits, excess = np.maximum(masses[:-1], _FEWEST_VISITS), means[:-1] - targets
            fitted = falling_fit(excess, visits)
            nearest = np.clip(means[:-1] + (fitted - excess), 0.0, 1.0)
            change = nearest - quantiles
            weights = np.sqrt(visits / visits.sum()) / (nearest + self._typical)
            residuals.append(math.sqrt(inner(change * weights, change * weights)))
            self._count_step()
            if not math.isfinite(residuals[-1]):
                break
            if residuals[-1] <= self._allowed or _is_idle(residuals, _IDLE_STEPS):
                table.ravel()[order] = nearest
                ties = np.append(0, np.cumsum(rises(fitted) != 0))
                return Cells(table, order, visits, edges[:-1], ties)
            anderson.advance(quantiles, change, change, weights, 1.0)
            table.ravel()[order] = np.minimum(quantiles, 1.0, out=quantiles)
        return None

    def _count_step(self) -> None:
        self.steps += 1
        text, done, total = self.bracket.progress()
        self.progress(f"proximal step {self.steps}, {text}", done, total)

    def _offer_adversary(self, cells: Cells, guess: Floats) -> _Answer | None:
        """Offer the distribution of these cells. None if the linear system gives none."""
        runs, order = self.runs, cells.order
        tail, found = own_thresholds(cells, runs.goes_on, guess.ravel()[order], self._allowed)
        falling = np.maximum(falling_fit(cells.shared(found), cells.visits), 0.0)
        if not (np.isfinite(found).all() and 0 < tail < math.inf and falling[0] > 0):
            return None
        values, exceed = np.append(0.0, falling[::-1]), np.append(cells.edges[:0:-1], 0.0)
        self.bracket.offer_adversary(runs.adversary(values, exceed, tail))
        thresholds = np.zeros_like(guess)
        thresholds.ravel()[order] = found / falling[0]
        return _Answer(cells.quantiles, thresholds)

    def _next_pull(self, pull: float, cells: Cells, before: _Answer, after: _Answer) -> float:
        """The last round's move of the quantiles, over the change of thresholds that it caused."""
        quantiles = after.quantiles.ravel()[cells.order]
        move = quantiles - before.quantiles.ravel()[cells.order]
        change = (after.thresholds - before.thresholds).ravel()[cells.order]
        length = inner(cells.visits * move, move / (quantiles + self._typical))
        bend = inner(cells.visits * move, change)
        return min(length / bend, _MOST_GROWTH * pull) if bend > 0 else _USUAL_GROWTH * pull
