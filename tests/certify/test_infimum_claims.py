"""The claim that the infimum is the limit: its proof, its refusals, and released folders."""

import json
import math
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from support import DATA, ROOT, run, run_json
from support_files import changed, saved

import worstcase as w
from worstcase.certify.infimum import check_statement, read_statement
from worstcase.study.infimum import brackets, folder
from worstcase.study.infimum.plan import plan_for

SETTLED = "the infimum over all n equals the limit (proved)"
NEARLY_EQUAL = [0.144] + [0.856 / 6] * 6  # test (c) cannot take these, and the limit is near 1


@pytest.fixture
def settled():
    """A folder of format 2 that proves it for k = l = 2, with a cap and n₀ = 25."""
    shutil.copytree(DATA / "infimum-2", "all")


def document(name):
    return json.loads(Path("all", name).read_text())


def edit(name, *change):
    saved(changed(document(name), *change), Path("all", name))


def why_not():
    """Why `verify` refuses the claim that the infimum is the limit."""
    result = run("verify all --json")
    (claim,) = json.loads(result.stdout)["infima"].values()
    assert result.exit_code == 1 and not claim["equals_limit"] and not claim["verified"]
    return claim["failed"]["equals_limit"]


@pytest.mark.parametrize(
    "path", [ROOT / "certificates" / "k2-l2-infimum", DATA / "infimum-2", DATA / "infimum-3" / "a"]
)
def test_the_stored_proofs_hold(path):
    (claim,) = w.verify(path).infima.values()
    assert claim.equals_limit and claim.lower < 0.83714006 < claim.upper
    assert "equals the limit (by the manual's unrefereed theorem)" in run("verify", path).stdout


def test_the_certificate_holds_only_what_it_needs_and_the_quoted_bracket():
    path = ROOT / "certificates" / "k2-l2-infimum"
    names = {"infimum.json", *(f"infimum-n{n}.json" for n in (*range(2, 12), "inf"))}
    assert {file.name for file in path.iterdir()} == names
    assert "[0.83713950, 0.83714032]" in run("verify", path).stdout


def stored(test):
    """Format 3: (2, 2) by test (a), (5, 4) by test (b), or (2, 4) by test (c)."""
    shutil.copytree(DATA / "infimum-3" / test, "all")
    return document("infimum.json")


@pytest.mark.parametrize(("test", "start"), [("a", 12), ("b", 7), ("c", 70)])
def test_each_test_holds_at_the_least_start_and_is_refused_one_below_it(test, start):
    statement = stored(test)
    assert (statement["test"], statement["up_to"]) == (test, start - 1)
    assert run_json("verify all")["equals_limit"]
    edit("infimum.json", "up_to", start - 2)
    assert f"test ({test}) does not hold at n₀ = {start - 1}" in why_not()


@pytest.mark.parametrize(
    ("test", "other", "cause"),
    [
        ("a", "b", "k > l"),
        ("c", "b", "k > l"),
        ("a", "c", "k < l"),
        ("b", "c", "k < l"),
        ("c", "a", "level"),
    ],
)
def test_a_test_that_does_not_fit_the_pair_is_refused(test, other, cause):
    stored(test)
    edit("infimum.json", "test", other)
    assert cause in why_not()


def test_c_is_refused_with_unequal_weights():
    found = w.infimum(2, weights="0.34,0.33,0.33", gap=1e-3, out="all")
    assert found.test == "a" and w.verify(found)
    edit("infimum.json", "test", "c")
    assert "needs equal weights" in why_not()


@pytest.mark.parametrize("change", [("test", "d"), ("test", None), ("cap", 0.3)], ids=str)
def test_format_3_names_one_of_the_tests_and_no_cap(change):
    stored("a")
    edit("infimum.json", *change)
    result = run("verify all")
    assert result.exit_code == 2 and change[0] in result.stdout


def test_format_2_cannot_name_a_test(settled):
    edit("infimum.json", "test", "a")
    assert run("verify all").exit_code == 2


@pytest.mark.parametrize(("test", "n"), [("a", 11), ("b", 5), ("b", 6), ("c", 69)])
def test_each_case_below_the_start_must_clear_the_limit_s_upper(test, n):
    stored(test)
    edit(f"infimum-n{n}.json", "lower", document("infimum-ninf.json")["lower"])
    assert why_not().endswith(f"below the limit's upper bound at n = {n}")
    Path(f"all/infimum-n{n}.json").unlink()
    assert why_not().endswith(f"no file proves a lower bound at n = {n}")


