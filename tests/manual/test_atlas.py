"""The atlas agrees with its own summary, and with fresh solves."""

import csv
import re
from decimal import Decimal
from itertools import product

import pytest
from scipy import stats
from support import ROOT

import worstcase as w
from worstcase.study.infimum.plan import least_up_to, plan_for


def test_the_atlas_agrees_with_its_summary_and_with_a_fresh_solve():
    with (ROOT / "docs" / "atlas.csv").open() as summary:
        rows = {(r["k"], r["l"], r["n"]): r for r in csv.DictReader(summary)}
    assert all(row["proved"] == "true" for row in rows.values())
    page = (ROOT / "docs" / "atlas.md").read_text("utf-8")
    for n in ("10", "100", "1000", "inf"):
        table = page.split(f"### n = {n}\n")[1].split("###")[0]
        printed = re.findall(r"^\| (\d+) \| (\d+) \| ([\d.]+) \| ([\d.]+) \|", table, re.M)
        assert len(printed) == 30
        for k, l, lower, upper in printed:
            row = rows[k, l, n]
            assert (
                Decimal(lower)
                <= Decimal(float(row["lower"]))
                <= Decimal(float(row["upper"]))
                <= Decimal(upper)
            )
    for row in list(rows.values())[::300]:
        fresh = w.solve(row["k"], row["l"], row["n"], certify=False)
        assert fresh.lower <= float(row["upper"]) and float(row["lower"]) <= fresh.upper


def atlas_rows(heading):
    """The cells of the table under that heading."""
    section = (ROOT / "docs" / "atlas.md").read_text("utf-8").split(f"## {heading}\n")[1]
    table = re.search(r"^\| --- .*\n((?:\|.*\n)+)", section, re.M)[1]
    return [line.strip("| ").split(" | ") for line in table.splitlines()]


def ends(cell):
    return tuple(map(float, cell.strip("[]").split(",")))


def test_the_conjecture_is_settled_for_all_but_six_pairs():
    settled, unsettled = (
        {(int(k), int(l)) for k, l, *_ in atlas_rows(f"Pairs where it is {state}")}
        for state in ("proved", "open")
    )
    assert unsettled == {(2, 5), (3, 1), (4, 1), (4, 2), (5, 1), (5, 2)}
    tried = {*product(range(1, 6), repeat=2), *((k, k) for k in range(6, 21))}
    assert settled == tried - unsettled


def test_the_settled_pairs_show_the_limit_and_an_n_that_the_theorem_allows():
    for k, l, lower, upper, start, _ in atlas_rows("Pairs where it is proved")[:24:2]:
        limit = w.solve(k, l, "inf", gap=1e-7, certify=False)
        assert float(lower) <= limit.upper and limit.lower <= float(upper) < float(lower) + 4e-7
        least = least_up_to(w.Family(int(k), int(l)), limit.lower)
        assert start == (f"{least + 1:,}" if least else "none")


def test_the_open_pairs_show_what_the_theorem_gives_past_1000():
    for k, l, lower, upper, width, _ in atlas_rows("Pairs where it is open"):
        limit = w.solve(k, l, "inf", gap=1e-7, certify=False)
        plan = plan_for(w.Family(int(k), int(l)), limit.lower, limit.upper, 1000)
        assert (float(lower), float(upper)) == pytest.approx((plan.beyond, limit.upper), abs=3e-7)
        assert float(width) == pytest.approx(limit.upper - plan.beyond, rel=0.06)


def test_the_least_multiple_of_items_is_the_published_one_for_one_pick():
    """From Brustle, Correa, Dütting and Verdugo, rounded to five places."""
    _, *cells = atlas_rows("More items for the gambler")[0]
    for cell, published in zip(cells, (1.43647, 1.97618, 2.30051), strict=True):
        assert published in ends(cell)


@pytest.mark.parametrize(("k", "column"), [(1, 2), (2, 1), (3, 0), (4, 2), (5, 1)])
def test_a_fresh_solve_crosses_the_goal_inside_the_printed_multiples(k, column):
    too_few, enough = ends(atlas_rows("More items for the gambler")[k - 1][column + 1])
    assert enough - too_few == pytest.approx(1e-5)
    short, long = (
        w.solve(k, k, "inf", m=f"{1 / multiple}n", gap=3e-8, certify=False)
        for multiple in (too_few, enough)
    )
    assert short.lower < 1 / (1 + 0.1 ** (column + 1)) < long.upper


def test_the_random_horizons_agree_with_a_fresh_solve_and_a_closed_form():
    rows = atlas_rows("A random number of items")
    laws = [
        ({20: 1}, 20),
        (stats.poisson(19, loc=1), 70),
        (dict.fromkeys(range(1, 40), 1 / 39), 39),
        (stats.geom(0.05), 600),
        ({2: 0.9, 182: 0.1}, 182),
    ]
    for (_, *cells), (law, n) in zip(rows, laws, strict=True):
        for k in (1, 3):
            fresh = w.solve(k, k, n, horizon=law, gap=1e-7, certify=False)
            lower, upper = ends(cells[k - 1])
            assert lower <= fresh.upper and fresh.lower <= upper < lower + 2.1e-6
            assert fresh.problem.gambler_items == pytest.approx(20, abs=1e-9)
    # With no memory, one threshold is best. It secures 1/(2 − p), where p = P(N = 1).
    lower, upper = ends(rows[3][1])
    assert lower <= 1 / (2 - 0.05) <= upper


def test_the_atlas_s_ranges_and_regrets_agree_with_a_fresh_solve():
    printed = [
        (cell, w.solve(k, l, 10, range=(1, high)))
        for k, l, n, *cells in atlas_rows("Values in a range")
        for cell, high in zip(cells, (2, 10, 1000), strict=True)
        if n == "10"
    ]
    printed += [(cell, w.solve(k, l, 10, regret=True)) for k, l, cell, *_ in atlas_rows("Regret")]
    assert len(printed) == 20
    for cell, fresh in printed:
        lower, upper = ends(cell)
        assert lower <= fresh.upper and fresh.lower <= upper
