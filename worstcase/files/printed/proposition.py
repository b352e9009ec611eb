"""A small witness as a LaTeX proposition, which needs no package."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

from worstcase.files.printed.templates import filled
from worstcase.model.printed import (
    SmallDistribution,
    SmallPolicy,
    decimal_of,
    decimal_text,
    digits_in,
)
from worstcase.model.problem import Problem

_LINE = 78  # characters of a table that fit the text width of an article
_PADDING = 3  # characters between two columns


def proposition(small: Any) -> str:
    tables = {"values_table": _values_table, "windows_table": _windows_table}
    return filled("proposition.tex.jinja", small, number=_number, given=_given, **tables)


def _number(number: Decimal | str | int) -> str:
    """Every digit. A power of ten takes the place of many zeros."""
    plain = decimal_text(Decimal(number))
    if not (plain.startswith("0.00000") or (plain.endswith("00000") and "." not in plain)):
        return plain
    mantissa, exponent = f"{Decimal(plain):e}".split("e")
    factor = decimal_text(Decimal(mantissa))
    return ("" if factor == "1" else rf"{factor} \cdot ") + f"10^{{{int(exponent)}}}"


def _given(number: float) -> str:
    """A number of the problem: 2/3 in place of 0.6666666666666666, which is the same binary64."""
    fraction, exact = Fraction(number).limit_denominator(1000), decimal_of(number)
    is_long = digits_in(exact) > 8
    return str(fraction) if is_long and float(fraction) == number else _number(exact)


def _values_table(problem: Problem, table: SmallDistribution) -> str:
    values = list(map(_number, table.values))
    if problem.is_limit:
        chances = [r"\mbox{the rest}", *(f"{_number(rate)}/n" for rate in table.chances)]
        if table.tail:
            values, chances = [*values, rf"{_number(table.tail)}\,n"], [*chances, "1/n^2"]
    else:
        chances = list(map(_number, table.probabilities))
    return _tabulars(["value", "probability"], list(zip(values, chances, strict=True)))


def _windows_table(problem: Problem, windows: SmallPolicy) -> str:
    stretches = windows.by_picks()
    letter, heading = (r"\lambda", "from time") if problem.is_limit else ("q", "items")
    picks = (f"j = {low}" if low == top else rf"{low} \le j \le {top}" for low, top, _ in stretches)
    labels = [f"${letter}$ for ${some}$" for some in picks] if stretches[1:] else [f"${letter}$"]
    if problem.is_limit:
        spans = list(map(_number, windows.starts))
    else:
        edges = pairwise([*map(int, windows.starts), problem.items + 1])
        spans = [rf"\mbox{{{a}--{b - 1}}}" if b - a > 1 else str(a) for a, b in edges]
    rows = [spans, *([*map(_number, row)] for _, _, row in stretches)]
    return _tabulars([heading, *labels], list(zip(*rows, strict=True)))


def _tabulars(labels: Sequence[str], columns: Sequence[Sequence[str]]) -> str:
    """Columns of formulas beside their labels, in as many tables as the page's width needs."""
    widest = _PADDING + max(_width(cell) for column in columns for cell in column)
    fitting = max((_LINE - max(map(_width, labels))) // widest, 1)
    each = -(-len(columns) // -(-len(columns) // fitting))  # as even as can be
    tables = []
    for first in range(0, len(columns), each):
        part = columns[first : first + each]
        head, *body = (
            " & ".join([label, *(f"${cell}$" for cell in cells)]) + r" \\"
            for label, *cells in zip(labels, *part, strict=True)
        )
        opening = rf"\begin{{tabular}}{{l{'c' * len(part)}}}"
        rule = r"\noalign{\smallskip}\hline\noalign{\smallskip}"
        lines = r"\begin{center}\upshape", opening, head, rule, *body, r"\end{tabular}"
        tables.append("\n".join([*lines, r"\end{center}"]))
    return "\n".join(tables)


def _width(cell: str) -> int:
    """About how many digits wide it is."""
    for command in (r"\mbox", r"\cdot", r"\lambda", r"\le"):
        cell = cell.replace(command, "" if command == r"\mbox" else "x")
    return sum(character not in "{}$^" for character in cell)
