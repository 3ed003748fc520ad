"""Where lines meet: the road network as a graph."""

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, expand, label_connected
from roaddust.core.lines import Lines, bearing_of, turn_deg
from roaddust.core.threads import in_parts

_SAME_PLACE_M = 0.05
_BEARING_OVER_M = 10.0
_THROUGH_DEG = 135.0  # between two arms of a road that runs through a node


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

    @cached_property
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
        return self.bearings_of(np.arange(len(self.node)))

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


def levels(table: pd.DataFrame) -> IntArray:
    """Return 1 for each bridge, -1 for each tunnel, and else 0."""
    bridge, tunnel = (np.asarray(table.get(name, 0) == 1, dtype=np.int64) for name in ("bridge", "tunnel"))
    return np.broadcast_to(bridge - tunnel, len(table))


def build_topology(
    lines: Lines,
    *,
    join_within_m: float,
    controls: gpd.GeoDataFrame | None = None,
    level: IntArray | None = None,
) -> Topology:
    """Join lines at shared vertices, and where an end lies within `join_within_m` of another line.

    Lines that only cross are not joined, nor in a layer those that cross on different levels.
    """
    x, y = lines.metric_xy
    centimetres = np.rint((x - x.min()) * 100).astype(np.int64) << 32 | np.rint((y - y.min()) * 100).astype(
        np.int64
    )
    point, _ = pd.factorize(centimetres)
    is_end = np.zeros(len(point), dtype=bool)
    is_end[lines.first] = is_end[lines.last] = True
    stop = np.flatnonzero(is_end | (np.bincount(point)[point] > 1))
    stop_point, distinct = pd.factorize(point[stop])
    stops = [(lines.line[stop], lines.along_m[stop], stop_point)]
    if join_within_m:
        stops.append(_near_misses(lines, stop, stop_point, is_end[stop], join_within_m))
    control_line, control_m, all_arms = _locate_controls(lines, controls)
    control_point = len(distinct) + np.arange(len(all_arms))
    stops.append((control_line, control_m, control_point))

    line, along_m, point = (np.concatenate(column) for column in zip(*stops, strict=True))
    order = np.argsort((np.cumsum(lines.length_m + 1) - lines.length_m)[line] + along_m, kind="stable")
    line, along_m, point = line[order], along_m[order], point[order]
    span = np.flatnonzero(line[1:] == line[:-1])
    short = span[along_m[span + 1] - along_m[span] <= max(join_within_m, _SAME_PLACE_M)]
    node = label_connected(point[short], point[short + 1], len(distinct) + len(all_arms))
    signal, sign = np.zeros((2, node.max() + 1), dtype=bool)
    signal[node[control_point[all_arms]]] = sign[node[control_point[~all_arms]]] = True
    arm_node = node[np.concatenate([point[span], point[span + 1]])]
    topology = Topology(lines, line[span], along_m[span], along_m[span + 1], arm_node, signal, sign)
    # In OSM a shared node is a junction, whatever the tags.
    return (
        _separate_levels(topology, level) if join_within_m and level is not None and level.any() else topology
    )


def _separate_levels(topology: Topology, level: IntArray) -> Topology:
    """Give a bridge or tunnel a node of its own where both it and a road on another level run through.

    Layers are often cut wherever lines cross. At a bridge's end only one level runs on, or neither.
    """
    level = level[topology.arm_line]
    arms = np.flatnonzero(np.isin(topology.node, topology.node[level != 0]) & topology.is_arm)
    storey, storeys = pd.factorize(topology.node[arms] * 3 + level[arms] + 1)
    a, b = pairs_within(storey)
    bearing_deg = topology.bearings_of(arms)
    runs_through = (
        np.bincount(storey[a[turn_deg(bearing_deg[a], bearing_deg[b]) > _THROUGH_DEG]], None, len(storeys))
        > 0
    )
    crossing = np.bincount(storeys[runs_through] // 3, minlength=topology.nodes) > 1
    apart = runs_through & crossing[storeys // 3] & (storeys % 3 != 1)
    node = topology.node.copy()
    node[arms[apart[storey]]] = (topology.nodes + np.cumsum(apart) - 1)[storey[apart[storey]]]
    signal, sign = (np.pad(marks, (0, apart.sum())) for marks in (topology.signal, topology.sign))
    return replace(topology, node=node, signal=signal, sign=sign)


def pairs_within(group: IntArray) -> tuple[IntArray, IntArray]:
    """Return every ordered pair of items in one group."""
    order, size = np.argsort(group, kind="stable"), np.bincount(group)
    item, place = expand(size[group])
    return item, order[(np.cumsum(size) - size)[group[item]] + place]


def _near_misses(
    lines: Lines, vertex: IntArray, point: IntArray, is_end: BoolArray, within_m: float
) -> tuple[IntArray, FloatArray, IntArray]:
    """Find the lines that pass near an end without sharing it: each line, how far along, and the point."""
    end_point, first = np.unique(point[is_end], return_index=True)
    x, y = (values[vertex[is_end][first]] for values in lines.metric_xy)
    boxes, tree = shapely.box(x - within_m, y - within_m, x + within_m, y + within_m), lines.metric_tree
    end, line = np.hstack(
        in_parts(lambda part: np.add(tree.query(boxes[part]), [[part.start], [0]]), len(boxes))
    )
    # Nearly all that are found are the lines which end there.
    line_ends = point[is_end].reshape(-1, 2).T
    unjoined = (line_ends[:, line] != end_point[end]).all(axis=0)
    end, line = end[unjoined], line[unjoined]
    inner = point[~is_end] * len(lines) + lines.line[vertex[~is_end]]
    unjoined = ~pd.Index(end_point[end] * len(lines) + line).isin(inner)
    end, line = end[unjoined], line[unjoined]
    places = shapely.points(x[end], y[end])
    near = shapely.dwithin(lines.metric_tree.geometries[line], places, within_m)
    return line[near], lines.project(line[near], places[near]), end_point[end[near]]


def _locate_controls(
    lines: Lines, controls: gpd.GeoDataFrame | None
) -> tuple[IntArray, FloatArray, BoolArray]:
    """Place controls on the lines under them. One on a footway or a car park finds none."""
    if controls is None or controls.empty:
        return np.empty(0, np.int64), np.empty(0), np.empty(0, bool)
    points = controls.geometry.to_crs(lines.metric_crs).to_numpy()
    control, line = lines.metric_tree.query(points, predicate="dwithin", distance=_SAME_PLACE_M)
    return line, lines.project(line, points[control]), controls["all_arms"].to_numpy(bool)[control]
