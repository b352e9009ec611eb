"""Results as text: bounds rounded outwards, and one table for terminals and notebooks."""

import html
import math
import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

_LONGEST_DECIMAL = 8  # characters
_WIDE = Context(prec=400)  # room for every digit before the point of any binary64
LAST_ITEMS = (
    "the policy also takes every item once no more are left than picks; its rates alone may "
    "guarantee far less"
)


def _rounded(value: float, places: int, rounding: str) -> str:
    step = Decimal(f"1e{-places}")
    return f"{Decimal.from_float(value).quantize(step, rounding, _WIDE):f}"


def round_down(value: float, places: int) -> str:
    """The largest decimal with that many places that does not exceed `value`."""
    return _rounded(value, places, ROUND_FLOOR)


def round_up(value: float, places: int) -> str:
    """The smallest decimal with that many places that is not below `value`."""
    return _rounded(value, places, ROUND_CEILING)


def places_for(gap: float) -> int:
    """Enough decimal places to show two digits of a bracket's width."""
    return min(16, max(6, 1 - math.floor(math.log10(min(gap, 1))))) if gap > 0 else 16


def bound_text(bound: float, upward: bool, digits: int = 15) -> str:
    """One bound to that many significant digits, rounded outwards."""
    rounded = Context(digits, ROUND_CEILING if upward else ROUND_FLOOR).plus(
        Decimal.from_float(bound)
    )
    return f"{rounded.normalize(_WIDE):{'f' if _is_plain(bound) else 'e'}}"


def _is_plain(number: float) -> bool:
    """Whether the number reads well without an exponent."""
    return number == 0 or 1e-5 <= abs(number) < 1e15


def bracket_text(lower: float, upper: float) -> str:
    """`[lower, upper]`, rounded outwards."""
    size = max(abs(lower), abs(upper))
    if not _is_plain(size):
        digits = 1 + places_for(upper / size - lower / size)
        return f"[{bound_text(lower, False, digits)}, {bound_text(upper, True, digits)}]"
    places = places_for(upper - lower)
    return f"[{round_down(lower, places)}, {round_up(upper, places)}]"


def width_text(gap: float) -> str:
    """A width to two digits, rounded up."""
    return f"{float(Context(prec=2, rounding=ROUND_CEILING).create_decimal(str(gap))):.1e}"


def excess_text(high: float, low: float) -> str:
    """`high − low` to three digits, rounded down."""
    return f"{float(Context(3, ROUND_FLOOR).subtract(*map(Decimal.from_float, (high, low)))):.3g}"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number_text(number: float) -> str:
    """The shortest text that reads back as this very number."""
    return repr(float(number)).removesuffix(".0")


def weights_text(weights: Sequence[float], separator: str = ",") -> str:
    return separator.join(map(number_text, weights))


def range_text(ends: Sequence[float]) -> str:
    return f"[{number_text(ends[0])}, {number_text(ends[1])}]"


def problem_text(k: int, l: int, n: object, weights: Sequence[float] | None, *more: str) -> str:
    weighted = [f"weights {weights_text(weights)}"] if weights else []
    return ", ".join([f"k={k}, l={l}, n={n}", *weighted, *more])


def horizon_text(probabilities: Sequence[float]) -> str:
    """From P(N = 1), P(N = 2) and so on."""
    mean = math.fsum(count * p for count, p in enumerate(probabilities, start=1))
    return f"N random with mean {mean:.6g}"


def prophet_items_text(m: int | str) -> str:
    """A multiple of n that no short decimal gives is written as a fraction, such as "2n/3"."""
    if isinstance(m, int) or len(m) <= _LONGEST_DECIMAL:
        return str(m)
    fraction = Fraction(m[:-1]).limit_denominator(1000)
    if float(fraction) != float(m[:-1]):
        return m
    return re.sub(r"^1n", "n", f"{fraction.numerator}n/{fraction.denominator}")


def infimum_text(
    k: int, l: int, weights: Sequence[float] | None, lower: float, upper: float
) -> str:
    problem = problem_text(k, l, "", weights).replace("n=", "n")
    return f"the infimum over all n of CR({problem}) is in {bracket_text(lower, upper)}"


class Restorable:
    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle from an earlier release lacks the newer fields, which take their defaults."""
        for field in getattr(self, "__dataclass_fields__", {}).values():
            if callable(field.default_factory):
                vars(self)[field.name] = field.default_factory()
        vars(self).update(state)


class Summary(Restorable):
    """Base of the result types: a title over labelled lines, as text or as HTML."""

    def title(self) -> str:
        raise NotImplementedError

    def lines(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        lines = self.lines()
        width = max((len(label) for label, _ in lines), default=0)
        return "\n".join([self.title(), *(f"  {label:<{width}}  {text}" for label, text in lines)])

    def _repr_html_(self) -> str:
        left = ' style="text-align:left;white-space:pre-wrap"'
        rows = "".join(
            f"<tr><th{left}>{html.escape(label)}</th><td{left}>{html.escape(text)}</td></tr>"
            for label, text in self.lines()
        )
        caption = html.escape(self.title())
        return f"<table><caption{left}>{caption}</caption>{rows}</table>"


class Bracketed:
    """Base of the results that have a `lower` and an `upper`."""

    @property
    def gap(self: Any) -> float:
        """The width of the bracket."""
        return self.upper - self.lower
