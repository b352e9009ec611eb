"""Users' data as a distribution: values with probabilities or counts, or raw samples."""

import math
from dataclasses import dataclass

import numpy as np

from worstcase.display import plural
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike
from worstcase.files.grid import Grid, ReadOptions
from worstcase.files.layout import Table, find_table
from worstcase.files.numerals import currency, is_missing, parse, printed_rounding
from worstcase.files.sources import read_grid
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats

MAX_VALUE = 1e250  # sums over 10⁷ items must stay finite


@dataclass(frozen=True)
class Data:
    distribution: Distribution
    reading: str  # one line on how the source was understood
    skipped: int = 0


def read_data(path: PathLike, options: ReadOptions) -> Data:
    name = "standard input" if str(path) == "-" else str(path)
    try:
        return interpret(read_grid(path, options), options, name)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error


def interpret(grid: Grid, options: ReadOptions, name: str) -> Data:
    if options.decimal not in (None, ".", ","):
        raise InputError(f"--decimal takes . or , and not {options.decimal!r}")
    table = find_table(grid, options)
    value_column, weight_column, role = _choose_columns(table, options)
    used = [value_column] if weight_column is None else [value_column, weight_column]
    mark, (values, *shares) = _read_columns(table, used, options.decimal, grid.delimiter)
    notes = table.notes + (["decimal commas"] if mark == "," else [])

    missing = np.isnan(values)
    if weight_column is None:
        weights, what = None, f"{plural(int((~missing).sum()), 'sample')} in"
    else:
        if (lopsided := np.flatnonzero(missing != np.isnan(shares[0]))).size:
            lacking = "value" if missing[lopsided[0]] else role
            raise InputError(f"row {table.numbers[lopsided[0]]} has no {lacking}")
        weights = shares[0][~missing]
        if role != "count":
            notes += _check_sum(table, weight_column, weights, mark, role)
        kind = "counts" if role == "count" else "probabilities"
        what = f"{kind} in {table.label(weight_column)}, {plural(len(weights), 'value')} in"
    if missing.all():
        raise InputError(f"{table.label(value_column)} holds no values")
    if skipped := int(missing.sum()):
        notes.append(f"{plural(skipped, 'missing cell')} skipped")
    summary = f"Read {name} as {grid.kind}: {what} {table.label(value_column)}"
    distribution = Distribution.from_atoms(values[~missing], weights)
    return Data(distribution, "; ".join([summary, *notes]) + ".", skipped)


def _choose_columns(table: Table, options: ReadOptions) -> tuple[int, int | None, str | None]:
    """The column of values, that of their weights if any, and what kind of weight it is."""
    named = {"probability": options.probability_column, "count": options.count_column}
    given = [(role, column) for role, column in named.items() if column is not None]
    if len(given) + options.samples > 1:
        raise InputError("give only one of --probability-column, --count-column and --samples")
    value = None if options.column is None else table.find(options.column, "--column")
    # A column named for a role keeps it even when its cells are bad, so that they get reported.
    roles = {column: table.role(column) for column in range(len(table.names or ()))}
    value_columns = [
        c for c, name in enumerate(table.names or ()) if name.lower() in ("value", "values")
    ]
    weight_columns = [column for column, role in roles.items() if role in named]
    columns = sorted({*table.numeric, *value_columns, *weight_columns})

    weight = role = None
    if given:
        role, weight = given[0][0], table.find(given[0][1], f"--{given[0][0]}-column")
    elif not options.samples and max(len(roles), len(columns)) > 1:
        found = [column for column in weight_columns if column != value]
        found = [c for c in found if roles[c] == "probability"] or found
        if len(found) > 1:
            raise InputError(
                f"{_listed(table, found)} could each weigh the values; choose with "
                "--probability-column or --count-column, or give --samples"
            )
        if found:
            weight, role = found[0], roles[found[0]]
    if value is not None:
        if value == weight:
            raise InputError(f"{table.label(value)} cannot hold both the values and their weights")
        return value, weight, role

    others = [column for column in columns if column != weight]
    unindexed = [c for c in others if not _is_index(table, c, len(others))]
    others = unindexed or others
    if weight is not None and len(others) > 1:
        others = [column for column in others if column not in weight_columns] or others
        others = [column for column in others if column in value_columns] or others
    if len(others) == 1:
        return others[0], weight, role
    if not others:
        raise InputError("no column of values stands beside the weights; name one with --column")
    if len(others) == 2 and weight is None and not options.samples:
        shares = [parse(cell, ".") or parse(cell, ",") or 0.0 for cell in table.cells(others[1])]
        if roles.get(others[1]) is None and max(shares) <= 1 and 0.5 < sum(shares) < 1.5:
            return others[0], others[1], "presumed"
    raise InputError(
        f"{_listed(table, others)} all hold numbers; choose the values with --column, and their "
        "weights, if any, with --probability-column or --count-column"
    )


