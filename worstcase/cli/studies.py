"""Commands on many cases."""

from typing import Annotated

from typer import Argument, Option

import worstcase
from worstcase.cli import options as o
from worstcase.cli.console import running, show

_KINDS = "ratio, margin, adversary, thresholds, deficit, curves, static or weights."


def sweep(
    k: Annotated[str, Option("-k", metavar="LIST", help="Such as 1..5 or 2,4,8.")],
    n: Annotated[str, Option("-n", metavar="LIST", help="Such as 10,100,inf or 10..200:10.")],
    out: Annotated[
        str, Option(metavar="DIR", help="The folder of results; a rerun resumes there.")
    ],
    l: Annotated[str | None, Option("-l", metavar="LIST", help="l = k by default.")] = None,
    weights: o.Weights = None,
    gap: o.Gap = None,
    limit_gap: Annotated[
        float | None, Option(metavar="WIDTH", help="The width at inf, if not --gap.")
    ] = None,
    certify: o.Certify = None,
    processes: Annotated[
        str | None, Option(metavar="COUNT", help="One for each core by default.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    json: o.Json = False,
) -> None:
    """Compare many cases, resumably, and write DIR/summary.csv."""
    with running() as progress:
        result = worstcase.sweep(
            k,
            l,
            n,
            out=out,
            weights=weights,
            gap=gap,
            limit_gap=limit_gap,
            certify=certify,
            processes=processes,
            scheduler=scheduler,
            progress=progress,
        )
    show(result, json, result.complete)


def report(
    folder: Annotated[str, Argument(metavar="DIR", help="The folder of a sweep.")],
    out: Annotated[
        list[str], Option(metavar="FILE", help=".html, .csv, .md or .tex; may be repeated.")
    ],
    title: Annotated[str | None, Option(help="The page's title.")] = None,
    digits: Annotated[int | None, Option(help="Decimal places; bounds round outwards.")] = None,
    json: o.Json = False,
) -> None:
    """A sweep as one HTML page, or as CSV, Markdown or LaTeX tables."""
    with running():
        result = worstcase.report(folder, out, title=title, digits=digits)
    show(result, json)


def plot(
    kind: Annotated[str, Argument(metavar="KIND", help=_KINDS)],
    out: Annotated[str, Option(metavar="FILE", help=".png, .svg or .pdf.")],
    source: Annotated[
        str | None, Argument(metavar="[SOURCE]", help="A sweep's folder, a result file, or data.")
    ] = None,
    k: Annotated[str | None, Option("-k", metavar="K", help="The gambler's picks.")] = None,
    l: o.L = None,
    n: Annotated[str | None, Option("-n", metavar="N", help="The number of items.")] = None,
    weights: o.Weights = None,
    dist: o.Dist = None,
) -> None:
    """Draw a sweep, an adversary, thresholds, or the paper's figures."""
    with running() as progress:
        worstcase.plot(
            kind, source, k=k, l=l, n=n, weights=weights, dist=dist, out=out, progress=progress
        )
    print(f"Wrote {out}")
