"""The `worstcase` command."""

import gc
from typing import Annotated

import typer

from worstcase import __version__
from worstcase.cli import commands  # noqa: F401  (importing it declares them)
from worstcase.cli.app import app
from worstcase.cli.streams import guarded_streams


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
