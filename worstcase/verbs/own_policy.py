"""Whatever a user calls a policy, as a table: a file, a result, an array or a function."""

import inspect
import math
import os
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from worstcase.data.formats.frames import index_levels, is_frame
from worstcase.data.formats.names import bare_name
from worstcase.data.options import ReadOptions
from worstcase.data.policy_file import OwnPolicy, read_policy
from worstcase.display import plural
from worstcase.errors import InputError
from worstcase.model.jit import Floats
from worstcase.model.poisson import RatePolicy, graded_times
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.model.programme import reachable
from worstcase.verbs.saved import result_in

_SLOTS = 2000  # on which a function of time is sampled
_RULES = ("quantile", "rate", "threshold")
_STATES = ("item", "time", "picksleft")


def own_policy(
    given: Any,
    problem: Problem,
    name: str | None = None,
    column: str | None = None,
    options: ReadOptions | None = None,
) -> OwnPolicy:
    """The last three arguments are for a table, as in `read_policy`."""
    result = result_in(given, needs="policy")
    if result is None and _is_table(given):
        if _is_column(given) and getattr(given, "name", None) not in _RULES:
            given = given.rename("rate" if problem.is_limit else "quantile")
        return read_policy(given, problem, name, column, options)
    if name or column or options:
        raise InputError("this policy is not a table, so the options for reading one do not apply")
    policy = result.policy if result else given
    if callable(policy):
        return _sampled(policy, problem) if problem.is_limit else _tabulated(policy, problem)
    if not isinstance(policy, Policy | RatePolicy):
        policy = _from_numbers(_numbers(policy), problem)
    picks, items = shape_of(policy)
    if isinstance(policy, RatePolicy) and picks == problem.k and not problem.is_limit:
        reading = (
            f"Read a policy for n = inf as its .at({problem.items}): each item's quantile is the "
            f"rate at its time over {problem.items:,}, and at most 1. All below is about that rule."
        )
        return OwnPolicy(policy.at(problem.items), reading=reading)
    if (picks, items) != (problem.k, problem.n):
        raise InputError(f"a policy for k={picks}, n={items} does not fit {problem}")
    return OwnPolicy(policy)


def policy_beside_data(
    given: Any, problem: Problem, name: str | None, column: str | None
) -> OwnPolicy | None:
    """For `evaluate` and `simulate`, where the flags for reading belong to the data."""
    if given is None:
        if name or column:
            raise InputError("--policy-name and --policy-column are for a file in --policy")
        return None
    try:
        return own_policy(given, problem, name, column)
    except InputError as error:
        if not re.search(r"--(?!policy-)\w", str(error)):
            raise
        advice = "here that flag is for the data, so save the policy as a plain CSV file"
        raise InputError(f"{error} ({advice})") from error


def shape_of(given: Any) -> tuple[Any, Any]:
    """The k and n that a policy shows by its shape; None for each if it has no shape."""
    if isinstance(given, RatePolicy):
        return given.rates.shape[1], math.inf
    if _is_column(given) and [name for name, _ in index_levels(given)] == ["item"]:
        lists_all = set(given.index) == set(range(1, len(given) + 1))
        return (1, len(given)) if lists_all else (None, None)
    if callable(given) or _is_table(given):
        return None, None
    table = given.accept if isinstance(given, Policy) else _numbers(given)
    return (table[0].size, len(table)) if table.ndim else (None, None)


def _is_table(given: Any) -> bool:
    if isinstance(given, np.ndarray | Policy):  # as an optimiser gives them, very often
        return False
    if _is_column(given):  # a plain one lists the quantiles of items 1, 2, …
        names = [name for name, _ in index_levels(given)]
        has_states = len(names) > 1 or any(bare_name(str(name)) in _STATES for name in names)
        return has_states or getattr(given, "name", None) == "threshold"
    is_records = isinstance(given, list) and any(isinstance(row, Mapping) for row in given[:1])
    return is_records or isinstance(given, str | os.PathLike | Mapping) or is_frame(given)


def _is_column(given: Any) -> bool:
    return is_frame(given) and not hasattr(type(given), "columns")


