"""Keep the geometries that a caller can use."""

import geopandas as gpd
import numpy as np
import shapely

from roaddust.core.lines import Geometries
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.layers.request import Request

_DIMENSION = {"point": 0, "line": 1, "polygon": 2}
_NO_PLACE = 1e30  # a shapefile writes an empty point as -1.8e308
_GATHER = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)


def keep_shapes(frame: gpd.GeoDataFrame, request: Request) -> gpd.GeoDataFrame:
    """Drop heights and measures, and the rows without a geometry of the kind asked for."""
    if frame.geometry.name != "geometry":
        frame = frame.drop(columns="geometry", errors="ignore").rename_geometry("geometry")
    shapes = frame.geometry.to_numpy().copy()
    raised = shapely.get_coordinate_dimension(shapes) > 2
    shapes[raised] = shapely.force_2d(shapes[raised])
    mixed = shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    if request.kind and mixed.any():
        shapes[mixed] = _parts_of(shapes[mixed], _DIMENSION[request.kind])
    if raised.any() or mixed.any():
        frame["geometry"] = gpd.array.from_shapely(shapes, crs=frame.crs)
    dimension = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    points = np.flatnonzero(dimension == 0)
    dimension[points[~(np.abs(shapely.bounds(shapes[points])) < _NO_PLACE).all(axis=1)]] = -1
    usable = dimension == _DIMENSION[request.kind] if request.kind else dimension >= 0
    wanted = request.kind or "geometry"
    if not usable.any():
        held = some(f"{kind}s" for kind, n in _DIMENSION.items() if n in dimension)
        raise InputError(
            f"The {request.key} layer is empty: {request.name} holds no {wanted}"
            + (f", only {held}." if held else "."),
            f"Check {request.key}.path and {request.key}.layer.",
        )
    if usable.all():
        return frame
    request.notes.warn(
        f"{request.name} has {count(int(np.sum(~usable)), 'row')} with no {wanted}, left out "
        f"(row {some(frame.index[~usable])})."
    )
    return frame[usable]


def _parts_of(collections: Geometries, dimension: int) -> Geometries:
    members, owner = shapely.get_parts(collections, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    simple = shapely.get_type_id(parts) < shapely.GeometryType.MULTIPOINT
    fits = simple & (shapely.get_dimensions(parts) == dimension)
    gathered = np.full(len(collections), None, dtype=object)
    if fits.any():
        _GATHER[dimension](parts[fits], indices=owner[member][fits], out=gathered)
    return gathered
