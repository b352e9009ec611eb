"""Sizes and weights as users write them, checked and turned into numbers."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import pairwise
from typing import Any

from worstcase.errors import InputError

WEIGHT_SUM_TOLERANCE = 1e-9
MAX_CASES = 200_000  # in a sweep

Size = int | float | str
Sizes = Size | Iterable[Size]
Weights = Iterable[float] | str | None
Range = Iterable[float] | str | None


def whole_number(name: str, value: object, most: int = 10**19 - 1) -> int:
    """A whole number from 1 to `most`, given as 7, 7.0, "1e4" or "10_000"."""
    if type(value) is int and 0 < value <= most:  # the usual case, quickly
        return value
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
    if number > most:
        raise InputError(f"{name} = {int(number)} is past the limit of {most}")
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


def size_list(name: str, sizes: Sizes, one: Callable[[Any], Size] | None = None) -> list[Any]:
    """From 3, [1, 2], "1..5", "10..100:10" or "10,100"; without repeats. `one` reads an entry."""
    found: dict[Size, None] = {}
    for entry in [sizes] if isinstance(sizes, str) or not isinstance(sizes, Iterable) else sizes:
        for text in str(entry).split(","):
            first, dots, rest = text.partition("..")
            if dots:
                last, _, step = rest.partition(":")
                ends = whole_number(name, first), whole_number(name, last) + 1
                span = range(*ends, whole_number(f"the step of {name}", step or 1))
                if not span:
                    raise InputError(f"the range {text} of {name} is empty")
                found |= dict.fromkeys(span[: MAX_CASES + 1])
            else:
                found[one(text) if one else whole_number(name, text)] = None
            check_case_count(len(found))
    return list(found)


def check_case_count(count: int) -> None:
    if count > MAX_CASES:
        raise InputError(f"a sweep is limited to {MAX_CASES:,} cases")
