"""The atlas's stored tables. The page is made from these alone, so making it takes no solving."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar, Self

import msgspec

from worstcase.files.tables import write_csv

ATLAS = Path(__file__).parent
DOCS = ATLAS.parent / "docs"
IMAGES = DOCS / "images"
CERTIFICATES = ATLAS.parent / "certificates"


class Row(msgspec.Struct):
    """A line of the CSV file that `file` names. An empty cell takes the field's default."""

    file: ClassVar[str]

    @classmethod
    def read(cls) -> list[Self]:
        with (ATLAS / cls.file).open(encoding="utf-8", newline="") as source:
            lines = [{name: x for name, x in line.items() if x} for line in csv.DictReader(source)]
        return [msgspec.convert(line, cls, strict=False) for line in lines]

    @classmethod
    def write(cls, rows: Sequence[Self]) -> None:
        write_csv(ATLAS / cls.file, cls.__struct_fields__, map(msgspec.structs.astuple, rows))


class Case(Row):
    """The columns that the page needs from the sweep's own summary."""

    file = "atlas.csv"
    k: int
    l: int
    n: float
    lower: float
    upper: float
    proved: bool
    static_bound: float
    verdict: str
    verdict_proved: bool
    falls_with_n: str
    above_limit: str
    counter_example: str = ""
    quantile_bound: float | None = None
    quantile_ceiling: float | None = None
    margin: float | None = None


class Infimum(Row):
    """The infimum over n, which equals the limit. With one pick it needs no test."""

    file = "infima.csv"
    k: int
    l: int
    lower: float
    upper: float
    first_order: float
    test: str | None = None
    n0: int | None = None


class Bounded(Row):
    """A ratio for values from `low` to `high`, or the regret if `low` is 0."""

    file = "bounded.csv"
    k: int
    l: int
    n: float
    low: float
    high: float
    lower: float
    upper: float


class Crossing(Row):
    """The ratio is proved to miss 1/(1 + ε) at n/m = `too_few`, and to reach it at `enough`."""

    file = "more-items.csv"
    k: int
    epsilon: float
    too_few: float
    enough: float


class Horizon(Row):
    """The ratio for k = ℓ, when the number of items has the named law."""

    file = "random-items.csv"
    law: str
    k: int
    lower: float
    upper: float


class Small(Row):
    """The bound from `size` "values", "windows" or "prices", which are windows of one quantile."""

    file = "small.csv"
    kind: str
    k: int
    l: int
    n: float
    size: int
    bound: float
