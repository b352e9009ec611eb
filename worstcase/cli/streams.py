"""Standard streams that cannot fail a command: closed, full, or unable to show a symbol."""

import codecs
import errno
import io
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from worstcase.interrupts import termination_as_interrupt

_PLAIN = {
    **{"ℓ": "l", "∞": "inf", "≤": "<=", "≥": ">=", "≠": "!=", "→": "->", "−": "-", "·": "*"},
    **{"₀": "0"},
    **{"×": "x", "±": "+/-", "…": "...", "–": "-", "‘": "'", "’": "'", "“": '"', "”": '"'},
}
# Windows reports a pipe without a reader as EINVAL.
_READER_LEFT = (errno.EPIPE, errno.ECONNRESET, *([errno.EINVAL] if os.name == "nt" else []))


def _in_plain_text(error: UnicodeError) -> tuple[str, int]:
    """For a legacy console, which lacks some symbols."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(_PLAIN.get(c) or ascii(c)[1:-1] for c in missing), error.end


class _Outlet(io.RawIOBase):
    """Passes bytes on until that fails, and then keeps them."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw
        self.failure: OSError | None = None
        self.unsent = bytearray()

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._raw.isatty()

    def fileno(self) -> int:
        return self._raw.fileno()

    def write(self, data: Any) -> int:
        if self.failure is None:
            try:
                while (sent := self._raw.write(data)) is None:  # a non-blocking pipe is full
                    time.sleep(0.01)
                return sent
            except OSError as error:
                self.failure = error
        self.unsent += data
        return len(data)


def _guard(name: str) -> _Outlet | None:
    stream = getattr(sys, name)
    if not isinstance(stream, io.TextIOWrapper):
        return None
    outlet = _Outlet(getattr(stream.buffer, "raw", stream.buffer))
    codecs.register_error("worstcase.plain", _in_plain_text)
    guarded = io.TextIOWrapper(
        io.BufferedWriter(outlet), stream.encoding, "worstcase.plain", line_buffering=True
    )
    setattr(sys, name, guarded)
    return outlet


def _fill_closed_streams() -> None:
    """Otherwise the next file opened would take a stream's number, and receive its text."""
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        if getattr(sys, name) is None:
            nowhere = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(nowhere, nowhere == number)
            setattr(sys, name, os.fdopen(nowhere, "w" if number else "r", errors="replace"))


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Around a whole command, which then runs to its end whatever becomes of its output.

    A reader that leaves, as `head` does, changes no exit status. Output that cannot be stored is
    shown on standard error instead, and turns status 0 into 2. SIGTERM acts as Ctrl-C does.
    """
    _fill_closed_streams()
    originals = sys.stdout, sys.stderr
    output, _ = _guard("stdout"), _guard("stderr")
    status: Any = 0
    try:
        try:
            with termination_as_interrupt(then_end=False):
                yield
        except SystemExit as ended:
            status = ended.code
        except KeyboardInterrupt:
            print("Interrupted.", file=sys.stderr)
            status = 130
        sys.stdout.flush()
        if output and output.failure and output.failure.errno not in _READER_LEFT:
            reason = output.failure.strerror
            rest = output.unsent.decode(sys.stdout.encoding, "replace")
            sys.stderr.write(
                f"Error: cannot write to standard output: {reason}. What is missing:\n{rest}"
            )
            status = status or 2
    finally:
        with suppress(ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        sys.stdout, sys.stderr = originals
    sys.exit(status)
