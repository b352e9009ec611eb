"""Which cases a sweep asks for, from ranges and lists."""

import logging
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice, product
from typing import Any

from worstcase.errors import LOG, ImpossibleSizes, InputError
from worstcase.model.arguments import (
    MAX_CASES,
    check_case_count,
    checked_weights,
    item_count,
    size_list,
)
from worstcase.model.parts import PARTS, Part, states_n
from worstcase.model.problem import Problem, problem_of


def choices(name: str, given: Any) -> list[Any]:
    """The values that were given for one field of a problem, each read once for all its cases."""
    for part in PARTS:
        if name == part.keyword:
            return list(map(part.read, part.choices(given)))
    if name == "weights":
        weights = tuple(given) if isinstance(given, Iterator) else given
        try:
            return [checked_weights(weights)]
        except InputError:  # several, unless one of them is no better
            return list(map(checked_weights, Part.choices(weights)))
    return size_list(name, given, item_count if name == "n" else None)


@contextmanager
def remarks_once() -> Iterator[None]:
    """A remark on a field that many problems share is logged for the first alone."""
    seen = set()

    def is_new(record: logging.LogRecord) -> bool:
        known = record.getMessage() in seen
        seen.add(record.getMessage())
        return not known

    LOG.addFilter(is_new)
    try:
        yield
    finally:
        LOG.removeFilter(is_new)


def problems_of(asked: Mapping[str, Any]) -> tuple[list[Problem], int]:
    """The possible combinations of the fields that were given, and the number of the others."""
    several = isinstance(asked["k"], Iterable) and not isinstance(asked["k"], str)
    picks = list(islice(asked["k"] if several else [asked["k"]], MAX_CASES + 1))
    check_case_count(len(picks))
    if any(isinstance(part, Problem) for part in picks):
        if not all(isinstance(part, Problem) for part in picks):
            raise InputError("k must hold either sizes or Problems, and not both")
        return [problem_of(**{**asked, "k": part}) for part in dict.fromkeys(picks)], 0
    lists = {name: choices(name, given) for name, given in {**asked, "k": picks}.items()}
    check_case_count(count := math.prod(map(len, lists.values())))
    if not states_n(asked):
        lists["n"] = [math.inf]
    problems, reason = [], "a list is empty"
    with remarks_once():
        for sizes in product(*lists.values()):
            try:
                problems.append(Problem(**dict(zip(lists, sizes, strict=True))))
            except ImpossibleSizes as error:
                reason = str(error)
    if not problems:
        raise InputError(f"no combination is possible: {reason}")
    return problems, count - len(problems)
