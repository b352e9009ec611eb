"""The policy file: what it means, what is refused, and rules in prices."""

import math
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats
from support import refusal, run, run_json

import worstcase as w


def written(text):
    Path("p.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return "p.csv"


ROWS = "item,picks_left,quantile\n1,2,0.25\n3,2,1\n2,1,0.125\n4,1,0.5\n"


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        ROWS.replace(",", ";").replace(".", ",").encode("utf-16"),
        "My rule\n\nQuantile\tPicks left\tItem\twhy\n"
        "50%\t1\t4\tlate\n1/8\t1\t1\t\n1\t2\t3\t\n.25\t2\t1\t\n",
    ],
    ids=["plain", "excel", "typed"],
)
def test_a_row_holds_until_the_next_for_the_same_picks(text):
    accept = w.audit(written(text), 2, n=4, brief=True).policy.accept
    assert accept[:, 1].tolist() == [0.25, 0.25, 1, 1]
    assert accept[1:, 0].tolist() == [0.125, 0.125, 0.5]


def test_a_missing_column_means_every_item_or_every_number_of_picks():
    by_picks = w.audit(written("picks_left,quantile\n1,0.1\n2,0.2\n"), 2, n=3, brief=True)
    assert by_picks.policy.accept.tolist() == [[0.1, 0.2]] * 3
    assert (w.audit(written("quantile\n0.3\n"), 2, n=3, brief=True).policy.accept == 0.3).all()


def test_times_and_rates():
    text = "time,picks_left,rate\n0,2,2\n0,1,1\n0.5,1,3\n0.75,2,8\n"
    policy = w.audit(written(text), 2, n="inf", brief=True).policy
    assert policy.times.tolist() == [0, 0.5, 0.75, 1]
    assert policy.rates.tolist() == [[1, 2], [3, 2], [3, 8]]


@pytest.mark.parametrize(
    ("text", "n", "cause"),
    [
        ("item,quantile\n1,0.5\n3,1.5\n", 4, "row 3: quantile must be between 0 and 1"),
        ("item,quantile\n1,-0.5\n", 4, "row 2: quantile"),
        (
            "item,quantile\n1,0.5\n2,\n3,1\n",
            4,
            "row 3: quantile must be between 0 and 1, but it is empty",
        ),
        ("item,quantile\n1,0.5\n2,all\n", 4, "row 3: quantile"),
        ("item,quantile\n0,0.5\n", 4, "row 2: item must be a whole number from 1 to n = 4"),
        ("item,quantile\n1,0.5\n5,1\n", 4, "row 3: item"),
        ("item,quantile\n1,0.5\n2.5,1\n", 4, "row 3: item"),
        (
            "item,quantile\n2,0.5\n",
            4,
            "row 2: it is the first row, and starts at item 2, so no row covers item 1",
        ),
        (ROWS.replace("2,1,0.125\n", ""), 4, "row 4: it is the first row with 1 pick left"),
        ("item,picks_left,quantile\n1,2,0.5\n", 4, "no row covers item 2 with 1 pick left"),
        (ROWS + "3,2,0.5\n", 4, "row 6: row 3 is for item 3 with 2 picks left too"),
        (ROWS + "1,3,0.5\n", 4, "row 6: picks_left must be a whole number from 1 to k = 2"),
        (ROWS + "4,2,0.5,7\n", 4, "row 6 has 4 cells"),
        (ROWS.replace("picks_left", "remaining"), 4, "rename it picks_left"),
        ("step,quantile\n3,0.5\n", 4, "rename it item"),
        ("item,quantlie\n1,0.5\n", 4, "rename it quantile"),
        ("item,odds\n1,0.5\n", 4, "no column named quantile"),
        ("0.1,0.2\n0.3,0.4\n", 4, "a header such as item,picks_left,quantile"),
        ("item,quantile\n", 4, "no rows"),
        ("time,rate\n0,1\n", 4, "is for n = inf"),
        (ROWS, "inf", "is for a finite n"),
        ("time,rate\n0.1,1\n", "inf", "no row covers time 0"),
        ("time,rate\n0,1\n1,2\n", "inf", "row 3: time"),
        ("time,rate\n0,1\n0.5,-2\n", "inf", "row 3: rate"),
        ("time,rate\n0,1\n0.5,inf\n", "inf", "row 3: its rate"),
        ("item,threshold\n1,150\n", 4, "evaluate --policy"),
        ("time,threshold\n0,150\n", "inf", "rule in prices"),
    ],
)
def test_faults_are_named_with_their_row(text, n, cause):
    assert cause in refusal(f"audit {written(text)} -k 2 -n {n}")


