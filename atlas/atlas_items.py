"""The atlas's two tables on the number of items, and their figures. make_atlas.py calls this."""

import math
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from atlas_parts import verified
from atlas_tables import IMAGES, Crossing, Horizon
from scipy import optimize, stats

import worstcase
from worstcase import Problem, Solution
from worstcase.files.canvas import GREY, panels, save_figure, shades

PICKS = range(1, 6)
EPSILONS = ("0.1", "0.01", "0.001")
_STEP = Fraction(1, 100_000)  # the last printed digit of n/m
_GAPS = (1e-7, 1e-8, 1e-9, 1e-10)
# m/n is rounded to binary64. As the demand is concave, the ratio moves by no larger a factor.
_ROUNDING = Fraction(1, 10**15)
_SMALLEST_DRAWN = 2e-4  # of ε

MEAN_ITEMS = 20
# Each law, and the n at which it is cut. No cut takes away more than 1e-13 of the probability.
HORIZONS: dict[str, tuple[Any, int]] = {
    "always 20": ({20: 1}, 20),
    "1 + Poisson(19)": (stats.poisson(19, loc=1), 70),
    "uniform on 1..39": (stats.randint(1, 40), 39),
    "geometric(1/20)": (stats.geom(1 / 20), 600),
    "2 or 182": ({2: 0.9, 182: 0.1}, 182),
}


def _proved(problem: Problem, gap: float, path: Path) -> Solution:
    """The stored solution, if it will do. Every file is verified afterwards."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        stored = worstcase.load(path)
        if stored.problem == problem and stored.gap <= gap:
            return stored
    return worstcase.solve(problem, gap=gap, certify=True, out=path)


def _with_share(k: int, share: float) -> Problem:
    return Problem(k, k, "inf", m=f"{share!r}n")


def _reaches(k: int, multiple: Fraction, goal: Fraction, folder: Path) -> bool:
    """Whether the ratio reaches the goal at this n/m. Either answer is proved."""
    problem = _with_share(k, float(1 / multiple))
    for gap in _GAPS:
        found = _proved(problem, gap, folder / f"k{k}-{float(multiple)}.json")
        if found.lower >= goal + _ROUNDING or found.upper < goal - _ROUNDING:
            return found.lower >= goal
    raise RuntimeError(f"no bracket decides {problem}")


def crossing(k: int, epsilon: str, folder: Path) -> Crossing:
    goal = 1 / (1 + Fraction(epsilon))

    def excess(multiple: float, gap: float) -> float:
        found = worstcase.solve(_with_share(k, 1 / multiple), gap=gap, certify=False)
        return math.log((1 - goal) / (1 - (found.lower + found.upper) / 2))

    # More picks need fewer extra items. Far past the crossing, the ratio cannot be told from 1.
    rough = optimize.brentq(excess, 0.9, 2.4 - 0.15 * (k - 1), args=(1e-6,), xtol=1e-4)
    near = (rough - 1e-3, rough + 1e-3)
    low, high = (excess(end, 1e-8) for end in near)
    below = math.floor(np.interp(0, (low, high), near) / _STEP) * _STEP
    while _reaches(k, below, goal, folder):
        below -= _STEP
    while not _reaches(k, below + _STEP, goal, folder):
        below += _STEP
    return Crossing(k, float(epsilon), float(below), float(below + _STEP))


def _shortfalls(k: int, folder: Path) -> dict[float, float]:
    """The ε that is reached at each n/m, until it is off the figure."""
    curve: dict[float, float] = {}
    while min(curve.values(), default=1) > _SMALLEST_DRAWN:
        multiple = round(0.9 + 0.05 * len(curve), 2)
        found = _proved(_with_share(k, 1 / multiple), 1e-6, folder / f"k{k}-{multiple}.json")
        curve[multiple] = 1 / found.lower - 1
    return curve


def more_items(folder: Path) -> None:
    rows = [crossing(k, epsilon, folder / "crossings") for k in PICKS for epsilon in EPSILONS]
    curves = {k: _shortfalls(k, folder / "curves") for k in PICKS}
    verified(folder)
    Crossing.write(rows)
    _draw_more_items(rows, curves, IMAGES / "more-items.png")


def _draw_more_items(
    rows: list[Crossing], curves: dict[int, dict[float, float]], path: Path
) -> None:
    figure, (panel,) = panels()
    for k, colour in zip(PICKS, shades(len(PICKS)), strict=True):
        panel.semilogy(*zip(*curves[k].items(), strict=True), color=colour, label=f"k = ℓ = {k}")
        marks = [row.enough for row in rows if row.k == k]
        panel.plot(marks, list(map(float, EPSILONS)), "o", color=colour)
    panel.set(xlabel="the gambler's items for each of the prophet's, n/m")
    panel.set(ylabel="ε, where the ratio is 1/(1 + ε)", ylim=(_SMALLEST_DRAWN, None))
    panel.legend(frameon=False)
    save_figure(figure, path)


def random_items(folder: Path) -> None:
    table = {
        name: [
            _proved(Problem(k, k, n, horizon=law), 1e-9, folder / f"law{place}-k{k}.json")
            for k in PICKS
        ]
        for place, (name, (law, n)) in enumerate(HORIZONS.items())
    }
    verified(folder)
    Horizon.write(
        [Horizon(law, s.problem.k, s.lower, s.upper) for law in table for s in table[law]]
    )
    _draw_random_items(table, IMAGES / "random-items.png")


def _draw_random_items(table: dict[str, list[Solution]], path: Path) -> None:
    figure, (laws, ratios) = panels(columns=2, size=(4.8, 3.8))
    for (name, row), colour in zip(table.items(), [GREY, *shades(len(table) - 1)], strict=True):
        problem = row[0].problem
        at_least = problem.horizon.at_least if problem.horizon else np.ones(problem.items)
        laws.stairs(
            [*at_least, 0], np.arange(len(at_least) + 2), baseline=None, color=colour, lw=1.5
        )
        ratios.plot(PICKS, [found.lower for found in row], "o-", color=colour, label=name)
    laws.set(xlabel="t", ylabel="P(N ≥ t)", xlim=(0, 4 * MEAN_ITEMS))
    ratios.set(xlabel="picks, k = ℓ", ylabel="worst-case ratio", xticks=PICKS)
    laws.legend(*ratios.get_legend_handles_labels(), frameon=False)
    save_figure(figure, path)
