"""`infimum`: a proved bracket on the least CR(k, ℓ, n) over every n (docs/infimum.md)."""

import logging
from dataclasses import dataclass
from pathlib import Path

import msgspec

from worstcase.certify.infimum import FORMAT, Statement, check_statement
from worstcase.display import BracketSummary, bracket_text, infimum_text, width_text
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike
from worstcase.files.claims import claim_of
from worstcase.interrupts import termination_as_interrupt
from worstcase.model.arguments import Range, Size, Weights, whole_number
from worstcase.model.problem import Problem, problem_of
from worstcase.optimise.solution import Solution, checked_gap
from worstcase.pool import process_count
from worstcase.progress import Progress, silent
from worstcase.study.infimum.brackets import proved_cases
from worstcase.study.infimum.folder import InfimumFolder, as_proved, family_of
from worstcase.study.infimum.limit import first_order, proved_limit
from worstcase.study.infimum.plan import plan_for
from worstcase.verbs.solve import warn_if_short


@dataclass(frozen=True, eq=False, repr=False)
class Infimum(BracketSummary):
    """A proved bracket on the infimum of CR(k, l, n) over every n. `infimum` returns one.

    Attributes:
        lower: at every n, some online rule secures this ratio on every distribution.
        upper: the infimum is at most this.
        limit: the proved bracket at n = inf, with its witnesses.
        up_to: each n up to this has a lower bound of its own, and the limit covers the rest.
        first_order: an estimate of c in CR(n) ≈ CR(inf) + c / n; None for unequal weights.
        weakest_n: the n that holds `lower` down, or None if the n past `up_to` do.
        folder: where the witnesses are, if they were kept.
        computed: how many finite cases this run solved.
        reused: how many it found in the folder.
        equals_limit: whether the infimum is proved to be the limit: CR(n) ≥ CR(inf) at every n.
        cap: the theorem's u₀, for N = `up_to` + 1; None if the theorem was not used.
        up_to_needed: the least `up_to` past which the theorem puts every n above the limit; None if
            that is past the limit on `up_to`.

    Examples:
        >>> import worstcase
        >>> found = worstcase.infimum(k=1)
        >>> round(found.lower, 5), round(found.upper, 5), round(found.first_order, 3)
        (0.74544, 0.74544, 0.244)
    """

    lower: float
    upper: float
    limit: Solution
    up_to: int
    first_order: float | None
    weakest_n: int | None
    folder: Path | None
    computed: int
    reused: int
    equals_limit: bool = False
    cap: float | None = None
    up_to_needed: int | None = None

    @property
    def problem(self) -> Problem:
        """The problem, with n = inf."""
        return self.limit.problem

    @property
    def certified(self) -> bool:
        """Whether the checker passed it. `infimum` returns nothing else."""
        return self.limit.certified

    def as_json(self) -> dict[str, object]:
        names = (
            "lower upper gap certified equals_limit first_order up_to up_to_needed cap weakest_n "
            "computed reused"
        )
        return {
            "problem": msgspec.to_builtins(family_of(self.problem)),
            **{name: getattr(self, name) for name in names.split()},
            "limit": self.limit.as_json(),
            "folder": self.folder and str(self.folder),
        }

    def title(self) -> str:
        problem = self.problem
        text = infimum_text(problem.k, problem.l, problem.weights, self.lower, self.upper)
        return text[0].upper() + text[1:]

    def _conjecture(self) -> str:
        if self.equals_limit:
            return "the infimum over all n equals the limit (proved)"
        if self.upper < self.limit.lower:
            return "false: a finite n is proved to lie below the limit"
        unsettled = "open: the infimum may lie below the limit"
        if self.up_to_needed is None:
            return f"{unsettled}, and no --up-to within the limits would settle it"
        if self.up_to_needed > self.up_to:
            return f"{unsettled}; --up-to {self.up_to_needed} would settle it"
        return f"{unsettled}, since a finite case could not be proved to lie above it"

    def _source(self) -> str:
        cases = family_of(self.problem).cases(self.up_to)
        rest = "the limit's policy"
        if self.cap:
            rest = f"the theorem (N = {cases.stop:,}, cap {self.cap:.4g})"
        if not cases:
            return f"{rest}, at every n"
        least = f"; least at n = {self.weakest_n}" if self.weakest_n else ""
        return f"a policy for each n from {cases[0]} to {cases[-1]:,}, then {rest}{least}"

    def lines(self) -> list[tuple[str, str]]:
        gap = width_text(self.gap)
        if not (self.equals_limit or self.weakest_n):
            gap += " (a larger --up-to narrows it)"
        lines = [
            ("conjecture", self._conjecture()),
            ("gap", gap),
            ("bracket", self.limit.standing),
            ("lower", self._source()),
            ("limit", bracket_text(self.limit.lower, self.limit.upper)),
        ]
        if self.first_order is not None:
            term = f"CR(n) is about the limit + {self.first_order:z.4f}/n (estimate)"
            lines.append(("first order", term))
        if self.folder:
            counts = f"{self.computed:,} cases computed, {self.reused:,} reused"
            lines.append(("witnesses", f"{self.folder} ({counts})"))
        return lines


