"""One file of a sweep: what it holds, and how much of that the checker has passed."""

from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from worstcase.certify.checker import check
from worstcase.certify.claim import FORMATS, Claim
from worstcase.compare.stored import comparison_in
from worstcase.compare.verdict import Comparison, Verdict, is_never_tight
from worstcase.display import Bracketed, bracket_text
from worstcase.errors import InputError
from worstcase.files.atomic import may_replace
from worstcase.files.results import solution_of
from worstcase.model.kinds import Kind
from worstcase.model.problem import Problem
from worstcase.sealed import Recorded
from worstcase.study.receipts import read_marked

DAMAGED = "is damaged"

Key = TypeVar("Key")


@dataclass(frozen=True, repr=False)
class Case(Recorded, Bracketed):
    """One finished case of a sweep, without its witnesses. `load` opens its file for those.

    The bounds and verdict beside the bracket are None unless the problem is an ordinary one.

    Attributes:
        problem: the question that was asked.
        lower: the answer is at least this.
        upper: the answer is at most this.
        requested_gap: the smallest width that was asked for.
        states: the size of the policy's table.
        proved: whether the checker passed both bounds; also called `certified`.
        quantile_bound: an estimate of the quantile algorithm's bound; None when n = l.
        quantile_ceiling: a proved upper bound on it.
        static_bound: the worst-case ratio of one threshold.
        margin: `lower` minus `quantile_bound`.
        verdict: on whether the quantile bound is tight, as in `compare`.
        verdict_proved: whether the checker passed a "not tight".
        ceiling_unchecked: whether the file states a ceiling but holds no witness of it. `sweep`
            adds the witness if `certify` is true.

    Examples:
        >>> import worstcase
        >>> worstcase.sweep(k=1, n=2, out="study").cases[0]
        <Case CR(k=1, l=1, n=2) in [0.853553..., 0.853553...], proved; tight>
    """

    problem: Problem
    lower: float
    upper: float
    requested_gap: float
    states: int
    proved: bool
    quantile_bound: float | None
    quantile_ceiling: float | None
    static_bound: float | None
    margin: float | None
    verdict: Verdict | None
    verdict_proved: bool
    ceiling_unchecked: bool = False
    _CLAIM = "problem lower upper proved quantile_ceiling verdict verdict_proved"

    def _withdrawn(self) -> dict[str, object]:
        return {"proved": False, "verdict_proved": False, "quantile_ceiling": None}

    @property
    def certified(self) -> bool:
        """Another name for `proved`."""
        return self.proved

    @property
    def converged(self) -> bool:
        """Whether the bracket is as narrow as was asked for."""
        return self.gap <= self.requested_gap

    @property
    def family(self) -> Problem:
        """What the cases that differ only in n have in common."""
        return self.problem.family

    @property
    def finding(self) -> str:
        """The verdict; or, where the margin is too small to measure, what the theorem says."""
        by_theorem = self.verdict == "undecided" and is_never_tight(self.problem)
        return "not tight by theorem" if by_theorem else self.verdict or ""

    @property
    def verdict_text(self) -> str:
        """The verdict, with how far it can be trusted."""
        if self.verdict == "not tight" and self.ceiling_unchecked:
            return "not tight, not rechecked"
        return "not tight, proved" if self.verdict_proved else self.finding

    def __repr__(self) -> str:
        claim = f"{self.problem.title} in {bracket_text(self.lower, self.upper)}"
        verdict = f"; {self.verdict_text}" if self.verdict else ""
        return f"<Case {claim}, {'proved' if self.proved else 'not proved'}{verdict}>"


def file_name(problem: Problem) -> str:
    return f"{problem.file_stem}.json"


def is_weighted(problem: Problem) -> bool:
    """Equal weights are the paper's own prophet, however they were written."""
    return len(set(problem.weights or ())) > 1


def is_extension(problem: Problem) -> bool:
    """Whether the quantile bound is ours: the paper has a weighted one only for one pick."""
    return is_weighted(problem) and problem.k > 1


def grouped(cases: Iterable[Case], key: Callable[[Problem], Key]) -> dict[Key, list[Case]]:
    groups: dict[Key, list[Case]] = {}
    for case in cases:
        groups.setdefault(key(case.problem), []).append(case)
    return groups


def by_kind(cases: Iterable[Case]) -> dict[Kind, list[Case]]:
    """The kinds that are present, in the order of a report."""
    return dict(sorted(grouped(cases, lambda problem: problem.kind).items()))


def case_of(comparison: Comparison) -> Case:
    """The case as it stands if the checker has passed all that `comparison` calls proved."""
    solution, quantile = comparison.solution, comparison.quantile
    ordinary = solution.problem.is_ordinary
    witness = quantile.witness if quantile and solution.certified else None
    return Case(
        solution.problem,
        solution.lower,
        solution.upper,
        solution.requested_gap,
        solution.states,
        solution.certified,
        comparison.quantile_bound,
        witness.ceiling if witness else None,
        comparison.static_bound if ordinary else None,
        comparison.margin,
        comparison.verdict if ordinary else None,
        witness is not None and comparison.verdict_proved,
        solution.certified and not comparison.checkable,
    )


@dataclass(frozen=True)
class Reading:
    """What came of reading one file."""

    case: Case | None  # None if nothing in it can be used
    fault: str | None = None  # follows the file's name in a sentence
    passed: str | None = None  # its fingerprint, if the checker has passed it
    awaits_check: bool = False  # it claims a proof, which `case` does not repeat
    compared: bool = True  # false for a bare result, such as `solve` writes
    version: object = None  # of the package that wrote it
    is_foreign: bool = False  # no sweep would have written it, so none may replace it


def stored_comparison(claim: Claim, name: str) -> tuple[Comparison, bool]:
    """The file's result on trust, and whether it holds a comparison as well as a bracket."""
    solution = solution_of(claim)
    if solution.edited or solution.gap < 0 or name != file_name(solution.problem):
        raise InputError(f"{name} {DAMAGED}")
    comparison = comparison_in(claim, solution)
    return comparison or Comparison(solution, None, 2 * solution.requested_gap), bool(comparison)


def read_case(path: Path, passed: Container[str] = (), run_checker: bool = False) -> Reading:
    """Nothing counts as proved unless it is among those `passed`, or the checker passes it now."""
    try:
        claim, mark = read_marked(path)
    except InputError:
        if may_replace(path, *(f'{{"format": "{version}"'.encode() for version in FORMATS)):
            return Reading(None, DAMAGED)
        return Reading(None, "is not a result that this release reads", is_foreign=True)
    if claim.is_audit or None in (claim.lower, claim.upper) or "printed" in claim.notes:
        what = "an audit" if claim.is_audit else "a result of another command"
        return Reading(None, f"is {what}, not a case of a sweep", is_foreign=True)
    try:
        comparison, compared = stored_comparison(claim, path.name)
        reading = partial(Reading, compared=compared, version=claim.notes.get("version"))
        if not comparison.solution.certified or mark in passed:
            return reading(case_of(comparison))
        verification = check(claim) if run_checker else None
    except InputError:
        return Reading(None, DAMAGED)
    if verification is None:
        unproved = replace(comparison.solution, certified=False)
        return reading(case_of(replace(comparison, solution=unproved)), awaits_check=True)
    if verification.lower_failure or verification.upper_failure:
        return Reading(None, "has a bracket that fails the checker")
    if not verification.verified:  # the estimate beside a false ceiling is no better
        bare = case_of(replace(comparison, quantile=None))
        return reading(bare, "has a ceiling that fails the checker")
    return reading(case_of(comparison), passed=mark)
