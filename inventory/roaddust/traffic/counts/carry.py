"""Carry counts along their roads."""

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.network.graph.through_roads import ThroughRoads

# How ln AADT differs between two places on one street, roughly as between counts in Barcelona and Geneva.
_VARIANCE, _VARIANCE_PER_KM = 0.1, 0.2


def carry(counted: FloatArray, through: ThroughRoads, *, within_m: float) -> tuple[FloatArray, FloatArray]:
    """Spread `counted`, NaN on segments without a count, along each road. Returns AADT and its log error.

    Between two counts in reach the traffic changes evenly; past the last one it stays as counted.
    """
    known = np.flatnonzero(~np.isnan(counted))
    known = known[np.argsort(through.from_m[known])]
    after = np.searchsorted(through.from_m[known], through.from_m)
    sides = known[np.clip([after - 1, after], 0, len(known) - 1)]
    gap_m = np.maximum(through.from_m - through.to_m[sides], through.from_m[sides] - through.to_m)
    middle_m = (through.from_m + through.to_m) / 2
    apart_km = np.maximum(np.abs(middle_m - middle_m[sides]), 1e-3) / 1000
    weight = ((gap_m < within_m - 1e-3) & (through.road[sides] == through.road)) / apart_km
    weight[1, sides[0] == sides[1]] = 0
    total = np.where(weight.any(axis=0) & (within_m > 0), weight.sum(axis=0), np.nan)
    aadt = (weight / total * counted[sides]).sum(axis=0)
    return aadt, np.sqrt(_VARIANCE + _VARIANCE_PER_KM / total)
