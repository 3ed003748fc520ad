"""Direct wear of tyres, brakes and road: EMEP/EEA guidebook 2019, chapter 1.A.3.b.vi-vii, Tier 2."""

import numpy as np
from numpy.typing import ArrayLike

from roaddust.core.arrays import FloatArray

EDITION = "EMEP/EEA air pollutant emission inventory guidebook 2019, Tier 2"
# The PM10 and PM2.5 fractions of total suspended particles.
SIZE_FRACTIONS = {"tyre": (0.60, 0.42), "brake": (0.98, 0.39), "road_wear": (0.50, 0.27)}


def wear_ef(
    source: str, shares: ArrayLike, speed_kmh: ArrayLike, *, axles: float = 2.0, load: float = 0.5
) -> FloatArray:
    """Return PM10 in mg per vehicle-km, for shares of cars, vans, heavy vehicles and motorbikes.

    `axles` and `load` (0 to 1) describe the heavy vehicles.
    """
    speed = np.asarray(speed_kmh, dtype=float)
    if source == "tyre":
        tsp = (10.7, 16.9, axles / 2 * (1.41 + 1.38 * load) * 10.7, 4.6)
        correction = np.select([speed < 40, speed > 90], [1.39, 0.902], 1.78 - 0.00974 * speed)
    elif source == "brake":
        tsp = (7.5, 11.7, 3.13 * (1 + 0.79 * load) * 7.5, 3.7)
        correction = np.select([speed < 40, speed > 95], [1.67, 0.185], 2.75 - 0.027 * speed)
    else:
        tsp = (15.0, 15.0, 76.0, 6.0)
        correction = np.ones_like(speed)
    return np.asarray(shares, dtype=float) @ np.array(tsp) * SIZE_FRACTIONS[source][0] * correction
