"""Read a street graph that OSMnx saved as GraphML."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.crs import WGS84, parse_crs
from roaddust.core.lines import Geometries
from roaddust.errors import InputError, some
from roaddust.network.read.categories import list_items, parse_class, per_word
from roaddust.network.read.osm import roads_from_ways
from roaddust.network.read.osm_tags import NODE_TAGS, WAY_TAGS, is_control, road_classes
from roaddust.network.read.roads import Roads
from roaddust.notes import Notes

_MEND = "Save the graph with osmnx.save_graphml."
_ONEWAY = ("true", "yes", "1", "-1", "reverse")  # OSMnx has already turned a reversed way round


def read_graphml(path: Path, notes: Notes, *, crs: str | int | None, service_roads: bool) -> Roads:
    """Read a graph, simplified or not and in any projection. A two-way street counts once."""
    about, nodes, edges = _parse(path)
    if not {"x", "y"} <= set(nodes) or "highway" not in edges:
        raise InputError(f"{path.name} has no streets: nodes need x and y, and edges a highway tag.", _MEND)
    own_crs = parse_crs(crs or about.get("crs", 4326), key=f"{path.name}: crs")
    try:
        nodes[["x", "y"]] = nodes[["x", "y"]].astype(float)
        lines = _edge_lines(nodes, edges)
    except (ValueError, KeyError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path.name} has a broken node or edge: {error}.", _MEND) from None
    tags = _way_tags(edges)
    is_road = tags["highway"].isin({*road_classes(service_roads=service_roads), "unknown"}).to_numpy()
    if not is_road.all():
        kinds = some(tags["highway"][~is_road].value_counts().index)
        notes.remark(f"{np.sum(~is_road):,} edges of {path.name} are not read as roads: {kinds}.")
    two_way = (tags["oneway"] != "yes").to_numpy()
    twins = pd.DataFrame({"line": shapely.to_wkb(shapely.normalize(lines)), "road": is_road, "both": two_way})
    kept = is_road & ~(two_way & twins.duplicated().to_numpy())
    notes.remark(f"{np.sum(is_road & ~kept):,} edges of {path.name} are the way back of a two-way street.")
    if about.get("simplified") == "True":
        notes.warn(
            f"{path.name} is simplified, so it lacks the signals between junctions, and a tunnel or bridge "
            "stands for its whole edge. An OSM file or network.place has them."
        )
    if "surface" not in edges:
        notes.remark(f"{path.name} has no surfaces; OSMnx keeps them only if useful_tags_way lists them.")
    ids = per_word(edges.get("osmid", pd.Series(edges.index + 1)), _first_id, None)
    in_degrees = gpd.GeoSeries(lines[kept], crs=own_crs).to_crs(WGS84).to_numpy()
    ways = tags[kept].reset_index(drop=True)
    return roads_from_ways(ids[kept].tolist(), ways, in_degrees, _controls(nodes, own_crs), notes)


def _parse(path: Path) -> tuple[dict[str, str], pd.DataFrame, pd.DataFrame]:
    """Return the attributes of the graph, of its nodes and of its edges, all as text."""
    names: dict[str | None, str] = {}
    found: dict[str, list[dict[str, Any]]] = {"graph": [], "node": [], "edge": []}
    try:
        for _, element in ElementTree.iterparse(path):
            kind = element.tag.rpartition("}")[2]
            if kind == "key":
                names[element.get("id")] = element.get("attr.name", "")
            elif kind in found:
                data = {names[key]: item.text for item in element if (key := item.get("key")) in names}
                found[kind].append(data | element.attrib)
                element.clear()
    except (ElementTree.ParseError, OSError, LookupError, ValueError) as error:
        raise InputError(f"{path} cannot be read as GraphML: {error}.", _MEND) from None
    about = found["graph"][-1] if found["graph"] else {}
    return about, pd.DataFrame(found["node"], dtype=object), pd.DataFrame(found["edge"], dtype=object)


def _edge_lines(nodes: pd.DataFrame, edges: pd.DataFrame) -> Geometries:
    """An edge without a geometry is straight. An undirected graph keeps its direction in `from` and `to`."""
    places = nodes.set_index("id")[["x", "y"]]
    ends = ("from", "to") if {"from", "to"} <= set(edges) else ("source", "target")
    lines = shapely.linestrings(np.stack([places.loc[edges[end]].to_numpy(float) for end in ends], axis=1))
    if "geometry" in edges:
        drawn = edges["geometry"].notna().to_numpy()
        lines[drawn] = shapely.from_wkt(edges["geometry"][drawn].to_numpy(object))
    return lines


def _way_tags(edges: pd.DataFrame) -> pd.DataFrame:
    """Give an edge that was merged from several ways one value for each tag. OSMnx lists them unordered."""
    tags = edges.reindex(columns=list(WAY_TAGS))

    def first(text: str) -> str | None:
        return min(list_items(text)) or None

    def every(text: str) -> str | None:
        return ";".join(list_items(text)) or None

    def direction(text: str) -> str | None:
        return (text and ("yes" if first(text.lower()) in _ONEWAY else "no")) or None

    special = {"highway": parse_class, "oneway": direction}
    for key in WAY_TAGS:
        tags[key] = per_word(
            tags[key], special.get(key, every if key.startswith(("lanes", "max")) else first), object
        )
    return tags


def _first_id(cell: object) -> int | str:
    ids = list_items(str(cell))
    return min(map(int, ids)) if all(one.removeprefix("-").isdecimal() for one in ids) else ids[0]


def _controls(nodes: pd.DataFrame, crs: Any) -> list[tuple[float, float, bool]]:
    tagged = nodes.reindex(columns=[*NODE_TAGS, "x", "y"]).dropna(subset="highway")
    places = gpd.GeoSeries.from_xy(tagged["x"], tagged["y"], crs=crs).to_crs(WGS84)
    # A junction that was merged from several nodes lists all their tags.
    tagged["highway"] = per_word(tagged["highway"], _strongest, object)
    found = zip(places.x, places.y, map(is_control, tagged.to_dict("records")), strict=True)
    return [(lon, lat, all_arms) for lon, lat, all_arms in found if all_arms is not None]


def _strongest(text: str) -> str:
    return max(list_items(text), key=lambda tag: (None, False, True).index(is_control({"highway": tag})))
