"""The paper's algorithms and constants."""

import math
from itertools import product

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats
from support import known

import worstcase as w

# Rows are k and columns l. The three starred cells are misprinted there, and recomputed here.
TABLE = """
0.745     0.966     0.997 0.9998 0.999993
0.486     0.829     0.964 0.995  0.9995
0.332     0.645     0.864 0.964  0.993
0.249995* 0.498     0.724 0.885  0.964
0.19999997* 0.399918* 0.596 0.772 0.898
"""
PRINTED = [line.split() for line in TABLE.strip().splitlines()]


def shows_as(value, printed):
    digits = printed.rstrip("*")
    if digits == "0.999993":  # the one entry that is rounded and not cut
        return f"{value:.6f}" == digits
    return f"{value:.15f}".startswith(digits)


@pytest.mark.parametrize(
    "row", known("quantile_bound", False) + known("quantile_bound", True), ids=str
)
def test_reference_quantile_bounds(row):
    limit = row.n == "inf"
    algorithm = (
        w.quantile_limit(row.k, row.l) if limit else w.quantile_algorithm(row.k, row.l, row.n)
    )
    assert algorithm.bound == approx(row.value, abs=row.tolerance) and algorithm.error < 1e-9
    assert not limit or shows_as(algorithm.bound, PRINTED[row.k - 1][row.l - 1])


@pytest.mark.parametrize("row", [row for row in known("worst_case", True) if row.k == 1], ids=str)
def test_one_pick_by_the_integral_and_by_the_ode(row):
    ratio, ode = w.single_pick_limit(row.l).ratio, w.quantile_limit(1, row.l)
    assert ratio == approx(row.value, abs=row.tolerance) and shows_as(ratio, PRINTED[0][row.l - 1])
    assert abs(ode.bound - ratio) <= ode.error
    assert ratio > w.exponential_bound(row.l) == approx(1 - math.exp(-row.l))


@pytest.mark.parametrize("l", [1, 8, 15])
def test_the_deficit_keeps_its_digits(l):
    deficit = w.single_pick_limit(l).deficit

    def time_taken(d):
        def pace(x):
            series = mp.fsum(x**i / mp.factorial(i) for i in range(l + 1))
            return x ** (l - 1) / (mp.exp(x) * d / (1 - d) + series)

        return mp.quad(pace, mp.linspace(0, 8 * l + 60, 25)) / mp.factorial(l)

    with mp.workdps(25):
        assert (
            time_taken(mp.mpf(deficit) * (1 - 1e-9)) > 1 > time_taken(mp.mpf(deficit) * (1 + 1e-9))
        )


@pytest.mark.parametrize("weights", ["0.75,0.25", "0.5,0.3,0.2", "0.5,0.5"])
def test_the_weighted_integral_lies_in_the_poisson_bracket(weights):
    limit = w.solve(1, n="inf", weights=weights, gap=1e-8)
    assert limit.lower <= w.single_pick_limit(weights=weights).ratio <= limit.upper


@pytest.mark.parametrize(
    ("l", "n"), [(1, 2), (1, 7), (2, 3), (2, 100), (5, 50), (3, 3000), (2, 100_000)]
)
def test_one_pick_is_optimal_at_every_n(l, n):
    optimum, algorithm = w.solve(1, l, n, gap=1e-12, certify=False), w.quantile_algorithm(1, l, n)
    assert optimum.lower - algorithm.error <= algorithm.bound <= optimum.upper + algorithm.error


@pytest.mark.parametrize(("k", "l", "n"), [(1, 1, 5), (2, 2, 3), (3, 2, 12), (4, 1, 4), (3, 5, 9)])
def test_partitions_equalise_rho_by_the_papers_definition(k, l, n):
    algorithm = w.quantile_algorithm(k, l, n)
    edges = algorithm.partitions
    alpha = np.diff(stats.beta(l, n - l).cdf(edges))
    picking = l / n * np.diff(stats.beta(l + 1, n - l).cdf(edges))
    waiting = np.eye(k + 1)[0]
    for i in range(n):
        assert waiting[:k] == approx(algorithm.rho * alpha[:, i], abs=1e-12)
        moved = algorithm.rho * picking[:, i]
        waiting += np.append(0, moved) - np.append(moved, 0)
    assert (edges[:, -1] == 1).all() and all((np.diff(edges[j, j:]) > 0).all() for j in range(k))
    assert algorithm.theta[1:] == approx(algorithm.rho[:-1] / algorithm.rho[1:])
    assert algorithm.bound == approx(l / k * algorithm.rho.sum() / n)


def test_no_partition_exists_when_the_prophet_takes_everything():
    with pytest.raises(w.NoPartitionError, match="no equalising partition"):
        w.quantile_algorithm(2, 3, 3)


@pytest.mark.parametrize(
    ("k", "l", "n"), [(100, 1, 100), (3, 100, 101), (40, 40, 41), (12, 1, 5000)]
)
def test_extreme_sizes_stay_below_the_optimum(k, l, n):
    algorithm = w.quantile_algorithm(k, l, n)
    assert algorithm.bound - 1e-12 <= w.guarantee(algorithm.problem, algorithm.mean_policy)
    assert (
        w.static_bound(k, l, n) - 1e-12 <= algorithm.bound <= w.solve(k, l, n, certify=False).upper
    )


