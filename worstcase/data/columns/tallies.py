"""Tell a tally of values from samples beside their row numbers.

pandas saves `prices.value_counts()` and `prices` in the same shape: an index and one column.
"""

import numpy as np

from worstcase.data.columns.distribution import Columns
from worstcase.data.formats.names import is_label_name, only_means_frequencies
from worstcase.data.formats.numerals import is_number, number_in
from worstcase.data.formats.tally_shape import are_consecutive, are_counts, could_be_tally, falls
from worstcase.data.formats.texts import is_period
from worstcase.data.layout.table import Table
from worstcase.errors import InputError
from worstcase.model.jit import Floats


def index_and_its_tally(table: Table, chosen: int | None) -> Columns | None:
    """The columns of a tally; None for any other table. One that could be either is refused."""
    # reset_index() calls unnamed values `index`, and saving then adds row numbers.
    is_reset = table.width == 3 and table.role(1) == "index" and _names_a_tally(table.name(2))
    if is_reset and chosen is None and table.is_index(0) and 1 in table.numeric:
        return Columns(1, 2, table.role(2))
    last, name = table.width - 1, table.name(table.width - 1)
    if not table.names or not 0 < last <= max(table.source.index_columns, 1) or chosen == 0:
        return None
    if not (table.is_index(0) or name in ("", "0", table.name(0))):
        return None
    role = table.role(1) if table.may_weigh(1) else None
    counted = _names_a_tally(name)
    if not (numeric := set(range(last)).intersection(table.numeric + table.amounts)):
        labels = [row[0] for row in table.rows[:50] if row and not is_period(row[0])]
        if counted and chosen is None and labels:
            fault = f"{table.label(last)} counts labels such as {str(labels[0])[:40]!r}"
            raise InputError(f"{fault}; give --samples if the counts themselves are the values")
    if last > 1 or not numeric or 0 in table.amounts:
        return None
    if (counted and chosen is not None) or (not role and _plainly_samples(table)):
        return None
    rows = [row for row in table.rows if len(row) > 1 and is_number(row[0])]
    index, column = (np.array([number_in(row[side]) for row in rows]) for side in (0, 1))
    written = (row[0] for row in rows if isinstance(row[0], str))
    fractional = not are_counts(np.abs(index)) or any("." in text for text in written)
    in_memory = bool(table.source.index_columns)
    # Only pandas 1 gave a tally the name of its values, and it cannot run beside NumPy 2.
    own_name = in_memory and not role and name not in ("", "0") and not table.name(0)
    possible = could_be_tally(index, column, fractional, any_order=not own_name)
    if counted:
        # A filtered frame's column of that name has the same shape, under its row numbers.
        is_named = table.name(0) and not is_label_name(table.name(0))
        if possible or is_named or not in_memory or are_consecutive(index) or role != "count":
            return Columns(0, 1, role)
        raise _ambiguous(table)
    if table.role(0) in ("id", "label"):
        return None
    if role and chosen is None:
        physical = name.lower().startswith(("w", "mass")) and not fractional
        unlike_rows = possible if in_memory else fractional or not are_consecutive(index)
        if table.sums_to_one(1) or (unlike_rows and not physical):
            return Columns(0, 1, role)
    if possible and _is_surely_tally(index, column, fractional):
        return Columns(0, 1, "count" if column.sum() > 1.5 else "probability")
    # groupby("price").size() names its index, and not its counts.
    sized = name in ("", "0") and (not table.is_index(0) or table.role(0) == "value")
    if chosen and possible and not (falls(column) and column.min() == 1):
        flag = f"--count-column {1 + table.first_number} without --column"
        return Columns(1, notes=(f"each row counts once ({flag} would read a tally)",))
    if possible or (sized and are_counts(column)):
        raise _ambiguous(table)
    return None


def _names_a_tally(name: str) -> bool:
    return only_means_frequencies(name) or name.lower() == "proportion"


def _plainly_samples(table: Table) -> bool:
    """R quotes its row names, and calls a tally x. And counts are whole, or else sum to 1."""
    quoted = table.source.line(table.numbers[0]).startswith('"')
    if quoted and not table.name(0) and table.name(1) != "x":
        return True
    numbers = np.array(list(map(number_in, table.sampled(1))))
    return not are_counts(numbers[~np.isnan(numbers)]) and table.sampled_sum(1) > 3


def _ambiguous(table: Table) -> InputError:
    return InputError(
        f"{table.label(1)} could hold the values, or how often those of {table.label(0)} occur, as "
        "value_counts() gives; give --samples for the first, or --count-column "
        f"{1 + table.first_number} for the second"
    )


def _is_surely_tally(index: Floats, column: Floats, fractional: bool) -> bool:
    """Row numbers have no decimals, and the times of a series come in order."""
    in_order = np.all(np.diff(index) > 0)
    counted = column.min() == 1 if in_order else True
    even = in_order and np.allclose(np.diff(index), index[1] - index[0])
    shares = abs(column.sum() - 1) < 1e-9
    return fractional and bool(shares or (falls(column) and counted and not even))
