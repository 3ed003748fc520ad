"""Find the weather cell of each place, and read just those cells."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.grid.sphere import to_vectors
from roaddust.weather.rain import Request

# Reads a (time, row, column) block of a field.
BlockReader = Callable[[slice, slice, slice], FloatArray]
_BLOCK_VALUES = 8_000_000
_WIDE_GAP = 64


@dataclass(frozen=True)
class Cells:
    """The cells in use, and for each place its cell among them."""

    row: IntArray
    column: IntArray
    zone: IntArray


def cells_in_use(
    row: IntArray, column: IntArray, outside: BoolArray, request: Request, *, source: str
) -> Cells:
    if outside.any():
        first = outside.argmax()
        raise InputError(
            f"{outside.sum():,} of {len(outside):,} segments lie outside the grid of {source}, one at "
            f"longitude {request.lon[first]:.3f}, latitude {request.lat[first]:.3f}.",
            "Use weather that covers the whole network, and check the network's `crs`.",
        )
    width = int(column.max()) + 1
    used, zone = np.unique(row * width + column, return_inverse=True)
    return Cells(used // width, used % width, zone)


def locate_on_axis(
    centres: FloatArray, places: FloatArray, *, lone_width: float, cyclic: bool = False
) -> tuple[IntArray, BoolArray]:
    """Return the index of each place's cell on an axis in any order, and which places are beyond its ends."""
    centres = centres.astype(float)
    if cyclic:
        centres = np.unwrap(centres, period=360)
    order = np.argsort(centres)
    rising = centres[order]
    widths = np.diff(rising) if len(rising) > 1 else np.array([lone_width])
    low, high = rising[0] - widths[0] / 2, rising[-1] + widths[-1] / 2
    if cyclic:
        places = (places - low) % 360 + low
    index = np.searchsorted((rising[1:] + rising[:-1]) / 2, places)
    return order[index], ~((places >= low) & (places <= high))


def locate_on_mesh(lon: FloatArray, lat: FloatArray, request: Request, *, source: str) -> Cells:
    """Take the nearest centre of a curvilinear grid. A ring of added cells catches the places outside."""
    from scipy.spatial import KDTree

    if min(lon.shape) < 2:
        raise InputError(f"The grid of {source} is under two cells wide.", "Use a larger part of it.")
    centres = np.pad(to_vectors(lon, lat), ((1, 1), (1, 1), (0, 0)), mode="reflect", reflect_type="odd")
    reach = np.nanmax(np.linalg.norm(centres[1:, 1:] - centres[:-1, :-1], axis=-1), initial=0)
    places = to_vectors(request.lon, request.lat)
    near = ((centres >= places.min(axis=0) - reach) & (centres <= places.max(axis=0) + reach)).all(axis=-1)
    found = KDTree(centres[near]).query(places, distance_upper_bound=reach)[1]
    # A place with no centre in reach gets the index after the last, which is made a cell of the ring.
    row, column = (np.r_[index, 0][found] - 1 for index in np.nonzero(near))
    outside = (row < 0) | (row >= lon.shape[0]) | (column < 0) | (column >= lon.shape[1])
    return cells_in_use(row, column, outside, request, source=source)


def read_cells(read: BlockReader, times: IntArray, row: IntArray, column: IntArray) -> FloatArray:
    """Return (times, cells), reading only the box around the cells, a block of times at once."""
    values = np.empty((len(times), len(row)))
    # A city on the seam of a global grid has cells at both ends of it.
    columns = np.unique(column)
    side = np.searchsorted(columns[1:][np.diff(columns) > _WIDE_GAP], column, side="right")
    for part in (np.flatnonzero(side == n) for n in np.unique(side)):
        rows, cols = (slice(int(index[part].min()), int(index[part].max()) + 1) for index in (row, column))
        block = times // max(_BLOCK_VALUES // ((rows.stop - rows.start) * (cols.stop - cols.start)), 1)
        for when in (np.flatnonzero(block == n) for n in np.unique(block)):
            first = int(times[when].min())
            box = read(slice(first, int(times[when].max()) + 1), rows, cols)
            picked = box[:, row[part] - rows.start, column[part] - cols.start]
            values[np.ix_(when, part)] = picked[times[when] - first]
    return values


def avoid_empty_cells(
    cells: Cells, read: BlockReader, times: IntArray, shape: tuple[int, ...], request: Request
) -> Cells:
    """Move from a cell that a land-only grid leaves empty to the nearest one, within two, that has values."""

    def has_values(row: IntArray, column: IntArray) -> BoolArray:
        probes = [read_cells(read, times[[n]], row, column) for n in (0, len(times) // 2, -1)]
        return np.asarray(~np.isnan(np.vstack(probes)).all(axis=0))

    if has_values(cells.row, cells.column).all():
        return cells
    steps = np.array(sorted(np.ndindex(5, 5), key=lambda step: np.hypot(step[0] - 2, step[1] - 2))) - 2
    row = (cells.row[:, None] + steps[:, 0]).clip(0, shape[0] - 1)
    column = (cells.column[:, None] + steps[:, 1]).clip(0, shape[1] - 1)
    choice = has_values(row.ravel(), column.ravel()).reshape(row.shape).argmax(axis=1)
    if moved := int((choice > 0)[cells.zone].sum()):
        request.notes.warn(
            f"The weather cells of {count(moved, 'segment')} have no values, as at sea; a neighbour's serve."
        )
    each = np.arange(len(choice))
    return Cells(row[each, choice], column[each, choice], cells.zone)
