"""`audit`, against closed forms and brute force in fractions."""

import copy
import json
import math
import pickle
import random
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from oracles import brute_prophet, extreme
from pytest import approx
from scipy import optimize, stats
from support import ROOT, refusal, run, run_json

import worstcase as w


def played(accept, atoms):
    """The total that a policy of quantiles collects from a low and a high value, exactly."""
    (low, _), (high, u) = atoms

    def onward(item, picks):
        if item == len(accept) or not picks:
            return 0
        q = Fraction(accept[item][picks - 1])
        gain = high * min(q, u) + low * max(q - u, 0)
        return gain + q * onward(item + 1, picks - 1) + (1 - q) * onward(item + 1, picks)

    return onward(0, len(accept[0]))


def means(accept, atoms, shares, lengths, m=None):
    """Of the policy and of the prophet, per pick. `lengths` is the law of the number of items."""
    k, table = len(accept[0]), dict(atoms)
    gambler = sum(p * played(accept[:n], atoms) for n, p in lengths.items()) / k
    return gambler, sum(p * brute_prophet(table, shares, m or n) for n, p in lengths.items())


@pytest.mark.parametrize("n", [1, 2, 10, 1000, 10**6])
def test_the_quantile_one_over_n(n):
    audited = w.audit(1 / n, 1, n=n, brief=True, certify=True)
    assert audited.lower == approx(-math.expm1(n * math.log1p(-1 / n)) if n > 1 else 1, abs=1e-12)
    assert audited.certified and 0 <= audited.gap < 1e-12


@pytest.mark.parametrize(("k", "l", "n"), [(2, 2, 10), (3, 2, 50), (1, 4, 30), (5, 5, 1000)])
def test_the_quantile_l_over_n_gives_the_static_bound(k, l, n):
    picks = np.minimum(np.arange(n + 1), k)
    finite, limit = w.audit(l / n, k, l, n, brief=True), w.audit(l, k, l, "inf", brief=True)
    assert finite.lower == approx(stats.binom(n, l / n).pmf(range(n + 1)) @ picks / k, abs=1e-12)
    assert limit.lower == approx(stats.poisson(l).sf(range(k)).mean(), abs=1e-12)


VARIANTS = {
    "ordinary": {},
    "weights": {"weights": [0.75, 0.25]},
    "range": {"range": (1, 3)},
    "regret": {"regret": True},
    "regret above 0": {"regret": True, "range": (2, 5)},
    "m": {"m": 3},
    "m and range": {"m": 2, "range": (1, 9)},
    "horizon": {"horizon": {1: 0.25, 3: 0.25, 4: 0.5}},
}


