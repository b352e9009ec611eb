"""A user's own policy, from a table with one row for each change of the rule.

The columns are `item`, `picks_left` and `quantile`; in the limit, `time`, `picks_left` and `rate`.
A rule in prices has `threshold`, and perhaps `tie_break`, in place of `quantile`. A row holds from
its item on, until the next row for the same `picks_left`.
"""

import difflib
import math
import os
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from worstcase.data.options import ReadOptions
from worstcase.data.read import NamedColumns, read_columns
from worstcase.display import plural
from worstcase.errors import InputError
from worstcase.model.jit import Floats, Indices
from worstcase.model.poisson import MAX_SLOT_ARRIVALS, RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.model.programme import reachable

_RULES = ("quantile", "rate", "threshold")
_STATES = ("item", "time", "picks_left")
_COLUMNS = (*_RULES, *_STATES, "tie_break", "policy", "quantile_low", "quantile_high")
_NO_RULE = "quantile, rate or threshold; a policy has a header such as item,picks_left,quantile"


class Prices(NamedTuple):
    """Accept above the threshold, and at it with the tie-break's probability. Both are n by k."""

    thresholds: Floats
    tie_break: Floats


@dataclass(frozen=True)
class OwnPolicy:
    """A rule in quantiles, or in prices. A file of `evaluate --thresholds` holds both."""

    quantiles: Policy | RatePolicy | None
    prices: Prices | None = None
    reading: str = ""


class _Rows(NamedColumns):
    def fault(self, row: int, complaint: str) -> InputError:
        return InputError(f"row {self.rows[row]}: {complaint}")

    def column(
        self, name: str, low: float, high: float, allowed: str, default: float = math.nan
    ) -> Floats:
        """The column's numbers, each from `low` to `high`; `default` if there is no such column."""
        if name not in self.columns:
            return np.full(len(self.rows), default)
        whole = name in ("item", "picks_left")
        for row, cell in enumerate(self.columns[name]):
            if isinstance(cell, str) or not low <= cell <= high or (whole and cell % 1):
                found = f"{cell!r:.40}" if isinstance(cell, str) else f"{cell:.15g}"
                found = "empty" if cell == "" else found
                raise self.fault(row, f"{name} must be {allowed}, but it is {found}")
        return np.array(self.columns[name], dtype=float)


def read_policy(
    source: Any, problem: Problem, name: str | None, column: str | None, options: ReadOptions | None
) -> OwnPolicy:
    """`name` chooses one of several policies, and `column` one of "quantile" and "threshold"."""
    try:
        table = _Rows(**vars(read_columns(source, _COLUMNS, options)))
    except InputError as error:  # the reader lists every column that we know
        raise InputError(str(error).replace(" or ".join(_COLUMNS), _NO_RULE)) from error
    label = table.source if isinstance(source, str | os.PathLike) else "the table"
    try:
        table, name = _one_policy(table, name)
        notes = _other_columns(table, problem)
        rules = _rule_columns(table, problem, column)
        own = _in_rates(table, problem) if problem.is_limit else _by_item(table, problem, rules)
    except InputError as error:
        raise InputError(f"{label}: {error}") from error
    drawn_from, drawn_to = table.columns.get("quantile_low"), table.columns.get("quantile_high")
    if "quantile" in rules and drawn_from != drawn_to:
        notes.append("it draws its quantiles at random, and this is the rule that uses their means")
    what = "the policy" if name is None else f"the policy {name!r}"
    units = " and ".join(f"{rule}s" for rule in rules)
    read = f"Read {what} in {label}: {plural(len(table.rows), 'row')} of {units}"
    return replace(own, reading="; ".join([read, *notes]) + ".")


def _one_policy(table: _Rows, name: str | None) -> tuple[_Rows, str | None]:
    if not table.rows:
        raise InputError("it has a header and no rows")
    if "policy" not in table.columns:
        if name is not None:
            raise InputError("--policy-name needs a column named policy, and it has none")
        return table, None
    owners = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in table.columns["policy"]]
    names = list(dict.fromkeys(owners))
    name = names[0] if name is None and len(names) == 1 else name
    if name not in names:
        listed = ", ".join(map(repr, names[:8]))
        raise InputError(f"it holds the policies {listed}; choose one with --policy-name")
    kept = [row for row, owner in enumerate(owners) if owner == name]
    columns = {heading: [cells[row] for row in kept] for heading, cells in table.columns.items()}
    return _Rows(columns, [table.rows[row] for row in kept], table.source), name


