"""Every measured figure of docs/benchmarks.md, as Markdown.

python benchmarks/run.py              all sections
python benchmarks/run.py methods      only those named
"""

import json
import statistics
import sys
import tempfile
from itertools import product
from pathlib import Path

from catalogue import catalogue
from measure import Rows, clock, command, job
from proofs import infimum, proofs, verify
from reading import data, reading
from searches import bounded, grid, horizons, items, newton, weights
from small import small

METHODS = {
    "equilibrium": "(a) default",
    "plain_iteration": "(b) plain iteration",
    "fixed_grid_lp": "(c) LP, 400 cells",
    "nonlinear_search": "(d) nonlinear search",
    "lp": "`--method lp`",
    "newton": "`--method newton`",
}


def methods(scratch: Path) -> Rows:
    yield "k, ℓ, n", "method", "time", "× default", "peak MiB", "error"
    for size, names in (
        ((2, 2, 10), list(METHODS)),
        ((2, 2, 100), list(METHODS)),
        ((3, 3, 60_000), ["equilibrium", "plain_iteration", "newton"]),
    ):
        line = "solve -k {} -l {} -n {} --gap 1e-12 --json".format(*size)
        known = json.loads(command(line).output)
        runs = {name: job("method", name, *size) for name in names}
        for name, run in runs.items():
            error = max(run["upper"] - known["lower"], known["upper"] - run["lower"])
            slower = f"{run['seconds'] / runs['equilibrium']['seconds']:,.0f}"
            yield (
                size,
                METHODS[name],
                clock(run["seconds"]),
                slower,
                f"{run['mib']:.0f}",
                f"{error:.1e}",
            )


def scaling(scratch: Path) -> Rows:
    yield "n", "solve", "gap", "× floor", "peak MiB", "`--method newton`", "save", "load"
    for n in (10**4, 10**5, 10**6, 4 * 10**6):
        run = job("scale", 5, 5, n, str(scratch / "large.json"))
        back = job("load", str(scratch / "large.json"))
        newton = job("one", {"k": 5, "n": n, "method": "newton"})
        solve = clock(run["seconds"]), f"{run['gap']:.1e}", f"{run['seconds'] / run['floor']:.1f}"
        others = (clock(seconds) for seconds in (newton["seconds"], run["save"], back["seconds"]))
        yield f"{n:,}", *solve, f"{run['solve_mib']:.0f}", *others


def commands(scratch: Path) -> Rows:
    yield "command", "wall time"
    for line in (
        "--help",
        "solve -k 2 -l 2 -n 100",
        "solve -k 5 -l 5 -n 1e6",
        "solve -k 5 -l 5 -n 4e5 --certify",
        "solve -k 2 --horizon randint(1,1001)",
        "compare -k 5 -l 5 -n 2e4 --certify",
        "audit examples/policy.csv -k 2 -n 100",
    ):
        yield f"`{line}`", clock(statistics.median(command(line).wall for _ in range(3)))
    sizes = product(range(1, 6), repeat=2)
    times = {(k, l): command(f"compare -k {k} -l {l} -n inf").wall for k, l in sizes}
    yield "`compare -n inf`, median of k, ℓ ≤ 5", clock(statistics.median(times.values()))
    slowest = max(times, key=times.__getitem__)
    yield f"`compare -n inf`, slowest: {slowest}", clock(times[slowest])


def sweeps(scratch: Path) -> Rows:
    yield "processes", "wall time", "speed-up"
    line = "sweep -k 1..5 -l 1..5 -n 100..2000:100 --processes {0} --out"
    one, two = (command(line.format(count), scratch / f"sweep{count}").wall for count in (1, 2))
    yield 1, clock(one), "1"
    yield 2, clock(two), f"{one / two:.2f}"


TABLES = (
    *(methods, scaling, grid, weights, newton, bounded, items, horizons),
    *(small, proofs, verify, infimum),
    *(commands, data, reading, catalogue, sweeps),
)
COMPILING = (
    "compare -k 2 -n 12",
    "compare -k 2 -n inf",
    "solve -k 1 -n 3 --method newton",
    "solve -k 2 -n 3000",
    "solve -k 2 --horizon randint(1,301)",
    "solve -k 2 --horizon randint(1,9) --method newton",
    "solve -k 2 -n 12 --range 1,2",
    "infimum -k 2 -l 5 --up-to 20",
)


def main() -> None:
    sections = {table.__name__: table for table in TABLES}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"no section named {', '.join(unknown)}; choose from {', '.join(sections)}")
    for line in COMPILING:
        command(line)
    for name in sys.argv[1:] or sections:
        print(f"\n## {name}\n")
        with tempfile.TemporaryDirectory() as scratch:
            for position, row in enumerate(sections[name](Path(scratch))):
                print("| " + " | ".join(map(str, row)) + " |", flush=True)
                if position == 0:
                    print("|" + " --- |" * len(row))


if __name__ == "__main__":
    main()
