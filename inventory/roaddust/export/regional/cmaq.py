"""cmaq/: daily I/O API files in g/s for a stream of their own, and a GRIDDESC."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.core.periods import Period
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError
from roaddust.export.jobs import Job, place, run_jobs
from roaddust.export.regional.layout import classic, define, provenance
from roaddust.export.regional.rates import Rates, note_wear, record_times
from roaddust.grid.build import planned_grid
from roaddust.grid.definition import Grid
from roaddust.grid.files.ioapi import GRID_KEYS, PROJECTION_KEYS, ioapi_parameters
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.output import OutputSettings

_NAME, _LINE = 16, 80  # the I/O API's lengths of text
_UTM = 5  # as GDTYP
_WHOLE = ("GDTYP", "NCOLS", "NROWS", "NTHIK")
# A GRIDDESC has no levels. These are WRF's mass coordinate and a usual lowest layer.
_VERTICAL = {"VGTYP": 7, "VGTOP": 5000, "VGLVLS": (1, 0.9975)}


def check(scenario: Scenario) -> None:
    _parameters(planned_grid(scenario.grid))


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings, period = output.cmaq, inputs.period
    if inputs.grid.source.kind != "ioapi":
        notes.warn(
            "CMAQ needs the grid of its meteorology. Unless this is it, set grid.path to its GRIDDESC."
        )
    grid = _parameters(inputs.grid.whole)
    if grid["GDTYP"] == _UTM and grid["P_ALP"] < 0:
        notes.warn(
            f"The I/O API takes the southern UTM zone {grid['P_ALP']:g} for another longitude, so CMAQ would "
            "misplace this grid. Set grid.path to a GRIDDESC in Lambert or Mercator."
        )
    if padding := _whole_days(period).hours - period.hours:
        notes.warn(f"The period is not whole UTC days: {padding} hours of the cmaq files are zero.")
    if organic := {"POC", "PNCOM"} & settings.fine.keys():
        notes.warn(f"CMAQ's default rules treat {' and '.join(sorted(organic))} as combustion aerosol.")
    if "fine" not in settings.model_fields_set:
        notes.remark(
            "The cmaq files split PM2.5 by SPECIATE's road-dust profile 91108, with organics in PMOTHR."
        )
    notes.remark(
        "The 25th record of a cmaq file is the next day's first, and at the period's end repeats the last "
        "hour; the first 24 hold the day's mass."
    )
    note_wear(inputs, notes, model="cmaq", included=settings.include_wear)


def jobs(analysis: Analysis) -> list[Job]:
    settings = analysis.scenario.output.cmaq
    rates = Rates.of(
        analysis.inventory,
        fine=settings.fine,
        coarse=settings.coarse,
        wear=settings.include_wear,
        per_kg_s=1000,
        per_area=False,
    )
    days = record_times(_whole_days(rates.period), hours_per_file=24, closing=True)
    write_day = partial(_write_day, rates=rates, description=provenance(analysis))
    return [partial(_write_griddesc, grid=rates.grid), *(partial(write_day, times=times) for times in days)]


def write(analysis: Analysis, folder: Path) -> None:
    run_jobs(jobs(analysis), folder)


def _parameters(grid: Grid) -> dict[str, Any]:
    mend = "Set path under [grid] to the run's GRIDDESC (with name), or to a file from MCIP."
    if grid.source.kind == "wrf":
        raise InputError(f"CMAQ does not run on the grid of {grid.source.file}: MCIP trims WRF's rim.", mend)
    if (parameters := ioapi_parameters(grid)) is None:
        raise InputError("The cmaq format cannot describe this grid's projection.", mend)
    return _VERTICAL | parameters


def _whole_days(period: Period) -> Period:
    return Period(period.start.floor("D"), period.end.ceil("D"))


def _grid_name(grid: Grid) -> str:
    return re.sub(r"[^\w.+-]", "_", grid.source.name, flags=re.A)[:_NAME] or "ROADDUST"


def _write_griddesc(folder: Path, *, grid: Grid) -> None:
    values = _parameters(grid)
    projection, cells = (
        " ".join(repr(int(values[key]) if key in _WHOLE else float(values[key])) for key in keys)
        for keys in (PROJECTION_KEYS, GRID_KEYS)
    )
    lines = [
        "' '",
        "'PROJECTION'",
        projection,
        "' '",
        f"'{_grid_name(grid)}'",
        f"'PROJECTION' {cells}",
        "' '",
    ]
    place(folder, "cmaq", "GRIDDESC").write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")


def _write_day(folder: Path, *, rates: Rates, description: str, times: pd.DatetimeIndex) -> None:
    grid, names = rates.grid, rates.names
    sizes = {"TSTEP": None, "DATE-TIME": 2, "LAY": 1, "VAR": len(names), "ROW": grid.ny, "COL": grid.nx}
    flags = np.column_stack([times.year * 1000 + times.day_of_year, times.hour * 10_000])
    path = place(folder, "cmaq", f"emis_roaddust_{times[0]:%Y%m%d}.nc")
    with classic(path, sizes, _header(grid, names, flags[0, 0], description)) as file:
        about = _about("TFLAG", "<YYYYDDD,HHMMSS>", "Timestep-valid flags:  (1) YYYYDDD or (2) HHMMSS")
        define(file, "TFLAG", "i4", ("TSTEP", "VAR", "DATE-TIME"), **about)
        for name in names:
            about = _about(name, "g/s", f"Model species {name}, from road dust")
            define(file, name, "f4", ("TSTEP", "LAY", "ROW", "COL"), **about)
        file["TFLAG"][:] = np.repeat(flags[:, None], len(names), axis=1)
        rates.store(file, rates.hours_of(times, closing=True))


def _about(name: str, units: str, description: str) -> dict[str, str]:
    return {"long_name": name.ljust(_NAME), "units": units.ljust(_NAME), "var_desc": description.ljust(_LINE)}


def _header(grid: Grid, names: list[str], day: int, description: str) -> dict[str, Any]:
    """Return the global attributes in the library's order. They hold no clock time, so files repeat."""
    values = _parameters(grid)
    counts = {"FTYPE": 1, "CDATE": day, "CTIME": 0, "WDATE": day, "WTIME": 0, "SDATE": day, "STIME": 0}
    counts |= {"TSTEP": 10_000, **{key: values[key] for key in ("NTHIK", "NCOLS", "NROWS")}}
    counts |= {"NLAYS": 1, "NVARS": len(names), "GDTYP": values["GDTYP"]}
    return {
        "IOAPI_VERSION": "Layout of I/O API 3.2".ljust(_LINE),
        "EXEC_ID": "roaddust".ljust(_LINE),
        **{key: np.int32(value) for key, value in counts.items()},
        **{key: np.float64(values[key]) for key in (*PROJECTION_KEYS, *GRID_KEYS) if key not in _WHOLE},
        "VGTYP": np.int32(values["VGTYP"]),
        "VGTOP": np.float32(values["VGTOP"]),
        "VGLVLS": np.array(values["VGLVLS"][:2], dtype=np.float32),
        "GDNAM": _grid_name(grid).ljust(_NAME),
        "UPNAM": "ROADDUST".ljust(_NAME),
        "VAR-LIST": "".join(name.ljust(_NAME) for name in names),
        "FILEDESC": description.ljust(60 * _LINE),
        "HISTORY": "".ljust(_LINE),
    }
