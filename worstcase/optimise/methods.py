"""The searches, by the name of their method."""

from worstcase.errors import InputError
from worstcase.model.problem import Problem
from worstcase.optimise.ex_ante import ex_ante_bracket
from worstcase.optimise.search import iterate
from worstcase.optimise.solution import Solution, checked_gap, unless_interrupted
from worstcase.progress import Progress, silent


def search(
    problem: Problem,
    gap: float | None = None,
    method: str = "equilibrium",
    progress: Progress = silent,
) -> Solution:
    if method not in ("equilibrium", "newton", "lp"):
        raise InputError(f"the method must be newton, equilibrium or lp, not {method!r}")
    for part in problem.parts:
        if method not in part.methods:
            raise part.refusal(f"--method {method}")
    gap = checked_gap(problem, gap)
    if problem.terms.prophet_quantile:
        return ex_ante_bracket(problem, gap)
    if method == "lp":
        from worstcase.optimise.refinement import lp_search

        return lp_search(problem, gap, progress)
    return iterate(problem, gap, method, progress)


def solved(problem: Problem, gap: float | None, progress: Progress = silent) -> Solution:
    """The default search, as one step of a longer task. So Ctrl-C is raised."""
    return unless_interrupted(search(problem, gap, progress=progress))
