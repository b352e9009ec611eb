"""The checker's own reading of each part. It shares only the JSON with the model's."""

from collections.abc import Iterator
from typing import Any

from worstcase.certify.parts.base import Part
from worstcase.certify.parts.ex_ante import ExAnte
from worstcase.certify.parts.horizon import RandomHorizon
from worstcase.certify.parts.prophet_items import ProphetItems
from worstcase.certify.parts.value_range import ValueRange

PARTS: tuple[Part, ...] = (ValueRange(), ProphetItems(), RandomHorizon(), ExAnte())


def _stated_keys(sizes: Any, part: Part) -> list[str]:
    values = ((key, getattr(sizes, key)) for key in part.keys)
    return [key for key, value in values if value is not None and value is not False]


def parts_of(sizes: Any) -> list[Part]:
    return [part for part in PARTS if _stated_keys(sizes, part)]


def conditions_on(sizes: Any) -> Iterator[tuple[str, object]]:
    """Each complaint about the parts, with the condition that must hold to avoid it."""
    others = ["weights"] if sizes.weights else []
    for part in parts_of(sizes):
        yield from ((f"{part.name} goes with no {key}", key in part.goes_with) for key in others)
        yield from part.conditions(sizes).items()
        others += _stated_keys(sizes, part)
