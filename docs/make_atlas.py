"""Regenerate docs/atlas.md, docs/atlas.csv and their pictures.

python docs/make_atlas.py [FOLDER]     witnesses go to FOLDER (./atlas), and a rerun resumes there
"""

import math
import shutil
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import jinja2

import worstcase
from worstcase.display import round_down, round_up, width_text
from worstcase.study.folder import Case
from worstcase.study.report_tables import trend_table
from worstcase.study.trends import by_family

DOCS = Path(__file__).parent
SHOWN = (10, 100, 1000, math.inf)
SETTINGS = {"n": "1..200,1000,inf", "gap": 1e-12, "limit_gap": 1e-9, "certify": True}


def show_progress(stage: str, done: float, total: float) -> None:
    if done % 100 == 0:
        print(stage, file=sys.stderr)


def overlap_depth(cases: Sequence[Case]) -> float:
    """How far below min(l/k, 1) the brackets reach that overlap a neighbour's or the limit's."""
    depth = 0.0
    for family, members in by_family(cases).items():
        for a, b in (*pairwise(members), *((case, members[-1]) for case in members[:-1])):
            if b.upper >= a.lower:
                depth = max(depth, min(family.l / family.k, 1) - min(a.lower, b.lower))
    return depth


def main(folder: str = "atlas") -> None:
    for k, l in (("1..5", "1..5"), ("6..10", None)):
        sweep = worstcase.sweep(k, l, out=folder, progress=show_progress, **SETTINGS)
        if not sweep.complete:
            sys.exit(str(sweep))
    cases, trends = sweep.cases, sweep.trends
    several = [c for c in cases if 1 < c.problem.k < c.problem.n < math.inf and c.quantile_bound]
    unresolved = [c.upper - c.quantile_bound for c in several if not c.verdict_proved]
    pages = jinja2.Environment(
        trim_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined
    )
    pages.filters |= {"down": round_down, "up": round_up}
    page = pages.from_string((DOCS / "atlas.md.jinja").read_text(encoding="utf-8")).render(
        cases=cases,
        tables={str(n): [case for case in cases if case.problem.n == n] for n in SHOWN},
        limits=[case for case in cases if case.problem.is_limit and case.problem.k > 1],
        single=[case for case in cases if case.problem.k == 1 and case.quantile_bound],
        several=several,
        unresolved_margin=width_text(max(unresolved, default=0.0)),
        overlap_depth=width_text(overlap_depth(cases)),
        trends=trends,
        trend_table=trend_table(cases).markdown(),
    )
    (DOCS / "atlas.md").write_text(page, encoding="utf-8")
    shutil.copyfile(sweep.folder / "summary.csv", DOCS / "atlas.csv")
    worstcase.plot("ratio", sweep, k=2, l=2, n="5..1000,inf", out=DOCS / "images" / "ratio.png")
    worstcase.plot("margin", sweep, k="1..5", l="1..5", out=DOCS / "images" / "margin.png")


if __name__ == "__main__":
    main(*sys.argv[1:])
