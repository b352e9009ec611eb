"""What `audit` returns: one policy's worst case, and what goes wrong there."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from worstcase.certify.checker import check
from worstcase.certify.claim import Claim
from worstcase.certify.witnesses import PolicyWitness
from worstcase.display import BracketSummary, bracket_text, number_text
from worstcase.files.claims import sizes_of
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.layers import layer_distribution, states_of, worst_layer_of
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.optimise.solution import Solution, rounding_allowance
from worstcase.progress import Progress, silent

_NOTHING = 1e-12  # a share or a number of picks that is only rounding


class _Account(NamedTuple):
    """What becomes of the high values of a layer, as shares, and of the picks, on average."""

    high_taken: float
    high_passed_over: float
    high_too_late: float
    picks_on_high: float
    picks_on_low: float
    picks_unused: float


@dataclass(frozen=True, eq=False, repr=False)
class Audit(BracketSummary):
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
    # What the checker passed. `replace` carries it along, so a changed claim no longer matches it.
    _passed: tuple[object, ...] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self._passed != self._claimed():
            vars(self).update(certified=False, _passed=None)

    def _claimed(self) -> tuple[object, ...]:
        return self.problem, self.policy, self.lower, self.upper, self.layer

    def with_proof(self, progress: Progress = silent) -> "Audit":
        """The same audit, once the checker has proved its bracket."""
        if not (verification := check(self.claim, progress)):
            raise RuntimeError(f"the checker refused the audit's bracket:\n{verification}")
        return replace(self, certified=True, _passed=self._claimed())

    @property
    def guarantee(self) -> float:
        """The bound that holds on every distribution: for a ratio, that is `lower`."""
        return float(getattr(self, self.problem.policy_side))

    @property
    def adversary(self) -> Distribution | Intensity:
        """The worst distribution. `export` makes a table of it."""
        return layer_distribution(self.problem, self.layer)

    @property
    def claim(self) -> Any:
        """What `verify` checks and `save` writes, in the checker's own form."""
        policy = self.policy
        tables = (
            (policy.rates, policy.times) if isinstance(policy, RatePolicy) else (policy.accept,)
        )
        sizes, witness = sizes_of(self.problem), PolicyWitness(*tables)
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
        """In words, what goes wrong on the worst distribution."""
        account, worst = self._account(), self.adversary
        passes_common_values = account.high_passed_over and not worst.tail
        if passes_common_values and account.picks_unused > account.picks_on_low:
            return "it is too choosy, and ends with picks unused"
        high = "a rare large value" if worst.tail else "the high values"
        if min(1 - account.high_taken, self.problem.k - account.picks_on_high) < _NOTHING:
            cause = "it takes as many high values as any policy could"
        elif account.high_too_late >= account.high_passed_over:
            cause = f"it spends its picks on low values, and stops too early for {high}"
        else:
            cause = f"it passes over {high} while it still has picks"
        if account.picks_unused and worst.values[0] and not self.problem.is_limit:
            return f"{cause}; it also ends with picks unused, which collect nothing"
        return cause

    def _account(self) -> _Account:
        problem, layer = self.problem, self.layer
        if not (layer or problem.has_tail):  # the values are all the same, so count them as high
            layer = np.inf if problem.is_limit else 1.0
        quantiles, visits, _ = states_of(problem, self.policy)
        accepted = np.minimum(quantiles, layer)
        odds = accepted / layer if layer else quantiles > 0
        taken, in_time = (float(x.sum()) / problem.gambler_items for x in (visits * odds, visits))
        on_high, made = (float((visits * q).sum()) for q in (accepted, quantiles))
        parts = taken, in_time - taken, 1 - in_time, on_high, made - on_high, problem.k - made
        return _Account(*(part if part > _NOTHING else 0.0 for part in parts))

    def as_json(self) -> dict[str, object]:
        """What `--json` prints: everything but the policy."""
        names = "lower upper gap certified guarantee layer diagnosis loss reading"
        worst, best = self.adversary, self.best
        return {
            **self.problem.json_fields(),
            **{name: getattr(self, name) for name in names.split()},
            **self._account()._asdict(),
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
        taken, passed_over, too_late, on_high, on_low, unused = self._account()
        standing = "not proved: floating point, widened for rounding (--certify proves it)"
        lines = [
            ("bracket", "proved in ball arithmetic" if self.certified else standing),
            ("holds for", "these top quantiles, with prices worked out from the true distribution"),
            *self.problem.remarks,
            ("worst distribution", self._layer_text()),
            ("what goes wrong", self.diagnosis),
            (
                "high values",
                f"it takes {taken:.1%}, passes over {passed_over:.1%}, "
                f"and has no pick left for {too_late:.1%}",
            ),
            (
                "its picks",
                f"on average {on_high:.3g} go to high values, {on_low:.3g} to low values, "
                f"and {unused:.3g} are left",
            ),
        ]
        if self.best:
            loss = f"is {self.loss:.4g} worse" if self.loss else "is as good, to that width"
            bracket = bracket_text(self.best.lower, self.best.upper)
            lines.append(("best guarantee", f"{bracket}, not proved here; this policy {loss}"))
        return lines

    def _layer_text(self) -> str:
        worst = self.adversary
        low, high = number_text(worst.values[0]), number_text(worst.values[-1])
        if worst.tail:
            return "each value is 0, but for a high one that is ever rarer and ever larger"
        if low == high:
            return f"every value is {high}"
        if self.problem.is_limit:
            return f"the value {high} comes {self.layer:.6g} times on average; all others are {low}"
        return f"each value is {high} with probability {self.layer:.6g}, and otherwise {low}"


def unproved_audit(problem: Problem, policy: Policy | RatePolicy, reading: str = "") -> Audit:
    """The worst layer in floating point, with its value widened on both sides for rounding."""
    value, layer = worst_layer_of(problem, policy)
    if isinstance(policy, RatePolicy):
        # At this rate neither side takes any more high values, to every digit of binary64.
        plenty = max(float(policy.rates.max()), (3 * problem.l + 40) / problem.prophet_items)
        layer = min(layer, plenty)
    room = 2 * rounding_allowance(problem) * (problem.unit + abs(value))
    return Audit(problem, policy, max(value - room, 0.0), value + room, layer, reading)
