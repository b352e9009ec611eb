"""What `simplify` returns: one or two small witnesses, and the bounds that they give."""

from dataclasses import dataclass
from typing import Any

from worstcase.certify.claim import SIDES, Claim
from worstcase.certify.witnesses import CeilingWitness
from worstcase.display import Summary, bound_text, excess_text, plural
from worstcase.errors import InputError
from worstcase.files.claims import sizes_of, witnesses_of
from worstcase.files.printed.proposition import proposition
from worstcase.files.printed.templates import script
from worstcase.model.distribution import Distribution, Intensity
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.model.printed import SmallDistribution, SmallPolicy, decimal_text
from worstcase.model.problem import Problem
from worstcase.optimise.solution import Solution
from worstcase.sealed import Provable
from worstcase.verbs.simplify.grids import Grid, values_grid, windows_grid

NO_SCRIPT_IN_THE_LIMIT = "--script needs a finite n; for n = inf, save --out and run verify on it"


@dataclass(frozen=True, eq=False, repr=False)
class Simplification(Provable, Summary):
    """A small distribution, a small policy or both, with their bounds. `simplify` returns one.

    For a ratio, the distribution gives `upper` and the policy gives `lower`. Where less is better
    for the gambler, the two change places. Each bound holds for the exact decimals of its witness.

    Attributes:
        problem: the question that was asked.
        lower: the answer is at least this; None if that side was not asked for.
        upper: the answer is at most this; None if that side was not asked for.
        table: the distribution, in decimals.
        windows: the policy, in decimals.
        digits: the significant digits that were allowed.
        best: the bracket of `solve` on the same problem, not proved here.
        ceiling: an upper bound on the paper's quantile bound with its witness, if it was asked for.
        interrupted: whether Ctrl-C cut the search or the proof short.
        certified: whether the checker proved every bound; also called `proved`.

    Examples:
        >>> import worstcase
        >>> small = worstcase.simplify(k=2, n=100, atoms=5)
        >>> round(small.upper, 4), len(small.values), small.lower, small.proved
        (0.8464, 5, None, True)
    """

    problem: Problem
    lower: float | None
    upper: float | None
    table: SmallDistribution | None
    windows: SmallPolicy | None
    digits: int
    best: Solution
    ceiling: CeilingWitness | None = None
    interrupted: bool = False
    certified: bool = False
    method = "simplify"
    _CLAIM = "problem lower upper table windows ceiling"

    @property
    def adversary(self) -> Distribution | Intensity | None:
        """The distribution in binary64, in the form that the model's functions take."""
        return self.table.nearest(self.problem) if self.table else None

    @property
    def distribution(self) -> Distribution | Intensity:
        """The same as `adversary`, so that the result itself can stand for a distribution."""
        if (adversary := self.adversary) is None:
            raise InputError("this result holds only a policy; ask for a distribution with atoms")
        return adversary

    @property
    def policy(self) -> Policy | RatePolicy | None:
        """The policy in binary64, in the form that the model's functions take."""
        return self.windows.nearest(self.problem) if self.windows else None

    @property
    def values(self) -> tuple[float, ...] | None:
        """The values of the distribution, ascending. In the limit, `table.tail` may add one."""
        return tuple(map(float, self.table.values)) if self.table else None

    @property
    def probabilities(self) -> tuple[float, ...] | None:
        """At a finite n, the probability of each value."""
        if self.table is None or self.problem.is_limit:
            return None
        return tuple(map(float, self.table.probabilities))

    @property
    def distances(self) -> dict[str, float]:
        """For "lower" and "upper", an estimate of how far that bound is from the best possible."""
        best = self.best
        found = {"lower": self.lower, "upper": self.upper}
        return {
            side: max(best.lower - bound if side == "lower" else bound - best.upper, 0.0)
            for side, bound in found.items()
            if bound is not None
        }

    @property
    def not_tight(self) -> bool:
        """Whether it is proved that the policy beats the paper's quantile bound."""
        if self.ceiling is None or self.lower is None:
            return False
        return self.certified and self.lower > self.ceiling.ceiling

    @property
    def claim(self) -> Any:
        """What `verify` checks and `save` writes, in the checker's own form."""
        adversary, rule = witnesses_of(self)
        return Claim(sizes_of(self.problem), self.lower, self.upper, adversary, rule, self.ceiling)

    def latex(self) -> str:
        """A proposition with its tables, ready to paste."""
        return proposition(self)

    def script(self) -> str:
        """At a finite n, a Python program that proves the bounds with the standard library."""
        if self.problem.is_limit:
            raise InputError(NO_SCRIPT_IN_THE_LIMIT)
        return script(self)

    def _printed(self, side: str) -> str | None:
        bound = getattr(self, side)
        digits = max(7, self.digits + 1)
        return None if bound is None else bound_text(bound, side == "upper", digits)

    def decimals(self) -> dict[str, object]:
        """The bounds and the witnesses as they are printed, with each number as text."""
        return {side: self._printed(side) for side in SIDES} | self._witnesses(decimal_text)

    def _witnesses(self, write: Any) -> dict[str, object]:
        table, windows, is_limit = self.table, self.windows, self.problem.is_limit
        parts: dict[str, object] = {}
        if table:
            parts["values"] = list(map(write, table.values))
            if is_limit:
                parts |= {"rates": list(map(write, table.chances)), "tail": write(table.tail)}
            else:
                parts["probabilities"] = list(map(write, table.probabilities))
        if windows:
            clock, rule = ("time", "rates") if is_limit else ("item", "quantiles")
            parts["windows"] = [
                {clock: write(start) if is_limit else int(start), rule: list(map(write, row))}
                for start, row in zip(windows.starts, windows.quantiles, strict=True)
            ]
            parts["takes_last_items"] = windows.takes_last_items
        return parts

    def as_notes(self) -> dict[str, object]:
        """What a result file keeps beside the witnesses. No gap was asked for, or missed."""
        if self.lower is None or self.upper is None:
            return {"printed": self.decimals()}
        return {"requested_gap": self.upper - self.lower, "printed": self.decimals()}

    def as_json(self) -> dict[str, object]:
        """What `--json` prints."""
        names = "lower upper certified digits distances interrupted not_tight"
        return {
            **self.problem.json_fields(),
            **{name: getattr(self, name) for name in names.split()},
            "ceiling": self.ceiling and self.ceiling.ceiling,
            "best": {"lower": self.best.lower, "upper": self.best.upper, "certified": False},
            **self._witnesses(float),
            "printed": self.decimals(),
        }

    def title(self) -> str:
        lower, upper = map(self._printed, SIDES)
        if lower and upper:
            return f"{self.problem.title} in [{lower}, {upper}]"
        return f"{self.problem.title} {f'>= {lower}' if lower else f'<= {upper}'}"

    def lines(self) -> list[tuple[str, str]]:
        problem, best = self.problem, self.best
        witnesses = {}
        if self.table:
            measure, values = problem.kind.measure, plural(len(self.table), "value")
            witnesses[problem.adversary_side] = f"the best gambler's {measure} on {values}"
        if self.windows:
            windows = plural(len(self.windows), "window")
            witnesses[problem.policy_side] = f"the guarantee of a policy with {windows}"
        lines = [
            (side, f"{witnesses[side]}, about {distance:.2g} from the best possible")
            for side, distance in self.distances.items()
        ]
        proof = "not proved: floating point, widened for rounding (verify proves its file)"
        if self.certified:
            proof = "proved in ball arithmetic, for the decimals printed here"
        search = "the best found, and not proved to be the best of its size"
        middle = (best.lower + best.upper) / 2
        lines += [
            ("proof", proof),
            ("search", f"INTERRUPTED: {search}" if self.interrupted else search),
            ("best possible", f"about {middle:.6g} (an estimate; solve proves it)"),
        ]
        if problem.is_limit:
            meaning = f"this bounds liminf and limsup of {problem.quantity} as n grows"
            lines.append(("meaning", meaning))
        return [*lines, *self._verdict(), *problem.remarks]

    def _verdict(self) -> list[tuple[str, str]]:
        if self.ceiling is None or self.lower is None or not self.certified:
            return []
        ceiling, verdict = self.ceiling.ceiling, "none: this policy does not beat the ceiling"
        if self.not_tight:
            verdict = f"not tight, by at least {excess_text(self.lower, ceiling)} (proved)"
        name = sizes_of(self.problem).bound_name
        return [
            ("ceiling", f"{name} is at most {bound_text(ceiling, True, 7)}"),
            ("verdict", verdict),
        ]

    def _grids(self) -> list[Grid]:
        grids = [values_grid(self.problem, self.table)] if self.table else []
        return grids + ([windows_grid(self.problem, self.windows)] if self.windows else [])

    def __repr__(self) -> str:
        return "\n".join([super().__repr__(), *(grid.text() for grid in self._grids())])

    def _repr_html_(self) -> str:
        return super()._repr_html_() + "".join(grid.markup() for grid in self._grids())
