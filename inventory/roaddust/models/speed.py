"""The effect of speed on resuspension."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray

MEASURED_RANGE_KMH = (36.0, 57.0)


def speed_factor(speed_kmh: ArrayLike, *, reference_kmh: float = 36.0, exponent: float = 1.5) -> FloatArray:
    """Return the ratio of the emission factor at a mean fleet speed to that at the reference speed.

    The power law fits three speeds, 36 to 57 km/h, on one road in Milan (Amato et al. 2017, Table 3).
    """
    return np.power(np.asarray(speed_kmh, dtype=float) / reference_kmh, exponent)


def mean_speed_from_limit(limit_kmh: ArrayLike) -> FloatArray:
    """Estimate the mean fleet speed under a speed limit. The table is an assumption."""
    limits, means = (0, 20, 30, 50, 70, 90, 120), (0, 18, 25, 36, 52, 72, 100)
    return np.asarray(np.interp(np.asarray(limit_kmh, dtype=float), limits, means))
