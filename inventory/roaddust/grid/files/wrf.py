"""The grid of one WRF domain, from geo_em, met_em, wrfinput, wrfout or wrfchemi."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from pyproj import CRS

from roaddust.core.crs import WGS84, transform, wrap_lon
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, Source
from roaddust.grid.files.centres import check_centres
from roaddust.grid.files.netcdf import attributes, number, plane
from roaddust.grid.sphere import RADIUS_M, rotated_crs, sphere_crs
from roaddust.notes import Notes

_LAMBERT, _POLAR, _MERCATOR, _LATLON = 1, 2, 3, 6
_TANGENT_DEG = 0.1  # true latitudes closer than this count as one in WRF
_COORDINATES = (("XLONG_M", "XLAT_M"), ("XLONG", "XLAT"))
_MEND = "Use the domain's own geo_em or wrfinput file, unedited. A moving nest cannot be used."


def read_wrf(file: netCDF4.Dataset, path: Path, notes: Notes) -> Grid:
    """Build the cells around the domain's centre, and check them against the file's coordinates."""
    if not {"west_east", "south_north"} <= file.dimensions.keys():
        raise InputError(f"{path.name} lacks the dimensions west_east and south_north.", _MEND)
    header = attributes(file)
    grid = _around_centre(
        header, len(file.dimensions["west_east"]), len(file.dimensions["south_north"]), path
    )
    names = wrf_coordinates(file)
    stated = [header.get(f"{axis}_GRID_DIMENSION") for axis in ("SOUTH-NORTH", "WEST-EAST")]
    cropped = any(size not in (None, own + 1) for size, own in zip(stated, grid.shape, strict=True))
    if names is None:
        if cropped:
            raise InputError(f"{path.name} is cut from a larger domain, and has no XLAT to say where.", _MEND)
        notes.warn(f"{path.name} has no XLAT and XLONG, so its cells could not be checked.")
        return grid
    first, last = ([plane(file[name], frame=frame) for name in names] for frame in (0, -1))
    if cropped:
        grid = _moved_to(grid, first[0][0, 0], first[1][0, 0])
        notes.warn(f"{path.name} is cut from a larger domain. The grid is that part only, not WRF's whole.")
    for lon, lat in (first, last):
        check_centres(grid, lon, lat, file=path.name, mend=_MEND)
    return grid


def wrf_coordinates(file: netCDF4.Dataset) -> tuple[str, str] | None:
    """Return the names of the longitude and latitude of the cells' centres."""
    return next((pair for pair in _COORDINATES if set(pair) <= file.variables.keys()), None)


def _around_centre(header: dict[str, Any], nx: int, ny: int, path: Path) -> Grid:
    crs = _projection(header, path)
    per_m = 180 / (math.pi * RADIUS_M) if crs.is_geographic else 1
    dx, dy = (number(header, key, path) * per_m for key in ("DX", "DY"))
    x, y = _project(number(header, "CEN_LON", path), number(header, "CEN_LAT", path), crs)
    if not (min(dx, dy, nx, ny) > 0 and math.isfinite(x + y)):
        raise InputError(f"The cell size or the centre in {path.name} is not a possible one.", _MEND)
    domain = next((int(number(header, key, path)) for key in ("GRID_ID", "grid_id") if key in header), 1)
    source = Source("wrf", path.name, f"d{domain:02}", header)
    return Grid(crs, x - nx / 2 * dx, y - ny / 2 * dy, dx, dy, nx, ny, source=source)


def _projection(header: dict[str, Any], path: Path) -> CRS:
    def get(key: str) -> float:
        return number(header, key, path)

    kind = get("MAP_PROJ")
    if kind == _LAMBERT:
        first = get("TRUELAT1")
        second = float(header.get("TRUELAT2", first))
        second = second if _TANGENT_DEG < abs(second - first) < 180 else first
        origin = get("MOAD_CEN_LAT" if "MOAD_CEN_LAT" in header else "CEN_LAT")
        return sphere_crs("lcc", lat_1=first, lat_2=second, lat_0=origin, lon_0=get("STAND_LON"))
    if kind == _POLAR:
        pole = math.copysign(90, get("TRUELAT1"))
        return sphere_crs("stere", lat_0=pole, lat_ts=get("TRUELAT1"), lon_0=get("STAND_LON"))
    if kind == _MERCATOR:
        return sphere_crs("merc", lat_ts=get("TRUELAT1"), lon_0=get("CEN_LON"))
    if kind == _LATLON and abs(header.get("POLE_LAT", 90)) == 90:
        return sphere_crs("longlat")
    if kind == _LATLON:
        # POLE_LON only says where rotated longitudes start, which the domain's centre settles anyway.
        return rotated_crs(pole_lon=180 - get("STAND_LON"), pole_lat=get("POLE_LAT"))
    raise InputError(
        f"{path.name} has MAP_PROJ = {kind:g}, which is not a map of the earth.",
        "Use a domain in projection 1 (Lambert), 2 (polar), 3 (Mercator) or 6 (lat-lon).",
    )


def _project(lon: float, lat: float, crs: CRS) -> tuple[float, float]:
    x, y = transform(np.array([lon]), np.array([lat]), WGS84, crs)
    return x.item(), y.item()


def _moved_to(grid: Grid, lon: float, lat: float) -> Grid:
    """Put the first cell at a place, and bring the attributes of the larger domain up to date."""
    x, y = _project(lon, lat, grid.crs)
    grid = replace(grid, x0=x - grid.dx / 2, y0=y - grid.dy / 2)
    centre = grid.lonlat(np.array([grid.nx / 2]), np.array([grid.ny / 2]))
    changed = {"CEN_LON": np.float32(wrap_lon(centre[0])[0]), "CEN_LAT": np.float32(centre[1][0])}
    return replace(grid, source=replace(grid.source, attributes={**grid.source.attributes, **changed}))
