"""A curvilinear grid, known only by where its cells lie."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.core.lines import Lines
from roaddust.errors import InputError
from roaddust.grid.definition import Grid, Source
from roaddust.grid.sphere import sphere_crs, to_lonlat, to_vectors

_SEEDS_ACROSS = 64
_MOST_STEPS = 30
_SETTLED = 1e-7  # of a cell
_MOST_GROWTH = 3  # in area from one cell to the next; more than this is a slip in the file


@dataclass(frozen=True, eq=False)
class Mesh(Grid):
    """Cells with straight edges between given corners. x and y only count the cells."""

    lon: FloatArray  # of the centres, (ny, nx)
    lat: FloatArray
    nodes: FloatArray  # the corners as unit vectors, (ny + 1, nx + 1, 3)

    regular: ClassVar[bool] = False

    @cached_property
    def centres(self) -> tuple[FloatArray, FloatArray]:
        return self.lon, self.lat

    def lonlat(self, column: FloatArray, row: FloatArray) -> tuple[FloatArray, FloatArray]:
        return to_lonlat(self._surface(column, row)[0])

    def locate(self, lines: Lines) -> tuple[FloatArray, FloatArray]:
        """Find each vertex by Newton's method, from the nearest of a sample of cells."""
        target = to_vectors(lines.lon, lines.lat)
        position = self._seeds(target)
        moving = np.arange(len(target))
        for _ in range(_MOST_STEPS):
            step = _newton_step(target[moving], *self._surface(*position[:, moving]))
            position[:, moving] += step
            moving = moving[np.abs(step).max(axis=0) > _SETTLED]
        position[:, moving] = np.nan
        return position[0], position[1]

    def window(self, rows: slice, columns: slice) -> Grid:
        part = super().window(rows, columns)
        assert isinstance(part, Mesh)
        nodes = self.nodes[rows.start : rows.stop + 1, columns.start : columns.stop + 1]
        return replace(part, lon=self.lon[rows, columns], lat=self.lat[rows, columns], nodes=nodes)

    def _seeds(self, target: FloatArray) -> FloatArray:
        from scipy.spatial import KDTree

        stride = max(self.shape) // _SEEDS_ACROSS + 1
        row, column = (index.ravel() for index in np.mgrid[: self.ny : stride, : self.nx : stride])
        nearest = KDTree(to_vectors(self.lon[row, column], self.lat[row, column])).query(target)[1]
        return np.stack([column[nearest], row[nearest]]) + 0.5

    def _surface(self, column: FloatArray, row: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the point at each position, and its change per column and per row.

        Beyond the rim, the outermost cells carry on.
        """
        i, j = np.clip(column, 0, self.nx - 1).astype(int), np.clip(row, 0, self.ny - 1).astype(int)
        u, v = (column - i)[..., None], (row - j)[..., None]
        corner = self.nodes[j, i]
        east, north = self.nodes[j, i + 1] - corner, self.nodes[j + 1, i] - corner
        twist = self.nodes[j + 1, i + 1] - corner - east - north
        return corner + u * east + v * north + u * v * twist, east + v * twist, north + u * twist


def build_mesh(lon: FloatArray, lat: FloatArray, source: Source, *, nodes: FloatArray | None = None) -> Mesh:
    """Make a mesh from its centres. Unless given, the corners lie halfway between them."""
    _check_cells(to_vectors(lon, lat) if nodes is None else nodes, source)
    if nodes is None:
        nodes = _halfway(_halfway(to_vectors(lon, lat)).swapaxes(0, 1)).swapaxes(0, 1)
        nodes /= np.linalg.norm(nodes, axis=-1, keepdims=True)
    ny, nx = lon.shape
    return Mesh(sphere_crs("longlat"), 0, 0, 1, 1, nx, ny, lon, lat, nodes, source=source)


def _halfway(points: FloatArray) -> FloatArray:
    """Return the points between rows, and half a step beyond the first and the last along their curve."""
    if len(points) > 2:
        before, after = 3 * (points[[0, -1]] - points[[1, -2]]) + points[[2, -3]]
    else:
        before, after = 2 * points - points[::-1]
    padded = np.concatenate([[before], points, [after]])
    return (padded[1:] + padded[:-1]) / 2


def _check_cells(points: FloatArray, source: Source) -> None:
    normal = np.cross(points[1:, 1:] - points[:-1, :-1], points[1:, :-1] - points[:-1, 1:])
    area = np.vecdot(normal, points[1:, 1:])
    area *= np.sign(np.median(area))
    wrong = ~(area > 0)
    with np.errstate(all="ignore"):
        size = np.log(area)
        wrong[1:] |= np.abs(np.diff(size, axis=0)) > np.log(_MOST_GROWTH)
        wrong[:, 1:] |= np.abs(np.diff(size, axis=1)) > np.log(_MOST_GROWTH)
    if wrong.any():
        row, column = np.argwhere(wrong)[0] + 1
        raise InputError(
            f"The cells of {source.file} fold over or jump in size, first near row {row}, column {column}.",
            "Check the coordinates there: they must form smooth rows and columns.",
        )


def _newton_step(target: FloatArray, point: FloatArray, east: FloatArray, north: FloatArray) -> FloatArray:
    """Solve point + a east + b north = c target for a and b. There is no answer on the far side."""
    normal = np.cross(east, north)
    with np.errstate(all="ignore"):
        facing = np.vecdot(target, normal)
        step = np.stack([np.vecdot(np.cross(north, point), target), np.vecdot(np.cross(point, east), target)])
        step /= facing
        lost = ~(np.vecdot(point, normal) / facing > 0) | ~(np.abs(step).max(axis=0) < 1e9)
    return np.where(lost, np.nan, step)
