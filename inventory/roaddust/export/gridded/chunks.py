"""Compute and compress hourly fluxes chunk by chunk, on all cores and in bounded memory."""

import math
import zlib
from collections import deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from hashlib import sha256
from itertools import product
from typing import Self

import numpy as np
from isal import isal_zlib

from roaddust.core.arrays import IntArray
from roaddust.core.periods import split_hours
from roaddust.core.progress import track
from roaddust.core.threads import THREADS
from roaddust.export.gridded.dataset import Flux
from roaddust.grid.definition import Grid

_TILE = 256
_VALUES_PER_CHUNK = 250_000  # a megabyte: it fits a reader's chunk cache
_DEPTHS = (1, 2, 3, 4, 6, 8, 12, 24, 168)  # hours in a chunk: each week then starts a new one
_REMEMBERED_BYTES = 80_000_000
_DENSE = 0.8
_BYTE_SHIFTS = np.array([[0], [8], [16], [24]], dtype=np.uint32)
_RAW, _ZLIB_HEADER = -15, b"\x78\x01"

Chunk = tuple[str, tuple[int, int, int], bytes]


@dataclass(frozen=True, eq=False)
class Chunking:
    """A (time, y, x) array's chunks, and where in them the cells that have roads lie."""

    shape: tuple[int, int, int]
    chunk: tuple[int, int, int]
    tiles: dict[tuple[int, int], tuple[IntArray, IntArray]]  # by corner: which cells, and their places

    @classmethod
    def choose(cls, hours: int, grid: Grid, cells: IntArray) -> Self:
        # Equal tiles, so that the last is not mostly padding.
        height, width = (-(-size // -(-size // _TILE)) for size in grid.shape)
        row, column = np.divmod(cells, grid.nx)
        tile = row // height * height * grid.nx + column // width * width
        order = np.argsort(tile, kind="stable")
        corners, starts = np.unique(tile[order], return_index=True)
        tiles = {
            divmod(int(corner), grid.nx): (inside, row[inside] % height * width + column[inside] % width)
            for corner, inside in zip(corners, np.split(order, starts[1:]), strict=True)
        }
        fitting = max(_VALUES_PER_CHUNK // (height * width), 1)
        depth = min(hours, max(depth for depth in _DEPTHS if depth <= fitting))
        return cls((hours, *grid.shape), (depth, height, width), tiles)

    @property
    def blocks(self) -> list[slice]:
        return split_hours(self.shape[0], self.chunk[0])

    def fill(self, values: np.ndarray, corner: tuple[int, int]) -> np.ndarray:
        """Lay (hours, cells) out as one whole chunk, padded with zeros."""
        inside, place = self.tiles[corner]
        shape = self.chunk[0], self.chunk[1] * self.chunk[2]
        if len(self.tiles) > 1:
            values = values.take(inside, axis=1)
        if values.shape == shape:  # every cell has a road
            return values.astype("<f4", copy=False).reshape(self.chunk)
        chunk = np.zeros(shape, dtype="<f4")
        for hour, plane in zip(values, chunk, strict=False):
            plane[place] = hour
        return chunk.reshape(self.chunk)


def compressed_chunks(variables: Mapping[str, Flux], chunking: Chunking) -> Iterator[Chunk]:
    """Yield each chunk's variable, offset and bytes, as HDF5's shuffle and deflate filters store them."""
    empty = _compress(np.zeros(chunking.chunk, dtype="<f4"), level=3)
    steps = zip(chunking.shape[1:], chunking.chunk[1:], strict=True)
    corners = list(product(*(range(0, size, step) for size, step in steps)))

    def make(hours: slice) -> list[Chunk]:
        chunks: list[Chunk] = []
        field, kg = None, np.empty(0)
        for name, flux in variables.items():
            if flux.field is not field:  # the sizes and species of one source share its mass
                field, kg = flux.field, flux.field.hourly_kg(hours)
            values = flux.of_mass(kg)
            for corner in corners:
                data = _compress(chunking.fill(values, corner)) if corner in chunking.tiles else empty
                chunks.append((name, (0, corner[0], corner[1]), data))
        return chunks

    # Dry hours repeat from week to week, and wet ones are zero, so most blocks have been made before.
    tables = {id(flux.field.factors): flux.field.factors for flux in variables.values()}.values()
    block_bytes = 4 * len(variables) * len(chunking.tiles) * math.prod(chunking.chunk)
    keys = [
        sha256(b"".join(one.block(hours).tobytes() for one in tables)).digest() for hours in chunking.blocks
    ]
    last_use = {key: number for number, key in enumerate(keys)}
    made: dict[bytes, Future[list[Chunk]]] = {}
    pending: deque[tuple[int, Future[list[Chunk]]]] = deque()

    def finish() -> Iterator[Chunk]:
        start, future = pending.popleft()
        return ((name, (start, *offset[1:]), data) for name, offset, data in future.result())

    with ThreadPoolExecutor(THREADS) as pool:
        for number, (hours, key) in enumerate(zip(track(chunking.blocks), keys, strict=True)):
            future = made.pop(key, None) or pool.submit(make, hours)
            pending.append((hours.start, future))
            if last_use[key] > number:
                made[key] = future
            if len(made) * block_bytes > _REMEMBERED_BYTES:
                del made[next(iter(made))]
            if len(pending) > 2 * THREADS:
                yield from finish()
        while pending:
            yield from finish()


def _compress(chunk: np.ndarray, *, level: int = 1) -> bytes:
    shuffled = np.empty((4, chunk.size), dtype=np.uint8)
    np.right_shift(chunk.reshape(-1).view("<u4"), _BYTE_SHIFTS, out=shuffled, casting="unsafe")
    if np.count_nonzero(shuffled[3]) < _DENSE * chunk.size:
        return isal_zlib.compress(shuffled, level)
    # Without zeros among them, the three low bytes of each float do not compress. The stream stores them
    # as they are, and deflates only the exponents.
    storing = zlib.compressobj(0, wbits=_RAW)
    parts = (
        storing.compress(shuffled[:3].data),
        storing.flush(zlib.Z_SYNC_FLUSH),
        isal_zlib.compress(shuffled[3], level, _RAW),
    )
    return b"".join([_ZLIB_HEADER, *parts, isal_zlib.adler32(shuffled).to_bytes(4)])
