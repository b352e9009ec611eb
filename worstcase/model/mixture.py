"""The prophet's quantile law when the number of items N is random.

With f(x) = E x^N, and f_c = f^(c) / c!, the law has the density

    Σ_s (w_s − w_{s+1})·s·(s + 1)·u^(s−1)·f_{s+1}(1 − u) / E N,

and an atom at 1. That is a polynomial of degree n, too slow to sum for every state in every step.
So [0, 1] is cut into pieces, on each of which a short Taylor series holds the density to its last
digits. Masses and moments are integrals of those series. They are added up from the end of the law
at which they are small, so both tails keep their digits.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from worstcase.model.jit import Floats, kernel, sums_from_end
from worstcase.model.problem import Problem

_TERMS = 20  # of a series; the pieces are so short that term j is below 1 / j! of the sum
_NEGLIGIBLE = 45.0  # a value of N is left out if it adds less than e⁻⁴⁵ of what another adds
_HALVINGS_NEAR_ONE = 44  # closer to 1 than 2⁻⁴⁴, binary64 could not tell the pieces apart
_LIFT = 2.0**450  # powers are multiplied by its square, so that they underflow later than the sums
_POWERS_AT_ONCE = 1 << 20  # which bounds the memory
_RECIPROCALS = 1 / np.arange(1.0, 256)

# Columns of a piece. The masses and moments are those of `LawAt`, at the anchor.
_ANCHOR, _RADIUS, _BELOW, _ABOVE, _MOMENT_BELOW, _MOMENT_ABOVE, _SERIES = range(7)


class Mixture(NamedTuple):
    """On a piece, the density at anchor + radius·y is a power series in y, for |y| ≤ 1."""

    starts: Floats  # of the pieces, ascending from 0
    pieces: Floats  # a row for each; only the first, where u^(ℓ−1) leads, has over `_TERMS` terms
    atom: float  # P(Q = 1)


class _Stretch(NamedTuple):
    """Neighbouring pieces whose series are computed together."""

    anchors: Floats
    radii: Floats
    unit: float  # about the size of their quantiles; powers of u are taken in this unit
    most_items: int  # larger values of N add nothing here


def mixture_of(problem: Problem) -> Mixture:
    chances = np.array([0.0, *problem.terms.counts[: problem.last_item]])
    biased = chances / math.fsum(chances * np.arange(len(chances)))  # P(N = i) / E N
    weights = np.array(problem.rank_weights)
    atom = math.fsum(
        i * w * p for i, (w, p) in enumerate(zip(weights, biased[1:], strict=False), 1)
    )
    drops = weights - np.append(weights[1:], 0.0)

    stretches = list(_stretches(biased, drops))
    anchors = np.concatenate([stretch.anchors for stretch in stretches])
    radii = np.concatenate([stretch.radii for stretch in stretches])
    series, row = np.zeros((len(anchors), len(drops) + _TERMS)), 0
    for stretch in stretches:
        found = _series(biased, drops, stretch, _TERMS if row else series.shape[1])
        series[row : row + len(found), : found.shape[1]] = found
        row += len(found)
    pieces = np.column_stack([anchors, radii, *_at_anchors(anchors, radii, series, atom), series])
    return Mixture(np.maximum(anchors - radii, 0.0), pieces, atom)


def _stretches(biased: Floats, drops: Floats) -> Iterator[_Stretch]:
    """Pieces that cover [0, 1]. All their anchors a are dyadic, so that 1 − a is exact.

    The first is anchored at 0 and the last at 1, where the density may vanish as a power. Between
    them, each octave of u or of 1 − u is cut so finely that no term u^(s−1)·(1 − u)^(N−s−1) that
    matters changes by more than a factor e within a radius.
    """
    l, last, lowest_rank = len(drops), len(biased) - 1, 1 + int(np.flatnonzero(drops)[0])
    # Large values of N matter most to the highest rank that they can fill, so it decides on them.
    hits = min(l + 1, last)
    items = hits + np.flatnonzero(biased[hits:])
    log_ways = np.append(0.0, np.cumsum(np.log1p(hits / np.arange(1.0, last - hits + 1))))
    log_terms = np.log(biased[items]) + log_ways[items - hits]

    def octave(low: float, high: float) -> _Stretch:
        decay = -math.log1p(-low)
        count = items.searchsorted(hits + (750 + 3.5 * l) / decay)  # the rest underflow
        logs = log_terms[:count] - decay * items[:count]
        most = int(items[:count][logs >= logs.max() - _NEGLIGIBLE][-1]) if count else hits
        rate = (l - 1) / low + max(most - lowest_rank - 1, 0) / (1 - high)
        parts = 1 << int(rate * (high - low) / 2).bit_length()
        radius = (high - low) / (2 * parts)
        anchors = low + radius * np.arange(1, 2 * parts, 2)
        return _Stretch(anchors, np.full(parts, radius), min(low, 0.5), most)

    halvings = last.bit_length() + 1
    yield _Stretch(np.zeros(1), np.array([0.5**halvings]), 0.5**halvings, last)
    for i in range(halvings, 1, -1):
        yield octave(0.5**i, 0.5 ** (i - 1))
    upper = [octave(1 - 0.5**i, 1 - 0.5 ** (i + 1)) for i in range(1, _HALVINGS_NEAR_ONE)]
    anchors = np.concatenate([*(part.anchors for part in upper), [1.0]])
    radii = np.concatenate([*(part.radii for part in upper), [0.5**_HALVINGS_NEAR_ONE]])
    yield _Stretch(anchors, radii, 0.5, upper[0].most_items)


def _derivatives(biased: Floats, stretch: _Stretch, orders: range) -> Floats:
    """f_c(1 − anchor)·unit^c·_LIFT² / E N, with a row for each anchor and a column for each c."""
    most = stretch.most_items
    fewest = min(int(np.flatnonzero(biased)[0]), most)
    misses = np.arange(max(fewest - orders.stop, 0), most + 1)
    padded = np.append(biased[: most + 1], np.zeros(orders.stop))
    ways, coefficients = np.ones(len(misses)), np.empty((len(orders), len(misses)))
    for c in range(1, orders.stop):
        ways *= (misses + c) * stretch.unit / c
        if c in orders:
            coefficients[c - orders.start] = ways * padded[misses + c]
    batches = math.ceil(len(stretch.anchors) * len(misses) / _POWERS_AT_ONCE)
    sums = []
    for anchors in np.array_split(stretch.anchors, batches):
        powers = np.square(_LIFT * (1 - anchors[:, None]) ** (misses / 2))
        # einsum sums in a fixed order, whatever threads the BLAS has.
        sums.append(np.einsum("am,cm->ac", powers, coefficients))
    return np.concatenate(sums)


def _series(biased: Floats, drops: Floats, stretch: _Stretch, terms: int) -> Floats:
    """So many terms of the density's series on each piece, by Horner's rule over the ranks."""
    orders = range(2 + int(np.flatnonzero(drops)[0]), len(drops) + 1 + _TERMS)
    derivatives = _derivatives(biased, stretch, orders)
    anchors, radii = stretch.anchors[:, None] / stretch.unit, stretch.radii[:, None] / stretch.unit
    steps, series = (-radii) ** np.arange(_TERMS), np.zeros((len(anchors), terms))
    for s in range(len(drops), 0, -1):
        shifted = radii * series[:, :-1]
        series *= anchors
        series[:, 1:] += shifted
        if drops[s - 1]:
            ways = np.array([float(math.comb(s + 1 + j, j) * s * (s + 1)) for j in range(_TERMS)])
            own = derivatives[:, s + 1 - orders.start :][:, :_TERMS]
            series[:, :_TERMS] += own * (drops[s - 1] * ways * steps)
    return series / (stretch.unit * _LIFT) ** 2


def _at_anchors(anchors: Floats, radii: Floats, series: Floats, atom: float) -> list[Floats]:
    """The mass below and above each anchor, and then the moment below and above it."""
    j, sides = np.arange(series.shape[1]), np.array([-1.0, 1.0])[:, None]
    # Each piece has a part on either side of its anchor. The atom is the part to the right of 1.
    masses = np.einsum("aj,sj->as", series, sides**j / (j + 1)) * radii[:, None]
    moments = np.einsum("aj,sj->as", series, sides ** (j + 1) / (j + 2)) * radii[:, None] ** 2
    moments += anchors[:, None] * masses
    columns = []
    for parts in (masses.ravel(), moments.ravel()):
        parts[0], parts[-1] = 0.0, atom
        columns += [sums_from_end(parts[::-1].copy())[::-1][1::2], sums_from_end(parts)[1::2]]
    return columns


@kernel
def mixture_at(mixture: Mixture, u: float) -> tuple[float, float, float, float, float, float]:
    """The fields of `LawAt` at the quantile u."""
    pieces, row, after = mixture.pieces, 0, len(mixture.starts)
    while after - row > 1:
        middle = (row + after) // 2
        if mixture.starts[middle] <= u:
            row = middle
        else:
            after = middle
    anchor, radius = pieces[row, _ANCHOR], pieces[row, _RADIUS]
    offset = u - anchor
    y = offset / radius
    density = slope = mass = moment = 0.0
    for j in range((_TERMS if row else pieces.shape[1] - _SERIES) - 1, -1, -1):
        term = pieces[row, _SERIES + j]
        slope = slope * y + density
        density = density * y + term
        mass = mass * y + term * _RECIPROCALS[j]
        moment = moment * y + term * _RECIPROCALS[j + 1]
    mass, moment = offset * mass, offset * (anchor * mass + offset * moment)  # from the anchor to u
    # Rounding can make a result negative only where it underflows.
    return (
        max(pieces[row, _BELOW] + mass, 0.0),
        max(pieces[row, _ABOVE] - mass, 0.0),
        max(pieces[row, _MOMENT_BELOW] + moment, 0.0),
        max(pieces[row, _MOMENT_ABOVE] - moment, 0.0),
        max(density, 0.0),
        slope / (density * radius) if density > 0 else 0.0,
    )
