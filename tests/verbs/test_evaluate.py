import csv
import math
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from support import refusal, run, run_json

import worstcase as w


def assert_within_estimate(evaluation, gambler, prophet, most=1e-8):
    assert evaluation.error < most
    assert evaluation.gambler == approx(gambler, rel=evaluation.error, abs=0)
    assert evaluation.prophet == approx(prophet, rel=evaluation.error, abs=0)


@pytest.mark.parametrize(
    ("n", "gambler"), list(enumerate([1 / 2, 5 / 8, 89 / 128, 24305 / 32768], 1))
)
def test_uniform(n, gambler):
    assert_within_estimate(w.evaluate(dist="uniform", k=1, n=n), gambler, n / (n + 1))


@pytest.mark.parametrize("n", [1, 2, 10, 10_000])
def test_exponential(n):
    worth = 0.0
    for _ in range(n):
        worth += math.exp(-worth)
    harmonic = math.fsum(1 / i for i in range(1, n + 1))
    assert_within_estimate(w.evaluate(stats.expon(), 1, 1, n, brief=True), worth, harmonic)


@pytest.mark.parametrize("shape", [1.05, 1.5, 3])
def test_heavy_tails(shape):
    worth = shape / (shape - 1)
    for _ in range(19):
        worth += worth ** (1 - shape) / (shape - 1)
    largest = math.gamma(21) * math.gamma(1 - 1 / shape) / math.gamma(21 - 1 / shape)
    assert_within_estimate(
        w.evaluate(stats.pareto(shape), 1, 1, 20, brief=True), worth, largest, 1e-7
    )


def test_a_kinked_density_and_the_newer_scipy_interface():
    assert_within_estimate(w.evaluate(dist="triang(1/2)", n=2, brief=True), 7 / 12, 37 / 60)
    assert_within_estimate(w.evaluate(stats.Uniform(a=0, b=1), 1, 1, 2, brief=True), 5 / 8, 2 / 3)


@pytest.mark.parametrize(
    "name", ["poisson(3)", "binom(10, 0.3, loc=2)", "geom(p=0.01)", "zipf(3)", "betabinom(9, 2, 3)"]
)
def test_discrete_laws_against_their_own_mass_function(name):
    from worstcase.data.named import named_distribution

    law, support = named_distribution(name), np.arange(10**6)
    mean = law.mean()
    gambler = mean + (mean - support).clip(0) @ law.pmf(support)
    assert w.evaluate(dist=name, n=2, brief=True).gambler == approx(gambler, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("norm()", "negative support"),
        ("pareto(1)", "infinite"),
        ("halfcauchy", "infinite"),
        ("zipf(2)", "infinite"),
        ("lognorm", "takes s"),
        ("lognorm(s=-1)", "range"),
        ("lognormal(1)", "did you mean lognorm"),
        ("expon(scale=1/0)", "division"),
        ("expon(scale=open('touched','w'))", "not a number"),
        ("__import__('os').getcwd()", "cannot read"),
        ("ttest_ind(1,2)", "no distribution"),
        ("expon(", "cannot read"),
    ],
)
def test_bad_distributions_are_refused_and_never_run(name, cause):
    assert cause in refusal("evaluate -k 1 -n 2 --dist", name)
    assert not Path("touched").exists()


@pytest.mark.parametrize(
    "data",
    [
        [1, 3, 3, 3],
        np.array([3, 1, np.nan, 3, 3]),
        pd.Series([1, 3, None, 3, 3], dtype="Int64"),
        pd.DataFrame({"Value": [1, 3], "count": [1, 3]}),
        ([1, 3], [0.25, 0.75]),
        (np.array([1, 3]), np.array([1, 3])),
        {1: 0.25, 3: 0.75},
        {"value": np.array([1, 3]), "p": [0.25, 0.75]},
        stats.rv_discrete(values=([0, 2], [0.25, 0.75]))(loc=1),
        w.Distribution([1, 3], [0.75, 0]),
    ],
    ids=lambda data: type(data).__name__,
)
def test_python_objects(data):
    evaluation = w.evaluate(data, 1, 1, 2)
    assert (evaluation.gambler, evaluation.prophet) == approx((2.875, 2.875))


@pytest.mark.parametrize(
    "data",
    [[], 5, ["a", 1], [1, -1], ([1, 2], [0.5, 0.1]), stats.lognorm, np.ones((2, 2, 2))],
    ids=range(7),
)
def test_bad_python_objects(data):
    with pytest.raises(w.InputError):
        w.evaluate(data, 1, 1, 2)


