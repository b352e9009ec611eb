"""Round a local optimum to a few digits, and lose little.

An optimum often lies on a corner, where plain rounding costs in the first order. So the numbers are
rounded in turn, and those that are still free make up for each.
"""

import math
from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from worstcase.model.jit import Floats, Indices
from worstcase.model.printed import EXACT, decimal_of, digits_in

Mask = NDArray[np.bool_]

MAX_DIGITS = 12
_MOST_TURNS = 24  # with more numbers than this, each turn rounds several
_SWEEPS = 8  # of the last moves on the grid
NOISE = 1e-12  # a smaller change of a loss is no gain


class Landscape(Protocol):
    """The witnesses of one kind. A point is the array of the numbers that would be printed."""

    def loss(self, point: Floats) -> float:
        """An estimate of how good the witness is. Less is better."""

    def improved(self, point: Floats, free: Mask) -> Floats:
        """A local optimum over the free numbers, which is no worse than the point."""

    def neighbours(self, point: Floats, index: int, number: float) -> tuple[float, float]:
        """The printable numbers on each side of `number`, for this place of the point."""


def on_grid(number: float, digits: int, size: float = math.inf) -> tuple[float, float]:
    """The two nearest numbers of so many digits. Digits are counted from `size` if that is less."""
    step = Decimal(1).scaleb(decimal_of(min(number, size)).adjusted() + 1 - digits, EXACT)
    exact = decimal_of(number)
    below, above = (exact.quantize(step, way, EXACT) for way in (ROUND_FLOOR, ROUND_CEILING))
    return float(below), float(above)


def best_of(landscape: Landscape, points: Iterable[Floats]) -> Floats:
    return min(points, key=landscape.loss)


def with_number(point: Floats, index: int | Indices, number: float | list[float]) -> Floats:
    changed = point.copy()
    changed[index] = number
    return changed


def rounded(landscape: Landscape, point: Floats, order: Indices, spare: float = 0.0) -> Floats:
    """A good point near this one, in which these numbers are printable. No other number moves.

    A number gets only one or two digits if that adds no more than `spare` to the loss.
    """
    free = np.isin(np.arange(len(point)), order)
    for turn in np.array_split(order, min(len(order), _MOST_TURNS)) if len(order) else ():
        free[turn] = False
        sides = [landscape.neighbours(point, index, point[index]) for index in turn]
        choices = [[*map(_nearer, point[turn], sides)]]
        if len(turn) == 1:
            choices = [[number] for number in dict.fromkeys(sides[0])]
        trials = (with_number(point, turn, choice) for choice in choices)
        point = best_of(landscape, (landscape.improved(trial, free) for trial in trials))
        if spare and len(turn) == 1:
            most = landscape.loss(point) + spare
            trials = (landscape.improved(x, free) for x in _shorter(landscape, point, turn[0], 2))
            point = next((trial for trial in trials if landscape.loss(trial) <= most), point)
    return _shortened(landscape, _after_single_moves(landscape, point, order, spare), order)


def _nearer(number: float, sides: tuple[float, float]) -> float:
    return min(sides, key=lambda side: abs(side - number))


def _shorter(landscape: Landscape, point: Floats, index: int, most: int) -> Iterator[Floats]:
    """The point with one number cut to fewer digits, from one digit up to `most`."""
    for digits in range(1, min(digits_in(decimal_of(point[index])), most + 1)):
        number = _nearer(point[index], on_grid(point[index], digits))
        if landscape.neighbours(point, index, number) == (number, number):
            yield with_number(point, index, number)


def next_on_grid(landscape: Landscape, point: Floats, index: int) -> list[Floats]:
    """The points in which one printable number has moved one step down, or up."""
    below = landscape.neighbours(point, index, math.nextafter(point[index], 0))[0]
    above = landscape.neighbours(point, index, math.nextafter(point[index], math.inf))[1]
    return [with_number(point, index, number) for number in (below, above)]


def _after_single_moves(
    landscape: Landscape, point: Floats, order: Indices, spare: float
) -> Floats:
    loss = landscape.loss(point)
    for _ in range(_SWEEPS):
        before = loss
        for index in order:
            for trial in next_on_grid(landscape, point, index):
                if (found := landscape.loss(trial)) < loss - max(spare, NOISE):
                    point, loss = trial, found
        if loss == before:
            break
    return point


def _shortened(landscape: Landscape, point: Floats, order: Indices) -> Floats:
    """The point with fewer digits wherever that costs nothing, such as 1 in place of 0.999."""
    most = landscape.loss(point) + NOISE
    for index in order:
        trials = _shorter(landscape, point, index, MAX_DIGITS)
        point = next((trial for trial in trials if landscape.loss(trial) <= most), point)
    return point
