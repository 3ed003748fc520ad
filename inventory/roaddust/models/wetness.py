"""How rain stops resuspension. Hours run along the last axis."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import BoolArray, FloatArray

WET_THRESHOLD_MM = 0.254
RECOVERY_PER_HOUR = 0.0872  # Barcelona


def is_wet(precipitation_mm: ArrayLike, *, threshold_mm: float = WET_THRESHOLD_MM) -> BoolArray:
    """Mark the hours at or over the threshold."""
    amount = np.asarray(precipitation_mm, dtype=float)
    # The slack lets 0.01 inch count after a unit conversion or storage in single precision.
    return (amount >= threshold_mm * (1 - 1e-5)) & (amount > 0)


def hours_since(event: BoolArray) -> FloatArray:
    """Count hours since the last marked one: 0 in it, 1 in the next, and infinity before the first."""
    hour = np.arange(event.shape[-1], dtype=float)
    return hour - np.maximum.accumulate(np.where(event, hour, -np.inf), axis=-1)


def onoff_factor(wet: BoolArray, *, hold_hours: float = 3) -> FloatArray:
    """Return 0 in a wet hour and for `hold_hours` after it, else 1."""
    return (hours_since(wet) > hold_hours).astype(float)


def recovery_factor(wet: BoolArray, *, rate_per_hour: float = RECOVERY_PER_HOUR) -> FloatArray:
    """Return 0 in a wet hour, then 1 - exp(-rate x dry hours), counting the present hour as HERMES does."""
    return -np.expm1(-rate_per_hour * hours_since(wet))
