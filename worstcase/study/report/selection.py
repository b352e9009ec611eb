"""Tables for a paper: uniform digits, a choice of columns, and a k by ℓ grid for one n."""

from collections.abc import Iterable, Sequence

from worstcase.errors import InputError
from worstcase.model.arguments import Size, item_count
from worstcase.model.problem import Problem
from worstcase.study.report.tables import Table, bracket_table, magnitude
from worstcase.study.sweep.case import Case, by_kind, grouped

_PLACES = 6
_CHOICES_IN_A_GRID = ("lower", "upper", "proved", "quantile_bound", "static_bound", "verdict")


def uniform_tables(cases: Sequence[Case], digits: int | None) -> list[Table]:
    """One for each kind, with the same number of decimal places in all its rows."""
    return [
        bracket_table(kind, members, digits or max(_PLACES - min(map(magnitude, members)), 1))
        for kind, members in by_kind(cases).items()
    ]


def chosen_tables(
    cases: Sequence[Case],
    digits: int | None,
    columns: str | Iterable[str] | None,
    grid: Size | None,
) -> list[Table]:
    """Empty if neither `columns` nor `grid` was asked for."""
    if columns is None and grid is None:
        return []
    listed = columns.split(",") if isinstance(columns, str) else columns
    names = ["lower", "upper"] if listed is None else list(dict.fromkeys(map(_name, listed)))
    if grid is not None:
        _check_names(names, _CHOICES_IN_A_GRID)
        tables = [_grid(alike, digits, names) for alike in _alike(cases, item_count(grid))]
    else:
        tables = uniform_tables(cases, digits)
        _check_names(names, [_name(heading) for table in tables for heading in table.header])
        tables = [_narrowed(table, names) for table in tables]
    if not any(table.rows for table in tables):
        raise InputError(f"these cases have no {' or '.join(names)}: choose other columns")
    return [table for table in tables if table.rows]


def _name(heading: str) -> str:
    """What a column is called on the command line: "quantile_bound", or "l" for ℓ."""
    return "_".join(str(heading).lower().removesuffix("(estimate)").replace("ℓ", "l").split())


def _check_names(names: Sequence[str], choices: Sequence[str]) -> None:
    if unknown := [name for name in names or [""] if name not in choices]:
        known = ", ".join(dict.fromkeys(choices))
        raise InputError(f"there is no column {unknown[0]!r} here; choose among {known}")


def _narrowed(table: Table, names: Sequence[str]) -> Table:
    """Those of the columns that this table has, in the order given."""
    own = list(map(_name, table.header))
    kept = [own.index(name) for name in names if name in own]
    header, *rows = (tuple(line[at] for at in kept) for line in (table.header, *table.rows))
    return Table(table.caption, header, tuple(rows) if kept else ())


def _conditions(problem: Problem) -> list[str]:
    """All but k, ℓ and n."""
    cells = problem.cells().items()
    return [f"{name} = {cell}" for name, cell in cells if cell and name not in ("k", "ℓ")]


def _alike(cases: Sequence[Case], n: float) -> Iterable[list[Case]]:
    """The cases with n items, in groups that differ only in k and ℓ."""
    chosen = [case for case in cases if case.problem.n == n]
    if not chosen:
        present = sorted({case.problem.n for case in cases})
        shown = present if len(present) < 9 else [*present[:7], "…", present[-1]]
        some = ", ".join(map(str, shown))
        raise InputError(f"the sweep holds no case with n = {n}; it has n = {some}")
    return grouped(chosen, lambda problem: problem.file_stem.partition("-n")[2]).values()


def _grid(cases: Sequence[Case], digits: int | None, names: Sequence[str]) -> Table:
    """A column for each ℓ, and for each k a row for each of the chosen figures."""
    (whole,) = uniform_tables(cases, digits)
    figures, problem = _narrowed(whole, names), cases[0].problem
    found = {(c.problem.k, c.problem.l): row for c, row in zip(cases, figures.rows, strict=False)}
    picks, tops = sorted({k for k, _ in found}), sorted({l for _, l in found})
    several = len(figures.header) > 1  # or else the caption names the one figure
    rows = [
        (
            "" if at else str(k),
            *[heading] * several,
            *(found[k, l][at] if (k, l) in found else "" for l in tops),
        )
        for k in picks
        for at, heading in enumerate(figures.header)
    ]
    where = ", ".join([f"n = {problem.n}", *_conditions(problem)])
    standing = "all proved" if all(case.proved for case in cases) else "not all proved"
    caption = f"{problem.kind.caption} ({standing}), at {where}: {', '.join(figures.header)}"
    return Table(caption, ("k", *[""] * several, *(f"ℓ = {l}" for l in tops)), tuple(rows))
