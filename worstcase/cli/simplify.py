"""The command that finds witnesses small enough to print."""

from typing import Annotated

from typer import Argument

import worstcase
from worstcase.cli.console import running, show
from worstcase.cli.flags import Given, flag, with_options
from worstcase.cli.options import Json
from worstcase.cli.problem import with_problem_flags

_RESULT = Argument(metavar="[RESULT]", help="A result file, in place of the problem's flags.")


@with_problem_flags("simplify", required=())
@with_options(
    flag(str, "--atoms", "R", "Find a distribution on at most R values: 1 to 16."),
    flag(str, "--steps", "R", "Find a policy with at most R windows: 1 to 10."),
    flag(bool, "--ignore-picks", None, "One quantile in each window, whatever picks are left."),
    flag(str, "--digits", "D", "Significant digits: 1 to 12, and 3 by default."),
    flag(bool, "--ceiling", None, "Also bound the paper's quantile bound, for the policy to beat."),
    flag(bool, "--certify/--no-certify", None, "Prove the bounds, which is the default."),
    flag(str, "--out", "FILE", "Save the bounds and witnesses as JSON, for verify."),
    flag(str, "--adversary", "FILE", "Write the distribution, for evaluate: .csv or .json."),
    flag(str, "--policy", "FILE", "Write the policy as CSV, for audit."),
    flag(str, "--latex", "FILE", "Write a proposition with its table."),
    flag(str, "--script", "FILE", "Write a check in plain Python, at a finite n."),
)
def simplify(
    problem: Given,
    options: Given,
    result: Annotated[str | None, _RESULT] = None,
    json: Json = False,
) -> None:
    """Find a distribution or policy small enough to print."""
    with running() as progress:
        small = worstcase.simplify(result, **problem, **options, progress=progress)
    show(small, json, not small.interrupted)
