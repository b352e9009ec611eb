"""A prophet with her own number of items, m."""

import math
import re
from typing import Any

from worstcase.display import number_text, prophet_items_text
from worstcase.errors import ImpossibleSizes, InputError
from worstcase.model.arguments import Size, size_list, whole_number
from worstcase.model.kinds import Kind
from worstcase.model.parts.base import SPELT_OUT, Axis, Fields, Flag, Names, Part
from worstcase.model.parts.terms import Terms

MAX_PROPHET_ITEMS = 10**9
MULTIPLE_LIMITS = 1e-3, 1e3  # of m / n, in the limit


def multiple_of_n(m: Size) -> float | None:
    """m / n from "0.5n", "2n/3", "2/3n" or "n"; None if m is no multiple of n."""
    text = str(m).replace(" ", "")
    if not (match := re.fullmatch(r"([^n/*]*)(?:/([^n/*]+))?\*?n(?:/([^n/*]+))?", text)):
        return None
    try:
        top, bottom, after = (float(part or 1) for part in match.groups())
        multiple = top / bottom / after
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"m must be a whole number or a multiple such as 0.5n, not {m!r}"
        ) from None
    if not 0 < multiple < math.inf:
        raise InputError(f"m must be a positive multiple of n, not {m}")
    return multiple


def _place(problem: Any) -> tuple[float, list[tuple[float, str]]]:
    """A line against n/m holds n fixed, or else m."""
    n, m = problem.gambler_items, problem.prophet_items
    if problem.is_limit:
        return n / m, [(math.inf, "n → ∞")] * 2
    return n / m, [(n, f"n = {n:,.0f}"), (m, f"m = {m:,.0f}")]


class ProphetItems(Part):
    """Its value is a whole number at a finite n, and text such as "0.5n" in the limit."""

    keyword = "m"
    kind = Kind(
        3,
        "prophet_items",
        "ratio against m items",
        "ratios against m items",
        "Brackets on the ratio, against a prophet with m items",
        "The gambler sees n items, and the prophet chooses among m items of her own.",
    )
    flag = Flag(
        str, "-m --prophet-items", "M", "The prophet's own number of items, such as 50 or 0.5n."
    )
    list_help = "A list of the prophet's own numbers of items, such as 10,20 or 0.5n,n,2n."
    refused_as = "no -m (--prophet-items)"
    commands = (*Part.commands, SPELT_OUT)
    goes_with = ("weights", "limit", "range", "regret")
    columns = {"m": object}
    headings = ("m",)
    axis = Axis("competition", "gambler's items per prophet's, n/m", _place, joins_plain_cases=True)

    @classmethod
    def choices(cls, given: Any) -> list[Any]:
        return size_list(
            "m", given, lambda m: m.strip() if multiple_of_n(m) else whole_number("m", m)
        )

    @classmethod
    def checked(cls, value: Any, fields: Fields) -> Any:
        m, n, l, multiple = value, fields["n"], fields["l"], multiple_of_n(value)
        if n == math.inf:
            if multiple is None:
                raise ImpossibleSizes(
                    f"at n = inf, m must be a multiple of n, such as 0.5n, not {m}"
                )
            least, most = MULTIPLE_LIMITS
            if not least <= multiple <= most:
                raise InputError(f"at n = inf, m is limited to {least:g}n to {most:g}n, not {m}")
            return None if multiple == 1 else f"{number_text(multiple)}n"
        exact = whole_number("m", m) if multiple is None else multiple * n
        if exact > MAX_PROPHET_ITEMS:
            raise InputError(f"m = {exact:,.0f} is past the limit of {MAX_PROPHET_ITEMS:,}")
        if not math.isclose(exact, m := round(exact), rel_tol=1e-14):  # binary64 has no exact 1/3
            raise ImpossibleSizes(
                f"m = {value} is {exact:.10g} at n = {n}, which is no whole number; give m itself"
            )
        if n != m < l:
            raise ImpossibleSizes(f"m = {m} is too few items: m must be at least l = {l}")
        return None if m == n else m

    def applied_to(self, terms: Terms, fields: Fields) -> Terms:
        if isinstance(self.value, str):
            return terms._replace(prophet_items=float(self.value.removesuffix("n")))
        return terms._replace(prophet_items=float(self.value), prophet_most=float(self.value))

    def names(self) -> Names:
        m, text = self.value, prophet_items_text(self.value)
        row = (text if isinstance(m, str) else m,)
        return Names({"m": m}, f"m{m}", f"m={text}", row, (text,), condition=f"m = {text}")
