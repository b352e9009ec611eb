import json
import math
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom, poisson
from support import refusal, run, run_json, run_python
from support_files import changed, saved

import worstcase as w
from worstcase.study.infimum import brackets as infimum_parts

SMALL = "infimum -k 2 --up-to 10 --gap 1e-4 --out all"


def edit(name, *change):
    path = Path("all", name)
    saved(changed(json.loads(path.read_text()), *change), path)


@pytest.mark.parametrize(
    ("k", "l", "weights"), [(2, 2, None), (3, 1, None), (2, 5, None), (3, 2, "0.75,0.25")]
)
def test_the_bracket_is_no_worse_than_the_lemma_and_lies_below_every_n_tried(k, l, weights):
    found = w.infimum(k, l, weights=weights, up_to=40, gap=1e-4)
    lemma = (1 - Fraction(k - 1, 41)) * Fraction(found.limit.lower)
    assert lemma < found.lower <= found.limit.lower and found.upper == found.limit.upper
    assert found.certified and (found.first_order is None) == bool(weights)
    for n in (max(k, l), 7, 41, 300):
        assert found.lower <= w.solve(k, l, n, weights=weights, certify=False).lower


def test_the_lemma_serves_where_the_theorem_gives_less():
    found = w.infimum(2, 5, up_to=8, gap=1e-4)
    lemma = (1 - Fraction(1, 9)) * Fraction(found.limit.lower)
    assert 0 <= lemma - Fraction(found.lower) < 2e-16 and found.cap is None


def test_one_pick_needs_no_finite_case():
    result = run_json("infimum -k 1 --out all")
    assert result["lower"] <= 0.7454403321 <= result["upper"] <= result["lower"] + 1e-6
    assert result["computed"] == 0 and run_json("verify all")["files"] == 2


def test_the_rule_in_the_lemma_collects_what_the_lemma_says():
    """Play it on simulated slots, with one rate: the limit's collection is then a closed form."""
    k, n, rate, runs, random = 3, 6, 3.0, 40_000, np.random.default_rng(0)
    horizon, cut = n - k + 1, 0.4
    clock, picks, collected = np.zeros(runs), np.zeros(runs), np.zeros(runs)
    for _ in range(n):
        marks = random.exponential(size=(runs, 12)).cumsum(axis=1)
        times = np.where(marks <= rate / horizon, random.random(marks.shape), np.inf).min(axis=1)
        picked = (clock + times <= horizon) & (picks < k)
        clock += np.minimum(times, 1)
        picks += picked
        collected += picked & (marks[:, 0] <= cut)
    made = poisson.sf(np.arange(k), rate).sum()
    assert picks.mean() == approx(made, abs=0.02)  # the n items cover the whole horizon
    assert collected.mean() >= made * cut * horizon / rate
    ranks = np.arange(k)
    assert poisson.sf(ranks, n * cut).sum() >= binom.sf(ranks, n, -math.expm1(-cut)).sum()


@pytest.mark.parametrize(("k", "l"), [(1, 1), (2, 2), (3, 2), (2, 3), (2, 1), (1, 5)])
def test_the_first_order_term_is_the_slope_in_one_over_n(k, l):
    ratios = [w.solve(k, l, n, gap=1e-11, certify=False).lower for n in (2000, 4000)]
    limit = w.solve(k, l, "inf", gap=1e-8, certify=False)
    term = w.infimum(k, l, up_to=1).first_order
    assert term == approx(4000 * (ratios[0] - ratios[1]), rel=0.03 if l == 5 else 2e-3, abs=0)
    assert term == approx(4000 * (ratios[1] - limit.upper), abs=1.5e-4)


@pytest.mark.parametrize(("k", "l"), [(5, 1), (12, 1), (2, 30)])
def test_the_term_vanishes_where_the_ratio_cannot_be_told_from_its_largest_value(k, l):
    assert w.infimum(k, l, up_to=1).first_order == approx(0, abs=1e-6)


