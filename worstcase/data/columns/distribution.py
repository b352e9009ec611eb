"""Columns of numbers as a distribution, with one line on how they were read."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from worstcase.data.formats.names import is_percentage
from worstcase.data.formats.numerals import is_missing, printed_rounding
from worstcase.data.formats.tally_shape import CLOSE_SUM
from worstcase.data.layout.table import Table
from worstcase.data.options import ReadOptions
from worstcase.display import number_text, plural
from worstcase.errors import InputError
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats

MAX_VALUE = 1e250  # sums over 10⁷ items must stay finite
_ON_NEGATIVES = "; give --negatives zero or --negatives drop, or --na if it marks a missing value"


class Columns(NamedTuple):
    value: int | None  # None where the rows' positions are the values
    frequency: int | None = None
    role: str | None = None  # "probability", "count", or "presumed" for unnamed probabilities
    notes: tuple[str, ...] = ()
    aside: str = ""  # on other columns of numbers, for a refusal as for a reading

    @property
    def used(self) -> list[int]:
        return [column for column in (self.value, self.frequency) if column is not None]


@dataclass(frozen=True)
class Data:
    distribution: Distribution
    reading: str  # one line on how the source was understood
    skipped: int
    atoms: tuple[Floats, Floats]  # the values and frequencies as read, before any rounding
    headings: list[str]  # of the columns that hold them


def distribution_of(
    table: Table, columns: Columns, numbers: list[Floats], mark: str, options: ReadOptions
) -> Data:
    for column, part in zip(columns.used, numbers, strict=True):
        _check_signs(table, column, part, column == columns.value, options)
    if columns.value is None:
        first = float(options.positions_from or 0)
        if first < 0 and not options.negatives:
            raise InputError("--positions-from is negative; give --negatives zero or drop")
        values, where = first + np.arange(len(table.rows)), f"positions from {number_text(first)}"
    else:
        values, where = numbers[0], table.label(columns.value)
    notes, present = [*table.notes, *columns.notes, columns.aside], ~np.isnan(values)
    if not present.any():
        raise InputError(f"{where} holds no values")
    frequencies = np.ones(present.sum())
    if columns.frequency is not None:
        frequencies = _frequencies(table, columns, present, numbers[-1])
        notes += [] if columns.role == "count" else _check_sum(table, columns, frequencies, mark)
    if skipped := int((~present).sum()):
        notes.append(f"{plural(skipped, 'missing cell')} skipped")
    values = values[present]
    if negative := int((values < 0).sum()):
        fate = "counted as 0" if options.negatives == "zero" else "dropped"
        notes.append(f"{plural(negative, 'negative value')} {fate}")
        if not (kept := (values >= 0) | (options.negatives == "zero")).any():
            raise InputError(f"{where} holds only negative values")
        values, frequencies = np.maximum(values[kept], 0.0), frequencies[kept]
    if columns.frequency is None:
        what = plural(len(values), "sample")
        if len(values) > 2 and table.width == 1 and abs(values.sum() - 1) < 1e-9:
            notes.append("they sum to 1, and --positions-from would read them as probabilities")
    else:
        kind = "counts" if columns.role == "count" else "probabilities"
        what = f"{kind} in {table.label(columns.frequency)}, {plural(len(values), 'value')}"
    summary = f"Read {table.source.name} as {table.source.kind}: {what} in {where}"
    distribution = Distribution.from_atoms(values, frequencies)
    reading, headings = "; ".join(filter(None, [summary, *notes])), [*map(table.name, columns.used)]
    return Data(distribution, f"{reading}.", skipped, (values, frequencies), headings)


def _frequencies(table: Table, columns: Columns, has_value: Any, numbers: Floats) -> Floats:
    """A count of missing values is skipped with them; a probability cannot be."""
    role = "count" if columns.role == "count" else "probability"
    lacks = np.isnan(numbers)
    lopsided = has_value & lacks if role == "count" else has_value == lacks
    if lopsided.any():
        place = int(lopsided.argmax())
        raise InputError(f"row {table.numbers[place]} has no {role if lacks[place] else 'value'}")
    return numbers[has_value]


def _check_signs(
    table: Table, column: int, numbers: Floats, are_values: bool, options: ReadOptions
) -> None:
    if (huge := np.abs(numbers) > MAX_VALUE).any():
        raise InputError(f"{table.describe(int(huge.argmax()), column)} is infinite or too large")
    if (negative := numbers < 0).any() and not (are_values and options.negatives):
        place = table.describe(int(negative.argmax()), column)
        raise InputError(f"{place} is negative{_ON_NEGATIVES if are_values else ''}")


def _check_sum(table: Table, columns: Columns, probabilities: Floats, mark: str) -> list[str]:
    column, total = columns.used[-1], math.fsum(probabilities)
    in_percent = is_percentage(table.name(column)) and total > 2
    whole = 100 if in_percent else 1
    if abs(total - whole) <= 1e-9 * whole:
        return []
    cells = [cell for cell in table.cells(column) if not is_missing(cell)]
    rounding = printed_rounding(cells, mark) or (0.5 * len(cells) if in_percent else 0.0)
    rounding = min(rounding, CLOSE_SUM) if columns.role == "presumed" else rounding
    if abs(total - whole) < rounding * (1 - 1e-9):
        return [f"probabilities sum to {total:.10g} as printed, and were rescaled"]
    if columns.role == "presumed":
        raise InputError(
            f"two columns hold numbers, and those of {table.label(column)} sum to {total:.10g}, "
            "not 1; choose the values with --column, and any frequencies with --count-column"
        )
    place = column + table.first_number
    raise InputError(
        f"the probabilities in {table.label(column)} sum to {total:.10g}, which misses {whole} by "
        f"more than their printed rounding; --count-column {place} reads them as relative "
        "frequencies, and --column with --samples reads one column alone"
    )
