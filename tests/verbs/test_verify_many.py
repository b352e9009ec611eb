"""`verify` on several files and on folders."""

import io
import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support import DATA, refusal, run, run_json
from support_files import CERTIFICATE, altered, saved, stored

import worstcase as w
from worstcase.verbs import verify_processes


@pytest.fixture
def in_workers(monkeypatch):
    monkeypatch.setattr(verify_processes, "_WORTH_SHARING_BYTES", 0)
    monkeypatch.setattr(verify_processes, "_WORTH_SHARING_STATES", 0)


@pytest.mark.parametrize("processes", [1, 2])
def test_one_false_case_among_hundreds_is_named(processes, in_workers):
    Path("cases/more").mkdir(parents=True)
    true = stored()
    for case in range(300):
        saved(true, f"cases/{case}.json")
    false = saved(true | {"lower": true["upper"] + 1e-12}, str(Path("cases/more/173.json")))
    result = run(f"verify cases --processes {processes}")
    count, name = result.stdout.splitlines()[-2:]
    assert result.exit_code == 1 and "300 proved, 1 failed" in count and f"{false}: lower" in name


def test_files_and_folders_are_counted_once_with_their_verdicts():
    folder = DATA / "format-1"
    result = run_json("verify", folder, folder / "lp.json", CERTIFICATE)
    counts = [result[name] for name in ("files", "proved_not_tight", "verdicts_unchecked")]
    assert result["verified"] and counts == [6, 1, 1]
    assert result["results"][str(CERTIFICATE)] == run_json("verify", CERTIFICATE)


def test_an_unreadable_file_exits_2_unless_a_claim_is_false_too():
    Path("cut.json").write_text("{")
    result = run("verify --json cut.json absent.json", saved(stored()))
    found = json.loads(result.stdout)
    assert result.exit_code == 2 and not found["verified"] and found["proved"] == 1
    assert list(found["unchecked"]) == ["cut.json", "absent.json"]
    assert run("verify cut.json", altered("finite", "lower", 0.9)).exit_code == 1


def test_a_folder_with_nothing_to_prove_is_refused():
    Path("empty").mkdir()
    Path("empty/.partial-1.json").write_text("{")
    assert "no result file" in refusal("verify empty")


@pytest.mark.parametrize(("flags", "cause"), [("--side both", "side"), ("--processes 0", "1 to")])
def test_bad_flags_are_refused(flags, cause):
    assert cause in refusal(f"verify {flags}", CERTIFICATE)


@pytest.mark.parametrize("claim", [{}, {"lower": 0.84, "upper": 0.83}], ids=["true", "false"])
def test_two_processes_find_in_one_file_what_one_does(claim, in_workers):
    path = saved(stored("certificate") | claim)
    shared = w.verify(path, processes=2)
    assert shared == w.verify(path, processes=1) and set(shared.failed) == set(claim)


def test_a_comparison_that_shares_its_proof_is_the_same(in_workers, monkeypatch):
    shared = w.compare(2, 2, 5, certify=True)
    monkeypatch.setattr(verify_processes, "_WORTH_SHARING_STATES", 10**9)
    assert shared.verdict_proved and shared.as_json() == w.compare(2, 2, 5).as_json()


def test_a_sweep_is_verified_by_its_folder():
    sweep = w.sweep(2, n="3,4", out="cases", processes=1)
    assert w.verify(sweep).verified and w.verify(sweep).files == 2


def test_one_side_of_a_folder_is_not_called_every_claim():
    Path("cases").mkdir()
    saved(stored() | {"upper": 0.5}, "cases/r.json")
    result = run("verify cases --side lower")
    assert result.exit_code == 0 and "only the lower bound" in result.stdout
    assert "every" not in result.stdout and run_json("verify cases --side lower")["side"] == "lower"


def test_what_is_skipped_in_a_folder_is_named():
    for folder in ("cases/.old", "elsewhere"):
        Path(folder).mkdir(parents=True)
    Path("cases/link").symlink_to(Path("elsewhere").resolve())
    Path("cases/.lock").touch()
    saved(stored(), "cases/true.json")
    for name in ("cases/.r.json", "cases/.old/r.json", "elsewhere/r.json"):
        saved(stored() | {"upper": 0.5}, name)
    names = [str(Path("cases", name)) for name in (".r.json", ".old", "link")]
    text = run("verify cases").stdout
    assert "3 names skipped" in text and "every" not in text and all(n in text for n in names)
    assert list(run_json("verify cases")["skipped"]) == names
    named = w.verify("cases", *names)
    assert len(named.failed) == 3 and not named.skipped


def test_a_large_claim_is_proved_where_no_process_can_start(in_workers, monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-python")
    assert list(w.verify(altered("regret", "upper", 0.01), processes=2).failed) == ["upper"]


@pytest.mark.parametrize("order", [1, -1])
def test_two_files_are_not_taken_for_one_across_a_link(order):
    Path("far/inner").mkdir(parents=True)
    Path("link").symlink_to("far/inner")
    saved(stored(), "x.json")
    saved(stored() | {"upper": 0.5}, "far/x.json")
    found = w.verify(["link/../x.json", "x.json", "absent/../x.json"][::order])
    assert found.files == 3 and list(found.failed) == [str(Path("link/../x.json"))]
    assert list(found.unchecked) == [str(Path("absent/../x.json"))]
    assert w.verify("link/../x.json", "far/x.json", Path("far").resolve()).files == 1


@pytest.mark.skipif(sys.platform != "linux", reason="names a file by its descriptor")
def test_a_file_given_by_its_descriptor_is_not_left_to_a_worker(in_workers):
    with Path(saved(stored())).open() as file:
        assert w.verify(f"/dev/fd/{file.fileno()}", CERTIFICATE, processes=2).verified


def test_any_other_kind_of_argument_is_refused():
    solution = w.solve(1, n=3)
    adversary = w.export(solution)
    results = [adversary, w.evaluate([1, 2, 4], k=1, n=3), w.simulate([1, 2], k=1, n=3)]
    parts = [solution.policy, solution.adversary, solution.problem, w.verify(solution), w.Solution]
    values = [None, 3, b"r.json", "", "a\0b", [], {"r.json": 1}, io.StringIO("r.json"), [solution]]
    for wrong in [*results, *parts, *values, w.infimum(1, up_to=2, processes=1)]:
        with pytest.raises(w.InputError):
            w.verify(wrong)
        with pytest.raises(w.InputError):
            w.verify(CERTIFICATE, wrong)
    for wrong in ({"side": ["lower"]}, {"progress": True}, {"processes": 1.5}):
        with pytest.raises(w.InputError):
            w.verify(solution, **wrong)


def test_an_unproved_infimum_does_not_pass_on_the_strength_of_its_folder():
    found = w.infimum(1, up_to=2, out="every-n", processes=1)
    assert w.verify(found)
    with pytest.raises(w.InputError, match="not what was proved"):
        w.verify(replace(found, limit=replace(found.limit, lower=0.9)))
