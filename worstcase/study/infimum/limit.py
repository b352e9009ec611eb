"""The limit's bracket, as narrow as the finite cases need it, and the first-order term."""

from dataclasses import replace

from worstcase.model.distribution import surplus_table
from worstcase.model.poisson import RatePolicy
from worstcase.model.problem import Problem
from worstcase.model.prophet import prophet_value
from worstcase.optimise.methods import solved
from worstcase.optimise.solution import SMALLEST_LIMIT_GAP, Solution, best_sides, unless_interrupted
from worstcase.progress import Progress
from worstcase.study.infimum.folder import InfimumFolder, family_of
from worstcase.study.infimum.plan import least_up_to, plan_for
from worstcase.verbs.solve import with_proof

_ROOM = 4  # the last case clears the limit by this many widths, so that rough policies will do


def _is_narrow_enough(limit: Solution, up_to: int | None) -> bool:
    """Whether both ends give the same n₀, and the last case needed lies well above the bracket."""
    if limit.gap <= SMALLEST_LIMIT_GAP:
        return True  # no search is asked for less
    family = family_of(limit.problem)
    plan = plan_for(family, limit.lower, limit.upper, up_to)
    if plan.up_to_needed != least_up_to(family, limit.lower):
        return False
    if not (plan.settles and (cases := family.cases(plan.up_to_needed or 0))):
        return True
    last = solved(limit.problem.with_n(cases[-1]), limit.gap)
    return last.lower - limit.upper >= _ROOM * limit.gap or not last.converged


def proved_limit(
    problem: Problem,
    gap: float,
    up_to: int | None,
    folder: InfimumFolder | None,
    progress: Progress,
) -> Solution:
    """A bracket no wider than `gap`, if the search reaches that. A stored one is used first."""
    limit = stored = folder.limit() if folder else None
    while limit is None or limit.gap > gap or not _is_narrow_enough(limit, up_to):
        goal = gap if limit is None or limit.gap > gap else max(limit.gap / 10, SMALLEST_LIMIT_GAP)
        fresh = solved(problem, goal, progress)
        limit = best_sides(limit, fresh) if limit else fresh  # stored claims rest on both bounds
        if not fresh.converged or goal == SMALLEST_LIMIT_GAP:
            break
    limit = replace(limit, requested_gap=gap)
    if stored is None or limit.gap < stored.gap or not limit.certified:
        limit = unless_interrupted(with_proof(limit, True, progress))
        if folder:
            folder.keep_limit(limit)
    return limit


def first_order(limit: Solution, progress: Progress) -> float | None:
    """An estimate of c in CR(n) ≈ CR(∞) + c/n. docs/infimum.md gives the formula."""
    problem = limit.problem
    k, l = problem.k, problem.l
    if len(set(problem.weights or ())) > 1:
        return None
    # Close to min(ℓ/k, 1), a narrow bracket can come from witnesses that are far from the best.
    while True:
        deficit = min(l / k, 1) - limit.lower
        if deficit < 10 * SMALLEST_LIMIT_GAP:
            return 0.0  # c is some tens of times the deficit
        wanted = max(min(deficit / 1000, 1e-6), SMALLEST_LIMIT_GAP)
        if limit.gap <= 2 * wanted or not limit.converged:
            break
        limit = solved(problem, wanted, progress)
    law, policy = limit.adversary, limit.policy
    assert isinstance(policy, RatePolicy)
    last_pick = (policy.visits() * policy.rates)[:, 0].sum()
    picks = k * limit.lower  # the best policy's mean number of picks
    mean = law.tail + surplus_table(law.values, law.exceed)[0]
    term = mean * (l - picks + (k - l) * last_pick) / (2 * k * prophet_value(problem, law))
    return max(float(term), 0.0)
