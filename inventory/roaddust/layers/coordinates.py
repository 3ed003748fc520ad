"""Settle a layer's coordinate system, and check that its coordinates fit it."""

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.crs import WGS84, parse_crs, transform, wrap_lon
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.layers.request import Request

_SAMPLE, _SAMPLE_ON_LAND = 2_000, 20
_WIDEST_DEG = 12.0  # small numbers that spread further than a country are a drawing's, not degrees
MOST_STRAYS = 0.1  # of the points
_BEYOND_AREA_DEG = 6.0  # countries stretch one zone over their neighbours


class MissingCrsError(InputError):
    """Neither the file nor the scenario says which coordinate system it is in."""


class SwappedAxesError(InputError):
    """The coordinates make sense only the other way round."""


def settle_crs(frame: gpd.GeoDataFrame, request: Request) -> gpd.GeoDataFrame:
    """Give the features the stated system, else their file's, else degrees if they can be nothing else."""
    if request.swap_xy:
        swapped = shapely.transform(frame.geometry.to_numpy(), lambda xy: xy[:, ::-1])
        frame = frame.set_geometry(gpd.array.from_shapely(swapped, crs=frame.crs))
    stated = request.crs or None
    if stated and not isinstance(stated, CRS):
        stated = parse_crs(stated, key=f"{request.key}.crs")
    frame = _without_strays(frame, stated, request)
    x, y = shapely.get_coordinates(frame.geometry.to_numpy()[:: len(frame) // _SAMPLE + 1]).T
    like_degrees = bool((np.abs(x) <= 360).all() and (np.abs(y) <= 90).all())
    like_degrees = like_degrees and float(np.ptp([wrap_lon(x, centre=x[0]), y], axis=1).max()) < _WIDEST_DEG
    own = frame.crs.to_2d() if frame.crs else None
    if own and (not (own.is_projected or own.is_geographic) or own.name.startswith("Undefined")):
        own = None
    mend = f'Set {request.key}.crs to the true one, as in crs = "EPSG:25831".'
    if stated:
        crs = stated
        if own and not own.equals(crs, ignore_axis_order=True):
            request.notes.remark(f"{request.name} is read in {crs.name}, as told, and not in {own.name}.")
    elif own:
        crs = own
    elif like_degrees:
        crs = WGS84
        request.notes.warn(
            f"{request.name} does not state its coordinate system and was read as longitude {x[0]:.3f}, "
            f"latitude {y[0]:.3f}; set {request.key}.crs to confirm or change that."
        )
    else:
        raise MissingCrsError(
            f"{request.path} does not state its coordinate system (CRS).",
            f"{mend} A shapefile states it in the .prj file beside it.",
        )
    if crs.is_projected and like_degrees and _is_tiny(x, y):
        raise InputError(
            f"{request.name} has coordinates such as ({x[0]:.7g}, {y[0]:.7g}), which look like degrees, "
            f"but its coordinate system is {crs.name}.",
            f'Set {request.key}.crs = "EPSG:4326" if they are longitude and latitude.',
        )
    if request.swap_xy is None:
        _check_axes(x, y, crs, request)
    _check_area(x, y, crs, mend, request)
    return frame if crs is frame.crs else frame.set_crs(crs, allow_override=True)


def _without_strays(frame: gpd.GeoDataFrame, stated: CRS | None, request: Request) -> gpd.GeoDataFrame:
    """A few points off the earth are slips of the hand, and no sign of another system."""
    shapes = frame.geometry.to_numpy()
    if (shapely.get_type_id(shapes) != shapely.GeometryType.POINT).any():
        return frame
    x, y = shapely.get_coordinates(shapes).T
    crs = stated or frame.crs
    is_stray = ~_on_earth(*(transform(x, y, crs, WGS84) if crs and crs.is_projected else (x, y)))
    if not 0 < is_stray.mean() <= MOST_STRAYS:
        return frame
    first = np.argmax(is_stray)
    request.notes.warn(
        f"{request.name} has {count(int(is_stray.sum()), 'row')} with an impossible position such as "
        f"({x[first]:.10g}, {y[first]:.10g}), left out (row {some(frame.index[is_stray])})."
    )
    return frame[~is_stray]


def _is_tiny(x: FloatArray, y: FloatArray) -> bool:
    return bool(max(np.ptp(x), np.ptp(y)) < 3 and (x % 1).any() and (y % 1).any())


def _check_axes(x: FloatArray, y: FloatArray, crs: CRS, request: Request) -> None:
    """Servers and GML give latitude or northing first as often as not."""
    some = slice(None, None, len(x) // _SAMPLE_ON_LAND + 1)
    place, other = (transform(a[some], b[some], crs, WGS84) for a, b in ((x, y), (y, x)))
    if not (fault := _fault_of(*place, crs)) or _fault_of(*other, crs):
        return
    cause = (
        f"{request.name} has coordinates such as ({x[0]:.7g}, {y[0]:.7g}), which lie {fault}. The other way "
        f"round they lie at longitude {other[0][0]:.2f}, latitude {other[1][0]:.2f}."
    )
    mend = f"Set {request.key}.swap_xy = true, or false if they are right."
    if request.kind == "line":
        raise SwappedAxesError(cause, mend)
    request.notes.warn(f"{cause} {mend}")


def _fault_of(lon: FloatArray, lat: FloatArray, crs: CRS) -> str:
    if not _on_earth(lon, lat).all():
        return "off the earth"
    if _degrees_outside(lon, lat, crs) > _BEYOND_AREA_DEG:
        return f"far from where {crs.name} is used"
    if crs.is_projected:
        return ""
    from tzfpy import get_tz

    # The open sea has time zones of its own.
    zones = map(get_tz, wrap_lon(lon).tolist(), lat.tolist())
    return "at sea" if all(zone.startswith("Etc/") for zone in zones) else ""


def _on_earth(lon: FloatArray, lat: FloatArray) -> BoolArray:
    return (np.abs(lon) <= 360) & (np.abs(lat) <= 90)


def _degrees_outside(lon: FloatArray, lat: FloatArray, crs: CRS) -> float:
    if not (area := crs.area_of_use):
        return 0.0
    half = ((area.east - area.west) % 360 or 360) / 2
    sideways = np.abs(wrap_lon(lon - area.west - half)) - half
    return float(np.median(np.maximum(sideways, np.maximum(area.south - lat, lat - area.north))))


def _check_area(x: FloatArray, y: FloatArray, crs: CRS, mend: str, request: Request) -> None:
    lon, lat = transform(x, y, crs, WGS84)
    if not (possible := _on_earth(lon, lat)).all():
        first = np.argmin(possible)
        raise InputError(
            f"{request.path} has the point ({x[first]:.10g}, {y[first]:.10g}), which is impossible in its "
            f"coordinate system (CRS), {crs.name}.",
            mend,
        )
    if _degrees_outside(lon, lat, crs) > _BEYOND_AREA_DEG:
        request.notes.warn(
            f"{request.name} lies at longitude {lon[0]:.1f}, latitude {lat[0]:.1f}, far from where its "
            f"coordinate system, {crs.name}, is used. {mend}"
        )
