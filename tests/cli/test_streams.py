"""Output that is closed, full or short of symbols loses no result, and is no false claim."""

import io
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import COMMAND, DATA, ROOT, run_python

import worstcase as w
from worstcase.cli import console
from worstcase.cli.main import app
from worstcase.cli.streams import guarded_streams

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")

LINES = [
    "solve -k 2 -n 10 --out f.json",
    "verify RESULT",
    "simplify RESULT --atoms 2 --steps 1 --out f.json",
    "compare -k 2 -n 10 --out f.json",
    "infimum -k 1 --up-to 3 --out f",
    "audit RESULT --out f.json",
    "export RESULT --out f.csv",
    "evaluate --dist poisson(3) -k 2 -n 5 --thresholds f.csv",
    "simulate --dist poisson(3) -k 2 -n 5 --trials 1000",
    "sweep -k 2 -n 3,4 --processes 1 --out f",
    "report SWEEP --out f.md",
    "plot adversary -k 1 -n 3 --range 1,2 --out f.svg",
    "write-lp -k 2 -n 5 --out f.lp",
    "--help",
    "--version",
]
PATHS = {"RESULT": DATA / "format-1" / "finite.json", "SWEEP": DATA / "format-1" / "sweep"}


def without_reader():
    reader, writer = os.pipe()
    os.close(reader)
    return writer


def status_of(line, out, errors, monkeypatch):
    """As `main` runs it, with progress shown from the start."""
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(console, "_QUIET_SECONDS", 0)
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "stderr", errors)
        with guarded_streams():
            app([str(PATHS.get(word, word)) for word in line.split()], prog_name="worstcase")
    return ended.value.code


@contextmanager
def stream(target, encoding="utf-8"):
    with io.TextIOWrapper(io.BufferedWriter(io.FileIO(target, "w")), encoding) as opened:
        yield opened


def test_every_command_is_tried():
    commands = {command.callback.__name__.replace("_", "-") for command in app.registered_commands}
    assert commands <= {line.split()[0] for line in LINES}


@pytest.mark.parametrize("line", LINES)
def test_every_command_ends_well_on_any_stream(line, monkeypatch):
    with stream(without_reader()) as out, stream(without_reader()) as errors:
        assert status_of(line, out, errors, monkeypatch) == 0
    assert not line.split()[-1].startswith("f") or Path(line.split()[-1]).exists()

    with stream("legacy.txt", "cp1252") as out, stream("/dev/full") as errors:
        assert status_of(line, out, errors, monkeypatch) == 0
    shown = Path("legacy.txt").read_text("cp1252")
    assert shown and "\\u" not in shown

    with stream("/dev/full") as out, stream("errors.txt") as errors:
        assert status_of(line, out, errors, monkeypatch) == 2
    missing = Path("errors.txt").read_text("utf-8").partition("What is missing:\n")[2]
    assert missing[:5] == shown[:5]


def test_a_false_claim_and_bad_input_keep_their_status(monkeypatch):
    Path("r.json").write_text(PATHS["RESULT"].read_text().replace('"upper": 0.', '"upper": 0.0'))
    for line, status in (("verify r.json", 1), ("solve -k 0 -n 1", 2), ("solve", 2)):
        with stream("/dev/full") as out, stream(without_reader()) as errors:
            assert status_of(line, out, errors, monkeypatch) == status


@pytest.mark.parametrize("ending", ["2>&1 | true", "<&- >&- 2>&-"])
def test_the_real_command_saves_its_result_with_nobody_listening(ending):
    script = f'set -o pipefail; "$@" solve -k 2 -n 50 --out r.json {ending}'
    assert subprocess.run(["bash", "-c", script, "bash", *COMMAND], check=False).returncode == 0
    assert w.verify("r.json").verified


def test_the_models_print_on_a_legacy_console():
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert "mean: ratio" in run_python(ROOT / "models" / "capped_values.py", env=legacy).stdout
    for path in (ROOT / "models").glob("*.py"):
        assert path.read_text("utf-8").partition("__main__")[2].isascii()
