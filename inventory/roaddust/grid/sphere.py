"""The earth of atmospheric models: a sphere on which WGS 84 coordinates are used as they are."""

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError

RADIUS_M = 6_370_000.0


def sphere_crs(projection: str, **parameters: float | str) -> CRS:
    """Return a PROJ projection of the sphere. Having no datum, it takes no datum shift."""
    text = " ".join(f"+{key}={value}" for key, value in {"proj": projection, **parameters}.items())
    try:
        return CRS.from_proj4(f"{text} +R={RADIUS_M:.0f} +no_defs")
    except CRSError:
        raise InputError(
            f"The grid's projection, {text}, is not a possible one.",
            "Check the projection's parameters in the file under [grid].",
        ) from None


def rotated_crs(*, pole_lon: float, pole_lat: float, pole_grid_lon: float = 0.0) -> CRS:
    """Return longitude and latitude about a north pole moved to a place, in the terms of CF."""
    lon_0 = pole_lon % 360 - 180
    return sphere_crs("ob_tran", o_proj="longlat", o_lat_p=pole_lat, o_lon_p=pole_grid_lon, lon_0=lon_0)


def to_vectors(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Return points on the unit sphere, whose straight distances rank as those over the ground do."""
    lon, lat = np.radians(lon, dtype=float), np.radians(lat, dtype=float)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def to_lonlat(vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the places that vectors of any length point at."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
