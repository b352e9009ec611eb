"""Commands on many cases."""

from typing import Annotated

from typer import Argument

import worstcase
from worstcase.cli.console import running, show
from worstcase.cli.flags import Given, flag, with_options
from worstcase.cli.options import CERTIFY, DIST, GAP, PROCESSES, Json
from worstcase.cli.problem import with_problem_flags
from worstcase.cli.reading import with_reading_flags
from worstcase.model.parts import PARTS, states_n

_FOLDER = Argument(metavar="DIR", help="The folder of a sweep.")
_SOURCE = Argument(metavar="SOURCE", help="A sweep's folder, a result file, a policy, or data.")
_KIND = Argument(
    metavar="KIND",
    help="Of a sweep: ratio, margin, competition or horizons. Of one case: adversary, thresholds, "
    "range or region. Of a policy: layers. The paper's: deficit, curves, static or weights.",
)
_CHECK = "Check files that are new to this machine, as is the default. Unchecked is not proved."


@with_problem_flags(
    "sweep",
    required=(),
    lists=True,
    k="A list, such as 1..5 or 2,4,8. Without it, the cases in DIR.",
    l="A list; l = k by default.",
    n="A list, such as 10,100,inf or 10..200:10.",
    **{part.keyword: part.list_help for part in PARTS if part.list_help},
)
@with_options(
    flag(str, "--out", "DIR", "The folder of results; a rerun resumes there.", required=True),
    GAP,
    flag(float, "--limit-gap", "WIDTH", "The width at inf, if not --gap."),
    CERTIFY,
    PROCESSES,
    flag(str, "--scheduler", "ADDRESS", "Run on this Dask cluster."),
)
def sweep(problem: Given, options: Given, json: Json = False) -> None:
    """Solve many cases, resumably, and write DIR/summary.csv."""
    with running() as progress:
        if "k" in problem and not states_n(problem):
            raise worstcase.InputError("-n is missing: give numbers of items, or inf for the limit")
        result = worstcase.sweep(**problem, **options, progress=progress)
    show(result, json, result.complete)


@with_options(
    flag(list[str], "--out", "FILE", ".html, .csv, .md or .tex; may be repeated.", required=True),
    flag(str, "--title", "TEXT", "The page's title."),
    flag(int, "--digits", "COUNT", "Decimal places; bounds round outwards."),
    flag(str, "--columns", "NAMES", "Only these columns, such as k,l,n,lower,upper."),
    flag(str, "--grid", "ITEMS", "A k by l grid of the cases with this n."),
    flag(bool, "--certify/--no-certify", None, _CHECK),
)
def report(folder: Annotated[str, _FOLDER], options: Given, json: Json = False) -> None:
    """A sweep as one HTML page, or as CSV, Markdown or LaTeX tables."""
    with running() as progress:
        result = worstcase.report(folder, **options, progress=progress)
    show(result, json, not result.refuted)


@with_reading_flags
@with_problem_flags("plot", required=())
@with_options(flag(str, "--out", "FILE", ".png, .svg or .pdf.", required=True), DIST)
def plot(
    kind: Annotated[str, _KIND],
    problem: Given,
    options: Given,
    reading: Given,
    source: Annotated[str | None, _SOURCE] = None,
) -> None:
    """Draw a sweep, a worst case, or the paper's figures."""
    with running() as progress:
        worstcase.plot(kind, source, **problem, **options, **reading, progress=progress)
    print(f"Wrote {options['out']}")
