"""From a scenario's [grid] table to a grid."""

import math

import numpy as np
from pyproj import CRS

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import WGS84, parse_crs, utm_crs, wrap_lon
from roaddust.core.lines import Lines
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, span
from roaddust.grid.files import read_grid
from roaddust.notes import Notes
from roaddust.scenario.grid import GridSettings

_ROUND_CELLS_M = (50, 100, 200, 250, 500, 1_000, 2_000, 5_000, 10_000, 20_000, 50_000)
_CELLS_ACROSS = 200  # at most, when the size is chosen for the user
_M_PER_DEG = 100_000  # rough on purpose: it only turns a round size into a round angle
_CROP_OVER_CELLS = 1_000_000


def build_grid(settings: GridSettings, lines: Lines, notes: Notes) -> Grid:
    """Make the scenario's grid: by default round cells over the network, in its UTM zone."""
    if settings.path is None:
        grid = _lay_out(settings, lines, notes)
    else:
        grid = read_grid(settings.path, name=settings.name, notes=notes)
    if settings.crop or (settings.crop is None and grid.nx * grid.ny > _CROP_OVER_CELLS):
        return _crop(grid, lines, notes)
    return grid


def planned_grid(settings: GridSettings) -> Grid:
    """Return what is known of the grid before the roads are read: a file's grid, or one cell of its kind."""
    if settings.path is not None:
        return read_grid(settings.path, name=settings.name, notes=Notes())
    return Grid(_choose_crs(settings, (0, 0)), 0, 0, 1, 1, 1, 1)


def _crop(grid: Grid, lines: Lines, notes: Notes) -> Grid:
    """Keep the cells around the roads, with a margin of one."""
    column, row = grid.locate(lines)
    placed = np.isfinite(column) & np.isfinite(row)
    if not ((column >= 0) & (column <= grid.nx) & (row >= 0) & (row <= grid.ny)).any():
        return grid
    rows, columns = (
        span(np.clip([at[placed].min() - 1, at[placed].max() + 1], 0, size - 1).astype(np.int64))
        for at, size in ((row, grid.ny), (column, grid.nx))
    )
    window = grid.window(rows, columns)
    if window.shape == grid.shape:
        return grid
    notes.remark(
        f"emissions.nc and the GeoTIFF hold the {window.nx:,} x {window.ny:,} cells around the roads, from "
        f"column {columns.start:,} and row {rows.start:,} (counted from 0) of {grid.nx:,} x {grid.ny:,}; "
        "grid.crop = false keeps all. Model files always cover the whole grid."
    )
    return window


def _choose_crs(settings: GridSettings, centre: tuple[float, float]) -> CRS:
    if settings.crs is not None:
        return parse_crs(settings.crs, key="grid.crs")
    return WGS84 if settings.cell_deg else utm_crs(*centre)


def _lay_out(settings: GridSettings, lines: Lines, notes: Notes) -> Grid:
    crs = _choose_crs(settings, lines.centre)
    if settings.cell_m if crs.is_geographic else settings.cell_deg:
        raise InputError(
            f"The cell size under [grid] is not in the units of grid.crs, {crs.name}.",
            f"Give {'cell_deg' if crs.is_geographic else 'cell_m'} instead, or another crs.",
        )
    unit_m = _M_PER_DEG if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    x, y = lines.coordinates(crs)
    west, south, east, north = settings.bounds or _extent(
        wrap_lon(x, centre=x[0]) if crs.is_geographic else x, y
    )
    if crs.is_geographic and (east - west > 360 or max(abs(south), abs(north)) > 90):
        raise InputError("grid.bounds are not degrees.", "Give them in the units of grid.crs.")
    cell = (
        settings.cell_deg
        or (settings.cell_m or _round_cell_m(max(east - west, north - south) * unit_m)) / unit_m
    )
    if settings.bounds:
        nx, ny = (max(math.ceil(min(size / cell, 1e18) - 1e-6), 1) for size in (east - west, north - south))
        if max(abs(nx - (east - west) / cell), abs(ny - (north - south) / cell)) > 1e-6:
            notes.warn("grid.bounds are not a whole number of cells; the grid goes on to the east and north.")
    else:
        west, south = math.floor(west / cell) * cell, math.floor(south / cell) * cell
        nx, ny = (int(min(size / cell, 1e18)) + 1 for size in (east - west, north - south))
    if not (settings.cell_m or settings.cell_deg):
        notes.remark(f"The cell size, {cell:g} {crs.axis_info[0].unit_name}, is chosen from the extent.")
    return Grid(crs, west, south, cell, cell, nx, ny)


def _extent(x: FloatArray, y: FloatArray) -> tuple[float, float, float, float]:
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError(
            "The roads lie outside the area that grid.crs can show.",
            "Check grid.crs and network.crs, or leave grid.crs out.",
        )
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())


def _round_cell_m(extent_m: float) -> float:
    return next((size for size in _ROUND_CELLS_M if extent_m <= size * _CELLS_ACROSS), 100_000)
