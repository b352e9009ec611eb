import json
import math
import re
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.stats import poisson
from support import DATA, refusal, run, run_json, run_python
from support_files import altered, saved, stored, without

import worstcase as w
from worstcase.certify.claim import Sizes
from worstcase.certify.demand import Demand
from worstcase.certify.precision import working_precision
from worstcase.certify.source import MAX_BYTES

TRUTH = {
    "finite": (0.8597245414429, 2e-12),
    "weighted": (0.8662552125956, 2e-12),
    "limit": (0.83714009, 2e-8),
}


@pytest.mark.parametrize("k", range(1, 6))
def test_every_small_limit_is_proved_to_a_millionth(k):
    for l in range(1, 6):
        run(f"solve -k {k} -l {l} -n inf --no-certify --out r.json")
        result = run_json("verify r.json")
        assert result["verified"] and 0 <= result["upper"] - result["lower"] <= 1e-6


@pytest.mark.parametrize(("side", "step"), [("lower", 1e-12), ("upper", -1e-12)])
def test_a_claim_just_past_the_truth_fails_and_names_its_side(side, step):
    w.solve(1, 1, 2, gap=1e-13, out="r.json")
    document = json.loads(Path("r.json").read_text())
    result = run("verify", saved(document | {side: (2 + math.sqrt(2)) / 4 + step}))
    other = "upper" if side == "lower" else "lower"
    assert result.exit_code == 1 and f"{side} bound" in result.stdout
    assert f"{other} bound" not in result.stdout


@pytest.mark.parametrize(
    ("change", "side"),
    [
        (("finite", "policy", "accept", 3, 1, lambda q: q * 1.001), "lower"),
        (("finite", "policy", "accept", 3, 0, 0), "lower"),
        (("finite", "adversary", "tail", 0), "upper"),
        (("finite", "problem", "l", 3), "upper"),
        (("finite", "problem", "l", 1), "lower"),
        (("weighted", "problem", "weights", None), "upper"),
        (("limit", "policy", "rates", 10, 1, 0), "lower"),
        (("limit", "adversary", "tail", 0), "upper"),
        (("limit", "adversary", "steps", 2), "upper"),
        (("limit", "lower", 0.8371402), "lower"),
        (("limit", "upper", 0.8371400), "upper"),
    ],
)
def test_false_files_exit_1(change, side):
    result = run("verify --json", altered(*change))
    assert result.exit_code == 1 and side in json.loads(result.stdout)["failed"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("finite", "lower", math.nan), "NaN"),
        (("finite", "adversary", "values", 2, math.inf), "Infinity"),
        (("finite", "policy", "accept", 0, 1, 1.5), "[0, 1]"),
        (("finite", "adversary", "exceed", 0, 1.5), "above 1"),
        (("finite", "adversary", "exceed", -1, 1e-9), "end at 0"),
        (("finite", "adversary", "tail", -1e-9), "tail"),
        (("finite", "adversary", "values", lambda v: v[::-1]), "ascending"),
        (("finite", "adversary", "values", lambda v: v[1:]), "length"),
        (("finite", "policy", "accept", lambda rows: rows[1:]), "12 rows"),
        (("finite", "policy", "accept", 0, [0.5]), "length 2"),
        (("finite", "policy", {}), "no field policy.accept"),
        (("finite", "upper", "0.9"), "upper"),
        (("finite", "problem", "k", True), "problem"),
        (("finite", "problem", "n", 10**9), "limit"),
        (("finite", "problem", "weights", [0.25, 0.75]), "rise"),
        (("finite", "format", "worstcase/3"), "worstcase/3"),
        (("finite", "format", "worstcase/2"), "states its range"),
        (("finite", "problem", "range", [1, 2]), "needs the format 'worstcase/2'"),
        (("limit", "policy", "times", -1, 2), "rise from 0 to 1"),
        (("limit", "policy", "rates", 0, 0, 1e300), "500"),
        (("limit", "adversary", "steps", 10**12), "steps"),
    ],
)
def test_invalid_files_exit_2(change, cause):
    assert cause in refusal("verify", altered(*change))


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"\xff\xfe\x00", b'{"a":' + b"[" * 10**5, "cut"], ids=range(5)
)
def test_unreadable_files_exit_2(content):
    Path("r.json").write_bytes(json.dumps(stored()).encode()[:-40] if content == "cut" else content)
    assert "not a valid result file" in refusal("verify r.json")


def test_an_oversized_file_is_refused_unread():
    with Path("r.json").open("wb") as sparse:
        sparse.truncate(MAX_BYTES + 1)
    assert "2 GiB" in refusal("verify r.json")


