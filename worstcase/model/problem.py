"""The whole question: its sizes, and the parts by which it departs from the paper's."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from worstcase.errors import ImpossibleSizes, InputError
from worstcase.model.arguments import Range, Size, Weights, checked_weights, whole_number
from worstcase.model.horizon import Horizon
from worstcase.model.naming import Named
from worstcase.model.parts import PARTS, settle_parts
from worstcase.model.parts.terms import Measured, Terms
from worstcase.moved import moved_names

__getattr__ = moved_names(__name__)

MAX_PICKS = 100
MAX_STATES = 20_000_000


@dataclass(frozen=True, init=False, repr=False)
class Problem(Named, Measured):
    """One question: how well can a gambler who keeps `k` of `n` values do against the prophet?

    Every function that takes k, l and n also takes a `Problem` in their place.

    Args:
        k: the gambler's picks.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items, or `math.inf` for the Poisson limit.
        weights: what the prophet's ranks 1 to l count for. They must not rise, and must sum to 1.
            Equal by default.
        range: (LOW, HIGH), to allow only distributions on that range. A range from 0 restricts no
            ratio, so it gives the ordinary problem.
        regret: measure the prophet's mean per pick minus the gambler's, in place of their ratio.
            The range is then (0, 1) by default.
        m: the prophet's own number of items, if it is not n. It is a whole number, or a multiple
            of n such as "0.5n", which is the only form in the limit.
        horizon: the law of a random number of items, in any form that `read_horizon` takes. It is
            conditioned on 1 ≤ N ≤ n, and `n` is by default its largest count.
        **parts: `ex_ante=True`, for a prophet who keeps to l picks only on average.

    Raises:
        InputError: if a size is past its limit, a part is not valid, or two do not go together.

    Examples:
        >>> Problem(k=2, n=20, range=(100, 200))
        Problem(k=2, l=2, n=20, range=(100.0, 200.0))
    """

    k: int
    l: int
    n: int | float
    weights: tuple[float, ...] | None
    range: tuple[float, float] | None = None
    regret: bool = False
    m: int | str | None = None
    horizon: Horizon | None = None
    ex_ante: bool = False

    def __init__(
        self,
        k: Size,
        l: Size | None = None,
        n: Size | None = None,
        weights: Weights = None,
        *,
        range: Range = None,
        regret: bool = False,
        m: Size | None = None,
        horizon: Any = None,
        **parts: Any,
    ) -> None:
        state = stated(locals(), parts)
        if parts:
            raise TypeError(f"unexpected keyword argument {next(iter(parts))!r}")
        state["k"] = k = whole_number("k", k)
        if weights is not None:
            state["weights"] = weights = checked_weights(weights)
        state["l"] = l = (len(weights) if weights else k) if l is None else whole_number("l", l)
        if weights and len(weights) != l:
            raise InputError(f"l = {l} needs {l} weights, not {len(weights)}")
        if max(k, l) > MAX_PICKS:
            raise InputError(f"k = {k}, l = {l} is past the limit of {MAX_PICKS} on each")
        vars(self)["files"] = settle_parts(state)  # those of parts that drop out must be kept too
        self.__setstate__(state)
        self._check_items()

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in FIELDS}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The class is frozen, so it is filled in through its dictionary."""
        state = _NOT_GIVEN | {name: value for name, value in state.items() if value}
        vars(self).update(state)
        parts = tuple([found for p in PARTS if state[p.keyword] and (found := p.of(state))])
        items = 1.0 if self.is_limit else float(self.n)
        terms = Terms(items, items, float(self.n))
        for part in parts:
            terms = part.applied_to(terms, state)
        vars(self).update(parts=parts, terms=terms)

    def _check_items(self) -> None:
        k, l, n = self.k, self.l, self.n
        least, name = (max(k, l), "max(k, l)") if self.terms.prophet_most == n else (k, "k")
        if n < least:
            raise ImpossibleSizes(f"n = {n} is too few items: n must be at least {name} = {least}")
        if MAX_STATES < k * n < math.inf:
            raise InputError(
                f"k·n = {k * n:,} is past the limit of {MAX_STATES:,} states; "
                "for very large n, use n = inf"
            )

    @property
    def is_limit(self) -> bool:
        """Whether n is infinite."""
        return self.n == math.inf

    @property
    def items(self) -> int:
        """n, where only a finite n will do."""
        if self.is_limit:
            raise InputError("this needs a finite number of items n, not inf")
        return int(self.n)

    @property
    def last_item(self) -> int:
        """The last that can come: n, unless a random horizon always ends sooner."""
        return sum(map(bool, self.terms.arrivals)) or self.items

    def draw_items(self, random: Any, trials: int) -> tuple[Any, Any]:
        """How many items the gambler and the prophet see in each trial; one number if fixed."""
        if chances := self.terms.counts:
            return (1 + random.choice(len(chances), trials, p=chances),) * 2
        return self.items, int(self.prophet_items)

    @property
    def rank_weights(self) -> tuple[float, ...]:
        """p_s / p_1: what the prophet's s-th best counts for, beside the best."""
        return tuple(p / self.weights[0] for p in self.weights) if self.weights else (1.0,) * self.l

    @property
    def prophet_picks(self) -> float:
        """The sum of `rank_weights`: ℓ, or 1 / p_1."""
        return math.fsum(self.rank_weights)

    @property
    def is_ordinary(self) -> bool:
        """Whether this is CR(k, ℓ, n) itself, weighted or not: the paper's problem."""
        return not self.parts

    def require(self, command: str) -> None:
        """Raise an `InputError`, with the reason, if the command does not apply."""
        for part in self.parts:
            if command not in part.commands:
                raise part.refusal(command)

    def require_ordinary(self, what: str, reason: str) -> None:
        """Raise an `InputError` unless this is the paper's problem, for which `what` is defined."""
        if self.parts:
            raise self.parts[0].refusal(what, reason)

    def __repr__(self) -> str:
        given = (f"{name}={value!r}" for name, value in self.__getstate__().items() if value)
        return f"Problem({', '.join(given)})"

    @classmethod
    def from_json(cls, parts: Mapping[str, Any], labels: Mapping[str, str] | None = None) -> Self:
        """The inverse of `as_json`, with the `labels` that it leaves out."""
        read = {
            part.keyword: part.from_json(stored, (labels or {}).get(part.keyword))
            for part in PARTS
            if (stored := parts.get(part.keyword))
        }
        return cls(**{**parts, **read})

    def with_n(self, n: Size) -> "Problem":
        """The same question about another number of items. A whole m stays as it is."""
        return replace(self, n=n)  # type: ignore[arg-type]

    def with_range(self, ends: Range) -> "Problem":
        """The worst ratio over the distributions on this range; for None, over all of them."""
        same = ends is None and self.has_tail
        return self if same else replace(self, range=ends, regret=False)  # type: ignore[arg-type]

    @property
    def family(self) -> "Problem":
        """What the problems that differ only in n have in common: their limit, if they have one."""
        with suppress(InputError):
            return self.with_n("inf")
        return self

    @property
    def first_come(self) -> "Problem":
        """A prophet with the gambler's picks and items. It takes what one threshold takes."""
        return Problem(self.k, self.k, self.n, horizon=self.horizon)


