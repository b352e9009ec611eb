"""Rows that are not data: comments, further header rows, and footnotes.

A row with a number in the chosen column is dropped only on evidence. If it may be either, the
user is asked.
"""

import re
from collections.abc import Sequence

from worstcase.data.formats.names import is_label_name
from worstcase.data.formats.numerals import Cell, is_missing, is_number, is_text, is_year
from worstcase.data.formats.rows import Row, cell_at, filled, text_of, width_of
from worstcase.data.formats.texts import has_digit, is_broken_number, is_period
from worstcase.data.layout.labels import is_credit, is_metadata, is_only_metadata, starts_note
from worstcase.data.layout.table import Table
from worstcase.data.layout.years import is_year_among_values, run_of_years, starts_like_header
from worstcase.data.options import ReadOptions
from worstcase.display import plural
from worstcase.errors import InputError

_HEADER_ROWS = 60  # rows under the header that may belong to it
_SAMPLE = 500
_UNIT = re.compile(
    r"[(\[].*[)\]]|\D*[$€£¥%]\D*|.*\d{4} ?= ?100.*|:?-{3,}:?|={3,}|(USD|EUR|GBP|CHF|JPY)\b\D*"
    r"|(in )?(euros?|dollars|pounds|pence|cents|percent|index|thousands|millions)\b\D*"
)
_AMOUNT = re.compile(r"(?<![\w/])(?!(10+|000)\b)\d+(?!\w)")  # "per 100 kg" holds none


def without_margins(table: Table, used: Sequence[int], options: ReadOptions) -> Table:
    if table.source.names is not None:  # a format that names its columns has no margins
        return table
    table = _without_comments(table, used, options)
    table = _without_further_headers(table, used[0], options)
    table = _without_repeated_headers(table, used[0])
    return _without_footnotes(table, used[0], options)


def _without_comments(table: Table, used: Sequence[int], options: ReadOptions) -> Table:
    lengths, dropped = {len(table.rows[place]) for place in table.sample}, []
    for place, number in enumerate(table.numbers if table.source.comments else ()):
        if number not in table.source.comments or options.keeps(number):
            continue
        row, line = table.rows[place], table.source.line(number)
        fits = len(row) in lengths and all(is_number(cell_at(row, column)) for column in used)
        label, spaced = str(row[0]).lstrip("#/% "), re.match(r"\W*(#|//|%)\s", line)
        if not fits or (spaced and table.source.delimiter == " "):
            dropped.append(place)
        elif spaced or (" " in label and ", " in line) or is_period(label):
            raise table.undecided(place, f"could be a comment or data: {line[:60]!r}")
    return table.without(dropped, f"{plural(len(dropped), 'comment line')} skipped")


def _without_repeated_headers(table: Table, column: int) -> Table:
    """Files joined end to end repeat their header. So does a second table, after a break."""
    if not table.names:
        return table
    names: list[Cell] = [*table.names]
    places = [a for a, row in enumerate(table.rows) if row == names and is_text(table.name(column))]
    if column and is_year(table.name(column)):  # as a name, it would pass for a value
        years = (a for a, row in enumerate(table.rows) if is_year(cell_at(row, column)))
        headed = (a for a in years if table.rows[a][0] == names[0])
        places = [a for a in headed if names[0] or not width_of(table.rows[a - 1][1:])]
    for place in places:
        after_break = place and len(filled(table.rows[place - 1])) < min(2, table.width)
        if after_break or list(map(text_of, table.rows[place])) != names:
            number = table.numbers[place]
            raise InputError(
                f"row {number} starts a second table; choose one with --skip-rows, as in "
                f"--skip-rows {number}..{table.numbers[-1]}, or join them with --skip-rows {number}"
            )
    return table.without(places, f"{plural(len(places), 'repeated header')} skipped")


def _is_sentence(cell: Cell) -> bool:
    return len(str(cell).split()) > 2


def _without_footnotes(table: Table, column: int, options: ReadOptions) -> Table:
    rows, last = table.rows, _before_numbered_notes(table, column)
    while last >= 0 and not options.keeps(table.numbers[last]):
        row, cell = rows[last], cell_at(rows[last], column)
        if is_number(cell) and not (column and is_year(cell) and is_credit(row[0])):
            break
        last -= 1
    if last < 0:
        return table
    if column and not options.keeps(table.numbers[last]):
        _check_last_is_data(table, last, column)
    dropped, apart, noted = [], False, False
    for place in range(last + 1, len(rows)):
        row, cell = rows[place], cell_at(rows[place], column)
        if not (cells := filled(row)):
            apart = True
            continue
        noted = noted or starts_note(cells[0])
        lone = len(cells) == 1 < table.width and not is_number(cells[0])
        prose = not any(map(is_number, cells)) and any(map(_is_sentence, cells))
        if noted or (prose and (apart or lone)) or (lone and apart and not is_broken_number(cell)):
            dropped.append(place)
    return table.without(dropped, f"{plural(len(dropped), 'footnote')} skipped")


def _before_numbered_notes(table: Table, column: int) -> int:
    """The last place that may be data: under "Footnotes:", 1 and 2 beside sentences are not."""
    for place in range(len(table.rows) - 1, max(len(table.rows) - 200, 0), -1):
        cells = filled(table.rows[place])
        if len(cells) == 1 and starts_note(cells[0]) and str(cells[0]).endswith(":"):
            return place - 1
        numbered = not column and re.fullmatch(r"\d{1,2}", text_of(cells[0] if cells else ""))
        is_note = numbered and len(cells) == 2 and _is_sentence(cells[1])
        if any(map(is_number, cells)) and not is_note:
            break
    return len(table.rows) - 1


