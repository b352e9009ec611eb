"""Recompute the atlas's tables and pictures, and then write docs/atlas.md from the tables."""

import argparse
import math
import sys
from itertools import groupby, pairwise
from pathlib import Path

import atlas_items
import atlas_parts
import jinja2
from atlas_tables import ATLAS, CERTIFICATES, DOCS, Bounded, Case, Crossing, Horizon, Infimum, Small

import worstcase
from worstcase.display import round_down, round_up, width_text
from worstcase.files.atomic import write_text

PARTS = {
    "cases": atlas_parts.cases,
    "infima": atlas_parts.infima,
    "small": atlas_parts.small,
    "more-items": atlas_items.more_items,
    "random-items": atlas_items.random_items,
    "bounded": atlas_parts.bounded,
}
SHOWN = (10, 100, 1000, math.inf)


def overlap_depth(cases: list[Case]) -> float:
    """How far below min(l/k, 1) the brackets reach that overlap a neighbour's or the limit's."""
    depth = 0.0
    for (k, l), family in groupby(cases, lambda case: (case.k, case.l)):
        *finite, limit = family
        for a, b in (*pairwise(finite), *((case, limit) for case in finite)):
            if b.upper >= a.lower:
                depth = max(depth, min(l / k, 1) - min(a.lower, b.lower))
    return depth


def size_text(n: float) -> str:
    """A number of items, in LaTeX."""
    return r"\infty" if n == math.inf else f"{n:.0f}"


def page_text() -> str:
    cases = sorted(Case.read(), key=lambda row: (row.k, row.l, row.n))
    if not all(case.proved for case in cases):
        sys.exit("atlas.csv holds a bracket that is not proved")
    limits = [case for case in cases if case.n == math.inf]
    several = [case for case in cases if 1 < case.k < case.n < math.inf and case.quantile_bound]
    unresolved = [case.upper - case.quantile_bound for case in several if not case.verdict_proved]
    infima, small = {(row.k, row.l): row for row in Infimum.read()}, Small.read()
    pages = jinja2.Environment(
        trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    pages.filters |= {"down": round_down, "up": round_up, "width": width_text}
    pages.filters |= {"commas": "{:,}".format, "size": size_text}
    return pages.from_string((ATLAS / "atlas.md.jinja").read_text(encoding="utf-8")).render(
        parts=atlas_parts,
        cases={(case.k, case.l, case.n): case for case in cases},
        brackets={str(n): [case for case in cases if case.n == n] for n in SHOWN},
        quoted=worstcase.load(CERTIFICATES / "k2-l2-ninf.json"),
        limits=limits,
        single=[case for case in cases if case.k == 1 and case.quantile_bound],
        several=several,
        unresolved_margin=max(unresolved, default=0.0),
        overlap_depth=overlap_depth(cases),
        infima=infima,
        beats_the_paper=[infima[c.k, c.l].lower > c.quantile_ceiling for c in limits if c.k > 1],
        small={(row.kind, (row.k, row.l, row.n), row.size): row.bound for row in small},
        crossings=Crossing.read(),
        horizons=Horizon.read(),
        bounded={(row.k, row.l, row.n, (row.low, row.high)): row for row in Bounded.read()},
    )


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument(
        "folder", nargs="?", type=Path, default=ATLAS / "witnesses", help="for the witnesses"
    )
    flags.add_argument("--keep-cases", action="store_true", help="use atlas.csv as it stands")
    flags.add_argument(
        "--only", nargs="*", choices=PARTS, default=PARTS, help="recompute these parts, or none"
    )
    given = flags.parse_args()
    for name in given.only:
        if not (given.keep_cases and name == "cases"):
            given.folder.mkdir(parents=True, exist_ok=True)
            PARTS[name](given.folder / name)
    write_text(DOCS / "atlas.md", page_text())


if __name__ == "__main__":
    main()
