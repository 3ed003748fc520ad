"""Give a layer what it lacks from OpenStreetMap: class, lanes, limit, surface, access, direction, signals."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import IntArray
from roaddust.core.lines import Lines
from roaddust.core.wording import count, percent
from roaddust.errors import InputError, some, suggest
from roaddust.network.account import Attached
from roaddust.network.attach.hand_over import hand_over
from roaddust.network.attach.osm_ways import describe_lines
from roaddust.network.attach.signals import place_signals
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN
from roaddust.network.read.osm import is_osm, read_osm
from roaddust.network.read.osm.forms import is_osm_file
from roaddust.network.read.roads import Roads
from roaddust.notes import Notes
from roaddust.scenario.network import AttachSettings

_TOLD = {
    **{"road_class": "class", "lanes": "lanes", "speed_limit_kmh": "limit", "surface": "surface"},
    **{"oneway": "direction", "restricted": "closed to cars", "name": "name"},
}
_TAKEN = (*_TOLD, "tunnel", "bridge", "roundabout", "ref", "signals")
# Ways closed to cars become the quietest roads; a layer's line there may still serve a few houses.
_CLASS_OF_PATH = {"pedestrian": "living_street", "busway": "unclassified"}
_MARGIN_DEG = 0.002
_AMONG_ROADS_M = 200.0
_WORTH_A_WARNING_KM = 1.0


def takes_osm(roads: Roads, settings: AttachSettings) -> bool:
    """Tell an OSM file to be read by its tags from a layer whose columns the scenario maps."""
    own = settings.model_dump(exclude_defaults=True, exclude={"path", "within_m", "replace"})
    plain = own.keys() <= {"columns"} and own.get("columns", {}).keys() <= {"ignore"}
    if not plain or not settings.path.is_file():
        return False
    # A layer made from OSM may have been edited to correct a network that has classes.
    return is_osm_file(settings.path) or ("road_class" not in roads.table and is_osm(settings.path))


def attach_osm(roads: Roads, settings: AttachSettings, *, key: str, notes: Notes) -> Roads:
    """Fill each line's blanks from the way that it runs along. Lines are neither cut nor added."""
    if stray := [name for name in settings.columns.ignore if name not in _TAKEN]:
        raise InputError(f"{key} ignores '{stray[0]}', which OSM does not give.", suggest(stray[0], _TAKEN))
    table, source = roads.table, settings.path.name
    lines = Lines.from_geometries(table.geometry.to_numpy(), table.crs)
    if not lines.on_earth.all():
        return roads  # refused with its cause when the lines are measured
    osm = _read_around(lines, settings, notes)
    ways, found = osm.table, pd.DataFrame()
    if len(ways):
        way_lines = Lines.from_geometries(ways.geometry.to_numpy(), ways.crs)
        found, used = describe_lines(lines, table, way_lines, ways, within_m=settings.within_m)
    if found.empty:
        raise InputError(
            f"No road of the network runs along a street of {source}, within {settings.within_m:g} m.",
            f"Check that it covers the same place, and network.crs and {key}.within_m.",
        )
    found = found.drop(columns=list(settings.columns.ignore), errors="ignore")
    if "road_class" in table:
        table = table.assign(road_class=table["road_class"].mask(table["road_class"] == UNKNOWN))
    filled = hand_over(table, found, overwrite=bool(settings.replace), own_source=roads.source)
    if "oneway" in found and "oneway" not in table:
        filled["oneway_known"] = filled["oneway"].notna()
    _report(source, table, filled, lines.length_m[found.index].sum() / lines.length_m.sum(), notes)
    _report_missing(source, ways, way_lines, used, lines, notes)
    tally = Attached(file=source, rows=len(ways), unmatched_rows=len(ways) - len(used), segments=len(found))
    account = roads.account | {"attached": [*roads.account.get("attached", []), tally]}
    roads = replace(roads, table=filled, account=account)
    return roads if "signals" in settings.columns.ignore else _with_signals(roads, osm, settings, notes)


