"""Find the row that names the columns. The chosen column decides; no other can move it."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any, NamedTuple

from worstcase.data.formats.names import bare_name, is_label_name, mentions_role, name_key, role_of
from worstcase.data.formats.numerals import Cell, is_missing, is_number, is_text, is_year
from worstcase.data.formats.rows import Row, Rows, cell_at, filled, width_of, with_cell
from worstcase.data.formats.texts import are_amounts, is_broken_number, is_period, without_unit
from worstcase.data.layout.labels import is_metadata, is_only_metadata
from worstcase.data.layout.years import may_be_names, run_of_years, surely_names
from worstcase.data.options import ReadOptions
from worstcase.errors import InputError

_SAMPLE = 500  # rows from each end that tell which columns hold numbers
_SEARCHED_ROWS = 2000  # rows in which a name is looked for
_GROUPED = r"\D*\d{1,3}[ ,]\d{3}([.,]\d+)?\D*"
_TITLE_ROWS = 50  # rows from such a title to the header


class Header(NamedTuple):
    names: list[str] | None
    titles: int  # the rows above the names, or above the body if there are none
    body: int  # the place of the first row after them


def sample_of(items: Sequence[Any]) -> list[Any]:
    return [*items[:_SAMPLE], *items[max(_SAMPLE, len(items) - _SAMPLE) :]]


def numeric_columns(rows: Sequence[Row]) -> list[int]:
    """Those in which numbers are at least as common as text."""
    votes: dict[int, int] = {}
    for row in sample_of(rows):
        numbers = list(map(is_number, row))
        if any(numbers):
            for column, cell in enumerate(row):
                if numbers[column] or not is_missing(cell):
                    votes[column] = votes.get(column, 0) + (1 if numbers[column] else -1)
    return sorted(column for column, vote in votes.items() if vote >= 0)


def find_header(rows: Rows, options: ReadOptions) -> Header:
    if options.header_row is not None:
        if (number := int(options.header_row)) not in rows.numbers:
            raise InputError(f"--header-row {number} is not the start of one of its rows")
        return _header_at(rows, rows.numbers.index(number))
    if options.header is False:
        return Header(None, 0, 0)
    width = max(map(len, sample_of(rows.cells)), default=0)
    place = None
    for wanted in [*options.named_columns, *(c.column for c in options.conditions)]:
        if not (str(wanted).isdecimal() and 1 <= int(wanted) <= width):
            if (found := _row_with_name(rows, str(wanted))) is not None:
                return _header_at(rows, found)
        elif wanted == options.column:
            place = int(wanted) - 1
    return _header_above_numbers(_without_units(rows, width), place, bool(options.header))


def _without_units(rows: Rows, width: int) -> Rows:
    """Bare numbers in the rows at either end, so that a column of 600 AED counts as numbers."""
    cells, places = list(rows.cells), sample_of(range(len(rows.cells)))
    has_numbers = bool(numeric_columns(cells))
    for column in range(width):
        if not has_numbers or are_amounts([cell_at(cells[a], column) for a in places]):
            for a in (a for a in places if len(cells[a]) > max(column, width > 1)):  # not titles
                if a or not re.fullmatch(r"[^\W\d]+\d", str(cells[a][column])):  # nor Q1 on top
                    cells[a] = with_cell(cells[a], column, without_unit(cells[a][column]))
    return replace(rows, cells=cells)


def _header_at(rows: Rows, place: int) -> Header:
    names = rows.names_at(place)
    return Header(["", *names] if _has_row_names(rows, place) else names, place, place + 1)


def _header_above_numbers(rows: Rows, chosen: int | None, promised: bool) -> Header:
    """With no name to look for: a row of text above the numbers."""
    cells = rows.cells
    plain = [cells[a] for a in rows.below(-1)] if rows.comments else cells
    numeric = numeric_columns(plain)
    columns = numeric if chosen is None else [chosen]
    if (start := rows.first_number(-1, columns)) is None:
        columns, start = numeric, rows.first_number(-1, numeric)
    if start is None and len(cells) > 1 and "value" in map(role_of, cells[0]):
        return _header_at(rows, 0)  # so that the refusal can name a cell
    if start is None:
        raise InputError(f"it holds no column of numbers (read as {rows.kind})")
    start = _past_numbered_titles(rows, start, columns, sample_of(plain))
    row, below = cells[start], rows.sample_below(start)
    under_text = start and not any(map(is_number, cells[start - 1]))
    if under_text and _has_row_names(rows, start - 1) and not surely_names(row, below, columns):
        return _header_at(rows, start - 1)
    if (place := _text_row_above(rows, start, columns, numeric)) is not None:
        # Text that stands apart from a row of years is a title, and not their header.
        apart = not width_of(cells[start - 1]) or is_metadata(cells[place][0])
        dated = any(is_year(cell_at(row, column)) for column in columns)
        tests = (test(row, below, columns) for test in (surely_names, may_be_names))
        if not (apart and dated and any(tests)):
            return _header_at(rows, place)
    if promised or surely_names(row, below, columns):
        return _header_at(rows, start)
    if may_be_names(row, below, columns):
        doubt = f"row {rows.numbers[start]} could hold the columns' names or their first values"
        raise InputError(f"{doubt}; say which with --header, --no-header or --header-row")
    if start and rows.is_comment(start - 1):
        names = rows.names_at(start - 1)
        if any(map(role_of, names)) and len(names) == width_of(row):
            return _header_at(rows, start - 1)
    # With no header, all that is not plainly a title is data, and must read as such.
    titles = (a for a in range(start) if len(filled(cells[a])) == 1 < len(filled(row)))
    start = max((a + 1 for a in titles if not is_number(filled(cells[a])[0])), default=0)
    return Header(None, start, start)


def _text_row_above(rows: Rows, start: int, columns: list[int], numeric: list[int]) -> int | None:
    cells = rows.cells

    def picked(row: Row) -> list[Cell]:
        return [cell_at(row, column) for column in columns]

    def is_broken_data(row: Row) -> bool:
        if any(map(mentions_role, picked(row))) or is_label_name(row[0]) or run_of_years(row):
            return False
        if 0 not in columns and is_period(row[0]) and is_period(cells[start][0]):
            return True  # it is dated, like the rows below
        garbled = (is_broken_number(c) and not (len(row) > 1 and is_period(c)) for c in picked(row))
        numbers = (c for c in numeric if is_number(cell_at(row, c)))
        # A year above other numbers is a name.
        unlike = (is_year(row[c]) and not is_year(cell_at(cells[start], c)) for c in numbers)
        return any(garbled) or not all(unlike)

    texts = (a for a in range(start) if any(map(is_text, picked(cells[a]))))
    full = (a for a in texts if not width_of(cells[a]) == 1 < width_of(cells[start]))
    above = [a for a in full if not (rows.is_comment(a) or is_broken_data(cells[a]))]
    above = [place for place in above if not is_metadata(cells[place][0])] or above
    if not above:
        return None
    # The first of the rows that stand together is the header, unless a later one has known names.
    last, is_double_spaced = above[-1], not any(map(width_of, cells[start + 1 : start + 2]))
    breaks = (a for a in range(last) if not (width_of(cells[a]) or is_double_spaced))
    after_break = max(breaks, default=-1)
    rivals = (a for a in above if a > after_break and width_of(cells[a]) >= width_of(cells[last]))
    known = {a: [c for c in cells[a] if len(str(c)) > 2 and role_of(c)] for a in rivals}
    # One such word may be a remark in a row of data, unless it is as plain as `price`.
    plain = {a for a, names in known.items() if {*names} & {*picked(cells[a])} - {"close"}}
    return max(known, key=lambda a: len(known[a]) * (len(known[a]) > 1 or a in plain))


def _row_with_name(rows: Rows, name: str) -> int | None:
    """The row in which this name heads a column, though a title or a cell may repeat it."""
    key = name_key(name)
    ranks: dict[int, tuple[int, ...]] = {}
    mentions = (
        (place, column)
        for place in range(min(len(rows.cells), _SEARCHED_ROWS))
        for column, cell in enumerate(rows.names_at(place))
        if name_key(cell) == key and (not is_number(name) or _heads_a_column(rows, place, column))
    )
    for place, column in islice(mentions, 20):
        start = rows.first_number(place, [column], _SEARCHED_ROWS)
        width = width_of(rows.cells[place])
        if not rows.is_comment(place) or (
            start == next(rows.below(place), -1) and width <= width_of(rows.cells[start or 0]) + 1
        ):
            # The widest row; and of those above the first number, the last.
            ranks[place] = (True, width, -start, place) if start else (False, width, -place)
    return max(ranks, key=ranks.__getitem__, default=None)


def row_with_most_names(rows: Rows, names: Sequence[str]) -> int | None:
    """The number of the first row that holds most of these names. A comment comes last."""
    keys = set(map(bare_name, names))

    def rank(place: int) -> tuple[int, bool, int]:
        found = keys.intersection(map(bare_name, rows.names_at(place)))
        return len(found), not rows.is_comment(place), width_of(rows.cells[place]) > 1

    best = max(range(min(len(rows.cells), _SEARCHED_ROWS)), key=rank, default=None)
    return None if best is None else rows.numbers[best]


def _heads_a_column(rows: Rows, place: int, column: int) -> bool:
    """Whether a number is a name, and not a value that happens to equal the name asked for."""
    row = rows.cells[place]
    peers = (above for above in rows.cells[:place] if width_of(above) >= width_of(row))
    cells = [cell_at(above, column) for above in peers]
    if any(map(is_number, cells)) and not is_label_name(row[0]):
        return False
    has_corner = is_label_name(row[0]) or row[0] == ""
    return has_corner or run_of_years(row) or not any(map(is_text, cells))


def _past_numbered_titles(rows: Rows, start: int, columns: list[int], sample: list[Row]) -> int:
    """The first row with a number, from `start` on, that is no title such as `Base year,2015`."""
    cells = rows.cells
    usual = statistics.mode([width_of(row) for row in sample if any(map(is_number, row))] or [0])
    headed = any(width_of(cells[a]) >= usual and not rows.is_comment(a) for a in range(start))
    described = is_only_metadata(cells[start][0])
    for place in islice(rows.below(start - 1), _TITLE_ROWS):
        row = cells[place]
        if place > start and width_of(row) >= usual and not is_metadata(row[0]):
            marked = not width_of(cells[place - 1]) or row[0] == "" or any(map(mentions_role, row))
            is_prose = [", " in rows.line(rows.numbers[a]) for a in (start, place)]
            marked = marked or is_prose == [True, False]  # as "Survey, 2024" is
            named = any(is_text(cell_at(row, column)) for column in columns)
            if (described or marked) and named and all(map(is_year, filter(is_number, row))):
                return rows.first_number(place, columns) or start
            if run_of_years(row) or surely_names(row, rows.sample_below(place), columns):
                return place if not is_number(row[0]) else start
        dated = is_text(row[0]) and [is_year(c) for c in row if is_number(c)] in ([], [True])
        if not (described and is_metadata(row[0])) and (
            (headed and any(map(is_number, row))) or not (dated or width_of(row) < usual)
        ):
            break
    return start


def _has_row_names(rows: Rows, place: int) -> bool:
    """R writes no name for its first column. An unquoted 1,200 leaves rows as long, though."""
    names, body = rows.names_at(place), rows.sample_below(place)
    if not (names and rows.delimiter) or set(map(len, body)) != {len(names) + 1}:
        return False
    keys = [str(row[0]) for row in body]
    if len(set(keys)) < len(keys) or all(row[-1] == "" for row in body):
        return False
    header, first = (rows.line(rows.numbers[a]) for a in (place, next(rows.below(place))))
    if len(names) == 1 and header == header.lstrip() and re.fullmatch(r"\S+ {4,}\S+", first):
        return False  # pandas prints a Series so, and the name is that of its index
    numbered = any(keys == [str(start + a) for a in range(len(keys))] for start in (0, 1))
    after_key = numbered and len(body) > 4  # so many numbers do not count up by chance
    columns = list(zip(*body, strict=True))[after_key:]
    pairs = (zip(left, right, strict=True) for left, right in pairwise(columns))
    joined = (map(rows.delimiter.join, pair) for pair in pairs)
    has_points = any(re.fullmatch(r"\d+\.\d+", str(cell)) for row in body for cell in row)
    number = re.compile(_GROUPED if has_points else rf"{_GROUPED}|\D*\d+,\d\d?\D*")
    split = any(all(map(number.fullmatch, cells)) for cells in joined)
    if first[0] == header[0] == '"':
        return numbered or not (split and is_label_name(names[0]))
    if split or numbered or rows.delimiter not in " \t":
        return numbered and not split and (rows.delimiter in " \t" or role_of(names[0]) != "id")
    whole = all(key.isdecimal() for key in keys)
    if len(names) == 1:
        return whole and keys == sorted(keys, key=int) and any("." in str(row[1]) for row in body)
    return not is_label_name(names[0]) or (whole and is_text(body[0][1]))
