"""The checker on claims about one policy's worst case."""

import json
import math
from pathlib import Path

import numpy as np
import oracles_items as exact
import pytest
from support import refusal, run, run_json
from support_files import saved, stored, without

import worstcase as w
from worstcase.certify.checker import check
from worstcase.certify.claim import Claim, read_claim
from worstcase.certify.witnesses import PolicyWitness, Sizes
from worstcase.files.results import file_content, is_intact


def audit_of(problem, policy, layer, lower=None, upper=None):
    bounds = {"lower": lower, "upper": upper, "layer": layer}
    return {"format": "worstcase-audit/1", "problem": problem, "policy": policy} | bounds


def assert_sharp(problem, policy, layer, truth, slack=1e-15):
    assert w.verify(saved(audit_of(problem, policy, layer, truth - slack, truth + slack)))
    inside = w.verify(saved(audit_of(problem, policy, layer, truth + slack, truth - slack)))
    assert set(inside.failed) == {"lower", "upper"}
    assert inside.proves == pytest.approx({"lower": truth, "upper": truth}, abs=1e-9)


@pytest.mark.parametrize(
    "variant",
    [
        {},
        {"weights": [0.75, 0.25]},
        {"range": [2, 5]},
        {"range": [2, 5], "regret": True},
        {"range": [0, 1], "regret": True},
        {"m": 6, "range": [1, 2]},
        {"horizon": [0.25, 0, 0.5, 0.25]},
    ],
    ids=str,
)
@pytest.mark.parametrize("levels", [(0, 0.3, 1), (0.01, 0.1), (0.8, 1)], ids=str)
def test_small_policies_agree_with_exact_fractions(variant, levels):
    problem = {"k": 2, "l": 2, "n": 4} | variant
    accept = np.random.default_rng(3).choice(levels, (4, 2)).tolist()
    truth, layer = exact.worst_layer(problem, accept)
    assert_sharp(problem, {"accept": accept}, layer, float(truth))


def test_long_runs_of_equal_items_agree_with_exact_fractions():
    problem = {"k": 3, "l": 1, "n": 40, "m": 2, "range": [1, 3]}
    accept = [[1 / 64, 1 / 32, 1 / 16]] * 20 + [[0, 1 / 8, 1]] * 17 + [[1 / 16, 0, 0]] * 3
    truth, layer = exact.worst_layer(problem, accept)
    assert_sharp(problem, {"accept": accept}, layer, float(truth))


@pytest.mark.parametrize("layer", [0, 1])
def test_one_quantile_for_a_million_items_has_its_closed_form(layer):
    n = 2**20
    claim = [-math.expm1(n * math.log1p(-1 / n)) + step for step in (-1e-15, 1e-15)]
    policy = PolicyWitness(np.full((n, 1), 1 / n))
    assert check(Claim(Sizes(1, 1, n), *claim, None, policy, layer=layer))
    assert len(check(Claim(Sizes(1, 1, n), *claim[::-1], None, policy, layer=layer)).failed) == 2


@pytest.mark.parametrize(
    ("variant", "rate", "layer", "truth"),
    [
        ({}, 2, 0, -math.expm1(-2) / 2),
        ({}, 400, 0, 1 / 400),
        ({}, 0.5, 50, -math.expm1(-0.5)),
        ({"m": "4n"}, 2, 0, -math.expm1(-2) / 8),
        ({"range": [1, 2]}, 0.5, 50, (1 - math.expm1(-0.5)) / 2),  # a spare pick still gets LOW
        ({"range": [1, 3], "regret": True}, 0.5, 50, 2 * math.exp(-0.5)),
    ],
)
def test_one_rate_in_the_limit_has_its_closed_form(variant, rate, layer, truth):
    problem, policy = {"k": 1, "l": 1, "n": "inf"} | variant, {"times": [0, 1], "rates": [[rate]]}
    assert_sharp(problem, policy, layer, truth)


def test_a_huge_rate_in_a_last_moment_loses_no_digits():
    policy = {"times": [0, 1 - 2**-50, 1], "rates": [[2], [2**58]]}
    assert_sharp({"k": 1, "l": 1, "n": "inf"}, policy, 0, -math.expm1(-2) / 2)


@pytest.mark.parametrize("variant", [{"n": 3}, {"n": 3, "range": [1, 2]}, {"n": "inf"}], ids=str)
def test_a_policy_that_takes_nothing_has_the_bracket_0_to_0(variant):
    never = {"times": [0, 1], "rates": [[5, 0]]}
    policy = never if variant["n"] == "inf" else {"accept": [[1, 0]] * 3}
    problem = {"k": 2, "l": 2} | variant
    assert w.verify(saved(audit_of(problem, policy, 0.5, 0, 0)))
    assert not w.verify(saved(audit_of(problem, policy, 0.5, 1e-300)))


def write_poor_audit(path):
    """Of a policy that takes the first item, and so gets half."""
    policy = PolicyWitness(np.ones((2, 1)))
    claim = Claim(Sizes(1, 1, 2), 0.49, 0.51, None, policy, notes={"a": 1}, layer=0)
    Path(path).write_bytes(file_content(claim))
    return path


def test_an_audit_says_that_it_is_about_the_policy():
    claim = read_claim(write_poor_audit("a.json"))
    assert claim.layer == 0 and is_intact(claim)
    assert run_json("verify a.json")["audit"] and not w.verify(saved(stored())).audit
    text = run("verify a.json").stdout
    assert "this policy's worst ratio" in text and "not CR" in text and "CR(" not in text
    assert run_json("verify a.json --side upper")["lower"] is None


def test_an_audit_is_never_taken_for_a_bound_on_cr():
    with pytest.raises(w.InputError, match="audit of one policy"):
        w.load(write_poor_audit("a.json"))
    relabelled = json.loads(Path("a.json").read_text()) | {"format": "worstcase/1"}
    assert "no field adversary" in refusal("verify", saved(relabelled))

    w.infimum(1, out="every-n")
    write_poor_audit("every-n/a.json")
    statement = json.loads(Path("every-n/infimum.json").read_text())
    saved(statement | {"upper": 0.6}, "every-n/infimum.json")
    assert list(w.verify("every-n").failed) == [str(Path("every-n/infimum.json"))]

    Path("cases").mkdir()
    write_poor_audit("cases/k1-l1-n2.json")
    assert [case.problem.n for case in w.sweep(1, n=3, out="cases", processes=1).cases] == [3]
    assert "is an audit" in refusal("sweep -k 1 -n 2 --out cases")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"layer": 1.5}, "above 1"),
        ({"layer": -0.1}, "non-negative"),
        ({"layer": None}, "in layer"),
        ({"policy": None}, "holds a policy"),
        ({"adversary": stored()["adversary"]}, "no other witness"),
        ({"range": [1, 2]}, "does not know: range"),
    ],
    ids=range(6),
)
def test_invalid_audits_exit_2(change, cause):
    document = json.loads(Path(write_poor_audit("a.json")).read_text())
    assert cause in refusal("verify", saved(without(document, "solver") | change))
