"""Values in a range, for a ratio or a regret."""

import math
from typing import Any

from worstcase.certify.parts.base import Part
from worstcase.display import range_text


class ValueRange(Part):
    keys, name, version = ("range", "regret"), "a range or regret", 2

    def conditions(self, sizes: Any) -> dict[str, object]:
        if sizes.range is None:
            return {"a regret needs a range": False}
        return {"the range needs 0 ≤ LOW < HIGH": 0 <= sizes.range[0] < sizes.range[1] < math.inf}

    def text(self, sizes: Any) -> str:
        return f"values in {range_text(sizes.range)}"

    def digested(self, sizes: Any) -> list[object]:
        return [*sizes.range, sizes.regret]
