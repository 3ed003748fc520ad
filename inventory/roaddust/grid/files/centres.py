"""From the coordinates that a file holds to a grid, and the check of a grid against them."""

import numpy as np
from pyproj import CRS

from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, Source
from roaddust.grid.mesh import build_mesh
from roaddust.grid.sphere import RADIUS_M, sphere_crs, to_vectors
from roaddust.notes import Notes

_TOLERANCE = 0.05  # of a cell; real files agree within 0.01
_ROUNDING_M = 15.0  # models place their cells in single precision
_CHECKED_ACROSS = 500
_EVEN = 0.01  # of a cell
_SAME = 1e-3  # of a cell


def check_centres(grid: Grid, lon: FloatArray, lat: FloatArray, *, file: str, mend: str) -> None:
    """Refuse a grid whose cells are not where a file's coordinates put them."""
    if lon.shape != grid.shape or lat.shape != grid.shape:
        size = " x ".join(map(str, lon.shape[::-1]))
        raise InputError(
            f"The coordinates in {file} are {size}, but the grid is {grid.nx} x {grid.ny}.", mend
        )
    off_m, allowed_m = _offsets_m(grid, lon, lat)
    if not (off_m <= allowed_m).all():
        how = f"up to {off_m.max():,.0f} m away" if np.isfinite(off_m).all() else "missing in places"
        raise InputError(
            f"The grid's cell centres do not match the coordinates in {file}: those are {how}.", mend
        )


def matches(grid: Grid, lon: FloatArray, lat: FloatArray) -> bool:
    """Tell whether coordinates are the grid's centres."""
    return lon.shape == lat.shape == grid.shape and bool(np.less_equal(*_offsets_m(grid, lon, lat)).all())


def _offsets_m(grid: Grid, lon: FloatArray, lat: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return how far the coordinates are from the centres, and how far they may be; a sample if many."""
    rows, columns = (np.linspace(0, n - 1, min(n, _CHECKED_ACROSS)).round().astype(int) for n in grid.shape)
    column, row = np.meshgrid(columns, rows)
    with np.errstate(invalid="ignore"):
        centre, corner = (to_vectors(*grid.lonlat(column + shift, row + shift)) for shift in (0.5, 0.0))
        off_m = RADIUS_M * np.linalg.norm(to_vectors(lon[row, column], lat[row, column]) - centre, axis=-1)
        cell_m = RADIUS_M * np.sqrt(2) * np.linalg.norm(corner - centre, axis=-1)
    return off_m, np.maximum(_TOLERANCE * cell_m, _ROUNDING_M)


def grid_from_axes(crs: CRS, x: FloatArray, y: FloatArray, source: Source) -> Grid | None:
    """Return the regular grid with these centres, or None unless they rise evenly."""
    x = np.unwrap(x, period=360) if crs.is_geographic else x
    if (across := _even_axis(x)) and (up := _even_axis(y)):
        return Grid(crs, across[0], up[0], across[1], up[1], len(x), len(y), source=source)
    return None


def grid_from_centres(lon: FloatArray, lat: FloatArray, source: Source, notes: Notes) -> Grid:
    """Return a regular grid in degrees if the centres form one, else a mesh in the file's own order."""
    check_degrees(lon, lat, source.file)
    grid = grid_from_axes(sphere_crs("longlat"), lon[0], lat[:, 0], source)
    if grid and max(np.ptp(lon, axis=0).max() / grid.dx, np.ptp(lat, axis=1).max() / grid.dy) < _SAME:
        return grid
    notes.remark(f"The grid of {source.file} is curvilinear; its cell edges lie halfway between the centres.")
    return build_mesh(lon, lat, source)


def check_degrees(lon: FloatArray, lat: FloatArray, file: str) -> None:
    """Refuse coordinates that cannot be the rows and columns of a grid on the earth."""
    if not ((np.abs(lon) <= 360).all() and (np.abs(lat) <= 90).all()):
        raise InputError(
            f"Some coordinates in {file} are missing, or are not longitudes and latitudes.",
            "Give every cell's centre in degrees, longitude first.",
        )
    if min(lon.shape) < 2:
        raise InputError(
            f"The cell size cannot be told from {file}, which has a single row or column.",
            "Give a grid of at least 2 x 2 cells.",
        )


def _even_axis(centres: FloatArray) -> tuple[float, float] | None:
    """Return an axis's first edge and its step."""
    if len(centres) < 2 or not np.isfinite(centres).all():
        return None
    place = np.arange(len(centres)) + 0.5
    step, edge = np.polyfit(place, centres, 1)
    if not (centres[-1] > centres[0] and np.abs(edge + step * place - centres).max() < _EVEN * step):
        return None
    return round(float(edge), 10), float(f"{step:.12g}")
