"""SciPy's distributions as discrete ones with a tail.

A continuous law's quantile function is sampled on a logit scale, which reaches far into both
tails, and interpolated. Each of about a million thin cells then becomes an atom at its mean. A
second, coarser copy shows how much the results still depend on those choices.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import expit, logit

from worstcase.errors import InputError
from worstcase.model.distribution import Distribution, distinct_atoms
from worstcase.model.jit import Floats
from worstcase.progress import Progress, silent

MAX_DISCRETE_POINTS = 2_000_000
_CELLS = 2**20
_RAREST, _COMMONEST, _SAMPLE_STEP = -70.0, 30.0, 1 / 80  # in logits of P(X > x)


@dataclass(frozen=True)
class Discretised:
    fine: Distribution
    coarse: Distribution | None = None  # None where `fine` is exact
    mean_error: float = 0.0  # against the mean that SciPy states
    value_at: Callable[[Floats], Floats] | None = None  # a continuous law's top-q threshold


def is_scipy_law(candidate: object) -> bool:
    return hasattr(candidate, "support") and hasattr(candidate, "cdf")


def discretise(law: Any, items: int, progress: Progress = silent) -> Discretised:
    """Refuses an infinite mean and negative support."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # far in the tails; what comes back is checked instead
        try:
            lowest, highest = map(float, law.support())
        except (TypeError, ValueError) as error:
            raise InputError("give one distribution, frozen with scalar parameters") from error
        if math.isnan(lowest):
            raise InputError("the distribution's parameters are outside their range")
        if lowest < 0:
            raise InputError(f"the distribution has negative support, from {lowest:g}")
        mean = float(law.mean())
        if not 0 <= mean < math.inf:
            raise InputError("the distribution's mean is infinite, so there is no ratio")
        if hasattr(law, "iccdf"):  # SciPy's newer interface
            discrete = "Discrete" in str(type(law).__mro__)
            law = SimpleNamespace(sf=law.ccdf, isf=law.iccdf, ppf=law.icdf)
        else:
            discrete = hasattr(getattr(law, "dist", law), "pmf")
        if discrete:
            return _discrete(law, lowest, highest, mean)
        return _continuous(law, highest, mean, items, progress)


def _discrete(law: Any, lowest: float, highest: float, mean: float) -> Discretised:
    family = getattr(law, "dist", law)
    if hasattr(family, "xk"):
        return Discretised(Distribution.from_atoms(family.xk + (lowest - family.xk[0]), family.pk))
    if mean - lowest > MAX_DISCRETE_POINTS / 2:
        lowest = float(law.ppf(1e-18))
    # Where SciPy has no formula for the survival function, it sums the masses for every point.
    summed = type(family).__name__ in ("zipf_gen", "betabinom_gen", "betanbinom_gen")
    count = 1024
    while True:
        count = int(min(count, highest - lowest + 1))
        values = lowest + np.arange(count, dtype=np.float64)
        if summed:
            exceed = np.cumsum(np.append(law.pmf(values[1:]), 0.0)[::-1])[::-1]
            exceed += max(1 - law.pmf(lowest) - exceed[0], 0.0) * (values[-1] < highest)
        else:
            exceed = law.sf(values)
        if exceed[-1] < 1e-25 or count >= MAX_DISCRETE_POINTS:
            break
        count = min(8 * count, MAX_DISCRETE_POINTS)
    if not exceed[-1] < 1e-3:
        raise InputError(f"the distribution is spread over more than {count:,} points")
    exceed = np.minimum.accumulate(np.clip(exceed, 0, 1))

    def cut(points: int) -> Distribution:
        kept = np.append(exceed[: points - 1], 0.0)
        tail = max(mean - lowest - kept.sum(), 0.0) if exceed[points - 1] >= 1e-25 else 0.0
        return Distribution(*distinct_atoms(values[:points], kept), tail)

    return Discretised(cut(count), cut(count // 2) if exceed[-1] >= 1e-25 else None)


def _sampled(law: Any, highest: float, progress: Progress) -> tuple[Floats, Floats]:
    """Logits of P(X > x) and their x, from the median outwards for as long as SciPy holds."""
    samples, done = [], 0
    for end in (_RAREST, _COMMONEST):
        steps = np.arange(end < 0, round(abs(end) / _SAMPLE_STEP))
        for logits in np.array_split(steps * math.copysign(_SAMPLE_STEP, end), round(abs(end))):
            progress("quantiles from SciPy", done, _COMMONEST - _RAREST)
            done += 1
            values = law.isf(expit(logits)) if end < 0 else law.ppf(expit(-logits))
            sound = np.isfinite(values)
            if end < 0 and highest == math.inf:
                # Many laws invert 1 − u, which has few digits left when u is small.
                sound &= np.abs(law.sf(np.where(sound, values, 0)) / expit(logits) - 1) < 1e-4
            if not sound.all():
                break
            samples.append((logits, values))
    if not samples or min(logits[-1] for logits, _ in samples) > -8:
        raise InputError("SciPy cannot compute this distribution's upper quantiles")
    logits, values = np.concatenate(samples, axis=1)
    order = np.argsort(logits)
    return logits[order], values[order]


def _continuous(
    law: Any, highest: float, mean: float, items: int, progress: Progress
) -> Discretised:
    logits, values = _sampled(law, highest, progress)
    spline = CubicSpline(logits, values)
    fine = _atoms(spline, _CELLS, items)
    shorter = slice(round(2 / _SAMPLE_STEP) + 1, None, 2)
    coarse = _atoms(CubicSpline(logits[shorter], values[shorter]), _CELLS // 2, items)

    def value_at(quantiles: Floats) -> Floats:
        return np.maximum(spline(np.clip(logit(quantiles), logits[0], logits[-1])), 0.0)

    return Discretised(fine, coarse, abs(fine.mean - mean), value_at)


def _atoms(spline: CubicSpline, cells: int, items: int) -> Distribution:
    first, last = spline.x[0], spline.x[-1]
    # Most cells go where thresholds fall: from a little rarer than one item in n, to common.
    busy = (max(-math.log(items) - 8, first + 1), min(10.0, last - 1))
    edges = np.interp(np.linspace(0, 1, cells + 1), (0, 0.1, 0.97, 1), (first, *busy, last))
    middles, reach = 0.5 * (edges[:-1] + edges[1:]), np.diff(edges) / (2 * math.sqrt(3))
    nodes = np.stack([middles - reach, middles + reach])  # two-point Gauss
    density = expit(nodes) * expit(-nodes)
    means = (spline(nodes) * density).sum(axis=0) / density.sum(axis=0)

    # Beyond the rarest sample the quantile function is continued as a power of u.
    top, exceed = float(spline(first)), expit(edges[:-1])
    power = math.log(top / spline(first + 1))
    if not power < 1 - 1e-6:
        raise InputError("the distribution's tail is too heavy: its mean is infinite, or nearly so")
    values = np.maximum.accumulate(np.maximum(np.append(means[::-1], top), 0.0))
    tail = exceed[0] * top * max(power, 0.0) / (1 - power)
    return Distribution(*distinct_atoms(values, np.append(exceed[::-1], 0.0)), tail)
