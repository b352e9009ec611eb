"""Distributions on a few values, as a landscape for a local search.

A point holds the r values, and then the probabilities of all but the first, which takes the rest.
In the limit they are rates. The search moves their logarithms, with the exact gradient. A tail is a
top value whose probability is held at `rare`.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import reduce
from itertools import product

import numpy as np
from scipy.optimize import minimize

from worstcase.model.beta import quantile_law
from worstcase.model.bounded import adversary_score
from worstcase.model.distribution import surplus_table
from worstcase.model.jit import Floats, frozen, sums_from_end
from worstcase.model.objective import objective_of
from worstcase.model.printed import EXACT, SmallDistribution, decimal_of, digits_in
from worstcase.model.programme import backward_pass, chances_to_go_on
from worstcase.optimise.small.gradients import demand_and_slope, offers
from worstcase.optimise.small.rounding import Mask, on_grid, rounded
from worstcase.optimise.solution import Solution, rounding_allowance

_RANDOM_STARTS = 4  # for each way of treating the top value
_ITERATIONS = 150
_LIMIT_RARE = 1e-12  # the rate that stands for a tail
_FARTHEST = 30.0  # that one search moves a logarithm


class FewValues:
    """The adversary's side. Its loss is the best gambler's score."""

    noun, score_per_loss, shakes = "value", 1, 4

    def __init__(
        self, best: Solution, steepness: float, heed_interrupt: Callable[[], None], digits: int
    ) -> None:
        problem = self._problem = best.problem
        self._best, self._digits, self._steepness = best, digits, 10 * steepness
        self._heed_interrupt = heed_interrupt
        self._law, self._objective = quantile_law(problem), objective_of(problem)
        self._goes_on = chances_to_go_on(problem)
        self._low, self._high = problem.terms.ends or (0.0, math.inf)
        self._span = 1.0 if problem.has_tail else self._high - self._low
        self.goal = problem.score(getattr(best, problem.policy_side))

        # The gambler's total is nearly linear in 1/n, so two short programmes stand for a long one.
        short, self._items = 200 + 10 * problem.k, 1 if problem.is_limit else problem.items
        if problem.n <= 4 * short or len(self._goes_on):
            self._programmes = [(problem.items, 1.0)]
        else:
            beyond = 1 - 2 * short / problem.n
            self._programmes = [(2 * short, 1 + beyond), (short, -beyond)]
        self._most = self._programmes[-1][0] / self._items  # of all chances together
        places = math.ceil(math.log10(max(self._items, problem.prophet_items))) + digits + 1
        self._rare = _LIMIT_RARE if problem.is_limit else float(f"1e-{places}")
        self._spare = 10.0 ** -(max(digits, 3) + 2) / steepness  # the price of a rounder number
        # Papers state a limit with a tail, so another top value must gain what the digits can show.
        prefers_tail = problem.is_limit and problem.has_tail
        self._handicap = prefers_tail * 10.0 ** -max(digits, 3) / steepness

    def loss(self, point: Floats) -> float:
        return self._loss_and_slopes(point)[0] + self._handicap * (self._rare not in point)

    def _loss_and_slopes(self, point: Floats) -> tuple[float, Floats]:
        """The slopes are along the logarithms of the heights above LOW, and of the chances."""
        self._heed_interrupt()
        values, chances = _halves(point)
        if not (total := chances.sum()) < self._most:
            return 1e3 * total / self._most, np.append(0 * values, 1e3 * chances / self._most)
        order = np.argsort(values, kind="stable")
        heights = (values[order] - self._low) / self._span
        masses = np.append(self._most - total, chances)[order]
        exceed = sums_from_end(masses)[1:]
        gambler, prophet = self._gambler(heights, masses, exceed), self._prophet(heights, exceed)
        floor, cost, prophet_floor, weight = self._objective
        denominator = prophet_floor + weight * prophet[0]
        quotient = (gambler[0] + floor + cost * prophet[0]) / denominator
        slopes = (gambler[1:] + (cost - quotient * weight) * prophet[1:]) / denominator
        by_height, by_mass = slopes.reshape(2, -1)[:, np.argsort(order)]
        by_height *= (values - self._low) / self._span
        slopes = np.append(by_height, (by_mass[1:] - by_mass[0]) * chances)
        return quotient / self._problem.k, slopes / self._problem.k

    def _gambler(self, heights: Floats, masses: Floats, exceed: Floats) -> Floats:
        """Her total, and its derivatives by each height and by each mass."""
        found = np.zeros(1 + 2 * len(heights))
        for items, share in self._programmes:
            scale, thresholds = self._items / items, np.zeros((items, self._problem.k))
            law = frozen(heights), frozen(exceed * scale)
            marginals = backward_pass(
                *law, surplus_table(*law), 0.0, items, self._goes_on, thresholds
            )
            visits, gains = offers(*law, thresholds, self._goes_on)
            parts = [marginals.sum()], visits * masses * scale, gains * scale
            found += share * np.concatenate(parts)
        return found

    def _prophet(self, heights: Floats, exceed: Floats) -> Floats:
        """The sum of D over the layers, and its derivatives by each height and by each mass."""
        wanted, slope = demand_and_slope(self._law, np.append(self._most, exceed[:-1]))
        steps = heights - np.append(0.0, heights[:-1])
        by_height = wanted - np.append(wanted[1:], 0.0)
        by_mass = np.append(0.0, np.cumsum((steps * slope)[1:]))
        return np.concatenate(([steps @ wanted], by_height, by_mass))

    def _free(self, point: Floats) -> Mask:
        """All but a value at an end of the range, and the probability of a tail."""
        values, chances = _halves(point)
        pinned = (chances == self._rare) & self._problem.has_tail
        return np.append((self._low < values) & (values < self._high), ~pinned)

    def improved(self, point: Floats, free: Mask | bool = True) -> Floats:
        free = free & self._free(point)
        if not free.any():
            return point
        is_value = (np.arange(len(point)) <= len(point) // 2)[free]
        base = np.where(is_value, self._low, 0.0)
        most = np.where(is_value, self._high, self._most)
        best, least_loss = point, math.inf

        def steepened(logarithms: Floats) -> tuple[float, Floats]:
            nonlocal best, least_loss
            trial = point.copy()
            trial[free] = np.minimum(base + np.exp(logarithms), most)
            loss, slopes = self._loss_and_slopes(trial)
            if loss < least_loss:
                best, least_loss = trial, loss
            return self._steepness * loss, self._steepness * slopes[free]

        start = np.log(point[free] - base)
        rarest = np.where(~is_value & self._problem.has_tail, math.log(self._rare), -np.inf)
        lows = np.clip(rarest, start - _FARTHEST, start)
        highs = np.clip(np.log(most - base), start, start + _FARTHEST)
        bounds, options = np.column_stack((lows, highs)), {"maxiter": _ITERATIONS, "ftol": 1e-8}
        minimize(steepened, start, jac=True, method="SLSQP", bounds=bounds, options=options)
        return self._rescaled(best) if (free == self._free(point)).all() else best

    def _rescaled(self, point: Floats) -> Floats:
        """With no range the unit is free, so the least positive value becomes 1."""
        values, chances = _halves(point)
        if not self._problem.has_tail:
            return point
        return np.append(values / values[values > 0].min(), chances)

    def starts(
        self, size: int, smaller: Floats | None, random: np.random.Generator
    ) -> Iterator[Floats]:
        """The best point of the size below with one value split, and coarse worst cases."""
        if smaller is None:
            yield np.array([1.0 if self._problem.has_tail else self._high])
            return
        # A lowest value above 0 helps only if the items may run out before the picks do.
        for keeps_top, floor in product((True, False), range(1 + bool(len(self._goes_on)))):
            groups = size + floor - 1 - keeps_top
            for attempt in range(_RANDOM_STARTS if groups > 1 else 1):
                shares = random.dirichlet(np.full(groups, 4 / attempt if attempt else 1e6))
                values, chances = self._coarsened(np.append(0.0, np.cumsum(shares)), keeps_top)
                yield np.append(values[floor:], chances[floor:])
        values, chances = _halves(smaller)
        for a in random.permutation(np.flatnonzero(values[1:] > self._low))[:6]:
            below = values[values < values[a + 1]].max(initial=self._low)
            if chances[a] > self._rare:
                halved = np.append(chances, chances[a])
                halved[[a, -1]] /= 2
                yield np.concatenate((values, [0.3 * below + 0.7 * values[a + 1]], halved))

    def shaken(self, point: Floats, random: np.random.Generator) -> Floats:
        """A start near the point. Thresholds that cross values make many local optima."""
        values, chances = _halves(point)
        spread = random.choice([0.03, 0.1, 0.3])
        heights = (values - self._low) * random.lognormal(0, spread, len(values))
        chances = chances * random.lognormal(0, spread, len(chances))
        chances = np.maximum(chances, self._rare * self._problem.has_tail)
        chances *= min(0.99 * self._most / (chances.sum() or 1), 1.0)
        moved = np.append(np.minimum(self._low + heights, self._high), chances)
        return np.where(self._free(point), moved, point)

    def _coarsened(self, cuts: Floats, keeps_top: bool) -> tuple[Floats, Floats]:
        """The worst case with its layers merged, between these shares of the prophet's total."""
        worst, usual = self._best.adversary, self._problem.k / self._problem.gambler_items
        layers = np.append(self._most, worst.exceed[:-1])[::-1]
        layers = np.clip(layers, 2 * self._rare, 0.9 * self._most)
        heights = np.diff(worst.values, prepend=self._low)[::-1]
        weights = heights * demand_and_slope(self._law, layers)[0]
        if self._problem.has_tail:
            layers, weights = np.append(self._rare, layers), np.append(worst.tail, weights)
        # One more layer, and a little of each, in case the worst case is a constant or a bare tail.
        layers = np.append(layers, min(usual, 0.9 * self._most))
        weights = np.append(weights, 0.0) + 1e-6 * (weights.sum() or 1) / len(layers)
        weights, layers = weights[np.argsort(layers, kind="stable")], np.sort(layers)
        top = slice(int(keeps_top))
        merged = slice(int(keeps_top or self._problem.has_tail), None)
        reached = np.append(0.0, np.cumsum(weights[merged]))
        moments = np.append(0.0, np.cumsum((weights * np.log(layers))[merged]))
        shares = np.diff(cuts) * reached[-1]
        means = np.exp(np.diff(np.interp(cuts * reached[-1], reached, moments)) / shares)
        layers, weights = np.append(layers[top], means), np.append(weights[top], shares)
        heights = np.cumsum((weights / demand_and_slope(self._law, layers)[0])[::-1])
        chances = np.maximum(np.diff(layers, prepend=0.0), 0.01 * layers / len(layers))[::-1]
        if self._problem.has_tail:
            return np.append(0.0, heights), np.maximum(chances, self._rare)
        inner = self._low + self._span * heights[:-1] / heights[-1]
        return np.concatenate(([self._low], inner, [self._high])), chances

    def roundings(self, point: Floats) -> Iterator[Floats]:
        """The unit is fixed first, as it is round already, and then the chances."""
        values, chances = _halves(point)
        moving = np.flatnonzero(self._free(point))
        order = moving[np.lexsort((moving < len(values), point[moving] != 1))]
        yield rounded(self, point, order, self._spare)
        if self._problem.has_tail and self._digits < 3 and len(values) > 2:
            # With so few digits, close values stay apart only just below a power of ten.
            unit = np.argsort(values)[-2]
            point = np.append(9 * (values / values[unit]), chances)
            yield rounded(self, point, np.append(unit, order[order != unit]), self._spare)

    def neighbours(self, point: Floats, index: int, number: float) -> tuple[float, float]:
        if index > len(point) // 2 or self._problem.has_tail:
            return on_grid(number, self._digits)
        size = self._span if self._digits > 1 else self._span / 4  # so that some lie inside
        below, above = on_grid(number, self._digits, size)
        return max(below, self._low), min(above, self._high)

    def witness(self, point: Floats) -> SmallDistribution | None:
        """The point in decimals, with equal values merged. None if that is not printable."""
        values, chances = ([*map(decimal_of, half)] for half in _halves(point))
        masses: dict[Decimal, Decimal] = defaultdict(Decimal)
        for value, chance in zip(values[1:], chances, strict=True):
            masses[value] = EXACT.add(masses[value], chance)
        rest = reduce(
            EXACT.subtract, chances, decimal_of(self._most if self._problem.is_limit else 1)
        )
        if rest <= 0:
            return None
        masses[values[0]] = EXACT.add(masses[values[0]], rest)
        values, tail = sorted(masses), Decimal(0)
        if self._problem.is_limit and masses[values[-1]] == decimal_of(self._rare):
            tail = EXACT.multiply(masses[values[-1]], values.pop())
        chances = [masses[value] for value in values[1:]]
        if any(digits_in(chance) > self._digits for chance in chances):
            return None
        if self._problem.has_tail:  # the unit is free, so make every value whole
            places = max(-_exponent(number) for number in (*values, tail) if number)
            *values, tail = (Decimal(int(x.scaleb(places, EXACT))) for x in (*values, tail))
        return SmallDistribution(tuple(values), tuple(chances), tail)

    def true_loss(self, witness: SmallDistribution) -> float:
        """From the witness alone, and widened for rounding."""
        problem = self._problem
        return adversary_score(problem, witness.nearest(problem), rounding_allowance(problem))


def _halves(point: Floats) -> tuple[Floats, Floats]:
    """The values, and the chances."""
    return point[: len(point) // 2 + 1], point[len(point) // 2 + 1 :]


def _exponent(number: Decimal) -> int:
    """The place of the last digit that is not 0."""
    return int(number.normalize(EXACT).as_tuple().exponent)
