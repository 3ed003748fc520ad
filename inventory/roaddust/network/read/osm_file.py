"""Get the highway objects of an OpenStreetMap file as arrays, with no Python call per object.

osmium filters the file and writes what is left as OPL, its one-line-per-object text, with each way's
coordinates in place. Arrow's string functions take that apart several times faster than a loop could
visit the objects.
"""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from osmium.filter import KeyFilter
from osmium.osm import NODE, WAY

from roaddust.core.arrays import FloatArray, IntArray

Box = tuple[float, float, float, float]
_BYTES_AT_ONCE = 1 << 22


@dataclass(frozen=True, eq=False)
class Highways:
    """Objects with a `highway` tag. Tables have a column for each tag that was asked for."""

    nodes: pd.DataFrame  # with lon and lat
    ways: pd.DataFrame  # with id
    way: IntArray  # for each vertex, its row in `ways`
    lon: FloatArray  # NaN where the file lacks the node
    lat: FloatArray


def read_highways(
    path: Path, *, node_tags: Sequence[str], way_tags: Sequence[str], within: Box | None = None
) -> Highways:
    """Read a file. With `within`, only the nodes in that box are ever held, however large the file."""
    index = osmium.index.create_map("flex_mem")
    locator = osmium.NodeLocationsForWays(index)
    locator.ignore_errors()
    if within:
        # osmium has no filter by place, so this visits every node, and asks as little of it as can be.
        inside = osmium.osm.Box(*within).contains
        for node in _nodes(path):
            if inside(location := node.location) and node.id > 0:
                index.set(node.id, location)
        nodes, _ = _as_text(path, NODE)
        _, ways = _as_text(path, WAY, locator, only_located=True)
    else:
        nodes, ways = _as_text(path, NODE | WAY, locator)
    way_id, tags, vertices = _fields(ways, 3)
    way, ref, lon, lat = _vertices(vertices)
    if np.isnan(lon).any() and not within:
        _locate_the_rest(path, index, ref, lon, lat)
    _, tags_of_nodes, x, y = _fields(nodes, 4)
    return Highways(
        _tag_table(tags_of_nodes, node_tags).assign(lon=_numbers(x), lat=_numbers(y)),
        _tag_table(tags, way_tags).assign(id=way_id.cast(pa.int64()).to_numpy()),
        way,
        lon,
        lat,
    )


def _file(path: Path) -> Any:
    # osmium would tell the format only by a lower-case ending.
    name = path.name.lower()
    packing = name.rpartition(".")[2] if name.endswith((".gz", ".bz2")) else ""
    return osmium.io.File(str(path), "pbf" if name.endswith(".pbf") else f"osm.{packing}".rstrip("."))


@contextmanager
def _opl_of(path: Path, entities: Any, *handlers: Any) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        opl = Path(folder, "highways.opl")
        target = osmium.io.File(str(opl), "opl,add_metadata=false,locations_on_ways=true")
        with osmium.SimpleWriter(target) as writer, osmium.io.Reader(_file(path), entities) as reader:
            osmium.apply(reader, *handlers, KeyFilter("highway"), writer)
        yield opl


def _as_text(path: Path, entities: Any, *handlers: Any, only_located: bool = False) -> tuple[Any, Any]:
    """Return the OPL lines of the highway nodes, and those of the highway ways."""
    blocks = [pa.array([], pa.large_string())]
    with _opl_of(path, entities, *handlers) as opl, opl.open(encoding="utf-8", newline="\n") as file:
        while block := file.readlines(_BYTES_AT_ONCE):
            lines = pc.ascii_rtrim(pa.array(block, pa.large_string()), "\r\n")
            blocks.append(
                lines.filter(pc.match_substring_regex(lines, r" N.*\dy")) if only_located else lines
            )
    lines = pa.concat_arrays(blocks)
    return lines.filter(pc.starts_with(lines, "n")), lines.filter(pc.starts_with(lines, "w"))


def _fields(lines: Any, count: int) -> list[Any]:
    """Split lines such as `w7 Thighway=primary Nn1x2.1y41.4,n2xy`, dropping each field's letter."""
    parts = pc.split_pattern(lines, " ")
    return [pc.utf8_slice_codeunits(pc.list_element(parts, place), 1) for place in range(count)]


def _numbers(texts: Any) -> FloatArray:
    blank_as_null = pc.if_else(pc.equal(texts, ""), None, texts)
    return blank_as_null.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)


def _vertices(lists: Any) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
    """Return the way, node id, longitude and latitude of each vertex."""
    parts = pc.split_pattern(lists, ",")
    vertices = parts.flatten()
    real = pc.not_equal(vertices, "")  # a way may have no nodes at all
    ref_and_place = pc.split_pattern(pc.ascii_ltrim(vertices.filter(real), "n"), "x")
    place = pc.split_pattern(pc.list_element(ref_and_place, 1), "y")
    return (
        pc.list_parent_indices(parts).filter(real).to_numpy(),
        pc.list_element(ref_and_place, 0).cast(pa.int64()).to_numpy(),
        _numbers(pc.list_element(place, 0)),
        _numbers(pc.list_element(place, 1)),
    )


def _tag_table(lists: Any, keys: Sequence[str]) -> pd.DataFrame:
    tags = pc.split_pattern(lists, ",")
    pairs = pc.split_pattern(tags.flatten(), "=")
    column = pc.index_in(pc.list_element(pairs, 0), pa.array(keys, pa.large_string()))
    wanted = column.is_valid()
    values = pc.list_element(pairs, 1).filter(wanted).dictionary_encode()
    texts = np.array([_unescape(text) for text in values.dictionary.to_pylist()], dtype=object)
    table = np.full((len(lists), len(keys)), None, dtype=object)
    row = pc.list_parent_indices(tags).filter(wanted).to_numpy()
    table[row, column.filter(wanted).to_numpy()] = texts[values.indices.to_numpy()]
    return pd.DataFrame(table, columns=list(keys), dtype=object)


def _unescape(text: str) -> str:
    return re.sub(r"%([0-9a-f]+)%", lambda code: chr(int(code[1], 16)), text) if "%" in text else text


def _nodes(path: Path) -> Any:
    return osmium.FileProcessor(_file(path), NODE)


def _locate_the_rest(path: Path, index: Any, ref: IntArray, lon: FloatArray, lat: FloatArray) -> None:
    """Locate the nodes that one pass cannot: with negative ids, after their ways, or inside them."""
    missing = np.flatnonzero(np.isnan(lon))
    wanted = set(ref[missing].tolist())
    places = {}
    # A clipped extract simply lacks a few nodes, and a second look would not find them.
    if min(wanted) < 0 or len(missing) == len(ref):
        places = {
            node.id: (node.lon, node.lat)
            for node in _nodes(path)
            if node.id in wanted and node.location.valid()
        }
    if not places and len(missing) == len(ref):
        _, _, lon[:], lat[:] = _vertices(_fields(_as_text(path, WAY)[1], 3)[2])
        return
    for number in wanted - places.keys():
        with suppress(KeyError, TypeError):
            places[number] = (index.get(number).lon, index.get(number).lat)
    lon[missing], lat[missing] = np.transpose([places.get(number, (np.nan,) * 2) for number in ref[missing]])
