"""Small witnesses as tables for a terminal and for a notebook."""

import html
from typing import NamedTuple

from worstcase.model.printed import SmallDistribution, SmallPolicy, decimal_text
from worstcase.model.problem import Problem

_MOST_LONG_HEADINGS = 4


class Grid(NamedTuple):
    caption: str
    headings: list[str]
    rows: list[list[str]]

    def text(self) -> str:
        table = [self.headings, *self.rows]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
        return "\n".join([f"{self.caption}:", *lines])

    def markup(self) -> str:
        def row_of(tag: str, cells: list[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        rows = row_of("th", self.headings) + "".join(row_of("td", row) for row in self.rows)
        return f"<table><caption>{html.escape(self.caption)}</caption>{rows}</table>"


def values_grid(problem: Problem, table: SmallDistribution) -> Grid:
    if problem.is_limit:
        chances = ["the rest", *(f"{decimal_text(rate)}/n" for rate in table.chances)]
    else:
        chances = list(map(decimal_text, table.probabilities))
    rows = [[decimal_text(v), chance] for v, chance in zip(table.values, chances, strict=True)]
    if table.tail:
        rows.append([f"{decimal_text(table.tail)}n", "1/n^2"])
    return Grid("The distribution", ["value", "probability"], rows)


def windows_grid(problem: Problem, windows: SmallPolicy) -> Grid:
    first, unit = ("from time", "/n") if problem.is_limit else ("from item", "")
    caption = "The policy accepts an item in this top quantile"
    if windows.takes_last_items:
        caption += ", and every item once no more are left than picks"
    stretches, headings = windows.by_picks(), [first]
    for least, most, _ in stretches:
        count = str(least) if least == most else f"{least}-{most}"
        noun = "" if len(stretches) > _MOST_LONG_HEADINGS else " picks" if most > 1 else " pick"
        headings.append(f"{count}{noun} left")
    rows = [
        [decimal_text(start), *(decimal_text(quantile) + unit for quantile in quantiles)]
        for start, *quantiles in zip(windows.starts, *(row for *_, row in stretches), strict=True)
    ]
    return Grid(caption, headings, rows)
