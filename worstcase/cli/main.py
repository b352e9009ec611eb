"""The `worstcase` command."""

import gc
from typing import Annotated

import typer

from worstcase import __version__
from worstcase.cli import audit, brackets, distributions, proofs, simplify, studies
from worstcase.cli.streams import guarded_streams

# Plain help starts several times faster than Rich's.
app = typer.Typer(
    rich_markup_mode=None,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    brackets.solve,
    proofs.verify,
    simplify.simplify,
    audit.audit,
    proofs.compare,
    proofs.infimum,
    distributions.export,
    distributions.evaluate,
    distributions.simulate,
    studies.sweep,
    studies.report,
    studies.plot,
    brackets.write_lp,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"worstcase {__version__}")
        raise typer.Exit


@app.callback()
def about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Worst-case ratios for a gambler who keeps k of n i.i.d. values online, against a prophet
    who takes the top l.

    Exit status: 0 done; 1 a claim is false or a gap was missed; 2 bad input.
    """


def main() -> None:
    # Numba's import makes a great many lasting objects. Scanning them, then and at exit, would
    # take a fifth of a small solve's time.
    gc.set_threshold(200_000)
    try:
        with guarded_streams():
            app(prog_name="worstcase")
    finally:
        gc.freeze()
