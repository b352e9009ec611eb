"""The claim that the infimum is the limit: its proof, its refusals, and released folders."""

import json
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


@pytest.fixture
def settled():
    """A folder that proves it for k = l = 2, with N = 25."""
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


@pytest.mark.parametrize("path", [ROOT / "certificates" / "k2-l2-infimum", DATA / "infimum-2"])
def test_the_stored_proofs_hold(path):
    (claim,) = w.verify(path).infima.values()
    assert claim.equals_limit and claim.lower < 0.83714006 < claim.upper
    assert "equals the limit" in run("verify", path).stdout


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
    found = w.infimum(3, 2, gap=0.1)
    assert found.equals_limit and found.up_to == 216
    assert found.gap < 0.098 / 216  # which is how far CR(216) lies above the limit


def test_an_open_pair_names_the_up_to_that_settles_it():
    short = run("infimum -k 2 --up-to 23 --gap 1e-4 --out all").stdout
    assert "--up-to 24 would settle it" in short and SETTLED not in short
    assert not document("infimum.json")["equals_limit"] and w.verify("all")
    assert SETTLED in run("infimum -k 2 --up-to 24 --gap 1e-4 --out all").stdout
    further = w.infimum(2, up_to=30, gap=1e-4, out="all")
    assert (further.equals_limit, further.up_to, further.computed) == (True, 30, 6)
    assert "no --up-to within the limits" in run("infimum -k 3 -l 1 --up-to 5").stdout


def test_the_default_goes_to_1000_where_settling_is_too_much_work():
    limit = w.solve(3, 1, "inf", certify=False)
    plan = plan_for(w.Family(3, 1), limit.lower, limit.upper, None)
    assert (plan.up_to, plan.settles) == (1000, False) and limit.upper - plan.beyond < 5e-5
    for k, l, up_to in [(5, 3, 1000), (2, 4, 1892)]:
        limit = w.solve(k, l, "inf", gap=1e-7, certify=False)
        assert plan_for(w.Family(k, l), limit.lower, limit.upper, None).up_to == up_to


def test_a_start_that_is_too_small_is_refused(settled):
    edit("infimum.json", "up_to", 23)
    assert "does not hold at N = 24" in why_not()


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
    assert w.infimum(2, gap=0.01, out="all").computed == 1


def test_an_upper_bound_on_the_limit_counts_only_if_it_is_proved(settled):
    edit("infimum-ninf.json", "upper", 0.7)
    assert "upper bound at n = inf" in why_not()


def test_an_audit_of_one_policy_is_no_bound_on_the_limit(settled):
    """Its true upper bound of 0.7 would let too small an N pass, and the infimum lie below 0.8."""
    limit = document("infimum-ninf.json")
    policy = {"times": [0, 1], "rates": [[1, 1]]}
    audit = {"format": "worstcase-audit/1", "problem": limit["problem"], "policy": policy}
    assert w.verify(saved(audit | {"lower": 0.1, "upper": 0.7, "layer": 50.0}, "all/audit.json"))
    edit("infimum.json", "up_to", 20)
    edit("infimum.json", "upper", 0.8)
    statement = read_statement("all/infimum.json")
    found = check_statement(statement, w.verify("all").results.values())
    assert set(found.failed) == {"lower", "upper", "equals_limit"}
    Path("all/audit.json").replace("all/infimum-ninf.json")
    found = w.infimum(2, gap=0.01, out="all")
    assert found.lower < 0.83714006 < found.upper and w.verify(found)


def test_equals_limit_is_refused_for_an_open_pair():
    run("infimum -k 3 -l 1 --up-to 20 --out all")
    edit("infimum.json", "equals_limit", True)
    assert "does not hold at N = 21" in why_not()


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
    edit("infimum.json", "format", "worstcase-infimum/3")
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
