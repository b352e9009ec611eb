"""A sweep's folder loses nothing that is better, and believes nothing that was not checked."""

import csv
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from support import DATA, run, run_json
from support_files import load_comparison

import worstcase as w
from worstcase.certify.claim import read_claim
from worstcase.files.results import is_intact
from worstcase.study import receipts
from worstcase.study.receipts import fingerprint
from worstcase.study.sweep import case as case_file
from worstcase.study.sweep import folder
from worstcase.study.sweep import job as case_work

sweep = partial(w.sweep, out="out", processes=1)
FILE = Path("out/k2-l2-n10.json")


def rows():
    return list(csv.DictReader(Path("out/summary.csv").read_text().splitlines()))


def bracket(result):
    (case,) = result.cases
    return case.lower, case.upper


def forge(path, lower=None, ceiling=None, certified=None):
    """Edit a claim, and redo the digest."""
    stored = load_comparison(path)
    solution, quantile = stored.solution, stored.quantile
    if lower:
        solution = replace(solution, lower=lower, upper=lower + solution.gap)
    if certified:
        solution = solution.as_proved()
    if ceiling:
        witness = quantile.witness and replace(quantile.witness, ceiling=ceiling)
        quantile = replace(quantile, value=ceiling).with_ceiling(solution.problem, ceiling, witness)
    w.save(replace(stored, solution=solution, quantile=quantile), path)
    assert is_intact(read_claim(path))


def test_a_sweep_that_ends_last_lists_the_cases_of_one_that_ran_meanwhile():
    def another(stage, done, total):
        if stage.startswith("case 1 "):
            sweep(1, n="3..6")

    assert len(sweep(2, n="3..5", progress=another).cases) == len(rows()) == 7


def test_sweeps_at_once_leave_a_row_for_every_file():
    with ThreadPoolExecutor(3) as threads:
        results = list(threads.map(lambda n: sweep(2, n=n), ["3..12", "8..17", "13..22"]))
    assert all(result.complete for result in results)
    assert len(rows()) == len(list(Path("out").glob("k*.json"))) == 20
    assert {row["verdict_proved"] for row in rows()} == {"true"}


def test_a_better_result_that_arrives_meanwhile_is_kept_and_proved(monkeypatch):
    real, better = case_work.find_comparison, []

    def overtaken(*arguments):
        monkeypatch.setattr(case_work, "find_comparison", real)
        better.append(sweep(2, n=10, gap=1e-13, certify=False))
        return real(*arguments)

    monkeypatch.setattr(case_work, "find_comparison", overtaken)
    result = sweep(2, n=10, gap=1e-2)
    assert bracket(result) == bracket(better[0]) and w.verify(FILE).not_tight


def test_a_folder_that_cannot_be_locked_is_still_filled(monkeypatch, caplog):
    def no_locks(*_, **__):
        raise NotImplementedError

    monkeypatch.setattr(folder, "FileLock", no_locks)
    assert sweep(2, n="3,4").complete and len(rows()) == 2
    assert caplog.text.count("cannot be locked") == 1


@pytest.mark.parametrize("variant", [{}, {"regret": True}])
def test_a_looser_request_proves_the_stored_bracket(variant):
    narrow = sweep(2, n=10, gap=1e-13, certify=False, **variant)
    loose = sweep(2, n=10, gap=1e-2, **variant)
    assert bracket(loose) == bracket(narrow) and loose.cases[0].proved and w.verify("out").verified
    assert (loose.computed, loose.reused, loose.updated) == (0, 1, 1)


def test_a_stricter_request_without_proof_leaves_a_proved_case_proved():
    sweep(2, n=10, gap=1e-3)
    (case,) = sweep(2, n=10, gap=1e-12, certify=False).cases
    assert case.gap <= 1e-12 and case.verdict_proved and w.verify(FILE).not_tight


@pytest.mark.parametrize("variant", [{}, {"regret": True}])
@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_search_that_does_worse_on_one_side_keeps_the_stored_one(side, variant, monkeypatch):
    (stored,) = sweep(2, n=10, gap=1e-6, **variant).cases
    wide, narrow = (w.solve(2, n=10, gap=gap, **variant) for gap in (1e-2, 1e-12))
    witness = "policy" if (side == "lower") != bool(variant) else "adversary"
    stalled = replace(narrow, **{name: getattr(wide, name) for name in (side, witness)})
    monkeypatch.setattr(case_work, "search", lambda *_: stalled)
    monkeypatch.setattr(case_work, "find_comparison", lambda *_: w.Comparison(stalled, None, 1e-9))
    result = sweep(2, n=10, gap=1e-12, **variant)
    best = max(stored.lower, stalled.lower), min(stored.upper, stalled.upper)
    assert bracket(result) == best != (stalled.lower, stalled.upper) and result.missed
    assert result.cases[0].proved and w.verify("out").verified
    assert sweep(2, n=10, gap=1e-12, **variant).computed == 0  # it would only miss again


def test_a_result_that_solve_put_in_the_folder_is_kept_and_compared():
    Path("out").mkdir()
    solution = w.solve(2, n=10, gap=1e-13, out=FILE)
    result = sweep(2, n=10, gap=1e-3)
    assert bracket(result) == (solution.lower, solution.upper) and result.cases[0].verdict_proved


