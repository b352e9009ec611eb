"""The ways in which a problem can depart from the paper's. Other code loops over them."""

from collections.abc import Collection

from worstcase.model.parts.base import Part
from worstcase.model.parts.ex_ante import ExAnte
from worstcase.model.parts.horizon import RandomHorizon
from worstcase.model.parts.prophet_items import ProphetItems
from worstcase.model.parts.value_range import Regret, ValueRange

# A problem with several is of the first one's kind.
PARTS: tuple[type[Part], ...] = (ValueRange, Regret, ProphetItems, RandomHorizon, ExAnte)


def states_n(fields: Collection[str]) -> bool:
    """Whether these fields settle the number of items."""
    return "n" in fields or any(p.keyword in fields and "n" in p.defaults for p in PARTS)
