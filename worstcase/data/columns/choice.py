"""Which column holds the values, and which, if any, their frequencies."""

import numpy as np

from worstcase.data.columns.distribution import Columns
from worstcase.data.columns.tallies import index_and_its_tally
from worstcase.data.formats.names import bare_name, has_unit, is_label_name, only_means_frequencies
from worstcase.data.formats.numerals import is_missing, is_number, is_text
from worstcase.data.formats.rows import text_of
from worstcase.data.formats.tally_shape import are_consecutive, are_counts
from worstcase.data.layout.table import Table
from worstcase.data.options import ReadOptions
from worstcase.errors import InputError

_SYMBOLS_OF_PROBABILITY = ("p", "pr", "pk", "px", "chance", "likelihood")
_FEW = 50  # a table of counts nearly always has one this small


def choose_columns(table: Table, options: ReadOptions) -> Columns:
    value = None if options.column is None else table.find(options.column, "--column")
    frequency = role = None
    for kind, given in ("probability", options.probability_column), ("count", options.count_column):
        if given is not None:
            frequency, role = table.find(given, f"--{kind}-column"), kind
    if options.positions_from is not None:
        return _of_positions(table, value, frequency, role)
    if value is not None and value == frequency:
        raise InputError(f"{table.label(value)} cannot hold both the values and their frequencies")
    filters = {table.find(condition.column, "--where") for condition in options.conditions}
    if frequency is not None or options.samples:
        if value is None:
            value = _only(table, _candidates(table, {frequency, *filters}), frequency is not None)
        return Columns(value, frequency, role)
    if tally := index_and_its_tally(table, value):
        return tally
    if value is None:
        candidates = _candidates(table, filters)
        if len(candidates) == 2 and _is_presumed(table, candidates[1]):
            return Columns(candidates[0], candidates[1], "presumed")
        value = _beside_frequencies(table, candidates, filters)
        if table.width == 1 and table.role(0) == "probability" and table.sums_to_one(0):
            raise InputError(
                f"{table.label(0)} holds probabilities, and no column their values; give "
                "--positions-from 0 if those are 0, 1, 2, …, or --samples if these are the values"
            )
    columns = _with_frequencies(table, value, filters)
    unused = (c for c in range(table.width) if c not in (*columns.used, *filters))
    others = [c for c in unused if table.name(c) and not table.role(c)]
    if options.column is None and (others := list(filter(table.has_many_numbers, others))):
        return columns._replace(aside=f"--column can choose {_labels(table, others)} instead")
    text = str(options.column)
    if text.isdecimal() and table.name(value) == text and table.width >= int(text) != value + 1:
        return columns._replace(notes=(f"--column {text} taken as a name", *columns.notes))
    return columns


def _of_positions(table: Table, value: int | None, given: int | None, role: str | None) -> Columns:
    if given is None:
        given = _only(table, _candidates(table, set()), False) if value is None else value
        is_count = table.role(given) == "count" or are_counts(table.numbers_in(given))
        role = "count" if is_count else "probability"
    elif value is not None:
        raise InputError("with --positions-from the values are in no column; leave out --column")
    return Columns(None, given, role)


def _candidates(table: Table, taken: set[int | None] | set[int]) -> list[int]:
    """The columns that could hold the values. One that looks so counts even if it is unreadable."""
    columns = set(table.numeric)
    for column in set(range(table.width)) - columns - taken:
        cells = table.sampled(column)
        numbers, texts = sum(map(is_number, cells)), set(filter(is_text, cells))
        if table.looks_like_values(column) or (numbers > 1 and len(texts) == 1):
            columns.add(column)
    named = [c for c in columns - taken if table.looks_like_values(c)]
    if len(named) == 1 and named[0] not in table.numeric:  # only its frequencies may join it
        columns = {*named, *(c for c in columns if table.may_weigh(c) or _is_presumed(table, c))}
    elif not named:
        columns.update(c for c in table.amounts if not is_label_name(table.name(c)))
    found = [c for c in sorted(columns) if c not in taken]
    if table.names and table.source.delimiter:  # further cells are an error, reported later
        found = [column for column in found if column < len(table.names)]
    if not table.names and len(found) > 2 and found[0] == 0:
        index = table.numbers_in(0)
        return found[1:] if index[0] in (0, 1) and are_consecutive(index) else found
    plain = [c for c in found if not table.is_index(c) and table.role(c) != "id"]
    # The levels of an index are columns. They hold the values if only frequencies stand beside.
    levels = table.source.index_columns
    if levels > 1 and all(
        table.may_weigh(c) or (table.name(c) in ("", "0") and are_counts(table.numbers_in(c)))
        for c in plain
    ):
        plain += [c for c in found if c < levels and not is_label_name(table.name(c))]
    return sorted({*plain, *named} & {*found}) or found


def _only(table: Table, candidates: list[int], weighed: bool) -> int:
    if weighed and len(candidates) > 1:
        candidates = [c for c in candidates if not table.may_weigh(c)] or candidates
        candidates = [c for c in candidates if table.is_headed_value(c)] or candidates
    if len(candidates) > 1:
        raise InputError(
            f"{_labels(table, candidates)} all hold numbers; choose the values with --column, "
            "and their frequencies, if any, with --probability-column or --count-column"
        )
    if not candidates:
        what = "values beside the frequencies; give --column" if weighed else "numbers"
        raise InputError(f"it holds no column of {what} (read as {table.source.kind})")
    column = candidates[0]
    if weighed or not (table.is_index(column) or is_label_name(table.name(column))):
        return column
    others = [c for c in range(table.width) if c != column and not is_label_name(table.name(c))]
    for other in others:
        empty = table.name(other) and all(map(is_missing, table.sampled(other)))
        if empty or table.has_many_numbers(other) or table.role(other) == "value":
            fault = f"only {table.label(column)} holds plain numbers, and it seems to be a label"
            raise InputError(f"{fault}; choose the values with --column")
    return column


