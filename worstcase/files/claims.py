"""A result in the checker's own form. It imports no solver, so that `verify` needs none."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import msgspec

from worstcase.certify.claim import Claim
from worstcase.certify.witnesses import AdversaryWitness, PolicyWitness, Sizes, require

if TYPE_CHECKING:
    from worstcase.model.problem import Problem


def sizes_of(problem: "Problem") -> Sizes:
    """The checker refuses a part that it does not know, or it would prove another problem."""
    stated = problem.as_json()
    unknown = ", ".join(stated.keys() - Sizes.__struct_fields__)
    require(not unknown, f"the checker does not know this part of the problem: {unknown}")
    return msgspec.convert(stated, Sizes)


def policy_witness(policy: Any) -> PolicyWitness:
    if hasattr(policy, "rates"):
        return PolicyWitness(policy.rates, policy.times)
    return PolicyWitness(policy.accept)


def witnesses_of(result: Any) -> tuple[AdversaryWitness | None, PolicyWitness | None]:
    law, policy = result.adversary, result.policy
    steps = getattr(law, "steps", None)
    return (
        law and AdversaryWitness(law.values, law.exceed, law.tail, steps),
        policy and policy_witness(policy),
    )


def claim_of(result: Any, notes: dict[str, object] | None = None) -> Claim:
    """What the checker would read from the result's file. Either side may be missing."""
    if isinstance(own := getattr(result, "claim", None), Claim):  # an audit states its own
        return own if notes is None else replace(own, notes=notes)
    bracket, quantile = getattr(result, "solution", result), getattr(result, "quantile", None)
    return Claim(
        sizes_of(bracket.problem),
        None if bracket.lower is None else float(bracket.lower),
        None if bracket.upper is None else float(bracket.upper),
        *witnesses_of(bracket),
        quantile.witness if quantile else None,
        notes or {},
    )
