"""`simulate`: a seeded Monte Carlo of one policy, safe against atoms too rare to be drawn.

Write X = min(X, c) + (X − c)₊, with c the value that the whole run should exceed about 200 times.
A quantile policy's reward is linear in these two parts, and so is the prophet's. The first part
is simulated. The second, which a sample cannot see reliably, is added exactly.
"""

import math
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from worstcase.compare.quantile import draw_in_cell
from worstcase.display import Summary, bracket_text
from worstcase.errors import InputError
from worstcase.files.grid import ReadOptions
from worstcase.model.beta import Law, quantile_law
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats, frozen, kernel
from worstcase.model.problem import Problem, Size, Weights, whole_number
from worstcase.model.prophet import prophet_value
from worstcase.progress import Progress, silent
from worstcase.verbs.evaluate import discretisation_error
from worstcase.verbs.inputs import source_of
from worstcase.verbs.plays import POLICIES, play_of

MAX_DRAWS = 10**11
MAX_TRIALS = 10**8
_DEFAULT_DRAWS = 10**9
_BATCH_DRAWS = 2 * 10**6
_ENOUGH_HITS = 200


@dataclass(frozen=True, repr=False)
class Simulation(Summary):
    """The simulated `value` per pick, and its `ratio` to the prophet's exact value.

    `interval` is a confidence interval for the ratio. `exact_share` is the part of the value that
    lies in items too rare to sample, and was added exactly.
    """

    problem: Problem
    reading: str
    policy: str
    trials: int
    seed: int
    confidence: float
    value: float
    prophet: float
    ratio: float
    interval: tuple[float, float]
    exact_ratio: float
    exact_share: float

    def as_json(self) -> dict[str, object]:
        return vars(self) | {"problem": self.problem.as_json()}

    def title(self) -> str:
        name = POLICIES.get(self.policy, self.policy)
        run = f"{self.trials:,} trials, seed {self.seed}"
        return f"{self.reading}\nSimulated the {name} for {self.problem}: {run}"

    def lines(self) -> list[tuple[str, str]]:
        lines = [
            ("value", f"{self.value:.6g} per pick (estimate)"),
            ("ratio", f"{self.ratio:.6f} (estimate)"),
            (f"{100 * self.confidence:g}% interval", bracket_text(*self.interval)),
            ("exact ratio", f"{self.exact_ratio:.6f}"),
        ]
        if self.exact_share:
            share = f"{100 * self.exact_share:.3g}% of the value"
            lines.append(("rare items", f"{share} is too rare to sample, and was added exactly"))
        return lines


@kernel
def _accepted(law: Law, low: Floats, high: Floats, ranks: Floats, draws: Floats) -> Floats:
    """The quantile of each item picked in each trial; 2 for a pick that is never made."""
    picks = low.shape[1]
    accepted = np.full((len(ranks), picks), 2.0)
    for trial in range(len(ranks)):
        j = picks - 1
        for t in range(ranks.shape[1]):
            rank = ranks[trial, t]
            if rank < high[t, j] and (
                rank < low[t, j] or rank < draw_in_cell(law, low[t, j], high[t, j], draws[trial, t])
            ):
                accepted[trial, j] = rank
                j -= 1
                if j < 0:
                    break
    return accepted


def _split(distribution: Distribution, rare: float) -> tuple[Floats, Distribution | None]:
    """The values capped at the top-`rare` threshold, and the law of what the cap removes."""
    values, exceed = distribution.values, distribution.exceed
    cap = int(np.count_nonzero(exceed > rare))
    if cap == len(values) - 1 and not distribution.tail:
        return values, None
    excess = Distribution(values[cap:] - values[cap], exceed[cap:], distribution.tail)
    return np.minimum(values, values[cap]), excess


def simulate(
    data: Any = None,
    k: Size = 1,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    dist: str | None = None,
    policy: str = "optimal",
    trials: Size | None = None,
    seed: int = 0,
    confidence: float = 0.95,
    progress: Progress = silent,
    **reading: Any,
) -> Simulation:
    """Play a policy on random items from a distribution, given as in `evaluate`.

    Args:
        policy: "optimal", "worst-case", "quantile", "static" or "prophet".
        trials: 100,000 by default, or fewer to stay within 10⁹ items.
    """
    problem = Problem(k, l, n, weights)
    items = problem.items
    count = max(min(100_000, _DEFAULT_DRAWS // items), 100)
    count = count if trials is None else whole_number("trials", trials)
    if not 100 <= count <= MAX_TRIALS or count * items > MAX_DRAWS:
        raise InputError(f"trials must lie between 100 and {min(MAX_TRIALS, MAX_DRAWS // items):,}")
    if not 0 < confidence < 1:
        raise InputError(f"the confidence must lie between 0 and 1, not {confidence}")
    if seed < 0:
        raise InputError(f"the seed must not be negative, but it is {seed}")
    source = source_of(data, dist, ReadOptions(**reading), items, progress)
    distribution, law = source.law.fine, quantile_law(problem)
    play = None if policy == "prophet" else play_of(policy, problem, distribution, progress)
    exact = play.value if play else partial(prophet_value, problem)
    prophet = prophet_value(problem, distribution)
    capped, excess = _split(distribution, min(_ENOUGH_HITS / (items * count), 0.5))
    worth = np.append(capped[::-1], 0.0) / prophet
    starts = np.append(distribution.exceed[::-1], 2.0)  # the quantile at which each value starts

    random, rewards = np.random.default_rng(seed), np.empty(count)
    low, high = (frozen(play.low), frozen(play.high)) if play else (np.empty(0), np.empty(0))
    shares = (
        np.array(problem.rank_weights) / problem.prophet_picks if play is None else 1 / problem.k
    )
    batch = max(_BATCH_DRAWS // items, 1)
    for done in range(0, count, batch):
        progress("simulating", done, count)
        ranks = random.random((min(batch, count - done), items))
        if play is None:
            picked = np.sort(np.partition(ranks, problem.l - 1, axis=1)[:, : problem.l], axis=1)
        else:
            draws = random.random(ranks.shape) if policy == "quantile" else ranks
            picked = _accepted(law, low, high, ranks, draws)
        values = worth[np.searchsorted(starts, picked, side="right") - 1]
        rewards[done : done + batch] = (values * shares).sum(axis=1)

    unseen = exact(excess) / prophet if excess else 0.0
    ratio, miss = float(rewards.mean()) + unseen, (1 - confidence) / 2
    # The second term covers outcomes so rare that none was drawn, and keeps the width above 0.
    reach = -NormalDist().inv_cdf(miss) * float(rewards.std(ddof=1)) / math.sqrt(count)
    reach += float(worth[0]) * math.log(1 / miss) / count
    reach += ratio * discretisation_error(problem, source.law)
    return Simulation(
        problem,
        source.reading,
        policy,
        count,
        seed,
        confidence,
        ratio * prophet,
        prophet,
        ratio,
        (max(ratio - reach, 0.0), ratio + reach),
        exact(distribution) / prophet,
        unseen / ratio if unseen else 0.0,
    )
