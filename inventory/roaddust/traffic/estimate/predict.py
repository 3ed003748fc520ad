"""The traffic that a road is expected to have before any count is seen."""

from dataclasses import dataclass

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.network.graph.topology import Topology
from roaddust.network.network import Network
from roaddust.traffic.defaults import default_aadt, is_unmodelled
from roaddust.traffic.estimate.pooled import CLASSLESS, PooledModel, shipped_model
from roaddust.traffic.estimate.terms import Roads, describe_roads

# These share a class's traffic among its roads, and leave its mean by length as it is.
_WITHIN_CLASS = ("lanes_given", "limit", "flow")
# A road without a class carries no more vehicles than this for each metre of street that it serves: an
# assumption, which keeps dead ends and stray pieces quiet.
_MOST_PER_SERVED_M = 3.0


@dataclass(frozen=True, eq=False)
class Prediction:
    model: PooledModel
    roads: Roads
    aadt: FloatArray  # the mean of such roads, so that sums are unbiased


def predict_aadt(network: Network, topology: Topology) -> FloatArray:
    """Return the vehicles a day that each line as drawn is expected to have, always above 0.

    The network's own `aadt` is not read, so the result can judge it.
    """
    return predict_traffic(network, topology).aadt


def predict_traffic(
    network: Network,
    topology: Topology,
    through: ThroughRoads | None = None,
    model: PooledModel | None = None,
) -> Prediction:
    """Apply a pooled model, by default the shipped one."""
    segments, model = network.segments, model or shipped_model()
    roads = describe_roads(segments, topology, through)
    aadt = mean_aadt(roads, model)
    if (unmodelled := is_unmodelled(segments)).any():
        aadt = np.where(unmodelled, default_aadt(segments, {}), aadt)
    return Prediction(model, roads, aadt)


def mean_aadt(roads: Roads, model: PooledModel) -> FloatArray:
    """Return the model's traffic for roads that are open to cars."""
    terms = roads.terms | {"lanes": lanes_term(roads, model)}

    def effect(*names: str) -> FloatArray:
        return np.exp(sum(np.take(model.slopes[name], roads.kind) * terms[name] for name in names))

    aadt = model.by_class(roads.classes, "aadt")[roads.road_class] * effect("rural")
    if "rank" in terms:
        aadt *= effect("rank", "top_rank", "junctions", "remote")
        aadt = np.where(roads.kind == CLASSLESS, np.minimum(aadt, _MOST_PER_SERVED_M * roads.served_m), aadt)
    share = effect(*_WITHIN_CLASS)
    return aadt * effect("oneway", "lanes") * share / roads.class_mean(share)


def lanes_term(roads: Roads, model: PooledModel, rows: IntArray | slice = slice(None)) -> FloatArray:
    """Return the logarithm of each road's lanes over those usual in its class; without lanes it is 0."""
    usual = np.array([model.by_class(roads.classes, f"lanes_{way}_way") for way in ("two", "one")])
    ratio = roads.lanes[rows] / usual[roads.oneway[rows], roads.road_class[rows]]
    return np.nan_to_num(np.log(np.clip(ratio, 0.4, 4)))
