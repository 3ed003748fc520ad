"""monarch/: fluxes on a rotated-pole grid, laid out as HERMESv3 writes them for MONARCH."""

from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError
from roaddust.export.gridded.grid_mapping import pole_attributes
from roaddust.export.jobs import Job, place, run_jobs
from roaddust.export.regional.layout import MARK, define, lay_out, provenance
from roaddust.export.regional.rates import Rates, note_wear, record_times
from roaddust.grid.build import planned_grid
from roaddust.grid.definition import Grid
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.output.regional import Monarch

_PLANE = ("rlat", "rlon")
_TILE = 128


def check(scenario: Scenario) -> None:
    if not planned_grid(scenario.grid).is_rotated:
        raise InputError(
            "The monarch format needs a rotated-pole grid.",
            "Set path under [grid] to a file of the domain that has rlon, rlat and the pole.",
        )


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = output.monarch
    if "PM25" in settings.fine:
        notes.warn("MONARCH has no species PM25, and would lose the fine dust. Remove output.monarch.fine.")
    if not {"fine", "coarse"} <= settings.model_fields_set:
        notes.remark(
            f"The monarch files name their species {', '.join([*settings.fine, *settings.coarse])}, as in "
            "its CB05 mechanism. For another, set fine and coarse under [output.monarch]."
        )
    notes.remark(f"The monarch files hold road dust alone, in one level up to {settings.level_m:g} m.")
    if settings.closing_record:
        notes.remark(
            "A monarch file's last record is the next hour; at the period's end it repeats the last."
        )
    note_wear(inputs, notes, model="monarch", included=settings.include_wear)


def jobs(analysis: Analysis) -> list[Job]:
    settings = analysis.scenario.output.monarch
    rates = Rates.of(
        analysis.inventory, fine=settings.fine, coarse=settings.coarse, wear=settings.include_wear, per_kg_s=1
    )
    write_file = partial(_write_file, rates=rates, settings=settings, mark=provenance(analysis))
    files = record_times(
        rates.period, hours_per_file=settings.hours_per_file, closing=settings.closing_record
    )
    return [partial(write_file, times=times) for times in files]


def write(analysis: Analysis, folder: Path) -> None:
    run_jobs(jobs(analysis), folder)


def _write_file(folder: Path, *, rates: Rates, settings: Monarch, mark: str, times: pd.DatetimeIndex) -> None:
    grid = rates.grid
    sizes = {"time": len(times), "lev": 1, "rlat": grid.ny, "rlon": grid.nx, "nv": 4}
    with netCDF4.Dataset(place(folder, "monarch", f"roaddust_{times[0]:%Y%m%d%H}.nc"), "w") as file:
        lay_out(file, sizes, {"Conventions": "CF-1.6", MARK: mark})
        clock = {"units": f"hours since {times[0]:%Y-%m-%d %H:%M:%S}", "calendar": "gregorian"}
        define(file, "time", "f8", ("time",), standard_name="time", **clock)[:] = np.arange(len(times))
        define(file, "lev", "f4", ("lev",), units="m", positive="up")[:] = settings.level_m
        _write_grid(file, grid)
        for name in rates.names:
            _define_species(file, name, grid)
        rates.store(file, rates.hours_of(times, closing=settings.closing_record))
        for name in rates.names:
            file[name].delncattr("_FillValue")


def _define_species(file: netCDF4.Dataset, name: str, grid: Grid) -> None:
    # Tiles without roads are never stored, and read as the fill value. Its attribute is removed once
    # they are laid out, so that readers take them as zero and not as missing.
    tile = (1, 1, min(grid.ny, _TILE), min(grid.nx, _TILE))
    variable = file.createVariable(
        name, "f4", ("time", "lev", *_PLANE), zlib=True, complevel=1, chunksizes=tile, fill_value=0
    )
    about = {"long_name": f"{name} from road dust", "units": "kg.s-1.m-2", "missing_value": np.float32(-999)}
    variable.setncatts(about | {"coordinates": "lat lon", "grid_mapping": "rotated_pole"})


def _write_grid(file: netCDF4.Dataset, grid: Grid) -> None:
    axes = (("lon", "longitude", "degrees_east", grid.x), ("lat", "latitude", "degrees_north", grid.y))
    for (name, full, units, axis), centre, corner in zip(axes, grid.centres, grid.corners, strict=True):
        define(file, f"r{name}", "f8", (f"r{name}",), standard_name=f"grid_{full}", units="degrees")[:] = axis
        define(file, name, "f4", _PLANE, standard_name=full, units=units, bounds=f"{name}_bnds")[:] = centre
        around = [corner[:-1, :-1], corner[:-1, 1:], corner[1:, 1:], corner[1:, :-1]]
        define(file, f"{name}_bnds", "f4", (*_PLANE, "nv"))[:] = np.stack(around, axis=-1, dtype="f4")
    define(file, "rotated_pole", "S1", (), **pole_attributes(grid.crs))
