"""`write_lp`: the cell LP as a file for other solvers."""

from dataclasses import dataclass
from typing import Any

from worstcase.display import Summary
from worstcase.errors import InputError
from worstcase.files.atomic import FileKind, PathLike, check_output, replacing
from worstcase.model.arguments import Size, Weights, whole_number
from worstcase.model.cell_lp import CellProgram, equal_mass_edges
from worstcase.model.problem import Problem, problem_for, stated

MAX_ROWS = 5_000_000


@dataclass(frozen=True, repr=False)
class LinearProgramFile(Summary):
    """What `write_lp` wrote.

    Attributes:
        problem: the question that the LP states.
        path: the file.
        cells: the number of cells of the prophet's quantile law.
        rows: the LP's constraints.
        columns: its variables.
        numerator: this over the LP's maximum estimates CR from below, better with more cells.
    """

    problem: Problem
    path: str
    cells: int
    rows: int
    columns: int
    numerator: float

    def as_json(self) -> dict[str, object]:
        return vars(self) | {"problem": self.problem.as_json()}

    def title(self) -> str:
        return f"Wrote the cell LP for {self.problem} to {self.path}"

    def lines(self) -> list[tuple[str, str]]:
        return [
            ("size", f"{self.cells:,} cells, {self.rows:,} rows, {self.columns:,} columns"),
            ("CR", f"about {self.numerator:.12g} / (the maximum), from below (estimate)"),
        ]


def write_lp(
    k: Problem | Size,
    l: Size | None = None,
    n: Size | None = None,
    *,
    out: PathLike,
    weights: Weights = None,
    cells: Size = 400,
    **parts: Any,
) -> LinearProgramFile:
    """Write the adversary's problem as a linear program, for another solver to check.

    Args:
        k: the gambler's picks, or a whole `Problem`.
        l: the prophet's picks; by default the number of weights, or else `k`.
        n: the number of items, which must be finite.
        out: the file, whose name ends with .mps or .lp.
        weights: what the prophet's ranks count for; equal by default.
        cells: into how many cells of equal mass the prophet's quantile law is cut.
        **parts: refused, since the LP is that of CR itself.

    Returns:
        The LP's size, and how its maximum turns into a ratio.

    Raises:
        InputError: if the problem has a range, the LP would have more than 5 million rows, or the
            file cannot be written.

    Examples:
        >>> write_lp(k=1, n=3, cells=10, out="cells.mps").rows
        33
    """
    from worstcase.optimise.highs import HighsModel

    problem = problem_for("write-lp", **stated(locals()), **parts)
    count = whole_number("cells", cells)
    if problem.k * problem.items * count > MAX_ROWS:
        raise InputError(
            f"k·n·cells is past the limit of {MAX_ROWS:,} rows; use fewer cells, or use solve"
        )
    check_output(out, FileKind("an LP", (".mps", ".lp")))
    program = CellProgram(problem, equal_mass_edges(problem, count))
    model = HighsModel(program, scale=1.0)
    model.add_rows(*program.all_pairs())
    with replacing(out) as scratch:
        model.write(scratch)
    rows, columns = len(model.states), program.states + program.cells
    numerator = problem.prophet_picks / problem.k
    return LinearProgramFile(problem, str(out), program.cells - 1, rows, columns, numerator)
