import csv
import os
import re
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest
from pytest import approx
from support import DATA, refusal, run

import worstcase as w
from worstcase.study.report.tables import Table

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    return w.sweep("1,2", "1,2", "2,10,40,inf", out=tmp_path_factory.mktemp("sweep"), processes=1)


@pytest.mark.parametrize(
    ("arguments", "kind"),
    [
        ("ratio SWEEP", "png"),
        ("ratio SWEEP -k 2 -l 2 -n inf", "svg"),
        ("margin SWEEP", "pdf"),
        ("margin SWEEP -k 1 -n 10", "png"),
        ("adversary RESULT", "svg"),
        ("adversary -k 2 -n inf", "png"),
        ("adversary -k 3 -n 3", "png"),
        ("adversary -k 3 -l 1 -n 3", "png"),
        ("thresholds RESULT", "pdf"),
        ("thresholds -k 7 -n 30 --dist poisson(4)", "png"),
        ("thresholds -k 2 -n 9 --regret", "svg"),
        ("adversary -k 2 -n inf --range 1,5", "svg"),
        ("layers RESULT", "svg"),
        ("thresholds -k 2 -n 5 -m 9", "svg"),
        ("adversary -k 2 --horizon randint(1,5)", "svg"),
        ("range RESULT", "svg"),
        ("range -k 2 -n 2", "svg"),
        ("region -k 2 -n 2", "svg"),
        ("deficit", "png"),
        ("curves", "svg"),
        ("static", "png"),
        ("weights", "pdf"),
    ],
)
def test_every_plot_is_written(sweep, arguments, kind):
    paths = {"SWEEP": sweep.folder, "RESULT": DATA / "format-1" / "finite.json"}
    result = run(
        f"plot --out figure.{kind}", *(paths.get(word, word) for word in arguments.split())
    )
    assert (result.exit_code, result.stderr.count("Warning")) == (0, 0)
    assert Path(f"figure.{kind}").read_bytes().startswith(SIGNATURES[kind])


def test_plots_draw_the_computed_numbers(sweep):
    ours, theirs, limit, their_limit = w.plot("ratio", sweep, k=2, l=2).axes[0].lines
    assert (ours.get_ydata()[1], theirs.get_ydata()[0]) == approx((0.864256064, 0.856295295))
    assert (limit.get_ydata()[0], their_limit.get_ydata()[0]) == approx((0.83714009, 0.82929248))
    assert "7.8e-03" in [text.get_text() for text in w.plot("margin", sweep).axes[0].texts]
    assert w.plot("weights").axes[0].lines[0].get_ydata()[[0, -1]] == approx([0.7454403, 0.9660207])


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("plot pie --out a.png", "one of"),
        ("plot static --out a.gif", ".png"),
        ("plot static -k 3 --out a.png", "takes no k"),
        ("plot ratio --out a.png", "needs a sweep"),
        ("plot adversary --out a.png", "-k and -n"),
        ("plot thresholds -k 2 -n inf --out a.png", "finite"),
        ("plot layers -k 1 -n 5 --out a.png", "needs a policy"),
        ("plot region --out a.png", "-k and -n"),
        ("plot range -k 1 -n 5 --regret --out a.png", "plot region"),
        ("plot adversary -k 1 -n 5 --column 2 --out a.png", "takes no column"),
        ("plot thresholds -k 1 -n 5 --dist expon --regret --out a.png", "no regret"),
        ("report . --out a.html", "no finished case"),
        ("report gone --out a.html", "not a folder"),
        ("report . --out a.doc", ".html"),
        ("report . --out summary.csv", "the summary file itself"),
    ],
)
def test_bad_requests_are_refused(line, cause):
    assert cause in refusal(line)


def test_tables_round_outwards_in_every_format(sweep):
    assert run("report --out t.csv --out t.md --out t.tex --digits 4", sweep.folder).exit_code == 0
    rows = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    for row, case in zip(rows, sweep.cases, strict=True):
        assert 0 <= Decimal(case.lower) - Decimal(row["lower"]) < Decimal("1e-4")
        assert 0 <= Decimal(row["upper"]) - Decimal(case.upper) < Decimal("1e-4")
    assert "| 2 | 2 | inf | 0.8371 | 0.8372 | yes | 0.8292 |" in Path("t.md").read_text()
    assert r"2 & 2 & $\infty$ & 0.8371 & 0.8372 & yes & 0.8292" in Path("t.tex").read_text()


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    options = {"out": tmp_path_factory.mktemp("mixed"), "processes": 1}
    for weights in ("2/3,1/3", "0.666667,0.333333"):
        w.sweep("1,2", 2, 10, weights=weights, **options)
    for variant in ({"range": (1, 10)}, {"regret": True}, {"regret": True, "range": (0, 1e-9)}):
        w.sweep(2, 2, 10, **variant, **options)
    return options["out"]


