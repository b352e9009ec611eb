"""The paper's four figures, recomputed."""

import numpy as np
from matplotlib.figure import Figure

from worstcase.compare.quantile_limit import quantile_limit
from worstcase.compare.single_pick import single_pick_limit
from worstcase.compare.static import static_bound
from worstcase.files.canvas import BLUE, GREY, ORANGE, heat_map, panels, shades
from worstcase.model.arguments import Size
from worstcase.model.problem import Problem

_LARGEST = 15


def deficit_figure() -> Figure:
    """1 − CR_ℓ against ℓ."""
    tops = np.arange(1, _LARGEST + 1)
    figure, (panel,) = panels()
    deficits = [single_pick_limit(int(l)).deficit for l in tops]
    panel.semilogy(tops, deficits, "o-", color=BLUE, label=r"$1 - \mathrm{CR}_\ell$")
    panel.semilogy(tops, np.exp(-tops), "--", color=ORANGE, label=r"$e^{-\ell}$, the paper's bound")
    panel.semilogy(tops, 10.0**-tops, ":", color=GREY, label=r"$10^{-\ell}$")
    panel.set(
        xlabel="prophet's picks ℓ", xticks=tops, title="What one pick loses against the top ℓ"
    )
    panel.legend(frameon=False)
    return figure


def curves_figure(k: Problem | Size = 5, l: Size | None = None) -> Figure:
    """The solution b^j of the boundary-value problem."""
    limit = quantile_limit(k.with_n("inf") if isinstance(k, Problem) else k, l)
    figure, (panel,) = panels()
    for j, (curve, colour) in enumerate(zip(limit.curves, shades(len(limit.curves)), strict=True)):
        named = len(limit.curves) <= 10 or j in (0, len(limit.curves) - 1)
        panel.plot(limit.times, curve, color=colour, label=f"$b^{{{j + 1}}}$" if named else None)
    title = f"The quantile algorithm as n → ∞: {limit.problem.heading}"
    panel.set(xlabel="time t", ylabel="mass of the prophet's quantile law used", title=title)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def static_figure() -> Figure:
    """The static ratio in the limit, and as a share of min(ℓ/k, 1), which no ratio exceeds."""
    sizes = range(1, _LARGEST + 1)
    ratios = np.array([[static_bound(k, l, "inf") for l in sizes] for k in sizes])
    largest = np.array([[min(l / k, 1) for l in sizes] for k in sizes])
    figure, (left, right) = panels(1, 2, (5.2, 4.2))
    heat_map(left, ratios, sizes, sizes)
    heat_map(right, ratios / largest, sizes, sizes)
    left.set_title("Worst-case ratio of a static threshold")
    right.set_title("The same, over min(ℓ/k, 1)")
    return figure


def weights_figure() -> Figure:
    """CR for one pick against the weights (1 − α, α)."""
    alphas = np.linspace(0, 0.5, 26)
    ratios = [single_pick_limit(weights=(1 - a, a) if a else (1.0,)).ratio for a in alphas]
    figure, (panel,) = panels()
    panel.plot(alphas, ratios, color=BLUE)
    for l, ratio, side, offset in ((1, ratios[0], 0.45, (-14, 5)), (2, ratios[-1], 0.02, (0, -13))):
        panel.axhline(ratio, color=GREY, linestyle=":")
        label = f"$\\mathrm{{CR}}_{l}$ = {ratio:.4f}"
        panel.annotate(label, (side, ratio), offset, textcoords="offset points")
    title = "One pick against the weights (1 − α, α)"
    panel.set(xlabel="weight α on the second best", ylabel="ratio", title=title)
    return figure
