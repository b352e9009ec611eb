"""A write that fails leaves the earlier file as it was, and says so."""

import os
import time
from pathlib import Path

import highspy
import pytest
from support import refusal, run


@pytest.mark.parametrize(
    "line",
    [
        "write-lp -k 2 -n 10 --out f.mps",
        "write-lp -k 2 -n 10 --out f.lp",
        "solve -k 2 -n 10 --out f.json",
        "compare -k 2 -n 10 --out f.json",
        "export r.json --out f.csv",
        "export r.json --out f.json",
        "evaluate --dist poisson(3) -k 2 -n 10 --thresholds f.csv",
        "plot adversary r.json --out f.png",
        "plot range -k 1 -n 2 --out f.svg",
        "plot weights --out f.pdf",
        "report study --out f.html",
        "report study --out f.tex",
        "report study --out f.csv",
    ],
)
def test_a_full_disk_keeps_the_earlier_file(line, file_size_limit):
    run("solve -k 2 -n 10 --out r.json")
    run("sweep -k 2 -n 3 --out study")
    assert run(line).exit_code == 0
    target = Path(line.split()[-1])
    whole, listing = target.read_bytes(), sorted(Path().iterdir())
    for room in (len(whole) // 2, len(whole) - 3):
        with file_size_limit(room):
            assert f"cannot write {target}" in refusal(line)
        assert target.read_bytes() == whole and sorted(Path().iterdir()) == listing


def test_a_full_disk_keeps_a_sweeps_case_and_summary(file_size_limit):
    run("sweep -k 2 -n 10 --gap 1e-3 --out study")
    before = {path: path.read_bytes() for path in Path("study").glob("[ks]*")}
    with file_size_limit(100):
        assert "cannot write" in refusal("sweep -k 2 -n 10 --out study")
    assert len(before) == 2 and all(path.read_bytes() == kept for path, kept in before.items())
    assert not list(Path("study").glob(".partial*"))


@pytest.mark.parametrize("name", ["f.mps", "f.lp"])
def test_a_block_lost_from_the_middle_of_an_lp_file_is_noticed(name, monkeypatch):
    write = highspy.Highs.writeModel

    def with_a_hole(highs, path):  # as when a disk is full for a moment
        status, text = write(highs, path), Path(path).read_bytes()
        Path(path).write_bytes(text[: len(text) // 2] + text[len(text) // 2 + 4096 :])
        return status

    monkeypatch.setattr(highspy.Highs, "writeModel", with_a_hole)
    assert "only part" in refusal(f"write-lp -k 2 -n 10 --out {name}")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("refusals", [3, 1000])
def test_a_file_that_another_program_holds_open_is_tried_again_and_then_named(
    refusals, monkeypatch
):
    replace, tries = os.replace, iter(range(1000))

    def as_on_windows(source, target):
        if Path(target).name == "r.json" and next(tries) < refusals:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    Path("r.json").write_text("earlier")
    monkeypatch.setattr(os, "replace", as_on_windows)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    if refusals == 3:
        assert run("solve -k 1 -n 2 --out r.json").exit_code == 0
        assert run("verify r.json").exit_code == 0
    else:
        assert "has r.json open, close it" in refusal("solve -k 1 -n 2 --out r.json")
        assert Path("r.json").read_text() == "earlier"
    assert not list(Path().glob(".partial*"))
