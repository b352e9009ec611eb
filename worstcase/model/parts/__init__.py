"""The ways in which a problem can depart from the paper's. Other code loops over them."""

import math
from collections.abc import Collection
from typing import Any

from worstcase.errors import InputError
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
    return {p.keyword: file for p in PARTS if (file := p.file_of(fields[p.keyword]))}


def settle_parts(state: dict[str, Any]) -> dict[str, str]:
    """Replace n and each part, as the user gave them, by their checked values.

    It returns the files that were read.
    """
    for part in PARTS:
        if state[part.keyword] is not None:
            state[part.keyword] = part.read(state[part.keyword])
        for name, default in part.defaults.items():
            if state[part.keyword] is not None and state[name] is None:
                state[name] = default(state)
    state["n"], files = item_count(state["n"]), files_of(state)
    before = ["weights"] * bool(state["weights"]) + ["limit"] * (state["n"] == math.inf)
    for part in PARTS:
        if state[part.keyword] is not None:
            _refuse_company(part, before)
            state[part.keyword] = part.checked(state[part.keyword], state)
            before = [part.keyword] * bool(part.of(state)) + before
    return files


def _refuse_company(part: type[Part], others: list[str]) -> None:
    for other in others:
        if other not in part.goes_with:
            flag = part.flag.spellings.split()[0]
            raise InputError(f"{flag} does not go with {part.reasons.get(other, other)}")
