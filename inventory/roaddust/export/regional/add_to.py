"""Add road dust into copies of a user's own CHIMERE or WRF-Chem files.

Both keep `Times` as text and each species as (time, level, row, column).
"""

import re
import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd

from roaddust.core.paths import list_files
from roaddust.core.periods import Period
from roaddust.errors import InputError, some
from roaddust.export.jobs import place
from roaddust.export.regional.layout import MARK, TIME_FORMAT, define
from roaddust.export.regional.rates import Rates
from roaddust.grid.definition import Grid
from roaddust.grid.files.centres import check_centres
from roaddust.grid.files.netcdf import opened, plane
from roaddust.notes import Notes
from roaddust.scenario.base import Section

_UNWRITTEN = 1e36  # NetCDF's default fill value is 9.97e36


@dataclass(frozen=True)
class Layout:
    """How a model's emission file differs from the other's."""

    model: str
    units: tuple[str, ...]  # spellings of the one unit; the first is shown
    closing: bool  # the last record only closes the last hour

    def hours(self, times: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Return the times of the records whose emissions the model uses."""
        return times[:-1] if self.closing else times


def find_originals(stated: tuple[Path, ...], layout: Layout) -> list[Path]:
    """Expand * and ?. The copies share one folder, so their names must differ."""
    key = f"output.{layout.model}.add_to"
    paths = list_files(stated, key=key)
    if twice := [name for name, count in Counter(path.name for path in paths).items() if count > 1]:
        raise InputError(f"{key} has several files named {twice[0]}.", "Give each file once.")
    return paths


def check_original(
    file: netCDF4.Dataset, path: Path, layout: Layout, *, grid: Grid, species: Sequence[str]
) -> None:
    """Refuse a file that has road dust already, or has another grid, time step or unit."""
    if MARK in file.ncattrs():
        raise InputError(
            f"{path.name} already holds road dust, which would be counted twice: {file.getncattr(MARK)}.",
            "Give the original file, as it was before road dust was added.",
        )
    mend = "Give the files of the domain in grid.path."
    if not grid.source.kind:
        raise InputError(
            "add_to needs the model's own grid.", f"Set path under [grid], for example to {path.name}."
        )
    shape = tuple(len(file.dimensions.get(name, ())) for name in ("south_north", "west_east"))
    if shape != grid.shape:
        sizes = (
            f"{shape[1]} x {shape[0]} cells (west_east, south_north), but the grid has {grid.nx} x {grid.ny}"
        )
        raise InputError(f"{path.name} has {sizes}.", mend)
    for lon, lat in (("lon", "lat"), ("XLONG", "XLAT")):
        if lon in file.variables and lat in file.variables:
            check_centres(grid, plane(file[lon]), plane(file[lat]), file=path.name, mend=mend)
    read_times(file, path)
    for name in species:
        _check_species(file[name], path, layout)


def read_times(file: netCDF4.Dataset, path: Path) -> pd.DatetimeIndex:
    """Return the times of the records, which must be consecutive whole hours."""
    try:
        raw = np.ma.getdata(file["Times"][:])
        texts = netCDF4.chartostring(raw) if raw.ndim == 2 else raw
        times = pd.to_datetime([str(text).strip() for text in texts], format=TIME_FORMAT)
    except (IndexError, TypeError, ValueError):
        times = pd.DatetimeIndex([])
    if times.empty or times.hasnans:
        raise InputError(
            f"{path.name} has no variable Times with dates such as 2023-06-01_00:00:00.",
            "Give a dated, hourly emission file. A typical day or week cannot hold dated rain.",
        )
    if not (times == pd.date_range(times[0].floor("h"), periods=len(times), freq="h")).all():
        raise InputError(
            f"The records of {path.name} are not one hour apart and on the hour: {some(times, most=3)}.",
            "Give hourly files.",
        )
    return times


def _check_species(variable: Any, path: Path, layout: Layout) -> None:
    units = str(getattr(variable, "units", "")).strip()
    if _plain(units) not in map(_plain, layout.units):
        raise InputError(
            f"{variable.name} in {path.name} is in '{units}', not in {layout.units[0]}.",
            "Convert it, or mend its `units` attribute if only that is wrong.",
        )
    packed = np.dtype(variable.dtype).kind != "f" or {"scale_factor", "add_offset"} & set(variable.ncattrs())
    timed = variable.dimensions[:1] == variable.group()["Times"].dimensions[:1]
    if packed or not timed or variable.dimensions[2:] != ("south_north", "west_east"):
        raise InputError(
            f"{variable.name} in {path.name} is not plain floats over (Time, level, south_north, west_east).",
            "Give the file as the model reads it.",
        )


def _plain(units: str) -> str:
    return re.sub(r"[\s^*.]", "", re.sub("[\u00b5\u03bc]", "u", units.lower()))


def in_period(paths: Sequence[Path], layout: Layout, period: Period) -> dict[Path, pd.DatetimeIndex]:
    """Return the files that have hours in the period, with the times of all their records."""
    found = {}
    for path in paths:
        with opened(path) as file:
            times = read_times(file, path)
        if layout.hours(times).isin(period.times).any():
            found[path] = times
    if not found:
        raise InputError(
            f"No file in output.{layout.model}.add_to has an hour of the period, {period}. "
            f"{paths[-1].name} runs from {times[0]} to {times[-1]}.",
            "Set [period] to the hours of the model run.",
        )
    return found


def review_originals(paths: Sequence[Path], layout: Layout, period: Period, notes: Notes) -> None:
    """Name the files as inputs, and count the hours that only they or only the period have."""
    files, key = in_period(paths, layout, period), f"output.{layout.model}.add_to"
    for path in paths:
        notes.used(path)
    hours = pd.DatetimeIndex(np.concatenate([layout.hours(times) for times in files.values()])).unique()
    if skipped := [path.name for path in paths if path not in files]:
        notes.warn(
            f"{len(skipped):,} files in {key} lie outside the period and are not copied: {some(skipped)}."
        )
    if len(without := hours.difference(period.times)):
        notes.warn(f"{len(without):,} hours in {key} lie outside the period and get no road dust.")
    if len(lost := period.times.difference(hours)):
        notes.warn(
            f"{len(lost):,} of the period's {period.hours:,} hours are in no file of {key}, so their road "
            f"dust is not in the {layout.model} files; the first is {lost[0]:%Y-%m-%d %H:%M} UTC."
        )
    notes.remark(f"Road dust is added to the lowest level of copies of {len(files):,} {layout.model} files.")


def add_to_copy(
    folder: Path, *, original: Path, layout: Layout, rates: Rates, mark: str, attributes: Mapping[str, Any]
) -> None:
    """Copy a file and add to it. A species that it lacks is created, with `attributes`."""
    path = place(folder, layout.model, original.name)
    shutil.copyfile(original, path)
    with netCDF4.Dataset(path, "r+") as file:
        file.set_auto_maskandscale(False)
        file.setncattr(MARK, mark)
        times = read_times(file, original)
        for name in rates.names:
            if name not in file.variables:
                _create_zeros(file, name, len(times), attributes)
        for name, records, added in rates.blocks(rates.hours_of(times, closing=layout.closing)):
            where = (records, 0, *rates.window)
            values, changed = file[name][where], added > 0
            _check_present(values[changed], file[name], original)
            values[changed] += added[changed]
            file[name][where] = values


def level_dimensions(file: netCDF4.Dataset) -> tuple[str, ...] | None:
    """Return the dimensions of the file's species."""
    shapes = (variable.dimensions for variable in file.variables.values())
    return next((names for names in shapes if names[2:] == ("south_north", "west_east")), None)


def _create_zeros(file: netCDF4.Dataset, name: str, records: int, attributes: Mapping[str, Any]) -> None:
    variable = define(file, name, "f4", level_dimensions(file) or (), **attributes)
    variable.set_auto_maskandscale(False)
    for record in range(records):
        variable[record] = 0


def _check_present(values: np.ndarray, variable: Any, original: Path) -> None:
    fills = [variable.getncattr(key) for key in ("_FillValue", "missing_value") if key in variable.ncattrs()]
    if not (np.abs(values) < _UNWRITTEN).all() or (np.isin(values, fills) & (values != 0)).any():
        raise InputError(
            f"{variable.name} in {original.name} has missing values in cells with roads.",
            "Replace them by zero, which the model needs too.",
        )


def note_idle_keys(settings: Section, keys: Sequence[str], layout: Layout, notes: Notes) -> None:
    """Report the keys that shape a new file, and so do nothing to a copy."""
    if idle := [key for key in keys if key in settings.model_fields_set]:
        notes.warn(
            f"Under [output.{layout.model}], add_to leaves no effect to {some(idle)}: copies keep their form."
        )
