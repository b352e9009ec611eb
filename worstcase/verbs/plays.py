"""The policies that `evaluate` and `simulate` set side by side, each as a table of quantiles."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from worstcase.compare.quantile import quantile_algorithm
from worstcase.compare.static import best_static_threshold
from worstcase.errors import GapWarning, InputError
from worstcase.model.continuous import Discretised
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats
from worstcase.model.policy import Policy, policy_value
from worstcase.model.problem import Problem
from worstcase.model.programme import optimal_thresholds, reachable
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress
from worstcase.verbs.solve import search

POLICIES = {
    "optimal": "optimal policy",
    "worst-case": "worst-case-optimal policy",
    "quantile": "paper's quantile algorithm",
    "static": "best static threshold",
}
THRESHOLD_COLUMNS = (
    "policy",
    "item",
    "picks_left",
    "threshold",
    "tie_break",
    "quantile",
    "quantile_low",
    "quantile_high",
)


@dataclass(frozen=True, eq=False)
class Play:
    """A state accepts the top-q quantile, with q drawn from the prophet's law in [low, high].

    Only the paper's algorithm draws; for the others, `low` and `high` are `mean`.
    """

    name: str
    mean: Floats
    low: Floats
    high: Floats
    value: Callable[[Distribution], float]  # the exact mean per pick of these same quantiles
    thresholds: Floats | None = None  # where the policy is defined by values
    solution: Solution | None = None

    def in_values(self, law: Discretised) -> tuple[Floats, Floats]:
        """Each state's threshold, and the probability of accepting an item that equals it."""
        if self.thresholds is not None:
            return self.thresholds, np.ones_like(self.thresholds)
        if law.value_at is not None:
            return law.value_at(self.mean), np.ones_like(self.mean)
        return law.fine.threshold(self.mean)

    def threshold_rows(self, problem: Problem, law: Discretised) -> Iterator[tuple[object, ...]]:
        tables = (*self.in_values(law), self.mean, self.low, self.high)
        for item, possible in enumerate(reachable(problem)):
            entries = zip(*(table[item].tolist() for table in tables), strict=True)
            for j, numbers in enumerate(entries):
                if possible[j]:
                    yield (self.name, item + 1, j + 1, *numbers)


def play_of(name: str, problem: Problem, distribution: Distribution, progress: Progress) -> Play:
    thresholds = solution = None
    if name == "optimal":
        thresholds = optimal_thresholds(problem, distribution)
        policy = Policy(distribution.exceed_at(thresholds, inclusive=True))
    elif name == "worst-case":
        solution = search(problem, None, "equilibrium", progress)
        if solution.interrupted:
            raise KeyboardInterrupt
        if not solution.converged:
            warnings.warn(f"for the worst case, {solution.shortfall}", GapWarning, stacklevel=3)
        assert isinstance(solution.policy, Policy)
        policy = solution.policy
    elif name == "static":
        policy = best_static_threshold(problem, distribution).policy
    elif name == "quantile":
        sizes = problem.k, problem.l, problem.n
        algorithm = quantile_algorithm(*sizes, weights=problem.weights, progress=progress)
        edges = algorithm.partitions[::-1].T
        return Play(name, algorithm.mean_policy.accept, edges[:-1], edges[1:], algorithm.value)
    else:
        raise InputError(
            f"the policy must be one of {', '.join(POLICIES)} or prophet, not {name!r}"
        )
    accept, value = policy.accept, partial(policy_value, problem, policy)
    return Play(name, accept, accept, accept, value, thresholds, solution)