def test_a_lower_bound_past_the_level_is_refused():
    found = w.infimum(2, 5, up_to=60, gap=1e-4, out="all")
    assert found.test == "c" and found.lower < found.limit.lower and w.verify(found)
    edit("infimum.json", "lower", lambda x: math.nextafter(x, 1))
    assert "the limit gives only" in run("verify all").stdout


@pytest.mark.parametrize(
    ("flags", "source"),
    [
        ("-k 3 -l 1", "the theorem (test (b), n₀ = 3), at every n"),
        ("-k 5 -l 2", "the theorem (test (b), n₀ = 5), at every n"),
        ("-k 4 --weights 0.9,0.1", "the theorem (test (b), n₀ = 4), at every n"),
        ("-k 2 -l 1", "a policy for n = 2, then the theorem (test (b), n₀ = 3)"),
        ("-k 2 -l 5", "from 5 to 74, then the theorem (test (c), n₀ = 75)"),
        ("-k 7 -l 1 --up-to 20", "from 7 to 20, then the theorem (test (b), n₀ = 7)"),
    ],
)
def test_the_output_names_the_test_and_says_that_the_theorem_is_not_refereed(flags, source):
    text = run(f"infimum {flags} --out all").stdout
    assert SETTLED in text and source in text and "has not been refereed" in text
    assert document("infimum.json")["format"] == "worstcase-infimum/3"
    assert run_json("verify all")["equals_limit"]


def test_a_limit_too_close_to_one_is_said_to_be_so_and_keeps_its_bracket():
    found = w.infimum(2, 15, out="all")
    assert not found.equals_limit and "of 1, too close for its bracket" in str(found)
    assert 1 - 1e-9 < found.lower == found.limit.lower and "--up-to" not in str(found)
    assert w.verify(found)
    edit("infimum.json", "equals_limit", True)
    assert "test (c) does not hold" in why_not()


@pytest.mark.parametrize("flags", ["-k 1 -l 3", "-k 2 -l 2", "-k 2 --weights 0.6,0.4 --gap 0.1"])
def test_the_default_settles_it_with_the_limit_s_bracket(flags):
    found = run_json(f"infimum {flags} --out all")
    assert found["equals_limit"] and found["up_to"] == found["up_to_needed"]
    assert (found["lower"], found["upper"]) == (found["limit"]["lower"], found["limit"]["upper"])
    (claim,) = w.verify("all").infima.values()
    assert claim.equals_limit and document("infimum.json")["equals_limit"]
    again = run(f"infimum {flags} --out all").stdout
    assert SETTLED in again and "0 cases computed" in again


def test_a_loose_limit_is_narrowed_until_the_cases_clear_it():
    found = w.infimum(2, 4, gap=0.1)
    assert found.equals_limit and found.up_to == 69
    assert found.gap < 0.0685 / 69  # which is about how far CR(69) lies above the limit


def test_an_open_pair_names_the_up_to_that_settles_it():
    short = run("infimum -k 2 --up-to 10 --gap 1e-4 --out all").stdout
    assert "--up-to 11 would settle it" in short and SETTLED not in short
    assert not document("infimum.json")["equals_limit"] and w.verify("all")
    assert SETTLED in run("infimum -k 2 --up-to 11 --gap 1e-4 --out all").stdout
    further = w.infimum(2, up_to=17, gap=1e-4, out="all")
    assert (further.equals_limit, further.up_to, further.computed) == (True, 17, 6)
    assert "no --up-to within the limits" in str(w.infimum(2, weights=NEARLY_EQUAL, up_to=5))


def test_the_default_goes_to_1000_where_settling_is_too_much_work():
    limit = w.solve(2, n="inf", weights=NEARLY_EQUAL, certify=False)
    plan = plan_for(folder.family_of(limit.problem), limit.lower, limit.upper, None)
    assert (plan.up_to, plan.settles) == (1000, False) and limit.upper - plan.beyond < 2e-4


def test_a_start_that_is_too_small_is_refused(settled):
    edit("infimum.json", "up_to", 23)
    assert "does not hold at n₀ = 24" in why_not()


@pytest.mark.parametrize(
    ("cap", "cause"),
    [
        (0.1, "too small"),
        (0.16, "does not hold"),
        (0.6, "does not hold"),
        (1.0, "between 0 and 1"),
        (3.0, "between 0 and 1"),
        (-0.2, "between 0 and 1"),
        (None, "no cap"),
    ],
)
def test_a_bad_cap_is_refused(settled, cap, cause):
    edit("infimum.json", "cap", cap)
    assert cause in why_not()


