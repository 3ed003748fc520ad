"""The network as the model sees it: one table of segments."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import shapely

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.core.lines import Lines
from roaddust.network.account import Account
from roaddust.network.graph.braking import BrakingAxis


@dataclass(frozen=True, eq=False)
class Network:
    """Segments with every input of the model, their vertices, and the braking points along them."""

    segments: gpd.GeoDataFrame
    lines: Lines
    braking: BrakingAxis
    account: Account
    has_directions: bool  # whether its file tells one-way roads from others
    unmatched_counts: gpd.GeoDataFrame | None = None

    def with_segments(self, segments: gpd.GeoDataFrame) -> "Network":
        """Return the same lines with other attributes."""
        return replace(self, segments=segments)

    @property
    def midpoints(self) -> list[FloatArray]:
        """Longitude and latitude of the middle of each segment."""
        lines = self.lines
        return lines.interpolate(np.arange(len(lines)), lines.length_m / 2, lines.lon, lines.lat)

    def take(self, chosen: BoolArray) -> "Network":
        """Keep the chosen segments. Junctions with the others still brake them."""
        return self._with_rows(self.segments[chosen])

    def split_at(self, area: gpd.GeoSeries) -> tuple["Network", BoolArray]:
        """Cut segments where they cross the edge of polygons, and mark the segments inside them.

        The pieces keep their segment's attributes and, together, its emission.
        """
        shape = self._in_own_crs(area)
        line, cut_m = self._crossings(shape.boundary)
        network = self._cut(line, cut_m) if len(line) else self
        lines = network.lines
        x, y = lines.interpolate(np.arange(len(lines)), lines.length_m / 2, lines.x, lines.y)
        return network, shapely.intersects_xy(shape, x, y)

    def _in_own_crs(self, area: gpd.GeoSeries) -> shapely.Geometry:
        if area.crs != self.lines.crs:  # an edge bends on the way
            area = area.segmentize(shapely.length(area.to_numpy()).max() / 400).to_crs(self.lines.crs)
        shape = area.make_valid(method="structure", keep_collapsed=False).union_all()
        shapely.prepare(shape)
        return shape

    def _crossings(self, edge: shapely.Geometry) -> tuple[IntArray, FloatArray]:
        lines = self.lines
        shapely.prepare(edge)
        crosses = shapely.intersects(edge, self.segments.geometry.to_numpy())
        # Step by step, because a place on a line that doubles back has two distances along it.
        vertex = np.flatnonzero(crosses[lines.line] & (lines.step_m > 0))
        ends = np.column_stack([vertex, vertex + 1])
        steps = shapely.linestrings(np.stack([lines.x[ends], lines.y[ends]], axis=-1))
        hit = shapely.intersects(edge, steps)
        xy, step = shapely.get_coordinates(shapely.intersection(steps[hit], edge), return_index=True)
        vertex = vertex[hit][step]
        share = shapely.line_locate_point(steps[hit][step], shapely.points(xy), normalized=True)
        return lines.line[vertex], lines.along_m[vertex] + share * lines.step_m[vertex]

    def _cut(self, line: IntArray, cut_m: FloatArray) -> "Network":
        length_m = self.lines.length_m
        inner = cut_m < length_m[line] - 1e-3
        row = np.concatenate([np.arange(len(length_m)), line[inner]])
        from_m = np.concatenate([np.zeros(len(length_m)), cut_m[inner]])
        order = np.lexsort((from_m, row))
        row, from_m = row[order], from_m[order]
        distinct = (np.diff(row, prepend=-1) > 0) | (np.diff(from_m, prepend=0) > 1e-3)
        row, from_m = row[distinct], from_m[distinct]
        to_m = np.where(np.diff(row, append=-1) == 0, np.roll(from_m, -1), length_m[row])
        pieces = self.segments.iloc[row].copy()
        geometry = pieces.geometry.to_numpy().copy()
        is_cut = np.bincount(row)[row] > 1
        geometry[is_cut] = self.lines.cut(row[is_cut], from_m[is_cut], to_m[is_cut])
        pieces["geometry"] = gpd.array.from_shapely(geometry, crs=pieces.crs)
        return self._with_rows(pieces.assign(axis_m=pieces["axis_m"] + from_m, length_m=to_m - from_m))

    def _with_rows(self, segments: gpd.GeoDataFrame) -> "Network":
        lines = Lines.from_geometries(segments.geometry.to_numpy(), self.lines.crs)
        return replace(self, segments=segments.reset_index(drop=True), lines=lines)