@settings(max_examples=200)
@given(st.sampled_from(list(TRUTH)), st.sampled_from(["lower", "upper"]), st.integers(0, 10**9))
def test_no_mutant_proves_a_claim_that_excludes_the_truth(name, side, seed):
    random, document = np.random.default_rng(seed), stored(name)
    truth, tolerance = TRUTH[name]
    past = tolerance * 10 ** random.uniform(0.01, 3)
    document[side] = truth + past if side == "lower" else truth - past
    lists = [document["adversary"]["values"], document["adversary"]["exceed"]]
    rows = document["policy"].get("accept") or document["policy"]["rates"]
    mutations = random.integers(4)
    for _ in range(mutations):
        numbers = rows[random.integers(len(rows))] if side == "lower" else lists[random.integers(2)]
        numbers[random.integers(len(numbers))] *= 1 + random.normal() * 10 ** random.uniform(-12, 0)
    document["adversary"]["tail"] *= random.choice([1, 1, 0.999, 1.001, 50])
    assert run("verify", saved(document)).exit_code in ((1, 2) if mutations else (1,))


def assert_sharp(document, lower, upper, slack):
    """The checker accepts claims just outside the witnesses' values, and none just inside."""
    assert w.verify(saved(document | {"lower": lower - slack, "upper": upper + slack})).verified
    inside = w.verify(saved(document | {"lower": lower + slack, "upper": upper - slack}))
    assert set(inside.failed) == {"lower", "upper"}


@pytest.mark.parametrize(("k", "l", "n"), [(1, 1, 2), (2, 2, 3), (1, 2, 4), (2, 1, 4), (2, 3, 3)])
@pytest.mark.parametrize("optimal", [True, False])
def test_small_cases_agree_with_exact_fractions(k, l, n, optimal):
    w.solve(k, l, n, out="r.json")
    document = json.loads(Path("r.json").read_text())
    if not optimal:
        document["policy"]["accept"] = np.random.default_rng(n).random((n, k)).tolist()
        document["adversary"] = {"values": [0.5, 1, 4], "exceed": [0.75, 0.125, 0], "tail": 0.25}
    lower = oracles.exact_guarantee(document["policy"]["accept"], l)
    upper = oracles.exact_ratio(document["adversary"], k, l, n)
    assert Fraction(document["lower"]) <= lower or not optimal
    assert_sharp(document, float(lower), float(upper), 1e-15)


def test_the_limit_agrees_with_general_purpose_ode_solvers():
    times, rates = [0, 0.4, 1], np.array([[0.5, 1.5], [2.0, 6.0]])
    values, exceed, tail = np.array([0, 1, 3]), np.array([4, 0.5, 0]), 0.7

    def demand(rate):
        return poisson.sf(0, rate) + poisson.sf(1, rate)

    chance, spent = np.array([0.0, 1.0]), []
    for (one, two), width in zip(rates, np.diff(times), strict=True):
        flow = np.array([[-one, two, 0, 0], [0, -two, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]])
        chance, integral = np.split(expm(flow * width) @ [*chance, 0, 0], 2)
        spent.append(integral)
    layers = np.union1d(np.geomspace(1e-12, 100, 400_000), rates)
    lower = (np.minimum.outer(layers, rates.ravel()) @ np.ravel(spent) / demand(layers)).min()

    def gain(gap):
        return tail + (np.maximum(values[1:] - gap, 0) * -np.diff(exceed)).sum()

    path = solve_ivp(
        lambda _, v: [gain(v[0]), gain(v[1] - v[0])], (0, 1), [0, 0], rtol=1e-12, atol=1e-13
    )
    upper = path.y[1, -1] / (tail + np.diff(values) @ demand(exceed[:-1]))
    document = stored("limit")
    document["policy"] = {"times": times, "rates": rates.tolist()}
    document["adversary"] = {
        "values": values.tolist(),
        "exceed": exceed.tolist(),
        "tail": tail,
        "steps": 20_000,
    }
    assert_sharp(document, lower, upper, 1e-8)
    for steps in (1, 2, 3, 10, 100):  # however coarse, a supersolution stays above
        document["adversary"]["steps"] = steps
        assert "upper" in w.verify(saved(document | {"upper": upper - 1e-10})).failed


@pytest.mark.parametrize("batch", [1, 3, 100])
@pytest.mark.parametrize("seed", range(4))
def test_neither_the_adversary_nor_the_batches_move_the_policys_bound(batch, seed, monkeypatch):
    monkeypatch.setattr("worstcase.certify.demand._BATCH", batch)
    random = np.random.default_rng(seed)
    w.solve(2, 2, 4, out="r.json")
    document = json.loads(Path("r.json").read_text())
    if seed % 2:  # with quantiles that repeat
        document["policy"]["accept"] = (random.integers(1, 5, (4, 2)) / 4).tolist()
    layers = [1, *sorted(random.random(10**seed), reverse=True), 1e-30, 0]
    document["adversary"] = {"values": list(range(len(layers))), "exceed": layers, "tail": 0}
    exact = float(oracles.exact_guarantee(document["policy"]["accept"], 2))
    for slack, failed in ((-1e-15, set()), (1e-15, {"lower"})):
        claim = document | {"lower": exact + slack, "upper": 1.5}
        assert set(w.verify(saved(claim)).failed) == failed


