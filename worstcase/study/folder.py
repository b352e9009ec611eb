"""A sweep's folder: one result file for each finished case."""

from dataclasses import asdict, dataclass
from pathlib import Path

import msgspec

from worstcase.certify.claim import read_claim
from worstcase.compare.verdict import Comparison, QuantileBound, Verdict
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike
from worstcase.files.results import is_intact, save, solution_of
from worstcase.model.problem import Problem
from worstcase.study.cases import file_name


@dataclass(frozen=True)
class Case:
    """A finished case without its witnesses."""

    problem: Problem
    lower: float
    upper: float
    requested_gap: float
    states: int
    proved: bool
    quantile_bound: float | None
    quantile_ceiling: float | None
    static_bound: float
    margin: float | None
    verdict: Verdict
    verdict_proved: bool

    @property
    def gap(self) -> float:
        return self.upper - self.lower

    @property
    def converged(self) -> bool:
        return self.gap <= self.requested_gap

    @property
    def family(self) -> Problem:
        """What the cases that differ only in n have in common."""
        return self.problem.with_n("inf")


class _Notes(msgspec.Struct):
    quantile: QuantileBound | None
    tolerance: float


def _case_of(comparison: Comparison) -> Case:
    solution, quantile = comparison.solution, comparison.quantile
    return Case(
        solution.problem,
        solution.lower,
        solution.upper,
        solution.requested_gap,
        solution.states,
        solution.certified,
        comparison.quantile_bound,
        quantile.ceiling if quantile else None,
        comparison.static_bound,
        comparison.margin,
        comparison.verdict,
        comparison.verdict_proved,
    )


def store(folder: Path, comparison: Comparison) -> Case:
    quantile = comparison.quantile and asdict(comparison.quantile)
    notes = {"quantile": quantile, "tolerance": comparison.tolerance}
    save(comparison.solution, folder / file_name(comparison.problem), {"comparison": notes})
    return _case_of(comparison)


def _recall(path: Path) -> Case | None:
    try:
        claim = read_claim(path)
        notes = msgspec.convert(claim.notes.get("comparison"), _Notes)
        solution = solution_of(claim)
    except (InputError, msgspec.ValidationError):
        return None
    if not is_intact(claim) or path.name != file_name(solution.problem):
        return None
    return _case_of(Comparison(solution, notes.quantile, notes.tolerance))


def scan(folder: Path) -> tuple[dict[Problem, Case], list[str]]:
    """The finished cases, and the names of the damaged files."""
    recalled = {path.name: _recall(path) for path in sorted(folder.glob("k*-l*-n*.json"))}
    damaged = [name for name, case in recalled.items() if case is None]
    return {case.problem: case for case in recalled.values() if case}, damaged


def in_order(cases: dict[Problem, Case]) -> tuple[Case, ...]:
    return tuple(cases[p] for p in sorted(cases, key=lambda p: (p.weights or (), p.k, p.l, p.n)))


def read_cases(folder: PathLike) -> tuple[tuple[Case, ...], list[str]]:
    if not Path(folder).is_dir():
        raise InputError(f"{folder} is not a folder; give the --out folder of a sweep")
    cases, damaged = scan(Path(folder))
    if not cases:
        raise InputError(f"{folder} holds no finished case of a sweep; run sweep with --out there")
    return in_order(cases), damaged
