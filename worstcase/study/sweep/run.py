"""`sweep`: many cases into one folder, resumably."""

import math
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from worstcase import __version__
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike, check_output, make_folder_for
from worstcase.interrupts import interrupts_held, termination_as_interrupt
from worstcase.model.arguments import Range, Size, Sizes, Weights, whole_number
from worstcase.model.problem import Problem, stated
from worstcase.optimise.solution import checked_gap
from worstcase.pool import process_count
from worstcase.progress import Progress, silent
from worstcase.study.sweep.case import Reading, file_name
from worstcase.study.sweep.folder import Folder, finished_folder
from worstcase.study.sweep.grid import problems_of, remarks_once
from worstcase.study.sweep.job import Job, run_job
from worstcase.study.sweep.result import SUMMARY, Sweep, check_summary, write_summary
from worstcase.study.sweep.workers import ClusterLost, run_all
from worstcase.verbs.solve import wants_proof

_LIMIT_EFFORT = 5000  # the limit takes about as long as this many items


def sweep(
    k: Sizes | Problem | Iterable[Problem] | None = None,
    l: Sizes | None = None,
    n: Sizes | None = None,
    *,
    out: PathLike,
    weights: Weights | Iterable[Weights] = None,
    range: Range | Iterable[Range] = None,
    regret: bool = False,
    m: Sizes | None = None,
    horizon: Any = None,
    gap: float | None = None,
    limit_gap: float | None = None,
    certify: bool | None = None,
    processes: Size | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    **parts: Any,
) -> Sweep:
    """Solve many cases, keep each as a file in `out`, and list them all in `out`/summary.csv.

    Ordinary cases are also set against the quantile and static bounds, as by `compare`. A case
    that is stored already is kept, so the same call resumes a sweep that was cut short. No stored
    bound is replaced by a worse one, and what was proved stays proved.

    Args:
        k: the gambler's picks: a number, a list, or text such as "1..5". Or one or more `Problem`s
            in place of all the sizes. Left out, the cases are those in the folder.
        l: the prophet's picks, likewise; by default the number of weights, or else each k.
        n: the numbers of items, such as "10..200:10,inf". By default, the limit alone, or
            the largest count of the horizon.
        out: the folder, which is made if need be.
        weights: the prophet's weights by rank; equal by default. Or a list of such weights.
        range: (LOW, HIGH), to allow only distributions on that range; or a list of those.
        regret: bracket the largest regret, on [0, 1] or on `range`, in place of the ratio.
        m: the prophet's own numbers of items, such as "10,20" or "0.5n,n,2n".
        horizon: the law of a random number of items, as in `solve`; or a list of laws. Each is
            cut off at each n.
        gap: the width of each bracket, as in `solve`.
        limit_gap: the gap at n = inf, where it should differ from `gap`.
        certify: prove each case; by default, up to 20,000 states. True also adds the witness of
            the ceiling to every file in the folder that lacks it.
        processes: how many local processes; one for each core by default.
        scheduler: the address of a Dask scheduler to use instead.
        progress: called with (stage, done, total).
        **parts: any further part of the problem, as in `Problem`.

    Returns:
        Every case in the folder, and what this run did. A case that fails, a lost cluster and
        Ctrl-C raise nothing: see `complete`. SIGTERM ends the process once the summary is written.

    Raises:
        InputError: if a size or an option is not valid, the folder cannot be written, or the
            cluster cannot be used at all.

    Examples:
        >>> import worstcase
        >>> study = worstcase.sweep(k="1..2", n=5, out="study", processes=1)
        >>> [(round(case.lower, 4), case.verdict) for case in study.cases]
        [(0.7905, 'tight'), (0.8918, 'not tight')]
    """
    asked = stated(locals(), parts)
    if parts:
        raise TypeError(f"unexpected keyword argument {next(iter(parts))!r}")
    width = process_count(None if processes is None else whole_number("processes", processes))

    def gap_for(problem: Problem, otherwise: float | None = None) -> float | None:
        wanted = limit_gap if problem.is_limit and limit_gap is not None else gap
        return otherwise if wanted is None else wanted

    if "k" in asked:
        problems, skipped = problems_of(asked)
        folder, gaps = Folder(Path(out)), {problem: gap_for(problem) for problem in problems}
    elif asked:
        raise InputError("k is missing: give -k, or no sizes at all for the folder's own cases")
    else:
        folder, skipped = finished_folder(out, False, progress), 0
        gaps = {case.problem: gap_for(case.problem, case.requested_gap) for case in folder.cases}
    goals = {problem: checked_gap(problem, wanted) for problem, wanted in gaps.items()}
    make_folder_for(folder.path / SUMMARY)
    for file in {file for problem in goals for file in problem.files.values()}:
        check_output(folder.path / SUMMARY, input=file)
    check_summary(folder.path)
    with remarks_once():
        for problem in goals:
            problem.log_warnings()
    folder.refresh(progress)
    for problem in goals:
        folder.check_replaceable(problem)
    folder.check(progress, width)
    faulty = folder.faults
    for problem in goals:
        folder.relabel(problem)

    run = _Run(folder, gaps, goals, certify)
    interrupted, stopped = False, None
    with termination_as_interrupt():
        try:
            try:
                run.work(width, scheduler, progress)
            except ClusterLost as error:
                stopped = str(error)
            folder.refresh()  # other sweeps may have added cases
            folder.check(progress, width)
        except KeyboardInterrupt:
            interrupted = True
        with folder.locked(), interrupts_held():
            folder.refresh()
            cases = folder.cases
            write_summary(folder.path, cases)
    return Sweep(
        folder.path,
        cases,
        len(run.finished & run.to_solve),
        len((goals.keys() | run.to_prove) - run.to_solve),
        skipped,
        tuple(name for name in faulty if name not in folder.faults),
        run.failures,
        tuple(case.problem for case in cases if case.gap > goals.get(case.problem, math.inf)),
        interrupted,
        len(run.finished & run.to_prove),
        stopped,
        folder.faults,
        tuple(dict.fromkeys(_remarks(goals))),
    )


