"""The default search: the equilibrium iteration while it gains, and then Newton's method.

With a random horizon, proximal rounds come between the two.
"""

import math
from collections.abc import Iterator
from threading import Event

from worstcase.interrupts import deferred_interrupt
from worstcase.model.problem import Problem
from worstcase.optimise.bracket import Bracket
from worstcase.optimise.equilibrium import Iteration
from worstcase.optimise.game import Game
from worstcase.optimise.runs import MAX_LIMIT_STATES, Runs, most_runs
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress

# When the iteration gives up. It stalls when its residual stops halving, and then changes its
# tactics. It is allowed so many stalls:
_STALLS = 2  # with tapering weights, where further tactics seldom help
_STALLS_WITH_EQUAL_WEIGHTS = 6  # the cause is then mostly a tie, which some tactic soon resolves
_STALLS_WITH_A_HORIZON = 0  # proximal rounds follow, and are quicker than any tactic
# Rounding stops Newton's method near the gap `_NEWTONS_REACH`. For a goal about that small, an
# iteration that has come within `_PROMISING_GAP` may try each of its tactics three times.
_NEWTONS_REACH, _PROMISING_GAP, _STALLS_PAST_NEWTON = 1e-11, 1e-5, 18

# What a game on R runs can achieve. Grouping the items into runs widens the gap by about 0.3 / R²,
# so each of these numbers is divided by R² before it is used.
_PLANNED_RUN_GAP = 0.6  # R is chosen to make this the goal, which leaves room for a rough solve
_LARGEST_RUN_GAP = 2.0  # a gap below this may be due to the runs alone, so more runs are tried
_NEARLY_SOLVED = 3.0  # at this residual, the gap is usually below the planned one
_SOLVED = 0.02  # at this residual, further steps on the same runs gain nothing
_SETTLED = 0.2  # a policy whose guarantee moves less than this in four steps is near its best

# How many runs each game has.
_FIRST_RUNS = 48  # the fewest, in the first game
_RUNS_PER_PICK = 4  # also the fewest, so that the gambler seldom picks twice within a run
_GROWTH = 8  # the factor from one game to the next; all earlier games cost a seventh of the last

# How often the witnesses are evaluated, which costs as much as a few steps.
_SMALL_GAME = 1_000  # up to so many states, after every step; such a game also needs no warm start
_STEPS_UNSEEN = 6  # in a larger game, at least once in so many steps
_RESIDUALS_PER_GAP = 100  # and from when the residual is within this factor of the goal


def iterate(problem: Problem, gap: float, method: str, progress: Progress) -> Solution:
    """Bracket the answer to within `gap`. The method "newton" starts cold, without the iteration.

    Ctrl-C returns the best bracket so far.
    """
    bracket, steps = Bracket(problem, gap), 0
    stopped: str | None = None
    with deferred_interrupt() as interrupt:
        no_choice = not problem.is_limit and problem.last_item <= problem.k
        if no_choice or (not problem.is_limit and problem.prophet_items <= problem.l):
            bracket.offer_first_come()
            if bracket.closed or no_choice:
                stopped = "rounding"
        if method == "equilibrium" and not stopped:
            ladder = _Ladder(bracket, progress, interrupt)
            stopped = ladder.climb()
            if problem.terms.arrivals and not stopped:
                stopped = ladder.go_on_by_rounds()
            steps = ladder.steps
            del ladder
        if not stopped and bracket.gap < _NEWTONS_REACH:
            stopped = "rounding"
        if not (stopped or bracket.closed):
            from worstcase.optimise.newton.path import NewtonSearch

            newton = NewtonSearch(bracket, progress, interrupt)
            stopped = newton.run()
            steps += newton.steps
    return bracket.solution(method, steps, "interrupted" if interrupt.is_set() else stopped)


