"""Read a layer to attach, find its roads by key or by position, and hand its values over."""

from dataclasses import replace
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import IntArray
from roaddust.core.lines import Lines
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.layers import read_attributes, read_features
from roaddust.layers.selection import word
from roaddust.network.account import Account, Attached
from roaddust.network.attach.along import match_lines
from roaddust.network.attach.hand_over import hand_over
from roaddust.network.attach.osm import attach_osm, takes_osm
from roaddust.network.attach.stretches import Cells, cut_where_labels_change
from roaddust.network.read.categories import per_word
from roaddust.network.read.columns import ADDITIVE, map_columns
from roaddust.network.read.layer import single_lines
from roaddust.network.read.quantities import Origin
from roaddust.network.read.repeats import combine_rows, label_repeated_lines, merge_repeats
from roaddust.network.read.roads import Roads
from roaddust.network.segments import SWITCH_COLUMNS
from roaddust.notes import Notes
from roaddust.scenario.network import AttachSettings
from roaddust.tables import find_column

# The roads (perhaps cut), the values for some of their rows, and the layer's rows that found no road.
_Found = tuple[gpd.GeoDataFrame, pd.DataFrame, pd.Index]


def attach_layer(roads: Roads, settings: AttachSettings, *, key: str, notes: Notes) -> Roads:
    """Give the roads the values of another layer, and count what did not match."""
    if takes_osm(roads, settings):
        return attach_osm(roads, settings, key=key, notes=notes)
    origin = Origin(settings.path.name, key, notes, settings.decimal)
    if settings.on:
        layer = read_attributes(settings.path, notes=notes, key=key, **settings.reading_rows)
    else:
        layer = read_features(settings.path, notes=notes, key=key, **settings.reading)
    values = map_columns(layer, settings, origin)
    # What a road is, the network knows best: these pass only when the scenario names them.
    unasked = [name for name in ("road_class", *SWITCH_COLUMNS) if not settings.columns.entries.get(name)]
    given = values.columns.difference(["id", "date", *unasked, *([] if settings.on else ["oneway"])])
    if not len(given.difference([] if settings.columns.name else ["name"])):
        raise InputError(
            f"{key} takes nothing from {origin.source}.",
            f"Name some of its columns under {key}.columns or keep: {some(layer.columns, most=40)}.",
        )
    find = _by_key if settings.on else _by_position
    table, found, unmatched = find(roads.table, layer, values, settings, origin)
    _report(len(layer), unmatched, len(found), settings, origin)
    table = hand_over(table, found[given], overwrite=settings.replace is not False, own_source=roads.source)
    tally = Attached(file=origin.source, rows=len(layer), unmatched_rows=len(unmatched), segments=len(found))
    account = (
        roads.account
        | cast(Account, origin.account)
        | {"attached": [*roads.account.get("attached", []), tally]}
    )
    return replace(roads, table=table, account=account)


def _by_key(
    table: gpd.GeoDataFrame,
    layer: pd.DataFrame,
    values: pd.DataFrame,
    settings: AttachSettings,
    origin: Origin,
) -> _Found:
    ours = _keys(table, list(settings.on), "The network")
    theirs = _keys(layer, list(settings.on.values()), origin.source)
    known = theirs.isin(ours.dropna().unique())
    if not known.any():
        raise InputError(
            f"No key of {origin.source} ({some(theirs.dropna().unique(), most=3)}) is among the network's "
            f"({some(ours.dropna().unique(), most=3)}).",
            f'Check {origin.key}.on, which reads {{ network_column = "its column" }}.',
        )
    label, _ = pd.factorize(theirs[known])
    merged = merge_repeats(values[known], label, settings.repeats, origin, what="key")
    row = pd.Index(theirs[merged.index]).get_indexer(ours)
    return table, merged.iloc[row[row >= 0]].set_axis(table.index[row >= 0]), layer.index[~known]


def _keys(frame: pd.DataFrame, wanted: list[str], source: str) -> pd.Series:
    """Spell keys alike whether they were saved as text or, losing their leading zeros, as numbers."""

    def spell(cell: object) -> str | None:
        return (text.lstrip("0") or "0") if (text := word(cell)).isdecimal() else text or None

    first, *more = (
        per_word(frame[find_column(frame, name, source=source)], spell, "string") for name in wanted
    )
    return first.str.cat(more, sep=" / ") if more else first


