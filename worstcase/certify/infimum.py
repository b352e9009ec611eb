"""A bracket on the infimum of CR over all n, from proved results (docs/infimum.md).

Each n up to `up_to` needs a proved lower bound of its own. Every later n is set against the limit,
by lemma 5 of docs/proof.md or by the theorem in `infimum_theorem.py`.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import msgspec

from worstcase.certify.infimum_statement import STATEMENT, Family, Statement, read_statement
from worstcase.certify.infimum_theorem import Test, cap_failure, deficit, hypothesis_failure, level
from worstcase.certify.verification import SIDE_PARTS, Findings, Verification
from worstcase.certify.witnesses import Sizes
from worstcase.display import bound_text, infimum_text, width_text
from worstcase.sealed import CHANGED

__all__ = ["STATEMENT", "Family", "InfimumVerification", "check_statement", "read_statement"]

_NO_UPPER = "no file proves an upper bound at n = inf"


@dataclass(frozen=True, repr=False)
class InfimumVerification(Findings):
    """A claimed bracket on the infimum over every n, and whether it is proved. It is true if so.

    Attributes:
        problem: k, l and the weights.
        up_to: each n up to this has a lower bound of its own, and the limit covers the rest.
        lower: the claimed lower bound.
        upper: the claimed upper bound.
        lower_failure: None if the lower bound is proved, or else why it is not.
        upper_failure: None if the upper bound is proved, or else why it is not.
        claims_limit: whether it also claims that the infimum is the limit. See `equals_limit`.
        limit_failure: None if that is proved or not claimed, or else why it is not proved.
        uses_theorem: whether the claim rests on the theorem of the manual, which is not refereed.

    Examples:
        >>> import worstcase
        >>> _ = worstcase.infimum(k=2, out="every-n")
        >>> (found,) = worstcase.verify("every-n").infima.values()
        >>> found.verified, found.equals_limit, round(found.lower, 4)
        (True, True, 0.8371)
    """

    problem: Family
    up_to: int
    lower: float
    upper: float
    lower_failure: str | None
    upper_failure: str | None
    claims_limit: bool = False
    limit_failure: str | None = None
    uses_theorem: bool = False
    _CLAIM = (
        "problem up_to lower upper lower_failure upper_failure claims_limit limit_failure "
        "uses_theorem"
    )
    _PARTS = SIDE_PARTS | {"equals_limit": ("equals the limit", "limit_failure")}

    def _withdrawn(self) -> dict[str, object]:
        limit = CHANGED if self.claims_limit else None
        return {"lower_failure": CHANGED, "upper_failure": CHANGED, "limit_failure": limit}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from a release that kept no record of the theorem used it for any such claim."""
        used = state.get("claims_limit", False) and state["problem"].k > 1
        super().__setstate__({"uses_theorem": used} | state)

    @property
    def equals_limit(self) -> bool:
        """Whether all is proved, and that includes CR(n) ≥ CR(∞) at every n."""
        return self.claims_limit and self.verified

    def as_json(self) -> dict[str, object]:
        names = ("verified", "lower", "upper", "equals_limit", "uses_theorem", "up_to", "failed")
        return {"problem": msgspec.to_builtins(self.problem)} | {n: getattr(self, n) for n in names}

    def title(self) -> str:
        k, l, weights = msgspec.structs.astuple(self.problem)
        claim = infimum_text(k, l, weights, self.lower, self.upper)
        claim += ", and equals the limit" if self.claims_limit else ""
        claim += " (by the manual's unrefereed theorem)" if self.uses_theorem and self else ""
        return f"{'Proved' if self.verified else 'NOT PROVED'}: {claim}"

    def lines(self) -> list[tuple[str, str]]:
        return self._failure_lines() or [("width", width_text(self.upper - self.lower))]


