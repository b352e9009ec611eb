"""Read a result file, trusting nothing in it. docs/file-format.md is the specification."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from types import GenericAlias
from typing import Any

import msgspec
import numpy as np

from worstcase.certify.parts import parts_of
from worstcase.certify.source import Readable, Record, reading
from worstcase.certify.witnesses import (
    AdversaryWitness,
    CeilingWitness,
    Floats,
    PolicyWitness,
    Sizes,
    require,
)
from worstcase.errors import LOG
from worstcase.moved import moved_names

__getattr__ = moved_names(__name__)

# A claim goes into the first format that can state it. An older checker then refuses what it would
# otherwise have taken for another claim.
FORMATS = ("worstcase/1", "worstcase/2", "worstcase/3", "worstcase/4")
AUDIT_FORMATS = (*["worstcase-audit/1"] * 3, "worstcase-audit/2")  # for the same problems, in turn
SIDES = ("lower", "upper")


def witness_name(sizes: Sizes, side: str) -> str:
    """A policy bounds a ratio from below, and a regret from above."""
    return "policy" if (side == "lower") != sizes.regret else "adversary"


def _version_for(sizes: Sizes) -> int:
    return max((part.version for part in parts_of(sizes)), default=1)


@dataclass(frozen=True)
class Claim:
    """Bounds on a ratio or regret, each with its witness. One side may be left out.

    With a `layer` it is an audit: the bounds are on the worst case of `policy` itself, and that
    layer takes the place of the adversary.
    """

    sizes: Sizes
    lower: float | None
    upper: float | None
    adversary: AdversaryWitness | None
    policy: PolicyWitness | None
    quantile: CeilingWitness | None = None
    notes: dict[str, Any] = field(default_factory=dict)  # the solver's remarks; no proof uses them
    layer: float | None = None
    ignored: tuple[str, ...] = ()  # the keys of its file that mean nothing where they stand

    def __post_init__(self) -> None:
        self.sizes.validate()
        require((self.lower, self.upper) != (None, None), "it claims neither lower nor upper")
        finite = math.isfinite(self.lower or 0) and math.isfinite(self.upper or 0)
        require(finite, "a bound is not finite")
        if self.layer is None:
            self._validate_sides()
        else:
            object.__setattr__(self, "layer", float(self.layer))  # as its file will hold it
            alone = self.policy and not (self.adversary or self.quantile)
            require(alone, "an audit holds a policy and a layer, and no other witness")
            require(0 <= self.layer < math.inf, "the layer must be non-negative and finite")
            require(self.layer <= 1 or self.sizes.n == "inf", "the layer is a quantile above 1")
        for witness in (self.adversary, self.policy, self.quantile):
            if witness is not None:
                witness.validate(self.sizes)

    def _validate_sides(self) -> None:
        for side, other in (SIDES, SIDES[::-1]):
            name = witness_name(self.sizes, side)
            bound, witness = getattr(self, side), getattr(self, name)
            alone = f"; --side {other} checks the other side alone"
            require(witness or bound is None, f"it claims {side}, but has no field {name}{alone}")
            require(bound is not None or not witness, f"it has no field {side} for its {name}")

    @property
    def is_audit(self) -> bool:
        return self.layer is not None

    @property
    def format(self) -> str:
        return (AUDIT_FORMATS if self.is_audit else FORMATS)[_version_for(self.sizes) - 1]

    def only(self, side: str | None) -> "Claim":
        """The claim on that side alone; None keeps all."""
        if side is None:
            return self
        dropped: dict[str, Any] = dict.fromkeys(_not_of(side, self.sizes, self.is_audit))
        return replace(self, notes={}, **dropped)


def _not_of(side: str, sizes: Sizes, is_audit: bool) -> list[str]:
    """The fields that a proof of this side does not use. Both sides of an audit use its policy."""
    other = SIDES[side == "lower"]
    return [other] if is_audit else [other, witness_name(sizes, other), "quantile"]


def read_claim(path: Readable, side: str | None = None) -> Claim:
    """The file's claim, or its claim on one side. The name "-" means standard input."""
    with reading(path) as text:
        return _parse(text, side)


