"""What `evaluate` returns, and how it is printed."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from types import MappingProxyType
from typing import Any

from worstcase.display import Summary, bracket_text, range_text, width_text
from worstcase.files.atomic import FileKind, PathLike, check_output
from worstcase.files.tables import write_csv
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats
from worstcase.model.problem import Problem
from worstcase.model.programme import reachable
from worstcase.optimise.one_side import OneSide
from worstcase.optimise.solution import Solution, standing_text
from worstcase.verbs.inputs import Source
from worstcase.verbs.policies import POLICIES, THRESHOLD_HEADER, YOURS, PolicyTable

THRESHOLDS = FileKind("thresholds", (".csv",), (THRESHOLD_HEADER.encode(),))
_THRESHOLDS_IN_JSON = 100_000  # states; beyond it, --thresholds writes them
_HOLDS_FOR = "the policy's quantiles, with its prices recomputed from the true distribution"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Evaluation(Summary):
    """What the prophet and each policy get from one distribution. `evaluate` returns one.

    The guarantees in `worst_case` and `range_case` belong to those two policies' quantiles, with
    prices recomputed from the true distribution. Fixed prices, such as `thresholds`, have none.

    Attributes:
        problem: the sizes.
        source: the distribution, and how it was read.
        gambler: the optimal policy's expected mean per pick.
        prophet: the prophet's.
        values: every policy's, under "optimal", "worst-case", "range", "quantile" and "static";
            and under "yours", that of a policy that you gave.
        policies: their tables, under the same names; also called `plays`.
        error: an estimate of each figure's relative error, from discretising a SciPy law.
        range: the range that was stated; or else the data's own, if its least value is positive.
        left_out: for each policy that is not defined for this problem, the reason.
        bound: with `out`, the proved bound that this distribution gives on the worst case.

    Examples:
        >>> import worstcase
        >>> evaluation = worstcase.evaluate([100, 150, 200], n=2)
        >>> evaluation.range, round(evaluation.range_case.lower, 4)
        ((100.0, 200.0), 0.9619)
    """

    problem: Problem
    source: Source
    gambler: float
    prophet: float
    values: Mapping[str, float]
    policies: Mapping[str, PolicyTable]
    error: float
    range: tuple[float, float] | None
    left_out: Mapping[str, str]
    bound: OneSide | None

    def __init__(
        self,
        problem: Problem,
        source: Source,
        gambler: float,
        prophet: float,
        values: Mapping[str, float],
        policies: Mapping[str, PolicyTable] | None = None,
        error: float = 0.0,
        range: tuple[float, float] | None = None,
        left_out: Mapping[str, str] | None = None,
        *,
        bound: OneSide | None = None,
        plays: Mapping[str, PolicyTable] | None = None,
    ) -> None:
        tables = MappingProxyType(dict(plays or policies or {}))
        vars(self).update(problem=problem, source=source, gambler=gambler, prophet=prophet)
        vars(self).update(values=MappingProxyType(dict(values)), policies=tables, bound=bound)
        vars(self).update(error=error, range=range, left_out=MappingProxyType(dict(left_out or {})))

    def __getstate__(self) -> dict[str, Any]:
        return {name: dict(p) if isinstance(p, Mapping) else p for name, p in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Evaluation.__init__(self, **state)

    @property
    def ratio(self) -> float:
        """The optimal policy's value over the prophet's."""
        return self.gambler / self.prophet

    @property
    def yours(self) -> float | None:
        """The value of the policy that you gave over the prophet's; None if you gave none."""
        return self.values[YOURS] / self.prophet if YOURS in self.values else None

    @property
    def reading(self) -> str:
        """One line on how the data was understood."""
        return self.source.reading

    @property
    def distribution(self) -> Distribution:
        """The distribution as it was read."""
        return self.source.law.fine

    @property
    def plays(self) -> Mapping[str, PolicyTable]:
        """Another name for `policies`."""
        return self.policies

    @property
    def thresholds(self) -> Floats:
        """With j picks left, the optimal policy takes item t + 1 from entry [t, j − 1] upwards."""
        return self.policies["optimal"].in_values(self.source.law)[0]

    @property
    def worst_case(self) -> Solution | None:
        """The bracket on the ratio over all distributions; None if `brief`."""
        return self.policies["worst-case"].solution if "worst-case" in self.policies else None

    @property
    def range_case(self) -> Solution | None:
        """The bracket on the ratio over the distributions on `range`; None if there is none."""
        return self.policies["range"].solution if "range" in self.policies else None

    def write_thresholds(self, path: PathLike) -> None:
        """One CSV row for each policy and reachable state."""
        check_output(path, THRESHOLDS, data=self.source.file, problem=self.problem)
        law = self.source.law
        rows = (policy.threshold_rows(self.problem, law) for policy in self.policies.values())
        write_csv(path, THRESHOLD_HEADER.split(","), chain.from_iterable(rows))

    def as_json(self) -> dict[str, object]:
        """What `--json` prints. `thresholds` is null beyond 100,000 states."""

        def guarantee(case: Solution | None) -> dict[str, object] | None:
            if case is None:
                return None
            bounds = {"lower": case.lower, "upper": case.upper, "certified": False}
            return bounds | {"holds_for": _HOLDS_FOR}

        worst, within = guarantee(self.worst_case), guarantee(self.range_case)
        within = within and {"range": list(self.range or ()), **within}
        small = self.problem.k * self.problem.items <= _THRESHOLDS_IN_JSON
        names, bound = ("ratio", "gambler", "prophet", "error", "reading"), self.bound
        return {
            **self.problem.json_fields(),
            **{name: getattr(self, name) for name in names},
            **({} if self.yours is None else {YOURS: self.yours}),
            **({"upper": bound.upper, "certified": bound.certified} if bound else {}),
            "skipped": self.source.skipped,
            "policies": {
                name: {
                    "value": value,
                    "ratio": value / self.prophet,
                    "guarantee": {"worst-case": worst, "range": within}.get(name),
                }
                for name, value in self.values.items()
            },
            "left_out": dict(self.left_out),
            "worst_case": worst,
            "range_case": within,
            "thresholds": self.thresholds.tolist() if small else None,
        }

    def title(self) -> str:
        return f"{self.reading}\nMeans per pick for {self.problem}"

    def lines(self) -> list[tuple[str, str]]:
        def figures(value: float) -> str:
            return f"{value:<16.10g} ratio {value / self.prophet:.10f}"

        lines = [*self.problem.remarks, ("prophet", figures(self.prophet))]
        for name, value in self.values.items():
            lines.append((POLICIES.get(name, "your policy"), figures(value)))
            if case := self.policies[name].solution:
                label = "guarantee in the range" if name == "range" else "worst-case guarantee"
                bracket, where = bracket_text(case.lower, case.upper), self._where_it_holds(name)
                lines.append((f"  {label}", f"{bracket}, not proved here; {where}"))
            elif name == "static":
                lines.append(("  static threshold", self._static_rule()))
            elif name == "optimal" and self.worst_case:
                lines.append(("  above the worst", self._excess_text()))
        lines += [(POLICIES[name], f"left out: {why}") for name, why in self.left_out.items()]
        if self.worst_case:
            lines.append(("guarantees", f"hold for {_HOLDS_FOR};"))
            lines.append(("", "fixed prices, such as those below or from --thresholds, have none"))
        if self.error:
            lines.append(("error", f"about {width_text(self.error)}, relative (estimate)"))
        if self.bound:
            lines.append(("bound", f"{self.bound.title()}, {standing_text(self.bound.certified)}"))
        return lines + self._threshold_lines()

    def _excess_text(self) -> str:
        """Against the worst case of the problem as it was stated, its range included."""
        ends = self.problem.terms.ends
        worst = self.range_case if ends else self.worst_case
        excess = max(self.ratio - worst.upper, 0) if worst else 0
        where = f" on {range_text(ends)}" if ends else ""
        return f"this distribution is {excess:.4f} above the worst case{where}"

    def _where_it_holds(self, name: str) -> str:
        if name != "range" or self.range is None:
            return "on any distribution"
        if self.range[0] == 0:
            return "the ordinary ratio, since a range from LOW = 0 restricts none"
        whose = ", the data's own range" if self.problem.has_tail else ""
        return f"on any values in {range_text(self.range)}{whose}"

    def _static_rule(self) -> str:
        threshold, odds = (t[0, -1] for t in self.policies["static"].in_values(self.source.law))
        shown = f"{threshold:.8g}" if self.source.law.curve else f"{threshold:.15g}"
        if odds > 1 - 1e-9:
            return f"accept {shown} or more"
        tie = f", and {shown} itself with probability {odds:.6g}" if odds > 1e-9 else ""
        return f"accept more than {shown}{tie}"

    def _threshold_lines(self) -> list[tuple[str, str]]:
        k, n = self.problem.k, self.problem.items
        possible, thresholds = reachable(self.problem), self.thresholds
        shown = sorted({round(k - step * (k - 1) / 4) for step in range(5)}, reverse=True)
        lines = [
            ("optimal thresholds", "on this distribution, accept this much or more"),
            ("", "".join(f"{f'{j} left':<12}" for j in shown).rstrip()),
        ]
        for item in sorted({round(step * (n - 1) / 5) for step in range(6)}):
            cells = (
                f"{thresholds[item, j - 1]:.6g}" if possible[item, j - 1] else "-" for j in shown
            )
            lines.append((f"  item {item + 1:,}", " ".join(f"{c:<11}" for c in cells).rstrip()))
        return lines
