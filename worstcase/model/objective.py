"""What the adversary minimises: a ratio, a ratio on a range, or minus the regret.

Every distribution is a mixture of layers; the layer u is 1 on the top-u quantile, and 0 elsewhere.
On it a policy collects C(u) = Σ x_s min(q_s, u) items, and the prophet G(u). Each objective is a
quotient of two affine functions of C and G, so its least value is found on a single layer.
"""

import math
from typing import NamedTuple

import numpy as np

from worstcase.model.beta import Law, largest_quantile, law_at, quantile_law
from worstcase.model.jit import Floats, add, kernel, sums_from_end
from worstcase.model.problem import Problem


class Objective(NamedTuple):
    """(C + gambler_floor + demand_cost·D) / (prophet_floor + demand_weight·D).

    D = E min(Q, u) is the demand G for each of the prophet's items. The floors are what each side
    gets from LOW on every layer. The quotient is k times the ratio, or minus k times the regret on
    [0, 1].
    """

    gambler_floor: float
    demand_cost: float
    prophet_floor: float
    demand_weight: float


def objective_of(problem: Problem, unused_picks: float = 0.0) -> Objective:
    """`unused_picks` is the expected number of picks that do not even collect LOW."""
    per_pick = problem.prophet_items / problem.prophet_picks
    low, high = problem.terms.ends or (0.0, math.inf)
    floor = low / (high - low)
    if problem.terms.difference:
        return Objective(-floor * unused_picks, -problem.k * per_pick, 1.0, 0.0)
    return Objective(floor * (problem.k - unused_picks), 0.0, floor, per_pick)


@kernel
def _quotient(objective: Objective, collected: float, wanted: float) -> float:
    numerator = collected + objective.gambler_floor + objective.demand_cost * wanted
    return numerator / (objective.prophet_floor + objective.demand_weight * wanted)


@kernel
def _pull(objective: Objective, collected: float) -> float:
    """How fast more demand lowers the objective, times the square of its denominator."""
    gambler_floor, demand_cost, prophet_floor, demand_weight = objective
    return demand_weight * (collected + gambler_floor) - demand_cost * prophet_floor


@kernel
def _rise(
    objective: Objective, intercept: float, slope: float, moment: float, above: float
) -> float:
    """Has the sign of the objective's derivative in u, where C = intercept + slope·u."""
    return (
        slope * (objective.prophet_floor + objective.demand_weight * moment)
        - _pull(objective, intercept) * above
    )


@kernel
def least_on_piece(
    law: Law,
    objective: Objective,
    intercept: float,
    slope: float,
    low: float,
    high: float,
    u: float,
    bar: float,
) -> tuple[float, float]:
    """The least objective on [low, high], where C = intercept + slope·u, and where it is.

    Newton's method on the derivative, from the guess u, inside a shrinking bracket. It gives up
    once the objective is shown to stay above `bar`.
    """
    least, step = math.inf, 0.0
    for _ in range(200):
        u -= step
        if not low < u < high:
            u = 0.5 * (low + high)
        at = law_at(law, u)
        collected = intercept + slope * u
        least = _quotient(objective, collected, at.moment_below + u * at.above)
        rise = _rise(objective, intercept, slope, at.moment_below, at.above)
        pull = _pull(objective, collected)
        # The demand lies under its tangent, which bounds how far the objective can still fall.
        tangent = at.moment_below + low * at.above
        room = (least - bar) * (objective.prophet_floor + objective.demand_weight * tangent) ** 2
        if abs(rise) * (high - low) <= max(2e-16 * pull * tangent, room):
            break
        if rise > 0:
            high = u
        else:
            low = u
        step = rise / (pull * at.density)
        if abs(step) <= 1e-15 * u:
            break
    return least, u