@pytest.mark.parametrize(("name", "seed"), list(product(VARIANTS, range(3))))
def test_random_policies_agree_with_brute_force_and_their_adversaries_attain_it(name, seed):
    parts, draw = VARIANTS[name], random.Random(f"{name}{seed}")
    k, l = draw.randint(1, 2), 2 if "weights" in parts else draw.randint(1, 2)
    choices = [0, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1][seed // 2 :]
    accept = [[draw.choice(choices) for _ in range(k)] for _ in range(4)]
    shares = list(map(Fraction, parts.get("weights", [Fraction(1, l)] * l)))
    lengths = {n: Fraction(p) for n, p in parts.get("horizon", {4: 1}).items()}
    low, high = parts.get("range", (0, 1))

    def on_layer(u):
        u = max(u, Fraction(1, 2**80))
        atoms = [(low, 1 - u), (high, u)]
        gambler, prophet = means(accept, atoms, shares, lengths, parts.get("m"))
        return prophet - gambler if "regret" in parts else gambler / prophet

    exact = extreme(on_layer, accept, max if "regret" in parts else min)
    audited = w.audit(
        accept, l=l, **parts, brief=True, certify=True, out="r.json", adversary="a.csv"
    )
    assert audited.lower <= exact <= audited.upper <= audited.lower + 1e-12
    assert w.verify("r.json") and w.verify(audited)
    values, chances = np.loadtxt("a.csv", delimiter=",", skiprows=1, ndmin=2).T
    assert set(values) <= {low, high} and values[-1] == high
    assert float(on_layer(Fraction(chances[-1]))) == approx(float(exact), abs=1e-9)
    exported = w.export("r.json")
    assert (exported.regret if "regret" in parts else exported.ratio) == approx(exact, abs=1e-9)
    assert 0 <= exported.cost < 1e-9


@pytest.mark.parametrize(
    "parts", [{}, {"range": (1, 4)}, {"regret": True}, {"m": "2n"}, {"weights": "0.7,0.3"}], ids=str
)
@pytest.mark.parametrize("scale", [0.2, 1, 4])
def test_the_limit_is_approached_at_a_large_n(parts, scale):
    policy = w.RatePolicy([0, 0.5, 1], scale * np.array([[1, 2], [3, 5]]))
    audited = w.audit(policy, **parts, brief=True, certify=True, out="r.json")
    assert audited.certified and audited.gap < 1e-12 and w.verify("r.json")
    exported = w.export("r.json", n=10**5)
    assert abs(exported.cost) < 1e-3


def test_an_optimiser_finds_the_best_two_thresholds():
    # Perez-Salazar, Singh and Toriello, arXiv:2210.05634.
    def shortfall(x):
        policy = w.RatePolicy([0, x[0], 1], [[x[1]], [x[2]]])
        return -w.audit(policy, brief=True).lower

    best, bounds = [0.6, 0.5, 2], [(0.1, 0.9), (0, 9), (0, 9)]
    for _ in range(4):
        best = optimize.minimize(shortfall, best, method="Nelder-Mead", bounds=bounds, tol=1e-7).x
    assert -shortfall(best) == approx(0.70804, abs=1e-5)


def test_every_form_of_one_policy_gives_one_answer():
    table = np.repeat([[0.1], [0.1], [0.1], [0.5], [0.5]], 2, axis=1)
    Path("p.csv").write_text("item,quantile\n1,0.1\n4,0.5\n")
    expected = w.audit(table, brief=True, out="r.json")
    forms = [
        w.Policy(table),
        table[:, 0].tolist(),
        lambda item, picks_left: 0.1 if item < 4 else 0.5,
        {"item": [1, 4], "quantile": [0.1, 0.5]},
        [{"item": 4, "quantile": 0.5}, {"item": 1, "quantile": 0.1}],
        Path("p.csv"),
        "r.json",
        expected,
    ]
    for form in forms:
        assert w.audit(form, 2, n=5, brief=True).lower == expected.lower
    assert w.audit(expected.problem, table, brief=True).lower == expected.lower


def test_a_function_is_asked_only_about_states_that_can_occur():
    asked = set()
    w.audit(lambda *state: asked.add(state) or 0.5, 2, n=3, brief=True)
    assert asked == {(1, 2), (2, 2), (2, 1), (3, 2), (3, 1)}


def test_a_function_of_time_keeps_its_jumps_and_is_sampled_finely():
    steps = w.audit(lambda time, left: left if time < 0.6033 else 4, 2, n="inf", brief=True)
    assert steps.policy.times.tolist() == approx([0, 0.6033, 1], abs=1e-15)
    assert steps.policy.rates.tolist() == [[1, 2], [4, 4]]
    # With the rate 2t a pick is still there at time t with probability exp(−t²).
    smooth = w.audit(lambda time, _: 2 * time, 1, n="inf", brief=True)
    assert smooth.policy.visits().sum() == approx(math.sqrt(math.pi) / 2 * math.erf(1), abs=1e-6)
    assert "2,001 time slots" in str(smooth)


@pytest.mark.parametrize(
    ("quantiles", "words", "layer"),
    [
        ([0.5] * 10, "stops too early for a rare large value", 0),
        ([0.02] * 10, "ends with picks unused", 1),
        ([0] * 9 + [1], "passes over a rare large value", 0),
        ([1], "as many high values as any policy", 0),
    ],
)
def test_it_says_what_goes_wrong(quantiles, words, layer):
    audited = w.audit(quantiles, brief=True)
    assert words in audited.diagnosis in str(audited) and audited.layer == layer


def test_the_account_of_picks_and_high_values():
    account = w.audit([0.25, 0.25], brief=True).as_json()
    names = "high_taken high_passed_over high_too_late picks_on_high picks_on_low picks_unused"
    assert [account[name] for name in names.split()] == [7 / 32, 21 / 32, 1 / 8, 7 / 16, 0, 9 / 16]


def test_a_policy_that_takes_nothing_does_not_even_get_low():
    assert w.audit(0, 1, n=3, range=(1, 2)).upper < 1e-12
    assert "collect nothing" in w.audit(0.3, 1, n=10, range=(1, 2), brief=True).diagnosis
    assert w.audit(0, 1, n=3, range=(1, 2), regret=True).lower == approx(2)
    assert w.audit(0, 1, n="inf", range=(1, 2), brief=True).lower == approx(0.5)


def test_the_command_on_the_example():
    line = f"audit {ROOT / 'examples' / 'policy.csv'} -k 2 -n 100"
    result = run_json(line, "--out", "r.json", "--adversary", "a.csv", "--plot", "p.svg")
    assert result["certified"] and result["upper"] - result["lower"] < 1e-9
    assert result["loss"] == approx(0.83985955 - result["lower"], abs=1e-8)
    assert run_json("verify r.json")["verified"] and "your policy" in Path("p.svg").read_text()
    assert "not proved here" in run(line).stdout and not result["best"]["certified"]
    yours = run_json("evaluate a.csv -k 2 -n 100 --brief --policy r.json")["yours"]
    assert yours == approx(result["lower"], abs=1e-9)
    edited = json.loads(Path("r.json").read_text()) | {"lower": result["upper"]}
    Path("r.json").write_text(json.dumps(edited, sort_keys=True))
    assert run("verify r.json").exit_code == 1
    assert run_json("audit r.json --brief")["lower"] == result["lower"]


@pytest.mark.parametrize("flags", ["-n 12", "-n 12 --regret", "-n inf --range 1,3 --gap 1e-3"])
def test_a_result_file_brings_its_problem_and_its_guarantee(flags):
    solved = run_json(f"solve -k 2 {flags} --out r.json")
    audited = run_json("audit r.json")
    side = "upper" if "regret" in flags else "lower"
    assert audited["problem"] == solved["problem"] and audited["loss"] <= solved["gap"]
    assert audited["guarantee"] == approx(solved[side], abs=1e-12)


def test_a_flag_replaces_that_part_of_a_results_problem():
    solution = w.solve(2, 1, 12, out="r.json")
    on_a_range = w.audit("r.json", range=(1, 2), brief=True)
    assert on_a_range.problem == w.Problem(2, 1, 12, range=(1, 2))
    assert on_a_range.lower > solution.upper
    assert "does not fit" in refusal("audit r.json -n 13")


def test_slow_proofs_run_only_on_request():
    policy = np.linspace(1e-5, 1e-4, 20_001)
    assert "not proved" in str(w.audit(policy)) and not w.audit(policy[:9], brief=True).certified
    assert w.audit(policy, brief=True, certify=True).certified
    assert w.audit(1e-5, 1, n=20_001).certified and not w.audit([1], certify=False).certified


@pytest.mark.parametrize(
    ("policy", "sizes", "cause"),
    [
        ([[0.5], [1.5]], {}, "row 2 of the policy: quantile must be between 0 and 1"),
        ([[0.5], [math.nan]], {}, "row 2"),
        ([[0.5, 1], [1]], {}, "k numbers in every row"),
        (None, {"k": 1, "n": 2}, "a policy is"),
        (np.ones((3, 2)), {"k": 2, "n": 4}, "k=2, n=3 does not fit"),
        ([1, 2], {"n": "inf"}, "RatePolicy"),
        (lambda item, left: item / 2, {"k": 1, "n": 3}, "item 3 with 1 pick left it gives 1.5"),
        (lambda item, left: None, {"k": 1, "n": 3}, "gives None"),
        (lambda item: 1, {"k": 1, "n": 3}, "two arguments"),
        (lambda item, left: 1, {"n": 3}, "k is missing"),
        (lambda item, left: 1, {"k": 1}, "n is missing"),
        (1, {"k": 1, "n": "inf", "adversary": "a.csv"}, "export r.json -n"),
        (1, {"k": 1, "n": 2, "adversary": "a.json", "out": "a.json"}, "itself"),
        (1, {"k": 1, "n": 2, "scale": "prophet"}, "--adversary"),
    ],
)
def test_bad_requests_name_their_cause_and_write_nothing(policy, sizes, cause):
    with pytest.raises(w.InputError, match=cause):
        w.audit(policy, **sizes)
    assert not list(Path().iterdir())


def test_the_old_dead_ends_point_to_audit():
    for attempt in (lambda: w.Policy(lambda item, left: 1), lambda: w.export(w.Policy([[1]]))):
        with pytest.raises(w.InputError, match=r"audit\("):
            attempt()


def test_an_audit_pickles_copies_and_saves():
    audited = w.audit([0.3, 1])
    for twin in (pickle.loads(pickle.dumps(audited)), copy.deepcopy(audited)):
        assert twin.as_json() == audited.as_json() and repr(twin) == repr(audited)
    assert audited.certified and not replace(audited, lower=0.99).certified
    w.save(audited, "r.json")
    assert w.verify("r.json").upper == audited.upper


def test_the_plot_shows_both_policies_with_the_worst_layer_marked():
    from worstcase.study.plot.layers import layers_figure

    audited = w.audit(0.05, 1, n=10)
    own, best, mark, _ = layers_figure(audited).axes[0].lines
    counts, ratios = own.get_data()
    expected = (1 - 0.95**10) * np.minimum(counts / 0.5, 1) / (1 - (1 - counts / 10) ** 10)
    assert ratios == approx(expected, rel=1e-9) and mark.get_ydata() == approx(audited.lower)
    assert min(best.get_ydata()) == approx(audited.best.lower, abs=1e-8)
