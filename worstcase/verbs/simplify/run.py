"""`simplify`: check the request, search, prove, and write the files."""

import os
from dataclasses import replace
from typing import Any

from worstcase.certify.checker import check, require_proved
from worstcase.certify.claim import read_claim
from worstcase.certify.decimals import SLACK, policy_slack, widened
from worstcase.compare.ceiling import ceiling_of
from worstcase.errors import LOG, InputError
from worstcase.files.atomic import (
    DISTRIBUTION,
    RESULT,
    FileKind,
    PathLike,
    check_output,
    write_text,
)
from worstcase.files.claims import sizes_of
from worstcase.files.results import problem_in, save
from worstcase.files.tables import write_csv, write_distribution
from worstcase.model.arguments import Size, Weights, whole_number
from worstcase.model.parts.base import SPELT_OUT
from worstcase.model.printed import decimal_text
from worstcase.model.problem import Problem, problem_for
from worstcase.optimise.methods import search
from worstcase.optimise.small.rounding import MAX_DIGITS
from worstcase.optimise.small.search import MAX_VALUES, MAX_WINDOWS, small_witness
from worstcase.optimise.small.values import FewValues
from worstcase.optimise.small.windows import FewWindows
from worstcase.optimise.solution import DEFAULT_LIMIT_GAP
from worstcase.progress import Progress, silent
from worstcase.verbs.compare import papers_algorithm
from worstcase.verbs.export import require_finite_table
from worstcase.verbs.simplify.result import NO_SCRIPT_IN_THE_LIMIT, Simplification

_QUICK_STATES = 10**5  # with more, the bracket on the best possible is left as wide as in the limit
_KINDS = {
    "out": RESULT,
    "adversary": DISTRIBUTION,
    "policy": FileKind("a policy", (".csv",), (b"item,picks_left,", b"time,picks_left,")),
    "latex": FileKind("a proposition", (".tex",), (b"% From worstcase",)),
    "script": FileKind("a script", (".py",), (b'"""Prove bounds',)),
}


def simplify(
    result: Any = None,
    l: Size | None = None,
    n: Size | None = None,
    *,
    k: Problem | Size | None = None,
    weights: Weights = None,
    atoms: Size | None = None,
    steps: Size | None = None,
    ignore_picks: bool = False,
    digits: Size = 3,
    ceiling: bool = False,
    certify: bool = True,
    out: PathLike | None = None,
    adversary: PathLike | None = None,
    policy: PathLike | None = None,
    latex: PathLike | None = None,
    script: PathLike | None = None,
    progress: Progress = silent,
    **parts: Any,
) -> Simplification:
    """Find a hard distribution on a few values, or a good policy with a few windows, or both.

    Their numbers have few digits, and each bound is proved for those very decimals. The search is
    local, so a witness is the best found. Ctrl-C returns the best so far.

    Args:
        result: a result or its file, which brings its problem along; or a `Problem`; or k.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items, or `math.inf` for the limit.
        k: the gambler's picks, or a whole `Problem`.
        weights: what the prophet's ranks 1 to l count for; equal by default.
        atoms: find a distribution on at most so many values, 0 and the top one included; 1 to 16.
        steps: find a policy with at most so many windows; 1 to 10.
        ignore_picks: give each window one quantile, whatever the number of picks left.
        digits: the significant digits of each number; 1 to 12.
        ceiling: also prove a ceiling on the paper's quantile bound, for the policy to beat.
        certify: whether to prove the bounds in ball arithmetic.
        out: where to save a result file that `verify` proves.
        adversary: a .csv or .json file for the distribution, which `evaluate` reads.
        policy: a CSV file for the policy, which `audit` reads.
        latex: a file for a proposition with its tables.
        script: at a finite n, a file for a check that needs only Python's standard library.
        progress: called with the stage, the work done and its total.
        **parts: the rest of the problem, as `Problem` takes it.

    Returns:
        The witnesses in decimals, their bounds, and how far those are from the best possible.

    Raises:
        InputError: if the problem or a size is not valid, if neither `atoms` nor `steps` is given,
            or if a file cannot be written or is not for a witness that was asked for.

    Examples:
        >>> small = simplify(k=2, l=2, n="inf", steps=4, ceiling=True)
        >>> round(small.lower, 3), len(small.windows), small.not_tight
        (0.83, 4, True)
    """
    problem = _problem(result, k, l=l, n=n, weights=weights, **parts)
    if atoms is None and steps is None:
        raise InputError(
            "say what to find: --atoms R for a distribution, or --steps R for a policy"
        )
    atoms = None if atoms is None else whole_number("atoms", atoms, MAX_VALUES)
    steps = None if steps is None else whole_number("steps", steps, MAX_WINDOWS)
    digits = whole_number("digits", digits, MAX_DIGITS)
    _require(atoms, "--atoms", adversary=adversary is not None)
    _require(
        steps, "--steps", policy=policy is not None, ignore_picks=ignore_picks, ceiling=ceiling
    )
    files = {"out": out, "adversary": adversary, "policy": policy, "latex": latex, "script": script}
    _check_files(problem, result, files)
    if ceiling:
        problem.require_ordinary("--ceiling", "the paper's quantile bound is a bound on CR itself")
        if problem.n == problem.l:
            raise InputError("--ceiling needs n > l: there is no quantile bound when n = l")

    binary = _searched(problem, atoms, steps, ignore_picks, digits, progress)
    small = _for_the_decimals(binary)
    try:
        if ceiling and not small.interrupted:
            small = _with_ceiling(small, progress)
        if certify:
            require_proved(check(replace(binary.claim, quantile=small.ceiling), progress))
            small = small.as_proved()
    except KeyboardInterrupt:
        small = replace(small, interrupted=True)
    _write(small, **files)
    if small.interrupted:
        LOG.warning("interrupted: this is the best found so far")
    return small


