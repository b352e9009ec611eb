"""Fill the templates that spell a small witness out, for a reader who lacks this package."""

from collections.abc import Iterable
from decimal import Decimal
from importlib.resources import files
from typing import Any

from worstcase.display import number_text
from worstcase.model.parts.base import SPELT_OUT
from worstcase.model.printed import decimal_text


def filled(template: str, small: Any, **helpers: object) -> str:
    """The template gets the fields of a `Simplification`, of its problem, and of its terms.

    Braces and hashes belong to LaTeX and Python, so templates use «value» and «% tag %».
    """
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
    problem, terms, printed = small.problem, small.problem.terms, small.decimals()
    problem.require(SPELT_OUT)  # or the text would state another problem
    given = vars(small) | vars(problem) | terms._asdict() | helpers
    given["table_bound"] = printed[problem.adversary_side]
    given["windows_bound"] = printed[problem.policy_side]
    given["n"] = None if problem.is_limit else problem.items
    if terms.prophet_items == terms.gambler_items:
        given["prophet_items"] = None
    given["counts"] = {count: chance for count, chance in enumerate(terms.counts, 1) if chance}
    source = files(__package__).joinpath(template).read_text("utf-8")
    return environment.from_string(source).render(given)


def _words(numbers: Iterable[Decimal | float]) -> str:
    return " ".join(decimal_text(x) if isinstance(x, Decimal) else number_text(x) for x in numbers)


def script(small: Any) -> str:
    """For a finite n, a check that needs only Python's standard library."""
    return filled("check.py.jinja", small, words=_words)
