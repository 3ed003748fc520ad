"""Cut lines at cell edges, exactly and all at once."""

from dataclasses import dataclass

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray, expand, starts_of_runs
from roaddust.core.lines import Lines
from roaddust.grid.definition import Grid

OFF_GRID = -1
_ON_EDGE = 1e-9  # of a cell: rounding must not push a line that lies on an edge to the wrong side


@dataclass(frozen=True, eq=False)
class Pieces:
    """The stretches into which a grid cuts lines, in order along each line. They cover every line whole."""

    line: IntArray
    cell: IntArray  # or OFF_GRID
    from_m: FloatArray
    to_m: FloatArray


def clip_lines(lines: Lines, grid: Grid) -> Pieces:
    """Cut lines into pieces that each lie in one cell.

    A line on an edge belongs to the cell east or north of it, or on the grid's rim to the cell inside.
    """
    column, row = grid.locate(lines)
    step = np.flatnonzero(lines.step_m > 0)
    ends = np.stack([column[step], row[step], column[step + 1], row[step + 1]])
    ends[:, ~np.isfinite(ends).all(axis=0)] = -1
    if grid.crs.is_geographic:  # a step across the seam opposite the grid does not pass through it
        ends[:, np.abs(ends[2] - ends[0]) * grid.dx > 180] = -1
    x0, y0, x1, y1 = ends

    # Each step starts a piece, and so does each edge that it crosses. A share is under 1, so adding it
    # to the step's number gives a key that sorts the pieces.
    crossings = [_crossings(x0, x1, grid.nx), _crossings(y0, y1, grid.ny)]
    owner = np.concatenate([np.arange(len(step)), *(found[0] for found in crossings)])
    start = np.concatenate([np.zeros(len(step)), *(found[1] for found in crossings)])
    order = np.argsort(owner + start * 0.5, kind="stable")
    owner, start = owner[order], start[order]
    end = np.where(np.roll(starts_of_runs(owner), -1), 1.0, np.roll(start, -1))
    real = end - start > 1e-12  # a line through a corner leaves nothing in the cells beside it
    owner, start, end = owner[real], start[real], end[real]

    middle = (start + end) / 2
    in_column = _index(x0[owner] + middle * (x1 - x0)[owner], grid.nx)
    in_row = _index(y0[owner] + middle * (y1 - y0)[owner], grid.ny)
    cell = np.where((in_column < 0) | (in_row < 0), OFF_GRID, in_row * grid.nx + in_column)

    line = lines.line[step[owner]]
    new = starts_of_runs(line) | starts_of_runs(cell)
    line, vertex = line[new], step[owner[new]]
    from_m = lines.along_m[vertex] + start[new] * lines.step_m[vertex]
    to_m = np.where(np.roll(starts_of_runs(line), -1), lines.length_m[line], np.roll(from_m, -1))
    return Pieces(line, cell[new], from_m, np.maximum(to_m, from_m))


def _crossings(start: FloatArray, end: FloatArray, size: int) -> tuple[IntArray, FloatArray]:
    """Return which steps cross the edges 0 to `size` of one axis, and at what share of their length."""
    first = np.clip(np.floor(np.minimum(start, end) + _ON_EDGE) + 1, 0, size + 1)
    last = np.clip(np.ceil(np.maximum(start, end) - _ON_EDGE) - 1, -1, size)
    step, place = expand(np.maximum(last - first + 1, 0).astype(np.int64))
    return step, (first[step] + place - start[step]) / (end[step] - start[step])


def _index(position: FloatArray, size: int) -> IntArray:
    inside = (position >= -_ON_EDGE) & (position <= size + _ON_EDGE)
    return np.where(inside, np.clip(np.floor(position + _ON_EDGE), 0, size - 1), OFF_GRID).astype(np.int64)
