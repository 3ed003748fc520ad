"""Find the rows that describe the same road, and make one row of them."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, label_connected, starts_of_runs
from roaddust.core.lines import Geometries
from roaddust.core.threads import in_parts, together
from roaddust.core.units import M_PER_DEG
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.network.account import Repeats
from roaddust.network.read.quantities import Origin
from roaddust.network.segments import NUMBER_COLUMNS
from roaddust.scenario.columns import SHARES

SAME_WITHIN_M = 1.0
_FEW = 0.05  # of the traffic: up to here, any way of merging gives about the same total


def label_repeated_lines(table: gpd.GeoDataFrame) -> IntArray | None:
    """Give one label to lines that lie on each other, in either direction. None if no two do.

    Two one-way lines that point opposite ways are the two halves of a road, and no repeat.
    """
    lines = table.geometry.to_numpy()
    start, end = np.concatenate(in_parts(lambda part: _ends(lines[part]), len(lines)), axis=1)
    metres = _metres_per_unit(table.crs, start)
    start, end = start * metres, end * metres
    middle = (start + end) / 2
    rows = np.flatnonzero(_has_neighbour(middle))
    if not len(rows):
        return None
    group = _label_alike(shapely.transform(lines[rows], lambda xy: xy * metres), middle[rows])
    leader = rows[np.unique(group, return_index=True)[1]][group]
    if "oneway" in table:
        all_oneway = np.bincount(group, weights=table["oneway"].to_numpy()[rows] != 1)[group] == 0
        opposed = ((end - start)[rows] * (end - start)[leader]).sum(axis=1) < 0
        _, firsts, group = np.unique(
            2 * group + (all_oneway & opposed), return_index=True, return_inverse=True
        )
        leader = rows[firsts][group]
    label = np.arange(len(table))
    label[rows] = leader
    return label if (leader != rows).any() else None


def merge_repeats(
    table: Any, label: IntArray, how: str | None, origin: Origin, *, what: str, lanes_add: bool = False
) -> Any:
    """Leave one row for each label. `what` says what the rows share, for messages.

    With `lanes_add`, two lines that are summed and point opposite ways add their lanes too.
    """
    extra = pd.Index(label).duplicated()
    if not extra.any():
        return table
    shared = pd.Index(label).duplicated(keep=False)
    example = some(table.index[label == label[np.argmax(extra)]])
    repeated = count(int(extra.sum()), "row")
    found = f"Rows of {origin.source} repeat the {what} of another ({repeated}; see rows {example})"
    if how:
        origin.notes.remark(f'{found}; repeats = "{how}" makes one row of each set.')
    else:
        how = _choose_way(table, label, found, origin)
    origin.account[f"{origin.key}_repeats"] = Repeats(rows=int(extra.sum()), merged_by=how)
    rows, group = table[shared], label[shared]
    if how == "latest":
        rows, group = _latest(rows, group, origin)
    merged = combine_rows(rows, group, add=["aadt"] if how == "sum" else [])
    if lanes_add and how == "sum" and "lanes" in rows and (opposed := are_opposed(rows, group)).any():
        merged["lanes"] = merged["lanes"].mask(opposed, 2 * merged["lanes"])
        origin.notes.remark(f"Lanes are added too on {count(int(opposed.sum()), 'pair')} of opposed lines.")
    first = np.flatnonzero(shared & ~extra)
    whole = pd.concat([table[~shared], merged.loc[label[first]].set_axis(table.index[first])])
    return whole.iloc[np.argsort(np.append(np.flatnonzero(~shared), first))]


def combine_rows(rows: Any, group: IntArray, *, add: Sequence[str]) -> Any:
    """Make one row of each group, indexed by it. Numbers are added or averaged; text is the first given."""
    plain = pd.DataFrame(rows).reset_index(drop=True)
    merged = plain.drop(columns="geometry", errors="ignore").groupby(group).first()
    traffic = plain["aadt"].fillna(0) + 1e-9 if "aadt" in plain else 1.0
    for name in plain.columns.intersection(NUMBER_COLUMNS):
        if name in add:
            merged[name] = plain[name].groupby(group).sum(min_count=1)
            continue
        weight = plain[name].notna() * (traffic if name in (*SHARES, "speed_kmh") else 1.0)
        merged[name] = (plain[name] * weight).groupby(group).sum() / weight.groupby(group).sum()
    if "geometry" not in plain:
        return merged
    if "oneway" in plain:
        merged["oneway"] = plain["oneway"].fillna(0).groupby(group).min()
    return gpd.GeoDataFrame(merged, geometry=rows.geometry.array[np.unique(group, return_index=True)[1]])


def in_metres(lines: Geometries, crs: Any) -> Geometries:
    """Scale lines so that small distances between them are about metres."""
    metres = _metres_per_unit(crs, shapely.get_coordinates(lines[:1]))
    return shapely.transform(lines, lambda xy: xy * metres)


def are_opposed(rows: gpd.GeoDataFrame, group: IntArray) -> pd.Series:
    """Mark the groups that are two lines which point opposite ways."""
    start, end = _ends(rows.geometry.to_numpy())
    steps = pd.DataFrame(end - start).groupby(group)
    return (steps.size() == 2) & ((steps.first() * steps.last()).sum(axis=1) < 0)


def _choose_way(table: pd.DataFrame, label: IntArray, found: str, origin: Origin) -> str:
    """Merge unasked only where the choice hardly matters."""
    aadt = table["aadt"].fillna(0) if "aadt" in table else pd.Series(0.0, index=table.index)
    if "geometry" in table:
        aadt = aadt * shapely.length(table["geometry"].to_numpy())
    at_stake = aadt.sum() - aadt.groupby(label).max().sum()
    if not at_stake > 1e-9 * aadt.sum():
        origin.notes.warn(
            f"{found}; each set counts once, with the mean of its values.",
            moves=float(pd.Index(label).duplicated().mean()),
        )
        return "mean"
    choice = (
        f'Set {origin.key}.repeats to "sum" if they are directions or kinds of vehicle, or to "mean" or '
        '"latest" if they are surveys or copies.'
    )
    share = at_stake / aadt.sum()
    if share > _FEW:
        raise InputError(f"{found}, holding {share:.0%} of its traffic.", choice)
    origin.notes.warn(f"{found}; their traffic, {share:.2%} of the total, is added up. {choice}", moves=share)
    return "sum"


def _latest(rows: Any, group: IntArray, origin: Origin) -> tuple[Any, IntArray]:
    """Keep the newest rows of each group. A survey without a traffic figure does not hide an older one."""
    date = rows["date"].fillna(-1).reset_index(drop=True)
    if "aadt" in rows:
        date = date.mask(rows["aadt"].isna().to_numpy(), date - date.max() - 2)
    newest = (date == date.groupby(group).transform("max")).to_numpy()
    if ties := np.sum(np.unique(group[newest], return_counts=True)[1] > 1):
        origin.notes.warn(f"{origin.source}: several latest rows are averaged in {count(int(ties), 'set')}.")
    return rows[newest], group[newest]


def _ends(lines: Geometries) -> FloatArray:
    """Return the lines' starts and their ends, as (2, lines, 2)."""
    sizes = shapely.get_num_coordinates(lines)
    stop = np.cumsum(sizes)
    return shapely.get_coordinates(lines).take([stop - sizes, stop - 1], axis=0)


