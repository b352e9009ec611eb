"""Solving for a prophet with m items, and for a random number of items."""

import json
import math
import pickle
import random
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles_items import on_distribution, worst_layer
from pytest import approx
from scipy import stats
from support import ROOT, refusal, run, run_json

import worstcase as w

sys.path.insert(0, str(ROOT / "models"))

# Each is right to 2e-11. They come from a separate prototype.
KNOWN = {
    "-k 1 -n 3 -m 2": 0.98692789671,
    "-k 2 -n 10 -m 20": 0.49013881289,
    "-k 2 -n 15 -m 10": 0.99159394614,
    "-k 3 -l 2 -n 20 -m 1.5n": 0.44390558916,
    "-k 1 -n 431 --prophet-items 300": 0.90977672000,
    "-k 1 --horizon randint(1,3)": 4 / 5,
    "-k 1 --horizon randint(1,11)": 0.65278767208,
    "-k 2 --horizon randint(1,11)": 0.76620169852,
    "-k 2 --horizon binom(20,0.5,loc=1)": 0.82701225866,
    "-k 1 -n 45 --horizon geom(0.5)": 2 / 3,
}


@pytest.mark.parametrize("method", ["equilibrium", "newton"])
@pytest.mark.parametrize("flags", KNOWN)
def test_known_values_are_proved(flags, method):
    found = run_json(f"solve {flags} --method {method}")
    assert found["certified"] and found["gap"] <= 1e-9
    assert found["lower"] - 2e-11 <= KNOWN[flags] <= found["upper"] + 2e-11


@pytest.mark.parametrize(("excess", "needed"), [(0.1, 1.43647), (0.01, 1.97618), (0.001, 2.30051)])
def test_the_published_competition_complexity(excess, needed):
    """Computed from Brustle, Correa, Dütting and Verdugo's result for one pick."""
    fewer, more = (w.solve(1, n="inf", m=f"n/{needed + d}", gap=1e-8) for d in (-1e-5, 1e-5))
    assert fewer.upper < 1 / (1 + excess) < more.lower


SMALL = [
    {"k": 2, "n": 4, "m": 3},
    {"k": 1, "l": 3, "n": 2, "m": 4},
    {"k": 2, "n": 3, "m": 4, "weights": (0.75, 0.25)},
    {"k": 2, "l": 1, "n": 4, "m": 2, "regret": True},
    {"k": 1, "n": 3, "m": 4, "range": (1, 3)},
    {"k": 2, "horizon": {1: 1, 2: 2, 4: 1}},
    {"k": 1, "l": 2, "horizon": {1: 7, 4: 1}},
    {"k": 2, "weights": (0.5, 0.25, 0.25), "n": 5, "horizon": [2, 3, 4]},
]


@pytest.mark.parametrize("parts", SMALL, ids=str)
def test_both_witnesses_give_their_bounds_in_fractions(parts):
    solution = w.solve(**parts)
    problem, law = solution.problem, solution.adversary
    by_law = on_distribution(problem.as_json(), law.values.tolist(), law.exceed.tolist(), law.tail)
    by_policy, _ = worst_layer(problem.as_json(), solution.policy.accept.tolist())
    assert float(by_law) == approx(getattr(solution, problem.adversary_side), abs=1e-13)
    assert float(by_policy) == approx(getattr(solution, problem.policy_side), abs=1e-13)
    assert solution.converged and solution.proved


@pytest.mark.parametrize("parts", SMALL[:5], ids=str)
def test_the_lp_agrees_for_m_items(parts):
    lp, default = w.solve(**parts, method="lp"), w.solve(**parts)
    assert lp.converged and lp.lower <= default.upper and default.lower <= lp.upper


@pytest.mark.parametrize(
    ("k", "l", "n", "variant"),
    [
        (2, 2, 6, {"m": 12}),
        (2, 3, 8, {"m": 5}),
        (2, 2, 8, {"horizon": [1 / 8] * 8}),
        (1, 2, 6, {"horizon": [0.5, 0, 0.25, 0, 0, 0.25]}),
    ],
    ids=str,
)
def test_the_cvxpy_model_agrees(k, l, n, variant):
    import adversary_cvxpy

    horizon = variant.get("horizon") and w.Horizon(variant["horizon"])
    solution = w.solve(k, l, n, m=variant.get("m"), horizon=horizon)
    assert -1e-8 <= adversary_cvxpy.build(k, l, n, 200, **variant).solve() - solution.lower < 1e-4


