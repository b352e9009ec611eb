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
from worstcase.study.report_tables import Table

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
        ("report . --out a.html", "no finished case"),
        ("report gone --out a.html", "not a folder"),
        ("report . --out a.doc", ".html"),
        ("report . --out summary.csv", "own summary"),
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


def test_text_in_tables_stays_text():
    table = Table("", ("a",), (("5% <b> | a_b",),))
    assert r"5% \<b\> \| a\_b" in table.markdown() and r"5\% $<$b$>$ $|$ a\_b" in table.latex()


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
