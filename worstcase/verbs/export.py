"""`export`: a result's adversary as a true distribution."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from worstcase.display import Summary, plural
from worstcase.errors import InputError
from worstcase.files.atomic import DISTRIBUTION, PathLike, check_output
from worstcase.files.tables import write_distribution
from worstcase.model.arguments import Size
from worstcase.model.balayage import balayage
from worstcase.model.bounded import regret_on, with_top_atom
from worstcase.model.distribution import Distribution, Intensity, Witness
from worstcase.model.jit import Floats, frozen
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy, policy_value
from worstcase.model.problem import Problem
from worstcase.model.programme import forced, ratio_on
from worstcase.model.prophet import prophet_value
from worstcase.optimise.one_side import OneSide
from worstcase.verbs.audit_result import Audit
from worstcase.verbs.saved import Result, result_only

_DEFAULT_RARE_ITEMS = 1e-10  # n·rare: the ratio rises by less than this
_LISTED_ATOMS = 20
_RAREST = 1e-100


@dataclass(frozen=True, eq=False, repr=False)
class Adversary(Summary, Witness):
    """A worst case as a table of values and probabilities. `export` returns one.

    Attributes:
        problem: the question, with a finite n.
        values: ascending; on [0, 1] unless they were scaled, or on the problem's range.
        probabilities: of each value.
        ratio: the best gambler's ratio on this table; for an audit, that of its policy.
        upper: the upper bound of the bracket that it came from, if it has one.
        rare: the probability given to the top atom.
        from_limit: whether that bracket was for n = inf.
        lower: the lower bound of that bracket.
        policy: for an audit, the policy that this is the worst case of.

    Examples:
        >>> import worstcase
        >>> adversary = worstcase.export(worstcase.solve(k=1, n=2, regret=True))
        >>> adversary.values.round(3).tolist(), adversary.probabilities.round(3).tolist()
        ([0.0, 0.5, 1.0], [0.25, 0.5, 0.25])
    """

    problem: Problem
    values: Floats
    probabilities: Floats
    ratio: float
    upper: float | None
    rare: float
    from_limit: bool = False
    lower: float | None = 0.0
    policy: Policy | None = None

    def __post_init__(self) -> None:
        vars(self).update(values=frozen(self.values), probabilities=frozen(self.probabilities))

    @property
    def points(self) -> int:
        """The number of values."""
        return len(self.values)

    @property
    def regret(self) -> float:
        """The prophet's mean per pick minus the gambler's, on this table."""
        if self.policy is None:
            return regret_on(self.problem, self)
        return prophet_value(self.problem, self) - policy_value(self.problem, self.policy, self)

    @property
    def cost(self) -> float:
        """How much milder this is than the bracket's own witness."""
        problem = self.problem
        here, bound = getattr(self, problem.kind.measure), getattr(self, problem.adversary_side)
        cost = (problem.score(here) - problem.score(bound)) * problem.unit
        # A bound is widened for rounding, so its own witness can seem to be a little worse than it.
        return cost if self.from_limit else max(cost, 0.0)

    @property
    def distribution(self) -> Distribution:
        """The same law in the form that the model's functions take."""
        return Distribution.from_atoms(self.values, self.probabilities)

    def to_scipy(self) -> Any:
        """The same law as a `scipy.stats.rv_discrete`."""
        return self.distribution.to_scipy()

    def as_json(self) -> dict[str, object]:
        problem = self.problem
        names = "ratio", "points", "rare", "upper", "cost", problem.kind.measure
        parts = {name: getattr(self, name) for name in (*names, problem.adversary_side)}
        if self.points <= _LISTED_ATOMS:
            parts |= {"values": self.values.tolist(), "probabilities": self.probabilities.tolist()}
        return problem.json_fields() | parts

    def title(self) -> str:
        whom = "the audited policy at " if self.policy else ""
        where = f" on [0, {self.values[-1]:.6g}]" if self.problem.has_tail else ""
        return f"Adversary for {whom}{self.problem}: {plural(self.points, 'point')}{where}"

    def lines(self) -> list[tuple[str, str]]:
        problem, top = self.problem, self.probabilities[-1]
        whose = "the limit's" if self.from_limit else "the"
        cost = f"{self.cost:+.1e}" if self.cost else "none"
        measures = dict.fromkeys((problem.kind.measure, "ratio"))
        lines = [
            *((name, f"{getattr(self, name):#.12g}") for name in measures),
            ("cost", f"{cost} against {whose} {problem.adversary_side} bound"),
            ("top atom", f"probability {top:.3g}"),
            *problem.remarks,
        ]
        if self.points <= _LISTED_ATOMS:
            atoms = zip(self.values, self.probabilities, strict=True)
            lines.append(("value", "probability"))
            lines += [(f"{value:.12g}", f"{chance:.12g}") for value, chance in atoms]
        if top * problem.n < 1e-4:
            remedy = "--rare and simulate" if problem.has_tail else "simulate"
            lines.append(("note", f"plain sampling will miss the top atom; see {remedy}"))
        return lines


