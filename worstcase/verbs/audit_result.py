"""What `audit` returns: one policy's worst case, and what goes wrong there."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from worstcase.certify.checker import check, require_proved
from worstcase.certify.claim import Claim
from worstcase.display import LAST_ITEMS, Bracketed, Summary, bracket_text
from worstcase.files.claims import policy_witness, sizes_of
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.layers import commonest_layer, layer_distribution, worst_layer_of
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.optimise.solution import Solution, rounding_allowance, standing_text
from worstcase.progress import Progress, silent
from worstcase.sealed import Provable
from worstcase.verbs.diagnosis import account_of, causes_of, layer_text


@dataclass(frozen=True, eq=False, repr=False)
class Audit(Provable, Bracketed, Summary):
    """A bracket on the worst case of one policy, and the distribution that causes it.

    That distribution is always a layer: a high value on the top-`layer` quantile, and a low one
    elsewhere. The two values are 1 and 0, or the ends of the problem's range.

    Attributes:
        problem: the question that was asked.
        policy: the rule that was audited, as a table.
        lower: its worst case is at least this.
        upper: its worst case is at most this.
        layer: the probability of the high value, or its rate in the limit. 0 stands for a high
            value that is ever rarer.
        reading: one line on how the policy was understood, or nothing if it was given as a table.
        certified: whether the checker proved both bounds; also called `proved`.
        best: the bracket on the best guarantee of any policy, not proved; None if `brief`.

    Examples:
        >>> import worstcase
        >>> audited = worstcase.audit([0.25, 0.25])
        >>> round(audited.guarantee, 6), audited.layer, audited.diagnosis
        (0.4375, 1.0, 'it is too choosy, and ends with picks unused')
    """

    problem: Problem
    policy: Policy | RatePolicy
    lower: float
    upper: float
    layer: float
    reading: str = ""
    certified: bool = False
    best: Solution | None = None
    _CLAIM = "problem policy lower upper layer"

    def with_proof(self, progress: Progress = silent) -> "Audit":
        """A copy whose bracket the checker has proved."""
        require_proved(check(self.claim, progress))
        return self.as_proved()

    @property
    def guarantee(self) -> float:
        """The bound that holds on every distribution: for a ratio, that is `lower`."""
        return float(getattr(self, self.problem.policy_side))

    @property
    def takes_last_items(self) -> bool:
        """Whether the bounds count on picks that are left at the end taking the last items.

        They do in the limit, where the least value is positive. `policy.at(n)` has no such rule.
        """
        ends = self.problem.terms.ends
        return self.problem.is_limit and ends is not None and ends[0] > 0

    @property
    def adversary(self) -> Distribution | Intensity:
        """The worst distribution. `export` makes a table of it."""
        return layer_distribution(self.problem, self.layer)

    @property
    def claim(self) -> Any:
        """What `verify` checks and `save` writes, in the checker's own form."""
        sizes, witness = sizes_of(self.problem), policy_witness(self.policy)
        return Claim(sizes, self.lower, self.upper, None, witness, layer=self.layer)

    @property
    def loss(self) -> float | None:
        """How far the guarantee is from the best possible one, to within that one's bracket."""
        if self.best is None:
            return None
        problem = self.problem
        best = problem.score(getattr(self.best, problem.policy_side))
        own = problem.score(getattr(self, problem.adversary_side))
        return max(best - own, 0.0) * problem.unit

    @property
    def diagnosis(self) -> str:
        """In words, what goes wrong on the worst distribution, and on any others as bad."""
        return "; equally, on another distribution, ".join(self._causes)

    @cached_property
    def _causes(self) -> dict[str, float]:
        return causes_of(self.problem, self.policy, self.layer, self.guarantee)

    def as_json(self) -> dict[str, object]:
        """What `--json` prints: everything but the policy."""
        names = "lower upper gap certified guarantee layer diagnosis loss reading takes_last_items"
        worst, best = self.adversary, self.best
        return {
            **self.problem.json_fields(),
            **{name: getattr(self, name) for name in names.split()},
            **account_of(self.problem, self.policy, self.layer)._asdict(),
            "adversary": {
                "values": worst.values.tolist(),
                "exceed": worst.exceed.tolist(),
                "tail": worst.tail,
            },
            "best": best and {"lower": best.lower, "upper": best.upper, "certified": False},
        }

    def title(self) -> str:
        claim = f"The policy's worst {self.problem.kind.measure} for {self.problem}"
        return f"{self.reading}\n{claim} is in {bracket_text(self.lower, self.upper)}".lstrip()

    def lines(self) -> list[tuple[str, str]]:
        taken, passed_over, too_late, on_high, on_low, unused = account_of(
            self.problem, self.policy, self.layer
        )
        values = f"it takes {taken:.1%}, passes over {passed_over:.1%}"
        picks = f"on average {on_high:.3g} go to high values, {on_low:.3g} to low values"
        worst, *tied = (layer_text(self.problem, layer) for layer in self._causes.values())
        lines = [
            ("bracket", standing_text(self.certified)),
            ("holds for", "these top quantiles, with prices worked out from the true distribution"),
            *([("assumes", LAST_ITEMS)] if self.takes_last_items else []),
            *self.problem.remarks,
            ("worst distribution", worst),
            *(("equally bad", text) for text in tied),
            ("what goes wrong", self.diagnosis),
            ("high values", f"{values}, and has no pick left for {too_late:.1%}"),
            ("its picks", f"{picks}, and {unused:.3g} are left"),
        ]
        if self.best:
            loss = f"is {self.loss:.4g} worse" if self.loss else "is as good, to that width"
            bracket = bracket_text(self.best.lower, self.best.upper)
            lines.append(("best guarantee", f"{bracket}, not proved here; this policy {loss}"))
        return lines


def unproved_audit(problem: Problem, policy: Policy | RatePolicy, reading: str = "") -> Audit:
    """The worst layer in floating point, with its value widened on both sides for rounding."""
    value, layer = worst_layer_of(problem, policy)
    layer = min(layer, commonest_layer(problem, policy))
    room = 2 * rounding_allowance(problem) * (problem.unit + abs(value))
    return Audit(problem, policy, max(value - room, 0.0), value + room, layer, reading)
