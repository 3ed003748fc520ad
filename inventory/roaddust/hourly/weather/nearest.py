"""The nearest rain gauge to each road."""

import numpy as np

from roaddust.arrays import FloatArray, IntArray
from roaddust.grid.sphere import to_vectors
from roaddust.hourly.weather.request import Request

EARTH_RADIUS_KM = 6371.0
_FAR_KM = 50


def nearest_gauges(lon: FloatArray, lat: FloatArray, request: Request) -> IntArray:
    """Return the gauge nearest to each place, and warn if one is far."""
    from scipy.spatial import KDTree

    chord, gauge = KDTree(to_vectors(lon, lat)).query(to_vectors(request.lon, request.lat))
    km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))
    if (far := km > _FAR_KM).any():
        request.notes.warn(
            f"{far.sum():,} segments are over {_FAR_KM} km from where their rain was recorded "
            f"(up to {km.max():,.0f} km)."
        )
    return gauge.astype(np.int64)
