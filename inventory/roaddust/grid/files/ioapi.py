"""Grids in the terms of the Models-3 I/O API, which CMAQ and SMOKE use."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from pyproj import CRS

from roaddust.core.crs import WGS84, transform
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, Source
from roaddust.grid.files.centres import check_centres, matches
from roaddust.grid.files.netcdf import attributes, number, plane
from roaddust.grid.sphere import RADIUS_M, sphere_crs
from roaddust.notes import Notes

PROJECTION_KEYS = ("GDTYP", "P_ALP", "P_BET", "P_GAM", "XCENT", "YCENT")
GRID_KEYS = ("XORIG", "YORIG", "XCELL", "YCELL", "NCOLS", "NROWS", "NTHIK")
_LATLON, _LAMBERT, _UTM, _POLAR, _MERCATOR = 1, 2, 5, 6, 7
_SURER = "Give MCIP's GRIDCRO2D as grid.path: its coordinates are checked."


def read_ioapi(file: netCDF4.Dataset, path: Path, *, name: str | None, notes: Notes) -> Grid:
    """Read the grid of any I/O API file, and check it against LAT and LON if they are there."""
    header = attributes(file)
    values: dict[str, Any] = {key: number(header, key, path) for key in (*PROJECTION_KEYS, *GRID_KEYS[:-1])}
    if {"LATD", "UWIND"} & file.variables.keys():
        raise InputError(f"{path.name} is on the cells' corners (dot points).", _SURER)
    values["NTHIK"] = max(int(header.get("NTHIK", 1)), 1)
    if np.size(header.get("VGLVLS", ())) > 1 and header.get("VGTYP", 0) > 0:
        values |= {key: header[key] for key in ("VGTYP", "VGTOP", "VGLVLS") if key in header}
    source = Source("ioapi", path.name, name or str(header.get("GDNAM", "")).strip(), values)
    if not ({"LON", "LAT"} <= file.variables.keys() and "ROW" in file.dimensions):
        return ioapi_grid(source, notes)
    lon, lat = plane(file["LON"]), plane(file["LAT"])
    grid = ioapi_grid(source, Notes())
    if values["GDTYP"] == _POLAR and not matches(grid, lon, lat):
        grid = _from_stated_origin(grid)
    check_centres(
        grid, lon, lat, file=path.name, mend="Its header does not describe its cells. Use MCIP's own."
    )
    return grid


def ioapi_grid(source: Source, notes: Notes) -> Grid:
    """Make a grid from the I/O API's parameters."""
    x0, y0, dx, dy, nx, ny = (source.attributes[key] for key in GRID_KEYS[:-1])
    if not (min(dx, dy) > 0 and min(nx, ny) >= 1 and nx % 1 == ny % 1 == 0):
        raise InputError(
            f"The grid {source.name} in {source.file} has {nx:g} x {ny:g} cells of {dx:g} x {dy:g}.",
            "Cell sizes must be positive, and NCOLS and NROWS whole numbers.",
        )
    grid = Grid(_projection(source, notes), x0, y0, dx, dy, int(nx), int(ny), source=source)
    kind = source.attributes["GDTYP"]
    if kind == _UTM:  # XCENT and YCENT are offsets in metres
        grid = replace(grid, x0=x0 + source.attributes["XCENT"], y0=y0 + source.attributes["YCENT"])
    elif kind in (_LAMBERT, _MERCATOR):
        grid = _from_stated_origin(grid)
    too_wide = kind == _LATLON and (nx * dx > 360 + dx or y0 < -90 - dy or y0 + ny * dy > 90 + dy)
    if too_wide or not np.isfinite(grid.lonlat(np.array([0.0, nx]), np.array([0.0, ny]))).all():
        raise InputError(
            f"The grid {source.name} in {source.file} does not fit on the earth.",
            "Check its origin and cell size: degrees for GDTYP 1, else metres.",
        )
    return grid


def _projection(source: Source, notes: Notes) -> CRS:
    kind, alpha, beta, gamma, _, ycent = (source.attributes[key] for key in PROJECTION_KEYS)
    if kind == _LATLON:
        return sphere_crs("longlat")
    if kind == _LAMBERT:
        return sphere_crs("lcc", lat_1=alpha, lat_2=beta, lat_0=ycent, lon_0=gamma)
    if kind == _UTM and abs(alpha) in range(1, 61):
        notes.warn(f"The UTM grid {source.name} is taken to be on WGS 84; its file does not say. {_SURER}")
        return CRS.from_epsg((32600 if alpha > 0 else 32700) + int(abs(alpha)))
    if kind == _POLAR and abs(alpha) == 1:
        if abs(ycent) != 90:
            notes.warn(f"The origin of {source.name} is taken at the pole as in MCIP, not at YCENT. {_SURER}")
        return sphere_crs("stere", lat_0=90 * alpha, lat_ts=beta, lon_0=gamma)
    if kind == _MERCATOR:
        notes.remark(f"The Mercator grid {source.name} is taken to be true at latitude {alpha:g}. {_SURER}")
        return sphere_crs("merc", lat_ts=alpha, lon_0=gamma)
    raise InputError(
        f"The grid {source.name} in {source.file} has GDTYP {kind:g} and P_ALP {alpha:g}.",
        "Use 1 (lat-lon), 2 (Lambert), 5 (UTM, P_ALP the zone), 6 (polar, P_ALP 1 or -1) or 7 (Mercator).",
    )


def _from_stated_origin(grid: Grid) -> Grid:
    """Count XORIG and YORIG from the place (XCENT, YCENT)."""
    values = grid.source.attributes
    x, y = transform(np.array(values["XCENT"]), np.array(values["YCENT"]), WGS84, grid.crs)
    return replace(grid, x0=values["XORIG"] + round(x.item(), 6), y0=values["YORIG"] + round(y.item(), 6))


def ioapi_parameters(grid: Grid) -> dict[str, Any] | None:
    """Describe a grid as the I/O API does, or return None if it cannot."""
    if grid.source.kind == "ioapi":
        return dict(grid.source.attributes)
    projection = _describe_projection(grid.crs) if grid.regular and not grid.is_rotated else None
    if projection is None:
        return None
    values = (*projection, grid.x0, grid.y0, grid.dx, grid.dy, grid.nx, grid.ny, 1)
    return dict(zip((*PROJECTION_KEYS, *GRID_KEYS), values, strict=True))


def _describe_projection(crs: CRS) -> tuple[Any, ...] | None:
    cf = crs.to_cf()
    if crs.is_geographic:
        return (_LATLON, 0, 0, 0, 0, 0) if cf["longitude_of_prime_meridian"] == 0 else None
    if crs.axis_info[0].unit_conversion_factor != 1:
        return None
    if (zone := crs.utm_zone) and cf["semi_major_axis"] == 6_378_137:  # WGS 84, ETRS89, NAD83 and their like
        return _UTM, int(zone[:-1]) * (1 if zone[-1] == "N" else -1), 0, 0, 0, 0
    plain = cf["semi_minor_axis"] == RADIUS_M and cf.get("false_easting") == cf.get("false_northing") == 0
    if plain and cf.get("grid_mapping_name") == "lambert_conformal_conic":
        first, second = np.broadcast_to(cf["standard_parallel"], 2)
        meridian = cf["longitude_of_central_meridian"]
        return _LAMBERT, first, second, meridian, meridian, cf.get("latitude_of_projection_origin", first)
    return None
