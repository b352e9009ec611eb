"""Write distributions and threshold tables, with every digit needed to read them back."""

import csv
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from worstcase.files.atomic import PathLike, replacing, suffix_of
from worstcase.files.results import write_json

DISTRIBUTION_FORMAT = "worstcase-distribution/1"


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(rows)


def inert(cell: object) -> object:
    """A spreadsheet runs a cell that starts like a formula, unless a quote mark comes first."""
    is_formula = isinstance(cell, str) and re.match(r"[=+@]|-(?![\d.]+$)", cell)
    return f"'{cell}" if is_formula else cell


def write_distribution(
    path: PathLike, values: Any, probabilities: Any, about: dict[str, object], text: Any = float
) -> None:
    """CSV or JSON, by the suffix. CSV holds each number's `text`, and only JSON holds `about`."""
    if suffix_of(path) == ".csv":
        rows = zip(map(text, values), map(text, probabilities), strict=True)
        write_csv(path, ("value", "probability"), rows)
        return
    columns = {"value": np.asarray(values, float), "probability": np.asarray(probabilities, float)}
    with replacing(path) as scratch, scratch.open("wb") as out:
        write_json(out, {"format": DISTRIBUTION_FORMAT} | about | columns)
        out.write(b"\n")
