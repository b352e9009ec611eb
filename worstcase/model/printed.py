"""Witnesses as a paper prints them: a few exact decimals, with their binary64 neighbours."""

from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from itertools import accumulate

import numpy as np

from worstcase.display import number_text
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem
from worstcase.model.programme import forced

EXACT = Context(prec=400)  # no sum or product of printed numbers is rounded in it
_LIMIT_STEPS = 4096  # on which the gambler's value is bounded; the excess is about 1e-7


def decimal_of(number: float) -> Decimal:
    """The shortest decimal whose nearest binary64 number is this one."""
    return Decimal(number_text(number))


def digits_in(number: Decimal) -> int:
    """How many significant digits it has."""
    return len(number.normalize(EXACT).as_tuple().digits)


def decimal_text(number: Decimal) -> str:
    """Every digit, with no exponent and no trailing zero."""
    return f"{number.normalize(EXACT):f}"


@dataclass(frozen=True)
class SmallDistribution:
    """A distribution on a few values, in exact decimals.

    Attributes:
        values: ascending.
        chances: the probability of each value but the lowest, which takes the rest. In the limit
            they are rates: the probability is the rate over n.
        tail: in the limit, one more value is `tail`·n, with probability 1/n². It is 0 if there is
            no such value.

    Examples:
        >>> import worstcase
        >>> table = worstcase.simplify(k=1, n=2, regret=True, atoms=3).table
        >>> [str(value) for value in table.values], str(sum(table.probabilities))
        (['0', '0.5', '1'], '1.00')
    """

    values: tuple[Decimal, ...]
    chances: tuple[Decimal, ...]
    tail: Decimal = Decimal(0)

    def __len__(self) -> int:
        return len(self.values) + bool(self.tail)

    @property
    def probabilities(self) -> tuple[Decimal, ...]:
        """At a finite n, the probability of each value. They sum to exactly 1."""
        *_, rest = accumulate(self.chances, EXACT.subtract, initial=Decimal(1))
        return rest, *self.chances

    def nearest(self, problem: Problem) -> Distribution | Intensity:
        """The same law, with each value and each P(X > value) as its nearest binary64 number."""
        sums = accumulate(map(Fraction, reversed(self.chances)), initial=Fraction(0))
        values, exceed = np.array(self.values, float), np.array(list(sums), float)[::-1]
        if problem.is_limit:
            return Intensity(values, exceed, float(self.tail), _LIMIT_STEPS)
        return Distribution(values, exceed)


@dataclass(frozen=True)
class SmallPolicy:
    """A policy whose quantiles change only a few times, in exact decimals.

    Attributes:
        starts: the first item of each window, counted from 1. In the limit, its first time.
        quantiles: in window w, with j picks left, an item is taken if it is in the top
            `quantiles[w][j − 1]` quantile. In the limit they are rates.
        takes_last_items: whether it also takes every item once no more are left than picks.

    Examples:
        >>> import worstcase
        >>> windows = worstcase.simplify(k=1, n="inf", steps=1).windows
        >>> windows.starts, windows.quantiles
        ((Decimal('0'),), ((Decimal('1'),),))
    """

    starts: tuple[Decimal, ...]
    quantiles: tuple[tuple[Decimal, ...], ...]
    takes_last_items: bool = False

    def __len__(self) -> int:
        return len(self.starts)

    def by_picks(self) -> list[tuple[int, int, tuple[Decimal, ...]]]:
        """Each stretch of picks left that shares its quantiles: its two ends, and those."""
        stretches: list[tuple[int, int, tuple[Decimal, ...]]] = []
        for picks, row in enumerate(zip(*self.quantiles, strict=True), start=1):
            least = stretches.pop()[0] if stretches and stretches[-1][2] == row else picks
            stretches.append((least, picks, row))
        return stretches

    def changes(self, problem: Problem) -> list[tuple[Decimal, int, Decimal]]:
        """The rows of a policy file: from which item or time, with how many picks, and what."""
        rows = [
            (start, picks, quantile)
            for start, window in zip(self.starts, self.quantiles, strict=True)
            for picks, quantile in enumerate(window, start=1)
        ]
        if self.takes_last_items and not problem.is_limit:
            last = {j: Decimal(problem.items - j + 1) for j in range(1, problem.k + 1)}
            rows = [row for row in rows if row[0] < last[row[1]]]
            rows += [(item, picks, Decimal(1)) for picks, item in last.items()]
        return sorted(rows)

    def nearest(self, problem: Problem) -> Policy | RatePolicy:
        """The same policy, with each number as its nearest binary64 number."""
        starts, table = np.array(self.starts, float), np.array(self.quantiles, float)
        if problem.is_limit:
            return RatePolicy(np.append(starts, 1.0), table)
        accept = np.repeat(table, np.diff(starts, append=problem.items + 1).astype(int), axis=0)
        if self.takes_last_items:
            accept[forced(problem)] = 1.0
        return Policy(accept)
