"""The flags that state a problem. Sizes stay text here, so that 1e4 and inf reach the model."""

from collections.abc import Collection, Iterator
from typing import Any

from worstcase.cli.options import READING_VALUES
from worstcase.errors import InputError
from worstcase.model.parts import PARTS, Part
from worstcase.model.parts.base import Flag

_SIZES = (
    Flag(str, "-k", "K", "The gambler's picks."),
    Flag(str, "-l", "L", "The prophet's picks: k, or the number of weights, by default."),
    Flag(str, "-n", "N", "The number of items, such as 100 or 1e4; inf for the limit."),
    Flag(str, "--weights", "P1,P2,...", "The prophet's weights by rank: falling, sum 1."),
)


def problem_flags(
    command: str, required: Collection[str] = "k", lists: bool = False, **helps: str | None
) -> Iterator[Flag]:
    """`helps` replaces a flag's help by its name, and None leaves that flag out.

    A flag that never applies to the command is hidden, so that it can be refused with the reason.
    With `lists`, each flag that takes a value may be repeated.
    """
    parts = (part.flag._replace(hidden=command not in part.commands) for part in PARTS)
    for part in PARTS:
        if lists and part.flag.kind is str:
            helps[part.keyword] = part.list_help or f"{part.flag.help} May be repeated."
    for flag in (*_SIZES, *parts):
        if help := helps.get(flag.name, flag.help):
            kind = list[str] if lists and flag.kind is str else flag.kind
            yield flag._replace(kind=kind, help=help, required=flag.name in required)
    for part in PARTS:
        if command in part.commands:
            yield from _reading_flags(part).values()


def _reading_flags(part: type[Part]) -> dict[str, Flag]:
    """For a part that reads a table: its own flags for columns, and a twin of every other."""
    twins = {
        flag.name: flag._replace(
            spellings=flag.spellings.replace("--", f"{part.flag.spellings}-"),
            help=f"As {flag.spellings.partition('/')[0]} in evaluate, for that file.",
        )
        for flag in READING_VALUES
        if part.column_flags and not flag.name.endswith("column")
    }
    return {**part.column_flags, **twins}


def with_parts_read(command: str, given: dict[str, Any]) -> dict[str, Any]:
    """Refuse the parts that the command does not take, and read the others as their flags say."""
    for part in PARTS:
        value, flags = given.get(part.keyword), _reading_flags(part)
        if value is not None and command not in part.commands and part.departs(value):
            raise part.refusal(command)
        if options := {key: given.pop(f.name) for key, f in flags.items() if f.name in given}:
            if value is None:
                used = flags[next(iter(options))].spellings
                raise InputError(f"{used} needs a file in {part.flag.spellings}")
            several = isinstance(value, list)
            read = [part.read(one, **options) for one in (value if several else [value])]
            given[part.keyword] = read if several else read[0]
    return given
