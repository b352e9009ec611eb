"""Discrete distributions with a tail: the adversary's witness."""

import math
from dataclasses import dataclass, fields
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from worstcase.errors import InputError
from worstcase.model.jit import Floats, frozen, rises, sums_from_end


@dataclass(frozen=True, eq=False, repr=False)
class Witness:
    """Copied and unpickled through its constructor, which makes its arrays read-only."""

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), tuple(getattr(self, field.name) for field in fields(self))


@dataclass(frozen=True, eq=False, repr=False)
class Layers(Witness):
    """Ascending `values`, how often each is exceeded, and a `tail`.

    The tail is the mean carried by an atom of vanishing probability and unbounded value.
    """

    values: Floats
    exceed: Floats
    tail: float = 0.0

    def __post_init__(self) -> None:
        values, exceed = frozen(self.values), frozen(self.exceed)
        if values.ndim != 1 or values.shape != exceed.shape or not len(values):
            raise InputError("values and exceed must be non-empty lists of the same length")
        if not (np.isfinite(values).all() and np.isfinite(exceed).all()):
            raise InputError("values and exceed must be finite")
        if values[0] < 0 or (values[1:] < values[:-1]).any():
            raise InputError("values must be non-negative and ascending")
        if exceed[-1] != 0 or (exceed[1:] > exceed[:-1]).any():
            raise InputError("exceed must fall, and end at 0")
        if not 0 <= self.tail < math.inf:
            raise InputError(f"the tail must be non-negative and finite, not {self.tail}")
        if values[-1] == 0 and self.tail == 0:
            raise InputError("every value is zero, so there is no ratio")
        vars(self).update(values=values, exceed=exceed, tail=float(self.tail))

    def reward(self, quantiles: ArrayLike) -> Floats:
        """R(q): the mean collected by accepting the top-q quantile, with R(0) = 0."""
        q = np.asarray(quantiles, dtype=float)
        atom = self._atom_at(q)
        surplus = surplus_table(self.values, self.exceed)
        return np.where(q > 0, self.tail + surplus[atom] + q * self.values[atom], 0.0)

    def _atom_at(self, quantiles: Floats) -> Any:
        """The lowest value that is exceeded with probability at most q."""
        return np.searchsorted(-self.exceed, -quantiles, side="left")

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({len(self.values):,} values in "
            f"[{self.values[0]:.6g}, {self.values[-1]:.6g}], tail={self.tail:.6g})"
        )


def distinct_atoms(values: Floats, exceed: Floats) -> tuple[Floats, Floats]:
    """The same law with repeated values merged and massless ones dropped."""
    last_of_value = np.concatenate((values[1:] > values[:-1], [True]))
    values, exceed = values[last_of_value], exceed[last_of_value]
    has_mass = np.concatenate(([True], exceed[1:] < exceed[:-1]))
    return values[has_mass], exceed[has_mass]


def surplus_table(values: Floats, exceed: Floats) -> Floats:
    """E(X − v)₊ at each value v, the tail aside."""
    return sums_from_end(rises(values) * exceed[:-1])


@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Layers):
    """The law of one item, on finitely many values and perhaps a tail.

    Args:
        values: non-negative and ascending.
        exceed: `exceed[a]` is P(X > values[a]), so it falls to 0.
        tail: the mean carried by an atom that is ever rarer and ever larger.

    Raises:
        InputError: if these do not describe a distribution, or every value is zero.

    Examples:
        >>> Distribution.from_atoms([8, 8, 12, 20]).mean
        12.0
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.exceed[0] > 1:
            raise InputError(f"exceed holds probabilities, but starts at {self.exceed[0]}")

    @classmethod
    def from_atoms(
        cls, values: ArrayLike, weights: ArrayLike | None = None, tail: float = 0.0
    ) -> Self:
        """From values in any order, repeats allowed, and their probabilities or counts."""
        points = np.asarray(values, dtype=float)
        shares = np.ones(points.shape) if weights is None else np.asarray(weights, dtype=float)
        if points.ndim != 1 or points.shape != shares.shape:
            raise InputError("values and their probabilities must be flat lists of the same length")
        if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.any()):
            raise InputError("probabilities must be finite, non-negative and not all zero")
        support, position = np.unique(points[shares > 0], return_inverse=True)
        # Summing from the top keeps every digit of a rare top atom.
        at_least = sums_from_end(np.bincount(position, shares[shares > 0]).astype(float))
        return cls(support + 0.0, np.minimum.accumulate(at_least / at_least[0])[1:], tail)

    @property
    def probabilities(self) -> Floats:
        """The probability of each value."""
        return np.append(1.0, self.exceed[:-1]) - self.exceed

    @property
    def mean(self) -> float:
        """E X, the tail included."""
        return float(self.reward(1.0))

    def exceed_at(self, points: ArrayLike, inclusive: bool = False) -> Floats:
        """P(X > x) at each point, or P(X ≥ x) if `inclusive`."""
        passed = np.searchsorted(self.values, points, side="left" if inclusive else "right")
        return np.append(1.0, self.exceed)[passed]

    def threshold(self, quantiles: ArrayLike) -> tuple[Floats, Floats]:
        """The top-q rule in values: accept above the first array, at it with the second's odds."""
        q = np.asarray(quantiles, dtype=float)
        atom = self._atom_at(q)
        mass = self.probabilities[atom]
        tie_break = np.divide(q - self.exceed[atom], mass, out=np.ones(q.shape), where=mass > 0)
        return self.values[atom], np.clip(tie_break, 0, 1)

    def to_scipy(self) -> Any:
        """The same law as a `scipy.stats.rv_discrete`."""
        from scipy.stats import rv_discrete

        if self.tail:
            raise InputError("a distribution with a tail is a limit of true ones: export it first")
        support, position = np.unique(self.values, return_inverse=True)
        return rv_discrete(values=(support, np.bincount(position, self.probabilities)))


@dataclass(frozen=True, eq=False, repr=False)
class Intensity(Layers):
    """The limit's adversary: values above `values[a]` arrive at the rate `exceed[a]`.

    Args:
        values: non-negative and ascending. The first is on offer at every instant.
        exceed: the expected number of arrivals above each value, which falls to 0.
        tail: the total mean of arrivals that are ever rarer and ever larger.
        steps: the number of time steps on which the gambler's value is bounded.

    Raises:
        InputError: if these do not describe such arrivals.

    Examples:
        >>> Intensity([0, 1], [2, 0]).at(10).probabilities.tolist()
        [0.8, 0.2]
    """

    steps: int = 4096

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.steps, int | np.integer) or self.steps < 1:
            raise InputError(f"steps must be a positive whole number, not {self.steps}")
        object.__setattr__(self, "steps", int(self.steps))

    def at(self, n: int) -> Distribution:
        """The law of one item among n that tends to this one."""
        return Distribution(self.values, np.minimum(self.exceed / n, 1.0), self.tail / n)


class HasDistribution(Protocol):
    """A result that holds a distribution, as those of `export` and `evaluate` do."""

    @property
    def distribution(self) -> Distribution: ...


def layers_of(given: Layers | HasDistribution) -> Layers:
    layers = getattr(given, "distribution", given)
    if not isinstance(layers, Layers):
        raise InputError(
            f"a {type(given).__name__} is not a distribution: give a Distribution, such as "
            "solution.adversary or Distribution.from_atoms(values), or the result of export"
        )
    return layers


def distribution_of(given: Layers | HasDistribution) -> Distribution:
    layers = layers_of(given)
    if not isinstance(layers, Distribution):
        raise InputError("an Intensity belongs to the limit; for a finite n, take its .at(n)")
    return layers
