"""Prove a result's claims from its problem and its witnesses alone."""

import os
from collections.abc import Iterable, Mapping

import numpy as np

from worstcase.certify.adversary import adversary_failure
from worstcase.certify.claim import SIDES, Claim, read_claim, witness_name
from worstcase.certify.demand import Demand, DemandAt
from worstcase.certify.layer import layer_failure
from worstcase.certify.policy import policy_failure
from worstcase.certify.precision import working_precision
from worstcase.certify.quantile import ceiling_failure
from worstcase.certify.verification import Failure, Verification
from worstcase.progress import Progress, silent

PARTS = (*SIDES, "ceiling")  # no proof of one rests on another


def failures_of(
    claim: Claim, parts: Iterable[str], progress: Progress = silent
) -> dict[str, Failure | None]:
    """Check these parts. Each gets None if it is proved, or not claimed."""
    with working_precision():
        demand = Demand(claim.sizes)
        # Both sides use the demand on the adversary's layers, which is most of their work.
        exceed = claim.adversary.exceed if claim.adversary else np.empty(0)
        layers = demand.at_each(exceed)
        return {part: _failure(claim, part, demand, layers, progress) for part in parts}


def _failure(
    claim: Claim, part: str, demand: Demand, layers: DemandAt, progress: Progress
) -> Failure | None:
    sizes, policy, adversary = claim.sizes, claim.policy, claim.adversary
    if part == "ceiling":
        return ceiling_failure(sizes, claim.quantile, progress) if claim.quantile else None
    if (bound := getattr(claim, part)) is None:
        return None
    if policy and witness_name(sizes, part) == "policy":
        return policy_failure(sizes, demand, policy, bound, layers, progress, claim.is_audit)
    if policy and claim.layer is not None:
        return layer_failure(sizes, demand, policy, claim.layer, bound, progress)
    assert adversary  # a `Claim` has a witness for each bound
    return adversary_failure(sizes, demand, adversary, layers, bound, progress)


def _notes_a_ceiling(claim: Claim) -> bool:
    match claim.notes:
        case {"comparison": {"quantile": {"ceiling": int() | float()}}}:
            return True
    return False


def verification_of(claim: Claim, found: Mapping[str, Failure | None]) -> Verification:
    """Join what `failures_of` found for every one of `PARTS`."""
    failures = {part: failure for part in PARTS if (failure := found[part]) is not None}
    reasons = {part: failure.text(part) for part, failure in failures.items()}
    return Verification(
        claim.sizes,
        claim.lower,
        claim.upper,
        reasons.get("lower"),
        reasons.get("upper"),
        claim.quantile.ceiling if claim.quantile else None,
        reasons.get("ceiling"),
        {part: failure.proves for part, failure in failures.items() if failure.proves is not None},
        claim.quantile is None and _notes_a_ceiling(claim),
        claim.is_audit,
        claim.ignored,
    )


def check(claim: Claim, progress: Progress = silent) -> Verification:
    return verification_of(claim, failures_of(claim, PARTS, progress))


def require_proved(found: object) -> None:
    """For a claim that we made ourselves. If that fails, the fault is ours and not the user's."""
    if not found:
        raise RuntimeError(f"the checker refused the search's own bound:\n{found}")


def verify(path: str | os.PathLike[str], *, progress: Progress = silent) -> Verification:
    """Check one file in this process. `worstcase.verify` also takes many, on all cores."""
    return check(read_claim(path), progress)
