"""An audited policy on each layer, beside the policy with the best guarantee."""

import numpy as np
from matplotlib.figure import Figure

from worstcase.files.canvas import BLUE, GREY, ORANGE, case_title, panels
from worstcase.model.jit import Floats
from worstcase.model.layers import values_on_layers
from worstcase.model.poisson import RatePolicy
from worstcase.model.policy import Policy
from worstcase.verbs.audit_result import Audit

_POINTS = 1200
_FEWEST_HIGH_VALUES = 1e-3  # where the curves have all but reached their limits


def _layers(audit: Audit) -> Floats:
    """From very rare to as common as makes a difference, with the worst among them."""
    problem, worst = audit.problem, audit.layer
    rarest = _FEWEST_HIGH_VALUES / max(problem.gambler_items, problem.prophet_items)
    commonest = 1.0
    if problem.is_limit:
        commonest = max(20 * max(problem.k, problem.l / problem.prophet_items), worst)
    spread = np.geomspace(min(rarest, worst / 10 or rarest), commonest, _POINTS)
    return np.union1d(spread, [worst or rarest])


def layers_figure(audit: Audit) -> Figure:
    """Every distribution is a mixture of layers, so each curve's worst point is a guarantee."""
    problem, layers = audit.problem, _layers(audit)
    counts, measure = layers * problem.gambler_items, problem.kind.measure

    def curve(policy: Policy | RatePolicy) -> Floats:
        _, values = values_on_layers(problem, policy)
        return problem.measure(*values(layers))

    figure, (panel,) = panels(size=(7.0, 4.4))
    own = curve(audit.policy)
    panel.plot(counts, own, color=BLUE, label="your policy", zorder=3)
    if audit.best:
        panel.plot(counts, curve(audit.best.policy), "--", color=ORANGE, label="the best policy")
    worst = int(layers.searchsorted(audit.layer))
    where = "" if audit.layer or not problem.has_tail else ", far to the left"
    label = f"your worst {measure}: about {audit.guarantee:.4g}{where}"
    panel.plot(counts[worst], own[worst], "o", color=BLUE, label=label, clip_on=False, zorder=4)
    panel.axhline(audit.guarantee, color=GREY, linestyle=":", linewidth=1)
    panel.set(xscale="log", xlim=(counts[0], counts[-1]), ylabel=measure)
    panel.set_xlabel("expected number of high values among the gambler's items")
    panel.set_title(f"The {measure} when each value is high or low\n{case_title(problem)}", size=11)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure
