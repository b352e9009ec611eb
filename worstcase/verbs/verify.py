"""`verify`: hand results, files and folders to the checker, on all cores. It imports no solver."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from worstcase.certify.checker import PARTS, check, failures_of, verification_of
from worstcase.certify.claim import SIDES, Claim, read_claim, warn_of_ignored, witness_name
from worstcase.certify.infimum import STATEMENT, check_statement, read_statement
from worstcase.certify.verification import Verification
from worstcase.errors import InputError
from worstcase.files.claims import claim_of
from worstcase.pool import Outcome, Task, local_pool, process_count, run_locally
from worstcase.progress import Progress, silent
from worstcase.verbs.batch import BatchVerification

if TYPE_CHECKING:
    from worstcase.compare.verdict import Comparison
    from worstcase.optimise.solution import Solution
    from worstcase.study.infimum.run import Infimum
    from worstcase.study.sweep.run import Sweep
    from worstcase.verbs.audit_result import Audit

PathLike = str | os.PathLike[str]

# Starting workers takes about half a second, in which one process checks this much.
_WORTH_SHARING_STATES = 30_000  # a state that repeats the one before counts for an eighth
_WORTH_SHARING_BYTES = 2_000_000


def verify(
    path: "PathLike | Iterable[PathLike] | Solution | Comparison | Audit | Sweep | Infimum",
    *more: PathLike,
    side: str | None = None,
    processes: int | str | None = None,
    progress: Progress = silent,
) -> Verification | BatchVerification:
    """Prove what results claim, from their witnesses alone and without any solver.

    Args:
        path: a result file ("-" for standard input), a folder, a list of those, or what `solve`,
            `compare`, `audit`, `sweep` or `infimum` returned. A folder stands for every `.json`
            file in it and below it. Hidden names and linked folders are listed in `skipped`.
        *more: further files and folders.
        side: "lower" or "upper", to check only that side. A file that claims one side needs none.
        processes: how many to use at most; one for each core by default.
        progress: called with (stage, done, total).

    Returns:
        A `Verification` for one file or result, and otherwise a `BatchVerification`. Either is true
        if all is proved. A claim that fails is no error.

    Raises:
        InputError: if a single file is not a valid result, or a folder holds none. Among several
            files, an invalid one is listed in `unchecked`.

    Examples:
        >>> import worstcase
        >>> print(worstcase.verify(worstcase.solve(k=1, n=2, gap=1e-12)).title())
        Proved: CR(k=1, l=1, n=2) in [0.85355339059..., 0.85355339059...]
    """
    if side not in (None, *SIDES):
        raise InputError(f"the side must be lower or upper, not {side!r}")
    width = process_count(processes)
    given: Any = getattr(path, "folder", path)
    if not more and hasattr(getattr(given, "solution", given), "policy"):
        return check_on_cores(claim_of(given).only(side), width, progress)
    is_path = isinstance(given, str | os.PathLike)
    if is_path and not (more or _is_folder(given) or Path(given).name == STATEMENT):
        claim = read_claim(given, side)
        warn_of_ignored(given, claim.ignored)
        return check_on_cores(claim, width, progress)
    sources = [*(given if isinstance(given, Iterable) and not is_path else [given]), *more]
    if not sources or not all(isinstance(source, str | os.PathLike) for source in sources):
        raise InputError(
            "verify takes paths, a Solution, Comparison or Audit, or a result saved with out="
        )
    return _check_many(*_files(sources), side, width, progress)


def check_on_cores(
    claim: Claim, processes: int | None = None, progress: Progress = silent
) -> Verification:
    """`check`, with the two sides of a large claim in two processes if so many are allowed."""
    if not is_worth_sharing(claim, processes):
        return check(claim, progress)
    # A worker takes the policy's side. The rest runs here, where it can report its progress.
    theirs = next(side for side in SIDES if witness_name(claim.sizes, side) == "policy")
    with in_a_worker(partial(failures_of, claim.only(theirs)), [theirs]) as their_failure:
        found = failures_of(claim, [part for part in PARTS if part != theirs], progress)
        return verification_of(claim, found | their_failure())


def is_worth_sharing(claim: Claim, processes: int | None) -> bool:
    if not (claim.adversary and claim.policy):
        return False
    runs, rows = len(claim.policy.run_starts()), len(claim.policy.accept)
    states = (runs + (rows - runs) / 8) * claim.sizes.k
    return states >= _WORTH_SHARING_STATES and process_count(processes) > 1


@contextmanager
def in_a_worker(work: Callable[[Task], Outcome], task: Task) -> Iterator[Callable[[], Outcome]]:
    """Yield a function that waits for `work(task)`. If the worker fails, the work is done here."""
    with ExitStack() as pool:
        try:
            started = pool.enter_context(local_pool(work, 1))(task)
        except (OSError, ImportError):  # no process can start here
            started = None
        yield lambda: started.result() if started and not started.exception() else work(task)


def _is_folder(path: PathLike) -> bool:
    return path != "-" and os.path.isdir(path)  # noqa: PTH112  (Path raises where it cannot look)


def _files(sources: list[PathLike]) -> tuple[list[Path], dict[str, str]]:
    """Each file once, and what was skipped. A statement about an infimum brings those beside it."""
    files: dict[str, Path] = {}
    skipped: dict[Path, str] = {}
    for source in sources:
        if source == "-":
            raise InputError("standard input can only be verified by itself")
        found = [Path(source)]
        if _is_folder(source):
            found, left_out = _json_files(source)
            if not found:
                but = "".join(f"; skipped {path}, {why}" for path, why in left_out.items())
                raise InputError(f"{source} holds no result file{but}")
            skipped |= left_out
        elif found[0].name == STATEMENT:
            found += _json_files(found[0].parent, deep=False)[0]
        files.update((os.path.abspath(file), file) for file in found)  # noqa: PTH100
    named = set(map(Path, sources))
    return list(files.values()), {str(p): why for p, why in skipped.items() if p not in named}


def _json_files(folder: PathLike, deep: bool = True) -> tuple[list[Path], dict[Path, str]]:
    """The result files, and why each other name that could hold a result is left out."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror}")

    files, skipped = [], {}
    for parent, folders, names in os.walk(folder, onerror=refuse):
        for path in (Path(parent, name) for name in sorted(names)):
            if path.name.lower().endswith(".json") and path.name.startswith("."):
                skipped[path] = "a hidden file"
            elif path.name.lower().endswith(".json"):
                files.append(path)
        for path in (Path(parent, name) for name in sorted(folders)):
            if path.name.startswith(".") or path.is_symlink():
                skipped[path] = "a linked folder" if path.is_symlink() else "a hidden folder"
        folders[:] = sorted(name for name in folders if deep and Path(parent, name) not in skipped)
    return files, skipped


