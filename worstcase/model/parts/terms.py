"""The terms of the game in plain numbers, which is all that the model sees of a problem's parts."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Terms(NamedTuple):
    """Each part changes some of these. In the limit, items are counted in multiples of n."""

    gambler_items: float  # on average
    prophet_items: float
    prophet_most: float  # the most items that she can see; infinite in the limit
    arrivals: tuple[float, ...] = ()  # the chance that each item comes; empty if all of them do
    counts: tuple[float, ...] = ()  # and then the chance that each is the last
    ends: tuple[float, float] | None = None  # every value lies between these
    difference: bool = False  # whether the two means are subtracted, and not divided
    prophet_quantile: float = 0.0  # if not 0, she takes this top quantile, and not her best ℓ
    # If so, for simulation: from a generator and a number of trials, the quantiles of her items.
    # Each trial has a row, filled up with infinities. Each item counts as much as her best would.
    draw_prophet: Callable[[Any, int], Any] | None = None


class Measured:
    """The base of `Problem` that answers questions about its terms."""

    terms: Terms

    @property
    def gambler_items(self) -> float:
        """How many items the gambler sees, on average. In the limit, items are counted in n's."""
        return self.terms.gambler_items

    @property
    def prophet_items(self) -> float:
        """How many items the prophet sees, counted as for `gambler_items`."""
        return self.terms.prophet_items

    @property
    def has_tail(self) -> bool:
        """Whether values are unbounded, so that the worst case may hold a rare and huge one."""
        return self.terms.ends is None

    @property
    def unit(self) -> float:
        """What the bounds scale with: the width of the range for a regret, and 1 for a ratio."""
        ends = self.terms.ends
        return ends[1] - ends[0] if ends and self.terms.difference else 1.0

    @property
    def policy_side(self) -> str:
        """The bound that a policy proves: "lower" for a ratio, and "upper" for a regret."""
        return "upper" if self.terms.difference else "lower"

    @property
    def adversary_side(self) -> str:
        """The bound that a distribution proves."""
        return "lower" if self.terms.difference else "upper"

    def measure(self, gambler: Any, prophet: Any) -> Any:
        """What is bracketed, from the two means per pick: their ratio, or their difference."""
        return prophet - gambler if self.terms.difference else gambler / prophet

    def score(self, bound: float) -> float:
        """A bound on a scale where the gambler wants more, and 1 is the whole range."""
        return -bound / self.unit if self.terms.difference else bound

    def bound(self, score: float) -> float:
        """The inverse of `score`."""
        return 0.0 - score * self.unit if self.terms.difference else score
