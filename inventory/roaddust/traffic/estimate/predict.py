"""The traffic that a road is expected to have before any count is seen."""

from dataclasses import dataclass

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.network.graph.topology import Topology
from roaddust.network.network import Network
from roaddust.scenario.surfaces import UNPAVED
from roaddust.traffic.defaults import default_aadt, is_unmodelled
from roaddust.traffic.estimate.pooled import (
    CLASSLESS,
    COLLECTOR,
    MINOR,
    PRIMARY,
    RANKS,
    PooledModel,
    shipped_model,
)
from roaddust.traffic.estimate.terms import Roads, describe_roads, mean_by

AVENUES_RANGE = (-0.15, 0.3)  # of the pooled cities' mean ln lanes over the usual
_TRACK_AADT = 150  # the most on an unpaved side street: an assumption
_FEW_AVENUES_M = 5000.0
_LEAST_SHARE = 0.04  # of the mean traffic, for a road without a class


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
    track = segments["surface"].isin([UNPAVED]).to_numpy(bool) & np.isin(roads.kind, (MINOR, CLASSLESS))
    aadt[track] = np.minimum(aadt[track], _TRACK_AADT)
    if (unmodelled := is_unmodelled(segments)).any():
        aadt = np.where(unmodelled, default_aadt(segments, {}), aadt)
    return Prediction(model, roads, aadt)


def mean_aadt(roads: Roads, model: PooledModel) -> FloatArray:
    """Return the model's traffic for roads that are open to cars."""
    aadt = model.by_class(roads.classes, "aadt")[roads.road_class] * _effect(roads, model, "rural", "oneway")
    if "rank" in roads.terms:
        by_rank = np.exp(np.interp(roads.terms["rank"], RANKS, np.log(model.by_rank)))
        by_rank = np.maximum(by_rank * _effect(roads, model, "remote", "dead_end"), _LEAST_SHARE)
        aadt *= np.where(roads.kind == CLASSLESS, by_rank, 1)
    lanes = lanes_term(roads, model)
    # A city whose main roads are wide has more traffic on each lane too.
    known_m = roads.length_m * (np.isin(roads.kind, (PRIMARY, COLLECTOR)) & np.isfinite(roads.lanes))
    avenues = np.clip(lanes @ known_m / (known_m.sum() + _FEW_AVENUES_M), *AVENUES_RANGE)
    width = (
        np.take(model.slopes["lanes"], roads.kind) * lanes
        + np.take(model.slopes["avenues"], roads.kind) * avenues
    )
    return aadt * np.exp(width) * _within_class(roads, model)


def _within_class(roads: Roads, model: PooledModel) -> FloatArray:
    """Return the factors that share a class's traffic among its roads. Their mean by length is 1."""
    share = _effect(roads, model, "lanes_given", "limit", "flow")
    return share / mean_by(roads.road_class, share, roads.length_m)


def _effect(roads: Roads, model: PooledModel, *terms: str) -> FloatArray:
    return np.exp(sum(np.take(model.slopes[name], roads.kind) * roads.terms[name] for name in terms))


def lanes_term(roads: Roads, model: PooledModel, rows: IntArray | slice = slice(None)) -> FloatArray:
    """Return the logarithm of each road's lanes over those usual in its class; without lanes it is 0."""
    usual = np.array([model.by_class(roads.classes, f"lanes_{way}_way") for way in ("two", "one")])
    ratio = roads.lanes[rows] / usual[roads.oneway[rows], roads.road_class[rows]]
    return np.log(np.where(np.isnan(ratio), 1, np.clip(ratio, 0.4, 4)))