def _problem(result: Any, k: Any, **parts: Any) -> Problem:
    """A result's own problem with each stated part replaced, or else the one that is stated."""
    saved = getattr(result, "problem", None)
    if isinstance(result, str | os.PathLike):
        saved = problem_in(read_claim(result))
    elif saved is None and result is not None:
        if k is not None:
            raise InputError("k is given twice: the first argument is k, or a result")
        k = result
    return problem_for("simplify", saved, k=k, **parts)


def _require(size: int | None, flag: str, **used: bool) -> None:
    """Refuse the options that are about a witness which was not asked for."""
    for name, is_used in used.items():
        if is_used and size is None:
            raise InputError(f"--{name.replace('_', '-')} needs {flag} R")


def _check_files(problem: Problem, result: Any, files: dict[str, PathLike | None]) -> None:
    for name, path in files.items():
        others = {f"--{other}": file for other, file in files.items() if other != name}
        check_output(path, _KINDS[name], result=result, problem=problem, **others)
    if files["adversary"] is not None:
        require_finite_table(problem)
    if files["script"] is not None and problem.is_limit:
        raise InputError(NO_SCRIPT_IN_THE_LIMIT)
    if (files["latex"], files["script"]) != (None, None):
        problem.require(SPELT_OUT)


def _searched(
    problem: Problem,
    atoms: int | None,
    steps: int | None,
    ignore_picks: bool,
    digits: int,
    progress: Progress,
) -> Simplification:
    """The witnesses, with the bounds that their binary64 neighbours give."""
    gap = None if problem.k * problem.n <= _QUICK_STATES else DEFAULT_LIMIT_GAP * problem.unit
    best = search(problem, gap, progress=progress)
    bounds: dict[str, float] = {}
    table, windows, stopped = None, None, best.interrupted
    if atoms:
        table, bounds[problem.adversary_side], stopped = small_witness(
            FewValues, best, atoms, progress, stopped, digits=digits
        )
    if steps:
        windows, bounds[problem.policy_side], stopped = small_witness(
            FewWindows, best, steps, progress, stopped, digits=digits, ignore_picks=ignore_picks
        )
    lower, upper = bounds.get("lower"), bounds.get("upper")
    return Simplification(problem, lower, upper, table, windows, digits, best, interrupted=stopped)


def _for_the_decimals(binary: Simplification) -> Simplification:
    problem, sizes, windows = binary.problem, sizes_of(binary.problem), binary.windows
    slacks = {problem.adversary_side: SLACK} if binary.table else {}
    if windows:
        slacks[problem.policy_side] = policy_slack(sizes, windows.starts, windows.quantiles)
    bounds: dict[str, Any] = {
        side: widened(sizes, side, getattr(binary, side), slack) for side, slack in slacks.items()
    }
    return replace(binary, **bounds)


def _with_ceiling(small: Simplification, progress: Progress) -> Simplification:
    algorithm = papers_algorithm(small.problem, progress)
    assert algorithm and small.lower is not None  # n = l and a missing policy were refused
    return replace(small, ceiling=ceiling_of(algorithm, small.lower, progress))


def _write(small: Simplification, **files: PathLike | None) -> None:
    problem, table, windows = small.problem, small.table, small.windows
    if path := files["out"]:
        save(small, path)
    if (path := files["adversary"]) and table:
        about = problem.json_fields()
        write_distribution(path, table.values, table.probabilities, about, decimal_text)
    if (path := files["policy"]) and windows:
        clock, rule = ("time", "rate") if problem.is_limit else ("item", "quantile")
        rows = ((decimal_text(t), j, decimal_text(q)) for t, j, q in windows.changes(problem))
        write_csv(path, (clock, "picks_left", rule), rows)
    if path := files["latex"]:
        write_text(path, small.latex())
    if path := files["script"]:
        write_text(path, small.script())