def test_every_table_tells_close_weights_apart_and_names_our_extension(mixed):
    report = w.report(mixed, ["t.md", "t.tex", "t.csv", "t.html"])
    for path in (*report.written, mixed / "summary.csv"):
        text = Path(path).read_text("utf-8")
        assert "0.6666666666666666 0.3333333333333333" in text and "0.666667 0.333333" in text
        assert "published" not in text
    source = report.brackets.header.index("its source")
    assert {(row[0], row[source]) for row in report.brackets.rows} == {
        ("1", "the paper"),
        ("2", "our extension"),
    }
    assert len({row[:3] for row in report.trends.rows}) == 4


def test_ranges_and_regrets_have_tables_of_their_own(mixed):
    report = w.report(mixed, "t.csv", digits=5)
    assert len(report.brackets.rows) == 4 and report.as_json()["cases"] == 7
    assert report.ranges.rows == (("2", "2", "1", "10", "10", "0.89761", "0.89762", "yes"),)
    assert report.regrets.rows[1][2:] == ("0", "1", "10", "0.07579", "0.07580", "yes")
    assert w.report(mixed).regrets.rows[0][5].startswith("0.00000000007579572")
    kinds = [row["quantity"] for row in csv.DictReader(Path("t.csv").read_text().splitlines())]
    assert kinds == ["CR"] * 4 + ["ratio in a range", "regret", "regret"]


def test_a_folder_of_regrets_alone_makes_a_page():
    w.report(w.sweep(1, n=2, regret=True, out="out"), "r.html")
    page = Path("r.html").read_text("utf-8")
    assert page.count("<img") == page.count("<table") == 1 and "quantile bound" not in page


def test_a_plot_of_a_sweep_draws_one_kind_of_case(mixed):
    def drawn(**choice):
        return [panel.lines[0].get_ydata()[0] for panel in w.plot("ratio", mixed, **choice).axes]

    assert len(drawn()) == 4 and len(drawn(weights="2/3,1/3")) == 2
    assert drawn(range="1,10") == approx([0.89761486076])
    assert drawn(regret=True) == approx([7.579572596e-11, 0.07579572596], rel=1e-7, abs=0)
    assert drawn(k=w.Problem(2, n=10, regret=True)) == approx([0.07579572596])
    assert "no regret" in refusal("plot margin --regret --out a.png", mixed)


def test_the_limits_lie_clear_of_the_axes(sweep):
    for panel in w.plot("ratio", sweep).axes:
        low, high = panel.get_ylim()
        heights = [(y - low) / (high - low) for line in panel.lines for y in line.get_ydata()]
        assert min(heights) > 0.05 and max(heights) < 0.95


def test_plot_takes_the_reading_flag_that_its_message_names():
    Path("two.csv").write_text("bid,ask\n1,20\n2,40\n5,90\n")
    line = "plot thresholds two.csv -k 1 -n 2 --out a.svg"
    assert "--column" in refusal(line) and run(line, "--column", "ask").exit_code == 0
    optimal = w.plot("thresholds", "two.csv", k=1, n=2, column="ask").axes[0].lines[0]
    assert optimal.get_ydata()[0] == approx(50)


def test_text_in_tables_stays_text():
    table = Table("", ("a",), (("5% <b> | a_b",),))
    assert r"5% \<b\> \| a\_b" in table.markdown() and r"5\% $<$b$>$ $|$ a\_b" in table.latex()


def latex_rows(path):
    """Of the first table: the cells of each line but the headings."""
    body = Path(path).read_text().split("\\hline")[2]
    return [line.partition(r" \\")[0].split(" & ") for line in body.splitlines() if " & " in line]


def test_latex_has_uniform_digits_that_still_round_outwards(sweep):
    w.report(sweep, "t.tex")
    for row, case in zip(latex_rows("t.tex"), sweep.cases, strict=True):
        assert all(re.fullmatch(r"[01]\.\d{6}|--", row[at]) for at in (3, 4, 6, 7))
        assert 0 <= Decimal(case.lower) - Decimal(row[3]) < Decimal("1e-6")
        assert 0 <= Decimal(row[4]) - Decimal(case.upper) < Decimal("1e-6")
    text = Path("t.tex").read_text()
    assert r"$k$ & $\ell$ & $n$ & lower & upper" in text and "with $n$" in text and text.isascii()
    assert "{@{}rrrrrlrrl@{}}" in text.replace(r"@{\quad}", "")


