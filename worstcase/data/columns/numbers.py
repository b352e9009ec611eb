"""The chosen columns as numbers, under one decimal mark."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from worstcase.data.formats.numerals import CURRENCY, is_missing, is_number, number_in, parse
from worstcase.data.formats.rows import UNCALCULATED, with_cell
from worstcase.data.formats.texts import amount_in
from worstcase.data.layout.table import Table
from worstcase.errors import InputError
from worstcase.model.jit import Floats

_PLAIN_WITH_COMMA = re.compile(r"[0-9]+(,[0-9]+)?")
_CURRENCY_OF_COMMAS = re.compile(
    r"[€₺₫₽]|R\$|(?<![^\W_])(euros?|eur|brl|sek|nok|dkk|pln|kr|zł|kč|руб)(?![^\W_])", re.IGNORECASE
)


def without_unit(table: Table, column: int) -> Table:
    """The table with bare numbers in this column, if they all have one unit that is not listed."""
    sample = table.sampled(column)
    nonzero = [cell for cell in sample if is_number(cell) and number_in(cell)]
    if sum(bool(amount_in(cell)) for cell in sample if not is_number(cell)) <= len(nonzero):
        return table
    cells = table.cells(column)
    found = {cell: amount for cell in dict.fromkeys(cells) if (amount := amount_in(cell))}
    unit = Counter(amount.unit for amount in found.values()).most_common(1)[0][0]
    for place, cell in enumerate(cells):
        odd = found[cell].unit != unit if cell in found else is_number(cell) and number_in(cell)
        if odd and table.summary_labels.keys().isdisjoint(table.rows[place]):
            raise InputError(
                f"{table.describe(place, column)} is not in {unit!r}, as other cells are; write "
                "them all in one unit, or give --delimiter if the units are another column"
            )
    pairs = zip(table.rows, cells, strict=True)
    rows = [with_cell(row, column, found[c].digits) if c in found else row for row, c in pairs]
    return replace(table, rows=rows, units=table.units | {column: unit})


def decimal_mark(table: Table, columns: Sequence[int], whole: Sequence[int] = ()) -> str:
    """The mark that the cells show. Columns in `whole` hold counts, so there 1,200 is not 1.2."""
    distinct = {column: dict.fromkeys(table.cells(column)) for column in columns}
    separated = {
        column: [cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
        for column, cells in distinct.items()
    }
    shown = (_only_mark(cell) for cells in separated.values() for cell in cells)
    if votes := Counter(islice(filter(None, shown), 100)):
        return max(".,", key=votes.__getitem__)
    for column, cells in separated.items():
        if not (unclear := [cell for cell in cells if parse(cell, ".") != parse(cell, ",")]):
            continue
        marks = {m for m in ".," if not any((parse(cell, m) or 0) % 1 for cell in unclear)}
        if len(marks) > 1 and any(str(cell).isdecimal() for cell in distinct[column]):
            marks -= set(unclear[0])  # what writes 400 would not write 1 as 1,000
        if column not in whole or len(marks) != 1:
            marks = _possible_marks(table, column, unclear)
        if len(marks) != 1:
            cell = table.describe(table.cells(column).index(unclear[0]), column)
            raise InputError(f"{cell} has two readings; choose with --decimal . or --decimal ,")
        if marks == {","} or column == columns[-1]:
            return marks.pop()
    return "."


def _only_mark(cell: str) -> str | None:
    """The one decimal mark under which this is a number, as for 0.125, 1,5 and 1.200.000."""
    fitting = [mark for mark in ".," if parse(cell, mark) is not None]
    return fitting[0] if len(fitting) == 1 else None


def _possible_marks(table: Table, column: int, unclear: list[str]) -> set[str]:
    """For a column in which every separator has three digits after it."""
    texts = {c for place in table.sample for c in table.rows[place] if isinstance(c, str) and c}
    numbers = {c for other in table.numeric for c in table.cells(other) if isinstance(c, str)}
    elsewhere = set(filter(None, map(_only_mark, numbers)))
    if any("," in cell for cell in unclear):
        dollars = any(cell.startswith(("$", "£")) for cell in numbers)
        return elsewhere | ({"."} if dollars else set())
    if table.source.delimiter == ";" and elsewhere == {","}:
        return elsewhere
    values = {cell: parse(cell, ".") or 0.0 for cell in set(table.cells(column))}
    pointed = [abs(values.pop(cell)) for cell in set(unclear)]
    signs = table.units.get(column) or "".join(set(CURRENCY.findall("\n".join(unclear))))
    # Fuel costs 1.799, in any currency. Few other prices have three decimals.
    like_fuel = max(pointed) < 10 and any(round(1000 * value) % 10 for value in pointed)
    doubts = (
        any(math.ceil(min(pointed)) < whole < math.inf for whole in values.values()),
        table.source.delimiter == ";" and not elsewhere,
        "," in elsewhere or any(_only_mark(text.split()[0]) == "," for text in texts),
        signs not in ("", "$", "£"),
        not like_fuel and signs == "$",
        not like_fuel and any(map(_CURRENCY_OF_COMMAS.search, [table.name(column), *texts])),
    )
    return {".", ","} if any(doubts) else {"."}


def numbers_of(table: Table, column: int, mark: str) -> tuple[Floats, str | None]:
    """The numbers, with NaN for each missing cell, and their unit. Any other text is refused."""
    cells = table.cells(column)
    # Most columns hold bare digits and the mark, which Python reads far faster than `parse`.
    is_plain = mark == "." or all(_PLAIN_WITH_COMMA.fullmatch(str(cell)) for cell in cells)
    if is_plain and "_" not in "".join([cell for cell in cells if isinstance(cell, str)]):
        plain = cells if mark == "." else (str(cell).replace(",", ".") for cell in cells)
        with suppress(ValueError):
            return np.fromiter(map(float, plain), float, len(cells)), table.units.get(column)
    values = {cell: math.nan if is_missing(cell) else parse(cell, mark) for cell in set(cells)}
    numbers = [values[cell] for cell in cells]
    if None in numbers:
        raise _not_a_number(table, numbers.index(None), column, mark)
    signed = (c for c in values if isinstance(c, str) and not (c[:1] + c[-1:]).isdigit())
    if len(units := sorted(set(CURRENCY.findall("\n".join(signed))))) > 1:
        raise InputError(f"{table.label(column)} mixes the currencies {' and '.join(units)}")
    return np.array(numbers, dtype=float), next(iter(units), table.units.get(column))


def _not_a_number(table: Table, place: int, column: int, mark: str) -> InputError:
    cell, number = table.rows[place][column], table.numbers[place]
    if cell == UNCALCULATED:
        fault = f"row {number}, {table.label(column)} holds a formula that was never calculated"
        return InputError(f"{fault}; open the workbook in a spreadsheet, and save it again")
    fault = f"{table.describe(place, column)} is not a number"
    if is_number(cell):
        return InputError(f"{fault} with the decimal mark {mark!r}, which --decimal sets")
    header = " or --header-row" * (table.source.names is None and place < 30)
    return InputError(
        f"{fault}; if it marks a missing value, give --na {str(cell)[:60]!r}, and if the row is "
        f"not data, --skip-rows {number}{header}"
    )
