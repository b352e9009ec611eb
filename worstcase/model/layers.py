"""What a policy gets on each layer, at a finite n or in the limit.

The layer u is the distribution that is 1 on the top-u quantile and 0 elsewhere; on a range, HIGH
and LOW. In the limit u is a rate. Every distribution is a mixture of layers, so a policy's worst
case is one of them.
"""

from collections.abc import Callable

import numpy as np

from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.jit import Floats, sums_from_end
from worstcase.model.objective import kinks_of, worst_layer
from worstcase.model.poisson import RatePolicy, times_spent
from worstcase.model.policy import Policy, unused_picks, visits_of
from worstcase.model.problem import Problem
from worstcase.model.prophet import demand

TIE = 1e-7  # scores this close count as equal; a policy from `solve` ties to about 1e-9
_MOST_PIECES = 200


def states_of(problem: Problem, policy: Policy | RatePolicy) -> tuple[Floats, Floats, float]:
    """Each state's quantile and visits, and the picks left unused."""
    if isinstance(policy, RatePolicy):
        return policy.rates, times_spent(problem, policy), 0.0
    visits = visits_of(problem, policy)
    return policy.accept, visits, unused_picks(problem, policy, visits)


def worst_layer_of(problem: Problem, policy: Policy | RatePolicy) -> tuple[float, float]:
    """The policy's guarantee, and the layer that attains it. The layer 0 means u → 0."""
    return worst_layer(problem, *states_of(problem, policy))


def values_on_layers(
    problem: Problem, policy: Policy | RatePolicy
) -> tuple[Floats, Callable[[Floats], tuple[Floats, Floats]]]:
    """Where C bends; and as a function of layers, the policy's and the prophet's mean per pick."""
    quantiles, visits, unused = states_of(problem, policy)
    kinks, visits = kinks_of(quantiles, visits)
    intercepts, slopes = np.append(0.0, np.cumsum(kinks * visits)), sums_from_end(visits)
    low, high = problem.terms.ends or (0.0, 1.0)

    def values(u: Floats) -> tuple[Floats, Floats]:
        piece = np.searchsorted(kinks, u)
        collected = intercepts[piece] + u * slopes[piece]
        gambler = (low * (problem.k - unused) + (high - low) * collected) / problem.k
        return gambler, low + (high - low) * demand(problem, u) / problem.prophet_picks

    return kinks, values


def commonest_layer(problem: Problem, policy: Policy | RatePolicy) -> float:
    """In the limit, a rate beyond which neither side takes more, to every digit of binary64."""
    if isinstance(policy, RatePolicy):
        return max(float(policy.rates.max()), (3 * problem.l + 40) / problem.prophet_items)
    return 1.0


def layers_as_bad_as(problem: Problem, policy: Policy | RatePolicy, bound: float) -> Floats:
    """The worst layer of each linear piece of C, if it comes within `TIE` of `bound`; ascending.

    On each piece the policy's score falls and then rises, so thirds narrow it down. Of very many
    pieces, only a sample is searched.
    """
    kinks, values = values_on_layers(problem, policy)
    edges = np.unique(np.concatenate(([0.0], kinks, [commonest_layer(problem, policy)])))
    pieces = np.unique(np.linspace(0, len(edges) - 2, _MOST_PIECES).astype(np.intp))
    left, right = edges[pieces], edges[pieces + 1]

    def scores(u: Floats) -> Floats:
        return problem.score(problem.measure(*values(np.maximum(u, 1e-200))))  # type: ignore[return-value]

    ends = np.concatenate((left, right))
    for _ in range(50):
        third = (right - left) / 3
        falls = scores(left + third) > scores(right - third)
        left, right = np.where(falls, left + third, left), np.where(falls, right, right - third)
    candidates = np.stack([*np.split(ends, 2), left])
    found = scores(candidates.ravel()).reshape(candidates.shape)
    worst = np.take_along_axis(candidates, found.argmin(axis=0)[None], axis=0)[0]
    return np.unique(worst[found.min(axis=0) <= problem.score(bound) + TIE])


def layer_distribution(problem: Problem, layer: float) -> Distribution | Intensity:
    """The layer itself. The limit u → 0 is a pure tail; on a range, it is a constant."""
    kind = Intensity if problem.is_limit else Distribution
    low, high = problem.terms.ends or (0.0, 1.0)
    if layer == 0 and problem.has_tail:
        return kind(np.zeros(1), np.zeros(1), 1.0)
    if layer == 0 or (layer == 1 and not problem.is_limit):
        return kind(np.array([high]), np.zeros(1))
    return kind(np.array([low, high]), np.array([layer, 0.0]))