class _Ladder:
    """Runs the iteration on ever more runs, each time from the last answer."""

    def __init__(self, bracket: Bracket, progress: Progress, interrupt: Event) -> None:
        self.bracket, self.progress, self.interrupt = bracket, progress, interrupt
        self.problem, self.steps = bracket.problem, 0
        self.last: Iteration | None = None

    def climb(self) -> str | None:
        """Solve ever finer games. Returns why the search is over, or None if another may help."""
        bracket, problem = self.bracket, self.problem
        count, planned = self._plan()
        while True:
            runs, before = Runs(problem, math.ceil(count)), bracket.gap
            on_the_way = count < planned and not runs.finest
            stalled = self._pass_through(runs) if on_the_way else self._close(runs)
            if bracket.closed or self.interrupt.is_set():
                return "ended"
            if on_the_way and not stalled:
                count *= _GROWTH
                continue
            wide = bracket.gap > _LARGEST_RUN_GAP / runs.count**2
            if wide and (stalled or bracket.gap > 0.9 * before):
                return None
            if runs.finest:
                reached = f"the limit of {MAX_LIMIT_STATES:,} states was reached"
                return reached if problem.is_limit else None
            # Aim a little past the goal, and take no step too small to be worth a new game.
            count *= min(max(1.1 * math.sqrt(bracket.gap / bracket.goal), 1.3), 2 * _GROWTH)

    def go_on_by_rounds(self) -> str | None:
        """Start proximal rounds where the iteration stalled. Returns a reason as `climb` does."""
        from worstcase.optimise.proximal.rounds import ProximalSearch

        assert self.last
        rounds = ProximalSearch(self.last.game.runs, self.bracket, self.progress, self.interrupt)
        tables, self.last = self.last.iterate, None
        rounds.run(*tables)
        self.steps += rounds.steps
        return "ended" if self.bracket.closed or self.interrupt.is_set() else None

    def _plan(self) -> tuple[float, float]:
        """How many runs the first game has, and how many should be enough to meet the goal."""
        problem = self.problem
        fewest = max(_FIRST_RUNS, _RUNS_PER_PICK * max(problem.k, problem.l))
        if problem.is_limit:  # its witnesses are cheap, and each game shows what the next needs
            return fewest, fewest
        count = planned = min(math.sqrt(_PLANNED_RUN_GAP / self.bracket.goal), most_runs(problem))
        while 2 * count >= _GROWTH * fewest and count * problem.k > _SMALL_GAME:
            count /= _GROWTH
        return count, planned

    def _steps(self, runs: Runs) -> Iterator[Iteration]:
        """Yield the iteration on these runs after each of its steps.

        If it stalls too often or is interrupted, it offers its witnesses and ends.
        """
        game, last, self.last = Game(runs), self.last, None
        guess = game.guess_from(last.game, last.iterate) if last else game.first_guess()
        del last
        iteration = self.last = Iteration(game, guess)
        while True:
            iteration.step()
            self.steps += 1
            if not math.isfinite(iteration.residual):
                return
            if iteration.stalls > self._patience(runs) or self.interrupt.is_set():
                iteration.offer(self.bracket)
                return
            yield iteration
            text, done, total = self.bracket.progress(iteration.residual)
            self.progress(f"{runs.rows:,} runs, step {iteration.steps}, {text}", done, total)

    def _pass_through(self, runs: Runs) -> bool:
        """Step until the answer is a good start for more runs. True if it stalls first.

        A witness costs time in proportion to n, so it is offered only if it should meet the goal.
        That happens where a constant or a pure tail is all but the worst case.
        """
        bracket, scale = self.bracket, 1 / runs.count**2
        scores: list[float] = []
        for iteration in self._steps(runs):
            if iteration.steps % 2:  # the guarantee costs almost as much as a step
                scores = [*scores[-2:], iteration.policy_score()]
                if scores[-1] >= bracket.conceded - bracket.goal / 2:
                    iteration.offer(bracket)
            settled = len(scores) > 2 and max(scores) - min(scores) <= _SETTLED * scale
            if bracket.closed or settled or iteration.residual <= _NEARLY_SOLVED * scale:
                return False
        return True

    def _close(self, runs: Runs) -> bool:
        """Step until the bracket closes, or these runs allow no more. True if it stalls first."""
        bracket, scale = self.bracket, 0.0 if runs.each_item else 1 / runs.count**2
        spacing = 1 if runs.rows * self.problem.k <= _SMALL_GAME else _STEPS_UNSEEN
        due_residual = promising = _RESIDUALS_PER_GAP * bracket.goal
        due_step = 2 * spacing - 1  # the first step of a small game, and a late one otherwise
        if not (runs.each_item or self.problem.is_limit):
            # Expanding the runs costs about a step for every ten items in a run.
            spacing = min(2 + self.problem.items // (10 * runs.rows), _STEPS_UNSEEN)
            due_residual, due_step = _NEARLY_SOLVED * scale, _STEPS_UNSEEN + spacing
        for iteration in self._steps(runs):
            solved = iteration.residual <= _SOLVED * scale
            if solved or iteration.residual <= due_residual or iteration.steps >= due_step:
                iteration.offer(bracket)
                if solved or bracket.closed:
                    return False
                # The gap is roughly in proportion to the residual: look again when it should do.
                due_residual = iteration.residual * bracket.goal / bracket.gap
                if runs.each_item:  # a lucky step may do sooner, and looking is cheap
                    due_residual = max(due_residual, min(iteration.residual / 2, promising))
                due_step = iteration.steps + spacing
        return True

    def _patience(self, runs: Runs) -> int:
        """How many stalls the iteration is allowed on these runs."""
        gap = self.bracket.gap
        if not runs.finest and gap <= _LARGEST_RUN_GAP / runs.count**2:
            return _STALLS  # more runs will do more
        if self.bracket.goal < 10 * _NEWTONS_REACH and gap < _PROMISING_GAP:
            return _STALLS_PAST_NEWTON
        if self.problem.terms.arrivals:
            return _STALLS_WITH_A_HORIZON
        return _STALLS_WITH_EQUAL_WEIGHTS if min(self.problem.rank_weights) == 1 else _STALLS
