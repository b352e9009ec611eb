"""A bracket set beside the published bounds, and what follows for the conjectured tightness."""

from dataclasses import dataclass, field, replace
from typing import Literal

from worstcase.certify.witnesses import CeilingWitness
from worstcase.compare.single_pick import exponential_bound
from worstcase.compare.static import static_bound
from worstcase.display import Summary, bracket_text, excess_text, places_for, round_up, width_text
from worstcase.files.claims import sizes_of
from worstcase.model.arguments import Size
from worstcase.model.problem import Problem
from worstcase.optimise.solution import Solution

Verdict = Literal["tight", "not tight", "undecided"]


def is_never_tight(problem: Problem) -> bool:
    """Whether the theorem of docs/tightness.md applies."""
    return problem.is_ordinary and problem.k > 1 and problem.n > max(problem.k, problem.l)


def prophet_worst_case(k: Size, l: Size | None = None) -> float:
    """The other extreme: the largest ratio over all n and all distributions, max(l/k, 1).

    Args:
        k: the gambler's picks.
        l: the prophet's picks; `k` by default.

    Returns:
        The most that the gambler's mean per pick can be, as a multiple of the prophet's.

    Raises:
        InputError: if a size is not valid.

    Examples:
        >>> prophet_worst_case(k=2, l=5)
        2.5
    """
    problem = Problem(k, l, "inf")
    return max(problem.l / problem.k, 1.0)


