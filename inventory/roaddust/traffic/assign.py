"""Give every segment its traffic: from counts, then by estimate, then from its class."""

from collections.abc import Sequence

from roaddust.core.progress import stage
from roaddust.network.graph.through_roads import trace_through_roads
from roaddust.network.graph.topology import Topology
from roaddust.network.network import Network
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.counts import apply_counts
from roaddust.traffic.defaults import fill_traffic
from roaddust.traffic.estimate import estimate_traffic, predict_aadt
from roaddust.traffic.observations.level import check_level

_FEWEST_GIVEN = 5  # streets with traffic in the network's own column, to calibrate without counts


@stage("Assigning traffic")
def assign_traffic(
    network: Network,
    topology: Topology,
    counts: Sequence[CountsSettings],
    settings: TrafficSettings,
    notes: Notes,
) -> Network:
    """Fill `aadt`, its source and its error."""
    estimates = settings.estimate and network.segments["aadt"].isna().any()
    fewest = 1 if counts else _FEWEST_GIVEN
    predicted = None
    if counts or estimates:
        through = trace_through_roads(topology, network.segments)
        predicted = predict_aadt(network, topology)

    if counts:
        network = apply_counts(network, counts, through, settings, notes, predicted=predicted)
    check_level(network.segments, predicted, notes)

    if estimates:
        network = estimate_traffic(network, topology, through, settings, notes, fewest_streets=fewest)
    return network.with_segments(fill_traffic(network.segments, settings.default_aadt, notes))
