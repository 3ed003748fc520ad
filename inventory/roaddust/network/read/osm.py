"""Read the roads of an OpenStreetMap file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import osmium
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray, IntArray, starts_of_runs
from roaddust.core.crs import WGS84
from roaddust.core.lines import Geometries
from roaddust.errors import InputError, some
from roaddust.network.read.osm_file import Box, Highways, read_highways
from roaddust.network.read.osm_tags import (
    CREDIT,
    NODE_TAGS,
    WAY_TAGS,
    interpret_tags,
    is_control,
    road_classes,
)
from roaddust.network.read.roads import Roads
from roaddust.notes import Notes

SUFFIXES = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".xml")
# Past this size a file with a box is read without an index of all its nodes: slower, in bounded memory.
LARGE_FILE_BYTES = 20_000_000
_MARGIN_DEG = 0.02  # around a box, so that roads reach its edge and junctions just outside it count


def read_osm(path: Path, notes: Notes, *, bbox: Box | None = None, service_roads: bool = False) -> Roads:
    """Read the ways that motor traffic uses, and the signals and signs on them."""
    within = _with_margin(bbox) if bbox and path.stat().st_size > LARGE_FILE_BYTES else None
    try:
        highways = read_highways(path, node_tags=NODE_TAGS, way_tags=WAY_TAGS, within=within)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap data: {error}.",
            "The file may be cut short or of another kind. Download it again as .osm.pbf or .osm.",
        ) from error
    is_road, left_out = _choose_roads(highways.ways, road_classes(service_roads=service_roads), notes)
    incomplete = is_road[np.unique(highways.way[np.isnan(highways.lon)])].sum()
    if incomplete and not within:
        notes.warn(f"{incomplete:,} roads have nodes that the file lacks; only their known parts count.")
    way, geometries = _known_runs(highways, is_road)
    ways = highways.ways.iloc[way].reset_index(drop=True)
    roads = roads_from_ways(ways["id"], ways, geometries, _controls(highways.nodes), notes)
    return replace(roads, account=roads.account | {"osm_ways_left_out": left_out}) if left_out else roads


def roads_from_ways(
    ids: Sequence[int],
    tags: pd.DataFrame | Sequence[Mapping[str, str]],
    geometries: Any,
    controls: Sequence[tuple[float, float, bool]],
    notes: Notes,
) -> Roads:
    """Make roads of OSM ways in degrees, and of controls given as longitude, latitude and `all_arms`."""
    notes.credit(CREDIT)
    table, unreadable = interpret_tags(pd.DataFrame(tags, columns=list(WAY_TAGS), dtype=object), notes)
    direction = table.pop("direction").to_numpy()
    geometries = np.array(geometries, dtype=object)
    geometries[direction < 0] = shapely.reverse(geometries[direction < 0])
    lon, lat, all_arms = np.reshape(controls, (-1, 3)).T
    return Roads(
        gpd.GeoDataFrame(table.assign(id=ids, oneway=direction != 0), geometry=geometries, crs=WGS84),
        source="osm",
        join_within_m=0.0,
        controls=gpd.GeoDataFrame({"all_arms": all_arms > 0}, geometry=shapely.points(lon, lat), crs=WGS84),
        account={"unreadable_tags": unreadable} if unreadable else {},
    )


def _with_margin(bbox: Box) -> Box:
    west, south, east, north = bbox
    return (
        max(west - _MARGIN_DEG, -180),
        max(south - _MARGIN_DEG, -90),
        min(east + _MARGIN_DEG, 180),
        min(north + _MARGIN_DEG, 90),
    )


def _choose_roads(ways: pd.DataFrame, classes: set[str], notes: Notes) -> tuple[BoolArray, dict[str, int]]:
    kind = ways["highway"].mask(ways["area"] == "yes", "area")
    kind = kind.mask(ways["id"].duplicated(), "repeated")  # as in merged extracts
    is_road = kind.isin(classes).to_numpy()
    if left_out := kind[~is_road].value_counts().to_dict():
        kinds = some(f"{name} ({count:,})" for name, count in left_out.items())
        notes.remark(f"{sum(left_out.values()):,} OSM ways are not read as roads: {kinds}.")
    return is_road, left_out


def _known_runs(highways: Highways, is_road: BoolArray) -> tuple[IntArray, Geometries]:
    """Make a line of each run of known nodes: one across a gap would be a road that does not exist."""
    known = ~np.isnan(highways.lon) & is_road[highways.way]
    run = np.cumsum(starts_of_runs(highways.way) | starts_of_runs(known))
    vertex = np.flatnonzero(known & (np.bincount(run)[run] > 1))
    first = starts_of_runs(run[vertex])
    lines = shapely.linestrings(highways.lon[vertex], highways.lat[vertex], indices=np.cumsum(first) - 1)
    return highways.way[vertex[first]], lines


def _controls(nodes: pd.DataFrame) -> list[tuple[float, float, bool]]:
    tags = zip(*(nodes[key].to_numpy() for key in NODE_TAGS), strict=True)
    all_arms = [is_control(dict(zip(NODE_TAGS, values, strict=True))) for values in tags]
    found = zip(nodes["lon"].to_numpy(), nodes["lat"].to_numpy(), all_arms, strict=True)
    return [(lon, lat, stops) for lon, lat, stops in found if stops is not None and not np.isnan(lon)]
