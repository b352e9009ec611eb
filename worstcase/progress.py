"""How long computations report their progress."""

from collections.abc import Callable

Progress = Callable[[str, float, float], None]
"""Called with what is being done, how much of it is done, and how much there is."""


def silent(stage: str, done: float, total: float) -> None:
    """Report nothing."""
