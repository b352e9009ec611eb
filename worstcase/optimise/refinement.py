"""The third method: solve the cell LP, halve the cells in which R bends, and repeat.

Only a few of the states × cells rows are tight, so rows are added when they are found violated.
"""

from threading import Event

import numpy as np
from numpy.typing import NDArray

from worstcase.errors import InputError
from worstcase.interrupts import deferred_interrupt
from worstcase.model.cell_lp import CellProgram, envelope, equal_mass_edges
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats
from worstcase.model.problem import Problem
from worstcase.optimise.bracket import Bracket
from worstcase.optimise.highs import HighsModel, SolverFailure
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress, silent

MAX_LP_STATES = 2000
_FIRST_CELLS = 8  # refinement finds the rest, and the first LP has every row
_MAX_ROUNDS = 40  # each halves a cell, so binary64 has nothing to give beyond these
_PATIENCE = 5  # rounds in which the gap should halve
_VIOLATION = 1e-11  # a tenth of the tolerance of HiGHS; rows violated by less are not added


def lp_search(problem: Problem, gap: float, progress: Progress = silent) -> Solution:
    """Bracket the answer by the LP alone. Ctrl-C returns the best bracket so far."""
    if problem.is_limit or problem.k * problem.n > MAX_LP_STATES:
        raise InputError(
            f"the LP is limited to k·n ≤ {MAX_LP_STATES:,}, and {problem} is past that; "
            "use the default, --method equilibrium"
        )
    bracket = Bracket(problem, gap)
    bracket.offer_first_come()
    with deferred_interrupt() as interrupt:
        rounds, stopped = _refine(bracket, progress, interrupt)
    return bracket.solution("lp", rounds, "interrupted" if interrupt.is_set() else stopped)


def _refine(bracket: Bracket, progress: Progress, interrupt: Event) -> tuple[int, str]:
    """Narrow the bracket; return the number of rounds, and why they ended if it is still open."""
    problem = bracket.problem
    program = CellProgram(problem, equal_mass_edges(problem, _FIRST_CELLS))
    lines = None
    gaps: list[float] = []
    for rounds in range(_MAX_ROUNDS):
        if bracket.closed or interrupt.is_set():
            return rounds, "ended"
        text, done, total = bracket.progress()
        progress(f"LP on {program.cells:,} cells, {text}", done, total)
        try:
            model, columns, duals = _solve_lazily(program, lines, interrupt)
        except SolverFailure as failure:
            return rounds, str(failure)
        lines = program.lines(columns)
        # On a range, the worst that the LP sees may be the constant LOW.
        adversary = envelope(*lines) if np.any(lines) else Distribution.from_atoms([1])
        best_reply = adversary.exceed_at(lines[1])
        upper = bracket.offer_adversary(adversary)
        lower = bracket.offer_policy(program.policy(model.states, model.cells, duals, best_reply))
        gaps.append(min([upper - lower, *gaps]))
        edges = _finer_edges(program, adversary, bracket.goal)
        stalled = len(gaps) > _PATIENCE and gaps[-1] > 0.5 * gaps[-1 - _PATIENCE]
        if stalled or len(edges) == len(program.edges):
            break
        program = CellProgram(problem, edges)
    return rounds + 1, "the LP's tolerances allow no more"


def _solve_lazily(
    program: CellProgram, lines: tuple[Floats, Floats] | None, interrupt: Event
) -> tuple[HighsModel, Floats, Floats]:
    model = HighsModel(program)
    present = np.zeros((program.states, program.cells), dtype=bool)

    def bounds(lines: tuple[Floats, Floats]) -> Floats:
        return program.problem.prophet_items * (
            lines[0][:, None] + lines[1][:, None] * program.means
        )

    if lines is None:
        wanted = ~present
    else:
        heights = bounds(lines)
        wanted = _least(heights - heights.min(axis=0), 4)
        wanted[:, 0] = True
    while True:
        model.add_rows(*np.nonzero(wanted))
        present |= wanted
        columns, duals = model.solve()
        slack = bounds(program.lines(columns)) - columns[program.states :]
        slack[present] = np.inf
        wanted = _least(slack, 2) & (slack < -_VIOLATION)
        if not wanted.any() or interrupt.is_set():
            return model, columns, duals


def _least(table: Floats, count: int) -> NDArray[np.bool_]:
    """Marks the `count` least entries of every row and of every column."""
    marked = np.zeros(table.shape, dtype=bool)
    for axis in (0, 1):
        few = min(count, table.shape[axis])
        lowest = np.argpartition(table, few - 1, axis=axis).take(np.arange(few), axis=axis)
        np.put_along_axis(marked, lowest, True, axis=axis)
    return marked


def _finer_edges(program: CellProgram, adversary: Distribution, goal: float) -> Floats:
    """Split at its mean each cell in which R, taken at the mean, overstates the prophet's value."""
    edges, means, masses = program.edges, program.means[1:], program.masses[1:]
    at_edges, at_means = adversary.reward(edges), adversary.reward(means)
    at_edges[0] = adversary.tail
    chords = np.interp(means, edges, at_edges)
    losses = masses * (at_means - chords) / (masses * at_means).sum()
    worth_splitting = losses > min(max(goal / len(losses), 1e-2 * losses.max()), 0.5 * losses.max())
    return np.union1d(edges, means[worth_splitting])