def test_a_false_bracket_that_claims_no_proof_is_solved_again():
    true = bracket(sweep(2, n=10, certify=False))
    forge(FILE, lower=0.9)
    result = sweep(2, n=10)
    assert bracket(result) == true and (result.computed, result.updated) == (1, 0)


def test_a_forged_ceiling_is_never_reported_as_proved():
    true = bracket(sweep(1, n=10))
    forge("out/k1-l1-n10.json", ceiling=0.5)
    result = run("report out --out t.md --out t.html")
    assert result.exit_code == 1 and "ceiling that fails" in result.stdout
    for name in ("t.md", "t.html"):
        assert "not tight, proved" not in Path(name).read_text("utf-8")
    assert "| yes | none |" in Path("t.md").read_text("utf-8")
    mended = sweep(1, n=10)
    assert (bracket(mended), mended.cases[0].verdict, len(mended.redone)) == (true, "tight", 1)


@pytest.mark.parametrize("proved_before", [True, False])
def test_a_forged_bracket_is_left_out_of_report_and_summary(proved_before):
    sweep(2, n="5,10", certify=proved_before)
    forge(FILE, lower=0.9, certified=True)
    report = w.report("out")
    assert [row[2] for row in report.brackets.rows] == ["5"] and report.refuted[0][0] == FILE.name
    unchecked = w.report("out", certify=False)
    assert unchecked.brackets.rows[1][5] == "no" and unchecked.unchecked == 1
    assert FILE.name in sweep(2, n=5, certify=False).faults and len(rows()) == 1
    assert sweep(2, n=10).redone == (FILE.name,) and w.verify("out").verified


def test_each_file_is_checked_once_on_this_machine(monkeypatch):
    checked, real = [], case_file.check
    monkeypatch.setattr(case_file, "check", lambda claim: checked.append(claim) or real(claim))
    w.report(sweep(2, n="3..5"))
    assert not checked
    shutil.copytree("out", "received")
    assert w.report("received").brackets == w.report("received").brackets
    assert len(checked) == 3
    monkeypatch.setenv("WORSTCASE_CACHE_DIR", "out/summary.csv")  # where nothing can be kept
    assert w.report("out").brackets == w.report("received").brackets and len(checked) == 9


@pytest.mark.parametrize("first", ["true", "forged"])
def test_a_file_that_is_replaced_while_it_is_read_lends_its_pass_to_no_other(first, monkeypatch):
    shutil.copytree(sweep(2, n=10).folder, "received")
    path = Path("received", FILE.name)
    forge(FILE, lower=0.9, certified=True)
    contents = {"true": path.read_bytes(), "forged": FILE.read_bytes()}
    (second,) = contents.keys() - {first}
    path.write_bytes(contents[first])
    real = receipts.read_source

    def read_and_replace(source):
        found = real(source)
        path.write_bytes(contents[second])
        return found

    with monkeypatch.context() as patch:
        patch.setattr(receipts, "read_source", read_and_replace)
        reading = case_file.read_case(path, run_checker=True)
    assert reading.passed == (fingerprint(contents["true"]) if first == "true" else None)
    assert reading.case.upper < 0.87 if first == "true" else reading.case is None


def test_a_file_that_is_replaced_as_soon_as_it_is_written_gets_no_receipt(monkeypatch):
    sweep(2, n=10)
    forge(FILE, lower=0.9, certified=True)
    monkeypatch.setattr(folder, "write_bytes", lambda path, _: shutil.copy(FILE, path))
    sweep(2, n=10, out="raced")
    with pytest.raises(w.InputError, match="fails the checker"):
        w.report("raced")


def test_a_false_file_is_found_by_a_pool_of_checkers(monkeypatch):
    shutil.copytree(sweep(2, n="7..10").folder, "received")
    forge(Path("received", FILE.name), ceiling=0.85)
    monkeypatch.setattr(folder, "_WORTH_A_POOL", 0)
    monkeypatch.setattr(folder, "core_count", lambda: 2)
    verdicts = [row[-1] for row in w.report("received").brackets.rows]
    assert verdicts == ["not tight, proved"] * 3 + ["not tight by theorem"]


def test_a_folder_of_the_first_release_is_brought_up_to_date():
    shutil.copytree(DATA / "format-1" / "sweep", "out")
    path = Path("out/k2-l2-n3.json")
    before = path.read_bytes()
    assert w.report("out").brackets.rows[0][5::3] == ("yes", "not tight, not rechecked")
    plain = run_json("sweep -k 2 -n 3 --out out")
    assert (plain["reused"], plain["not_rechecked"], path.read_bytes()) == (1, 1, before)
    assert run_json("sweep --certify --out out")["updated"] == 1
    assert w.verify(path).not_tight and w.report("out").brackets.rows[0][-1] == "not tight, proved"
    old, new = json.loads(before), json.loads(path.read_bytes())
    assert all(new[name] == old[name] for name in old if name != "solver")


def test_a_ceiling_without_a_witness_proves_nothing():
    shutil.copytree(DATA / "format-1" / "sweep", "out")
    forge("out/k2-l2-n3.json", ceiling=0.5)
    assert "proved" not in w.report("out").brackets.rows[0][-1]
    case = sweep(2, n=4, certify=True).cases[0]  # the rest of the folder is updated too
    assert case.quantile_ceiling == pytest.approx(0.9205417807023, abs=1e-12)
