"""Probes: the points at which counts look for a road, and the roads that they find near them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import FloatArray, expand
from roaddust.core.boxes import points_in_boxes
from roaddust.core.crs import shapes_in
from roaddust.core.lines import Lines, bearing_of

_STEP_M = 25.0  # between the probes of a count drawn as a line
_BEARING_OVER_M = 5.0  # to each side


def place_probes(shapes: gpd.GeoSeries, lines: Lines) -> pd.DataFrame:
    """Return `count`, `x`, `y` and, along lines, `drawn_deg`, in the metric system of the roads."""
    parts, count = shapely.get_parts(shapes_in(lines.metric_crs, shapes), return_index=True)
    # The bounds are not finite where a point lies too far away for the projection.
    usable = (shapely.get_dimensions(parts) < 2) & np.isfinite(shapely.bounds(parts)).all(axis=1)
    parts, count = parts[usable], count[usable]
    length_m = shapely.length(parts)
    steps = np.clip(np.ceil(length_m / _STEP_M), 1, 10_000).astype(np.int64)
    part, step = expand(steps)
    xy, drawn_deg = shapely.bounds(parts)[part, :2], np.full(len(part), np.nan)
    on_line = length_m[part] > 0
    back, ahead = (
        shapely.get_coordinates(
            shapely.line_interpolate_point(
                parts[part[on_line]], ((step + share) / steps[part])[on_line], normalized=True
            )
        )
        for share in (0.3, 0.7)
    )
    xy[on_line], drawn_deg[on_line] = (back + ahead) / 2, bearing_of(*(ahead - back).T)
    return pd.DataFrame({"count": count[part], "x": xy[:, 0], "y": xy[:, 1], "drawn_deg": drawn_deg})


def roads_near(probes: pd.DataFrame, lines: Lines, within_m: float | FloatArray) -> pd.DataFrame:
    """Return a row for each probe and segment near it, with the probe's columns and where the road lies.

    `right_m` is how far the probe lies to the right of the line as drawn, and `beyond_m` past its end.
    """
    x, y = probes["x"].to_numpy(), probes["y"].to_numpy()
    points, reach_m = shapely.points(x, y), np.broadcast_to(within_m, len(x))
    probe, segment = points_in_boxes(x, y, lines.metric_bounds, margin=reach_m.max(initial=0))
    within = shapely.dwithin(lines.metric_shapes(segment), points[probe], reach_m[probe])
    probe, segment = probe[within], segment[within]
    along_m = lines.project(segment, points[probe])
    back, foot, ahead = (
        np.array(lines.interpolate(segment, along_m + shift_m, *lines.metric_xy))
        for shift_m in (-_BEARING_OVER_M, 0, _BEARING_OVER_M)
    )
    road_deg = bearing_of(*(ahead - back))
    east, north = x[probe] - foot[0], y[probe] - foot[1]
    sin, cos = np.sin(np.radians(road_deg)), np.cos(np.radians(road_deg))
    near = probes.iloc[probe].assign(
        probe=probe,
        segment=segment,
        along_m=along_m,
        road_deg=road_deg,
        distance_m=np.hypot(east, north),
        right_m=east * cos - north * sin,
        beyond_m=np.abs(east * sin + north * cos),
        foot_x=foot[0],
        foot_y=foot[1],
    )
    # Until here the pairs follow the lines, in which order places along them are found quickest.
    return near.sort_values("probe", kind="stable", ignore_index=True)