def _check_file(path: Path, side: str | None) -> Verification:
    return check(read_claim(path, side))


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0  # reading it will name the cause


def _check_many(
    files: list[Path], skipped: dict[str, str], side: str | None, processes: int, progress: Progress
) -> BatchVerification:
    statements = [file for file in files if file.name == STATEMENT]
    if statements and side:
        raise InputError(f"{statements[0]} is checked as a whole: leave out the side")
    sizes = {file: _size(file) for file in files if file.name != STATEMENT}
    total, done = sum(sizes.values()), 0
    # A worker cannot open a pipe that this process was given.
    shared = total >= _WORTH_SHARING_BYTES and all(sizes.values())
    # The largest go first, so that no process is left with a long file at the end.
    tasks = sorted(sizes, key=sizes.__getitem__, reverse=True)
    width = min(processes, len(tasks)) if shared else 1
    outcomes: dict[Path, Any] = {}
    with closing(run_locally(partial(_check_file, side=side), tasks, width)) as finished:
        for file, outcome in finished:
            outcomes[file] = outcome
            done += sizes[file]
            progress(f"file {len(outcomes):,} of {len(tasks):,}", done, max(total, 1))
    results = {file: outcomes[file] for file in sizes if isinstance(outcomes[file], Verification)}
    infima, about_cr = {}, [result for result in results.values() if not result.audit]
    for file in statements:
        try:
            infima[str(file)] = check_statement(read_statement(file), about_cr)
        except InputError as refusal:
            outcomes[file] = refusal
    unchecked = {
        str(file): str(error) if isinstance(error, InputError) else f"{file}: {error!r}"
        for file in files
        if isinstance(error := outcomes.get(file), Exception)
    }
    for file, found in results.items():
        warn_of_ignored(file, found.ignored)
    by_name = {str(file): found for file, found in results.items()}
    return BatchVerification(by_name, infima, unchecked, skipped, side)
