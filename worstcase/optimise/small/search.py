"""Find a small witness by growing it, one value or window at a time.

Each size is searched and rounded in the same way whatever size was asked for, and the best rounded
witness so far is kept. So a larger size never does worse, and the same call gives the same answer.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from worstcase.display import plural
from worstcase.interrupts import deferred_interrupt
from worstcase.model.jit import Floats
from worstcase.optimise.small.blas import one_blas_thread
from worstcase.optimise.small.rounding import best_of
from worstcase.optimise.small.values import FewValues
from worstcase.optimise.small.windows import FewWindows
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress

MAX_VALUES = 16
MAX_WINDOWS = 10
_WORTH_A_SIZE = 1e-7  # the least gain, as a share of the bound, for which a witness may grow

Side = FewValues | FewWindows


def small_witness(
    side: type[Side], best: Solution, size: int, progress: Progress, hurry: bool, **options: Any
) -> tuple[Any, float, bool]:
    """The best witness of at most `size`, its bound in binary64, and whether Ctrl-C ended this.

    `best` is a bracket on the same problem. With `hurry`, it starts as if Ctrl-C had been pressed.
    """
    kept, least = None, math.inf
    with one_blas_thread(), deferred_interrupt() as interrupt:

        def heed_interrupt() -> None:
            if kept is not None and (hurry or interrupt.is_set()):
                raise KeyboardInterrupt

        landscape = side(best, _steepness(best), heed_interrupt, **options)
        try:
            for witness in _candidates(landscape, size, progress):
                loss = landscape.true_loss(witness)
                margin = _WORTH_A_SIZE * max(abs(loss), 1e-3)
                if loss < least - margin:
                    kept, least = witness, loss
                if least <= landscape.goal + margin:
                    break
        except KeyboardInterrupt:
            if kept is None:
                raise
            hurry = True
    return kept, best.problem.bound(side.score_per_loss * least), hurry or interrupt.is_set()


def _steepness(best: Solution) -> float:
    """A factor that gives the losses of all problems about the same curvature."""
    problem = best.problem
    flawless = problem.score(problem.measure(1.0, 1.0))
    return 1 / max(flawless - problem.score(getattr(best, problem.policy_side)), 1e-4)


def _candidates(landscape: Side, size: int, progress: Progress) -> Iterator:
    """Rounded witnesses of each size in turn. The work of a size grows about as its square."""
    point, noun = None, landscape.noun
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
