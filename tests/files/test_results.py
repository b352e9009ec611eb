import json
import re
from pathlib import Path

import numpy as np
import pytest
from support import DATA, ROOT
from support_files import altered, saved, stored, without

import worstcase as w
from worstcase.files import results


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("finite", 0.8597245414429),
        ("weighted", 0.8662552125956),
        ("limit", 0.83714009),
        ("lp", 0.9336531698067),
    ],
)
def test_stored_results_of_format_1_still_open_whole(name, value):
    path = DATA / "format-1" / f"{name}.json"
    document, solution = json.loads(path.read_text()), w.load(path)
    assert w.verify(path).verified and solution.certified
    assert solution.lower == document["lower"] <= value + 2e-12 and value - 2e-12 <= solution.upper
    w.save(solution, "again.json")
    again = json.loads(Path("again.json").read_text())
    assert all(again[field] == document[field] for field in document if field != "solver")


def test_a_stored_sweep_of_format_1_still_opens():
    (row,) = w.report(DATA / "format-1" / "sweep").brackets.rows
    assert row[:3] == ("2", "2", "3") and row[-1].startswith("not tight")


def test_large_arrays_are_written_in_pieces_without_losing_a_bit(monkeypatch):
    monkeypatch.setattr(results, "_CHUNK", 7)
    solution = w.solve(3, 2, 50, out="r.json")
    document = json.loads(Path("r.json").read_text())
    assert document["problem"] == {"k": 3, "l": 2, "n": 50, "weights": None}
    assert np.array_equal(document["policy"]["accept"], solution.policy.accept)
    assert np.array_equal(w.load("r.json").adversary.values, solution.adversary.values)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_another_program_opens(encoding):
    document = json.loads((DATA / "format-1" / "finite.json").read_text())
    Path("r.json").write_text(json.dumps(document, indent=2, sort_keys=True), encoding=encoding)
    assert w.load("r.json").certified


def test_an_edited_file_no_longer_counts_as_proved():
    document = json.loads((DATA / "format-1" / "finite.json").read_text())
    Path("r.json").write_text(json.dumps(document | {"lower": 0.9}))
    assert not w.load("r.json").certified


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def full_disk(out, value):
        out.write(b"{")
        raise OSError(28, "No space left on device")

    Path("r.json").write_text("old")
    monkeypatch.setattr(results, "write_json", full_disk)
    with pytest.raises(w.InputError, match="No space left"):
        w.solve(1, 1, 2, out="r.json")
    assert [(p.name, p.read_text()) for p in Path().iterdir()] == [("r.json", "old")]


def test_load_says_that_a_file_was_edited_and_saving_does_not_hide_it(caplog):
    assert not w.load(saved(stored())).edited and not caplog.text
    solution = w.load(altered("finite", "lower", 0.8))
    assert solution.edited and "was edited" in caplog.text and "edited" in str(solution)
    w.save(solution, "again.json")
    assert w.load("again.json").edited


def test_a_reversed_bracket_is_never_called_met():
    solution = w.load(altered("finite", "lower", 0.9))
    assert not solution.converged and "REVERSED" in str(solution) and "met" not in str(solution)


def test_one_side_is_not_loaded_as_a_bracket():
    loaded = w.load(saved(without(stored(), "upper", "adversary")))
    assert not isinstance(loaded, w.Solution) and (loaded.lower, loaded.upper) == (
        stored()["lower"],
        None,
    )


@pytest.mark.parametrize("path", sorted((DATA / "format-2").glob("*.json")), ids=lambda p: p.stem)
def test_stored_results_of_format_2_open_whole(path):
    solution = w.load(path)
    assert w.verify(path).verified and solution.certified and not solution.problem.is_ordinary
    w.save(solution, "again.json")
    again = json.loads(Path("again.json").read_text())
    assert without(again, "solver") == without(stored(path.stem), "solver")


@pytest.mark.parametrize("variant", [{}, {"weights": "0.75,0.25"}, {"range": (0, 5)}], ids=str)
def test_ordinary_results_stay_in_format_1(variant):
    w.compare(2, 2, 4, out="r.json", **variant)
    document = json.loads(Path("r.json").read_text())
    assert document["format"] == "worstcase/1"
    assert list(document["problem"]) == ["k", "l", "n", "weights"]


@pytest.mark.parametrize("change", [("problem", "range", [1, 11]), ("problem", "regret", True)])
def test_the_digest_covers_the_range_and_the_regret(change):
    assert w.load(altered("range", *change)).edited


def test_the_files_shown_in_the_specification_are_true():
    shown = re.findall(
        r"```json\n(.*?)```", (ROOT / "docs/file-format.md").read_text("utf-8"), re.S
    )
    found = [w.verify(saved(json.loads(text))) for text in shown]
    assert [(result.verified, result.audit) for result in found] == [(True, False), (True, True)]
