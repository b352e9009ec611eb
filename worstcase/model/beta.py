"""The prophet's quantile law Q, as short sums of positive terms.

The prophet earns n·E R(Q), where Q mixes Beta(s, n−s) over the ranks s with the weights
w_s − w_{s+1}; equal weights leave Beta(ℓ, n−ℓ). In the limit, quantiles become rates and the
mixture is of Gamma(s). Each quantity below is a weighted sum of the probabilities of
N ~ Bin(n−1, u), or N ~ Poisson(u). Nothing is subtracted, so both tails keep their digits.

Here n is the prophet's number of items. If that is random, mixture.py takes over.
For the ex-ante prophet, Q is a single point.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from worstcase.model.jit import Floats, kernel
from worstcase.model.mixture import Mixture, mixture_at, mixture_of
from worstcase.model.problem import Problem

LARGEST_RATE = 2000.0  # Gamma(ℓ ≤ 100) has no mass that binary64 can hold beyond it
_SERIES_TERMS = 160  # terms past ℓ that bring the series below 1e-17 at ℓ = 100

# Columns of a law's table, whose row t belongs to P(N = t).
_UP, _DOWN, _ABOVE, _BELOW, _DENSITY, _MOMENT_BELOW, _MOMENT_ABOVE = range(7)


class Law(NamedTuple):
    """Q in the form that the kernels take."""

    table: Floats
    n: float  # inf in the limit
    top: int  # the largest count with a weight of its own
    lead: float  # the coefficient of P(N = top), over items^top
    items: float  # the prophet's, on average; in the limit, for each of the gambler's
    atom: float  # P(Q = 1): the prophet takes even the worst item if she sees ℓ or fewer
    mixture: Mixture | None  # if the number of items is random
    point: float = 0.0  # Q itself, if it is not random


class LawAt(NamedTuple):
    """Q seen from one point u."""

    below: float  # P(Q < u)
    above: float  # P(Q ≥ u)
    moment_below: float  # E[Q; Q < u]
    moment_above: float  # E[Q; Q ≥ u]
    density: float
    log_slope: float  # the derivative of the density's logarithm


@lru_cache(maxsize=64)
def quantile_law(problem: Problem) -> Law:
    items, n, l = problem.prophet_items, problem.terms.prophet_most, problem.l
    t = np.arange(l + _SERIES_TERMS, dtype=float)
    weight = np.zeros(len(t) + 1)  # entry t is w_{t+1}
    weight[:l] = problem.rank_weights
    density = t * np.append(0.0, -np.diff(weight))[:-1]
    up = (items if problem.is_limit else np.maximum(n - 1 - t, 0)) / (t + 1)
    top = int(min(l, n - 1))
    table = np.zeros((len(t), 7))
    table[:, _UP] = up
    table[1 : top + 1, _DOWN] = 1 / up[:top]
    table[:, _ABOVE] = weight[:-1]
    table[:, _BELOW] = 1 - weight[:-1]
    table[:, _DENSITY] = density
    table[1:, _MOMENT_BELOW] = np.cumsum(density)[:-1]
    table[:-1, _MOMENT_ABOVE] = np.cumsum(density[::-1])[::-1][1:]
    if not problem.terms.arrivals:
        atom = problem.rank_weights[-1] if n == l else 0.0
        lead = float(np.prod(up[:top] / items))
        return Law(table, n, top, lead, items, atom, None, problem.terms.prophet_quantile)
    mixture = mixture_of(problem)
    return Law(table, n, l, 0.0, items, mixture.atom, mixture)


@kernel
def largest_quantile(law: Law) -> float:
    return LARGEST_RATE / law.items if law.n == math.inf else 1.0


@kernel
def law_at(law: Law, u: float) -> LawAt:
    return _law_at(law, law.mixture, u)


@kernel
def _law_at(law: Law, mixture: Mixture | None, u: float) -> LawAt:
    if mixture is not None:  # as an argument, so that Numba compiles this only where it is needed
        return LawAt(*mixture_at(mixture, u))
    if law.point:
        below = 1.0 if law.point < u else 0.0
        return LawAt(below, 1 - below, below * law.point, (1 - below) * law.point, 0.0, 0.0)
    table, n, top, items = law.table, law.n, law.top, law.items
    limit = n == math.inf
    hit = 0.0 if limit else u
    odds = u / (1 - hit)
    rising = u <= (top + 1) / (items if limit else n + 1)

    # Start at the end where the first term cannot underflow while the others matter.
    term = 1.0
    if not rising:
        if limit:
            term = math.exp(-items * u)
        elif n - 1 > top:
            term = math.exp((n - 1 - top) * math.log1p(-u))
        if term > 0:
            term *= law.lead * (items * u) ** top
    factor, column = (odds, _UP) if rising else (1 / odds, _DOWN)
    total = above = below = moment_below = moment_above = density = tilt = 0.0
    for step in range(top + 1):
        t = step if rising else top - step
        total += term
        above += term * table[t, _ABOVE]
        below += term * table[t, _BELOW]
        moment_below += term * table[t, _MOMENT_BELOW]
        moment_above += term * table[t, _MOMENT_ABOVE]
        density += term * table[t, _DENSITY]
        tilt += term * table[t, _DENSITY] * t
        term *= factor * table[t, column]

    beyond = 0.0  # P(N > top)
    if rising:
        for t in range(top + 1, len(table)):
            beyond += term
            if term <= 1e-17 * beyond:
                break
            term *= odds * table[t, _UP]
    elif n - 1 > top:
        beyond = 1 - total
    scale = 1 / (total + beyond)

    mean_count = tilt / density if density > 0 else float(top)
    log_slope = (mean_count - 1) / u - (items if limit else (n - 1 - mean_count) / (1 - u))
    return LawAt(
        (below + beyond) * scale,
        above * scale,
        (moment_below + beyond * table[top + 1, _MOMENT_BELOW] + hit * density) * scale / items,
        (moment_above + (1 - hit) * density) * scale / items,
        density * scale / u if u > 0 else table[0, _UP] * table[1, _DENSITY],
        log_slope,
    )


@kernel
def quantile(law: Law, mass: float, from_top: bool, guess: float) -> float:
    """The u with P(Q < u) = mass, or with P(Q ≥ u) = mass if `from_top`.

    Newton's method on the logarithm of the mass, which is nearly linear in both tails, kept inside
    a shrinking bracket. Give the smaller of the two masses.
    """
    limit = law.n == math.inf
    low, high = 0.0, largest_quantile(law)
    if mass <= 0:
        return high if from_top else low
    if law.atom and (mass <= law.atom if from_top else mass >= 1 - law.atom):
        return 1.0
    u = guess if low < guess < high else min((law.top + 0.5) / (law.items + 1), 0.9 * high)
    for _ in range(200):
        at = law_at(law, u)
        found = at.above if from_top else at.below
        if (found > mass) == from_top:
            low = u
        else:
            high = u
        excess = math.log(found / mass)
        step = excess * found / at.density
        if not from_top:
            moved = u * math.exp(-step / u)
        elif limit:
            moved = u + step
        else:
            moved = u - (1 - u) * math.expm1(-step / (1 - u))
        if low <= moved <= high and (abs(excess) < 1e-9 or moved == u):
            return moved
        if not low < moved < high:
            moved = 0.5 * (low + high)
            if not low < moved < high:
                break
        u = moved
    return u
