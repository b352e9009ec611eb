"""Large n is solved on runs of items, and evaluated item by item."""

import numpy as np
import pytest
from pytest import approx

import worstcase as w
from worstcase.optimise.game import Game
from worstcase.optimise.runs import Runs


@pytest.mark.parametrize(("k", "n"), [(1, 500), (4, 3000), (12, 200)])
def test_the_visits_of_a_run_are_those_of_its_items(k, n):
    runs = Runs(w.Problem(k, n=n), 30)
    quantiles = np.random.default_rng(k).uniform(0, 3 * k / n, (runs.rows, k))
    runs.settle(quantiles, 1.0)
    by_item = runs.policy(quantiles).visits()
    expected = np.add.reduceat(by_item, runs.edges[:-1].astype(int))
    assert runs.rows < n / 2 and Game(runs).visits(quantiles) == approx(expected, rel=1e-11)


def test_thinning_keeps_the_mean_and_helps_the_prophet():
    problem, values = w.Problem(9, n=1000), np.linspace(0, 1, 500)
    law = w.Distribution(values, (1 - values) ** 9, 0.01)
    thin = w.Distribution(*Runs(problem, 20).thinned(law.values, law.exceed), law.tail)
    assert len(thin.values) < 100 and thin.mean == approx(law.mean, rel=1e-14, abs=0)
    assert w.prophet_value(problem, thin) > w.prophet_value(problem, law)


@pytest.mark.parametrize(
    "variant", [{}, {"regret": True}, {"range": (1, 10)}, {"weights": (0.75, 0.25)}], ids=str
)
def test_a_large_solve_has_few_quantiles_and_atoms(variant):
    solution = w.solve(2, n=300_000, certify=False, **variant)
    assert solution.converged and solution.policy.accept.shape == (300_000, 2)
    assert len(np.unique(solution.policy.accept)) < 100_000 > len(solution.adversary.values)
    newton = w.solve(solution.problem, method="newton", gap=1e-7, certify=False)
    assert newton.lower <= solution.upper and solution.lower <= newton.upper


def test_a_bracket_found_on_runs_is_proved_and_holds_the_known_value():
    solution = w.solve(2, n=20_000, gap=1e-7, certify=True)
    assert solution.proved and len(np.unique(solution.policy.accept)) < 10_000
    assert solution.lower <= 0.8371537139446 <= solution.upper <= solution.lower + 1e-7


@pytest.mark.parametrize(("k", "l"), [(40, 5), (4, 50)])
def test_a_saturated_ratio_needs_no_fine_game(k, l):
    solution = w.solve(k, l, 50_000, certify=False)
    assert solution.converged and solution.iterations < 5
    assert solution.upper == approx(min(l / k, 1), abs=1e-12)