def seeded_family(count, largest):
    """Half with n / m from 1/10 to 10, and half with five shapes of law."""
    draw = random.Random(22)
    for case in range(count):
        k = draw.randint(1, 5)
        l = draw.choice([k, draw.randint(1, 5)])
        n = round(math.exp(draw.uniform(math.log(6), math.log(largest))))
        shares = sorted((draw.randint(1, 9) for _ in range(l)), reverse=True)
        weights = [Fraction(s, sum(shares)) for s in shares] if case % 7 == 0 else None
        multiple = 10 ** draw.uniform(-1, 1)
        laws = [
            stats.randint(draw.randint(1, n - 1), n + 1),
            stats.poisson(n / 2),
            stats.geom(4 / (n + 4)),
            stats.zipf(draw.uniform(1.1, 3)),
            {draw.randint(1, 5): draw.randint(1, 99), n: draw.randint(1, 99)},
        ]
        if case % 2:
            yield w.Problem(k, l, n, weights, horizon=laws[case // 2 % 5])
        elif case % 10:
            yield w.Problem(k, l, n, weights, m=max(round(multiple * n), l))
        else:
            yield w.Problem(k, l, "inf", weights, m=f"{multiple}n")


def test_a_seeded_family_meets_the_default_gap():
    solutions = [w.solve(problem) for problem in seeded_family(300, 40)]
    assert [s.problem for s in solutions if not (s.converged and s.proved)] == []


@pytest.mark.parametrize("multiple", [0.25, 0.8, 3])
def test_a_large_n_approaches_the_limit(multiple):
    limit = w.solve(2, n="inf", m=f"{multiple}n", certify=False)
    large = w.solve(limit.problem.with_n(200_000), certify=False)
    assert large.converged and large.problem.m == 200_000 * multiple
    assert large.lower == approx(limit.lower, abs=5e-6)


def test_the_demand_of_a_long_horizon_is_the_mean_of_binomial_demands():
    problem = w.Problem(1, 3, 3000, horizon=stats.zipf(1.3))
    counts, quantiles = np.arange(1, 3001), np.geomspace(1e-9, 1, 40)
    chances = np.array(problem.horizon.probabilities)
    expected = [sum(chances @ stats.binom.sf(s, counts, u) for s in range(3)) for u in quantiles]
    assert w.demand(problem, quantiles) == approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("flags", ["-m 10", "-m n", "--horizon randint(10,11)"])
def test_the_same_number_of_items_gives_the_ordinary_file(flags):
    run("solve -k 2 -n 10 --out plain.json")
    assert run(f"solve -k 2 -n 10 {flags} --out same.json").exit_code == 0
    assert Path("same.json").read_bytes() == Path("plain.json").read_bytes()


def test_a_law_is_stored_in_full_and_its_cut_is_told():
    found = run_json("solve -k 2 -n 8 --horizon poisson(5) --out r.json")
    law = stats.poisson(5)
    assert found["horizon_cut_off"] == approx(law.pmf(0) + law.sf(8), rel=1e-12, abs=0)
    assert "cuts off probability 0.0748" in run("solve -k 2 -n 8 --horizon poisson(5)").stdout
    stored = json.loads(Path("r.json").read_text())
    chances = law.pmf(range(1, 9))
    assert stored["format"] == "worstcase/3"
    assert stored["problem"]["horizon"] == approx(chances / chances.sum(), rel=1e-14, abs=0)
    problem = w.Problem(2, n=8, horizon=law)
    assert w.load("r.json").problem == problem == pickle.loads(pickle.dumps(problem))
    assert problem.with_n(12) == w.Problem(2, n=12, horizon=law)


def test_every_form_of_one_law_is_the_same_problem():
    Path("days.txt").write_text("2\n3\n0\n3\n5\n3\n")
    Path("tally.csv").write_text("customers,count\n0,1\n2,1\n3,3\n5,1\n")
    days = [2, 3, 0, 3, 5, 3]
    forms = ["days.txt", Path("tally.csv"), days, np.array(days), pd.Series(days)]
    forms += [pd.Series(days).value_counts(), {0: 1, 2: 1, 3: 3, 5: 1, 9: 0}]
    for form in forms:
        horizon = w.solve(2, horizon=form).problem.horizon
        assert horizon.probabilities == (0, 0.2, 0.6, 0, 0.2) and horizon.cut_off == approx(1 / 6)


def test_a_column_of_counts_can_be_named():
    Path("days.csv").write_text("customers,staff\n4,2\n6,3\n6,2\n")
    assert "--horizon-column" in refusal("solve -k 1 --horizon days.csv")
    found = run_json("solve -k 1 --horizon days.csv --horizon-column customers")
    assert found["problem"]["horizon"] == approx([0, 0, 0, 1 / 3, 0, 2 / 3])


@pytest.mark.parametrize("header", ["day,count", "year,Count", "store,n", "count,frequency"])
def test_a_column_named_count_is_not_guessed_at(header):
    Path("h.csv").write_text(f"{header}\n1,4\n2,2\n3,4\n")
    assert "--horizon-column" in refusal("solve -k 1 --horizon h.csv")
    first, second = header.split(",")
    is_tally = first == "count"
    found = run_json("solve -k 1 --horizon h.csv --horizon-column", first if is_tally else second)
    assert found["problem"]["horizon"] == approx(
        [0.4, 0.2, 0.4] if is_tally else [0, 1 / 3, 0, 2 / 3]
    )


def test_frequencies_under_any_name_can_be_named():
    Path("h.csv").write_text("customers,days\n1,6\n3,2\n")
    assert "--horizon-frequencies" in refusal("solve -k 1 --horizon h.csv")
    found = run_json("solve -k 1 --horizon h.csv --horizon-frequencies days")
    assert found["problem"]["horizon"] == [0.75, 0, 0.25]


@pytest.mark.parametrize("flags", ["", "--horizon-column 1"])
def test_a_result_is_not_written_over_the_horizon(flags):
    Path("h.json").write_text("[1, 2, 2, 1]")
    assert "horizon file itself" in refusal(f"solve -k 1 --horizon h.json {flags} --out h.json")
    assert Path("h.json").read_text() == "[1, 2, 2, 1]"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve -k 2 -n 15 -m 0.5n", "7.5"),
        ("solve -k 2 -n inf -m 50", "multiple of n"),
        ("solve -k 2 -n 10 -m 1", "at least l"),
        ("solve -k 3 -l 1 -n 2 -m 5", "at least k"),
        ("solve -k 2 -n 10 -m -2n", "positive"),
        ("solve -k 2 -n 10 -m nan", "m must be"),
        ("solve -k 2 -n 10 -m 1e10", "limit"),
        ("solve -k 2 -n inf -m 1e-9n", "limited"),
        ("solve -k 2 --horizon poisson(5)", "-n"),
        ("solve -k 2 -n 9 --horizon expon()", "discrete"),
        ("solve -k 2 -n 9 --horizon poisson(5,loc=0.5)", "not whole"),
        ("solve -k 2 -n 9 --horizon poisson(-1)", "parameters"),
        ("solve -k 2 -n 9 --horizon randint(20,30)", "never between 1 and n = 9"),
        ("solve -k 2 --horizon randint(1,200000)", "limited to 100,000"),
        ("solve -k 2 --horizon randint(1,100000000)", "limited to 100,000"),
        ("solve -k 50 -n 50000 --horizon poisson(9)", "limited to 20,000"),
        ("solve -k 2 -n 9 --horizon missing.csv", "missing.csv"),
        ("solve -k 2 -n 9 --horizon-column a", "--horizon"),
        ("solve -k 2 -n 9 --horizon poisson(5) -m 4", "-m"),
        ("solve -k 2 -n 9 --horizon poisson(5) --range 1,2", "all k picks"),
        ("solve -k 2 -n 9 --horizon poisson(5) --regret", "all k picks"),
        ("solve -k 2 -n inf --horizon poisson(5)", "the limit"),
        ("solve -k 2 -n 9 --horizon poisson(5) --method lp", "--horizon"),
        *(
            (f"{command} {flag} {value}", f"{command.split()[0]} takes no {flag}")
            for command in ("compare -k 2 -n 9", "infimum -k 2", "write-lp -k 2 -n 9 --out a.lp")
            for flag, value in (("-m", "2n"), ("--horizon", "poisson(5)"))
        ),
    ],
)
def test_refusals_name_their_cause(line, cause):
    assert cause in refusal(line)


