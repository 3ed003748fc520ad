"""How much through traffic a road's place in the network would bring it.

Each round scatters a few origins and sends a trip from the nearest of them to every other place by the
quickest route. One search serves all origins, so a round costs the same per link in a town or a country.
Chance is a function of position, so that the order of the rows does not matter.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from roaddust.core.arrays import FloatArray, IntArray, sparse_graph, sum_by
from roaddust.traffic.estimate.links import Links

_ROAD_PER_ORIGIN_M = 1_500_000.0
_ROUNDS = (4, 64)  # fewest and most
_LINK_ROUNDS = 600_000  # the work that decides between them
_TASTE = 0.5  # drivers differ in the routes that they take for quickest: a link's time varies by this share
_POWER = 0.5  # flows are averaged as roots, so that the street beside one origin does not stand out
_LEAST_M = 50.0  # of road that any link serves


def through_flow(links: Links, *, pace: FloatArray, pull: FloatArray) -> FloatArray:
    """Return the metres of road whose trips use each link.

    `pace` is a link's time per metre, and `pull` how many trips start or end per metre of it.
    """
    (a, b), count, junctions = links.ends, len(links.length_m), len(links.district)
    trips_m = links.length_m * pull / np.average(pull, weights=links.length_m)
    trips = sum_by(a, trips_m / 2, junctions) + sum_by(b, trips_m / 2, junctions)
    graph = sparse_graph(np.append(a, b), np.append(b, a), np.tile(np.arange(count), 2), junctions)
    edge_link, middle = graph.data, links.xy.take(a, axis=1) + links.xy.take(b, axis=1)
    rounds, usual_time = int(np.clip(_LINK_ROUNDS // count, *_ROUNDS)), links.length_m * pace
    flow = np.zeros(count)
    for waves in np.random.default_rng(0).uniform(0.05, 0.15, (rounds, 2, 2)):
        graph.data = (usual_time * (1 - _TASTE + 2 * _TASTE * _chance(middle, waves[0])))[edge_link]
        origins = _origins(links.district, _chance(links.xy, waves[1]) / trips)
        _, parent, _ = dijkstra(graph, indices=origins, min_only=True, return_predecessors=True)
        load = _sum_below(parent, trips) ** _POWER
        # Of two links between the same junctions, both take the load.
        flow += (parent[a] == b) * load[a]
        flow += (parent[b] == a) * load[b]
    return (flow / rounds + _LEAST_M**_POWER) ** (1 / _POWER)


def _chance(xy: FloatArray, per_m: FloatArray) -> FloatArray:
    """Return numbers spread evenly from 0 to 1, unrelated from one junction to the next."""
    phase = xy[0] * per_m[0] + xy[1] * per_m[1] + 0.5
    return phase - np.floor(phase)


def _origins(district: IntArray, lot: FloatArray) -> IntArray:
    """Choose the junctions with a low lot, and at least one in each district."""
    lowest = np.full(district.max() + 1, np.inf)
    np.minimum.at(lowest, district, lot)
    return np.flatnonzero(lot <= np.maximum(lowest, 1 / _ROAD_PER_ORIGIN_M)[district])


def _sum_below(parent: IntArray, values: FloatArray) -> FloatArray:
    """Sum each node's subtree in a forest whose roots have a negative parent, by doubling the stride."""
    beyond = len(parent)  # an added node, above the roots and itself
    total, above = np.append(values, 0), np.append(np.where(parent < 0, beyond, parent), beyond)
    while above.min() < beyond:
        total += sum_by(above, total, beyond + 1)
        above = above[above]
    return total[:-1]
