"""The work on one case of a sweep. It never ends with less than the folder already held."""

from typing import NamedTuple

from worstcase.compare.verdict import Comparison
from worstcase.model.problem import Problem
from worstcase.optimise.methods import search
from worstcase.optimise.solution import best_sides, checked_gap, unless_interrupted
from worstcase.progress import silent
from worstcase.verbs.compare import find_comparison, rechecked
from worstcase.verbs.solve import with_proof


class Job(NamedTuple):
    problem: Problem
    gap: float | None
    certify: bool | None
    stored: Comparison | None
    only_prove: bool  # the stored bracket is narrow enough


def run_job(job: Job) -> Comparison:
    problem, gap, certify, stored, only_prove = job
    if stored and only_prove:
        checked = rechecked(stored)
        if checked.solution.certified:
            return checked
        stored = None
    if stored and stored.solution.certified:
        certify = True  # what was proved stays proved
    if problem.is_ordinary:
        fresh = find_comparison(problem, gap, None, certify)
    else:
        solution = with_proof(search(problem, gap), certify, silent)
        fresh = Comparison(solution, None, 2 * checked_gap(problem, gap))
    unless_interrupted(fresh.solution)
    return best_of(stored, fresh) if stored else fresh


def best_of(old: Comparison, new: Comparison) -> Comparison:
    """The best bounds of both, proved if either was. The checker has the last word on `old`."""
    solution = best_sides(old.solution, new.solution)
    witnessed = [bound for bound in (new.quantile, old.quantile) if bound and bound.witness]
    quantile = min(witnessed, key=lambda bound: bound.ceiling or 0.0, default=new.quantile)
    joined = Comparison(solution, quantile, min(old.tolerance, new.tolerance))
    all_new = (joined.lower, joined.upper) == (new.lower, new.upper) and quantile is new.quantile
    if not (old.solution.certified or new.solution.certified):
        return joined if solution.gap >= 0 else new
    if all_new and new.solution.certified:
        return joined
    checked = rechecked(joined)
    return checked if checked.solution.certified else new
