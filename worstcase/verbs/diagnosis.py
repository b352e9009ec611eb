"""What goes wrong for a policy on a layer, in numbers and in words."""

from typing import NamedTuple

import numpy as np

from worstcase.display import number_text
from worstcase.model.layers import layer_distribution, layers_as_bad_as, states_of
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem

_NOTHING = 1e-12  # a share or a number of picks that is only rounding


class Account(NamedTuple):
    """What becomes of the high values of a layer, as shares, and of the picks, on average."""

    high_taken: float
    high_passed_over: float
    high_too_late: float
    picks_on_high: float
    picks_on_low: float
    picks_unused: float


def account_of(problem: Problem, policy: Policy | RatePolicy, layer: float) -> Account:
    if not (layer or problem.has_tail):  # the values are all the same, so count them as high
        layer = np.inf if problem.is_limit else 1.0
    quantiles, visits, _ = states_of(problem, policy)
    accepted = np.minimum(quantiles, layer)
    odds = accepted / layer if layer else quantiles > 0
    taken, in_time = (float(x.sum()) / problem.gambler_items for x in (visits * odds, visits))
    on_high, made = (float((visits * q).sum()) for q in (accepted, quantiles))
    parts = taken, in_time - taken, 1 - in_time, on_high, made - on_high, problem.k - made
    return Account(*(part if part > _NOTHING else 0.0 for part in parts))


def _cause_on(problem: Problem, policy: Policy | RatePolicy, layer: float) -> str:
    account, worst = account_of(problem, policy, layer), layer_distribution(problem, layer)
    passes_common_values = account.high_passed_over and not worst.tail
    if passes_common_values and account.picks_unused > account.picks_on_low:
        return "it is too choosy, and ends with picks unused"
    high = "a rare large value" if worst.tail else "the high values"
    if min(1 - account.high_taken, problem.k - account.picks_on_high) < _NOTHING:
        cause = "it takes as many high values as any policy could"
    elif account.high_too_late >= account.high_passed_over:
        cause = f"it spends its picks on low values, and stops too early for {high}"
    else:
        cause = f"it passes over {high} while it still has picks"
    if account.picks_unused and worst.values[0] and not problem.is_limit:
        return f"{cause}; it also ends with picks unused, which collect nothing"
    return cause


def causes_of(
    problem: Problem, policy: Policy | RatePolicy, worst: float, guarantee: float
) -> dict[str, float]:
    """Each cause with a layer that shows it: on the worst, and the rarest and commonest as bad."""
    tied = layers_as_bad_as(problem, policy, guarantee).tolist()
    causes: dict[str, float] = {}
    for layer in dict.fromkeys([worst, *tied[:1], *tied[-1:]]):
        causes.setdefault(_cause_on(problem, policy, layer), layer)
    return causes


def layer_text(problem: Problem, layer: float) -> str:
    worst = layer_distribution(problem, layer)
    low, high = number_text(worst.values[0]), number_text(worst.values[-1])
    if worst.tail:
        return "each value is 0, but for a high one that is ever rarer and ever larger"
    if low == high:
        return f"every value is {high}"
    if problem.is_limit:
        return f"the value {high} comes {layer:.6g} times on average; all others are {low}"
    return f"each value is {high} with probability {layer:.6g}, and otherwise {low}"
