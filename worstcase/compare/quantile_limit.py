"""The quantile algorithm as n → ∞: the paper's system of ODEs for the curves b^j."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from worstcase.compare.quantile import NEGLIGIBLE_PICK
from worstcase.compare.shooting import drift, equalising_excess, partial_means
from worstcase.display import Summary
from worstcase.errors import InputError
from worstcase.model.arguments import Size, Weights
from worstcase.model.beta import Law, quantile_law
from worstcase.model.jit import Floats, add, frozen, kernel
from worstcase.model.problem import Problem, problem_of

DEFAULT_STEPS = 2048


@dataclass(frozen=True, eq=False, repr=False)
class QuantileLimit(Summary):
    """The paper's quantile algorithm as n → ∞. `quantile_limit` returns one.

    Attributes:
        problem: the sizes, with n = inf.
        times: the grid, from 0 to 1.
        curves: `curves[j − 1]` is b^j at `times`.
        rates: `rates[j − 1]` is the acceptance rate while waiting for pick j.
        shares: pick j is made with probability `shares[j − 1]` = CR_ℓ / (θ_1 ⋯ θ_j).
        theta: the θ_j, with θ_1 = 1.
        bound: an estimate of the ratio, which is the mean of the shares.
        error: an estimate of its error, from halving the number of steps.

    Examples:
        >>> quantile_limit(k=2, l=2).shares.round(3).tolist()
        [0.966, 0.693]
    """

    problem: Problem
    times: Floats
    curves: Floats
    rates: Floats
    shares: Floats
    theta: Floats
    bound: float
    error: float

    def title(self) -> str:
        return f"Quantile algorithm for {self.problem}"

    def lines(self) -> list[tuple[str, str]]:
        return [
            ("bound", f"{self.bound:.10f} (estimate, error {self.error:.0e})"),
            ("theta", ", ".join(f"{theta:.8g}" for theta in self.theta)),
        ]


@kernel
def _mass_left(law: Law, times: Floats, before: Floats, own: Floats, excess: float) -> float:
    """Classical Runge–Kutta. Rows hold (rate, H, W − H, b) at the ends and middle of each step."""
    used = used_lost = left_lost = 0.0
    left = 1.0
    slopes = np.empty(4)
    for step in range(len(times) - 1):
        width, row = times[step + 1] - times[step], 2 * step
        u = own[row - 1, 0] if step else 0.0
        for stage in range(4):
            offset = (stage + 1) // 2
            ahead = 0.5 * offset * width * slopes[stage - 1] if stage else 0.0
            u, h, rest = partial_means(law, used + ahead, left - ahead, u)
            slopes[stage] = drift(excess, before[row + offset, 1], before[row + offset, 2], h, rest)
            if stage == 0:
                own[row, 0], own[row, 1], own[row, 2], own[row, 3] = u, h, rest, used
        # The method's dense output, for the next pick to read at the middle of this step.
        ahead = width * (5 * slopes[0] + 4 * (slopes[1] + slopes[2]) - slopes[3]) / 24
        u, h, rest = partial_means(law, used + ahead, left - ahead, u)
        own[row + 1, 0], own[row + 1, 1], own[row + 1, 2] = u, h, rest
        rise = width * (slopes[0] + 2 * (slopes[1] + slopes[2]) + slopes[3]) / 6
        used, used_lost = add(used, used_lost, rise)
        left, left_lost = add(left, left_lost, -rise)
    own[-1, 0], own[-1, 1], own[-1, 2] = partial_means(law, 1.0, 0.0, 0.0)
    own[-1, 3] = 1.0
    return left


def _solve(problem: Problem, steps: int) -> tuple[Floats, Floats, Floats]:
    """The times, the θ with θ_1 = 1 / CR_ℓ, and each pick's rate and b at those times."""
    # The drift is not smooth at b = 0 or b = 1, so steps shrink cubically towards both ends.
    even = np.linspace(0, 1, steps + 1)
    times = even**3 * (10 - 15 * even + 6 * even**2)
    before = np.tile([0.0, problem.prophet_picks, 0.0, 1.0], (2 * steps + 1, 1))
    thetas, guess = np.full(problem.k, np.inf), 0.1
    paths = np.zeros((2, problem.k, steps + 1))
    paths[1, :, -1] = 1.0
    for j in range(problem.k):
        own = np.zeros_like(before)
        shoot = partial(_mass_left, quantile_law(problem), times, before, own)
        guess = equalising_excess(shoot, guess)
        if guess == np.inf:
            break
        shoot(guess)
        thetas[j], paths[:, j], before = 1 + guess, own[::2, (0, 3)].T, own
        if np.prod(1 / thetas[: j + 1]) < NEGLIGIBLE_PICK:
            break
    return times, thetas, paths


def quantile_limit(
    k: Problem | Size, l: Size | None = None, *, weights: Weights = None, steps: int = DEFAULT_STEPS
) -> QuantileLimit:
    """Compute the paper's lower bound on CR(k, l, n) as n → ∞, from its system of ODEs.

    Args:
        k: the gambler's picks, or a whole `Problem` with n = inf.
        l: the prophet's picks; by default the number of weights, or else `k`.
        weights: the prophet's weights by rank. With k > 1 they are our extension of the paper.
        steps: the number of Runge–Kutta steps.

    Returns:
        The bound, the θ_j and the curves b^j, all as estimates.

    Raises:
        InputError: if the problem is not valid, has a range or a finite n, or `steps` is not
            between 1,024 and 2²⁰.

    Examples:
        >>> round(quantile_limit(k=2, l=2).bound, 5)
        0.82929
    """
    problem = problem_of(k, l=l, n=None if isinstance(k, Problem) else "inf", weights=weights)
    problem.require_ordinary("quantile_limit", "its bound is on the ratio over all laws")
    if not problem.is_limit:
        raise InputError("quantile_limit takes n = inf; at a finite n, use quantile_algorithm")
    if not 1024 <= steps <= 2**20:
        raise InputError(f"steps must lie between 1,024 and {2**20:,}, not {steps}")
    times, thetas, (rates, curves) = _solve(problem, steps)
    shares = frozen(np.cumprod(1 / thetas))
    bound = float(shares.mean())
    coarse = float(np.cumprod(1 / _solve(problem, steps // 2)[1]).mean())
    theta = frozen(np.append(1.0, thetas[1:]))
    error = 1e-13 + abs(bound - coarse)
    return QuantileLimit(
        problem, frozen(times), frozen(curves), frozen(rates), shares, theta, bound, error
    )
