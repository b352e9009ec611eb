"""What the checker must know of a part. Each method is given the problem that has the part."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import arb


class Prophet(NamedTuple):
    """A concave demand G other than that of the best ℓ among a fixed number of items."""

    # Balls that hold G(u), and the slope of a line through it that is nowhere below G.
    at: Callable[[float], tuple[arb, arb]]
    items: arb  # G'(0)
    full: arb  # the largest value of G
    corners: tuple[float, ...] = ()  # where G bends, to within rounding


class Part:
    keys: tuple[str, ...]  # its fields in a file's `problem`
    name: str
    version = 4  # of the first format that can state it. This one takes any part.
    goes_with: tuple[str, ...] = ("weights",)  # and the keys of parts before it in `PARTS`

    def conditions(self, sizes: Any) -> dict[str, object]:
        """Each complaint, with the condition that must hold to avoid it."""
        return {}

    def text(self, sizes: Any) -> str:
        raise NotImplementedError

    def digested(self, sizes: Any) -> list[object]:
        """What it adds to a file's digest."""
        return [[key, getattr(sizes, key)] for key in self.keys]

    def prophet(self, sizes: Any, weights: Sequence[arb], unmet: Sequence[arb]) -> Prophet | None:
        """The demand, if this part changes its form. `unmet[t]` is the sum of `weights[t:]`."""
        return None
