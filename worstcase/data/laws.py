"""SciPy's distributions as discrete ones with a tail.

A discrete law is listed point by point. A continuous one is cut into about a million thin cells by
quantile, and each becomes an atom at its mean. A second, coarser copy shows how much the results
still depend on those choices.
"""

import math
from dataclasses import dataclass, field, replace
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.special import expit

from worstcase.borrowed import warnings_ignored
from worstcase.data.quantile_curve import QuantileCurve, quantile_curve
from worstcase.errors import InputError
from worstcase.model.distribution import Distribution, distinct_atoms
from worstcase.model.jit import Floats
from worstcase.progress import Progress, silent

Ends = tuple[float, float]
MAX_DISCRETE_POINTS = 2_000_000
_CELLS = 2**20
_NEVER = 1e-25  # a probability at which the list of a discrete law may stop
_TOO_WIDE = f"the distribution is spread over more than {MAX_DISCRETE_POINTS:,} points"
_NOTHING_POSITIVE = "the distribution has no positive values, or too few for SciPy to compute"


@dataclass(frozen=True, eq=False)
class Discretised:
    """A user's distribution on finitely many values, and how faithful that copy is.

    Attributes:
        fine: the copy that is used.
        coarse: a cruder copy, to estimate the error by; None where `fine` is exact.
        mean_error: the difference from the mean that SciPy states.
        curve: a continuous law's quantile function, above zero.
        positive: the probability of the part that `curve` describes.
        ends: the least and greatest values of the law itself, where `fine` does not show them.

    Examples:
        >>> import worstcase
        >>> worstcase.evaluate([8, 12], n=2, brief=True).source.law.support
        (8.0, 12.0)
    """

    fine: Distribution
    coarse: Distribution | None = None
    mean_error: float = 0.0
    curve: QuantileCurve | None = field(default=None, repr=False)
    positive: float = 1.0
    ends: tuple[float, float] | None = None

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest value; the greatest may be infinite."""
        values = self.fine.values[self.fine.probabilities > 0]
        return self.ends or (float(values[0]), math.inf if self.fine.tail else float(values[-1]))

    def threshold(self, quantiles: Floats) -> tuple[Floats, Floats]:
        """The top-q rule in values: accept above the first array, at it with the second's odds."""
        if self.curve is None:
            return self.fine.threshold(quantiles)
        at_zero = quantiles > self.positive
        odds = (quantiles - self.positive) / (1 - self.positive or 1)
        values = self.curve(quantiles / self.positive)
        return np.where(at_zero, 0, values), np.where(at_zero, odds, 1)


def is_scipy_law(candidate: object) -> bool:
    return hasattr(candidate, "support") and hasattr(candidate, "cdf")


def discretise(
    law: Any, items: int, negatives: str | None = None, progress: Progress = silent
) -> Discretised:
    """Refuses an infinite mean. `negatives` is "zero" or "drop"; without it, they are refused."""
    with warnings_ignored(), np.errstate(all="ignore"):  # what comes back is checked instead
        try:
            lowest, highest = map(float, law.support())
        except (TypeError, ValueError) as error:
            raise InputError("give one distribution, frozen with scalar parameters") from error
        if math.isnan(lowest):
            raise InputError("the distribution's parameters are outside their range")
        if -math.inf < lowest < 0 and -lowest < 1e-13 * law.median():
            lowest = 0.0  # the rounding in loc + scale · a
        if lowest < 0 and not negatives:
            raise InputError(
                f"the distribution has negative support, from {lowest:g}; --negatives zero counts "
                "such values as 0, and --negatives drop leaves them out"
            )
        if highest <= 0:
            raise InputError(_NOTHING_POSITIVE)
        mean = float(law.mean())
        if lowest >= 0 and highest == math.inf and not 0 <= mean < math.inf:
            raise InputError("the distribution's mean is infinite, so there is no ratio")
        if hasattr(law, "iccdf"):  # SciPy's newer interface
            discrete = "Discrete" in str(type(law).__mro__)
            names = {"sf": "ccdf", "isf": "iccdf", "ppf": "icdf", "cdf": "cdf"}
            law = SimpleNamespace(**{old: getattr(law, new) for old, new in names.items()})
        else:
            discrete = hasattr(getattr(law, "dist", law), "pmf")
        if discrete:
            return _discrete(law, (lowest, highest), mean, negatives)
        return _continuous(law, (lowest, highest), mean, items, negatives, progress)


