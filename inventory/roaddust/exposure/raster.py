"""People from a raster, of which only the part around the roads is read."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioIOError
from rasterio.windows import Window

from roaddust.core import wording
from roaddust.core.arrays import FloatArray
from roaddust.core.crs import parse_crs, transform
from roaddust.errors import InputError
from roaddust.exposure.people import People, Reach, batches
from roaddust.notes import Notes
from roaddust.scenario.ranking import Population

_CELLS_PER_STRIP = 2_000_000
_KEY = "ranking.population"


def people_in_raster(source: Population, reach: Reach, notes: Notes) -> Iterator[People]:
    """Spread each cell's people evenly over it."""
    with _open(source) as raster:
        notes.used(source.path)
        crs, band = _crs(raster, source), _band(raster, source)
        negative = 0
        for window in _strips(raster, crs, reach):
            values = raster.read(band, window=window, masked=True).astype(float).filled(np.nan)
            values = values * raster.scales[band - 1] + raster.offsets[band - 1]
            negative += int(np.sum(values < 0))
            row, column = np.nonzero((values > 0) & np.isfinite(values))
            corners = _to_metres(
                raster,
                crs,
                reach,
                np.add.outer([0, 1, 0], column + window.col_off),
                np.add.outer([0, 0, 1], row + window.row_off),
            )
            yield from _spread(corners, values[row, column], reach.step_m, per_km2=source.unit == "per_km2")
    unit = "per km2" if source.unit == "per_km2" else "per cell"
    notes.remark(f"{source.path.name} is read as people {unit} ({_KEY}.unit).")
    if negative:
        notes.warn(f"{negative:,} cells of {source.path.name} near the roads are negative and count as 0.")


def _open(source: Population) -> rasterio.DatasetReader:
    try:
        with warnings.catch_warnings(action="error", category=NotGeoreferencedWarning):
            return rasterio.open(source.path)
    except (RasterioIOError, NotGeoreferencedWarning) as error:
        raise InputError(
            f"{source.path} cannot be read as a georeferenced raster: {error}",
            f"Check {_KEY}, or save the raster as a GeoTIFF.",
        ) from error


def _crs(raster: rasterio.DatasetReader, source: Population) -> CRS:
    if not (source.crs or raster.crs):
        raise InputError(
            f"{source.path} does not state its coordinate system (CRS).",
            f'Write population = {{ path = "{source.path.name}", crs = "EPSG:..." }}.',
        )
    return parse_crs(source.crs or raster.crs.to_wkt(), key=f"{_KEY}.crs")


def _band(raster: rasterio.DatasetReader, source: Population) -> int:
    if (source.band or raster.count) != 1 and source.band not in raster.indexes:
        raise InputError(
            f"{source.path.name} has {wording.count(raster.count, 'band')}.",
            f"Set {_KEY}.band to the one that counts people; the first is 1.",
        )
    return source.band or 1


def _strips(raster: rasterio.DatasetReader, crs: CRS, reach: Reach) -> list[Window]:
    west, south, east, north = reach.bounds
    x, y = np.meshgrid(np.linspace(west, east, 21), np.linspace(south, north, 21))
    with np.errstate(invalid="ignore"):
        places = _apply(~raster.transform, *transform(x.ravel(), y.ravel(), reach.crs, crs))
    places = places[:, np.isfinite(places).all(axis=0)]
    size = [raster.width, raster.height]
    left, top = np.clip(places.min(axis=1, initial=np.inf) - 1, 0, size).astype(int).tolist()
    right, bottom = np.clip(places.max(axis=1, initial=-np.inf) + 2, 0, size).astype(int).tolist()
    if right <= left:
        return []
    rows = _CELLS_PER_STRIP // (right - left) + 1
    return [Window(left, row, right - left, min(rows, bottom - row)) for row in range(top, bottom, rows)]


def _to_metres(
    raster: rasterio.DatasetReader, crs: CRS, reach: Reach, column: np.ndarray, row: np.ndarray
) -> FloatArray:
    x, y = _apply(raster.transform, column, row)
    return np.stack(transform(x, y, crs, reach.crs), axis=-1)


def _spread(corners: FloatArray, number: FloatArray, step_m: float, *, per_km2: bool) -> Iterator[People]:
    """Divide cells, given by three corners as (3, cells, 2), into parts no wider than a step."""
    origin, across, down = corners[0], corners[1] - corners[0], corners[2] - corners[0]
    if per_km2:
        number = number * np.abs(across[:, 0] * down[:, 1] - across[:, 1] * down[:, 0]) / 1e6
    parts = int(np.ceil(np.linalg.norm([across, down], axis=-1).max(initial=1) / step_m))
    u, v = (np.indices((parts, parts)).reshape(2, -1, 1, 1) + 0.5) / parts
    for batch in batches(np.full(len(number), parts**2)):
        x, y = (origin[batch] + u * across[batch] + v * down[batch]).reshape(-1, 2).T
        yield People(x, y, np.tile(number[batch], parts**2) / parts**2)


def _apply(affine: Sequence[float], x: np.ndarray, y: np.ndarray) -> FloatArray:
    """Apply an affine transform, whose own operator differs between versions of its library."""
    return np.tensordot(np.reshape(affine[:6], (2, 3)), np.array([x, y, np.ones(x.shape)]), axes=1)
