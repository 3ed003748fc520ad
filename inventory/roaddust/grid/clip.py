"""Cut lines at cell edges, exactly and all at once."""

from dataclasses import dataclass

import numpy as np

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, expand, starts_of_runs
from roaddust.core.lines import Lines
from roaddust.core.threads import in_parts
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

    def starts_within(part: slice) -> tuple[IntArray, IntArray, FloatArray]:
        with_next = slice(part.start, part.stop + 1)
        step, share, cell = _follow_steps(column[with_next], row[with_next], lines.step_m[part] > 0, grid)
        line = lines.line[part][step]
        new = np.flatnonzero(starts_of_runs(line) | starts_of_runs(cell))
        vertex = step[new] + part.start
        return line[new], cell[new], lines.along_at(vertex) + share[new] * lines.step_m[vertex]

    line, cell, from_m = map(np.concatenate, zip(*in_parts(starts_within, len(column) - 1), strict=True))
    is_first = starts_of_runs(line)
    if not (new := is_first | starts_of_runs(cell)).all():  # a piece that two parts share
        line, cell, from_m, is_first = line[new], cell[new], from_m[new], is_first[new]
    to_m = np.where(np.roll(is_first, -1), lines.length_m[line], np.roll(from_m, -1))
    return Pieces(line, cell, from_m, np.maximum(to_m, from_m))


def _follow_steps(
    column: FloatArray, row: FloatArray, moves: BoolArray, grid: Grid
) -> tuple[IntArray, FloatArray, IntArray]:
    """Like `_cut_steps`, for those steps from one position to the next that `moves` marks."""
    home = _home_cells(column, row, grid)
    # Most steps stay well inside one cell, and need no cutting.
    leaves = (home[:-1] != home[1:]) | (home[:-1] == OFF_GRID)
    cut = np.flatnonzero(moves & leaves)
    owner, cut_share, cut_cell = _cut_steps(column[cut], row[cut], column[cut + 1], row[cut + 1], grid)
    parts = moves.astype(np.int64)
    parts[cut] = np.bincount(owner, minlength=len(cut))
    step = np.repeat(np.arange(len(parts)), parts)
    share, cell, is_cut = np.zeros(len(step)), home[step], np.flatnonzero(leaves[step])
    share[is_cut], cell[is_cut] = cut_share, cut_cell
    return step, share, cell


def _home_cells(column: FloatArray, row: FloatArray, grid: Grid) -> IntArray:
    """Return the cell of each position, or OFF_GRID if it is outside or on the northern or eastern rim."""
    column, row = np.floor(column + _ON_EDGE), np.floor(row + _ON_EDGE)
    inside = (column >= 0) & (column < grid.nx) & (row >= 0) & (row < grid.ny)
    with np.errstate(invalid="ignore"):
        return np.where(inside, row * grid.nx + column, OFF_GRID).astype(np.int64)


def _cut_steps(
    x0: FloatArray, y0: FloatArray, x1: FloatArray, y1: FloatArray, grid: Grid
) -> tuple[IntArray, FloatArray, IntArray]:
    """Return for each piece, in order, its step, the share of that at which it starts, and its cell."""
    with np.errstate(invalid="ignore"):
        dx, dy = x1 - x0, y1 - y0
        lost = ~np.isfinite(dx + dy)
    if grid.crs.is_geographic:  # a step across the seam opposite the grid does not pass through it
        lost |= np.abs(dx) * grid.dx > 180
    x0[lost], y0[lost], dx[lost], dy[lost] = -1, -1, 0, 0

    # Each step starts a piece, and so does each edge that it crosses. A share is under 1, so adding it
    # to the step's number gives a key that sorts the pieces.
    crossings = [_crossings(x0, x0 + dx, grid.nx), _crossings(y0, y0 + dy, grid.ny)]
    owner = np.concatenate([np.arange(len(x0)), *(found[0] for found in crossings)])
    start = np.concatenate([np.zeros(len(x0)), *(found[1] for found in crossings)])
    order = np.argsort(owner + start * 0.5, kind="stable")
    owner, start = owner[order], start[order]
    end = np.where(np.roll(starts_of_runs(owner), -1), 1.0, np.roll(start, -1))
    real = end - start > 1e-12  # a line through a corner leaves nothing in the cells beside it
    owner, start, middle = owner[real], start[real], (start + end)[real] / 2
    column = _index(x0[owner] + middle * dx[owner], grid.nx)
    row = _index(y0[owner] + middle * dy[owner], grid.ny)
    return owner, start, np.where((column < 0) | (row < 0), OFF_GRID, row * grid.nx + column)


def _crossings(start: FloatArray, end: FloatArray, size: int) -> tuple[IntArray, FloatArray]:
    """Return which steps cross the edges 0 to `size` of one axis, and at what share of their length."""
    first = np.clip(np.floor(np.minimum(start, end) + _ON_EDGE) + 1, 0, size + 1)
    last = np.clip(np.ceil(np.maximum(start, end) - _ON_EDGE) - 1, -1, size)
    step, place = expand(np.maximum(last - first + 1, 0).astype(np.int64))
    return step, (first[step] + place - start[step]) / (end[step] - start[step])


def _index(position: FloatArray, size: int) -> IntArray:
    inside = (position >= -_ON_EDGE) & (position <= size + _ON_EDGE)
    return np.where(inside, np.clip(np.floor(position + _ON_EDGE), 0, size - 1), OFF_GRID).astype(np.int64)
