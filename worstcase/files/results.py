"""Save a result as a file, and load it back. docs/file-format.md is the specification."""

import hashlib
import io
import json
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, BinaryIO

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from worstcase import __version__
from worstcase.certify.claim import Claim, read_claim, warn_of_ignored
from worstcase.certify.parts import parts_of
from worstcase.certify.witnesses import AdversaryWitness, PolicyWitness
from worstcase.errors import LOG, InputError
from worstcase.files.atomic import RESULT, PathLike, check_output, replacing
from worstcase.files.claims import claim_of
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.optimise.one_side import OneSide
from worstcase.optimise.solution import Solution, checked_gap
from worstcase.sealed import Provable

if TYPE_CHECKING:
    from worstcase.compare.verdict import Comparison
    from worstcase.verbs.audit_result import Audit
    from worstcase.verbs.simplify.result import Simplification

_CHUNK = 50_000  # numbers held as Python objects at once
_DIGESTS = ("sha256", "quantile_sha256")


class _SolverNotes(msgspec.Struct):
    requested_gap: float | None = None
    method: str = "unknown"
    iterations: int = 0
    stopped: str | None = None
    certified: bool = False
    version: str | None = None


def _sha256(head: object, arrays: Iterable[ArrayLike | None]) -> str:
    digest = hashlib.sha256(json.dumps(head, sort_keys=True).encode())
    for numbers in arrays:
        if numbers is not None:
            digest.update(np.ascontiguousarray(numbers, dtype="<f8").data)
    return digest.hexdigest()


def _digest(claim: Claim) -> str:
    """Ties the solver's notes to the numbers, so that an edited file stops counting as proved."""
    sizes, law, policy = claim.sizes, claim.adversary, claim.policy
    notes = {name: note for name, note in claim.notes.items() if name != "sha256"}
    variant = [entry for part in parts_of(sizes) for entry in part.digested(sizes)]
    variant += [["layer", claim.layer]] if claim.is_audit else []
    scalars = [claim.lower, claim.upper, law.tail if law else None, *(sizes.weights or ())]
    return _sha256(
        [sizes.k, sizes.l, sizes.n, law.steps if law else None, notes, *variant],
        [
            [number for number in scalars if number is not None],
            *((law.values, law.exceed) if law else ()),
            *((policy.accept, policy.times) if policy else ()),
        ],
    )


def _quantile_digest(claim: Claim) -> str | None:
    """It is kept as a note, so that a reader who knows no `quantile` can still check the rest."""
    if (witness := claim.quantile) is None:
        return None
    numbers = [witness.ceiling, *witness.shares, *witness.shares_below]
    return _sha256(len(witness.shares), [numbers, *witness.quantiles, witness.times])


def is_intact(claim: Claim) -> bool:
    """Whether the numbers are still the ones that `save` wrote."""
    stored = tuple(map(claim.notes.get, _DIGESTS))
    return stored == (_digest(claim), _quantile_digest(claim))


