"""The traffic that a road is expected to have before any count is seen."""

from roaddust.core.arrays import FloatArray
from roaddust.network.graph.topology import Topology
from roaddust.network.network import Network
from roaddust.traffic.defaults import default_aadt


def predict_aadt(network: Network, topology: Topology) -> FloatArray:
    """Return the vehicles a day that a counter would typically find on each line as drawn, always above 0.

    The network's own `aadt` is not read, so the result can judge it.
    """
    return default_aadt(network.segments, {})
