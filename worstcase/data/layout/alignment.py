"""Refuse a line of text whose cells may have moved to other columns."""

import re
from collections.abc import Sequence

from worstcase.data.formats.numerals import is_number
from worstcase.data.formats.quoting import cells_of
from worstcase.data.formats.rows import Row, cell_at, width_of
from worstcase.data.layout.table import Table
from worstcase.data.options import ReadOptions
from worstcase.errors import InputError

_THOUSANDS = re.compile(r"\D*\d{1,3},\d{3}\b")


def check_alignment(table: Table, used: Sequence[int], options: ReadOptions) -> None:
    """An extra cell is usually an unquoted 1,200, which shifts every column after it."""
    if table.source.names is not None or (table.names and not table.source.delimiter):
        return
    model: Row = [*table.names] if table.names else next(filter(width_of, table.rows), [])
    length, width, last = len(model), width_of(model), max(used)
    lengths, delimiter = set(map(len, table.rows)), table.source.delimiter
    if lengths <= {0, length} and (width == length or not table.names):
        return
    # An empty cell at the end of the header, or of every row, hides an extra one.
    extra = [row for row in table.rows if len(row) > length or width_of(row) > width]
    pairs = (",".join(map(str, row[last : last + 2])) for row in extra)
    hidden = delimiter == "," and extra and all(map(_THOUSANDS.match, pairs))
    for row, number in zip(table.rows, table.numbers, strict=True):
        longer = len(row) > length and (width_of(row) > width or length in lengths)
        if (longer or (hidden and row is extra[0])) and not options.keeps(number):
            raise InputError(
                f"row {number} has {len(row)} cells where the table has {width}; quote cells that "
                "contain the delimiter, or name it with --delimiter; if the extra cells come "
                "after the values, give --keep-rows all"
            )
        if delimiter == " " and 0 < last < len(row) < length:
            raise InputError(
                f"row {number} has {len(row)} cells where the table has {length}, and spaces "
                "do not show which is empty; write NA there, or name another --delimiter"
            )
        if 0 < len(row) <= last:
            _check_delimiter(table, number, length, last)


def _check_delimiter(table: Table, number: int, length: int, column: int) -> None:
    for other in set(",;\t|") - {table.source.delimiter}:
        cells: Row = list(cells_of(table.source.line(number), other))
        if len(cells) == length and is_number(cell_at(cells, column)):
            fault = f"row {number} has {other!r} between its cells, unlike the rows above"
            raise InputError(f"{fault}; mend it, or leave it out with --skip-rows {number}")
