"""Time, cut into runs: items that share their quantiles, or time slots of the limit.

Neighbouring items behave almost alike, so R runs cost only O(1/R²) of the ratio, whatever n is.
The searches work on tables with one row for each run, and expand them only to offer a witness.
"""

import numpy as np

from worstcase.model.distribution import Distribution, Intensity, distinct_atoms
from worstcase.model.jit import Floats, Indices, rises
from worstcase.model.poisson import MAX_SLOT_ARRIVALS, RatePolicy, graded_times
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.model.programme import chances_to_go_on

MAX_LIMIT_STATES = 4_000_000
_PROOF_STEPS_PER_SLOT = 4  # with so many, the limit's upper bound gives away little of the gap
_ATOMS_PER_RUN = 2  # thinning the distribution to so few costs a small part of the gap


def most_runs(problem: Problem) -> int:
    """The largest number of runs: one for each item that can come, or the limit's most slots."""
    return MAX_LIMIT_STATES // problem.k if problem.is_limit else problem.last_item


class Runs:
    """About `count` runs, shorter near the end, where thresholds fall fastest.

    At a finite n, the first and last k items are runs of their own. Only among those are there
    states that cannot be reached, or that must accept.
    """

    def __init__(self, problem: Problem, count: int) -> None:
        self.problem, k, most = problem, problem.k, most_runs(problem)
        self._corner = 0 if problem.is_limit else k
        # In the first and in the last rows of a table: which states are out of reach, or forced.
        self._forced = np.tri(self._corner, k, dtype=bool)[:, ::-1]
        self._unreachable = ~self._forced
        if problem.is_limit:
            self.count = min(count, most)
            self.edges = graded_times(self.count)
        elif 2 * count >= most or problem.terms.arrivals:  # the items can end at any one
            self.count, self.edges = most, np.arange(most + 1.0)
        else:
            single = np.arange(k + 1.0)
            edges = (most * graded_times(count)).round(), single, most - single
            self.count, self.edges = count, np.unique(np.concatenate(edges))
        self.finest = self.count == most
        self.each_item = self.finest and not problem.is_limit
        self.durations = rises(self.edges)
        self.rows = len(self.durations)
        is_random = problem.terms.arrivals
        self.goes_on = chances_to_go_on(problem)[:most] if is_random else np.ones(self.rows)
        # A run takes the thresholds of its middle. From there to the next run is its lead.
        self.leads = (self.durations - (0 if problem.is_limit else 1)) / 2

    def free_rows(self, picks_left: int) -> slice:
        """The rows in which a state with so many picks can be reached, and has a choice."""
        return slice(self._corner - picks_left, -picks_left) if self._corner else slice(None)

    def free_states(self) -> Indices:
        """The flat indices of the states with a choice, column by column from k picks left down."""
        k, rows = self.problem.k, np.arange(self.rows)
        return np.concatenate([rows[self.free_rows(j)] * k + j - 1 for j in range(k, 0, -1)])

    def forced_total(self, table: Floats) -> float:
        """The sum over the states that have a pick for every item left."""
        return float(table[self.rows - self._corner :][self._forced].sum())

    def settle(self, table: Floats, when_forced: float) -> None:
        """Write the entries of the states that are not free: 0 where they cannot be reached."""
        table[: self._corner][self._unreachable] = 0.0
        table[self.rows - self._corner :][self._forced] = when_forced

    def policy(self, quantiles: Floats) -> Policy | RatePolicy:
        """The gambler's witness, with a row for every item."""
        if self.problem.is_limit:
            fastest = 0.99 * MAX_SLOT_ARRIVALS / self.durations[:, None]
            return RatePolicy(self.edges, np.minimum(quantiles, fastest))
        repeats = self.durations.astype(np.intp)
        repeats[-1] += self.problem.items - most_runs(self.problem)  # items that never come
        return Policy(np.repeat(quantiles, repeats, axis=0))

    def thinned(self, values: Floats, exceed: Floats) -> tuple[Floats, Floats]:
        """A distribution on no more values than the runs deserve. It is cheaper to play and prove.

        The mass is moved out to every so many of the values, with its mean kept.
        """
        if self.each_item or (stride := len(values) // (_ATOMS_PER_RUN * self.rows)) < 2:
            return values, exceed
        starts = np.arange(0, len(values) - 1, stride)
        areas = np.add.reduceat(exceed[:-1] * rises(values), starts)
        kept = np.append(values[starts], values[-1])
        widths = rises(kept)
        average = np.divide(areas, widths, out=exceed[starts], where=widths > 0)
        return kept, np.append(np.minimum.accumulate(np.minimum(average, exceed[0])), 0.0)

    def adversary(self, values: Floats, exceed: Floats, tail: float) -> Distribution | Intensity:
        """The adversary's witness."""
        atoms = distinct_atoms(values, exceed)
        if self.problem.is_limit:
            return Intensity(*atoms, tail, _PROOF_STEPS_PER_SLOT * self.rows)
        return Distribution(*atoms, tail)
