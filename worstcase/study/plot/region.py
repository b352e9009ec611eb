"""The prophet region: every pair (x, y) of the gambler's and the prophet's mean per pick on [0, 1].

A distribution is a mixture of layers, in which y is linear and x is convex. So the upper boundary
is concave, and its support line of slope 1/λ is the largest λ·y − x: the regret against a prophet
whose picks count λ times. That is the regret itself at λ = 1, and the ratio on a range at λ < 1.
The lower boundary is the convex envelope of what single layers give.
"""

import heapq
import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from worstcase.display import range_text, width_text
from worstcase.errors import GapWarning
from worstcase.files.canvas import BLUE, GREEN, GREY, ORANGE, case_title, panels
from worstcase.model.bounded import best_value
from worstcase.model.distribution import Layers
from worstcase.model.jit import Floats
from worstcase.model.problem import FIELDS, Problem
from worstcase.model.prophet import demand, prophet_value
from worstcase.optimise.methods import solved
from worstcase.progress import Progress, silent
from worstcase.study.plot.ranges import GAP, drawn_case

TOLERANCE = 1e-4  # a tenth of a pixel
_MOST_LINES = 400  # a smooth boundary needs about 1 / √TOLERANCE


class Pair(NamedTuple):
    gambler: float
    prophet: float


def pair_on(problem: Problem, law: Layers) -> Pair:
    return Pair(best_value(problem, law), prophet_value(problem, law))


def support(problem: Problem, tilt: float, gap: float) -> tuple[Pair, float]:
    """A pair that all but attains the largest tilt·y − x, and an upper bound on that largest."""

    class Tilted(Problem):
        """The prophet's mean is multiplied by `tilt`, here and in every problem made from this."""

        @property
        def prophet_picks(self) -> float:
            return super().prophet_picks / tilt

    tilted = Tilted(**{name: getattr(problem, name) for name in FIELDS})
    solution = solved(replace(tilted, regret=True), gap)
    return pair_on(problem, solution.adversary), solution.upper


def upper_boundary(
    problem: Problem, tolerance: float = TOLERANCE, progress: Progress = silent
) -> Floats:
    """Rows (x, y) from (0, 0) to (1, 1), each from a distribution.

    Each chord is split where the support line of its own slope touches, until a policy shows that
    no pair lies more than `tolerance` beyond it.
    """
    found = [Pair(0.0, 0.0), Pair(1.0, 1.0)]
    unsettled = 0.0
    chords = [(-1.0, found[0], found[1])]  # the one that may lie furthest inside comes first
    for lines in range(_MOST_LINES):
        if not chords:
            break
        progress("support lines", lines, lines + len(chords))
        _, left, right = heapq.heappop(chords)
        run, rise = right.gambler - left.gambler, right.prophet - left.prophet
        if min(run, rise) <= tolerance:  # the boundary rises, so it stays in the chord's box
            continue
        tilt = run / rise
        length = float(np.hypot(1, tilt))
        pair, most = support(problem, tilt, tolerance / 10)
        on_chord = tilt * left.prophet - left.gambler
        reach = (most - on_chord) / length
        if (tilt * pair.prophet - pair.gambler - on_chord) / length > tolerance / 2:
            found.append(pair)
            heapq.heappush(chords, (-reach, left, pair))
            heapq.heappush(chords, (-reach, pair, right))
        else:
            unsettled = max(unsettled, reach)
    unsettled = max([unsettled, *(-chord[0] for chord in chords)])
    if unsettled > tolerance:
        message = f"the region may reach {width_text(unsettled)} beyond the boundary that is drawn"
        warnings.warn(message, GapWarning, stacklevel=2)
    return np.array(sorted(found))


def lower_boundary(problem: Problem) -> Floats:
    """Rows (x, y) from (0, 0) to (1, 1). On values 0 and 1, the gambler takes the first k ones."""
    rates = np.geomspace(1e-3, 10 * max(problem.k, problem.l) + 30, 2000)
    layers = rates if problem.is_limit else -np.expm1(-rates / problem.n)
    xs = demand(problem.first_come, layers) / problem.k
    ys = demand(problem, layers) / problem.prophet_picks
    hull = [(0.0, 0.0)]
    for x, y in sorted([*zip(xs.tolist(), ys.tolist(), strict=True), (1.0, 1.0)]):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            hull.pop()
        hull.append((x, y))
    return np.array(hull)


def region_figure(problem: Problem, progress: Progress = silent) -> Figure:
    """The region with its support lines, and beside it the same with the diagonal taken away."""
    plain = problem.with_range(None)
    upper, lower = upper_boundary(plain, progress=progress), lower_boundary(plain)
    outline = np.concatenate([upper, lower[::-1]])
    regret, ratio = drawn_case(replace(plain, regret=True)), drawn_case(plain).lower
    touch = pair_on(plain, regret.adversary)
    # Each is the line y = intercept + slope·x.
    lines = [
        (0.0, 1 / ratio, GREY, f"ratio on any values: CR ≈ {ratio:.4f}"),
        (regret.upper, 1.0, ORANGE, f"largest regret ≈ {regret.upper:.4f}"),
    ]
    if problem.terms.ends and not problem.terms.difference:
        low, high = problem.terms.ends
        bounded = drawn_case(problem).lower
        label = f"ratio on {range_text((low, high))}, moved to [0, 1]: ≈ {bounded:.4f}"
        lines.append((low / (high - low) * (1 / bounded - 1), 1 / bounded, GREEN, label))

    figure, axes = panels(1, 2, (4.8, 4.9))
    ends = np.array([0.0, 1.0])
    for panel, shear in zip(axes, (0, 1), strict=True):
        x, y = outline.T
        panel.fill(x, y - shear * x, color=BLUE, alpha=0.2, linewidth=0)
        label = "pairs that some distribution on [0, 1] gives"
        panel.plot(x, y - shear * x, color=BLUE, label=label)
        for intercept, slope, colour, label in lines:
            heights = intercept + (slope - shear) * ends
            panel.plot(ends, heights, "--", color=colour, linewidth=1.1, label=label)
        if regret.lower > GAP:
            panel.plot(touch.gambler, touch.prophet - shear * touch.gambler, "o", c=ORANGE, ms=4)
        panel.set(xlim=(0, 1), xlabel="gambler's mean per pick")
    axes[0].set(ylim=(0, 1.02), ylabel="prophet's mean per pick")
    excess = outline[:, 1] - outline[:, 0]
    room = max(np.ptp(excess), 0.01)
    axes[1].set(ylim=(excess.min() - 0.05 * room, excess.max() + 0.2 * room))
    axes[1].set_ylabel("prophet minus gambler")
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    figure.suptitle(f"The prophet region: {case_title(plain)}")
    return figure
