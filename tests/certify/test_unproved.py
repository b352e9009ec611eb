"""Ways to get a claim called proved that the checker has not passed."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest
from support import DATA, refusal, run_json
from support_files import altered, changed, load_comparison, saved, stored

import worstcase as w
from worstcase.verbs.compare import rechecked


@pytest.mark.parametrize(
    ("after", "again"),
    [
        ("{", '"lower": 0.99'),
        ("{", '"l\\u006fwer" : 0.99'),
        ('"problem": {', '"k": 1'),
        ('"adversary": {', '"tail": 0'),
        ('"solver": {', '"mine": [{"a": {}}, {"b": 1, "c": {"b": 1}, "b": 2}]'),
    ],
)
def test_a_key_that_stands_twice_is_refused_at_any_depth(after, again):
    Path("r.json").write_text(json.dumps(stored()).replace(after, f"{after}{again}, ", 1))
    assert "stands twice" in refusal("verify r.json")
    with pytest.raises(w.InputError, match="stands twice"):
        w.load("r.json")


def test_equal_keys_in_different_objects_or_inside_a_text_are_no_repeat():
    notes = {"a": [{"k": 1}, {"k": 2}], "k": '"k": {"k": }} \\', "lower": "k", "": {}}
    assert w.verify(altered("finite", "solver", notes))


@pytest.mark.parametrize(
    ("name", "path", "value"),
    [
        ("finite", ("problem", "weight"), [0.75, 0.25]),
        ("finite", ("range",), [1, 2]),
        ("finite", ("policy", "rates"), [[1, 1]]),
        ("finite", ("adversary", "steps"), 3),
        ("certificate", ("quantile", "share"), 0.5),
        ("range", ("weights",), [0.75, 0.25]),
    ],
)
def test_a_released_format_opens_but_names_the_key_that_it_ignores(name, path, value, caplog):
    file, key = altered(name, *path, value), ".".join(path)
    for opening in (w.verify, w.load, lambda file: w.verify([file])):
        caplog.clear()
        assert opening(file) and f"ignored: {key}" in caplog.text
    assert run_json("verify", file)["ignored"] == [key]


def test_no_stored_file_has_a_key_that_is_ignored():
    found = w.verify(*DATA.glob("format-*"))
    assert found.verified and not any(result.ignored for result in found.results.values())


@pytest.mark.parametrize("path", [("m",), ("policy", "rates"), ("adversary", "tails")])
def test_a_new_format_refuses_a_key_that_it_does_not_know(path):
    document = changed(stored("prophet-items"), *path, 3)
    assert f"does not know: {'.'.join(path)}" in refusal("verify", saved(document))


@pytest.fixture(scope="module")
def comparisons():
    return w.compare(2, 2, 4), w.compare(2, 1, 4)


@pytest.mark.parametrize("part", ["lower", "upper", "problem", "policy", "adversary"])
def test_a_changed_solution_is_neither_printed_nor_saved_as_proved(part, comparisons):
    mine, other = (comparison.solution for comparison in comparisons)
    mixed = replace(mine, **{part: getattr(other, part)})
    for solution in (mixed, replace(mixed, certified=True)):
        w.save(solution, "r.json")
        assert "not proved" in str(solution) and not w.load("r.json").certified
    with pytest.raises(w.InputError, match="cannot set certified"):
        w.save(mixed, "r.json", extra={"certified": True})


def test_what_leaves_the_claim_alone_leaves_it_proved(comparisons):
    copy = pickle.loads(pickle.dumps(comparisons[0]))
    renamed = replace(copy, solution=replace(copy.solution, method="mine"), tolerance=1e-3)
    w.save(renamed, "r.json")
    assert renamed.verdict_proved and renamed.checkable and load_comparison("r.json").verdict_proved


@pytest.mark.parametrize("change", ["ceiling", "witness", "both", "problem", "made up"])
def test_a_changed_ceiling_is_neither_printed_nor_saved_as_proved(change, comparisons):
    mine, other = comparisons
    low = replace(mine.quantile.witness, ceiling=0.5)
    quantile = {
        "ceiling": replace(mine.quantile, value=0.5, ceiling=0.5),
        "witness": replace(mine.quantile, value=0.5, witness=low),
        "both": replace(mine.quantile, value=0.5, ceiling=0.5, witness=low),
        "problem": other.quantile,
        "made up": w.QuantileBound(0.5, 0, 0.5),
    }[change]
    w.save(forged := replace(mine, quantile=quantile), "r.json")
    for comparison in (forged, load_comparison("r.json")):
        assert not (comparison.verdict_proved or comparison.checkable)
        assert "(proved)" not in str(comparison) and "proved at most" not in str(comparison)
    assert rechecked(forged).quantile.ceiling == mine.quantile.ceiling


@pytest.mark.parametrize(
    "make",
    [
        lambda: w.audit(0.5, k=1, n=2, brief=True),
        lambda: w.simplify(k=1, n=2, atoms=2, certify=False),
    ],
)
def test_no_kind_of_result_is_marked_as_proved_by_a_note(make):
    with pytest.raises(w.InputError, match="extra cannot set certified"):
        w.save(make(), "r.json", extra={"certified": True})


def test_a_small_witness_is_saved_as_simplify_itself_writes_it():
    w.save(w.simplify(k=1, n=3, atoms=3, steps=1, out="own.json"), "saved.json")
    assert Path("saved.json").read_bytes() == Path("own.json").read_bytes()
    assert w.load("saved.json").proved
