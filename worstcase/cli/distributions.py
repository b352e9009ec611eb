"""Commands on one distribution: the user's own, or a result's."""

import sys
from typing import Annotated

from typer import Argument

import worstcase
from worstcase.cli.console import running, show
from worstcase.cli.flags import Given, flag, with_options
from worstcase.cli.options import DIST, POLICY_NAME, RARE, SCALE, Json
from worstcase.cli.problem import FINITE_N, with_problem_flags
from worstcase.cli.reading import with_reading_flags

_FORMATS = "CSV, TSV, text, JSON, xlsx or npy; - for standard input."
_Data = Annotated[str | None, Argument(metavar="FILE", help=_FORMATS)]
_RESULT = Argument(metavar="FILE", help="A result file that holds a distribution, or an audit.")
_RANGE = "The range of values, if not the data's own."
_POLICY = "optimal (the default), worst-case, range, quantile, static, prophet, or your own."
_COLUMN = flag(str, "--policy-column", "quantile|threshold", "For a policy file that has both.")


def _data(file: str | None, problem: Given, options: Given) -> str | None:
    """The file, or standard input if something is piped in and nothing else is named."""
    from worstcase.verbs.saved import result_format

    if "k" not in problem and not result_format(file):
        raise worstcase.InputError("-k is missing: only a result file brings its own problem")
    return "-" if file is None and "dist" not in options and not sys.stdin.isatty() else file


@with_reading_flags
@with_problem_flags("evaluate", required=(), n=FINITE_N, range=_RANGE)
@with_options(
    DIST,
    flag(str, "--policy", "FILE", "A policy of your own, in quantiles or prices."),
    POLICY_NAME,
    _COLUMN,
    flag(str, "--thresholds", "FILE", "Write every policy's thresholds as CSV."),
    flag(str, "--out", "FILE", "Prove the bound that this distribution gives, and save it."),
    flag(bool, "--brief", None, "Only the prophet, the optimal policy and yours."),
)
def evaluate(
    problem: Given, options: Given, reading: Given, file: _Data = None, json: Json = False
) -> None:
    """The ratio and the best thresholds on your own distribution."""
    with running() as progress:
        data = _data(file, problem, options)
        evaluation = worstcase.evaluate(data, **problem, **options, **reading, progress=progress)
    show(evaluation, json)


@with_reading_flags
@with_problem_flags("simulate", required=(), n=FINITE_N, range=_RANGE)
@with_options(
    DIST,
    flag(str, "--policy", "NAME|FILE", _POLICY),
    POLICY_NAME,
    _COLUMN,
    flag(str, "--trials", "COUNT", "100,000 by default; fewer at large n."),
    flag(int, "--seed", "SEED", "The same seed gives the same result: 0 by default."),
    flag(float, "--confidence", "LEVEL", "The interval's level: 0.95 by default."),
)
def simulate(
    problem: Given, options: Given, reading: Given, file: _Data = None, json: Json = False
) -> None:
    """A seeded Monte Carlo of a policy, with a confidence interval."""
    with running() as progress:
        data = _data(file, problem, options)
        simulation = worstcase.simulate(data, **problem, **options, **reading, progress=progress)
    show(simulation, json)


@with_options(
    flag(str, "--out", "FILE", "A .csv or .json file to write."),
    RARE,
    SCALE,
    flag(str, "-n", "N", "The number of items, for a result at inf."),
)
def export(file: Annotated[str, _RESULT], options: Given, json: Json = False) -> None:
    """Write a result's adversary as values and probabilities."""
    with running():
        adversary = worstcase.export(file, **options)
    show(adversary, json)
