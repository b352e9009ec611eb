"""Reference values, and ways to run the command."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from typer.testing import CliRunner

from worstcase.cli.main import app

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "worstcase"]


class Known(NamedTuple):
    k: int
    l: int
    n: str
    weights: str | None
    value: float
    tolerance: float

    def __str__(self):
        return f"{self.k}-{self.l}-{self.n}{'-weighted' if self.weights else ''}"


def known(quantity, limit):
    with (DATA / "reference.csv").open() as source:
        return [
            Known(
                int(r["k"]),
                int(r["l"]),
                r["n"],
                r["weights"] or None,
                float(r["value"]),
                float(r["tolerance"]),
            )
            for r in csv.DictReader(source)
            if r["quantity"] == quantity and (r["n"] == "inf") == limit
        ]


def run(line, *more, stdin=None):
    """In this process. An exception that a user would see as a traceback fails the test."""
    words = [*line.split(), *map(str, more)]
    return CliRunner().invoke(app, words, input=stdin, catch_exceptions=False)


def run_json(line, *more, stdin=None):
    result = run(line, *more, "--json", stdin=stdin)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def refusal(line, *more):
    result = run(line, *more)
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr


def run_python(*words, **options):
    done = subprocess.run(
        [sys.executable, *map(str, words)], capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done
