"""What the prophet takes: the demand G and the prophet's value on a distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from worstcase.errors import InputError
from worstcase.model.beta import Law, law_at, quantile_law
from worstcase.model.distribution import Intensity, Layers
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
    if not ((u >= 0) & (u < math.inf if problem.is_limit else u <= 1)).all():
        raise InputError("quantiles must lie in [0, 1], or be finite rates in the limit")
    return _demands(quantile_law(problem), frozen(u.ravel())).reshape(u.shape)


def check_kind(problem: Problem, distribution: Layers) -> None:
    if problem.is_limit != isinstance(distribution, Intensity):
        raise InputError("the limit n = inf takes an Intensity, and a finite n a Distribution")


def prophet_value(problem: Problem, distribution: Layers) -> float:
    """The prophet's expected mean per pick."""
    check_kind(problem, distribution)
    values = distribution.values
    layers = np.diff(values) * _demands(quantile_law(problem), distribution.exceed)[:-1]
    tail = distribution.tail * (1 if problem.is_limit else problem.n)
    return float(values[0] + (tail + layers.sum()) / problem.prophet_picks)
