"""A random number of items, the same for both sides."""

import math
import os
from dataclasses import replace
from typing import Any

from worstcase.display import horizon_text
from worstcase.errors import LOG, InputError
from worstcase.model.horizon import MAX_HORIZON, Horizon
from worstcase.model.kinds import Kind
from worstcase.model.parts.base import SPELT_OUT, Axis, Fields, Flag, Names, Part
from worstcase.model.parts.terms import Terms

MAX_HORIZON_STATES = 10**6  # a proved solve of so many takes about a minute
_ALARMING_CUT_OFF = 0.01
_UNUSED_PICKS = (
    "a range or regret: their proof needs a gambler who makes all k picks, and the items may run "
    "out before she does"
)


def _column(spelling: str, holds: str) -> Flag:
    return Flag(str, spelling, "NAME|NUMBER", f"The column of that file that holds {holds}.")


def _largest_count(fields: Fields) -> int:
    if (largest := fields["horizon"].largest) == math.inf:
        raise InputError("n is missing: the horizon has no largest count, so cut it off with -n")
    return max(int(largest), fields["k"], fields["l"])


def _cut_off_text(law: Horizon) -> str:
    share = f"probability {law.cut_off:.3g}" if law.cut_off else "nothing"
    return f"conditioning on 1 ≤ N ≤ {len(law.probabilities):,} cuts off {share}"


def _place(problem: Any) -> tuple[float, list[tuple[float, str]]]:
    """A line joins the cases that cut one law off at different n."""
    law = problem.horizon
    return law.mean, [(0, law.label or f"law {law.tag}")]


class RandomHorizon(Part):
    """Its value is a `Horizon` on 1..n."""

    keyword = "horizon"
    kind = Kind(
        4,
        "horizons",
        "ratio with a random horizon",
        "ratios with a random horizon",
        "Brackets on the ratio, for a random number of items",
        "The number of items N is random, and at most n. The gambler knows its law, but learns N "
        "only when no more items come.",
    )
    flag = Flag(str, "--horizon", "LAW", 'A random number of items: a file, or "poisson(20)".')
    column_flags = {
        "column": _column("--horizon-column", "the number of items"),
        "count_column": _column("--horizon-frequencies", "how often each number occurs"),
    }
    defaults = {"n": _largest_count}
    refused_as = "no --horizon"
    commands = (*Part.commands, SPELT_OUT, "a plot of thresholds on data")
    methods = ("equilibrium", "newton")
    goes_with = ("weights",)
    reasons = {
        "m": "-m (--prophet-items): both sides see the same random number of items",
        "regret": _UNUSED_PICKS,
        "range": _UNUSED_PICKS,
        "limit": "the limit n = inf: it is a law on 1..n, so give a finite -n",
        "--method lp": "newton is the other independent method",
    }
    columns = {"horizon": str, "horizon_mean": float, "horizon_name": str}
    headings = ("law of N", "mean of N", "s.d. of N")
    axis = Axis("horizons", "mean number of items", _place)

    @classmethod
    def read(cls, given: Any, **options: Any) -> Any:
        if isinstance(given, Horizon) and not options:
            return given
        from worstcase.data.horizon import read_horizon  # the one import that points upwards

        law = read_horizon(given, **options)
        if isinstance(given, str | os.PathLike) and not law.file:
            return replace(law, label=os.fspath(given))
        if law.file and (column := options.get("column")):
            return replace(law, label=f"{law.label}, column {column}")
        return law

    @classmethod
    def checked(cls, value: Any, fields: Fields) -> Any:
        """The law conditioned on 1..n. If N is then always n, the problem is the ordinary one."""
        n = fields["n"]
        most = min(MAX_HORIZON, MAX_HORIZON_STATES // fields["k"])
        if n > most:
            raise InputError(
                f"with a random horizon and this k, n is limited to {most:,}, but it is "
                f"{n:,}; a smaller -n cuts the law off"
            )
        horizon = value.up_to(n)
        if any(horizon.probabilities[:-1]):
            return horizon
        if horizon.cut_off:
            LOG.warning(f"{_cut_off_text(horizon)}, and leaves N = {n}: the ordinary problem")
        return None

    @classmethod
    def from_json(cls, stored: Any, label: str | None) -> Any:
        return Horizon(stored, label=label)  # a plain list would be taken for observed counts

    def applied_to(self, terms: Terms, fields: Fields) -> Terms:
        law = self.value
        means = {"gambler_items": law.mean, "prophet_items": law.mean}
        return terms._replace(**means, arrivals=law.at_least, counts=law.probabilities)

    def names(self) -> Names:
        law, label = self.value, self.value.label
        return Names(
            json={"horizon": list(law.probabilities)},
            stem=f"horizon-{law.tag}",
            text=horizon_text(law.probabilities) + (f", from {label}" if label else ""),
            row=(law.tag, law.mean, label),
            cells=(label or law.tag, f"{law.mean:.6g}", f"{law.deviation:.4g}"),
            remark="" if law.cut_off is None else _cut_off_text(law),
            figures={"horizon_cut_off": law.cut_off},
            label=label,
            is_alarming=(law.cut_off or 0.0) >= _ALARMING_CUT_OFF,
        )
