"""The law of a random number of items N."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import accumulate
from numbers import Real
from pathlib import Path
from typing import Any

from worstcase.errors import LOG, ImpossibleSizes, InputError

MAX_HORIZON = 100_000
# A law is first read on so many counts, and further only for a larger n. That is quicker, and keeps
# the last digits of its probabilities, on which the names of stored cases depend.
_SHORT_WINDOW = 10_000
_SUM_TOLERANCE = 1e-9
_SCIPY_TOLERANCE = 1e-5  # its formulas lose digits where the parameters are large
_LONGEST_LABEL = 200  # characters


@dataclass(frozen=True, repr=False)
class Horizon:
    """The law of a random number of items N, conditioned on 1 ≤ N ≤ n.

    A `Problem` makes one from its `horizon`, and `read_horizon` from a file or a law's name.

    Attributes:
        probabilities: P(N = 1), …, P(N = n). Until a `Problem` chooses n, it is at most 10,000 for
            any law that reaches so low.
        cut_off: the probability that the conditioning removed; None for a law from a result file.
        largest: the largest count of the law before conditioning; infinite if it has none, and n
            by default.
        file: where `read_horizon` found it, so that no result is written over that file.
        label: what the user called it, such as "poisson(20)". No proof rests on that.

    Examples:
        >>> import worstcase
        >>> horizon = worstcase.Problem(k=1, horizon=[0, 1, 3, 3, 3]).horizon
        >>> horizon.probabilities, horizon.cut_off
        ((0.25, 0.0, 0.75), 0.2)
    """

    probabilities: tuple[float, ...]
    cut_off: float | None = field(default=None, compare=False)
    largest: float = field(default=0, compare=False)
    file: str | None = field(default=None, compare=False)
    _uncut: "Horizon | None" = field(default=None, compare=False)
    label: str | None = field(default=None, compare=False)
    # The law on all `MAX_HORIZON` counts, or what computes it, if it goes on past `_SHORT_WINDOW`.
    _long: "Horizon | Callable[[], Horizon | None] | None" = field(default=None, compare=False)

    def __post_init__(self) -> None:
        chances, file, label = tuple(map(float, self.probabilities)), self.file, self.label
        if file:  # results are shared, so a label does not tell where on this machine a file lay
            label = label or (Path(file).name if Path(file).is_absolute() else file)
            file = str(Path(file).resolve())  # the current folder may change
        settled = {"probabilities": chances, "largest": self.largest or len(chances), "file": file}
        vars(self).update(settled, label=label and _one_line(label))  # the class is frozen
        if not (all(p >= 0 for p in chances) and abs(sum(chances) - 1) <= _SUM_TOLERANCE):
            raise InputError("a horizon's probabilities must be non-negative, and sum to 1")

    @cached_property
    def at_least(self) -> tuple[float, ...]:
        """P(N ≥ 1), …, P(N ≥ n): the chance that each item comes."""
        sums = list(accumulate(reversed(self.probabilities)))
        return tuple(chance / sums[-1] for chance in reversed(sums))

    @cached_property
    def mean(self) -> float:
        """E N."""
        return math.fsum(self.at_least)

    @cached_property
    def deviation(self) -> float:
        """The standard deviation of N."""
        counts = enumerate(self.probabilities, start=1)
        return math.sqrt(math.fsum(p * (count - self.mean) ** 2 for count, p in counts))

    @cached_property
    def tag(self) -> str:
        """Eight characters that tell it from other laws."""
        return hashlib.sha256(repr(self.probabilities).encode()).hexdigest()[:8]

    def up_to(self, n: int) -> "Horizon":
        """The law conditioned on 1 ≤ N ≤ n."""
        if n == len(self.probabilities):
            return self
        short = self._uncut or self
        uncut = (n > _SHORT_WINDOW and short._further()) or short
        kept = [*uncut.probabilities[:n], *[0.0] * (n - len(uncut.probabilities))]
        if not (total := math.fsum(kept)):
            raise ImpossibleSizes(
                f"the horizon is never between 1 and n = {n}, or too seldom for binary64; "
                "give a larger -n"
            )
        cut_off = uncut.cut_off or 0.0
        cut_off += (1 - cut_off) * math.fsum(uncut.probabilities[n:])
        chances = tuple(p / total for p in kept)
        return replace(self, probabilities=chances, cut_off=cut_off, _uncut=short, _long=None)

    def _further(self) -> "Horizon | None":
        return self._long() if callable(self._long) else self._long

    def __getstate__(self) -> dict[str, Any]:
        """Another process may be unable to load the user's law, so it gets the numbers."""
        return vars(self) | {"_long": self._further()}

    def __repr__(self) -> str:
        return f"<Horizon on 1..{len(self.probabilities)}, with mean {self.mean:.6g}>"


def _one_line(label: str) -> str:
    """A label is printed, so it holds no control character."""
    return " ".join("".join(c if c.isprintable() else " " for c in label[:_LONGEST_LABEL]).split())


