"""`solve`: bracket CR(k, ℓ, n), and prove the bracket where that is cheap."""

import warnings
from dataclasses import replace
from typing import Any

from worstcase.certify.checker import check, require_proved
from worstcase.errors import LOG, GapWarning
from worstcase.files.atomic import RESULT, PathLike, check_output
from worstcase.files.claims import claim_of
from worstcase.files.results import save
from worstcase.model.arguments import Range, Size, Weights
from worstcase.model.problem import Problem, problem_for, stated
from worstcase.optimise.methods import search
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress, silent

CHEAP_PROOF_STATES = 20_000


def solve(
    k: Problem | Size,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    range: Range = None,
    regret: bool = False,
    m: Size | None = None,
    horizon: Any = None,
    gap: float | None = None,
    method: str = "equilibrium",
    certify: bool | None = None,
    out: PathLike | None = None,
    progress: Progress = silent,
    **parts: Any,
) -> Solution:
    """Find how badly the best gambler can do against the prophet, and on which distribution.

    The answer is a bracket, with a distribution for one side and a policy for the other. Ctrl-C
    returns the best bracket so far.

    Args:
        k: the gambler's picks, or a whole `Problem`.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items, or `math.inf` for the limit.
        weights: what the prophet's ranks 1 to l count for; equal by default.
        range: (LOW, HIGH), to allow only distributions on that range.
        regret: bracket the largest difference of the two means per pick, not their least ratio.
        m: the prophet's own number of items: a whole number, or a multiple of n such as "0.5n".
        horizon: the law of a random number of items, in any form that `read_horizon` takes. It is
            conditioned on 1 ≤ N ≤ n, and `n` is by default its largest count.
        gap: the width to reach: by default 1e-9, and 1e-6 in the limit. For a regret, these are
            multiplied by HIGH − LOW.
        method: "equilibrium" iterates, and turns to Newton's method if that stalls. "newton" and
            "lp" are independent routes to the same answer.
        certify: whether to prove the bracket in ball arithmetic; by default, up to 20,000 states.
        out: where to save the result file.
        progress: is told of each step.
        **parts: any further part of the problem, as in `Problem`.

    Returns:
        The bracket and its two witnesses.

    Raises:
        InputError: if the problem, the gap or the method is not valid, or `out` cannot be written.

    Warns:
        GapWarning: if the bracket is valid, but wider than `gap`.

    Examples:
        >>> solution = solve(k=2, l=2, n=100)
        >>> round(solution.lower, 8), round(solution.upper, 8), solution.proved
        (0.83985955, 0.83985955, True)
        >>> round(solve(k=2, l=2, n=100, range=(100, 200)).lower, 4)
        0.9478
    """
    problem = problem_for("solve", **stated(locals()), **parts)
    check_output(out, RESULT, problem=problem)
    solution = with_proof(search(problem, gap, method, progress), certify, progress, None)
    if out is not None:
        save(solution, out)
    warn_if_short(solution)
    return solution


def wants_proof(certify: bool | None, states: int) -> bool:
    return states <= CHEAP_PROOF_STATES if certify is None else certify


def with_proof(
    solution: Solution, wanted: bool | None, progress: Progress, processes: int | None = 1
) -> Solution:
    """Run the checker if it is wanted, or cheap. Ctrl-C drops the proof, not the bracket.

    With `processes` None, a large proof takes a second core.
    """
    if not wants_proof(wanted, solution.states) or solution.interrupted:
        return solution
    try:
        if solution.states <= CHEAP_PROOF_STATES:
            verification = check(claim_of(solution), progress)
        else:  # a small solve should not wait for the pool's imports
            from worstcase.verbs.verify_processes import check_on_cores

            verification = check_on_cores(claim_of(solution), processes, progress)
    except KeyboardInterrupt:
        return replace(solution, stopped="interrupted")
    require_proved(verification)
    return solution.as_proved()


def warn_if_short(solution: Solution) -> None:
    """Tell the caller of a public function about a missed gap or an unfinished proof."""
    if not solution.converged:
        warnings.warn(solution.shortfall, GapWarning, stacklevel=3)
    elif solution.interrupted:
        LOG.warning("interrupted before the proof was finished")
