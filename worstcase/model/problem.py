"""The sizes and weights that define CR(k, ℓ, n), and their limits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import pairwise

from worstcase.display import problem_text
from worstcase.errors import InputError

MAX_PICKS = 100
MAX_STATES = 20_000_000
WEIGHT_SUM_TOLERANCE = 1e-9

Size = int | float | str
Weights = Iterable[float] | str | None


def whole_number(name: str, value: object) -> int:
    """A positive whole number, from 7, 7.0, "1e4" or "10_000"."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{name} must be a whole number, not {value!r}") from None
    if not number.is_finite() or number != number.to_integral_value():
        raise InputError(f"{name} must be a whole number, not {value}")
    if number < 1:
        raise InputError(f"{name} must be at least 1, not {value}")
    if number.adjusted() > 18:
        raise InputError(f"{name} = {number:.3g} is past every limit")
    return int(number)


def item_count(value: object) -> int | float:
    """A number of items: whole and positive, or `math.inf` for the limit."""
    if value is None:
        raise InputError("n is missing: give a number of items, or inf for the limit")
    if str(value).strip().lower() in ("inf", "infinity", "∞"):
        return math.inf
    return whole_number("n", value)


def checked_weights(weights: Iterable[float] | str) -> tuple[float, ...]:
    """Positive, non-increasing weights that sum to 1, from numbers or from "3/4,1/4"."""
    try:
        parts = weights.replace(",", " ").split() if isinstance(weights, str) else list(weights)
        numbers = tuple(float(Fraction(p) if "/" in str(p) else p) for p in parts)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"weights must be numbers such as 0.75,0.25, not {weights!r}") from None
    if not numbers or not all(0 < p < math.inf for p in numbers):
        raise InputError("weights must be positive and finite; leave out trailing zeros")
    for rank, (before, after) in enumerate(pairwise(numbers), start=2):
        if after > before:
            raise InputError(
                f"weights must not rise, but weight {rank} ({after:g}) exceeds the one before it "
                f"({before:g}); the method needs a prophet who values higher ranks at least as much"
            )
    if abs(sum(numbers) - 1) > WEIGHT_SUM_TOLERANCE:
        raise InputError(
            f"weights must sum to 1, not {sum(numbers):.12g}; fractions such as 2/3,1/3 are read"
        )
    return numbers


@dataclass(frozen=True, init=False)
class Problem:
    """The gambler keeps `k` of `n` values; the prophet averages the top `l` with `weights`.

    `n` is `math.inf` in the Poisson limit. `l` defaults to the number of weights, or else to `k`.
    """

    k: int
    l: int
    n: int | float
    weights: tuple[float, ...] | None

    def __init__(self, k: Size, l: Size | None, n: Size | None, weights: Weights = None) -> None:
        k = whole_number("k", k)
        weights = None if weights is None else checked_weights(weights)
        l = (len(weights) if weights else k) if l is None else whole_number("l", l)
        n = item_count(n)
        if weights and len(weights) != l:
            raise InputError(f"l = {l} needs {l} weights, not {len(weights)}")
        if max(k, l) > MAX_PICKS:
            raise InputError(f"k = {k}, l = {l} is past the limit of {MAX_PICKS} on each")
        if n < max(k, l):
            raise InputError(
                f"n = {n} is too few items: n must be at least max(k, l) = {max(k, l)}"
            )
        if MAX_STATES < k * n < math.inf:
            raise InputError(
                f"k·n = {k * n:,} is past the limit of {MAX_STATES:,} states; "
                "for very large n, use n = inf"
            )
        for name, value in (("k", k), ("l", l), ("n", n), ("weights", weights)):
            object.__setattr__(self, name, value)

    @property
    def is_limit(self) -> bool:
        return self.n == math.inf

    @property
    def items(self) -> int:
        """n, where only a finite n will do."""
        if self.is_limit:
            raise InputError("this needs a finite number of items n, not inf")
        return int(self.n)

    @property
    def rank_weights(self) -> tuple[float, ...]:
        """p_s / p_1: what the prophet's s-th best counts for, beside the best."""
        return tuple(p / self.weights[0] for p in self.weights) if self.weights else (1.0,) * self.l

    @property
    def prophet_picks(self) -> float:
        """The sum of `rank_weights`: ℓ, or 1 / p_1."""
        return math.fsum(self.rank_weights)

    @property
    def heading(self) -> str:
        """k, ℓ and the weights, short enough for a figure."""
        listed = self.weights and self.l <= 3
        weights = (
            f" ({', '.join(f'{p:.2g}' for p in self.weights or ())})" if listed else ", weighted"
        )
        return f"k = {self.k}, ℓ = {self.l}{weights if self.weights else ''}"

    def with_n(self, n: Size) -> "Problem":
        return Problem(self.k, self.l, n, self.weights)

    def as_json(self) -> dict[str, object]:
        return {
            "k": self.k,
            "l": self.l,
            "n": "inf" if self.is_limit else self.n,
            "weights": list(self.weights) if self.weights else None,
        }

    def __str__(self) -> str:
        return problem_text(self.k, self.l, self.n, self.weights)
