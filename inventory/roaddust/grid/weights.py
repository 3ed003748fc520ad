"""Sparse weights from segments to cells."""

import numpy as np
from scipy.sparse import csr_array

from roaddust.core.arrays import FloatArray, IntArray, sum_by
from roaddust.grid.clip import OFF_GRID, Pieces


def piece_shares(pieces: Pieces, density: FloatArray | float = 1.0) -> FloatArray:
    """Return each piece's share of its line, given the relative emission per metre on each piece."""
    amount = np.maximum(pieces.to_m - pieces.from_m, 1e-30) * density
    return amount / sum_by(pieces.line, amount, 0)[pieces.line]


def cell_weights(
    pieces: Pieces, amounts: FloatArray, group: IntArray, groups: int
) -> tuple[IntArray, csr_array, FloatArray]:
    """Add up the pieces' amounts by cell and by the group of their line.

    Returns the numbers of the cells that have roads, their amounts as (cells, groups), and each group's
    amount off the grid. Only those cells are kept, so a city in a continental grid costs as a city.
    """
    on_grid, piece_group = pieces.cell != OFF_GRID, group[pieces.line]
    cells, place = np.unique(pieces.cell[on_grid], return_inverse=True)
    weights = csr_array((amounts[on_grid], (place, piece_group[on_grid])), shape=(len(cells), groups))
    return cells, weights, sum_by(piece_group[~on_grid], amounts[~on_grid], groups)
