"""Which roads brake at each node, and which run on through it."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, starts_of_runs
from roaddust.network.classes import ROAD_CLASSES, class_values
from roaddust.network.graph.topology import Topology

_SAME_BEARING_DEG = 0.2
_STRAIGHT_WITHIN_DEG = 45.0
_SERVICE = ROAD_CLASSES["service"].rank


def classify_arms(topology: Topology, segments: pd.DataFrame) -> tuple[BoolArray, BoolArray]:
    """Return, per arm, whether it brakes at its node and whether it runs on into the others that do so."""
    rank = class_values(segments["road_class"], "rank")
    arms, twin = _distinct_arms(topology, rank[topology.arm_line])
    node, line = topology.node[arms], topology.arm_line[arms]
    rank = rank[line]

    def count(marked: BoolArray) -> IntArray:
        return np.bincount(node[marked], minlength=topology.nodes)[node]

    def has(column: str, *values: object) -> BoolArray:
        return segments[column].isin(values).to_numpy()[line]

    # Arms are sorted by node and falling rank, so the first two are the main road's.
    top = np.flatnonzero(starts_of_runs(node))[np.cumsum(starts_of_runs(node)) - 1]
    second = np.minimum(top + 1, len(node) - 1)
    degree, roads = count(rank >= _SERVICE), count(rank > _SERVICE)
    turn = np.abs(np.abs(topology.bearing_deg[arms[top]] - topology.bearing_deg[arms[second]]) - 180)
    leading = rank >= rank[second]
    main_road = (count(leading) == 2) & (
        (rank[top] == rank[second]) | (turn <= _STRAIGHT_WITHIN_DEG) | (roads == 2)
    )
    oneway = has("oneway", True)
    fast = has("road_class", "motorway", "motorway_link")
    merge = (count(fast) == roads) & (roads > 0)
    merge |= (roads == 3) & (count(fast | (oneway & has("road_class", "trunk", "trunk_link"))) == 3)
    # A two-way road that divides into two carriageways meets no other road.
    name = pd.factorize(segments["name"])[0][line]
    same_road = leading & (name == name[top]) & (name >= 0) & (rank == rank[top])
    fork = (count(leading) == 3) & (count(same_road) == 3) & (count(leading & oneway) == 2)

    runs_on = (degree == 2) | (leading & (main_road | fork))
    highest = (rank == rank[top]) & (rank > rank[second]) & ~has("road_class", "motorway_link", "trunk_link")
    brakes = (degree >= 3) & ~runs_on & ~highest & ~(merge & (rank > _SERVICE))
    brakes |= (roads >= 3) & (count(has("roundabout", True)) > 0)
    # A sign on a junction's own node is meant for the side road, which brakes there anyway.
    brakes |= topology.signal[node] | (topology.sign[node] & (degree <= 2))

    # A stub has no arm of its own: it brakes if its whole node does, and else joins whatever runs on.
    all_brake = np.bincount(node[~brakes], minlength=topology.nodes) == 0
    all_brake &= (np.bincount(node, minlength=topology.nodes) > 0) | topology.signal | topology.sign
    arm_brakes, arm_runs_on = all_brake[topology.node], np.ones(len(topology.node), dtype=bool)
    arm_brakes[topology.is_arm], arm_runs_on[topology.is_arm] = brakes[twin], runs_on[twin]
    return arm_brakes, arm_runs_on & ~arm_brakes


def _distinct_arms(topology: Topology, rank: FloatArray) -> tuple[IntArray, IntArray]:
    """Count lines drawn on top of each other as one arm.

    Returns the distinct arms, by node and falling rank, and for every arm the place of its stand-in.
    """
    arms = np.flatnonzero(topology.is_arm)
    # The odd turn moves the seam at 0/360 degrees off due north, where many streets lie.
    direction = topology.node[arms] * 720.0 + (topology.bearing_deg[arms] + 0.123) % 360
    by_direction = np.argsort(direction)
    is_new = np.diff(direction[by_direction], prepend=-1) > _SAME_BEARING_DEG
    group = np.empty(len(arms), dtype=np.int64)
    group[by_direction] = np.cumsum(is_new) - 1
    order = np.argsort(topology.node[arms] * 32 - rank[arms].astype(np.int64), kind="stable")
    chosen = order[~pd.Index(group[order]).duplicated()]
    place = np.empty(len(chosen), dtype=np.int64)
    place[group[chosen]] = np.arange(len(chosen))
    return arms[chosen], place[group]
