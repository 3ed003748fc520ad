"""Peak memory of reading a small box from ever larger synthetic OSM files.

Usage: python benchmarks/osm_box.py
"""

import tempfile
from pathlib import Path

import osmium

from roaddust.core.progress import listening, stage
from roaddust.network.read import osm
from roaddust.notes import Notes
from scaling import Meter, alone

STEP_DEG = 0.001
NODES_PER_WAY = 10


def write_lattice(path: Path, side: int) -> None:
    """Write rows of nodes that streets join from west to east."""
    text = path.with_suffix(".opl")
    with text.open("w", encoding="ascii") as file:
        for node in range(side * side):
            file.write(f"n{node + 1} x{node % side * STEP_DEG:.3f} y{node // side * STEP_DEG:.3f}\n")
        for way, first in enumerate(range(1, side * side, NODES_PER_WAY), start=1):
            nodes = ",".join(f"n{node}" for node in range(first, first + NODES_PER_WAY))
            file.write(f"w{way} Thighway=residential N{nodes}\n")
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(str(text), writer)


def read(path: Path, bbox: tuple[float, float, float, float] | None) -> tuple[float, float]:
    osm.extract.LARGE_FILE_BYTES = 0  # a regular lattice packs far smaller than real streets
    meter = Meter()
    with listening(meter), stage("Reading"):
        osm.read_osm(path, Notes(), bbox=bbox)
    return meter.stages["Reading"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for side in (1000, 3000):
            path = Path(folder, f"{side}.osm.pbf")
            write_lattice(path, side)
            for name, bbox in (("a box of 5 km", (0.5, 0.5, 0.545, 0.545)), ("the whole file", None)):
                print("{:,} nodes, {}: {:.1f} s, {:.2f} GB".format(side**2, name, *alone(read, path, bbox)))
