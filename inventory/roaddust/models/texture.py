"""Pavement texture, in mm."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.arrays import FloatArray

DEFAULT_CAM_MM = 0.86  # the median texture depth of Padoan et al. 2018, Table 1
# Assumptions: no paper gives texture by surface.
CAM_MM_BY_SURFACE = {"asphalt": 0.86, "sma": 1.1, "porous_asphalt": 1.54, "concrete": 0.8}


def mtd_from_mpd(mpd_mm: ArrayLike) -> FloatArray:
    """Estimate mean texture depth from mean profile depth (ISO 13473-1:2019, by a secondary source)."""
    return 1.1 * np.asarray(mpd_mm, dtype=float)
