"""The worst case over a sweep: against n, or against the axis that a part gives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from worstcase.errors import InputError
from worstcase.files.canvas import BLUE, GREEN, ORANGE, as_text, family_lines, panels, shades
from worstcase.model.parts import PARTS
from worstcase.model.parts.base import Axis
from worstcase.model.problem import Problem
from worstcase.study.sweep.case import Case, grouped, is_extension

MAX_PANELS = 36
_LEAST_SPAN = 1e-5  # of a panel's height; less would magnify the brackets' own widths
_MOST_NAMED_LINES = 12


def axis_of(problem: Problem) -> Axis | None:
    """The horizontal axis that one of its parts gives, in place of n."""
    return next((part.axis for part in problem.parts if part.axis), None)


def axis_label(problem: Problem) -> str:
    return axis.label if (axis := axis_of(problem)) else "items n"


def panel_of(problem: Problem) -> Problem:
    """What the cases of one panel have in common: all but their numbers of items."""
    return replace(problem, n=math.inf, **{part.keyword: None for part in PARTS if part.axis})  # type: ignore[arg-type]


def by_panel(cases: Sequence[Case]) -> list[list[Case]]:
    groups = grouped(cases, panel_of)
    return [groups[panel] for panel in sorted(groups, key=lambda panel: panel.sort_key)]


def by_figure(cases: Sequence[Case]) -> list[list[Case]]:
    """The cases that can share a figure. The first of each group says what kind it is."""
    figures = grouped(cases, lambda problem: (problem.kind, axis_of(problem)))
    plain = [case for case in cases if not axis_of(case.problem)]
    for (_, axis), members in figures.items():
        if axis and axis.joins_plain_cases:
            line = _line_of(members, axis)
            lines = {(panel_of(case.problem), line(case.problem)) for case in members}
            members += [c for c in plain if (panel_of(c.problem), line(c.problem)) in lines]
    return list(figures.values())


def _line_of(cases: Sequence[Case], axis: Axis) -> Callable[[Problem], tuple[float, str]]:
    """Of the ways in which the axis can join cases into lines, the one that makes the fewest."""
    ways = zip(*(axis.place(case.problem)[1] for case in cases), strict=True)
    counts = [len(set(lines)) for lines in ways]
    return lambda problem: axis.place(problem)[1][counts.index(min(counts))]


def _middle(case: Case) -> float:
    return (case.lower + case.upper) / 2


def _draw_against_axis(
    panel: Axes, cases: list[Case], everything: Sequence[Case], axis: Axis
) -> None:
    line_of = _line_of(everything, axis)
    lines, order = grouped(cases, line_of), sorted(grouped(everything, line_of))
    for line, colour, marker in zip(order, shades(len(order)), cycle("os^D")):
        points = sorted((axis.place(c.problem)[0], _middle(c)) for c in lines.get(line, []))
        named = len(order) <= _MOST_NAMED_LINES or line in (order[0], order[-1])
        label = as_text(line[1]) if named else None
        if points:
            places, heights = zip(*points, strict=True)
            panel.plot(places, heights, f"{marker}-", ms=4, c=colour, label=label)
    if panel.dataLim.x1 > 5 * panel.dataLim.x0:
        panel.set_xscale("log")
        if panel.dataLim.x1 < 200 * panel.dataLim.x0:
            panel.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.xaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:g}"))


def _draw_against_items(panel: Axes, cases: list[Case]) -> None:
    cases = sorted(cases, key=lambda case: case.problem.n)
    family = cases[0].family
    finite = [case for case in cases if not case.problem.is_limit]
    dots = {"marker": "o", "markersize": 3 if len(finite) <= 30 else 0}
    ours = [(case.problem.n, _middle(case)) for case in cases]
    theirs = [(c.problem.n, c.quantile_bound) for c in cases if c.quantile_bound is not None]
    bound = "quantile bound" + (" (our extension)" if is_extension(family) else "")
    colour = GREEN if is_extension(family) else ORANGE
    series = [(ours, "worst case", BLUE, 2.2, "--"), (theirs, bound, colour, 1, ":")]
    for points, name, colour, width, _ in series:
        if shown := [point for point in points if point[0] < math.inf]:
            panel.plot(*zip(*shown, strict=True), c=colour, lw=width, label=name, **dots)  # type: ignore[arg-type]
    for points, name, colour, _, dashes in series:
        if points and points[-1][0] == math.inf:
            panel.axhline(points[-1][1], color=colour, linestyle=dashes, label=f"{name}, n → ∞")
    panel.set_xscale("log")
    if not finite:
        panel.set_xlim(1, 1000)
    panel.xaxis.set_major_formatter(FuncFormatter(lambda n, _: f"{n:,.0f}"))
    if finite and finite[-1].problem.n < 10 * finite[0].problem.n:
        panel.set_xscale("linear")
        panel.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    elif finite and finite[-1].problem.n < 200 * finite[0].problem.n:
        panel.xaxis.set_major_locator(LogLocator(subs=(1, 3)))


def _ratio_panel(panel: Axes, cases: list[Case], everything: Sequence[Case]) -> None:
    shared, first = panel_of(cases[0].problem), everything[0].problem
    if axis := axis_of(first):
        _draw_against_axis(panel, cases, everything, axis)
    else:
        _draw_against_items(panel, cases)
    # A horizontal line does not widen the axes by itself, and could end up on their edge.
    heights = np.concatenate([line.get_ydata() for line in panel.lines])
    room = 0.08 * max(np.ptp(heights), _LEAST_SPAN * shared.unit)
    panel.set(ylim=(heights.min() - room, heights.max() + room))
    panel.set(xlabel=axis_label(first), ylabel=shared.kind.measure)
    panel.set_title("\n".join(family_lines(shared)), size=11)
    panel.xaxis.set_minor_formatter(NullFormatter())
    panel.ticklabel_format(axis="y", useOffset=False)


def ratio_figure(cases: Sequence[Case]) -> Figure:
    """Of one group from `by_figure`, with a panel for each k and ℓ."""
    families = by_panel(cases)
    if len(families) > MAX_PANELS:
        raise InputError(f"{len(families)} pairs (k, l) are too many panels; choose with -k and -l")
    columns = min(math.ceil(math.sqrt(len(families))), 5)
    size = (6.4, 4.0) if len(families) == 1 else (3.6, 2.7)
    figure, axes = panels(-(-len(families) // columns), columns, size)
    entries: dict[str, Artist] = {}
    for panel, family in zip(axes, families, strict=False):
        _ratio_panel(panel, family, cases)
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    for unused in axes[len(families) :]:
        unused.remove()
    if len(families) == 1:
        axes[0].legend(frameon=False)
    else:
        across = 4 if columns > 2 and len(entries) <= 4 else 2
        figure.legend(
            handles=entries.values(), loc="outside lower center", ncols=across, frameon=False
        )
    return figure
