"""What the prophet takes: the demand G and the prophet's value on a distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from worstcase.model.beta import Law, law_at, quantile_law
from worstcase.model.distribution import Layers
from worstcase.model.jit import Floats, frozen, kernel
from worstcase.model.problem import Problem


@kernel
def _demands(law: Law, quantiles: Floats) -> Floats:
    items = 1.0 if law.n == math.inf else law.n
    demands = np.empty(len(quantiles))
    for a, u in enumerate(quantiles):
        _, above, moment_below, _, _, _ = law_at(law, u)
        demands[a] = items * (moment_below + u * above)
    return demands


def demand(problem: Problem, quantiles: ArrayLike) -> Floats:
    """G(u) = n·E min(Q, u): how many items of the top-u quantile the prophet takes.

    Rank s counts for p_s / p_1. In the limit, u is a rate.
    """
    u = np.asarray(quantiles, dtype=float)
    return _demands(quantile_law(problem), frozen(u.ravel())).reshape(u.shape)


def prophet_value(problem: Problem, distribution: Layers) -> float:
    """The prophet's expected mean per pick."""
    values = distribution.values
    layers = np.diff(values) * _demands(quantile_law(problem), distribution.exceed)[:-1]
    tail = distribution.tail * (1 if problem.is_limit else problem.n)
    return float(values[0] + (tail + layers.sum()) / problem.prophet_picks)
