"""A problem spelt out, for text that has to state it to a reader who does not have this package."""

from typing import NamedTuple

from worstcase.errors import InputError
from worstcase.model.problem import Problem

_KNOWN = {"k", "l", "n", "weights", "range", "regret", "m", "horizon"}


class Terms(NamedTuple):
    """Everything that the definitions of the two sides' values depend on."""

    k: int
    l: int
    n: int | None  # None in the limit
    prophet_items: float | None  # None if she sees the gambler's; in the limit, a multiple of n
    weights: tuple[float, ...] | None
    ends: tuple[float, float] | None  # of the values
    is_difference: bool  # whether the bounds are on the prophet's mean minus the gambler's
    counts: dict[int, float] | None  # the probability of each number of items, if that is random


def terms_of(problem: Problem) -> Terms:
    """A part that is not known here is refused, so that no text states another problem."""
    if unknown := [name for name, part in problem.as_json().items() if part and name not in _KNOWN]:
        raise InputError(f"--latex and --script cannot state a problem with {', '.join(unknown)}")
    law = problem.horizon.probabilities if problem.horizon else ()
    return Terms(
        problem.k,
        problem.l,
        None if problem.is_limit else problem.items,
        problem.prophet_items if problem.m else None,
        problem.weights,
        problem.range,
        problem.regret,
        {count: chance for count, chance in enumerate(law, start=1) if chance} or None,
    )
