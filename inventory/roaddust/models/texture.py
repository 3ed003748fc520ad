"""Pavement texture, in mm."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray

DEFAULT_CAM_MM = 0.86  # the median texture depth of Padoan et al. 2018, Table 1
# Assumptions: no paper gives texture by surface.
CAM_MM_BY_SURFACE = {"asphalt": 0.86, "sma": 1.1, "porous_asphalt": 1.54, "concrete": 0.8}


def mtd_from_mpd(mpd_mm: ArrayLike) -> FloatArray:
    """Estimate mean texture depth from mean profile depth (ISO 13473-1:2019, by a secondary source)."""
    return 1.1 * np.asarray(mpd_mm, dtype=float)


def mtd_from_sand_patch(volume_ml: ArrayLike, diameter_mm: ArrayLike) -> FloatArray:
    """Return the mean texture depth: the volume of sand over the area of its patch.

    Padoan et al. 2018 describe the division the other way round, which does not give a depth.
    """
    area_mm2 = np.pi / 4 * np.asarray(diameter_mm, dtype=float) ** 2
    return 1000 * np.asarray(volume_ml, dtype=float) / area_mm2


def corrected_aggregate_mode(mtd_mm: ArrayLike, mode_mm: ArrayLike, mean_mm: ArrayLike) -> FloatArray:
    """Return CAM from the texture depth and the aggregates' sizes (Padoan et al. 2018, eq. 1)."""
    return np.asarray(mtd_mm, dtype=float) * np.asarray(mode_mm, dtype=float) / np.asarray(mean_mm)
