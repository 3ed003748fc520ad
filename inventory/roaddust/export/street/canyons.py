"""The width of a street from front to front, and the height of its buildings."""

import numpy as np
import pandas as pd
import shapely

from roaddust.core import wording
from roaddust.core.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.export.street.links import ENDS, District
from roaddust.layers import column_numbers, read_features
from roaddust.notes import Notes
from roaddust.scenario.output.street import Buildings, Munich

_ALONG = np.array([0.1, 0.3, 0.5, 0.7, 0.9])  # where each street is looked across
_REACH_M = 50.0
_OPEN_GROUND_M = 1.0  # MUNICH stops at a height of zero
_LOWEST_M, _HIGHEST_M = 1.0, 900.0
_USUAL_HEIGHT_M = 15.0


def size_canyons(district: District, streets: pd.DataFrame, settings: Munich, notes: Notes) -> pd.DataFrame:
    """Add `width_m` and `height_m`: from the roads' columns, else from the buildings, else as assumed."""
    segment = streets["segment"].to_numpy()
    width_m = district.metres(settings.width, key="width", notes=notes)[segment]
    height_m = district.metres(settings.height, key="height", notes=notes)[segment]
    if settings.buildings:
        across_m, fronts_m = _look_across(district, streets, settings.buildings, notes)
        width_m, height_m = (
            np.where(np.isnan(a), b, a) for a, b in ((width_m, across_m), (height_m, fronts_m))
        )
    if lacking := int(np.isnan(width_m).sum()):
        notes.warn(
            f"munich: the width of {lacking:,} of {wording.count(len(streets), 'street')} is assumed, as "
            f"{settings.lane_width_m:g} m a lane and {settings.pavements_m:g} m of pavement. Give "
            f"{district.key}.width or buildings."
        )
    assumed_m = settings.height_m or _USUAL_HEIGHT_M
    if lacking := int(np.isnan(height_m).sum()):
        (notes.remark if settings.height_m else notes.warn)(
            f"munich: the buildings of {lacking:,} of {wording.count(len(streets), 'street')} are assumed "
            f"to be {assumed_m:g} m high. Give {district.key}.height, buildings or height_m."
        )
    elif settings.height_m:
        notes.remark(f"{district.key}.height_m is not needed: every street has a height.")
    by_lanes = district.segments["lanes"].to_numpy()[segment] * settings.lane_width_m + settings.pavements_m
    return streets.assign(
        width_m=np.where(np.isnan(width_m), by_lanes, width_m).round(2),
        height_m=np.nan_to_num(height_m, nan=assumed_m).round(2),
    )


def _look_across(
    district: District, streets: pd.DataFrame, source: Buildings, notes: Notes
) -> tuple[FloatArray, FloatArray]:
    """Return the mean distance between facing fronts, and the mean height of both sides with their gaps."""
    shapes, heights_m = _read_buildings(district, source, notes)
    start, end = streets[ENDS].to_numpy().reshape(-1, 2, 2).transpose(1, 0, 2)
    left = (end - start)[:, ::-1] * [-1, 1] / np.hypot(*(end - start).T)[:, None]
    shape = (len(streets), len(_ALONG), 2)
    feet = np.broadcast_to(
        (start[:, None] + _ALONG[:, None] * (end - start)[:, None])[:, :, None], (*shape, 2)
    )
    tips = feet + _REACH_M * left[:, None, None] * np.array([[1], [-1]])
    rays = shapely.linestrings(np.stack([feet, tips], axis=-2).reshape(-1, 2, 2))
    ray, building = shapely.STRtree(shapes).query(rays, predicate="intersects")
    if not len(ray):
        raise InputError(
            f"No building of {source.path.name} lies within {_REACH_M:g} m of a street.",
            f"Check that it covers the same place, and {district.key}.buildings.crs.",
        )
    met_m = shapely.distance(
        shapely.get_point(rays[ray], 0), shapely.intersection(rays[ray], shapes[building])
    )
    hits = pd.DataFrame({"ray": ray, "dist_m": met_m, "height_m": heights_m[building]}).query("dist_m > 0")
    first = hits.sort_values("dist_m").drop_duplicates("ray").set_index("ray").reindex(range(len(rays)))
    across_m = pd.DataFrame(first["dist_m"].to_numpy().reshape(shape).sum(axis=2)).mean(axis=1).to_numpy()
    fronts = first["height_m"].mask(first["dist_m"].isna(), 0).to_numpy().reshape(len(streets), -1)
    unknown = np.isnan(fronts).any(axis=1) & ~(fronts > 0).any(axis=1)
    # A building without a height is taken to be like the others of its street.
    like = pd.DataFrame(np.where(fronts > 0, fronts, np.nan)).mean(axis=1).to_numpy()
    height_m = np.where(np.isnan(fronts), like[:, None], fronts).mean(axis=1)
    if bare := int((height_m == 0).sum()):
        notes.warn(
            f"munich: no building of {source.path.name} is within {_REACH_M:g} m of {bare:,} of "
            f"{wording.count(len(streets), 'street')}, which count as open ground, {_OPEN_GROUND_M:g} m high."
        )
    return across_m, np.where(unknown, np.nan, np.maximum(height_m, _OPEN_GROUND_M))


def _read_buildings(district: District, source: Buildings, notes: Notes) -> tuple[np.ndarray, FloatArray]:
    name, key = source.path.name, f"{district.key}.buildings"
    layer = read_features(source.path, notes=notes, key=key, kind="polygon", **source.reading)
    heights_m = (
        column_numbers(layer, source.height, source=name, notes=notes, decimal=source.decimal) * source.scale
    )
    known = (heights_m >= _LOWEST_M) & (heights_m <= _HIGHEST_M)
    if not known.any():
        raise InputError(
            f"{name} has no height in '{source.height}'.", f"Name a column of metres as {key}.height."
        )
    if not known.all():
        notes.warn(f"{name} has no possible height for {wording.count(int((~known).sum()), 'building')}.")
    if (median_m := np.median(heights_m[known])) < 5 and source.scale == 1:
        notes.warn(
            f"Half of the heights in {name} are {median_m:g} or less. For storeys, set {key}.scale = 3."
        )
    shapes = layer.geometry.to_crs(district.inputs.network.lines.metric_crs).to_numpy()
    placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    return shapely.make_valid(shapes[placed]), np.where(known, heights_m, np.nan)[placed]