def _check_last_is_data(table: Table, last: int, column: int) -> None:
    """A footer can have a number in it: "Downloaded on 3 March, 2024", or "Rows,3"."""
    row, before = table.rows[last], table.rows[max(last - 3, 0) : last]
    apart = bool(before) and not width_of(before[-1])
    line, first_line = (table.source.line(table.numbers[place]) for place in (last, 0))
    label, spaced = str(row[0]), ", " in line and ", " not in first_line
    dated = is_year(row[column]) and (apart or spaced) and _is_sentence(label)
    after_note = any(len(filled(r)) == 1 and starts_note(filled(r)[0]) for r in before)
    is_remark = is_only_metadata(label) or (starts_note(label) and ":" in label)
    telling = is_remark and len(filled(row)) == 2
    described = (is_metadata(label) or starts_note(label)) if apart else telling
    if last and (dated or after_note or described):
        raise table.undecided(last, f"could be a footnote or data: {text_of(row[0])[:60]!r}")


def _without_further_headers(table: Table, column: int, options: ReadOptions) -> Table:
    if table.names is None:
        return table
    body = (row for row in table.rows[:_SAMPLE] if is_number(cell_at(row, column)))
    keys = [text_of(row[0]) for row in body if column and not is_metadata(row[0])]
    numbered = 2 * sum(map(has_digit, keys)) > len(keys)
    dropped = []
    for place, row in enumerate(table.rows[:_HEADER_ROWS]):
        if not width_of(row):
            continue
        if options.keeps(table.numbers[place]):
            break
        cell = cell_at(row, column)
        apart = numbered and not has_digit(row[0])  # its label is unlike those of the data
        if is_number(cell):
            if not column or not _is_numeric_header(table, place, column, apart, keys):
                break
        elif any(is_number(cell_at(row, other)) for other in table.numeric):
            break
        elif is_missing(cell):
            if not apart:
                continue
        elif not _is_text_header(table, row, column, apart):
            break
        _check_one_column(table, row, column)
        dropped.append(place)
    return table.without(dropped, f"{plural(len(dropped), 'further header row')} skipped")


def _is_text_header(table: Table, row: Row, column: int, apart: bool) -> bool:
    """Text may as well be a value gone wrong, which must be reported."""
    cell = str(row[column])
    if cell.startswith("#") or (column and is_period(row[0])):
        return False
    all_text = sum(is_text(cell_at(row, other)) for other in table.numeric) > 1
    described = column > 0 and (is_metadata(row[0]) or is_label_name(row[0]))
    if _UNIT.fullmatch(cell) or described or (apart and all_text):
        return True
    dated = is_period(cell) or re.search(r"\b(19|20)\d\d\b", cell)
    if not dated and (is_broken_number(cell) or _AMOUNT.search(cell)):
        return False
    return apart or (column > 0 and (row[0] == "" or all_text))


def _is_numeric_header(table: Table, place: int, column: int, apart: bool, keys: list[str]) -> bool:
    row, cell = table.rows[place], table.rows[place][column]
    if not (below := list(filter(width_of, table.rows[place + 1 : place + _SAMPLE]))):
        return False
    counts_columns = all(text_of(c).strip("()[]") == str(a + 1) for a, c in enumerate(row))
    if counts_columns and (str(cell)[0] == "(" or (len(row) > 2 and not is_number(below[0][0]))):
        return True
    dated = 2 * sum(map(is_period, keys)) > len(keys)
    if is_metadata(row[0]) or (apart and str(row[0]).endswith(":")):
        if dated:
            return True
        if apart or is_only_metadata(row[0]):
            raise table.undecided(place, f"is labelled {row[0]!r}, and could describe the table")
    return is_year(cell) and _holds_years(table, place, column, apart and dated, below)


def _holds_years(table: Table, place: int, column: int, apart: bool, below: list[Row]) -> bool:
    row, cell = table.rows[place], table.rows[place][column]
    corner = starts_like_header(row, below)
    years_below = all(is_year(c) for other in below if is_number(c := cell_at(other, column)))
    if corner and text_of(cell) == table.name(column):
        return True
    if run_of_years(row) and not years_below:
        names = [table.name(c) for c in range(len(row)) if is_year(row[c])]
        proved = corner or "" in names or len(set(names)) < len(names)
    elif (corner or apart) and is_year_among_values(cell, below, column):
        proved = corner and (row[0] != "" or row.count(cell) > 1)
    elif corner and row[0] == "" and not years_below:
        proved = False
    else:
        return False
    if not proved:
        raise table.undecided(place, "could hold years that name the columns, or values")
    return True


def _check_one_column(table: Table, row: Row, column: int) -> None:
    """A merged cell names several columns, and leaves all but the first without a name."""
    after = column + 1
    shared = table.name(column) and not table.name(after) and after in table.numeric
    if shared and cell_at(row, column) != "" != cell_at(row, after):
        raise InputError(
            f"{table.label(column)} spans several columns, such as {text_of(row[column])!r} and "
            f"{text_of(row[after])!r}; give --column one of those names, or a number with "
            "--header-row on the last row of names"
        )
