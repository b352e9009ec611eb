"""The figure of one distribution, as its quantile function."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from worstcase.files.canvas import BLUE, GREY, ORANGE, case_title, panels, thinned
from worstcase.model.distribution import Distribution, Intensity, Layers, surplus_table
from worstcase.model.jit import Floats
from worstcase.model.poisson import graded_times, supersolution
from worstcase.model.problem import Problem
from worstcase.model.programme import optimal_thresholds

_SHOWN_RARE_ITEMS = 1e-4  # a top atom this rare still fits on the axes
_FAR_ABOVE = 20  # a top value this many times the next would flatten the others
_CURVE_ATOMS = 50  # with fewer, the figure is a staircase, and shows no kink
_MOST_KINKS = 8


def _staircase(law: Layers, items: float) -> tuple[Floats, Floats]:
    """For a step plot: the expected counts of larger items, and the values."""
    kept = thinned(len(law.values))
    # Value a is the threshold for the quantiles between its own exceedance and the one before.
    counts = law.exceed[kept] * items
    first = (1.2 * counts[0] or 1.0) if isinstance(law, Intensity) else items
    return np.append(first, counts), np.append(law.values[0], law.values[kept])


def _first_thresholds(problem: Problem, law: Layers) -> Floats:
    """The best gambler's highest threshold for each pick but her last."""
    if isinstance(law, Intensity):
        surplus, times = surplus_table(law.values, law.exceed), graded_times(law.steps)
        return supersolution(law.values, law.exceed, surplus, law.tail, times, problem.k)[1:]
    assert isinstance(law, Distribution)
    return optimal_thresholds(problem, law)[: problem.k, ::-1].diagonal()[:-1]


def _mark_kinks(panel: Axes, problem: Problem, law: Layers, scale: float) -> None:
    """The worst case has its atoms at the thresholds, so its slope changes where a pick's end."""
    if len(law.values) >= _CURVE_ATOMS and 1 < problem.k <= _MOST_KINKS + 1:
        highest = _first_thresholds(problem, law)
        counts = np.interp(highest, law.values, law.exceed) * problem.gambler_items
        label = (
            "a kink: the highest threshold of one pick; only later picks use the values above it"
        )
        panel.plot(counts, highest / scale, "o", color=GREY, markersize=4, label=label)


def adversary_figure(law: Layers, problem: Problem | None, is_worst: bool = False) -> Figure:
    """Its body on linear axes; and unless it lies in a range, all of it on logarithmic ones."""
    items = problem.gambler_items if problem else 1.0
    ends = problem.terms.ends if problem else None
    counts, values = _staircase(law, items)
    next_highest = law.values[-2] if len(law.values) > 1 else 0.0
    far_top = not (ends or law.tail) and 0 < _FAR_ABOVE * next_highest < values[-1]
    top = next_highest if far_top else values[-1]
    scale = (top or 1.0) if law.tail and is_worst else 1.0
    # The body ends where the values can no longer be told from the lowest.
    lowest = np.flatnonzero(values <= values[0] + 1e-3 * (top - values[0]))[-1]
    body_end = min(1.2 * counts[lowest] or (problem.l if problem else 1.0), counts[0])

    figure, axes = panels() if ends else panels(1, 2, (5.0, 4.6))
    how_many = "expected number of items" if problem else "probability of being"
    for panel in axes:
        panel.step(counts, values / scale, where="pre", color=BLUE)
        panel.set(xlabel=f"{how_many} at or above the value", ylabel="value")
    body = axes[0]
    body.set_xlim(0, body_end)
    if problem and is_worst:
        _mark_kinks(body, problem, law, scale)
    title = "The worst distribution" if is_worst else "The distribution"
    if ends:
        for name, end in zip(("LOW", "HIGH"), ends, strict=True):
            body.axhline(end, color=GREY, linestyle=":", linewidth=1)
            body.text(1.01, end, name, c=GREY, va="center", transform=body.get_yaxis_transform())
    else:
        hides_top = law.tail or far_top
        body.set_title("Without the rare top value" if hides_top else "On linear axes")
        if far_top:
            body.set_ylim(-0.05 * top, 1.1 * top)
        _draw_whole(axes[1], law, items, counts, scale)
        axes[1].set_title("With it, on logarithmic axes" if hides_top else "On logarithmic axes")
    if ends and problem:
        body.set_title(f"{title}\n{case_title(problem)}", size=11)
    else:
        figure.suptitle(f"{title}: {case_title(problem)}" if problem else title)
    if any(panel.get_legend_handles_labels()[0] for panel in axes):
        figure.legend(loc="outside lower center", frameon=False, fontsize=9)
    return figure


def _draw_whole(panel: Axes, law: Layers, items: float, counts: Floats, scale: float) -> None:
    rarest = counts[counts > 0].min() / 10
    if law.tail:
        rarest = min(_SHOWN_RARE_ITEMS, counts[0] / 100)
        rare = np.geomspace(rarest, min(1.0, counts[0]), 50)
        top = law.reward(rare / items) / (rare / items) / scale
        label = "the one top value that export adds: the rarer it is, the larger it must be"
        panel.plot(rare, top, color=ORANGE, linestyle="--", label=label)
    panel.set(xscale="log", yscale="log", xlim=(rarest, counts[0]))
    if len(positive := law.values[law.values > 0] / scale):  # 0 lies below any such axis
        panel.set_ylim(bottom=max(positive[0] / 2, 1e-3 * np.median(positive)))
