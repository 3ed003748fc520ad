"""The grid of a template GeoTIFF. Its values are not read."""

import warnings
from pathlib import Path

import rasterio
from rasterio.errors import RasterioError

from roaddust.core.crs import parse_crs
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, Source


def read_raster(path: Path) -> Grid:
    try:
        with warnings.catch_warnings(action="ignore"), rasterio.open(path) as raster:
            crs, transform, bounds, (ny, nx) = raster.crs, raster.transform, raster.bounds, raster.shape
    except RasterioError as error:
        raise InputError(f"{path.name} cannot be read: {error}", "Check that the file is whole.") from None
    if not crs or transform.is_identity:
        raise InputError(f"{path.name} is not georeferenced.", "Assign its coordinate system in a GIS.")
    if transform.b or transform.d:
        raise InputError(f"The cells of {path.name} are turned against its axes.", "Warp it to north up.")
    return Grid(
        parse_crs(crs.to_wkt(version="WKT2_2019"), key=f"The system of {path.name}"),
        min(bounds.left, bounds.right),
        min(bounds.bottom, bounds.top),
        abs(transform.a),
        abs(transform.e),
        nx,
        ny,
        source=Source("geotiff", path.name),
    )
