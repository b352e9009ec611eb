"""What the checker found in one file, and how that is printed."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from worstcase.certify.witnesses import Sizes
from worstcase.display import LAST_ITEMS, Summary, bound_text, bracket_text, excess_text, width_text
from worstcase.sealed import CHANGED, Recorded


class Failure(NamedTuple):
    """Why a bound is not proved, and the weaker one that its witness does prove."""

    reason: str
    proves: float | None = None

    def text(self, part: str) -> str:
        if self.proves is None:
            return self.reason
        return f"{self.reason}; the witness proves {bound_text(self.proves, part != 'lower')}"


class Findings(Recorded, Summary):
    """Base of what the checker returns. It is true if every claim is proved."""

    _PARTS: ClassVar[dict[str, tuple[str, str]]]  # each claim's label, and the field of its failure

    @property
    def failed(self) -> dict[str, str]:
        """The reason for each claim that is not proved, under a name such as "lower"."""
        reasons = {part: getattr(self, failure) for part, (_, failure) in self._PARTS.items()}
        return {part: reason for part, reason in reasons.items() if reason}

    @property
    def verified(self) -> bool:
        """Whether every claim is proved."""
        return not self.failed

    def __bool__(self) -> bool:
        return self.verified

    def _failure_lines(self) -> list[tuple[str, str]]:
        return [(self._PARTS[part][0], f"fails: {why}") for part, why in self.failed.items()]


SIDE_PARTS = {side: (f"{side} bound", f"{side}_failure") for side in ("lower", "upper")}


@dataclass(frozen=True, repr=False)
class Verification(Findings):
    """One result's claims, and whether each is proved. It is true if all are.

    Attributes:
        sizes: the problem.
        lower: the claimed lower bound, or None if that side was not checked.
        upper: the claimed upper bound, or None if that side was not checked.
        lower_failure: None if the lower bound is proved, or else why it is not.
        upper_failure: None if the upper bound is proved, or else why it is not.
        ceiling: the claimed upper bound on the quantile bound, if it has a witness.
        ceiling_failure: None if the ceiling is proved, or else why it is not.
        proves: for each claim that fails, the weaker bound that its witness does prove.
        verdict_unchecked: the file notes a ceiling, but holds no witness of it.
        audit: the bounds are on the worst case of the file's own policy, and not on CR.
        ignored: the keys of the file that the checker does not know, and so did not use.

    Examples:
        >>> import worstcase
        >>> verification = worstcase.verify(worstcase.compare(k=2, n=5))
        >>> verification.verified, verification.not_tight, verification.failed
        (True, True, {})
    """

    sizes: Sizes
    lower: float | None
    upper: float | None
    lower_failure: str | None
    upper_failure: str | None
    ceiling: float | None = None
    ceiling_failure: str | None = None
    proves: Mapping[str, float] = field(default_factory=dict, hash=False)
    verdict_unchecked: bool = False
    audit: bool = False
    ignored: tuple[str, ...] = ()
    _CLAIM = "sizes lower upper ceiling audit lower_failure upper_failure ceiling_failure"
    _PARTS = SIDE_PARTS | {"ceiling": ("ceiling", "ceiling_failure")}

    def _withdrawn(self) -> dict[str, object]:
        claimed = [part for part in self._PARTS if getattr(self, part) is not None]
        return {"proves": {}, **{f"{part}_failure": CHANGED for part in claimed or self._PARTS}}

    @property
    def not_tight(self) -> bool:
        """Whether all is proved, and the lower bound exceeds the ceiling on the quantile bound."""
        if self.lower is None or self.ceiling is None:
            return False
        return self.verified and self.lower > self.ceiling

    def as_json(self) -> dict[str, object]:
        names = (
            "verified lower upper failed proves ceiling not_tight verdict_unchecked audit ignored"
        )
        return {"problem": self.sizes.as_json()} | {n: getattr(self, n) for n in names.split()}

    def title(self) -> str:
        if self.lower is not None and self.upper is not None:
            claim = f"in {bracket_text(self.lower, self.upper)}"
        elif self.lower is not None:
            claim = f">= {bound_text(self.lower, False)}"
        else:
            claim = f"<= {bound_text(self.upper or 0.0, True)}"
        if self.ceiling_failure and self.ceiling is not None:
            claim += f", with the quantile bound at most {bound_text(self.ceiling, True)}"
        subject = str(self.sizes)
        if self.audit:
            worst = "largest regret" if self.sizes.regret else "worst ratio"
            subject = f"this policy's {worst} ({self.sizes.text()})"
        return f"{'Proved' if self.verified else 'NOT PROVED'}: {subject} {claim}"

    def _meaning(self, where: str) -> list[tuple[str, str]]:
        """What the title leaves unsaid. The limit is known to exist for the ordinary ratio only."""
        quantity, meanings = "regret" if self.sizes.regret else "CR", []
        if self.audit:
            best = "the least possible regret" if self.sizes.regret else "CR"
            meanings.append(("about", f"the one policy in the file, and not {best}"))
            quantity = "its worst case"
            if self.sizes.n == "inf" and self.sizes.range and self.sizes.range[0] > 0:
                meanings.append(("assumes", LAST_ITEMS))
        if self.sizes.n == "inf":
            ends = "the limit" if self.sizes.is_ordinary and not self.audit else "liminf and limsup"
            meanings.append(("meaning", f"{where} {ends} of {quantity} as n grows"))
        return meanings

    def lines(self) -> list[tuple[str, str]]:
        if self.failed:
            return self._failure_lines()
        if self.lower is None or self.upper is None:
            lines, where = [("sides", "only this one was checked")], "this bounds"
        else:
            lines, where = [("width", width_text(self.upper - self.lower))], "the bracket holds"
        lines += self._meaning(where)
        if self.ceiling is not None:
            verdict = "the margin is not proved: the ceiling is not below the lower bound"
            if self.not_tight and self.lower is not None:
                verdict = f"not tight, by at least {excess_text(self.lower, self.ceiling)} (proved)"
            ceiling = f"{self.sizes.bound_name} is at most {bound_text(self.ceiling, True, 12)}"
            lines += [("ceiling", ceiling), ("verdict", verdict)]
        elif self.verdict_unchecked:
            advice = "the file has no witness of its ceiling; sweep --certify adds one"
            lines.append(("verdict", f"not rechecked: {advice}"))
        return lines
