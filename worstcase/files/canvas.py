"""What the figures share: colours, axes, and saving."""

import io
import re
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from worstcase.borrowed import BorrowedSetting
from worstcase.display import weights_text
from worstcase.files.atomic import PathLike, suffix_of, write_bytes
from worstcase.model.problem import Problem

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#555555"
_LONGEST_WEIGHTS = 24  # characters
_WITHOUT_DATE: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
# Matplotlib reads a matplotlibrc in the current folder, which must not make us run LaTeX.
_SETTINGS: Any = {"svg.hashsalt": "worstcase", "svg.image_inline": True, "text.usetex": False}
_own_settings = BorrowedSetting(
    lambda: {name: matplotlib.rcParams[name] for name in _SETTINGS},
    matplotlib.rcParams.update,
    _SETTINGS,
)


class _NotebookFigure(Figure):
    """Jupyter draws an ordinary figure only once pyplot has chosen a backend, as we never do."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)

    def __repr__(self) -> str:
        return super().__repr__().replace(type(self).__name__, "Figure")


def panels(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.0)
) -> tuple[Figure, list[Axes]]:
    """A figure that pyplot does not know of, so that no display is needed."""
    figure = _NotebookFigure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.25)
    return figure, axes


def weights_caption(weights: Sequence[float]) -> str:
    """Exact if that is short, and otherwise marked as rounded."""
    if len(exact := weights_text(weights, ", ")) <= _LONGEST_WEIGHTS:
        return f"weights {exact}"
    return f"weights ≈ {', '.join(f'{p:.3g}' for p in weights[:3])}{', …' * (len(weights) > 3)}"


def as_text(words: str) -> str:
    """Matplotlib would take a user's dollars for a formula, and hide a label that starts with _."""
    return re.sub(r"^_", " _", words.replace("$", r"\$"))


def family_lines(problem: Problem) -> list[str]:
    """All but n."""
    weights = [weights_caption(problem.weights)] if problem.weights else []
    return [f"k = {problem.k}, ℓ = {problem.l}", *weights, *map(as_text, problem.conditions)]


def case_title(problem: Problem) -> str:
    sizes, *variant = family_lines(problem)
    return ", ".join([sizes, "n → ∞" if problem.is_limit else f"n = {problem.n:,}", *variant])


def thinned(count: int) -> Any:
    """About 4,000 of so many positions, with both ends in full, where things change fastest."""
    steps = np.geomspace(1, count, 2000).astype(np.intp)
    return np.unique(np.concatenate([steps - 1, count - steps]))


def shades(count: int) -> Sequence[Any]:
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.8, count)))


def heat_map(
    panel: Axes,
    table: Any,
    picks: Sequence[int],
    tops: Sequence[int],
    label: Callable[[int, int], str] | None = None,
    scale_name: str = "",
    **style: Any,
) -> None:
    """Rows are k and columns ℓ. A cell that holds NaN is left clear."""
    image = panel.imshow(table, origin="lower", aspect="auto", **style)
    if np.isfinite(table).any():
        panel.figure.colorbar(image, ax=panel, label=scale_name)
    for axis, sizes in ((panel.xaxis, tops), (panel.yaxis, picks)):
        step = -(-len(sizes) // 15)
        axis.set_ticks(range(0, len(sizes), step), list(map(str, sizes[::step])))
    panel.set(xlabel="prophet's picks ℓ", ylabel="gambler's picks k")
    panel.grid(False)
    if label is None or max(table.shape) > 10:
        return
    colours = image.to_rgba(np.ma.masked_invalid(table))
    for row, column in np.ndindex(table.shape):
        red, green, blue, alpha = colours[row, column]
        ink = "white" if alpha and 0.3 * red + 0.6 * green + 0.1 * blue < 0.5 else "black"
        panel.text(column, row, label(row, column), ha="center", va="center", size=8, c=ink)


def rendered(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """The same figure always gives the same bytes.

    They are made in memory, so that the write to disk, and any failure of it, is our own.
    """
    out = io.BytesIO()
    with _own_settings():
        for text in figure.findobj(Text):
            text.set_usetex(False)
        figure.savefig(out, format=kind, dpi=dpi, metadata=_WITHOUT_DATE[kind])
    return out.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    write_bytes(path, rendered(figure, suffix_of(path).removeprefix(".")))
