"""Coordinate systems, and true distances on the earth whatever the system."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError, ProjError

from roaddust.core.arrays import FloatArray
from roaddust.core.smooth import approximate
from roaddust.core.threads import in_parts
from roaddust.errors import InputError

WGS84 = CRS.from_epsg(4326)
_RADIUS_M, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669437999014
_MANY_POINTS = 30_000  # from here on, fitting a polynomial to PROJ is quicker than asking it for each
_WITHIN_M = 5e-8  # some tens of times PROJ's own rounding


def parse_crs(text: str | int, *, key: str) -> CRS:
    """Read the coordinate system that a scenario gives under `key`."""
    try:
        crs = CRS.from_user_input(text).to_2d()
    except CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{key} = '{text}' is not a known map coordinate system.",
            'Give an EPSG code such as "EPSG:25831", a PROJ string or WKT.',
        )
    return crs


@lru_cache(maxsize=64)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError as error:
        raise InputError(
            f"Coordinates cannot be converted from '{source.name}' to '{target.name}'.",
            'Set `crs` in the scenario to the true coordinate system, such as "EPSG:25831".',
        ) from error


def _conversion(source: CRS, target: CRS) -> Callable[[Any, Any], tuple[Any, Any]]:
    """PROJ takes up to 60 ms to find a way between two systems, so the way to WGS 84 also serves back."""
    if source == WGS84:
        return partial(_transformer(target, source).transform, direction="INVERSE")
    return _transformer(source, target).transform


def transform(
    x: FloatArray, y: FloatArray, source: CRS, target: CRS, *, exact: bool = False
) -> tuple[FloatArray, FloatArray]:
    """Convert coordinates, east before north. Unless `exact`, many may differ from PROJ's by 0.0001 mm."""
    if source == target:
        return x, y
    convert = _conversion(source, target)
    if np.size(x) == 1:  # pyproj would take a one-element array for a scalar
        east, north = convert(x.item(), y.item())
        return np.full(np.shape(x), east), np.full(np.shape(y), north)
    if np.ndim(x) != 1:
        return convert(x, y)
    if len(x) >= _MANY_POINTS and not exact:
        unit_m = target.axis_info[0].unit_conversion_factor * (_RADIUS_M if target.is_geographic else 1)
        if found := approximate(convert, x, y, within=_WITHIN_M / unit_m):
            return found
    east, north = np.concatenate(in_parts(lambda part: convert(x[part], y[part]), len(x)), axis=1)
    return east, north


def shapes_in(crs: CRS, shapes: Any) -> NDArray[Any]:
    """Return the geometries of a GeoSeries in another system, and in two dimensions."""
    return shapely.transform(
        shapes.to_numpy(), partial(transform, source=shapes.crs, target=crs), interleaved=False
    )


def wrap_lon(lon: FloatArray, *, centre: float = 0.0) -> FloatArray:
    """Bring longitudes within 180 degrees of `centre`, leaving those already there exactly as they are."""
    return lon - 360 * np.round((lon - centre) / 360)


def middle(lon: FloatArray, lat: FloatArray) -> tuple[float, float]:
    """Return the middle of the places' extent, also where it crosses the date line."""
    near = lon if np.ptp(lon) < 180 else wrap_lon(lon, centre=lon[0])
    return float((near.min() + near.max()) / 2 + 180) % 360 - 180, float(lat.min() + lat.max()) / 2


def utm_crs(lon: float, lat: float) -> CRS:
    """Return the UTM zone of a place."""
    return CRS.from_epsg((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60)


def step_lengths_m(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Measure from each point to the next on the ellipsoid. Meant for steps of a few kilometres at most."""
    return np.concatenate(
        in_parts(lambda part: _steps_m(*(at[part.start : part.stop + 1] for at in (lon, lat))), len(lon))
    )


def _steps_m(lon: FloatArray, lat: FloatArray) -> FloatArray:
    phi = np.radians((lat[1:] + lat[:-1]) / 2)
    sin_squared = np.sin(phi) ** 2
    bulge = 1 - _ECCENTRICITY_SQUARED * sin_squared
    east = wrap_lon(np.diff(lon)) * np.sqrt(1 - sin_squared)
    north = np.diff(lat) * (1 - _ECCENTRICITY_SQUARED) / bulge
    return np.radians(_RADIUS_M) * np.sqrt((east**2 + north**2) / bulge)
