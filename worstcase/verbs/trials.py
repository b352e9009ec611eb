"""Random runs of items, each drawn as its rank: the share of the distribution above it."""

from typing import Any

import numpy as np

from worstcase.compare.quantile import draw_in_cell
from worstcase.model.beta import Law, quantile_law
from worstcase.model.jit import Floats, frozen, kernel
from worstcase.model.problem import Problem
from worstcase.progress import Progress
from worstcase.verbs.policies import PolicyTable

_BATCH_DRAWS = 2 * 10**6
_NO_ITEM = 2.0  # the rank of a pick that is never made, or of an item that never comes


@kernel
def _accepted(law: Law, low: Floats, high: Floats, ranks: Floats, draws: Floats) -> Floats:
    """The rank of each item picked in each trial."""
    picks = low.shape[1]
    accepted = np.full((len(ranks), picks), _NO_ITEM)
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


def _best_ranks(random: np.random.Generator, trials: int, items: Any, picks: int) -> Floats:
    """The best ranks among that many items, in order. Their logarithms have exponential gaps."""
    left = np.reshape(items, (-1, 1)) - np.arange(picks)
    gaps = random.exponential(size=(trials, picks)) / np.maximum(left, 1)
    return np.where(left > 0, -np.expm1(-gaps.cumsum(axis=1)), _NO_ITEM)


def trial_rewards(
    problem: Problem,
    policy: PolicyTable | None,
    values: Floats,
    exceed: Floats,
    count: int,
    random: np.random.Generator,
    progress: Progress,
) -> Floats:
    """The mean per pick in each run, of a policy or, for None, of the prophet."""
    worth = np.append(values[::-1], 0.0)
    starts = np.append(exceed[::-1], _NO_ITEM)  # the quantile at which each value starts
    law, items, rewards = quantile_law(problem), problem.items, np.empty(count)
    low, high = (frozen(policy.low), frozen(policy.high)) if policy else (np.empty(0), np.empty(0))
    shares = 1 / problem.k if policy else np.array(problem.rank_weights) / problem.prophet_picks
    batch = max(_BATCH_DRAWS // items, 1)
    for done in range(0, count, batch):
        progress("simulating", done, count)
        trials = min(batch, count - done)
        gamblers_items, prophets_items = problem.draw_items(random, trials)
        if policy is None and problem.terms.draw_prophet:
            picked = problem.terms.draw_prophet(random, trials)
            shares = 1 / problem.prophet_picks
        elif policy is None:
            picked = _best_ranks(random, trials, prophets_items, problem.l)
        else:
            ranks = random.random((trials, items))
            never_come = np.arange(items) >= np.reshape(gamblers_items, (-1, 1))
            np.copyto(ranks, _NO_ITEM, where=never_come)
            draws = random.random(ranks.shape) if policy.name == "quantile" else ranks
            picked = _accepted(law, low, high, ranks, draws)
        kept = worth[np.searchsorted(starts, picked, side="right") - 1]
        rewards[done : done + batch] = (kept * shares).sum(axis=1)
    return rewards
