"""`verify`: hand results, files and folders to the checker, on all cores. It imports no solver."""

import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from worstcase.certify.claim import SIDES, read_claim, warn_of_ignored
from worstcase.certify.infimum import STATEMENT
from worstcase.certify.verification import Verification
from worstcase.errors import InputError
from worstcase.files.claims import claim_of
from worstcase.pool import process_count
from worstcase.progress import Progress, silent
from worstcase.sealed import Provable
from worstcase.verbs.batch import BatchVerification
from worstcase.verbs.verify_folders import PathLike, is_folder, result_files
from worstcase.verbs.verify_processes import check_files, check_on_cores

if TYPE_CHECKING:
    from worstcase.compare.verdict import Comparison
    from worstcase.optimise.one_side import OneSide
    from worstcase.optimise.solution import Solution
    from worstcase.verbs.audit_result import Audit

    class _Study(Protocol):
        """A result that keeps its witnesses in a folder, as a sweep and an infimum do."""

        @property
        def folder(self) -> Path | None: ...


def verify(
    path: "PathLike | Iterable[PathLike] | Solution | OneSide | Comparison | Audit | _Study",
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
        InputError: if an argument is of another kind, a single file is not a valid result, or a
            folder holds none. Among several files, an invalid one is listed in `unchecked`.

    Examples:
        >>> import worstcase
        >>> print(worstcase.verify(worstcase.solve(k=1, n=2, gap=1e-12)).title())
        Proved: CR(k=1, l=1, n=2) in [0.85355339059..., 0.85355339059...]
    """
    if not (side is None or (isinstance(side, str) and side in SIDES)):
        raise InputError(f"the side must be lower or upper, not {side!r}")
    if not callable(progress):
        raise InputError(f"progress must be a function of (stage, done, total), not {progress!r}")
    width = process_count(processes)
    if not more and isinstance(getattr(path, "solution", path), Provable):
        return check_on_cores(claim_of(path).only(side), width, progress)
    is_list = _is_list(path)
    listed: Any = path if is_list else [path]
    sources = [_path_of(source) for source in (*listed, *more)]
    if not sources:
        raise InputError("verify takes paths, and the list of them is empty")
    if is_list or more or is_folder(sources[0]) or Path(sources[0]).name == STATEMENT:
        return check_files(*result_files(sources), side, width, progress)
    claim = read_claim(sources[0], side)
    warn_of_ignored(sources[0], claim.ignored)
    return check_on_cores(claim, width, progress)


def _is_list(given: Any) -> bool:
    """Text, an open file, a dictionary and a table can be iterated too, but list no paths."""
    unlike = isinstance(given, str | bytes | os.PathLike | io.IOBase) or hasattr(given, "keys")
    return isinstance(given, Iterable) and not unlike and getattr(given, "ndim", 1) == 1


def _path_of(given: Any) -> PathLike:
    """A path as it is, or the folder of a study."""
    kind, path = type(given).__name__, getattr(given, "folder", given)
    if path is None and given is not None:
        raise InputError(f"this {kind} kept no witnesses to verify; make it with out=")
    if path is not given and not getattr(given, "certified", True):
        raise InputError(f"this {kind} is not what was proved; to check its folder, name {path}")
    if not (isinstance(path, str | os.PathLike) and isinstance(os.fspath(path), str)):
        raise InputError(
            "verify takes paths, one Solution, Comparison or Audit, or a result saved with out=; "
            f"not this {kind}"
        )
    if not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"{path!r} is not the name of a file or folder")
    return path
