"""A sweep's tables, with bounds rounded outwards, as Markdown and LaTeX."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from worstcase.display import places_for, round_down, round_up
from worstcase.model.kinds import ORDINARY, Kind
from worstcase.study.report.latex import tabular
from worstcase.study.sweep.case import Case, is_extension, is_weighted
from worstcase.study.sweep.trends import Trend, trends_of


def as_markdown(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]&$~])", r"\\\1", text)


@dataclass(frozen=True, repr=False)
class Table:
    """A table of a report, as text, with its bounds rounded outwards.

    Attributes:
        caption: what it shows.
        header: the names of the columns.
        rows: the cells.

    Examples:
        >>> print(Table("Sizes", ("k", "n"), (("2", "10"),)).markdown())
        | k | n |
        | --- | --- |
        | 2 | 10 |
    """

    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def __repr__(self) -> str:
        lines = [name.replace("ℓ", "l") for name in self.header], *self.rows  # for any console
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        aligned = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n".join([self.caption, *aligned])

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def markdown(self) -> str:
        """The table in Markdown."""

        def line(cells: Sequence[str]) -> str:
            return f"| {' | '.join(map(as_markdown, cells))} |\n"

        return "".join(map(line, (self.header, ["---"] * len(self.header), *self.rows)))

    def latex(self) -> str:
        """The table as a LaTeX `tabular`, which needs no package."""
        return tabular(self.header, self.rows)


def _table(caption: str, rows: list[dict[str, str]]) -> Table:
    """A column that is empty throughout is left out."""
    header = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    return Table(caption, tuple(header), tuple(tuple(row[name] for name in header) for row in rows))


def magnitude(case: Case) -> int:
    """The power of ten that its bounds scale with. Those of a narrow range need more places."""
    return math.floor(math.log10(case.problem.unit))


def _case_cells(case: Case, digits: int | None) -> dict[str, str]:
    """`digits` decimal places; by default, two digits of the bracket's width."""
    problem = case.problem
    places = digits or max(min(places_for(case.gap / problem.unit), 13) - magnitude(case), 0)

    def bound(value: float | None) -> str:
        absent = "none" if problem.is_ordinary else ""
        return absent if value is None else round_down(value, places)

    return problem.cells() | {
        "n": str(problem.n),
        "lower": round_down(case.lower, places),
        "upper": round_up(case.upper, places),
        "proved": "yes" if case.proved else "no",
        "quantile bound (estimate)": bound(case.quantile_bound),
        "its source": "",
        "static bound": bound(case.static_bound),
        "verdict": case.verdict_text,
    }


def _case_rows(cases: Sequence[Case], digits: int | None) -> list[dict[str, str]]:
    rows = [_case_cells(case, digits) for case in cases]
    bounded = [(row, c) for row, c in zip(rows, cases, strict=True) if c.quantile_bound is not None]
    if any(is_extension(case.problem) for _, case in bounded):
        for row, case in bounded:
            row["its source"] = "our extension" if is_extension(case.problem) else "the paper"
    return rows


def bracket_table(kind: Kind, cases: Sequence[Case], digits: int | None = None) -> Table:
    """Of the cases that are of this kind."""
    cases, caption = [case for case in cases if case.problem.kind == kind], kind.caption
    if kind == ORDINARY:
        weighted = any(is_weighted(case.problem) for case in cases)
        caption += f" beside the {'quantile and static' if weighted else 'published'} bounds"
    return _table(caption, _case_rows(cases, digits))


def joined_table(cases: Sequence[Case], digits: int | None = None) -> Table:
    """Every case in one table, each with its family's trend, for a format that holds only one."""
    trends = {trend.family: _trend_cells(trend) for trend in trends_of(cases)}
    no_trend = dict.fromkeys(next(iter(trends.values()), ()), "")
    mixed = not all(case.problem.is_ordinary for case in cases)
    rows = []
    for case, row in zip(cases, _case_rows(cases, digits), strict=True):
        trend = trends[case.family] if case.problem.is_ordinary else no_trend
        rows.append(row | trend | {"quantity": case.problem.kind.name if mixed else ""})
    return _table("Every case", rows)


def _trend_cells(trend: Trend) -> dict[str, str]:
    return {
        "falls with n": trend.falls_with_n,
        "above the limit": trend.above_limit,
        "counter-example": trend.counter_example or "none",
        "brackets proved": "yes" if trend.proved else "no",
    }


def trend_table(cases: Sequence[Case]) -> Table:
    rows = [
        trend.family.cells() | {"finite cases": str(trend.finite_cases)} | _trend_cells(trend)
        for trend in trends_of(cases)
    ]
    return _table("Is the infimum over n the limit?", rows)
