"""The kernels of both searches: what each side collects, and how that moves with the witness."""

import math
from typing import NamedTuple

import numpy as np

from worstcase.model.beta import Law, largest_quantile, law_at
from worstcase.model.jit import Floats, Indices, kernel
from worstcase.model.objective import Objective, least_on_piece
from worstcase.model.poisson import occupancy

_NUDGE = 1e-7  # of a finite difference


@kernel
def demand_and_slope(law: Law, quantiles: Floats) -> tuple[Floats, Floats]:
    """D(u) = E min(Q, u) and its derivative, at each quantile."""
    wanted, slope = np.empty(len(quantiles)), np.empty(len(quantiles))
    for a in range(len(quantiles)):
        at = law_at(law, quantiles[a])
        wanted[a], slope[a] = at.moment_below + quantiles[a] * at.above, at.above
    return wanted, slope


@kernel
def offers(
    values: Floats, exceed: Floats, thresholds: Floats, goes_on: Floats
) -> tuple[Floats, Floats]:
    """For each value, the visits of the states that accept it, and their gain from doing so.

    The best gambler's total moves with a value by its probability times the first, and with its
    probability by the second. Her own reply to the change counts only in the second order.
    """
    items, picks = thresholds.shape
    visits, gains = np.zeros(len(values) + 1), np.zeros(len(values) + 1)
    chance = np.zeros(picks)
    chance[-1] = 1.0
    for t in range(items):
        arriving, a = 0.0, 0
        for j in range(picks - 1, -1, -1):  # thresholds rise as the picks run out
            while a < len(values) and values[a] <= thresholds[t, j]:
                a += 1
            visits[a] += chance[j]
            gains[a] -= chance[j] * thresholds[t, j]
            leaving = chance[j] * (exceed[a - 1] if a else 1.0)
            chance[j] = (chance[j] + arriving - leaving) * (goes_on[t] if len(goes_on) else 1.0)
            chance[j] *= chance[j] > 1e-200  # subnormal arithmetic is very slow
            arriving = leaving
    accepting = paid = 0.0
    for a in range(len(values)):
        accepting, paid = accepting + visits[a], paid + gains[a]
        visits[a], gains[a] = accepting, accepting * values[a] + paid
    return visits[:-1], gains[:-1]


class Timeline(NamedTuple):
    """The items that a policy of a few windows is laid on."""

    end: float  # the number of items, or 1 in the limit
    step: float  # the length of an item: 1, or 0 in the limit
    comes: Floats  # the chance that each item comes; empty if all do
    closing: int  # in so many last items, a state with a pick for every item takes all
    shared: Indices  # for each number of picks left, which of a window's quantiles it uses
    width: int  # the number of quantiles in a window


@kernel
def _slot_end(line: Timeline, start: float, end: float, largest: float) -> float:
    """A slot is a whole window in the limit, and otherwise a run of items, or a part of one."""
    if not line.step:
        return end
    run_end = min(math.floor(end), line.end - line.closing)
    if start == math.floor(start) and run_end > start + 8 and largest < 0.25:
        return run_end if not len(line.comes) else start + 1
    return min(math.floor(start) + 1.0, end)


@kernel
def window_visits(line: Timeline, point: Floats, windows: int) -> Floats:
    """The visits of each quantile of the point, and last those of the states that take all.

    The point holds the quantiles, window by window, and then the edges between the windows. An edge
    inside an item gives each window a part of that item, so that the search can move it smoothly.
    """
    picks, count = len(line.shared), windows * line.width
    rows = np.empty((0, picks))
    lengths = shares = np.empty(0)
    places = np.empty((0, picks), np.intp)
    for filling in (False, True):  # the first pass only counts the slots
        slots, start = 0, 0.0
        for w in range(windows):
            end = min(point[count + w], line.end) if w + 1 < windows else line.end
            largest = 0.0
            for place in range(w * line.width, (w + 1) * line.width):
                largest = max(largest, point[place])
            while start < end:
                stop = _slot_end(line, start, end, largest)
                if filling:
                    part = min(stop - start, 1.0) if line.step else 1.0
                    lengths[slots] = max(stop - start, line.step)
                    shares[slots] = part * (line.comes[int(start)] if len(line.comes) else 1.0)
                    for j in range(picks):
                        takes_all = line.closing and j + 1 >= line.end - math.floor(start)
                        place = count if takes_all else w * line.width + line.shared[j]
                        places[slots, j] = place
                        rows[slots, j] = part * (1.0 if takes_all else point[place])
                slots, start = slots + 1, stop
        if not filling:
            rows, places = np.empty((slots, picks)), np.empty((slots, picks), np.intp)
            lengths, shares = np.empty(slots), np.empty(slots)
    by_slot, visits = occupancy(lengths, rows, line.step), np.zeros(count + 1)
    for slot in range(len(lengths)):
        for j in range(picks):
            visits[places[slot, j]] += shares[slot] * by_slot[slot, j]
    return visits


@kernel
def visit_slopes(
    line: Timeline, point: Floats, windows: int, moving: Indices, units: Floats
) -> Floats:
    """Row i is the change of the visits as number `moving[i]` grows by `units[i]`."""
    visits = window_visits(line, point, windows)
    slopes, nudged = np.empty((len(moving), len(visits))), point.copy()
    for i in range(len(moving)):
        nudged[moving[i]] -= _NUDGE * units[i]  # downwards, as a quantile may be 1
        changed = window_visits(line, nudged, windows)
        nudged[moving[i]] = point[moving[i]]
        for place in range(len(visits)):
            slopes[i, place] = (visits[place] - changed[place]) / _NUDGE
    return slopes


@kernel
def weakest_layers(
    law: Law, objective: Objective, intercepts: Floats, slopes: Floats, guesses: Floats
) -> Floats:
    """For each line C = intercept + slope·u, the layer u on which the objective is least."""
    layers, top = np.empty(len(slopes)), largest_quantile(law)
    for a in range(len(slopes)):
        layers[a] = least_on_piece(
            law, objective, intercepts[a], slopes[a], 0.0, top, guesses[a], math.inf
        )[1]
    return layers
