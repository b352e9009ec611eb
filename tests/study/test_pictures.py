"""The figures of bounded values, against closed forms and against a model in CVXPY."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support import ROOT

import worstcase as w
from worstcase.study.plot.region import TOLERANCE, lower_boundary, support, upper_boundary


def most_for_the_prophet(x):
    """For one pick of two, the worst law lies on 0, its own mean m, and 1."""

    def prophet(m):
        one = (x - m) / (1 - m)  # the gambler gets E max(X, m) = x
        zero = one * (1 - m) / m
        return m * (1 - zero**2) + (1 - m) * (1 - (1 - one) ** 2)

    ends = 1 - np.sqrt(1 - x), x  # from no mass at m, to all of it
    best = optimize.minimize_scalar(lambda m: -prophet(m), bounds=ends, options={"xatol": 1e-12})
    return prophet(best.x)


def test_the_region_for_one_pick_of_two_is_that_of_three_point_laws():
    x, y = upper_boundary(w.Problem(1, 1, 2))[1:-1].T
    assert len(x) > 20 and y == approx(list(map(most_for_the_prophet, x)), abs=1e-5)
    between = np.linspace(0.01, 0.99, 99)
    drawn = np.interp(between, [0, *x, 1], [0, *y, 1])
    assert drawn == approx(list(map(most_for_the_prophet, between)), abs=1.6 * TOLERANCE)
    assert (y - x).max() == approx(1 / 16, abs=1e-5)  # Hill and Kertz's b_2


@pytest.mark.parametrize("n", [2, 10, "inf"])
def test_the_region_for_one_pick_lies_inside_hills_for_independent_values(n):
    """Hill (1983): without identical laws, the region is x ≤ y ≤ 2x − x²."""
    problem = w.Problem(1, 1, n)
    x, y = upper_boundary(problem, 1e-3)[1:-1].T
    assert (x < y).all() and (y < 2 * x - x**2).all()
    assert np.subtract(*lower_boundary(problem).T) == approx(0, abs=1e-12)


def test_a_gambler_who_takes_both_items_has_hills_region_exactly():
    """Then x is the mean, and values 0 and 1 give the prophet 1 − (1 − x)²."""
    x, y = upper_boundary(w.Problem(2, 1, 2)).T
    assert len(x) > 20 and y == approx(2 * x - x**2, abs=1e-12)


def test_a_prophet_who_takes_both_items_has_its_mirror_image():
    problem = w.Problem(1, 2, 2)
    x, y = lower_boundary(problem).T
    assert len(x) > 20 and x == approx(2 * y - y**2, abs=1e-12)
    assert upper_boundary(problem).tolist() == [[0, 0], [1, 1]]


@pytest.mark.parametrize("size", [(2, 2, 6), (3, 1, 7), (1, 3, 5), (2, 3, 6, (0.8, 0.1, 0.1))])
def test_no_distribution_leaves_the_region(size):
    problem, random = w.Problem(*size), np.random.default_rng(0)
    upper, lower = upper_boundary(problem), lower_boundary(problem)
    for _ in range(200):
        law = w.Distribution.from_atoms([0, 1, *random.random(2)], random.dirichlet([0.4] * 4))
        x, y = w.gambler_value(problem, law), w.prophet_value(problem, law)
        assert np.interp(x, *lower.T) - 1e-3 <= y <= np.interp(x, *upper.T) + 4 * TOLERANCE


def test_the_ratio_on_a_range_is_a_support_line():
    ratio, floor = 0.89761486076, 1 / 9  # for [1, 10]: x + floor ≥ ratio·(y + floor), with equality
    pair, most = support(w.Problem(2, 2, 10), ratio, 1e-10)
    assert most == approx(floor * (1 - ratio), abs=1e-9)
    assert (pair.gambler + floor) / (pair.prophet + floor) == approx(ratio, abs=1e-9)


def test_every_line_in_the_picture_touches_the_region():
    outline, *lines, _ = w.plot("region", k=2, n=10, range=(1, 10)).axes[0].lines
    x, y = outline.get_data()
    clearances = [(np.interp(x, *line.get_data()) - y).min() for line in lines]
    assert len(lines) == 3 and all(-1e-6 <= room <= 2 * TOLERANCE for room in clearances)


def test_the_ratio_falls_from_one_to_cr_as_the_range_widens():
    curve, cr, own = w.plot("range", w.Problem(2, 2, 10, range=(10, 100))).axes[0].lines
    spreads, ratios = curve.get_data()
    assert (spreads[0], ratios[0]) == (1, 1) and (np.diff(ratios) < 0).all()
    assert cr.get_ydata()[0] == approx(0.864256064, abs=1e-6)
    assert 0 < ratios[-1] - cr.get_ydata()[0] < 1e-3
    assert own.get_xydata()[0] == approx([10, 0.89761486076], abs=1e-6)
    assert np.interp(1, np.log10(spreads), ratios) == approx(0.89761486076, abs=2e-4)


def test_an_adversary_in_a_range_is_drawn_in_the_users_units():
    solution = w.solve(1, n=2, range=(100, 200))
    counts, values = w.plot("adversary", solution).axes[0].lines[0].get_data()
    assert (values.min(), values.max()) == (100, 200)
    law = solution.adversary
    assert counts[-2] == approx(stats.binom(2, law.probabilities[-1]).mean())


def test_the_margin_plot_tells_its_three_plain_cells_apart():
    w.sweep("1,2", 1, 3, out="out", processes=1)
    figure = w.plot("margin", w.sweep(1, 3, 3, out="out"))
    looks = {cell.get_label(): cell.get_facecolor() for cell in figure.axes[0].patches}
    assert set(looks) == {text.get_text() for text in figure.legends[0].texts}
    assert len(looks) == 3 and all(a != b for a, b in combinations(looks.values(), 2))


@pytest.mark.parametrize("size", [(1, 1, 2, 1, 2), (2, 2, 10, 1, 10), (3, 2, 8, 100, 200)])
def test_the_cvxpy_model_with_the_range_as_a_side_constraint_agrees(size, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "models")
    from values_in_range import worst_case_in_range

    solution = w.solve(*size[:3], range=size[3:])
    assert 0 <= worst_case_in_range(*size) - solution.lower < 2e-5
