"""Values in a range: the worst ratio there, or the largest regret."""

import math
from collections.abc import Iterable
from typing import Any, Self

from worstcase.display import number_text, range_text
from worstcase.errors import LOG, InputError
from worstcase.model.kinds import Kind
from worstcase.model.parts.base import ON_ANY, ON_RATIOS, SPELT_OUT, Fields, Flag, Names, Part
from worstcase.model.parts.terms import Terms

RANGE_LIMITS = 1e-100, 1e100  # of an end other than 0, so that no product leaves binary64


def checked_range(ends: Iterable[float] | str) -> tuple[float, float]:
    """0 ≤ LOW < HIGH, from a pair of numbers or from "100,200"."""
    try:
        low, high = map(float, ends.split(",") if isinstance(ends, str) else ends)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"the range must be two numbers LOW,HIGH, such as 100,200, not {ends!r}"
        ) from None
    if not (math.isfinite(low) and math.isfinite(high)):
        raise InputError("both ends of the range must be finite; leave it out to allow any value")
    if low < 0:
        raise InputError(f"values are never negative, so the range cannot start at LOW = {low:g}")
    if not low < high:
        raise InputError(f"the range needs LOW below HIGH, but it is {range_text((low, high))}")
    least, most = RANGE_LIMITS
    if not (least <= (low or high) and high <= most):
        raise InputError(
            f"the ends of the range are limited to 0 and {least:g} to {most:g}; change the unit"
        )
    return low + 0.0, high


class ValueRange(Part):
    """Its value is (LOW, HIGH)."""

    keyword = "range"
    kind = Kind(
        1,
        "ranges",
        "ratio in a range",
        "ratios in a range",
        "Brackets on the ratio, for values in a range",
        "The worst ratio over the distributions whose values all lie between LOW and HIGH.",
    )
    flag = Flag(str, "--range", "LOW,HIGH", "Allow only values in this range.")
    refused_as = "no range and no regret"
    commands = (*Part.commands, SPELT_OUT)
    columns = {"range_low": float, "range_high": float, "regret": bool}
    headings = ("LOW", "HIGH")

    @classmethod
    def of(cls, fields: Fields) -> Self | None:
        return cls(fields["range"]) if fields["regret"] == (cls is Regret) else None

    @classmethod
    def choices(cls, given: Any) -> list[Any]:
        several = super().choices(given)
        are_ends = all(isinstance(text, str) and "," not in text for text in several)
        return [several] if are_ends and len(several) == 2 else several

    @classmethod
    def checked(cls, value: Any, fields: Fields) -> Any:
        ends = checked_range(value)
        if ends[0] > 0 or fields.get("regret"):
            return ends
        LOG.warning("a range from LOW = 0 restricts no ratio, so this is the ordinary ratio")
        return None

    @classmethod
    def departs(cls, given: Any) -> bool:
        return given is True or checked_range(given)[0] > 0

    def applied_to(self, terms: Terms, fields: Fields) -> Terms:
        return terms._replace(ends=self.value, difference=fields["regret"])

    def names(self) -> Names:
        ends, regret = tuple(map(number_text, self.value)), self.keyword == "regret"
        return Names(
            json={"range": list(self.value), "regret": regret},
            stem="-".join([self.keyword, *ends]),
            text=f"values in {range_text(self.value)}",
            row=(*self.value, regret),
            cells=ends,
            condition=f"regret on {range_text(self.value)}" if regret else "",
            group=self.value,
        )


class Regret(ValueRange):
    """The prophet's mean per pick minus the gambler's. It takes the range's place, and its ends."""

    keyword = "regret"
    kind = Kind(
        2,
        "regrets",
        "regret",
        "regrets",
        "Brackets on the largest regret",
        "The most by which the prophet's mean per pick can exceed the gambler's, when all values "
        "lie between LOW and HIGH. It is in the units of the values.",
        quantity="regret",
        measure="regret",
    )
    flag = Flag(bool, "--regret", None, "Bound prophet minus gambler, on [0, 1] or on --range.")
    defaults = {"range": lambda _: (0.0, 1.0)}
    refused_as = "no regret"
    commands = (*ON_ANY, SPELT_OUT)
    goes_with = ("weights", "limit", "range")
    reasons = dict.fromkeys(
        ON_RATIOS,
        "evaluate and simulate measure ratios; take the prophet's value minus the gambler's, or "
        "call regret_on",
    )

    @classmethod
    def checked(cls, value: Any, fields: Fields) -> Any:
        return True