def _parse(text: bytes | bytearray, side: str | None) -> Claim:
    try:
        top = Record(msgspec.json.decode(text, type=dict[str, msgspec.Raw]))
    except msgspec.DecodeError:
        require(b"NaN" not in text and b"Infinity" not in text, "it holds NaN or Infinity")
        raise
    version = top.take("format", str)
    known = dict.fromkeys(FORMATS + AUDIT_FORMATS)
    reads = f"this release reads {', '.join(map(repr, known))}"
    require(version in known, f"its format is {version[:40]!r}, and {reads}")
    sizes, is_audit = _problem(top, version), version in AUDIT_FORMATS
    if side is not None:
        top.drop("solver", *_not_of(side, sizes, is_audit))
        require(side in top, f"it has no field {side}")
    adversary, policy, quantile = map(top.part, ("adversary", "policy", "quantile"))
    claim = Claim(
        sizes,
        top.take("lower", float, optional=True),
        top.take("upper", float, optional=True),
        _adversary(adversary, sizes) if adversary else None,
        _policy(policy, sizes) if policy else None,
        _ceiling(quantile, sizes) if quantile else None,
        top.take("solver", dict[str, Any], optional=True) or {},
        top.take("layer", float) if is_audit else None,
        tuple(top.unused()),
    )
    if version not in FORMATS[:2]:  # those two were released without this rule
        _refuse_unknown("it", claim.ignored)
    return claim


def _refuse_unknown(holder: str, keys: Sequence[str]) -> None:
    require(not keys, f"{holder} has keys that this release does not know: {keys_text(keys)}")


def keys_text(keys: Sequence[str]) -> str:
    return json.dumps(", ".join(keys)[:200], ensure_ascii=False)[1:-1]  # with no control characters


def warn_of_ignored(name: object, keys: Sequence[str]) -> None:
    """A misspelt or misplaced key makes the file state another problem than its author meant."""
    if keys:
        complaint = "%s has keys that mean nothing where they stand, so they are ignored: %s"
        LOG.warning(complaint, name, keys_text(keys))


def _problem(top: Record, version: str) -> Sizes:
    sizes: Sizes = top.take("problem", Sizes)
    record, needed = top.part("problem"), _version_for(sizes)
    assert record is not None
    stated = "range" in record and "regret" in record
    record.drop(*Sizes.__struct_fields__)
    if version != FORMATS[0]:
        _refuse_unknown("its problem", [key.removeprefix("problem.") for key in record.unused()])
    formats = AUDIT_FORMATS if version in AUDIT_FORMATS else FORMATS
    for part in reversed(parts_of(sizes)):
        lacking = f"a problem with {part.name} needs the format {formats[needed - 1]!r}"
        require(version in formats[part.version - 1 :], lacking)
    if version in FORMATS[1:3]:
        also = ", and m or horizon" if version == FORMATS[2] else ""
        complaint = f"a problem of format {version!r} states its range and regret{also}"
        require(stated and version == FORMATS[needed - 1], complaint)
    sizes.validate()
    return sizes


def _numbers(record: Record, key: str) -> Floats:
    return np.array(record.take(key, list[float]))


def _adversary(record: Record, sizes: Sizes) -> AdversaryWitness:
    return AdversaryWitness(
        _numbers(record, "values"),
        _numbers(record, "exceed"),
        record.take("tail", float),
        record.take("steps", int) if sizes.n == "inf" else None,
    )


def _policy(record: Record, sizes: Sizes) -> PolicyWitness:
    rows = GenericAlias(list, GenericAlias(tuple, (float,) * sizes.k))
    if sizes.n != "inf":
        return PolicyWitness(np.array(record.take("accept", rows)))
    return PolicyWitness(np.array(record.take("rates", rows)), _numbers(record, "times"))


def _ceiling(record: Record, sizes: Sizes) -> CeilingWitness:
    return CeilingWitness(
        record.take("ceiling", float),
        record.take("shares", tuple[float, ...]),
        record.take("shares_below", tuple[float, ...]),
        tuple(map(np.array, record.take("quantiles", list[list[float]]))),
        _numbers(record, "times") if sizes.n == "inf" else None,
    )
