"""The game as the equilibrium iteration plays it, on runs.

An iterate stacks two tables, the quantiles and the thresholds. Each has a row for every run, and a
column for every number of picks left.
"""

import math

import numpy as np

from worstcase.model.beta import largest_quantile, quantile_law
from worstcase.model.jit import Floats, add, frozen, kernel
from worstcase.model.poisson import MAX_SLOT_ARRIVALS, occupancy
from worstcase.model.policy import forward_pass
from worstcase.optimise.runs import Runs

Atoms = tuple[Floats, Floats, Floats]
"""Values, how often each is exceeded, and their surplus table."""


@kernel
def _thresholds(
    atoms: Atoms, tail: float, durations: Floats, leads: Floats, goes_on: Floats, table: Floats
) -> None:
    """Fill `table` with thresholds by the implicit midpoint rule, which is exact for one item.

    A run's threshold d solves d − lead·φ(d) = target, where φ is linear between the values.
    """
    values, exceed, surplus = atoms
    rows, picks = table.shape
    marginals, lost = np.zeros(picks), np.zeros(picks)
    next_above = np.ones(picks, dtype=np.intp)
    for t in range(rows - 1, -1, -1):
        lead, previous_gain = leads[t], 0.0
        for j in range(picks):
            marginals[j] *= goes_on[t]
            target = marginals[j] - lead * previous_gain
            # Find the first value above d. It is near the last one, so widen a window round that.
            level, a, reach = target + lead * tail, next_above[j], 1
            low = a - 1
            while a < len(values) and values[a] - lead * surplus[a] <= level:
                low, a, reach = a, min(a + reach, len(values)), 2 * reach
            while low and values[low] - lead * surplus[low] > level:
                a, low, reach = low, max(low - reach, 0), 2 * reach
            while a - low > 1:
                middle = (low + a) // 2
                if values[middle] - lead * surplus[middle] > level:
                    a = middle
                else:
                    low = middle
            next_above[j], gain = a, tail
            if a < len(values):
                slope = exceed[a - 1]
                gain = (tail + surplus[a] + (values[a] - target) * slope) / (1 + lead * slope)
            table[t, j] = max(target + lead * gain, 0.0)
            rise = durations[t] * max(gain - previous_gain, 0.0)
            marginals[j], lost[j] = add(marginals[j], lost[j], rise)
            previous_gain = gain


class Game:
    """Visits, thresholds and starting points on given runs. There must be more than k items."""

    def __init__(self, runs: Runs) -> None:
        self.runs, self.problem = runs, runs.problem
        self.largest_quantile = largest_quantile(quantile_law(self.problem))
        self._time = runs.durations, runs.leads, runs.goes_on
        # Beyond these quantiles a long run takes its picks at once, and their odds underflow.
        fastest = np.minimum(0.5 * MAX_SLOT_ARRIVALS / runs.durations, 0.9 * self.largest_quantile)
        self._fastest = np.where(runs.leads > 0, fastest, 1.0)[:, None]
        self._comes = np.array(self.problem.terms.arrivals[: runs.rows])[:, None]
        self._last_pick = np.empty((runs.rows, 1))

    def visits(self, quantiles: Floats) -> Floats:
        """How often each state is reached under these quantiles.

        They are exact even for a long run, since any error would pass into the policy's guarantee.
        """
        if self.runs.each_item:
            visits = forward_pass(frozen(quantiles))
            return visits * self._comes if len(self._comes) else visits
        step = 0.0 if self.problem.is_limit else 1.0
        return occupancy(self.runs.durations, frozen(np.minimum(quantiles, self._fastest)), step)

    def fill_thresholds(self, atoms: Atoms, tail: float, table: Floats) -> None:
        """Write the best thresholds against a distribution."""
        _thresholds(atoms, tail, *self._time, table)

    def top_threshold(self, atoms: Atoms, tail: float) -> float:
        """The largest best threshold of a free state. That state always has one pick left."""
        self.fill_thresholds(atoms, tail, self._last_pick)
        return float(self._last_pick[self.runs.free_rows(1)].max())

    def normalise(self, iterate: Floats) -> Floats:
        """Fix the states that have no choice, and scale the largest threshold to 1."""
        self.runs.settle(iterate[0], 1.0)
        self.runs.settle(iterate[1], 0.0)
        iterate[1] /= iterate[1].max()
        return iterate

    def first_guess(self) -> Floats:
        """Spread the picks that are left over the items that are left."""
        problem, runs = self.problem, self.runs
        end, picks = runs.edges[-1], np.arange(1.0, problem.k + 1)
        # With this slack, the rates stay finite at the end.
        slack = 1.5 if runs.each_item else end / math.sqrt(runs.count)
        to_come = (end - self._middles + slack) * problem.prophet_items / end
        quantiles = min(1.0, problem.prophet_picks / problem.k) * picks / to_come[:, None]
        quantiles = np.minimum(quantiles, 0.9 * self.largest_quantile)
        top = 1.0 if runs.each_item else 1.1 * quantiles.max()
        return self.normalise(np.stack([quantiles, np.log(top / quantiles)]))

    def guess_from(self, coarse: "Game", solved: Floats) -> Floats:
        """Carry over the solution on fewer runs, by interpolation in time."""
        iterate = np.zeros((2, self.runs.rows, self.problem.k))
        times, known_times = self._middles, coarse._middles
        for j in range(self.problem.k):
            rows, known = self.runs.free_rows(j + 1), coarse.runs.free_rows(j + 1)
            for table in (0, 1):
                curve = known_times[known], solved[table, known, j]
                iterate[table, rows, j] = np.interp(times[rows], *curve)
        return self.normalise(iterate)

    @property
    def _middles(self) -> Floats:
        return self.runs.edges[:-1] + self.runs.durations / 2
