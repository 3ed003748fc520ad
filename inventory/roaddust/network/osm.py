"""Read the roads of an OpenStreetMap file."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import osmium
import pandas as pd
import shapely
from osmium.filter import EntityFilter, KeyFilter
from osmium.osm import NODE, WAY

from roaddust.crs import WGS84
from roaddust.errors import InputError, some
from roaddust.network.osm_tags import CREDIT, WAY_TAGS, interpret_tags, is_control, road_classes
from roaddust.network.roads import Roads
from roaddust.notes import Notes

SUFFIXES = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".xml")
# Past this size a file with a box is read without an index of all its nodes: slower, in bounded memory.
LARGE_FILE_BYTES = 20_000_000
_MARGIN_DEG = 0.02  # around a box, so that roads reach its edge and junctions just outside it count

Box = tuple[float, float, float, float]
Place = tuple[float, float]


@dataclass
class _Found:
    """What the passes over a file gather."""

    classes: set[str]
    ids: list[int] = field(default_factory=list)
    tags: list[dict[str, str]] = field(default_factory=list)
    wkb: list[str | bytes] = field(default_factory=list)
    controls: list[tuple[float, float, bool]] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    incomplete: int = 0

    def road_tags(self, way: Any) -> dict[str, str] | None:
        """Return a way's tags if it is a road, and count it if it is not."""
        kind = "area" if way.tags.get("area") == "yes" else way.tags.get("highway")
        if kind in self.classes:
            return dict(way.tags)
        self.left_out[kind] += 1
        return None

    def add_road(self, way_id: int, tags: dict[str, str], wkb: str | bytes) -> None:
        self.ids.append(way_id)
        self.tags.append(tags)
        self.wkb.append(wkb)

    def add_known_runs(self, way_id: int, tags: dict[str, str], places: Iterable[Place | None]) -> None:
        """Add each run of known nodes. A line across the gap would be a road that does not exist."""
        for known, group in groupby(places, key=lambda place: place is not None):
            if known and len(run := list(group)) > 1:
                self.add_road(way_id, tags, shapely.LineString(run).wkb)

    def add_control(self, node: Any) -> None:
        if (all_arms := is_control(node.tags)) is not None and node.location.valid():
            self.controls.append((node.lon, node.lat, all_arms))


def read_osm(path: Path, notes: Notes, *, bbox: Box | None = None, service_roads: bool = False) -> Roads:
    """Read the ways that motor traffic uses, and the signals and signs on them."""
    found = _Found(road_classes(service_roads=service_roads))
    try:
        if bbox and path.stat().st_size > LARGE_FILE_BYTES:
            _read_box(path, bbox, found)
        else:
            _read_whole(path, found)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap data: {error}.",
            "The file may be cut short or of another kind. Download it again as .osm.pbf or .osm.",
        ) from error
    if found.left_out:
        notes.record("osm_ways_left_out", dict(found.left_out.most_common()))
        kinds = some(f"{kind} ({count:,})" for kind, count in found.left_out.most_common())
        notes.remark(f"{found.left_out.total():,} OSM ways are not read as roads: {kinds}.")
    if found.incomplete:
        notes.warn(
            f"{found.incomplete:,} roads have nodes that the file lacks; only their known parts count."
        )
    return roads_from_ways(found.ids, found.tags, shapely.from_wkb(found.wkb), found.controls, notes)


