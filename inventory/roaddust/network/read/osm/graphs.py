"""Street graphs of OSMnx: GraphML, and the edges that it saves in a GeoPackage."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.crs import WGS84, parse_crs
from roaddust.core.lines import Geometries
from roaddust.errors import InputError
from roaddust.layers.nested import xml_elements
from roaddust.layers.request import Request
from roaddust.network.read.osm.tag_columns import controls_of, read_tag_columns
from roaddust.network.read.osm.ways import Ways

_MEND = "Save the graph with osmnx.save_graphml."


def read_edges(frame: pd.DataFrame, request: Request) -> Ways | None:
    """Return None unless the rows are a graph's edges."""
    if not {"osmid", "highway"} <= set(frame) or {"u", "from", "reversed"}.isdisjoint(frame):
        return None
    return _as_graph(frame, request, simplified=frame["osmid"].astype(str).str.startswith("[").any())


def read_graphml(request: Request) -> Ways:
    """Read a graph, simplified or not and in any projection."""
    name = request.name
    about, nodes, edges = _parse(request.path)
    if not {"id", "x", "y"} <= set(nodes) or "highway" not in edges:
        raise InputError(f"{name} has no streets: nodes need x and y, and edges a highway tag.", _MEND)
    crs = parse_crs(str(request.crs or about.get("crs") or 4326), key=f"{name}: crs")
    try:
        nodes[["x", "y"]] = nodes[["x", "y"]].astype(float)
        lines = _edge_lines(nodes, edges)
    except (ValueError, KeyError, NotImplementedError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{name} has a broken node or edge: {error}.", _MEND) from None
    frame = gpd.GeoDataFrame(edges.drop(columns="geometry", errors="ignore"), geometry=lines, crs=crs)
    frame = frame.set_axis(frame.index + 1).to_crs(WGS84)
    ways = _as_graph(frame, replace(request, crs=None), simplified=about.get("simplified") == "True")
    if ways is None:
        raise InputError(f"{name} has no streets: its highway tags are not OpenStreetMap's.", _MEND)
    points = gpd.GeoDataFrame(nodes, geometry=shapely.points(nodes["x"], nodes["y"]), crs=crs)
    return replace(ways, controls=controls_of(points))


def _as_graph(frame: pd.DataFrame, request: Request, *, simplified: bool) -> Ways | None:
    if (ways := read_tag_columns(frame, request)) is None:
        return None
    if simplified:
        request.notes.warn(
            f"{request.name} is simplified, so it lacks the signals between junctions, and a tunnel or "
            "bridge stands for its whole edge. An OSM file or network.place has them."
        )
    if "surface" not in frame:
        request.notes.remark(
            f"{request.name} has no surfaces; OSMnx keeps them only if useful_tags_way does."
        )
    # OSMnx has already turned a reversed way round.
    oneway = np.where(ways.tags["oneway"].isin(("yes", "-1", "reverse")), "yes", "no")
    return replace(ways, tags=ways.tags.assign(oneway=oneway), layout="OSMnx")


def _parse(path: Path) -> tuple[dict[str, str], pd.DataFrame, pd.DataFrame]:
    """Return the attributes of the graph, of its nodes and of its edges, all as text."""
    names: dict[str | None, str] = {}
    found: dict[str, list[dict[str, str]]] = {"graph": [], "node": [], "edge": []}
    for element in xml_elements(path, {"key", *found}):
        if element.tag == "key":
            names[element.get("id")] = element.get("attr.name", "")
        else:
            data = {
                names[key]: item.text for item in element if item.text and (key := item.get("key")) in names
            }
            found[element.tag].append(data | element.attrib)
    about = found["graph"][-1] if found["graph"] else {}
    return about, pd.DataFrame(found["node"], dtype=object), pd.DataFrame(found["edge"], dtype=object)


def _edge_lines(nodes: pd.DataFrame, edges: pd.DataFrame) -> Geometries:
    """An edge without a geometry is straight. An undirected graph keeps its direction in `from` and `to`."""
    places = nodes.set_index("id")[["x", "y"]]
    ends = ("from", "to") if {"from", "to"} <= set(edges) else ("source", "target")
    xy = np.stack([places.loc[edges[end]].to_numpy(float) for end in ends], axis=1)
    if not np.isfinite(xy).all():
        raise ValueError("a node has no position")
    lines = shapely.linestrings(xy)
    if "geometry" in edges:
        drawn = edges["geometry"].notna().to_numpy()
        lines[drawn] = shapely.from_wkt(edges["geometry"][drawn].to_numpy(object))
    return lines
