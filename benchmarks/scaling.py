"""Time and peak memory of each stage as the job grows, beside the cost of merely reading and writing.

Usage: python benchmarks/scaling.py [LARGEST_NUMBER_OF_SEGMENTS]
"""

import multiprocessing
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

import synthetic

YEAR = 8760
Stages = dict[str, tuple[float, float]]  # seconds and peak GB


class Meter:
    """Listens to the stages of a run, and samples the memory of the process meanwhile."""

    def __init__(self) -> None:
        self.stages: Stages = {}
        self.started: dict[str, float] = {}
        self.peaks: dict[str, float] = {}
        threading.Thread(target=self._sample, daemon=True).start()

    def _sample(self) -> None:
        process = psutil.Process()
        while True:
            used = process.memory_info().rss / 1e9
            for name in list(self.started):
                self.peaks[name] = max(self.peaks.get(name, 0), used)
            time.sleep(0.02)

    def begin(self, name: str) -> None:
        self.peaks[name] = psutil.Process().memory_info().rss / 1e9
        self.started[name] = time.perf_counter()

    def advance(self, done: int, total: int) -> None:
        """Progress within a stage is of no interest here."""

    def end(self, name: str) -> None:
        self.stages[name] = (time.perf_counter() - self.started.pop(name), self.peaks[name])


def whole_job(scenario: Path, out: Path) -> Stages:
    import roaddust
    from roaddust.core.progress import listening, stage
    from roaddust.export.formats import writer

    # Imports are left out of the time here, as they are from the floor's.
    import_module("roaddust.pipeline")
    for name in ("netcdf", "geotiff", "segments", "map"):
        writer(name)
    meter = Meter()
    with listening(meter), stage("Total"):
        roaddust.run(scenario).write(out)
    return meter.stages


def floor(roads: Path, results: Path, out: Path) -> Stages:
    """Read the same input, and write the same table and arrays uncompressed with the same libraries."""
    import netCDF4
    import pyogrio

    from roaddust.core.progress import listening, stage

    out.mkdir()
    table = pyogrio.read_dataframe(results / "segments.gpkg", layer="segments", use_arrow=True)
    with netCDF4.Dataset(results / "emissions.nc") as file:
        shape, day = file["pm10"].shape, file["pm10"][:24].data
    meter = Meter()
    with listening(meter), stage("Total"):
        with stage("Reading roads"):
            pyogrio.read_dataframe(roads, use_arrow=True)
        with stage("Writing segments"):
            pyogrio.write_dataframe(table, out / "segments.gpkg", use_arrow=True)
        with stage("Writing netcdf"), netCDF4.Dataset(out / "emissions.nc", "w") as file:
            file.set_fill_off()
            dimensions = [file.createDimension(*pair) for pair in zip(("time", "y", "x"), shape, strict=True)]
            for name in ("pm10", "pm25"):
                variable = file.createVariable(name, "f4", dimensions)
                for hour in range(0, shape[0], 24):
                    variable[hour : hour + 24] = day[: shape[0] - hour]
    return meter.stages


def zarr_seconds(scenario: Path, out: Path, workers: int) -> float:
    """Time the hourly fluxes on a cluster of this machine."""
    import roaddust
    from roaddust.core.progress import listening

    loaded, meter = roaddust.load_scenario(scenario), Meter()
    loaded = loaded.model_copy(update={"output": loaded.output.model_copy(update={"formats": ("zarr",)})})
    with roaddust.on_cluster(workers=workers), listening(meter):
        roaddust.run(loaded).write(out)
    return meter.stages["Writing zarr"][0]


def uncertainty_share(scenario: Path, out: Path) -> float:
    """Return what the Monte Carlo adds to a run, as a share of the rest."""
    import roaddust
    from roaddust.analysis.uncertainty import emission_intervals

    total_s = whole_job(scenario, out)["Total"][0]
    result, started = roaddust.run(scenario), time.perf_counter()
    emission_intervals(result.inventory, result.scenario.uncertainty)
    draws_s = time.perf_counter() - started
    return draws_s / (total_s - draws_s)


def alone(function: Callable[..., Any], *arguments: Any) -> Any:
    """Run in a new process, so that one case's memory and imports do not count in the next."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def start_up_s(*arguments: str) -> float:
    times = []
    for _ in range(10):
        started = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    return min(times)


def measure(folder: Path, sizes: list[int]) -> dict[str, Stages]:
    cases = {}
    for size in sizes:
        alone(synthetic.write_network, folder, size)
        cases[f"{size:,}"] = alone(whole_job, synthetic.write_scenario(folder, size, YEAR), folder / "out")
    print(f"emissions.nc: {(folder / 'out/emissions.nc').stat().st_size / 1e9:.2f} GB")
    cases["floor"] = alone(floor, folder / f"roads-{sizes[-1]}.gpkg", folder / "out", folder / "floor")
    shutil.rmtree(folder / "floor")
    for name, size, hours, cells in (
        ("876 hours", sizes[-1], YEAR // 10, False),
        ("500 cells", sizes[-1], YEAR, True),
    ):
        scenario = synthetic.write_scenario(folder, size, hours, weather_cells=cells)
        cases[name] = alone(whole_job, scenario, folder / "out")
    return cases


def main(largest: str = "1000000") -> None:
    sizes = [int(largest) // 100, int(largest) // 10, int(largest)]
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        cases = measure(Path(folder), sizes)
        a_day = alone(synthetic.write_scenario, Path(folder), sizes[0], 24)
        a_year = synthetic.write_scenario(Path(folder), sizes[1], YEAR)
        for workers in (1, 2):
            print(f"Zarr on {workers} worker(s): {zarr_seconds(a_year, Path(folder, 'out'), workers):.1f} s")
        uncertainty = alone(uncertainty_share, a_day, Path(folder, "out"))
    full, tenth = cases[f"{sizes[2]:,}"], cases[f"{sizes[1]:,}"]
    print(f"\n{'seconds, peak GB':38}" + "".join(f"{name:>14}" for name in cases))
    for name in full:
        cells = ("{:.1f} {:5.2f}".format(*case[name]) if name in case else "" for case in cases.values())
        print(f"{name:38}" + "".join(f"{cell:>14}" for cell in cells))
    seconds, peak_gb = full["Total"]
    targets = {
        "time / floor": (seconds / cases["floor"]["Total"][0], 2.5),
        "peak memory, GB": (peak_gb, 3),
        "time for 10 x the segments": (seconds / tenth["Total"][0], 12),
        "memory for 10 x the hours": (peak_gb / cases["876 hours"]["Total"][1], 1.2),
        "time for 500 weather cells": (cases["500 cells"]["Total"][0] / seconds, 1.5),
        "uncertainty / a city's day": (uncertainty, 0.3),
        "--help / import typer": (
            start_up_s("-m", "roaddust", "--help") / start_up_s("-c", "import typer"),
            3,
        ),
    }
    print()
    for name, (value, most) in targets.items():
        print(f"{name:38}{value:6.2f}  target {most:<4} {'met' if value <= most else 'MISSED'}")


if __name__ == "__main__":
    main(*sys.argv[1:])
