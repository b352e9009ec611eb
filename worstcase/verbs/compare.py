"""`compare`: is the paper's quantile bound tight at these k, ℓ and n?"""

import math
from dataclasses import replace
from typing import Any

from worstcase.certify.checker import check
from worstcase.compare.ceiling import ceiling_of
from worstcase.compare.quantile import NoPartitionError, QuantileAlgorithm, quantile_algorithm
from worstcase.compare.quantile_limit import QuantileLimit, quantile_limit
from worstcase.compare.verdict import Comparison, QuantileBound
from worstcase.errors import InputError
from worstcase.files.atomic import RESULT, PathLike, check_output
from worstcase.files.claims import claim_of
from worstcase.files.results import save
from worstcase.model.arguments import Range, Size, Weights
from worstcase.model.problem import Problem, problem_for, stated
from worstcase.optimise.methods import search, solved
from worstcase.optimise.solution import Solution, checked_gap
from worstcase.pool import in_a_worker
from worstcase.progress import Progress, silent
from worstcase.verbs.solve import warn_if_short, with_proof
from worstcase.verbs.verify_processes import is_worth_sharing

_CLOSER_GAP, _CLOSER_LIMIT_GAP = 1e-12, 1e-9

_Algorithm = QuantileAlgorithm | QuantileLimit


def compare(
    k: Problem | Size,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    range: Range = None,
    regret: bool = False,
    gap: float | None = None,
    tolerance: float | None = None,
    certify: bool | None = None,
    out: PathLike | None = None,
    progress: Progress = silent,
    **parts: Any,
) -> Comparison:
    """Find out whether the paper's quantile bound is tight: set it beside a bracket on CR(k, l, n).

    Args:
        k: the gambler's picks, or a whole `Problem`.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items, or `math.inf` for the limit.
        weights: the prophet's weights by rank; equal by default.
        range: refused, since the published bounds hold over all distributions.
        regret: refused, since they are bounds on a ratio.
        gap: as in `solve`. Left out, it is narrowed where a thin margin needs that.
        tolerance: how close counts as tight; twice the gap by default.
        certify: prove the bracket, and a `not tight`; by default, up to 20,000 states.
        out: where to save the result, with all that `verify` needs to prove the verdict.
        progress: called with (stage, done, total).
        **parts: refused, as `range` is.

    Returns:
        The bracket, the bounds and the verdict.

    Raises:
        InputError: if the problem or an option is not valid, or `out` cannot be written.

    Examples:
        >>> import worstcase
        >>> comparison = worstcase.compare(k=2, l=2, n=5)
        >>> comparison.verdict, comparison.verdict_proved, round(comparison.margin, 3)
        ('not tight', True, 0.009)
    """
    problem = problem_for("compare", **stated(locals()), **parts)
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise InputError(f"the tolerance must be a positive number, not {tolerance}")
    check_output(out, RESULT)
    tolerance = tolerance and float(tolerance)
    comparison = find_comparison(problem, gap, tolerance, certify, progress, processes=None)
    if out is not None:
        save(comparison, out)
    warn_if_short(comparison.solution)
    return comparison


def find_comparison(
    problem: Problem,
    gap: float | None,
    tolerance: float | None,
    certify: bool | None,
    progress: Progress = silent,
    processes: int | None = 1,
) -> Comparison:
    """Solve, estimate the quantile bound, and prove both if that is wanted."""
    tolerance = tolerance or 2 * checked_gap(problem, gap)
    solution = search(problem, gap, "equilibrium", progress)
    quantile = None
    try:
        algorithm = None if solution.interrupted else papers_algorithm(problem, progress)
        if algorithm is not None:
            quantile = QuantileBound(algorithm.bound, algorithm.error)
            if gap is None and problem.k > 1:
                solution = _closer_look(solution, quantile, progress)
        if algorithm and certify and is_worth_sharing(claim := claim_of(solution), processes):
            with in_a_worker(check, claim) as verification:
                quantile = _with_ceiling(algorithm, solution.lower, progress)
                if verification().verified:
                    return Comparison(solution.as_proved(), quantile, tolerance)
        solution = with_proof(solution, certify, progress)
        if algorithm and solution.certified and not solution.interrupted:
            quantile = _with_ceiling(algorithm, solution.lower, progress)
    except KeyboardInterrupt:
        solution = replace(solution, stopped="interrupted")
    return Comparison(solution, quantile, tolerance)


def rechecked(comparison: Comparison, progress: Progress = silent) -> Comparison:
    """A stored comparison as the checker finds it, whatever its notes say. Nothing is solved.

    `solution.certified` is false if the bracket fails. Otherwise the ceiling comes from its stored
    witness if that passes, and is proved anew if it fails or is missing.
    """
    verification = check(claim_of(comparison), progress)
    holds = not (verification.lower_failure or verification.upper_failure)
    solution, quantile = comparison.solution, comparison.quantile
    solution = solution.as_proved() if holds else replace(solution, certified=False)
    if not holds:
        quantile = quantile and QuantileBound(quantile.value, quantile.error)
    elif quantile and quantile.witness and verification.verified:
        quantile = quantile.with_ceiling(
            solution.problem, quantile.witness.ceiling, quantile.witness
        )
    elif solution.problem.is_ordinary:
        algorithm = papers_algorithm(solution.problem, progress)
        quantile = _with_ceiling(algorithm, solution.lower, progress) if algorithm else None
    return Comparison(solution, quantile, comparison.tolerance)


def papers_algorithm(problem: Problem, progress: Progress) -> _Algorithm | None:
    """At a finite n or in the limit. None when n = l, where it is not defined."""
    if problem.is_limit:
        return quantile_limit(problem)
    try:
        return quantile_algorithm(problem, progress=progress)
    except NoPartitionError:
        return None


def _closer_look(solution: Solution, quantile: QuantileBound, progress: Progress) -> Solution:
    """Solve again if the bracket is wide beside the margin that it may hide."""
    problem = solution.problem
    floor = _CLOSER_LIMIT_GAP if problem.is_limit else _CLOSER_GAP
    while solution.converged:
        wanted = max((solution.upper - quantile.value) / 20, floor)
        if solution.gap <= 2 * wanted:
            break
        closer = solved(problem, wanted, progress)
        if not closer.converged:
            break
        solution = closer
    return solution


def _with_ceiling(algorithm: _Algorithm, lower: float, progress: Progress) -> QuantileBound:
    witness = ceiling_of(algorithm, lower, progress)
    estimate = QuantileBound(algorithm.bound, algorithm.error)
    return estimate.with_ceiling(algorithm.problem, witness.ceiling, witness)
