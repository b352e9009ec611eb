"""The problem and the three kinds of witness, each with the conditions that make it one.

Conditions state what must hold, so that NaN fails them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import msgspec
import numpy as np
from numpy.typing import NDArray

from worstcase.certify.parts import conditions_on, parts_of
from worstcase.display import problem_text
from worstcase.errors import InputError

MAX_PICKS = 100
MAX_STATES = 20_000_000
MAX_SLOT_ARRIVALS = 500

Floats = NDArray[np.float64]


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise InputError(complaint)


class Sizes(msgspec.Struct, frozen=True):
    """The `problem` of a result file, as the checker reads it.

    Its fields are those of `Problem`, with "inf" for the limit.

    Examples:
        >>> print(Sizes(k=2, l=2, n="inf"))
        CR(k=2, l=2, n=inf)
    """

    k: int
    l: int
    n: int | Literal["inf"]
    weights: tuple[float, ...] | None = None
    range: tuple[float, float] | None = None
    regret: bool = False
    m: int | str | None = None
    horizon: tuple[float, ...] | None = None
    ex_ante: bool = False

    def validate(self) -> None:
        k, l, n, weights = self.k, self.l, self.n, self.weights
        require(1 <= min(k, l) <= max(k, l) <= MAX_PICKS, f"k and l must lie in 1..{MAX_PICKS}")
        if n != "inf":
            require(self.m is not None or n >= max(k, l), "n must be at least max(k, l)")
            require(n >= k, "n must be at least k")
            require(k * n <= MAX_STATES, f"k·n is past the limit of {MAX_STATES:,} states")
        if weights is not None:
            require(len(weights) == l, f"l = {l} needs {l} weights")
            falling = all(a >= b for a, b in pairwise(weights))
            require(falling and weights[-1] > 0, "weights must be positive and must not rise")
            require(abs(sum(weights) - 1) <= 1e-9, "weights must sum to 1")
        for complaint, condition in conditions_on(self):
            require(condition, complaint)

    @property
    def prophet_items(self) -> int | float:
        """m, or with a horizon the most that N can be; in the limit, m / n."""
        if isinstance(self.m, str):
            return float(self.m.removesuffix("n"))
        return self.m or (1 if self.n == "inf" else self.n)

    @property
    def is_ordinary(self) -> bool:
        """Whether this is the paper's problem, weighted or not."""
        return not parts_of(self)

    @property
    def extends_the_paper(self) -> bool:
        """The paper states a bound for a weighted prophet only when k = 1."""
        return self.k > 1 and len(set(self.weights or ())) > 1

    @property
    def bound_name(self) -> str:
        """What to call the bound that a ceiling lies above."""
        ours = "our weighted extension of " if self.extends_the_paper else ""
        return f"{ours}the quantile bound"

    def as_json(self) -> dict[str, object]:
        names = ["k", "l", "n", "weights", *(() if self.is_ordinary else ("range", "regret"))]
        names += [key for part in parts_of(self) for key in part.keys]
        return {name: getattr(self, name) for name in names}

    def text(self) -> str:
        phrases = (part.text(self) for part in reversed(parts_of(self)))
        return problem_text(self.k, self.l, self.n, self.weights, *phrases)

    def __str__(self) -> str:
        return f"{'regret' if self.regret else 'CR'}({self.text()})"


@dataclass(frozen=True)
class AdversaryWitness:
    """Values, their exceedance probabilities and a tail; in the limit, rates and `steps`."""

    values: Floats
    exceed: Floats
    tail: float
    steps: int | None = None

    def validate(self, sizes: Sizes) -> None:
        values, exceed = self.values, self.exceed
        require(0 < len(values) == len(exceed), "adversary.values and .exceed must match in length")
        require(len(values) <= MAX_STATES + 2, "the adversary has too many atoms")
        require(np.isfinite([values, exceed]).all(), "the adversary is not finite")
        ascending = values[0] >= 0 and (values[1:] >= values[:-1]).all()
        require(ascending, "adversary.values must be non-negative and ascending")
        falling = exceed[-1] == 0 and (exceed[1:] <= exceed[:-1]).all()
        require(falling, "adversary.exceed must fall, and end at 0")
        require(0 <= self.tail < math.inf, "adversary.tail must be non-negative and finite")
        if sizes.n == "inf":
            most = MAX_STATES // sizes.k
            require(1 <= (self.steps or 0) <= most, f"adversary.steps must lie in 1..{most}")
        else:
            require(exceed[0] <= 1, "adversary.exceed holds a probability above 1")


