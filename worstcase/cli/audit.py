"""The command on a user's own policy."""

from typing import Annotated

from typer import Argument

import worstcase
from worstcase.cli.console import running, show
from worstcase.cli.flags import Given, flag, with_options
from worstcase.cli.options import CERTIFY, POLICY_NAME, RARE, RESULT_OUT, SCALE, Json
from worstcase.cli.problem import with_problem_flags
from worstcase.cli.reading import with_table_flags

_FORMS = "A table of item, picks_left and quantile; or a result."
_File = Annotated[str, Argument(metavar="POLICY", help=_FORMS)]


@with_table_flags
@with_problem_flags("audit", required=())
@with_options(
    POLICY_NAME,
    flag(bool, "--brief", None, "No search for the best guarantee, and no proof."),
    CERTIFY,
    RESULT_OUT,
    flag(str, "--adversary", "FILE", "Write the worst distribution: .csv or .json."),
    RARE,
    SCALE,
    flag(str, "--plot", "FILE", "Draw each layer's ratio: .png, .svg or .pdf."),
)
def audit(
    policy: _File, problem: Given, options: Given, reading: Given, json: Json = False
) -> None:
    """The worst case of your own policy."""
    with running() as progress:
        audited = worstcase.audit(policy, **problem, **options, **reading, progress=progress)
    show(audited, json)
