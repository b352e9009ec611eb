"""The checker when the prophet has her own number of items, or the number is random."""

import json
import math
from pathlib import Path

import mpmath as mp
import numpy as np
import oracles_items as exact
import pytest
from support import DATA, refusal, run
from support_files import altered, saved, stored, without

import worstcase as w
from worstcase.certify.demand import Demand
from worstcase.certify.precision import working_precision
from worstcase.certify.witnesses import Sizes

LAW = {"values": [2, 3, 4.5], "exceed": [0.75, 0.125, 0]}


def document_of(problem, accept):
    problem = {"weights": None, "range": None, "regret": False} | problem
    adversary = LAW | {"tail": 0 if problem["range"] else 0.25}
    policy = {"accept": accept}
    return {"format": "worstcase/3", "problem": problem, "adversary": adversary, "policy": policy}


@pytest.mark.parametrize(
    "problem",
    [
        {"k": 1, "l": 1, "n": 3, "m": 2},
        {"k": 2, "l": 3, "n": 2, "m": 5},
        {"k": 2, "l": 2, "n": 4, "m": 2, "weights": [0.75, 0.25]},
        {"k": 2, "l": 1, "n": 3, "m": 1},
        {"k": 2, "l": 2, "n": 3, "m": 4, "range": [2, 5]},
        {"k": 2, "l": 2, "n": 3, "m": 5, "range": [2, 5], "regret": True},
        {"k": 2, "l": 2, "n": 4, "horizon": [0.1, 0.2, 0.3, 0.4]},
        {"k": 1, "l": 2, "n": 3, "horizon": [0.9, 0, 0.1]},
        {"k": 3, "l": 2, "n": 4, "horizon": [0, 0.5, 0.5 + 9e-10, 0], "weights": [0.75, 0.25]},
        {"k": 2, "l": 3, "n": 3, "horizon": [1, 0, 0]},
    ],
    ids=str,
)
def test_arbitrary_witnesses_are_valued_as_exact_fractions_value_them(problem):
    accept = np.random.default_rng(1).random((problem["n"], problem["k"])).tolist()
    document = document_of(problem, accept)
    by_policy = exact.worst_layer(problem, accept, uses_every_pick=True)[0]
    by_adversary = exact.on_distribution(problem, **document["adversary"])
    lower, upper = map(float, (by_policy, by_adversary)[:: -1 if "regret" in problem else 1])
    assert w.verify(saved(document | {"lower": lower - 1e-15, "upper": upper + 1e-15}))
    inside = w.verify(saved(document | {"lower": lower + 1e-15, "upper": upper - 1e-15}))
    assert set(inside.failed) == {"lower", "upper"}


def test_a_ratio_above_1_is_proved():
    # She takes the first item. The prophet gets as much from one item, and twice that from two.
    problem = {"k": 1, "l": 2, "n": 2, "horizon": [0.875, 0.125]}
    document = without(document_of(problem, [[1], [1]]), "adversary")
    assert w.verify(saved(document | {"lower": 16 / 9 - 1e-15}))
    assert not w.verify(saved(document | {"lower": 16 / 9 + 1e-15}))


@pytest.mark.parametrize("multiple", [0.5, 3.0])
def test_the_limit_is_valued_as_its_closed_forms(multiple):
    # The adversary has one layer, of rate 1.5, and a tail: V' = 0.25 + 1.5·(1 − V) for V < 1.
    rates = np.append(np.geomspace(1e-13, 60, 1000), 2)
    lower = (-np.expm1(-2) * np.minimum(rates, 2) / 2 / -np.expm1(-multiple * rates)).min()
    upper = 1.75 / 1.5 * -math.expm1(-1.5) / (0.25 * multiple - math.expm1(-1.5 * multiple))
    document = document_of({"k": 1, "l": 1, "n": "inf", "m": f"{multiple}n"}, None) | {
        "policy": {"times": [0, 1], "rates": [[2]]},
        "adversary": {"values": [0, 1], "exceed": [1.5, 0], "tail": 0.25, "steps": 1000},
    }
    found = w.verify(saved(document | {"lower": lower - 1e-8, "upper": upper + 1e-6}))
    assert found.verified and "liminf and limsup" in str(found)
    inside = w.verify(saved(document | {"lower": lower + 1e-11, "upper": upper - 1e-11}))
    assert set(inside.failed) == {"lower", "upper"}


