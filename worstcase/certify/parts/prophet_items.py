"""A prophet with her own number of items."""

import re
from typing import Any

from worstcase.certify.parts.base import Part
from worstcase.display import prophet_items_text

_MULTIPLE_OF_N = re.compile(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?n")


class ProphetItems(Part):
    keys, name, version = ("m",), "m", 3
    goes_with = ("weights", "range", "regret")

    def conditions(self, sizes: Any) -> dict[str, object]:
        m = sizes.m
        if sizes.n != "inf":
            whole = isinstance(m, int) and sizes.l <= m < 10**19
            return {"at finite n, m must be a whole number from l to 1e19": whole}
        if not (isinstance(m, str) and _MULTIPLE_OF_N.fullmatch(m)):
            return {'in the limit, m must be a multiple of n, such as "0.5n"': False}
        return {"m / n must lie between 1e-19 and 1e19": 1e-19 <= sizes.prophet_items <= 1e19}

    def text(self, sizes: Any) -> str:
        return f"m={prophet_items_text(sizes.m)}"
