"""Text with digits in it: a date, a number beside its unit, or a number gone wrong."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from worstcase.data.formats.numerals import Cell, is_missing, is_number, is_text, number_in

_PERIOD = re.compile(
    r"(1[89]|2[01])\d\d($|[-/]| [\d\[(]| ?[MQHSW]\d)|\d\d?[-/.]\w{1,3}[-/.]\d\d"
    r"|[A-Z]\w{1,8}[- ](\d\d?, )?(19|20)\d\d$|[A-Z][a-z]{2}-\d\d$"
    r"|\d+ (Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|JAN|[AaPp][Mm]$)"
)
# Any text beside a number may be its unit. One cell cannot show that, so a column is judged whole.
_AMOUNT = re.compile(
    r"(?P<sign>[-+−]?)(?P<before>(?![-+−<>≤≥~≈#(\[.,])[^\d\s,;|+−-]{1,5})?\s*"
    r"(?P<digits>(?:(?<!\w)[-−])?\.?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?(?:[.,]-)?)\s*"
    r"(?P<after>(?![-+−–*†‡?:.,(\[])[^\d\s,;|][^\d\t,;|]{0,19}(?:(?<=m)[23])?)?"
)


def is_broken_number(cell: Cell) -> bool:
    """Whether this may be a number gone wrong, such as 12x, >500 or a spreadsheet's #REF!."""
    return is_text(cell) and bool(re.match(r"[^\w(\[]{0,2}\s?\d|#[A-Z/0]+[!?]", str(cell)))


def has_digit(text: object) -> bool:
    return bool(re.search(r"\d", str(text)))


def is_period(cell: Cell) -> bool:
    """Such as 2020M01, 2019-20, 2020 [YR2020], 01/02/2024, Jan 2020 or 5 Jan."""
    return bool(_PERIOD.match(str(cell).removesuffix(".0")))


class Amount(NamedTuple):
    digits: str
    before: str
    after: str

    @property
    def unit(self) -> str:
        return f"{self.before} {self.after}".strip()


def amount_in(cell: Cell) -> Amount | None:
    """The number in a cell, and the text on either side. None if either is lacking."""
    parts = _AMOUNT.fullmatch(cell) if isinstance(cell, str) and len(cell) < 80 else None
    if not (parts and (parts["before"] or parts["after"]) and is_number(parts["digits"])):
        return None
    return Amount(parts["sign"] + parts["digits"], parts["before"] or "", parts["after"] or "")


def without_unit(cell: Cell) -> Cell:
    return amount.digits if (amount := amount_in(cell)) else cell


def are_amounts(cells: Sequence[Cell]) -> bool:
    """Whether these are mostly amounts, and not labels such as Lot 7, A320, 2nd or 12 High St."""
    present = [cell for cell in cells if not is_missing(cell)]
    amounts = [amount for cell in present if not is_period(cell) and (amount := amount_in(cell))]
    if not amounts or 2 * len(amounts) < len(present) - 1:
        return False
    unit, count = Counter(amount.unit for amount in amounts).most_common(1)[0]
    if 2 * count <= len(amounts) and any(" " in amount.after for amount in amounts):
        return False
    if not all(amount.digits.isdecimal() for amount in amounts):
        return True
    numbers = sorted({number_in(amount.digits) for amount in amounts})
    if any(amount.after and not amount.before.isalpha() for amount in amounts):
        return not re.fullmatch(r"st|nd|rd|th|[A-J]", unit)
    spaced = any(str(cell).startswith(f"{unit} ") for cell in present)
    return spaced and len(unit) < 4 and numbers[-1] >= max(100, numbers[0] + len(numbers))
