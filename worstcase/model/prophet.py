"""What the prophet takes: the demand G and the prophet's value on a distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from worstcase.errors import InputError
from worstcase.model.beta import Law, law_at, quantile_law
from worstcase.model.distribution import HasDistribution, Intensity, Layers, layers_of
from worstcase.model.jit import Floats, frozen, kernel, rises
from worstcase.model.problem import Problem


@kernel
def _demands(law: Law, quantiles: Floats) -> Floats:
    demands = np.empty(len(quantiles))
    for a, u in enumerate(quantiles):
        at = law_at(law, u)
        demands[a] = law.items * (at.moment_below + u * at.above)
    return demands


def demand(problem: Problem, quantiles: ArrayLike) -> Floats:
    """How many items of the top-u quantile the prophet takes, on average: G(u).

    Args:
        problem: gives n and the prophet. Rank s counts for p_s / p_1 of an item.
        quantiles: the values of u. In the limit they are rates.

    Returns:
        G at each of them, in the same shape.

    Raises:
        InputError: if a quantile lies outside [0, 1], or a rate is negative or infinite.

    Examples:
        >>> demand(Problem(k=1, n=2), [0.5, 1]).tolist()
        [0.75, 1.0]
    """
    u = np.asarray(quantiles, dtype=float)
    if not ((u >= 0) & (u < math.inf if problem.is_limit else u <= 1)).all():
        raise InputError("quantiles must lie in [0, 1], or be finite rates in the limit")
    return _demands(quantile_law(problem), frozen(u.ravel())).reshape(u.shape)


def prophet_value(problem: Problem, distribution: Layers | HasDistribution) -> float:
    """What the prophet gets per pick, on average, from one distribution.

    Args:
        problem: gives n and the prophet.
        distribution: a `Distribution` or the result of `export`; in the limit, an `Intensity`.

    Returns:
        The expected weighted mean of the top l values.

    Raises:
        InputError: if the kind of distribution does not fit n.

    Examples:
        >>> from worstcase import Distribution
        >>> prophet_value(Problem(k=1, n=2), Distribution.from_atoms([0, 1]))
        0.75
    """
    distribution = layers_of(distribution)
    if problem.is_limit != isinstance(distribution, Intensity):
        raise InputError("the limit n = inf takes an Intensity, and a finite n a Distribution")
    values = distribution.values
    layers = rises(values) * _demands(quantile_law(problem), distribution.exceed)[:-1]
    tail = distribution.tail * problem.prophet_items
    # Every item reaches the lowest value, but with a random horizon there may be fewer than ℓ.
    filled = demand(problem, 1.0) / problem.prophet_picks if problem.terms.arrivals else 1.0
    return float(filled * values[0] + (tail + layers.sum()) / problem.prophet_picks)
