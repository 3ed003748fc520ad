"""Streets by a place's name or a box, kept in a folder so that a rerun needs no network."""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import osmium
import shapely
from pyproj import Geod

from roaddust.core.paths import CACHE_FOLDER, write_whole
from roaddust.core.progress import stage
from roaddust.errors import InputError
from roaddust.layers.selection import word
from roaddust.network.read.osm import read_osm
from roaddust.network.read.osm_tags import road_classes
from roaddust.network.read.roads import Roads
from roaddust.notes import Notes
from roaddust.scenario.network import NetworkSettings

LARGEST_KM2 = 20_000  # the public servers are not meant for whole regions


def read_download(settings: NetworkSettings, notes: Notes) -> Roads:
    """Read the streets of `place` or `bbox` from the cache, downloading them first if they are not there."""
    folder = settings.cache or Path.cwd() / CACHE_FOLDER
    boundary, place = (
        _boundary(settings.place, settings.nominatim_url, folder, notes) if settings.place else (None, "")
    )
    area: Any = shapely.box(*settings.bbox) if settings.bbox else boundary
    if settings.bbox and boundary:
        area = area.intersection(boundary).buffer(0)
    if area.is_empty:
        raise InputError(f"network.bbox lies outside {settings.place}.", "Correct it, or leave it out.")
    classes = road_classes(service_roads=settings.service_roads)
    question = (word(settings.place or ""), settings.bbox, settings.service_roads)
    path = folder / _file_name(settings.place or "bbox", question, ".osm.pbf")
    if not path.is_file():
        _check_size(area, settings)
        with stage("Downloading streets"):
            from roaddust.network.read.services import fetch_streets

            answers = fetch_streets(area, classes, settings.overpass_url)
        if not any(answer["elements"] for answer in answers):
            raise InputError(
                f"The network is empty: {settings.source_name} has no roads.",
                "Give bbox as [west, south, east, north], in degrees, or name a larger place.",
            )
        _store(path, lambda partial: _write_osm(answers, partial))
    notes.remark(f"The streets are a download from OpenStreetMap; delete {path} to renew it.")
    roads = read_osm(path, notes, service_roads=settings.service_roads)
    return (
        replace(roads, table=_clip(roads.table, boundary), account=roads.account | {"place": place})
        if boundary
        else roads
    )


def _boundary(place: str, url: str | None, folder: Path, notes: Notes) -> tuple[Any, str]:
    path = folder / _file_name(place, word(place), ".geojson")
    if not path.is_file():
        from roaddust.network.read.services import find_boundary

        shape, name = find_boundary(place, url)
        feature = {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        _store(path, lambda partial: partial.write_text(json.dumps(feature), encoding="utf-8"))
    try:
        feature = json.loads(path.read_bytes())
        shape, name = shapely.geometry.shape(feature["geometry"]), feature["properties"]["name"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"The cached download {path} cannot be read.", "Delete it and run again.") from None
    shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    notes.used(path)
    notes.remark(f"network.place was found as {name} ({_km2(shape):,.1f} km2).")
    return shape, name


def _file_name(title: str, question: object, suffix: str) -> str:
    readable = re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:40]
    return f"osm_{readable}_{hashlib.sha256(json.dumps(question).encode()).hexdigest()[:10]}{suffix}"


def _km2(area: shapely.Geometry) -> float:
    outline = shapely.orient_polygons(shapely.segmentize(area, 1.0))
    return abs(Geod(ellps="WGS84").geometry_area_perimeter(outline)[0]) / 1e6


def _check_size(area: shapely.Geometry, settings: NetworkSettings) -> None:
    # OSMnx asks for all that lies within an area's hull, so far islands count for the sea between.
    if (km2 := _km2(area.convex_hull)) > LARGEST_KM2 or area.area > 1_000:
        raise InputError(
            f"{settings.place or 'network.bbox'} spans {km2:,.0f} km2, over the limit of {LARGEST_KM2:,}.",
            "Narrow it with network.bbox, or give an .osm.pbf extract as network.path.",
        )


def _store(path: Path, write: Callable[[Path], object]) -> None:
    try:
        write_whole(path, write)
    except (OSError, RuntimeError) as error:
        raise InputError(
            f"Cannot keep the download in {path.parent}: {error}.",
            "Set network.cache to a folder that you can write to.",
        ) from None


def _write_osm(answers: list[dict[str, Any]], path: Path) -> None:
    """Write an ordinary extract. The answers for neighbouring parts of an area overlap."""
    found = {(item["type"], item["id"]): item for answer in answers for item in answer["elements"]}
    node, way = osmium.osm.mutable.Node, osmium.osm.mutable.Way
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for kind, number in sorted(found):
            item = found[kind, number]
            if kind == "node":
                writer.add_node(node(id=number, location=(item["lon"], item["lat"]), tags=item.get("tags")))
            elif kind == "way":
                writer.add_way(way(id=number, nodes=item["nodes"], tags=item.get("tags")))


def _clip(table: gpd.GeoDataFrame, boundary: shapely.Geometry) -> gpd.GeoDataFrame:
    shapely.prepare(boundary)
    table = table[shapely.intersects(boundary, table.geometry.to_numpy())]
    lines = table.geometry.to_numpy().copy()
    crossing = ~shapely.covers(boundary, lines)
    lines[crossing] = shapely.line_merge(shapely.intersection(lines[crossing], boundary), directed=True)
    parts, row = shapely.get_parts(lines, return_index=True)
    return table.iloc[row].set_geometry(np.asarray(parts), crs=table.crs).reset_index(drop=True)