@pytest.mark.parametrize(
    "law",
    [
        [0.25, 0.75],
        [],
        [0, 0],
        {1: -1, 2: 2},
        {1: math.nan},
        {1.5: 1},
        {1: 0.5, 2: 0.2},
        [2, None],
        7,
    ],
    ids=str,
)
def test_what_is_no_law_of_counts_is_refused(law):
    with pytest.raises(w.InputError, match="horizon"):
        w.solve(1, horizon=law)


@pytest.mark.parametrize("law", [stats.zipf(1.5), stats.geom(0.001), stats.randint(1, 20_000)])
def test_a_law_keeps_the_last_digits_that_name_its_stored_cases(law):
    chances = law.pmf(np.arange(1, 10_001))
    for n in 10_000, 30:  # as the released versions scaled it
        chances = chances[:n] / math.fsum(chances[:n])
        assert w.Problem(1, n=n, horizon=law).horizon.probabilities == tuple(chances)


def test_a_horizon_reaches_past_ten_thousand_items():
    for law in "randint(15000, 30001)", range(15_000, 30_001):
        assert w.Problem(1, horizon=law).horizon.mean == approx(22_500)
    assert w.Problem(1, horizon="randint(1, 30000)").horizon.mean == approx(15_000)
    narrow = w.Problem(1, n=20, horizon="geom(1e-4)")
    wide = narrow.with_n(50_000).horizon
    assert wide == pickle.loads(pickle.dumps(narrow)).with_n(50_000).horizon
    assert wide.cut_off == approx((1 - 1e-4) ** 50_000) and wide.probabilities[-1] > 0
