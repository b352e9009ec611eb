"""Bounded values: how a distribution is placed in a range, and how witnesses are scored there."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from worstcase.model.distribution import (
    Distribution,
    HasDistribution,
    Intensity,
    Layers,
    distinct_atoms,
    distribution_of,
    layers_of,
)
from worstcase.model.poisson import limit_gambler_value
from worstcase.model.problem import Problem
from worstcase.model.programme import gambler_value
from worstcase.model.prophet import prophet_value

AnyLayers = TypeVar("AnyLayers", bound=Layers)


def placed_in_range(problem: Problem, layers: AnyLayers, rare: float = 0.0) -> AnyLayers:
    """Where the problem has a range, stretch layers so that 0 becomes LOW and the top value HIGH.

    A tail becomes a top atom of probability `rare`, taken from the largest values.
    """
    if problem.terms.ends is None:
        return layers
    values, exceed = layers.values, layers.exceed
    if layers.tail and rare:
        values = np.append(values, values[-1] + layers.tail / rare)
        exceed = np.append(np.maximum(exceed, rare), 0.0)
    low, high = problem.terms.ends
    if not 0 < values[-1] < np.inf:
        return replace(layers, values=np.array([high]), exceed=np.zeros(1), tail=0.0)
    stretched = np.minimum(low + (high - low) * (values / values[-1]), high)
    stretched[-1] = high
    values, exceed = distinct_atoms(stretched, exceed)
    return replace(layers, values=values, exceed=exceed, tail=0.0)


def with_top_atom(distribution: Distribution, rare: float) -> Distribution:
    """Merge the tail and the top-`rare` quantile into one atom at their mean, scaled to 1.

    That replaces R on [0, rare] by its chord, and raises the ratio by O(n·rare).
    """
    kept = int(np.count_nonzero(distribution.exceed > rare)) + 1
    values = distribution.values[:kept]
    top = max(float(distribution.reward(rare)) / rare, values[-1])
    exceed = np.append(distribution.exceed[: kept - 1], [rare, 0.0])
    return Distribution(*distinct_atoms(np.append(values, top) / top, exceed))


def best_value(problem: Problem, layers: Layers) -> float:
    """The best gambler's mean per pick, at a finite n or in the limit."""
    if isinstance(layers, Intensity):
        return limit_gambler_value(problem, layers)
    return gambler_value(problem, distribution_of(layers))


def regret_on(problem: Problem, distribution: Layers | HasDistribution) -> float:
    """The prophet's mean per pick minus the best gambler's, on one distribution.

    Args:
        problem: the sizes.
        distribution: a `Distribution` or the result of `export`; in the limit, an `Intensity`.

    Returns:
        The regret, in the units of the values; in the limit, less O(1/steps²). Up to rounding, it
        bounds from below the largest regret on any range that holds the distribution.

    Raises:
        InputError: if the kind of distribution does not fit n.

    Examples:
        >>> from worstcase import Distribution
        >>> regret_on(Problem(k=1, n=2), Distribution.from_atoms([0, 1, 1, 2]))
        0.125
    """
    layers = layers_of(distribution)
    if layers.values[0] == layers.values[-1] and not layers.tail:
        return 0.0
    # Both sides collect the lowest value, which would only cost digits.
    layers = replace(layers, values=layers.values - layers.values[0])
    return prophet_value(problem, layers) - best_value(problem, layers)


def adversary_score(problem: Problem, adversary: Layers, allowance: float) -> float:
    """The best gambler's score on a distribution, raised by a relative allowance for rounding."""
    if problem.terms.difference:
        spread = adversary.values[-1] - adversary.values[0]
        return problem.score(float(regret_on(problem, adversary) - allowance * spread))
    return best_value(problem, adversary) / prophet_value(problem, adversary) * (1 + allowance)


def policy_score(problem: Problem, guarantee: float, allowance: float) -> float:
    """A policy's guarantee as a score, lowered by the same allowance."""
    return problem.score(guarantee) - allowance * (1.0 if problem.terms.difference else guarantee)
