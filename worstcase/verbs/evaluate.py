"""`evaluate`: how close to the prophet each policy gets on a user's own distribution."""

import contextlib
import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from types import MappingProxyType
from typing import Any

from worstcase.compare.quantile import NoPartitionError
from worstcase.display import Summary, bracket_text, width_text
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike, check_writable
from worstcase.files.grid import ReadOptions
from worstcase.files.tables import write_csv
from worstcase.model.continuous import Discretised
from worstcase.model.distribution import Distribution
from worstcase.model.jit import Floats
from worstcase.model.problem import Problem, Size, Weights
from worstcase.model.programme import gambler_value, reachable
from worstcase.model.prophet import prophet_value
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress, silent
from worstcase.verbs.inputs import Source, source_of
from worstcase.verbs.plays import POLICIES, THRESHOLD_COLUMNS, Play, play_of

_THRESHOLDS_IN_JSON = 100_000  # states; beyond it, --thresholds writes them


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Summary):
    """Expected means per pick. `gambler` is the optimal policy's; `values` has every policy's.

    `error` estimates the relative error of each figure that comes from discretising the law.
    """

    problem: Problem
    source: Source
    gambler: float
    prophet: float
    values: Mapping[str, float]
    plays: Mapping[str, Play]
    error: float

    @property
    def ratio(self) -> float:
        return self.gambler / self.prophet

    @property
    def reading(self) -> str:
        return self.source.reading

    @property
    def distribution(self) -> Distribution:
        return self.source.law.fine

    @property
    def thresholds(self) -> Floats:
        """With j picks left, the optimal policy takes item t + 1 from entry [t, j − 1] upwards."""
        return self.plays["optimal"].in_values(self.source.law)[0]

    @property
    def worst_case(self) -> Solution | None:
        return self.plays["worst-case"].solution if "worst-case" in self.plays else None

    def write_thresholds(self, path: PathLike) -> None:
        """One CSV row for each policy and reachable state."""
        rows = (play.threshold_rows(self.problem, self.source.law) for play in self.plays.values())
        write_csv(path, THRESHOLD_COLUMNS, chain.from_iterable(rows))

    def as_json(self) -> dict[str, object]:
        worst, small = self.worst_case, self.thresholds.size <= _THRESHOLDS_IN_JSON
        names = ("ratio", "gambler", "prophet", "error", "reading")
        return {
            "problem": self.problem.as_json(),
            **{name: getattr(self, name) for name in names},
            "skipped": self.source.skipped,
            "policies": {
                name: {"value": value, "ratio": value / self.prophet}
                for name, value in self.values.items()
            },
            "worst_case": worst
            and {"lower": worst.lower, "upper": worst.upper, "certified": False},
            "thresholds": self.thresholds.tolist() if small else None,
        }

    def title(self) -> str:
        return f"{self.reading}\nMeans per pick for {self.problem}"

    def lines(self) -> list[tuple[str, str]]:
        def figures(value: float) -> str:
            return f"{value:<16.10g} ratio {value / self.prophet:.10f}"

        lines = [("prophet", figures(self.prophet))]
        lines += [(POLICIES[name], figures(value)) for name, value in self.values.items()]
        if worst := self.worst_case:
            if "quantile" not in self.values:
                lines.append((POLICIES["quantile"], "has no equalising partition when n = l"))
            bracket = bracket_text(worst.lower, worst.upper)
            slack = f"this distribution is {max(self.ratio - worst.upper, 0):.4f} above it"
            lines.append(("worst-case guarantee", f"{bracket}, not proved here; {slack}"))
            threshold, odds = (t[0, -1] for t in self.plays["static"].in_values(self.source.law))
            tie = f", taken with probability {odds:.6g}" if odds < 1 else ""
            lines.append(("static threshold", f"{threshold:.8g}{tie}"))
        if self.error:
            lines.append(("error", f"about {width_text(self.error)}, relative (estimate)"))
        return lines + self._threshold_lines()

    def _threshold_lines(self) -> list[tuple[str, str]]:
        k, n = self.problem.k, self.problem.items
        possible, thresholds = reachable(self.problem), self.thresholds
        shown = sorted({round(k - step * (k - 1) / 4) for step in range(5)}, reverse=True)
        lines = [("optimal thresholds", "".join(f"{f'{j} left':<12}" for j in shown).rstrip())]
        for item in sorted({round(step * (n - 1) / 5) for step in range(6)}):
            cells = (
                f"{thresholds[item, j - 1]:.6g}" if possible[item, j - 1] else "-" for j in shown
            )
            lines.append((f"  item {item + 1:,}", "".join(f"{c:<12}" for c in cells).rstrip()))
        return lines


def evaluate(
    data: Any = None,
    k: Size = 1,
    l: Size | None = None,
    n: Size | None = None,
    *,
    weights: Weights = None,
    dist: str | None = None,
    brief: bool = False,
    thresholds: PathLike | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> Evaluation:
    """The gambler, the prophet and the best thresholds on one distribution.

    Args:
        data: a file ("-" for standard input), samples, a pandas column or frame, a pair
            (values, probabilities), a frozen SciPy distribution, or the result of `export`.
        dist: in place of `data`, a SciPy distribution by name, such as "lognorm(s=1.5)".
        brief: the optimal policy and the prophet alone, which skips solving for the worst case.
        thresholds: a CSV file for every policy's thresholds.
        reading: `column`, `decimal` and the other fields of `ReadOptions`.
    """
    problem = Problem(k, l, n, weights)
    if thresholds is not None:
        check_writable(thresholds)
        if (
            isinstance(data, str | os.PathLike)
            and Path(data).resolve() == Path(thresholds).resolve()
        ):
            raise InputError(
                f"{thresholds} is the data itself; write the thresholds to another file"
            )
    source = source_of(data, dist, ReadOptions(**reading), problem.items, progress)
    distribution, plays = source.law.fine, {}
    for name in ["optimal"] if brief else POLICIES:
        with contextlib.suppress(NoPartitionError):
            plays[name] = play_of(name, problem, distribution, progress)
    gambler, prophet = gambler_value(problem, distribution), prophet_value(problem, distribution)
    if not prophet > 1e-290:
        raise InputError("the values are too small for binary64; scale them up")
    values = {
        name: gambler if name == "optimal" else p.value(distribution) for name, p in plays.items()
    }
    error = discretisation_error(problem, source.law)
    evaluation = Evaluation(
        problem, source, gambler, prophet, MappingProxyType(values), MappingProxyType(plays), error
    )
    if thresholds is not None:
        evaluation.write_thresholds(thresholds)
    return evaluation


def discretisation_error(problem: Problem, law: Discretised) -> float:
    """An estimate, relative: twice the change from the coarse copy, plus the miss in the mean."""
    if law.coarse is None:
        return 0.0
    changes = [
        abs(value(problem, law.coarse) / value(problem, law.fine) - 1)
        for value in (gambler_value, prophet_value)
    ]
    return 2 * sum(changes) + law.mean_error / law.fine.mean + 1e-11
