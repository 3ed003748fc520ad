"""Where lines meet: the road network as a graph."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, expand, label_connected, starts_of_runs
from roaddust.core.lines import Lines, bearing_of
from roaddust.core.threads import in_parts

_SAME_PLACE_M = 0.05
_BEARING_OVER_M = 10.0


@dataclass(frozen=True, eq=False)
class Topology:
    """Lines divided into spans at the nodes where they end, meet, or pass a signal.

    A span has two arms, one at each end. Arrays per arm hold all spans' starts, then all their ends.
    """

    lines: Lines
    line: IntArray  # per span, in order along each line
    from_m: FloatArray
    to_m: FloatArray
    node: IntArray  # per arm
    signal: BoolArray  # per node: a control that stops every road
    sign: BoolArray  # per node: a stop or give-way sign

    @property
    def nodes(self) -> int:
        return len(self.signal)

    @cached_property
    def arm_line(self) -> IntArray:
        return np.tile(self.line, 2)

    @property
    def arm_along_m(self) -> FloatArray:
        return np.concatenate([self.from_m, self.to_m])

    @cached_property
    def is_arm(self) -> BoolArray:
        """False for the ends of a stub so short that it lies within one node."""
        start, end = np.split(self.node, 2)
        return np.tile((start != end) | (self.to_m - self.from_m > 5), 2)

    @cached_property
    def bearing_deg(self) -> FloatArray:
        """Per arm, the direction in which it leaves its node, clockwise from grid north."""
        arms = np.arange(len(self.node))
        return np.concatenate(in_parts(lambda part: self.bearings_of(arms[part]), len(arms)))

    def bearings_of(self, arms: IntArray) -> FloatArray:
        """Return `bearing_deg` of some arms."""
        at_end, span = np.divmod(arms, len(self.line))
        from_m, to_m = self.from_m[span], self.to_m[span]
        node_m = np.where(at_end, to_m, from_m)
        ahead_m = node_m + np.minimum(to_m - from_m, _BEARING_OVER_M) * (1 - 2 * at_end)
        here, ahead = (
            self.lines.interpolate(self.line[span], m, *self.lines.metric_xy) for m in (node_m, ahead_m)
        )
        return bearing_of(ahead[0] - here[0], ahead[1] - here[1])


def build_topology(
    lines: Lines, *, join_within_m: float, controls: gpd.GeoDataFrame | None = None
) -> Topology:
    """Join lines at shared vertices, and where an end lies within `join_within_m` of another line.

    Lines that only cross, as on a bridge, are not joined.
    """
    line, along_m, point, all_arms = _stops(lines, join_within_m, controls)
    points = point.max() + 1
    span = np.flatnonzero(line[1:] == line[:-1])
    short = span[along_m[span + 1] - along_m[span] <= max(join_within_m, _SAME_PLACE_M)]
    node = label_connected(point[short], point[short + 1], points)
    control_node = node[points - len(all_arms) :]
    signal, sign = np.zeros((2, node.max() + 1), dtype=bool)
    signal[control_node[all_arms]] = sign[control_node[~all_arms]] = True
    arm_node = node[np.concatenate([point[span], point[span + 1]])]
    return Topology(lines, line[span], along_m[span], along_m[span + 1], arm_node, signal, sign)


def pairs_within(group: IntArray) -> tuple[IntArray, IntArray]:
    """Return every pair of items in one group, once."""
    order = np.argsort(group)
    starts = starts_of_runs(group[order])
    run_end = np.append(np.flatnonzero(starts)[1:], len(group))[np.cumsum(starts) - 1]
    item, place = expand(run_end - np.arange(len(group)) - 1)
    one, other = order[item], order[item + place + 1]
    return np.minimum(one, other), np.maximum(one, other)


def _stops(
    lines: Lines, join_within_m: float, controls: gpd.GeoDataFrame | None
) -> tuple[IntArray, FloatArray, IntArray, BoolArray]:
    """Return the places where spans end, in order along each line: the line, how far along, and the point.

    The last points are controls, and the last array has their `all_arms`.
    """
    vertex, point, is_end = _shared_vertices(lines)
    stops = [(lines.line[vertex], lines.along_at(vertex), point)]
    if join_within_m:
        stops.append(_near_misses(lines, vertex, point, is_end, join_within_m))
    control_line, control_m, all_arms = _locate_controls(lines, controls)
    stops.append((control_line, control_m, point.max() + 1 + np.arange(len(all_arms))))
    line, along_m, point = (np.concatenate(column) for column in zip(*stops, strict=True))
    order = np.argsort((np.cumsum(lines.length_m + 1) - lines.length_m)[line] + along_m, kind="stable")
    return line[order], along_m[order], point[order], all_arms


def _shared_vertices(lines: Lines) -> tuple[IntArray, IntArray, BoolArray]:
    """Return the vertices that end a line or repeat, their points by first appearance, and which are ends."""
    x, y = lines.metric_xy
    centimetres = np.rint((x - x.min()) * 100).astype(np.int64) << 32
    centimetres |= np.rint((y - y.min()) * 100).astype(np.int64)
    is_end = np.zeros(len(x), dtype=bool)
    is_end[lines.first] = is_end[lines.last] = True
    # Sorting finds the few inner vertices that repeat in less time and memory than a hash table of them all.
    ends, inner = np.sort(centimetres[is_end]), np.sort(centimetres[~is_end])
    on_end = ends[np.minimum(np.searchsorted(ends, inner), len(ends) - 1)] == inner
    repeated = inner[on_end | ~starts_of_runs(inner)]
    vertex = np.flatnonzero(is_end | pd.Index(centimetres, copy=False).isin(repeated))
    return vertex, pd.factorize(centimetres[vertex])[0], is_end[vertex]


def _near_misses(
    lines: Lines, vertex: IntArray, point: IntArray, is_end: BoolArray, within_m: float
) -> tuple[IntArray, FloatArray, IntArray]:
    """Find the lines that pass near an end without sharing it: each line, how far along, and the point."""
    starts, ends = np.ascontiguousarray(point[is_end].reshape(-1, 2).T)
    at = np.full(point.max() + 1, -1)
    at[point[is_end][::-1]] = vertex[is_end][::-1]
    end_point = np.flatnonzero(at >= 0)
    x, y = (values[at[end_point]] for values in lines.metric_xy)

    def ends_elsewhere(end: IntArray, line: IntArray) -> BoolArray:
        return (starts[line] != end_point[end]) & (ends[line] != end_point[end])

    end, line = lines.near(x, y, within_m, among=ends_elsewhere)
    inner = point[~is_end] * len(lines) + lines.line[vertex[~is_end]]
    unjoined = ~pd.Index(end_point[end] * len(lines) + line).isin(inner)
    end, line = end[unjoined], line[unjoined]
    return line, lines.project(line, shapely.points(x[end], y[end])), end_point[end]


def _locate_controls(
    lines: Lines, controls: gpd.GeoDataFrame | None
) -> tuple[IntArray, FloatArray, BoolArray]:
    """Place controls on the lines under them. One on a footway or a car park finds none."""
    if controls is None or controls.empty:
        return np.empty(0, np.int64), np.empty(0), np.empty(0, bool)
    points = controls.geometry.to_crs(lines.metric_crs).to_numpy()
    control, line = lines.near(shapely.get_x(points), shapely.get_y(points), _SAME_PLACE_M)
    return line, lines.project(line, points[control]), controls["all_arms"].to_numpy(bool)[control]