def _numbers(given: Any) -> Floats:
    index = np.asarray(getattr(given, "index", None))
    if index.ndim and index.dtype.kind in "iuf" and np.any(np.diff(index) != 1):
        raise InputError(
            "the policy's index does not count up by one; name it item if it holds the items, or "
            "else pass the values alone, with .to_numpy()"
        )
    try:
        table = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        table = np.empty(0)
    if given is None or not table.size or table.ndim > 2:
        raise InputError(
            "a policy is a file, a result, a function of (item, picks_left), or an array of "
            "quantiles with one row for each item, and k numbers in every row"
        )
    return table


def _from_numbers(table: Floats, problem: Problem) -> Policy | RatePolicy:
    """One number holds in every state, and a flat list for any number of picks."""
    if problem.is_limit:
        if table.ndim:
            raise InputError("for n = inf, rates need their times: give RatePolicy(times, rates)")
        return RatePolicy(np.array([0.0, 1.0]), np.full((1, problem.k), table))
    if table.ndim < 2:
        by_item = table if table.ndim else np.full(problem.items, table)
        table = np.repeat(by_item[:, None], problem.k, axis=1)
    if not (valid := (table >= 0) & (table <= 1)).all():
        row, column = np.argwhere(~valid)[0]
        raise InputError(
            f"row {row + 1} of the policy: quantile must be between 0 and 1, but it is "
            f"{table[row, column]:.15g}"
        )
    return Policy(table)


def _checked(rule: Callable[..., Any], clock: str, most: float) -> Callable[[float, int], float]:
    """The rule, with an error that names the state where its answer is not from 0 to `most`."""
    try:
        inspect.signature(rule).bind(1, 1)
    except TypeError:
        raise InputError(f"the function must take two arguments: ({clock}, picks_left)") from None
    except ValueError:
        pass  # a compiled function may have no signature

    def checked(moment: float, picks: int) -> float:
        answer = rule(moment, picks)
        number = answer.item() if getattr(answer, "size", None) == 1 else answer
        if not (isinstance(number, Real) and 0 <= float(number) <= most):
            wanted = "a quantile between 0 and 1" if most == 1 else "a rate of at least 0"
            raise InputError(
                f"the function must give {wanted}, but for {clock} {moment:.10g} with "
                f"{plural(picks, 'pick')} left it gives {number!r}"
            )
        return float(number)

    return checked


def _tabulated(rule: Callable[..., Any], problem: Problem) -> OwnPolicy:
    quantile, accept = _checked(rule, "item", 1), np.zeros((problem.items, problem.k))
    for row, possible in enumerate(reachable(problem)):
        accept[row] = [quantile(row + 1, j + 1) if ok else 0 for j, ok in enumerate(possible)]
    return OwnPolicy(Policy(accept))


def _sampled(rule: Callable[..., Any], problem: Problem) -> OwnPolicy:
    """Rates are taken at 0, and in each slot's middle. An edge moves onto any jump it finds."""
    rate = _checked(rule, "time", math.inf)

    def rates_at(time: float) -> list[float]:
        return [rate(time, picks) for picks in range(1, problem.k + 1)]

    edges = graded_times(_SLOTS)
    middles = [0.0, *(0.5 * (edges[:-1] + edges[1:])).tolist()]
    times, rates = [0.0], [rates_at(middles[0])]
    for early, late in pairwise(middles):
        if (after := rates_at(late)) != (before := rates[-1]):
            while early < (edge := 0.5 * (early + late)) < late:
                if (found := rates_at(edge)) not in (before, after):
                    break
                early, late = (edge, late) if found == before else (early, edge)
            times.append(edge)
            rates.append(after)
    reading = (
        f"Sampled the function at {len(middles):,} times, as constant rates on "
        f"{plural(len(rates), 'time slot')}. All below is about those rates: a step shorter than "
        f"{2 / _SLOTS:g} may be missed, and a RatePolicy is exact."
    )
    return OwnPolicy(RatePolicy(np.array([*times, 1.0]), np.array(rates)), reading=reading)
