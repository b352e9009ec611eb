"""Turn floating-point estimates of the quantile bound into the witness of a ceiling on it.

Each estimate is widened by what it is likely to be off, and handed to the checker's `Enclosure`.
That is the one proof. Only an estimate that fails is widened again.
"""

import math
from collections.abc import Sequence

from worstcase.certify.precision import working_precision
from worstcase.certify.quantile import Enclosure
from worstcase.certify.witnesses import CeilingWitness, Floats, Sizes, require
from worstcase.compare.quantile import NEGLIGIBLE_PICK, QuantileAlgorithm
from worstcase.compare.quantile_limit import QuantileLimit, quantile_limit
from worstcase.files.claims import sizes_of
from worstcase.progress import Progress, silent

_MOST_STEPS = 60_000  # time steps × picks; each costs about 0.1 ms in ball arithmetic


def ceiling_witness(
    sizes: Sizes,
    shares: Sequence[float],
    quantiles: Floats,
    times: Floats | None = None,
    progress: Progress = silent,
    roomy: bool = False,
) -> CeilingWitness:
    """A proved ceiling, from positive estimates of the s_j and of each pick's quantiles.

    Each pick first tries half the slack of the one before. If `roomy`, it tries more instead, which
    seldom fails and costs about 1e-13.
    """
    sizes.validate()
    require(len(shares) == sizes.k, f"k = {sizes.k} needs {sizes.k} shares")
    CeilingWitness(1.0, shares, shares[1:], list(quantiles), times).validate(sizes)
    # What the grid loses: rounding at finite n, and the square of a step in the limit.
    slack = 1e-14 if times is None else 0.5 / (len(times) - 1) ** 2
    with working_precision():
        picks = Enclosure(sizes, times)
        for j, share in enumerate(map(float, shares)):
            progress("quantile bound", j, sizes.k)
            picks.begin_pick(quantiles[j])
            step = slack
            while not picks.proves_at_most(share + step):
                step *= 2
            while j + 1 < sizes.k and slack < share and not picks.proves_at_least(share - slack):
                slack *= 2
            if not picks.lows[-1]:
                break
            slack *= 1 + 1 / (j + 1) if roomy else 0.5
        highs, lows = tuple(picks.highs), tuple(picks.lows[:-1])
        grids = tuple(row.copy() for row in quantiles[: len(highs)])
        return CeilingWitness(picks.ceiling(highs), highs, lows, grids, times)


def quantile_ceiling(
    sizes: Sizes,
    shares: Sequence[float],
    quantiles: Floats,
    times: Floats | None = None,
    progress: Progress = silent,
) -> float:
    """The ceiling that `ceiling_witness` proves, without the witness."""
    return ceiling_witness(sizes, shares, quantiles, times, progress).ceiling


def ceiling_of(
    algorithm: QuantileAlgorithm | QuantileLimit, lower: float, progress: Progress
) -> CeilingWitness:
    """A proved ceiling; in the limit, on a grid just fine enough to bring it below `lower`."""
    problem, sizes = algorithm.problem, sizes_of(algorithm.problem)

    def shares() -> list[float]:
        return algorithm.shares.clip(min=NEGLIGIBLE_PICK).tolist()  # the checker divides by them

    if isinstance(algorithm, QuantileAlgorithm):
        roomy = lower - algorithm.bound > 1e-10
        return ceiling_witness(sizes, shares(), algorithm.partitions, None, progress, roomy)
    margin, stride = lower - algorithm.bound, 4  # most margins are wide: start on a thinned grid
    while True:
        rates, times = algorithm.rates[:, ::stride], algorithm.times[::stride]
        witness = ceiling_witness(sizes, shares(), rates, times, progress)
        if witness.ceiling < lower or margin <= algorithm.error:
            return witness
        # The ceiling's excess is second order in the step.
        steps = len(times) * max(1.1 * math.sqrt((witness.ceiling - algorithm.bound) / margin), 1.5)
        if steps * problem.k > _MOST_STEPS:
            return witness
        stride, algorithm = 1, quantile_limit(problem, steps=max(math.ceil(steps), 1024))
