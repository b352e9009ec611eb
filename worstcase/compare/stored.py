"""Read a comparison back from the file that `save` wrote."""

import msgspec

from worstcase.certify.claim import Claim
from worstcase.compare.verdict import Comparison, QuantileBound
from worstcase.optimise.solution import Solution


class _Estimate(msgspec.Struct):
    value: float
    error: float
    ceiling: float | None = None  # of a file that holds no witness of it
    unproved_witness: bool = False


class _Notes(msgspec.Struct):
    quantile: _Estimate | None
    tolerance: float


def comparison_in(claim: Claim, solution: Solution) -> Comparison | None:
    """The stored comparison, taken on trust as far as its digest goes; `rechecked` proves it.

    `solution` is the claim's bracket. A bare bracket gives None, and an edited one no ceiling.
    """
    try:
        notes = msgspec.convert(claim.notes.get("comparison"), _Notes)
    except msgspec.ValidationError:
        return None
    if (estimate := notes.quantile) is None:
        return Comparison(solution, None, notes.tolerance)
    ceiling = claim.quantile.ceiling if claim.quantile else estimate.ceiling
    quantile = QuantileBound(estimate.value, estimate.error)
    trusted = not (solution.edited or estimate.unproved_witness)
    if trusted and ceiling is not None and ceiling >= estimate.value - estimate.error:
        quantile = quantile.with_ceiling(solution.problem, ceiling, claim.quantile)
    return Comparison(solution, quantile, notes.tolerance)
