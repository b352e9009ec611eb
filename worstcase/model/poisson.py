"""The limit n → ∞: items arrive as a Poisson process on [0, 1], and quantiles become rates."""

import math
from dataclasses import dataclass

import numpy as np

from worstcase.errors import InputError
from worstcase.model.distribution import Intensity, Witness, surplus_table
from worstcase.model.jit import Floats, add, kernel, rises
from worstcase.model.objective import worst_layer
from worstcase.model.policy import NEGLIGIBLE, Policy, table_of_numbers
from worstcase.model.problem import Problem
from worstcase.model.prophet import prophet_value

MAX_SLOT_ARRIVALS = 500.0  # rate × width; e^−500 is still a normal binary64


@dataclass(frozen=True, eq=False, repr=False)
class RatePolicy(Witness):
    """An online rule for the limit: it takes the best arrivals, at a rate set by time and picks.

    Picks left at the deadline take the last items, whatever they are.

    Args:
        times: the edges of the time slots, rising from 0 to 1.
        rates: in slot t, with j picks left, the rate is `rates[t, j − 1]`.

    Raises:
        InputError: if the shapes disagree, or a rate is negative or too large for its slot.

    Examples:
        >>> RatePolicy([0, 0.5, 1], [[1], [3]]).at(4).accept.tolist()
        [[0.25], [0.25], [0.75], [0.75]]
    """

    times: Floats
    rates: Floats

    def __post_init__(self) -> None:
        times, rates = table_of_numbers(self.times), table_of_numbers(self.rates)
        if rates.ndim != 2 or not rates.size or times.shape != (len(rates) + 1,):
            raise InputError("rates must have one row per time slot and one column per pick")
        widths = rises(times)
        if times[0] != 0 or times[-1] != 1 or not (widths > 0).all():
            raise InputError("times must rise from 0 to 1")
        if not (rates.min() >= 0 and (rates.T * widths).max() <= MAX_SLOT_ARRIVALS):
            raise InputError(f"each rate × slot width must lie in [0, {MAX_SLOT_ARRIVALS:g}]")
        vars(self).update(times=times, rates=rates)

    def visits(self) -> Floats:
        """The expected time spent in each state."""
        return occupancy(rises(self.times), self.rates, 0.0)

    def at(self, n: int) -> Policy:
        """The policy for n items that tends to this one."""
        slot = np.searchsorted(self.times, (np.arange(n) + 0.5) / n) - 1
        return Policy(np.minimum(self.rates[slot] / n, 1.0))

    def __repr__(self) -> str:
        return f"RatePolicy({self.rates.shape[0]:,} slots, {self.rates.shape[1]} picks)"


@kernel
def occupancy(durations: Floats, rates: Floats, step: float) -> Floats:
    """The time in each state. `step` is 0 for a Poisson process, and 1 for runs of whole items.

    By uniformisation: at each tick of a faster clock, a state picks with the odds rate / clock.
    """
    slots, picks = rates.shape
    visits = np.zeros((slots, picks))
    chance, lost, after_ticks = np.zeros(picks), np.zeros(picks), np.zeros(picks)
    chance[-1] = 1.0
    ticks = np.empty(2 * int(MAX_SLOT_ARRIVALS) + 100)
    for t in range(slots):
        duration, clock = durations[t], 1e-100 if step else 1.0
        for j in range(picks):
            clock = max(clock, rates[t, j])
        expected, last = clock * duration, 0
        if duration == step:  # a single item
            clock, ticks[1], last = 1.0, 1.0, 1
        else:
            ticks[0] = math.exp(duration * math.log1p(-clock) if step else -expected)
            while last < expected or ticks[last] > 1e-18 * min(expected, 1.0):
                odds = (duration - step * last) * clock / (1 - step * clock)
                last += 1
                ticks[last] = ticks[last - 1] * odds / last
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
def _gain(
    values: Floats, exceed: Floats, surplus: Floats, marginal: float, a: int
) -> tuple[float, int]:
    """φ(marginal) without the tail, and the index of the next value above, searched from `a`."""
    while a < len(values) and values[a] <= marginal:
        a += 1
    while a > 1 and values[a - 1] > marginal:
        a -= 1
    if a == len(values):
        return 0.0, a
    return surplus[a] + (values[a] - marginal) * exceed[a - 1], a