def _unshifted(law: Any) -> tuple[Any, float]:
    """SciPy subtracts `loc` and rounds down, so that 4.1 − 1.1 falls on 2, and not on 3."""
    if not hasattr(law, "dist"):
        return law, 0.0
    keywords, count = dict(law.kwds), law.dist.numargs
    shift = law.args[count] if len(law.args) > count else keywords.pop("loc", 0.0)
    return law.dist(*law.args[:count], **keywords), float(shift)


def _discrete(law: Any, ends: Ends, mean: float, negatives: str | None) -> Discretised:
    law, shift = _unshifted(law)
    family = getattr(law, "dist", law)
    if hasattr(family, "xk"):
        values = family.xk + shift
        kept = (values >= 0) | (negatives == "zero")
        return Discretised(Distribution.from_atoms(np.maximum(values[kept], 0), family.pk[kept]))
    if not math.isfinite(mean):
        raise InputError("the distribution's mean is infinite, so there is no ratio")
    lowest, highest = map(float, law.support()) if shift else ends
    mean -= shift
    if mean - lowest > MAX_DISCRETE_POINTS / 2:  # start where the probability does
        reach = 16
        while law.cdf(math.floor(mean) - reach) > _NEVER and reach < MAX_DISCRETE_POINTS:
            reach = math.ceil(1.25 * reach)
        lowest = max(lowest, math.floor(mean - reach))
        if law.cdf(lowest - 1) > 1e-17:
            raise InputError(_TOO_WIDE)
    points, exceed = _listed(law, lowest, highest)
    values = points + shift
    first = int(values.searchsorted(0.0))  # the first that is not negative
    held = exceed[first - 1] if first and negatives == "drop" else 1.0
    if first == len(values) or not held > 1e-9:
        raise InputError(_NOTHING_POSITIVE)

    def cut(count: int) -> Distribution:
        kept = np.append(exceed[: count - 1], 0.0)
        tail = max(mean - lowest - kept.sum(), 0.0) if exceed[count - 1] >= _NEVER else 0.0
        start = first if negatives == "drop" else 0
        atoms = distinct_atoms(np.maximum(values[start:count], 0.0), kept[start:] / held)
        return Distribution(*atoms, tail / held)

    coarse = cut((len(values) + first + 1) // 2) if exceed[-1] >= _NEVER else None
    least = ends[0] if ends[0] >= 0 else float(values[first]) * (negatives == "drop")
    return Discretised(cut(len(values)), coarse, ends=(least, ends[1]))


def _listed(law: Any, lowest: float, highest: float) -> tuple[Floats, Floats]:
    """The whole numbers from `lowest` up, and the probability of exceeding each."""
    # Where SciPy has no formula for the survival function, it sums the masses for every point.
    family = type(getattr(law, "dist", law))
    summed = hasattr(law, "pmf") and all(
        "_sf" not in vars(kind) and "_cdf" not in vars(kind)
        for kind in family.__mro__
        if kind.__name__ not in ("rv_discrete", "rv_generic")
    )
    count = 1024
    while True:
        count = int(min(count, highest - lowest + 1))
        points = lowest + np.arange(count, dtype=np.float64)
        if summed:
            masses = law.pmf(points)
            exceed = np.cumsum(np.append(masses[1:], 0.0)[::-1])[::-1]
            beyond = max(1 - masses[0] - exceed[0], 0.0)
            exceed += beyond * (points[-1] < highest and (masses[-1] > _NEVER or beyond > 1e-9))
        else:
            exceed = law.sf(points)
        if exceed[-1] < _NEVER or count >= MAX_DISCRETE_POINTS or points[-1] >= highest:
            break
        count = min(8 * count, MAX_DISCRETE_POINTS)
    if not exceed[-1] < 1e-3:
        raise InputError(_TOO_WIDE)
    return points, np.minimum.accumulate(np.clip(exceed, 0, 1))


def _continuous(
    law: Any, ends: Ends, mean: float, items: int, negatives: str | None, progress: Progress
) -> Discretised:
    # For a law on the circle, SciPy lets these probabilities run past 0 and 1.
    above_zero = min(float(law.sf(0.0)), 1.0) if ends[0] < 0 else 1.0
    if not above_zero > 1e-100:
        raise InputError(_NOTHING_POSITIVE)
    part = _above_zero(law, above_zero) if ends[0] < 0 else law
    positive = above_zero if negatives == "zero" else 1.0
    curve = quantile_curve(part, ends[1] < math.inf, max(items * positive, 1), progress)
    ends = max(ends[0], 0.0), ends[1]
    fine, coarse = (
        _atoms(copy, cells, items * positive, positive, ends)
        for copy, cells in ((curve, _CELLS), (curve.coarser(), _CELLS // 2))
    )
    miss = mean - fine.mean if part is law and math.isfinite(mean) else 0.0
    if abs(miss) < fine.tail:  # the tail was extrapolated, and the mean is known
        fine = replace(fine, tail=fine.tail + miss)
    elif abs(miss) > 1e-4 * mean > 0:
        raise InputError(f"SciPy's quantiles give the mean {fine.mean:.6g}, and not its {mean:.6g}")
    return Discretised(fine, coarse, abs(miss), curve, positive, ends)


def _above_zero(law: Any, chance: float) -> Any:
    """The law of X given that X > 0."""
    below = max(float(law.cdf(0.0)), 0.0)

    def ppf(u: Floats) -> Floats:
        return law.ppf(below + u * chance) if below < 0.5 else law.isf((1 - u) * chance)

    return SimpleNamespace(
        sf=lambda x: law.sf(x) / chance, isf=lambda q: law.isf(q * chance), ppf=ppf
    )


def _atoms(
    curve: QuantileCurve, cells: int, items: float, positive: float, ends: Ends
) -> Distribution:
    first, last = curve.edges[0], curve.edges[-1]
    # Most cells go where thresholds fall: from a little rarer than one item in n, to common.
    busy = (max(-math.log(max(items, 1)) - 8, first + 1), min(10.0, last - 1))
    edges = np.interp(np.linspace(0, 1, cells + 1), (0, 0.1, 0.97, 1), (first, *busy, last))
    edges = np.union1d(edges, curve.edges)  # no cell may span a jump
    middles, reach = 0.5 * (edges[:-1] + edges[1:]), np.diff(edges) / (2 * math.sqrt(3))
    nodes = np.stack([middles - reach, middles + reach])  # two-point Gauss
    density = expit(nodes) * expit(-nodes)
    means = (curve.at_logits(nodes) * density).sum(axis=0) / density.sum(axis=0)

    # Beyond the rarest sample, an unbounded quantile function is continued as a power of u.
    top, next_to_top = curve.at_logits(np.array([first, first + 1]))
    power = math.log(top / next_to_top) if ends[1] == math.inf and next_to_top > 0 else 0.0
    if not power < 1 - 1e-6:
        raise InputError("the distribution's tail is too heavy: its mean is infinite, or nearly so")
    values = np.maximum.accumulate(np.clip(np.append(means[::-1], top), *ends))
    exceed = np.append(positive * expit(edges[-2::-1]), 0.0)
    tail = exceed[-2] * top * max(power, 0.0) / (1 - power)
    if positive < 1:
        values, exceed = np.append(0.0, values), np.append(positive, exceed)
    return Distribution(*distinct_atoms(values, np.minimum.accumulate(exceed)), tail)