@kernel
def _least(
    law: Law, objective: Objective, kinks: Floats, visits: Floats, by_piece: Floats
) -> tuple[float, float]:
    """The infimum over all layers, and its layer, for ascending positive kinks of C.

    Any entry of `by_piece` is lowered to the least value on the piece that ends at its kink.
    """
    slopes = sums_from_end(visits)
    # The ordinary ratio is 0 / 0 on the empty layer, and has a limit there.
    at_low = (
        objective.gambler_floor / objective.prophet_floor
        if objective.prophet_floor
        else slopes[0] / objective.demand_weight
    )
    least, low_above = at_low, 1.0
    worst = intercept = lost = low = low_moment = 0.0
    for a in range(len(kinks) + 1):
        high = kinks[a] if a < len(kinks) else largest_quantile(law)
        if high > low:
            slope, at = slopes[a], law_at(law, high)
            moment, above = at.moment_below, at.above
            at_high = _quotient(objective, intercept + slope * high, moment + high * above)
            found, u = (at_high, high) if at_high < at_low else (at_low, low)
            bar = min(found, by_piece[a] if a < len(by_piece) else least)
            falls = -_rise(objective, intercept, slope, low_moment, low_above)
            rises = _rise(objective, intercept, slope, moment, above)
            # Inside the piece, the objective is above its value against the tangent at `high`.
            if (
                falls > 0
                and rises > 0
                and _quotient(objective, intercept + slope * low, moment + low * above) < bar
            ):
                guess = low + (high - low) * falls / (falls + rises)
                inside, place = least_on_piece(
                    law, objective, intercept, slope, low, high, guess, bar
                )
                if inside < found:
                    found, u = inside, place
            if found < least:
                least, worst = found, u
            if a < len(by_piece):
                by_piece[a] = min(by_piece[a], found)
            low, at_low, low_above, low_moment = high, at_high, above, moment
        if a < len(kinks):
            intercept, lost = add(intercept, lost, visits[a] * high)
    return least, worst


@kernel
def _merge_repeats(quantiles: Floats, visits: Floats) -> tuple[Floats, Floats]:
    """Column by column, each stretch of one positive quantile that is visited, and its visits."""
    rows, picks = quantiles.shape
    kinks, totals, count = np.empty(rows * picks), np.empty(rows * picks), 0
    for j in range(picks):
        total = lost = 0.0
        for t in range(rows):
            total, lost = add(total, lost, visits[t, j])
            if t + 1 == rows or quantiles[t + 1, j] != quantiles[t, j]:
                kinks[count], totals[count] = quantiles[t, j], total
                count += quantiles[t, j] > 0 and total > 0
                total = lost = 0.0
    return kinks[:count], totals[:count]


def kinks_of(quantiles: Floats, visits: Floats) -> tuple[Floats, Floats]:
    """The quantiles at which C bends, ascending, and the visits of the states that use each."""
    kinks, totals = _merge_repeats(quantiles, visits)
    # Each column is nearly sorted already, which a stable sort exploits.
    order = np.argsort(kinks, kind="stable")
    return kinks[order], totals[order]


def worst_layer(
    problem: Problem, quantiles: Floats, visits: Floats, unused_picks: float = 0.0
) -> tuple[float, float]:
    """The guarantee of states with these quantiles and visits, and the layer that attains it.

    The guarantee is a ratio, or a regret in the units of the range. In the limit, quantiles are
    rates.
    """
    objective = objective_of(problem, unused_picks)
    least, layer = _least(
        quantile_law(problem), objective, *kinks_of(quantiles, visits), np.empty(0)
    )
    return problem.bound(least) / problem.k, layer


def least_between(
    problem: Problem, quantiles: Floats, visits: Floats, knots: Floats, cap: float
) -> Floats:
    """The least objective between each two ascending knots, or `cap` if that is less."""
    kinks, visits = kinks_of(quantiles, visits)
    places = np.searchsorted(kinks, knots[1:], side="right")
    kinks, visits = np.insert(kinks, places, knots[1:]), np.insert(visits, places, 0.0)
    by_piece = np.full(len(kinks), cap)
    _least(quantile_law(problem), objective_of(problem), kinks, visits, by_piece)
    return np.minimum.reduceat(by_piece, np.append(0, places[:-1] + np.arange(1, len(places))))
