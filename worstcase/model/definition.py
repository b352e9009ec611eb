"""A problem spelt out, for text that has to define it for a reader who lacks this package."""

from typing import NamedTuple

from worstcase.errors import InputError
from worstcase.model.problem import Problem

_KNOWN = {"k", "l", "n", "weights", "range", "regret", "m", "horizon", "ex_ante"}


class Definition(NamedTuple):
    """Everything that the two sides' values depend on, in the numbers that the user gave."""

    k: int
    l: int
    n: int | None  # None in the limit
    prophet_items: float | None  # None if she sees the gambler's; in the limit, a multiple of n
    weights: tuple[float, ...] | None
    ends: tuple[float, float] | None  # of the values
    is_difference: bool  # whether the bounds are on the prophet's mean minus the gambler's
    counts: dict[int, float] | None  # the probability of each number of items, if that is random
    is_fluid: bool  # whether the prophet takes one top quantile, in place of her best l


def definition_of(problem: Problem) -> Definition:
    """A part that is not known here is refused, so that no text states another problem."""
    if unknown := [name for name, part in problem.as_json().items() if part and name not in _KNOWN]:
        raise InputError(f"--latex and --script cannot state a problem with {', '.join(unknown)}")
    terms, law = problem.terms, problem.horizon.probabilities if problem.horizon else ()
    return Definition(
        problem.k,
        problem.l,
        None if problem.is_limit else problem.items,
        None if terms.prophet_items == terms.gambler_items else terms.prophet_items,
        problem.weights,
        terms.ends,
        terms.difference,
        {count: chance for count, chance in enumerate(law, start=1) if chance} or None,
        bool(terms.prophet_quantile),
    )
