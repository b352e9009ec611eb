"""The best witness of each side so far. Every search reports through it."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import RatePolicy, limit_guarantee, limit_ratio_on
from worstcase.model.policy import Policy, guarantee
from worstcase.model.problem import Problem
from worstcase.model.programme import ratio_on
from worstcase.optimise.solution import Solution, rounding_allowance


class Bracket:
    """Each witness is evaluated afresh; nothing that a search believes reaches a bound."""

    def __init__(self, problem: Problem, goal: float) -> None:
        self.problem, self.goal = problem, goal
        self.lower, self.upper = -math.inf, math.inf
        # A constant gives the ratio 1, and a pure tail ℓ/k. At the edges one of them is the worst.
        kind = Intensity if problem.is_limit else Distribution
        self.offer_adversary(kind(np.ones(1), np.zeros(1)))
        self.offer_adversary(kind(np.zeros(1), np.zeros(1), 1.0))

    @property
    def gap(self) -> float:
        return self.upper - self.lower

    @property
    def closed(self) -> bool:
        return self.gap <= self.goal

    def offer_policy(self, policy: Policy | RatePolicy) -> float:
        """Keep the policy if it is the best so far, and return its own bound."""
        if isinstance(policy, Policy):
            value = guarantee(self.problem, policy)
        else:
            value = limit_guarantee(self.problem, policy)
        lower = value * (1 - rounding_allowance(self.problem))
        if lower > self.lower:
            self.lower, self.policy = lower, policy
        return lower

    def offer_adversary(self, adversary: Distribution | Intensity) -> float:
        """Keep the distribution if it is the worst so far, and return its own bound."""
        if isinstance(adversary, Distribution):
            value = ratio_on(self.problem, adversary)
        else:
            value = limit_ratio_on(self.problem, adversary)
        upper = value * (1 + rounding_allowance(self.problem))
        if upper < self.upper:
            self.upper, self.adversary = upper, adversary
        return upper

    def offer_first_come(self) -> None:
        """Accepting the first k items is best when n = k, or when the prophet averages all n."""
        self.offer_policy(Policy(np.ones((self.problem.items, self.problem.k))))

    def progress(self) -> tuple[str, float, float]:
        """A progress report, counted in digits."""
        digits = -math.log10(min(self.goal, 0.1))
        reached = abs(math.log10(min(max(self.gap, self.goal), 1.0)))
        return f"gap {min(self.gap, 1):.1e}", min(reached, digits), digits

    def solution(self, method: str, iterations: int, stopped: str) -> Solution:
        return Solution(
            self.problem,
            self.lower,
            self.upper,
            self.adversary,
            self.policy,
            self.goal,
            method,
            iterations,
            None if self.closed else stopped,
        )


@contextmanager
def deferred_interrupt() -> Iterator[threading.Event]:
    """Turn the first Ctrl-C into an event, so that a search can finish its step and report."""
    pressed = threading.Event()
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )

    def defer(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    if ours:
        signal.signal(signal.SIGINT, defer)
    try:
        yield pressed
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
