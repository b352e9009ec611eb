"""A bracket with the two witnesses that it comes from."""

import math
import sys
from dataclasses import dataclass, replace
from numbers import Real

from worstcase.display import Bracketed, Summary, bracket_text, plural, width_text
from worstcase.errors import InputError
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.sealed import Provable

DEFAULT_GAP = 1e-9
DEFAULT_LIMIT_GAP = 1e-6
SMALLEST_LIMIT_GAP = 1e-10


def rounding_allowance(problem: Problem) -> float:
    """The relative widening of each bound. Sums are compensated, so it does not grow with n.

    A random horizon is the exception: its probabilities are products of up to n rounded factors.
    """
    factors = len(problem.terms.arrivals)
    return (32 + 4 * (problem.k + problem.l + factors)) * sys.float_info.epsilon


def checked_gap(problem: Problem, gap: float | None) -> float:
    """The gap to aim for, if binary64 can deliver it. Gaps scale with `problem.unit`."""
    if gap is None:
        return (DEFAULT_LIMIT_GAP if problem.is_limit else DEFAULT_GAP) * problem.unit
    if not isinstance(gap, Real) or not 0 < float(gap) < math.inf:
        raise InputError(f"the gap must be a positive number, not {gap}")
    if problem.is_limit:
        smallest, reason = SMALLEST_LIMIT_GAP, "needs too many time slots in the limit"
    else:
        smallest = 10.0 ** math.ceil(math.log10(4 * rounding_allowance(problem)))
        reason = "is below what binary64 can deliver for these sizes"
    smallest *= problem.unit
    if float(gap) < smallest * (1 - 1e-5):  # so that the figure in the message will do
        raise InputError(f"a gap of {float(gap):g} {reason}; ask for at least {smallest:g}")
    return float(gap)


def standing_text(certified: bool, edited: bool = False) -> str:
    if edited:
        return "not proved: the file was edited after it was saved (verify checks it)"
    if certified:
        return "proved in ball arithmetic"
    return "not proved: floating point, widened for rounding (--certify proves it)"


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Provable, Bracketed, Summary):
    """A bracket on the worst case, with a witness for each side. `solve` and `load` return one.

    For a ratio, `lower` is the guarantee of `policy`, and `upper` is the best gambler's ratio on
    `adversary`. Where less is better for the gambler, the two change places: see
    `Problem.policy_side`.

    Attributes:
        problem: the question that was asked.
        lower: the answer is at least this.
        upper: the answer is at most this.
        adversary: the worst distribution found.
        policy: the best rule found.
        requested_gap: the width that was asked for.
        method: the search that was asked for.
        iterations: the steps that it took.
        stopped: why it ended short of the requested gap, if it did.
        certified: whether the checker proved both bounds; also called `proved`.
        edited: whether it was loaded from a file that had been changed after it was saved.

    Examples:
        >>> import worstcase
        >>> solution = worstcase.solve(k=1, n=2)
        >>> round(solution.lower, 6), solution.converged, solution.proved
        (0.853553, True, True)
    """

    problem: Problem
    lower: float
    upper: float
    adversary: Distribution | Intensity
    policy: Policy | RatePolicy
    requested_gap: float
    method: str = "equilibrium"
    iterations: int = 0
    stopped: str | None = None
    certified: bool = False
    edited: bool = False
    _CLAIM = "problem lower upper adversary policy"

    @property
    def converged(self) -> bool:
        """Whether the bracket is as narrow as was asked for."""
        return 0 <= self.gap <= self.requested_gap

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C cut the search or the proof short."""
        return self.stopped == "interrupted"

    @property
    def states(self) -> int:
        """The size of the policy's table."""
        policy = self.policy
        return (policy.accept if isinstance(policy, Policy) else policy.rates).size

    @property
    def standing(self) -> str:
        """In words, how far the bracket can be trusted."""
        return standing_text(self.certified, self.edited)

    @property
    def shortfall(self) -> str:
        """Why the bracket is wider than was asked for."""
        if self.gap < 0:
            return "lower is above upper, so this is no bracket"
        return (
            f"the gap is {width_text(self.gap)}, not the requested {self.requested_gap:g} "
            f"({self.stopped}); the bracket is still valid"
        )

    def as_json(self) -> dict[str, object]:
        """Everything but the witnesses."""
        names = "lower upper gap requested_gap converged certified method iterations stopped edited"
        return self.problem.json_fields() | {n: getattr(self, n) for n in names.split()}

    def title(self) -> str:
        return f"{self.problem.title} in {bracket_text(self.lower, self.upper)}"

    def lines(self) -> list[tuple[str, str]]:
        verdict = "met" if self.converged else f"MISSED: {self.stopped or 'no reason is recorded'}"
        gap = f"{width_text(abs(self.gap))} (requested {self.requested_gap:g}, {verdict})"
        atoms = plural(len(self.adversary.values), "atom")
        tail = " and a tail" if self.adversary.tail else ""
        problem, states = self.problem, plural(self.states, "state")
        witnesses = {
            problem.policy_side: f"guarantee of a quantile policy with {states}",
            problem.adversary_side: f"{problem.kind.measure} on a distribution with {atoms}{tail}",
        }
        return [
            ("gap", gap if self.gap >= 0 else f"REVERSED: {self.shortfall}"),
            ("bracket", self.standing),
            *sorted(witnesses.items()),
            *problem.remarks,
        ]


def unless_interrupted(solution: Solution) -> Solution:
    """A search ends quietly on Ctrl-C. A caller that has further work must stop as well."""
    if solution.interrupted:
        raise KeyboardInterrupt
    return solution


def best_sides(old: Solution, new: Solution) -> Solution:
    """Each bound has a witness of its own, so the two may come from different runs."""
    best = {
        "lower": old if old.lower > new.lower else new,
        "upper": old if old.upper < new.upper else new,
    }
    joined = replace(
        new,
        lower=best["lower"].lower,
        upper=best["upper"].upper,
        policy=best[new.problem.policy_side].policy,
        adversary=best[new.problem.adversary_side].adversary,
        requested_gap=min(old.requested_gap, new.requested_gap),
    )
    return replace(joined, stopped=None if joined.converged else new.stopped or old.stopped)