def horizon_of(law: Any) -> Horizon:
    """From a discrete SciPy law, a mapping from counts to weights, or observed counts."""
    if isinstance(law, Horizon):
        return law
    if hasattr(law, "support"):
        return _of_scipy(law)
    if isinstance(law, bytes) or not isinstance(law, Iterable):
        raise InputError(
            "a horizon is a discrete SciPy law or its name, a file, a mapping from counts to "
            f"probabilities, or a sequence of counts, not {law!r}"
        )
    if not isinstance(law, Mapping):
        return of_frequencies(Counter(map(_count, law)))
    horizon, total = of_frequencies(law), math.fsum(law.values())
    if abs(total - 1) > _SUM_TOLERANCE and any(weight % 1 for weight in law.values()):
        raise InputError(
            f"the horizon's probabilities sum to {total:.10g}, and not to 1; whole numbers would "
            "be taken as frequencies"
        )
    return horizon


def of_frequencies(frequencies: Mapping[Any, Any]) -> Horizon:
    """From counts, each with how often it occurs, on any scale."""
    weights: dict[int, float] = {}
    for count, weight in frequencies.items():
        if not (isinstance(weight, Real) and 0 <= float(weight) < math.inf):
            raise InputError(f"the horizon gives {count} items the probability {weight!r}")
        if weight:
            weights[_count(count)] = float(weight)
    largest = max(weights, default=0)

    def on_window(last: int) -> tuple[list[float], float]:
        inside = [weights.get(count, 0.0) for count in range(1, last + 1)]
        return inside, math.fsum(w for count, w in weights.items() if not 1 <= count <= last)

    return _conditioned(on_window, largest, goes_on=True)


def _count(count: Any) -> int:
    if not (isinstance(count, Real) and 0 <= float(count) < math.inf and count % 1 == 0):
        raise InputError(
            f"the horizon's counts must be whole numbers from 0 up, but one is {count}; to give "
            "probabilities, pair each with its count"
        )
    return int(float(count))


def _of_scipy(law: Any) -> Horizon:
    import numpy as np

    discrete = "Discrete" in str(type(law).__mro__) or (
        hasattr(getattr(law, "dist", law), "pmf") and not hasattr(law, "iccdf")
    )
    if not discrete:
        raise InputError('the horizon needs a discrete law, such as "poisson(20)"')
    try:
        lowest, largest = map(float, law.support())
    except (TypeError, ValueError) as error:
        raise InputError("give one law for the horizon, frozen with scalar parameters") from error
    if math.isnan(lowest):
        raise InputError("the parameters of the horizon's law are outside their range")
    survival = law.ccdf if hasattr(law, "ccdf") else law.sf

    @cache
    def on_window(last: int) -> tuple[list[float], float]:
        with np.errstate(all="ignore"):
            outside = float(law.cdf(0) + survival(last))
            return law.pmf(np.arange(1, last + 1)).tolist(), max(outside, 0.0)

    inside, outside = on_window(int(max(min(largest, _SHORT_WINDOW), 0)))
    missing = abs(math.fsum(inside) + outside - 1)
    listed = getattr(getattr(law, "dist", law), "xk", np.zeros(1))  # a law given by its values
    if not missing <= _SCIPY_TOLERANCE or (missing > _SUM_TOLERANCE and (listed % 1).any()):
        raise InputError(
            "the horizon's law gives probability to counts that are not whole, or SciPy cannot "
            f"compute it: its probabilities miss a sum of 1 by {missing:.2g}"
        )
    if missing > _SUM_TOLERANCE:
        remark = f"SciPy's probabilities for the horizon miss a sum of 1 by {missing:.1e}"
        LOG.warning(f"{remark}, and may be as far off")
    with np.errstate(all="ignore"):
        goes_on = bool(survival(_SHORT_WINDOW) > 0)
    return replace(_conditioned(on_window, largest, goes_on), label=_name_of(law))


def _name_of(law: Any) -> str | None:
    """The call that makes a frozen SciPy law, such as "poisson(20)"."""
    if not hasattr(law, "dist") or hasattr(law.dist, "xk"):
        return None
    arguments = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
    return f"{law.dist.name}({', '.join(arguments)})"


def _conditioned(
    on_window: Callable[[int], tuple[list[float], float]], largest: float, goes_on: bool
) -> Horizon:
    """`on_window` gives the weights of the counts from 1 to a last one, and that of all others."""

    @cache
    def scaled(window: int) -> Horizon | None:
        inside, outside = on_window(int(max(min(largest, window), 0)))
        if not 0 < (total := math.fsum(inside)) < math.inf:
            return None
        return Horizon(tuple(p / total for p in inside), outside / (outside + total), largest)

    long = partial(scaled, MAX_HORIZON) if goes_on and largest > _SHORT_WINDOW else None
    if short := scaled(_SHORT_WINDOW):
        return replace(short, _long=long) if long else short
    if long and (horizon := long()):
        return horizon
    raise InputError(f"the horizon is never between 1 and its limit of {MAX_HORIZON:,} items")
