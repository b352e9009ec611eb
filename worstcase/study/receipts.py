"""Which case files the checker has passed, so that each is checked once and not at every reading.

Anything in a sweep's folder can be edited, a digest included. So the record is kept apart from it,
in the user's cache. Losing the record, or being unable to write it, only costs another check.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from typing import Self

import flint
import platformdirs

from worstcase import __version__
from worstcase.certify.claim import Claim, read_claim
from worstcase.certify.source import read_source

_PACKAGE = Path(__file__).parents[1]
# The files in which a fault could make us say "proved" of a false claim. docs/proof.md lists them.
TRUSTED = (
    "certify/**/*.py",
    *("borrowed.py", "display.py", "errors.py", "moved.py", "progress.py", "sealed.py"),
    *("interrupts.py", "pool.py", "worker.py", "verbs/verify*.py", "verbs/batch.py"),
    *("files/claims.py", "files/results.py", "compare/ceiling.py", "compare/stored.py"),
    *("compare/verdict.py", "optimise/solution.py", "optimise/one_side.py", "verbs/evaluate.py"),
    *("verbs/solve.py", "verbs/compare.py", "verbs/audit.py", "verbs/audit_result.py"),
    *("verbs/simplify/run.py", "verbs/simplify/result.py"),
    *("study/receipts.py", "study/infimum/*.py", "study/sweep/workers.py"),
    *("study/sweep/case.py", "study/sweep/folder.py", "study/sweep/job.py"),
)


def source_digest(package: Path) -> str:
    """Changes with any trusted file, but not with a system's line endings."""
    digest = hashlib.sha256()
    paths = {path for pattern in TRUSTED for path in package.glob(pattern)}
    for name in sorted(path.relative_to(package).as_posix() for path in paths):
        with suppress(OSError):  # Python could not import it either
            source = (package / name).read_bytes().replace(b"\r\n", b"\n")
            digest.update(name.encode() + hashlib.sha256(source).digest())
    return digest.hexdigest()


# Taken at import, so that a process that outlives an upgrade does not sign for the new checker.
CHECKER = source_digest(_PACKAGE)


def fingerprint(content: bytes | bytearray) -> str:
    """A pass holds for these very bytes, this very checker, and this release of python-flint.

    Give it the bytes that were checked or written. Read again, the file may be another.
    """
    digest = hashlib.sha256(f"{__version__} {CHECKER} {flint.__version__}\n".encode())
    digest.update(content)
    return digest.hexdigest()


def read_marked(path: Path) -> tuple[Claim, str]:
    """A file's claim and fingerprint, from one reading: what passes is what gets the receipt."""
    source = read_source(path)
    return read_claim(source), fingerprint(source.content)


def _cache_folder() -> Path | None:
    """None for a user who has no home, as in many containers."""
    if chosen := os.environ.get("WORSTCASE_CACHE_DIR"):
        return Path(chosen)
    with suppress(RuntimeError, KeyError, OSError):
        if (usual := platformdirs.user_cache_path("worstcase")).is_absolute():  # and not "~/…"
            return usual
    return None


class Receipts:
    def __init__(self, folder: Path) -> None:
        name = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:32]
        self._path = cache / "checked" / name if (cache := _cache_folder()) else None
        self._passed: set[str] = set()

    def reload(self) -> Self:
        with suppress(OSError):
            if self._path:
                self._passed.update(self._path.read_text("ascii", "replace").split())
        return self

    def __contains__(self, mark: object) -> bool:
        return mark in self._passed

    def add(self, mark: str) -> None:
        self._passed.add(mark)
        if self._path is None:
            return
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="ascii") as record:
                record.write(f"\n{mark}")  # on a line of its own, even after a cut one
