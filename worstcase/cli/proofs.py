"""Commands that prove claims, and set them against the paper's."""

from typing import Annotated

from typer import Argument, Exit

import worstcase
from worstcase.cli.console import running, show
from worstcase.cli.flags import Given, flag, with_options
from worstcase.cli.options import CERTIFY, GAP, PROCESSES, RESULT_OUT, Json
from worstcase.cli.problem import with_problem_flags

_PATHS = Argument(metavar="PATH", help="Result files, or folders of them; - for standard input.")
_UP_TO = (
    "Prove a bound for each n up to this. By default, as far as settles whether the infimum is the "
    "limit; 1000 if that is too far."
)


@with_options(flag(str, "--side", "lower|upper", "Check this side alone."), PROCESSES)
def verify(paths: Annotated[list[str], _PATHS], options: Given, json: Json = False) -> None:
    """Prove the claims of result files, in ball arithmetic."""
    with running() as progress:
        found = worstcase.verify(*paths, **options, progress=progress)
    show(found, json, not found.failed)
    if not found.verified:  # no claim failed, but a file could not be read
        raise Exit(2)


@with_problem_flags("compare", required="kn")
@with_options(
    GAP,
    flag(float, "--tolerance", "WIDTH", "How close counts as tight: twice the gap by default."),
    CERTIFY,
    RESULT_OUT,
)
def compare(problem: Given, options: Given, json: Json = False) -> None:
    """Set the bracket against the paper's bounds: are they tight?"""
    with running() as progress:
        comparison = worstcase.compare(**problem, **options, progress=progress)
    show(comparison, json, comparison.solution.converged and not comparison.solution.interrupted)


@with_problem_flags("infimum", without="n")
@with_options(
    flag(str, "--up-to", "LAST", _UP_TO),
    flag(float, "--gap", "WIDTH", "The widest bracket on the limit: 1e-6 by default."),
    flag(str, "--out", "FOLDER", "Keep the witnesses here; a rerun resumes."),
    PROCESSES,
)
def infimum(problem: Given, options: Given, json: Json = False) -> None:
    """Bracket the infimum of CR over n, and prove it is the limit."""
    with running() as progress:
        found = worstcase.infimum(**problem, **options, progress=progress)
    show(found, json, found.limit.converged)
