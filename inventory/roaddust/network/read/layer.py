"""Turn a layer's rows into roads, by its layout and the scenario's column mapping."""

from dataclasses import replace
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.wording import count, percent
from roaddust.errors import InputError, some
from roaddust.layers.read import as_features, choose_rows
from roaddust.layers.request import Request
from roaddust.network.account import Account
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import NOT_ROADS
from roaddust.network.read.columns import keepable
from roaddust.network.read.directions import join_directions
from roaddust.network.read.entries import map_links, settle_entries
from roaddust.network.read.lines import face_traffic, single_lines
from roaddust.network.read.links import CONNECTOR, Links
from roaddust.network.read.periods import period_shares
from roaddust.network.read.quantities import Origin
from roaddust.network.read.repeats import in_metres, label_repeated_lines, merge_repeats
from roaddust.network.read.roads import Roads
from roaddust.network.read.unit_checks import looks_like_traffic, warn_of_earlier_results
from roaddust.notes import Notes
from roaddust.scenario.network import NetworkSettings
from roaddust.tables import match_column

__all__ = ["face_traffic", "roads_of_links", "single_lines"]


def roads_of_links(links: Links, request: Request, settings: NetworkSettings) -> Roads:
    """Select, map and merge the rows. Columns that other layers are attached on come along."""
    origin = Origin(request.name, "network", request.notes, settings.decimal, dict(links.account))
    if links.layout:
        origin.account["network_layout"] = links.layout
        origin.notes.remark(f"{origin.source} is read as a network of {links.layout}.")
    settings = settle_entries(links, settings, origin)
    is_road = _is_road(links, settings)
    if links.left_out is not None and not is_road.all():
        _count_left_out(links.left_out[~is_road], links, settings, origin)
    chosen = _choose(links, settings, request)
    if not (rows := is_road & chosen).any():
        return Roads(gpd.GeoDataFrame(), links.source, links.join_within_m)
    layer = _rows(links, rows, request)
    table = map_links(layer, links, settings, origin)
    for wanted in (name for attached in settings.attach for name in attached.on):
        if not match_column(table.columns, wanted) and (name := match_column(layer.columns, wanted)):
            table[wanted] = keepable(layer[name], wanted, "network.attach.on")
    _tell_what_lacks(table, layer, links, settings, origin)
    warn_of_earlier_results(table, layer, origin)
    if periods := settings.periods or links.periods:
        origin.account["period_shares"] = period_shares(
            periods, layer, table, links, settings.columns, origin
        )
    lines = _as_lines(table, layer, links, settings, origin)
    source = "column" if "aadt" in lines else links.source
    excluded = _excluded(links, is_road & ~chosen, layer, request, settings) if settings.where else None
    return Roads(lines, source, links.join_within_m, links.controls, cast(Account, origin.account), excluded)


def chosen_roads(links: Links, request: Request, settings: NetworkSettings) -> gpd.GeoDataFrame:
    """Return the rows that are roads and that `where` keeps, as the file has them."""
    return _rows(links, _is_road(links, settings) & _choose(links, settings, request), request)


def _rows(links: Links, rows: np.ndarray, request: Request) -> gpd.GeoDataFrame:
    frame = links.frame if rows.all() else links.frame[rows]
    return frame if links.is_placed else as_features(frame, request)


def _choose(links: Links, settings: NetworkSettings, request: Request) -> np.ndarray:
    """`where` may name the file's columns, and the inputs that its layout settles."""
    if not settings.where or links.frame.empty:
        return np.ones(len(links.frame), dtype=bool)
    more = [name for name in links.known if not match_column(links.frame, name)]
    return choose_rows(links.frame.join(links.known[more]) if more else links.frame, settings.where, request)


def _is_road(links: Links, settings: NetworkSettings) -> np.ndarray:
    if links.left_out is None:
        return np.ones(len(links.frame), dtype=bool)
    return links.left_out.isin(("", CONNECTOR) if settings.connectors else ("",)).to_numpy()


def _count_left_out(why: pd.Series, links: Links, settings: NetworkSettings, origin: Origin) -> None:
    origin.account["links_left_out"] = numbers = why.value_counts().to_dict()
    if closed := sum(numbers.values()) - numbers.get(CONNECTOR, 0):
        origin.notes.remark(f"{origin.source} has {count(closed, 'link')} closed to cars, left out.")
    if CONNECTOR in numbers:
        share = _share_of_traffic(links, links.frame.index.isin(why.index[why == CONNECTOR]), settings)
        origin.notes.warn(
            f"{origin.source} has {count(numbers[CONNECTOR], 'connector')} to zones, left out"
            + (f" with {percent(share)} of its vehicle-km" if share else "")
            + ". They stand for local streets that the model lacks; network.connectors = true keeps them.",
            moves=share,
        )


def _share_of_traffic(links: Links, rows: np.ndarray, settings: NetworkSettings) -> float:
    if not isinstance(links.frame, gpd.GeoDataFrame):
        return 0.0
    table = map_links(links.frame, links, settings, Origin("", "", Notes(), settings.decimal), lenient=True)
    traffic = np.nan_to_num(table.get("aadt", 0) * shapely.length(links.frame.geometry.to_numpy()))
    return float(traffic[rows].sum() / (traffic.sum() or 1))


