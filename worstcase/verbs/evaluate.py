"""`evaluate`: how close to the prophet each policy gets on a user's own distribution."""

from dataclasses import replace
from typing import Any

from worstcase.certify.checker import check, require_proved
from worstcase.data.laws import Discretised
from worstcase.errors import InputError
from worstcase.files.atomic import RESULT, PathLike, check_output
from worstcase.files.claims import claim_of
from worstcase.files.results import save
from worstcase.model.arguments import Range, Size, Weights
from worstcase.model.bounded import adversary_score
from worstcase.model.distribution import Distribution
from worstcase.model.problem import Problem, stated
from worstcase.model.programme import gambler_value
from worstcase.model.prophet import prophet_value
from worstcase.optimise.one_side import OneSide
from worstcase.optimise.solution import rounding_allowance
from worstcase.progress import Progress, silent
from worstcase.verbs.evaluation import THRESHOLDS, Evaluation
from worstcase.verbs.inputs import data_and_problem, source_of, with_own_policy
from worstcase.verbs.own_policy import policy_beside_data
from worstcase.verbs.policies import POLICIES, YOURS, PolicyTable, named_policy, own_table


def evaluate(
    data: Any = None,
    k: Problem | Size | None = None,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    range: Range = None,
    m: Size | None = None,
    horizon: Any = None,
    dist: str | None = None,
    policy: Any = None,
    policy_name: str | None = None,
    policy_column: str | None = None,
    brief: bool = False,
    thresholds: PathLike | None = None,
    out: PathLike | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> Evaluation:
    """Find how close to the prophet a gambler can get on your own distribution, and how.

    Args:
        data: a file ("-" for standard input), samples, a pandas column or frame, the result of
            `value_counts()`, a pair (values, probabilities), a frozen SciPy distribution, a
            `Distribution`, or the result of `export`. A result of `solve` or `audit`, or its file,
            stands for its worst distribution, and brings its problem along.
        k: the gambler's picks, 1 by default; or a whole `Problem`.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items.
        weights: what the prophet's ranks 1 to l count for; equal by default.
        range: (LOW, HIGH), for the guarantee on that range in place of the data's own.
        m: the prophet's own number of items, as in `solve`.
        horizon: the law of a random number of items, as in `solve`.
        dist: in place of `data`, a SciPy distribution by name, such as "lognorm(s=1.5)".
        policy: a policy of your own, in any form that `audit` takes, or as a table of prices.
        policy_name: which policy to take from a file of several.
        policy_column: "quantile" or "threshold", for a policy file that has both.
        brief: only the prophet, the optimal policy and yours, with no search for a worst case.
        thresholds: a CSV file to write every policy's thresholds to.
        out: where to save the bound that this distribution gives on the worst case. It is proved,
            and `verify` proves it again.
        progress: called with the stage, the work done and its total.
        **reading: `column`, `where` and the other fields of `ReadOptions`; and any further part
            of the problem, as in `Problem`.

    Returns:
        The prophet's value, each policy's value and thresholds, and the guarantees.

    Raises:
        InputError: if the data is bad, could be read in several ways, or lies outside the range;
            or if the problem does not ask for a ratio at a finite n.

    Examples:
        >>> evaluation = evaluate([10, 10, 20, 50, 50, 50], k=1, n=5)
        >>> round(evaluation.gambler, 2), round(evaluation.ratio, 4)
        (48.85, 0.9966)
    """
    inputs = {"data": data, "policy": policy}
    data, problem = data_and_problem("evaluate", data, **stated(locals(), reading))
    check_output(thresholds, THRESHOLDS, **inputs, problem=problem)
    check_output(out, RESULT, **inputs, problem=problem, thresholds=thresholds)
    own = policy_beside_data(policy, problem, policy_name, policy_column)
    source, ends = source_of(data, dist, reading, problem, range, progress)
    law = source.law
    gambler, prophet = gambler_value(problem, law.fine), checked_prophet(problem, law)
    policies: dict[str, PolicyTable] = {YOURS: own_table(YOURS, problem, own, law)} if own else {}
    left_out = {}
    for name in ["optimal"] if brief else [name for name in POLICIES if ends or name != "range"]:
        if name == "range" and ends and ends[0] == 0:
            policies[name] = replace(policies["worst-case"], name=name)
            continue
        try:
            policies[name] = named_policy(name, problem, law, ends, progress)
        except InputError as reason:  # the policy is not defined for this problem
            left_out[name] = str(reason)
    values = {
        name: gambler if name == "optimal" else table.value(law.fine)
        for name, table in policies.items()
    }
    source, error = with_own_policy(source, own), discretisation_error(problem, law)
    bound = None if out is None else _proved_bound(problem, law.fine, progress)
    evaluation = Evaluation(
        problem, source, gambler, prophet, values, policies, error, ends, left_out, bound=bound
    )
    if bound and out is not None:
        save(bound, out)
    if thresholds is not None:
        evaluation.write_thresholds(thresholds)
    return evaluation


def _proved_bound(problem: Problem, distribution: Distribution, progress: Progress) -> OneSide:
    """No gambler beats the optimal one, so her ratio on any distribution bounds the worst case."""
    upper = adversary_score(problem, distribution, rounding_allowance(problem))
    bound = OneSide(problem, None, upper, distribution, None, "evaluate")
    require_proved(check(claim_of(bound), progress))
    return bound.as_proved()


def checked_prophet(problem: Problem, law: Discretised) -> float:
    if not (prophet := prophet_value(problem, law.fine)) > 1e-290:
        raise InputError("the values are too small for binary64; scale them up")
    return prophet


def discretisation_error(problem: Problem, law: Discretised) -> float:
    """An estimate, relative: twice the change from the coarse copy, plus the miss in the mean."""
    if law.coarse is None:
        return 0.0
    changes = [
        abs(value(problem, law.coarse) / value(problem, law.fine) - 1)
        for value in (gambler_value, prophet_value)
    ]
    return 2 * sum(changes) + law.mean_error / law.fine.mean + 1e-11