def _read_around(lines: Lines, settings: AttachSettings, notes: Notes) -> Roads:
    """Read every way near the lines. The reader's remarks on ways that are not used are of no interest."""
    west, south = lines.lon.min() - _MARGIN_DEG, lines.lat.min() - _MARGIN_DEG
    east, north = lines.lon.max() + _MARGIN_DEG, lines.lat.max() + _MARGIN_DEG
    own = Notes()
    osm = read_osm(settings.path, own, bbox=(west, south, east, north), service_roads=True, paths=True)
    notes.used(settings.path)
    for credit in own.credits:
        notes.credit(credit)
    for warning in own.warnings:
        notes.warn(f"{settings.path.name}: {warning}")
    ways = osm.table[shapely.length(osm.table.geometry.to_numpy()) > 0].reset_index(drop=True)
    path = ways["road_class"].notna() & ~ways["road_class"].isin(ROAD_CLASSES)
    road_class = ways["road_class"].mask(path, ways["road_class"].map(_CLASS_OF_PATH).fillna("service"))
    closed = ways["restricted"].eq(True) | path
    # A cycle track's direction is not that of cars.
    oneway = ways["oneway"].eq(True) & ~path
    return replace(osm, table=ways.assign(path=path, road_class=road_class, restricted=closed, oneway=oneway))


def _with_signals(roads: Roads, osm: Roads, settings: AttachSettings, notes: Notes) -> Roads:
    """Classes give main roads priority, so without signals they would hardly ever brake."""
    if osm.controls is None or not osm.controls["all_arms"].any():
        return roads
    points = osm.controls.geometry[osm.controls["all_arms"]]
    roads, tally, _ = place_signals(roads, points, within_m=settings.within_m)
    notes.remark(
        f"{settings.path.name} gives signals to {count(tally['junctions'] + tally['crossings'], 'place')}."
    )
    return roads


def _report(source: str, before: pd.DataFrame, after: pd.DataFrame, share: float, notes: Notes) -> None:
    def known(table: pd.DataFrame, name: str) -> int:
        return (
            0
            if name not in table
            else int((table[name] == 1 if name == "restricted" else table[name].notna()).sum())
        )

    gained = {word: known(after, name) - known(before, name) for name, word in _TOLD.items()}
    blanks = ", ".join(f"{word} {n:,}" for word, n in gained.items() if n > 0) or "nothing"
    notes.remark(f"{source} lies along {percent(share)} of the network's length. Segments gain: {blanks}.")
    if share < 0.8:
        notes.warn(
            f"{source} describes only {percent(share)} of the network's length; the other roads get nothing "
            "from it. Give an OSM file that covers them all, or raise within_m."
        )


def _report_missing(
    source: str, ways: gpd.GeoDataFrame, way_lines: Lines, used: IntArray, lines: Lines, notes: Notes
) -> None:
    """Cities' layers often leave out the motorways that others maintain, which carry much of the traffic."""
    fast = np.setdiff1d(np.flatnonzero(ways["road_class"].isin(("motorway", "trunk"))), used)
    xy = way_lines.coordinates(lines.metric_crs) if len(fast) else way_lines.metric_xy
    middles = shapely.points(*way_lines.interpolate(fast, way_lines.length_m[fast] / 2, *xy))
    near = lines.metric_tree.query_nearest(middles, max_distance=_AMONG_ROADS_M, all_matches=False)
    missing = fast[near[0]]
    if (km := way_lines.length_m[missing].sum() / 1000) >= _WORTH_A_WARNING_KM:
        named = some(ways["name"].iloc[missing].value_counts().index, most=3) or "unnamed"
        notes.warn(
            f"{source} has {km:,.1f} km of motorway and trunk carriageways among the network's roads that "
            f"the network lacks ({named}), so the total lacks their dust. Add them, or run on OSM itself."
        )
