"""Take apart the OPL that osmium writes, several times faster than a loop could visit the objects.

A node's line is `n1 Thighway=stop x2.1 y41.4`, and a way's `w7 Thighway=primary,lanes=2 Nn1x2.1y41.4,n2xy`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.network.read.osm.ways import Highways
from roaddust.network.read.osm_tags import NODE_TAGS, WAY_TAGS

_AS_ROWS = bytes.maketrans(b"nxy", b"\n  ")
_VERTEX = {"ref": pa.int64(), "lon": pa.float64(), "lat": pa.float64()}


def parse_opl(text: bytes) -> tuple[Highways, IntArray]:
    """Return the objects, and the node id of each vertex."""
    lines = pc.split_pattern(pa.array([text], pa.large_binary()), b"\n").flatten()
    nodes, ways = (lines.filter(pc.starts_with(lines, kind)) for kind in "nw")
    way_id, tags, vertices = _fields(ways, 3)
    _, tags_of_nodes, x, y = _fields(nodes, 4)
    way, ref, lon, lat = _vertices(vertices)
    nodes = _tag_table(tags_of_nodes, NODE_TAGS).assign(lon=_numbers(x), lat=_numbers(y))
    ways = _tag_table(tags, WAY_TAGS).assign(id=way_id.cast(pa.int64()).to_numpy())
    return Highways(nodes, ways, way, lon, lat), ref


def _fields(lines: Any, count: int) -> list[Any]:
    """Split lines into their fields, dropping each field's letter."""
    parts = pc.split_pattern(lines, " ")
    return [pc.binary_replace_slice(pc.list_element(parts, place), 0, 1, b"") for place in range(count)]


def _numbers(texts: Any) -> FloatArray:
    blank_as_null = pc.if_else(pc.equal(texts, b""), None, texts)
    return blank_as_null.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _vertices(lists: Any) -> tuple[IntArray, IntArray, FloatArray, FloatArray]:
    """Return the way, node id, longitude and latitude of each vertex."""
    texts = lists.to_pylist()
    rows = b" ".join(map(str.encode, _VERTEX)) + b"".join(texts).translate(_AS_ROWS, delete=b",") + b"\n"
    table = csv.read_csv(
        pa.BufferReader(rows),
        csv.ReadOptions(use_threads=False),
        csv.ParseOptions(delimiter=" "),
        csv.ConvertOptions(column_types=_VERTEX),
    )
    ref, lon, lat = (column.to_numpy().copy() for column in table.columns)
    return np.repeat(np.arange(len(texts)), pc.count_substring(lists, "n").to_numpy()), ref, lon, lat


def _tag_table(lists: Any, keys: Sequence[str]) -> pd.DataFrame:
    tags = pc.split_pattern(lists, ",")
    # Few tags are distinct, and each is taken apart once.
    tag = tags.flatten().dictionary_encode()
    pairs = pc.split_pattern(tag.dictionary, "=")
    column = pc.index_in(pc.list_element(pairs, 0), pa.array(keys, pa.large_binary()))
    wanted = column.is_valid().to_numpy(zero_copy_only=False)
    texts = np.full(len(wanted), None, dtype=object)
    texts[wanted] = [_unescape(text) for text in pc.list_element(pairs, 1).filter(wanted).to_pylist()]
    # A last column takes the tags that are not read.
    table, code = np.full((len(keys) + 1, len(lists)), None, dtype=object), tag.indices.to_numpy()
    table[column.fill_null(-1).to_numpy()[code], pc.list_parent_indices(tags).to_numpy()] = texts[code]
    return pd.DataFrame(table[:-1].T, columns=list(keys), dtype=object, copy=False)


def _unescape(text: bytes) -> str:
    parts = text.decode().split("%")
    parts[1::2] = [chr(int(code, 16)) for code in parts[1::2]]
    return "".join(parts)
