"""What is known of each segment before any count: all that the estimate may use."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, sum_by
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN, by_direction, class_values
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.network.graph.topology import Topology
from roaddust.traffic.estimate.flow import through_flow

# Traffic of an uncounted road without a class, by its rank in through flow. An assumption: the class
# defaults laid along a town that is half residential streets and a third tertiary and secondary roads.
_TYPICAL_AADT = {0.0: 150, 0.25: 400, 0.5: 800, 0.65: 2_500, 0.8: 6_000, 0.92: 12_000, 1.0: 25_000}
_FLOW_SLOPE = 0.2  # of ln AADT on ln flow within a class, before the counts are seen


@dataclass(frozen=True, eq=False)
class Predictors:
    """Per segment, the terms of a regression of ln AADT; per term, what is believed before the counts."""

    default: FloatArray  # ln AADT of the class
    quiet: FloatArray  # ln AADT if counters avoid roads like this one; infinite for main roads
    road_class: IntArray
    prominence: FloatArray  # ln flow, street length and through road's length, about their class's means
    length_m: FloatArray
    terms: sparse.csr_array
    prior_mean: FloatArray
    prior_sd: FloatArray


def describe(
    segments: pd.DataFrame, topology: Topology, through: ThroughRoads, street: IntArray, default: FloatArray
) -> Predictors:
    """Build the predictors from class, direction, lanes, speed limit and place in the network."""
    length_m, oneway = segments["length_m"].to_numpy(), segments["oneway"].to_numpy()
    road_class, names = pd.factorize(segments["road_class"])
    is_listed = np.asarray(names.isin({*ROAD_CLASSES} - {UNKNOWN}))
    listed = is_listed[road_class]
    main = listed & (class_values(segments["road_class"], "rank") > ROAD_CLASSES["residential"].rank)

    default = np.maximum(default, 1.0)
    road_m = np.clip(sum_by(through.road, length_m, len(segments))[through.road], 100, 4000)
    # Drivers prefer higher classes and roads that go on for long.
    flow = np.log(through_flow(topology, oneway, pace=default**-0.2 * road_m**-0.15, pull=default**0.3))
    # A through road shares its traffic, wherever on it the trips happen to pass.
    flow = (flow + _mean_by(through.road, flow, length_m)) / 2
    excess = np.clip(flow - _mean_by(road_class, flow, length_m), -4, 4)
    street_m = np.clip(sum_by(street, length_m, 0)[street], 100, 10_000)
    reach = np.log(street_m) - _mean_by(road_class, np.log(street_m), length_m)
    straight = np.log(road_m) - _mean_by(road_class, np.log(road_m), length_m)
    typical = np.interp(_rank(flow, length_m, listed), [*_TYPICAL_AADT], np.log([*_TYPICAL_AADT.values()]))
    quiet = np.select([main, listed], [np.inf, np.log(default) + _FLOW_SLOPE * excess], typical)

    slopes = [  # each with the mean and the standard deviation of its coefficient
        (listed, 0.0, 0.4),
        (~listed, 0.0, 1.5),
        (oneway, 0.0, 0.2),
        (_log_ratio(segments["lanes"], by_direction(segments, "lanes")), 0.4, 0.25),
        (
            _log_ratio(segments["speed_limit_kmh"], class_values(segments["road_class"], "limit_kmh")),
            0.2,
            0.3,
        ),
        (reach * ~listed, 0.1, 0.15),
        (excess, _FLOW_SLOPE, 0.1),
        (np.maximum(excess - 1.5, 0), 0.0, 0.15),
    ]
    values, means, sds = zip(*slopes, strict=True)
    class_sd = np.where(np.bincount(road_class, weights=main) > 0, 0.3, 0.8)
    return Predictors(
        default=np.log(default),
        quiet=quiet,
        road_class=road_class,
        prominence=np.column_stack([excess, reach, straight]),
        length_m=length_m,
        terms=sparse.hstack([sparse.csr_array(np.column_stack(values)), _dummies(road_class)], format="csr"),
        prior_mean=np.append(means, np.zeros(len(names))),
        prior_sd=np.append(sds, class_sd),
    )


def _mean_by(group: IntArray, values: FloatArray, length_m: FloatArray) -> FloatArray:
    """Return for each segment the mean over the length of its group."""
    return sum_by(group, values * length_m, 0)[group] / sum_by(group, length_m, 0)[group]


def _log_ratio(given: pd.Series, usual: FloatArray) -> FloatArray:
    return np.nan_to_num(np.log(np.clip(given.to_numpy() / usual, 0.25, 4)))


def _rank(flow: FloatArray, length_m: FloatArray, group: BoolArray) -> FloatArray:
    """Return the share of its group's length that has less flow than each segment."""
    table = pd.DataFrame({"flow": flow, "length_m": length_m, "group": group}).sort_values("flow")
    lengths = table.groupby("group")["length_m"]
    return ((lengths.cumsum() - table["length_m"] / 2) / lengths.transform("sum")).sort_index().to_numpy()


def _dummies(codes: IntArray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(codes)), codes, np.arange(len(codes) + 1)))
