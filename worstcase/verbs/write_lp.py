"""`write_lp`: the cell LP as a file for other solvers."""

from dataclasses import dataclass
from pathlib import Path

from worstcase.display import Summary
from worstcase.errors import InputError
from worstcase.files.atomic import PathLike, check_writable, replacing
from worstcase.model.cell_lp import CellProgram, equal_mass_edges
from worstcase.model.problem import Problem, Size, Weights, whole_number
from worstcase.optimise.highs import HighsModel

MAX_ROWS = 5_000_000


@dataclass(frozen=True, repr=False)
class LinearProgramFile(Summary):
    """`numerator` over the LP's optimum is a lower bound on CR that rises with more cells."""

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
    k: Size,
    l: Size | None = None,
    n: Size | None = None,
    *,
    out: PathLike,
    weights: Weights = None,
    cells: Size = 400,
) -> LinearProgramFile:
    """Write the whole LP on `cells` cells of equal mass, as .mps or .lp by the file's suffix."""
    problem, count = Problem(k, l, n, weights), whole_number("cells", cells)
    if problem.k * problem.items * count > MAX_ROWS:
        raise InputError(
            f"k·n·cells is past the limit of {MAX_ROWS:,} rows; use fewer cells, or use solve"
        )
    if Path(out).suffix not in (".mps", ".lp"):
        raise InputError(f"cannot tell the format of {out}: end its name with .mps or .lp")
    check_writable(out)
    program = CellProgram(problem, equal_mass_edges(problem, count))
    model = HighsModel(program, scale=1.0)
    model.add_rows(*program.all_pairs())
    with replacing(out) as scratch:
        model.write(scratch)
    rows, columns = len(model.states), program.states + program.cells
    numerator = problem.prophet_picks / problem.k
    return LinearProgramFile(problem, str(out), program.cells - 1, rows, columns, numerator)