def _listed(numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda x: x[1] - x[0])]
    texts = [f"{run[0]}..{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    return ", ".join(texts[:10]) + (" and more" if texts[10:] else "")


@dataclass(frozen=True)
class _Proved:
    """The best proved bounds on CR(k, ℓ, n) of one family, by n."""

    lowers: dict[int | str, float]
    uppers: dict[int | str, float]


def _proved_bounds(family: Family, results: Iterable[Verification]) -> _Proved:
    """Only bounds that were proved count, and only those on the ordinary ratio of this family."""
    lowers: dict[int | str, float] = {}
    uppers: dict[int | str, float] = {}
    for result in results:
        # An audit bounds the worst case of one policy, which may lie far below CR.
        if result.sizes == family.at(n := result.sizes.n) and not result.audit:
            if result.lower is not None and not result.lower_failure:
                lowers[n] = max(result.lower, lowers.get(n, 0.0))
            if result.upper is not None and not result.upper_failure:
                uppers[n] = min(result.upper, uppers.get(n, math.inf))
    return _Proved(lowers, uppers)


def _cases_failure(cases: Sequence[int], proved: _Proved, bound: float, name: str) -> str | None:
    if missing := [n for n in cases if n not in proved.lowers]:
        return f"no file proves a lower bound at n = {_listed(missing)}"
    if weak := [n for n in cases if not bound <= proved.lowers[n]]:
        return f"the lower bound is below {name} at n = {_listed(weak)}"
    return None


def _lower_failure(statement: Statement, proved: _Proved) -> str | None:
    family, up_to, cap, test = statement.problem, statement.up_to, statement.cap, statement.test
    if "inf" not in proved.lowers:
        return "no file proves a lower bound at n = inf"
    lower, start = proved.lowers["inf"], family.start(up_to)
    beyond = family.beyond(up_to, lower)
    if test is not None:
        if failure := hypothesis_failure(start, test):
            return failure
        beyond = max(beyond, min(lower, level(start, test)))
    if cap is not None:
        if "inf" not in proved.uppers:
            return _NO_UPPER
        if failure := cap_failure(start, cap):
            return failure
        beyond = max(beyond, family.beyond_by_theorem(up_to, cap, lower, proved.uppers["inf"]))
    if not statement.lower <= beyond:
        return f"past n = {up_to}, the limit gives only {bound_text(beyond, False)}"
    return _cases_failure(family.cases(up_to), proved, statement.lower, "it")


def _limit_failure(statement: Statement, proved: _Proved) -> str | None:
    """None if CR(n) ≥ CR(∞) at every n."""
    family, up_to, cap, test = statement.problem, statement.up_to, statement.cap, statement.test
    if family.k == 1:
        return None  # lemma 5 loses nothing
    if "inf" not in proved.uppers:
        return _NO_UPPER
    start, upper = family.start(up_to), proved.uppers["inf"]
    cases: Sequence[int] = family.cases(up_to)
    if test is not None:
        failure = _test_failure(start, test, upper)
        # A folder may go further than it needs to, and so far that no policy can show the gain.
        cases = [n for n in cases if _test_failure(family.at(n), test, upper)]
    elif cap is not None:
        failure = _capped_failure(start, cap, upper)
    else:
        failure = "the claim has no cap and no test, and the theorem needs one"
    return failure or _cases_failure(cases, proved, upper, "the limit's upper bound")


def _test_failure(start: Sizes, test: Test, limit_upper: float) -> str | None:
    """None if this test puts every n from `start` on above the limit."""
    if failure := hypothesis_failure(start, test):
        return failure
    if not limit_upper <= (reached := level(start, test)):
        why = f"its level {bound_text(reached, False)} is below the limit's upper bound"
        return f"test ({test}) does not hold at n₀ = {start.n}: {why}"
    return None


def _capped_failure(start: Sizes, cap: float, limit_upper: float) -> str | None:
    """None if the bound with this cap puts every n from `start` on above the limit."""
    if failure := cap_failure(start, cap):
        return failure
    if not deficit(start, cap, limit_upper) <= 0:
        return f"the theorem's inequality does not hold at n₀ = {start.n} with the cap {cap}"
    return None


def check_statement(statement: Statement, results: Iterable[Verification]) -> InfimumVerification:
    proved = _proved_bounds(statement.problem, results)
    # The infimum is at most each CR(n), and at most their limit.
    reached = any(upper <= statement.upper for upper in proved.uppers.values())
    return InfimumVerification(
        statement.problem,
        statement.up_to,
        statement.lower,
        statement.upper,
        _lower_failure(statement, proved),
        None if reached else "no file proves so low an upper bound",
        statement.equals_limit,
        _limit_failure(statement, proved) if statement.equals_limit else None,
        (statement.cap, statement.test) != (None, None),
    )
