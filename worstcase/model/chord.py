"""Turn a distribution with a tail into a true one on [0, 1]."""

import numpy as np

from worstcase.model.distribution import Distribution, distinct_atoms


def with_top_atom(distribution: Distribution, rare: float) -> Distribution:
    """Merge the tail and the top-`rare` quantile into one atom at their mean, scaled to 1.

    That replaces R on [0, rare] by its chord, and raises the ratio by O(n·rare).
    """
    kept = int(np.count_nonzero(distribution.exceed > rare)) + 1
    values = distribution.values[:kept]
    top = max(float(distribution.reward(rare)) / rare, values[-1])
    exceed = np.append(distribution.exceed[: kept - 1], [rare, 0.0])
    return Distribution(*distinct_atoms(np.append(values, top) / top, exceed))
