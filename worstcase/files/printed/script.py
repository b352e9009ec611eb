"""A check of a small witness that needs only Python's standard library."""

from collections.abc import Iterable
from decimal import Decimal

from worstcase.display import number_text
from worstcase.files.printed.templates import Statement, filled
from worstcase.model.printed import decimal_text


def _words(numbers: Iterable[Decimal | float]) -> str:
    return " ".join(decimal_text(x) if isinstance(x, Decimal) else number_text(x) for x in numbers)


def script(statement: Statement) -> str:
    """For a finite n."""
    return filled("check.py.jinja", statement, words=_words)