@pytest.mark.parametrize(("k", "l"), [(2, 2), (3, 1), (2, 4)])
def test_the_finite_bound_tends_to_the_odes(k, l):
    coarse, fine = (w.quantile_algorithm(k, l, n) for n in (50_000, 100_000))
    limit = w.quantile_limit(k, l)
    assert 2 * fine.bound - coarse.bound == approx(limit.bound, abs=1e-9)
    assert fine.theta == approx(limit.theta, rel=1e-3, abs=0)
    halfway = stats.beta(l, 100_000 - l).cdf(fine.partitions[:, 50_000])
    assert limit.curves[:, len(limit.times) // 2] == approx(halfway, abs=1e-4)


def test_a_seeded_run_of_algorithm_2_agrees_with_its_exact_value():
    values, odds, random = [0, 1, 4], [0.5, 0.4, 0.1], np.random.default_rng(0)
    distribution, algorithm = w.Distribution.from_atoms(values, odds), w.quantile_algorithm(2, 2, 6)
    draws = random.choice(values, (20_000, 6), p=odds)
    rewards = [items[algorithm.run(items, distribution, random)].sum() / 2 for items in draws]
    assert np.mean(rewards) == approx(algorithm.value(distribution), abs=3 * stats.sem(rewards))


@pytest.mark.parametrize("l", [1, 2, 3])
def test_the_hard_instance_approaches_the_limit(l):
    excess = [w.hard_instance(l, q).ratio - w.single_pick_limit(l).ratio for q in (0.1, 1e-3, 1e-9)]
    assert excess[0] > excess[1] > excess[2] > -1e-12 and excess[2] < 1e-8
    instance = w.hard_instance(l, 0.01)
    finite = w.ratio_on(w.Problem(1, l, 10**6), instance.distribution(10**6))
    assert finite == approx(instance.ratio, abs=2e-6)
    assert instance.cdf([-1, instance.top]).tolist() == [0, 1]


def picks_made(k, n, q):
    return sum(stats.binom.sf(j, n, q) for j in range(k))


def test_static_formulas():
    for k, l in product(range(1, 5), repeat=2):
        assert w.static_bound(k, l, 9) == approx(picks_made(k, 9, l / 9) / k, rel=1e-13, abs=0)
        limit = stats.gamma.cdf(l, np.arange(1, k + 1)).mean()
        assert w.static_bound(k, l, "inf") == approx(limit, rel=1e-13, abs=0)


@pytest.mark.parametrize(("k", "l", "n"), [(1, 1, 4), (2, 2, 6), (2, 1, 5), (2, 3, 8)])
def test_the_static_formula_agrees_with_a_direct_search_over_distributions(k, l, n):
    # Minimise the best threshold's value over all mixtures of layers, with the prophet's fixed.
    q = np.union1d(np.geomspace(1e-8, 1, 150), np.linspace(0.002, 1, 500))
    gambler = (
        (picks_made(k, n, q) / q / k)[:, None] * np.minimum.outer(q, q) / (picks_made(l, n, q) / l)
    )
    found = optimize.linprog(
        np.append(np.zeros(len(q)), 1),
        A_ub=np.column_stack([gambler, -np.ones(len(q))]),
        b_ub=np.zeros(len(q)),
        A_eq=[np.append(np.ones(len(q)), 0)],
        b_eq=[1],
    )
    assert found.fun == approx(w.static_bound(k, l, n), abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_best_static_threshold_beats_every_tie_break_on_a_grid(seed):
    random = np.random.default_rng(seed)
    k, n = 1 + seed % 3, 3 + seed
    values, odds = np.sort(random.exponential(size=4) ** 2), random.dirichlet([4, 2, 1, 0.3])

    def value(atom, tie_break):
        q = odds[atom + 1 :].sum() + tie_break * odds[atom]
        mean = odds[atom + 1 :] @ values[atom + 1 :] + tie_break * odds[atom] * values[atom]
        return picks_made(k, n, np.minimum(q, 1)) * mean / q / k

    best = w.best_static_threshold(w.Problem(k, k, n), w.Distribution.from_atoms(values, odds))
    searched = max(value(atom, np.linspace(1e-9, 1, 5001)).max() for atom in range(4))
    assert searched * (1 - 1e-12) <= best.value <= searched * (1 + 1e-6)
    assert value(list(values).index(best.threshold), best.tie_break) == approx(
        best.value, rel=1e-12, abs=0
    )


@pytest.mark.parametrize(("k", "l"), [(1, 1), (2, 2), (3, 2), (2, 4)])
def test_the_static_hard_instance_approaches_the_limit(k, l):
    best = w.best_static_threshold(w.Problem(k, l, 10**6), w.static_hard_instance(k, l, 10**6))
    assert best.ratio == approx(w.static_bound(k, l, "inf"), abs=1e-5)


@pytest.mark.parametrize(("k", "l", "atoms"), [(2, 5, ([0, 1], [1, 1e-12])), (5, 2, ([1], [1]))])
def test_the_prophets_worst_case_is_approached(k, l, atoms):
    ratio = w.ratio_on(w.Problem(k, l, 10), w.Distribution.from_atoms(*atoms))
    assert ratio == approx(w.prophet_worst_case(k, l), rel=1e-9, abs=0)
