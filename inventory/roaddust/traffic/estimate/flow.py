"""How much through traffic a road's place in the network would bring it.

Each round scatters a few origins and sends a trip from the nearest of them to every other place by the
quickest route. One search serves all origins, so a round costs the same per segment in a town or a country.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, sparse_graph, sum_by
from roaddust.network.graph.topology import Topology

_ROAD_PER_ORIGIN_M = 1_500_000.0
_ROUNDS = (16, 200)  # fewest and most
_SPAN_ROUNDS = 6_000_000  # the work that decides between them
_TASTE = 0.3  # drivers differ in the routes that they take for quickest: log spread of a span's time
_POWER = 0.5  # flows are averaged as roots, so that the street beside one origin does not stand out


def through_flow(topology: Topology, oneway: BoolArray, *, pace: FloatArray, pull: FloatArray) -> FloatArray:
    """Return each segment's flow, in no particular unit.

    `pace` is a segment's time per metre, and `pull` the trips that start or end per metre of it.
    """
    line, length_m = topology.line, np.maximum(topology.to_m - topology.from_m, 1e-6)
    start, end = np.split(topology.node.astype(np.int32), 2)
    two_way = np.flatnonzero(~oneway[line])
    span = np.append(np.arange(len(line)), two_way)
    tail, head = np.append(start, end[two_way]), np.append(end, start[two_way])
    time = (length_m * pace[line])[span] + 1e-6
    trips = sum_by(topology.node, np.tile(length_m * pull[line], 2), topology.nodes)
    trips /= trips.sum()

    random = np.random.default_rng(0)
    graphs = [_Graph(tail, head, topology.nodes), _Graph(head, tail, topology.nodes)]
    origins = int(np.ceil(length_m.sum() / _ROAD_PER_ORIGIN_M))
    rounds = int(np.clip(_SPAN_ROUNDS // len(line), *_ROUNDS))
    flow = np.zeros(len(line))
    for n, chosen in enumerate(random.choice(topology.nodes, (rounds, origins), p=trips)):
        felt = time * np.exp(_TASTE * random.standard_normal(len(time), dtype=np.float32))
        flow += sum_by(span, graphs[n % 2].load(np.unique(chosen), felt, trips), len(line)) ** _POWER
    flow = sum_by(line, flow / rounds * length_m, len(oneway)) / topology.lines.length_m
    return (flow + (0.1 / topology.nodes) ** _POWER) ** (1 / _POWER)


class _Graph:
    """Directed edges, sorted once so that each round only changes their times."""

    def __init__(self, tail: np.ndarray, head: np.ndarray, nodes: int) -> None:
        self.tail, self.head = tail, head
        self.matrix = sparse_graph(tail, head, np.arange(len(tail)), nodes)
        self.order = self.matrix.data

    def load(self, origins: IntArray, time: FloatArray, trips: FloatArray) -> FloatArray:
        """Return the trips on each edge when every node is reached from its nearest origin."""
        self.matrix.data = time[self.order]
        _, parent, _ = dijkstra(self.matrix, indices=origins, min_only=True, return_predecessors=True)
        return np.where(parent[self.head] == self.tail, _sum_below(parent, trips)[self.head], 0.0)


def _sum_below(parent: IntArray, values: FloatArray) -> FloatArray:
    """Sum each node's subtree in a forest whose roots have a negative parent, by doubling the stride."""
    total, above = values.copy(), parent.astype(np.int64)
    active = np.flatnonzero(above >= 0)
    while len(active):
        target = above[active]
        total += sum_by(target, total[active], len(total))
        above[active] = above[target]
        active = active[above[active] >= 0]
    return total
