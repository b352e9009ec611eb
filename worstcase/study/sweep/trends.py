"""The paper's second conjecture: the infimum of CR over n is its limit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from worstcase.model.problem import Problem
from worstcase.study.sweep.case import Case, grouped

Answer = Literal["yes", "no", "undecided", "not tested"]


@dataclass(frozen=True)
class Trend:
    """What the brackets of one (k, ℓ) show about how CR moves with n.

    Each answer is "yes", "no", "undecided" if some brackets overlap, or "not tested". A bracket
    below the limit's would refute the conjecture that the limit is the infimum; a rise would not.

    Attributes:
        family: the problem, at n = inf.
        finite_cases: how many finite n were solved.
        falls_with_n: whether each bracket lies below the one before.
        above_limit: whether every bracket lies above the limit's.
        counter_example: the first dip below the limit and the first rise, or "".
        proved: whether the checker passed every bracket that was used.

    Examples:
        >>> import worstcase
        >>> worstcase.sweep(k=1, n="2,3,inf", out="study", processes=1).trends[0].above_limit
        'yes'
    """

    family: Problem
    finite_cases: int
    falls_with_n: Answer
    above_limit: Answer
    counter_example: str
    proved: bool

    def as_json(self) -> dict[str, object]:
        return vars(self) | {"family": self.family.as_json()}


def _answer(holds: Sequence[bool], refuted: bool) -> Answer:
    if not holds:
        return "not tested"
    return "no" if refuted else "yes" if all(holds) else "undecided"


def _trend(family: Problem, cases: list[Case]) -> Trend:
    finite = [case for case in cases if not case.problem.is_limit]
    limit = cases[len(finite) :]
    rises, lowest = [], cases[0]
    for case in finite:
        if case.lower > lowest.upper:
            rises.append(f"CR({case.problem.n}) > CR({lowest.problem.n})")
        lowest = case if case.upper < lowest.upper else lowest
    dips = [f"CR({c.problem.n}) < CR(inf)" for end in limit for c in finite if c.upper < end.lower]
    return Trend(
        family,
        len(finite),
        _answer([b.upper < a.lower for a, b in pairwise(finite)], bool(rises)),
        _answer([case.lower >= end.upper for end in limit for case in finite], bool(dips)),
        "; ".join(dips[:1] + rises[:1]),
        all(case.proved for case in cases),
    )


def trends_of(cases: Iterable[Case]) -> tuple[Trend, ...]:
    """The conjecture is about CR itself, so only ordinary cases have a trend."""
    ordinary = sorted((c for c in cases if c.problem.is_ordinary), key=lambda c: c.problem.sort_key)
    families = grouped(ordinary, lambda problem: problem.family)
    return tuple(_trend(family, members) for family, members in families.items())
