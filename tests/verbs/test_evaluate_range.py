"""The guarantee for a range of values, and results that compose with the rest of the library."""

import copy
import csv
import pickle
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import ROOT, refusal, run, run_json

import worstcase as w

PRICES = "price\n10\n25\n40\n100\n"
# Computed independently, and right to 1e-11.
WITHIN_TENFOLD = 0.89761486076  # k = l = 2, n = 10


def test_the_datas_own_range():
    result = run_json("evaluate - -k 2 -n 10", stdin=PRICES)
    case = result["range_case"]
    assert case["range"] == [10, 100]
    assert case["lower"] - 1e-11 <= WITHIN_TENFOLD <= case["upper"] + 1e-11 < case["lower"] + 2e-9
    assert result["ratio"] >= result["policies"]["range"]["ratio"] >= case["lower"]
    assert "[10, 100], the data's own range" in run("evaluate - -k 2 -n 10", stdin=PRICES).stdout


def test_a_guarantee_stands_beside_its_policy_and_says_that_prices_lack_it():
    shutil.copy(ROOT / "examples" / "prices.csv", ".")
    line = "evaluate prices.csv --column price -k 2 -n 20"
    result = run_json(line, "--thresholds", "t.csv")
    with Path("t.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["policy"] == "range"]
    posted, quantiles = np.zeros((2, 20, 2))
    for row in rows:
        state = int(row["item"]) - 1, int(row["picks_left"]) - 1
        price, quantiles[state] = float(row["threshold"]), float(row["quantile"])
        posted[state] = 0.82 * (price < 101) + 0.18 * (price < 146)
    problem, other = w.Problem(2, n=20), w.Distribution.from_atoms([101, 146], [0.82, 0.18])
    fixed, recomputed = (
        w.policy_value(problem, w.Policy(table), other) / w.prophet_value(problem, other)
        for table in (posted, quantiles)
    )
    guarantees = {name: policy["guarantee"] for name, policy in result["policies"].items()}
    assert fixed == approx(0.761, abs=5e-4)
    assert recomputed >= guarantees["range"]["lower"] > 0.954
    assert [name for name in guarantees if guarantees[name]] == ["worst-case", "range"]
    assert "recomputed from the true distribution" in result["range_case"]["holds_for"]
    printed = run(line).stdout
    assert re.search(r"best policy for the range .*\n +guarantee in the range +\[0\.9546", printed)
    assert re.search(r"recomputed from the true distribution;\n +fixed prices.* have none", printed)


def test_json_leaves_out_the_thresholds_of_more_than_100000_states():
    small, large = (w.evaluate([1, 2], 2, n=n, brief=True).as_json() for n in (50_000, 50_001))
    assert len(small["thresholds"]) == 50_000 and large["thresholds"] is None


def test_a_stated_range():
    stated = w.evaluate([12, 20], 2, 2, 10, range=(5, 50))
    whole = w.evaluate([12, 20], w.Problem(2, n=10, range=(5, 50)))
    assert stated.range_case.lower == approx(WITHIN_TENFOLD, abs=1e-9)
    assert stated.as_json() == whole.as_json() == w.evaluate(whole.problem, [12, 20]).as_json()
    assert stated.worst_case.problem.is_ordinary
    assert w.evaluate(stats.uniform(1, 9), 2, 2, 10).range == (1, 10)


@pytest.mark.parametrize("command", ["evaluate", "simulate"])
@pytest.mark.parametrize(
    ("ends", "cause"),
    [
        ("11,200", "go down to 10, outside --range [11, 200]"),
        ("1,99", "reach 100"),
        ("0,99", "reach 100"),
        ("100,10", "LOW below HIGH"),
        ("-1,200", "never negative"),
    ],
)
def test_a_bad_range_exits_2_with_the_cause(command, ends, cause):
    Path("p.csv").write_text(PRICES)
    assert cause in refusal(f"{command} p.csv -k 1 -n 3 --range={ends}")


def test_a_range_from_zero_gives_the_ordinary_ratio_and_says_so():
    line = "evaluate - -k 2 -n 10 --range 0,100"
    result = run_json(line, stdin=PRICES)
    assert result["range_case"] == result["worst_case"] | {"range": [0, 100]}
    assert "the ordinary ratio" in run(line, stdin=PRICES).stdout


def test_where_no_range_helps():
    assert w.evaluate([0, 1], n=3).range_case is None
    assert w.evaluate(stats.geom(0.5), n=3).range_case is None
    assert "no upper limit" in refusal("evaluate -k 1 -n 3 --dist geom(0.5) --range 1,1e9")
    assert "positive least" in refusal("simulate -k 1 -n 3 --dist poisson(2) --policy range")
    with pytest.raises(w.InputError, match="regret"):
        w.evaluate([0, 1], w.Problem(1, n=3, regret=True))


@pytest.mark.parametrize(("k", "l", "n"), [(2, 2, 2), (1, 3, 30), (3, 2, 7000)])
@pytest.mark.parametrize(
    "values", [[7], [1, 1 + 1e-15], [1e-200, 1e-199], [1e-300, 1, 1e240]], ids=str
)
def test_extreme_ranges(values, k, l, n):
    evaluation = w.evaluate(values, k, l, n)
    case = evaluation.range_case
    assert case.converged and evaluation.worst_case.lower - 1e-6 <= case.lower <= 1
    assert evaluation.values["range"] / evaluation.prophet >= case.lower * (1 - 1e-12)


def test_the_policy_for_the_range_is_written_and_simulated():
    Path("p.csv").write_text(PRICES)
    exact = run_json("evaluate p.csv -k 2 -n 10 --thresholds t.csv")["policies"]["range"]["ratio"]
    with Path("t.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["policy"] == "range"]
    accept = w.solve(2, 2, 10, range=(10, 100), certify=False).policy.accept
    assert len(rows) == 19
    for row in rows:
        assert float(row["quantile"]) == accept[int(row["item"]) - 1, int(row["picks_left"]) - 1]
    simulated = run_json("simulate p.csv -k 2 -n 10 --policy range --confidence 0.999")
    assert simulated["interval"][0] < exact == simulated["exact_ratio"] < simulated["interval"][1]


@pytest.mark.parametrize("policy", ["optimal", "range"])
def test_a_plain_simulation_of_a_bounded_adversary_covers_its_ratio(policy):
    w.export(w.solve(2, 2, 10, range=(1, 10)), "adversary.csv")
    result = run_json(f"simulate adversary.csv -k 2 -n 10 --confidence 0.999 --policy {policy}")
    low, high = result["interval"]
    assert result["exact_share"] == 0 and low < WITHIN_TENFOLD < high < low + 0.01


def test_a_policy_of_ones_own():
    solution = w.solve(2, 2, 10)
    named = w.simulate([1, 5, 9], solution.problem, policy="worst-case", trials=1000)
    for policy in (solution.policy, solution):
        assert w.simulate([1, 5, 9], 2, 2, 10, policy=policy, trials=1000).value == named.value
    assert w.simulate([0, 1], n=2, policy=w.Policy([[0.5], [1]])).exact_ratio == approx(1)
    with pytest.raises(w.InputError, match="does not fit"):
        w.simulate([1, 5, 9], 2, 2, 11, policy=solution.policy)


def test_seeds():
    def simulated(seed):
        return w.simulate([1, 5, 9], n=4, trials=1000, seed=seed)

    fresh = simulated(None)
    assert fresh == simulated(fresh.seed) and fresh.seed != simulated(None).seed
    drawn = simulated(np.random.default_rng(5))
    assert drawn.value == simulated(np.int64(5)).value and drawn.seed is None
    with pytest.raises(w.InputError, match="seed"):
        simulated(1.5)


@pytest.mark.parametrize("data", [[1, 5, 9], stats.uniform(1, 2)], ids=["samples", "scipy"])
def test_results_pickle_and_copy(data):
    evaluation = w.evaluate(data, 2, 2, 5)
    for result in (evaluation, w.simulate([1, 5, 9], n=4, trials=100)):
        for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            assert twin.as_json() == result.as_json() and repr(twin) == repr(result)
    twin = copy.deepcopy(evaluation)
    assert twin.plays["static"].value(twin.distribution) == evaluation.values["static"]
    assert not twin.thresholds.flags.writeable
    with pytest.raises(TypeError):
        twin.values["optimal"] = 0


def test_an_evaluation_can_be_built_with_plays():
    made = w.evaluate([0, 5, 9], 2, 2, 5)
    names = "problem", "source", "gambler", "prophet", "values"
    parts = {name: getattr(made, name) for name in names}
    assert w.Evaluation(**parts, plays=made.plays, error=0.0).as_json() == made.as_json()
    fewer = replace(made, plays={"optimal": made.plays["optimal"]})
    assert list(fewer.policies) == ["optimal"]


def test_a_threshold_is_put_in_words():
    plain = repr(w.evaluate([8, 8, 12.5, 17.25, 31], 2, 2, 20))
    assert "accept more than 17.25\n" in plain or "accept 31 or more\n" in plain
    tied = repr(w.evaluate([1, 2], 1, 1, 2))
    assert "accept more than 1, and 1 itself with probability" in tied
    assert "accept this much or more" in tied


def test_the_example_file():
    result = run_json("evaluate --column price -k 1 -n 1", ROOT / "examples" / "prices.csv")
    with (ROOT / "examples" / "prices.csv").open() as table:
        prices = [float(row[2]) for row in list(csv.reader(table))[2:] if row[2] != "NA"]
    assert result["gambler"] == approx(np.mean(prices)) and result["skipped"] == 2


def test_a_misspelt_keyword_lists_the_right_ones():
    with pytest.raises(TypeError, match=r"'colum'.*column"):
        w.evaluate([1], n=1, colum=1)