@kernel
def supersolution(
    values: Floats, exceed: Floats, surplus: Floats, tail: float, times: Floats, picks: int
) -> Floats:
    """W_j − W_{j−1} at time 0, for a W above the gambler's value: W_j' ≥ φ(W_j − W_{j−1}).

    W is quadratic on each step, with slopes raised until the inequality holds at the three Bézier
    control points; docs/proof.md shows that this suffices. The excess is second order in the step.
    The marginals start at `values[0]`, which is on offer at every instant.
    """
    marginals, lost = np.full(picks, values[0]), np.zeros(picks)
    next_above = np.ones(picks, dtype=np.intp)
    for t in range(len(times) - 2, -1, -1):
        half = 0.5 * (times[t + 1] - times[t])
        previous_first = previous_last = 0.0
        for j in range(picks):
            marginal = marginals[j]
            first, a = _gain(values, exceed, surplus, marginal, next_above[j])
            first += tail
            control = marginal + half * (first - previous_first)
            middle, a = _gain(values, exceed, surplus, control, a)
            last = 2 * (middle + tail) - first
            end, a = _gain(values, exceed, surplus, control + half * (last - previous_last), a)
            last = max(last, end + tail)
            rise = half * ((first - previous_first) + (last - previous_last))
            marginals[j], lost[j] = add(marginal, lost[j], rise)
            next_above[j], previous_first, previous_last = a, first, last
    return marginals


def graded_times(steps: int) -> Floats:
    """Step edges 1 − (1 − t/steps)², finer near the deadline, where thresholds fall fastest."""
    return 1 - (np.arange(steps, -1, -1) / steps) ** 2


def limit_gambler_value(problem: Problem, adversary: Intensity) -> float:
    """The best gambler's mean per pick, plus O(1/steps²)."""
    values, exceed = adversary.values, adversary.exceed
    surplus, times = surplus_table(values, exceed), graded_times(adversary.steps)
    return float(supersolution(values, exceed, surplus, adversary.tail, times, problem.k).mean())


def limit_ratio_on(problem: Problem, adversary: Intensity) -> float:
    """The best gambler's mean per pick over the prophet's, on one adversary of the limit.

    Args:
        problem: the sizes, with n = inf.
        adversary: the rates at which values arrive.

    Returns:
        The ratio plus O(1/steps²). Up to rounding, it bounds the limit of CR from above.

    Raises:
        InputError: if n is finite, or the adversary is not an `Intensity`.

    Examples:
        >>> adversary = Intensity([0, 1], [1, 0], tail=0.5)
        >>> round(limit_ratio_on(Problem(k=1, n="inf"), adversary), 4)
        0.8375
    """
    if not (problem.is_limit and isinstance(adversary, Intensity)):
        raise InputError("this takes n = inf and an Intensity; at a finite n, use ratio_on")
    return limit_gambler_value(problem, adversary) / prophet_value(problem, adversary)


def times_spent(problem: Problem, policy: RatePolicy) -> Floats:
    """The expected time in each state, for a policy that fits the problem."""
    fits = isinstance(policy, RatePolicy) and policy.rates.shape[1] == problem.k
    if not (problem.is_limit and fits):
        raise InputError(f"{policy!r} does not fit {problem}")
    return policy.visits()


def limit_guarantee(problem: Problem, policy: RatePolicy) -> float:
    """How badly a policy of the limit can do, over all the distributions that the problem allows.

    Args:
        problem: the question, with n = inf.
        policy: rates with k columns.

    Returns:
        What `guarantee` gives at a finite n. For CR itself, it bounds the limit from below,
        up to rounding.

    Raises:
        InputError: if n is finite, or the policy has another number of picks.

    Examples:
        >>> round(limit_guarantee(Problem(k=1, n="inf"), RatePolicy([0, 1], [[1]])), 6)
        0.632121
    """
    visits = times_spent(problem, policy)
    return worst_layer(problem, policy.rates, visits)[0]
