"""One bound with its witness: half of a bracket."""

from dataclasses import dataclass

from worstcase.display import Summary, bound_text, plural
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.optimise.solution import standing_text
from worstcase.sealed import Provable


@dataclass(frozen=True, eq=False, repr=False)
class OneSide(Provable, Summary):
    """A bound on the worst case from one side. `load` returns one for a file that has no other.

    It has a distribution or a policy, and the bound that this gives. The other two are None.

    Attributes:
        problem: the question that was asked.
        lower: the answer is at least this.
        upper: the answer is at most this.
        adversary: the distribution.
        policy: the rule.
        method: the command that found the witness.
        certified: whether the checker proved the bound; also called `proved`.
        edited: whether it was loaded from a file that had been changed after it was saved.

    Examples:
        >>> import worstcase
        >>> _ = worstcase.evaluate([0, 1, 2, 5], k=1, n=2, out="r.json")
        >>> bound = worstcase.load("r.json")
        >>> round(bound.upper, 6), bound.lower, bound.proved
        (0.916667, None, True)
    """

    problem: Problem
    lower: float | None
    upper: float | None
    adversary: Distribution | Intensity | None
    policy: Policy | RatePolicy | None
    method: str = "unknown"
    certified: bool = False
    edited: bool = False
    _CLAIM = "problem lower upper adversary policy"

    def as_json(self) -> dict[str, object]:
        """Everything but the witness."""
        names = "lower", "upper", "certified", "method", "edited"
        return self.problem.json_fields() | {name: getattr(self, name) for name in names}

    def title(self) -> str:
        if self.lower is not None:
            return f"{self.problem.title} >= {bound_text(self.lower, False, 12)}"
        return f"{self.problem.title} <= {bound_text(self.upper or 0.0, True, 12)}"

    def lines(self) -> list[tuple[str, str]]:
        witness = "a quantile policy"
        if law := self.adversary:
            tail = " and a tail" if law.tail else ""
            witness = f"a distribution with {plural(len(law.values), 'atom')}{tail}"
        standing = standing_text(self.certified, self.edited)
        return [("bound", standing), ("witness", witness), *self.problem.remarks]
