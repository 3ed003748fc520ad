"""Which roads brake at each node, and which run on through it."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, IntArray, starts_of_runs
from roaddust.network.classes import ROAD_CLASSES, class_values
from roaddust.network.graph.topology import Topology

_SAME_BEARING_DEG = 0.2
_STRAIGHT_WITHIN_DEG = 45.0
_SERVICE = ROAD_CLASSES["service"].rank


def classify_arms(topology: Topology, segments: pd.DataFrame) -> tuple[BoolArray, BoolArray]:
    """Return, per arm, whether it brakes at its node and whether it runs on into the others that do so."""
    rank = class_values(segments["road_class"], "rank").astype(np.int8)
    arms, twin = _distinct_arms(topology, rank[topology.arm_line])
    node, line = topology.node[arms], topology.arm_line[arms]
    rank = rank[line]

    # Arms are sorted by node and falling rank, so the first two are the main road's.
    first = np.flatnonzero(starts_of_runs(node))
    size, following = np.diff(first, append=len(node)), np.minimum(first + 1, len(node) - 1)

    def spread(of_nodes: np.ndarray) -> np.ndarray:
        return np.repeat(of_nodes, size)

    def count(marked: BoolArray) -> np.ndarray:
        return np.add.reduceat(marked, first, dtype=np.int32) if len(first) else size

    def of_class(*names: str) -> BoolArray:
        return np.isin(rank, [ROAD_CLASSES[name].rank for name in names])

    # `count` gives a value for each node, and `spread` hands it to the node's arms.
    top, second = rank[first], rank[following]
    degree, roads = count(rank >= _SERVICE), count(rank > _SERVICE)
    turn = np.abs(np.abs(topology.bearing_deg[arms[first]] - topology.bearing_deg[arms[following]]) - 180)
    leading, is_top = rank >= spread(second), rank == spread(top)
    leaders = count(leading)
    main_road = (leaders == 2) & ((top == second) | (turn <= _STRAIGHT_WITHIN_DEG) | (roads == 2))
    oneway = segments["oneway"].to_numpy(bool)[line]
    fast = of_class("motorway", "motorway_link")
    merge = (count(fast) == roads) & (roads > 0)
    merge |= (roads == 3) & (count(fast | (oneway & of_class("trunk", "trunk_link"))) == 3)
    # A two-way road that divides into two carriageways meets no other road.
    fork = (leaders == 3) & (count(leading & oneway) == 2)
    if fork.any():
        name = pd.factorize(segments["name"])[0][line]
        fork &= count(leading & is_top & (name == spread(name[first])) & (name >= 0)) == 3

    runs_on = spread(degree == 2) | (leading & spread(main_road | fork))
    highest = is_top & spread(top > second) & ~of_class("motorway_link", "trunk_link")
    brakes = spread(degree >= 3) & ~runs_on & ~highest & ~(spread(merge) & (rank > _SERVICE))
    roundabout = (roads >= 3) & (count(segments["roundabout"].to_numpy(bool)[line]) > 0)
    # A sign on a junction's own node is meant for the side road, which brakes there anyway.
    brakes |= spread(roundabout | topology.signal[node[first]] | (topology.sign[node[first]] & (degree <= 2)))

    # A stub has no arm of its own: it brakes if its whole node does, and else joins whatever runs on.
    all_brake = np.bincount(node[~brakes], minlength=topology.nodes) == 0
    all_brake &= (np.bincount(node, minlength=topology.nodes) > 0) | topology.signal | topology.sign
    arm_brakes, arm_runs_on = all_brake[topology.node], np.ones(len(topology.node), dtype=bool)
    arm_brakes[topology.is_arm], arm_runs_on[topology.is_arm] = brakes[twin], runs_on[twin]
    return arm_brakes, arm_runs_on & ~arm_brakes


def _distinct_arms(topology: Topology, rank: np.ndarray) -> tuple[IntArray, IntArray]:
    """Count lines drawn on top of each other as one arm.

    Returns the distinct arms, by node and falling rank, and for every arm the place of its stand-in.
    """
    arms = np.flatnonzero(topology.is_arm)
    # The odd turn moves the seam at 0/360 degrees off due north, where many streets lie.
    direction = topology.node[arms] * 720.0 + (topology.bearing_deg[arms] + 0.123) % 360
    by_direction = np.argsort(direction)
    is_new = np.diff(direction[by_direction], prepend=-1) > _SAME_BEARING_DEG
    del direction
    group = np.empty(len(arms), dtype=np.int32)
    group[by_direction] = np.cumsum(is_new) - 1
    # One number sorts the arms by node, falling rank and place; a group's first is its stand-in.
    key = (topology.node[arms] * 16 + 15 - rank[arms]) * len(arms) + np.arange(len(arms))
    if not is_new.all():
        key = np.minimum.reduceat(key[by_direction], np.flatnonzero(is_new))
    chosen = np.sort(key) % max(len(arms), 1)
    place = np.empty(len(chosen), dtype=np.int64)
    place[group[chosen]] = np.arange(len(chosen))
    return arms[chosen], place[group]
