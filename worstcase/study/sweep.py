"""`sweep`: many cases into one folder, resumably."""

import math
from collections import Counter
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import MappingProxyType

from worstcase.compare.verdict import Comparison
from worstcase.display import Summary, plural
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike, check_writable
from worstcase.files.tables import write_csv
from worstcase.model.problem import Problem, Size, Weights, whole_number
from worstcase.optimise.solution import checked_gap
from worstcase.progress import Progress, silent
from worstcase.study.cases import Sizes, file_name, problems_of
from worstcase.study.folder import Case, in_order, scan, store
from worstcase.study.trends import Trend, trends_of
from worstcase.study.workers import run_all
from worstcase.verbs.compare import compared
from worstcase.verbs.solve import wants_proof

SUMMARY = "summary.csv"
MAX_PROCESSES = 512
_CASE_COLUMNS = (
    *("lower", "upper", "gap", "converged", "proved"),
    *("quantile_bound", "quantile_ceiling", "static_bound", "margin", "verdict", "verdict_proved"),
)
_TREND_COLUMNS = ("falls_with_n", "above_limit", "counter_example")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Summary):
    """`cases` holds every finished case in `folder`, those of earlier sweeps included."""

    folder: Path
    cases: tuple[Case, ...]
    computed: int
    reused: int
    skipped: int
    redone: tuple[str, ...]  # damaged files
    failures: Mapping[Problem, str]
    missed: tuple[Problem, ...]  # valid brackets, wider than asked for
    interrupted: bool

    @property
    def trends(self) -> tuple[Trend, ...]:
        return trends_of(self.cases)

    @property
    def complete(self) -> bool:
        return not (self.failures or self.missed or self.interrupted)

    def as_json(self) -> dict[str, object]:
        names = ("computed", "reused", "skipped", "redone", "interrupted", "complete")
        return {
            "summary": str(self.folder / SUMMARY),
            "cases": len(self.cases),
            **{name: getattr(self, name) for name in names},
            "failures": {str(problem): why for problem, why in self.failures.items()},
            "missed": list(map(str, self.missed)),
            "trends": [trend.as_json() for trend in self.trends],
        }

    def title(self) -> str:
        return f"{plural(len(self.cases), 'case')} in {self.folder / SUMMARY}"

    def lines(self) -> list[tuple[str, str]]:
        verdicts = Counter(case.verdict for case in self.cases)
        counts = (
            f"{self.computed} computed, {self.reused} reused, {self.skipped} impossible skipped"
        )
        lines = [
            ("this run", counts),
            ("proved", f"{sum(case.proved for case in self.cases)} of {len(self.cases)} brackets"),
            (
                "quantile bound",
                ", ".join(f"{count} {word}" for word, count in verdicts.most_common()),
            ),
        ]
        for trend in self.trends:
            text = f"falls with n: {trend.falls_with_n}; above the limit: {trend.above_limit}"
            example = f"; counter-example: {trend.counter_example}" if trend.counter_example else ""
            lines.append((str(trend.family).replace(", n=inf", ""), text + example))
        lines += [("redone", f"{name} was damaged") for name in self.redone]
        lines += [("GAP MISSED", str(problem)) for problem in self.missed]
        lines += [("FAILED", f"{problem}: {why}") for problem, why in self.failures.items()]
        if self.interrupted:
            lines.append(("INTERRUPTED", "run the same command again to resume"))
        return lines


def _run_case(task: tuple[Problem, float | None], certify: bool | None) -> Comparison:
    comparison = compared(*task, None, certify)
    if comparison.solution.interrupted:
        raise KeyboardInterrupt
    return comparison


def sweep(
    k: Sizes,
    l: Sizes | None = None,
    n: Sizes = "inf",
    *,
    out: PathLike,
    weights: Weights = None,
    gap: float | None = None,
    limit_gap: float | None = None,
    certify: bool | None = None,
    processes: Size | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Run `compare` on every possible combination, and keep each result as a file in `out`.

    Args:
        k, l, n: numbers, lists, or text such as "1..5" and "10,100,inf". `l` follows k if left out.
        limit_gap: the gap at n = inf, where it should differ from `gap`.
        processes: how many local processes; one for each core by default.
        scheduler: the address of a Dask scheduler to use instead.
    """
    problems, skipped = problems_of(k, l, n, weights)
    gaps = {p: limit_gap if p.is_limit and limit_gap is not None else gap for p in problems}
    goals = {problem: checked_gap(problem, wanted) for problem, wanted in gaps.items()}
    width = _process_count(processes)
    folder = _made(out)
    cases, damaged = scan(folder)

    def is_done(problem: Problem) -> bool:
        case = cases.get(problem)
        if case is None or (not case.proved and wants_proof(certify, case.states)):
            return False
        return min(case.gap, case.requested_gap) <= goals[problem]

    # The largest go first, so that no process is left with a long case at the end.
    todo = sorted((p for p in problems if not is_done(p)), key=_effort, reverse=True)
    tasks = [(problem, gaps[problem]) for problem in todo]
    work, width = partial(_run_case, certify=certify), min(width, len(tasks))
    failures, finished, interrupted = {}, set(), False
    try:
        with closing(run_all(work, tasks, width, scheduler)) as outcomes:
            for done, ((problem, _), outcome) in enumerate(outcomes, start=1):
                try:
                    if isinstance(outcome, Exception):
                        raise outcome
                    cases[problem] = store(folder, outcome)
                    finished.add(file_name(problem))
                except Exception as error:
                    failures[problem] = str(error).partition("\n")[0] or type(error).__name__
                progress(f"case {done:,} of {len(tasks):,}", done, len(tasks))
    except KeyboardInterrupt:
        interrupted = True
    _write_summary(folder, in_order(cases))
    return Sweep(
        folder,
        in_order(cases),
        len(finished),
        len(problems) - len(todo),
        skipped,
        tuple(name for name in damaged if name in finished),
        MappingProxyType(failures),
        tuple(p for p in problems if p in cases and cases[p].gap > goals[p]),
        interrupted,
    )


def _effort(problem: Problem) -> float:
    return problem.k * (5000 if problem.n == math.inf else problem.n)


def _process_count(processes: Size | None) -> int:
    from loky import cpu_count

    count = cpu_count() if processes is None else whole_number("processes", processes)
    if processes is not None and count > MAX_PROCESSES:
        raise InputError(f"processes is limited to {MAX_PROCESSES}")
    return count


def _made(out: PathLike) -> Path:
    folder = Path(out)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {folder} as a folder: {error.strerror}") from error
    check_writable(folder / SUMMARY)
    return folder


def _write_summary(folder: Path, cases: tuple[Case, ...]) -> None:
    trends = {trend.family: trend for trend in trends_of(cases)}

    def row(case: Case) -> list[object]:
        problem = case.problem
        cells = [problem.k, problem.l, problem.n]
        cells += [getattr(case, name) for name in _CASE_COLUMNS]
        cells += [getattr(trends[case.family], name) for name in _TREND_COLUMNS]
        words = [str(cell).lower() if isinstance(cell, bool) else cell for cell in cells]
        return [*words, " ".join(map(repr, problem.weights or ()))]

    header = ("k", "l", "n", *_CASE_COLUMNS, *_TREND_COLUMNS, "weights")
    write_csv(folder / SUMMARY, header, map(row, cases))