def _remarks(problems: Collection[Problem]) -> Iterator[tuple[str, str]]:
    """Where the problems have several labels, each remark says which it is about."""
    several = len({str(problem.labels) for problem in problems}) > 1
    for problem in problems:
        for part, text in problem.remarks:
            label = problem.labels.get(part) if several else None
            yield part, f"{label}: {text}" if label else text


class _Run:
    """What is left to do in a folder, and how it went."""

    def __init__(
        self,
        folder: Folder,
        gaps: dict[Problem, float | None],
        goals: dict[Problem, float],
        certify: bool | None,
    ) -> None:
        self._folder, self._gaps, self._certify = folder, gaps, certify
        self.to_solve: set[Problem] = set()
        self.to_prove: set[Problem] = set()
        self.finished: set[Problem] = set()
        self.failures: dict[Problem, str] = {}
        for problem, goal in goals.items():
            self._plan(problem, goal)
        if certify:
            outdated = {case.problem for case in folder.cases if case.ceiling_unchecked}
            self.to_prove |= outdated - self.to_solve

    def _plan(self, problem: Problem, goal: float) -> None:
        reading = self._folder.readings.get(file_name(problem), Reading(None))
        if (case := reading.case) is None or not reading.compared:
            self.to_solve.add(problem)
            return
        # The same release would miss the same gap again; another may not.
        tried = case.requested_gap <= goal and reading.version == __version__
        if case.gap > goal and not tried:
            self.to_solve.add(problem)
        elif reading.fault or (not case.proved and wants_proof(self._certify, case.states)):
            self.to_prove.add(problem)

    def _jobs(self) -> Iterator[Job]:
        # The largest go first, so that no process is left with a long case at the end.
        for problem in sorted(self.to_solve | self.to_prove, key=_effort, reverse=True):
            stored, gap = self._folder.stored(problem), self._gaps.get(problem)
            yield Job(problem, gap, self._certify, stored, problem in self.to_prove)

    def work(self, processes: int, scheduler: str | None, progress: Progress) -> None:
        total = len(self.to_solve) + len(self.to_prove)
        with closing(run_all(run_job, self._jobs(), min(processes, total), scheduler)) as outcomes:
            for done, (job, outcome) in enumerate(outcomes, start=1):
                try:
                    if isinstance(outcome, Exception):
                        raise outcome
                    self._folder.store(outcome)
                    self.finished.add(job.problem)
                    stored = job.stored and (job.stored.lower, job.stored.upper)
                    if job.only_prove and stored != (outcome.lower, outcome.upper):  # it was false
                        self.to_prove.remove(job.problem)
                        self.to_solve.add(job.problem)
                except Exception as error:
                    reason = str(error).partition("\n")[0] or type(error).__name__
                    self.failures[job.problem] = reason
                progress(f"case {done:,} of {total:,}", done, total)


def _effort(problem: Problem) -> tuple[float, int, int]:
    return problem.k * (_LIMIT_EFFORT if problem.is_limit else problem.n), problem.k, problem.l
