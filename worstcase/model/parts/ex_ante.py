"""The ex-ante, or fluid, prophet, who keeps to ℓ picks only on average.

She takes every item of the top-ℓ/m quantile, so her demand is G(u) = min(m·u, ℓ).
"""

import math
from functools import partial
from typing import Any

from worstcase.model.kinds import Kind
from worstcase.model.parts.base import SPELT_OUT, Fields, Flag, Names, Part
from worstcase.model.parts.terms import Terms


def _items_taken(items: float, quantile: float, random: Any, trials: int) -> Any:
    import numpy as np

    counts = random.binomial(int(items), quantile, (trials, 1))
    ranks = random.uniform(0, quantile, (trials, counts.max()))
    return np.where(np.arange(counts.max()) < counts, ranks, math.inf)


class ExAnte(Part):
    """It is a switch, so its value is True."""

    keyword = "ex_ante"
    kind = Kind(
        5,
        "ex_ante",
        "ratio against the ex-ante prophet",
        "ratios against the ex-ante prophet",
        "Brackets on the ratio, against the ex-ante prophet",
        "This prophet keeps to ℓ picks only on average: she takes every value above one price.",
    )
    flag = Flag(bool, "--ex-ante", None, "The prophet keeps to l picks only on average.")
    columns = {"ex_ante": bool}
    headings = ("prophet",)

    refused_as = "no --ex-ante"
    commands = (*Part.commands, SPELT_OUT)
    methods = ("equilibrium",)
    goes_with = ("limit", "range", "regret", "m")
    reasons = {
        "weights": "--weights: the ex-ante prophet takes items by their value, and not by rank",
        "horizon": "--horizon: its worst case is known only for a fixed number of items",
        **dict.fromkeys(
            ("--method newton", "--method lp"),
            "its worst case has a closed form, so none is needed",
        ),
        **dict.fromkeys(
            ("compare", "infimum", "write-lp"), "it is about the prophet who takes the top l"
        ),
    }

    def applied_to(self, terms: Terms, fields: Fields) -> Terms:
        quantile = fields["l"] / terms.prophet_items
        draw = partial(_items_taken, terms.prophet_items, quantile)
        return terms._replace(prophet_quantile=quantile, draw_prophet=draw)

    def names(self) -> Names:
        return Names({"ex_ante": True}, "ex-ante", "ex-ante prophet", (True,), ("ex-ante",))
