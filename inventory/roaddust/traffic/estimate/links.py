"""The network as links from junction to junction, which is the same however its lines were cut or ordered."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray, label_connected, sum_by
from roaddust.core.crs import wrap_lon
from roaddust.core.lines import Lines
from roaddust.core.units import M_PER_DEG
from roaddust.network.graph.topology import Topology


def local_metres(lines: Lines, lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Return metres east and north of the network's middle, as (2, places), whatever its own system."""
    middle_lon, middle_lat = lines.centre
    east = wrap_lon(lon - middle_lon) * np.cos(np.radians(middle_lat))
    return np.array([east, lat - middle_lat]) * M_PER_DEG


@dataclass(frozen=True, eq=False)
class Links:
    line: IntArray  # per span of the topology
    link: IntArray
    span_m: FloatArray
    ends: IntArray  # per link, its two junctions, as (2, links). A dead end is a junction too
    length_m: FloatArray
    xy: FloatArray  # per junction, in local metres, as (2, junctions)
    district: IntArray  # per junction: the part of the network that can be reached from it

    @classmethod
    def join(cls, topology: Topology) -> Self:
        """Join the spans that meet where no other road does."""
        lines, node, spans = topology.lines, topology.node, len(topology.line)
        span = np.tile(np.arange(spans), 2)
        passes = np.bincount(node)[node] == 2
        partner = np.empty(topology.nodes, dtype=np.int64)
        partner[node] = span
        link = label_connected(span[passes], partner[node[passes]], spans)
        arm = np.empty((2, link.max() + 1), dtype=np.int64)
        arm[:, link] = span[:spans]  # a ring without a junction ends anywhere
        stops = np.flatnonzero(~passes)
        arm[0, link[span[stops]]], arm[1, link[span[stops[::-1]]]] = stops, stops[::-1]

        junction_arm = np.full(topology.nodes, -1)
        junction_arm[node[arm]] = arm
        is_junction = junction_arm >= 0
        junction = np.cumsum(is_junction) - 1
        ends, at = junction[node[arm]], junction_arm[is_junction]
        at.sort()  # in order along the lines, which is several times quicker to look up
        xy = np.empty((2, len(at)))
        lon, lat = lines.lonlat_at(topology.arm_line[at], topology.arm_along_m[at])
        xy[:, junction[node[at]]] = local_metres(lines, lon, lat)
        span_m = np.maximum(topology.to_m - topology.from_m, 1e-6)
        district = label_connected(ends[0], ends[1], len(at))
        return cls(topology.line, link, span_m, ends, sum_by(link, span_m, 0), xy, district)

    def from_segments(self, values: FloatArray) -> FloatArray:
        """Average a value of each segment over the length of each link."""
        return sum_by(self.link, values[self.line] * self.span_m, 0) / self.length_m

    def to_segments(self, values: FloatArray) -> FloatArray:
        """Average a value of each link over the length of each segment."""
        return sum_by(self.line, values[self.link] * self.span_m, 0) / self.segment_m

    @cached_property
    def segment_m(self) -> FloatArray:
        return sum_by(self.line, self.span_m, 0)
