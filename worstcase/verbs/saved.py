"""Results, and their files, as the input of another command."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from worstcase.certify.claim import read_claim
from worstcase.errors import InputError
from worstcase.files.results import load, policy_of, problem_in
from worstcase.optimise.one_side import OneSide
from worstcase.optimise.solution import Solution
from worstcase.verbs.audit_result import Audit, unproved_audit
from worstcase.verbs.simplify.result import Simplification

Result = Solution | OneSide | Audit | Simplification

_FORMAT = re.compile(rb'"format"\s*:\s*"(worstcase|worstcase-audit)/')
_SEARCHED_BYTES = 2**24  # we write the format first, but a tool that sorts keys moves it


def result_in(given: Any, needs: str | None = None) -> Result | None:
    """The result that this is, or that this file holds. None for anything else.

    `needs` is "adversary" or "policy", for a caller that cannot do without that witness.
    """
    result = getattr(given, "solution", given)
    if not isinstance(result, Result):
        result = _stored_result(given)
    if result is not None and needs and getattr(result, needs) is None:
        has, lacks = ("a policy", "distribution") if result.policy else ("a distribution", "policy")
        raise InputError(f"this result holds only {has}, and a {lacks} is needed here")
    return result


def result_only(given: Any, needs: str | None = None) -> Result | None:
    """As `result_in`, for a caller that reads no other kind of file.

    So a pipe is opened too, and a file that holds no result is refused with its fault.
    """
    is_unknown_file = isinstance(given, str | os.PathLike) and not result_format(given)
    return result_in(load(given) if is_unknown_file else given, needs)


def _stored_result(given: Any) -> Result | None:
    if not (kind := result_format(given)):
        return None
    if kind == b"worstcase":
        return load(given)
    claim = read_claim(given)
    assert claim.policy is not None
    return unproved_audit(problem_in(claim), policy_of(claim.policy))


def result_format(path: Any) -> bytes | None:
    """The name of a result file's format. A pipe is not opened, as it can be read only once."""
    if not isinstance(path, str | os.PathLike) or path == "-":
        return None
    with suppress(OSError, ValueError):  # the reader of tables will name the cause
        if Path(path).is_file():
            with Path(path).open("rb") as file:
                if b"{" in (start := file.read(64)):
                    found = _FORMAT.search(start + file.read(_SEARCHED_BYTES))
                    return found[1] if found else None
    return None
