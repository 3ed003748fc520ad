"""People from a raster, polygons or points, as batches of weighted points in a metric system."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from roaddust.core.arrays import FloatArray, expand, sum_by
from roaddust.core.lines import Geometries
from roaddust.errors import InputError, some
from roaddust.layers import column_numbers, read_features
from roaddust.notes import Notes
from roaddust.scenario.ranking import Population, Receptors
from roaddust.tables import match_column

POINTS_PER_BATCH = 200_000
_POPULATION_COLUMNS = ("population", "pop", "inhabitants", "residents", "people", "persons")


class People(NamedTuple):
    x: FloatArray
    y: FloatArray
    number: FloatArray


@dataclass(frozen=True)
class Reach:
    """Where people are wanted, and how finely."""

    crs: CRS
    bounds: tuple[float, float, float, float]
    step_m: float


def people_in_features(source: Receptors, reach: Reach, notes: Notes, *, key: str) -> Iterator[People]:
    """Spread each polygon's people evenly over it; any other feature has them at its middle."""
    features = read_features(source.path, notes=notes, key=key, **source.reading)
    number = _count(features, source, notes, key)
    shapes = features.geometry.to_crs(reach.crs).to_numpy()
    placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    shapes, number = shapely.make_valid(shapes[placed]), number[placed]
    area_m2 = shapely.area(shapes)
    if isinstance(source, Population) and source.unit == "per_km2":
        if not area_m2.any():
            raise InputError(f"{source.path.name} has no polygons to hold a density.", f"Remove {key}.unit.")
        number = number * area_m2 / 1e6
    flat = area_m2 == 0
    yield _at(shapely.centroid(shapes[flat]), number[flat])
    near = shapely.intersection(shapes[~flat], shapely.box(*reach.bounds))
    number = number[~flat] * shapely.area(near) / area_m2[~flat]
    yield from _spread(near[number > 0], number[number > 0], reach.step_m)


def _count(features: gpd.GeoDataFrame, source: Receptors, notes: Notes, key: str) -> FloatArray:
    name, column = source.path.name, source.column
    if column is None and isinstance(source, Population):
        column = match_column(features.columns, *_POPULATION_COLUMNS)
        if column is None:
            raise InputError(
                f"{name} has no column called population. It has: {some(features.columns, most=40)}.",
                f'Name the one that counts people: {key} = {{ path = "{name}", column = "..." }}.',
            )
        notes.remark(f"The population is column '{column}' of {name}.")
    if column is None:
        notes.remark(f"Each of the {len(features):,} receptors counts as one; {key}.column weights them.")
        return np.ones(len(features))
    number = column_numbers(features, column, source=name, notes=notes, decimal=source.decimal)
    # Statistical offices write a negative code where a count is confidential.
    if unknown := np.count_nonzero(~(number >= 0)):
        notes.warn(
            f"{unknown:,} rows of {name} have no number, or a negative one, in '{column}' and count as 0."
        )
    return np.where(number >= 0, number, 0.0)


def _spread(polygons: Geometries, number: FloatArray, step_m: float) -> Iterator[People]:
    """Lay a lattice over each polygon's box, and divide its people among the points inside it."""
    low, high = np.hsplit(shapely.bounds(polygons), 2)
    counts = np.maximum(np.ceil((high - low) / step_m), 1).astype(np.int64)
    shapely.prepare(polygons)
    for batch in batches(counts.prod(axis=1)):
        owner, place = expand(counts[batch].prod(axis=1))
        polygon = batch[owner]
        cell = np.column_stack(np.divmod(place, counts[polygon, 1]))
        x, y = (low[polygon] + (cell + 0.5) / counts[polygon] * (high - low)[polygon]).T
        inside = shapely.intersects_xy(polygons[polygon], x, y)
        hits = sum_by(owner, inside, len(batch))
        yield People(x[inside], y[inside], number[polygon[inside]] / hits[owner[inside]])
        missed = batch[hits == 0]
        yield _at(shapely.point_on_surface(polygons[missed]), number[missed])


def _at(points: Geometries, number: FloatArray) -> People:
    return People(shapely.get_x(points), shapely.get_y(points), number)


def batches(points: np.ndarray) -> list[Any]:
    """Divide items, given the points that each will make, into batches that fit in memory."""
    batch = (np.cumsum(points) - points) // POINTS_PER_BATCH
    return np.split(np.arange(len(points)), np.flatnonzero(np.diff(batch)) + 1)