@pytest.mark.parametrize("n", [2, 13, 24, "inf"])
def test_a_missing_n_is_refused(settled, n):
    Path(f"all/infimum-n{n}.json").unlink()
    assert why_not().endswith(f"bound at n = {n}")


def test_a_case_that_reaches_only_the_limit_s_lower_is_refused_and_mended(settled):
    edit("infimum-n9.json", "lower", document("infimum-ninf.json")["lower"])
    assert "below the limit's upper bound at n = 9" in why_not()
    found = w.infimum(2, gap=0.01, out="all")
    assert found.equals_limit and found.computed == 1 and w.verify(found)


@pytest.mark.parametrize(
    "other", [{"l": 1}, {"weights": "0.9,0.1"}, {"range": (1, 1000)}, {"regret": True}, {"m": "2n"}]
)
def test_the_limit_of_another_problem_is_refused(settled, other):
    w.solve(k=2, n="inf", gap=1e-3, out="all/infimum-ninf.json", **other)
    assert "upper bound at n = inf" in why_not()


@pytest.mark.parametrize("other", [{"m": 5}, {"horizon": {8: 0.01, 9: 0.99}}])
def test_a_case_with_other_items_does_not_stand_in_for_an_n(settled, other):
    found = w.solve(2, 2, 9, out="all/infimum-n9.json", **other)
    assert found.lower > 0.85 and why_not().endswith("bound at n = 9")


def test_an_upper_bound_on_the_limit_counts_only_if_it_is_proved(settled):
    edit("infimum-ninf.json", "upper", 0.7)
    assert "upper bound at n = inf" in why_not()


def test_an_audit_of_one_policy_is_no_bound_on_the_limit(settled):
    """Its true upper bound of 0.7 would let too small an n₀ pass, and the infimum lie below 0.8."""
    limit = document("infimum-ninf.json")
    policy = {"times": [0, 1], "rates": [[1, 1]]}
    audit = {"format": "worstcase-audit/1", "problem": limit["problem"], "policy": policy}
    assert w.verify(saved(audit | {"lower": 0.1, "upper": 0.7, "layer": 50.0}, "all/audit.json"))
    edit("infimum.json", "up_to", 20)
    edit("infimum.json", "upper", 0.8)
    statement = read_statement("all/infimum.json")
    found = check_statement(statement, w.verify("all").results.values())
    assert set(found.failed) == {"lower", "upper", "equals_limit"}


def test_equals_limit_is_refused_for_an_open_pair():
    shutil.copytree(DATA / "infimum-2-open" / "folder", "all")
    edit("infimum.json", "equals_limit", True)
    assert "does not hold at n₀ = 9" in why_not()


@pytest.mark.parametrize("up_to", [8, None])
def test_the_released_folder_of_an_open_pair_verifies_and_resumes_to_a_proof(up_to):
    shutil.copytree(DATA / "infimum-2-open" / "folder", "all")
    (claim,) = w.verify("all").infima.values()
    assert claim and not claim.equals_limit and 0.292896 < claim.lower < 0.292897
    found = w.infimum(3, 1, up_to=up_to, gap=1e-3, out="all")
    assert found.equals_limit and found.lower > 0.3333 and w.verify(found)
    assert len(list(Path("all").iterdir())) == 8


def test_a_released_folder_with_a_cap_resumes_with_no_new_case(settled):
    found = w.infimum(2, gap=0.01, out="all")
    assert (found.test, found.cap, found.computed, found.reused) == ("a", None, 0, 10)
    assert w.verify(found).as_json()["equals_limit"]


def test_a_case_that_cannot_be_put_above_the_limit_leaves_it_open(monkeypatch):
    claim_at = brackets._finite_claim

    def weak_at_five(n, limit, target):
        claim = claim_at(n, limit, target)
        return replace(claim, lower=limit.lower) if n == 5 else claim

    monkeypatch.setattr(brackets, "_finite_claim", weak_at_five)
    found = w.infimum(2, gap=1e-3, out="all")
    assert not found.equals_limit and "a finite case could not" in str(found) and w.verify(found)


def test_a_released_folder_verifies_and_resumes():
    shutil.copytree(DATA / "infimum-1" / "folder", "all")
    (claim,) = w.verify("all").infima.values()
    assert claim and not claim.equals_limit and claim.lower == 0.7169447944002111
    same = w.infimum(2, up_to=6, gap=1e-3, out="all")
    assert (same.computed, same.reused) == (0, 5) and same.lower >= claim.lower and w.verify(same)
    found = w.infimum(2, out="all")
    assert found.equals_limit and w.verify(found)


