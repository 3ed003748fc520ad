"""Tell which form of OpenStreetMap a file has, and read it."""

import re
from pathlib import Path

import pandas as pd

from roaddust.errors import InputError
from roaddust.layers.content import Content, identify
from roaddust.layers.read import check_exists, read_frame
from roaddust.layers.request import Request
from roaddust.network.read.lines import single_lines
from roaddust.network.read.links import Links
from roaddust.network.read.osm import elements, extract
from roaddust.network.read.osm.box import Box, box_to_read
from roaddust.network.read.osm.geofabrik import read_geofabrik
from roaddust.network.read.osm.graphs import read_edges, read_graphml
from roaddust.network.read.osm.overture import read_overture
from roaddust.network.read.osm.tag_columns import read_tag_columns
from roaddust.network.read.osm.ways import Ways, links_of_layer, roads_of_file
from roaddust.network.read.osm_tags import road_classes
from roaddust.network.read.roads import Roads
from roaddust.network.read.unit_checks import looks_like_traffic
from roaddust.notes import Notes

_SUFFIXES = (".osm", ".osh", ".pbf", ".osm.gz", ".osm.bz2", ".graphml")
_OVERPASS = re.compile(r'(?s)"elements"\s*:\s*\[\s*(\]|\{.*?"type"\s*:\s*"(node|way|relation)")')
_LAYOUTS = (read_overture, read_edges, read_geofabrik, read_tag_columns)


def is_osm(path: Path) -> bool:
    """Tell whether a file is OpenStreetMap's streets in any form, with no traffic added."""
    if is_osm_file(path):
        return True
    request = Request(path, Notes(), "network", kind="line")
    try:
        ways = find_ways(read_frame(request), request)
    except InputError:
        return False
    return ways is not None and not has_traffic(ways.frame)


def is_osm_file(path: Path, content: Content | None = None) -> bool:
    """Tell OpenStreetMap's own formats and GraphML from layers. Only a broken file goes by its name."""
    content = content or identify(path)
    if content.form in ("text", ""):
        return path.name.lower().endswith(_SUFFIXES)
    if content.form in ("json", "geojson"):
        return bool(_OVERPASS.search(content.head))
    return content.form in ("pbf", "o5m") or content.root in ("osm", "osmChange", "graphml")


def has_traffic(frame: pd.DataFrame) -> bool:
    numbers = (pd.to_numeric(frame[name], errors="coerce") for name in looks_like_traffic(frame.columns))
    return any((values > 100).any() for values in numbers)


def find_ways(frame: pd.DataFrame, request: Request) -> Ways | None:
    """Return a layer's ways, or None if it is not made from OpenStreetMap."""
    return next((ways for layout in _LAYOUTS if (ways := layout(frame, request))), None)


def read_osm(
    path: Path,
    notes: Notes,
    *,
    bbox: Box | None = None,
    service_roads: bool = False,
    paths: bool = False,
    crs: str | int | None = None,
) -> Roads:
    """Read the ways that motor traffic uses, and the signals and signs on them. `paths` adds the others."""
    check_exists(path, "network.path")
    classes, content = road_classes(service_roads=service_roads, paths=paths), identify(path)
    request = Request(path, notes, "network", kind="line", crs=crs)
    if not is_osm_file(path, content):
        if (ways := find_ways(read_frame(request), request)) is None:
            raise InputError(f"{path.name} is not OpenStreetMap's streets.", "Give an .osm.pbf extract.")
        return _as_roads(links_of_layer(ways, classes, notes))
    notes.used(path)
    if content.root == "graphml" or path.suffix.lower() == ".graphml":
        return _as_roads(links_of_layer(read_graphml(request), classes, notes))
    if content.root == "osmChange":
        raise InputError(f"{path.name} holds changes to a map, and no map.", "Give an .osm.pbf extract.")
    if content.form in ("json", "geojson"):
        return roads_of_file(elements.gather_highways(elements.json_elements(path), path), classes, notes)
    within = box_to_read(path, bbox)
    return roads_of_file(extract.read_highways(path, content, within), classes, notes, whole=not within)


def _as_roads(links: Links) -> Roads:
    known = links.known if "id" in links.known else links.known.assign(id=links.known.index)
    table = single_lines(known, links.frame.geometry).reset_index(drop=True)
    return Roads(table, links.source, links.join_within_m, links.controls, links.account)