@pytest.mark.parametrize(
    ("name", "cells", "typeset"),
    [
        ("LOW", ["1", "10.25", "0.5"], [r"1\phantom{.00}", "10.25", r"0.5\phantom{0}"]),
        ("HIGH", ["1e-09", "2.1e+20"], ["$10^{-9}$", r"$2.1 \cdot 10^{20}$"]),
        ("m", ["0.5n", "inf", "-3", "none"], ["$0.5n$", r"$\infty$", "$-3$", "--"]),
        ("weights", [f"{2 / 3} {1 / 3}", "0.75 0.25"], ["$(2/3, 1/3)$", "$(0.75, 0.25)$"]),
        ("rise", ["CR(20) < CR(inf)"], [r"$\mathrm{CR}(20) < \mathrm{CR}(\infty)$"]),
        ("note", ["[a] inf", "a--b $x$"], ["{}[a] inf", r"a-{}-b \$x\$"]),
    ],
)
def test_latex_aligns_numbers_and_typesets_only_mathematics(name, cells, typeset):
    Path("t.tex").write_text(Table("", (name, "b"), tuple((cell, "b") for cell in cells)).latex())
    assert [row[0] for row in latex_rows("t.tex")] == typeset


def test_columns_are_chosen_and_ordered(sweep):
    line = "report --columns n,l,upper,quantile_bound --digits 3 --out t.tex --out t.csv"
    assert run(line, sweep.folder).exit_code == 0
    assert latex_rows("t.tex")[-1] == [r"$\infty$", "2", "0.838", "0.829"]
    assert Path("t.csv").read_text().startswith("n,l,upper,quantile bound (estimate)\n2,1,0.854,")


def test_a_grid_has_k_down_the_side_and_l_across(sweep):
    assert run("report --grid inf --digits 4 --out t.tex", sweep.folder).exit_code == 0
    rows = latex_rows("t.tex")
    assert rows[:2] == [["1", "lower", "0.7454", "0.9660"], ["", "upper", "0.7455", "0.9661"]]
    assert r"$\ell = 1$ & $\ell = 2$" in Path("t.tex").read_text()
    (grid,) = w.report(sweep, grid=10, columns=["upper"]).chosen
    assert grid.header == ("k", "ℓ = 1", "ℓ = 2") and grid.rows[1][::2] == ("2", "0.864257")
    assert grid.caption == "Brackets on CR (all proved), at n = 10: upper"


def test_cases_that_differ_in_more_than_k_and_l_get_a_grid_each(mixed):
    grids = w.report(mixed, grid=10).chosen
    assert len(grids) == len({grid.caption for grid in grids}) == 5
    assert grids[3].rows[0][2] == "0.000000000075795"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--columns k,lowest --out t.tex", "no column 'lowest'"),
        ("--grid 10 --columns n --out t.tex", "choose among lower"),
        ("--grid 11 --out t.tex", "it has n = 10"),
        ("--grid 10 --out t.html", "a page shows everything"),
        ("--grid 10 --out t.md --out t.csv", "5 tables"),
    ],
)
def test_a_bad_choice_of_table_is_refused(mixed, options, cause):
    assert cause in refusal(f"report {options}", mixed) and not list(Path().iterdir())


def test_the_page_is_self_contained_and_escapes_its_title(sweep):
    w.report(sweep, "r.html", title="<script>alert(1)</script>")
    page = Path("r.html").read_text()
    assert "<script>" not in page and "&lt;script&gt;" in page
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^"]*)', page)} == {"data:"}


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on PATH")
def test_a_browser_shows_the_pictures_and_tables(sweep):
    w.report(sweep, "r.html")
    probe = """<script>onload = () => { document.title = ["seen",
        [...document.images].filter(image => image.naturalWidth > 300).length,
        document.querySelectorAll("tbody tr").length,
        document.documentElement.scrollWidth <= innerWidth].join(" ") }</script>"""
    Path("probe.html").write_text(Path("r.html").read_text() + probe)
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync dump-dom user-data-dir=profile"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    words = [
        "chromium",
        *(f"--{flag}" for flag in flags.split()),
        Path("probe.html").resolve().as_uri(),
    ]
    shown = subprocess.run(words, capture_output=True, text=True, timeout=120, check=True).stdout
    assert f"<title>seen 2 {len(sweep.cases) + 4} true</title>" in shown


