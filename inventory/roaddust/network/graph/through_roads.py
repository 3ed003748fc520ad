"""Through roads: segments chained end to end, as traffic follows them across junctions."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial import KDTree

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, label_connected, starts_of_runs, sum_by
from roaddust.core.lines import Lines, bearing_of, turn_deg
from roaddust.network.graph.topology import Topology, pairs_within
from roaddust.tables import name_key

_STRAIGHT_DEG = 35.0  # the most that a road known only by its shape turns at a junction
_NAMED_DEG = 100.0  # a sharper turn leads into the other carriageway
_GAP_M = 80.0  # the widest break in a named road
_APART_M = 1e5  # between through roads on the axis: farther than anything is carried


@dataclass(frozen=True, eq=False)
class ThroughRoads:
    """Chains of segments with one name, class and direction, laid out on one axis. Arrays are per segment."""

    road: IntArray
    from_m: FloatArray  # on the axis
    to_m: FloatArray
    heading: IntArray  # 1 where the line is drawn along the axis, else -1
    name: IntArray  # as `name_codes` numbers them

    def place_m(self, segment: IntArray, along_m: FloatArray) -> FloatArray:
        """Return where on the axis a place along a segment lies."""
        return np.where(
            self.heading[segment] > 0, self.from_m[segment] + along_m, self.to_m[segment] - along_m
        )


class _Ends(NamedTuple):
    """All the segments' starts, then all their ends.

    Only ends of one `kind` are linked, and on one-way roads only ends of opposite `flow`.
    """

    node: IntArray
    bearing_deg: FloatArray
    kind: IntArray
    named: BoolArray
    flow: NDArray[np.int8]


def name_codes(names: pd.Series) -> IntArray:
    """Number the names, whatever their case, accents and punctuation; -1 stands for none."""
    codes, distinct = pd.factorize(names.astype("string"))
    texts = pa.array(distinct.to_numpy(object), pa.string())
    keys = pc.replace_substring_regex(pc.ascii_lower(texts), "[^a-z0-9%]+", "").to_numpy(zero_copy_only=False)
    # `name_key` does the same to plain letters, but one name at a time.
    accented = pc.invert(pc.string_is_ascii(texts))
    keys[np.asarray(accented)] = [name_key(name) for name in texts.filter(accented).to_pylist()]
    keys[keys == ""] = None
    return np.append(pd.factorize(keys)[0], -1)[codes]


def trace_through_roads(topology: Topology, segments: pd.DataFrame) -> ThroughRoads:
    """Chain the segments."""
    count, length_m = len(segments), topology.lines.length_m
    name = name_codes(segments["name"])
    a, b, gap_m = _link(_describe_ends(topology, segments, name), topology)
    road = label_connected(a % count, b % count, count)
    # A ring has as many links as segments, and is opened at one of them.
    owner = road[a % count]
    is_ring = np.bincount(owner, minlength=road.max() + 1) == np.bincount(road)
    in_ring = np.flatnonzero(is_ring[owner])
    opened = in_ring[np.unique(owner[in_ring], return_index=True)[1]]
    a, b, gap_m = np.delete(a, opened), np.delete(b, opened), np.delete(gap_m, opened)

    entered = _walk(a, b, road)
    segment, gap_before_m = entered % count, np.zeros(2 * count)
    gap_before_m[a] = gap_before_m[b] = gap_m + 1e-6
    step_m = gap_before_m[entered] + length_m[segment]
    travelled_m = np.cumsum(step_m) - step_m
    slot_m = sum_by(road, length_m + _GAP_M, road.max() + 1) + _APART_M
    shift_m = np.cumsum(slot_m) - slot_m - travelled_m[starts_of_runs(road[segment])]
    from_m, heading = np.empty(count), np.empty(count, np.int64)
    from_m[segment] = travelled_m + gap_before_m[entered] + shift_m[road[segment]]
    heading[segment] = np.where(entered < count, 1, -1)
    return ThroughRoads(road, from_m, from_m + length_m, heading, name)


def _walk(a: IntArray, b: IntArray, road: IntArray) -> IntArray:
    """Walk along one road after another. Returns, in order, the end by which each segment is entered."""
    count = len(road)
    linked = np.full(2 * count, -1)
    linked[a], linked[b] = b, a
    free = np.flatnonzero(linked < 0)
    first, last = free[np.argsort(road[free % count], kind="stable")].reshape(-1, 2).T
    linked[last] = np.roll(first, -1)
    linked[first] = first  # never left by
    following = np.roll(linked, count).astype(np.int32)  # entered by one end, a segment is left by the other
    steps = csr_array(
        (np.ones(2 * count), following, np.arange(2 * count + 1, dtype=np.int32)), (2 * count,) * 2
    )
    return breadth_first_order(steps, first[0], return_predecessors=False).astype(np.int64)


def _describe_ends(topology: Topology, segments: pd.DataFrame, name: IntArray) -> _Ends:
    arm, oneway = _end_arms(topology), segments["oneway"].to_numpy(np.int8)
    kind = pd.factorize(segments["road_class"])[0] * (name.max() + 2) + name + 1
    for switch in ("oneway", "roundabout", "restricted"):
        kind = 2 * kind + segments[switch].to_numpy(bool)
    kind = np.tile(pd.factorize(kind)[0], 2)
    flow = np.append(oneway, -oneway)
    return _Ends(topology.node[arm], topology.bearing_deg[arm], kind, np.tile(name >= 0, 2), flow)


def _end_arms(topology: Topology) -> IntArray:
    """Return the arm of each end. The stub up to a signal there is passed over, since it has no bearing."""
    line, spans = topology.line, len(topology.line)
    span, is_arm = np.arange(spans), topology.is_arm[:spans]
    first = np.flatnonzero(starts_of_runs(line))
    last = np.append(first[1:], spans) - 1
    start = np.minimum.reduceat(np.where(is_arm, span, last[line]), first)
    end = np.maximum.reduceat(np.where(is_arm, span, first[line]), first)
    return np.append(start, end + spans)


def _link(ends: _Ends, topology: Topology) -> tuple[IntArray, IntArray, FloatArray]:
    """Return the pairs of ends that traffic goes on between, and the gap of each."""
    a, b = _link_at_nodes(ends, topology)
    loose = ends.named.copy()
    loose[a] = loose[b] = False
    far_a, far_b, gap_m = _link_over_gaps(ends, np.flatnonzero(loose), topology.lines)
    return np.append(a, far_a), np.append(b, far_b), np.append(np.zeros(len(a)), gap_m)


def _link_at_nodes(ends: _Ends, topology: Topology) -> tuple[IntArray, IntArray]:
    a, b = pairs_within(ends.node * (ends.kind.max() + 1) + ends.kind)
    turn = 180 - turn_deg(ends.bearing_deg[a], ends.bearing_deg[b])
    no_junction = (np.bincount(topology.node[topology.is_arm], minlength=topology.nodes) <= 2)[ends.node[a]]
    fits = turn <= np.where(ends.named[a], _NAMED_DEG, _STRAIGHT_DEG)
    fits |= no_junction & (ends.flow[a] == 0)
    return _mutual_best(ends, a[fits], b[fits], turn[fits])[:2]


def _link_over_gaps(ends: _Ends, loose: IntArray, lines: Lines) -> tuple[IntArray, IntArray, FloatArray]:
    """Link a named road straight across a roundabout, a square or an unnamed piece of a junction."""
    vertex, bearing_deg = np.append(lines.first, lines.last)[loose], ends.bearing_deg[loose]
    x, y = (values[vertex] for values in lines.metric_xy)
    # The third coordinate keeps different kinds out of each other's reach.
    places = np.column_stack([x, y, ends.kind[loose] * 2 * _GAP_M])
    tree = KDTree(places, balanced_tree=False, compact_nodes=False)
    a, b = tree.query_pairs(_GAP_M, output_type="ndarray").T
    across_deg, gap_m = bearing_of(x[b] - x[a], y[b] - y[a]), np.hypot(x[b] - x[a], y[b] - y[a])
    turn = np.maximum(turn_deg(bearing_deg[a] + 180, across_deg), turn_deg(bearing_deg[b], across_deg))
    fits = turn <= _STRAIGHT_DEG
    return _mutual_best(ends, loose[a[fits]], loose[b[fits]], gap_m[fits])


def _mutual_best(
    ends: _Ends, a: IntArray, b: IntArray, cost: FloatArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """Of the pairs of ends, each with `a` below `b`, keep those that are each other's cheapest way on."""
    size = len(ends.node)
    allowed = (b - a != size // 2) & (ends.flow[a] == -ends.flow[b])
    a, b, cost = a[allowed], b[allowed], cost[allowed]
    least, choice = np.full(size, np.inf), np.full(size, size)
    for end in (a, b):
        np.minimum.at(least, end, cost)
    for end, other in ((a, b), (b, a)):
        cheapest = cost == least[end]
        np.minimum.at(choice, end[cheapest], other[cheapest])
    mutual = np.flatnonzero((choice[a] == b) & (choice[b] == a))
    mutual = mutual[np.argsort(a[mutual])]
    return a[mutual], b[mutual], cost[mutual]