def roads_from_ways(
    ids: Sequence[int],
    tags: Sequence[Mapping[str, str]],
    geometries: Any,
    controls: Sequence[tuple[float, float, bool]],
    notes: Notes,
) -> Roads:
    """Make roads of OSM ways in degrees, and of controls given as longitude, latitude and `all_arms`."""
    notes.credit(CREDIT)
    table = interpret_tags(pd.DataFrame(tags, columns=list(WAY_TAGS), dtype=object), notes)
    direction = table.pop("direction").to_numpy()
    geometries = np.array(geometries, dtype=object)
    geometries[direction < 0] = shapely.reverse(geometries[direction < 0])
    lon, lat, all_arms = np.reshape(controls, (-1, 3)).T
    return Roads(
        gpd.GeoDataFrame(table.assign(id=ids, oneway=direction != 0), geometry=geometries, crs=WGS84),
        source="osm",
        join_within_m=0.0,
        controls=gpd.GeoDataFrame({"all_arms": all_arms > 0}, geometry=shapely.points(lon, lat), crs=WGS84),
    )


def _open(path: Path, entities: Any) -> Any:
    # osmium tells the format by a lower-case ending.
    name = path.name.lower()
    packing = name.rpartition(".")[2] if name.endswith((".gz", ".bz2")) else ""
    kind = "pbf" if name.endswith(".pbf") else f"osm.{packing}".rstrip(".")
    return osmium.FileProcessor(osmium.io.File(str(path), kind), entities)


def _read_whole(path: Path, found: _Found) -> None:
    factory = osmium.geom.WKBFactory()
    waiting: dict[int, tuple[dict[str, str], list[int]]] = {}
    seen: set[int] = set()  # merged extracts hold a way twice
    reader = _open(path, NODE | WAY).with_locations()
    for item in reader.with_filter(KeyFilter("highway")):
        if item.is_node():
            found.add_control(item)
        elif item.id not in seen and (tags := found.road_tags(item)):
            seen.add(item.id)
            try:
                found.add_road(item.id, tags, factory.create_linestring(item))
            except (osmium.InvalidLocationError, RuntimeError):
                waiting[item.id] = (tags, [node.ref for node in item.nodes])
    if not waiting:
        return
    places = _find_places(path, reader.node_location_storage, waiting)
    for way_id, (tags, refs) in waiting.items():
        found.incomplete += any(ref not in places for ref in refs)
        found.add_known_runs(way_id, tags, map(places.get, refs))


def _find_places(path: Path, index: Any, ways: Mapping[int, tuple[Any, list[int]]]) -> dict[int, Place]:
    """Locate nodes that one pass cannot: those with negative ids, after their ways, or inside them."""
    wanted = {ref for _, refs in ways.values() for ref in refs}
    places: dict[int, Place] = {}
    for ref in wanted:
        try:
            location = index.get(ref)
            places[ref] = (location.lon, location.lat)
        except (KeyError, TypeError, osmium.InvalidLocationError):
            continue
    # A clipped extract lacks a few nodes, and a second look would not find them.
    if min(wanted, default=0) < 0 or len(places) < len(wanted) / 2:
        places |= _scan_nodes(path, lambda node: node.id in wanted)
    if not places:
        for way in _open(path, WAY).with_filter(KeyFilter("highway")):
            places |= {node.ref: (node.lon, node.lat) for node in way.nodes if node.location.valid()}
    return places


def _scan_nodes(path: Path, keep: Callable[[Any], bool]) -> dict[int, Place]:
    nodes = _open(path, NODE).with_filter(EntityFilter(NODE))
    return {node.id: (node.lon, node.lat) for node in nodes if node.location.valid() and keep(node)}


def _read_box(path: Path, bbox: Box, found: _Found) -> None:
    west, south, east, north = np.add(bbox, np.array([-1, -1, 1, 1]) * _MARGIN_DEG).tolist()
    box = osmium.osm.Box(max(west, -180), max(south, -90), min(east, 180), min(north, 90))
    places = _scan_nodes(path, lambda node: box.contains(node.location))
    for item in _open(path, NODE | WAY).with_filter(KeyFilter("highway")):
        if item.is_node():
            if item.id in places:
                found.add_control(item)
            continue
        known = [places.get(node.ref) for node in item.nodes]
        if any(known) and (tags := found.road_tags(item)):
            found.add_known_runs(item.id, tags, known)
