"""`plot`: every figure, by name."""

import os
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from worstcase.errors import InputError
from worstcase.files.atomic import PathLike
from worstcase.files.results import load
from worstcase.model.problem import Size, Weights
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress, silent
from worstcase.study import case_figures, paper_figures, sweep_figures
from worstcase.study.canvas import check_figure_path, save_figure
from worstcase.study.cases import Sizes, size_list
from worstcase.study.folder import Case, read_cases
from worstcase.study.sweep import Sweep
from worstcase.verbs.evaluate import Evaluation, evaluate
from worstcase.verbs.solve import solve

Source = Sweep | Solution | Evaluation | PathLike | None

_OF_A_SWEEP = {"ratio": sweep_figures.ratio_figure, "margin": sweep_figures.margin_figure}
_OF_THE_PAPER = {
    "deficit": paper_figures.deficit_figure,
    "static": paper_figures.static_figure,
    "weights": paper_figures.weights_figure,
}
KINDS = (*_OF_A_SWEEP, "adversary", "thresholds", "curves", *_OF_THE_PAPER)


def plot(
    kind: str,
    source: Source = None,
    *,
    k: Size | None = None,
    l: Size | None = None,
    n: Size | None = None,
    weights: Weights = None,
    dist: str | None = None,
    out: PathLike | None = None,
    progress: Progress = silent,
) -> Figure:
    """Draw a figure, and save it to `out` (.png, .svg or .pdf) if that is given.

    Args:
        kind: "ratio" or "margin", of a sweep or its folder, narrowed by k, l and n;
            "adversary", of a solution, a result file, or k, l and n;
            "thresholds", on that adversary, on an evaluation, or with k, l and n on a data file
            or `dist`; or the paper's "deficit", "curves" (with k and l), "static" and "weights".
    """
    if kind not in KINDS:
        raise InputError(f"the kind of plot must be one of {', '.join(KINDS)}, not {kind!r}")
    if out is not None:
        check_figure_path(out)
    given = {"source": source, "k": k, "l": l, "n": n, "weights": weights, "dist": dist}

    def takes(*names: str) -> None:
        if extra := [
            name for name, value in given.items() if value is not None and name not in names
        ]:
            raise InputError(f"this {kind} plot takes no {' or '.join(extra)}")

    def solution() -> Solution:
        if source is None:
            takes("k", "l", "n", "weights")
            if k is None:
                raise InputError(f"the {kind} plot needs a result file, or -k and -n")
            return solve(k, l, n, weights=weights, certify=False, progress=progress)
        takes("source")
        if isinstance(source, Sweep | Evaluation):
            raise InputError(f"the {kind} plot needs a solution or a result file")
        return source if isinstance(source, Solution) else load(source)

    if kind in _OF_A_SWEEP:
        takes("source", "k", "l", "n")
        figure = _OF_A_SWEEP[kind](_chosen(source, k=k, l=l, n=n))
    elif kind in _OF_THE_PAPER:
        takes()
        figure = _OF_THE_PAPER[kind]()
    elif kind == "curves":
        takes("k", "l")
        figure = paper_figures.curves_figure(5 if k is None else k, l)
    elif kind == "adversary":
        figure = case_figures.adversary_figure(solution())
    elif isinstance(source, Evaluation):
        takes("source")
        figure = case_figures.thresholds_figure(source)
    elif dist is not None or (isinstance(source, str | os.PathLike) and n is not None):
        evaluation = evaluate(source, k or 1, l, n, weights=weights, dist=dist, progress=progress)
        figure = case_figures.thresholds_figure(evaluation)
    else:
        solved = solution()
        sizes = solved.problem.k, solved.problem.l, solved.problem.items
        evaluation = evaluate(solved.adversary, *sizes, weights=solved.problem.weights)
        figure = case_figures.thresholds_figure(evaluation)
    if out is not None:
        save_figure(figure, out)
    return figure


def _chosen(source: Source, **filters: Sizes | None) -> Sequence[Case]:
    if isinstance(source, Sweep):
        cases: Sequence[Case] = source.cases
    elif isinstance(source, str | os.PathLike):
        cases, _ = read_cases(Path(source))
    else:
        raise InputError("this plot needs a sweep: give its folder")
    for name, sizes in filters.items():
        if sizes is not None:
            wanted = size_list(name, sizes)
            cases = [case for case in cases if getattr(case.problem, name) in wanted]
    if not cases:
        raise InputError("the sweep holds no case with these k, l and n")
    return cases
