"""Time and peak memory of each stage as the job grows, beside the cost of merely reading and writing.

Usage: python benchmarks/scaling.py [LARGEST_NUMBER_OF_SEGMENTS]
"""

import json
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
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

import synthetic

YEAR = 8760
SEGMENTS_PER_COUNT = 200
Stages = dict[str, tuple[float, float]]  # seconds and peak GB


class Meter:
    """Listens to the stages of a run, and samples the memory of the process and its children."""

    def __init__(self) -> None:
        self.stages: Stages = {}
        self.started: dict[str, float] = {}
        self.peaks: dict[str, float] = {}
        threading.Thread(target=self._sample, daemon=True).start()

    def _sample(self) -> None:
        process = psutil.Process()
        while True:
            used = process.memory_info().rss / 1e9
            for child in process.children(recursive=True):
                with suppress(psutil.Error):
                    used += child.memory_info().rss / 1e9
            for name in list(self.started):
                self.peaks[name] = max(self.peaks.get(name, 0), used)
            time.sleep(0.05)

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
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def start_up_s(*arguments: str) -> float:
    times = []
    for _ in range(5):
        started = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - started)
    return min(times)


def check_agreement(out: Path, *, counts: int = 0) -> None:
    """The hours in emissions.nc hold the segments' mass, and the counts were used."""
    import netCDF4
    import pyogrio

    summary = json.loads((out / "summary.json").read_text())
    table = pyogrio.read_dataframe(
        out / "segments.gpkg", columns=["pm10_kg"], read_geometry=False, use_arrow=True
    )
    with netCDF4.Dataset(out / "emissions.nc") as file:
        file.set_auto_mask(False)
        flux = sum(
            file["pm10"][hour : hour + 168].sum(axis=0, dtype=float)
            for hour in range(0, summary["hours"], 168)
        )
        gridded_kg = (flux * file["cell_area"][:]).sum() * 3600
    assert abs(gridded_kg / table["pm10_kg"].sum() - 1) < 1e-5
    assert summary.get("counts", {}).get("matched", 0) >= 0.98 * counts


def as_command(*arguments: object) -> tuple[float, float]:
    """Return the seconds and peak GB of a whole Python process, with its imports."""
    meter = Meter()
    meter.begin("Total")
    own_gb = meter.peaks["Total"]
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    meter.end("Total")
    return meter.stages["Total"][0], meter.stages["Total"][1] - own_gb


def with_floor(folder: Path, size: int, *, counted: bool) -> tuple[Stages, Stages]:
    """Run a year, and then its floor."""
    scenario = alone(partial(synthetic.write_scenario, counted=counted), folder, size, YEAR)
    ours = alone(whole_job, scenario, folder / "out")
    alone(partial(check_agreement, counts=counted * size // SEGMENTS_PER_COUNT), folder / "out")
    roads = folder / f"{'bare' if counted else 'roads'}-{size}.gpkg"
    least = alone(floor, roads, folder / "out", folder / "floor")
    clear(folder)
    return ours, least


def clear(folder: Path) -> None:
    """Start each case with nothing to replace, and nothing still on its way to the disk."""
    for name in ("out", "floor"):
        shutil.rmtree(folder / name, ignore_errors=True)
    os.sync()


def prepare(folder: Path, size: int) -> None:
    alone(synthetic.write_network, folder, size)
    alone(synthetic.write_counted_network, folder, size, size // SEGMENTS_PER_COUNT)
    clear(folder)


def measure(folder: Path, size: int) -> dict[str, Stages]:
    cases = {}
    prepare(folder, size)
    cases["given"], cases["its floor"] = with_floor(folder, size, counted=False)
    cases["counted"], cases["that floor"] = with_floor(folder, size, counted=True)
    prepare(folder, size // 10)
    for name, segments, hours, options in (
        ("tenth, counted", size // 10, YEAR, {"counted": True}),
        ("876 hours", size, YEAR // 10, {}),
        ("500 cells", size, YEAR, {"weather_cells": True}),
    ):
        cases[name] = alone(
            whole_job, synthetic.write_scenario(folder, segments, hours, **options), folder / "out"
        )
        clear(folder)
    return cases


def measure_command(folder: Path, size: int) -> tuple[float, float, float]:
    """Return the seconds of `roaddust run`, its peak GB, and the seconds of the floor with its imports."""
    prepare(folder, size)
    scenario, out = synthetic.write_scenario(folder, size, YEAR, counted=True), folder / "out"
    seconds, peak_gb = alone(as_command, "-m", "roaddust", "run", scenario, "--out", out)
    alone(partial(check_agreement, counts=size // SEGMENTS_PER_COUNT), out)
    least_s = alone(floor, folder / f"bare-{size}.gpkg", out, folder / "floor")["Total"][0]
    clear(folder)
    return seconds, peak_gb, least_s + start_up_s("-c", "import geopandas, netCDF4, pyogrio")


def main(largest: str = "1000000") -> None:
    size = int(largest)
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases = measure(folder, size)
        command_s, command_gb, floor_s = measure_command(folder, size // 5)
        print(f"{size // 5:,} segments as a command: {command_s:.1f} s, against a floor of {floor_s:.1f} s")
        prepare(folder, size // 100)
        uncertainty = alone(
            uncertainty_share, synthetic.write_scenario(folder, size // 100, 24), folder / "out"
        )
        report(cases, uncertainty, command_s / floor_s, command_gb)
        a_year = synthetic.write_scenario(folder, size // 10, YEAR)
        for workers in (1, 2):
            print(f"Zarr on {workers} worker(s): {zarr_seconds(a_year, folder / 'out', workers):.1f} s")


def report(cases: dict[str, Stages], uncertainty: float, command_ratio: float, command_gb: float) -> None:
    print(f"\n{'seconds, peak GB':32}" + "".join(f"{name:>15}" for name in cases))
    for name in cases["counted"]:
        cells = ("{:.1f} {:5.2f}".format(*case[name]) if name in case else "" for case in cases.values())
        print(f"{name:32}" + "".join(f"{cell:>15}" for cell in cells))
    seconds, peak_gb = ({name: case["Total"][part] for name, case in cases.items()} for part in (0, 1))
    targets = {
        "traffic given: time / floor": (seconds["given"] / seconds["its floor"], 1.5),
        "traffic given: peak GB": (peak_gb["given"], 1.6),
        "counted: time / floor": (seconds["counted"] / seconds["that floor"], 2),
        "counted: peak GB": (peak_gb["counted"], 2),
        "counted: time for 10 x the segments": (seconds["counted"] / seconds["tenth, counted"], 12),
        "a fifth as a command: time / floor": (command_ratio, 1.5),
        "a fifth as a command: peak GB": (command_gb, 1),
        "memory for 10 x the hours": (peak_gb["given"] / peak_gb["876 hours"], 1.2),
        "time for 500 weather cells": (seconds["500 cells"] / seconds["given"], 1.5),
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
