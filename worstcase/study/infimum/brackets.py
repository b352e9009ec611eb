"""A proved lower bound at each finite n, from the plainest policy that reaches the target."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from functools import lru_cache, partial

import numpy as np

from worstcase.certify.checker import check, require_proved
from worstcase.certify.claim import Claim
from worstcase.certify.verification import Verification
from worstcase.certify.witnesses import PolicyWitness
from worstcase.files.claims import claim_of, sizes_of
from worstcase.model.jit import Floats
from worstcase.model.poisson import RatePolicy, graded_times
from worstcase.model.policy import Policy, guarantee
from worstcase.model.problem import Problem
from worstcase.optimise.methods import solved
from worstcase.optimise.solution import Solution, rounding_allowance
from worstcase.pool import run_locally
from worstcase.progress import Progress
from worstcase.study.infimum.folder import InfimumFolder, as_proved

_WORTH_SHARING_STATES = 400_000  # about two seconds' work, which is what workers take to start
_FINEST_GAP = 1e-11
_RUNS = (50, 150, 450, 1350)  # of items that share their quantiles; fewer are cheaper to prove
_DIGITS = 6  # of each quantile, which keeps the files small
_ANCHOR_BITS = 4  # the n that agree in this many leading bits share one search


def _on_runs(times: Floats, rates: Floats, n: int, runs: int) -> Policy:
    """A policy for n items that has the mean of these rates on each run, in short decimals."""
    edges = np.unique(np.rint(n * graded_times(runs)).astype(int))
    so_far = np.vstack([np.zeros(rates.shape[1]), np.cumsum(rates.T * np.diff(times), axis=1).T])
    at_edges = np.column_stack([np.interp(edges / n, times, column) for column in so_far.T])
    lengths = np.diff(edges)
    accept = np.clip(np.diff(at_edges, axis=0) / lengths[:, None], 1e-15, 1)
    scale = 10.0 ** (_DIGITS - np.ceil(np.log10(accept)))
    return Policy(np.repeat(np.rint(accept * scale) / scale, lengths, axis=0))


@lru_cache(maxsize=2)
def _best_rates(problem: Problem, gap: float) -> tuple[Floats, Floats]:
    policy, n = solved(problem, gap).policy, problem.items
    assert isinstance(policy, Policy)
    return np.arange(n + 1) / n, n * policy.accept


def _borrowed_policies(n: int, limit: Solution, gap: float) -> Iterator[Policy]:
    """The limit's policy, and then the best one of a nearby n, each on ever more runs."""
    assert isinstance(limit.policy, RatePolicy)
    spacing = 2 ** max(n.bit_length() - _ANCHOR_BITS, 0)
    counts = [*(runs for runs in _RUNS if runs < n), 2 * n]  # the last gives each item a run
    for runs in counts:
        yield _on_runs(limit.policy.times, limit.policy.rates, n, runs)
    times, rates = _best_rates(limit.problem.with_n(n + -n % spacing), gap)
    for runs in counts:
        yield _on_runs(times, rates, n, runs)


def _finite_claim(n: int, limit: Solution, target: float) -> Claim:
    """A lower bound that clears `target`, if one does, and is no sharper than it need be."""
    problem = limit.problem.with_n(n)
    gap = max(limit.lower - target, limit.gap, _FINEST_GAP)
    for policy in _borrowed_policies(n, limit, gap):
        lower = guarantee(problem, policy) * (1 - rounding_allowance(problem))
        if lower >= target:
            return Claim(sizes_of(problem), lower, None, None, PolicyWitness(policy.accept))
    solution = solved(problem, gap)
    while solution.lower < target and solution.converged and gap > _FINEST_GAP:
        gap = max(gap / 100, _FINEST_GAP)
        solution = solved(problem, gap)
    # A distribution is worth its proof only if it is a counter-example.
    return claim_of(solution).only(None if solution.upper < limit.lower else "lower")


def _proved_case(
    case: tuple[int, float], limit: Solution, folder: InfimumFolder | None
) -> tuple[Verification, bool]:
    """The proof for one n and its target, and whether the bound had to be computed."""
    n, target = case
    if folder and (stored := folder.proved_claim(n, target)):
        return as_proved(stored), False
    claim = _finite_claim(n, limit, target)
    require_proved(verification := check(claim))
    if folder:
        folder.keep_case(claim)
    return verification, True


def proved_cases(
    targets: Mapping[int, float],
    limit: Solution,
    folder: InfimumFolder | None,
    processes: int,
    progress: Progress,
) -> tuple[dict[int, Verification], int]:
    """The proof of each case, and how many were computed rather than found in the folder."""
    results, total, done, computed = {}, sum(targets), 0, 0
    cases = sorted(targets.items(), reverse=True)  # so that no process ends on a long one
    work = partial(_proved_case, limit=limit, folder=folder)
    shared = limit.problem.k * total >= _WORTH_SHARING_STATES
    with closing(run_locally(work, cases, min(processes, len(cases)) if shared else 1)) as outcomes:
        for (n, _), outcome in outcomes:
            if isinstance(outcome, Exception):
                raise outcome
            results[n], done, computed = outcome[0], done + n, computed + outcome[1]
            progress(f"case {len(results):,} of {len(cases):,}", done, total)
    return results, computed
