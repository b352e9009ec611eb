"""The computations behind the atlas. Each keeps its witnesses in a folder, and resumes there."""

import math
import shutil
import sys
from itertools import product
from pathlib import Path

from atlas_tables import ATLAS, CERTIFICATES, IMAGES, Bounded, Case, Infimum, Small

import worstcase

GRIDS = (("1..5", "1..5"), ("6..10", None))  # of k and l
SIZES = "1..200,1000,inf"
INFIMUM_PAIRS = (*product(range(1, 11), repeat=2), *((k, k) for k in (*range(11, 21), 50)))
BOUNDED_PAIRS = ((1, 1), (2, 2), (3, 2), (2, 3), (5, 5))
BOUNDED_N = (10, 100, math.inf)
RANGES = ((1.0, 2.0), (1.0, 10.0), (1.0, 1000.0))
SMALL_PROBLEMS = {
    "values": ((1, 1, 100), (2, 2, 100), (5, 5, 100), (2, 2, math.inf)),
    "windows": ((1, 1, math.inf), (2, 2, 100), (2, 2, math.inf)),
    "prices": ((2, 2, math.inf),),
}
VALUES, WINDOWS = range(3, 9), range(1, 7)


def show_progress(stage: str, done: float, total: float) -> None:
    if "00 of " in stage:  # every hundredth case
        print(stage, file=sys.stderr)


def swept(k: object, l: object, out: Path, **settings: object) -> worstcase.Sweep:
    sweep = worstcase.sweep(k, l, out=out, certify=True, progress=show_progress, **settings)
    if not sweep.complete:
        sys.exit(str(sweep))
    return sweep


def verified(folder: Path) -> worstcase.BatchVerification:
    """Stop unless the checker proves every file in this folder."""
    found = worstcase.verify(folder, progress=show_progress)
    if not found.verified:
        sys.exit(str(found))
    print(f"{folder}: {found.title()}", file=sys.stderr)
    return found


def cases(folder: Path) -> None:
    """atlas.csv and its two pictures, once every bracket and verdict is proved from its file."""
    for k, l in GRIDS:
        sweep = swept(k, l, folder, n=SIZES, gap=1e-12, limit_gap=1e-9)
    results = verified(folder).results.values()
    backed = {(r.sizes.k, r.sizes.l, float(r.sizes.n)) for r in results if r.not_tight}
    called = {(c.problem.k, c.problem.l, c.problem.n) for c in sweep.cases if c.verdict_proved}
    if called != backed:
        sys.exit("the stored witnesses do not prove every verdict that the page would call proved")
    shutil.copyfile(sweep.folder / "summary.csv", ATLAS / Case.file)
    worstcase.plot("ratio", sweep, k=2, l=2, n="5..1000,inf", out=IMAGES / "ratio.png")
    worstcase.plot("margin", sweep, k="1..5", l="1..5", out=IMAGES / "margin.png")


def _infimum(k: int, l: int, folder: Path) -> Infimum:
    out, gap = folder / f"k{k}-l{l}", 1e-7
    if (k, l) == (2, 2):  # the manual quotes one bracket for this pair: its certificate's
        shutil.copytree(CERTIFICATES / "k2-l2-infimum", out, dirs_exist_ok=True)
        gap = 1e-6
    found = worstcase.infimum(k, l, gap=gap, out=out, progress=show_progress)
    if not found.equals_limit:
        sys.exit(f"the page would call this pair settled:\n{found}")
    start = worstcase.Family(k, l).start(found.up_to).n if found.test else None
    return Infimum(k, l, found.lower, found.upper, found.first_order, found.test, start)


def infima(folder: Path) -> None:
    rows = [_infimum(k, l, folder) for k, l in INFIMUM_PAIRS]
    verified(folder)
    Infimum.write(rows)


def bounded(folder: Path) -> None:
    variants = [{"regret": True}, *({"range": ends} for ends in RANGES)]
    problems = [
        worstcase.Problem(k, l, n, **variant)
        for (k, l), n, variant in product(BOUNDED_PAIRS, BOUNDED_N, variants)
    ]
    found = {c.problem: c for c in swept(problems, None, folder, gap=1e-10, limit_gap=1e-7).cases}
    verified(folder)
    Bounded.write(
        [Bounded(p.k, p.l, p.n, *p.range, found[p].lower, found[p].upper) for p in problems]
    )


def _small(kind: str, k: int, l: int, n: float, size: int, folder: Path) -> Small:
    wanted = (
        {"atoms": size} if kind == "values" else {"steps": size, "ignore_picks": kind == "prices"}
    )
    found = worstcase.simplify(k, l, n, **wanted, out=folder / f"k{k}-l{l}-n{n}-{size}-{kind}.json")
    if found.interrupted:
        raise KeyboardInterrupt
    return Small(kind, k, l, n, size, found.upper if kind == "values" else found.lower)


def small(folder: Path) -> None:
    """These are searched afresh each time, so that the tables follow `simplify`."""
    folder.mkdir(parents=True, exist_ok=True)
    rows = [
        _small(kind, *problem, size, folder)
        for kind, problems in SMALL_PROBLEMS.items()
        for problem, size in product(problems, VALUES if kind == "values" else WINDOWS)
    ]
    verified(folder)
    Small.write(rows)
