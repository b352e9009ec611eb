"""The precision at which the checker works."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

import numpy as np
from flint import ctx

PRECISION = 128  # bits
_PRECISION_LOCK = Lock()  # python-flint keeps one precision for all threads


@contextmanager
def working_precision() -> Iterator[None]:
    # NumPy would report the floating-point flags that Arb raises, and handles, in its own work.
    with _PRECISION_LOCK, ctx.workprec(PRECISION), np.errstate(all="ignore"):
        yield
