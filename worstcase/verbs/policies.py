"""The policies that `evaluate` and `simulate` set side by side, each as a table of quantiles."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from worstcase.compare.quantile import quantile_algorithm
from worstcase.compare.static import best_static_threshold
from worstcase.data.laws import Discretised
from worstcase.data.policy_file import OwnPolicy
from worstcase.errors import GapWarning, InputError
from worstcase.model.distribution import Distribution, Witness
from worstcase.model.jit import Floats
from worstcase.model.parts.value_range import RANGE_LIMITS
from worstcase.model.policy import Policy, policy_value
from worstcase.model.problem import Problem
from worstcase.model.programme import optimal_thresholds, reachable
from worstcase.optimise.methods import solved
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress
from worstcase.verbs.prices import accepted_share, share_above

POLICIES = {
    "optimal": "optimal policy",
    "worst-case": "worst-case-optimal policy",
    "range": "best policy for the range",
    "quantile": "paper's quantile algorithm",
    "static": "best static threshold",
}
YOURS = "yours"
THRESHOLD_HEADER = "policy,item,picks_left,threshold,tie_break,quantile,quantile_low,quantile_high"
_FULL_GAP_STATES = 20_000  # beyond, a side result has six digits, so that it adds little time
_QUICK_GAP = 1e-6

Ends = tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class PolicyTable(Witness):
    """One policy of an `Evaluation`. Entry [t, j − 1] is for item t + 1, with j picks left.

    A state accepts the top-q quantile. The paper's algorithm draws q from the prophet's law
    between `low` and `high`; for the other policies, both equal `mean`.

    Attributes:
        name: its key in `Evaluation.policies`.
        mean: the expected q.
        low: the least q.
        high: the greatest q.
        value: gives the exact mean per pick of these same quantiles on any distribution.
        thresholds: where the policy is defined by values, those.
        solution: the bracket that the policy comes from, if any.
        tie_break: with `thresholds`, the probability of accepting a value that equals one.

    Examples:
        >>> import worstcase
        >>> worstcase.evaluate([1, 3], n=2).policies["optimal"].mean.tolist()
        [[0.5], [1.0]]
    """

    name: str
    mean: Floats
    low: Floats
    high: Floats
    value: Callable[[Distribution], float]
    thresholds: Floats | None = None
    solution: Solution | None = None
    tie_break: Floats | None = None

    def __post_init__(self) -> None:
        for table in (self.mean, self.low, self.high, self.thresholds, self.tie_break):
            if table is not None:
                table.flags.writeable = False

    def in_values(self, law: Discretised) -> tuple[Floats, Floats]:
        """Each state's threshold, and the probability of accepting an item that equals it."""
        if self.thresholds is None:
            return law.threshold(self.mean)
        ties = np.ones_like(self.thresholds) if self.tie_break is None else self.tie_break
        return self.thresholds, ties

    def threshold_rows(self, problem: Problem, law: Discretised) -> Iterator[tuple[object, ...]]:
        """One row of the thresholds file for each state that can be reached."""
        tables = (*self.in_values(law), self.mean, self.low, self.high)
        for item, possible in enumerate(reachable(problem)):
            entries = zip(*(table[item].tolist() for table in tables), strict=True)
            for j, numbers in enumerate(entries):
                if possible[j]:
                    yield (self.name, item + 1, j + 1, *numbers)

    def __repr__(self) -> str:
        items, picks = self.mean.shape
        return f"PolicyTable({self.name!r}, {items:,} items, {picks} picks)"


def table_of(name: str, problem: Problem, policy: Policy) -> PolicyTable:
    accept = policy.accept
    return PolicyTable(name, accept, accept, accept, partial(policy_value, problem, policy))


def named_policy(
    name: str, problem: Problem, law: Discretised, ends: Ends | None, progress: Progress
) -> PolicyTable:
    """`ends` is the range for the policy of that name; the others ignore any range."""
    problem, distribution = problem.with_range(None), law.fine
    if name == "optimal":
        thresholds = optimal_thresholds(problem, distribution)
        policy = Policy(share_above(distribution, thresholds, inclusive=True))
        return replace(table_of(name, problem, policy), thresholds=thresholds)
    if name == "static":
        return table_of(name, problem, best_static_threshold(problem, distribution).policy)
    if name == "quantile":
        algorithm = quantile_algorithm(problem, progress=progress)
        edges = algorithm.partitions[::-1].T
        mean = algorithm.mean_policy.accept
        return PolicyTable(name, mean, edges[:-1], edges[1:], algorithm.value)
    if name == "range" and not ends:
        raise InputError(
            "the policy for a range needs values with a positive least and a finite greatest; "
            "for these, that of the worst case is the one with the best guarantee"
        )
    if name == "range" and ends and ends[0] > 0:
        solution = best_case(problem.with_range(_solvable(ends)), progress)
    else:
        solution = best_case(problem, progress, quick=False)
    assert isinstance(solution.policy, Policy)
    return replace(table_of(name, problem, solution.policy), solution=solution)


def best_case(problem: Problem, progress: Progress, quick: bool = True) -> Solution:
    """The bracket on the best guarantee, without its proof."""
    rough = quick and problem.k * problem.n > _FULL_GAP_STATES
    gap = _QUICK_GAP * problem.unit if rough else None
    solution = solved(problem, gap, progress)
    if not solution.converged:
        warnings.warn(f"for the best guarantee, {solution.shortfall}", GapWarning, stacklevel=4)
    return solution


def own_table(name: str, problem: Problem, own: OwnPolicy, law: Discretised) -> PolicyTable:
    """A user's policy. If its file has both quantiles and prices, they must agree on this law."""
    tables = []
    if isinstance(own.quantiles, Policy):
        tables.append(table_of(name, problem, own.quantiles))
    if own.prices:
        table = table_of(name, problem, Policy(accepted_share(law, own.prices)))
        tables.append(replace(table, **own.prices._asdict()))
    if len(tables) > 1 and not math.isclose(*(t.value(law.fine) for t in tables), rel_tol=1e-9):
        raise InputError(
            "the policy has both quantiles and prices, and on this distribution they are different "
            "rules: --policy-column quantile works the prices out afresh, and --policy-column "
            "threshold posts them unchanged"
        )
    return tables[0]


def _solvable(ends: Ends) -> Ends:
    """A range within a `Problem`'s limits that has the same ratio, to every digit of binary64."""
    (low, high), (least, most) = ends, RANGE_LIMITS
    if not least <= low <= high <= most:
        low, high = 1.0, min(high / low, most)
    return low, max(high, math.nextafter(low, math.inf))
