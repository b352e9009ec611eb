"""On SLSQP's small matrices, more threads are many times slower, and move the last digits."""

import scipy.optimize  # noqa: F401  (it loads SciPy's own BLAS, which must be found below)
from threadpoolctl import ThreadpoolController

from worstcase.borrowed import BorrowedSetting

_LIBRARIES = ThreadpoolController().select(user_api="blas").lib_controllers


def _set_threads(counts: list[int]) -> None:
    for library, count in zip(_LIBRARIES, counts, strict=True):
        library.set_num_threads(count)


one_blas_thread = BorrowedSetting(
    lambda: [library.num_threads for library in _LIBRARIES], _set_threads, [1] * len(_LIBRARIES)
)
