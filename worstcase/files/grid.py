"""A file's cells before any meaning is given to them."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from worstcase.files.numerals import Cell


@dataclass(frozen=True)
class ReadOptions:
    """The flags that settle what a file leaves open. Columns are names or 1-based numbers."""

    column: str | int | None = None
    probability_column: str | int | None = None
    count_column: str | int | None = None
    samples: bool = False
    header: bool | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None


@dataclass
class Grid:
    """Rows of cells, and each row's number as its author would count it."""

    kind: str
    rows: list[list[Cell]]
    numbers: Sequence[int]
    names: list[str] | None = None  # where the format itself names the columns
    delimiter: str | None = None
    comments: list[tuple[int, list[Cell]]] = field(default_factory=list)


def as_cell(value: object) -> Cell:
    if isinstance(value, float):
        return float(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            return float(value)
        except OverflowError:
            return math.inf
    return "" if value is None else str(value).strip()


def typed_grid(
    kind: str, rows: Iterable[Iterable[object]], names: Iterable[object] | None = None
) -> Grid:
    cells = [[as_cell(value) for value in row] for row in rows]
    labels = None if names is None else [str(name).strip() for name in names]
    return Grid(kind, cells, range(1, len(cells) + 1), labels)
