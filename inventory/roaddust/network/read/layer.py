"""Read a municipal line layer through the scenario's column mapping."""

from pathlib import Path
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.errors import InputError, some
from roaddust.layers import read_features
from roaddust.network.account import Account
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import NOT_ROADS
from roaddust.network.read.columns import keepable, map_columns, map_readable_columns
from roaddust.network.read.quantities import Origin
from roaddust.network.read.repeats import label_repeated_lines, merge_repeats
from roaddust.network.read.roads import Roads
from roaddust.network.read.unit_checks import looks_like_traffic
from roaddust.notes import Notes
from roaddust.scenario.network import NetworkSettings
from roaddust.tables import match_column

_JOIN_WITHIN_M = 1.0  # municipal lines rarely share exact ends


def read_layer(path: Path, settings: NetworkSettings, notes: Notes) -> Roads:
    """Read any file of lines. Columns that other layers are attached on come along."""
    layer = read_features(path, notes=notes, key="network", kind="line", **settings.reading)
    origin = Origin(path.name, "network", notes, settings.decimal)
    table = map_columns(layer, settings, origin)
    if "id" not in table:
        table["id"] = table.index
    for wanted in (name for attached in settings.attach for name in attached.on):
        if not match_column(table.columns, wanted) and (name := match_column(layer.columns, wanted)):
            table[wanted] = keepable(layer[name], wanted, "network.attach.on")
    if "aadt" not in table and (likely := looks_like_traffic(layer.columns)):
        notes.warn(
            f"{path.name} has columns that look like traffic but are not used: {some(likely)}. "
            "Name one as network.columns.aadt."
        )
    if "name" not in table:
        notes.remark(
            f"{path.name} gives no street names, so each stretch is ranked alone (network.columns.name)."
        )
    lines = single_lines(table, layer.geometry)
    if "road_class" in lines:
        lines = _only_roads(lines, origin)
    if len(lines) and (label := label_repeated_lines(lines)) is not None:
        lines = merge_repeats(lines, label, settings.repeats, origin, what="line")
    lines = lines.drop(columns="date", errors="ignore").reset_index(drop=True)
    excluded = _excluded(path, settings, layer) if settings.where else None
    return Roads(lines, "column", _JOIN_WITHIN_M, account=cast(Account, origin.account), excluded=excluded)


def _excluded(path: Path, settings: NetworkSettings, kept: gpd.GeoDataFrame) -> gpd.GeoDataFrame | None:
    """Read the roads that `where` removed. Their faults stop nothing: those may be why it removed them."""
    origin = Origin(path.name, "network", Notes(), settings.decimal)
    try:
        whole = settings.reading | {"where": None}
        layer = read_features(path, notes=origin.notes, key="network", kind="line", **whole)
    except InputError:
        return None
    # Another year's row of a kept line is no other road.
    shapes, kept_shapes = (
        shapely.to_wkb(shapely.normalize(one.geometry.to_numpy())) for one in (layer, kept)
    )
    layer = layer[~pd.Index(shapes).isin(kept_shapes) & ~pd.Index(shapes).duplicated()]
    if layer.empty:
        return None
    lines = single_lines(map_readable_columns(layer, settings, origin), layer.geometry)
    if "road_class" in lines:
        lines = _only_roads(lines, origin)
    return lines.reset_index(drop=True) if len(lines) else None


def single_lines(table: pd.DataFrame, geometry: gpd.GeoSeries) -> gpd.GeoDataFrame:
    """Give each part of a multi-line a row of its own, and point one-way lines the way that traffic goes."""
    lines = geometry.to_numpy()
    if (shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING).any():
        lines, row = shapely.get_parts(lines, return_index=True)
        drawn = ~shapely.is_empty(lines)
        lines, table = lines[drawn], table.iloc[row[drawn]]
    return face_traffic(gpd.GeoDataFrame(table, geometry=gpd.array.GeometryArray(lines, crs=geometry.crs)))


def face_traffic(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Reverse the lines whose `oneway` is -1."""
    if "oneway" not in table or not (against := (table["oneway"] == -1).to_numpy()).any():
        return table
    lines = table.geometry.to_numpy().copy()
    lines[against] = shapely.reverse(lines[against])
    return table.assign(
        oneway=np.abs(table["oneway"]), geometry=gpd.array.GeometryArray(lines, crs=table.crs)
    )


def _only_roads(table: gpd.GeoDataFrame, origin: Origin) -> gpd.GeoDataFrame:
    """Leave out footways and the like, unless the layer says that traffic uses them."""
    classes = table["road_class"]
    other = classes.isin(NOT_ROADS).to_numpy()
    unused = other & ~(table["aadt"] > 0).to_numpy() if "aadt" in table else other
    if unused.any():
        kinds = some(f"{kind} ({count:,})" for kind, count in classes[unused].value_counts().items())
        origin.notes.remark(f"{unused.sum():,} lines of {origin.source} are not read as roads: {kinds}.")
    if len(own := classes[~unused & classes.notna() & ~classes.isin(ROAD_CLASSES)]):
        origin.notes.remark(
            f"{len(own):,} lines have classes of their own ({some(own.value_counts().index)}) "
            f"and rank as minor streets; translate them with `values` under {origin.entry('road_class')}."
        )
    return table[~unused] if unused.any() else table