def test_the_released_format_cannot_claim_the_limit(settled):
    edit("infimum.json", "format", "worstcase-infimum/1")
    (claim,) = w.verify("all").infima.values()
    assert not claim.equals_limit and "the limit gives only" in claim.lower_failure
    edit("infimum.json", "format", "worstcase-infimum/4")
    assert "reads the formats" in run("verify all").stdout


@pytest.mark.parametrize(
    ("keys", "cause"), [('"lower": 0.9', "'lower' stands twice"), ('"range": [1, 2]', "range")]
)
def test_a_doubled_or_unknown_key_is_refused(settled, keys, cause):
    path = Path("all/infimum.json")
    path.write_text(path.read_text().replace("{", "{" + keys + ",", 1))
    result = run("verify all")
    assert result.exit_code == 2 and cause in result.stdout


def test_the_released_format_warns_of_an_unknown_key():
    shutil.copytree(DATA / "infimum-1" / "folder", "all")
    edit("infimum.json", "equals_limit", True)
    result = run("verify all")
    assert result.exit_code == 0 and "equals_limit" in result.stderr
    assert "equals the limit" not in result.stdout


def test_released_pickles_load():
    found, claim = pickle.loads((DATA / "infimum-1" / "results.pickle").read_bytes())
    assert found.lower == claim.lower == 0.7169447944002111 and found.certified and claim
    assert not found.as_json()["equals_limit"] and not claim.as_json()["equals_limit"]
    assert "0.716944" in str(found) and "0.716944" in str(claim)
    for result in (found, claim):
        assert "not proved" not in str(replace(result)).lower()
        assert "not proved" in str(replace(result, lower=0.8)).lower()


def test_released_pickles_with_a_cap_load():
    opened, claim, found = pickle.loads((DATA / "infimum-2-open" / "results.pickle").read_bytes())
    assert opened.certified and "cap 0.318" in str(opened) and claim and "Proved" in str(claim)
    assert found.as_json()["equals_limit"] and SETTLED in str(found) and "n₀ = 25" in str(found)


@pytest.mark.parametrize(
    "change",
    [{"lower": 0.9}, {"upper": 0.5}, {"up_to": 3}, {"equals_limit": True}, {"test": "b"}],
    ids=str,
)
def test_a_changed_infimum_is_not_proved_and_does_not_verify(change):
    found = w.infimum(2, up_to=5, gap=1e-3, out="all")
    for same in (replace(found, computed=0), pickle.loads(pickle.dumps(found))):
        assert same.certified and w.verify(same)
    other = replace(found, **change)
    for copy in (other, replace(other, folder=found.folder), pickle.loads(pickle.dumps(other))):
        assert not (
            copy.certified or copy.proved or copy.equals_limit or copy.as_json()["certified"]
        )
        assert str(copy).count("proved") == str(copy).count("not proved") == 1
        with pytest.raises(w.InputError):
            w.verify(copy)


def test_an_infimum_given_another_limit_or_folder_is_not_proved():
    found, other = w.infimum(2, gap=1e-3, out="all"), w.infimum(1, out="other")
    assert not replace(found, limit=other.limit).certified
    assert not replace(found, folder=other.folder).certified


def test_a_changed_verification_is_not_proved(settled):
    (claim,) = w.verify("all").infima.values()
    assert replace(claim) == claim and pickle.loads(pickle.dumps(claim)).equals_limit
    edit("infimum.json", "lower", 0.9)
    (failed,) = w.verify("all").infima.values()
    for other in (
        replace(claim, lower=0.9),
        replace(claim, problem=w.Family(3, 3)),
        replace(failed, lower_failure=None),
    ):
        assert not (other or other.equals_limit) and str(other).startswith("NOT PROVED")


@pytest.mark.parametrize("moment", ["check", "write_bytes"])
def test_a_file_replaced_after_it_was_read_or_written_gets_no_receipt(monkeypatch, moment):
    w.solve(1, 1, "inf", out="true.json")
    false = json.loads(Path("true.json").read_text()) | {"lower": 0.9, "upper": 0.9}
    Path("all").mkdir()
    if moment == "check":
        shutil.copy("true.json", "all/infimum-ninf.json")
    step, swaps = getattr(folder, moment), []

    def then_replace(*arguments):
        outcome = step(*arguments)
        swaps.append(saved(false, "all/infimum-ninf.json"))
        return outcome

    with monkeypatch.context() as patch:
        patch.setattr(folder, moment, then_replace)
        w.infimum(1, out="all")
    found = w.infimum(1, out="all")
    assert swaps and found.lower <= 0.7454403321 <= found.upper < 0.75
