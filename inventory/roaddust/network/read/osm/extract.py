"""Get the highway objects of an OpenStreetMap file as arrays, with no Python call per object.

osmium filters the file and writes what is left as OPL, its one-line-per-object text, with each way's
coordinates in place. Arrow's string functions take that apart several times faster than a loop could
visit the objects.
"""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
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
from roaddust.errors import InputError
from roaddust.layers.content import Content, read_blocks
from roaddust.layers.nested import refuse_entities
from roaddust.network.read.osm.box import Box, index_in, keep_within, located_lines
from roaddust.network.read.osm.elements import Element, gather_highways
from roaddust.network.read.osm.ways import Highways
from roaddust.network.read.osm_tags import NODE_TAGS, WAY_TAGS

_LONGEST_TAG_BYTES = 1 << 20
_WAY_ID = re.compile(rb"<way\s(?:[^>]*?\s)??id=.(-?\d+)")
_NOT_PLAIN = (b"action=", b'visible="f', b"visible='f", b"<remark", b"<nd/>")


def is_plain_xml(path: Path, content: Content) -> bool:
    """Tell whether osmium would read a file right: its nodes first, each way once, and nothing deleted."""
    refuse_entities(path)
    if (
        "Overpass" in content.head
        or "\ufffd" in content.head[:-1]
        or not content.head.startswith(("<?", "<osm"))
    ):
        return False
    ways: list[bytes] = []
    rest = b""
    for block in read_blocks(path):
        text, _, cut = (rest + block).rpartition(b">")
        rest = cut[-_LONGEST_TAG_BYTES:]
        after_first_way = text if ways else text.partition(b"<way")[2]
        if any(sign in text for sign in _NOT_PLAIN) or b" lat=" in after_first_way:
            return False
        ways += _WAY_ID.findall(text)
    return 0 < len(ways) == len(set(ways))


def read_highways(path: Path, content: Content, within: Box | None = None) -> Highways:
    """Read a file. With `within`, only the nodes in that box are held in memory, however large the file."""
    form = content.form if content.form in ("pbf", "o5m") else "osm"
    file = osmium.io.File(str(path), f"{form}.{content.packing}".rstrip("."))
    try:
        with osmium.io.Reader(file, osmium.osm.NOTHING) as reader:
            header = reader.header()
        if header.has_multiple_object_versions:
            return gather_highways(_objects(file), path)
        is_located = "LocationsOnWays" in (header.get(f"pbf_optional_feature_{n}") for n in range(4))
        return _read(file, within, is_located=is_located)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap data: {error}.",
            "The file may be cut short or of another kind. Download it again as .osm.pbf or .osm.",
        ) from error


def _each(file: Any, entities: Any) -> Any:
    return osmium.FileProcessor(file, entities)


def _objects(file: Any) -> Iterator[Element]:
    for item in _each(file, NODE | WAY):
        about = {"id": item.id, "version": item.version, "visible": item.visible, "tags": dict(item.tags)}
        if item.is_way():
            yield about | {"type": "way", "nodes": [node.ref for node in item.nodes]}
        else:
            yield (
                about
                | {"type": "node"}
                | ({"lon": item.lon, "lat": item.lat} if item.location.valid() else {})
            )


def _read(file: Any, within: Box | None, *, is_located: bool) -> Highways:
    index = osmium.index.create_map("flex_mem")
    with tempfile.TemporaryDirectory(prefix="roaddust-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        if within and not is_located:
            text = _text_within(file, within, folder)
        else:
            text = _write_opl(file, NODE | WAY, folder, None if is_located else index).read_bytes()
    lines = pc.split_pattern(pa.array([text], pa.large_binary()), b"\n").flatten().cast(pa.large_string())
    nodes, ways = (lines.filter(pc.starts_with(lines, kind)) for kind in "nw")
    way_id, tags, vertices = _fields(ways, 3)
    way, ref, lon, lat = _vertices(vertices)
    if np.isnan(lon).any() and not within:
        _locate_the_rest(file, index, ref, lon, lat)
    _, tags_of_nodes, x, y = _fields(nodes, 4)
    return Highways(
        _tag_table(tags_of_nodes, NODE_TAGS).assign(lon=_numbers(x), lat=_numbers(y)),
        _tag_table(tags, WAY_TAGS).assign(id=way_id.cast(pa.int64()).to_numpy()),
        way,
        lon,
        lat,
    )


def _write_opl(file: Any, entities: Any, folder: Path, index: Any) -> Path:
    """Write the highway objects. The index takes the places of all nodes, and gives the ways theirs."""
    locators = [] if index is None else [osmium.NodeLocationsForWays(index)]
    for locator in locators:
        locator.ignore_errors()
    opl = folder / "highways.opl"
    target = osmium.io.File(str(opl), "opl,add_metadata=false,locations_on_ways=true")
    with osmium.SimpleWriter(target, overwrite=True) as writer, osmium.io.Reader(file, entities) as reader:
        osmium.apply(reader, *locators, KeyFilter("highway"), writer)
    return opl


def _text_within(file: Any, within: Box, folder: Path) -> bytes:
    every, kept = folder / "every", folder / "kept"
    nodes = _write_opl(file, NODE, folder, index_in(every)).read_bytes()
    keep_within(every, within, kept)
    return nodes + b"".join(located_lines(_write_opl(file, WAY, folder, index_in(kept))))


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
    parts = text.split("%")
    parts[1::2] = [chr(int(code, 16)) for code in parts[1::2]]
    return "".join(parts)


def _locate_the_rest(file: Any, index: Any, ref: IntArray, lon: FloatArray, lat: FloatArray) -> None:
    """Locate the nodes that one pass cannot: those with negative ids, or after their ways."""
    missing = np.flatnonzero(np.isnan(lon))
    wanted = set(ref[missing].tolist())
    places = {}
    # A clipped extract simply lacks a few nodes, and a second look would not find them.
    if min(wanted) < 0 or len(missing) == len(ref):
        places = {
            node.id: (node.lon, node.lat)
            for node in _each(file, NODE)
            if node.id in wanted and node.location.valid()
        }
    for number in wanted - places.keys():
        with suppress(KeyError, TypeError):
            places[number] = (index.get(number).lon, index.get(number).lat)
    lon[missing], lat[missing] = np.transpose([places.get(number, (np.nan,) * 2) for number in ref[missing]])
