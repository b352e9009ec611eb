"""`report`: a sweep as one self-contained page, or as tables."""

import base64
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from worstcase import __version__
from worstcase.display import Summary, plural
from worstcase.errors import InputError
from worstcase.files.atomic import FileKind, PathLike, check_output, suffix_of, write_text
from worstcase.files.tables import inert, write_csv
from worstcase.model.arguments import Size
from worstcase.model.kinds import ORDINARY, Kind
from worstcase.model.parts import PARTS
from worstcase.progress import Progress, silent
from worstcase.study.report.latex import captioned
from worstcase.study.report.selection import chosen_tables, uniform_tables
from worstcase.study.report.tables import (
    Table,
    as_markdown,
    bracket_table,
    joined_table,
    trend_table,
)
from worstcase.study.sweep.case import DAMAGED, Case, is_extension, is_weighted
from worstcase.study.sweep.folder import finished_folder
from worstcase.study.sweep.result import SUMMARY, Sweep, unchecked_note

_REPORT = FileKind("a report", (".html", ".csv", ".md", ".tex"))
_NO_TABLE = Table("", (), ())


@dataclass(frozen=True, repr=False)
class Report(Summary):
    """The tables of a sweep. One has no rows if the folder holds no case of its kind.

    Attributes:
        brackets: the ordinary cases, beside the quantile and static bounds.
        trends: how CR moves with n.
        written: the files that were written.
        damaged: the files that cannot be read or were edited, which are left out.
        ranges: the ratios for values in a range.
        regrets: the regrets.
        refuted: each file with a claim that the checker refused, and which claim.
        unchecked: how many files claim a proof that was not checked.
        notes: further remarks, each with a label.
        others: a table for each further kind of problem that the folder holds.
        chosen: the tables that `columns` or `grid` asked for.

    Examples:
        >>> import worstcase
        >>> study = worstcase.sweep(k=1, n=2, out="study", regret=True)
        >>> worstcase.report(study, digits=3).regrets
        Brackets on the largest regret
        k  l  LOW  HIGH  n  lower  upper  proved
        1  1  0    1     2  0.062  0.063  yes
    """

    brackets: Table
    trends: Table
    written: tuple[str, ...]
    damaged: tuple[str, ...]
    ranges: Table = _NO_TABLE
    regrets: Table = _NO_TABLE
    refuted: tuple[tuple[str, str], ...] = ()
    unchecked: int = 0
    notes: tuple[tuple[str, str], ...] = ()
    others: tuple[Table, ...] = ()
    chosen: tuple[Table, ...] = ()

    @property
    def tables(self) -> tuple[Table, ...]:
        """Those that have rows."""
        tables = self.brackets, self.trends, self.ranges, self.regrets, *self.others
        return tuple(table for table in tables if table.rows)

    @property
    def _count(self) -> int:
        return sum(len(table.rows) for table in self.tables) - len(self.trends.rows)

    def as_json(self) -> dict[str, object]:
        """What `--json` prints."""
        files = {"written": self.written, "damaged": self.damaged, "refuted": dict(self.refuted)}
        return {"cases": self._count, **files, "unchecked": self.unchecked}

    def title(self) -> str:
        return f"Report of {plural(self._count, 'case')}"

    def lines(self) -> list[tuple[str, str]]:
        lines = [("wrote", path) for path in self.written]
        lines += [("left out", f"{name} is damaged; the sweep redoes it") for name in self.damaged]
        lines += [("FALSE", f"{name} {why}; the sweep redoes it") for name, why in self.refuted]
        if self.unchecked:
            lines.append(("not checked", f"{plural(self.unchecked, 'file')}, shown as not proved"))
        return [*lines, *self.notes]


