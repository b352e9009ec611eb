"""`export`: a solution's adversary as a true distribution on [0, 1]."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from worstcase.display import Summary, plural
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike
from worstcase.files.results import load
from worstcase.files.tables import check_distribution_path, write_distribution
from worstcase.model.balayage import balayage
from worstcase.model.chord import with_top_atom
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.jit import Floats, frozen
from worstcase.model.problem import Problem, Size
from worstcase.model.programme import ratio_on
from worstcase.optimise.solution import Solution

_DEFAULT_RARE_ITEMS = 1e-10  # n·rare: the ratio rises by less than this
_RAREST = 1e-100


@dataclass(frozen=True, eq=False, repr=False)
class Adversary(Summary):
    """A true distribution, and the best gambler's `ratio` on it."""

    problem: Problem
    values: Floats
    probabilities: Floats
    ratio: float
    upper: float  # of the bracket that it came from
    rare: float
    from_limit: bool = False

    @property
    def points(self) -> int:
        return len(self.values)

    @property
    def cost(self) -> float:
        """How much milder this is than the witness with its tail."""
        return self.ratio - self.upper

    @property
    def distribution(self) -> Distribution:
        return Distribution.from_atoms(self.values, self.probabilities)

    def to_scipy(self) -> Any:
        """The same law as a `scipy.stats.rv_discrete`."""
        return self.distribution.to_scipy()

    def as_json(self) -> dict[str, object]:
        names = ("ratio", "points", "rare", "upper", "cost")
        return {"problem": self.problem.as_json()} | {name: getattr(self, name) for name in names}

    def title(self) -> str:
        return f"Adversary for {self.problem}: {plural(self.points, 'point')} on [0, 1]"

    def lines(self) -> list[tuple[str, str]]:
        top = self.probabilities[-1]
        bound = "the limit's upper bound" if self.from_limit else "the upper bound"
        lines = [
            ("ratio", f"{self.ratio:.12f}"),
            ("cost", f"{self.cost:+.1e} against {bound}"),
            ("top atom", f"probability {top:.3g}"),
        ]
        if top * self.problem.n < 1e-4:
            lines.append(("note", "plain sampling will miss the top atom; see --rare and simulate"))
        return lines


def export(
    result: Solution | PathLike,
    out: PathLike | None = None,
    *,
    rare: float | None = None,
    n: Size | None = None,
) -> Adversary:
    """The adversary of a solution or result file, as a distribution without a tail.

    Args:
        out: a .csv or .json file to write.
        rare: the probability of the top atom; 1e-10 / n by default. Larger is milder.
        n: the number of items, for a solution of the limit.
    """
    if rare is not None and not _RAREST <= rare < 1:
        raise InputError(f"rare must be a probability from {_RAREST:g} to below 1, not {rare}")
    if out is not None:
        check_distribution_path(out)
    solution = result if isinstance(result, Solution) else load(result)
    if out and not isinstance(result, Solution) and Path(out).resolve() == Path(result).resolve():
        raise InputError(f"{out} is the result file itself; write the adversary to another file")
    problem, witness = solution.problem, solution.adversary
    if isinstance(witness, Intensity):
        if n is None or (problem := problem.with_n(n)).is_limit:
            raise InputError("this result is for n = inf; choose a finite number of items with -n")
        witness = witness.at(problem.items)
    elif n is not None and problem.with_n(n) != problem:
        raise InputError(f"this result is for n = {problem.n}; -n is for results at n = inf")

    rare = _DEFAULT_RARE_ITEMS / problem.n if rare is None else rare
    true = with_top_atom(witness, rare)
    if len(true.values) > 2 + problem.k * (problem.n - problem.k):
        true = balayage(problem, true)
    possible = true.probabilities > 0
    values, probabilities = frozen(true.values[possible]), frozen(true.probabilities[possible])
    # The ratio is that of the table as a reader will rebuild it.
    ratio = ratio_on(problem, Distribution.from_atoms(values, probabilities))
    adversary = Adversary(
        problem, values, probabilities, ratio, solution.upper, rare, solution.problem.is_limit
    )
    if out is not None:
        write_distribution(out, values, probabilities, adversary.as_json())
    return adversary