def test_verify_proves_the_same_bracket_without_a_solver():
    found = run_json(SMALL)
    script = "import sys, worstcase; assert worstcase.verify('all'); print(*sys.modules)"
    assert not {"numba", "scipy", "worstcase.model"} & set(run_python("-c", script).stdout.split())
    for path in ("all", "all/infimum.json"):
        proved = run_json("verify", path)
        assert (proved["lower"], proved["upper"]) == (found["lower"], found["upper"])


@pytest.mark.parametrize("n", [2, 7, 10, "inf"])
def test_a_missing_n_is_caught_and_a_rerun_supplies_only_that(n):
    run(SMALL)
    Path(f"all/infimum-n{n}.json").unlink()
    result = run("verify all")
    assert result.exit_code == 1 and f"lower bound at n = {n}" in result.stdout
    assert run_json(SMALL)["computed"] == (n != "inf") and w.verify("all")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("infimum.json", "lower", lambda x: math.nextafter(x, 1)), "the limit gives only"),
        (("infimum.json", "upper", lambda x: math.nextafter(x, 0)), "so low an upper bound"),
        (("infimum.json", "up_to", 15), "n = 11..15"),
        (("infimum.json", "up_to", 9), "the limit gives only"),
        (("infimum.json", "problem", "l", 3), "n = inf"),
        (("infimum.json", "problem", "weights", [0.75, 0.25]), "n = inf"),
        (("infimum-n5.json", "lower", 0.5), "below it at n = 5"),
        (("infimum-n5.json", "lower", 0.99), "lower bound at n = 5"),
        (("infimum-n5.json", "policy", "accept", [[0.01, 0.01]] * 5), "lower bound at n = 5"),
        (("infimum-n5.json", "problem", "l", 3), "lower bound at n = 5"),
        (("infimum-ninf.json", "lower", 0.84), "lower bound at n = inf"),
    ],
)
def test_an_altered_folder_fails_and_a_rerun_mends_it(change, cause):
    found = run_json(SMALL)
    edit(*change)
    (statement,) = w.verify("all").infima.values()
    assert not statement and cause in str(statement) and run("verify all").exit_code == 1
    if change[1] == "problem":
        assert "another problem" in refusal(SMALL)
    else:
        assert run_json(SMALL)["lower"] == found["lower"] and w.verify("all")


def test_a_copied_folder_is_checked_again_and_a_fresh_digest_hides_nothing():
    run(SMALL)
    shutil.copytree("all", "copy")
    limit = w.load("copy/infimum-ninf.json")
    w.save(replace(limit, lower=0.9, upper=0.9), "copy/infimum-ninf.json")
    w.save(replace(w.solve(2, 2, 5), lower=0.99), "copy/infimum-n5.json")
    found = w.infimum(2, up_to=10, gap=1e-4, out="copy")
    assert (found.computed, found.reused, found.limit.lower) == (1, 8, limit.lower)
    assert w.verify(found)


def test_a_bound_for_a_range_does_not_stand_in_for_a_missing_n():
    run(SMALL)
    w.solve(2, 2, 5, range=(1, 2), out="all/infimum-n5.json")
    assert "at n = 5" in run("verify all").stdout


def test_an_interrupted_run_is_no_proof_and_resumes():
    def interrupt(stage, done, total):
        if stage.startswith("case 4 "):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        w.infimum(2, up_to=10, gap=1e-4, out="all", progress=interrupt)
    assert "n = 2..6" in w.verify("all").failed[str(Path("all/infimum.json"))]
    result = run_json(SMALL)
    assert (result["computed"], result["reused"]) == (5, 4)
    further = w.infimum(2, up_to=20, gap=1e-4, out="all")
    assert further.computed == 10 and further.lower > result["lower"] and w.verify(further)


def test_workers_prove_the_same_bracket(monkeypatch):
    monkeypatch.setattr(infimum_parts, "_WORTH_SHARING_STATES", 0)
    shared = w.infimum(2, 5, up_to=30, gap=1e-4, out="all", processes=2)
    assert shared.lower == w.infimum(2, 5, up_to=30, gap=1e-4, processes=1).lower
    assert w.verify(shared)


