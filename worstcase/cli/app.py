"""The application, and how a list of flags and a function make one of its commands."""

import json
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from worstcase.cli.console import running
from worstcase.cli.problem import with_parts_read
from worstcase.model.parts.base import Flag

Outcome = tuple[Any, int]
"""What to print, and the exit status."""

# Plain help starts several times faster than Rich's.
app = Typer(
    rich_markup_mode=None,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_JSON = Flag(bool, "--json", None, "Print the result as JSON.")


def command(*flags: Flag, has_json: bool = True) -> Callable[[Callable[..., Outcome]], None]:
    """Declare a command. Its function gets `progress`, and each flag that was used, by name.

    So a flag that is left out takes the default of the library's own function.
    """

    def declare(work: Callable[..., Outcome]) -> None:
        def run(**values: Any) -> None:
            given = {name: value for name, value in values.items() if value not in (None, [])}
            as_json = given.pop("json", False)
            with running() as progress:
                result, status = work(**with_parts_read(name, given), progress=progress)
            print(json.dumps(result.as_json(), allow_nan=False) if as_json else result)
            raise Exit(status)

        name = work.__name__.replace("_", "-")
        parameters = list(map(_parameter, (*flags, _JSON) if has_json else flags))
        run.__name__, run.__doc__ = name, work.__doc__
        run.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        app.command()(run)

    return declare


def _parameter(flag: Flag) -> Parameter:
    """Typer reads a command's flags from its signature."""
    shown: Any = {"metavar": flag.metavar, "help": flag.help, "hidden": flag.hidden}
    is_option, spellings = flag.spellings.startswith("-"), flag.spellings.split()
    declared = Option(*spellings, **shown, show_default=False) if is_option else Argument(**shown)
    default = Parameter.empty if flag.required else None
    annotation = Annotated[flag.kind | None, declared]  # type: ignore[name-defined]
    return Parameter(flag.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
