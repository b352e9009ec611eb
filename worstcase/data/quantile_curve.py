"""A continuous law's quantile function, in pieces that are each smooth.

It is sampled on a logit scale, which reaches far into both tails. A piece has five samples, and is
halved until they lie on a smooth curve. That closes in on each jump, where the support has a hole,
and on each corner, where the density jumps.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import expit, logit

from worstcase.errors import InputError
from worstcase.model.jit import Floats
from worstcase.progress import Progress

_RAREST, _COMMONEST = -70, 30  # in logits of P(X > x)
_PIECES = 20  # in each unit of logit, to begin with
_NODES = np.linspace(0, 1, 5)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_FOURTH_DIFFERENCE = np.array([1.0, -4, 6, -4, 1])
_ROUGH = 3e-5  # a fourth difference, over the piece's rise; a smooth law's is near 1e-6
_NOISE = 1e-9  # relative: SciPy's numerical inverses are seldom better
_NEGLIGIBLE = 1e-13  # a piece's error, as a share of the prophet's value
_MAX_HALVINGS = 42  # beyond them, a logit has no digits left
_MAX_SPLITS = 200_000


@dataclass(frozen=True, eq=False)
class QuantileCurve:
    """Piece a runs from `edges[a]` to `edges[a + 1]`, and has the values `samples[a]`, falling."""

    edges: Floats
    samples: Floats

    def at_logits(self, logits: Floats) -> Floats:
        logits = np.clip(logits, self.edges[0], self.edges[-1])
        piece = np.minimum(self.edges.searchsorted(logits, "right"), len(self.samples)) - 1
        place = (logits - self.edges[piece]) / np.diff(self.edges)[piece]
        top, bottom = self.samples[:, 0], self.samples[:, -1]
        powers = _TO_POWERS @ (self.samples - top[:, None]).T
        values = powers[4][piece]
        for coefficient in (*powers[3:0:-1], top):
            values = values * place + coefficient[piece]
        return np.clip(values, np.minimum(bottom, top)[piece], np.maximum(bottom, top)[piece])

    def __call__(self, quantiles: Floats) -> Floats:
        """The value that is exceeded with each probability."""
        return np.maximum(self.at_logits(logit(np.clip(quantiles, 0, 1))), 0.0)

    def coarser(self) -> "QuantileCurve":
        """Without each piece's middle sample, and without the rarest two units of logit."""
        start = int(self.edges.searchsorted(self.edges[0] + 2))
        samples = self.samples[start:].copy()
        samples[:, 2] -= samples @ _FOURTH_DIFFERENCE / 6
        return QuantileCurve(self.edges[start:], samples)


def quantile_curve(law: Any, bounded: bool, items: float, progress: Progress) -> QuantileCurve:
    """`law` has SciPy's `sf`, `isf` and `ppf`."""
    logits, values = _sampled(law, bounded, progress)
    places = 4 * np.arange(len(logits) // 4)[:, None] + np.arange(5)
    nodes, samples = logits[places], values[places]
    # The prophet gets at least about the value that one item in n exceeds.
    scale = np.max(values * np.minimum(items * expit(logits), 1))
    done, splits = [], 0
    for halving in range(_MAX_HALVINGS + 1):
        rough = _is_rough(nodes, samples, items, scale)
        splits += rough.sum()
        if halving == _MAX_HALVINGS or splits > _MAX_SPLITS:
            rough[:] = False
        done.append((nodes[~rough, 0], samples[~rough]))
        if not rough.any():
            break
        progress("jumps and corners", halving, _MAX_HALVINGS)
        between = 0.5 * (nodes[rough, :-1] + nodes[rough, 1:])
        fresh = _values_at(law, between)
        fresh = np.where(np.isfinite(fresh), fresh, samples[rough, 1:])
        nodes, samples = _halves(nodes[rough], between), _halves(samples[rough], fresh)
    starts, samples = (np.concatenate(parts) for parts in zip(*done, strict=True))
    order = np.argsort(starts)
    return QuantileCurve(np.append(starts[order], logits[-1]), samples[order])


def _halves(old: Floats, between: Floats) -> Floats:
    nine = np.empty((len(old), 9))
    nine[:, ::2], nine[:, 1::2] = old, between
    return np.concatenate([nine[:, :5], nine[:, 4:]])


def _is_rough(nodes: Floats, samples: Floats, items: float, scale: float) -> Any:
    # Two equal jumps can cancel in the fourth difference, but then not in the third.
    third = np.abs(np.diff(samples, 3)).max(axis=1)
    miss = np.maximum(np.abs(samples @ _FOURTH_DIFFERENCE), third / 100)
    # A pick falls in the piece with at most about this probability.
    exceed, width = expit(nodes[:, 2]), nodes[:, -1] - nodes[:, 0]
    chance = width * np.minimum(items * exceed, 1) * expit(-nodes[:, 2])
    noise = np.maximum(_NOISE * np.abs(samples[:, 0]), 16 * np.diff(samples).max(axis=1))
    rough = miss > np.maximum(_ROUGH * (samples[:, 0] - samples[:, -1]), noise)
    return rough & (miss * chance > _NEGLIGIBLE * scale)


def _values_at(law: Any, logits: Floats) -> Floats:
    values, rare = np.empty(logits.shape), logits < 0
    if rare.any():
        values[rare] = law.isf(expit(logits[rare]))
    if not rare.all():
        values[~rare] = law.ppf(expit(-logits[~rare]))
    return values


def _sampled(law: Any, bounded: bool, progress: Progress) -> tuple[Floats, Floats]:
    """Logits of P(X > x) and their x, from the median outwards for as long as SciPy holds."""
    samples = [(np.zeros(1), _values_at(law, np.zeros(1)))]
    steps = np.arange(1, 4 * _PIECES + 1) / (4 * _PIECES)
    for end in (_RAREST, _COMMONEST):
        for unit in range(abs(end)):
            progress("quantiles from SciPy", len(samples), _COMMONEST - _RAREST + 1)
            logits = math.copysign(1, end) * (unit + steps)
            values = _values_at(law, logits)
            sound = np.isfinite(values)
            if end < 0 and not bounded:
                # Many laws invert 1 − u, which has few digits left when u is small.
                # A probability that SciPy integrates is off at odd points, so those may fail.
                miss = np.abs(law.sf(np.where(sound, values, 0)) / expit(logits) - 1)
                rises = np.all(np.diff(values) > 0)
                sound &= np.all(miss < 1e-4) or (np.median(miss) < 1e-7 and rises)
            if not sound.all():
                break
            samples.append((logits, values))
    logits, values = np.concatenate(samples, axis=1)
    if logits.min() > -8 or logits.max() < 2 or not np.isfinite(values[0]):
        raise InputError("SciPy cannot compute this distribution's quantiles far enough out")
    order = np.argsort(logits)
    return logits[order], values[order]
