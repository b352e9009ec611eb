"""The folder of `infimum`: its statement, the limit, and a lower bound for each n."""

import os
import re
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, TypeVar

from worstcase import __version__
from worstcase.certify.checker import check
from worstcase.certify.claim import Claim, read_claim
from worstcase.certify.infimum_statement import STATEMENT, Family, Statement, read_statement
from worstcase.certify.verification import Verification
from worstcase.errors import LOG, InputError
from worstcase.files.atomic import PathLike, make_folder_for, write_bytes, write_text
from worstcase.files.results import file_content, solution_of
from worstcase.model.problem import Problem
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress
from worstcase.study.receipts import Receipts, fingerprint, read_marked

_Content = TypeVar("_Content")
_RESULT_NAME = re.compile(r"infimum-n(inf|[1-9][0-9]*)\.json", re.IGNORECASE)


def family_of(problem: Problem) -> Family:
    return Family(problem.k, problem.l, problem.weights)


def as_proved(claim: Claim) -> Verification:
    """The record of a claim that the checker has already passed."""
    return Verification(claim.sizes, claim.lower, claim.upper, None, None)


def _in_the_way(path: Path, what: str) -> InputError:
    return InputError(f"{path} {what}. infimum will not replace it: move it, or give another --out")


def _stored(path: Path, read: Callable[[Path], _Content], kind: str) -> _Content | None:
    """What the file holds, or None if its name is free."""
    if not os.path.lexists(path):
        return None
    if not path.is_file():
        raise _in_the_way(path, "is not a regular file")
    try:
        return read(path)
    except InputError as error:
        raise _in_the_way(path, f"is no {kind} that this release can read") from error


@dataclass(frozen=True)
class InfimumFolder:
    """A stored result is reused only once the checker has passed its very bytes."""

    path: Path
    family: Family

    @classmethod
    def opened(cls, out: PathLike, family: Family) -> Self:
        """Refuse a folder in which one of our names is taken by a file of another kind."""
        folder = cls(Path(out), family)
        make_folder_for(folder.path / STATEMENT)
        folder._statement()
        try:
            names = sorted(path.name for path in folder.path.iterdir())
        except OSError as error:
            raise InputError(f"cannot read {folder.path}: {error.strerror}") from error
        for named in filter(None, map(_RESULT_NAME.fullmatch, names)):
            folder._check_replaceable(int(named[1]) if named[1].isdigit() else "inf")
        return folder

    def _file(self, n: int | str) -> Path:
        return self.path / f"infimum-n{n}.json"

    def _statement(self) -> Statement | None:
        """The stored statement, if there is one. It must be about this family."""
        path = self.path / STATEMENT
        statement = _stored(path, read_statement, "claim on an infimum")
        if statement and statement.problem != self.family:
            raise _in_the_way(path, "holds the infimum of another problem")
        return statement

    def _check_replaceable(self, n: int | str) -> None:
        path = self._file(n)
        if (claim := _stored(path, read_claim, "result")) is None:
            return
        if claim.is_audit:
            raise _in_the_way(path, "holds an audit")
        if claim.sizes != self.family.at(n):
            raise _in_the_way(path, f"holds a result for another problem, {claim.sizes}")
        if claim.quantile or "comparison" in claim.notes:
            raise _in_the_way(path, "holds a comparison")

    def _write(self, n: int | str, content: bytes) -> None:
        self._check_replaceable(n)  # again, since a run may be long
        write_bytes(self._file(n), content)
        Receipts(self.path).add(fingerprint(content))

    def _clearing(self, n: int | str, target: float) -> tuple[Claim, str] | None:
        """The stored claim and its fingerprint, if it is about this CR(n) and reaches `target`."""
        try:
            claim, mark = read_marked(self._file(n))
        except InputError:
            return None
        is_ours = claim.sizes == self.family.at(n) and not claim.is_audit
        return (claim, mark) if is_ours and claim.lower and claim.lower >= target else None

    def proved_claim(
        self, n: int | str, target: float, passed: Container[str] = ()
    ) -> Claim | None:
        """The stored claim, if it clears `target` and is among those `passed`, or passes now."""
        if (stored := self._clearing(n, target)) is None:
            return None
        claim, mark = stored
        if mark not in passed:
            if not check(claim):
                return None
            Receipts(self.path).add(mark)
        return claim

    def limit(self) -> Solution | None:
        claim = self.proved_claim("inf", 0, Receipts(self.path).reload())
        if claim is None or claim.upper is None:
            return None
        return solution_of(claim).as_proved()

    def passed_cases(
        self, targets: Mapping[int, float], progress: Progress
    ) -> dict[int, Verification]:
        """The stored cases that clear their targets, and that the checker has passed before."""
        found, receipts = {}, Receipts(self.path).reload()
        for done, (n, target) in enumerate(targets.items()):
            progress("reading the folder", done, len(targets))
            if (stored := self._clearing(n, target)) and stored[1] in receipts:
                found[n] = as_proved(stored[0])
        return found

    def keep_limit(self, limit: Solution) -> None:
        self._write("inf", file_content(limit))

    def keep_case(self, claim: Claim) -> None:
        notes = {"certified": True, "version": __version__}
        self._write(claim.sizes.n, file_content(replace(claim, notes=notes)))

    def state(self, statement: Statement, unless_stated: bool = False) -> None:
        if (old := self._statement()) and unless_stated:
            return
        if old and old.up_to > statement.up_to and old.lower > statement.lower:
            LOG.warning(
                "the folder made a stronger claim, which this one replaces. No witness is lost: "
                f"run again with --up-to {old.up_to} to restore it"
            )
        write_text(self.path / STATEMENT, statement.text())
