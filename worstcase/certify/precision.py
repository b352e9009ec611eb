"""The precision at which the checker works."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from flint import ctx

from worstcase.borrowed import BorrowedSetting

PRECISION = 128  # bits
# python-flint keeps one precision for all threads. Balls are valid at any precision, so a thread
# that changes it in the middle of a proof can only make that proof fail.
_precision = BorrowedSetting(lambda: ctx.prec, partial(setattr, ctx, "prec"), PRECISION)


@contextmanager
def working_precision() -> Iterator[None]:
    # NumPy would report the floating-point flags that Arb raises, and handles, in its own work.
    with _precision(), np.errstate(all="ignore"):
        yield
