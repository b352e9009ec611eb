"""Draw the picture of docs/infimum.md: python atlas/make_shifted_grid.py"""

import numpy as np
from atlas_tables import IMAGES

from worstcase.files.canvas import BLUE, GREEN, GREY, ORANGE, panels, save_figure

VALUES, CHANCES = np.array([0, 1, 2]), np.array([0.4, 0.4, 0.2])
PICKS, ITEMS = 3, 7
MARKED_PICKS, MARKED_ITEM = 2, 5  # the piece whose middle is pointed out


def gambler_values() -> np.ndarray:
    """U_j(i), with a row for each i and a column for each j."""
    table = np.zeros((ITEMS + 1, PICKS + 1))
    for i, j in np.ndindex(ITEMS, PICKS):
        threshold = table[i, j + 1] - table[i, j]
        table[i + 1, j + 1] = table[i, j + 1] + CHANCES @ np.maximum(VALUES - threshold, 0)
    return table


def main() -> None:
    table, items, mean = gambler_values(), np.arange(ITEMS + 1), CHANCES @ VALUES
    figure, (plain, shifted) = panels(columns=2, size=(5.0, 3.9))
    for j, colour in enumerate((BLUE, ORANGE, GREEN), start=1):
        curves = {"U": (items, table[:, j]), "Y": (items - j / 2, table[:, j] - j * mean / 2)}
        for panel, (name, (x, y)) in zip((plain, shifted), curves.items(), strict=True):
            panel.plot(x, y, "o-", color=colour, markersize=4)
            panel.text(x[-1] + 0.15, y[-1], f"${name}_{j}$", color=colour, va="center", size=12)

    i, j = MARKED_ITEM, MARKED_PICKS
    start, end, below = table[i - 1, j], table[i, j], table[i - 1, j - 1]
    plain.plot([i - 1, i], [start, end], color=ORANGE, linewidth=6, alpha=0.35)
    piece = np.array([start, end]) - j * mean / 2
    shifted.plot(np.array([i - 1, i]) - j / 2, piece, color=ORANGE, linewidth=6, alpha=0.35)
    for panel, x, low, high, text in (
        (plain, i - 1, below, start, "Δ, at the start\nof the piece"),
        (
            shifted,
            i - (j + 1) / 2,
            below - (j - 1) * mean / 2,
            piece.mean(),
            "$D_2$, at its middle",
        ),
    ):
        panel.annotate("", (x, low), (x, high), arrowprops={"arrowstyle": "<->", "color": GREY})
        panel.text(x + 0.12, (low + high) / 2 + 0.08, text, va="center", color=GREY)
    plain.set(title="Backward induction", xlabel="items left, i", ylabel="the gambler's value")
    plain.set(xlim=(0, ITEMS + 0.7), ylim=(0, 4.6))
    shifted.set(title="Each curve moved back by half an item a pick", xlabel="time left, t")
    shifted.set(xlim=(0, ITEMS + 0.2), ylim=(0, 3.4))
    save_figure(figure, IMAGES / "shifted-grid.png")


if __name__ == "__main__":
    main()
