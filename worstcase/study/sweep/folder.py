"""A sweep's folder: one result file for each finished case. Several sweeps may share it at once."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from filelock import FileLock, SoftFileLock

from worstcase import __version__
from worstcase.certify.claim import read_claim
from worstcase.compare.verdict import Comparison
from worstcase.errors import LOG, InputError
from worstcase.files.atomic import PathLike, write_bytes
from worstcase.files.results import file_content
from worstcase.model.problem import Problem
from worstcase.pool import core_count, run_locally
from worstcase.progress import Progress, counted, silent
from worstcase.study.receipts import Receipts, fingerprint
from worstcase.study.sweep.case import (
    Case,
    Reading,
    case_of,
    file_name,
    read_case,
    stored_comparison,
)
from worstcase.study.sweep.job import best_of

LOCK_SECONDS = 120  # longer than the largest file takes to write
_WORTH_A_POOL = 3_000_000  # bytes to check; fewer take less time than the workers' start

_Stamp = tuple[int, int, int]


def _stamp(path: Path) -> _Stamp | None:
    """Changes whenever the file is replaced."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


def _lock(path: Path) -> FileLock:
    """The system's lock ends with its holder. A soft one is a mere file, which would outlast it."""
    if FileLock is SoftFileLock:
        raise NotImplementedError
    return FileLock(path, timeout=LOCK_SECONDS, fallback_to_soft=False)


class Folder:
    """The files as they were last read, by name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.readings: dict[str, Reading] = {}
        self._stamps: dict[str, _Stamp | None] = {}
        self._receipts = Receipts(path)
        self._can_lock = True

    @property
    def cases(self) -> tuple[Case, ...]:
        found = (reading.case for reading in self.readings.values() if reading.case)
        return tuple(sorted(found, key=lambda case: case.problem.sort_key))

    @property
    def faults(self) -> dict[str, str]:
        return {name: r.fault for name, r in sorted(self.readings.items()) if r.fault}

    def refresh(self, progress: Progress = silent) -> None:
        """Read the files that are new or changed."""
        self._receipts.reload()
        stamps = {path.name: _stamp(path) for path in self.path.glob("k*-l*-n*.json")}
        self.readings = {name: r for name, r in self.readings.items() if name in stamps}
        changed = [name for name, stamp in stamps.items() if self._stamps.get(name, ()) != stamp]
        for name in counted(changed, len(changed), "reading the folder", progress):
            self.readings[name] = read_case(self.path / name, self._receipts)
        self._stamps = stamps

    def check(self, progress: Progress = silent, processes: int | None = None) -> None:
        """Run the checker on each file that claims a proof, unless it has passed before."""
        waiting = [name for name, reading in self.readings.items() if reading.awaits_check]
        sizes = {self.path / name: (self._stamps[name] or (0,))[0] for name in waiting}
        many = sum(sizes.values()) > _WORTH_A_POOL
        width = min(processes or core_count(), len(sizes)) if many else 1
        largest_first = sorted(sizes, key=sizes.__getitem__, reverse=True)
        work = partial(read_case, run_checker=True)
        with closing(run_locally(work, largest_first, width)) as outcomes:
            for done, (path, reading) in enumerate(outcomes, start=1):
                if isinstance(reading, Exception):  # so it stays unproved
                    reason = str(reading) or type(reading).__name__
                    LOG.warning(f"{path} was not checked: {reason}")
                else:
                    self.readings[path.name] = reading
                    if reading.passed:
                        self._receipts.add(reading.passed)
                progress(f"checking file {done:,} of {len(sizes):,}", done, len(sizes))

    def check_replaceable(self, problem: Problem) -> None:
        """We choose a case's name, so it replaces nothing but a case, whole or damaged."""
        if (reading := self.readings.get(name := file_name(problem))) and reading.is_foreign:
            raise InputError(
                f"{self.path / name} {reading.fault}, and would be lost; move it away, or choose "
                "another folder"
            )

    def relabel(self, problem: Problem) -> None:
        """A stored case takes the user's names for its parts, if it has none."""
        reading = self.readings.get(file_name(problem), Reading(None))
        is_sound = reading.compared and not (reading.fault or reading.awaits_check)
        unnamed = is_sound and reading.case and problem.labels and not reading.case.problem.labels
        if unnamed and (stored := self.stored(problem)):
            self.store(replace(stored, solution=replace(stored.solution, problem=problem)))

    def stored(self, problem: Problem) -> Comparison | None:
        """The case with its witnesses, unless its file is missing or of no use."""
        reading = self.readings.get(name := file_name(problem))
        return self._load(name) if reading and reading.case else None

    def _load(self, name: str) -> Comparison | None:
        try:
            return stored_comparison(read_claim(self.path / name), name)[0]
        except InputError:
            return None

    def store(self, comparison: Comparison) -> None:
        """Save a case. If another sweep has saved it since it was read, keep the best of both."""
        name = file_name(comparison.problem)
        path, known = self.path / name, self._stamps.get(name)
        while True:
            with self.locked():
                if (found := _stamp(path)) == known:
                    write_bytes(path, content := file_content(comparison))
                    if comparison.solution.certified:
                        self._receipts.add(fingerprint(content))
                    self.readings[name] = Reading(case_of(comparison), version=__version__)
                    self._stamps[name] = _stamp(path)
                    return
            if found and (reading := read_case(path)).is_foreign:
                self.readings[name] = reading
                self.check_replaceable(comparison.problem)
            known, theirs = found, self._load(name)
            comparison = best_of(theirs, comparison) if theirs else comparison

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One writer at a time. Without a lock each file is still whole, so the work goes on."""
        with ExitStack() as held:
            if self._can_lock:
                try:
                    held.enter_context(_lock(self.path / ".lock"))
                except (OSError, NotImplementedError):  # a time-out is an OSError
                    self._can_lock = False
                    LOG.warning(f"{self.path} cannot be locked; run only one sweep in it at a time")
            yield


def finished_folder(path: PathLike, certify: bool = True, progress: Progress = silent) -> Folder:
    """A folder to report on. Without `certify`, only what has passed before counts as proved."""
    if not Path(path).is_dir():
        raise InputError(f"{path} is not a folder; give the --out folder of a sweep")
    folder = Folder(Path(path))
    folder.refresh(progress)
    if certify:
        folder.check(progress)
    if not folder.cases:
        faults = "".join(f"; {name} {why}" for name, why in list(folder.faults.items())[:3])
        raise InputError(
            f"{path} holds no finished case of a sweep{faults}; run sweep with --out there"
        )
    return folder