@dataclass(frozen=True)
class PolicyWitness:
    """A quantile for each item and number of picks left; in the limit, rates between `times`."""

    accept: Floats
    times: Floats | None = None

    def run_starts(self) -> NDArray[np.intp]:
        """The rows that differ from the one before."""
        return np.flatnonzero(np.append(True, (self.accept[1:] != self.accept[:-1]).any(axis=1)))

    def validate(self, sizes: Sizes) -> None:
        k, n, accept, times = sizes.k, sizes.n, self.accept, self.times
        if n != "inf":
            fits = times is None and accept.shape == (n, k)
            require(fits, f"policy.accept must have {n} rows of {k} entries")
            require(((accept >= 0) & (accept <= 1)).all(), "policy.accept must lie in [0, 1]")
            return
        if times is None or accept.shape != (len(times) - 1, k):
            raise InputError(f"policy.rates must have a row of {k} entries for each time slot")
        require(accept.size <= MAX_STATES, f"the policy has more than {MAX_STATES:,} states")
        rising = times[0] == 0 and times[-1] == 1 and (times[1:] > times[:-1]).all()
        require(rising, "policy.times must rise from 0 to 1")
        require(
            ((accept >= 0) & (accept * np.diff(times)[:, None] <= MAX_SLOT_ARRIVALS)).all(),
            f"each of policy.rates, times its slot's width, must lie in [0, {MAX_SLOT_ARRIVALS}]",
        )


@dataclass(frozen=True, eq=False, repr=False)
class CeilingWitness:
    """What proves that the quantile bound is at most `ceiling`.

    The probability that pick j is made lies between `shares_below[j − 1]` and `shares[j − 1]`.
    The last of `shares` bounds all later picks too, and needs no bound from below. `quantiles`
    and, in the limit, `times` are the grids on which the checker works.

    Examples:
        >>> import worstcase
        >>> witness = worstcase.compare(k=2, n=5).quantile.witness
        >>> [round(share, 3) for share in witness.shares]
        [0.9..., 0.7...]
    """

    ceiling: float
    shares: Sequence[float]
    shares_below: Sequence[float]
    quantiles: Sequence[Floats]
    times: Floats | None = None

    def validate(self, sizes: Sizes) -> None:
        require(sizes.is_ordinary, "the quantile bound is defined for the ordinary ratio only")
        require(sizes.n != sizes.l, "there is no quantile bound when n = l")
        require(math.isfinite(self.ceiling), "quantile.ceiling is not finite")
        picks, times = len(self.shares), self.times
        require(
            1 <= picks == len(self.quantiles) == len(self.shares_below) + 1 <= sizes.k,
            "quantile must hold 1 to k shares, as many rows of quantiles, and one less share below",
        )
        positive = all(0 < share < math.inf for share in (*self.shares, *self.shares_below))
        require(positive, "the shares must be positive and finite")
        if sizes.n == "inf":
            if times is None or not 2 <= len(times) <= MAX_STATES // picks:
                raise InputError(f"quantile.times must hold 2 to {MAX_STATES // picks:,} numbers")
            rising = times[0] == 0 and times[-1] == 1 and (times[1:] >= times[:-1]).all()
            require(rising, "quantile.times must rise from 0 to 1")

    def __repr__(self) -> str:
        return f"CeilingWitness(ceiling={self.ceiling!r})"
