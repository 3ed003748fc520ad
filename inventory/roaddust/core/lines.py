"""Many lines as flat arrays of vertices, with true distances along them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, expand, starts_of_runs
from roaddust.core.boxes import points_in_boxes
from roaddust.core.crs import WGS84, middle, step_lengths_m, transform, utm_crs

Geometries = NDArray[Any]
# A straight step bends in another projection; over this length it strays by centimetres.
_LONGEST_STEP_M = 1000.0


@dataclass(frozen=True, eq=False)
class Lines:
    """The vertices of line strings, one line after another."""

    crs: CRS
    line: IntArray  # the line that each vertex belongs to
    x: FloatArray
    y: FloatArray
    step_m: FloatArray  # true distance from each vertex to the next of its line; 0 at a line's end
    on_earth: BoolArray  # the vertices whose coordinates are possible in their system
    centre: tuple[float, float]  # longitude and latitude of the middle of the extent
    geometries: Geometries  # as given, in `crs`

    @classmethod
    def from_geometries(cls, geometries: Geometries, crs: CRS) -> Self:
        """Take the vertices of non-empty LineStrings, adding some along long steps."""
        xy, line = shapely.get_coordinates(geometries, return_index=True)
        x, y = np.ascontiguousarray(xy.T)
        del xy
        lines = cls._measured(crs, line, x, y, geometries)
        if not lines.on_earth.all() or lines.step_m.max(initial=0) <= _LONGEST_STEP_M:
            return lines
        parts = np.maximum(np.ceil(lines.step_m / _LONGEST_STEP_M), 1).astype(np.int64)
        vertex, part = expand(parts)
        x, y = (_between(values, vertex, part / parts[vertex]) for values in (x, y))
        return cls._measured(crs, line[vertex], x, y, geometries)

    @classmethod
    def _measured(
        cls, crs: CRS, line: IntArray, x: FloatArray, y: FloatArray, geometries: Geometries
    ) -> Self:
        lon, lat = transform(x, y, crs, WGS84)
        on_earth = (np.abs(lon) <= 360) & (np.abs(lat) <= 90)
        if not (len(x) and on_earth.all()):  # for the caller to refuse
            return cls(crs, line, x, y, np.full(len(x), np.nan), on_earth, (np.nan, np.nan), geometries)
        step_m = np.append(step_lengths_m(lon, lat), 0.0)
        step_m[np.flatnonzero(line[1:] != line[:-1])] = 0
        return cls(crs, line, x, y, step_m, on_earth, middle(lon, lat), geometries)

    def __len__(self) -> int:
        return len(self.first)

    def forget(self) -> None:
        """Give up what was kept for searching and placing. It is made again if it is asked for."""
        for name in ("_lonlat", "_travelled_m", "metric_bounds", "metric_tree"):
            vars(self).pop(name, None)

    @cached_property
    def _lonlat(self) -> tuple[FloatArray, FloatArray]:
        """Kept only once they are asked for: a run on a projected layer needs few of them."""
        return transform(self.x, self.y, self.crs, WGS84)

    @property
    def lon(self) -> FloatArray:
        return self._lonlat[0]

    @property
    def lat(self) -> FloatArray:
        return self._lonlat[1]

    @cached_property
    def first(self) -> IntArray:
        return np.flatnonzero(starts_of_runs(self.line))

    @cached_property
    def last(self) -> IntArray:
        return np.append(self.first[1:], len(self.line)) - 1

    @cached_property
    def length_m(self) -> FloatArray:
        return np.add.reduceat(self.step_m, self.first)

    @cached_property
    def _travelled_m(self) -> FloatArray:
        """Each vertex's place on one axis, with a metre between lines to tell an end from the next start."""
        travelled = np.append(0.0, self.step_m[:-1])
        travelled[self.first[1:]] = 1
        return np.cumsum(travelled, out=travelled)

    @property
    def along_m(self) -> FloatArray:
        """True distance of each vertex from the start of its line."""
        return self.along_at(slice(None))

    def along_at(self, vertex: IntArray | slice) -> FloatArray:
        """Return `along_m` of some vertices."""
        return self._travelled_m[vertex] - self._travelled_m[self.first[self.line[vertex]]]

    @cached_property
    def metric_crs(self) -> CRS:
        """A system whose units are close to true metres here: the lines' own if it is one."""
        sample = self.first[:: len(self) // 1000 + 1]
        planar = np.hypot(self.x[sample + 1] - self.x[sample], self.y[sample + 1] - self.y[sample])
        if self.crs.is_projected and np.allclose(planar, self.step_m[sample], rtol=0.005, atol=1e-6):
            return self.crs
        return utm_crs(*self.centre)

    @cached_property
    def metric_xy(self) -> tuple[FloatArray, FloatArray]:
        return self.coordinates(self.metric_crs)

    @cached_property
    def metric_tree(self) -> shapely.STRtree:
        """A spatial index of the lines in `metric_crs`."""
        return shapely.STRtree(self.metric_shapes(np.arange(len(self))))

    @cached_property
    def metric_bounds(self) -> FloatArray:
        """Rows of each line's west, south, east and north in `metric_crs`, rounded outwards to save room."""
        return np.array(
            [
                np.nextafter(at.reduceat(xy, self.first).astype(np.float32), outwards)
                for at, outwards in ((np.minimum, -np.inf), (np.maximum, np.inf))
                for xy in self.metric_xy
            ]
        )

    def metric_shapes(self, line: IntArray) -> Geometries:
        """Return some lines as LineStrings in `metric_crs`."""
        if self.metric_crs == self.crs:
            return self.geometries[line]
        place, distinct = pd.factorize(line)
        owner, step = expand(self.last[distinct] - self.first[distinct] + 1)
        vertex, shapes = self.first[distinct][owner] + step, np.empty(len(distinct), dtype=object)
        shapely.linestrings(*(values[vertex] for values in self.metric_xy), indices=owner, out=shapes)
        return shapes[place]

    def near(
        self,
        x: FloatArray,
        y: FloatArray,
        within_m: float,
        *,
        among: Callable[[IntArray, IntArray], BoolArray] | None = None,
    ) -> tuple[IntArray, IntArray]:
        """Return each point, given in `metric_crs`, and line within reach of each other, in order of lines.

        `among` marks the pairs of point and line that are wanted at all, and spares measuring the others.
        """
        point, line = points_in_boxes(x, y, self.metric_bounds, margin=within_m, keep=among)
        # Most points that are sought near a line are one of its ends.
        within, (line_x, line_y) = np.zeros(len(point), dtype=bool), self.metric_xy
        for end in (self.first[line], self.last[line]):
            within |= (line_x[end] - x[point]) ** 2 + (line_y[end] - y[point]) ** 2 <= within_m**2
        rest = np.flatnonzero(~within)
        places = shapely.points(x[point[rest]], y[point[rest]])
        within[rest] = shapely.dwithin(self.metric_shapes(line[rest]), places, within_m)
        return point[within], line[within]

    def coordinates(self, crs: CRS) -> tuple[FloatArray, FloatArray]:
        """Return the vertices in another system.

        The way leads through WGS 84, so that a local datum is shifted even when the target is a model's
        sphere, which has no datum.
        """
        return (self.x, self.y) if crs == self.crs else transform(self.lon, self.lat, WGS84, crs)

    def interpolate(self, line: IntArray, along_m: FloatArray, *values: FloatArray) -> list[FloatArray]:
        """Interpolate arrays with a value per vertex, such as `x` and `y`, at places along lines."""
        start, end = (self._travelled_m[vertex[line]] for vertex in (self.first, self.last))
        travelled = np.clip(start + along_m, start, end)
        return [np.interp(travelled, self._travelled_m, column) for column in values]

    def lonlat_at(self, line: IntArray, along_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the longitude and latitude of places along lines."""
        x, y = self.interpolate(line, along_m, self.x, self.y)
        return transform(x, y, self.crs, WGS84)

    def project(self, line: IntArray, points: Geometries) -> FloatArray:
        """Return how far along each line lies its nearest place to a point given in `metric_crs`."""
        share = shapely.line_locate_point(self.metric_shapes(line), points, normalized=True)
        return np.nan_to_num(share) * self.length_m[line]

    def cut(self, line: IntArray, from_m: FloatArray, to_m: FloatArray) -> Geometries:
        """Return the stretches of lines between two distances along them, as LineStrings."""
        (start, start_share), (end, end_share) = self._find_step(line, from_m), self._find_step(line, to_m)
        piece, place = expand(end - start + 2)
        vertex, share = start[piece] + place, np.where(place == 0, start_share[piece], 0.0)
        closing = vertex > end[piece]
        vertex[closing], share[closing] = end, end_share
        x, y = _between(self.x, vertex, share), _between(self.y, vertex, share)
        return shapely.linestrings(x, y, indices=piece)

    def _find_step(self, line: IntArray, along_m: FloatArray) -> tuple[IntArray, FloatArray]:
        travelled = self._travelled_m[self.first[line]] + along_m
        vertex = np.searchsorted(self._travelled_m, travelled, side="right") - 1
        vertex = np.clip(vertex, self.first[line], self.last[line] - 1)
        share = (travelled - self._travelled_m[vertex]) / np.maximum(self.step_m[vertex], 1e-12)
        return vertex, np.clip(share, 0, 1)


def _between(values: FloatArray, vertex: IntArray, share: FloatArray) -> FloatArray:
    following = values[np.minimum(vertex + 1, len(values) - 1)]
    return values[vertex] + share * (following - values[vertex])


def bearing_of(east: FloatArray, north: FloatArray) -> FloatArray:
    """Return the direction of steps, in degrees clockwise from grid north."""
    return np.degrees(np.arctan2(east, north)) % 360


def turn_deg(bearing_deg: FloatArray, other_deg: FloatArray) -> FloatArray:
    """Return the angle between two bearings, from 0 to 180."""
    return np.abs((bearing_deg - other_deg + 180) % 360 - 180)