def test_a_case_that_falls_short_of_the_lemma_lowers_the_bracket(monkeypatch):
    claim_at = infimum_parts._finite_claim

    def weak_at_five(n, limit, target):
        claim = claim_at(n, limit, target)
        return replace(claim, lower=0.5) if n == 5 else claim

    monkeypatch.setattr(infimum_parts, "_finite_claim", weak_at_five)
    found = run_json(SMALL)
    assert (found["lower"], found["weakest_n"], run_json("verify all")["lower"]) == (0.5, 5, 0.5)


def test_bad_input_is_refused_and_another_problem_s_folder_is_left_alone():
    run(SMALL)
    assert "another problem" in refusal("infimum -k 3 --out all") and w.verify("all")
    assert "15,811" in refusal("infimum -k 2 --up-to 1e6")
    assert "at least 1" in refusal("infimum -k 2 --up-to 0")
    assert "folder" in refusal("infimum -k 2 --out all/infimum.json")
    with pytest.raises(w.InputError, match="n = inf"):
        w.infimum(w.Problem(2, n=5))


def text_file(text):
    return lambda path: path.write_text(text)


@pytest.mark.parametrize(
    ("name", "write", "cause"),
    [
        ("infimum.json", text_file('{"my": "notes"}'), "no claim on an infimum"),
        ("infimum.json", text_file('{"format": "worstcase-infimum/9"}'), "no claim on an infimum"),
        ("infimum.json", lambda path: w.solve(2, 2, 5, out=path), "no claim on an infimum"),
        ("infimum-n5.json", text_file("1,2,3"), "no result"),
        ("infimum-n5.json", lambda path: w.audit(0.4, k=2, n=5, out=path), "an audit"),
        ("infimum-n5.json", lambda path: w.compare(2, 2, 5, out=path), "a comparison"),
        ("infimum-n5.json", lambda path: w.solve(2, 2, 6, out=path), "another problem"),
        ("infimum-n5.json", lambda path: w.solve(2, 2, 5, m=3, out=path), "another problem"),
        ("infimum-n5.json", Path.mkdir, "not a regular file"),
        ("infimum-ninf.json", lambda path: w.audit(1.0, k=2, n="inf", out=path), "an audit"),
        ("infimum-ninf.json", lambda path: w.solve(1, 1, "inf", out=path), "another problem"),
    ],
)
def test_a_file_of_another_kind_is_refused_before_any_work(name, write, cause):
    path, stages = Path("all", name), []
    path.parent.mkdir()
    write(path)
    before = path.is_file() and path.read_bytes()
    with pytest.raises(w.InputError, match=f"{name} .*{cause}.*--out"):
        w.infimum(2, out="all", progress=lambda *stage: stages.append(stage))
    assert not stages and list(path.parent.iterdir()) == [path]
    assert before == (path.is_file() and path.read_bytes())


def test_a_file_that_appears_during_the_run_is_kept_and_other_names_are_ignored():
    def intrude(stage, done, total):
        if stage.startswith("case 1 "):
            Path("all/infimum-n3.json").write_text("mine")

    Path("all").mkdir()
    Path("all/infimum-notes.json").write_text("mine too")
    with pytest.raises(w.InputError, match=r"infimum-n3\.json"):
        w.infimum(2, gap=1e-3, out="all", progress=intrude)
    assert Path("all/infimum-n3.json").read_text() == "mine"


def test_a_weaker_rerun_says_how_to_restore_the_claim(caplog):
    w.infimum(2, out="every-n", processes=1)
    w.infimum(2, up_to=5, out="every-n", processes=1)
    assert "--up-to 11 to restore" in caplog.text
    restored = w.infimum(2, up_to=11, out="every-n", processes=1)
    assert restored.equals_limit and restored.computed == 0
