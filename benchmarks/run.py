"""Every measured figure of docs/benchmarks.md, as Markdown.

python benchmarks/run.py              all sections
python benchmarks/run.py methods      only those named
"""

import json
import math
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

Rows = Iterator[tuple[object, ...]]

METHODS = {
    "equilibrium": "(a) default",
    "plain_iteration": "(b) plain iteration",
    "fixed_grid_lp": "(c) LP, 400 cells",
    "nonlinear_search": "(d) nonlinear search",
    "lp": "`--method lp`",
}


def job(name: str, *arguments: object) -> dict[str, Any]:
    script = [sys.executable, Path(__file__).with_name("jobs.py")]
    done = subprocess.run(
        script, input=json.dumps([name, arguments]), text=True, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout)


def command(line: str, *more: object) -> tuple[float, str]:
    words = [sys.executable, "-m", "worstcase", *line.split(), *map(str, more)]
    start = time.perf_counter()
    done = subprocess.run(words, text=True, capture_output=True, check=True)
    return time.perf_counter() - start, done.stdout


def clock(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def methods(scratch: Path) -> Rows:
    yield "k, ℓ, n", "method", "time", "× default", "peak MiB", "error"
    for size, names in (
        ((2, 2, 10), list(METHODS)),
        ((2, 2, 100), list(METHODS)),
        ((3, 3, 60_000), list(METHODS)[:2]),
    ):
        known = json.loads(command("solve -k {} -l {} -n {} --gap 1e-12 --json".format(*size))[1])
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
    yield (
        "n",
        "solve",
        "gap",
        "× one evaluation",
        "peak MiB",
        "save",
        "load",
        "peak MiB: save, load",
    )
    for n in (10**4, 10**5, 10**6):
        run = job("scale", 5, 5, n, str(scratch / "large.json"))
        back = job("load", str(scratch / "large.json"))
        solve = clock(run["seconds"]), f"{run['gap']:.1e}", f"{run['seconds'] / run['floor']:.0f}"
        files = clock(run["save"]), clock(back["seconds"]), f"{run['mib']:.0f}, {back['mib']:.0f}"
        yield f"{n:,}", *solve, f"{run['solve_mib']:.0f}", *files


def grid(scratch: Path) -> Rows:
    yield "cases", "count", "missed 1e-9", "widest gap", "slowest", "in all"
    draw = random.Random(0)

    def spread(low: int, high: int) -> int:
        return round(math.exp(draw.uniform(math.log(low), math.log(high))))

    small = [(k, l, n) for k, l in product(range(1, 11), repeat=2) for n in range(max(k, l), 61)]
    large = [(100, 100, 20_000), (100, 1, 20_000), (1, 100, 20_000), (100, 100, 101)]
    for _ in range(60):
        k = spread(1, 100)
        l = min(100, spread(max(k // 2, 1), 2 * k))
        large.append((k, l, spread(max(k, l), 20_000)))
    tiny = [size for size in small if size[0] * size[2] <= 200]
    tiny = [(1, 1, 200), (2, 2, 100), (4, 4, 50), (10, 10, 20), *draw.sample(tiny, 60)]
    for label, search, sizes in (
        ("every k, ℓ ≤ 10 and n ≤ 60", "equilibrium", small),
        ("samples to k = ℓ = 100, n = 20,000", "equilibrium", large),
        ("`--method lp`, samples to k·n = 200", "lp", tiny),
    ):
        run = job("cases", search, sizes)
        missed = run["bad"] or "none"
        yield (
            label,
            f"{len(sizes):,}",
            missed,
            f"{run['gap']:.2e}",
            clock(run["slowest"]),
            clock(run["seconds"]),
        )


def proofs(scratch: Path) -> Rows:
    yield "k, ℓ, n", "states", "width", "proved", "verify", "per state"

    def row(label: object, run: dict[str, Any]) -> tuple[object, ...]:
        each = f"{1e6 * run['seconds'] / run['states']:.0f} µs"
        return (
            label,
            f"{run['states']:,}",
            f"{run['gap']:.1e}",
            run["proved"],
            clock(run["seconds"]),
            each,
        )

    out = str(scratch / "proof.json")
    for size in ((5, 5, 2000), (5, 5, 20_000), (5, 5, 200_000), (100, 100, 1000)):
        yield row(size, job("proof", *size, out))
    limits = [job("proof", k, l, "inf", out) for k, l in product(range(1, 6), repeat=2)]
    overall = {"gap": max(r["gap"] for r in limits), "proved": all(r["proved"] for r in limits)}
    yield row("worst of k, ℓ ≤ 5, inf", max(limits, key=lambda r: r["seconds"]) | overall)


def commands(scratch: Path) -> Rows:
    yield "command", "wall time"
    for line in ("--help", "solve -k 2 -l 2 -n 100", "compare -k 5 -l 5 -n 1e5"):
        yield f"`{line}`", clock(statistics.median(command(line)[0] for _ in range(5)))
    sizes = product(range(1, 6), repeat=2)
    times = {(k, l): command(f"compare -k {k} -l {l} -n inf")[0] for k, l in sizes}
    yield "`compare -n inf`, median of k, ℓ ≤ 5", clock(statistics.median(times.values()))
    slowest = max(times, key=times.__getitem__)
    yield f"`compare -n inf`, slowest: {slowest}", clock(times[slowest])


def data(scratch: Path) -> Rows:
    yield "distinct samples", "evaluate", "per sample", "peak MiB"
    draw, path = random.Random(0), scratch / "samples.csv"
    for count in (250_000, 1_000_000, 4_000_000):
        with path.open("w") as out:
            out.write("bid\n")
            out.writelines(f"{draw.lognormvariate(0, 1)}\n" for _ in range(count))
        run = job("samples", str(path), 10_000)
        yield (
            f"{count:,}",
            clock(run["seconds"]),
            f"{1e6 * run['seconds'] / count:.1f} µs",
            f"{run['mib']:.0f}",
        )


def sweeps(scratch: Path) -> Rows:
    yield "processes", "wall time", "speed-up"
    line = "sweep -k 1..5 -l 1..5 -n 100..2000:100 --processes {0} --out"
    one, two = (command(line.format(count), scratch / f"sweep{count}")[0] for count in (1, 2))
    yield 1, clock(one), "1"
    yield 2, clock(two), f"{one / two:.2f}"


def main() -> None:
    sections = {f.__name__: f for f in (methods, scaling, grid, proofs, commands, data, sweeps)}
    if unknown := set(sys.argv[1:]) - set(sections):
        sys.exit(f"no section named {', '.join(unknown)}; choose from {', '.join(sections)}")
    for line in ("compare -k 2 -n 12", "compare -k 2 -n inf"):
        command(line)  # compile first
    for name in sys.argv[1:] or sections:
        print(f"\n## {name}\n")
        with tempfile.TemporaryDirectory() as scratch:
            for position, row in enumerate(sections[name](Path(scratch))):
                print("| " + " | ".join(map(str, row)) + " |", flush=True)
                if position == 0:
                    print("|" + " --- |" * len(row))


if __name__ == "__main__":
    main()
