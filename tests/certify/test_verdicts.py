"""The stored witness of the ceiling, and the verdict that rests on it."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, refusal, run, run_json
from support_files import CERTIFICATE, changed, load_comparison, saved, stored, without

import worstcase as w
from worstcase.verbs.compare import rechecked

SIZES = [(1, 2, 6), (2, 2, 5), (4, 2, 9), (2, 2, "inf"), (3, 2, "inf")]


@cache
def compared(size):
    return w.compare(*size, gap=1e-3 if size[2] == "inf" else None)


def document_of(size):
    w.save(compared(size), "r.json")
    return json.loads(Path("r.json").read_text())


def test_the_committed_certificate_proves_the_headline():
    result = run_json("verify", CERTIFICATE)
    assert result["problem"] == {"k": 2, "l": 2, "n": "inf", "weights": None}
    assert 0.8292924 < result["ceiling"] < 0.82931 and result["not_tight"]
    assert 0.837139 < result["lower"] <= result["upper"] < 0.837141
    assert CERTIFICATE.stat().st_size < 120_000


@pytest.mark.parametrize("size", SIZES, ids=str)
def test_verify_proves_the_verdict_of_a_saved_comparison(size):
    result = run_json("verify", saved(document_of(size)))
    assert result["not_tight"] == (size[0] > 1) and not result["verdict_unchecked"]
    assert str(load_comparison("r.json")) == str(compared(size))


@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize(
    "change",
    [
        ("ceiling", lambda ceiling: ceiling - 1e-3),
        ("ceiling", 0.4),
        ("shares", 0, lambda share: share - 1e-3),
        ("shares", -1, lambda share: share - 1e-3),
        ("shares", -1, lambda share: share + 1e-3),
        ("quantiles", 0, []),
    ],
    ids=range(6),
)
def test_an_altered_ceiling_or_share_is_caught(size, change):
    result = run("verify --json", saved(changed(document_of(size), "quantile", *change)))
    found = json.loads(result.stdout)
    assert (result.exit_code, list(found["failed"]), found["not_tight"]) == (1, ["ceiling"], False)
    assert found["proves"]["ceiling"] >= compared(size).quantile_bound - 1e-9


def test_a_raised_share_below_is_caught():
    document = changed(stored("certificate"), "quantile", "shares_below", 0, 0.967)
    assert "as likely" in w.verify(saved(document)).ceiling_failure


def test_a_tight_case_with_a_low_ceiling_and_a_fresh_digest_fails():
    tight = compared((1, 2, 6))
    witness = replace(tight.quantile.witness, ceiling=0.5, shares=(0.5,))
    w.save(replace(tight, quantile=replace(tight.quantile, ceiling=0.5, witness=witness)), "r.json")
    assert not w.load("r.json").edited and run("verify r.json").exit_code == 1
    assert rechecked(load_comparison("r.json")).verdict == "tight"


def test_a_false_bracket_proves_no_verdict():
    assert not w.verify(saved(stored("certificate") | {"lower": 0.84})).not_tight


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("quantile", "shares", 0, -0.5), "positive"),
        (("quantile", "shares_below", 0, 0), "positive"),
        (("quantile", "shares_below", []), "one less"),
        (("quantile", "times", -1, 0.5), "rise from 0 to 1"),
        (("quantile", "ceiling", None), "quantile.ceiling"),
        (("quantile", {"ceiling": 0.5}), "no field quantile.shares"),
    ],
)
def test_an_invalid_witness_exits_2(change, cause):
    assert cause in refusal("verify", saved(changed(stored("certificate"), *change)))


def test_a_file_without_the_witness_has_its_bracket_proved_but_not_its_verdict():
    path = DATA / "format-1" / "sweep" / "k2-l2-n3.json"
    result = run_json("verify", path)
    assert result["verified"] and result["verdict_unchecked"] and not result["not_tight"]
    assert "not rechecked" in run("verify", path).stdout
    old = load_comparison(path)
    assert not old.checkable and rechecked(old).checkable and w.verify(rechecked(old)).not_tight


@settings(max_examples=120)
@given(st.sampled_from(SIZES[:4]), st.integers(0, 10**9))
def test_no_mutant_proves_a_ceiling_below_the_quantile_bound(size, seed):
    random, document = np.random.default_rng(seed), without(document_of(size), "policy", "lower")
    witness, truth = document["quantile"], compared(size).quantile
    for _ in range(random.integers(4)):
        lists = [witness["shares"], witness["shares_below"], *witness["quantiles"]]
        numbers = [row for row in lists if row][random.integers(len(lists) - (size[0] == 1))]
        numbers[random.integers(len(numbers))] *= np.exp(
            random.normal() * 10 ** random.uniform(-9, 0)
        )
    if "times" in witness:
        witness["times"] = [*witness["times"][:-1][:: random.choice([1, 7, 1000])], 1]
    # The shares are moved so that their mean is the claim: only their own proofs can object.
    witness["ceiling"] = truth.value - truth.error * 10 ** random.uniform(0.3, 9)
    excess = sum(witness["shares"]) - size[0] * witness["ceiling"] + 1e-15
    witness["shares"][random.integers(size[0])] -= excess
    assert run("verify", saved(document)).exit_code == (1 if min(witness["shares"]) > 0 else 2)
