"""Quantile policies: the gambler's witness, and what each guarantees on every distribution."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from worstcase.errors import InputError
from worstcase.model.distribution import Distribution, HasDistribution, Witness, distribution_of
from worstcase.model.jit import Floats, add, frozen, kernel
from worstcase.model.objective import worst_layer
from worstcase.model.problem import Problem

NEGLIGIBLE = 1e-290  # smaller probabilities are dropped: subnormal arithmetic is very slow


def table_of_numbers(given: Any) -> Floats:
    if callable(given):
        raise InputError(
            "a function does not say how many items and picks there are: call "
            "audit(function, k=…, n=…), whose result holds the table as .policy"
        )
    try:
        return frozen(given)
    except (TypeError, ValueError):
        raise InputError("a policy is a table of numbers, with rows of equal length") from None


@dataclass(frozen=True, eq=False, repr=False)
class Policy(Witness):
    """An online rule in terms of quantiles, which therefore applies to any distribution.

    Args:
        accept: with j picks left, item t + 1 is taken if it is in the top `accept[t, j − 1]`
            quantile.

    Raises:
        InputError: if `accept` is not a table of probabilities.

    Examples:
        >>> Policy([[0.25], [1]]).visits().tolist()
        [[1.0], [0.75]]
    """

    accept: Floats

    def __post_init__(self) -> None:
        accept = table_of_numbers(self.accept)
        if accept.ndim != 2 or not accept.size:
            raise InputError("accept must have one row per item and one column per pick")
        if not (accept.min() >= 0 and accept.max() <= 1):
            raise InputError("accept must hold probabilities between 0 and 1")
        object.__setattr__(self, "accept", accept)

    def visits(self) -> Floats:
        """The probability of each state, if all n items come."""
        return forward_pass(self.accept)

    def __repr__(self) -> str:
        return f"Policy({self.accept.shape[0]:,} items, {self.accept.shape[1]} picks)"


@kernel
def forward_pass(accept: Floats) -> Floats:
    items, picks = accept.shape
    visits = np.empty((items, picks))
    chance, lost = np.zeros(picks), np.zeros(picks)
    chance[-1] = 1.0
    for t in range(items):
        arriving = 0.0
        for j in range(picks - 1, -1, -1):
            here, q = chance[j], accept[t, j]
            visits[t, j] = here
            if q < 0.25:
                chance[j], lost[j] = add(here, lost[j], arriving - here * q)
            else:  # a subtraction would cancel the digits of what stays
                chance[j], lost[j] = here * (1 - q) + arriving, 0.0
            if chance[j] < NEGLIGIBLE:
                chance[j] = lost[j] = 0.0
            arriving = here * q
    return visits


def visits_of(problem: Problem, policy: Policy) -> Floats:
    """The probability of each state, for a policy that fits the problem."""
    if not isinstance(policy, Policy) or policy.accept.shape != (problem.items, problem.k):
        raise InputError(f"{policy!r} does not fit {problem}: give a Policy, with n rows of k")
    visits, comes = policy.visits(), problem.terms.arrivals  # a state needs its item to come
    return visits * np.array(comes)[:, None] if comes else visits


@cache  # building it would take longer than the sum that it serves
def _with_a_pick_for_every_item(k: int) -> NDArray[np.bool_]:
    """Among the states of the last k items."""
    return np.tri(k, dtype=bool).T[::-1]


def unused_picks(problem: Problem, policy: Policy, visits: Floats) -> float:
    """The mean number left at the end: one for each item passed over with a pick for every item."""
    last = slice(-problem.k, None)
    passed_over = visits[last] * (1 - policy.accept[last])
    return float(passed_over[_with_a_pick_for_every_item(problem.k)].sum())


def guarantee(problem: Problem, policy: Policy) -> float:
    """How badly a policy can do, over all the distributions that the problem allows.

    Args:
        problem: the question, with a finite n.
        policy: a table with n rows and k columns.

    Returns:
        The policy's least ratio, which up to rounding bounds CR from below. In general, the
        worst of whatever the problem measures.

    Raises:
        InputError: if n is infinite, or the policy has another shape.

    Examples:
        >>> round(guarantee(Problem(k=1, n=2), Policy([[0.5], [1]])), 6)
        0.75
    """
    visits = visits_of(problem, policy)
    return worst_layer(problem, policy.accept, visits, unused_picks(problem, policy, visits))[0]


def policy_value(
    problem: Problem, policy: Policy, distribution: Distribution | HasDistribution
) -> float:
    """What a policy gets per pick, on average, from one distribution.

    Args:
        problem: the sizes, with a finite n.
        policy: a table with n rows and k columns.
        distribution: a `Distribution`, or the result of `export`.

    Returns:
        The expected total of the values kept, divided by k.

    Raises:
        InputError: if n is infinite, or the policy has another shape.

    Examples:
        >>> policy_value(Problem(k=1, n=2), Policy([[0.5], [1]]), Distribution.from_atoms([0, 1]))
        0.75
    """
    visits = visits_of(problem, policy)
    rewards = distribution_of(distribution).reward(policy.accept)
    return float((visits * rewards).sum() / problem.k)
