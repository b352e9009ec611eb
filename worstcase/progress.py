"""How long computations report their progress."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Progress = Callable[[str, float, float], None]
"""Called with what is being done, how much of it is done, and how much there is."""

Item = TypeVar("Item")


def silent(stage: str, done: float, total: float) -> None:
    """Report nothing."""


def counted(items: Iterable[Item], total: int, stage: str, progress: Progress) -> Iterator[Item]:
    """The same items, with a report now and then."""
    for done, item in enumerate(items):
        if done % 256 == 0:
            progress(stage, done, total)
        yield item
