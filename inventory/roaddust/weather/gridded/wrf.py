"""Weather from WRF's history files, which hold totals of rain since the start of each simulation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.weather import air, series
from roaddust.weather.coverage import frames_needed
from roaddust.weather.gridded.cells import Cells, locate_on_mesh, read_cells
from roaddust.weather.idle_keys import OF_VARIABLES, report_idle
from roaddust.weather.rain import Request

_TOTALS = ("RAINC", "RAINNC", "RAINSH")
_BUCKETS = ("I_RAINC", "I_RAINNC")


@dataclass(frozen=True)
class History:
    """What one file holds."""

    path: Path
    stamps: IntArray
    simulation: str  # its start, which a restart keeps and a cold start does not
    corners: FloatArray  # (frames, 4): longitudes and latitudes of two opposite corners
    shape: tuple[int, ...]


def is_wrf(path: Path) -> bool:
    with netCDF4.Dataset(path) as data:
        return "Times" in data.variables and "south_north" in data.dimensions


def scan(path: Path) -> History:
    with netCDF4.Dataset(path) as data:
        if lacking := [name for name in ("Times", "RAINNC", "XLAT", "XLONG") if name not in data.variables]:
            raise InputError(f"{path.name} has no {' or '.join(lacking)}.", "Use WRF's wrfout files.")
        data.set_auto_mask(False)
        texts = data["Times"][:]
        texts = netCDF4.chartostring(texts) if texts.dtype.kind == "S" else texts
        corners = [np.atleast_1d(data[name][..., n, n]) for name in ("XLONG", "XLAT") for n in (0, -1)]
        return History(
            path=path,
            stamps=series.to_seconds([str(text).replace("_", "T") for text in texts]),
            simulation=str(getattr(data, "SIMULATION_START_DATE", "")),
            corners=np.column_stack(corners),
            shape=data["RAINNC"].shape[1:],
        )


def read_wrf(paths: Sequence[Path], request: Request, *, source: str) -> tuple[series.Hourly, IntArray]:
    report_idle(OF_VARIABLES, "WRF's variables are known", request)
    files = [scan(path) for path in paths]
    _check_one_fixed_grid(files)
    stamps = np.unique(np.concatenate([file.stamps for file in files]))
    if len(stamps) < 2:
        raise InputError(
            f"{source} has one time only, and WRF's rain is the difference between two.",
            'Name all the files of the run, as in path = "wrfout_d02_*".',
        )
    needed = frames_needed(stamps, request, source=source)
    with netCDF4.Dataset(paths[0]) as data:
        lon, lat = (
            _floats(data[name][0] if data[name].ndim == 3 else data[name][:]) for name in ("XLONG", "XLAT")
        )
    cells = locate_on_mesh(lon, lat, request, source=source)

    runs = []
    for simulation in sorted({file.simulation for file in files}):
        parts = [_read_totals(file, needed, cells) for file in files if file.simulation == simulation]
        times, once = np.unique(np.concatenate([part[0] for part in parts]), return_index=True)
        if len(times):
            totals = np.vstack([part[1] for part in parts])[once]
            amounts = series.difference_totals(
                times, totals, longest_s=series.LONGEST_GRID_STEP_H * series.HOUR_S
            )
            runs.append(series.to_hours(amounts, source=source, notes=request.notes))
    request.notes.remark(f"{source} was read as WRF's running totals, in {count(len(cells.row), 'cell')}.")
    if len(runs) > 1:
        request.notes.remark(
            f"{source} holds {len(runs)} simulations; where they overlap, the earlier counts."
        )
    return _with_air(_join(runs), files, needed, cells), cells.zone


def _check_one_fixed_grid(files: Sequence[History]) -> None:
    first = files[0]
    for file in files:
        if file.shape != first.shape or not np.allclose(file.corners, first.corners[:1], rtol=0, atol=1e-3):
            raise InputError(
                f"The cells of {file.path.name} are not where they first are in {first.path.name}: this is a "
                "moving nest, or a mix of domains.",
                "Use the files of one fixed domain, such as the nest's parent.",
            )


def _floats(values: Any) -> FloatArray:
    return np.ma.filled(values.astype(float), np.nan)


def _read_totals(file: History, needed: IntArray, cells: Cells) -> tuple[IntArray, FloatArray]:
    frames = np.flatnonzero(np.isin(file.stamps, needed))
    if not len(frames):
        return file.stamps[frames], np.empty((0, len(cells.row)))
    with netCDF4.Dataset(file.path) as data:
        weights = {name: 1.0 for name in _TOTALS if name in data.variables}
        if (bucket_mm := float(getattr(data, "BUCKET_MM", -1))) > 0:
            if lacking := [name for name in _BUCKETS if name[2:] in weights and name not in data.variables]:
                raise InputError(
                    f"{file.path.name} empties its totals into buckets (BUCKET_MM), but has no {lacking[0]}.",
                    "Use files that keep I_RAINC and I_RAINNC.",
                )
            weights |= {name: bucket_mm for name in _BUCKETS if name in data.variables}

        def read(*box: slice) -> FloatArray:
            return np.sum([_floats(data[name][box]) * weight for name, weight in weights.items()], axis=0)

        return file.stamps[frames], read_cells(read, frames, cells.row, cells.column)


def _with_air(
    record: series.Hourly, files: Sequence[History], needed: IntArray, cells: Cells
) -> series.Hourly:
    readings = {name: np.full((len(needed), len(cells.row)), np.nan) for name in ("T2", "Q2", "PSFC")}
    # The earlier simulation is written last, and so counts.
    for file in sorted(files, key=lambda file: file.simulation, reverse=True):
        if len(frames := np.flatnonzero(np.isin(file.stamps, needed))):
            with netCDF4.Dataset(file.path) as data:
                for name in readings.keys() & data.variables.keys():
                    readings[name][np.searchsorted(needed, file.stamps[frames])] = read_cells(
                        partial(_read_box, data[name]), frames, cells.row, cells.column
                    )
    kelvin, mixing_ratio, pressure = readings.values()
    found = {
        air.TEMPERATURE: air.to_celsius(kelvin, "k"),
        air.SPECIFIC_HUMIDITY: mixing_ratio / (1 + mixing_ratio),
        air.PRESSURE: pressure,
    }
    return air.add_air(record, needed, found)


def _read_box(variable: Any, *box: slice) -> FloatArray:
    return _floats(variable[box])


def _join(runs: Sequence[series.Hourly]) -> series.Hourly:
    """Prefer the earlier simulation, since the later one is still spinning up."""
    joined = runs[0].window(min(run.first for run in runs), max(run.stop for run in runs))
    for run in runs[1:]:
        hours = np.s_[:, run.first - joined.first : run.stop - joined.first]
        gap = joined.missing[hours] & ~run.missing
        joined.mm[hours][gap], joined.missing[hours][gap] = run.mm[gap], False
    return joined
