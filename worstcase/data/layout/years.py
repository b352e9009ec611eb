"""Tell a row of numeric names, such as years, from a row of values."""

from collections.abc import Sequence
from itertools import pairwise

from worstcase.data.formats.names import is_label_name, role_of
from worstcase.data.formats.numerals import Cell, is_number, is_text, is_year, number_in
from worstcase.data.formats.rows import Row, cell_at, text_of
from worstcase.data.formats.texts import is_period

_RECENT = 2005, 2035  # beside a label, a number in here is as likely a year as a price
_PLAUSIBLE = 1950, 2050


def _numbers(row: Row) -> list[float]:
    return [number_in(cell) for cell in row if is_number(cell)]


def run_of_years(row: Row) -> bool:
    """Whether the row's numbers are all years, some of them consecutive."""
    years = [cell for cell in row if is_number(cell)]
    steps = (abs(after - before) for before, after in pairwise(_numbers(row)))
    return len(years) > 1 and all(map(is_year, years)) and 1 in steps


def _column(rows: Sequence[Row], column: int) -> list[Cell]:
    return [cell for row in rows if is_number(cell := cell_at(row, column))]


def starts_like_header(row: Row, below: Sequence[Row]) -> bool:
    """Whether the first cell is one that a header would have: `region`, say, or nothing."""
    blank = row[0] == "" and all(cell_at(other, 0) != "" for other in below)
    return blank or _has_heading(row, below)


def _has_heading(row: Row, below: Sequence[Row]) -> bool:
    """Whether a cell reads like `region` or `day`, and not above `week` and `month`."""
    columns = (column for column, cell in enumerate(row) if is_label_name(cell))
    return any(not any(is_label_name(cell_at(other, c)) for other in below[:50]) for c in columns)


def is_year_among_values(cell: Cell, below: Sequence[Row], column: int) -> bool:
    """Whether this is a year, and far from every value under it."""
    if not is_year(cell) or not (values := _numbers(_column(below, column))):
        return False
    value = number_in(cell)
    far = 2 if _RECENT[0] <= value <= _RECENT[1] else 10
    plausible = _PLAUSIBLE[0] <= value <= _PLAUSIBLE[1] or value > 190_000
    return plausible and not min(values) / far <= value <= far * max(values)


def surely_names(row: Row, below: Sequence[Row], columns: Sequence[int]) -> bool:
    """For a first row that has numbers in these columns, and no text above it."""
    if not below:
        return False
    texts = list(map(text_of, row))
    if len(row) > 1 and texts == ["", *map(str, range(len(row) - 1))]:
        return True  # pandas numbers the columns that have no names
    if any(role_of(cell) for c, cell in enumerate(row) if c in columns and is_text(cell)):
        return True
    if texts[1:] == ["0"] and role_of(row[0]):
        return True
    dated = [column for column in columns if is_year(cell_at(row, column))]
    if dated and _has_heading(row, below):
        return True
    unlike = not all(is_year(cell) for column in dated for cell in _column(below, column))
    return bool(dated) and run_of_years(row) and unlike and not is_number(row[0])


def may_be_names(row: Row, below: Sequence[Row], columns: Sequence[int]) -> bool:
    if not below:
        return False
    if is_label_name(row[0]) and _has_heading(row, below):
        return True
    for column in columns:
        cell, under = cell_at(row, column), _column(below, column)
        if is_year_among_values(cell, below, column) or (is_year(cell) and run_of_years(row)):
            return True
        labelled = column > 0 and not is_number(row[0]) and not is_period(row[0])
        if labelled and is_year(cell):
            recent = _RECENT[0] <= number_in(cell) <= _RECENT[1]
            over_dates = all(is_period(other[0]) for other in below)
            if recent or over_dates or starts_like_header(row, below):
                return True
        # A program that writes 8.0 would have written a value of zero as 0.0.
        floats = all("." in str(c) for c in under) and any(str(c).endswith(".0") for c in under)
        if floats and row == list(map(str, range(len(row)))):
            return True
    # Such as months 1, 2, 3 beside a label, or ages 18, 25, 40 above prices with decimals.
    steps, decimals = _steps(row), any(number % 1 for other in below for number in _numbers(other))
    regular = steps in ({1}, {5}, {10}) and (row[0] in ("0", 0.0) or not is_number(row[0]))
    rising = bool(steps) and decimals and is_text(row[0]) and not is_period(row[0])
    return (regular and steps != _steps(below[0])) or (rising and not _steps(below[0]))


def _steps(row: Row) -> set[float]:
    """Between the row's numbers, if they are three or more, whole and rising; otherwise none."""
    numbers = _numbers(row)
    steps = {after - before for before, after in pairwise(numbers)}
    return steps if len(numbers) > 2 and min(steps) > 0 == sum(x % 1 for x in numbers) else set()
