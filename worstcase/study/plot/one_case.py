"""The figure of the thresholds on one distribution."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from worstcase.errors import InputError
from worstcase.files.canvas import GREY, case_title, panels, shades, thinned
from worstcase.model.problem import Problem
from worstcase.model.programme import reachable
from worstcase.verbs.evaluate import Evaluation


def thresholds_figure(evaluation: Evaluation, about: Problem | None = None) -> Figure:
    """The optimal thresholds, and the quantile algorithm's at the mean of each cell."""
    problem, law = evaluation.problem, evaluation.source.law
    theirs = None  # the quantile algorithm is for the paper's problem alone
    if problem.is_ordinary:
        if "quantile" not in evaluation.policies:
            raise InputError("the quantile algorithm is missing: it needs n > l, and no brief=True")
        theirs = evaluation.policies["quantile"].in_values(law)[0]
    figure, (panel,) = panels(size=(7.6, 4.2))
    shown = np.unique(np.linspace(1, problem.k, 5).round().astype(int))
    items, possible = thinned(problem.items), reachable(problem)
    for j, colour in zip(shown, shades(len(shown)), strict=True):
        rows = items[possible[items, j - 1]]
        dot = "." if len(rows) <= 30 else ""
        panel.plot(
            rows + 1, evaluation.thresholds[rows, j - 1], f"{dot}-", c=colour, label=f"{j} left"
        )
        if theirs is not None:
            panel.plot(rows + 1, theirs[rows, j - 1], f"{dot}--", c=colour)
    styles = [
        Line2D([], [], color=GREY, label="optimal"),
        Line2D([], [], color=GREY, linestyle="--", label="quantile algorithm"),
    ]
    handles = [*panel.get_legend_handles_labels()[0], *(() if theirs is None else styles)]
    figure.legend(handles=handles, loc="outside right upper", frameon=False)
    panel.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    # A late pick's first thresholds can be far above all the others.
    top = 1.6 * evaluation.thresholds[possible].max()
    panel.set_ylim(0, min(top or np.inf, panel.get_ylim()[1]))
    title = f"Thresholds by picks left\n{case_title(about or problem)}"
    panel.set(xlabel="item", ylabel="accept above", title=title)
    return figure
