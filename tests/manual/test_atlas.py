"""The atlas agrees with its own summary, and with fresh solves."""

import csv
import math
import re
from decimal import Decimal
from itertools import product
from pathlib import Path

import pytest
from scipy import stats
from support import ROOT, run_python

import worstcase as w
from worstcase.study.infimum.plan import best_test, least_up_to


def test_the_atlas_agrees_with_its_summary_and_with_a_fresh_solve():
    with (ROOT / "atlas" / "atlas.csv").open() as summary:
        rows = {(r["k"], r["l"], r["n"]): r for r in csv.DictReader(summary)}
    assert all(row["proved"] == "true" for row in rows.values())
    for (k, l, n), row in rows.items():
        assert row["verdict"] != "tight" or k == "1" or float(n) <= max(int(k), int(l))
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


def test_the_page_is_what_the_stored_tables_give():
    script = (
        "import sys; sys.path.insert(0, sys.argv[1]); import make_atlas; "
        "open('page.md', 'w', encoding='utf-8').write(make_atlas.page_text())"
    )
    run_python("-c", script, ROOT / "atlas")
    assert Path("page.md").read_text("utf-8") == (ROOT / "docs" / "atlas.md").read_text("utf-8")


def test_the_conjecture_is_settled_for_every_pair_up_to_ten():
    starts, constants = (
        atlas_rows("Where the theorem takes over"),
        atlas_rows("The paper's constant"),
    )
    with (ROOT / "atlas" / "infima.csv").open() as table:
        rows = {(int(row["k"]), int(row["l"])): row for row in csv.DictReader(table)}
    for k, l in product(range(1, 11), repeat=2):
        family, upper = w.Family(k, l), float(rows[k, l]["upper"])
        up_to = least_up_to(family, upper)
        least = f"{family.start(up_to).n} ({best_test(family, up_to)[0]})"
        assert starts[k - 1][l] == (least if k > 1 else "none")
        assert 0 < upper - float(constants[k - 1][l]) < 2e-6
    for k, l in [(1, 3), (2, 2), (2, 7), (3, 1), (6, 5), (9, 10)]:
        fresh = w.solve(k, l, "inf", certify=False)
        assert float(rows[k, l]["lower"]) <= fresh.upper and fresh.lower <= float(
            rows[k, l]["upper"]
        )


def test_the_pairs_with_equal_picks_show_the_limit_and_the_least_start():
    rows = atlas_rows("As many picks as the prophet")
    assert [int(row[0]) for row in rows] == [*range(1, 21), 50]
    for k, lower, upper, start, _ in rows[1:]:
        family = w.Family(int(k), int(k))
        assert best_test(family, int(start) - 2)[1] < float(lower) < float(upper)
        test, level = best_test(family, int(start) - 1)
        assert test == "a" and level >= float(upper)
    for k, lower, upper, *_ in rows[:12:4]:
        fresh = w.solve(k, k, "inf", certify=False)
        assert float(lower) <= fresh.upper and fresh.lower <= float(upper)


def test_the_limit_for_two_picks_is_shown_with_one_bracket():
    quoted = ["0.83713950", "0.83714032"]
    assert atlas_rows("As many picks as the prophet")[1][1:3] == quoted
    assert [row[2:4] for row in atlas_rows("n = inf") if row[:2] == ["2", "2"]] == [quoted]


@pytest.mark.parametrize(("heading", "sign"), [("Few values", 1), ("Few windows", -1)])
def test_larger_witnesses_come_closer_and_never_pass_the_ratio(heading, sign):
    rows = atlas_rows(heading)
    sized = [row[1:] for row in rows if row[0].isdigit()]
    for column in zip(*sized, rows[-1][1:], strict=True):
        bounds = [sign * float(cell) for cell in column]
        assert bounds == sorted(bounds, reverse=True) and len(bounds) == 7


def test_the_small_witnesses_agree_with_a_closed_form_and_a_fresh_search():
    one_window = atlas_rows("Few windows")[0]
    assert float(one_window[1]) == pytest.approx(1 - math.exp(-1), abs=1e-5)
    assert float(one_window[4]) == pytest.approx(1 - 2 * math.exp(-2), abs=1e-5)
    size, _, printed, *_ = atlas_rows("Few values")[2]
    assert w.simplify(2, 2, 100, atoms=size).upper == pytest.approx(float(printed), abs=5e-4)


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
