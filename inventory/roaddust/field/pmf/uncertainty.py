"""The uncertainty of each concentration, which is its weight in the factorisation."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray

WEAK_FACTOR = 3.0  # on the uncertainty of a weak species
GAP_FACTOR = 4.0  # a gap takes its species' median, with this many medians as its uncertainty


def uncertainty_from_limits(
    x: ArrayLike, detection_limit: ArrayLike, analytical_error: ArrayLike | None = None
) -> FloatArray:
    """Return the analytical error plus 5 %, or 1.5 limits at or under the limit (Amato et al. 2010, eq. 1).

    The paper's limits are three sigmas, so an unknown analytical error is taken as a third of the limit.
    """
    x, limit = np.asarray(x, dtype=float), np.asarray(detection_limit, dtype=float)
    error = limit / 3 if analytical_error is None else np.asarray(analytical_error, dtype=float)
    return np.where(x > limit, error + 0.05 * x, 1.5 * limit)


def signal_to_noise(x: FloatArray, sigma: FloatArray) -> FloatArray:
    """Return each species' mean excess over its uncertainty, in units of that uncertainty."""
    return np.mean(np.maximum(x / sigma - 1, 0), axis=0)
