"""Draw the picture of docs/tightness.md: python atlas/make_first_quantiles.py"""

from atlas_tables import IMAGES

import worstcase
from worstcase.files.canvas import BLUE, ORANGE, panels, save_figure

LAST_TIME, TOP_RATE = 0.5, 3.2


def main() -> None:
    paper = worstcase.quantile_limit(2, 2)
    best = worstcase.solve(2, 2, "inf", gap=1e-7, certify=False).policy
    curves = {
        "The paper's quantile algorithm": (paper.times, paper.rates[::-1]),
        "The best policy": ((best.times[:-1] + best.times[1:]) / 2, best.rates.T),
    }
    figure, axes = panels(columns=2, size=(5.0, 3.7))
    for panel, (title, (times, by_picks_left)) in zip(axes, curves.items(), strict=True):
        shown = times <= LAST_TIME
        names, colours = ("1 pick left", "2 picks left"), (BLUE, ORANGE)
        for rates, name, colour in zip(by_picks_left, names, colours, strict=True):
            panel.plot(times[shown], rates[shown], color=colour, linewidth=2)
            panel.plot(times[0], rates[0], "o", color=colour, clip_on=False, zorder=3)
            panel.text(LAST_TIME + 0.01, rates[shown][-1], name, color=colour, va="center")
        panel.set(title=title, xlabel="time", xlim=(0, LAST_TIME + 0.13), ylim=(0, TOP_RATE))
    axes[0].set(ylabel="rate of acceptance")
    save_figure(figure, IMAGES / "first-quantiles.png")


if __name__ == "__main__":
    main()
