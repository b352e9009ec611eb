"""Share the checker's work among processes: the two sides of one claim, or many files."""

from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from worstcase.certify.checker import PARTS, check, failures_of, verification_of
from worstcase.certify.claim import SIDES, Claim, read_claim, warn_of_ignored, witness_name
from worstcase.certify.infimum import STATEMENT, check_statement, read_statement
from worstcase.certify.verification import Verification
from worstcase.errors import InputError
from worstcase.pool import in_a_worker, process_count, run_locally
from worstcase.progress import Progress, silent
from worstcase.verbs.batch import BatchVerification

# Starting workers takes about half a second, in which one process checks this much.
_WORTH_SHARING_STATES = 30_000  # a state that repeats the one before counts for an eighth
_WORTH_SHARING_BYTES = 2_000_000
_DESCRIPTORS = "/dev", "/dev/fd", "/proc/self/fd"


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


def _check_file(path: Path, side: str | None) -> Verification:
    return check(read_claim(path, side))


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0  # reading it will name the cause


def check_files(
    files: list[Path], skipped: dict[str, str], side: str | None, processes: int, progress: Progress
) -> BatchVerification:
    statements = [file for file in files if file.name == STATEMENT]
    if statements and side:
        raise InputError(f"{statements[0]} is checked as a whole: leave out the side")
    sizes = {file: _size(file) for file in files if file.name != STATEMENT}
    total, done = sum(sizes.values()), 0
    # A worker cannot open a pipe or a file descriptor that this process was given.
    by_name = all(size and str(file.parent) not in _DESCRIPTORS for file, size in sizes.items())
    shared = total >= _WORTH_SHARING_BYTES and by_name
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
    named = {str(file): found for file, found in results.items()}
    return BatchVerification(named, infima, unchecked, skipped, side)
