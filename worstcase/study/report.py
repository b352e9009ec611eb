"""`report`: a sweep as one self-contained page, or as tables."""

import base64
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from worstcase import __version__
from worstcase.display import Summary, plural
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike, check_writable, write_text
from worstcase.files.tables import write_csv
from worstcase.study.folder import Case, read_cases
from worstcase.study.report_tables import Table, bracket_table, trend_table
from worstcase.study.sweep import SUMMARY, Sweep
from worstcase.study.trends import by_family

_SUFFIXES = (".html", ".csv", ".md", ".tex")


@dataclass(frozen=True, repr=False)
class Report(Summary):
    """Each table has `header`, `rows`, `markdown()` and `latex()`."""

    brackets: Table
    trends: Table
    written: tuple[str, ...]
    damaged: tuple[str, ...]

    def as_json(self) -> dict[str, object]:
        return {"cases": len(self.brackets.rows), "written": self.written, "damaged": self.damaged}

    def title(self) -> str:
        return f"Report of {plural(len(self.brackets.rows), 'case')}"

    def lines(self) -> list[tuple[str, str]]:
        left_out = [
            ("left out", f"{name} is damaged; the sweep redoes it") for name in self.damaged
        ]
        return [("wrote", path) for path in self.written] + left_out


def report(
    folder: Sweep | PathLike,
    out: PathLike | Iterable[PathLike] = (),
    *,
    title: str | None = None,
    digits: int | None = None,
) -> Report:
    """Tables and plots of every finished case in a sweep's folder.

    Args:
        out: one or more files ending in .html, .csv, .md or .tex.
        digits: decimal places; by default, enough to show each bracket's width.
    """
    home = folder.folder if isinstance(folder, Sweep) else Path(folder)
    paths = [Path(out)] if isinstance(out, str | os.PathLike) else list(map(Path, out))
    if digits is not None and not 1 <= digits <= 17:
        raise InputError(f"digits must lie between 1 and 17, not {digits}")
    for path in paths:
        if path.suffix.lower() not in _SUFFIXES:
            raise InputError(f"cannot tell the format of {path}: end it with one of {_SUFFIXES}")
        if path.resolve() == (home / SUMMARY).resolve():
            raise InputError(f"{path} is the sweep's own summary; choose another name")
        check_writable(path)
    cases, damaged = read_cases(home)
    tables = bracket_table(cases, digits), trend_table(cases)
    for path in paths:
        match path.suffix.lower():
            case ".html":
                heading = title or f"Worst-case ratios: {home.resolve().name}"
                write_text(path, _page(heading, cases, tables, damaged))
            case ".md":
                write_text(path, "\n".join(f"## {t.caption}\n\n{t.markdown()}" for t in tables))
            case ".tex":
                write_text(path, "\n".join(f"% {t.caption}\n{t.latex()}" for t in tables))
            case ".csv":
                _write_joined(path, cases, *tables)
    return Report(*tables, tuple(map(str, paths)), tuple(damaged))


def _write_joined(path: Path, cases: Sequence[Case], brackets: Table, trends: Table) -> None:
    """CSV holds one table, so each case carries its family's trend."""
    start = trends.header.index("falls with n")
    trend_of = dict(zip(by_family(cases), trends.rows, strict=True))
    rows = (row + trend_of[c.family][start:] for c, row in zip(cases, brackets.rows, strict=True))
    write_csv(
        path, [name.replace("ℓ", "l") for name in brackets.header + trends.header[start:]], rows
    )


def _page(title: str, cases: Sequence[Case], tables: Sequence[Table], damaged: list[str]) -> str:
    import jinja2

    from worstcase.study.canvas import rendered
    from worstcase.study.sweep_figures import MAX_PANELS, margin_figure, ratio_figure

    families = list(by_family(cases).values())
    drawn = [case for family in families[:MAX_PANELS] for case in family]
    figures = {"margin": margin_figure(cases), "ratio": ratio_figure(drawn)}
    pages = jinja2.Environment(loader=jinja2.PackageLoader("worstcase.study", "."), autoescape=True)
    return pages.get_template("report.html.jinja").render(
        title=title,
        version=__version__,
        count=len(cases),
        proved=sum(case.proved for case in cases),
        missed=sum(not case.converged for case in cases),
        verdicts=Counter(case.verdict for case in cases).most_common(),
        theorems=sum(case.verdict_proved for case in cases),
        undrawn=len(families[MAX_PANELS:]),
        damaged=damaged,
        brackets=tables[0],
        trends=tables[1],
        pictures={n: base64.b64encode(rendered(f, "svg")).decode() for n, f in figures.items()},
    )
