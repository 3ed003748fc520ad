"""Through roads: segments chained end to end, as traffic follows them across junctions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from roaddust.core.arrays import (
    FloatArray,
    IntArray,
    label_connected,
    sparse_graph,
    starts_of_runs,
    sum_by,
)
from roaddust.core.lines import bearing_of, turn_deg
from roaddust.network.graph.topology import Topology, pairs_within
from roaddust.tables import name_key
from roaddust.tables.numbers import distinct_cells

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

    def place_m(self, segment: IntArray, along_m: FloatArray) -> FloatArray:
        """Return where on the axis a place along a segment lies."""
        return np.where(
            self.heading[segment] > 0, self.from_m[segment] + along_m, self.to_m[segment] - along_m
        )


def name_codes(names: pd.Series) -> IntArray:
    """Number the names, whatever their case, accents and punctuation; -1 stands for none."""
    codes, distinct = distinct_cells(names)
    keys = pd.Series([name_key(name) or None for name in distinct], dtype=object)
    return pd.factorize(keys)[0][codes]


def trace_through_roads(topology: Topology, segments: pd.DataFrame) -> ThroughRoads:
    """Chain the segments. Ends are numbered: all the segments' starts, then all their ends."""
    count, length_m = len(segments), topology.lines.length_m
    ends = _describe_ends(topology, segments)
    links = _link_at_nodes(ends, topology)
    links = pd.concat([links, _link_over_gaps(ends.drop(index=np.append(links["a"], links["b"])))])
    road = label_connected(links["a"].to_numpy() % count, links["b"].to_numpy() % count, count)
    # A ring has as many links as segments, and is opened at one of them.
    owner = road[links["a"].to_numpy() % count]
    is_ring = np.bincount(owner, minlength=road.max() + 1) == np.bincount(road)
    links = links[~is_ring[owner] | pd.Index(owner).duplicated()]
    a, b, gap_m = (links[column].to_numpy() for column in ("a", "b", "gap_m"))
    free = np.flatnonzero(np.bincount(np.append(a, b), minlength=2 * count) == 0)
    origins = free[np.unique(road[free % count], return_index=True)[1]]

    own = np.arange(count)
    chain = sparse_graph(
        np.append(own, a), np.append(own + count, b), np.append(length_m, gap_m + 1e-6), 2 * count
    )
    start_m, end_m = np.split(dijkstra(chain, directed=False, indices=origins, min_only=True), 2)
    slot_m = sum_by(road, length_m + _GAP_M, len(origins)) + _APART_M
    from_m = (np.cumsum(slot_m) - slot_m)[road] + np.minimum(start_m, end_m)
    return ThroughRoads(road, from_m, from_m + length_m, np.where(end_m >= start_m, 1, -1))


def _describe_ends(topology: Topology, segments: pd.DataFrame) -> pd.DataFrame:
    """Only ends of one `kind` are linked, and on one-way roads only ends of opposite `flow`."""
    lines, first = topology.lines, starts_of_runs(topology.line)
    arm = np.append(np.flatnonzero(first), np.flatnonzero(np.roll(first, -1)) + len(first))
    vertex, (x, y) = np.append(lines.first, lines.last), lines.metric_xy
    traits = segments[["road_class", "oneway", "roundabout", "restricted"]]
    name, oneway = name_codes(segments["name"]), segments["oneway"].to_numpy(np.int8)
    kind = traits.assign(name=name).groupby([*traits, "name"], sort=False).ngroup().to_numpy()
    return pd.DataFrame(
        {
            "segment": topology.arm_line[arm],
            "node": topology.node[arm],
            "bearing_deg": topology.bearing_deg[arm],
            "x": x[vertex],
            "y": y[vertex],
            "kind": np.tile(kind, 2),
            "named": np.tile(name >= 0, 2),
            "flow": np.append(oneway, -oneway),
        }
    )


def _link_at_nodes(ends: pd.DataFrame, topology: Topology) -> pd.DataFrame:
    node, bearing_deg = ends["node"].to_numpy(), ends["bearing_deg"].to_numpy()
    a, b = pairs_within(pd.factorize(node * (ends["kind"].max() + 1) + ends["kind"])[0])
    turn = 180 - turn_deg(bearing_deg[a], bearing_deg[b])
    no_junction = np.bincount(topology.node[topology.is_arm], minlength=topology.nodes)[node[a]] <= 2
    fits = turn <= np.where(ends["named"].to_numpy()[a], _NAMED_DEG, _STRAIGHT_DEG)
    fits |= no_junction & (ends["flow"].to_numpy()[a] == 0)
    return _mutual_best(ends, a[fits], b[fits], turn[fits]).assign(gap_m=0.0)


def _link_over_gaps(ends: pd.DataFrame) -> pd.DataFrame:
    """Link a named road straight across a roundabout, a square or an unnamed piece of a junction."""
    ends = ends[ends["named"]]
    x, y, bearing_deg = (ends[column].to_numpy() for column in ("x", "y", "bearing_deg"))
    # The third coordinate keeps different kinds out of each other's reach.
    places = np.column_stack([x, y, ends["kind"] * 2 * _GAP_M])
    pairs = KDTree(places, balanced_tree=False).query_pairs(_GAP_M, output_type="ndarray")
    a, b = np.vstack([pairs, pairs[:, ::-1]]).T
    across_deg, gap_m = bearing_of(x[b] - x[a], y[b] - y[a]), np.hypot(x[b] - x[a], y[b] - y[a])
    turn = np.maximum(turn_deg(bearing_deg[a] + 180, across_deg), turn_deg(bearing_deg[b], across_deg))
    a, b, gap_m = (values[turn <= _STRAIGHT_DEG] for values in (a, b, gap_m))
    return _mutual_best(ends, a, b, gap_m).rename(columns={"cost": "gap_m"})


def _mutual_best(ends: pd.DataFrame, a: IntArray, b: IntArray, cost: FloatArray) -> pd.DataFrame:
    """Of the ordered pairs of rows, keep those that are each other's cheapest way on."""
    segment, flow = ends["segment"].to_numpy(), ends["flow"].to_numpy()
    allowed = np.flatnonzero((segment[a] != segment[b]) & (flow[a] == -flow[b]))
    order = allowed[np.lexsort((cost[allowed], a[allowed]))]
    best = order[starts_of_runs(a[order])]
    choice = np.full(len(ends), -1)
    choice[a[best]] = b[best]
    mutual = best[(choice[b[best]] == a[best]) & (a[best] < b[best])]
    return pd.DataFrame({"a": ends.index[a[mutual]], "b": ends.index[b[mutual]], "cost": cost[mutual]})
