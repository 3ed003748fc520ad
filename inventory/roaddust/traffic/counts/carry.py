"""Carry what was counted along its road."""

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.network.graph.through_roads import ThroughRoads

# How ln AADT differs between two places on one street, roughly as between counts in Barcelona and Geneva.
_VARIANCE, _VARIANCE_PER_KM = 0.1, 0.2


def carry(counted: FloatArray, through: ThroughRoads, *, within_m: float) -> tuple[FloatArray, FloatArray]:
    """Spread `counted`, NaN on segments without a count, along each road. Also returns the log error of AADT.

    Between two counts in reach the value changes evenly; past the last one it stays as counted.
    """
    values, log_sd = np.full((2, len(counted)), np.nan)
    known = np.flatnonzero(~np.isnan(counted))
    if not len(known) or within_m <= 0:
        return values, log_sd
    known = known[np.argsort(through.from_m[known])]
    rows = np.flatnonzero(np.isin(through.road, through.road[known]))
    from_m, to_m = through.from_m[rows], through.to_m[rows]
    after = np.searchsorted(through.from_m[known], from_m)
    sides = known[np.clip([after - 1, after], 0, len(known) - 1)]
    side_from_m, side_to_m = through.from_m[sides], through.to_m[sides]
    gap_m = np.maximum(from_m - side_to_m, side_from_m - to_m)
    apart_km = np.maximum(np.abs(from_m + to_m - side_from_m - side_to_m) / 2, 1e-3) / 1000
    weight = ((gap_m < within_m - 1e-3) & (through.road[sides] == through.road[rows])) / apart_km
    weight[1, sides[0] == sides[1]] = 0
    total = np.where(weight.any(axis=0), weight.sum(axis=0), np.nan)
    values[rows] = (weight / total * counted[sides]).sum(axis=0)
    log_sd[rows] = np.sqrt(_VARIANCE + _VARIANCE_PER_KM / total)
    return values, log_sd
