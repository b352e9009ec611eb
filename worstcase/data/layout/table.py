"""Rows as a table: names, a body, and the rows that the user asked for."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import Self

import numpy as np

from worstcase.data.formats.names import bare_name, is_percentage, name_key, names_values, role_of
from worstcase.data.formats.numerals import Cell, is_missing, is_number, number_in, printed_rounding
from worstcase.data.formats.rows import Row, Rows, cell_at, filled, text_of, width_of
from worstcase.data.formats.tally_shape import CLOSE_SUM, are_consecutive
from worstcase.data.formats.texts import are_amounts, has_digit, is_broken_number, is_period
from worstcase.data.layout.header import Header, find_header, numeric_columns, sample_of
from worstcase.data.layout.labels import SUMMARY_STEMS, SummaryLabel, summary_of
from worstcase.data.options import Column, Condition, ReadOptions
from worstcase.display import plural
from worstcase.errors import InputError
from worstcase.model.jit import Floats


@dataclass(frozen=True)
class Table:
    source: Rows
    names: list[str] | None
    rows: list[Row]
    numbers: list[int]
    notes: tuple[str, ...] = ()  # on what was skipped or assumed
    indent: int = 0  # empty columns on the left, which were cut off
    units: dict[int, str] = field(default_factory=dict)  # taken off the cells of these columns

    @property
    def first_number(self) -> int:
        """The number by which a user would name column 0."""
        return 1 + self.indent - self.source.index_columns

    @cached_property
    def width(self) -> int:
        return max(len(self.names or ()), max(map(len, self.rows), default=0))

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold mostly numbers."""
        return numeric_columns([self.rows[place] for place in self.sample])

    @cached_property
    def amounts(self) -> list[int]:
        """The other columns that hold mostly numbers, each with a unit."""
        others = (column for column in range(self.width) if column not in self.numeric)
        return [column for column in others if are_amounts(self.sampled(column))]

    @cached_property
    def sample(self) -> list[int]:
        """The places of some rows from each end, comments aside."""
        places = sample_of(range(len(self.rows)))
        return [a for a in places if self.numbers[a] not in self.source.comments] or places

    @cached_property
    def summary_labels(self) -> dict[str, SummaryLabel]:
        """Each text in the table that reads like Total or Average."""
        rows = self.rows if self.width > 1 else []
        cells = [cell for row in rows for cell in row if isinstance(cell, str)]
        # Most tables have none, which a search of all the text at once shows far sooner.
        letters = " ".join(cells).encode(errors="replace").translate(None, b"0123456789.,-")
        joined = letters.decode().lower()
        if not (stems := "|".join(stem for stem in SUMMARY_STEMS if stem in joined)):
            return {}
        search = re.compile(f"{stems}|^n$").search
        labels = {text: summary_of(text) for text in set(cells) if search(text.lower())}
        return {text: label for text, label in labels.items() if label}

    def name(self, column: int) -> str:
        return self.names[column] if self.names and column < len(self.names) else ""

    def role(self, column: int) -> str | None:
        return role_of(self.name(column))

    def may_weigh(self, column: int) -> bool:
        return self.role(column) in ("probability", "count")

    def is_headed_value(self, column: int) -> bool:
        return bare_name(self.name(column)) in ("value", "values")

    def label(self, column: int) -> str:
        if name := self.name(column):
            return f"column {name[:40]!r}"
        number = column + self.first_number
        return f"column {number}" if number > 0 else "the index"

    def describe(self, place: int, column: int) -> str:
        """A cell and where it stands, for a message."""
        cell = text_of(cell_at(self.rows[place], column))[:60]
        return f"row {self.numbers[place]}, {self.label(column)}: {cell!r}"

    def cells(self, column: int) -> list[Cell]:
        try:
            return list(map(itemgetter(column), self.rows))
        except IndexError:
            return [cell_at(row, column) for row in self.rows]

    def sampled(self, column: int) -> list[Cell]:
        return [cell_at(self.rows[place], column) for place in self.sample]

    def _evidence(self, column: int) -> list[Cell]:
        """Those that count as evidence: not a total's, and not a commented-out row's."""
        totals = {text for text, label in self.summary_labels.items() if label.is_word}
        rows = (row for row in self.rows if row and row[0] not in totals)
        marks = ("# ", "//", "% ") if self.source.comments else ()
        return [cell_at(row, column) for row in rows if not str(row[0]).startswith(marks)]

    def numbers_in(self, column: int) -> Floats:
        numbers = np.array([number_in(cell) for cell in self._evidence(column)])
        return numbers[~np.isnan(numbers)]

    def sums_to_one(self, column: int) -> bool:
        if self.sampled_sum(column) > 300:  # even in percent, and with a total among them
            return False
        cells = [cell for cell in self._evidence(column) if is_number(cell)]
        numbers = [number_in(cell) for cell in cells]
        if not numbers or not 0 <= min(numbers) <= max(numbers) <= 100:
            return False
        total = math.fsum(numbers)
        whole = 100 if total > 2 and is_percentage(self.name(column)) else 1
        if abs(total - whole) > CLOSE_SUM * whole:
            return False
        rounding = max(printed_rounding(cells, mark) for mark in ".,")
        return abs(total - whole) <= max(rounding or 0.5 * len(cells) * (whole > 1), 1e-9 * whole)

    def is_index(self, column: int) -> bool:
        """Whether this is what pandas or R adds to a table, and no part of the data."""
        if column < self.source.index_columns:
            return True
        if self.role(column) == "index":  # further right, it is likelier an index of prices
            return column == 0 or are_consecutive(self.numbers_in(column))
        return bool(self.names) and column == 0 and not self.name(0) and self.width > 1

    def has_many_numbers(self, column: int) -> bool:
        """Whether many cells hold a number, readable or not. Dates and row numbers are none."""
        cells = [cell for cell in self.sampled(column) if not is_missing(cell)]
        found = sum(is_number(c) or (is_broken_number(c) and not is_period(c)) for c in cells)
        return (3 * found > len(cells) or column in self.amounts) and not self.is_index(column)

    def looks_like_values(self, column: int) -> bool:
        """By its name. A longer name, such as `price band`, needs numbers under it too."""
        name, cells = self.name(column), self.sampled(column)
        if self.role(column) == "value":
            return names_values(name) or any(map(is_number, cells))
        return names_values(name) and any(has_digit(c) and not is_period(c) for c in cells)

    def sampled_sum(self, column: int) -> float:
        """Of the rows at either end, which spares the rest where it is already too large."""
        return float(np.nansum(list(map(number_in, self.sampled(column)))))

    def find(self, wanted: Column, flag: str) -> int:
        """A name wins over a number, unless the caller gave an int that is a column's number."""
        names, skipped = self.names or [], self.source.index_columns
        key = name_key(str(wanted))
        in_range = key.isdecimal() and skipped <= int(key) - self.first_number < self.width
        named = [c for c, name in enumerate(names) if name == wanted]
        named = named or [c for c, name in enumerate(names) if name_key(name) == key]
        if not (named or in_range) and self.source.names:  # a field inside a JSON record
            named = [c for c, name in enumerate(names) if name_key(name).endswith(f".{key}")]
        if in_range and not (named and isinstance(wanted, str)):
            return int(key) - self.first_number
        named = [column for column in named if column >= skipped] or named
        if len(named) > 1:
            places = " and ".join(str(column + self.first_number) for column in named[:6])
            raise InputError(f"columns {places} are each named {wanted!r}; give {flag} a number")
        if named:
            return named[0]
        listed = [name[:40] for name in names[skipped : width_of(list(names))][:80]]
        known = f"its columns are {listed}" if names else f"it has {self.width}, with no header"
        hint = "; --header-row names another row" if self.source.names is None else ""
        raise InputError(f"{flag} {wanted!r} matches no column; {known}{hint}")

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *filter(None, notes))) if any(notes) else self

    def without(self, places: Collection[int], note: str = "") -> Self:
        if not places:
            return self
        dropped = set(places)
        kept = [place for place in range(len(self.rows)) if place not in dropped]
        rows, numbers = [self.rows[a] for a in kept], [self.numbers[a] for a in kept]
        return replace(self, rows=rows, numbers=numbers).noting(note)

    def without_empty_rows(self) -> Self:
        return self.without([a for a, row in enumerate(self.rows) if row.count("") == len(row)])

    def undecided(self, place: int, doubt: str, more: str = "") -> InputError:
        """The refusal of a row that may or may not be data."""
        number = self.numbers[place]
        remedy = f"leave it out with --skip-rows {number}, or count it with --keep-rows {number}"
        return InputError(f"row {number} {doubt}; {remedy}{more}")