def _metres_per_unit(crs: Any, xy: FloatArray) -> FloatArray:
    if crs.is_geographic:
        return np.array([np.cos(np.radians(xy[0, 1])), 1]) * M_PER_DEG
    return np.full(2, crs.axis_info[0].unit_conversion_factor)


def _has_neighbour(points: FloatArray) -> BoolArray:
    """Mark all points that have another within reach, and a few more. Sorting is far quicker than a tree."""
    x, y = np.floor(np.nan_to_num(points) / SAME_WITHIN_M).astype(np.int64).T

    def crowded(east: int, north: int) -> BoolArray:
        cell = ((x + east) >> 1 << 32) + ((y + north) >> 1)
        ordered = np.sort(cell)
        return pd.Index(cell, copy=False).isin(ordered[~starts_of_runs(ordered)])

    shifts = (partial(crowded, east, north) for east in (0, 1) for north in (0, 1))
    return np.any(together(*shifts, size=len(points)), axis=0)


def _label_alike(lines: Any, middle: FloatArray) -> IntArray:
    # Exact copies go first: a row for every hour would else make millions of pairs.
    copy, _ = pd.factorize(shapely.to_wkb(shapely.normalize(lines)))
    distinct = np.unique(copy, return_index=True)[1]
    a, b = KDTree(middle[distinct]).query_pairs(SAME_WITHIN_M, output_type="ndarray").T
    one, other = lines[distinct[a]], lines[distinct[b]]
    # Short pieces in a row lie within a metre of each other too.
    within_m = np.minimum(SAME_WITHIN_M, shapely.length(one) / 10)
    alike = shapely.hausdorff_distance(one, other) <= within_m
    return label_connected(a[alike], b[alike], len(distinct))[copy]
