"""Layers with a column for each tag, or with tags packed in one, as GDAL, QGIS and web exports make them."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from roaddust.layers import as_text
from roaddust.layers.read import as_features, read_companion
from roaddust.layers.request import Request
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import NOT_ROADS, list_items, parse_class, per_word
from roaddust.network.read.osm.ways import Ways, find_controls
from roaddust.network.read.osm_tags import NODE_TAGS, WAY_TAGS, is_control
from roaddust.tables import match_column

_PACKED = ("other_tags", "all_tags", "tags")
_IDS = ("osm_id", "osmid", "@id", "full_id", "osm_way_id", "feature_id")
_DBF_NAME_LETTERS = 10
# One pair of PostgreSQL's hstore, which GDAL writes, of JSON, or of Python's own spelling.
_TEXT = r"""(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)')"""
_PAIR = re.compile(rf"{_TEXT}\s*(?:=>|:)\s*(?:{_TEXT}|([\w.-]+))")
_ESCAPE = re.compile(r"\\(?:u([0-9a-fA-F]{4})|(.))")
_SWITCH = dict.fromkeys(("true", "t", "1", "y"), "yes") | dict.fromkeys(("false", "f", "0", "n"), "no")


def read_tag_columns(frame: pd.DataFrame, request: Request) -> Ways | None:
    """Return None unless most values of a `highway` tag are OpenStreetMap's."""
    if not match_column(frame.columns, "highway", *_PACKED):
        return None
    tags, taken = gather_tags(frame, WAY_TAGS)
    is_line = _dimensions(frame) == 1
    tags["highway"] = per_word(tags["highway"], highway_of, object)
    if not tags["highway"][is_line].dropna().isin((*ROAD_CLASSES, *NOT_ROADS, "road")).mean() > 0.5:
        return None
    for key in ("oneway", "tunnel", "bridge", "covered", "area"):
        tags[key] = per_word(tags[key], _switch_of, object)
    if (ids := _ids(frame)) is not None:
        tags["id"] = ids
    lines = as_features(frame[is_line], request)
    if (is_point := _dimensions(frame) == 0).any():
        points: gpd.GeoDataFrame | None = frame[is_point].set_crs(lines.crs, allow_override=True)
    else:
        points = read_companion(request, r"points|nodes|.*_(points|nodes)")
    return Ways(lines, tags.loc[lines.index], "OpenStreetMap", taken, controls_of(points))


def gather_tags(frame: pd.DataFrame, keys: Sequence[str]) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return one text for each row and key, and the columns that held them."""
    packed = match_column(frame.columns, *_PACKED)
    rows = [_unpack(cell) for cell in frame[packed]] if packed else None
    tags = pd.DataFrame(rows, columns=list(keys), index=frame.index, dtype=object)
    own = {key: name for key in keys if (name := match_column(frame, key, key[:_DBF_NAME_LETTERS]))}
    for key, name in own.items():
        text = as_text(frame[name].map(_list_as_text) if frame[name].dtype == object else frame[name])
        tags[key] = per_word(text, _one_value(key), object).where(text.notna(), tags[key])
    return tags, (*own.values(), *filter(None, [packed]))


def highway_of(text: str) -> str | None:
    name = parse_class(text)
    return "road" if name == "unknown" or text == "unknown" else name


def controls_of(points: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame | None:
    if points is None:
        return None
    tags = gather_tags(points, NODE_TAGS)[0]
    tagged = tags["highway"].notna().to_numpy()
    return find_controls(tags[tagged], points.geometry.to_numpy()[tagged], points.crs)


def _dimensions(frame: pd.DataFrame) -> pd.Series:
    """A table's geometries are still text, and are taken for lines."""
    is_layer = isinstance(frame, gpd.GeoDataFrame)
    return pd.Series(shapely.get_dimensions(frame.geometry.to_numpy()) if is_layer else 1, index=frame.index)


def _unpack(cell: Any) -> dict[str, str]:
    if isinstance(cell, str):
        found = ((a + b, c + d + bare) for a, b, c, d, bare in _PAIR.findall(cell))
        return {key: _unescape(value) for key, value in found if value not in ("null", "NULL", "None")}
    pairs = cell.items() if isinstance(cell, dict) else cell if isinstance(cell, list) else ()
    return {pair[0]: str(pair[1]) for pair in pairs if isinstance(pair, tuple) and pair[1] is not None}


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda code: code[2] or chr(int(code[1], 16)), text) if "\\" in text else text


def _list_as_text(cell: Any) -> Any:
    return str([str(item) for item in cell]) if pd.api.types.is_list_like(cell) else cell


def _one_value(key: str) -> Callable[[str], str | None]:
    """An edge that a graph merged from several ways lists their values, in no order."""
    if key == "highway":
        return lambda text: _strongest(list_items(text)) or None
    if key.startswith(("lanes", "max")):
        return lambda text: ";".join(list_items(text)) or None
    return lambda text: min(list_items(text)) or None


def _strongest(values: list[str]) -> str:
    """Return the one that stops most traffic, if they are a node's, and else all."""
    stops = {value: all_arms for value in values if (all_arms := is_control({"highway": value})) is not None}
    return max(stops, key=stops.__getitem__) if stops else ";".join(values)


def _switch_of(text: str) -> str | None:
    return _SWITCH.get(text.lower(), text) or None


def _ids(frame: pd.DataFrame) -> pd.Series | None:
    """Return OpenStreetMap's numbers, from `way/7`, `w7` or a list of them."""
    name = next((name for wanted in _IDS for name in frame if str(name).lower() == wanted), None)
    if (
        not name
        and (name := match_column(frame, "id"))
        and not as_text(frame[name]).str.match(r"w(ay/)?\d").any()
    ):
        name = None
    if not name:
        return None
    numbers = [re.findall(r"-?\d+", text) for text in frame[name].map(_list_as_text).astype(str).fillna("")]
    first = (min(map(int, found)) if found else row for row, found in zip(frame.index, numbers, strict=True))
    return pd.Series(first, index=frame.index)