@dataclass(frozen=True)
class QuantileBound:
    """The ratio that the paper's quantile algorithm secures on every distribution.

    Attributes:
        value: an estimate of it.
        error: an estimate of that estimate's error.
        ceiling: a proved upper bound on it, if one was asked for.
        witness: what `verify` needs to prove the ceiling again.

    Examples:
        >>> import worstcase
        >>> bound = worstcase.compare(k=2, n=5).quantile
        >>> round(bound.value, 6) == round(bound.ceiling, 6)
        True
    """

    value: float
    error: float
    ceiling: float | None = None
    witness: CeilingWitness | None = field(default=None, repr=False, compare=False)
    # What the checker passed. `replace` carries it along, so a changed claim no longer matches it.
    _passed: tuple[object, ...] = field(default=(), repr=False, compare=False, kw_only=True)

    def with_ceiling(
        self, problem: Problem, ceiling: float, witness: CeilingWitness | None
    ) -> "QuantileBound":
        """A copy with this ceiling, which the checker must have passed for this problem."""
        return replace(self, ceiling=ceiling, witness=witness, _passed=(problem, ceiling, witness))

    def _is_proved_for(self, problem: Problem) -> bool:
        same_witness = self.witness is None or self._passed[2:] == (self.witness,)
        return same_witness and self._passed[:2] == (problem, self.ceiling)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Summary):
    """A bracket on CR beside the quantile and static bounds. `compare` returns one.

    Attributes:
        solution: the bracket, with its witnesses.
        quantile: the quantile bound; None at n = l, where no equalising partition exists.
        tolerance: how close the two must be to count as tight.

    Examples:
        >>> import worstcase
        >>> comparison = worstcase.compare(k=1, n=10)
        >>> comparison.verdict, round(comparison.static_bound, 4)
        ('tight', 0.6513)
    """

    solution: Solution
    quantile: QuantileBound | None
    tolerance: float

    def __post_init__(self) -> None:
        quantile = self.quantile
        if quantile and quantile.ceiling is not None and not quantile._is_proved_for(self.problem):
            vars(self)["quantile"] = replace(quantile, ceiling=None)

    @property
    def problem(self) -> Problem:
        """The question that was asked."""
        return self.solution.problem

    @property
    def lower(self) -> float:
        """CR is at least this."""
        return self.solution.lower

    @property
    def upper(self) -> float:
        """CR is at most this."""
        return self.solution.upper

    @property
    def quantile_bound(self) -> float | None:
        """An estimate of the quantile algorithm's ratio."""
        return self.quantile.value if self.quantile else None

    @property
    def static_bound(self) -> float:
        """The worst ratio of one threshold for all items, over all distributions."""
        problem = self.problem
        return static_bound(problem.k, problem.l, problem.n, weights=problem.weights)

    @property
    def margin(self) -> float | None:
        """How far `lower` lies above the quantile bound."""
        return self.lower - self.quantile.value if self.quantile else None

    @property
    def not_tight_by_theorem(self) -> bool:
        """Whether the manual's theorem, which is not refereed, says that the bound is not tight.

        It does for k > 1 and n > max(k, l), however small the margin. The checker is not involved.
        """
        return is_never_tight(self.problem)

    @property
    def verdict(self) -> Verdict:
        """What the computed figures show: "tight", "not tight" or "undecided".

        Where `not_tight_by_theorem` holds, a margin too small to measure is "undecided".
        """
        if self.quantile is None:
            return "undecided"
        value, error = self.quantile.value, self.quantile.error
        if self.verdict_proved or self.lower - value > error:
            return "not tight"
        if self.not_tight_by_theorem:
            return "undecided"
        distance = max(self.upper - value, value - self.lower) + error
        return "tight" if distance <= self.tolerance else "undecided"

    @property
    def verdict_proved(self) -> bool:
        """Whether the checker proved "not tight": a proved lower bound above a proved ceiling."""
        ceiling = self.quantile.ceiling if self.quantile else None
        return self.solution.certified and ceiling is not None and self.lower > ceiling

    @property
    def checkable(self) -> bool:
        """Whether all is proved, with every witness that `verify` needs to prove it again."""
        quantile = self.quantile
        witnessed = quantile is None or None not in (quantile.ceiling, quantile.witness)
        return self.solution.certified and witnessed

    @property
    def explanation(self) -> str:
        """The verdict's reason, in words."""
        bound = sizes_of(self.problem).bound_name
        if self.quantile is None:
            if self.solution.interrupted:
                return "interrupted before the quantile bound was computed; run it again"
            return "no equalising partition exists when n = l, so there is no bound; try n > l"
        if self.verdict == "not tight":
            margin = f"{self.margin:.3g} (an estimate, not proved)"
            if self.verdict_proved and self.quantile.ceiling is not None:
                margin = f"at least {excess_text(self.lower, self.quantile.ceiling)} (proved)"
            return f"the best policy beats {bound} by {margin}"
        if self.not_tight_by_theorem:
            return (
                f"the theorem of the manual (tightness.md, not refereed) puts CR above {bound}, "
                "but the margin is too small for this bracket to measure"
            )
        if self.verdict == "tight":
            return (
                f"the bracket and {bound} agree within the tolerance "
                f"{self.tolerance:g} (an estimate: a smaller difference is not ruled out)"
            )
        return (
            f"the bracket is too wide to tell at the tolerance {self.tolerance:g}; "
            "try a smaller --gap, or a larger --tolerance"
        )

    def _equal_weight_bounds(self) -> dict[str, float | None]:
        k, l, equal = self.problem.k, self.problem.l, self.problem.weights is None
        return {
            "exponential_bound": exponential_bound(l) if equal and k == 1 else None,
            "prophet_worst_case": prophet_worst_case(k, l) if equal else None,
        }

    def as_json(self) -> dict[str, object]:
        quantile = self.quantile
        names = ["static_bound", "margin", "tolerance", "verdict", "verdict_proved", "explanation"]
        return {
            **self.solution.as_json(),
            "quantile_bound": self.quantile_bound,
            "quantile_error": quantile.error if quantile else None,
            "quantile_ceiling": quantile.ceiling if quantile else None,
            **self._equal_weight_bounds(),
            **{name: getattr(self, name) for name in names},
            "not_tight_by_theorem": self.not_tight_by_theorem,
        }

    def as_notes(self) -> dict[str, object]:
        """What a result file keeps beside the witnesses. A ceiling stands here only without one."""
        quantile, estimate = self.quantile, None
        if quantile is not None:
            ceiling = None if quantile.witness else quantile.ceiling
            estimate = {"value": quantile.value, "error": quantile.error, "ceiling": ceiling}
            if quantile.witness and quantile.ceiling is None:
                estimate["unproved_witness"] = True
        return {"comparison": {"quantile": estimate, "tolerance": self.tolerance}}

    def title(self) -> str:
        if sizes_of(self.problem).extends_the_paper:
            return f"{self.problem.title} against our weighted extensions of the published bounds"
        return f"{self.problem.title} against the published bounds"

    def lines(self) -> list[tuple[str, str]]:
        solution, quantile = self.solution, self.quantile
        places = min(places_for(solution.gap), 13)
        lines = [("worst case", f"{bracket_text(self.lower, self.upper)}, {solution.standing}")]
        if quantile is None:
            lines.append(("quantile bound", "none"))
        else:
            text = f"{quantile.value:.{places}f} (estimate, error {width_text(quantile.error)})"
            if quantile.ceiling is not None:
                text += f"; proved at most {round_up(quantile.ceiling, places)}"
            lines += [
                ("quantile bound", text),
                ("margin", f"{self.margin:+z.{places}f} (estimate)"),
            ]
        lines.append(("static threshold", f"{self.static_bound:.{places}f} (closed form)"))
        labels = ("1 - exp(-l)", "best case")
        for label, bound in zip(labels, self._equal_weight_bounds().values(), strict=True):
            if bound is not None:
                lines.append((label, f"{bound:.{places}f} (closed form)"))
        cited = quantile and self.verdict == "undecided" and self.not_tight_by_theorem
        verdict = "not tight by theorem" if cited else self.verdict
        return [*lines, ("verdict", f"{verdict}: {self.explanation}")]