def write_json(out: BinaryIO, value: object) -> None:
    """Stream dictionaries and large arrays; each number is the shortest text that reads back."""
    if isinstance(value, dict) and value:
        for position, (key, item) in enumerate(value.items()):
            out.write((b", " if position else b"{") + msgspec.json.encode(key) + b": ")
            write_json(out, item)
        out.write(b"}")
    elif isinstance(value, tuple) and value:
        for position, item in enumerate(value):
            out.write(b"," if position else b"[")
            write_json(out, item)
        out.write(b"]")
    elif isinstance(value, np.ndarray):
        rows = max(_CHUNK * len(value) // max(value.size, 1), 1)
        out.write(b"[")
        for start in range(0, len(value), rows):
            out.write(b"," if start else b"")
            out.write(msgspec.json.encode(value[start : start + rows].tolist())[1:-1])
        out.write(b"]\n")
    else:
        out.write(msgspec.json.encode(value))


def _fields(witness: object) -> dict[str, object] | None:
    if witness is None:
        return None
    return {name: value for name, value in vars(witness).items() if value is not None}


def save(
    solution: "Solution | OneSide | Comparison | Audit | Simplification",
    path: PathLike,
    extra: dict[str, object] | None = None,
) -> None:
    """Write a result with its witnesses, so that anyone can `verify` it.

    The file is written whole or not at all.

    Args:
        solution: what `solve`, `load`, `compare`, `audit` or `simplify` returned. A comparison
            keeps the witness of its ceiling too.
        path: the file to write.
        extra: remarks to keep among the solver's notes.

    Returns:
        Nothing.

    Raises:
        InputError: if this is not a result, or the file cannot be written.

    Examples:
        >>> import worstcase
        >>> worstcase.save(worstcase.solve(k=1, n=2), "r.json")
        >>> worstcase.verify("r.json").verified
        True
    """
    claim, edited = _noted_claim(solution, extra or {})
    check_output(path, RESULT, problem=solution.problem)
    with replacing(path) as scratch, scratch.open("wb") as out:
        _write(out, claim, edited)


def file_content(result: "Solution | Comparison | Claim") -> bytes:
    """What `save` would write, for a caller that hashes the bytes as well."""
    out = io.BytesIO()
    _write(out, *((result, False) if isinstance(result, Claim) else _noted_claim(result, {})))
    return out.getvalue()


def _noted_claim(result: Any, extra: dict[str, object]) -> tuple[Claim, bool]:
    """The result's claim with the solver's notes, and whether it comes from an edited file."""
    bracket: Any = getattr(result, "solution", result)
    if not isinstance(bracket, Provable):
        raise InputError(f"save takes a Solution, Comparison or Audit, not {type(result).__name__}")
    if vouching := extra.keys() & {"certified", "comparison", *_DIGESTS}:
        raise InputError(f"extra cannot set {', '.join(sorted(vouching))}: save writes that itself")
    # An audit comes from no solver, so its file has none of a solver's notes.
    names = _SolverNotes.__struct_fields__ if hasattr(bracket, "method") else ()
    notes = {name: getattr(bracket, name) for name in names if hasattr(bracket, name)}
    notes |= {"version": __version__} | getattr(result, "as_notes", dict)()
    if labels := result.problem.labels:
        notes["labels"] = labels
    return claim_of(result, notes | extra), getattr(bracket, "edited", False)


def _write(out: BinaryIO, claim: Claim, edited: bool = False) -> None:
    if claim.quantile:
        claim = replace(claim, notes=claim.notes | {"quantile_sha256": _quantile_digest(claim)})
    policy = _fields(claim.policy)
    if policy and claim.sizes.n == "inf":
        policy = {"times": policy["times"], "rates": policy["accept"]}
    document = {
        "format": claim.format,
        "problem": claim.sizes.as_json(),
        "lower": claim.lower,
        "upper": claim.upper,
        # An edited result gets no digest, or saving it again would hide the edit.
        "solver": claim.notes | {"sha256": "edited" if edited else _digest(claim)},
        "adversary": _fields(claim.adversary),
        "layer": claim.layer,
        "policy": policy,
        "quantile": _fields(claim.quantile),
    }
    write_json(out, {name: part for name, part in document.items() if part is not None})
    out.write(b"\n")


def policy_of(witness: PolicyWitness) -> Policy | RatePolicy:
    times = witness.times
    return Policy(witness.accept) if times is None else RatePolicy(times, witness.accept)


def _adversary_of(law: AdversaryWitness) -> Distribution | Intensity:
    if law.steps is None:
        return Distribution(law.values, law.exceed, law.tail)
    return Intensity(law.values, law.exceed, law.tail, law.steps)


def problem_in(claim: Claim) -> Problem:
    labels = claim.notes.get("labels")
    texts = isinstance(labels, dict) and all(isinstance(text, str) for text in labels.values())
    return Problem.from_json(claim.sizes.as_json(), labels if texts else None)


def result_of(claim: Claim) -> Solution | OneSide:
    """The claim in the model's own types. Whether it is proved is taken on trust, if intact."""
    if claim.is_audit:
        raise InputError(
            "the file is an audit of one policy, not a bracket on the best: verify reads it"
        )
    try:
        notes = msgspec.convert(claim.notes, _SolverNotes)
    except msgspec.ValidationError as error:
        raise InputError(f"the solver's notes are malformed: {error}") from error
    problem, lower, upper, intact = problem_in(claim), claim.lower, claim.upper, is_intact(claim)
    law = _adversary_of(claim.adversary) if claim.adversary else None
    policy = policy_of(claim.policy) if claim.policy else None
    edited = bool(claim.notes) and not intact  # a file with no notes is another program's
    result: Solution | OneSide
    if lower is None or upper is None or law is None or policy is None:
        result = OneSide(problem, lower, upper, law, policy, notes.method, edited=edited)
    else:
        run = notes.requested_gap or checked_gap(problem, None), notes.method, notes.iterations
        result = Solution(problem, lower, upper, law, policy, *run, notes.stopped, edited=edited)
    return result.as_proved() if notes.certified and intact else result


def solution_of(claim: Claim) -> Solution:
    if not isinstance(result := result_of(claim), Solution):
        raise InputError("the file holds only one side of a bracket, and this needs both")
    return result


def load(path: PathLike) -> Solution | OneSide:
    """Open a result file. Its bounds are taken as they stand: `verify` is what checks them.

    Args:
        path: a file from `solve`, `compare`, `sweep`, `simplify`, `evaluate` or `save`.

    Returns:
        The bracket with its witnesses, or a `OneSide` if the file has one bound. If the file has
        changed since it was written, a warning is logged, `edited` is true and `certified` false.

    Raises:
        InputError: if the file cannot be read, or is not a result.

    Examples:
        >>> import worstcase
        >>> _ = worstcase.solve(k=1, n=2, out="r.json")
        >>> round(worstcase.load("r.json").lower, 4)
        0.8536
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"load takes the name of a file, not a {type(path).__name__}")
    claim = read_claim(path)
    solution = result_of(claim)
    warn_of_ignored(path, claim.ignored)
    if solution.edited:
        LOG.warning(
            "%s was edited after it was written, so its bounds may be false; verify checks them",
            path,
        )
    return solution
