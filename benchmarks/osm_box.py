"""A run on a city's box of a large synthetic .pbf, against `osmium extract` followed by a run.

Usage: python benchmarks/osm_box.py [MILLIONS OF NODES]

Every node is on a road, which is the worst case: in real files about one in ten is.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium

STEP_DEG = 0.001
NODES_PER_WAY = 10
BOX = (9.5, 45.5, 9.6, 45.6)
RUN = """
import sys, roaddust
network = {"path": sys.argv[1], "bbox": [float(edge) for edge in sys.argv[2].split(",")]}
period = {"start": "2023-06-01", "end": "2023-06-02"}
print(roaddust.run({"network": network, "period": period}).summary["length_km"])
"""


def write_lattice(path: Path, side: int) -> None:
    """Write rows of nodes, each a little out of line, that streets join from west to east."""
    text, random = path.with_suffix(".opl"), np.random.default_rng(1)
    with text.open("w", encoding="ascii") as file:
        for row in range(side):
            x, y = (np.array([np.arange(side), [row] * side]) + random.uniform(0, 0.2, (2, side))) * STEP_DEG
            places = enumerate(zip((x + 9).tolist(), (y + 45).tolist(), strict=True), start=row * side + 1)
            file.writelines(f"n{node} x{lon:.7f} y{lat:.7f}\n" for node, (lon, lat) in places)
        for way, first in enumerate(range(1, side * side, NODES_PER_WAY), start=1):
            nodes = ",n".join(map(str, range(first, first + NODES_PER_WAY)))
            file.write(f"w{way} Thighway=residential Nn{nodes}\n")
    with osmium.SimpleWriter(str(path)) as writer:
        osmium.apply(str(text), writer)
    text.unlink()


def measure(*command: object) -> tuple[float, float, float, str]:
    """Return a command's seconds, seconds of CPU, peak GB and output."""
    start = time.perf_counter()
    with subprocess.Popen([str(part) for part in command], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6, output


def compare(path: Path) -> None:
    box = ",".join(map(str, BOX))
    ours = measure(sys.executable, "-c", RUN, path, box)
    print("roaddust: {:.1f} s, {:.1f} s of CPU, {:.2f} GB".format(*ours))
    if not shutil.which("osmium"):
        print("Install osmium-tool for the comparison.")
        return
    city = path.with_name("city.osm.pbf")
    cut = measure("osmium", "extract", "--overwrite", "-b", box, "-o", city, path)
    run = measure(sys.executable, "-c", RUN, city, box)
    assert abs(float(run[3]) / float(ours[3]) - 1) < 0.001
    wall_s, cpu_s = cut[0] + run[0], cut[1] + run[1]
    print(f"osmium extract and a run: {wall_s:.1f} s, {cpu_s:.1f} s of CPU, {max(cut[2], run[2]):.2f} GB")
    print(f"ratio: {ours[0] / wall_s:.2f}, of CPU {ours[1] / cpu_s:.2f}")


if __name__ == "__main__":
    side = round(np.sqrt(float(sys.argv[1] if sys.argv[1:] else 10) * 1e6), -1)
    with tempfile.TemporaryDirectory() as folder:
        write_lattice(path := Path(folder, "lattice.osm.pbf"), int(side))
        print(f"{side**2:,.0f} nodes, {path.stat().st_size / 1e6:.0f} MB")
        compare(path)
