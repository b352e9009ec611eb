"""Write distributions and threshold tables, with every digit needed to read them back."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from worstcase.errors import InputError
from worstcase.files.atomic import PathLike, check_writable, replacing
from worstcase.files.results import write_json
from worstcase.model.jit import Floats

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


def check_distribution_path(path: PathLike) -> None:
    check_writable(path)
    if Path(path).suffix.lower() not in (".csv", ".json"):
        raise InputError(f"cannot tell the format of {path}: end its name with .csv or .json")


def write_distribution(
    path: PathLike, values: Floats, probabilities: Floats, about: dict[str, object]
) -> None:
    """CSV or JSON, by the file's suffix. Only JSON has room for `about`."""
    check_distribution_path(path)
    if Path(path).suffix.lower() == ".csv":
        rows = zip(map(float, values), map(float, probabilities), strict=True)
        write_csv(path, ("value", "probability"), rows)
        return
    columns = {"value": values, "probability": probabilities}
    with replacing(path) as scratch, scratch.open("wb") as out:
        write_json(out, {"format": DISTRIBUTION_FORMAT} | about | columns)
        out.write(b"\n")
