import copy
import csv
import math
import os
import pickle
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from support import COMMAND, refusal, run, run_json, run_python

import worstcase as w
from worstcase.study.sweep import job as case_work
from worstcase.study.sweep.trends import trends_of

CASES = {"k": "1..3", "l": "2,3", "n": "2,20..200:20,inf"}
ARGUMENTS = [word for name, sizes in CASES.items() for word in (f"-{name}", sizes)]


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    return w.sweep(**CASES, out=tmp_path_factory.mktemp("serial"), processes=1)


def summary(folder):
    return (Path(folder) / "summary.csv").read_text()


def finished(folder):
    return {path.name: path.stat().st_mtime_ns for path in Path(folder).glob("k*.json")}


def test_the_summary_holds_every_possible_case(serial):
    rows = list(csv.DictReader(summary(serial.folder).splitlines()))
    assert (len(rows), serial.skipped, serial.complete) == (68, 4, True)
    assert list(rows[0])[:5] == ["k", "l", "n", "lower", "upper"]
    row = next(r for r in rows if (r["k"], r["l"], r["n"]) == ("2", "2", "100"))
    assert float(row["lower"]) <= 0.8398595467108 <= float(row["upper"])
    assert row["quantile_bound"].startswith("0.83206772") and row["verdict"] == "not tight"
    assert (row["proved"], row["falls_with_n"], row["above_limit"]) == ("true", "yes", "yes")
    assert w.verify(serial.folder / "k2-l2-ninf.json").verified


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_sweep_resumes_without_recomputing(serial, blow):
    words = [*COMMAND, "sweep", *ARGUMENTS, "--out", "out", "--processes", "2"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as job:
        while len(finished("out")) < 3 and job.poll() is None:
            time.sleep(0.01)
        job.send_signal(blow)
        _, errors = job.communicate(timeout=60)  # returns only once no worker holds the pipes
    before = finished("out")
    assert 3 <= len(before) < 68 and job.returncode != 0
    assert blow == signal.SIGKILL or "Traceback" not in errors
    resumed = run_json("sweep --out out --processes 2", *ARGUMENTS)
    assert (resumed["reused"], resumed["computed"]) == (len(before), 68 - len(before))
    assert before.items() <= finished("out").items() and summary("out") == summary(serial.folder)


def test_damaged_files_are_redone():
    w.sweep(2, 2, "3..6", out="out", processes=1)
    good, cut, edited = summary("out"), Path("out/k2-l2-n3.json"), Path("out/k2-l2-n4.json")
    cut.write_text(cut.read_text()[:200])
    edited.write_text(edited.read_text().replace('"lower": 0.9', '"lower": 0.8'))
    Path("out/k2-l2-n5.json").write_bytes(Path("out/k2-l2-n6.json").read_bytes())
    again = w.sweep(2, 2, "3..6", out="out", processes=1)
    assert (len(again.redone), again.reused) == (3, 1) and summary("out") == good


def test_a_stricter_request_redoes_only_what_falls_short():
    options = {"out": "out", "processes": 1}
    w.sweep(2, 2, 10, gap=1e-3, certify=False, **options)
    assert w.sweep(2, 2, 10, gap=1e-3, **options).cases[0].proved
    assert w.sweep(2, 2, 10, **options).computed == 1
    assert w.sweep(2, 2, 10, gap=1e-6, **options).computed == 0
    assert len(w.sweep(2, None, 10, weights="0.75,0.25", **options).cases) == 2


def test_one_failing_case_does_not_stop_the_rest(monkeypatch):
    real = case_work.find_comparison

    def flaky(problem, *rest):
        if problem.n == 4:
            raise MemoryError("no room")
        return real(problem, *rest)

    monkeypatch.setattr(case_work, "find_comparison", flaky)
    result = run("sweep -k 2 -n 3..5 --out out --processes 1")
    assert result.exit_code == 1 and "n=4: no room" in result.stdout
    assert len(finished("out")) == 2


def test_a_script_needs_no_main_guard():
    Path("script.py").write_text(
        "import worstcase\nprint(worstcase.sweep(2, 2, '3,4', out='o', processes=2).computed)"
    )
    assert run_python("script.py").stdout == "2\n"


def test_ctrl_c_while_the_workers_start_gives_no_traceback():
    import psutil

    words = [*COMMAND, "sweep", *ARGUMENTS, "--out", "out", "--processes", "2"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(words, start_new_session=True, **options) as job:
        while len(psutil.Process(job.pid).children()) < 1 and job.poll() is None:
            time.sleep(0.002)
        os.killpg(job.pid, signal.SIGINT)  # as a terminal sends it: to the workers too
        printed, _ = job.communicate(timeout=60)
    assert "INTERRUPTED" in printed and "Traceback" not in printed and "Error" not in printed


def test_the_frame_is_the_summary(serial):
    import pandas

    frame = serial.to_frame()
    written = pandas.read_csv(serial.folder / "summary.csv")
    assert list(frame) == list(written) and frame.n.max() == math.inf
    for name in ("k", "l", "n", "lower", "upper", "proved", "margin", "range_low", "regret"):
        pandas.testing.assert_series_equal(frame[name], written[name], rtol=1e-12, atol=0)


def test_without_pandas_only_the_frame_is_missing(serial, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        serial.to_frame()


def test_results_pickle_copy_and_print_on_any_console(serial):
    failed = replace(serial, failures={w.Problem(1, 1, 2): "no room"})
    report = w.report(serial)
    for result in (failed, report, report.brackets, serial.cases[0], serial.trends[0]):
        for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            assert repr(twin).encode("ascii") == repr(result).encode("ascii")
    with pytest.raises(TypeError):
        copy.deepcopy(failed).failures["a"] = "b"
    assert serial.cases[0].certified is serial.cases[0].proved is True


def test_ranges_and_regrets_are_kept_apart_from_ordinary_cases():
    for variant in ("", "--range 1,10", "--regret", "--regret --range 1,10"):
        assert run(f"sweep -k 2 -n 10,inf --out out --processes 1 {variant}").exit_code == 0
    rows = [row for row in csv.DictReader(summary("out").splitlines()) if row["n"] == "10"]
    assert [(row["range_high"], row["regret"], row["verdict"]) for row in rows] == [
        ("", "false", "not tight"),
        ("10.0", "false", ""),
        ("1.0", "true", ""),
        ("10.0", "true", ""),
    ]
    known = [0.8642560638, 0.89761486076, 0.07579572596, 9 * 0.07579572596]
    assert [float(row["lower"]) for row in rows] == pytest.approx(known, abs=1e-8)
    again = w.sweep(out="out")
    assert (again.reused, again.computed, len(again.trends)) == (8, 0, 1)
    assert again.trends[0].finite_cases == 1 and w.verify("out").verified


def test_problems_stand_in_for_sizes():
    problems = [w.Problem(1, n=2), w.Problem(2, n=4, range=(1, 2))]
    assert [c.problem for c in w.sweep(iter(problems), out="o", processes=1).cases] == problems
    assert w.sweep(problems[1], out="o").reused == 1
    with pytest.raises(w.InputError, match="put n inside"):
        w.sweep(problems[0], n=5, out="o")
    with pytest.raises(w.InputError, match="not both"):
        w.sweep([1, problems[0]], out="o")


def test_counter_examples_are_named(serial):
    small, large, limit = (
        next(c for c in serial.cases if c.problem == w.Problem(2, 2, n)) for n in (20, 40, "inf")
    )

    def findings(*cases):
        (trend,) = trends_of(cases)
        return trend.falls_with_n, trend.above_limit, trend.counter_example

    dip = replace(small, lower=0.8, upper=0.81)
    assert findings(dip, large, limit) == ("no", "no", "CR(20) < CR(inf); CR(40) > CR(20)")
    assert findings(replace(small, lower=0.8), large, limit) == ("undecided", "undecided", "")
    assert findings(small) == ("not tested", "not tested", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-k 5..1 -n 9", "empty"),
        ("-k 1..x -n 9", "whole number"),
        ("-k 1 -n 1..inf", "whole number"),
        ("-k 5 -n 2", "no combination"),
        ("-k 1 -n 1..1e15", "limited"),
        ("-k 99..101 -n 200", "limit of 100"),
        ("-k 1 -n 5,inf --gap 1e-12", "at least 1e-10"),
        ("-k 1 -n 5 --processes 0", "processes"),
        ("-k 1 -n 5 --range 2,1", "LOW below HIGH"),
        ("-k 2 -n 5 -m 1", "m must be at least l"),
        ("-k 1 -n 5 -m half", "whole number"),
        ("-k 1 --horizon poisson(3)", "no largest count"),
        ("-k 1 -n 5,inf --horizon poisson(3)", "does not go with the limit"),
        ("-k 1 -n 5 -m 9 --horizon poisson(3)", "does not go with -m"),
        ("-k 1", "-n is missing"),
        ("-n 5", "k is missing"),
        ("--certify", "not a folder"),
    ],
)
def test_bad_sweeps_are_refused_before_anything_is_written(arguments, cause):
    assert cause in refusal(f"sweep {arguments} --out out") and not Path("out").exists()


def rows_of(folder):
    return list(csv.DictReader(summary(folder).splitlines()))


def test_a_list_of_m_skips_what_is_impossible_and_resumes():
    line = "sweep -k 2 -n 10,15 -m 1,10..20:10,0.5n,n --out out --processes 1"
    first = run_json(line)  # m = 1 is below l, 7.5 is not whole, and m = 10 is n = 10 once more
    assert (first["computed"], first["skipped"]) == (6, 3)
    rows = {(row["n"], row["m"]): row for row in rows_of("out")}
    assert list(rows)[:3] == [("10", ""), ("15", ""), ("10", "5")]
    for sizes, known in {("10", "20"): 0.49013881289, ("15", "10"): 0.99159394614}.items():
        assert float(rows[sizes]["lower"]) == pytest.approx(known, abs=1.1e-9)
        assert (rows[sizes]["proved"], rows[sizes]["verdict"]) == ("true", "")
    assert list(rows["10", ""])[20:24] == ["regret", "m", "horizon", "horizon_mean"]
    assert run_json(line)["reused"] == w.sweep(out="out").reused == 6 and w.verify("out").verified


def test_in_the_limit_m_is_a_multiple_of_n():
    study = w.sweep(1, m=[5, f"{1 / 1.43647}n"], out="out", processes=1)
    (case,) = study.cases
    assert study.skipped == 1 and case.lower == pytest.approx(1 / 1.1, abs=5e-6) and case.proved


def test_a_horizon_needs_no_n_and_resumes():
    run_json("sweep -k 1,2 --out out --processes 2 --horizon", "randint(1, 11)")
    rows = rows_of("out")
    assert [(row["n"], float(row["horizon_mean"])) for row in rows] == [
        ("10", pytest.approx(5.5))
    ] * 2
    known = [0.65278767208, 0.76620169852]
    assert [float(row["lower"]) for row in rows] == pytest.approx(known, abs=1.1e-9)
    assert w.sweep("1,2", horizon=iter(range(1, 11)), out="out").reused == 2
    assert w.sweep(out="out").reused == 2 and w.verify("out").verified


def test_a_file_of_counts_is_read_once_for_all_cases(caplog):
    caplog.set_level("INFO", "worstcase")
    Path("days.csv").write_text("customers\n1\n2\n")
    study = w.sweep(1, n="2,3", horizon="days.csv", out="out", processes=1)
    assert [case.lower for case in study.cases] == pytest.approx([0.8, 0.8], abs=1e-9)
    assert caplog.text.count("days.csv") == 1


def test_a_horizon_is_cut_off_afresh_at_each_n():
    study = w.sweep(1, n="1..4", horizon={2: 1, 3: 1, 4: 2}, out="out", processes=1)
    laws = [case.problem.horizon and case.problem.horizon.probabilities for case in study.cases]
    assert study.skipped == 1 and laws == [None, (0, 0.5, 0.5), (0, 0.25, 0.25, 0.5)]
    assert "N ≤ 3 cuts off probability 0.5" in repr(study) and len(study.as_json()["remarks"]) == 2


def test_a_remark_on_the_input_is_made_once(caplog):
    w.sweep(1, n="2..4", range=iter([0, 5]), out="out", processes=1)
    assert caplog.text.count("restricts no ratio") == 1