def _tell_what_lacks(
    table: pd.DataFrame, layer: gpd.GeoDataFrame, links: Links, settings: NetworkSettings, origin: Origin
) -> None:
    unused = (
        []
        if "aadt" in table
        else looks_like_traffic(layer.select_dtypes("number") if links.source == "osm" else layer)
    )
    if settings.volumes and "aadt" not in table:
        raise InputError(
            f"network.volumes adds columns to the links, but none is named as their traffic: {some(unused)}.",
            'Name one under [network.columns], as aadt = "..." or, if it is hourly, with the hours that make '
            'a day: aadt = { column = "...", hours = 10 }.',
        )
    if unused and "aadt" not in settings.columns.absent:
        origin.notes.warn(
            f"{origin.source} has columns that look like traffic but are not used: {some(unused)}. "
            "Name one as network.columns.aadt."
        )
    if "name" not in table:
        origin.notes.remark(
            f"{origin.source} gives no street names, so each stretch is ranked alone (network.columns.name)."
        )
    elif broken := int(table["name"].str.contains("\ufffd", regex=False).sum()):
        origin.notes.warn(
            f"{origin.source} has lost letters in the names of {count(broken, 'line')}, and the results "
            "show them so. A new download, or a copy in UTF-8, may have them.",
            moves=0.0,
        )
    if links.length_m is not None and (stated := links.length_m[layer.index].sum()) > 0:
        drawn = shapely.length(in_metres(layer.geometry.to_numpy(), layer.crs)).sum()
        if 0.5 < drawn / stated < 0.99:  # further off, its lengths are in another unit
            origin.notes.warn(
                f"The links of {origin.source} are drawn straight, {percent(1 - drawn / stated)} shorter "
                "than "
                "the lengths that it states, and so emit that much less. A layer of their true lines mends "
                "it.",
                moves=1 - drawn / stated,
            )


def _as_lines(
    table: pd.DataFrame, layer: gpd.GeoDataFrame, links: Links, settings: NetworkSettings, origin: Origin
) -> gpd.GeoDataFrame:
    geometry = layer.geometry
    if links.ends is not None and links.layout == "directed links" and settings.repeats == "mean":
        origin.notes.warn(
            f'network.repeats = "mean" halves the traffic of {origin.source} if each link carries one '
            "direction, as its nodes suggest. Without that key, the two directions are added."
        )
    elif links.ends is not None:
        joined = join_directions(gpd.GeoDataFrame(table, geometry=geometry), links, origin)
        table, geometry = pd.DataFrame(joined.drop(columns="geometry")), joined.geometry
    lines = single_lines(table, geometry)
    if "road_class" in lines and links.source != "osm":
        lines = _only_roads(lines, origin)
    may_repeat = len(lines) and (settings.repeats or not links.distinct)
    if may_repeat and (label := label_repeated_lines(lines)) is not None:
        lines = merge_repeats(
            lines, label, settings.repeats, origin, what="line", lanes_add=links.source != "osm"
        )
    return lines.drop(columns="date", errors="ignore").reset_index(drop=True)


def _excluded(
    links: Links, rows: np.ndarray, kept: gpd.GeoDataFrame, request: Request, settings: NetworkSettings
) -> gpd.GeoDataFrame | None:
    """Read the roads that `where` removed. Their faults stop nothing: those may be why it removed them."""
    origin = Origin(request.name, "network", Notes(), settings.decimal)
    try:
        layer = _rows(
            links, rows, replace(request, notes=origin.notes, crs=kept.crs, swap_xy=bool(request.swap_xy))
        )
    except InputError:
        return None
    # Another year's row of a kept line is no other road.
    shapes, kept_shapes = (
        shapely.to_wkb(shapely.normalize(one.geometry.to_numpy())) for one in (layer, kept)
    )
    layer = layer[~pd.Index(shapes).isin(kept_shapes) & ~pd.Index(shapes).duplicated()]
    if layer.empty:
        return None
    lines = single_lines(map_links(layer, links, settings, origin, lenient=True), layer.geometry)
    if "road_class" in lines:
        lines = _only_roads(lines, origin)
    return lines.reset_index(drop=True) if len(lines) else None


def _only_roads(table: gpd.GeoDataFrame, origin: Origin) -> gpd.GeoDataFrame:
    """Leave out footways and the like, unless the layer says that traffic uses them."""
    classes = table["road_class"]
    other = classes.isin(NOT_ROADS).to_numpy()
    unused = other & ~(table["aadt"] > 0).to_numpy() if "aadt" in table else other
    if unused.any():
        kinds = some(f"{kind} ({number:,})" for kind, number in classes[unused].value_counts().items())
        origin.notes.remark(
            f"Not read as roads: {count(int(unused.sum()), 'line')} of {origin.source}, namely {kinds}."
        )
    if len(own := classes[~unused & classes.notna() & ~classes.isin(ROAD_CLASSES)]):
        origin.notes.remark(
            f"Classes of their own ({some(own.value_counts().index)}) make {count(len(own), 'line')} rank as "
            f"minor streets; translate them with `values` under {origin.entry('road_class')}."
        )
    return table[~unused] if unused.any() else table
