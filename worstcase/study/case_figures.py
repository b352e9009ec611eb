"""Figures of one case: its adversary, and the thresholds on a distribution."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from worstcase.errors import InputError
from worstcase.model.jit import Indices
from worstcase.model.programme import reachable
from worstcase.optimise.solution import Solution
from worstcase.study.canvas import BLUE, GREY, ORANGE, panels, shades
from worstcase.verbs.evaluate import Evaluation

_POINTS = 2000
_SHOWN_RARE_ITEMS = 1e-4  # a top atom this rare still fits on the axes


def _thinned(count: int) -> Indices:
    """Positions that keep both ends in full, where things change fastest."""
    steps = np.geomspace(1, count, _POINTS).astype(np.intp)
    return np.unique(np.concatenate([steps - 1, count - steps]))


def adversary_figure(solution: Solution) -> Figure:
    """The quantile function: its body on linear axes, and on logarithmic ones with the tail."""
    problem, witness = solution.problem, solution.adversary
    items = 1.0 if problem.is_limit else problem.n
    figure, (body, whole) = panels(1, 2, (5.0, 4.0))
    kept = _thinned(len(witness.values))
    end = witness.exceed[0] * 1.2 * items or problem.l
    # Value a is the threshold for the quantiles between its own exceedance and the one before.
    rates = np.append(end if problem.is_limit else items, witness.exceed[kept] * items)
    scale = witness.values[-1] or 1.0
    values = witness.values[kept] / scale
    for panel in (body, whole):
        panel.step(rates, np.append(values[0], values), where="pre", color=BLUE, label="atoms")
        panel.set(xlabel="expected number of items above the value", ylabel="value")
    body.set(xlim=(0, min(end, rates[0])), title="The body")
    if witness.tail:
        rare = np.geomspace(_SHOWN_RARE_ITEMS, 1, 50)
        top = witness.reward(rare / items) / (rare / items) / scale
        label = "as one top atom this rare, with the tail"
        whole.plot(rare, top, color=ORANGE, linestyle="--", label=label)
    whole.set_xscale("log")
    whole.set_yscale("symlog", linthresh=0.1)
    whole.set(xlim=(_SHOWN_RARE_ITEMS, rates[0]), ylim=(0, None), title="The rare top")
    whole.legend(frameon=False)
    figure.suptitle(
        f"The worst distribution for {problem.heading}, n = {problem.n:,}".replace("inf", "∞")
    )
    return figure


def thresholds_figure(evaluation: Evaluation) -> Figure:
    """The optimal thresholds, and the quantile algorithm's at the mean of each cell."""
    problem, law = evaluation.problem, evaluation.source.law
    if "quantile" not in evaluation.plays:
        raise InputError("the quantile algorithm is missing: it needs n > l, and no brief=True")
    theirs = evaluation.plays["quantile"].in_values(law)[0]
    figure, (panel,) = panels(size=(7.6, 4.2))
    shown = np.unique(np.linspace(1, problem.k, 5).round().astype(int))
    items, possible = _thinned(problem.items), reachable(problem)
    for j, colour in zip(shown, shades(len(shown)), strict=True):
        rows = items[possible[items, j - 1]]
        dot = "." if len(rows) <= 30 else ""
        panel.plot(
            rows + 1, evaluation.thresholds[rows, j - 1], f"{dot}-", c=colour, label=f"{j} left"
        )
        panel.plot(rows + 1, theirs[rows, j - 1], f"{dot}--", c=colour)
    styles = [
        Line2D([], [], color=GREY, label="optimal"),
        Line2D([], [], color=GREY, linestyle="--", label="quantile algorithm"),
    ]
    figure.legend(
        handles=[*panel.get_legend_handles_labels()[0], *styles],
        loc="outside right upper",
        frameon=False,
    )
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    # A late pick's first thresholds can be far above all the others.
    top = 1.6 * evaluation.thresholds[possible].max()
    panel.set_ylim(0, min(top or np.inf, panel.get_ylim()[1]))
    title = f"Thresholds by picks left: {problem.heading}, n = {problem.n:,}"
    panel.set(xlabel="item", ylabel="accept above", title=title)
    return figure
