"""The worst case against a prophet who takes one top quantile. It needs no search.

Accepting that same quantile gives the same ratio on every rarer layer, and no less on a commoner
one. On that layer itself, no gambler does better. So those are the two witnesses.
"""

from dataclasses import replace

import numpy as np

from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import MAX_SLOT_ARRIVALS, RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import MAX_STATES, Problem
from worstcase.model.programme import forced
from worstcase.optimise.bracket import Bracket
from worstcase.optimise.solution import Solution


def ex_ante_bracket(problem: Problem, gap: float) -> Solution:
    bracket, quantile = Bracket(problem, gap), problem.terms.prophet_quantile
    values, exceed = np.array([0.0, 1.0]), np.array([quantile, 0.0])
    if problem.is_limit:
        # At the highest rate that a slot allows, she already makes all her picks, to every digit.
        rates = np.full((1, problem.k), min(quantile, MAX_SLOT_ARRIVALS))
        bracket.offer_policy(RatePolicy(np.array([0.0, 1.0]), rates))
        layer = Intensity(values, exceed, steps=256)
        while not bracket.closed and layer.steps * problem.k <= MAX_STATES:
            bracket.offer_adversary(layer)  # its value is bounded to within O(1/steps²)
            layer = replace(layer, steps=2 * layer.steps)
    else:
        bracket.offer_policy(Policy(np.where(forced(problem), 1.0, quantile)))
        bracket.offer_adversary(Distribution(values, exceed))
    return bracket.solution("equilibrium", 0, "rounding")
