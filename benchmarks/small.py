"""`simplify`: the time of a whole command, and of the script that it writes."""

import json
from pathlib import Path

from measure import Rows, clock, command, python

_LINES = (
    "-k 2 -l 2 -n 100 --atoms 6",
    "-k 2 -l 2 -n inf --steps 3",
    "-k 5 -l 5 -n 1e4 --atoms 6",
    "-k 2 -l 2 -n 100 --steps 3",
    "-k 2 -l 2 -n 100 --atoms 12",
    "-k 2 -l 2 -n inf --steps 8",
    "-k 10 -l 10 -n 1000 --atoms 12",
    "-k 10 -l 10 -n 1000 --steps 8",
    "-k 100 -l 100 -n 1000 --steps 3",
)


def small(scratch: Path) -> Rows:
    yield "`simplify`", "wall time", "processor time", "bound", "from the best", "its script"
    command("simplify -k 2 -n 5 --atoms 3 --steps 2")  # compiles the kernels
    script = scratch / "check.py"
    for line in _LINES:
        wanted = () if "inf" in line else ("--script", script)
        run = command(f"simplify {line} --json", *wanted)
        found = json.loads(run.output)
        ((side, distance),) = found["distances"].items()
        checked = clock(python("-I", "-S", script).cpu) if wanted else "none"
        times = clock(run.wall), clock(run.cpu)
        yield f"`{line}`", *times, found["printed"][side], f"{distance:.1e}", checked
