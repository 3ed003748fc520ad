"""AP-42 factors from samples of silt, as Amato et al. 2017 made them in Milan."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray
from roaddust.field.estimates import Estimate, relative_se_of_mean
from roaddust.models.emission_factor import ef_ap42
from roaddust.models.speed import speed_factor


@dataclass(frozen=True)
class SiltFactor:
    samples: int
    silt_g_m2: Estimate
    weight_tons: float
    ef_mg_vkt: Estimate
    speed_kmh: float | None
    ef_at_speed_mg_vkt: Estimate | None
    sample_ef_mg_vkt: FloatArray = field(repr=False)


def factor_from_silt(silt_g_m2: ArrayLike, weight_tons: float, *, speed_kmh: float = math.nan) -> SiltFactor:
    """Apply AP-42 to a site's mean loading. The errors are those between samples, not AP-42's own.

    With a speed, the factor is also scaled to it from 36 km/h, which the paper takes as AP-42's speed.
    """
    silt = np.atleast_1d(np.asarray(silt_g_m2, dtype=float))
    each, dof = ef_ap42(silt, weight_tons), len(silt) - 1
    ef = Estimate.positive(float(ef_ap42(silt.mean(), weight_tons)), relative_se_of_mean(each), dof=dof)
    corrected = not math.isnan(speed_kmh)
    return SiltFactor(
        samples=len(silt),
        silt_g_m2=Estimate.positive(silt.mean(), relative_se_of_mean(silt), dof=dof),
        weight_tons=weight_tons,
        ef_mg_vkt=ef,
        speed_kmh=speed_kmh if corrected else None,
        ef_at_speed_mg_vkt=ef.times(float(speed_factor(speed_kmh))) if corrected else None,
        sample_ef_mg_vkt=each,
    )
