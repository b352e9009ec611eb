"""One worker process, and both ends of the pipes that lead to it.

The pools of multiprocessing and loky start Pythons that import from the current folder, which may
be one that a stranger sent. They also leave state in the calling program, and refuse to start in a
daemon. A plain subprocess does none of that, and does not run the caller's script again.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from worstcase.interrupts import STOP_SIGNALS, interrupts_held

_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
_READY = b"the worker is ready\n"


class CannotStart(OSError):
    """No worker can be had, so the caller has to do the work."""


class WorkerDied(RuntimeError):
    """The worker ended in the middle of its task."""


def _import_path() -> str:
    """This process's import path, without the current folder unless we are installed there."""
    here, home = os.path.realpath(os.curdir), str(Path(__file__).resolve().parents[1])
    folders = (os.path.realpath(entry) for entry in sys.path if isinstance(entry, str))
    return os.pathsep.join(f for f in folders if (f != here or f == home) and os.pathsep not in f)


class Worker:
    """A Python that runs one call at a time.

    Raises:
        CannotStart: here or in the first call, if this is not a place where one can run.
    """

    def __init__(self) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise CannotStart("this program has no Python to run")
        self._ready = False
        try:
            with interrupts_held():
                self._process: Any = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, str(os.getpid())],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | {"PYTHONPATH": _import_path()},
                )
        except OSError as error:
            raise CannotStart(error.strerror or str(error)) from error

    def run(self, work: Callable[[Any], Any], task: Any) -> Any:
        """Return `work(task)`, or raise what it raised. `work` must be importable by its name."""
        call = pickle.dumps((work, task))
        # Python's start-up files may print lines of their own first.
        self._ready = self._ready or any(line.endswith(_READY) for line in self._process.stdout)
        if not self._ready:
            raise CannotStart(f"{sys.executable} ended with status {self._process.wait()}")
        try:
            pickle.dump(call, self._process.stdin)
            self._process.stdin.flush()
            answer = pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.kill()
            raise WorkerDied(f"its process ended with status {self._process.wait()}") from None
        result, error = pickle.loads(answer)
        if error is not None:
            raise error
        return result

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        """Collect the process, once it is killed and no thread waits for its answer."""
        with suppress(OSError), self._process:
            pass


def _answer(call: bytes) -> bytes:
    try:
        work, task = pickle.loads(call)
        return pickle.dumps((work(task), None))
    except Exception as error:
        try:
            pickle.loads(answer := pickle.dumps((None, error)))
        except Exception:  # not every error can travel
            return pickle.dumps((None, RuntimeError(repr(error))))
        return answer


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def _serve(parent: int) -> None:
    """Answer calls. Leave interrupts to the parent, and do not outlive it if it is killed."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    gc.set_threshold(200_000)  # proofs make a great many objects, and no cycles
    if os.name == "posix":
        threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):  # so that the work can neither read the pipes nor print into them
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    with suppress(EOFError, OSError, pickle.UnpicklingError), answers:  # the parent has gone
        answers.write(_READY)
        while True:
            answers.flush()
            pickle.dump(_answer(pickle.load(calls)), answers)


if __name__ == "__main__":
    _serve(int(sys.argv[1]))
