"""Small witnesses as the tables that `evaluate` and `audit` read, with every printed digit."""

from pathlib import Path

import numpy as np

from worstcase.files.atomic import PathLike
from worstcase.files.tables import write_csv, write_distribution
from worstcase.model.printed import SmallDistribution, SmallPolicy, decimal_text
from worstcase.model.problem import Problem


def write_values(path: PathLike, problem: Problem, table: SmallDistribution) -> None:
    """CSV or JSON, by the file's suffix."""
    columns = table.values, table.probabilities
    if Path(path).suffix.lower() == ".csv":
        rows = zip(*(map(decimal_text, column) for column in columns), strict=True)
        write_csv(path, ("value", "probability"), rows)
    else:
        values, probabilities = np.array(columns, dtype=float)
        write_distribution(path, values, probabilities, problem.json_fields())


def write_windows(path: PathLike, problem: Problem, windows: SmallPolicy) -> None:
    clock, rule = ("time", "rate") if problem.is_limit else ("item", "quantile")
    rows = (
        (decimal_text(start), picks, decimal_text(quantile))
        for start, picks, quantile in windows.changes(problem)
    )
    write_csv(path, (clock, "picks_left", rule), rows)
