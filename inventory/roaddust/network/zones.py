"""Find the stretches of lines that lie within polygons, whatever the coordinate system of either."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, starts_of_runs, sum_by
from roaddust.core.lines import Lines

# Zones are drawn along roads, and rounding must not decide whether those are in. A road that stays within
# EDGE_M of the edge for more than ALONG_M, or for the whole of its line, lies inside.
EDGE_M, ALONG_M = 1.0, 10.0
_SLIVER_M = 0.1  # no line is cut this near to its end
_STEPS_ACROSS = 400  # into which an edge is divided, since it bends in another system


class Stretches(NamedTuple):
    """The parts of every line, in order along it; they lie inside and outside by turns."""

    line: IntArray
    from_m: FloatArray
    to_m: FloatArray
    inside: BoolArray


def find_stretches(lines: Lines, area: gpd.GeoSeries) -> Stretches:
    """Divide lines where they enter or leave the polygons."""
    shape = _near_lines(area, lines)
    band = shape.boundary.buffer(EDGE_M, quad_segs=2)
    shapely.prepare([shape, band])
    line, from_m = _starts(lines, shapely.get_rings(shapely.get_parts([shape, band])))
    to_m = _ends(lines, line, from_m)
    x, y = lines.interpolate(line, (from_m + to_m) / 2, *lines.metric_xy)
    on_edge = shapely.intersects_xy(band, x, y)
    run = np.cumsum(starts_of_runs(line) | starts_of_runs(on_edge)) - 1
    run_m = sum_by(run, to_m - from_m, 0)[run]
    along = on_edge & (run_m > np.minimum(ALONG_M, lines.length_m[line] - 1e-6))
    inside = along | shapely.intersects_xy(shape, x, y)
    turns = starts_of_runs(line) | starts_of_runs(inside)
    return Stretches(line[turns], from_m[turns], _ends(lines, line[turns], from_m[turns]), inside[turns])


def _near_lines(area: gpd.GeoSeries, lines: Lines) -> shapely.Geometry:
    """Return the polygons as one, in the lines' metric system, which may not reach their far parts."""
    xy = np.array(lines.coordinates(area.crs))
    xy = xy[:, np.isfinite(xy).all(axis=0)]
    if not xy.size:
        return shapely.Polygon()
    margin = 0.1 * np.ptp(xy, axis=1).max() + (0.002 if area.crs.is_geographic else 200)
    box = shapely.box(*(xy.min(axis=1) - margin), *(xy.max(axis=1) + margin))
    near = _valid(_valid(area).intersection(box))
    if area.crs != lines.metric_crs:
        near = _valid(near.segmentize(box.length / _STEPS_ACROSS).to_crs(lines.metric_crs))
    polygons = near[near.area > 0]
    return polygons.union_all() if len(polygons) else shapely.Polygon()


def _valid(shapes: gpd.GeoSeries) -> gpd.GeoSeries:
    """Mend the polygons, and drop whatever else the shapes hold."""
    parts = shapes.make_valid(method="structure", keep_collapsed=False).explode().explode()
    return parts[parts.geom_type == "Polygon"]


def _starts(lines: Lines, rings: np.ndarray) -> tuple[IntArray, FloatArray]:
    """Return the start of each line and the places where it crosses a ring, in order."""
    crossed, cut_m = _crossings(lines, rings)
    inner = (cut_m > _SLIVER_M) & (cut_m < lines.length_m[crossed] - _SLIVER_M)
    line, from_m = (
        np.append(np.arange(len(lines)), crossed[inner]),
        np.append(np.zeros(len(lines)), cut_m[inner]),
    )
    order = np.lexsort((from_m, line))
    line, from_m = line[order], from_m[order]
    distinct = starts_of_runs(line) | (np.diff(from_m, prepend=0) > 1e-3)
    return line[distinct], from_m[distinct]


def _ends(lines: Lines, line: IntArray, from_m: FloatArray) -> FloatArray:
    return np.where(np.roll(starts_of_runs(line), -1), lines.length_m[line], np.roll(from_m, -1))


def _crossings(lines: Lines, rings: np.ndarray) -> tuple[IntArray, FloatArray]:
    """Go step by step, because a place on a line that doubles back has two distances along it."""
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    sides = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]]
    side_lines = shapely.linestrings(sides)
    near = np.zeros(len(lines), dtype=bool)
    near[lines.metric_tree.query(side_lines)[1]] = True
    vertex = np.flatnonzero(near[lines.line] & (lines.step_m > 0))
    steps = np.stack([at[np.column_stack([vertex, vertex + 1])] for at in lines.metric_xy], axis=-1)
    step, side = shapely.STRtree(side_lines).query(shapely.linestrings(steps), predicate="intersects")
    # How far to the left of the side each end of the step lies.
    way, to_ends = sides[side, 1:] - sides[side, :1], steps[step] - sides[side, :1]
    start, end = (way[..., 0] * to_ends[..., 1] - way[..., 1] * to_ends[..., 0]).T
    share = np.clip(np.divide(start, start - end, out=np.zeros(len(start)), where=start != end), 0, 1)
    vertex = vertex[step]
    return lines.line[vertex], lines.along_m[vertex] + share * lines.step_m[vertex]
