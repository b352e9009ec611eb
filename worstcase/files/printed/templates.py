"""What the proposition and the script share: a statement, and the way to fill a template."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any, NamedTuple

from worstcase.model.definition import definition_of
from worstcase.model.printed import SmallDistribution, SmallPolicy
from worstcase.model.problem import Problem


class Statement(NamedTuple):
    """Each witness with the bound that it gives, as printed. Either may be missing."""

    problem: Problem
    table: SmallDistribution | None
    table_bound: str | None
    windows: SmallPolicy | None
    windows_bound: str | None
    proved: bool


def filled(template: str, statement: Statement, **helpers: Callable[..., Any]) -> str:
    """Braces and hashes belong to LaTeX and Python, so templates use «value» and «% tag %»."""
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        variable_start_string="«",
        variable_end_string="»",
        block_start_string="«%",
        block_end_string="%»",
        comment_start_string="«#",
        comment_end_string="#»",
        trim_blocks=True,
        undefined=StrictUndefined,
        keep_trailing_newline=True,
    )
    source = files(__package__).joinpath(template).read_text("utf-8")
    given = statement._asdict() | definition_of(statement.problem)._asdict() | helpers
    return environment.from_string(source).render(given)
