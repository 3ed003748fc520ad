"""Read OpenStreetMap's objects one by one, where a file is no plain extract.

That is Overpass's JSON and XML, in any order and with or without inline geometry, an editor's file with
deleted objects, and a history file, of which the latest versions count.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roaddust.errors import InputError
from roaddust.layers.nested import read_json, xml_elements
from roaddust.network.read.osm.ways import Highways
from roaddust.network.read.osm_tags import NODE_TAGS, WAY_TAGS

Element = dict[str, Any]  # as in Overpass's JSON
_NOWHERE = (np.nan, np.nan)


def json_elements(path: Path) -> list[Element]:
    answer = read_json(path)
    if not isinstance(answer, dict) or not isinstance(answer.get("elements"), list):
        raise InputError(f"{path.name} is not an answer of Overpass.", "Export its raw data again.")
    _check_remark(str(answer.get("remark", "")), path)
    return answer["elements"]


def xml_objects(path: Path) -> Iterator[Element]:
    for item in xml_elements(path, {"node", "way", "remark"}):
        if item.tag == "remark":
            _check_remark(item.text or "", path)
            continue
        nodes = [node.attrib for node in item.iterfind("nd")]
        yield item.attrib | {
            "type": item.tag,
            "visible": item.get("visible") != "false" and item.get("action") != "delete",
            "tags": {tag.get("k"): tag.get("v") for tag in item.iterfind("tag")},
            "nodes": [node.get("ref", 0) for node in nodes],
            "geometry": nodes,
        }


def gather_highways(elements: Iterable[Element], path: Path) -> Highways:
    try:
        return _gather(elements)
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{path.name} has a broken node or way ({error!r:.100}).", "Download or save it again."
        ) from None


def _check_remark(remark: str, path: Path) -> None:
    """A query that runs out of time or memory ends well, with part of the streets and a remark."""
    if "error" in remark:
        raise InputError(
            f"{path.name} says that the server cut it short: {remark.strip()[:200]}",
            "Ask for a smaller area or a longer [timeout:...], or use an .osm.pbf extract.",
        )


def _gather(elements: Iterable[Element]) -> Highways:
    places: dict[int, tuple[float, float]] = {}
    versions: dict[str, dict[int, int]] = {"node": {}, "way": {}}
    tagged: dict[str, dict[int, Element]] = {"node": {}, "way": {}}
    for item in elements:
        if (kind := item["type"]) not in tagged:
            continue
        number, version = int(item["id"]), int(item.get("version", 0))
        if version < (latest := versions[kind].get(number, 0)):
            continue
        versions[kind][number] = version
        visible = item.get("visible", True)
        if kind == "node" and (not visible or "lon" in item):
            places[number] = _place(item) if visible else _NOWHERE
        if visible and "highway" in (item.get("tags") or {}):
            tagged[kind][number] = item
        elif version > latest or not visible:  # else it is Overpass's second, bare copy
            tagged[kind].pop(number, None)
    ways, nodes = (dict(sorted(tagged[kind].items())) for kind in ("way", "node"))
    lines = [_vertices(way, places) for way in ways.values()]
    lon, lat = np.reshape([vertex for line in lines for vertex in line], (-1, 2)).T
    x, y = np.reshape([places.get(number, _NOWHERE) for number in nodes], (-1, 2)).T
    return Highways(
        _tag_table(nodes.values(), NODE_TAGS).assign(lon=x, lat=y),
        _tag_table(ways.values(), WAY_TAGS).assign(id=np.array(list(ways), dtype=np.int64)),
        np.repeat(np.arange(len(lines)), np.array([len(line) for line in lines], dtype=int)),
        lon,
        lat,
    )


def _place(item: Element) -> tuple[float, float]:
    lon, lat = float(item["lon"]), float(item["lat"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"longitude {lon}, latitude {lat}")
    return lon, lat


def _vertices(way: Element, places: dict[int, tuple[float, float]]) -> list[tuple[float, float]]:
    inline = way.get("geometry") or [None] * len(way.get("nodes", ()))
    numbers = way.get("nodes") or [0] * len(inline)
    return [
        _place(own) if own and "lon" in own else places.get(int(number), _NOWHERE)
        for number, own in zip(numbers, inline, strict=True)
    ]


def _tag_table(items: Iterable[Element], keys: tuple[str, ...]) -> pd.DataFrame:
    rows = [[None if (tag := item["tags"].get(key)) is None else str(tag) for key in keys] for item in items]
    return pd.DataFrame(rows, columns=list(keys), dtype=object)