@pytest.fixture(scope="module")
def items(tmp_path_factory):
    options = {"out": tmp_path_factory.mktemp("items"), "processes": 1}
    w.sweep(2, n=10, m="5,n,2n", **options)
    w.sweep(2, n=10, m="5,20", range=(1, 10), **options)
    for law in ("randint(1, 11)", "randint(1, 3)"):
        w.sweep(1, horizon=law, **options)
    return options["out"]


def test_a_report_has_a_table_and_a_figure_for_each_kind(items):
    report = w.report(items, ["r.html", "r.csv", "r.tex"], digits=5)
    own_items, horizons = report.others
    assert own_items.rows[1] == ("2", "2", "20", "10", "0.49013", "0.49014", "yes")
    assert (
        horizons.rows[1][3:7] == ("5.5", "2.872", "10", "0.65278")
        and report.as_json()["cases"] == 7
    )
    page = Path("r.html").read_text("utf-8")
    assert (page.count("<table"), page.count("<img"), page.count("n/m")) == (5, 5, 2)
    assert (
        len({row["quantity"] for row in csv.DictReader(Path("r.csv").read_text().splitlines())})
        == 4
    )


@pytest.mark.parametrize(
    ("kind", "choice", "points"),
    [
        ("competition", {"n": 10, "m": "n,2n"}, [0.5, 0.49013881289, 1, 0.8642560638]),
        ("ratio", {"m": "n,20"}, [0.5, 0.49013881289, 1, 0.8642560638]),
        ("ratio", {}, [10, 0.8642560638]),
        ("horizons", {}, [1.5, 0.8, 5.5, 0.65278767208]),
        ("ratio", {"horizon": "randint(1, 3)"}, [1.5, 0.8]),
        ("ratio", {"k": w.Problem(1, horizon=[1, 2])}, [1.5, 0.8, 5.5, 0.65278767208]),
    ],
)
def test_a_sweep_is_drawn_against_its_own_axis(items, kind, choice, points):
    (panel,) = w.plot(kind, items, **choice).axes
    is_by_law = "mean" in panel.get_xlabel()  # each law has a line of its own
    drawn = sorted(
        p for line in panel.lines[: None if is_by_law else 1] for p in line.get_xydata().tolist()
    )
    assert [number for point in drawn for number in point] == approx(points, abs=1e-8)


def test_lines_against_n_over_m_hold_m_fixed_where_n_varies():
    (panel,) = w.plot("competition", w.sweep(1, n="1..3", m=2, out="out", processes=1)).axes
    (line,) = panel.lines
    assert line.get_label() == "m = 2" and list(line.get_xdata()) == [0.5, 1, 1.5]
    assert line.get_ydata()[2] == approx(0.98692789671)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("margin ITEMS -m 20", "margin plot takes no -m"),
        ("margin ITEMS --horizon randint(1,11)", "margin plot takes no --horizon"),
        ("competition ITEMS -k 1", "made with -m"),
        ("ratio ITEMS --weights x", "weights must be numbers"),
        ("range -k 1 --horizon randint(1,3)", "--horizon does not go with a range"),
        ("region -k 1 --horizon randint(1,3)", "--horizon does not go with a range"),
        ("thresholds -k 1 -n 3 -m 5 --dist expon", "takes no -m"),
        ("curves -m 2n", "takes no m"),
    ],
)
def test_plots_refuse_m_and_horizons_where_they_mean_nothing(items, arguments, cause):
    words = (items if word == "ITEMS" else word for word in arguments.split())
    assert cause in refusal("plot --out a.png", *words)


def test_thresholds_allow_for_a_random_horizon():
    """N is 1 or 2, so passing the first item is worth half the mean."""
    (line,) = w.plot("thresholds", k=1, horizon=[1, 2], dist="randint(0, 5)").axes[0].lines
    assert line.get_ydata() == approx([1, 0])


def test_a_policy_is_drawn_down_to_its_guarantee():
    for source, sizes in ((0.1, {"k": 1, "n": 10}), (w.audit(0.1, k=1, n=10), {})):
        lowest = min(
            min(line.get_ydata()) for line in w.plot("layers", source, **sizes).axes[0].lines
        )
        assert lowest == approx(1 - 0.9**10, abs=1e-4)
