"""Figures of a sweep."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from worstcase.errors import InputError
from worstcase.study.canvas import BLUE, ORANGE, heat_map, panels
from worstcase.study.folder import Case
from worstcase.study.trends import by_family

MAX_PANELS = 36


def _ratio_panel(panel: Axes, cases: list[Case]) -> None:
    finite = [case for case in cases if not case.problem.is_limit]
    bounded = [case for case in finite if case.quantile_bound is not None]
    dots = {"marker": "o", "markersize": 3 if len(finite) <= 30 else 0}
    ratios = [(case.lower + case.upper) / 2 for case in finite]
    panel.plot([c.problem.n for c in finite], ratios, color=BLUE, label="worst case", **dots)  # type: ignore[arg-type]
    bounds = np.array([(case.problem.n, case.quantile_bound) for case in bounded]).reshape(-1, 2)
    panel.plot(*bounds.T, color=ORANGE, label="quantile bound", linewidth=1, **dots)  # type: ignore[arg-type]
    for limit in cases[len(finite) :]:
        middle = (limit.lower + limit.upper) / 2
        panel.axhline(middle, color=BLUE, linestyle="--", label="worst case, n → ∞")
        panel.axhline(
            limit.quantile_bound or math.nan,
            color=ORANGE,
            linestyle=":",
            label="quantile bound, n → ∞",
        )
    panel.set(xscale="log", xlabel="items n", ylabel="ratio", title=cases[0].family.heading)
    if not finite:
        panel.set_xlim(1, 1000)
    panel.xaxis.set_major_formatter(FuncFormatter(lambda n, _: f"{n:,.0f}"))
    if finite and finite[-1].problem.n < 10 * finite[0].problem.n:
        panel.set_xscale("linear")
        panel.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    panel.xaxis.set_minor_formatter(NullFormatter())
    panel.ticklabel_format(axis="y", useOffset=False)


def ratio_figure(cases: Sequence[Case]) -> Figure:
    """The ratio against n, with the paper's bound and the limits: a panel for each (k, ℓ)."""
    families = list(by_family(cases).values())
    if len(families) > MAX_PANELS:
        raise InputError(f"{len(families)} pairs (k, l) are too many panels; choose with -k and -l")
    columns = min(math.ceil(math.sqrt(len(families))), 5)
    size = (6.4, 4.0) if len(families) == 1 else (3.6, 2.7)
    figure, axes = panels(-(-len(families) // columns), columns, size)
    entries: dict[str, Artist] = {}
    for panel, family in zip(axes, families, strict=False):
        _ratio_panel(panel, family)
        handles, labels = panel.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    for unused in axes[len(families) :]:
        unused.remove()
    if len(families) == 1:
        axes[0].legend(frameon=False)
    else:
        figure.legend(handles=entries.values(), loc="outside upper center", ncols=4, frameon=False)
    return figure


def margin_figure(cases: Sequence[Case]) -> Figure:
    """How far the worst case lies above the quantile bound, over (k, ℓ), at the largest n."""
    n = max(case.problem.n for case in cases)
    shown = [case for case in cases if case.problem.n == n]
    shown = [case for case in shown if case.problem.weights == shown[0].problem.weights]
    grid = {(case.problem.k, case.problem.l): case for case in shown}
    picks, tops = (sorted(set(sizes)) for sizes in zip(*grid, strict=True))
    margins = np.full((len(picks), len(tops)), np.nan)
    for (k, l), case in grid.items():
        if case.verdict == "not tight":
            margins[picks.index(k), tops.index(l)] = case.margin

    def label(row: int, column: int) -> str:
        case = grid.get((picks[row], tops[column]))
        if case is None:
            return ""
        return f"{case.margin:.1e}" if case.verdict == "not tight" else case.verdict

    figure, (panel,) = panels(size=(max(6.4, 0.75 * min(len(tops), 10) + 1.5), 4.4))
    known = margins[np.isfinite(margins)]
    scale = LogNorm(known.min(initial=1e-4), known.max(initial=1e-2))
    heat_map(panel, margins, picks, tops, label, norm=scale, cmap="YlGnBu")
    where = "as n → ∞" if n == math.inf else f"at n = {n:,}"
    weighted = ", weighted prophet" if shown[0].problem.weights else ""
    panel.set_title(f"Lower bound on CR minus the quantile bound, {where}{weighted}")
    return figure
