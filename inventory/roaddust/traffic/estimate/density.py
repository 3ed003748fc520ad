"""How built-up a place is, judged by the length of street around it."""

import numpy as np
from scipy.ndimage import gaussian_filter

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, sum_by
from roaddust.traffic.estimate.links import Links

_REACH_M = 1000.0  # the standard deviation of the window
_CELL_M = 200.0
_MOST_CELLS = 1_000_000


def street_density(links: Links, street_m: FloatArray) -> FloatArray:
    """Return the km of street per km2 around each link. `street_m` is how much of each link counts.

    Ground beyond the network's outline is left out, so that the edge of an extract is not taken for country.
    """
    cell_m = max(_CELL_M, float(np.sqrt(np.prod(np.ptp(links.xy, axis=1)) / _MOST_CELLS)))
    column, row, share = corners((links.xy - links.xy.min(axis=1, keepdims=True)) / cell_m + 0.37)
    shape = column.max() + 1, row.max() + 1
    cell = column * shape[1] + row
    at_junction = sum_by(links.ends.ravel(), np.tile(street_m / 2, 2), 0)
    road_m = sum_by(cell.ravel(), (share * at_junction).ravel(), shape[0] * shape[1]).reshape(shape)
    road, ground = (
        gaussian_filter(values, _REACH_M / cell_m, mode="constant", truncate=3)
        for values in (road_m, (_between(road_m > 0, 0) | _between(road_m > 0, 1)).astype(float))
    )
    density = (road / np.maximum(ground, 1e-9)).ravel() * 1000 / cell_m**2
    return (density[cell] * share).sum(axis=0)[links.ends].mean(axis=0)


def corners(place: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    """Share places among the four whole nodes around each: columns, rows and shares, as (4, places)."""
    low = np.floor(place)
    (column, row), (east, north) = low.astype(np.int64), place - low
    share = np.array([(1 - east) * (1 - north), (1 - east) * north, east * (1 - north), east * north])
    return column + np.array([[0], [0], [1], [1]]), row + np.array([[0], [1], [0], [1]]), share


def _between(used: BoolArray, axis: int) -> BoolArray:
    """Mark the cells from the first to the last used one of each row or column."""
    ahead = np.flip(np.logical_or.accumulate(np.flip(used, axis), axis), axis)
    return np.logical_or.accumulate(used, axis) & ahead