@pytest.mark.parametrize(("l", "n"), [(1, 1), (2, 127), (40, 128)])
def test_a_horizons_demand_is_narrow_and_holds_the_value(l, n):
    horizon = np.random.default_rng(n).dirichlet(np.full(n, 0.1)).tolist()

    def demand(u):
        unmet = mp.fsum(
            mp.mpf(p) * (l - t) * math.comb(count, t) * u**t * (1 - u) ** (count - t)
            for count, p in enumerate(horizon, start=1)
            for t in range(min(l, count + 1))
        )
        return l - unmet / mp.fsum(horizon)

    with mp.workdps(250), working_precision():
        balls, step = Demand(Sizes(1, l, n, horizon=tuple(horizon))), mp.mpf(10) ** -120
        for u in (1e-50, 1 / 256, 0.3, 1.0):  # the second is as far from an anchor as can be
            value = demand(mp.mpf(u))
            slope = (value - demand(u - step)) / step
            for ball, truth, scale in zip(balls.at(u), (value, slope), (value, n), strict=True):
                mid, radius = (mp.ldexp(*map(int, p.man_exp())) for p in (ball.mid(), ball.rad()))
                assert abs(mid - truth) <= radius + mp.mpf(10) ** -100 and radius <= 1e-27 * scale


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, "m or horizon"),
        ({"m": 1}, "from l"),
        ({"m": "0.5n"}, "whole number"),
        ({"m": 4, "n": 1}, "at least k"),
        ({"m": 4, "n": "inf"}, "multiple of n"),
        ({"m": "nan", "n": "inf"}, "multiple of n"),
        ({"m": "0n", "n": "inf"}, "between"),
        ({"m": 4, "horizon": [0, 0, 1]}, "no m"),
        ({"horizon": [0, 0, 1], "range": [1, 2]}, "no range"),
        ({"horizon": [0, 0, 1], "n": "inf"}, "finite n"),
        ({"horizon": []}, "must hold P"),
        ({"horizon": [0.5, 0.5]}, "must hold P"),
        ({"horizon": [0.5, 0.5, 0.1]}, "sum to 1"),
        ({"horizon": [1.5, -0.5, 0]}, "probabilities"),
        ({"horizon": [1] + [0] * 100_000, "n": 100_001}, "100,000"),
        ({"m": 4, "discount": 0.9}, "does not know: discount"),
    ],
    ids=lambda part: str(part)[:40],
)
def test_invalid_problems_exit_2(change, cause):
    document = document_of({"k": 2, "l": 2, "n": 3} | change, [[1, 1]] * 3)
    assert cause in refusal("verify", saved(document | {"lower": 0, "upper": 9}))


@pytest.mark.parametrize("name", ["finite", "range"])
@pytest.mark.parametrize("part", [{"m": 20}, {"horizon": [1 / 12] * 12}], ids=["m", "horizon"])
def test_the_released_formats_refuse_them(name, part):
    document = stored(name)
    document["problem"] |= part
    assert "needs the format 'worstcase/3'" in refusal("verify", saved(document))


def test_there_is_no_ceiling_for_them():
    document = stored("certificate") | {"format": "worstcase/3"}
    document["problem"] |= {"range": None, "regret": False, "m": "0.5n"}
    assert "ordinary ratio only" in refusal("verify", saved(document))


@pytest.mark.parametrize(
    ("variant", "truth"),
    [
        ({"horizon": {1: 0.5, 2: 0.5}}, 4 / 5),
        ({"n": 1, "m": 3}, 1 / 3),  # she must take her one item, and a rare prize is worst
        ({"n": 1, "m": 2, "regret": True}, 1 / 4),  # the largest (2u − u²) − u
    ],
    ids=str,
)
@pytest.mark.parametrize(("side", "step"), [("lower", 1e-12), ("upper", -1e-12)])
def test_a_claim_just_past_the_truth_fails(variant, truth, side, step):
    solution = w.solve(1, 1, gap=1e-13, out="r.json", **variant)
    assert solution.lower <= truth <= solution.upper and w.verify("r.json")
    document = json.loads(Path("r.json").read_text())
    assert list(w.verify(saved(document | {side: truth + step})).failed) == [side]


@pytest.mark.parametrize("path", sorted((DATA / "format-3").glob("*.json")), ids=lambda p: p.stem)
def test_stored_results_open_whole_and_prove_nothing_past_their_bracket(path):
    solution, document = w.load(path), stored(path.stem)
    assert w.verify(path).verified and solution.certified
    w.save(solution, "again.json")
    again = json.loads(Path("again.json").read_text())
    assert without(again, "solver") == without(document, "solver")
    past = {"lower": solution.upper + 1e-12, "upper": solution.lower - 1e-12}
    assert set(w.verify(saved(document | past)).failed) == {"lower", "upper"}


@pytest.mark.parametrize(
    "change",
    [
        ("prophet-items", "problem", "m", 21),
        ("prophet-items", "problem", "m", 19),
        ("prophet-items-regret", "problem", "m", 7),
        ("prophet-items-limit", "problem", "m", "0.51n"),
        ("prophet-items-limit", "problem", "m", "0.49n"),
        ("horizon", "problem", "horizon", [0.1 + 1e-6, *[0.1] * 8, 0.1 - 1e-6]),
        ("horizon", "problem", "horizon", [0.1 - 1e-6, *[0.1] * 8, 0.1 + 1e-6]),
        ("horizon-weighted", "problem", "horizon", [0.8, 0, 0.1, 0, 0.1]),
    ],
    ids=range(8),
)
def test_a_file_whose_m_or_law_was_altered_fails_and_loads_as_edited(change):
    assert run("verify", altered(*change)).exit_code == 1 and w.load("r.json").edited
