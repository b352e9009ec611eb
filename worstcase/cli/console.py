"""Results to standard output; progress, warnings and errors to standard error."""

import logging
import math
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer

from worstcase.errors import LOG, GapWarning, InputError
from worstcase.progress import Progress

_QUIET_SECONDS = 1.0  # a shorter run shows no progress
_LINE_SECONDS = 2.0  # between lines, where standard error is not a terminal


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"{'Note' if record.levelno < logging.WARNING else 'Warning'}: {record.getMessage()}")


class _Meter:
    """A bar on a terminal, and plain lines in a log."""

    def __init__(self) -> None:
        self._due = math.inf
        self._bar: Any = None
        self._task = 0

    def __call__(self, stage: str, done: float, total: float) -> None:
        if self._due == math.inf:  # the clock starts once the kernels are loaded
            self._due = time.monotonic() + _QUIET_SECONDS
        if self._bar is not None:
            self._bar.update(self._task, description=stage, completed=done, total=total)
        elif time.monotonic() < self._due:
            return
        elif sys.stderr.isatty():
            from rich import console, progress

            columns = (progress.BarColumn(), progress.TaskProgressColumn(), "{task.description}")
            self._bar = progress.Progress(
                *columns, console=console.Console(stderr=True), transient=True
            )
            self._task = self._bar.add_task(stage, completed=done, total=total)
            self._bar.start()
        else:
            filled = round(20 * done / total)
            tell(f"[{'#' * filled:<20}] {100 * done / total:3.0f}% {stage}")
            self._due = time.monotonic() + _LINE_SECONDS

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def running() -> Iterator[Progress]:
    """Around a command's work: yields its progress callback, and turns bad input into status 2."""
    level, notices, meter = LOG.level, _Notices(), _Meter()
    LOG.setLevel(logging.INFO)
    LOG.addHandler(notices)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", GapWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
            try:
                yield meter
            finally:
                meter.close()
    except InputError as error:
        tell(f"Error: {error}")
        raise typer.Exit(2) from None
    except MemoryError:
        tell("Error: there is not enough memory for this size")
        raise typer.Exit(2) from None
    except KeyboardInterrupt:
        tell("Interrupted.")
        raise typer.Exit(130) from None
    finally:
        LOG.removeHandler(notices)
        LOG.setLevel(level)
