"""`infimum`: a proved bracket on the least CR(k, ℓ, n) over every n (docs/infimum.md)."""

from typing import Any

import msgspec

from worstcase.certify.checker import require_proved
from worstcase.certify.infimum import check_statement
from worstcase.certify.infimum_statement import CAP_FORMAT, TEST_FORMAT, Statement
from worstcase.errors import LOG, InputError
from worstcase.files.atomic import PathLike
from worstcase.files.claims import claim_of
from worstcase.interrupts import termination_as_interrupt
from worstcase.model.arguments import Range, Size, Weights, whole_number
from worstcase.model.problem import Problem, problem_for, stated
from worstcase.optimise.solution import checked_gap
from worstcase.pool import process_count
from worstcase.progress import Progress, silent
from worstcase.study.infimum.brackets import proved_cases
from worstcase.study.infimum.folder import InfimumFolder, as_proved, family_of
from worstcase.study.infimum.limit import first_order, proved_limit
from worstcase.study.infimum.plan import plan_for
from worstcase.study.infimum.result import Infimum
from worstcase.verbs.solve import warn_if_short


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
    **parts: Any,
) -> Infimum:
    """Prove a ratio that can be secured at every n, and one that cannot: the infimum over all n.

    A theorem puts CR(n) above its limit for every n from some n₀ on. If the finite cases reach
    n₀ − 1 and lie above the limit too, the infimum is the limit. The work grows as k·`up_to`². The
    theorem is proved in the manual, and has not been refereed.

    Args:
        k: the gambler's picks, or a whole `Problem` with n = inf.
        l: the prophet's picks; by default the number of weights, or else `k`.
        weights: the prophet's weights by rank; equal by default.
        range: refused, since the theorem is proved for the ratio over all distributions.
        regret: refused, for the same reason.
        up_to: prove a lower bound for each n up to this. By default it is n₀ − 1 where
            k·n₀² ≤ 2·10⁷, and otherwise at most 1000. With one pick, no finite case is needed.
        gap: the widest bracket to accept at n = inf; 1e-6 by default. It is narrowed further if the
            finite cases need that.
        out: a folder for the witnesses. A rerun resumes there, and `verify` proves it.
        processes: how many to use at most; one for each core by default.
        progress: called with (stage, done, total).
        **parts: refused, as `range` is.

    Returns:
        The proved bracket, whether the infimum is the limit, and how CR(n) approaches the limit.

    Raises:
        InputError: if the problem or an option is not valid, or `out` cannot be used. That includes
            a folder in which some other file has one of the names that `infimum` writes.

    Examples:
        >>> import worstcase
        >>> found = worstcase.infimum(k=2, l=2)
        >>> found.equals_limit, found.up_to, round(found.lower, 4), round(found.upper, 4)
        (True, 11, 0.8371, 0.8371)
    """
    limit = {} if isinstance(k, Problem) else {"n": "inf"}
    problem = problem_for("infimum", **stated(locals()), **parts, **limit)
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
            LOG.warning("run the same command again to resume")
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
    # Only the n that the theorem does not reach have to clear the whole of the limit's bracket.
    decisive = family.cases(plan.up_to_needed or 0) if plan.settles else ()
    targets = {n: limit.upper if n in decisive else plan.beyond for n in family.cases(plan.up_to)}
    version = TEST_FORMAT if plan.test else CAP_FORMAT
    aim = Statement(
        version, family, plan.up_to, plan.beyond, limit.upper, plan.settles, plan.cap, plan.test
    )
    results = {}
    if folder:
        # Stated first, so that a folder left unfinished fails `verify` and names what is missing.
        folder.state(aim, unless_stated=True)
        results = folder.passed_cases(targets, progress)
    todo = {n: target for n, target in targets.items() if n not in results}
    rest, computed = proved_cases(todo, limit, folder, processes, progress)
    results |= rest

    lowers = {n: result.lower or 0.0 for n, result in results.items()}
    statement = msgspec.structs.replace(
        aim,
        lower=min([aim.lower, *lowers.values()]),
        upper=min([aim.upper, *(r.upper for r in results.values() if r.upper is not None)]),
        equals_limit=plan.settles and all(lowers[n] >= limit.upper for n in decisive),
    )
    require_proved(check_statement(statement, [as_proved(claim_of(limit)), *results.values()]))
    if folder:
        folder.state(statement)
    return Infimum(
        lower=statement.lower,
        upper=statement.upper,
        limit=limit,
        up_to=plan.up_to,
        first_order=first_order(limit, progress),
        weakest_n=min(lowers, key=lowers.__getitem__) if statement.lower < aim.lower else None,
        folder=folder.path if folder else None,
        computed=computed,
        reused=len(targets) - computed,
        cap=plan.cap,
        up_to_needed=plan.up_to_needed,
        test=plan.test,
    )._proved(equals_limit=statement.equals_limit)
