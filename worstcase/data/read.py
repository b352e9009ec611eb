"""The one pass from a user's data to a distribution, or to named columns."""

import gc
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from worstcase.borrowed import BorrowedSetting
from worstcase.data.columns.choice import choose_columns
from worstcase.data.columns.distribution import Columns, Data, distribution_of
from worstcase.data.columns.numbers import decimal_mark, numbers_of, without_unit
from worstcase.data.formats.names import bare_name
from worstcase.data.formats.numerals import Cell, is_missing, parse
from worstcase.data.formats.rows import cell_at
from worstcase.data.formats.source import rows_of
from worstcase.data.layout.alignment import check_alignment
from worstcase.data.layout.header import row_with_most_names
from worstcase.data.layout.margins import without_margins
from worstcase.data.layout.summaries import without_empty_summaries, without_summaries
from worstcase.data.layout.table import Table, find_table
from worstcase.data.options import ReadOptions
from worstcase.errors import InputError

# Rows form no cycles, and scanning them over and over would double the time.
_no_collection = BorrowedSetting(
    gc.isenabled, lambda on: gc.enable() if on else gc.disable(), False
)


@dataclass(frozen=True)
class NamedColumns:
    """A table's cells as written: a float for a number, "" for a missing cell, or else text."""

    columns: dict[str, list[Cell]]
    rows: list[int]  # the number of each row in the source
    source: str  # what a message should call it


def read_data(source: Any, options: ReadOptions, whole: bool = False) -> Data:
    """From a path, "-" for standard input, or a Python object. `whole` values are counts."""
    with _reading(source) as name:
        rows = rows_of(source, options, list(map(str, options.named_columns)))
        table = find_table(replace(rows, name=name), options)
        if not any(cell != "" for row in table.rows for cell in row):
            raise InputError("it is empty" if table.names == [""] else "it has only a header")
        columns = choose_columns(table, options)
        try:
            return _interpret(table, columns, options, whole)
        except InputError as error:
            raise InputError("; ".join(filter(None, [str(error), columns.aside]))) from error


def read_columns(
    source: Any, names: Sequence[str], options: ReadOptions | None = None
) -> NamedColumns:
    """Any table with a header, with no summary dropped and no column weighed.

    The header is the row that holds most of `names`. A column is keyed by the name that it matches
    but for case and punctuation, or else by its own heading. The first of `names` that the table
    has should hold numbers: it tells the rows from units and footnotes.
    """
    options = options or ReadOptions()
    known = {bare_name(name): name for name in names}
    with _reading(source) as name:
        rows = rows_of(source, options, names)
        if rows.names is None and options.header_row is None:
            options = replace(options, header_row=row_with_most_names(rows, names))
        table = find_table(rows, options)
        table = table.without([a for a, row in enumerate(table.numbers) if row in rows.comments])
        headings = [known.get(bare_name(text), text) for text in table.names or ()]
        if repeated := [name for name in names if headings.count(name) > 1]:
            raise InputError(f"two columns are named {repeated[0]!r}")
        if not (used := [headings.index(name) for name in names if name in headings]):
            raise InputError(f"it has no column named {' or '.join(names)}")
        table = without_margins(table, used[:1], options)
        check_alignment(table, used, options)
        table = table.without_empty_rows()
        _refuse_percent_above(table, used)
        mark = options.decimal or decimal_mark(table, used)
        columns = {
            heading: [_number_or_text(cell, mark) for cell in table.cells(column)]
            for column, heading in enumerate(headings)
            if heading
        }
        return NamedColumns(columns, table.numbers, name)


def _refuse_percent_above(table: Table, used: list[int]) -> None:
    """A heading's unit is ignored, and so is a row of units. This one would change the numbers."""
    rows = table.source
    first = rows.numbers.index(table.numbers[0]) if table.numbers else 0
    for column in used:
        above = [table.name(column), *(cell_at(row, column) for row in rows.cells[:first][-1:])]
        if any(re.search(r"^\D*(%|percent|pct)\D*$", str(cell), re.I) for cell in above):
            raise InputError(
                f"{table.label(column)} seems to be in percent; take that out of its heading, and "
                "write each cell as 1.5% or as 0.015"
            )


def _number_or_text(cell: Cell, mark: str) -> Cell:
    number = "" if is_missing(cell) else parse(cell, mark)
    return cell if number is None else number


@contextmanager
def _reading(source: Any) -> Iterator[str]:
    """Yields the source's name, and puts that of a file in front of each refusal."""
    is_file = isinstance(source, str | os.PathLike)
    name = ("standard input" if str(source) == "-" else str(source)) if is_file else "the data"
    try:
        with _no_collection():
            yield name
    except InputError as error:
        raise InputError(f"{name}: {error}" if is_file else str(error)) from error


def _interpret(table: Table, columns: Columns, options: ReadOptions, whole: bool) -> Data:
    used = columns.used
    table = without_margins(without_unit(table, used[0]), used, options)
    check_alignment(table, used, options)
    if table.width > 1:  # in a lone column, an empty row is a missing cell
        table = table.without_empty_rows()
    table = without_empty_summaries(table, used)
    counts = [c for c in used if c == columns.value or re.match("(?i)count|freq", table.name(c))]
    mark = options.decimal or decimal_mark(table, used, counts if whole else ())
    numbers, (unit, *_) = zip(*(numbers_of(table, column, mark) for column in used), strict=True)
    table, summaries = without_summaries(table, used, numbers[0], mark, options)
    kept = [np.delete(column, summaries) for column in numbers]
    table = table.noting(f"in units of {unit!r}" * bool(unit), "decimal commas" * (mark == ","))
    return distribution_of(table, columns, kept, mark, options)
