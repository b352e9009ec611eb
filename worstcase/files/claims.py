"""A result in the checker's own form. It imports no solver, so that `verify` needs none."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import msgspec

from worstcase.certify.claim import Claim
from worstcase.certify.witnesses import AdversaryWitness, PolicyWitness, Sizes, require

if TYPE_CHECKING:
    from worstcase.compare.verdict import Comparison
    from worstcase.model.problem import Problem
    from worstcase.optimise.solution import Solution


def sizes_of(problem: "Problem") -> Sizes:
    """The checker refuses a part that it does not know, or it would prove another problem."""
    stated = problem.as_json()
    unknown = ", ".join(stated.keys() - Sizes.__struct_fields__)
    require(not unknown, f"the checker does not know this part of the problem: {unknown}")
    return msgspec.convert(stated, Sizes)


def claim_of(result: "Solution | Comparison", notes: dict[str, object] | None = None) -> Claim:
    """What the checker would read from the result's file."""
    if isinstance(own := getattr(result, "claim", None), Claim):  # an audit states its own
        return own if notes is None else replace(own, notes=notes)
    solution: Any = getattr(result, "solution", result)  # by attribute: the types are the solver's
    law, policy, limit = solution.adversary, solution.policy, solution.problem.is_limit
    quantile = getattr(result, "quantile", None)
    return Claim(
        sizes_of(solution.problem),
        float(solution.lower),
        float(solution.upper),
        AdversaryWitness(law.values, law.exceed, float(law.tail), law.steps if limit else None),
        PolicyWitness(policy.rates, policy.times) if limit else PolicyWitness(policy.accept),
        quantile.witness if quantile else None,
        notes or {},
    )
