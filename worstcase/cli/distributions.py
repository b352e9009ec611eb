"""Commands on a user's own distribution."""

import sys
from dataclasses import fields
from typing import Annotated, Any

from typer import Context, Option

import worstcase
from worstcase.cli import options as o
from worstcase.cli.console import running, show


def _source(context: Context) -> dict[str, Any]:
    """The arguments that both commands pass on: the problem, the data, and how to read it."""
    from worstcase.files.grid import ReadOptions

    given = context.params
    piped = given["file"] is None and given["dist"] is None and not sys.stdin.isatty()
    names = ["k", "l", "n", "weights", "dist", *(field.name for field in fields(ReadOptions))]
    return {"data": "-" if piped else given["file"]} | {name: given[name] for name in names}


def evaluate(
    context: Context,
    k: o.K,
    n: o.N,
    file: o.DataFile = None,
    l: o.L = None,
    weights: o.Weights = None,
    dist: o.Dist = None,
    thresholds: Annotated[
        str | None, Option(metavar="FILE", help="Write every policy's thresholds as CSV.")
    ] = None,
    brief: Annotated[
        bool, Option("--brief", help="Only the optimal policy and the prophet.")
    ] = False,
    column: o.Column = None,
    probability_column: o.ProbabilityColumn = None,
    count_column: o.CountColumn = None,
    samples: o.Samples = False,
    header: o.Header = None,
    decimal: o.Decimal = None,
    delimiter: o.Delimiter = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    json: o.Json = False,
) -> None:
    """The ratio and the best thresholds on your own distribution."""
    with running() as progress:
        evaluation = worstcase.evaluate(
            **_source(context), brief=brief, thresholds=thresholds, progress=progress
        )
    show(evaluation, json)


def simulate(
    context: Context,
    k: o.K,
    n: o.N,
    file: o.DataFile = None,
    l: o.L = None,
    weights: o.Weights = None,
    dist: o.Dist = None,
    policy: Annotated[
        str, Option(metavar="NAME", help="optimal, worst-case, quantile, static or prophet.")
    ] = "optimal",
    trials: Annotated[
        str | None, Option(metavar="COUNT", help="100,000 by default; fewer at large n.")
    ] = None,
    seed: Annotated[int, Option(help="The same seed gives the same result.")] = 0,
    confidence: Annotated[float, Option(help="The interval's level.")] = 0.95,
    column: o.Column = None,
    probability_column: o.ProbabilityColumn = None,
    count_column: o.CountColumn = None,
    samples: o.Samples = False,
    header: o.Header = None,
    decimal: o.Decimal = None,
    delimiter: o.Delimiter = None,
    encoding: o.Encoding = None,
    sheet: o.Sheet = None,
    json: o.Json = False,
) -> None:
    """A seeded Monte Carlo of a policy, with a confidence interval."""
    with running() as progress:
        simulation = worstcase.simulate(
            **_source(context),
            policy=policy,
            trials=trials,
            seed=seed,
            confidence=confidence,
            progress=progress,
        )
    show(simulation, json)
