"""The paper's Algorithms 1 and 2 at finite n.

While waiting for pick j, the algorithm draws item i's quantile from the prophet's quantile law,
cut to the cell [ε^j_{i−1}, ε^j_i]. The partitions are chosen so that each cell is visited in the
same proportion ρ_j to its mass. Every distribution then gives the same ratio, (ℓ/k)·Σ ρ_j / n.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from worstcase.compare.shooting import drift, equalising_excess, partial_means
from worstcase.display import Summary
from worstcase.errors import InputError
from worstcase.model.arguments import Size, Weights
from worstcase.model.beta import Law, law_at, quantile, quantile_law
from worstcase.model.cells import split_by_mass
from worstcase.model.distribution import Distribution, HasDistribution, distribution_of
from worstcase.model.jit import Floats, add, frozen, kernel
from worstcase.model.policy import Policy
from worstcase.model.problem import Problem, problem_of
from worstcase.model.prophet import prophet_value
from worstcase.progress import Progress, silent

NEGLIGIBLE_PICK = 1e-30  # a pick made less often than this is given the share 0


class NoPartitionError(InputError):
    """No partition equalises the ρ. That is so exactly when n = l.

    Examples:
        >>> quantile_algorithm(k=2, l=2, n=2)
        Traceback (most recent call last):
        worstcase.compare.quantile.NoPartitionError: no equalising partition exists when n = l...
    """


@dataclass(frozen=True, eq=False, repr=False)
class QuantileAlgorithm(Summary):
    """The paper's online rule for n items, which has the same ratio on every distribution.

    Attributes:
        problem: the sizes.
        partitions: `partitions[j − 1, i]` is ε^j_i, for i from 0 to n; it is 0 up to i = j − 1.
        shares: pick j is made with probability `shares[j − 1]`.
        theta: `theta[j − 1]` is ρ_{j−1} / ρ_j, with θ_1 = 1.
        bound: an estimate of the ratio, which is the mean of the shares.
        error: an estimate of its numerical error.
        mean_policy: takes each cell's mean in place of a draw. It visits the same states, and does
            at least as well.

    Examples:
        >>> prices = Distribution.from_atoms([1, 9], [0.9, 0.1])
        >>> quantile_algorithm(k=1, n=3).run([9, 1, 1], prices, seed=1)
        [0]
    """

    problem: Problem
    partitions: Floats
    shares: Floats
    theta: Floats
    bound: float
    error: float
    mean_policy: Policy

    @property
    def rho(self) -> Floats:
        """`rho[j − 1]` is ρ_j."""
        return self.shares * self.problem.n / self.problem.prophet_picks

    def value(self, distribution: Distribution | HasDistribution) -> float:
        """The exact expected mean per pick."""
        return self.bound * prophet_value(self.problem, distribution)

    def run(
        self,
        items: ArrayLike,
        distribution: Distribution | HasDistribution,
        seed: int | np.random.Generator | None = 0,
    ) -> list[int]:
        """Play one sequence of n values from `distribution`; return the positions picked."""
        values, distribution = np.asarray(items, dtype=float), distribution_of(distribution)
        if values.shape != (self.problem.n,):
            raise InputError(f"the algorithm is built for a flat list of {self.problem.n} items")
        random, law = np.random.default_rng(seed), quantile_law(self.problem)
        # An item's quantile is uniform over its atom, which breaks ties.
        above, at_least = distribution.exceed_at(values), distribution.exceed_at(values, True)
        picked: list[int] = []
        for i, rank in enumerate(random.uniform(above, at_least)):
            low, high = self.partitions[len(picked), i : i + 2]
            if rank < high and rank < draw_in_cell(law, low, high, random.random()):
                picked.append(i)
                if len(picked) == self.problem.k:
                    break
        return picked

    def title(self) -> str:
        return f"Quantile algorithm for {self.problem}"

    def lines(self) -> list[tuple[str, str]]:
        return [
            ("bound", f"{self.bound:.12f} (estimate, error {self.error:.0e})"),
            ("rho", ", ".join(f"{rho:.8g}" for rho in self.rho)),
            ("theta", ", ".join(f"{theta:.8g}" for theta in self.theta)),
        ]


@kernel
def draw_in_cell(law: Law, low: float, high: float, uniform: float) -> float:
    """A draw of Q given that it lies in [low, high], by inversion."""
    start, end = law_at(law, low), law_at(law, high)
    if start.below < 0.5:
        drawn = quantile(law, start.below + uniform * (end.below - start.below), False, high)
    else:
        drawn = quantile(law, start.above + uniform * (end.above - start.above), True, low)
    return min(max(drawn, low), high)


@kernel
def _mass_left(law: Law, before: Floats, own: Floats, masses: Floats, excess: float) -> float:
    """Step through the items. Row i of `before` and `own` holds H and W − H after i items.

    `own` also keeps the quantile there, since the next shot's quantiles grow in much the same way.
    """
    used = used_lost = left_lost = u = last_shot = 0.0
    left = 1.0
    for i in range(len(masses)):
        guess, last_shot = u * own[i, 2] / last_shot if last_shot else u, own[i, 2]
        u, own[i, 0], own[i, 1] = partial_means(law, used, left, guess)
        own[i, 2] = u
        masses[i] = drift(excess, before[i, 0], before[i, 1], own[i, 0], own[i, 1]) / len(masses)
        used, used_lost = add(used, used_lost, masses[i])
        left, left_lost = add(left, left_lost, -masses[i])
    return left


def quantile_algorithm(
    k: Problem | Size,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    progress: Progress = silent,
) -> QuantileAlgorithm:
    """Build the paper's quantile algorithm for n items, and compute the ratio that it secures.

    Args:
        k: the gambler's picks, or a whole `Problem`.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items; for the limit, see `quantile_limit`.
        weights: the prophet's weights by rank. With k > 1 they are our extension of the paper.
        progress: called with (stage, done, total).

    Returns:
        The equalising partitions, their bound, and a way to run them.

    Raises:
        NoPartitionError: if n = l.
        InputError: if the problem is not valid, or has a range.

    Examples:
        >>> round(quantile_algorithm(k=1, n=2).bound, 6)
        0.853553
    """
    problem = problem_of(k, l=l, n=n, weights=weights)
    problem.require_ordinary("quantile_algorithm", "its bound is on the ratio over all laws")
    items, picks, law = problem.items, problem.k, quantile_law(problem)
    if items == problem.l:
        raise NoPartitionError(
            f"no equalising partition exists when n = l = {items}: Beta(l, n − l) is a point mass"
        )
    before = np.tile([problem.prophet_picks, 0.0], (items, 1))
    partitions, means = np.zeros((picks, items + 1)), np.zeros((items, picks))
    thetas, guess = np.full(picks, np.inf), 0.1
    for j in range(picks):
        progress("quantile algorithm", j, picks)
        own, masses = np.zeros((items, 3)), np.empty(items)
        shoot = partial(_mass_left, law, before, own, masses)
        if np.prod(1 / thetas[:j]) > NEGLIGIBLE_PICK:
            guess = equalising_excess(shoot, guess)
            thetas[j] = 1 + guess
        if thetas[j] < np.inf:
            shoot(guess)
        else:  # so late a pick that only the last item can be it
            masses[:-1], masses[-1] = 0.0, 1.0
        edges, cell_means = split_by_mass(law, np.maximum(masses[j:], 0.0))
        partitions[j, j:], means[j:, picks - 1 - j] = edges, cell_means
        before = own

    shares = frozen(np.cumprod(1 / thetas))
    policy = Policy(means)
    # A second route to the same probabilities: play the partitions forward.
    replayed = (policy.visits() * policy.accept).sum(axis=0)[::-1]
    error = 1e-13 + 10 * float(np.abs(replayed - shares).mean())
    theta = frozen(np.append(1.0, thetas[1:]))
    bound = float(shares.mean())
    return QuantileAlgorithm(problem, frozen(partitions), shares, theta, bound, error, policy)
