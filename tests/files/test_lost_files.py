"""No command writes over what it read, or over a file of another kind than its own."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, DATA, refusal, run, run_json

import worstcase as w

TABLE = "customers\n2\n3\n5\n"


@pytest.mark.parametrize("name", ["h.csv", "h.json"])
@pytest.mark.parametrize(
    "write",
    [
        lambda problem, out: w.solve(problem, out=out),
        lambda problem, out: w.save(w.solve(problem), out),
        lambda problem, out: w.export(w.solve(problem), out),
        lambda problem, out: w.audit(0.5, problem, out=out),
        lambda problem, out: w.audit(0.5, problem, adversary=out),
        lambda problem, out: w.evaluate([1, 2], problem, brief=True, thresholds=out),
        lambda problem, out: w.evaluate([1, 2], problem, brief=True, out=out),
        lambda problem, out: w.evaluate([1, 2], problem, brief=True).write_thresholds(out),
        lambda problem, out: w.simplify(problem, atoms=2, adversary=out),
    ],
)
def test_the_file_of_a_problems_horizon_is_kept(write, name):
    content = TABLE if name == "h.csv" else "[2, 3, 5]"
    Path(name).write_text(content)
    with pytest.raises(w.InputError, match="horizon file itself"):
        write(w.Problem(k=1, horizon=w.read_horizon(name)), name)
    assert Path(name).read_text() == content


def test_an_input_is_known_after_a_change_of_folder():
    Path("h.csv").write_text(TABLE)
    problem, evaluation = w.Problem(k=1, horizon="h.csv"), w.evaluate("h.csv", n=2, brief=True)
    Path("below").mkdir()
    os.chdir("below")
    for write in (lambda out: w.export(w.solve(problem), out), evaluation.write_thresholds):
        with pytest.raises(w.InputError, match="file itself"):
            write("../h.csv")


def test_data_on_standard_input_is_kept():
    Path("p.csv").write_text(TABLE)
    line = [*COMMAND, *["evaluate", "-", "-k", "1", "-n", "2", "--thresholds", "p.csv"]]
    with Path("p.csv").open() as data:
        done = subprocess.run(line, stdin=data, capture_output=True, text=True, check=False)
    assert done.returncode == 2 and "itself" in done.stderr and Path("p.csv").read_text() == TABLE


@pytest.mark.parametrize(
    "line",
    [
        "solve -k 1 -n 2 --out",
        "compare -k 1 -n 2 --out",
        "audit policy.csv -k 1 -n 2 --out",
        "evaluate --dist poisson(3) -k 1 -n 2 --out",
        "simplify -k 1 -n 2 --atoms 2 --out",
    ],
)
def test_a_result_replaces_a_result_but_no_table(line):
    Path("policy.csv").write_text("item,quantile\n1,0.5\n")
    Path("prices.csv").write_text(TABLE)
    assert (
        "would be lost" in refusal(line, "prices.csv") and Path("prices.csv").read_text() == TABLE
    )
    assert "standard output" in refusal(line, "-") and not Path("-").exists()
    for _ in range(2):
        assert run(line, "result.txt").exit_code == 0


def test_thresholds_do_not_replace_a_result():
    w.solve(1, 1, 2, out="r.json")
    assert "would be lost" in refusal("evaluate --dist poisson(3) -k 1 -n 2 --thresholds r.json")
    assert w.load("r.json").proved


@pytest.mark.parametrize("line", ["sweep -k 1 -n 2", "infimum -k 1"])
def test_no_folder_is_named_for_standard_output(line):
    assert "standard output" in refusal(line, "--out", "-") and not Path("-").exists()


@pytest.mark.parametrize("flags", ["-n 3", "--horizon study/summary.csv"])
def test_a_sweep_keeps_a_summary_that_is_not_its_own(flags):
    Path("study").mkdir()
    Path("study/summary.csv").write_text(TABLE)
    assert "summary.csv" in refusal(f"sweep -k 1 {flags} --out study")
    assert Path("study/summary.csv").read_text() == TABLE and not list(Path("study").glob("*.json"))


def test_a_sweep_keeps_its_own_summary_if_it_read_it():
    w.sweep(1, 1, "2,3", out="study", processes=1)
    before = Path("study/summary.csv").read_text()
    line = "sweep -k 1 --horizon study/summary.csv --horizon-column n --out study"
    assert "itself" in refusal(line) and Path("study/summary.csv").read_text() == before


def test_a_sweep_replaces_the_summary_of_an_earlier_release():
    shutil.copytree(DATA / "format-1" / "sweep", "study")
    assert run_json("sweep -k 1 -n 2 --out study")["cases"] == 2


@pytest.mark.parametrize(
    ("make", "what"),
    [
        (lambda path: w.audit(0.5, 1, 1, 3, out=path), "is an audit"),
        (lambda path: w.evaluate([1, 2], 1, 1, 3, out=path), "another command"),
        (lambda path: w.simplify(k=1, n=3, atoms=2, steps=1, out=path), "another command"),
        (lambda path: path.write_text('{"format": "worstcase/99"}'), "not a result"),
        (lambda path: path.write_text("[1, 2, 3]"), "not a result"),
    ],
)
def test_a_sweep_keeps_another_file_that_is_named_like_a_case(make, what):
    w.sweep(1, 1, 2, out="study", processes=1)
    make(path := Path("study/k1-l1-n3.json"))
    before = path.read_bytes()
    assert what in refusal("sweep -k 1 -n 2,3 --out study")
    for line in "sweep -k 1 -n 4 --out study", "report study --out t.md":
        done = run(line)
        assert done.exit_code == 0 and what in done.stdout
        assert "damaged" not in done.stdout and "FALSE" not in done.stdout
    assert path.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b'{"form', b"\0" * 500])
def test_what_a_crash_left_of_a_case_is_still_redone(content):
    w.sweep(1, 1, 2, out="study", processes=1)
    Path("study/k1-l1-n2.json").write_bytes(content)
    assert w.sweep(1, 1, 2, out="study", processes=1).redone == ("k1-l1-n2.json",)


@pytest.mark.parametrize("flag", ["--policy", "--latex", "--script"])
def test_simplify_replaces_its_own_files_but_no_result(flag):
    w.solve(1, 1, 2, out="r.json")
    assert "would be lost" in refusal(f"simplify -k 1 -n 2 --steps 1 {flag} r.json")
    for _ in range(2):
        assert run(f"simplify -k 1 -n 2 --steps 1 {flag} own.txt").exit_code == 0


@pytest.mark.parametrize("command", ["solve", "simplify --atoms 2", "evaluate --dist poisson(3)"])
def test_a_horizons_file_is_kept_even_if_it_gives_the_ordinary_problem(command):
    Path("h.json").write_text("[4, 4, 4]")
    assert "horizon file itself" in refusal(f"{command} -k 1 --horizon h.json --out h.json")
