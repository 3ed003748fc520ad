"""Make one road of two directions, whether each has its own row or its own columns."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import some
from roaddust.network.read.columns import ADDITIVE
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import rough_numbers
from roaddust.network.read.quantities import Origin
from roaddust.network.read.repeats import SAME_WITHIN_M, combine_rows, in_metres
from roaddust.scenario.columns import Column

_FURTHEST_ASIDE_M = 10.0


def pair_directions(
    lines: gpd.GeoDataFrame, ends: pd.DataFrame, length_m: pd.Series | None = None
) -> tuple[IntArray, IntArray]:
    """Return the positions of the links that have their reverse on the same line, and of that reverse."""
    start, end = pd.factorize(np.concatenate([ends["start"], ends["end"]]))[0].reshape(2, -1)
    shapes = lines.geometry.to_numpy()
    length = shapely.length(shapes) if length_m is None else length_m.fillna(0).to_numpy()
    links = pd.DataFrame({"start": start, "end": end, "length": length}).sort_values("length", kind="stable")
    links = links.assign(turn=links.groupby(["start", "end"]).cumcount(), row=links.index)
    pairs = links.merge(links, left_on=["start", "end", "turn"], right_on=["end", "start", "turn"])
    pairs = pairs[(pairs["row_x"] < pairs["row_y"]) & (pairs["start_x"] >= 0) & (pairs["end_x"] >= 0)]
    one, other = pairs["row_x"].to_numpy(), pairs["row_y"].to_numpy()
    if not len(one):
        return one, other
    halves = np.split(in_metres(shapes[np.append(one, other)], lines.crs), 2)
    # Some programs draw each direction a little to its side, ends and all. Carriageways meet at their ends.
    aside_m = np.nan_to_num(shapely.hausdorff_distance(*(shapely.boundary(half) for half in halves)))
    is_near = shapely.hausdorff_distance(*halves) <= SAME_WITHIN_M + 1.5 * np.minimum(
        aside_m, _FURTHEST_ASIDE_M
    )
    # Two one-way roads that are drawn straight coincide, but their true lengths differ.
    alike = is_near & (np.abs(length[one] - length[other]) <= 0.1 * length[one])
    return one[alike], other[alike]


def join_directions(table: gpd.GeoDataFrame, links: Links, origin: Origin) -> gpd.GeoDataFrame:
    """Add the traffic and the lanes of links that run both ways. The others are one-way."""
    assert links.ends is not None
    ends = links.ends.loc[table.index]
    one, other = pair_directions(table, ends, None if links.length_m is None else links.length_m[table.index])
    if "oneway" not in table:
        table = table.assign(oneway=ends["start"].notna().astype(float))
    if not len(one):
        return table
    origin.notes.remark(
        f"{origin.source} has {count(len(one), 'pair')} of links on one line; each is a two-way road with "
        "the "
        "traffic and the lanes of both."
    )
    rows, group = table.iloc[np.append(one, other)], np.tile(np.arange(len(one)), 2)
    added = [name for name in ("aadt", "lanes") if name in table]
    merged = combine_rows(rows, group, add=added).assign(oneway=0.0).set_axis(table.index[one])
    for name in added:
        if (half := rows[name].notna().groupby(group).sum().to_numpy() == 1).any():
            merged.loc[half, name] *= 2
            origin.notes.warn(
                f"{origin.source} gives {name} for only one direction of {count(int(half.sum()), 'road')}; "
                "the other is taken to have the same.",
                moves=float(half.mean()),
            )
    return pd.concat([table.drop(rows.index), merged]).sort_index()


def with_twins(
    specs: dict[str, Column], links: Links, ignored: set[str], origin: Origin
) -> dict[str, Column]:
    """Complete each entry that names only one direction's columns."""
    other = {**links.twins, **{back: ahead for ahead, back in links.twins.items()}}
    completed = {}
    for key, spec in specs.items():
        twins = [other[name] for name in spec.column if name in other]
        is_whole = len(twins) < len(spec.column) or set(twins) & {*spec.column, *ignored} or spec.scale == 2
        if is_whole or (key in ADDITIVE and _is_of_both(links, spec.column[0], twins[0])):
            continue
        hours = spec.hours * 2 if len(spec.hours) > 1 else spec.hours
        completed[key] = spec.model_copy(update={"column": (*spec.column, *twins), "hours": hours})
        origin.notes.remark(f"{origin.source}: {some(twins)} gives {key} for the other direction.")
    return completed


def closed_directions(links: Links, rows: pd.Index) -> Mapping[str, BoolArray]:
    """Mark, for each direction's column, the rows on which nothing goes that way."""
    if not links.twins:
        return {}
    oneway = links.known["oneway"].loc[rows].to_numpy()
    return dict.fromkeys(links.twins, oneway == -1) | dict.fromkeys(links.twins.values(), oneway == 1)


def _is_of_both(links: Links, name: str, twin: str) -> bool:
    """Visum repeats a figure for the whole road under both directions, even where one of them is closed."""
    one, other = (rough_numbers(links.frame[column]).fillna(0) for column in (name, twin))
    on_oneway = (one[links.known["oneway"] != 0] > 0).any()
    return bool(on_oneway and one.equals(other) and one.max() > 30)
