"""A source's cells, before any meaning is given to them."""

import math
import numbers
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any

from worstcase.data.formats.numerals import Cell, is_number

Row = list[Cell]
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula that has no stored result


@dataclass(frozen=True)
class Rows:
    kind: str  # the format, in words
    cells: list[Row]
    numbers: Sequence[int]  # of each row, as its author would count
    names: list[str] | None = None  # where the format itself names the columns
    index_columns: int = 0  # leading columns that are a pandas index, and have no number
    delimiter: str | None = None
    lines: Sequence[str] = ()  # the text, where there is one
    comments: frozenset[int] = frozenset()  # the numbers of rows that start as a comment does
    name: str = "the data"  # what a message should call the source

    def line(self, number: int) -> str:
        return self.lines[number - 1] if self.lines else ""

    def is_comment(self, place: int) -> bool:
        return self.numbers[place] in self.comments

    def names_at(self, place: int) -> list[str]:
        """A row read as a header. NumPy writes its header as a comment."""
        names = [text_of(cell) for cell in self.cells[place]]
        if not self.is_comment(place):
            return names
        bare = names[0].lstrip("#/% ")
        return names[1:] if not bare and self.delimiter == " " else [bare or names[0], *names[1:]]

    def below(self, place: int) -> Iterator[int]:
        """The places of the rows after this one that are not empty, and not comments."""
        later = range(place + 1, len(self.cells))
        return (a for a in later if width_of(self.cells[a]) and not self.is_comment(a))

    def first_number(self, place: int, columns: list[int], reach: int | None = None) -> int | None:
        """The place of the next row that has a number in one of these columns."""
        for later in islice(self.below(place), reach if columns else 0):
            if any(is_number(cell_at(self.cells[later], column)) for column in columns):
                return later
        return None

    def sample_below(self, place: int) -> list[Row]:
        return [self.cells[a] for a in islice(self.below(place), 500)]


def cell_at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else ""


def with_cell(row: Row, column: int, cell: Cell) -> Row:
    return [*row[:column], cell, *row[column + 1 :]]


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell != ""]


def width_of(row: Row) -> int:
    """The number of cells, up to the last that holds something."""
    return next((a + 1 for a in range(len(row) - 1, -1, -1) if row[a] != ""), 0)


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def as_cell(value: object) -> Cell:
    if value is None or isinstance(value, float):
        return "" if value is None else float(value)
    if isinstance(value, int | numbers.Real | Decimal) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    return str(value).strip()


def typed_rows(
    kind: str, rows: Iterable[Iterable[Any]], names: Any = None, index_columns: int = 0
) -> Rows:
    """From a format whose numbers are numbers already."""
    cells = [list(map(as_cell, row)) for row in rows]
    labels = None if names is None else [text_of(as_cell(name)) for name in names]
    return Rows(kind, cells, range(1, len(cells) + 1), labels, index_columns)
