"""How built-up a place is, judged by the length of street around it."""

import numpy as np
from scipy.sparse import diags_array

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
    (column, row), offset = in_cells((links.xy - links.xy.min(axis=1, keepdims=True)) / cell_m + 0.37)
    shape = column.max() + 2, row.max() + 2
    cell, share = column * shape[1] + row + np.array([[0], [1], [shape[1]], [shape[1] + 1]]), shares(offset)
    at_junction = sum(sum_by(end, street_m / 2, len(column)) for end in links.ends)
    road_m = sum_by(cell.ravel(), (share * at_junction).ravel(), shape[0] * shape[1]).reshape(shape)
    inside = _between(road_m > 0, 0) | _between(road_m > 0, 1)
    road, ground = (_blur(values, _REACH_M / cell_m) for values in (road_m, inside.astype(float)))
    density = (road / np.maximum(ground, 1e-9)).ravel() * 1000 / cell_m**2
    return (density[cell] * share).sum(axis=0)[links.ends].mean(axis=0)


def in_cells(place: FloatArray) -> tuple[IntArray, FloatArray]:
    """Split places, as (2, places), into the whole node south-west of each and its offset from there."""
    low = np.floor(place)
    return low.astype(np.int64), place - low


def shares(offset: FloatArray) -> FloatArray:
    """Share places among the nodes to their south-west, north-west, south-east and north-east."""
    east, north = (np.array([1 - along, along]) for along in offset)
    return (east[:, None] * north).reshape(4, -1)


def _blur(values: FloatArray, sd: float) -> FloatArray:
    """Apply a Gaussian filter of `sd` cells. Importing scipy's would take longer than this does."""
    steps = np.arange(-int(3 * sd + 0.5), int(3 * sd + 0.5) + 1)
    weight = np.exp(-((steps / sd) ** 2) / 2)
    for size in values.shape:
        near = np.abs(steps) < size
        band = diags_array(list(weight[near] / weight.sum()), offsets=steps[near], shape=(size, size))
        values = (band.tocsr() @ values).T
    return values


def _between(used: BoolArray, axis: int) -> BoolArray:
    """Mark the cells from the first to the last used one of each row or column."""
    ahead = np.flip(np.logical_or.accumulate(np.flip(used, axis), axis), axis)
    return np.logical_or.accumulate(used, axis) & ahead