def test_policies_stand_in_the_order_that_theory_gives():
    result = run_json("evaluate -k 3 -l 2 -n 40 --dist lognorm(s=1.5)")
    ratios = {name: policy["ratio"] for name, policy in result["policies"].items()}
    assert max(ratios.values()) == ratios["optimal"] == result["ratio"] < 1
    assert ratios["worst-case"] >= result["worst_case"]["lower"] > ratios["quantile"]
    assert ratios["static"] >= w.static_bound(3, 2, 40)


def test_playing_the_threshold_tables_gives_the_reported_values():
    Path("bids.csv").write_text("value,p\n0,0.5\n1,0.3\n6,0.2\n")
    result = run_json("evaluate bids.csv -k 2 -n 4 --thresholds t.csv")
    with Path("t.csv").open() as table:
        rules = {
            (r["policy"], int(r["item"]), int(r["picks_left"])): r for r in csv.DictReader(table)
        }

    def played(policy, items, picks):
        if not items or not picks:
            return 0
        rule = rules[policy, 5 - len(items), picks]
        threshold = float(rule["threshold"])
        odds = float(rule["tie_break"]) if items[0] == threshold else items[0] > threshold
        taken = items[0] + played(policy, items[1:], picks - 1)
        return odds * taken + (1 - odds) * played(policy, items[1:], picks)

    atoms = {0: 0.5, 1: 0.3, 6: 0.2}
    for policy in ("optimal", "worst-case", "static"):
        draws = product(atoms, repeat=4)
        mean = sum(math.prod(atoms[v] for v in d) * played(policy, d, 2) for d in draws) / 2
        assert mean == approx(result["policies"][policy]["value"], rel=1e-12, abs=0)
    assert any(0 < float(rule["tie_break"]) < 1 for rule in rules.values())
    assert "itself" in refusal("evaluate bids.csv -k 2 -n 4 --thresholds bids.csv")


def test_when_n_equals_l_the_missing_algorithm_is_explained():
    assert "no equalising partition" in run("evaluate -k 2 -n 2 --dist expon").stdout


POLICIES = ["optimal", "worst-case", "quantile", "static", "prophet"]


@pytest.mark.parametrize("policy", POLICIES)
def test_simulation_agrees_with_the_exact_value(policy):
    data = ([0, 1, 5], [0.6, 0.3, 0.1])
    exact = w.evaluate(data, 2, 3, 8, weights="0.5,0.3,0.2")
    simulation = w.simulate(data, 2, 3, 8, weights="0.5,0.3,0.2", policy=policy, confidence=0.999)
    low, high = simulation.interval
    assert low < exact.values.get(policy, exact.prophet) / exact.prophet < high < low + 0.02
    assert simulation.exact_share == 0


@pytest.mark.parametrize("policy", POLICIES)
def test_atoms_too_rare_to_draw_are_added_exactly(policy):
    adversary = w.export(w.solve(2, 2, 30))
    simulation = w.simulate(adversary, 2, 2, 30, policy=policy, confidence=0.999)
    assert simulation.interval[0] < simulation.exact_ratio < simulation.interval[1]
    assert simulation.exact_share > 0.2 and "added exactly" in str(simulation)


@pytest.mark.parametrize(
    "atoms", [([1, 1e6], [1, 1e-6]), ([0, 1], [1e-4, 1]), ([0, 1, 300], [1, 0.1, 3e-3])], ids=str
)
def test_intervals_cover_at_their_level(atoms):
    distribution = w.Distribution.from_atoms(*atoms)
    runs = [w.simulate(distribution, 2, 2, 3, trials=1000, seed=seed) for seed in range(100)]
    assert sum(r.interval[0] <= r.exact_ratio <= r.interval[1] for r in runs) >= 93


def test_the_seed_fixes_the_result():
    line = "simulate -k 2 -n 10 --dist poisson(2) --trials 1e3 --seed"
    assert run_json(line, 1) == run_json(line, 1) != run_json(line, 2)


@pytest.mark.parametrize(
    "flag", ["--trials 5", "--trials 1e12", "--confidence 95", "--seed -1", "--policy greedy"]
)
def test_bad_simulations_are_refused(flag):
    assert flag[2:].split()[0] in refusal(f"simulate -k 1 -n 3 --dist poisson(2) {flag}")
