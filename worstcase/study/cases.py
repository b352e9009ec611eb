"""Which cases a sweep asks for, from ranges and lists."""

import hashlib
from collections.abc import Iterable
from itertools import product

from worstcase.errors import InputError
from worstcase.model.problem import (
    Problem,
    Size,
    Weights,
    checked_weights,
    item_count,
    whole_number,
)

MAX_CASES = 200_000

Sizes = Size | Iterable[Size]


def size_list(name: str, sizes: Sizes) -> list[int | float]:
    """From 3, [1, 2], "1..5", "10..100:10" or "10,100,inf"; sorted, without repeats."""
    found: set[int | float] = set()
    parts = sizes.split(",") if isinstance(sizes, str) else sizes
    for part in parts if isinstance(parts, Iterable) else [parts]:
        first, dots, rest = str(part).partition("..")
        if dots:
            last, _, step = rest.partition(":")
            ends = whole_number(name, first), whole_number(name, last) + 1
            span = range(*ends, whole_number(f"the step of {name}", step or 1))
            if not span:
                raise InputError(f"the range {part} of {name} is empty")
            found.update(span[: MAX_CASES + 1])
        else:
            found.add(item_count(part) if name == "n" else whole_number(name, part))
        if len(found) > MAX_CASES:
            raise InputError(f"a sweep is limited to {MAX_CASES:,} cases")
    return sorted(found)


def problems_of(k: Sizes, l: Sizes | None, n: Sizes, weights: Weights) -> tuple[list[Problem], int]:
    """The possible combinations, and the number of impossible ones."""
    shares = None if weights is None else checked_weights(weights)
    picks, items = size_list("k", k), size_list("n", n)
    tops = [None] if l is None else size_list("l", l)
    asked = len(picks) * len(tops) * len(items)
    if asked > MAX_CASES:
        raise InputError(f"a sweep is limited to {MAX_CASES:,} cases, and this one has {asked:,}")
    limits = [Problem(one, top, "inf", shares) for one, top in product(picks, tops)]
    problems = [p.with_n(count) for p in limits for count in items if count >= max(p.k, p.l)]
    if not problems:
        raise InputError("no combination is possible: n must be at least max(k, l)")
    return problems, asked - len(problems)


def file_name(problem: Problem) -> str:
    weights = problem.weights
    tag = f"-w{hashlib.sha256(repr(weights).encode()).hexdigest()[:8]}" if weights else ""
    return f"k{problem.k}-l{problem.l}-n{problem.n}{tag}.json"
