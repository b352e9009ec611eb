"""Which cases of a sweep a figure shows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from worstcase.errors import InputError
from worstcase.model.parts import PARTS
from worstcase.model.problem import Problem, problem_of
from worstcase.study.plot.many_cases import axis_of, by_figure, panel_of
from worstcase.study.sweep.case import Case
from worstcase.study.sweep.grid import choices, remarks_once


def chosen_cases(cases: Sequence[Case], fields: dict[str, Any], kind: str) -> list[Case]:
    """Those with the given fields that can share a figure. The plainest kind comes first."""
    varied = next((part for part in PARTS if part.axis and part.axis.plot == kind), None)
    axis = varied.axis if varied else None
    if isinstance(fields.get("k"), Problem):  # its whole panel
        problem = problem_of(**fields)
        cases = [case for case in cases if panel_of(case.problem) == panel_of(problem)]
        axis, fields = axis or axis_of(problem), {}
    with remarks_once():
        for name, wanted in fields.items():
            cases = _having(cases, name, choices(name, wanted))
    figures = [f for f in by_figure(cases) if axis in (None, axis_of(f[0].problem))]
    if not figures:
        made = f" that was made with {varied.flag.spellings.split()[0]}" if varied else ""
        these = f" with the given {', '.join(fields)}" if fields else " of this kind"
        raise InputError(f"the sweep holds no case{these}{made}")
    # "-m n,2n" also matches the cases with m = n, but asks for the figure of the others.
    asked = [f for f in figures if all(getattr(f[0].problem, name) for name in fields)]
    return min(asked or figures, key=lambda figure: len(figure[0].problem.conditions))


def _having(cases: Sequence[Case], name: str, values: list[Any]) -> list[Case]:
    """A case has a value if giving it that value changes nothing: "0.5n" is m = 5 at n = 10."""
    if name in ("k", "l", "n"):  # these stand as they are given, and their lists may be long
        sizes = set(values)
        return [case for case in cases if getattr(case.problem, name) in sizes]
    errors = []

    def has(problem: Problem, value: Any) -> bool:
        try:
            return replace(problem, **{name: value}) == problem
        except InputError as error:
            errors.append(error)
            return False

    kept = [case for case in cases if any(has(case.problem, value) for value in values)]
    if errors and len(errors) == len(cases) * len(values):  # it fits no case, and this says why
        raise errors[0]
    return kept
