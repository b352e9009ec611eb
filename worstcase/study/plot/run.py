"""`plot`: every figure, by name."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure

from worstcase.errors import InputError
from worstcase.files.atomic import FIGURE, PathLike, check_output
from worstcase.files.canvas import save_figure
from worstcase.model.arguments import Range, Size, Weights
from worstcase.model.parts import PARTS, states_n
from worstcase.model.problem import FIELDS, Problem, problem_of, stated
from worstcase.optimise.solution import Solution, unless_interrupted
from worstcase.progress import Progress, silent
from worstcase.study.plot import many_cases, margin, one_case, paper, ranges, region
from worstcase.study.plot.adversary import adversary_figure
from worstcase.study.plot.choice import chosen_cases
from worstcase.study.sweep.case import Case
from worstcase.study.sweep.folder import finished_folder
from worstcase.study.sweep.result import Sweep
from worstcase.verbs.audit import audit
from worstcase.verbs.audit_figure import layers_figure
from worstcase.verbs.audit_result import Audit
from worstcase.verbs.evaluate import Evaluation, evaluate
from worstcase.verbs.export import Adversary, is_own_table
from worstcase.verbs.inputs import source_of
from worstcase.verbs.saved import Result, result_in, result_only
from worstcase.verbs.solve import solve

Source = Sweep | Result | Evaluation | Adversary | Problem | PathLike | None


def plot(
    kind: str,
    source: Source = None,
    *,
    k: Problem | Size | None = None,
    l: Size | None = None,
    n: Size | None = None,
    weights: Weights = None,
    range: Range = None,
    regret: bool = False,
    m: Size | None = None,
    horizon: Any = None,
    dist: str | None = None,
    out: PathLike | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> Figure:
    """Draw a sweep, a worst case, the effect of bounded values, or one of the paper's figures.

    Args:
        kind: of a sweep, "ratio", "margin", "competition" (the ratio against n/m) or "horizons".
            Of one case, "adversary", "thresholds", "range" (the ratio against HIGH/LOW) or
            "region" (the prophet region). Of a policy, "layers". Or the paper's "deficit",
            "curves", "static" and "weights".
        source: a sweep or its folder; a solution, a result file or a `Problem`; for "adversary"
            and "thresholds", also an evaluation or a data file; for "layers", an audit or a policy.
        k: the gambler's picks, or a whole `Problem`.
        l: the prophet's picks.
        n: the number of items. Of a sweep, k, l, n and m choose the cases, and may be lists.
        weights: the prophet's weights by rank. Of a sweep, only cases with these are drawn.
        range: (LOW, HIGH). Of a sweep, this and `regret` choose such cases in place of the
            ordinary ones. The kinds "range" and "region" mark it.
        regret: the worst case for the regret, in place of the ratio.
        m: the prophet's own number of items.
        horizon: the law of a random number of items, as in `solve`.
        dist: in place of a data file, a SciPy distribution by name, such as "lognorm(s=1.5)".
        out: a .png, .svg or .pdf file to save the figure to.
        progress: called with (stage, done, total).
        **reading: for a data file, how to read it, as in `evaluate`; and any further part of the
            problem, as in `Problem`.

    Returns:
        The Matplotlib figure. It needs no display, and pyplot does not know of it.

    Raises:
        InputError: if the kind is unknown, an argument is missing or of no use to it, or `out`
            cannot be written.

    Examples:
        >>> import worstcase
        >>> figure = worstcase.plot("range", worstcase.Problem(k=1, n=2))
        >>> figure.axes[0].get_xlabel()
        'HIGH / LOW'
    """
    question = stated(locals(), reading)
    if not (isinstance(kind, str) and kind in KINDS):
        raise InputError(f"the kind of plot must be one of {', '.join(KINDS)}, not {kind!r}")
    check_output(out, FIGURE, source=source)
    if isinstance(source, Problem) and k is None:
        source, question = None, {"k": source} | question
    others = {"source": source, **question, "dist": dist, **reading}
    given = {name: value for name, value in others.items() if value is not None}
    reading = {name: given[name] for name in reading if name in given}
    figure = KINDS[kind](_Request(kind, given, reading, progress))
    if out is not None:
        save_figure(figure, out)
    return figure


@dataclass(frozen=True)
class _Request:
    """The arguments that were given, read as what one kind of plot needs."""

    kind: str
    given: dict[str, Any]
    reading: dict[str, Any]  # those among them that say how to read data
    progress: Progress

    def takes(self, *names: str) -> dict[str, Any]:
        if extra := [name for name in self.given if name not in names]:
            raise InputError(f"this {self.kind} plot takes no {' or '.join(extra)}")
        return self.given

    def _stated(self, **defaults: Any) -> Problem:
        return problem_of(**defaults | stated(self.given))

    def problem(self) -> Problem:
        if "source" in self.given:
            problem = self.solution().problem
        else:
            self.takes(*FIELDS)
            if "k" not in self.given:
                raise InputError(f"the {self.kind} plot needs a result file, or -k and -n")
            problem = self._stated()
        if self.kind == "range" and problem.kind.measure != "ratio":
            raise InputError("a regret only scales with its range; plot region shows the regret")
        return problem

    def solution(self, needs: str | None = None) -> Result:
        if (source := self.given.get("source")) is None:
            return unless_interrupted(solve(self.problem(), certify=False, progress=self.progress))
        self.takes("source")
        if not (result := result_only(source, needs)):
            raise InputError(f"the {self.kind} plot needs a solution or a result file")
        return result

    def adversary(self) -> Figure:
        source = self.given.get("source")
        if result := result_in(source, needs="adversary"):
            self.takes("source")
        elif source is None and "dist" not in self.given:
            result = self.solution()
        if result:
            assert result.adversary is not None
            is_worst = isinstance(result, Solution) and not is_own_table(result)
            return adversary_figure(result.adversary, result.problem, is_worst)
        if isinstance(source, Evaluation | Adversary):
            self.takes("source")
            return adversary_figure(source.distribution, source.problem)
        problem = self._stated(k=1) if self.given.keys() & FIELDS else None
        dist, sizes = self.given.get("dist"), problem or Problem(1, 1, 1)
        read, _ = source_of(source, dist, self.reading, sizes, None, self.progress)
        if sizes.is_limit:
            raise InputError("a table of probabilities needs a finite number of items n, not inf")
        return adversary_figure(read.law.fine, problem)

    def audit(self) -> Audit:
        if (policy := self.given.get("source")) is None:
            raise InputError("the layers plot needs a policy: give its file, as to audit")
        if isinstance(policy, Audit):
            self.takes("source")
            return policy
        self.takes(*self.given.keys() - {"dist"})
        rest = stated(self.given) | self.reading
        return audit(policy, **rest, certify=False, progress=self.progress)

    def thresholds(self) -> Figure:
        source, dist = self.given.get("source"), self.given.get("dist")
        if isinstance(source, Evaluation):
            self.takes("source")
            return one_case.thresholds_figure(source)
        sized = states_n(self.given) or isinstance(self.given.get("k"), Problem)
        if dist is not None or (isinstance(source, str | os.PathLike) and (sized or self.reading)):
            problem = self._stated(k=1)
            problem.require("a plot of thresholds on data")
            data, how = source, {"dist": dist, **self.reading}
        else:
            solution = self.solution(needs="adversary")
            if solution.problem.is_limit:
                raise InputError("this needs a finite number of items n, not inf")
            problem, data, how = solution.problem, solution.adversary, {}
        evaluation = evaluate(data, problem.with_range(None), progress=self.progress, **how)
        return one_case.thresholds_figure(evaluation, problem)

    def cases(self) -> Sequence[Case]:
        self.takes("source", *FIELDS)
        source = self.given.get("source")
        if isinstance(source, str | os.PathLike):  # a figure calls nothing proved
            cases: Sequence[Case] = finished_folder(source, False, self.progress).cases
        elif isinstance(source, Sweep):
            cases = source.cases
        else:
            raise InputError("this plot needs a sweep: give its folder")
        chosen = chosen_cases(cases, stated(self.given), self.kind)
        if self.kind == "margin":
            chosen[0].problem.require_ordinary("the margin plot", "the quantile bound is on CR")
        return chosen


def _of_a_sweep(asked: _Request) -> Figure:
    return many_cases.ratio_figure(asked.cases())


KINDS: dict[str, Callable[[_Request], Figure]] = {
    "ratio": _of_a_sweep,
    "margin": lambda asked: margin.margin_figure(asked.cases()),
    **{part.axis.plot: _of_a_sweep for part in PARTS if part.axis},
    "adversary": _Request.adversary,
    "thresholds": _Request.thresholds,
    "layers": lambda asked: layers_figure(asked.audit()),
    "range": lambda asked: ranges.range_figure(asked.problem(), asked.progress),
    "region": lambda asked: region.region_figure(asked.problem(), asked.progress),
    "curves": lambda asked: paper.curves_figure(**asked.takes("k", "l")),
    "deficit": lambda asked: paper.deficit_figure(**asked.takes()),
    "static": lambda asked: paper.static_figure(**asked.takes()),
    "weights": lambda asked: paper.weights_figure(**asked.takes()),
}
