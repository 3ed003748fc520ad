"""Array types, and the idioms for ragged data that keep Python loops away from segments."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]


def expand(counts: IntArray) -> tuple[IntArray, IntArray]:
    """Return the owner of each item and its place there: [2, 0, 1] gives [0, 0, 2] and [0, 1, 0]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def starts_of_runs(values: NDArray[np.generic]) -> BoolArray:
    """Mark each value that differs from the one before it."""
    starts = np.ones(len(values), dtype=bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def sum_by(group: IntArray, values: FloatArray, size: int) -> FloatArray:
    """Sum values into `size` groups."""
    return np.bincount(group, weights=values, minlength=size).astype(float, copy=False)


def label_connected(a: IntArray, b: IntArray, size: int) -> IntArray:
    """Label `size` items so that each pair (a, b) shares a label."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(a), dtype=bool), (a, b)), shape=(size, size))
    return connected_components(links, directed=False)[1].astype(np.int64)


def sparse_graph(tail: IntArray, head: IntArray, weights: NDArray[Any], size: int) -> "csr_array":
    """Build a graph row by row, because scipy would add up two edges between the same vertices."""
    from scipy.sparse import csr_array

    order = np.argsort(tail, kind="stable")
    rows = np.append(0, np.cumsum(np.bincount(tail, minlength=size))).astype(np.int32)
    return csr_array((weights[order], head[order].astype(np.int32), rows), shape=(size, size))
