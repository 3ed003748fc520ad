"""Distance along the road to the nearest braking zone."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from roaddust.core.arrays import FloatArray, sparse_graph, starts_of_runs
from roaddust.core.threads import in_parts
from roaddust.models.loading import DIST_RANGE_M, integrate_dist_power
from roaddust.network.graph.junctions import classify_arms
from roaddust.network.graph.topology import Topology

_REACH_M = DIST_RANGE_M[1]  # the model makes no difference beyond this


@dataclass(frozen=True, eq=False)
class BrakingAxis:
    """All segments laid out on one axis, with gaps between them, and the braking points on that axis.

    The points include the nearest one beyond each end of a segment. A segment knows only where it starts
    (its `axis_m`), so rows can be dropped, reordered and cut without touching the axis.
    """

    points_m: FloatArray

    def mean_dist_power(self, from_m: FloatArray, to_m: FloatArray, exponent: float) -> FloatArray:
        """Average DIST^exponent over stretches of the axis, in closed form."""
        # A stretch far under a millimetre would drown in the rounding of the running sum.
        to_m = np.maximum(to_m, from_m + 1e-3)
        parts = in_parts(lambda part: self._integrate(from_m[part], to_m[part], exponent), len(to_m))
        mean = np.concatenate(parts) / (to_m - from_m)
        return np.clip(mean, *sorted(limit**exponent for limit in DIST_RANGE_M))

    def equivalent_dist_m(self, from_m: FloatArray, to_m: FloatArray, exponent: float) -> FloatArray:
        """Return the one distance that gives the same mean of DIST^exponent as each whole stretch."""
        exponent = exponent if abs(exponent) > 1e-3 else -1e-3  # at zero any distance would do
        return self.mean_dist_power(from_m, to_m, exponent) ** (1 / exponent)

    def _integrate(self, from_m: FloatArray, to_m: FloatArray, exponent: float) -> FloatArray:
        if not len(from_m):
            return from_m
        start, stop = np.searchsorted(self.points_m, [from_m.min(), to_m.max()])
        points_m = self.points_m[max(start - 2, 0) : stop + 2]  # only those around these stretches
        half_gap = np.diff(points_m) / 2
        whole_gap = 2 * integrate_dist_power(half_gap, exponent)
        before = np.cumsum(whole_gap) - whole_gap

        def integral_to(axis_m: FloatArray) -> FloatArray:
            gap = np.clip(np.searchsorted(points_m, axis_m) - 1, 0, len(half_gap) - 1)
            past, half = axis_m - points_m[gap], half_gap[gap]
            part = integrate_dist_power(np.minimum(past, 2 * half - past), exponent)
            return before[gap] + np.where(past <= half, part, whole_gap[gap] - part)

        return integral_to(to_m) - integral_to(from_m)


def measure_braking(topology: Topology, segments: pd.DataFrame) -> tuple[BrakingAxis, FloatArray]:
    """Find the braking points along each road. Returns the axis, and where each segment starts on it."""
    brakes, runs_on = classify_arms(topology, segments)
    # Arms that run on share their node's vertex; any other has its own, so no distance turns a corner.
    own = topology.nodes + np.cumsum(~runs_on) - 1
    vertex = np.where(runs_on, topology.node, own)
    dist_m = _dist_to_sources(vertex, topology.to_m - topology.from_m, vertex[brakes])[vertex]
    at_start, at_end = np.split(np.minimum(dist_m, _REACH_M), 2)

    length_m = topology.lines.length_m
    slot_m = length_m + 2 * _REACH_M + 1
    axis_m = np.cumsum(slot_m) - slot_m + _REACH_M
    first = starts_of_runs(topology.line)
    points = [
        axis_m - at_start[first],
        axis_m + length_m + at_end[np.roll(first, -1)],
        (axis_m[topology.arm_line] + topology.arm_along_m)[brakes],
    ]
    points_m = np.sort(np.concatenate(points))
    return BrakingAxis(points_m[starts_of_runs(points_m)]), axis_m


def _dist_to_sources(vertex: np.ndarray, length_m: FloatArray, sources: np.ndarray) -> FloatArray:
    size = vertex.max() + 1
    is_source = np.bincount(sources, minlength=size) > 0
    start, end = np.split(vertex, 2)
    open_end = ~(is_source[start] & is_source[end])  # most town blocks brake at both ends
    start, end, length_m = start[open_end], end[open_end], length_m[open_end]
    used = np.append(start, end)
    dist_m = np.where(is_source, 0.0, np.inf)
    if not is_source[used].any():
        return dist_m
    # In a large network rounding can leave a span just below zero, around which the search would circle.
    graph = sparse_graph(start, end, np.maximum(length_m, 1e-9), size)
    origins = pd.unique(used[is_source[used]])
    return np.minimum(dist_m, dijkstra(graph, directed=False, indices=origins, min_only=True, limit=_REACH_M))
