"""A result says "proved" only of what the checker saw, even after `dataclasses.replace`."""

from dataclasses import replace
from typing import Any, ClassVar

CHANGED = "it was changed after the checker saw it"


class Provable:
    """Base of the results that are `certified` once the checker has passed the fields `_CLAIM`.

    Their field `_passed` holds what it passed. `replace` carries that along, so a changed claim no
    longer matches it.
    """

    _CLAIM: ClassVar[str]

    def __post_init__(self: Any) -> None:
        if self._passed != _values(self, self._CLAIM):
            vars(self).update(certified=False, _passed=None)

    def _proved(self: Any, **changes: object) -> Any:
        return replace(self, certified=True, _passed=_values(self, self._CLAIM), **changes)

    @property
    def proved(self: Any) -> bool:
        """Another name for `certified`."""
        return self.certified


def has_changed(result: Any, names: str) -> bool:
    """For a result that is made from the checker's answer: do these fields differ from then?

    The first call records them in the field `_made_as`.
    """
    if result._made_as is None:
        vars(result)["_made_as"] = _values(result, names)
    return result._made_as != _values(result, names)


def _values(result: Any, names: str) -> tuple[object, ...]:
    return tuple(getattr(result, name) for name in names.split())
