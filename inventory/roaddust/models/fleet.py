"""The mix of vehicles. Arrays of shares have the classes, in the order of CLASSES, on their last axis."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray

CLASSES = ("car", "van", "heavy", "motorbike")
# Barcelona's fleet, and the factors of its vehicles at one site (Amato et al. 2012, Table 2).
REFERENCE_SHARES = np.array([0.63, 0.035, 0.025, 0.31])
RESUSPENSION_WEIGHTS = np.array([9.4, 33.5, 186.9, 0.8])
HERMES_MG_VKT = np.array([23.15, 82.0, 460.0, 2.05])  # the constant factors of HERMESv3_BU


def complete_shares(shares: ArrayLike, *, like: FloatArray = REFERENCE_SHARES) -> FloatArray:
    """Divide what the given shares leave among the NaN ones, in the proportions of the fleet `like`."""
    given = np.asarray(shares, dtype=float)
    # The trace of the reference fleet decides only where `like` has none of the open classes.
    open_shares = np.isnan(given) * (like + 1e-12 * REFERENCE_SHARES)
    open_shares /= np.maximum(open_shares.sum(axis=-1, keepdims=True), 1e-30)
    filled = np.nan_to_num(given) + open_shares * np.maximum(1 - np.nansum(given, axis=-1, keepdims=True), 0)
    return filled / filled.sum(axis=-1, keepdims=True)


def fleet_factor(shares: ArrayLike) -> FloatArray:
    """Return the resuspension of a fleet relative to the reference fleet. NaN marks a share not given."""
    return complete_shares(shares) @ RESUSPENSION_WEIGHTS / (REFERENCE_SHARES @ RESUSPENSION_WEIGHTS)
