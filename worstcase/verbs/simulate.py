"""`simulate`: a seeded Monte Carlo of one policy, safe against atoms too rare to be drawn.

Write X = min(X, c) + (X − c)₊, with c the value that the whole run should exceed about 200 times.
A quantile policy's reward is linear in these two parts, and so is the prophet's. The first part
is simulated. The second, which a sample cannot see reliably, is added exactly.
"""

import math
import os
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from worstcase.display import Summary, bracket_text
from worstcase.errors import InputError
from worstcase.model.arguments import Range, Size, Weights, whole_number
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats
from worstcase.model.problem import Problem, stated
from worstcase.model.prophet import prophet_value
from worstcase.progress import Progress, silent
from worstcase.verbs.evaluate import checked_prophet, discretisation_error
from worstcase.verbs.inputs import data_and_problem, source_of, with_own_policy
from worstcase.verbs.own_policy import policy_beside_data
from worstcase.verbs.policies import POLICIES, named_policy, own_table
from worstcase.verbs.trials import trial_rewards

MAX_DRAWS = 10**11
MAX_TRIALS = 10**8
_DEFAULT_DRAWS = 10**9
_ENOUGH_HITS = 200


@dataclass(frozen=True, repr=False)
class Simulation(Summary):
    """A Monte Carlo estimate of what one policy gets. `simulate` returns one.

    Attributes:
        problem: the sizes.
        reading: one line on how the data was understood.
        policy: its name, or "given" for a policy of your own.
        trials: the number of runs of n items.
        seed: repeats the simulation; None if a generator was given.
        confidence: the level of `interval`.
        value: the estimated mean per pick.
        prophet: the prophet's exact mean per pick.
        ratio: `value` over `prophet`.
        interval: a confidence interval for the ratio.
        exact_ratio: the ratio that is being estimated.
        exact_share: the part of the value in items too rare to sample, which was added exactly.

    Examples:
        >>> import worstcase
        >>> simulation = worstcase.simulate([1, 3], n=2, trials=1000)
        >>> simulation.exact_ratio, simulation.exact_share
        (1.0, 0.0)
    """

    problem: Problem
    reading: str
    policy: str
    trials: int
    seed: int | None
    confidence: float
    value: float
    prophet: float
    ratio: float
    interval: tuple[float, float]
    exact_ratio: float
    exact_share: float

    def as_json(self) -> dict[str, object]:
        """What `--json` prints."""
        return vars(self) | self.problem.json_fields()

    def title(self) -> str:
        name = (POLICIES | {"given": "given policy"}).get(self.policy, self.policy)
        run = f"{self.trials:,} trials" + ("" if self.seed is None else f", seed {self.seed}")
        return f"{self.reading}\nSimulated the {name} for {self.problem}: {run}"

    def lines(self) -> list[tuple[str, str]]:
        lines = [
            ("value", f"{self.value:.6g} per pick (estimate)"),
            ("ratio", f"{self.ratio:.6f} (estimate)"),
            (f"{100 * self.confidence:g}% interval", bracket_text(*self.interval)),
            ("exact ratio", f"{self.exact_ratio:.6f}"),
            *self.problem.remarks,
        ]
        if self.exact_share:
            share = f"{100 * self.exact_share:.3g}% of the value"
            lines.append(("rare items", f"{share} is too rare to sample, and was added exactly"))
        return lines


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
    k: Problem | Size | None = None,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    range: Range = None,
    m: Size | None = None,
    horizon: Any = None,
    dist: str | None = None,
    policy: Any = "optimal",
    policy_name: str | None = None,
    policy_column: str | None = None,
    trials: Size | None = None,
    seed: int | np.random.Generator | None = 0,
    confidence: float = 0.95,
    progress: Progress = silent,
    **reading: Any,
) -> Simulation:
    """Run a policy on random items from your distribution, and estimate its ratio.

    Args:
        data: the distribution, in any form that `evaluate` takes.
        k: the gambler's picks, 1 by default; or a whole `Problem`.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items.
        weights: what the prophet's ranks 1 to l count for; equal by default.
        range: (LOW, HIGH), for the policy "range"; the data's own by default.
        m: the prophet's own number of items, as in `solve`.
        horizon: the law of a random number of items, as in `solve`.
        dist: in place of `data`, a SciPy distribution by name, such as "lognorm(s=1.5)".
        policy: "optimal", "worst-case", "range", "quantile", "static" or "prophet"; or a policy
            of your own, in any form that `evaluate` takes.
        policy_name: which policy to take from a file of several.
        policy_column: "quantile" or "threshold", for a policy file that has both.
        trials: 100,000 by default, or fewer to stay within 10⁹ items.
        seed: a whole number, a NumPy generator, or None for a fresh seed, which is recorded.
        confidence: the level of the interval.
        progress: called with the stage, the work done and its total.
        **reading: `column`, `where` and the other fields of `ReadOptions`; and any further part
            of the problem, as in `Problem`.

    Returns:
        The estimate with its interval, beside the exact ratio.

    Raises:
        InputError: as for `evaluate`; or if the policy, trials, seed or confidence is not valid.

    Examples:
        >>> import worstcase
        >>> solution = worstcase.solve(k=1, n=2, range=(1, 2))
        >>> run = simulate(worstcase.export(solution), solution.problem, policy=solution.policy)
        >>> run.interval[0] < solution.lower < run.interval[1]
        True
    """
    data, problem = data_and_problem("simulate", data, **stated(locals(), reading))
    items = problem.items
    count = max(min(100_000, _DEFAULT_DRAWS // items), 100)
    count = count if trials is None else whole_number("trials", trials)
    if not 100 <= count <= MAX_TRIALS or count * items > MAX_DRAWS:
        raise InputError(f"trials must lie between 100 and {min(MAX_TRIALS, MAX_DRAWS // items):,}")
    if not 0 < confidence < 1:
        raise InputError(f"the confidence must lie between 0 and 1, not {confidence}")
    policy = "optimal" if policy is None else policy
    random, recorded_seed = _generator(seed)
    name = policy if _is_named(policy) else None
    own = policy_beside_data(None if name else policy, problem, policy_name, policy_column)
    source, ends = source_of(data, dist, reading, problem, range, progress)
    distribution, prophet = source.law.fine, checked_prophet(problem, source.law)
    table = own_table("given", problem, own, source.law) if own else None
    if name and name != "prophet":
        table = named_policy(name, problem, source.law, ends, progress)
    exact = table.value if table else partial(prophet_value, problem)

    seen = count * (problem.gambler_items if table else problem.prophet_items)
    capped, excess = _split(distribution, min(_ENOUGH_HITS / seen, 0.5))
    rewards = trial_rewards(
        problem, table, capped / prophet, distribution.exceed, count, random, progress
    )
    unseen = exact(excess) / prophet if excess else 0.0
    ratio, miss = float(rewards.mean()) + unseen, (1 - float(confidence)) / 2
    # The second term covers outcomes so rare that none was drawn, and keeps the width above 0.
    reach = -NormalDist().inv_cdf(miss) * float(rewards.std(ddof=1)) / math.sqrt(count)
    reach += float(capped[-1] / prophet) * math.log(1 / miss) / count
    reach += ratio * discretisation_error(problem, source.law)
    return Simulation(
        problem,
        with_own_policy(source, own).reading,
        table.name if table else "prophet",
        count,
        recorded_seed,
        float(confidence),
        ratio * prophet,
        prophet,
        ratio,
        (max(ratio - reach, 0.0), ratio + reach),
        exact(distribution) / prophet,
        unseen / ratio if unseen else 0.0,
    )


def _generator(seed: Any) -> tuple[np.random.Generator, int | None]:
    if isinstance(seed, np.random.Generator):
        return seed, None
    if seed is None:
        seed = np.random.default_rng().integers(2**53)  # so that any reader of JSON keeps it
    if not isinstance(seed, int | np.integer):
        raise InputError(
            f"the seed must be a whole number, a NumPy Generator or None, not {seed!r}"
        )
    if seed < 0:
        raise InputError(f"the seed must not be negative, but it is {seed}")
    return np.random.default_rng(seed), int(seed)


def _is_named(policy: Any) -> bool:
    """Whether it is one of ours. A name wins over a file, which can be written as ./static."""
    if not isinstance(policy, str):
        return False
    if policy in (*POLICIES, "prophet"):
        return True
    if policy == "-" or os.path.exists(policy):  # noqa: PTH110  (Path raises where it cannot look)
        return False
    raise InputError(
        f"the policy must be one of {', '.join(POLICIES)} or prophet, or else a file; "
        f"there is no file {policy!r}"
    )
