"""A result says "proved" only of what the checker saw, even after `dataclasses.replace`.

Each base here keeps a copy of the fields `_CLAIM`. `replace` carries it along, so a change shows.
"""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

from worstcase.display import Restorable

CHANGED = "it was changed after the checker saw it"


@dataclass(frozen=True, eq=False, repr=False)
class Sealed:
    """Base of the results that are not proved until `_proved` is called."""

    _passed: tuple[object, ...] | None = field(default=None, kw_only=True)
    _CLAIM: ClassVar[str]
    _PROVED: ClassVar[str] = "certified"  # the field that is false until then

    def __post_init__(self) -> None:
        if self._passed is None or self._passed != _claimed(self):
            vars(self).update({self._PROVED: False, "_passed": None})

    def _proved(self, **changes: Any) -> Self:
        return replace(self, **changes, _passed=_claimed(self, **changes))

    @property
    def proved(self: Any) -> bool:
        """Another name for `certified`."""
        return self.certified


class Provable(Sealed):
    """Base of the results that hold their own witnesses, which `verify` and `save` take."""

    def as_proved(self) -> Self:
        """A copy that is marked as proved. Call it only on one that the checker has just passed."""
        unedited = {"edited": False} if hasattr(self, "edited") else {}
        return self._proved(certified=True, **unedited)


@dataclass(frozen=True, eq=False, repr=False)
class Recorded(Restorable):
    """Base of the results that are made from the checker's answer, and hold it as they are made."""

    _made_as: tuple[object, ...] | None = field(default=None, kw_only=True, compare=False)
    _CLAIM: ClassVar[str]

    def __post_init__(self) -> None:
        if self._made_as is None:
            vars(self)["_made_as"] = _claimed(self)
        elif self._made_as != _claimed(self):
            vars(self).update(self._withdrawn())

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        self.__post_init__()  # a pickle of an earlier release holds no copy

    def _withdrawn(self) -> dict[str, object]:
        """The fields of a changed result that say that it is not proved."""
        raise NotImplementedError


def _claimed(result: Any, **changes: object) -> tuple[object, ...]:
    return tuple(changes.get(name, getattr(result, name)) for name in result._CLAIM.split())