def _by_position(
    table: gpd.GeoDataFrame,
    layer: gpd.GeoDataFrame,
    values: pd.DataFrame,
    settings: AttachSettings,
    origin: Origin,
) -> _Found:
    lines = Lines.from_geometries(table.geometry.to_numpy(), table.crs)
    dimension = shapely.get_dimensions(layer.geometry.to_numpy())
    if np.ptp(dimension):
        raise InputError(f"{origin.source} mixes points, lines or polygons.", "Save each kind on its own.")
    if dimension[0] == 1:
        return _from_lines(table, lines, single_lines(values, layer.geometry), settings, origin)
    if "aadt" in values:
        raise InputError(
            f"{origin.source} holds traffic, but no lines.", "Give counts at points under [[counts]]."
        )
    shapes = layer.geometry.to_crs(lines.metric_crs).to_numpy()
    if dimension[0] == 2:
        cells = Cells(lines)
        table, row = cut_where_labels_change(table, cells, _smallest_around(cells, shapes))
        found = values.iloc[row[row >= 0]]
        return table, found.set_axis(table.index[row >= 0]), values.index.difference(found.index)
    point, line = lines.metric_tree.query_nearest(shapes, max_distance=settings.within_m, all_matches=False)
    near = values.iloc[point]
    if settings.repeats == "latest":
        date = near["date"].fillna(-1)
        newest = (date == date.groupby(line).transform("max")).to_numpy()
        near, line = near[newest], line[newest]
    return table, combine_rows(near, line, add=[]), values.index.delete(point)


def _smallest_around(cells: Cells, polygons: np.ndarray) -> IntArray:
    """Return the polygon that each cell lies in. A zone inside a larger one is meant as its exception."""
    middles = shapely.points(*cells.lines.interpolate(cells.line, cells.middle_m, *cells.lines.metric_xy))
    polygon, cell = shapely.STRtree(middles).query(polygons, predicate="intersects")
    largest_first = np.argsort(-shapely.area(polygons)[polygon], kind="stable")
    label = np.full(len(middles), -1)
    label[cell[largest_first]] = polygon[largest_first]
    return label


def _from_lines(
    table: gpd.GeoDataFrame, lines: Lines, theirs: gpd.GeoDataFrame, settings: AttachSettings, origin: Origin
) -> _Found:
    if settings.direction == "one":
        theirs["oneway"] = 1.0
    if (label := label_repeated_lines(theirs)) is not None:
        theirs = merge_repeats(theirs, label, settings.repeats, origin, what="line")
    cells, their_lines = Cells(lines), Lines.from_geometries(theirs.geometry.to_numpy(), theirs.crs)
    label, kinds = match_lines(cells, table, their_lines, theirs, within_m=settings.within_m)
    table, kind = cut_where_labels_change(table, cells, label)
    matched = np.flatnonzero(kind >= 0)
    sides = kinds.loc[kind[matched]]
    piece, side = np.nonzero(sides[["along", "against"]].to_numpy() >= 0)
    rows = pd.DataFrame(theirs.drop(columns="geometry")).iloc[
        sides[["along", "against"]].to_numpy()[piece, side]
    ]
    found = combine_rows(rows, matched[piece], add=ADDITIVE)
    share = np.where(sides["halved"], 0.5, 1.0)
    if settings.direction == "one" and "oneway" in table:
        lone = (np.bincount(piece) == 1) & (table["oneway"].to_numpy()[matched] != 1)
        share[lone] = 2
        if lone.any() and "aadt" in found:
            origin.notes.warn(
                f"{origin.source} has only one direction of {count(lone.sum(), 'two-way segment')}; "
                "it is doubled."
            )
    for name in found.columns.intersection(ADDITIVE):
        found[name] *= share
    if "aadt" in found and (n := sides["undivided"].sum()):
        origin.notes.warn(
            f"{origin.source} puts the traffic of both directions whole on {count(n, 'one-way segment')} of "
            "main roads with no second carriageway beside them. If they have one, raise within_m; if each "
            'line is of one direction, set direction = "one".'
        )
    if "aadt" in found and (own := np.nansum(theirs["aadt"] * their_lines.length_m)):
        length_m = Lines.from_geometries(table.geometry.to_numpy(), table.crs).length_m[matched]
        landed = np.nansum(found["aadt"] * length_m) / own
        tell = origin.notes.remark if 0.9 < landed < 1.1 else origin.notes.warn
        mend = ' If each line is of one direction, set direction = "one".' * bool(
            landed < 0.9 and sides["halved"].any()
        )
        tell(f"The roads received {landed:.0%} of the vehicle-km of {origin.source}.{mend}")
    return table, found, theirs.index.difference(rows.index)


def _report(rows: int, unmatched: pd.Index, segments: int, settings: AttachSettings, origin: Origin) -> None:
    if not segments:
        raise InputError(
            f"Nothing in {origin.source} lies on a road, or within {settings.within_m:g} m of one.",
            f"Check that it covers the same place, and {origin.key}.crs and within_m.",
        )
    origin.notes.remark(f"{origin.source} is attached to {count(segments, 'segment')}.")
    if len(unmatched):
        origin.notes.warn(
            f"No road was found for {len(unmatched):,} of the {count(rows, 'row')} of {origin.source} "
            f"(row {some(unmatched)})."
        )
