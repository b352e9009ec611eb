"""Numbers as people write them: grouped digits, decimal commas, currency, percent, fractions."""

import math
import re
from collections.abc import Sequence
from decimal import Context, Decimal

Cell = str | float

# Statistics offices write : or .. where R and pandas write NA, or put a reason in brackets.
MISSING = {
    *("", "-", "--", "---", "–", "—", "?", ".", "..", "...", "…", ":", "\\n", "<na>", "#n/a"),
    *("na", "n/a", "n.a.", "n.a", "nan", "null", "none", "nd", "n.d.", "not available"),
    *(": c", ": u", ": z", "no data", "[x]", "[c]", "[z]", "[u]", "[w]"),
    *("(na)", "(d)", "(s)", "(x)"),
}

# These may stand in only some cells of a column. Any other unit must stand in all.
CURRENCY = re.compile(
    r"(?:[A-Z]{1,2})?[$¢£¤¥₠-⃀฿￥]|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|BRL"
    r"|Â£|â‚¬|kr\.?|zł|Kč|Fr\.|Rs\.?|円|元|руб\.?"
)
_NUMBER_WITH_SIGNS = re.compile(
    rf"(?P<sign>[-+]?)\s*(?P<before>{CURRENCY.pattern})?\s*(?P<inner_sign>-?)"
    rf"(?P<digits>[\d.,](?:[\d.,'’\s/]*[\d.])?(?:[eE][-+]?\d+)?)"
    rf"\s*(?P<after>{CURRENCY.pattern}|%)?(?P<last_sign>-?)"
)
_NARROW = str.maketrans("．，％−–", ".,%--")
_FOOTNOTE_MARK = re.compile(r"(?<=\d)\s*(?:[*†‡]+|\[(?:[pre]|note \d+)\]|\([PRE]\))$")
_NO_CENTS = re.compile(r"(?<=\d)[.,:] ?[-—=]{1,2}(?!\s*\d)")  # as in 1850,- or 1’850.–
_YEAR = re.compile(r"(1[89]|2[01])\d\d(\.0|(0[1-9]|1[0-2])([0-3]\d)?)?")
_DIGIT = re.compile(r"\d|inf", re.IGNORECASE)
_PLAIN_PRICE = re.compile(r"[$£€][0-9]+(\.[0-9]+)?")  # common enough to skip the full pattern
_FRACTION = re.compile(r"(\d+)\s*/\s*(\d+)")


def _digits_pattern(mark: str, group: str) -> re.Pattern[str]:
    # Groups are of three digits, or of two ahead of the last as in India.
    grouped = rf"(?!0)\d{{1,3}}(?P<gap>[{group}'’\s])(?:\d{{2,3}}(?P=gap))*\d{{3}}"
    return re.compile(rf"(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?")


_OWN = Context(prec=400)  # the current context is the host program's, and might round
_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    return cell.lower() in MISSING if isinstance(cell, str) else math.isnan(cell)


def _plain(cell: str, mark: str) -> str | None:
    """The cell as Python would write it, perhaps followed by %; None if it is not a number."""
    if len(cell) >= 400 or not _DIGIT.search(cell):
        return None
    # = and quotes are a spreadsheet's ways to force text.
    text = _FOOTNOTE_MARK.sub("", cell.translate(_NARROW).removeprefix("=").strip("\"'"))
    text, is_whole = _NO_CENTS.subn("", text)
    bracketed = text.startswith("(") and text.endswith(")")  # an accountant's minus
    match = _NUMBER_WITH_SIGNS.fullmatch(text[1:-1] if bracketed else text)
    if match is None:
        return text if text.lower().lstrip("+-") in ("inf", "infinity") else None
    digits = match["digits"]
    if is_whole and mark in digits:
        return None
    if (fraction := _FRACTION.fullmatch(digits)) and int(fraction[2]):
        digits = f"{fraction[1]}/{fraction[2]}"
    elif number := _DIGITS[mark].fullmatch(digits):
        digits = digits.replace(number["gap"] or "_", "").replace(",", ".")
    else:
        return None
    negative = bracketed or match["sign"].strip("+") or match["inner_sign"] or match["last_sign"]
    return ("-" if negative else "") + digits + ("%" if match["after"] == "%" else "")


def parse(cell: Cell, mark: str) -> float | None:
    """The cell's value when `mark` is the decimal mark; None if it then is not a number."""
    if not isinstance(cell, str):
        return cell
    if mark == "." and "_" not in cell:
        if _PLAIN_PRICE.fullmatch(cell):
            return float(cell[1:])
        try:
            return float(cell)
        except ValueError:
            pass
    if (plain := _plain(cell, mark)) is None:
        return None
    top, _, bottom = plain.rstrip("%").partition("/")
    value = float(top) / float(bottom or 1)
    return float(Decimal(repr(value)).scaleb(-2, _OWN)) if plain.endswith("%") else value


def is_number(cell: Cell) -> bool:
    return not is_missing(cell) and (parse(cell, ".") is not None or parse(cell, ",") is not None)


def is_text(cell: Cell) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_year(cell: Cell) -> bool:
    """Whether this could be a year, or a date such as 202401."""
    return bool(_YEAR.fullmatch(str(cell)))


def number_in(cell: Cell, mark: str = ".") -> float:
    """The value under this decimal mark or else the other, or NaN. For evidence, not for data."""
    if (value := parse(cell, mark)) is None:
        value = parse(cell, "," if mark == "." else ".")
    return math.nan if value is None else value


def last_place(cell: Cell, mark: str) -> float:
    """The unit of a number's last printed digit."""
    plain = _plain(cell, mark) if isinstance(cell, str) else repr(cell).removesuffix(".0")
    digits = re.fullmatch(r"-?\d*(?:\.(\d*))?(?:[eE]([-+]?\d{1,2}))?(%?)", plain or "/")
    if digits is None:
        return 0.0
    return 10.0 ** (int(digits[2] or 0) - len(digits[1] or "") - 2 * len(digits[3]))


def printed_rounding(cells: Sequence[Cell], mark: str) -> float:
    """How far the cells' sum may lie from the sum of the numbers that they were rounded from."""
    decimals = []
    for cell in cells:
        plain = _plain(cell, mark) if isinstance(cell, str) else repr(cell)
        if plain and "/" not in plain and "n" not in plain.lower():  # not inf or nan
            number = Decimal(plain.rstrip("%")).scaleb(-2 * plain.endswith("%"), _OWN)
            number = number or Decimal(0)
            decimals.append((int(number.as_tuple().exponent), number.adjusted()))
    if (finest := min((last for last, _ in decimals), default=0)) >= 0:
        return 0.0
    # Trailing zeros get dropped, so a short cell is held to the column's decimal places (two at
    # least: 0.3 is rarely a rounded 0.33), or to its significant digits if that is kinder.
    significant = max(3, *(first - last + 1 for last, first in decimals))
    places = (min(last, max(min(finest, -2), first + 1 - significant)) for last, first in decimals)
    return sum(0.5 * 10.0**place for place in places)
