"""The ex-ante prophet, whose demand is G(u) = min(m·u, ℓ) (docs/proof.md)."""

import math
from collections.abc import Sequence
from typing import Any

from flint import arb

from worstcase.certify.parts.base import Part, Prophet


class ExAnte(Part):
    keys, name = ("ex_ante",), "the ex-ante prophet"
    goes_with = ("range", "regret", "m")

    def text(self, sizes: Any) -> str:
        return "ex-ante prophet"

    def prophet(self, sizes: Any, weights: Sequence[arb], unmet: Sequence[arb]) -> Prophet:
        items, picks = arb(sizes.prophet_items), arb(sizes.l)

        def at(u: float) -> tuple[arb, arb]:
            wanted = items * u  # exact: it has at most 64 + 53 bits
            return (wanted, items) if wanted < picks else (picks, arb(0))

        corner = sizes.l / sizes.prophet_items
        corner = corner if items * corner >= picks else math.nextafter(corner, math.inf)
        return Prophet(at, items, picks, (corner,))
