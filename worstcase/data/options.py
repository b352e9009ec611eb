"""What a user may say about how to read their data."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, Self

from worstcase.errors import InputError

Column = str | int
RowList = str | int | Iterable[str | int] | None


class Condition(NamedTuple):
    column: Column
    value: str
    equal: bool


@dataclass(frozen=True)
class ReadOptions:
    """The keywords that settle what data leaves open, for `evaluate`, `simulate` and `plot`.

    Each is also a flag. A column is a name, or a number from 1. Rows are numbered as an editor
    shows them: by line in a text file, and by row in a sheet.

    Attributes:
        column: the column of values.
        probability_column: the column of their probabilities.
        count_column: the column of their counts or relative frequencies.
        samples: count each row once, whatever stands beside it.
        header: whether the table starts with names.
        decimal: the decimal mark, "." or ",".
        delimiter: one character, "tab", "space" or "none".
        encoding: such as "cp1251".
        sheet: a workbook's sheet, by name or number.
        header_row: the row that holds the names.
        na: one or more texts that mark a missing value.
        where: keep the rows that meet "COLUMN=VALUE" or "COLUMN!=VALUE"; or a list of those, or
            a mapping from columns to values. Values for one column are alternatives.
        negatives: "zero" counts a negative value as 0, and "drop" leaves it out.
        positions_from: the column holds frequencies, of this value and the whole steps above it.
        skip_rows: rows that are not data, such as 7, [2, 3] or "2,40..45".
        keep_rows: rows that are data, though they look like a summary or a comment; or "all".

    Examples:
        >>> import worstcase
        >>> table = {"shop": ["a", "a", "b"], "price": [8, "sold", 31]}
        >>> worstcase.evaluate(table, n=1, where="shop=a", na="sold", brief=True).gambler
        8.0
    """

    column: Column | None = None
    probability_column: Column | None = None
    count_column: Column | None = None
    samples: bool = False
    header: bool | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    header_row: int | str | None = None
    na: str | float | Iterable[str | float] | None = None
    where: str | Iterable[str] | Mapping[Column, Any] | None = None
    negatives: str | None = None
    positions_from: float | str | None = None
    skip_rows: RowList = None
    keep_rows: RowList = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal takes . or , and not {self.decimal!r}")
        if self.negatives not in (None, "zero", "drop"):
            raise InputError(f"--negatives takes zero or drop, and not {self.negatives!r}")
        row, first = self.header_row, self.positions_from
        if row is not None and not re.fullmatch(r"0*[1-9]\d{0,11}", str(row)):
            raise InputError(f"--header-row takes a row number, not {row!r}")
        if row is not None and self.header is False:
            raise InputError("give only one of --header-row and --no-header")
        frequencies = (self.probability_column, self.count_column)
        if sum(given is not None for given in frequencies) + bool(self.samples) > 1:
            raise InputError("give only one of --probability-column, --count-column and --samples")
        if first is not None and not re.fullmatch(r"-?\d{1,15}(\.\d+)?", str(first)):
            raise InputError(f"--positions-from takes the first value, such as 0, not {first!r}")
        if first is not None and self.samples:
            raise InputError("give only one of --positions-from and --samples")
        _ = self.conditions, self.skipped_spans, self.kept_spans, self.missing_texts

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """From a function's spare keywords, where a misspelt one is the caller's error."""
        known = [field.name for field in fields(cls)]
        if unknown := [name for name in keywords if name not in known]:
            raise TypeError(
                f"unexpected keyword argument {unknown[0]!r}; "
                f"those for reading data are {', '.join(known)}"
            )
        return cls(**keywords)

    @cached_property
    def missing_texts(self) -> tuple[str, ...]:
        """`na`, as texts."""
        return tuple(str(text).strip() for text in _several(self.na))

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """`where`, parsed."""
        if isinstance(self.where, Mapping):
            pairs = ((c, value) for c, values in self.where.items() for value in _several(values))
            return tuple(Condition(column, str(value), True) for column, value in pairs)
        conditions = []
        for text in _several(self.where):
            if not (parts := re.fullmatch(r"(.+?)(!=|==?)(.*)", str(text), re.DOTALL)):
                raise InputError(f"--where takes COLUMN=VALUE or COLUMN!=VALUE, not {text!r}")
            conditions.append(Condition(parts[1].strip(), parts[3].strip(), parts[2] != "!="))
        return tuple(conditions)

    @cached_property
    def skipped_spans(self) -> tuple[range, ...]:
        """`skip_rows`, parsed."""
        return _spans("--skip-rows", self.skip_rows)

    @cached_property
    def kept_spans(self) -> tuple[range, ...]:
        """`keep_rows`, parsed."""
        parts = _several(self.keep_rows)
        return (range(10**12),) if "all" in parts else _spans("--keep-rows", parts)

    @property
    def named_columns(self) -> list[Column]:
        """The columns that were asked for, that of the values first."""
        given = (self.column, self.probability_column, self.count_column)
        return [column for column in given if column is not None]

    def keeps(self, row: int) -> bool:
        """Whether the user has vouched for this row."""
        return any(row in span for span in self.kept_spans)


def _several(given: Any) -> list[Any]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _spans(flag: str, rows: RowList) -> tuple[range, ...]:
    spans = []
    for part in (part for given in _several(rows) for part in str(given).split(",")):
        ends = re.fullmatch(r"\s*(\d{1,12})(?:(?:\.\.|-)(\d{1,12}))?\s*", part)
        if not ends or not 1 <= int(ends[1]) <= int(ends[2] or ends[1]):
            raise InputError(f"{flag} takes row numbers such as 7 or 2,40..45, not {part!r}")
        spans.append(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    return tuple(spans)