def report(
    folder: Sweep | PathLike,
    out: PathLike | Iterable[PathLike] = (),
    *,
    title: str | None = None,
    digits: int | None = None,
    columns: str | Iterable[str] | None = None,
    grid: Size | None = None,
    certify: bool = True,
    progress: Progress = silent,
) -> Report:
    """Make tables and plots of every finished case in a sweep's folder.

    Each kind of problem gets its own. Nothing is called proved on a file's own word: the checker
    must have passed that very file on this machine.

    Args:
        folder: a sweep, or its folder.
        out: one or more files ending in .html, .csv, .md or .tex.
        title: the page's title.
        digits: decimal places; by default, enough to show each bracket's width. In LaTeX, and
            with `columns` or `grid`, the default is six.
        columns: write only these columns, in this order, such as "k,l,n,lower,upper".
        grid: write only the cases with this n, with k down the side and l across the top.
            `columns` then says what to show of each; by default, lower and upper.
        certify: check the files that have not passed before. If false, they show as not proved.
        progress: called with (stage, done, total).

    Returns:
        The tables, and the names of any files that are damaged or false.

    Raises:
        InputError: if the folder holds no finished case, a column or the grid's n is not in it,
            or a file cannot be written.

    Examples:
        >>> import worstcase
        >>> _ = worstcase.sweep(k=2, n=5, out="study")
        >>> worstcase.report("study", "table.md", digits=4).brackets.rows
        (('2', '2', '5', '0.8918', '0.8919', 'yes', '0.8828', '0.7926', 'not tight, proved'),)
    """
    if not isinstance(folder, Sweep | str | os.PathLike):
        raise InputError(f"report takes a sweep or its folder, not a {type(folder).__name__}")
    home = folder.folder if isinstance(folder, Sweep) else Path(folder)
    named_files = list(out) if isinstance(out, Iterable) and not isinstance(out, str) else [out]
    if not all(isinstance(file, str | os.PathLike) for file in named_files):
        raise InputError(f"out must name one or more files, not {out!r}")
    paths = list(map(Path, named_files))
    if digits is not None and digits not in range(1, 18):
        raise InputError(f"digits must lie between 1 and 17, not {digits}")
    for path in paths:
        check_output(path, _REPORT, summary=home / SUMMARY)
        if suffix_of(path) == ".html" and not (columns is None and grid is None):
            raise InputError("a page shows everything: columns and grid are for .tex, .md and .csv")
    read = finished_folder(home, certify, progress)
    cases, faults, digits = read.cases, read.faults, digits and int(digits)
    foreign = {name: why for name, why in faults.items() if read.readings[name].is_foreign}
    kinds = ORDINARY, *(part.kind for part in PARTS)
    brackets = {kind: bracket_table(kind, cases, digits) for kind in kinds}
    named = {kind.key: table for kind, table in sorted(brackets.items())}
    chosen = chosen_tables(cases, digits, columns, grid)
    if len(chosen) > 1 and any(suffix_of(path) == ".csv" for path in paths):
        raise InputError(f"this makes {len(chosen)} tables, and a .csv holds one: use .md or .tex")
    result = Report(
        **{key: named.pop(key) for key in Report.__annotations__ if key in named},  # type: ignore[arg-type]
        others=tuple(table for table in named.values() if table.rows),
        chosen=tuple(chosen),
        trends=trend_table(cases),
        written=tuple(map(str, paths)),
        damaged=tuple(name for name, why in faults.items() if why == DAMAGED),
        refuted=tuple(
            (name, why) for name, why in faults.items() if why != DAMAGED and name not in foreign
        ),
        unchecked=sum(reading.awaits_check for reading in read.readings.values()),
        notes=(
            *(("left out", f"{name} {why}") for name, why in foreign.items()),
            *unchecked_note(cases, home),
        ),
    )
    for path in paths:
        match suffix_of(path):
            case ".html":
                heading = title or f"Worst cases: {home.resolve().name}"
                write_text(path, _page(heading, cases, brackets, result, faults))
            case ".md":
                tables = chosen or result.tables
                write_text(
                    path,
                    "\n".join(f"## {as_markdown(t.caption)}\n\n{t.markdown()}" for t in tables),
                )
            case ".tex":
                tables = chosen or [*uniform_tables(cases, digits), result.trends]
                parts = (captioned(t.caption, t.header, t.rows) for t in tables if t.rows)
                write_text(path, "\n\\bigskip\n".join(parts))
            case ".csv":
                (table,) = chosen or [joined_table(cases, digits)]
                rows = (map(inert, row) for row in table.rows)
                write_csv(path, [name.replace("ℓ", "l") for name in table.header], rows)
    return result


def _page(
    title: str,
    cases: Sequence[Case],
    brackets: dict[Kind, Table],
    result: Report,
    faults: dict[str, str],
) -> str:
    import jinja2

    from worstcase.files.canvas import rendered
    from worstcase.study.plot import many_cases
    from worstcase.study.plot.margin import margin_figure

    def picture(figure: Any, words: str, left_out: int = 0) -> dict[str, object]:
        svg = base64.b64encode(rendered(figure, "svg")).decode()
        return {"svg": svg, "words": words, "left_out": left_out}

    pictures: dict[Kind, list[object]] = {}
    for members in many_cases.by_figure(cases):
        first, families = members[0].problem, many_cases.by_panel(members)
        shown, axis = families[: many_cases.MAX_PANELS], many_cases.axis_label(first)
        figure = many_cases.ratio_figure([case for family in shown for case in family])
        words = f"The worst-case {first.kind.measure} against the {axis}"
        drawn = picture(figure, words, len(families) - len(shown))
        pictures.setdefault(first.kind, []).append(drawn)
    ordinary = [case for case in cases if case.problem.is_ordinary]
    margins = "The margin of the worst case over the quantile bound, by k and ℓ"
    pages = jinja2.Environment(loader=jinja2.PackageLoader(__package__, "."), autoescape=True)
    return pages.get_template("page.html.jinja").render(
        title=title,
        version=__version__,
        report=result,
        faults=faults,
        count=len(cases),
        proved=sum(case.proved for case in cases),
        missed=sum(not case.converged for case in cases),
        verdicts=Counter(case.finding for case in ordinary).most_common(),
        theorems=sum(case.verdict_proved for case in cases),
        outdated=sum(case.ceiling_unchecked for case in cases),
        weighted=any(is_weighted(case.problem) for case in ordinary),
        extended=sum(is_extension(case.problem) for case in ordinary),
        margins=ordinary and picture(margin_figure(ordinary), margins),
        sections=[(kind, brackets[kind], drawn) for kind, drawn in pictures.items()],
    )
