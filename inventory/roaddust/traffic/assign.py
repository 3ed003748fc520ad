"""Give every segment its traffic: from counts, then from the model, then from its class."""

from collections.abc import Sequence
from functools import partial

from roaddust.core.progress import stage
from roaddust.core.threads import together
from roaddust.network.graph.through_roads import ThroughRoads, trace_through_roads
from roaddust.network.graph.topology import Topology
from roaddust.network.network import Network
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.counts import apply_counts
from roaddust.traffic.defaults import fill_traffic
from roaddust.traffic.estimate import estimate_traffic, predict_traffic
from roaddust.traffic.estimate.lanes import infer_lanes
from roaddust.traffic.estimate.pooled import CLASSLESS, kind_of
from roaddust.traffic.estimate.predict import Prediction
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
    estimates, fewest = settings.estimate and given.isna().any(), 1 if counts else _FEWEST_GIVEN
    learns = bool(counts) or (estimates and (given > 0).sum() >= fewest)
    prediction, through = None, None
    if learns:
        prediction, through = _predict_and_trace(network, topology)
    elif estimates:
        prediction = predict_traffic(network, topology)
    if counts and through and prediction:
        network = apply_counts(network, counts, through, settings, notes, predicted=prediction.aadt)
    check_level(network.segments, prediction.aadt if prediction else None, notes)
    if estimates and prediction:
        network = estimate_traffic(network, prediction, through, settings, notes, fewest_streets=fewest)
    return network.with_segments(fill_traffic(network.segments, settings.default_aadt, notes))


def _predict_and_trace(network: Network, topology: Topology) -> tuple[Prediction, ThroughRoads]:
    segments = network.segments
    trace = partial(trace_through_roads, topology, segments)
    if CLASSLESS not in kind_of(segments["road_class"].unique()):
        return together(partial(predict_traffic, network, topology), trace, size=len(segments))
    through = trace()  # first, since roads without a class are judged by it
    return predict_traffic(network, topology, through), through


def settle_traffic(network: Network, settings: TrafficSettings, notes: Notes) -> Network:
    """On the roads that the run keeps, meet the official totals, and give busy roads the lanes they need."""
    network = scale_to_totals(network, settings, notes)
    return network.with_segments(infer_lanes(network.segments, settings))
