"""A law goes by the name that its user gave it, which stays text and proves nothing."""

import csv
import itertools
import json
import shutil
import subprocess
from pathlib import Path

import pytest
from scipy import stats
from support import run, run_json

import worstcase as w

AWKWARD = "=_$x^$ & <b>%.csv"


def summary():
    with Path("study/summary.csv").open() as source:
        return list(csv.DictReader(source))


def test_a_sweep_runs_every_horizon_and_shows_each_by_name():
    Path("customers.csv").write_text("customers\n2\n3\n5\n")
    line = "sweep -k 1 -n 6 --horizon poisson(3) --horizon customers.csv --out study --processes 1"
    found = run_json(line)
    names = {"poisson(3)", "customers.csv"}
    assert found["computed"] == 2 and {text.split(":")[0] for text in found["remarks"]} == names
    assert {row["horizon_name"] for row in summary()} == names
    assert {row[2] for row in w.report("study").others[0].rows} == names
    assert {t.get_text() for t in w.plot("horizons", "study").axes[0].get_legend().texts} == names


def test_a_sweep_runs_every_value_of_a_repeated_flag():
    line = "sweep -k 1 -k 2 -n 3 -n 4,5 --range 1,2 --range 1,3 --out study --processes 1"
    assert run_json(line)["computed"] == 12
    assert run_json("sweep -k 1 -n 3 --weights 3/4,1/4 --weights 1 --out study")["computed"] == 2


@pytest.mark.parametrize(
    ("asked", "count"),
    [
        ({"range": (1, 2)}, 1),
        ({"range": ["1", "2"]}, 1),
        ({"range": iter(["1", "2"])}, 1),
        ({"range": [(1, 2), "1,3"]}, 2),
        ({"horizon": [2, 3, 3]}, 1),
        ({"horizon": [[2, 3], {1: 0.5, 3: 0.5}, stats.randint(1, 4)]}, 3),
        ({"weights": ["3/4", "1/4"]}, 1),
        ({"weights": [(0.75, 0.25), (0.6, 0.4)]}, 2),
    ],
)
def test_in_python_a_list_of_values_is_told_from_one_value(asked, count):
    assert w.sweep(1, n=3, out="study", processes=1, **asked).computed == count


def test_a_label_is_kept_in_the_notes_and_changes_no_claim():
    named = w.solve(1, horizon="randint(1, 5)", out="named.json")
    plain = w.solve(1, horizon=[1, 2, 3, 4], out="plain.json")
    assert named.problem == plain.problem and named.problem.file_stem == plain.problem.file_stem
    first, second = (json.loads(Path(f"{name}.json").read_text()) for name in ("named", "plain"))
    assert first | {"solver": None} == second | {"solver": None}
    assert "from randint(1, 5)" in w.load("named.json").title() and w.load("named.json").proved
    assert "randint" not in repr(w.verify("named.json"))
    w.audit(0.5, named.problem, out="audit.json")
    assert "from randint(1, 5)" in run("audit audit.json").stdout


def test_a_frozen_law_and_a_file_name_themselves():
    Path("h.csv").write_text("day,customers\n1,2\n2,5\n")
    assert w.Problem(1, n=9, horizon=stats.poisson(4, loc=1)).labels == {
        "horizon": "poisson(4, loc=1)"
    }
    law = w.read_horizon(Path("h.csv").resolve(), column="customers")
    assert w.Problem(1, horizon=law).labels == {"horizon": "h.csv"}  # and no path of this machine
    assert (
        "h.csv, column customers"
        in run("solve -k 1 --horizon h.csv --horizon-column customers").stdout
    )


def test_a_stored_case_without_a_label_gets_one_and_is_not_solved_again():
    w.sweep(1, horizon=[1, 2, 3, 4], out="study")
    again = w.sweep(1, horizon="randint(1, 5)", out="study")
    assert (again.computed, again.cases[0].proved) == (0, True) and w.verify("study")
    assert summary()[0]["horizon_name"] == "randint(1, 5)"


def test_a_label_stays_text_wherever_it_is_written():
    Path(AWKWARD).write_text("customers\n2\n3\n5\n")
    study = w.sweep(1, horizon=AWKWARD, out="study")
    w.report(study, ["r.html", "r.md", "r.csv", "r.tex"])
    w.report(study, "grid.md", grid=5)
    w.plot(
        "adversary", w.solve(1, horizon=AWKWARD), out="a.png"
    )  # as a formula, it cannot be drawn
    assert (
        summary()[0]["horizon_name"] == f"'{AWKWARD}"
        and f",'{AWKWARD}," in Path("r.csv").read_text()
    )
    assert "<b>" not in Path("r.html").read_text()
    assert all(r"=\_\$x^\$ \& \<b\>%.csv" in Path(name).read_text() for name in ("r.md", "grid.md"))
    assert w.Horizon([1.0], label="two\nlines\x1b[2J").label == "two lines [2J"
    if shutil.which("pdflatex"):
        Path("p.tex").write_text(
            r"\documentclass{article}\begin{document}\input{r.tex}\end{document}"
        )
        subprocess.run(["pdflatex", "-halt-on-error", "p.tex"], check=True, capture_output=True)


@pytest.mark.parametrize(
    ("given", "shown"), [("2n/3", "2n/3"), ("n/3", "n/3"), ("0.5n", "0.5n"), ("0.1234567n",) * 2]
)
def test_a_multiple_of_n_is_printed_as_a_fraction(given, shown):
    study = w.sweep(1, n="inf", m=given, gap=1e-3, out="study")
    (path,) = Path("study").glob("*.json")
    assert all(f"m={shown})" in repr(thing) for thing in (study.cases[0], w.verify(path)))
    assert summary()[0]["m"] == w.report(study).others[0].rows[0][2] == shown
    assert w.Problem(1, n="inf", m=shown) == study.cases[0].problem


def test_an_endless_list_of_m_meets_the_limit_on_cases():
    with pytest.raises(w.InputError, match="limited to 200,000 cases"):
        w.sweep(1, n=3, m=itertools.count(1), out="study")
