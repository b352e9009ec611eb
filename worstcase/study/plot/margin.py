"""The figure of how far the worst case lies above the quantile bound."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from worstcase.files.canvas import heat_map, panels, weights_caption
from worstcase.study.sweep.case import Case, is_extension

# The cells that have no margin to show.
_PLAIN_CELLS: dict[str, dict[str, str]] = {
    "tight": {"facecolor": "#F3D9B1"},
    "not tight by theorem": {"facecolor": "#CFE3F1"},
    "undecided": {"facecolor": "#BDBDBD"},
    "not computed": {"facecolor": "white", "hatch": "///"},
}


def margin_figure(cases: Sequence[Case]) -> Figure:
    """How far the worst case lies above the quantile bound, over (k, ℓ), at the largest n."""
    weights = min(case.problem.weights or () for case in cases) or None  # equal, if there are any
    alike = [case for case in cases if case.problem.weights == weights]
    n = max(case.problem.n for case in alike)
    shown = [case for case in alike if case.problem.n == n]
    grid = {(case.problem.k, case.problem.l): case for case in shown}
    picks, tops = (sorted(set(sizes)) for sizes in zip(*grid, strict=True))
    margins = np.full((len(picks), len(tops)), np.nan)
    for (k, l), case in grid.items():
        if case.verdict == "not tight":
            margins[picks.index(k), tops.index(l)] = case.margin

    def label(row: int, column: int) -> str:
        case = grid.get((picks[row], tops[column]))
        if case and case.verdict == "not tight":
            return f"{case.margin:.1e}"
        return case.verdict_text.replace(" by", "\nby") if case else ""

    figure, (panel,) = panels(size=(max(6.4, 0.75 * min(len(tops), 10) + 1.5), 4.8))
    known = margins[np.isfinite(margins)]
    scale = LogNorm(known.min(initial=1e-4), known.max(initial=1e-2))
    heat_map(panel, margins, picks, tops, label, "margin, if not tight", norm=scale, cmap="viridis")
    entries: dict[str, Artist] = {}
    for row, column in np.argwhere(np.isnan(margins)):
        found = grid.get((picks[row], tops[column]))
        name = found.verdict_text if found else "not computed"
        style = _PLAIN_CELLS[name] | {"edgecolor": "#999999", "label": name}
        cell = Rectangle((column - 0.5, row - 0.5), 1, 1, linewidth=0, **style)  # type: ignore[arg-type]
        entries[name] = panel.add_patch(cell)
    if entries:
        figure.legend(handles=entries.values(), loc="outside lower center", ncols=3, frameon=False)
    where = "as n → ∞" if n == math.inf else f"at n = {n:,}"
    if weights:
        where += f"\n{weights_caption(weights)}"
    if any(is_extension(case.problem) for case in shown):
        where += "\nfor k > 1, the bound is our extension"
    panel.set_title(f"Lower bound on CR minus the quantile bound, {where}", size=11)
    return figure
