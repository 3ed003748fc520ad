"""Find the nodes of a box in a large file, with no Python call for any node.

osmium has no filter by place. But it can keep the places of nodes in a file, and NumPy can sift that.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import osmium

Box = tuple[float, float, float, float]
# Past either size, a file with a box is read without holding all its nodes.
LARGE_FILE_BYTES, LARGE_FILE_BLOCKS = 20_000_000, 300  # a PBF has 8,000 objects to a block
_MARGIN_DEG = 0.02  # around a box, so that roads reach its edge and junctions just outside it count
_PLACE = np.dtype([("id", "u8"), ("x", "i4"), ("y", "i4")])  # as osmium stores it, in 1e-7 degrees
_PLACES_AT_ONCE, _BYTES_AT_ONCE = 1 << 20, 1 << 22


def box_to_read(path: Path, bbox: Box | None) -> Box | None:
    """Return the box with its margin, if the file is large enough for that to pay."""
    if not bbox:
        return None
    if path.stat().st_size <= LARGE_FILE_BYTES and path.read_bytes().count(b"OSMData") <= LARGE_FILE_BLOCKS:
        return None
    west, south, east, north = np.add(bbox, np.multiply(_MARGIN_DEG, (-1, -1, 1, 1)))
    return max(west, -180), max(south, -90), min(east, 180), min(north, 90)


def index_in(path: Path) -> Any:
    return osmium.index.create_map(f"sparse_file_array,{path}")


def keep_within(every: Path, box: Box, kept: Path) -> None:
    """Copy the nodes in a box from one file of places to another."""
    west, south, east, north = np.multiply(box, 1e7)
    inside = [np.empty(0, _PLACE)]
    with every.open("rb") as file:
        while len(places := np.fromfile(file, _PLACE, _PLACES_AT_ONCE)):
            x, y = places["x"], places["y"]
            inside.append(places[(x >= west) & (x <= east) & (y >= south) & (y <= north)])
    places = np.concatenate(inside)
    places[np.argsort(places["id"], kind="stable")].tofile(kept)


def located_lines(opl: Path) -> Iterator[bytes]:
    """Yield the lines of OPL that may have a located node, as in `n7x2.1y41.4`. The others have `n7xy`."""
    with opl.open("rb") as file:
        while block := file.read(_BYTES_AT_ONCE) + file.readline():
            letters = np.frombuffer(block, np.uint8)
            after_digit = np.flatnonzero((letters[1:] == ord("y")) & (letters[:-1] <= ord("9")))
            if len(after_digit):
                ends = np.append(-1, np.flatnonzero(letters == ord("\n")))
                yield from (
                    block[ends[n - 1] + 1 : ends[n] + 1]
                    for n in np.unique(np.searchsorted(ends, after_digit))
                )
