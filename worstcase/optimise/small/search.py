"""Find a small witness by growing it, one value or window at a time.

Each size is searched and rounded in the same way whatever size was asked for, and the best rounded
witness so far is kept. So a larger size never does worse, and the same call gives the same answer.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from worstcase.display import plural
from worstcase.interrupts import deferred_interrupt
from worstcase.model.jit import Floats
from worstcase.model.printed import SmallDistribution, SmallPolicy
from worstcase.optimise.small.blas import one_blas_thread
from worstcase.optimise.small.rounding import best_of
from worstcase.optimise.small.values import FewValues
from worstcase.optimise.small.windows import FewWindows
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress

MAX_VALUES = 16
MAX_WINDOWS = 10
_WORTH_A_SIZE = 1e-7  # the least gain, as a share of the bound, for which a witness may grow

Witness = TypeVar("Witness", SmallDistribution, SmallPolicy)


class Found(NamedTuple, Generic[Witness]):
    """A witness, and the bound that its binary64 neighbour gives, widened for rounding."""

    witness: Witness
    bound: float
    interrupted: bool


def few_values(
    best: Solution, size: int, digits: int, progress: Progress, hurry: bool = False
) -> Found[SmallDistribution]:
    """A hard distribution on at most `size` values. `best` is a bracket on the same problem.

    Ctrl-C returns the best so far. With `hurry`, the search starts as if it had been pressed.
    """
    landscape = partial(FewValues, best, digits, _steepness(best))
    witness, loss, interrupted = _grown(landscape, size, "value", progress, hurry)
    return Found(witness, best.problem.bound(loss), interrupted)


def few_windows(
    best: Solution,
    size: int,
    digits: int,
    ignore_picks: bool,
    progress: Progress,
    hurry: bool = False,
) -> Found[SmallPolicy]:
    """A good policy with at most `size` windows. The other arguments are as in `few_values`."""
    landscape = partial(FewWindows, best, digits, _steepness(best), ignore_picks=ignore_picks)
    witness, loss, interrupted = _grown(landscape, size, "window", progress, hurry)
    return Found(witness, best.problem.bound(-loss), interrupted)


def _steepness(best: Solution) -> float:
    """A factor that gives the losses of all problems about the same curvature."""
    problem = best.problem
    flawless = problem.score(problem.measure(1.0, 1.0))
    return 1 / max(flawless - problem.score(getattr(best, problem.policy_side)), 1e-4)


def _grown(
    make: Callable[[Callable[[], None]], FewValues | FewWindows],
    size: int,
    noun: str,
    progress: Progress,
    hurry: bool,
) -> tuple:
    """The best witness, its loss, and whether Ctrl-C cut the search short."""
    kept, least = None, math.inf
    with one_blas_thread(), deferred_interrupt() as interrupt:

        def heed_interrupt() -> None:
            if kept is not None and (hurry or interrupt.is_set()):
                raise KeyboardInterrupt

        landscape = make(heed_interrupt)
        try:
            for witness in _candidates(landscape, size, noun, progress):
                loss = landscape.true_loss(witness)
                margin = _WORTH_A_SIZE * max(abs(loss), 1e-3)
                if loss < least - margin:
                    kept, least = witness, loss
                if least <= landscape.goal + margin:
                    break
        except KeyboardInterrupt:
            if kept is None:
                raise
            return kept, least, True
    return kept, least, hurry or interrupt.is_set()


def _candidates(
    landscape: FewValues | FewWindows, size: int, noun: str, progress: Progress
) -> Iterator:
    """Rounded witnesses of each size in turn. The work of a size grows about as its square."""
    point = None
    for current in range(1, size + 1):
        random, optima = np.random.default_rng(current), list[Floats]()
        starts = list(landscape.starts(current, point, random))
        tries = len(starts) + landscape.shakes
        for done in range(tries):
            progress(plural(current, noun), (current - 1 + 0.7 * done / tries) ** 3, size**3)
            start = starts[done] if done < len(starts) else landscape.shaken(optima[0], random)
            optima = [best_of(landscape, [*optima, landscape.improved(start)])]
        point = optima[0]
        progress(f"rounding {plural(current, noun)}", (current - 0.3) ** 3, size**3)
        yield from filter(None, map(landscape.witness, landscape.roundings(point)))
