"""A bracket on CR with the two witnesses that it comes from."""

import math
import sys
from dataclasses import dataclass

from worstcase.display import Summary, bracket_text, plural, width_text
from worstcase.errors import InputError
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem

DEFAULT_GAP = 1e-9
DEFAULT_LIMIT_GAP = 1e-6
SMALLEST_LIMIT_GAP = 1e-10


def rounding_allowance(problem: Problem) -> float:
    """The relative widening of each bound. Sums are compensated, so it does not grow with n."""
    return (32 + 4 * (problem.k + problem.l)) * sys.float_info.epsilon


def checked_gap(problem: Problem, gap: float | None) -> float:
    """The gap to aim for, if binary64 can deliver it."""
    if gap is None:
        return DEFAULT_LIMIT_GAP if problem.is_limit else DEFAULT_GAP
    if not isinstance(gap, int | float) or not 0 < gap < math.inf:
        raise InputError(f"the gap must be a positive number, not {gap}")
    if problem.is_limit and gap < SMALLEST_LIMIT_GAP:
        raise InputError(
            f"a gap of {gap:g} needs too many time slots; in the limit, ask for at least "
            f"{SMALLEST_LIMIT_GAP:g}"
        )
    smallest = 1e-13 if rounding_allowance(problem) <= 2.5e-14 else 1e-12
    if gap < smallest:
        raise InputError(
            f"a gap of {gap:g} is below what binary64 can deliver for these k and l; "
            f"ask for at least {smallest:g}"
        )
    return float(gap)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Summary):
    """`lower` ≤ CR ≤ `upper`: the guarantee of `policy`, and the best ratio on `adversary`.

    In the limit they bound liminf and limsup. `certified` says that the checker proved both.
    """

    problem: Problem
    lower: float
    upper: float
    adversary: Distribution | Intensity
    policy: Policy | RatePolicy
    requested_gap: float
    method: str = "equilibrium"
    iterations: int = 0
    stopped: str | None = None  # why the search ended short of the requested gap
    certified: bool = False

    @property
    def gap(self) -> float:
        return self.upper - self.lower

    @property
    def converged(self) -> bool:
        return self.gap <= self.requested_gap

    @property
    def interrupted(self) -> bool:
        return self.stopped == "interrupted"

    @property
    def states(self) -> int:
        policy = self.policy
        return (policy.accept if isinstance(policy, Policy) else policy.rates).size

    @property
    def standing(self) -> str:
        if self.certified:
            return "proved in ball arithmetic"
        return "not proved: floating point, widened for rounding (--certify proves it)"

    @property
    def shortfall(self) -> str:
        """Why the bracket is wider than was asked for."""
        return (
            f"the gap is {width_text(self.gap)}, not the requested {self.requested_gap:g} "
            f"({self.stopped}); the bracket is still valid"
        )

    def as_json(self) -> dict[str, object]:
        """Everything but the witnesses."""
        names = "lower upper gap requested_gap converged certified method iterations stopped"
        return {"problem": self.problem.as_json()} | {n: getattr(self, n) for n in names.split()}

    def title(self) -> str:
        return f"CR({self.problem}) in {bracket_text(self.lower, self.upper)}"

    def lines(self) -> list[tuple[str, str]]:
        verdict = "met" if self.converged else f"MISSED: {self.stopped}"
        atoms = plural(len(self.adversary.values), "atom")
        tail = " and a tail" if self.adversary.tail else ""
        return [
            ("gap", f"{width_text(self.gap)} (requested {self.requested_gap:g}, {verdict})"),
            ("bracket", self.standing),
            ("lower", f"guarantee of a quantile policy with {plural(self.states, 'state')}"),
            ("upper", f"ratio on a distribution with {atoms}{tail}"),
        ]
