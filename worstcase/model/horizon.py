"""The law of a random number of items N."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from numbers import Real
from typing import Any

from worstcase.errors import ImpossibleSizes, InputError

MAX_HORIZON = 10_000
_SUM_TOLERANCE = 1e-9


@dataclass(frozen=True, repr=False)
class Horizon:
    """The law of a random number of items N, conditioned on 1 ≤ N ≤ n.

    A `Problem` makes one from its `horizon`, and `read_horizon` from a file or a law's name.

    Attributes:
        probabilities: P(N = 1), …, P(N = n).
        cut_off: the probability that the conditioning removed; None for a law from a result file.
        largest: the largest count of the law before conditioning; infinite if it has none, and n
            by default.
        file: where `read_horizon` found it, so that no result is written over that file.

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

    def __post_init__(self) -> None:
        chances = tuple(map(float, self.probabilities))
        object.__setattr__(self, "probabilities", chances)
        object.__setattr__(self, "largest", self.largest or len(chances))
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
        uncut = self._uncut or self
        kept = [*uncut.probabilities[:n], *[0.0] * (n - len(uncut.probabilities))]
        if not (total := math.fsum(kept)):
            raise ImpossibleSizes(
                f"the horizon is never between 1 and n = {n}, or too seldom for binary64; "
                "give a larger -n"
            )
        cut_off = uncut.cut_off or 0.0
        cut_off += (1 - cut_off) * math.fsum(uncut.probabilities[n:])
        return Horizon(tuple(p / total for p in kept), cut_off, uncut.largest, uncut.file, uncut)

    def __repr__(self) -> str:
        return f"<Horizon on 1..{len(self.probabilities)}, with mean {self.mean:.6g}>"


def horizon_of(law: Any) -> Horizon:
    """From a discrete SciPy law, a mapping from counts to weights, or observed counts."""
    if isinstance(law, Horizon):
        return law
    if hasattr(law, "support"):
        return _of_scipy(law)
    if isinstance(law, str | bytes) or not isinstance(law, Iterable):
        raise InputError(
            "a horizon is a discrete SciPy law, a mapping from counts to probabilities, or a "
            f"sequence of counts, not {law!r}; read_horizon reads a file or a law's name"
        )
    if hasattr(law, "index") and hasattr(law, "items"):
        raise InputError(
            "a pandas object may hold counts or their frequencies: give it to read_horizon"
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
    inside = [weights.get(count, 0.0) for count in range(1, min(largest, MAX_HORIZON) + 1)]
    outside = math.fsum(w for count, w in weights.items() if not 1 <= count <= MAX_HORIZON)
    return _conditioned(inside, outside, largest)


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
    last = int(max(min(largest, MAX_HORIZON), 0))
    with np.errstate(all="ignore"):
        inside = law.pmf(np.arange(1, last + 1)).tolist()
        outside = float(law.cdf(0) + (law.ccdf if hasattr(law, "ccdf") else law.sf)(last))
    if not abs(math.fsum(inside) + outside - 1) <= _SUM_TOLERANCE:
        raise InputError("the horizon's law gives probability to counts that are not whole")
    return _conditioned(inside, max(outside, 0.0), largest)


def _conditioned(inside: list[float], outside: float, largest: float) -> Horizon:
    if not 0 < (total := math.fsum(inside)) < math.inf:
        raise InputError(f"the horizon is never between 1 and its limit of {MAX_HORIZON:,} items")
    return Horizon(tuple(p / total for p in inside), outside / (outside + total), largest)
