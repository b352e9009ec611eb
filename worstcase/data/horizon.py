"""The law of a random number of items, from a file of counts or from a SciPy law's name."""

import os
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from worstcase.data.formats.frames import is_frame
from worstcase.data.formats.names import bare_name, is_label_name, role_of
from worstcase.data.formats.tally_shape import are_consecutive
from worstcase.data.named import named_distribution
from worstcase.data.options import ReadOptions
from worstcase.data.read import read_data
from worstcase.errors import LOG, InputError
from worstcase.model.horizon import Horizon, horizon_of, of_frequencies

# In `day,count` the count is the number of items. In `customers,count` it is a frequency.
_ITEMS = re.compile(r"values?|items|customers|buyers|bidders|arrivals|visitors|horizon|size|[nkx]")


def read_horizon(law: Any, **reading: Any) -> Horizon:
    """Read the law of a random number of items, for the `horizon` of a `Problem`.

    Args:
        law: a discrete SciPy law by name, such as "poisson(20)"; or a file, frame or column of
            counts, such as customers per day; or anything that a `Problem` takes as its horizon.
        **reading: `column`, `where` and the other fields of `ReadOptions`, for a file.

    Returns:
        The law. A `Problem` conditions it on 1 ≤ N ≤ n.

    Raises:
        InputError: if it cannot be read, or is no law on whole numbers.

    Examples:
        >>> read_horizon("randint(1, 5)").probabilities
        (0.25, 0.25, 0.25, 0.25)
    """
    is_call = isinstance(law, str) and re.fullmatch(r"\s*[\w.]+\s*\(.*\)\s*", law, re.S)
    is_name = is_call and not os.path.exists(law)  # noqa: PTH110  (Path can raise)
    if (isinstance(law, str | os.PathLike) and not is_name) or is_frame(law):
        return _observed(law, reading)
    if reading:
        raise InputError(f"the horizon is not a table, so it takes no {', '.join(reading)}")
    return horizon_of(named_distribution(law) if isinstance(law, str) else law)


def _observed(source: Any, reading: dict[str, Any]) -> Horizon:
    options = ReadOptions.of(reading)
    try:
        data = read_data(source, options, whole=True)
    except InputError as error:
        raise InputError(f"in the horizon: {_with_own_flags(str(error))}") from error
    values, weights = data.headings[0], data.headings[-1]
    if len(data.headings) > 1 and role_of(weights) == "count" and not options.named_columns:
        is_table = getattr(source, "ndim", 2) == 2  # and not what value_counts() returns
        numbered = are_consecutive(sorted(data.atoms[0])) and bare_name(values) != "count"
        doubtful = is_table and (numbered or bare_name(weights) in ("count", "counts", "n"))
        if is_label_name(values) or (doubtful and not _ITEMS.fullmatch(bare_name(values))):
            raise InputError(
                f"in the horizon: column {weights!r} could hold the number of items, or how often "
                "each number beside it occurred; name the number of items with --horizon-column"
            )
    LOG.info(f"for the horizon: {_with_own_flags(data.reading)}")
    frequencies: defaultdict[float, float] = defaultdict(float)
    for count, frequency in zip(*(column.tolist() for column in data.atoms), strict=True):
        frequencies[count] += frequency
    file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    return replace(of_frequencies(frequencies), file=file)


def _with_own_flags(message: str) -> str:
    """On the command line, the flags for reading belong to the values, and not to the horizon."""
    message = re.sub(r"(--probability-column or )?--count-column", "--frequencies", message)
    return re.sub(r"(?<=[ (])--(?=[a-z])", "--horizon-", message)