FIELDS = tuple(field.name for field in fields(Problem))
_NOT_GIVEN = {name: getattr(Problem, name, None) for name in FIELDS}


def stated(arguments: Mapping[str, Any], spare: dict[str, Any] | None = None) -> dict[str, Any]:
    """The fields of a problem that a function was given: `stated(locals(), its_spare_keywords)`.

    Those among the spare keywords are taken out, and the rest are left for the function.
    """
    if spare:
        arguments = {**arguments, **{name: spare.pop(name) for name in FIELDS if name in spare}}
    return {f: v for f in FIELDS if (v := arguments.get(f)) is not None and v is not False}


def problem_of(k: Any = None, **others: Any) -> Problem:
    """The problem that a public function was given: whole, or as its fields."""
    if k is None:
        raise InputError("k is missing: give the gambler's picks with -k")
    if not isinstance(k, Problem):
        return Problem(k, **others)
    if repeated := ", ".join([*stated(others), *others.keys() - FIELDS]):
        raise InputError(f"a Problem holds the whole question: put {repeated} inside it")
    return k


def problem_for(command: str, saved: Problem | None = None, /, **given: Any) -> Problem:
    """A verb's problem: as stated, or else a `saved` one with what was stated in its place."""
    if saved is None or isinstance(given.get("k"), Problem):
        problem = problem_of(**given)
    else:
        changes = stated({}, given) | given  # an unknown keyword stays, for `Problem` to refuse
        dropped = [part.keyword for part in saved.parts if command not in part.commands]
        dropped += ["l"] * ("weights" in changes)
        problem = replace(saved, **dict.fromkeys(dropped) | changes)  # type: ignore[arg-type]
    problem.require(command)
    problem.log_warnings()
    return problem
