"""The searches for small witnesses, against known values and against `solve`."""

import math
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import worstcase as w
from worstcase.optimise.small.rounding import on_grid
from worstcase.optimise.small.values import FewValues

# From independent searches: Nelder and Mead for values, with an exact tail, and SLSQP for windows.
KNOWN = [
    ({"k": 1, "n": 100, "atoms": 3}, 0.7796766),
    ({"k": 1, "n": 100, "atoms": 5}, 0.7542550),
    ({"k": 2, "n": 100, "atoms": 6}, 0.8439318),
    ({"k": 1, "n": "inf", "steps": 1}, 1 - 1 / math.e),
    ({"k": 1, "n": "inf", "steps": 3}, 0.7273979),
    ({"k": 2, "n": "inf", "steps": 5}, 0.8320889),
    ({"k": 2, "n": "inf", "steps": 3, "ignore_picks": True}, 0.7948147),
    ({"k": 2, "n": 100, "steps": 3}, 0.8269522),
]
PROBLEMS = [
    w.Problem(1, 1, 1),
    w.Problem(3, 1, 3),
    w.Problem(1, 3, 3, regret=True),
    w.Problem(3, 4, "inf"),
    w.Problem(2, n=30_000, weights=[0.7, 0.3]),
    w.Problem(2, n=3000, range=(0.1, 0.3)),
    w.Problem(1, n=30, range=(1, 1e9)),
    w.Problem(2, n="inf", regret=True),
    w.Problem(2, n=5, m=10**6),
    w.Problem(1, n="inf", m="2n"),
    w.Problem(3, 2, horizon={1: 0.9, 30: 0.1}),
    w.Problem(14, n=200),
]


def significant(number):
    return len(f"{number:f}".replace(".", "").strip("0"))


@pytest.mark.parametrize(("digits", "tolerance"), [(6, 2e-5), (3, 5e-4)])
@pytest.mark.parametrize(("request_", "known"), KNOWN, ids=str)
def test_known_values_are_reached(request_, known, digits, tolerance):
    small = w.simplify(**request_, digits=digits)
    if "atoms" in request_:  # a top value that is no tail can do a little better
        assert known - 5e-5 < small.upper < known + tolerance
    else:
        assert known - tolerance < small.lower < known + 1e-7


def test_the_top_value_need_not_be_rare():
    # With a tail for its top value, the best on three values is 0.8804431.
    small = w.simplify(k=2, n=100, atoms=3)
    assert small.upper < 0.869 and small.probabilities[-1] > 1e-3


def test_the_whole_worst_case_of_two_items_is_found():
    small = w.simplify(k=1, n=2, atoms=6, steps=4, digits=8)
    assert (len(small.table), len(small.windows)) == (3, 2)
    assert small.lower == pytest.approx((2 + 2**0.5) / 4, abs=1e-7) == small.upper


@pytest.mark.parametrize(("n", "known"), [(30, 0.7385592619), ("inf", 1 - 2 / math.e**2)])
def test_two_values_and_one_window_settle_the_ex_ante_problem(n, known):
    small = w.simplify(k=2, n=n, ex_ante=True, atoms=2, steps=1, digits=8)
    assert known - 1e-7 < small.lower < known + 1e-10 and known - 1e-10 < small.upper < known + 1e-7


@pytest.mark.parametrize(("atoms", "known"), [(2, 0.8005072), (3, 0.784571)])
def test_with_a_horizon_the_lowest_value_need_not_be_zero(atoms, known):
    small = w.simplify(k=2, horizon={3: 0.5, 12: 0.5}, atoms=atoms, digits=5)
    assert small.values[0] > 0 and small.upper < known + 1e-4  # from differential evolution


@pytest.mark.parametrize("problem", PROBLEMS, ids=str)
def test_small_witnesses_lie_outside_the_bracket_but_near_it(problem):
    small, best = w.simplify(problem, atoms=3, steps=2), w.solve(problem, certify=False)
    assert small.proved and len(small.table) <= 3 and len(small.windows) <= 2
    assert best.upper - 0.04 < small.lower <= best.upper
    assert best.lower <= small.upper < best.lower + 0.04


def test_a_larger_size_never_does_worse_even_with_one_digit():
    found = [w.simplify(k=2, n="inf", atoms=r, steps=r, digits=1) for r in (1, 2, 3, 4)]
    assert all(b.lower >= a.lower and b.upper <= a.upper for a, b in pairwise(found))
    assert found[0].upper == pytest.approx(1, abs=1e-12) and found[-1].upper < 0.86


@pytest.mark.parametrize("digits", [1, 4, 12])
def test_numbers_have_the_digits_asked_for(digits):
    small = w.simplify(k=2, n=40, atoms=4, steps=2, digits=digits)
    table, quantiles = small.table, [q for row in small.windows.quantiles for q in row]
    longest = max(map(significant, [*table.values, *table.chances, *quantiles]))
    assert min(digits, 8) <= longest <= digits  # digits that gain nothing are dropped
    assert all(value % 1 == 0 for value in table.values) and len(table) == 4
    assert sum(table.probabilities) == 1 and min(table.probabilities) > 0


def test_values_in_a_narrow_range_count_their_digits_from_its_width():
    values = w.simplify(k=1, n=5, range=(1000, 1001), atoms=3).table.values
    assert values[0] == 1000 < values[1] < values[2] == 1001 and values[1] % Decimal("0.01") == 0


def test_the_same_call_gives_the_same_answer_and_leaves_the_random_state_alone():
    before = np.random.get_state()[1].copy()
    first, second = (w.simplify(k=1, n=12, atoms=3, steps=2).as_json() for _ in range(2))
    assert first == second and (np.random.get_state()[1] == before).all()


def test_the_answer_does_not_depend_on_the_threads_of_blas_which_are_restored():
    found = []
    for threads in (1, 2):
        with threadpool_limits(threads, "blas"):
            before = threadpool_info()
            found.append(w.simplify(k=1, n=50, atoms=4, digits=9).table)
            assert threadpool_info() == before
    assert found[0] == found[1]


def test_ignoring_the_picks_leaves_one_quantile_in_a_window():
    windows = w.simplify(k=3, n=30, steps=2, ignore_picks=True).windows
    assert [len(set(row)) for row in windows.quantiles] == [1, 1]


@pytest.mark.parametrize("problem", PROBLEMS[3:-1], ids=str)
def test_the_gradient_is_that_of_the_loss(problem):
    landscape = FewValues(w.solve(problem, gap=1e-4, certify=False), 1.0, lambda: None, 3)
    low, high = problem.range or (0, 1)
    heights = (high - low) * np.array([0, 0.0313, 0.0617, 0.93])
    chances = np.array([0.71, 0.43, 0.29]) / max(problem.gambler_items, 2)

    def loss(logarithms):
        moved = np.append(heights, chances) * np.exp(logarithms)
        return landscape.loss(moved + np.repeat([low, 0], [4, 3]))

    slopes = landscape._loss_and_slopes(np.append(low + heights, chances))[1]
    differences = [(loss(step) - loss(-step)) / 2e-6 for step in 1e-6 * np.eye(7)]
    assert slopes == pytest.approx(differences, abs=1e-8)


def test_the_grid_of_printable_numbers():
    assert on_grid(0.012345, 3) == (0.0123, 0.0124) and on_grid(999.5, 3) == (999, 1000)
    assert on_grid(0.3, 1) == (0.3, 0.3) and on_grid(1000.456, 2, size=1) == (1000.4, 1000.5)
