"""The Newton direction, by conjugate gradients projected on sizes·δh = 0.

The preconditioner is the Hessian with the thresholds held still. It then sees only R′ at each
state's quantile, which depends on that state's box and on the sum of the heights after it, so it
is eliminated one box at a time.
"""

import numpy as np

from worstcase.model.jit import Floats, kernel
from worstcase.optimise.newton.reply import Reply, hessian_product

_DIMINISHED = 0.1  # the solve may stop once a product gains under this share of the mean so far


@kernel
def _factorise(reply: Reply, diagonal: Floats, tail_pivot: float) -> Floats:
    boxes = len(reply.knots) - 1
    sums = np.zeros((boxes + 1, 3))
    rows, picks = reply.box.shape
    for t in range(rows):
        for j in range(picks):
            a, place, stiffness = reply.box[t, j], reply.place[t, j], reply.stiffness[t, j]
            sums[a, 0] += stiffness * place * place
            sums[a, 1] += stiffness * place * (1 - place)
            sums[a, 2] += stiffness * (1 - place) * (1 - place)
    factors = np.zeros((boxes + 1, 3))
    factors[0, 0] = 1 / (diagonal[0] + tail_pivot)
    carried = 0.0
    for a in range(boxes):
        far, cross, near = sums[a, 0], sums[a, 1], sums[a, 2]
        own = diagonal[a + 1]
        pivot = near + own + carried
        factors[a + 1, 0] = 1 / pivot
        factors[a + 1, 1] = (near + cross + carried) / pivot
        factors[a + 1, 2] = (own - cross) / pivot
        spread = max(near * far - cross * cross, 0.0)
        carried = (spread + (near + 2 * cross + far) * own + carried * (far + own)) / pivot
    return factors


@kernel
def _precondition(factors: Floats, residual: Floats) -> Floats:
    result = np.empty(len(residual))
    result[0], carried = residual[0] * factors[0, 0], 0.0
    for a in range(1, len(residual)):
        result[a] = (residual[a] + carried) * factors[a, 0]
        carried = carried * factors[a, 2] - residual[a] * factors[a, 1]
    level = 0.0
    for a in range(len(residual) - 1, 0, -1):
        result[a] -= level * factors[a, 1]
        level += result[a]
    return result


@kernel
def dot(first: Floats, second: Floats) -> float:
    """The inner product, summed in a fixed order whatever threads the BLAS has."""
    total = 0.0
    for a in range(len(first)):
        total += first[a] * second[a]
    return total


@kernel
def newton_direction(
    reply: Reply, diagonal: Floats, sizes: Floats, descent: Floats, allowed: Floats, most: int
) -> tuple[Floats, int]:
    """Solve (∇²V + diagonal)·δh = descent + ν·sizes on sizes·δh = 0, in at most `most` products.

    Each entry of the residual must come within `allowed`. Returns δh and the number of products.
    """
    flows, probe = np.empty(reply.place.shape), np.zeros(len(sizes))
    probe[0] = 1.0
    tail_pivot = hessian_product(reply, probe, flows)[0] if reply.has_tail else 0.0
    factors = _factorise(reply, diagonal, tail_pivot)
    normal = _precondition(factors, sizes)
    normal /= dot(normal, sizes)
    step, search, residual = np.zeros(len(sizes)), np.zeros(len(sizes)), descent.copy()
    energy, gained, last_gain, count = 1.0, 0.0, 0.0, 0
    while True:
        along = dot(normal, residual)
        settled = True
        for a in range(len(sizes)):
            residual[a] -= along * sizes[a]
            settled &= abs(residual[a]) <= allowed[a]
        guess = _precondition(factors, residual)
        stray = dot(guess, sizes)
        before, energy = energy, dot(guess, residual)
        settled &= count > 0 and last_gain * count <= _DIMINISHED * gained
        if settled or count == most or not energy > 0:
            return step, count
        for a in range(len(sizes)):
            search[a] = guess[a] - stray * normal[a] + energy / before * search[a]
        pushed = hessian_product(reply, search, flows)
        for a in range(len(sizes)):
            pushed[a] += diagonal[a] * search[a]
        curvature = dot(pushed, search)
        if not curvature > 0:
            return step, count
        length = energy / curvature
        for a in range(len(sizes)):
            step[a] += length * search[a]
            residual[a] -= length * pushed[a]
        last_gain = length * energy
        gained += last_gain
        count += 1
