"""Wide horizons, on which the equilibrium iteration stalls and proximal rounds take over."""

from threading import Event

import numpy as np
import pytest
from pytest import approx

import worstcase as w
from worstcase.optimise.bracket import Bracket
from worstcase.optimise.game import Game
from worstcase.optimise.proximal.rounds import ProximalSearch
from worstcase.optimise.runs import Runs


def solved(**arguments):
    reports = []
    solution = w.solve(**arguments, progress=lambda text, *_: reports.append(text))
    return solution, " ".join(reports)


@pytest.mark.parametrize(
    "case",
    [
        {"k": 2, "horizon": "randint(1, 401)"},
        {"k": 3, "n": 600, "horizon": "geom(0.03)"},
        {"k": 5, "n": 500, "horizon": "nbinom(5, 0.05)"},
        {"k": 4, "l": 2, "horizon": "randint(1, 201)"},
        {"k": 3, "horizon": [3] * 10 + [300] * 3},
        {"k": 3, "weights": (0.4, 0.3, 0.2, 0.1), "horizon": "randint(1, 301)"},
    ],
    ids=["uniform", "geometric", "negative binomial", "k > l", "two counts", "weights"],
)
def test_a_wide_horizon_is_proved_without_newtons_method(case):
    solution, reports = solved(**case, certify=True)
    assert solution.converged and solution.proved
    assert "proximal" in reports and "Newton" not in reports


@pytest.mark.parametrize(
    ("k", "horizon"),
    [(2, "randint(1, 146)"), (1, "geom(0.15609111474853157)")],
    ids=["uniform", "thresholds that all but tie"],
)
def test_a_gap_past_the_reach_of_newtons_method_is_met(k, horizon):
    solution = w.solve(k, n=145, horizon=horizon, gap=1e-12, certify=True)
    assert solution.converged and solution.proved


def test_rounds_finish_what_newtons_method_begins():
    case = {"k": 3, "n": 500, "horizon": "zipf(1.5)", "certify": False}
    (newton, reports), default = solved(**case, method="newton"), w.solve(**case)
    assert newton.converged and "proximal" in reports
    assert newton.lower <= default.upper and default.lower <= newton.upper


def rounds_on(problem, progress=lambda *_: None, interrupt=None):
    runs, bracket = Runs(problem, problem.items), Bracket(problem, 1e-11)
    search = ProximalSearch(runs, bracket, progress, interrupt or Event())
    return search, Game(runs).first_guess()


def test_rounds_alone_find_a_closed_form():
    search, guess = rounds_on(w.Problem(1, n=2))
    search.run(*guess)
    assert search.bracket.bounds == approx([(2 + 2**0.5) / 4] * 2, abs=1e-11)


def test_an_interrupt_ends_the_rounds_within_a_step():
    interrupt, problem = Event(), w.Problem(2, horizon=range(1, 200))
    search, guess = rounds_on(problem, lambda *_: interrupt.set(), interrupt)
    search.run(*guess)
    assert search.steps == 1 and not search.bracket.closed


def test_a_start_that_is_not_finite_offers_nothing():
    search, guess = rounds_on(w.Problem(2, horizon=range(1, 20)))
    search.run(*guess * np.nan)
    assert search.bracket.secured == -np.inf