def _listed(table: Table, columns: list[int]) -> str:
    return ", ".join(table.label(column) for column in columns[:12])


def _is_index(table: Table, column: int, candidates: int) -> bool:
    if table.names:
        return table.role(column) == "index" or (column == 0 and not table.names[0])
    return column == 0 and candidates > 2 and table.is_counter(0)


def _read_columns(
    table: Table, columns: list[int], decimal: str | None, delimiter: str | None
) -> tuple[str, list[Floats]]:
    """The decimal mark, and each column's numbers under it, with NaN for missing cells."""
    cells = [table.cells(column) for column in columns]

    def under(mark: str) -> list[list[float | None]]:
        return [[math.nan if is_missing(c) else parse(c, mark) for c in part] for part in cells]

    def place(column: int, row: int) -> str:
        cell = str(cells[column][row])[:60]
        return f"row {table.numbers[row]}, {table.label(columns[column])}: {cell!r}"

    mark = decimal or "."
    parsed = under(mark)
    has_comma = any(isinstance(c, str) and "," in c for part in cells for c in part)
    failed = any(None in part for part in parsed)
    if decimal is None and (failed or has_comma or delimiter == ";"):
        other = under(",")
        if failed:
            failures = [sum(part.count(None) for part in read) for read in (parsed, other)]
            mark = "," if failures[1] < failures[0] else "."
        elif not any(None in part for part in other):
            differ = np.argwhere(np.nan_to_num(np.array(parsed)) != np.nan_to_num(np.array(other)))
            if len(differ):
                mark = _mark_from_context(table) or _refuse_ambiguous(place(*differ[0]))
        parsed = other if mark == "," else parsed

    arrays = []
    for a, part in enumerate(parsed):
        if None in part:
            row = part.index(None)
            other_mark = parse(cells[a][row], "," if mark == "." else ".") is not None
            hint = f" with the decimal mark {mark!r}, which --decimal sets" if other_mark else ""
            raise InputError(f"{place(a, row)} is not a number{hint}")
        numbers = np.array(part, dtype=float)
        for bad, why in (
            (numbers < 0, "is negative"),
            (numbers > MAX_VALUE, "is infinite or too large"),
        ):
            if bad.any():
                raise InputError(f"{place(a, int(bad.argmax()))} {why}")
        dressed = (c for c in cells[a] if isinstance(c, str) and not (c[:1] + c[-1:]).isdigit())
        if len(signs := set(map(currency, dressed)) - {None}) > 1:
            listed = " and ".join(sorted(map(str, signs)))
            raise InputError(f"{table.label(columns[a])} mixes the currencies {listed}")
        arrays.append(numbers)
    return mark, arrays


def _mark_from_context(table: Table) -> str | None:
    """The decimal mark that other cells, or a dollar or pound sign, settle."""
    marks = set()
    for column in table.numeric:
        for cell in table.cells(column):
            fitting = [mark for mark in ".," if parse(cell, mark) is not None]
            if len(fitting) == 1 and not is_missing(cell):
                marks.add(fitting[0])
            elif str(cell).startswith(("$", "£")):
                marks.add(".")
    return marks.pop() if len(marks) == 1 else None


def _refuse_ambiguous(place: str) -> str:
    raise InputError(
        f"{place} is ambiguous, as its separator could mark thousands or decimals; "
        "say which is the decimal mark with --decimal . or --decimal ,"
    )


def _check_sum(
    table: Table, column: int, weights: Floats, mark: str, role: str | None
) -> list[str]:
    total = math.fsum(weights)
    cells = [cell for cell in table.cells(column) if not is_missing(cell)]
    name = table.names[column].lower() if table.names else ""
    in_percent = any(word in name for word in ("%", "percent", "pct")) and total > 2
    whole = 100 if in_percent else 1
    if abs(total - whole) <= 1e-9 * whole:
        return []
    rounding = printed_rounding(cells, mark) or (0.5 * len(cells) if in_percent else 0.0)
    if role == "presumed":  # with no name to go by, only a close sum is evidence
        rounding = min(rounding, 0.021)
    if abs(total - whole) < rounding * (1 - 1e-9):
        return [f"probabilities sum to {total:.10g} as printed, and were rescaled"]
    if role == "presumed":
        raise InputError(
            f"two columns hold numbers, and those of {table.label(column)} sum to {total:.10g}, "
            "not 1; choose the values with --column, and any weights with --count-column"
        )
    raise InputError(
        f"the probabilities in {table.label(column)} sum to {total:.10g}, which misses {whole} by "
        f"more than their printed rounding; --count-column {column + 1} reads them as relative "
        "weights, and --column with --samples reads one column alone"
    )
