"""Numba set-up shared by the kernels."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from worstcase.errors import LOG
from worstcase.interrupts import deferred_interrupt

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _say_compiling(kept: bool) -> None:
    """Say once why the first run is slow."""
    LOG.info(
        "compiling numerical kernels for their first use; later runs reuse them"
        if kept
        else "compiling the numerical kernels, which cannot be kept for later runs; setting "
        "NUMBA_CACHE_DIR to a writable folder may help"
    )


class _Compiles:
    """The threads that are compiling or loading our kernels.

    They hold Numba's one lock, which a forked child could never get. So a fork waits for them.
    """

    def __init__(self) -> None:
        self.forget()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=self._wait, after_in_parent=self._resume, after_in_child=self.forget
            )

    def forget(self) -> None:
        self._changed = threading.Condition()
        self._threads: list[int] = []

    def _wait(self) -> None:
        self._changed.acquire()
        self._changed.wait_for(lambda: not self._threads or threading.get_ident() in self._threads)

    def _resume(self) -> None:
        self._changed.release()

    @contextmanager
    def counted(self) -> Iterator[None]:
        with self._changed:
            self._threads.append(threading.get_ident())
        try:
            yield
        finally:
            with self._changed, suppress(ValueError):  # a child has forgotten the thread
                self._threads.remove(threading.get_ident())
                self._changed.notify_all()


_compiles = _Compiles()


def kernel(function: Function) -> Function:
    """Compile with strict IEEE arithmetic, which the compensated sums rely on."""
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    if numba.config.DISABLE_JIT:
        return compiled
    kept = False
    with suppress(Exception):  # no folder to cache in, or a Numba whose private parts have changed
        from worstcase.model.kernel_cache import KernelCache

        compiled._cache = KernelCache(compiled, on_miss=lambda: _say_compiling(True))
        kept = True
    with suppress(AttributeError):
        compiled.compile = _guarded(compiled.compile, kept)
    return compiled


def _guarded(compile: Callable[..., Any], kept: bool) -> Callable[..., Any]:
    """Wrap the compiler of one kernel, so that other people's compiles meet no code of ours."""

    def whole(*arguments: Any, **options: Any) -> Any:
        if not kept:
            _say_compiling(False)
        # LLVM calls back into Python, and a `KeyboardInterrupt` that is raised there is lost.
        with deferred_interrupt() as interrupt, _compiles.counted():
            entry = compile(*arguments, **options)
        if interrupt.is_set():
            raise KeyboardInterrupt
        return entry

    return whole


@kernel
def add(total: float, lost: float, term: float) -> tuple[float, float]:
    """Kahan's step: `lost` carries the rounding forward, so errors do not grow with n."""
    term += lost
    result = total + term
    return result, term - (result - total)


@kernel
def sums_from_end(terms: Floats) -> Floats:
    """Entry a is the compensated sum of terms[a:]; one more entry, 0, closes the array."""
    sums = np.zeros(len(terms) + 1)
    total = lost = 0.0
    for a in range(len(terms) - 1, -1, -1):
        total, lost = add(total, lost, terms[a])
        sums[a] = total
    return sums


def rises(array: Floats) -> Floats:
    """As `np.diff` along the first axis, whose checks would take a twentieth of a small solve."""
    return array[1:] - array[:-1]


def frozen(array: Any) -> Floats:
    """A read-only copy, so that a witness cannot drift from the bound computed on it."""
    copy = np.array(array, dtype=np.float64, order="C")
    copy.flags.writeable = False
    return copy
