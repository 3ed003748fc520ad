"""PM10 emission factors, in mg per vehicle-km."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray


class Coefficients(NamedTuple):
    """The constants of EF = a x MF10^b."""

    a: float
    b: float


# Padoan et al. 2018 disagrees with itself by a factor of 3.7: its text gives the last two sets, while
# its Table 1 follows the first, which also agrees with the Milan and Barcelona freeway measurements.
COEFFICIENT_SETS = {
    "table1": Coefficients(12.4, 0.81),
    "turin": Coefficients(45.9, 0.81),
    "barcelona": Coefficients(52.9, 0.82),
}

AP42_SILT_RANGE_G_M2 = (0.03, 400.0)  # where EPA says that its equation applies
SHORT_TONS_PER_TONNE = 1000 / 907.18474


def ef_from_mf10(
    mf10_mg_m2: ArrayLike, coefficients: Coefficients = COEFFICIENT_SETS["table1"]
) -> FloatArray:
    """Turn a loading into an emission factor (Padoan et al. 2018, eq. 2)."""
    return coefficients.a * np.asarray(mf10_mg_m2, dtype=float) ** coefficients.b


def ef_ap42(silt_g_m2: ArrayLike, weight_tons: ArrayLike) -> FloatArray:
    """Compute the paved-road factor of US EPA AP-42, section 13.2.1 (2011).

    EPA means the fleet's mean weight in short tons; Amato et al. 2017 use tonnes unconverted.
    """
    silt, weight = np.asarray(silt_g_m2, dtype=float), np.asarray(weight_tons, dtype=float)
    return 620.0 * silt**0.91 * weight**1.02


def default_silt_g_m2(aadt: ArrayLike) -> FloatArray:
    """Look up AP-42's default silt loading for a daily traffic."""
    return np.array([0.6, 0.2, 0.06, 0.03])[np.searchsorted([500, 5_000, 10_000], np.asarray(aadt))]