def find_table(rows: Rows, options: ReadOptions) -> Table:
    notes = []
    if spans := options.skipped_spans:
        kept = [a for a, number in enumerate(rows.numbers) if not any(number in s for s in spans)]
        notes.append(f"{plural(len(rows.cells) - len(kept), 'row')} left out by --skip-rows")
        numbers = [rows.numbers[place] for place in kept]
        rows = replace(rows, cells=[rows.cells[place] for place in kept], numbers=numbers)
    header = find_header(rows, options) if rows.names is None else Header(rows.names, 0, 0)
    above = [rows.numbers[a] for a in range(header.titles) if width_of(rows.cells[a])]
    comments = len(rows.comments.intersection(above))
    for count, what in ((len(above) - comments, "title row"), (comments, "opening comment line")):
        notes += [f"{plural(count, what)} skipped"] if count else []
    body, numbers = rows.cells[header.body :], list(rows.numbers[header.body :])
    table = _unindented(Table(rows, header.names, body, numbers, tuple(notes)))
    if header.names is None and options.column in (None, 1, "1"):
        table = _row_as_column(table)
    table = _matching(table, options.conditions) if options.conditions else table
    if texts := options.missing_texts:
        cells = {cell for row in table.rows for cell in row}
        marks = {cell for text in texts for cell in _cells_equal_to(text, cells)}
        return replace(table, rows=[["NA" if c in marks else c for c in row] for row in table.rows])
    return table