def _is_presumed(table: Table, column: int) -> bool:
    """Whether the second of two columns, with no telling name, looks like probabilities."""
    if table.role(column) is not None or table.may_weigh(column - 1):
        return False
    numbers = table.numbers_in(column) if table.sampled_sum(column) < 3 else np.empty(0)
    return bool(len(numbers) and numbers.max() <= 1 and 0.5 < numbers.sum() < 1.5)


def _beside_frequencies(table: Table, candidates: list[int], filters: set[int]) -> int:
    """The one candidate that is left once the columns of frequencies are set aside."""
    named = [c for c in candidates if table.may_weigh(c)]
    headed = (c for c in range(table.width) if table.name(c) and not table.is_index(c))
    if not named or len(candidates) == 1 == len(list(headed)):
        return _only(table, candidates, False)
    sure = [c for c in named if table.role(c) == "probability" and table.sums_to_one(c)]
    sure = sure or [c for c in named if only_means_frequencies(table.name(c))]
    left = [c for c in candidates if c not in named] or [c for c in named if c not in sure]
    left = [c for c in left if table.is_headed_value(c)] or left
    if len(candidates) == 1 or len(left) == 1:
        value = _only(table, left if len(candidates) > 1 else [], True)
        alone = table.role(value) == "value" and not (sure and named[1:])
        if alone or _with_frequencies(table, value, filters).frequency is not None:
            return value
    return _only(table, candidates, False)


def _with_frequencies(table: Table, value: int, filters: set[int]) -> Columns:
    """The values, and the one column that weighs them, if any does."""
    others = [c for c in range(table.width) if c != value and c not in filters]
    named = [c for c in others if table.may_weigh(c)]
    found = [c for c in named if _weighs(table, c, value, others)]
    found = [c for c in found if table.role(c) == "probability"] or found
    if len(found) > 1:
        flags = "--probability-column or --count-column, or give --samples"
        raise InputError(f"{_labels(table, found)} could each be frequencies; choose with {flags}")
    if found:
        return Columns(value, found[0], table.role(found[0]))
    # Whatever its name, a lone column of whole numbers beside distinct values may be their tally.
    rest = [c for c in others if c in table.numeric and not (table.role(c) or table.is_index(c))]
    if len(rest) == 1 and _are_distinct(table, value):
        named += [c for c in rest if all(text_of(n).isdecimal() for n in table.sampled(c))]
    note = "{} was not used, so each row counts once ({} would weigh the values by it)"
    named = [c for c in named if any(map(is_number, table.cells(c)))]
    return Columns(value, notes=tuple(note.format(table.label(c), _flag(table, c)) for c in named))


def _weighs(table: Table, column: int, value: int, others: list[int]) -> bool:
    """For a column whose name can mean frequencies. Most can also describe an item."""
    name, by_value = table.name(column), table.is_headed_value(value)
    rest = [c for c in others if c != column and not all(map(is_missing, table.sampled(c)))]
    rest = [c for c in rest if not (table.is_index(c) and c in table.numeric)]
    if not any(map(is_number, table.cells(column))):  # if it must weigh, its bad cells are reported
        meant = only_means_frequencies(name) or (by_value and table.role(column) == "probability")
        return meant and not rest
    if only_means_frequencies(name) and table.role(column) == "probability":
        return True
    if has_unit(name) or by_value:
        return not has_unit(name)
    ids = [c for c in rest if table.role(c) == "id" and _are_distinct(table, c)]
    if any(c in table.numeric and c not in ids for c in rest):
        return bare_name(name) in _SYMBOLS_OF_PROBABILITY and table.sums_to_one(column)
    if only_means_frequencies(name) or table.sums_to_one(column):
        return True
    if not rest and len(others) == table.width - 1:
        # R names the rows of a table of observations, in which a weight is mostly in kilograms.
        from_r = table.is_index(0) and table.source.line(table.numbers[0]).startswith('"')
        doubtful = from_r and name.lower().startswith(("weight", "mass"))
    elif name.lower().startswith("frequenc") and are_counts(counts := table.numbers_in(column)):
        doubtful = counts.min() > _FEW  # a processor has a frequency too
    else:
        return False
    if doubtful:
        raise InputError(
            f"{table.label(column)} could count the values or describe them; give "
            f"{_flag(table, column)} to weigh by it, or --samples to count each row once"
        )
    return True


def _are_distinct(table: Table, column: int) -> bool:
    return len(set(table.sampled(column))) == len(table.sample)


def _flag(table: Table, column: int) -> str:
    name = table.name(column) or column + table.first_number
    return f"--count-column {name if str(name).isidentifier() else repr(name)}"


def _labels(table: Table, columns: list[int]) -> str:
    more = f" and {len(columns) - 12} more" if len(columns) > 12 else ""
    return ", ".join(table.label(column) for column in columns[:12]) + more
