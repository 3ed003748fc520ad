"""What is known of each segment before any count: the terms of the pooled model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, sum_by
from roaddust.network.classes import class_values
from roaddust.network.graph.through_roads import ThroughRoads, trace_through_roads
from roaddust.network.graph.topology import Topology
from roaddust.traffic.estimate.density import street_density
from roaddust.traffic.estimate.flow import through_flow
from roaddust.traffic.estimate.links import Links
from roaddust.traffic.estimate.pooled import CLASSLESS, MINOR, kind_of

_TOWN_KM_KM2 = 10.0  # of street; denser towns have no more traffic on a road of one class
_SMALL_M = 10_000.0  # a network of this length shows 63 % of what its shape would say of a large one
_FEWEST_MINOR = 0.2  # of the length; with less, the layer leaves minor streets out and hides the density


@dataclass(frozen=True, eq=False)
class Roads:
    """The segments as the model sees them."""

    classes: pd.Index
    road_class: IntArray  # each segment's place in `classes`
    kind: IntArray
    length_m: FloatArray
    oneway: IntArray
    lanes: FloatArray  # averaged along the street; NaN if none of it has any
    xy: FloatArray  # local metres, as (2, segments)
    terms: dict[str, FloatArray]


def describe_roads(segments: pd.DataFrame, topology: Topology, through: ThroughRoads | None = None) -> Roads:
    """Work out the terms. Only roads without a class need `through`, which is traced if it is not given."""
    length_m, oneway = segments["length_m"].to_numpy(), segments["oneway"].to_numpy(np.int64)
    road_class, classes = pd.factorize(segments["road_class"])
    kind, links = kind_of(classes)[road_class], Links.join(topology)
    stretch = pd.factorize((segments["street"].to_numpy() * len(classes) + road_class) * 2 + oneway)[0]
    usual = class_values(pd.Series(classes), "aadt_two_way")
    # Drivers prefer higher classes and, without classes, roads that go on for long.
    pace, pull = (usual**-0.15)[road_class], (usual**0.3)[road_class]
    if classless := (kind == CLASSLESS).any():
        through = through or trace_through_roads(topology, segments)
        road_m = np.clip(sum_by(through.road, length_m, 0)[through.road], 100, 4000)
        pace *= np.where(kind == CLASSLESS, (road_m / 400) ** -0.15, 1)
    served_m = through_flow(links, pace=links.from_segments(pace), pull=links.from_segments(pull))
    flow = links.to_segments(np.log(served_m))
    # A street shares its traffic, wherever on it the trips happen to pass.
    flow = (flow + mean_by(stretch, flow, length_m)) / 2

    # A part of the network that is cut off from the rest is compared with itself.
    district = np.empty(len(segments), dtype=np.int64)
    district[links.line] = links.district[links.ends[0]][links.link]
    trust = -np.expm1(-sum_by(district, length_m, 0)[district] / _SMALL_M)
    peers = pd.factorize(district * len(classes) + road_class)[0]
    own_lanes = np.log(segments["lanes"].to_numpy())
    lanes = mean_by(stretch, own_lanes, length_m)
    lanes = np.exp((lanes + np.where(np.isfinite(own_lanes), own_lanes, lanes)) / 2)
    has_lanes = np.isfinite(lanes).astype(float)
    limit = np.log(np.clip(segments["speed_limit_kmh"].to_numpy(), 10, 130))
    terms = {
        "oneway": oneway.astype(float),
        # Mappers count the lanes of the roads that matter, and cities differ in how many they do and in
        # their limits. So these two compare a road with the others of its class.
        "lanes_given": has_lanes - mean_by(road_class, has_lanes, length_m),
        "limit": limit_term(limit - mean_by(road_class, limit, length_m)),
        "flow": trust * np.clip(flow - mean_by(peers, flow, length_m), -3, 3),
        "rural": _rural(links, kind, np.asarray(classes != "service")[road_class]),
    }
    if classless and through:
        flow = (flow + mean_by(through.road, flow, length_m)) / 2
        terms |= _prominence(links, segments["street"].to_numpy(), through.road, flow, district, trust)
    xy = np.array([links.to_segments(values[links.ends].mean(axis=0)) for values in links.xy])
    return Roads(classes, road_class, kind, length_m, oneway, lanes, xy, terms)


def limit_term(log_ratio: FloatArray) -> FloatArray:
    """Bound the logarithm of a speed limit over its class's; without a limit it is 0."""
    return np.where(np.isnan(log_ratio), 0, np.clip(log_ratio, -0.7, 0.7))


