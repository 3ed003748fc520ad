"""Keep bridges and tunnels apart from the roads that they cross, in layers cut wherever lines meet."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.lines import turn_deg
from roaddust.network.graph.topology import Topology, pairs_within

_THROUGH_DEG = 135.0  # between two arms of a road that runs through a node
_GROUND, _LEVELS = 1, 3


def separate_levels(topology: Topology, roads: pd.DataFrame) -> Topology:
    """Give a bridge or tunnel a node of its own where both it and a road on another level run through.

    At a bridge's end only one level runs on, or neither. Not for OSM, where a shared node is a junction.
    """
    bridge, tunnel = (roads.reindex(columns=["bridge", "tunnel"]) == 1).to_numpy(np.int8, na_value=0).T
    if not (bridge != tunnel).any():
        return topology
    level = (_GROUND + bridge - tunnel)[topology.arm_line]
    arms = np.flatnonzero(np.isin(topology.node, topology.node[level != _GROUND]) & topology.is_arm)
    # A storey is one level of one node.
    storey, storeys = pd.factorize(topology.node[arms] * _LEVELS + level[arms])
    storey_node, storey_level = np.divmod(storeys, _LEVELS)
    (a, b), bearing_deg = pairs_within(storey), topology.bearings_of(arms)
    straight = turn_deg(bearing_deg[a], bearing_deg[b]) > _THROUGH_DEG
    runs_through = np.bincount(storey[a[straight]], minlength=len(storeys)) > 0
    crossing = np.bincount(storey_node[runs_through], minlength=topology.nodes) > 1
    apart = runs_through & crossing[storey_node] & (storey_level != _GROUND)
    node = topology.node.copy()
    node[arms] = np.where(apart, topology.nodes + np.cumsum(apart) - 1, storey_node)[storey]
    signal, sign = (np.pad(marks, (0, apart.sum())) for marks in (topology.signal, topology.sign))
    return replace(topology, node=node, signal=signal, sign=sign)
