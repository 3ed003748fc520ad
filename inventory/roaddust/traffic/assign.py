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
from roaddust.traffic.estimate import estimate_traffic, predict_traffic
from roaddust.traffic.estimate.lanes import infer_lanes
from roaddust.traffic.estimate.totals import scale_to_totals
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
    given = network.segments["aadt"]
    estimates = settings.estimate and given.isna().any()
    learns = bool(counts) or (estimates and (given > 0).sum() >= _FEWEST_GIVEN)
    if learns:
        through = trace_through_roads(topology, network.segments)
    predicted = None
    if counts or estimates:
        prediction = predict_traffic(network, topology, through if learns else None)
        predicted = prediction.aadt

    if counts:
        network = apply_counts(network, counts, through, settings, notes, predicted=predicted)
    check_level(network.segments, predicted, notes)

    if estimates:
        fewest = 1 if counts else _FEWEST_GIVEN
        network = estimate_traffic(
            network, prediction, through if learns else None, settings, notes, fewest_streets=fewest
        )
    return network.with_segments(fill_traffic(network.segments, settings.default_aadt, notes))


def settle_traffic(network: Network, settings: TrafficSettings, notes: Notes) -> Network:
    """On the roads that the run keeps, meet the official totals, and give busy roads the lanes they need."""
    network = scale_to_totals(network, settings, notes)
    return network.with_segments(infer_lanes(network.segments, settings))