def export(
    result: Result | PathLike,
    out: PathLike | None = None,
    *,
    rare: float | None = None,
    n: Size | None = None,
    scale: str | None = None,
) -> Adversary:
    """Turn a worst case into a table of values and probabilities, to run experiments on.

    A worst case on a range is such a table already, in the range's own units. Any other has a
    tail, which becomes one rare atom; the table is then scaled as `scale` says.

    Args:
        result: what `solve`, `simplify` or `audit` returned, or a file that holds a distribution.
        out: a .csv or .json file to write.
        rare: the probability of the atom that takes the tail's place; 1e-10 / n by default.
            Larger is milder.
        n: the number of items, for a result of the limit.
        scale: "top" makes the top value 1, which leaves the ordinary values tiny. "prophet" makes
            the prophet's mean per pick 1. The ratio is the same. The default is "top", but a true
            distribution from `simplify` or `evaluate` keeps its own values.

    Returns:
        The table, with the ratio on it.

    Raises:
        InputError: if a file cannot be read or written, or an option does not fit the result.

    Examples:
        >>> import worstcase
        >>> adversary = worstcase.export(worstcase.solve(k=2, n=10), "adversary.csv")
        >>> round(adversary.ratio, 6)
        0.864256
    """
    saved = result_only(result, needs="adversary")
    if saved is None or (witness := saved.adversary) is None:
        raise InputError(
            "export takes a result. A policy's worst case depends on the problem, so audit it "
            "first: export(audit(policy, k, l, n))"
        )
    problem = saved.problem
    check_output(out, DISTRIBUTION, result=result, problem=problem)
    check_export(problem, rare, scale)
    if isinstance(witness, Intensity):
        if n is None or (problem := problem.with_n(n)).is_limit:
            raise InputError("this result is for n = inf; choose a finite number of items with -n")
        witness = witness.at(problem.items)
    elif n is not None and problem.with_n(n) != problem:
        raise InputError(f"this result is for n = {problem.n}; -n is for results at n = inf")

    as_it_stands = is_own_table(saved) and rare is None and not witness.tail
    true = witness
    if problem.has_tail and not as_it_stands:
        items = max(problem.n, problem.prophet_items)
        rare = _DEFAULT_RARE_ITEMS / items if rare is None else float(rare)
        true = with_top_atom(witness, rare)
    if len(true.values) > 2 + problem.k * (problem.n - problem.k) and not as_it_stands:
        true = balayage(problem, true)
    possible = true.probabilities > 0
    values, probabilities = true.values[possible], true.probabilities[possible]
    if scale == "prophet":
        values = values / prophet_value(problem, true)
    elif scale == "top" and problem.has_tail:
        values = values / true.values[-1]
    if rare is None or not witness.tail:
        rare = float(probabilities[-1])

    table = Distribution.from_atoms(values, probabilities)  # as a reader will rebuild it
    if isinstance(saved, Audit):
        policy = _at_finite_n(saved.policy, problem)
        ratio = policy_value(problem, policy, table) / prophet_value(problem, table)
    else:
        policy, ratio = None, ratio_on(problem, table)
    from_limit = saved.problem.is_limit
    adversary = Adversary(
        problem, values, probabilities, ratio, saved.upper, rare, from_limit, saved.lower, policy
    )
    if out is not None:
        about = {
            name: part for name, part in adversary.as_json().items() if not isinstance(part, list)
        }
        write_distribution(out, values, probabilities, about)
    return adversary


def is_own_table(result: object) -> bool:
    """Whether its distribution's values were chosen to be read, so that they are not rescaled."""
    return isinstance(result, OneSide) or getattr(result, "method", None) == "simplify"


def check_export(problem: Problem, rare: float | None, scale: str | None) -> None:
    """Refuse options that do not fit, before any long computation."""
    if rare is not None and not _RAREST <= rare < 1:
        raise InputError(f"rare must be a probability from {_RAREST:g} to below 1, not {rare}")
    if scale not in (None, "top", "prophet"):
        raise InputError(f"the scale must be top or prophet, not {scale!r}")
    if not problem.has_tail and rare is not None:
        raise InputError("a worst case on a range has no tail to replace, so it takes no --rare")
    if not problem.has_tail and scale == "prophet":
        raise InputError("a worst case on a range keeps the range's units, so it takes no --scale")


def require_finite_table(problem: Problem) -> None:
    """For the `adversary` of a command that, unlike `export`, has no second n."""
    if problem.is_limit:
        raise InputError(
            "a table of values needs a finite n: save the result with --out r.json, and then "
            "run export r.json -n 1000 --out adversary.csv"
        )


def _at_finite_n(policy: Policy | RatePolicy, problem: Problem) -> Policy:
    if isinstance(policy, Policy):
        return policy
    accept = policy.at(problem.items).accept
    # In the limit, the picks that are left at the deadline take the last items, and collect LOW.
    return Policy(accept if problem.has_tail else np.where(forced(problem), 1.0, accept))
