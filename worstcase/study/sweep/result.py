"""What a sweep returns, and its flat table: summary.csv, or a pandas frame."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from worstcase.display import Summary, plural, weights_text
from worstcase.errors import InputError
from worstcase.files.atomic import may_replace
from worstcase.files.tables import inert, write_csv
from worstcase.model import naming
from worstcase.model.problem import Problem
from worstcase.study.sweep.case import Case, by_kind, is_extension
from worstcase.study.sweep.trends import Trend, trends_of

if TYPE_CHECKING:
    import pandas

SUMMARY = "summary.csv"
_BOUNDS = ("quantile_bound", "quantile_ceiling", "static_bound", "margin")
_OF_A_CASE = ("lower", "upper", "gap", "converged", "proved", *_BOUNDS, "verdict", "verdict_proved")
_OF_A_TREND = ("falls_with_n", "above_limit", "counter_example")
COLUMNS = ("k", "l", "n", *_OF_A_CASE, *_OF_A_TREND, *naming.COLUMNS)


def _rows(cases: Sequence[Case]) -> Iterator[list[object]]:
    trends = {trend.family: trend for trend in trends_of(cases)}
    for case in cases:
        problem = case.problem
        trend = trends[case.family] if problem.is_ordinary else None
        yield [
            *(problem.k, problem.l, problem.n),
            *(getattr(case, name) for name in _OF_A_CASE),
            *(getattr(trend, name, None) for name in _OF_A_TREND),
            *problem.columns().values(),
        ]


def check_summary(folder: Path) -> None:
    """We choose this file's name, so it replaces nothing but an earlier summary."""
    if not may_replace(folder / SUMMARY, ",".join(COLUMNS[:6]).encode()):
        raise InputError(
            f"{folder / SUMMARY} is not the summary of a sweep, and would be lost; move it away, "
            "or choose another folder"
        )


def write_summary(folder: Path, cases: Sequence[Case]) -> None:
    check_summary(folder)
    rows = (
        [str(c).lower() if isinstance(c, bool) else inert(c) for c in row] for row in _rows(cases)
    )
    write_csv(folder / SUMMARY, COLUMNS, rows)


def _named(problem: Problem) -> str:
    return str(problem) if problem.quantity == "CR" else f"{problem}, {problem.quantity}"


