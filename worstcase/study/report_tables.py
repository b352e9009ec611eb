"""A sweep's tables, with bounds rounded outwards, as Markdown and LaTeX."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from worstcase.display import places_for, round_down, round_up
from worstcase.model.problem import Problem
from worstcase.study.folder import Case
from worstcase.study.trends import trends_of

_LATEX_ESCAPES = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "ℓ": r"$\ell$",
} | {character: "\\" + character for character in "&%$#_{}"}


@dataclass(frozen=True)
class Table:
    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            escaped = (re.sub(r"([\\`*_|<>\[\]&])", r"\\\1", cell) for cell in cells)
            return f"| {' | '.join(escaped)} |\n"

        return "".join(map(line, (self.header, ["---"] * len(self.header), *self.rows)))

    def latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            escaped = ("".join(_LATEX_ESCAPES.get(c, c) for c in cell) for cell in cells)
            return (
                " & ".join(re.sub(r"\binf\b", r"$\\infty$", cell) for cell in escaped) + " \\\\\n"
            )

        body = "".join(map(line, self.rows))
        opening = f"\\begin{{tabular}}{{{'l' * len(self.header)}}}\n\\hline\n"
        return f"{opening}{line(self.header)}\\hline\n{body}\\hline\n\\end{{tabular}}\n"


def _table(caption: str, rows: list[dict[str, str]]) -> Table:
    header = [name for name in rows[0] if name != "weights" or any(row[name] for row in rows)]
    return Table(caption, tuple(header), tuple(tuple(row[name] for name in header) for row in rows))


def _family_cells(problem: Problem) -> dict[str, str]:
    weights = " ".join(f"{p:g}" for p in problem.weights or ())
    return {"k": str(problem.k), "ℓ": str(problem.l), "weights": weights}


def bracket_table(cases: Sequence[Case], digits: int | None = None) -> Table:
    """`digits` decimal places; by default, two digits of each bracket's width."""

    def row(case: Case) -> dict[str, str]:
        places, quantile = digits or min(places_for(case.gap), 13), case.quantile_bound
        return _family_cells(case.problem) | {
            "n": str(case.problem.n),
            "lower": round_down(case.lower, places),
            "upper": round_up(case.upper, places),
            "proved": "yes" if case.proved else "no",
            "quantile bound (estimate)": "none"
            if quantile is None
            else round_down(quantile, places),
            "static bound": round_down(case.static_bound, places),
            "verdict": case.verdict + (", proved" if case.verdict_proved else ""),
        }

    return _table("Brackets on CR beside the published bounds", list(map(row, cases)))


def trend_table(cases: Sequence[Case]) -> Table:
    rows = [
        _family_cells(trend.family)
        | {
            "finite cases": str(trend.finite_cases),
            "falls with n": trend.falls_with_n,
            "above the limit": trend.above_limit,
            "counter-example": trend.counter_example or "none",
            "brackets proved": "yes" if trend.proved else "no",
        }
        for trend in trends_of(cases)
    ]
    return _table("Is the infimum over n the limit?", rows)
