"""Dust from unpaved public roads: US EPA AP-42, section 13.2.2 (2006), by secondary sources."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray
from roaddust.core.units import KMH_PER_MPH

EDITION = "US EPA AP-42, section 13.2.2 (2006), public roads"
# The conditions of the tests behind the equation.
SILT_RANGE_PERCENT = (1.8, 35.0)
MOISTURE_RANGE_PERCENT = (0.03, 13.0)
SPEED_RANGE_KMH = (10 * KMH_PER_MPH, 55 * KMH_PER_MPH)
DEFAULT_SILT_PERCENT = 3.9  # the median of the US states' values

_G_VKT_PER_LB_VMT = 281.9
# In lb per vehicle-mile: the multiplier, and the exhaust and wear of the test vehicles.
_CONSTANTS = {"pm10": (1.8, 0.00047), "pm25": (0.18, 0.00036)}


def unpaved_ef_g_vkt(
    silt_percent: ArrayLike, speed_kmh: ArrayLike, moisture_percent: ArrayLike, *, size: str = "pm10"
) -> FloatArray:
    """Return `pm10` or `pm25` in grams per vehicle-km on a dry day, from the loose surface material."""
    multiplier, not_dust = _CONSTANTS[size]
    silt, speed, moisture = (np.asarray(x, dtype=float) for x in (silt_percent, speed_kmh, moisture_percent))
    lifted = multiplier * (silt / 12) * (speed / KMH_PER_MPH / 30) ** 0.5 / (moisture / 0.5) ** 0.2
    return _G_VKT_PER_LB_VMT * np.maximum(lifted - not_dust, 0)
