"""A grid of cells."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from pyproj import CRS

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.crs import WGS84, transform, wrap_lon
from roaddust.core.limits import MAX_CELLS
from roaddust.core.lines import Lines
from roaddust.errors import InputError

_CELLS_PER_STRIP = 250_000  # measuring takes 170 bytes a cell, so large grids are measured in strips
_CURVED_AREA_M2 = 4e6  # cells larger than this are not flat enough for their corners to give their area


@dataclass(frozen=True)
class Source:
    """The file that a grid was read from, with the attributes that a model wants back."""

    kind: Literal["", "ioapi", "wrf", "coord", "netcdf", "geotiff"] = ""
    file: str = ""
    name: str = ""
    attributes: Mapping[str, Any] = field(default_factory=dict)


class Part(NamedTuple):
    """Where a window's south-west cell lies in the whole grid."""

    whole: "Grid"
    row: int
    column: int


@dataclass(frozen=True, eq=False)
class Grid:
    """Equal cells in the units of `crs`. Row 0 is the southern one, and (x0, y0) the outer corner.

    A position is a column and a row counted in cells from that corner, so cell edges are whole numbers.
    A cell's number is row x nx + column.
    """

    crs: CRS
    x0: float
    y0: float
    dx: float
    dy: float
    nx: int
    ny: int
    source: Source = field(default_factory=Source, kw_only=True)
    part: Part | None = field(default=None, kw_only=True)

    regular: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.nx * self.ny > MAX_CELLS:
            raise InputError(
                f"A grid of {self.nx:,} x {self.ny:,} cells is over the limit of {MAX_CELLS:,} cells.",
                "Use larger cells or smaller bounds under [grid], and check the units of both.",
            )

    def __getstate__(self) -> dict[str, Any]:
        # Cached coordinates stay behind, so that a grid is small to send to another machine.
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @property
    def whole(self) -> "Grid":
        """The grid that this one is a window of, or else itself."""
        return self.part.whole if self.part else self

    @property
    def is_rotated(self) -> bool:
        """Whether the axes are longitude and latitude about a displaced pole."""
        return self.crs.is_geographic and self.crs.is_derived

    @property
    def shape(self) -> tuple[int, int]:
        return self.ny, self.nx

    @property
    def x(self) -> FloatArray:
        """The centre of each column."""
        return self.x0 + (np.arange(self.nx) + 0.5) * self.dx

    @property
    def y(self) -> FloatArray:
        """The centre of each row."""
        return self.y0 + (np.arange(self.ny) + 0.5) * self.dy

    def locate(self, lines: Lines) -> tuple[FloatArray, FloatArray]:
        """Return the position of each vertex; not finite where the projection does not reach."""
        x, y = lines.coordinates(self.crs)
        if self.crs.is_geographic:
            x = wrap_lon(x, centre=self.x0 + self.nx * self.dx / 2)
        return (x - self.x0) / self.dx, (y - self.y0) / self.dy

    def lonlat(self, column: FloatArray, row: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the longitude and latitude of positions."""
        x, y = self.x0 + column * self.dx, self.y0 + row * self.dy
        # The first and last rows of a global grid may be centred on the poles.
        return transform(x, np.clip(y, -90, 90) if self.crs.is_geographic else y, self.crs, WGS84)

    @cached_property
    def centres(self) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude of each cell's centre, as (ny, nx)."""
        return self._lattice(np.arange(0.5, self.nx), np.arange(0.5, self.ny))

    @cached_property
    def corners(self) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude of the cells' corners, as (ny + 1, nx + 1)."""
        return self._lattice(np.arange(self.nx + 1.0), np.arange(self.ny + 1.0))

    def _lattice(self, columns: FloatArray, rows: FloatArray) -> tuple[FloatArray, FloatArray]:
        lon, lat = np.empty((2, len(rows), len(columns)))
        for strip in _strips(len(rows), len(columns)):
            lon[strip], lat[strip] = self.lonlat(*np.meshgrid(columns, rows[strip]))
        return lon, lat

    def area_of(self, cells: IntArray) -> FloatArray:
        """Return the true area of some cells in m2, without measuring the rest of the grid."""
        row, column = np.divmod(cells, self.nx)
        corner = np.arange(2.0)
        # Each cell is a lattice of its own, along the last axis.
        return self._area_m2(column + corner[:, None], row + corner[:, None])[0, 0]

    @cached_property
    def cell_area_m2(self) -> FloatArray:
        """The true area of each cell, as (ny, nx), on the grid's own ellipsoid or sphere."""
        area, columns, rows = np.empty(self.shape), np.arange(self.nx + 1.0), np.arange(self.ny + 1.0)
        for strip in _strips(self.ny, self.nx):
            area[strip] = self._area_m2(columns, rows[strip.start : strip.stop + 1])
        return area

    def _area_m2(self, columns: FloatArray, rows: FloatArray) -> FloatArray:
        """Measure the cells between edges, which run along the first axis."""
        area = self._flat_area_m2(columns, rows)
        if not (curved := area >= _CURVED_AREA_M2).any():
            return area
        # The error falls fourfold when cells are halved, which lets it be extrapolated away.
        quarters = self._flat_area_m2(_halved(columns), _halved(rows))
        halves = quarters[::2] + quarters[1::2]
        return np.where(curved, (4 * (halves[:, ::2] + halves[:, 1::2]) - area) / 3, area)

    def _flat_area_m2(self, columns: FloatArray, rows: FloatArray) -> FloatArray:
        lon, lat = np.radians(self.lonlat(*np.broadcast_arrays(columns[None], rows[:, None])))
        ellipsoid: Any = self.crs.ellipsoid
        squash = (ellipsoid.semi_minor_metre / ellipsoid.semi_major_metre) ** 2
        radius = ellipsoid.semi_major_metre / np.sqrt(1 - (1 - squash) * np.sin(lat) ** 2)
        corner = radius * [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), squash * np.sin(lat)]
        diagonals = corner[:, 1:, 1:] - corner[:, :-1, :-1], corner[:, 1:, :-1] - corner[:, :-1, 1:]
        return np.linalg.norm(np.cross(*diagonals, axis=0), axis=0) / 2

    def window(self, rows: slice, columns: slice) -> "Grid":
        """Return a part of the grid."""
        x0, y0 = self.x0 + columns.start * self.dx, self.y0 + rows.start * self.dy
        whole, row, column = self.part or (self, 0, 0)
        part = Part(whole, row + rows.start, column + columns.start)
        return replace(
            self, x0=x0, y0=y0, nx=columns.stop - columns.start, ny=rows.stop - rows.start, part=part
        )

    def describe(self) -> dict[str, Any]:
        """Return the grid as plain values, for the summary."""
        keys = ("x0", "y0", "dx", "dy", "nx", "ny") if self.regular else ("nx", "ny")
        values = {"crs": self.crs.to_string(), **{key: getattr(self, key) for key in keys}}
        if not self.regular:
            values["curvilinear"] = True
        if self.source.kind:
            values["source"] = {key: getattr(self.source, key) for key in ("kind", "file", "name")}
        if self.part:
            whole, row, column = self.part
            values["window_of"] = {"nx": whole.nx, "ny": whole.ny, "first_column": column, "first_row": row}
        return values


def span(indices: IntArray) -> slice:
    """Return the shortest slice that holds some rows or columns."""
    return slice(int(indices.min()), int(indices.max()) + 1)


def _strips(rows: int, columns: int) -> list[slice]:
    height = _CELLS_PER_STRIP // columns + 1
    return [slice(row, min(row + height, rows)) for row in range(0, rows, height)]


def _halved(edges: FloatArray) -> FloatArray:
    return np.insert(edges, range(1, len(edges)), edges[1:] - 0.5, axis=0)