def test_one_policy_of_a_thresholds_file():
    Path("d.csv").write_text("price\n10\n25\n40\n100\n")
    Path("other.csv").write_text("price\n11\n39\n")
    policies = run_json("evaluate d.csv -k 2 -n 6 --thresholds t.csv")["policies"]
    assert "'worst-case', 'range'" in refusal("audit t.csv -k 2 -n 6")
    for choice in ("--policy-name range", "--where policy=range"):
        audited = run_json(f"audit t.csv -k 2 -n 6 --range 10,100 --brief {choice}")
        assert audited["lower"] == approx(policies["range"]["guarantee"]["lower"], abs=1e-12)
    assert "at random" in run("audit t.csv -k 2 -n 6 --brief --policy-name quantile").stdout

    line = "-k 2 -n 6 --brief --policy t.csv --policy-name range"
    assert run_json(f"evaluate d.csv {line}")["yours"] == approx(policies["range"]["ratio"])
    assert "--policy-column" in refusal(f"evaluate other.csv {line}")
    afresh, posted = (
        run_json(f"evaluate other.csv {line} --policy-column {column}")["yours"]
        for column in ("quantile", "threshold")
    )
    assert posted < policies["range"]["guarantee"]["lower"] <= afresh


def posted_value(atoms, prices, k):
    """By playing every sequence of draws, in fractions."""

    def play(items, picks):
        if not (items and picks):
            return 0
        price, tie = prices[-len(items)]
        odds = Fraction(tie) if items[0] == price else items[0] > price
        return odds * (items[0] + play(items[1:], picks - 1)) + (1 - odds) * play(items[1:], picks)

    draws = product(atoms, repeat=len(prices))
    return sum(math.prod(atoms[v] for v in draw) * play(draw, k) for draw in draws) / k


@pytest.mark.parametrize("rare", [Fraction(1, 8), Fraction(1, 10**30)], ids=["common", "rare"])
@pytest.mark.parametrize("first", [(7, 1), (5, 0.25), (5, 0), (math.inf, 1), (-1, 0)], ids=str)
def test_a_rule_in_prices_is_exact_beside_rare_atoms(rare, first):
    atoms = {0: Fraction(1, 2) - rare, 2: Fraction(1, 4), 5: Fraction(1, 4), 3 / rare: rare}
    prices = [first, (5, 1), (1.5, 1), (0, 0.5)]
    rows = [f"{item},{price},{tie}" for item, (price, tie) in enumerate(prices, 1)]
    policy = written("\n".join(["item,threshold,tie_break", *rows]))
    law = w.Distribution.from_atoms(list(map(float, atoms)), list(map(float, atoms.values())))
    evaluation = w.evaluate(law, 2, n=4, policy=policy, brief=True)
    assert evaluation.values["yours"] == approx(posted_value(atoms, prices, 2), rel=1e-14, abs=0)
    simulation = w.simulate(law, 2, n=4, policy=policy, trials=20_000, confidence=0.9999)
    low, high = simulation.interval
    assert low < evaluation.yours == simulation.exact_ratio < high < low + 0.1


def test_every_finite_price_catches_a_tail():
    law = w.Distribution([0], [0], tail=1)
    assert w.evaluate(law, n=5, policy={"threshold": [1e9]}, brief=True).yours == 1
    assert w.evaluate(law, n=5, policy={"threshold": [math.inf]}, brief=True).yours == 0
    assert w.simulate(law, n=5, trials=100).exact_ratio == 1


def test_prices_on_scipy_laws():
    rule = {"item": [1, 2, 3], "threshold": [1.2345, 0.4321, 0]}
    exponential = w.evaluate(stats.expon(), n=3, policy=rule, brief=True)
    worth = 1.0
    for price in (0.4321, 1.2345):
        worth += math.exp(-price) * (price + 1 - worth)
    assert exponential.values["yours"] == approx(worth, rel=1e-9)
    beyond = w.evaluate(stats.uniform(), n=2, policy={"threshold": [1]}, brief=True)
    assert beyond.yours == 0
    with pytest.raises(w.InputError, match="tail"):
        w.evaluate(stats.zipf(2.5), n=2, policy={"threshold": [1e9]}, brief=True)


def test_your_policy_is_printed_and_its_file_is_never_overwritten():
    line = f"evaluate --dist poisson(3) -k 2 -n 4 --brief --policy {written(ROWS)}"
    printed = run(line).stdout
    assert "your policy" in printed and "4 rows of quantiles" in printed
    assert "itself" in refusal(f"{line} --thresholds p.csv")
    assert "itself" in refusal("audit p.csv -k 2 -n 4 --adversary p.csv")
    assert Path("p.csv").read_text() == ROWS


@pytest.mark.parametrize("head", ["item,quantile (%)", "item,quantile %", "item,quantile\n,%"])
def test_a_percent_sign_above_the_cells_is_not_dropped(head):
    Path("p.csv").write_text(f"{head}\n1,0.5\n61,1\n")
    assert "percent" in refusal("audit p.csv -k 2 -n 100")


def test_a_short_first_step_of_a_function_is_found():
    sampled = w.audit(lambda time, _: 1e4 if time < 1e-4 else 1, k=1, n="inf", brief=True)
    exact = w.audit(w.RatePolicy([0, 1e-4, 1], [[1e4], [1]]), brief=True)
    assert sampled.lower == pytest.approx(exact.lower, abs=1e-12) and exact.lower < 0.24
    assert "may be missed" in sampled.reading
