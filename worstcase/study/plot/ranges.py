"""The figure of the worst ratio as the range widens."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from worstcase.display import range_text
from worstcase.files.canvas import BLUE, GREY, ORANGE, case_title, panels
from worstcase.model.problem import Problem
from worstcase.optimise.methods import solved
from worstcase.optimise.solution import Solution
from worstcase.progress import Progress, silent
from worstcase.verbs.solve import warn_if_short

GAP = 1e-6  # far below a pixel, and below the last digit of a label
_DECADES = 4  # by then the ratio has made nearly all of its fall to CR
_SPREADS = 41


def drawn_case(problem: Problem) -> Solution:
    warn_if_short(solution := solved(problem, GAP))
    return solution


def range_figure(problem: Problem, progress: Progress = silent) -> Figure:
    """The worst ratio against HIGH/LOW, with the problem's own range marked."""
    own = ends[1] / ends[0] if (ends := problem.terms.ends) else 1.0
    decades = max(_DECADES, 1.1 * np.log10(own))
    # The curve is steepest at the left, so the points crowd there.
    spreads = 10 ** (decades * np.linspace(0, 1, _SPREADS) ** 2)
    ratios = [1.0]  # a constant, which both sides collect
    for spread in spreads[1:]:
        progress("ranges", len(ratios), _SPREADS)
        ratios.append(drawn_case(problem.with_range((spread**-0.5, spread**0.5))).lower)
    unbounded = drawn_case(problem.with_range(None)).lower
    figure, (panel,) = panels()
    panel.plot(spreads, ratios, color=BLUE, label="values between LOW and HIGH")
    panel.axhline(unbounded, color=GREY, linestyle="--", label=f"any values: CR ≈ {unbounded:.4f}")
    if ends:
        ratio = drawn_case(problem).lower
        label = f"values in {range_text(ends)}: ≈ {ratio:.4f}"
        panel.plot([own], [ratio], "o", color=ORANGE, label=label)
    title = case_title(problem.with_range(None))
    panel.set(xscale="log", xlim=(1, spreads[-1]), xlabel="HIGH / LOW", ylabel="worst-case ratio")
    panel.set_title(f"What a bounded range is worth\n{title}")
    if decades < 6:
        panel.xaxis.set_major_formatter(FuncFormatter(lambda spread, _: f"{spread:,.0f}"))
    panel.xaxis.set_minor_formatter(NullFormatter())
    if np.ptp(ratios) < 10 * GAP:  # do not magnify rounding
        panel.set_ylim(0.99, 1.01)
    panel.ticklabel_format(axis="y", useOffset=False)
    panel.legend(frameon=False, loc="upper right")
    return figure