def unchecked_note(cases: tuple[Case, ...], folder: Path) -> list[tuple[str, str]]:
    count = sum(case.ceiling_unchecked for case in cases)
    remedy = f"`worstcase sweep --certify --out {folder}` adds them"
    text = f"{plural(count, 'ceiling')}, stored without witnesses; {remedy}"
    return [("not rechecked", text)] if count else []


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Summary):
    """A sweep's folder, and what this run did in it.

    Attributes:
        folder: where the files are.
        cases: every finished case in it, those of other sweeps included.
        computed: how many cases this run solved.
        reused: how many it found solved already.
        skipped: how many combinations of sizes are impossible, such as n < k.
        redone: the files that were damaged or false, and were written anew.
        failures: the reason, for each case that ended in an error.
        missed: the cases with a valid bracket that is wider than was asked for.
        interrupted: whether Ctrl-C cut the run short.
        updated: how many of the reused cases this run proved.
        stopped: why the cluster could not finish the work, if it could not.
        faults: what is wrong with each file that is still damaged or false, or is no case.
        remarks: what became of the input, such as how much of a horizon was cut off; with labels.

    Examples:
        >>> import worstcase
        >>> study = worstcase.sweep(k=1, n="2,3", out="study", processes=1)
        >>> study.computed, study.complete, study.trends[0].falls_with_n
        (2, True, 'yes')
    """

    folder: Path
    cases: tuple[Case, ...]
    computed: int
    reused: int
    skipped: int
    redone: tuple[str, ...]
    failures: Mapping[Problem, str]
    missed: tuple[Problem, ...]
    interrupted: bool
    updated: int = 0
    stopped: str | None = None
    faults: Mapping[str, str] = field(default_factory=dict)
    remarks: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        for name in ("failures", "faults"):
            object.__setattr__(self, name, MappingProxyType(dict(getattr(self, name))))

    def __reduce__(self) -> tuple[Any, ...]:  # a read-only view cannot be pickled
        plain = (dict(v) if isinstance(v, Mapping) else v for v in vars(self).values())
        return Sweep, tuple(plain)

    @property
    def trends(self) -> tuple[Trend, ...]:
        """How CR moves with n, for each (k, l) and weights among the ordinary cases."""
        return trends_of(self.cases)

    @property
    def complete(self) -> bool:
        """Whether every case that was asked for is stored, and met its gap."""
        return not (self.failures or self.missed or self.interrupted or self.stopped)

    def to_frame(self) -> "pandas.DataFrame":
        """The cases as a pandas frame, to filter, join or plot.

        Returns:
            A row for each case, with the columns of summary.csv: k, l, n, lower, upper and so on.
            In the limit, n is `math.inf`.

        Raises:
            ImportError: if pandas is not installed.

        Examples:
            >>> import worstcase
            >>> frame = worstcase.sweep(k=1, n="2,3", out="study", processes=1).to_frame()
            >>> frame[["k", "l", "n", "lower", "proved"]].round(4)
               k  l  n   lower  proved
            0  1  1  2  0.8536    True
            1  1  1  3  0.8187    True
        """
        try:
            import pandas
        except ImportError:
            advice = f"pip install pandas. {SUMMARY} holds the same table."
            raise ImportError(f"to_frame needs pandas: {advice}") from None
        frame = pandas.DataFrame(_rows(self.cases), columns=list(COLUMNS))
        numbers = [name for name, kind in naming.COLUMNS.items() if kind is float]
        return frame.astype(dict.fromkeys((*_BOUNDS, *numbers), float))

    def as_json(self) -> dict[str, object]:
        """What `--json` prints."""
        names = "computed reused updated skipped redone interrupted stopped complete"
        return {
            "summary": str(self.folder / SUMMARY),
            "cases": len(self.cases),
            **{name: getattr(self, name) for name in names.split()},
            "failures": {_named(problem): why for problem, why in self.failures.items()},
            "missed": list(map(_named, self.missed)),
            "faults": dict(self.faults),
            "remarks": [text for _, text in self.remarks],
            "not_rechecked": sum(case.ceiling_unchecked for case in self.cases),
            "trends": [trend.as_json() for trend in self.trends],
        }

    def title(self) -> str:
        return f"{plural(len(self.cases), 'case')} in {self.folder / SUMMARY}"

    def lines(self) -> list[tuple[str, str]]:
        now_proved = f" ({self.updated} of them proved now)" if self.updated else ""
        counts = f"{self.computed} computed, {self.reused} reused{now_proved}"
        lines = [
            ("this run", f"{counts}, {self.skipped} impossible skipped"),
            ("proved", f"{sum(case.proved for case in self.cases)} of {len(self.cases)} brackets"),
            *self._counts_by_kind(),
            *self.remarks,
        ]
        for trend in self.trends:
            text = f"falls with n: {trend.falls_with_n}; above the limit: {trend.above_limit}"
            example = f"; counter-example: {trend.counter_example}" if trend.counter_example else ""
            family = trend.family
            weights = f"weights {weights_text(family.weights)}: " if family.weights else ""
            lines.append((f"k={family.k}, l={family.l}", weights + text + example))
        lines += unchecked_note(self.cases, self.folder)
        lines += [("redone", f"{name} was damaged or false") for name in self.redone]
        lines += [("NOT USED", f"{name} {why}") for name, why in self.faults.items()]
        lines += [("GAP MISSED", _named(problem)) for problem in self.missed]
        lines += [("FAILED", f"{_named(problem)}: {why}") for problem, why in self.failures.items()]
        if self.stopped:
            lines.append(("STOPPED", f"{self.stopped}; run the sweep again to resume"))
        if self.interrupted:
            lines.append(("INTERRUPTED", "run the same command again to resume"))
        return lines

    def _counts_by_kind(self) -> list[tuple[str, str]]:
        verdicts: dict[str, Counter[str]] = {}
        for case in self.cases:
            if case.verdict:
                name = "our weighted extension" if is_extension(case.problem) else "quantile bound"
                verdicts.setdefault(name, Counter())[case.finding] += 1
        others = by_kind(case for case in self.cases if not case.verdict)
        return [
            (name, ", ".join(f"{count} {word}" for word, count in found.most_common()))
            for name, found in verdicts.items()
        ] + [(kind.plural, plural(len(cases), "case")) for kind, cases in others.items()]
