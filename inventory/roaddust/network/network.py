"""The network as the model sees it: one table of segments."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.core.lines import Lines
from roaddust.network.account import Account
from roaddust.network.graph.braking import BrakingAxis
from roaddust.network.zones import find_stretches


@dataclass(frozen=True, eq=False)
class Network:
    """Segments with every input of the model, their vertices, and the braking points along them."""

    segments: gpd.GeoDataFrame
    lines: Lines
    braking: BrakingAxis
    account: Account
    has_directions: bool  # whether its file tells one-way roads from others
    unmatched_counts: gpd.GeoDataFrame | None = None
    excluded: gpd.GeoDataFrame | None = None  # the lines that `where` removed; counts may stand on them
    held_out: pd.DataFrame | None = None  # each known traffic, and its estimate without its street's counts

    def with_segments(self, segments: gpd.GeoDataFrame) -> "Network":
        """Return the same lines with other attributes."""
        return replace(self, segments=segments)

    @property
    def midpoints(self) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude of the middle of each segment."""
        lines = self.lines
        return lines.lonlat_at(np.arange(len(lines)), lines.length_m / 2)

    def take(self, chosen: BoolArray) -> "Network":
        """Keep the chosen segments. Junctions with the others still brake them."""
        return self._with_rows(self.segments[chosen])

    def split_at(self, area: gpd.GeoSeries) -> tuple["Network", BoolArray]:
        """Cut segments where they cross the edge of polygons, and mark the segments inside them.

        A road along the edge is inside. The pieces keep their segment's attributes and its emission.
        """
        row, from_m, to_m, inside = find_stretches(self.lines, area)
        return (self if len(row) == len(self.lines) else self._cut(row, from_m, to_m)), inside

    def _cut(self, row: IntArray, from_m: FloatArray, to_m: FloatArray) -> "Network":
        pieces = self.segments.iloc[row].copy()
        geometry = pieces.geometry.to_numpy().copy()
        is_cut = np.bincount(row)[row] > 1
        geometry[is_cut] = self.lines.cut(row[is_cut], from_m[is_cut], to_m[is_cut])
        pieces["geometry"] = gpd.array.from_shapely(geometry, crs=pieces.crs)
        return self._with_rows(pieces.assign(axis_m=pieces["axis_m"] + from_m, length_m=to_m - from_m))

    def _with_rows(self, segments: gpd.GeoDataFrame) -> "Network":
        lines = Lines.from_geometries(segments.geometry.to_numpy(), self.lines.crs)
        return replace(self, segments=segments.reset_index(drop=True), lines=lines)
