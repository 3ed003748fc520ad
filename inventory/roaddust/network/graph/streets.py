"""Group segments into streets."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roaddust.core.arrays import IntArray, label_connected, starts_of_runs
from roaddust.network.graph.topology import Topology

_GAP_M = 40.0  # the two carriageways of an avenue, or a street on both sides of a roundabout


def label_streets(topology: Topology, names: pd.Series) -> IntArray:
    """Number the streets: connected segments of one name, or an unnamed road between junctions."""
    name = _name_codes(names)
    street = label_connected(*_meeting(topology, name), len(name))
    street_name = np.empty(street.max() + 1, dtype=np.int64)
    street_name[street] = name
    parts = np.bincount(street_name + 1)
    divided = np.flatnonzero((name >= 0) & (parts[name + 1] > 1))
    lines = topology.lines
    ends = np.concatenate([lines.first[divided], lines.last[divided]])
    x, y = lines.metric_xy
    # The third coordinate keeps different names out of each other's reach.
    places = np.column_stack([x[ends], y[ends], name[lines.line[ends]] * 2 * _GAP_M])
    pairs = KDTree(places, balanced_tree=False).query_pairs(_GAP_M, output_type="ndarray")
    a, b = street[lines.line[ends]][pairs.T]
    return pd.factorize(label_connected(a, b, street.max() + 1)[street])[0]


def _meeting(topology: Topology, name: IntArray) -> tuple[IntArray, IntArray]:
    """Return pairs of lines that meet and have one name, or that have none and meet no third."""
    is_plain = np.bincount(topology.node[topology.is_arm], minlength=topology.nodes) <= 2
    arms = np.flatnonzero((name >= 0)[topology.arm_line] | is_plain[topology.node])
    meeting = topology.node[arms] * (name.max() + 2) + name[topology.arm_line[arms]] + 1
    arms = arms[np.argsort(meeting)]
    meeting.sort()
    met = np.flatnonzero(~starts_of_runs(meeting))
    return topology.arm_line[arms[met - 1]], topology.arm_line[arms[met]]


def _name_codes(names: pd.Series) -> IntArray:
    """Number the names, whatever their letter case and spacing; -1 stands for none."""
    codes, distinct = pd.factorize(names)
    plain = pd.Series([" ".join(name.lower().split()) or None for name in distinct.tolist()], dtype=object)
    return np.append(pd.factorize(plain)[0], -1)[codes]
