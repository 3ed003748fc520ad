"""Refuse files whose grid does not fit in memory, before any is begun."""

import math
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from roaddust.core import wording
from roaddust.errors import InputError
from roaddust.grid.definition import Grid

# For each cell, a little over the peaks on a grid of nine million. A model's files cover its whole domain.
_BYTES_PER_CELL = {"netcdf": 30, "zarr": 30, "geotiff": 30}
_BYTES_PER_DOMAIN_CELL = {"chimere": 24, "wrfchem": 24, "monarch": 56}


def check_memory(grid: Grid, formats: Iterable[str]) -> None:
    """Refuse formats that hold a value for every cell, with roads or not, if there are too many."""
    needed = sum(
        _BYTES_PER_CELL.get(name, 0) * math.prod(grid.shape)
        + _BYTES_PER_DOMAIN_CELL.get(name, 0) * math.prod(grid.whole.shape)
        for name in formats
    )
    if needed > (free := free_bytes()):
        raise InputError(
            f"Writing a grid of {grid.nx:,} x {grid.ny:,} cells needs about {wording.file_size(needed)} of "
            f"memory, and {wording.file_size(max(free, 0))} are left.",
            "Use larger cells or smaller bounds, keep only the cells around the roads with grid.crop = true, "
            "or list fewer gridded formats.",
        )


def free_bytes() -> float:
    """Return what this process may still take of the machine, its container and its `ulimit -v`."""
    limits = [math.inf]
    with suppress(OSError, ValueError, AttributeError):  # other systems than Linux tell less
        page = os.sysconf("SC_PAGE_SIZE")
        limits.append(os.sysconf("SC_PHYS_PAGES") * page)
        mapped, resident = (int(pages) * page for pages in Path("/proc/self/statm").read_text().split()[:2])
        if cap := re.search(r"Max address space\s+(\d+)", Path("/proc/self/limits").read_text()):
            limits.append(int(cap[1]) - mapped)
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - resident)
    return min(limits)
