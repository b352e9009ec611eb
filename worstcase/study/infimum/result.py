"""What `infimum` returns, and how it is printed."""

from dataclasses import dataclass
from pathlib import Path

import msgspec

from worstcase.certify.infimum_theorem import Test
from worstcase.display import Bracketed, Summary, bracket_text, infimum_text, width_text
from worstcase.model.problem import Problem
from worstcase.optimise.solution import SMALLEST_LIMIT_GAP, Solution
from worstcase.sealed import CHANGED, Sealed
from worstcase.study.infimum.folder import family_of

_TOO_CLOSE = 100 * SMALLEST_LIMIT_GAP  # CR(n) exceeds the limit by a fraction of 1 − CR(∞)


@dataclass(frozen=True, eq=False, repr=False)
class Infimum(Sealed, Bracketed, Summary):
    """A proved bracket on the infimum of CR(k, l, n) over every n. `infimum` returns one.

    A copy with a changed claim, as from `dataclasses.replace`, is not proved: `verify` refuses it.

    Attributes:
        lower: at every n, some online rule secures this ratio on every distribution.
        upper: the infimum is at most this.
        limit: the proved bracket at n = inf, with its witnesses.
        up_to: each n up to this has a lower bound of its own, and the limit covers the rest.
        first_order: an estimate of c in CR(n) ≈ CR(inf) + c / n; None for unequal weights.
        weakest_n: the n that holds `lower` down, or None if the n past `up_to` do.
        folder: where the witnesses are, if they were kept.
        computed: how many finite cases this run solved.
        reused: how many it found in the folder.
        equals_limit: whether the infimum is proved to be the limit: CR(n) ≥ CR(inf) at every n.
        cap: the u₀ of the bound with a cap, if that is what covers the n past `up_to`.
        up_to_needed: the least `up_to` past which the theorem puts every n above the limit; None if
            that is past the limit on `up_to`.
        test: "a", "b" or "c", if that test of the theorem is what covers the n past `up_to`.

    Examples:
        >>> import worstcase
        >>> found = worstcase.infimum(k=1)
        >>> round(found.lower, 5), round(found.upper, 5), round(found.first_order, 3)
        (0.74544, 0.74544, 0.244)
    """

    lower: float
    upper: float
    limit: Solution
    up_to: int
    first_order: float | None
    weakest_n: int | None
    folder: Path | None
    computed: int
    reused: int
    equals_limit: bool = False
    cap: float | None = None
    up_to_needed: int | None = None
    test: Test | None = None
    _CLAIM, _PROVED = "lower upper limit up_to equals_limit cap test folder", "equals_limit"

    def __setstate__(self, state: dict[str, object]) -> None:
        super().__setstate__(state)
        if "_passed" not in state:  # a pickle from a release that kept no such record
            vars(self).update(vars(self._proved()))

    @property
    def problem(self) -> Problem:
        """The problem, with n = inf."""
        return self.limit.problem

    @property
    def certified(self) -> bool:
        """Whether the checker passed this very claim. `infimum` returns no other kind."""
        return self._passed is not None and self.limit.certified

    def as_json(self) -> dict[str, object]:
        names = (
            "lower upper gap certified equals_limit first_order up_to up_to_needed test cap "
            "weakest_n computed reused"
        )
        return {
            "problem": msgspec.to_builtins(family_of(self.problem)),
            **{name: getattr(self, name) for name in names.split()},
            "limit": self.limit.as_json(),
            "folder": self.folder and str(self.folder),
        }

    def title(self) -> str:
        problem = self.problem
        text = infimum_text(problem.k, problem.l, problem.weights, self.lower, self.upper)
        return text[0].upper() + text[1:]

    def _is_too_close_to_one(self) -> bool:
        """Whether no bracket on the limit that we can ask for would leave the cases room."""
        stopped_short = self.up_to_needed is not None and self.up_to_needed > self.up_to
        return self.limit.lower > 1 - _TOO_CLOSE and not stopped_short

    def _conjecture(self) -> str:
        if self.equals_limit:
            return "the infimum over all n equals the limit (proved)"
        if self.upper < self.limit.lower:
            return "false: a finite n is proved to lie below the limit"
        if self._is_too_close_to_one():
            return (
                f"open: the limit is within {width_text(1 - self.limit.lower)} of 1, too close for "
                "its bracket to show that every n lies above it. The bracket above still holds"
            )
        unsettled = "open: the infimum may lie below the limit"
        if self.up_to_needed is None:
            return f"{unsettled}, and no --up-to within the limits would settle it"
        if self.up_to_needed > self.up_to:
            return f"{unsettled}; --up-to {self.up_to_needed} would settle it"
        return f"{unsettled}, since a finite case could not be proved to lie above it"

    def _source(self) -> str:
        family = family_of(self.problem)
        cases, rest = family.cases(self.up_to), "the limit's policy"
        if self.test:
            needed = self.up_to if self.up_to_needed is None else self.up_to_needed
            start = family.cases(min(needed, self.up_to)).stop
            rest = f"the theorem (test ({self.test}), n₀ = {start:,})"
        elif self.cap:
            rest = f"the theorem (cap {self.cap:.4g}, n₀ = {cases.stop:,})"
        if not cases:
            return f"{rest}, at every n"
        covered = f"each n from {cases[0]} to {cases[-1]:,}" if cases[1:] else f"n = {cases[0]}"
        least = f"; least at n = {self.weakest_n}" if self.weakest_n else ""
        return f"a policy for {covered}, then {rest}{least}"

    def lines(self) -> list[tuple[str, str]]:
        gap, limit = width_text(abs(self.gap)), bracket_text(self.limit.lower, self.limit.upper)
        if not self.certified:
            return [("gap", gap), ("bracket", f"not proved: {CHANGED}"), ("limit", limit)]
        if self.lower < self.limit.lower and not self.weakest_n:
            gap += " (a larger --up-to narrows it)"
        lines = [
            ("conjecture", self._conjecture()),
            ("gap", gap),
            ("bracket", self.limit.standing),
            ("lower", self._source()),
        ]
        if self.test or self.cap:
            lines.append(
                ("rests on", "the theorem of the manual (infimum.md), which has not been refereed")
            )
        lines.append(("limit", limit))
        if self.first_order is not None:
            term = f"CR(n) is about the limit + {self.first_order:z.4f}/n (estimate)"
            lines.append(("first order", term))
        if self.folder:
            counts = f"{self.computed:,} cases computed, {self.reused:,} reused"
            lines.append(("witnesses", f"{self.folder} ({counts})"))
        return lines