@pytest.mark.parametrize(("l", "n"), [(1, 1), (3, 3), (5, 10**7), (100, 101), (100, 200_000)])
def test_demand_balls_are_narrow_and_hold_the_value(l, n):
    for u in (1e-300, 1e-25, 1e-12, 0.9 * l / n, 0.5, 1.0):
        with mp.workdps(400), working_precision():
            x = mp.mpf(u)
            exact = l - mp.fsum(
                (l - t) * math.comb(n, t) * x**t * (1 - x) ** (n - t) for t in range(l)
            )
            demand = Demand(Sizes(1, l, n))
            for ball in (demand.at(u)[0], demand.at_each(np.array([0.25, u])).wanted[1]):
                parts = ball.mid(), ball.rad()
                middle, radius = (mp.ldexp(*map(int, part.man_exp())) for part in parts)
                assert abs(middle - exact) <= radius + exact * mp.mpf(10) ** -90
                assert radius <= 1e-17 * exact


def test_the_checker_loads_no_solver():
    script = "import sys, worstcase; assert worstcase.verify(sys.argv[1]); print(*sys.modules)"
    loaded = run_python("-c", script, DATA / "format-1" / "limit.json").stdout.split()
    banned = ("numba", "scipy", "worstcase.model", "worstcase.optimise", "worstcase.compare")
    assert "flint" in loaded and not [name for name in loaded if name.startswith(banned)]


@pytest.mark.parametrize("name", ["finite", "limit", "range", "regret", "regret-limit"])
@pytest.mark.parametrize(("side", "other"), [("lower", "upper"), ("upper", "lower")])
def test_one_side_is_checked_alone_and_a_failure_says_what_it_does_prove(name, side, other):
    whole = stored(name)
    spare = "policy" if (other == "lower") != name.startswith("regret") else "adversary"
    alone = without(whole, other, spare, "solver")
    result = run_json("verify", saved(alone))
    assert (result[side], result[other]) == (whole[side], None)
    assert run_json(f"verify --side {side}", saved(without(whole, spare))) == result
    assert f"--side {side}" in refusal("verify", saved(without(whole, spare)))

    false = saved(alone | {side: whole[side] * (1.01 if side == "lower" else 0.99)})
    printed = float(re.search(r"the witness proves (\S+)", run("verify", false).stdout)[1])
    assert printed == pytest.approx(whole[side], rel=1e-11, abs=0)
    assert w.verify(saved(alone | {side: printed}))


def test_too_few_steps_are_named_as_the_cause_and_only_then():
    reason = w.verify(altered("limit", "adversary", "steps", 3)).upper_failure
    enough = int(re.match(r"adversary.steps is too small: (\d+) steps prove", reason)[1])
    assert w.verify(altered("limit", "adversary", "steps", enough))
    assert "steps" not in w.verify(altered("limit", "upper", 0.83)).upper_failure


def test_a_result_in_memory_is_verified_like_its_file():
    solution = w.solve(2, 2, 6, certify=False, out="r.json")
    assert w.verify(solution) == w.verify("r.json") and w.verify(solution).verified
    assert w.verify(solution, side="upper") == w.verify("r.json", side="upper")
    assert set(w.verify(replace(solution, lower=0.9)).failed) == {"lower"}


@pytest.mark.parametrize("given", [None, 3, [], [1], w.Problem(1, n=2)], ids=repr)
def test_what_is_no_result_is_refused(given):
    with pytest.raises(w.InputError, match="verify takes"):
        w.verify(given)


def test_weights_are_printed_as_they_were_proved():
    titles = [
        w.verify(w.solve(1, n=3, weights=p)).title() for p in ("2/3,1/3", "0.666667,0.333333")
    ]
    assert "weights 0.6666666666666666,0.3333333333333333)" in titles[0]
    assert "weights 0.666667,0.333333)" in titles[1]


@pytest.mark.parametrize("name", ["finite", "limit", "range", "regret", "regret-limit"])
@pytest.mark.parametrize("size", [1e308, sys.float_info.max, 5e-324])
def test_extreme_bounds_get_a_verdict(name, size):
    wide = saved(stored(name) | {"lower": -size, "upper": size})
    assert run("verify", wide).exit_code == run("verify --json", wide).exit_code == int(size < 1)
    reverse = saved(stored(name) | {"lower": size, "upper": -size})
    assert run("verify", reverse).exit_code == run("verify --json", reverse).exit_code == 1


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_pipe_is_read_under_a_memory_cap():
    script = """if True:
        import resource, worstcase
        verify, pages = worstcase.verify, int(open("/proc/self/statm").read().split()[0])
        resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 2**28,) * 2)
        print(verify("/dev/stdin", processes=1).verified)"""
    assert run_python("-c", script, input=json.dumps(stored())).stdout == "True\n"
    assert run_json("verify -", stdin=json.dumps(stored()))["verified"]
