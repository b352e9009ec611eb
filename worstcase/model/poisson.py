"""The limit n → ∞: items arrive as a Poisson process on [0, 1], and quantiles become rates."""

import math
from dataclasses import dataclass

import numpy as np

from worstcase.errors import InputError
from worstcase.model.distribution import Intensity, surplus_table
from worstcase.model.jit import Floats, add, frozen, kernel
from worstcase.model.policy import NEGLIGIBLE, Policy, layer_guarantee
from worstcase.model.problem import Problem
from worstcase.model.prophet import prophet_value

MAX_SLOT_ARRIVALS = 500.0  # rate × width; e^−500 is still a normal binary64


@dataclass(frozen=True, eq=False, repr=False)
class RatePolicy:
    """From `times[t]` to `times[t + 1]`, with j picks left, accept at rate `rates[t, j − 1]`."""

    times: Floats
    rates: Floats

    def __post_init__(self) -> None:
        times, rates = frozen(self.times), frozen(self.rates)
        if rates.ndim != 2 or not rates.size or times.shape != (len(rates) + 1,):
            raise InputError("rates must have one row per time slot and one column per pick")
        if times[0] != 0 or times[-1] != 1 or not (np.diff(times) > 0).all():
            raise InputError("times must rise from 0 to 1")
        if not (rates.min() >= 0 and (rates.T * np.diff(times)).max() <= MAX_SLOT_ARRIVALS):
            raise InputError(f"each rate × slot width must lie in [0, {MAX_SLOT_ARRIVALS:g}]")
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "rates", rates)

    def visits(self) -> Floats:
        """The expected time spent in each state."""
        return occupancy(self.times, self.rates)

    def at(self, n: int) -> Policy:
        """The policy for n items that tends to this one."""
        slot = np.searchsorted(self.times, (np.arange(n) + 0.5) / n) - 1
        return Policy(np.minimum(self.rates[slot] / n, 1.0))

    def __repr__(self) -> str:
        return f"RatePolicy({self.rates.shape[0]:,} slots, {self.rates.shape[1]} picks)"


@kernel
def occupancy(times: Floats, rates: Floats) -> Floats:
    """By uniformisation: at each tick of a Poisson clock, a state picks with odds rate / clock."""
    slots, picks = rates.shape
    visits = np.zeros((slots, picks))
    chance, lost, after_ticks = np.zeros(picks), np.zeros(picks), np.zeros(picks)
    chance[-1] = 1.0
    ticks = np.empty(2 * int(MAX_SLOT_ARRIVALS) + 100)
    for t in range(slots):
        clock = max(rates[t].max(), 1.0)
        expected = clock * (times[t + 1] - times[t])
        ticks[0] = math.exp(-expected)
        last = 0
        while last < expected or ticks[last] > 1e-18 * min(expected, 1.0):
            last += 1
            ticks[last] = ticks[last - 1] * expected / last
        for m in range(last - 1, 0, -1):
            ticks[m] += ticks[m + 1]  # now P(at least m ticks)
        for j in range(picks):
            after_ticks[j] = chance[j]
        for m in range(1, last + 1):
            arriving = 0.0
            for j in range(picks - 1, -1, -1):
                visits[t, j] += after_ticks[j] * ticks[m] / clock
                leaving = after_ticks[j] * rates[t, j] / clock
                after_ticks[j] += arriving - leaving
                arriving = leaving
        arriving = 0.0
        for j in range(picks - 1, -1, -1):
            leaving = visits[t, j] * rates[t, j]
            chance[j], lost[j] = add(chance[j], lost[j], arriving - leaving)
            if chance[j] < NEGLIGIBLE:
                chance[j] = lost[j] = 0.0
            arriving = leaving
    return visits


@kernel
def _gain(values: Floats, exceed: Floats, surplus: Floats, gap: float, a: int) -> tuple[float, int]:
    """φ(gap) without the tail, and the index of the next value above, searched from `a`."""
    while a < len(values) and values[a] <= gap:
        a += 1
    while a > 1 and values[a - 1] > gap:
        a -= 1
    if a == len(values):
        return 0.0, a
    return surplus[a] + (values[a] - gap) * exceed[a - 1], a


@kernel
def supersolution(
    values: Floats, exceed: Floats, surplus: Floats, tail: float, times: Floats, table: Floats
) -> Floats:
    """Gaps at time 0 of a W with W_j' ≥ φ(W_j − W_{j−1}), which lies above the gambler's value.

    W is quadratic on each step, with slopes raised until the inequality holds at the three Bézier
    control points; docs/proof.md shows that this suffices. The excess is second order in the step.
    `table`, if it has rows, receives each step's mean gaps. Gaps start at `values[0]`, which is
    on offer at every instant.
    """
    picks = table.shape[1]
    gaps, lost = np.full(picks, values[0]), np.zeros(picks)
    next_above = np.ones(picks, dtype=np.intp)
    for t in range(len(times) - 2, -1, -1):
        half = 0.5 * (times[t + 1] - times[t])
        previous_first = previous_last = 0.0
        for j in range(picks):
            gap = gaps[j]
            first, a = _gain(values, exceed, surplus, gap, next_above[j])
            first += tail
            control = gap + half * (first - previous_first)
            middle, a = _gain(values, exceed, surplus, control, a)
            last = 2 * (middle + tail) - first
            end, a = _gain(values, exceed, surplus, control + half * (last - previous_last), a)
            last = max(last, end + tail)
            rise = half * ((first - previous_first) + (last - previous_last))
            gaps[j], lost[j] = add(gap, lost[j], rise)
            if len(table):
                table[t, j] = (gap + control + gaps[j]) / 3
            next_above[j], previous_first, previous_last = a, first, last
    return gaps


def graded_times(steps: int) -> Floats:
    """Step edges 1 − (1 − t/steps)², finer near the deadline, where thresholds fall fastest."""
    return 1 - (np.arange(steps, -1, -1) / steps) ** 2


def limit_ratio_on(problem: Problem, adversary: Intensity) -> float:
    """An upper bound on limsup CR, up to rounding: the adversary's ratio plus O(1/steps²)."""
    values, exceed = adversary.values, adversary.exceed
    surplus, no_table = surplus_table(values, exceed), np.zeros((0, problem.k))
    times = graded_times(adversary.steps)
    gaps = supersolution(values, exceed, surplus, adversary.tail, times, no_table)
    return float(gaps.mean()) / prophet_value(problem, adversary)


def limit_guarantee(problem: Problem, policy: RatePolicy) -> float:
    """A lower bound on liminf CR, up to rounding."""
    if not problem.is_limit or policy.rates.shape[1] != problem.k:
        raise InputError(f"{policy!r} does not fit {problem}")
    return layer_guarantee(problem, policy.rates, policy.visits())
