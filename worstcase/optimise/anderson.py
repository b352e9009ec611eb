"""Anderson acceleration of a fixed-point iteration on non-negative numbers."""

import numpy as np
from numpy.typing import NDArray

from worstcase.model.jit import Floats, Indices, kernel

History = NDArray[np.float32]

_RIDGE = 1e-10


@kernel
def _products(residuals: History, slots: Indices, weights: Floats) -> Floats:
    """Weighted inner products of the changes in the residual, and of the last residual itself."""
    count = len(slots)
    products, row = np.zeros((count, count)), np.empty(count)
    for a in range(len(weights)):
        for i in range(count - 1):
            row[i] = float(residuals[slots[i + 1], a]) - float(residuals[slots[i], a])
        row[count - 1] = residuals[slots[count - 1], a]
        for i in range(count):
            weighted = weights[a] * row[i]
            for j in range(i + 1):
                products[i, j] += weighted * row[j]
    return products


@kernel
def _move(
    point: Floats, residuals: History, steps: History, slots: Indices, mix: Floats, damping: float
) -> None:
    newest = slots[len(slots) - 1]
    for a in range(len(point)):
        plain = step = damping * residuals[newest, a]
        for i in range(len(mix)):
            change = float(residuals[slots[i + 1], a]) - float(residuals[slots[i], a])
            step -= mix[i] * (steps[slots[i], a] + damping * change)
        moved = max(point[a] + step, 0.25 * (point[a] + plain), 0.0)
        steps[newest, a] = moved - point[a]
        point[a] = moved


class Anderson:
    """Remembers a few steps. They are small corrections, so binary32 holds them well enough."""

    def __init__(self, size: int, depth: int) -> None:
        self._residuals = np.empty((depth + 1, size), dtype=np.float32)
        self._steps = np.empty((depth + 1, size), dtype=np.float32)
        self._slots: list[int] = []

    def forget(self) -> None:
        """Keep only the latest residual."""
        del self._slots[:-1]

    def record(self, point: Floats, image: Floats, weights: Floats) -> float:
        """Note where the map sends `point`; return the weighted norm of the residual."""
        room = len(self._residuals)
        slot = (self._slots[-1] + 1) % room if self._slots else 0
        self._slots = [*self._slots, slot][-room:]
        np.subtract(image, point, out=self._residuals[slot], casting="same_kind")
        lower = _products(self._residuals, np.array(self._slots), weights)
        self._gram = lower + np.tril(lower, -1).T
        return float(np.sqrt(self._gram[-1, -1]))

    def advance(self, point: Floats, damping: float) -> None:
        """Move `point` to the mix of recent iterates whose predicted residual is least."""
        count = len(self._slots) - 1
        mix = np.zeros(count)
        if count:
            norms = np.sqrt(np.diag(self._gram)[:-1]) + 1e-150
            cosines = self._gram[:-1, :-1] / norms / norms[:, None] + _RIDGE * np.eye(count)
            mix = np.linalg.solve(cosines, self._gram[-1, :-1] / norms) / norms
        _move(point, self._residuals, self._steps, np.array(self._slots), mix, damping)