def infimum(
    k: Problem | Size,
    l: Size | None = None,
    *,
    weights: Weights = None,
    range: Range = None,
    regret: bool = False,
    up_to: Size | None = None,
    gap: float | None = None,
    out: PathLike | None = None,
    processes: int | str | None = None,
    progress: Progress = silent,
) -> Infimum:
    """Prove a ratio that can be secured at every n, and one that cannot: the infimum over all n.

    A theorem puts CR(n) above its limit for every n from some N on. If the finite cases reach
    N − 1 and lie above the limit too, the infimum is the limit. The work grows as k·`up_to`².

    Args:
        k: the gambler's picks, or a whole `Problem` with n = inf.
        l: the prophet's picks; by default the number of weights, or else `k`.
        weights: the prophet's weights by rank; equal by default.
        range: refused, since the theorem is proved for the ratio over all distributions.
        regret: refused, for the same reason.
        up_to: prove a lower bound for each n up to this. By default it is N − 1 where
            k·N² ≤ 2·10⁷, and otherwise at most 1000. With one pick, no finite case is needed.
        gap: the widest bracket to accept at n = inf; 1e-6 by default. It is narrowed further if the
            finite cases need that.
        out: a folder for the witnesses. A rerun resumes there, and `verify` proves it.
        processes: how many to use at most; one for each core by default.
        progress: called with (stage, done, total).

    Returns:
        The proved bracket, whether the infimum is the limit, and how CR(n) approaches the limit.

    Raises:
        InputError: if the problem or an option is not valid, or `out` cannot be used.

    Examples:
        >>> import worstcase
        >>> found = worstcase.infimum(k=2, l=2)
        >>> found.equals_limit, found.up_to, round(found.lower, 4), round(found.upper, 4)
        (True, 24, 0.8371, 0.8371)
    """
    problem = problem_of(k, l, None if isinstance(k, Problem) else "inf", weights, range, regret)
    problem.require("infimum")
    if not problem.is_limit:
        raise InputError("infimum covers every n: give it a Problem with n = inf")
    family, width = family_of(problem), process_count(processes)
    last = None if up_to is None else whole_number("up_to", up_to)
    if last and problem.k > 1:
        family.validate(last)
    goal = checked_gap(problem, gap)
    folder = None if out is None else InfimumFolder.opened(out, family)
    try:
        with termination_as_interrupt():
            found = _bracket(problem, last, goal, folder, width, progress)
    except KeyboardInterrupt:
        if folder:
            logging.getLogger("worstcase").warning("run the same command again to resume")
        raise
    warn_if_short(found.limit)
    return found


def _bracket(
    problem: Problem,
    up_to: int | None,
    gap: float,
    folder: InfimumFolder | None,
    processes: int,
    progress: Progress,
) -> Infimum:
    family, limit = family_of(problem), proved_limit(problem, gap, up_to, folder, progress)
    plan = plan_for(family, limit.lower, limit.upper, up_to)
    target, cases = limit.upper if plan.settles else plan.beyond, family.cases(plan.up_to)
    aim = Statement(FORMAT, family, plan.up_to, plan.beyond, limit.upper, plan.settles, plan.cap)
    results = {}
    if folder:
        # Stated first, so that a folder left unfinished fails `verify` and names what is missing.
        folder.state(aim, unless_stated=True)
        results = folder.passed_cases(cases, target, progress)
    todo = [n for n in reversed(cases) if n not in results]
    rest, computed = proved_cases(todo, limit, target, folder, processes, progress)
    results |= rest

    lowers = {n: result.lower or 0.0 for n, result in results.items()}
    statement = msgspec.structs.replace(
        aim,
        lower=min([aim.lower, *lowers.values()]),
        upper=min([aim.upper, *(r.upper for r in results.values() if r.upper is not None)]),
        equals_limit=plan.settles and all(lower >= target for lower in lowers.values()),
    )
    if not (checked := check_statement(statement, [as_proved(claim_of(limit)), *results.values()])):
        raise RuntimeError(f"the checker refused the search's own bracket:\n{checked}")
    if folder:
        folder.state(statement)
    return Infimum(
        statement.lower,
        statement.upper,
        limit,
        plan.up_to,
        first_order(limit, progress),
        min(lowers, key=lowers.__getitem__) if statement.lower < aim.lower else None,
        folder.path if folder else None,
        computed,
        len(cases) - computed,
        checked.equals_limit,
        plan.cap,
        plan.up_to_needed,
    )
