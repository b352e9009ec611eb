"""The ways in which a problem can depart from the paper's. Other code loops over them."""

import math
from collections.abc import Collection
from typing import Any

from worstcase.model.arguments import item_count
from worstcase.model.parts.base import Fields, Part
from worstcase.model.parts.ex_ante import ExAnte
from worstcase.model.parts.horizon import RandomHorizon
from worstcase.model.parts.prophet_items import ProphetItems
from worstcase.model.parts.value_range import Regret, ValueRange

# A problem with several is of the first one's kind.
PARTS: tuple[type[Part], ...] = (ValueRange, Regret, ProphetItems, RandomHorizon, ExAnte)


def states_n(fields: Collection[str]) -> bool:
    """Whether these fields settle the number of items."""
    return "n" in fields or any(p.keyword in fields and "n" in p.defaults for p in PARTS)


def files_of(fields: Fields) -> dict[str, str]:
    """A value that was read from a file names it as its `file`. No command writes over that."""
    return {name: value.file for name, value in fields.items() if getattr(value, "file", None)}


def settle_parts(state: dict[str, Any]) -> dict[str, str]:
    """Replace n and each part, as the user gave them, by their checked values.

    `state` holds only what was given. It returns the files that were read.
    """
    given = [part for part in PARTS if part.keyword in state]
    for part in given:
        state[part.keyword] = part.read(state[part.keyword])
        for name, default in part.defaults.items():
            if state[part.keyword] is not None and name not in state:
                state[name] = default(state)
    state["n"], files = item_count(state.get("n")), files_of(state) if given else {}
    others = ["weights"] * ("weights" in state) + ["limit"] * (state["n"] == math.inf)
    for part in given:
        if state[part.keyword] is not None:
            part.check_company(others)
            state[part.keyword] = part.checked(state[part.keyword], state)
            others = [part.keyword] * bool(state[part.keyword]) + others
    return files
