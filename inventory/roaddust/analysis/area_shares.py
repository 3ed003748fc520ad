"""Cut lines at the borders of areas, and share those that run along a border."""

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import csr_array

from roaddust.core.arrays import FloatArray, IntArray, expand
from roaddust.core.lines import Geometries, Lines
from roaddust.notes import Notes

# A road is on a border where it keeps this close to it and this parallel: the two are drawn separately.
_ON_BORDER_M = 1.0
_PARALLEL = np.sin(np.radians(5))
_SLIVERS = 1e-3  # of the road length: neighbours that were drawn separately overlap by less


def area_shares(lines: Lines, areas: gpd.GeoSeries, notes: Notes) -> csr_array:
    """Return each area's share of each line's length, as (areas + 1, lines). The last row is outside.

    A stretch in several areas is divided equally, so every column adds up to 1.
    """
    shapes = areas.to_numpy()
    # Places on all lines lie on one axis, with a gap of a metre between a line and the next.
    start_m = np.cumsum(lines.length_m + 1) - lines.length_m - 1
    crossings, (from_m, to_m), bordered = _meet_borders(lines, shapes, start_m[lines.line] + lines.along_m)
    cuts = np.unique(np.concatenate([start_m, start_m + lines.length_m, crossings, from_m, to_m]))
    middle_m, length_m = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
    line = np.searchsorted(start_m, middle_m, side="right") - 1
    is_piece = middle_m <= (start_m + lines.length_m)[line]
    middle_m, length_m, line = middle_m[is_piece], length_m[is_piece], line[is_piece]

    points = shapely.points(*lines.interpolate(line, middle_m - start_m[line], *lines.metric_xy))
    area, piece = shapely.STRtree(points).query(shapes, predicate="intersects")
    first, stop = np.searchsorted(middle_m, from_m), np.searchsorted(middle_m, to_m)
    stretch, place = expand(stop - first)
    on_border = first[stretch] + place

    overlap = np.bincount(piece, minlength=len(line)) > 1
    overlap[on_border] = False
    if length_m[overlap].sum() > _SLIVERS * length_m.sum():
        notes.warn(
            f"The areas overlap on {length_m[overlap].sum() / 1000:,.2f} km of road, which is divided among "
            "them so that the totals add up. If the layer has several levels, choose one with `where`."
        )
    outside = np.setdiff1d(np.arange(len(line)), np.append(piece, on_border))
    area = np.concatenate([area, bordered[stretch], np.full(len(outside), len(shapes))])
    area, piece = np.divmod(
        np.unique(area * len(line) + np.concatenate([piece, on_border, outside])), len(line)
    )
    share = length_m / np.bincount(line, length_m)[line] / np.bincount(piece)
    return csr_array((share[piece], (area, line[piece])), shape=(len(shapes) + 1, len(lines)))


def _meet_borders(
    lines: Lines, shapes: Geometries, axis_m: FloatArray
) -> tuple[FloatArray, FloatArray, IntArray]:
    """Return where lines cross a border, the ends of their stretches along one, and each stretch's area."""
    edges, edge_area = _edges(shapes)
    tree = shapely.STRtree(shapely.linestrings(edges))
    near = np.zeros(len(lines), dtype=bool)
    near[lines.metric_tree.query(tree.geometries, predicate="dwithin", distance=_ON_BORDER_M)[1]] = True
    vertex = np.flatnonzero(near[lines.line] & (lines.step_m > 0))
    steps = np.stack([values[np.column_stack([vertex, vertex + 1])] for values in lines.metric_xy], axis=-1)
    step, edge = tree.query(shapely.linestrings(steps), predicate="dwithin", distance=_ON_BORDER_M)

    # Each edge's two ends in the frame of a step: how far along it, from 0 to 1, and how far to its left.
    origin, way = (steps[step] @ np.array([1, 1j])).T
    way -= origin
    ends = ((edges[edge] @ np.array([1, 1j])).T - origin) / way
    along, left_m = ends.real, ends.imag * np.abs(way)
    rise_m = left_m[1] - left_m[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing = along[0] - left_m[0] / rise_m * (along[1] - along[0])
        beside = np.clip(np.sort(along, axis=0), 0, 1)
        apart_m = np.abs(left_m[0] + (beside - along[0]) / (along[1] - along[0]) * rise_m).max(axis=0)
    crosses = (left_m.prod(axis=0) <= 0) & (crossing > 0) & (crossing < 1)
    follows = (apart_m <= _ON_BORDER_M) & (np.abs(rise_m) <= _PARALLEL * np.abs((ends[1] - ends[0]) * way))

    def on_axis(share: FloatArray, pair: np.ndarray) -> FloatArray:
        return axis_m[vertex[step[pair]]] + share[..., pair] * lines.step_m[vertex[step[pair]]]

    # A line may also cross at a vertex of its own.
    crossings = np.append(on_axis(crossing, crosses), axis_m[vertex[step]])
    return crossings, on_axis(beside, follows), edge_area[edge[follows]]


def _edges(shapes: Geometries) -> tuple[FloatArray, IntArray]:
    """Return the straight edges of polygons, as (edges, 2, 2), and the polygon of each."""
    parts, area = shapely.get_parts(shapes, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.flatnonzero(ring[1:] == ring[:-1])
    return np.stack([xy[first], xy[first + 1]], axis=1), area[part[ring[first]]]