def _unindented(table: Table) -> Table:
    """A table may start in column B of a sheet, with only notes to its left."""
    indent = 0
    while table.names and table.source.names is None and indent < len(table.names) - 1:
        beside = (row for row in table.rows if cell_at(row, indent) != "")
        if table.names[indent] or any(len(filled(row)) > 1 for row in beside):
            break
        indent += 1
    if not (indent and table.names):
        return table
    rows = [filled(row[:indent]) or row[indent:] for row in table.rows]
    return replace(table, names=table.names[indent:], rows=rows, indent=indent)


def _row_as_column(table: Table) -> Table:
    """A lone row of several numbers is a list of them."""
    places = [a for a in table.sample if width_of(table.rows[a])]
    if len(places) != 1 or len(table.rows) > len(table.sample) + len(table.source.comments):
        return table
    row, number = table.rows[places[0]], table.numbers[places[0]]
    if sum(map(is_number, row)) < 3:
        return table
    cells = row[: width_of(row)]
    return replace(table, rows=[[cell] for cell in cells], numbers=[number] * len(cells))


def _matching(table: Table, conditions: tuple[Condition, ...]) -> Table:
    by_column: dict[int, list[Condition]] = {}
    for condition in conditions:
        by_column.setdefault(table.find(condition.column, "--where"), []).append(condition)
    dropped: set[int] = set()
    for column, tests in by_column.items():
        cells = table.cells(column)
        present = dict.fromkeys(cells)
        wanted, unwanted = set[Cell](), set[Cell]()
        for test in tests:
            exact = [cell for cell in present if text_of(cell) == test.value]
            if not (equal := exact or _cells_equal_to(test.value, present)):
                listed = [text_of(cell)[:30] for cell in list(present)[:12]]
                raise InputError(
                    f"--where: no row has {test.value!r} in {table.label(column)}, which holds "
                    f"{listed}{' and more' if len(present) > 12 else ''}"
                )
            (wanted if test.equal else unwanted).update(equal)
        allowed = (wanted or set(present)) - unwanted
        dropped.update(place for place, cell in enumerate(cells) if cell not in allowed)
    kept = table.without(dropped)
    count, left = (sum(map(bool, map(width_of, part.rows))) for part in (table, kept))
    if not left:
        raise InputError("no row meets every --where")
    return kept.noting(f"--where kept {left:,} of {plural(count, 'row')}")


def _cells_equal_to(value: str, cells: Collection[Cell]) -> list[Cell]:
    """Those that equal it but for case, or as numbers, or as a sheet's dates."""
    keys, number = (name_key(value), f"{value} 00:00:00"), number_in(value)
    if not is_number(value):
        return [cell for cell in cells if name_key(cell) in keys]
    return [cell for cell in cells if number_in(cell) == number]
