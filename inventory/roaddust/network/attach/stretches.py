"""Divide roads into short cells, and cut them where what lies on the cells changes."""

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray, expand, starts_of_runs
from roaddust.core.lines import Lines

CELL_M = 10.0
_FEWEST_CELLS = 3  # a shorter stretch is where two drawings disagree about a junction


class Cells:
    """Each line in equal parts of about `size_m`, and at least `fewest`."""

    def __init__(self, lines: Lines, *, size_m: float = CELL_M, fewest: int = 1) -> None:
        self.lines = lines
        self.count = np.maximum(np.rint(lines.length_m / size_m), fewest).astype(np.int64)
        self.line, place = expand(self.count)
        self.length_m = (lines.length_m / self.count)[self.line]
        self.from_m = place * self.length_m
        self.middle_m = self.from_m + self.length_m / 2

    def at(self, line: IntArray, along_m: FloatArray) -> IntArray:
        """Return the cell of each place on a line."""
        count = self.count[line]
        place = (along_m / np.maximum(self.lines.length_m[line], 1e-9) * count).astype(np.int64)
        return np.cumsum(self.count)[line] - count + np.minimum(place, count - 1)


def cut_where_labels_change(
    table: gpd.GeoDataFrame, cells: Cells, label: IntArray
) -> tuple[gpd.GeoDataFrame, IntArray]:
    """Return the roads in pieces that have one label each, and those labels."""
    label = _without_short_runs(cells.line, label)
    first = np.flatnonzero(starts_of_runs(cells.line) | starts_of_runs(label))
    last, row = np.append(first[1:], len(label)) - 1, cells.line[first]
    pieces = table.iloc[row].reset_index(drop=True)
    if (is_cut := np.bincount(row)[row] > 1).any():
        geometry = pieces.geometry.to_numpy().copy()
        to_m = (cells.from_m + cells.length_m)[last]
        geometry[is_cut] = cells.lines.cut(row[is_cut], cells.from_m[first][is_cut], to_m[is_cut])
        pieces["geometry"] = gpd.array.GeometryArray(geometry, crs=table.crs)
    return pieces, label[first]


def _without_short_runs(line: IntArray, label: IntArray) -> IntArray:
    """Give a short run the label of a long one beside it, or else that of its line's longest."""
    run = np.cumsum(starts_of_runs(line) | starts_of_runs(label)) - 1
    size = pd.Series(np.bincount(run)[run] + 0.5 * (label >= 0))
    stays = (size >= _FEWEST_CELLS) | (size == size.groupby(line).transform("max"))
    kept = pd.Series(label).where(stays).groupby(line).ffill().groupby(line).bfill()
    return kept.to_numpy(np.int64)
