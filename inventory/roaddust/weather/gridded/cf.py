"""Rain from ERA5, ERA5-Land and other CF NetCDF files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.tables import match_column
from roaddust.weather import series
from roaddust.weather.air import add_air
from roaddust.weather.coverage import frames_needed
from roaddust.weather.gridded.cells import Cells, avoid_empty_cells, read_cells
from roaddust.weather.gridded.cf_air import read_air
from roaddust.weather.gridded.cf_field import Field, find_variable, open_dataset
from roaddust.weather.idle_keys import report_idle
from roaddust.weather.rain import Request
from roaddust.weather.stations.layouts import layouts
from roaddust.weather.units import Unit, read_unit


def is_era5(field: Field) -> bool:
    return field.variable.name == "tp" and field.variable.attrs.get("units") == "m"


def files_with_rain(files: Sequence[Path], stated: str | None) -> list[Path]:
    """Of a download with a file for each kind of variable, keep the files with precipitation."""
    variables = {}
    for path in files:
        with open_dataset(path) as data:
            variables[path] = (
                match_column(map(str, data.data_vars), stated) if stated else find_variable(data)
            )
    best = "tp" if "tp" in variables.values() else next(filter(None, variables.values()), None)
    return [path for path in files if variables[path] == best]


def read_cf(files: Sequence[Path], request: Request, *, source: str) -> tuple[series.Hourly, IntArray]:
    settings, notes = request.settings, request.notes
    if len(settings.precipitation) > 1:
        raise InputError(f"{source}: only one variable can be the precipitation.", "Name the total.")
    stated = next(iter(settings.precipitation), None)
    paths, stamps_of, bounds_of = files_with_rain(files, stated), {}, []
    for path in paths:
        with open_dataset(path) as data:
            field = Field.of(data, stated, source=path.name)
            stamps_of[path] = field.stamps
            bounds_of.append(field.bounds)
            era5, name, spacing = is_era5(field), field.variable.name, _spacing(field)
            centres = field.centres
    every, once = np.unique(np.concatenate(list(stamps_of.values())), return_index=True)
    needed = frames_needed(every, request, source=source)
    values, unit, cells = _read_values(stamps_of, needed, stated, request)
    values = values * unit.mm

    accumulation = settings.accumulation or (
        era5_accumulation(needed, values, spacing, source) if era5 else "none"
    )
    if accumulation != "none":
        report_idle(["stamp", "step_minutes"], "totals run up to their time", request)
        since = series.last_midnight(needed) if accumulation == "daily" else None
        longest_s = series.LONGEST_GRID_STEP_H * series.HOUR_S
        intervals = series.difference_totals(needed, values, longest_s=longest_s, since=since)
        reading = "totals that restart at 00 UTC, as in ERA5-Land" if since is not None else "running totals"
    else:
        bounds = [given for given in bounds_of if given is not None]
        if len(bounds) == len(paths) and not settings.stamp and all(np.diff(b).all() for b in bounds):
            start, end = np.vstack(bounds)[once][np.isin(every, needed)].T
            reading = "amounts over its time bounds"
            report_idle(["step_minutes"], "the file gives its time bounds", request)
        else:
            start, end = _steps(needed, values, series.HOUR_S if era5 else series.usual_step(every), request)
            reading = f"amounts over the step that {settings.stamp or 'end'}s at each time"
        _check_amounts(start, end, values, source)
        intervals = series.Intervals(start, end, Unit(1.0, unit.per_s).to_mm(values.clip(min=0), end - start))
    notes.remark(f"{source}: '{name}' was read as {reading}, in {count(len(cells.row), 'cell')}.")
    if era5:
        notes.credit(str(layouts()["era5"].credit))
    record, stamp = series.to_hours(intervals, source=source, notes=notes), "end"
    if (intervals.start == needed).all():
        stamp = "start"
    return add_air(record, *read_air(files, needed, cells, centres, request), stamp=stamp), cells.zone


def _spacing(field: Field) -> float | None:
    x = field.axes[0].to_numpy().ravel()
    return round(abs(float(x[1] - x[0])), 3) if len(x) > 1 else None


def _steps(stamps: IntArray, values: FloatArray, usual_s: int, request: Request) -> tuple[IntArray, IntArray]:
    settings = request.settings
    step_s = round(60 * settings.step_minutes) if settings.step_minutes else usual_s
    steps = series.stamped_intervals(stamps, values, step_s=step_s, stamp=settings.stamp or "end")
    return steps.start, steps.end


def _check_amounts(start: IntArray, end: IntArray, values: FloatArray, source: str) -> None:
    if (start[1:] < end[:-1] - 60).any():
        raise InputError(
            f"The time bounds of {source} overlap, as those of running totals do.",
            'Set accumulation = "running" under [weather].',
        )
    series.refuse_long_step((end - start).max(), longest_h=series.LONGEST_GRID_STEP_H, source=source)
    values[values < -0.5] = np.nan  # a fill value that the file does not declare


def _read_values(
    stamps_of: dict[Path, IntArray], needed: IntArray, stated: str | None, request: Request
) -> tuple[FloatArray, Unit, Cells]:
    """Read the needed times of the cells in use. Where files overlap, the first value counts."""
    first: tuple[Path, list[FloatArray], Unit, Cells] | None = None
    for path, stamps in stamps_of.items():
        if not len(frames := np.flatnonzero(np.isin(stamps, needed))):
            continue
        with open_dataset(path) as data:
            field = Field.of(data, stated, source=path.name)
            unit = read_unit(
                request.settings.unit or str(field.variable.attrs.get("units", "")), source=path.name
            )
            if first is None:
                cells = field.locate(request)
                if len(field.plane) == 2:
                    cells = avoid_empty_cells(cells, field.read, frames, field.shape, request)
                first = path, field.centres, unit, cells
                values = np.full((len(needed), len(cells.row)), np.nan)
            elif unit != first[2] or not field.has_centres(first[1]):
                raise InputError(
                    f"{path.name} and {first[0].name} differ in their grid or unit.", "Use files of one kind."
                )
            rows = np.searchsorted(needed, stamps[frames])
            new = read_cells(field.read, frames, cells.row, cells.column)
            values[rows] = np.where(np.isnan(values[rows]), new, values[rows])
    return values, unit, cells


def era5_accumulation(stamps: IntArray, mm: FloatArray, spacing: float | None, source: str) -> str:
    """Tell ERA5's hourly sums from ERA5-Land's daily running sums, which have the same name and unit.

    Within a day a running sum never falls, and it holds its level once the rain stops.
    """
    same_day = np.diff(series.last_midnight(stamps)) == 0
    change, before = np.diff(mm, axis=0)[same_day], mm[:-1][same_day]
    if (change < -series.NOISE_MM).any():
        return "none"
    if ((before > 0.05) & (np.abs(change) < 1e-4)).any(axis=1).sum() >= 3:
        return "daily"
    if spacing == 0.25 or not (mm > 0.05).any():
        return "none"
    if spacing == 0.1 and (before > 0.05).any(axis=1).sum() >= 12:
        return "daily"
    raise InputError(
        f"{source} has too little rain to show whether it holds hourly sums or running sums.",
        'Set `accumulation` under [weather] to "none" for ERA5, or to "daily" for ERA5-Land.',
    )
