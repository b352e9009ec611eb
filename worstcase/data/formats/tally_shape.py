"""Whether two columns of numbers have the shape of values and their counts."""

import numpy as np

from worstcase.model.jit import Floats

CLOSE_SUM = 0.021  # with no sure name to go by, only a sum this near 1 is evidence
_LONG_TALLY = 20  # rows; fewer show no pattern either way


def could_be_tally(index: Floats, column: Floats, fractional: bool, any_order: bool = True) -> bool:
    """Whether `column` may count `index`.

    `fractional`: the index is written with decimals. `any_order`: the tally may have been sorted
    by something other than its counts.
    """
    if len(index) < 2 or np.isnan(column).any() or len(np.unique(index)) < len(index):
        return False
    in_order = are_consecutive(index) and not fractional
    if abs(column.sum() - 1) < (1e-9 if in_order else CLOSE_SUM):
        return True
    if not are_counts(column) or (in_order and index[0] == 0):
        return False
    rare = _has_rare_values(index, column)
    if in_order or (np.array_equal(np.sort(index), np.arange(len(index))) and not fractional):
        return rare and falls(column)  # or else they are years, or a sorted table's rows
    round_numbers = len(index) > 2 and index.min() > 0 and not (index % 5).any()
    return fractional or (rare and any_order) or round_numbers or falls(column)


def _has_rare_values(index: Floats, counts: Floats) -> bool:
    """A tally nearly always has a value that was seen once, but many samples hold a 1 too.

    So a long tally must also be sparse, with 1 as its commonest count, or else dense, with like
    counts for neighbouring values.
    """
    if counts.min() != 1 or len(counts) < _LONG_TALLY:
        return bool(counts.min() == 1)
    logs = np.log(counts[np.argsort(index)])
    smooth = np.mean(np.diff(logs) ** 2) < np.var(logs)  # unrelated neighbours give twice that
    return bool(smooth or np.unique(counts, return_counts=True)[1].argmax() == 0)


def falls(column: Floats) -> bool:
    return bool(np.all(np.diff(column) <= 0))


def are_counts(numbers: Floats) -> bool:
    return bool(len(numbers) and np.all((numbers >= 0) & (numbers == np.floor(numbers))))


def are_consecutive(numbers: Floats | list[float]) -> bool:
    return bool(np.all(np.diff(numbers) == 1))
