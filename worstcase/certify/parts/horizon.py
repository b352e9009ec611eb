"""A random number of items."""

from collections.abc import Sequence
from operator import mul
from typing import Any

from flint import arb

from worstcase.certify.horizon import chances_of_arriving, horizon_demand
from worstcase.certify.parts.base import Part, Prophet
from worstcase.display import horizon_text

MAX_HORIZON = 100_000


class RandomHorizon(Part):
    keys, name, version = ("horizon",), "a horizon", 3

    def conditions(self, sizes: Any) -> dict[str, object]:
        law = sizes.horizon
        return {
            "a horizon needs a finite n": sizes.n != "inf",
            "the horizon must hold P(N = 1), …, P(N = n)": len(law) == sizes.n,
            f"with a horizon, n is limited to {MAX_HORIZON:,}": len(law) <= MAX_HORIZON,
            "the horizon must hold probabilities": all(0 <= p <= 2 for p in law),
            "the horizon must sum to 1": abs(sum(law) - 1) <= 1e-9,
        }

    def text(self, sizes: Any) -> str:
        return horizon_text(sizes.horizon)

    def prophet(self, sizes: Any, weights: Sequence[arb], unmet: Sequence[arb]) -> Prophet:
        arrives = chances_of_arriving(sizes.horizon)
        at = horizon_demand(sizes.horizon, unmet).at
        return Prophet(at, sum(arrives), sum(map(mul, weights, arrives)))
