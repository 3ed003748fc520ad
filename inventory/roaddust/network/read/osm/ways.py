"""Choose the roads among OpenStreetMap's ways, and interpret their tags."""

from dataclasses import dataclass, replace
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, starts_of_runs
from roaddust.core.crs import WGS84
from roaddust.core.lines import Geometries
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.network.account import Account
from roaddust.network.read.lines import face_traffic
from roaddust.network.read.links import Links
from roaddust.network.read.osm_tags import CREDIT, NODE_TAGS, WAY_TAGS, interpret_tags, is_control
from roaddust.network.read.roads import Roads
from roaddust.notes import Notes


@dataclass(frozen=True, eq=False)
class Highways:
    """An OSM file's objects with a `highway` tag. Tables have a column for each tag that is read."""

    nodes: pd.DataFrame  # with lon and lat
    ways: pd.DataFrame  # with id
    way: IntArray  # for each vertex, its row in `ways`
    lon: FloatArray  # NaN where the file lacks the node
    lat: FloatArray


@dataclass(frozen=True, eq=False)
class Ways:
    """A layer made from OpenStreetMap, with its columns turned back into tags."""

    frame: gpd.GeoDataFrame
    tags: pd.DataFrame  # any of WAY_TAGS, and `id` if the layer has OpenStreetMap's
    layout: str
    taken: tuple[str, ...] = ()  # the columns that the tags are made of
    controls: gpd.GeoDataFrame | None = None


def roads_of_file(highways: Highways, classes: set[str], notes: Notes, *, whole: bool = True) -> Roads:
    """Make roads of a file's ways. Unless it was read `whole`, nodes are expected to be missing."""
    repeated = highways.ways["id"].duplicated(keep="last").to_numpy()  # as in merged extracts
    is_road, account = _choose_roads(highways.ways, repeated, classes, notes)
    way, lines = _known_runs(highways, is_road)
    incomplete = int(is_road[np.unique(highways.way[np.isnan(highways.lon)])].sum())
    if whole and is_road.any() and not len(lines):
        raise InputError(
            f"The OSM file has {count(int(is_road.sum()), 'road')}, but not the positions of their nodes.",
            "In Overpass, end the query with `out geom;`, or with `(._;>;); out;`.",
        )
    if whole and incomplete:
        notes.warn(f"The file lacks nodes of {count(incomplete, 'road')}; only their known parts count.")
    ways = highways.ways.iloc[way].reset_index(drop=True)
    table, unreadable = _interpret(ways, notes)
    nodes = highways.nodes.dropna(subset="lon")
    if not whole and len(lines):
        nodes = nodes[
            shapely.intersects_xy(shapely.box(*shapely.total_bounds(lines)), nodes["lon"], nodes["lat"])
        ]
    return Roads(
        face_traffic(gpd.GeoDataFrame(table, geometry=lines, crs=WGS84)),
        source="osm",
        join_within_m=0.0,
        controls=find_controls(nodes, shapely.points(nodes["lon"], nodes["lat"]), WGS84),
        account=account | unreadable,
    )


def links_of_layer(ways: Ways, classes: set[str], notes: Notes, *, used: BoolArray | None = None) -> Links:
    """Interpret a layer. If it has traffic of its own, the rows that this shows to be `used` all stay."""
    tags = ways.tags.reindex(columns=[*WAY_TAGS, "id"]).astype(object)
    repeated = _is_repeat(ways.frame, tags, classes) if used is None else np.zeros(len(tags), dtype=bool)
    is_road, account = _choose_roads(tags, repeated, classes, notes, also=used)
    known, unreadable = _interpret(tags[is_road], notes)
    if used is None and ways.layout in ("Geofabrik", "Overture") and known["lanes"].isna().all():
        notes.warn(
            f"{ways.layout}'s files have no lanes, which the estimate of traffic leans on. The .osm.pbf of "
            "the same area has them.",
            moves=0.2,
        )
    links = Links(
        ways.frame[is_road], ways.layout, known=known, taken=ways.taken, controls=ways.controls, source="osm"
    )
    if "id" not in ways.tags:
        links = replace(links, known=known.drop(columns="id"))
    # Without its ids, a layer may have been drawn or edited by hand.
    within_m = 0.0 if "id" in ways.tags else links.join_within_m
    return replace(links, distinct=used is None, join_within_m=within_m, account=account | unreadable)


def find_controls(tags: pd.DataFrame, points: Geometries, crs: object) -> gpd.GeoDataFrame:
    """Pick the signals and signs from nodes with any of NODE_TAGS."""
    rows = tags.reindex(columns=list(NODE_TAGS)).to_numpy(object, na_value=None)
    stops_all = cache(lambda *values: is_control(dict(zip(NODE_TAGS, values, strict=True))))
    all_arms = np.array([stops_all(*row) for row in rows.tolist()], dtype=float)
    stops = ~np.isnan(all_arms)
    return gpd.GeoDataFrame({"all_arms": all_arms[stops] > 0}, geometry=points[stops], crs=crs)


def _interpret(tags: pd.DataFrame, notes: Notes) -> tuple[pd.DataFrame, Account]:
    notes.credit(CREDIT)
    table, unreadable = interpret_tags(tags, notes)
    table["id"] = tags["id"].infer_objects()
    return table, Account(unreadable_tags=unreadable) if unreadable else Account()


def _choose_roads(
    tags: pd.DataFrame, repeated: BoolArray, classes: set[str], notes: Notes, also: BoolArray | None = None
) -> tuple[BoolArray, Account]:
    kind = tags["highway"].fillna("no highway").mask(tags["area"] == "yes", "area")
    # A pavement or a crossing lies along or across a road, and is no way of its own.
    kind = kind.mask(tags["footway"].isin(("sidewalk", "crossing")) & (kind == "footway"), tags["footway"])
    kind = kind.mask(repeated, "repeated")
    is_road = kind.isin(classes).to_numpy() | (False if also is None else also)
    if not (left_out := kind[~is_road].value_counts().to_dict()):
        return is_road, Account()
    kinds = some(f"{name} ({number:,})" for name, number in left_out.items())
    notes.remark(f"Not read as roads: {count(sum(left_out.values()), 'OSM way')}, namely {kinds}.")
    return is_road, Account(osm_ways_left_out=left_out)


def _is_repeat(frame: gpd.GeoDataFrame, tags: pd.DataFrame, classes: set[str]) -> BoolArray:
    """Mark copies from overlapping tiles, and the way back that a graph has for each two-way street."""
    roads = tags["highway"].isin(classes).to_numpy()
    lines = frame.geometry.to_numpy()[roads]
    two_way = (tags["oneway"] == "no").to_numpy()[roads]
    lines[two_way] = shapely.normalize(lines[two_way])
    repeated = np.zeros(len(frame), dtype=bool)
    repeated[roads] = pd.DataFrame({"line": shapely.to_wkb(lines), "both": two_way}).duplicated()
    return repeated


def _known_runs(highways: Highways, is_road: BoolArray) -> tuple[IntArray, Geometries]:
    """Make a line of each run of known nodes: one across a gap would be a road that does not exist."""
    known = ~np.isnan(highways.lon) & is_road[highways.way]
    run = np.cumsum(starts_of_runs(highways.way) | starts_of_runs(known))
    vertex = np.flatnonzero(known & (np.bincount(run)[run] > 1))
    first = starts_of_runs(run[vertex])
    lines = shapely.linestrings(highways.lon[vertex], highways.lat[vertex], indices=np.cumsum(first) - 1)
    return highways.way[vertex[first]], lines
