"""The grid of any other NetCDF file: axes with a grid mapping, or longitudes and latitudes."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import WGS84, transform
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, Source
from roaddust.grid.files.centres import check_centres, grid_from_axes, grid_from_centres
from roaddust.grid.files.netcdf import attributes, plane
from roaddust.grid.sphere import RADIUS_M, rotated_crs, sphere_crs
from roaddust.notes import Notes

# What marks a variable, by standard name, name or units.
_LON = ("longitude",), ("lon", "longitude", "xlong", "nav_lon"), ("degrees_east", "degree_east")
_LAT = ("latitude",), ("lat", "latitude", "xlat", "nav_lat"), ("degrees_north", "degree_north")
_X = ("projection_x_coordinate", "grid_longitude"), ("x", "rlon"), ()
_Y = ("projection_y_coordinate", "grid_latitude"), ("y", "rlat"), ()
_FIGURE = {"earth_radius", "semi_major_axis", "reference_ellipsoid_name", "horizontal_datum_name"}
_WKT = ("crs_wkt", "spatial_ref")


def read_cf(file: netCDF4.Dataset, path: Path, *, name: str | None, notes: Notes) -> Grid:
    """Prefer axes with a grid mapping, which give exact edges, and check them against 2-D coordinates."""
    source = Source("netcdf", path.name, name or str(getattr(file, "Domain", "")).strip())
    lon, lat, x, y = (_find(file, *marks) for marks in (_LON, _LAT, _X, _Y))
    has_lonlat = lon is not None and lat is not None
    crs = _grid_mapping(file, path, notes)
    if crs and (crs.is_projected or crs.is_derived) and all(getattr(axis, "ndim", 0) == 1 for axis in (x, y)):
        axes = [_in_units_of(crs, axis) for axis in (x, y)]
        grid = _from_axes(crs, axes[0], axes[1], source, notes)
        if has_lonlat and lon.ndim > 1:
            rising = np.ix_(_order(axes[1]), _order(axes[0]))
            lon, lat = (_by_row(variable, y.dimensions[0]) for variable in (lon, lat))
            lon, lat = (values[rising] if values.shape == grid.shape else values for values in (lon, lat))
            mend = "Mend its grid mapping (the earth's radius is a usual cause), or remove it."
            check_centres(grid, lon, lat, file=path.name, mend=mend)
        return grid
    if has_lonlat and lon.ndim == lat.ndim == 1 and lon.dimensions != lat.dimensions:
        own = crs if crs and crs.is_geographic and not crs.is_derived else sphere_crs("longlat")
        return _from_axes(own, np.unwrap(plane(lon), period=360), plane(lat), source, notes)
    if has_lonlat and lon.ndim > 1 and lon.shape == lat.shape:
        return grid_from_centres(plane(lon), plane(lat), source, notes)
    raise InputError(
        f"{path.name} holds no grid: neither longitudes and latitudes in rows and columns, nor x and y "
        "with a grid mapping.",
        "Give a file with the variables lon and lat, or the model's own domain file.",
    )


def _find(
    file: netCDF4.Dataset, standard: tuple[str, ...], names: tuple[str, ...], units: tuple[str, ...]
) -> Any:
    numeric = [item for item in file.variables.values() if item.ndim and np.dtype(item.dtype).kind in "fiu"]
    found = [
        *(item for item in numeric if item.name.lower() in names),
        *(item for item in numeric if getattr(item, "standard_name", "") in standard),
        *(item for item in numeric if getattr(item, "units", "") in units),
    ]
    return found[0] if found else None


def _grid_mapping(file: netCDF4.Dataset, path: Path, notes: Notes) -> CRS | None:
    headers = (attributes(variable) for variable in file.variables.values())
    mapping = next((header for header in headers if header.keys() & {"grid_mapping_name", *_WKT}), None)
    if mapping is None:
        return None
    has_wkt = mapping.keys() & set(_WKT)
    try:
        if mapping.get("grid_mapping_name") == "rotated_latitude_longitude" and not has_wkt:
            return rotated_crs(
                pole_lon=float(mapping["grid_north_pole_longitude"]),
                pole_lat=float(mapping["grid_north_pole_latitude"]),
                pole_grid_lon=float(mapping.get("north_pole_grid_longitude", 0)),
            )
        if not (has_wkt or mapping.keys() & _FIGURE):
            notes.remark(f"{path.name} does not give the earth's size; a sphere of 6,370 km is assumed.")
            mapping["earth_radius"] = RADIUS_M
        return CRS.from_cf(mapping).to_2d()
    except (CRSError, KeyError, TypeError, ValueError):
        notes.warn(f"The grid mapping of {path.name} is not understood, and is passed over.")
        return None


def _in_units_of(crs: CRS, axis: Any) -> FloatArray:
    metres = {"km": 1000.0, "m": 1.0}.get(str(getattr(axis, "units", "")).strip().lower())
    if crs.is_geographic:
        return np.unwrap(plane(axis), period=360)
    return plane(axis) * (metres / crs.axis_info[0].unit_conversion_factor if metres else 1)


def _order(axis: FloatArray) -> Any:
    return np.argsort(axis, kind="stable")


def _by_row(variable: Any, row_dimension: str) -> FloatArray:
    return plane(variable).T if variable.dimensions[-1] == row_dimension else plane(variable)


def _from_axes(crs: CRS, x: FloatArray, y: FloatArray, source: Source, notes: Notes) -> Grid:
    if (_order(x) != np.arange(len(x))).any() or (_order(y) != np.arange(len(y))).any():
        notes.remark(f"The results run west to east and south to north, unlike the axes of {source.file}.")
    x, y = np.sort(x), np.sort(y)
    if not (crs.is_geographic and np.abs(y).max(initial=0) > 90) and (
        grid := grid_from_axes(crs, x, y, source)
    ):
        return grid
    return grid_from_centres(*transform(*np.meshgrid(x, y), crs, WGS84), source, notes)