def mean_by(group: IntArray, values: FloatArray, length_m: FloatArray) -> FloatArray:
    """Return for each segment the mean over the length of its group, leaving out blanks."""
    if not (known := np.isfinite(values)).all():
        values, length_m = np.where(known, values, 0), length_m * known
    total, known_m = sum_by(group, values * length_m, 0), sum_by(group, length_m, 0)
    return np.divide(total, known_m, out=np.full(len(total), np.nan), where=known_m > 0)[group]


def _rural(links: Links, kind: IntArray, is_street: BoolArray) -> FloatArray:
    """Return by how much ln street density falls short of a town's."""
    street_m = links.from_segments(is_street.astype(float)) * links.length_m
    minor_m = links.from_segments((is_street & (kind >= MINOR)).astype(float)) @ links.length_m
    if minor_m <= _FEWEST_MINOR * street_m.sum():
        return np.zeros(len(kind))
    short = np.log(_TOWN_KM_KM2 / np.clip(street_density(links, street_m), 1, _TOWN_KM_KM2))
    return links.to_segments(short) * -np.expm1(-((street_m.sum() / _SMALL_M) ** 2))


def _prominence(
    links: Links, street: IntArray, road: IntArray, flow: FloatArray, district: IntArray, trust: FloatArray
) -> dict[str, FloatArray]:
    """Return the terms that stand in for a class."""
    length_m = links.segment_m
    blocks = sum_by(links.line, links.span_m / np.maximum(links.length_m, 60)[links.link], 0)
    reach = np.log(np.clip(np.maximum(*(sum_by(group, blocks, 0)[group] for group in (street, road))), 1, 40))
    # Main roads lie on many routes, and meet many streets. Ranks, unlike flows, do not grow with the town.
    score = _rank(flow - mean_by(district, flow, length_m), length_m) + 0.25 * reach
    loose = links.to_segments((np.bincount(links.ends.ravel())[links.ends] == 1).any(axis=0).astype(float))
    # Tracks go unusually far between junctions. So do expressways, but they come first in flow.
    log_m = np.log(links.length_m)
    lonely = links.to_segments(
        np.clip(log_m - np.average(log_m, weights=links.length_m) - np.log(1.5), 0, 1.2)
    )
    lonely = np.maximum(*(mean_by(group, lonely, length_m) for group in (street, road)))
    rank = _rank(4 * (score - mean_by(district, score, length_m)), length_m)
    return {
        "rank": 0.5 + trust * (rank - 0.5),
        "remote": trust * lonely * np.clip((0.97 - rank) / 0.1, 0, 1),
        # The loose end of a long street is more often the edge of the map.
        "dead_end": loose * np.clip(2 - reach, 0, 1) * -np.expm1(-length_m.sum() / _SMALL_M),
    }


def _rank(values: FloatArray, length_m: FloatArray) -> FloatArray:
    """Return the share of the length with lower values, smoothed so that near ties decide nothing."""
    low, step = np.divmod((np.clip(values, -8, 8) + 8) * 20, 1)
    low = low.astype(np.int64)
    weight = sum_by(low, length_m * (1 - step), 322) + sum_by(low + 1, length_m * step, 322)
    below = (np.cumsum(weight) - weight / 2) / weight.sum()
    return below[low] * (1 - step) + below[low + 1] * step
