"""SUMO's network, and the vehicles that its edge data count."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import parse_crs
from roaddust.core.lines import Geometries
from roaddust.errors import InputError
from roaddust.layers.nested import xml_elements
from roaddust.layers.request import Request
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.links import Links
from roaddust.network.read.models.cells import entries, in_unit, reasons
from roaddust.network.read.models.nodes import link_ends, with_lines

_STOP_ALL = ("traffic_light", "allway_stop")
_WITHIN_JUNCTIONS = ("internal", "crossing", "walkingarea")


def read_sumo(request: Request) -> Links:
    """Read a .net.xml. Edges run on to the middle of their junctions, where they meet."""
    try:
        found = _parse(request.path)
        offset = _points(found["location"].get("netOffset", "0,0"))[0]
        junctions = {name: _points(place)[0] for name, (place, _) in found["junctions"].items()}
        lines = _lines(found["edges"], junctions, offset)
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{request.name} has a broken edge or junction ({error!r:.100}).",
            "Write it again with netconvert.",
        ) from None
    if not len(lines):
        raise InputError(f"{request.name} has no edges as SUMO writes them.", "Give its .net.xml.")
    request.notes.used(request.path)
    projection = found["location"].get("projParameter", "!")
    crs = parse_crs(projection, key=request.name) if len(projection) > 1 and not request.crs else None
    table = pd.DataFrame(found["edges"], index=range(1, len(lines) + 1)).drop(columns=["shape", "lane"])
    frame = with_lines(table, lines, crs, request)
    kinds = frame["type"].str.extract(r"highway\.(\w+)")[0]
    known = {
        "road_class": kinds.where(kinds.isin(ROAD_CLASSES)),
        "roundabout": frame["id"].isin(found["rings"]),
    }
    stops = [junctions[name] for name, (_, kind) in found["junctions"].items() if kind.startswith(_STOP_ALL)]
    points = shapely.points(np.reshape(stops, (-1, 2)) - offset)
    return Links(
        frame,
        "SUMO",
        known=pd.DataFrame(known),
        columns=in_unit(
            entries(frame, id=("id",), lanes=("lanes",), speed_limit_kmh=("speed",)), "speed_limit_kmh", "m/s"
        ),
        left_out=reasons(frame.index, closed=frame["lanes"] == 0, connector=frame["function"] == "connector"),
        ends=link_ends(frame),
        distinct=True,
        controls=gpd.GeoDataFrame({"all_arms": np.ones(len(points), bool)}, geometry=points, crs=frame.crs),
    )


def read_edge_data(path: Path) -> tuple[pd.DataFrame, bool]:
    """Return the `vehicles` of each `link` from `start` to `end` in hours, and whether they are simulated."""
    rows, simulated = [], False
    try:
        for interval in xml_elements(path, {"interval"}):
            hours = [_hours(interval.attrib[key]) for key in ("begin", "end")]
            for edge in interval.iterfind("edge"):
                parts = edge.findall("lane") or [edge]
                simulated |= "sampledSeconds" in parts[0].attrib
                rows.append((edge.get("id"), *hours, sum(map(_vehicles, parts)), interval.get("id", "")))
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{path.name} has an interval or edge without its figures ({error!r:.100}).",
            "Give SUMO's edgeData output, with the attribute `entered`.",
        ) from None
    table = pd.DataFrame(rows, columns=["link", "start", "end", "vehicles", "output"])
    if table.duplicated(["link", "start"]).any():
        raise InputError(
            f"{path.name} has an edge twice in one interval, as when it holds several outputs.",
            "Let each edgeData write to a file of its own.",
        )
    return table, simulated


def _hours(time: str) -> float:
    """SUMO writes seconds, or days:hours:minutes:seconds."""
    parts = [float(part) for part in reversed(time.split(":"))]
    return sum(part * unit for part, unit in zip(parts, (1 / 3600, 1 / 60, 1, 24), strict=False))


def _vehicles(counted: Element) -> float:
    if "entered" in counted.attrib:
        return float(counted.attrib["entered"]) + float(counted.get("departed", 0))
    return float(counted.get("count") or counted.attrib["left"])


def _parse(path: Path) -> dict[str, Any]:
    found: dict[str, Any] = {"location": {}, "edges": [], "junctions": {}, "rings": []}
    for item in xml_elements(path, {"location", "edge", "junction", "roundabout"}):
        if item.tag == "location":
            found["location"] = item.attrib
        elif item.tag == "roundabout":
            found["rings"] += item.get("edges", "").split()
        elif item.tag == "junction":
            place = f"{item.attrib['x']},{item.attrib['y']}"
            found["junctions"][item.get("id")] = place, item.get("type", "")
        elif item.get("function") not in _WITHIN_JUNCTIONS:
            found["edges"].append(_edge(item))
    return found


def _edge(edge: Element) -> dict[str, Any]:
    lanes = edge.findall("lane")
    speeds = [float(lane.attrib["speed"]) for lane in lanes if _admits_cars(lane)]
    own = {key: edge.get(key, "") for key in ("id", "from", "to", "name", "type", "function", "shape")}
    middle = lanes[len(lanes) // 2].get("shape", "")
    return own | {"lanes": len(speeds), "speed": max(speeds, default=np.nan), "lane": middle}


def _admits_cars(lane: Element) -> bool:
    cars = {"passenger", "all"}
    if "allow" in lane.attrib:
        return not cars.isdisjoint(lane.attrib["allow"].split())
    return cars.isdisjoint(lane.get("disallow", "").split())


def _points(shape: str) -> FloatArray:
    points = np.array([point.split(",")[:2] for point in shape.split()], dtype=float).reshape(-1, 2)
    if not np.isfinite(points).all():
        raise ValueError(shape)
    return points


def _lines(edges: list[dict[str, Any]], junctions: dict[str, FloatArray], offset: FloatArray) -> Geometries:
    """An edge without a shape is straight. Its lanes lie beside the centreline, and are the last resort."""
    lines = np.full(len(edges), None, dtype=object)
    for row, edge in enumerate(edges):
        start, end = (junctions.get(edge[key]) for key in ("from", "to"))
        if start is None or end is None:
            points = _points(edge["shape"] or edge["lane"])
        else:
            points = np.vstack([start, _points(edge["shape"]), end])
        lines[row] = shapely.linestrings(points - offset) if len(points) > 1 else None
    return lines
