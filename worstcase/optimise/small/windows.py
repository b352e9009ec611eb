"""Policies of a few windows, as a landscape for a local search.

A point holds the quantiles, window by window, and then the edges between the windows. What the
policy collects, C(u), is the least of one line for each of its pieces. So the search maximises a
number that must stay below the least objective on each of those lines.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from worstcase.model.beta import largest_quantile, quantile_law
from worstcase.model.bounded import policy_score
from worstcase.model.jit import Floats, Indices, sums_from_end
from worstcase.model.layers import states_of, worst_layer_of
from worstcase.model.objective import objective_of
from worstcase.model.poisson import MAX_SLOT_ARRIVALS, RatePolicy
from worstcase.model.printed import SmallPolicy, decimal_of
from worstcase.optimise.small.gradients import (
    Timeline,
    demand_and_slope,
    visit_slopes,
    weakest_layers,
    window_visits,
)
from worstcase.optimise.small.rounding import NOISE, Mask, best_of, next_on_grid, on_grid, rounded
from worstcase.optimise.solution import Solution, rounding_allowance

MAX_WIDTH = 12  # quantiles in a window; with more picks than this, neighbouring counts share one
_ITERATIONS = 100
_PATIENCE = 40  # evaluations with no gain
_NEARLY_ONE = 1 - 1e-6  # above it, binary64 holds too few digits of 1 − q
_TINY = 1e-30  # a layer that stands for the limit u → 0


class _StalledError(Exception):
    """Ends SLSQP, which would otherwise go on zigzagging across a kink."""


class _Lines(NamedTuple):
    """The lines of C, each on the layer where it is weakest."""

    scores: Floats
    amounts: Floats  # the derivative of each line's score by the visits of each quantile
    direct: Floats  # and by the logarithm of each quantile, with the visits held still


class FewWindows:
    """The gambler's side. Its loss is minus her guaranteed score."""

    noun, score_per_loss, shakes = "window", -1, 10

    def __init__(
        self,
        best: Solution,
        steepness: float,
        heed_interrupt: Callable[[], None],
        digits: int,
        ignore_picks: bool,
    ) -> None:
        problem = self._problem = best.problem
        self._digits, self._steepness, self._heed_interrupt = digits, steepness, heed_interrupt
        self._law, self._objective = quantile_law(problem), objective_of(problem)
        self.goal = -problem.score(getattr(best, problem.adversary_side))
        # Where an unused pick forgoes a lowest value, the last items must be taken.
        self._takes_last_items = objective_of(problem, unused_picks=1.0) != self._objective
        shared = _shared_quantiles(problem.k, 1 if ignore_picks else min(problem.k, MAX_WIDTH))
        self._width, self._unit = int(shared[-1]) + 1, problem.gambler_items
        if problem.is_limit:
            self._line = Timeline(1.0, 0.0, np.zeros(0), 0, shared, self._width)
            self._largest = MAX_SLOT_ARRIVALS
        else:
            comes = np.array(problem.terms.arrivals, dtype=float)
            closing, end = problem.k * self._takes_last_items, float(problem.last_item)
            self._line = Timeline(end, 1.0, comes, closing, shared, self._width)
            self._largest = min(on_grid(MAX_SLOT_ARRIVALS / self._unit, 1)[0], 1.0)
        self._items_count = not problem.is_limit and self._unit < 1000  # or one changes nothing
        self._smallest = on_grid(1e-4 / max(self._unit, problem.prophet_items), 1)[0]

        # What the best policy has seen and taken by each time, for each quantile of a window.
        quantiles, visits, _ = states_of(problem, best.policy)
        policy = best.policy
        self._times = policy.times if isinstance(policy, RatePolicy) else np.arange(len(visits) + 1)
        firsts = np.searchsorted(shared, np.arange(self._width))
        self._seen, self._taken = (
            np.cumsum(np.pad(np.add.reduceat(part, firsts, axis=1), ((1, 0), (0, 0))), axis=0)
            for part in (visits, visits * quantiles)
        )

    def _windows(self, point: Floats) -> int:
        return (len(point) + 1) // (self._width + 1)

    def _count(self, point: Floats) -> int:
        """How many of its numbers are quantiles."""
        return self._windows(point) * self._width

    def loss(self, point: Floats) -> float:
        return -float(self._lines(point).scores.min())

    def _lines(self, point: Floats) -> _Lines:
        self._heed_interrupt()
        count, top = self._count(point), largest_quantile(self._law)
        visits = window_visits(self._line, point, self._windows(point))
        quantiles = np.append(point[:count], top)
        order = np.argsort(quantiles, kind="stable")
        kinks, weights = quantiles[order], visits[order]
        intercepts = np.append(0.0, np.cumsum(kinks * weights))[:-1]
        slopes = sums_from_end(weights)[:-1]
        floor, cost, prophet_floor, weight = self._objective
        layers = weakest_layers(self._law, self._objective, intercepts, slopes, kinks)
        layers[(intercepts == 0) & (prophet_floor == 0)] = _TINY
        layers[slopes == 0] = top
        wanted = demand_and_slope(self._law, layers)[0]
        denominators = self._problem.k * (prophet_floor + weight * wanted)
        scores = (intercepts + slopes * layers + floor + cost * wanted) / denominators
        passed = np.argsort(order) < np.arange(count + 1)[:, None]
        amounts = np.where(passed, quantiles, layers[:, None]) / denominators[:, None]
        return _Lines(scores, amounts, amounts * visits * passed)

    def improved(self, point: Floats, free: Mask | bool = True) -> Floats:
        free = free & np.ones(len(point), dtype=bool)
        point, count = self._climbed(point, free), self._count(point)
        if not (self._items_count and free[count:].any()):
            return point
        is_quantile = np.arange(len(point)) < count
        return self._climbed(np.where(is_quantile, point, np.round(point)), free & is_quantile)

    def _climbed(self, point: Floats, free: Mask) -> Floats:
        """The best point that SLSQP meets. Its variables end with the number to be maximised."""
        moving, count = np.flatnonzero(free), self._count(point)
        if not len(moving):
            return point
        is_quantile, steepness = moving < count, self._steepness
        least = np.where(is_quantile, self._smallest, 0.0)
        most = np.where(is_quantile, self._largest, self._line.end)

        def variables_of(numbers: Floats) -> Floats:
            return np.where(is_quantile, np.log(np.maximum(numbers, _TINY)), numbers / self._unit)

        best = latest = point, self._lines(point)
        offset, idle = best[1].scores.min(), 0

        def at(variables: Floats) -> tuple[Floats, _Lines]:
            nonlocal best, latest, idle
            trial, moved = point.copy(), variables[:-1]
            numbers = np.where(is_quantile, np.exp(moved * is_quantile), moved * self._unit)
            trial[moving] = np.clip(numbers, least, most)
            if not (trial == latest[0]).all() and np.isfinite(trial).all():
                latest = trial, self._lines(trial)
                gain = latest[1].scores.min() - best[1].scores.min()
                best, idle = (
                    latest if gain > 0 else best,
                    0 if steepness * gain > 1e-6 else idle + 1,
                )
                if idle > _PATIENCE:
                    raise _StalledError
            return latest

        def room(variables: Floats) -> Floats:
            return steepness * (at(variables)[1].scores - offset) - variables[-1]

        def room_slopes(variables: Floats) -> Floats:
            trial, lines = at(variables)
            units = np.where(is_quantile, trial[moving], self._unit)
            by_visits = visit_slopes(self._line, trial, self._windows(trial), moving, units)
            slopes = lines.amounts @ by_visits.T
            slopes[:, is_quantile] += lines.direct[:, moving[is_quantile]]
            return np.column_stack((steepness * slopes, np.full(count + 1, -1.0)))

        upwards = np.append(np.zeros(len(moving)), -1.0)
        with suppress(_StalledError):
            minimize(
                lambda variables: -variables[-1],
                np.append(variables_of(point[moving]), 0.0),
                jac=lambda _: upwards,
                method="SLSQP",
                bounds=[*zip(variables_of(least), variables_of(most), strict=True), (None, None)],
                constraints={"type": "ineq", "fun": room, "jac": room_slopes},
                options={"maxiter": _ITERATIONS, "ftol": 1e-7},
            )
        return best[0]

    def starts(
        self, size: int, smaller: Floats | None, random: np.random.Generator
    ) -> Iterator[Floats]:
        """Means of the best policy over some windows, and the size below with one window split."""
        count = size * self._width
        tries = int(np.clip(200 // count, 2, 10))
        items_seen = self._seen.sum(axis=1)
        for attempt in range(tries):
            shares = random.dirichlet(np.linspace(2, 1, size) * (2.0 if attempt else 1e6))
            reached = np.cumsum(shares[:-1]) * items_seen[-1]
            point = self._averaged(np.interp(reached, items_seen, self._times))
            point[:count] *= np.exp(random.normal(0, 0.3 * (attempt > 1), count))
            yield self._clipped(point)
        if smaller is None:
            return
        table = smaller[: count - self._width].reshape(size - 1, -1)
        edges = np.maximum.accumulate([0.0, *smaller[count - self._width :], self._line.end])
        for w in random.permutation(size - 1)[:tries]:
            split = np.insert(table, w, table[w] * 0.8, axis=0)
            split[w + 1] *= 1.25
            inner = np.insert(edges[1:-1], w, 0.5 * (edges[w] + edges[w + 1]))
            yield self._clipped(np.append(split, inner))

    def shaken(self, point: Floats, random: np.random.Generator) -> Floats:
        """A start near the point, in which some quantiles may have changed places."""
        count = self._count(point)
        edges = np.maximum.accumulate([0.0, *point[count:], self._line.end])
        lengths = (np.diff(edges) + 0.02 * edges[-1]) * random.lognormal(0, 0.3, len(edges) - 1)
        inner = np.cumsum(lengths)[:-1] / lengths.sum() * edges[-1]
        return self._clipped(np.append(point[:count] * random.lognormal(0, 0.25, count), inner))

    def _averaged(self, inner: Floats) -> Floats:
        """The point whose quantiles are the best policy's means between these edges."""
        edges = np.concatenate(([0.0], inner, [self._line.end]))
        seen, taken = (
            np.diff([np.interp(edges, self._times, column) for column in part.T]).T
            for part in (self._seen, self._taken)
        )
        # A state that is never visited gets the mean of its window.
        usual = (taken.sum(axis=1) / np.maximum(seen.sum(axis=1), _TINY))[:, None]
        return np.append((taken + 1e-9 * usual) / (seen + 1e-9), inner)

    def _clipped(self, point: Floats) -> Floats:
        count = self._count(point)
        return np.append(np.clip(point[:count], self._smallest, self._largest), point[count:])

    def roundings(self, point: Floats) -> Iterator[Floats]:
        """Quantiles whose last digit counts most go first. The edges go last, or before them."""
        count = self._count(point)
        visits = window_visits(self._line, point, self._windows(point))[:count]
        steps = 10 ** np.floor(np.log10(point[:count]))
        quantiles, edges = np.argsort(-visits * steps, kind="stable"), np.arange(count, len(point))
        yield rounded(self, point, np.append(quantiles, edges))
        if len(edges) and self._problem.is_limit:
            yield rounded(self, point, np.append(edges, quantiles))
        elif len(edges):
            yield rounded(self, self._with_whole_items(point), quantiles)

    def _with_whole_items(self, point: Floats) -> Floats:
        """The point with its edges between items, moved one item at a time while that helps."""
        count = self._count(point)
        quantiles = np.arange(len(point)) < count
        point = self.improved(np.where(quantiles, point, np.round(point)), quantiles)
        for _ in range(3 if self._items_count else 0):
            before = point
            for edge in range(count, len(point)):
                moved = (self.improved(x, quantiles) for x in next_on_grid(self, point, edge))
                if self.loss(trial := best_of(self, moved)) < self.loss(point) - 1e3 * NOISE:
                    point = trial
            if point is before:
                break
        return point

    def neighbours(self, point: Floats, index: int, number: float) -> tuple[float, float]:
        if index < self._count(point):
            sides = np.clip(on_grid(number, self._digits), self._smallest, self._largest)
            sides[(sides > _NEARLY_ONE) & (sides < 1)] = 1.0
        elif self._problem.is_limit:
            sides = np.minimum(on_grid(number, self._digits) if number > 1e-6 else (0, 1e-6), 1.0)
        else:
            sides = np.minimum((math.floor(number), math.ceil(number)), self._line.end)
        return float(sides[0]), float(sides[1])

    def witness(self, point: Floats) -> SmallPolicy:
        """The point in decimals, without its empty windows, and with equal neighbours merged."""
        count = self._count(point)
        edges = np.maximum.accumulate([0.0, *point[count:], self._line.end])
        starts: list[Decimal] = []
        rows: list[tuple[Decimal, ...]] = []
        for w, quantiles in enumerate(point[:count].reshape(-1, self._width)):
            row = tuple(map(decimal_of, quantiles[self._line.shared]))
            if edges[w] < edges[w + 1] and row not in rows[-1:]:
                starts.append(decimal_of(edges[w] + self._line.step))
                rows.append(row)
        return SmallPolicy(tuple(starts), tuple(rows), self._takes_last_items)

    def true_loss(self, witness: SmallPolicy) -> float:
        """From the witness alone, and widened for rounding."""
        problem = self._problem
        guarantee, _ = worst_layer_of(problem, witness.nearest(problem))
        return -policy_score(problem, guarantee, rounding_allowance(problem))


def _shared_quantiles(picks: int, width: int) -> Indices:
    """Which of `width` quantiles each number of picks left uses. Few picks left need them most."""
    firsts = np.arange(width) + np.round((picks - width) * (np.arange(width) / width) ** 1.5)
    return np.searchsorted(firsts, np.arange(picks), side="right") - 1
