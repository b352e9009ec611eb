"""The checker on ratios in a range, and on regrets."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import refusal, run
from support_files import altered, saved, stored, without

import worstcase as w

# Each with the distance within which it is known. The last is Hill and Kertz's limit.
TRUTH = {
    "range": (0.89761486076, 1e-11),
    "regret": (0.07579572596, 1e-11),
    "regret-limit": (11.126, 1e-3),
}


@pytest.mark.parametrize(
    ("variant", "truth"),
    [({"regret": True}, 1 / 16), ({"range": (1, 2)}, (1 + math.cos(math.pi / 8)) / 2)],
    ids=["regret", "range"],
)
@pytest.mark.parametrize(("side", "step"), [("lower", 1e-12), ("upper", -1e-12)])
def test_a_claim_just_past_the_truth_fails(variant, truth, side, step):
    solution = w.solve(1, 1, 2, gap=1e-13, out="r.json", **variant)
    assert solution.lower <= truth <= solution.upper and w.verify("r.json")
    document = json.loads(Path("r.json").read_text())
    assert list(w.verify(saved(document | {side: truth + step})).failed) == [side]


@pytest.mark.parametrize("name", ["range", "regret", "range-limit", "regret-limit"])
@pytest.mark.parametrize(
    "change",
    [
        ("adversary", "values", -1, lambda top: math.nextafter(top, math.inf)),
        ("adversary", "tail", 1e-300),
        ("problem", "range", 0, lambda low: math.nextafter(low, math.inf)),
    ],
    ids=["above", "tail", "below"],
)
def test_a_law_that_leaves_its_range_fails(name, change):
    result = run("verify", altered(name, *change))
    assert result.exit_code == 1 and "leaves the range" in result.stdout


@pytest.mark.parametrize("name", ["range", "regret", "range-limit", "regret-limit"])
def test_a_policy_proves_nothing_about_a_wider_range(name):
    found = w.verify(altered(name, "problem", "range", 1, lambda high: 1.01 * high))
    assert list(found.failed) == ["upper" if "regret" in name else "lower"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("problem", "discount", 0.9), "does not know: discount"),
        (("problem", lambda problem: without(problem, "regret")), "states its range and regret"),
        (("problem", "range", [2, 1]), "LOW < HIGH"),
        (("problem", "range", [-1, 10]), "0 ≤ LOW"),
        (("format", "worstcase/1"), "needs the format"),
    ],
)
def test_invalid_problems_exit_2(change, cause):
    assert cause in refusal("verify", altered("range", *change))


@pytest.mark.parametrize(("k", "l", "n"), [(1, 1, 2), (2, 2, 3), (2, 3, 4), (2, 1, 3)])
@pytest.mark.parametrize("regret", [False, True])
def test_arbitrary_witnesses_are_valued_as_exact_fractions_value_them(k, l, n, regret):
    low, high, accept = 2, 5, np.random.default_rng(k + l).random((n, k)).tolist()
    atoms = {2: Fraction(1, 4), 3: Fraction(5, 8), Fraction(9, 2): Fraction(1, 8)}

    def score(gambler, prophet):
        return prophet - gambler if regret else gambler / prophet

    def on_two_points(u):
        gambler = low + (high - low) * oracles.exact_collected(accept, u) / k
        return score(gambler, low + (high - low) * oracles.exact_demand(l, n, u) / l)

    by_policy = oracles.extreme(on_two_points, accept, max if regret else min)
    prophet = oracles.brute_prophet(atoms, [Fraction(1, l)] * l, n)
    by_adversary = score(oracles.brute_gambler(atoms, k, n), prophet)
    lower, upper = map(float, (by_adversary, by_policy) if regret else (by_policy, by_adversary))
    document = {
        "format": "worstcase/2",
        "problem": {"k": k, "l": l, "n": n, "range": [low, high], "regret": regret},
        "adversary": {"values": [2, 3, 4.5], "exceed": [0.75, 0.125, 0], "tail": 0},
        "policy": {"accept": accept},
    }
    assert w.verify(saved(document | {"lower": lower - 1e-15, "upper": upper + 1e-15}))
    inside = w.verify(saved(document | {"lower": lower + 1e-15, "upper": upper - 1e-15}))
    assert set(inside.failed) == ({"lower", "upper"} if lower > 0 else {"upper"})  # 0 is free


@pytest.mark.parametrize("regret", [False, True])
def test_a_constant_rate_in_the_limit_is_valued_as_its_closed_form(regret):
    rate = np.linspace(0, 40, 4_000_001)
    gambler, prophet = 1 - np.expm1(-2) * np.minimum(rate, 2) / 2, 1 - np.expm1(-rate)
    side, value = "lower", (gambler / prophet).min()
    if regret:
        side, value = "upper", (prophet - gambler).max()
    document = {
        "format": "worstcase/2",
        "problem": {"k": 1, "l": 1, "n": "inf", "range": [1, 2], "regret": regret},
        "policy": {"times": [0, 1], "rates": [[2]]},
    }
    outwards = 1e-9 if regret else -1e-9
    assert w.verify(saved(document | {side: value + outwards}))
    assert not w.verify(saved(document | {side: value - outwards}))


@settings(max_examples=120)
@given(st.sampled_from(list(TRUTH)), st.sampled_from(["lower", "upper"]), st.integers(0, 10**9))
def test_no_mutant_proves_a_claim_that_excludes_the_truth(name, side, seed):
    random, document = np.random.default_rng(seed), stored(name)
    truth, tolerance = TRUTH[name]
    past = tolerance * 10 ** random.uniform(0.01, 3)
    document[side] = truth + past if side == "lower" else truth - past
    lists = [document["adversary"]["values"], document["adversary"]["exceed"]]
    if (side == "lower") != name.startswith("regret"):
        lists = document["policy"].get("accept") or document["policy"]["rates"]
    mutations = random.integers(4)
    for _ in range(mutations):
        numbers = lists[random.integers(len(lists))]
        numbers[random.integers(len(numbers))] *= 1 + random.normal() * 10 ** random.uniform(-12, 0)
    status = run(f"verify --side {side}", saved(document)).exit_code
    assert status in ((1, 2) if mutations else (1,))
