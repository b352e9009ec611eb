"""Anderson acceleration of a fixed-point iteration on non-negative numbers."""

import numpy as np
from numpy.typing import NDArray

from worstcase.model.jit import Floats, Indices, kernel, rises

History = NDArray[np.float32]

_RIDGE = 1e-10  # keeps the least squares solvable when two remembered steps are parallel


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
    """Remembers a few steps. They are small corrections, so binary32 holds them well enough.

    Residuals are compared through short sketches, which the caller provides.
    """

    def __init__(self, size: int, depth: int) -> None:
        self._residuals = np.empty((depth + 1, size), dtype=np.float32)
        self._steps = np.empty((depth + 1, size), dtype=np.float32)
        self._slots: list[int] = []
        self._sketches: list[Floats] = []

    def forget(self) -> None:
        del self._slots[:], self._sketches[:]

    def advance(
        self, point: Floats, residual: Floats, sketch: Floats, weights: Floats, damping: float
    ) -> None:
        """Move `point` to the mix of recent iterates whose weighted sketch is least."""
        room = len(self._residuals)
        slot = (self._slots[-1] + 1) % room if self._slots else 0
        self._slots = [*self._slots, slot][-room:]
        self._sketches = [*self._sketches, sketch][-room:]
        self._residuals[slot] = residual

        changes = rises(np.array(self._sketches)) * weights
        norms = np.sqrt(np.square(changes).sum(axis=1)) + 1e-150
        changes /= norms[:, None]
        # einsum sums in a fixed order, whatever threads the BLAS has.
        cosines = np.einsum("ia,ja->ij", changes, changes) + _RIDGE * np.eye(len(changes))
        mix = np.linalg.solve(cosines, np.einsum("ia,a->i", changes, sketch * weights)) / norms
        _move(point, self._residuals, self._steps, np.array(self._slots), mix, damping)
