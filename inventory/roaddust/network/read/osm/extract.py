"""Get the highway objects of an OpenStreetMap file as arrays, with no Python call per object.

osmium filters the file and writes what is left as OPL, its one-line-per-object text, with each way's
coordinates in place.
"""

import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from osmium.filter import KeyFilter
from osmium.osm import NODE, WAY

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.errors import InputError
from roaddust.layers.content import Content, read_blocks
from roaddust.layers.nested import refuse_entities
from roaddust.network.read.osm.box import Box, index_in, keep_within, located_lines
from roaddust.network.read.osm.elements import Element, gather_highways, xml_objects
from roaddust.network.read.osm.opl import parse_opl
from roaddust.network.read.osm.ways import Highways

_LONGEST_TAG_BYTES, _SCAN_BYTES = 1 << 20, 1 << 18
_WAY_ID = re.compile(rb"<way\s(?:[^>]*?\s)??id=.(-?\d+)")
_NOT_PLAIN = (b"action=", b'visible="f', b"visible='f", b"<remark", b"<nd/>")


def read_highways(path: Path, content: Content, within: Box | None = None) -> Highways:
    """Read a file. With `within`, only the nodes in that box are held in memory, however large the file."""
    is_xml = content.form == "xml"
    if is_xml:
        refuse_entities(path)
    try:
        highways = None if is_xml and not _starts_plainly(content.head) else _read(path, content, within)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path} cannot be read as OpenStreetMap data: {error}.",
            "The file may be cut short or of another kind. Download it again as .osm.pbf or .osm.",
        ) from error
    return highways or gather_highways(xml_objects(path), path)


def _starts_plainly(head: str) -> bool:
    return head.startswith(("<?", "<osm")) and "Overpass" not in head and "\ufffd" not in head[:-1]


def _is_plain_xml(path: Path) -> bool:
    """Tell whether osmium would read a file right: its nodes first, each way once, and nothing deleted."""
    ways: list[bytes] = []
    rest = b""
    for block in read_blocks(path, _SCAN_BYTES):
        text, _, cut = (rest + block).rpartition(b">")
        rest = cut[-_LONGEST_TAG_BYTES:]
        after_first_way = text if ways else text.partition(b"<way")[2]
        if any(sign in text for sign in _NOT_PLAIN) or b" lat=" in after_first_way:
            return False
        if after_first_way:
            ways += _WAY_ID.findall(text)
    return 0 < len(ways) == len(set(ways))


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


def _read(path: Path, content: Content, within: Box | None) -> Highways | None:
    """Read with osmium, unless the file is XML that it would misread."""
    form = content.form if content.form in ("pbf", "o5m") else "osm"
    file = osmium.io.File(str(path), f"{form}.{content.packing}".rstrip("."))
    index = osmium.index.create_map("flex_mem")
    # Once open, a reader parses ahead in its own thread, so the scan of XML adds no time.
    with (
        osmium.io.Reader(file, NODE | WAY) as reader,
        tempfile.TemporaryDirectory(prefix="roaddust-", ignore_cleanup_errors=True) as name,
    ):
        if content.form == "xml" and not _is_plain_xml(path):
            return None
        header = reader.header()
        if header.has_multiple_object_versions:
            return gather_highways(_objects(file), path)
        is_located = "LocationsOnWays" in (header.get(f"pbf_optional_feature_{n}") for n in range(4))
        if within and not is_located:
            reader.close()
            text = _text_within(file, within, Path(name))
        else:
            text = _write_opl(reader, Path(name), None if is_located else index).read_bytes()
    highways, ref = parse_opl(text)
    if np.isnan(highways.lon).any() and not within:
        _locate_the_rest(file, index, ref, highways.lon, highways.lat)
    return highways


def _write_opl(reader: Any, folder: Path, index: Any) -> Path:
    """Write the highway objects. The index takes the places of all nodes, and gives the ways theirs."""
    locators = [] if index is None else [osmium.NodeLocationsForWays(index)]
    for locator in locators:
        locator.ignore_errors()
    opl = folder / "highways.opl"
    target = osmium.io.File(str(opl), "opl,add_metadata=false,locations_on_ways=true")
    with osmium.SimpleWriter(target, overwrite=True) as writer:
        osmium.apply(reader, *locators, KeyFilter("highway"), writer)
    return opl


def _text_within(file: Any, within: Box, folder: Path) -> bytes:
    every, kept = folder / "every", folder / "kept"
    with osmium.io.Reader(file, NODE) as reader:
        nodes = _write_opl(reader, folder, index_in(every)).read_bytes()
    keep_within(every, within, kept)
    with osmium.io.Reader(file, WAY) as reader:
        return nodes + b"".join(located_lines(_write_opl(reader, folder, index_in(kept))))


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
