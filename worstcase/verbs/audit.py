"""`audit`: the worst case of a user's own policy."""

from dataclasses import replace
from typing import Any

from worstcase.data.options import ReadOptions
from worstcase.data.policy_file import OwnPolicy
from worstcase.errors import InputError
from worstcase.files.atomic import DISTRIBUTION, FIGURE, RESULT, PathLike, check_output
from worstcase.files.results import save
from worstcase.model.arguments import Range, Size, Weights
from worstcase.model.problem import Problem, problem_for, stated
from worstcase.model.programme import reachable
from worstcase.progress import Progress, silent
from worstcase.verbs.audit_result import Audit, unproved_audit
from worstcase.verbs.export import check_export, export, require_finite_table
from worstcase.verbs.own_policy import own_policy, shape_of
from worstcase.verbs.policies import best_case
from worstcase.verbs.saved import result_in
from worstcase.verbs.solve import wants_proof


def audit(
    policy: Any,
    k: Problem | Size | None = None,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    range: Range = None,
    regret: bool = False,
    m: Size | None = None,
    horizon: Any = None,
    policy_name: str | None = None,
    brief: bool = False,
    certify: bool | None = None,
    out: PathLike | None = None,
    adversary: PathLike | None = None,
    rare: float | None = None,
    scale: str = "top",
    plot: PathLike | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> Audit:
    """Find how badly a policy of your own can do, and on which distribution.

    Args:
        policy: a policy file, or a frame with its columns; a result, or its file; a `Policy` or a
            `RatePolicy`; an array of quantiles with a row for each item; one number for every
            state; or a function of (item, picks_left) that gives a quantile. Items count from 1.
            In the limit, the function takes (time, picks_left) and gives a rate.
        k: the gambler's picks, or a whole `Problem`. An array or a result brings its own k and n.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items, or `math.inf` for the limit.
        weights: what the prophet's ranks 1 to l count for; equal by default.
        range: (LOW, HIGH), to allow only distributions on that range.
        regret: find the largest difference of the two means per pick, not their least ratio.
        m: the prophet's own number of items, as in `solve`.
        horizon: the law of a random number of items, as in `solve`.
        policy_name: which policy to take from a file of several, as `evaluate` writes one.
        brief: skip the search for the best guarantee, and the proof unless `certify` is true.
            Use it inside an optimiser.
        certify: whether to prove the bracket in ball arithmetic; by default, if that is quick.
        out: where to save a file that `verify` proves.
        adversary: a .csv or .json file to write the worst distribution to, as `export` does.
        rare: for that file, as in `export`.
        scale: for that file, as in `export`.
        plot: a .png, .svg or .pdf file to draw the policy's ratio on each layer in.
        progress: called with the stage, the work done and its total.
        **reading: for a policy file, `sheet`, `decimal` and the like, as in `ReadOptions`; and
            any further part of the problem, as in `Problem`.

    Returns:
        The bracket on the policy's worst case, the distribution that causes it, and the best
        guarantee that any policy has.

    Raises:
        InputError: if the problem is not valid; or if the policy is in prices, does not fit the
            problem, or has a quantile outside [0, 1].

    Examples:
        >>> audited = audit(lambda item, picks_left: 1 / 10, k=1, n=10)
        >>> round(audited.lower, 10), round(1 - 0.9**10, 10), audited.proved
        (0.6513215599, 0.6513215599, True)
    """
    asked = stated(locals(), reading)
    if isinstance(policy, Problem):  # the order that `guarantee` takes
        policy, asked["k"] = k, policy
    result = result_in(policy, needs="policy")
    if not (result or isinstance(asked.get("k"), Problem) or ("k" in asked and "n" in asked)):
        asked = dict(zip("kn", shape_of(policy), strict=True)) | asked
    problem = problem_for("audit", result.problem if result else None, **asked)
    check_output(out, RESULT, policy=policy, problem=problem, adversary=adversary, plot=plot)
    check_output(adversary, DISTRIBUTION, policy=policy, problem=problem)
    check_output(plot, FIGURE, policy=policy, problem=problem)
    if adversary is not None:
        require_finite_table(problem)
        check_export(problem, rare, scale)
    elif rare is not None or scale != "top":
        raise InputError("--rare and --scale are for the file of --adversary, so name one")
    options = ReadOptions.of(reading) if reading else None
    own = own_policy(result or policy, problem, policy_name, options=options)
    if own.quantiles is None:
        raise InputError(_why_not_prices(problem, own))

    audited = unproved_audit(problem, own.quantiles, own.reading)
    if certify or (not brief and wants_proof(certify, _proof_size(audited))):
        audited = audited.with_proof(progress)
    if out is not None:
        save(audited, out)
    if adversary is not None:
        export(audited, adversary, rare=rare, scale=scale)
    if not brief:
        audited = replace(audited, best=best_case(problem, progress))
    if plot is not None:
        from worstcase.files.canvas import save_figure
        from worstcase.verbs.audit_figure import layers_figure

        save_figure(layers_figure(audited), plot)
    return audited


def _why_not_prices(problem: Problem, own: OwnPolicy) -> str:
    lowest_value = problem.terms.ends[0] if problem.terms.ends else 0.0
    why = "whose worst case audit cannot find: its prices accept another share of each distribution"
    if own.prices and own.prices.thresholds[reachable(problem)].min() > lowest_value:
        why = "which has no guarantee: on values that all lie below its prices it gets nothing"
    return (
        f"this is a rule in prices, {why}. Write it in quantiles (the column quantile: the share "
        "of the distribution that it accepts), or try it on one distribution with evaluate --policy"
    )


def _proof_size(audited: Audit) -> int:
    """In states. The checker crosses a run of equal rows at once, for about k² of them."""
    policy = audited.claim.policy
    return int(min(policy.accept.size, len(policy.run_starts()) * audited.problem.k**2))
