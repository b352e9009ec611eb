"""The flags that state a problem. Sizes stay text here, so that 1e4 and inf reach the model."""

from collections.abc import Callable, Collection

from worstcase.cli.console import running
from worstcase.cli.flags import Command, Given, flag, with_flags
from worstcase.errors import InputError
from worstcase.model.parts import PARTS, Part
from worstcase.model.parts.base import Flag

_SIZES = {
    "k": Flag(str, "-k", "K", "The gambler's picks."),
    "l": Flag(str, "-l", "L", "The prophet's picks: k, or the number of weights, by default."),
    "n": Flag(str, "-n", "N", "The number of items, such as 100 or 1e4; inf for the limit."),
    "weights": Flag(
        str, "--weights", "P1,P2,...", "The prophet's weights by rank: falling, sum 1."
    ),
}
FINITE_N = "The number of items, such as 100 or 1e4."


def with_problem_flags(
    command: str,
    required: Collection[str] = "k",
    without: Collection[str] = (),
    lists: bool = False,
    **helps: str,
) -> Callable[[Command], Command]:
    """Put the flags in place of the parameter `problem`. `helps` replaces their help, by name.

    A flag that never applies to the command is left out of its help, and refused with the reason.
    With `lists`, each flag that takes a value may be repeated.
    """
    refused = [part.keyword for part in PARTS if command not in part.commands]
    declared = _SIZES | {part.keyword: part.flag for part in PARTS}
    flags = [
        flag(
            list[str] if lists and kind is str else kind,
            spellings,
            metavar,
            helps.get(name, help),
            name in required,
            name in refused,
        )
        for name, (kind, spellings, metavar, help) in declared.items()
        if name not in without
    ]
    taken = (part for part in PARTS if part.keyword not in refused)
    flags += [flag(*reading) for part in taken for reading in part.reading_flags.values()]

    def prepare(given: Given) -> Given:
        with running():
            for part in PARTS:
                if part.keyword in given and part.keyword in refused:
                    if part.departs(given[part.keyword]):
                        raise part.refusal(command)
                else:
                    _read_as_flags_say(part, given)
        return given

    return with_flags("problem", flags, prepare)


def _read_as_flags_say(part: type[Part], given: Given) -> None:
    """Take the part's reading flags out of `given`, and apply them to its value."""
    names = {option: flag(*reading).name for option, reading in part.reading_flags.items()}
    if options := {option: given.pop(name) for option, name in names.items() if name in given}:
        if part.keyword not in given:
            used = part.reading_flags[next(iter(options))].spellings
            raise InputError(f"{used} needs a file in {part.flag.spellings}")
        value = given[part.keyword]
        several = isinstance(value, list)
        read = [part.read(one, **options) for one in (value if several else [value])]
        given[part.keyword] = read if several else read[0]
