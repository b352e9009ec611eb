"""The searches, on families of cases of every kind."""

import math
import random
import statistics
from itertools import product
from pathlib import Path
from typing import Any

from measure import Rows, clock, job

from worstcase.model.horizon import MAX_HORIZON

SHAPES = {
    "1 / log₂(s + 1)": lambda s, l, draw: 1 / math.log2(s + 1),
    "1 / s": lambda s, l, draw: 1 / s,
    "1 / √s": lambda s, l, draw: s**-0.5,
    "0.9ˢ": lambda s, l, draw: 0.9**s,
    "ℓ + 1 − s": lambda s, l, draw: l + 1 - s,
    "random": lambda s, l, draw: 1 - draw.random(),
}
VARIANTS = {"regret": {"regret": True}} | {
    f"HIGH / LOW = {high:g}": {"range": (1, high)} for high in (1.01, 2, 10, 1e6)
}
LAWS = {
    "uniform": lambda n, draw: f"randint({draw.randint(1, n // 2)}, {n + 1})",
    "Poisson": lambda n, draw: f"poisson({n / 2})",
    "geometric": lambda n, draw: f"geom({4 / (n + 4)})",
    "heavy-tailed": lambda n, draw: f"zipf({draw.uniform(1.1, 3)})",
    "on two counts": lambda n, draw: [draw.randint(1, 5)] * draw.randint(1, 20) + [n] * 3,
}
WIDE_LAWS = {
    "uniform on 1..n": lambda n: f"randint(1, {n + 1})",
    "geometric, mean n/20": lambda n: f"geom({20 / n})",
    "negative binomial, mean n/5": lambda n: f"nbinom(5, {25 / (n + 25)})",
    "Zipf, exponent 1.5": lambda n: "zipf(1.5)",
}
GRID = [(k, l, n) for k, l in product(range(1, 11), repeat=2) for n in range(max(k, l), 61)]
SUMMARY = "count", "missed", "widest gap", "median", "slowest"


def tapering(shape: str, l: int, draw: random.Random) -> list[float]:
    ranks = sorted((SHAPES[shape](s, l, draw) for s in range(1, l + 1)), reverse=True)
    return [p / math.fsum(ranks) for p in ranks]


def hard_family() -> dict[str, list[dict[str, Any]]]:
    """For each kind of n, twelve seeded cases of each shape, with k within 2 of 1 / p₁."""
    draw, family = random.Random(0), {}
    for size, shape, _ in product(("ℓ + 1", 60, 500, 5000, "inf"), SHAPES, range(12)):
        l = draw.randint(2, 58 if size == 60 else 100)
        weights = tapering(shape, l, draw)
        n, total = l + 1 if size == "ℓ + 1" else size, 1 / weights[0]
        k = draw.randint(max(math.ceil(total - 2), 1), min(math.floor(total + 2), l + 1))
        family.setdefault(str(size), []).append({"k": k, "l": l, "n": n, "weights": weights})
    return family


def summary(cases: list[dict[str, Any]], runs: list[dict[str, Any]]) -> tuple[object, ...]:
    missed = [(c["k"], c["l"], c["n"]) for c, r in zip(cases, runs, strict=True) if not r["good"]]
    seconds = [run["seconds"] for run in runs]
    return (
        f"{len(cases):,}",
        missed or "none",
        f"{max(run['gap'] for run in runs):.2e}",
        clock(statistics.median(seconds)),
        clock(max(seconds)),
    )


