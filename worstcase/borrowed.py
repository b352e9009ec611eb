"""Change a setting that belongs to the whole process, and always give it back."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock, get_ident
from typing import Any


class BorrowedSetting:
    """A setting that has our value while any thread needs that, and the program's own afterwards.

    Borrowers share the value and never wait for each other. So neither a callback that calls us
    again nor a forked child can be blocked. Make one for each setting, when its module is imported.
    """

    def __init__(self, read: Callable[[], Any], write: Callable[[Any], None], value: Any) -> None:
        self._read, self._write, self._value = read, write, value
        self._lock = RLock()  # held only to count the borrowers
        self._threads: list[int] = []
        self._original = value
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._forget_other_threads)

    @contextmanager
    def __call__(self) -> Iterator[None]:
        thread = get_ident()
        with self._lock:
            found = self._read()
            if not self._threads:
                self._original = found
            self._threads.append(thread)
        try:
            self._write(self._value)
            yield
        finally:
            with self._lock:
                if len(self._threads) == 1:
                    self._write(self._original)
                elif self._threads.count(thread) > 1:  # back to a callback, as it had the setting
                    self._write(found)
                self._threads.remove(thread)

    def _forget_other_threads(self) -> None:
        """A forked child has only the thread that forked it."""
        self._lock = RLock()
        own = [thread for thread in self._threads if thread == get_ident()]
        if self._threads and not own:
            self._write(self._original)
        self._threads = own


def _set_filters(filters: list[Any]) -> None:
    warnings.resetwarnings()
    warnings.filters.extend(filters)  # type: ignore[attr-defined]


# In two threads at once, `warnings.catch_warnings` can leave its filters in place for good.
warnings_ignored = BorrowedSetting(
    lambda: list(warnings.filters), _set_filters, [("ignore", None, Warning, None, 0)]
)