def _other_columns(table: _Rows, problem: Problem) -> list[str]:
    """Notes on the columns that are left out. One that may be a missing column is refused."""
    missing = [name for name in _COLUMNS if name not in table.columns]
    others = [heading for heading in table.columns if heading not in _COLUMNS]
    for heading in others:
        meant = difflib.get_close_matches(heading.lower(), missing, n=1, cutoff=0.7)
        if "item" in missing and "time" in missing:
            meant += ["time" if problem.is_limit else "item"]
        if "picks_left" in missing and set(table.columns[heading]) <= set(range(1, problem.k + 1)):
            meant += ["picks_left"] * (problem.k > 1)
        if meant:
            raise InputError(
                f"a policy has no column {heading!r}; rename it {meant[0]} if that is exactly what "
                "it holds, or else rewrite or delete it"
            )
    others += ["tie_break"] * ("tie_break" in table.columns and "threshold" in missing)
    return [f"column {heading!r} is not used" for heading in others]


def _rule_columns(table: _Rows, problem: Problem, chosen: str | None) -> list[str]:
    if chosen not in (None, "quantile", "threshold"):
        raise InputError(f"--policy-column takes quantile or threshold, not {chosen!r}")
    if chosen and chosen not in table.columns:
        raise InputError(f"it has no column named {chosen}")
    rules = [name for name in _RULES if name in table.columns and chosen in (None, name)]
    if not rules:
        raise InputError(f"it has no column named {_NO_RULE}")
    if rules == ["threshold"] and problem.is_limit:
        return rules
    kinds = {"a finite n": ("item", "quantile"), "n = inf": ("time", "rate")}
    wanted, other = reversed(kinds) if problem.is_limit else kinds
    if foreign := [name for name in kinds[other] if name in table.columns]:
        columns = ", picks_left and ".join(kinds[wanted])
        raise InputError(f"its column {foreign[0]} is for {other}; for {wanted}, give {columns}")
    return ["rate"] if problem.is_limit else rules


def _by_item(table: _Rows, problem: Problem, rules: list[str]) -> OwnPolicy:
    n = problem.items
    starts = table.column("item", 1, n, f"a whole number from 1 to n = {n:,}", default=1)
    row_of = _rows_in_force(table, problem, "item", starts, np.arange(1.0, n + 1))
    quantiles = prices = None
    if "quantile" in rules:
        quantiles = Policy(table.column("quantile", 0, 1, "between 0 and 1")[row_of])
    if "threshold" in rules:
        thresholds = table.column("threshold", -math.inf, math.inf, "a number")
        tie_break = table.column("tie_break", 0, 1, "between 0 and 1", default=1)
        prices = Prices(thresholds[row_of], tie_break[row_of])
    return OwnPolicy(quantiles, prices)


def _in_rates(table: _Rows, problem: Problem) -> OwnPolicy:
    if "rate" not in table.columns:
        return OwnPolicy(None)  # a rule in prices, which nothing takes in the limit
    starts = table.column("time", 0, math.nextafter(1, 0), "at least 0 and below 1", default=0)
    times = np.union1d(starts, [0.0, 1.0])
    row_of = _rows_in_force(table, problem, "time", starts, times[:-1])
    rates = table.column("rate", 0, math.inf, "at least 0")[row_of]
    if (too_fast := rates * np.diff(times)[:, None] > MAX_SLOT_ARRIVALS).any():
        product = "its rate, times the time until the next row,"
        raise table.fault(row_of[too_fast][0], f"{product} is past {MAX_SLOT_ARRIVALS:g}")
    return OwnPolicy(RatePolicy(times, rates))


def _rows_in_force(
    table: _Rows, problem: Problem, clock: str, starts: Floats, moments: Floats
) -> Indices:
    """The row that holds at each moment, with each number of picks left."""
    k, by_picks = problem.k, "picks_left" in table.columns
    picks = table.column("picks_left", 1, k, f"a whole number from 1 to k = {k}")
    row_of = np.empty((len(moments), k), dtype=np.intp)
    # With j of k picks left, the earliest item is the one after the k − j that were taken.
    earliest = np.zeros(k, int) if problem.is_limit else reachable(problem).argmax(axis=0)
    for j in range(k, 0, -1):
        own = np.flatnonzero(picks == j) if by_picks else np.arange(len(starts))
        own = own[np.argsort(starts[own], kind="stable")]
        held = f" with {plural(j, 'pick')} left" if by_picks else ""
        first = moments[earliest[j - 1]]
        if not len(own):
            raise InputError(f"no row covers {clock} {first:.15g}{held}; add one for it")
        if starts[own[0]] > first:
            begins = f"it is the first row{held}, and starts at {clock} {starts[own[0]]:.15g}"
            raise table.fault(own[0], f"{begins}, so no row covers {clock} {first:.15g}")
        if len(twice := np.flatnonzero(np.diff(starts[own]) == 0)):
            one, other = own[twice[0] : twice[0] + 2]
            state = f"{clock} {starts[one]:.15g}{held}"
            raise table.fault(other, f"row {table.rows[one]} is for {state} too; keep one of them")
        row_of[:, j - 1] = own[np.maximum(starts[own].searchsorted(moments, "right") - 1, 0)]
    return row_of