def grid(scratch: Path) -> Rows:
    yield "cases", *SUMMARY, "in all"
    draw = random.Random(0)

    def spread(low: int, high: int) -> int:
        return round(math.exp(draw.uniform(math.log(low), math.log(high))))

    large = [(100, 100, 20_000), (100, 1, 20_000), (1, 100, 20_000), (100, 100, 101)]
    for _ in range(60):
        k = spread(1, 100)
        l = min(100, spread(max(k // 2, 1), 2 * k))
        large.append((k, l, spread(max(k, l), 20_000)))
    tiny = [size for size in GRID if size[0] * size[2] <= 200]
    tiny = [(1, 1, 200), (2, 2, 100), (4, 4, 50), (10, 10, 20), *draw.sample(tiny, 60)]
    beyond = [(2, 2, 10**6), (5, 5, 10**5), (10, 10, 5000), (30, 30, 1000), (5, 5, "inf")]
    for label, method, sizes in (
        ("every k, ℓ ≤ 10 and n ≤ 60", "equilibrium", GRID),
        ("samples to k = ℓ = 100, n = 20,000", "equilibrium", large),
        ("`--method lp`, samples to k·n = 200", "lp", tiny),
        ("`--method newton`, samples of the first row", "newton", draw.sample(GRID, 60)),
        ("`--method newton`, to n = 10⁶ and inf", "newton", beyond),
    ):
        cases = [{"k": k, "l": l, "n": n} for k, l, n in sizes]
        runs = job("cases", method, cases)["runs"]
        yield label, *summary(cases, runs), clock(sum(run["seconds"] for run in runs))


def weights(scratch: Path) -> Rows:
    yield "n", *SUMMARY, "slowest with k·n ≤ 10⁵, or k ≤ 20 at inf", "needed Newton"
    for size, cases in hard_family().items():
        runs = job("cases", "equilibrium", cases)["runs"]
        modest = [
            run["seconds"]
            for case, run in zip(cases, runs, strict=True)
            if (case["k"] <= 20 if size == "inf" else case["k"] * case["n"] <= 10**5)
        ]
        yield size, *summary(cases, runs), clock(max(modest)), sum(run["newton"] for run in runs)


def newton(scratch: Path) -> Rows:
    yield "weights", "k, ℓ, n", "bracket", "steps", "time", "peak MiB"
    log, zipf, _, geometric, linear, _ = SHAPES
    for shape, k, l, n in (
        (geometric, 10, 30, 60),
        (linear, 11, 20, 500),
        (zipf, 5, 50, 500),
        *((log, 9, 30, n) for n in (60, 5000, 50_000, 500_000, "inf")),
    ):
        run = job("newton", k, l, n, tapering(shape, l, random.Random(0)))
        figures = run["bracket"], run["steps"], clock(run["seconds"]), f"{run['mib']:.0f}"
        yield shape, f"{k}, {l}, {n}", *figures


def bounded(scratch: Path) -> Rows:
    yield "problem", *SUMMARY, "× ordinary at (2, 2, 10⁵)", "at (5, 5, 10⁵)"
    sizes = [(k, l, n) for k, l, n in GRID if max(k, l) <= 6 and n <= 40]
    ordinary = {k: job("one", {"k": k, "n": 10**5})["seconds"] for k in (2, 5)}
    for label, variant in VARIANTS.items():
        cases = [{"k": k, "l": l, "n": n, **variant} for k, l, n in sizes]
        costs = (job("one", {"k": k, "n": 10**5, **variant})["seconds"] for k in ordinary)
        slower = (f"{a / b:.2f}" for a, b in zip(costs, ordinary.values(), strict=True))
        yield label, *summary(cases, job("cases", "equilibrium", cases)["runs"]), *slower


def items(scratch: Path) -> Rows:
    yield "problem", *SUMMARY, "needed Newton"
    draw = random.Random(0)

    def sizes(largest: int) -> dict[str, Any]:
        k = draw.randint(1, 5)
        n = round(math.exp(draw.uniform(math.log(6), math.log(largest))))
        return {"k": k, "l": draw.choice([k, draw.randint(1, 5)]), "n": n}

    def multiple() -> float:
        return 10 ** draw.uniform(-1, 1)

    families = {
        "m, with n to 10⁵": [
            case | {"m": max(round(multiple() * case["n"]), case["l"])}
            for case in (sizes(10**5) for _ in range(120))
        ],
        "m, in the limit": [sizes(6) | {"n": "inf", "m": f"{multiple()}n"} for _ in range(60)],
    }
    for name, law in LAWS.items():
        cases = (sizes(1000) for _ in range(30))
        families[f"N {name}"] = [case | {"horizon": law(case["n"], draw)} for case in cases]
    for label, cases in families.items():
        runs = job("cases", "equilibrium", cases)["runs"]
        yield label, *summary(cases, runs), sum(run["newton"] for run in runs)


def horizons(scratch: Path) -> Rows:
    yield "law of N", "n", "search", "steps", "gap", "proof", "proved", "peak MiB"
    for (name, law), share in product(WIDE_LAWS.items(), (100, 10, 1)):
        n = MAX_HORIZON // share
        run = job("horizon", {"k": 2, "n": n, "horizon": law(n)}, str(scratch / "horizon.json"))
        search = clock(run["search"]), run["steps"], f"{run['gap']:.1e}"
        yield name, f"{n:,}", *search, clock(run["proof"]), run["proved"], f"{run['mib']:.0f}"
