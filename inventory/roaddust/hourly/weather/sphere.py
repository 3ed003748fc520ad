"""Nearest neighbours on the globe."""

import numpy as np

from roaddust.arrays import FloatArray, IntArray
from roaddust.hourly.weather.request import Request

EARTH_RADIUS_KM = 6371.0
_FAR_KM = 50


def to_vectors(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Return points on the unit sphere, whose straight distances rank as those over the ground do."""
    lon, lat = np.radians(lon, dtype=float), np.radians(lat, dtype=float)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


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
