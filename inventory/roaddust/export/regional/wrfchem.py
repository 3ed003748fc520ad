"""wrfchem/: dated wrfchemi files in ug/m2/s, new or as copies of the user's with road dust added."""

import re
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError
from roaddust.export.jobs import Job, place, run_jobs
from roaddust.export.regional import add_to
from roaddust.export.regional.layout import MARK, TIME_FORMAT, characters, classic, define, provenance
from roaddust.export.regional.rates import Rates, note_wear, record_times
from roaddust.grid.build import planned_grid
from roaddust.grid.definition import Grid
from roaddust.grid.files.centres import check_centres
from roaddust.grid.files.netcdf import attributes, opened
from roaddust.grid.files.wrf import read_wrf, wrf_coordinates
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.model_files import WrfChem
from roaddust.scenario.output import OutputSettings


class Package(NamedTuple):
    """The variables for unspeciated particles in an emission package of WRF's registry.chem."""

    fine: str
    coarse: str | None
    aitken: str | None = None  # stays zero: dust is not that small


_PACKAGES = {
    **dict.fromkeys((3, 10), Package("E_PM25J", "E_PM_10", "E_PM25I")),
    **dict.fromkeys((4, 13), Package("E_PM25J", None, "E_PM25I")),
    **dict.fromkeys((5, 6, 8, 11), Package("E_PM_25", "E_PM_10")),
    **dict.fromkeys((14, 15), Package("E_PM25J", "E_PM10", "E_PM25I")),
    20: Package("E_OIN_25", "E_OIN_10"),
}
_DEFAULT_OPTION = 3
_TELLTALES = {"E_OIN_25": 20, "E_PM10": 14, "E_PM25J": 3, "E_PM_25": 5}
_SPELLINGS = ("ug/m3 m/s", "ug/m2/s", "ug m-2 s-1", "ug m-3 m s-1", "ug/m2/sec", "ug/(m2 s)")
_LAYOUT = add_to.Layout("wrfchem", _SPELLINGS, closing=False)
_FIELD = {"FieldType": np.int32(104), "MemoryOrder": "XYZ"}  # 104 is WRF_REAL
_SPECIES = _FIELD | {"description": "EMISSIONS", "units": _SPELLINGS[0], "stagger": "Z"}
# Attributes of the domain file that are untrue of an emission file. WRF would reset its clock from GMT,
# JULYR and JULDAY, and keeps it when they are absent.
_NOT_COPIED = re.compile(rf"(?i)_.*|title|history|flag_.*|.*start_date|gmt|julyr|julday|{MARK}")


def check(scenario: Scenario) -> None:
    settings, grid = scenario.output.wrfchem, planned_grid(scenario.grid)
    if grid.source.kind != "wrf":
        raise InputError(
            "The wrfchem format needs the grid and the attributes of a WRF domain.",
            "Set path under [grid] to the domain's wrfinput or geo_em file.",
        )
    option = _option(settings)
    if _PACKAGES[option].coarse is None and not settings.fine_only:
        raise InputError(
            f"emiss_opt = {option} has no variable for coarse dust, which is most of road dust.",
            "Choose a package that has one, such as 3 or 10, or set fine_only = true under [output.wrfchem].",
        )
    for path in add_to.find_originals(settings.add_to, _LAYOUT):
        with opened(path) as file:
            _check_original(file, path, grid, _names(settings))


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = output.wrfchem
    names = " and ".join(_names(settings))
    if settings.emiss_opt is None:
        notes.warn(
            f"output.wrfchem.emiss_opt is not given, so the wrfchem files use {names}, as in emiss_opt = "
            f"{_option(settings)}. WRF ignores variables that its package lacks."
        )
    if settings.fine_only:
        share = 1 - inputs.model.pm25_fraction
        notes.warn(f"The wrfchem files leave out coarse dust, {share:.0%} of the PM10 (fine_only).")
    if settings.add_to:
        _review_originals(settings, inputs, notes)
    else:
        notes.warn(
            "The wrfchem files hold road dust alone, and WRF-Chem reads one anthropogenic file: "
            "output.wrfchem.add_to adds it to yours."
        )
        notes.remark(
            f"WRF needs frames_per_auxinput5 = {settings.hours_per_file}, kemit = {settings.kemit}, "
            "io_style_emissions = 2, auxinput5_interval_m = 60 and a run that starts with a wrfchem file."
        )
        if "MMINLU" not in inputs.grid.source.attributes:
            notes.warn(
                f"{inputs.grid.source.file} has no MMINLU, which WRF reads from the wrfchem files too."
            )
    note_wear(inputs, notes, model="wrfchem", included=settings.include_wear)


def jobs(analysis: Analysis) -> list[Job]:
    settings, mark = analysis.scenario.output.wrfchem, provenance(analysis)
    fine, *coarse = _names(settings)
    rates = Rates.of(
        analysis.inventory,
        fine={fine: 1},
        coarse=dict.fromkeys(coarse, 1),
        wear=settings.include_wear,
        per_kg_s=1e9,
    )
    if settings.add_to:
        originals = add_to.in_period(add_to.find_originals(settings.add_to, _LAYOUT), _LAYOUT, rates.period)
        add = partial(add_to.add_to_copy, layout=_LAYOUT, rates=rates, mark=mark, attributes=_SPECIES)
        return [partial(add, original=path) for path in originals]
    files = record_times(rates.period, hours_per_file=settings.hours_per_file, closing=False)
    return [partial(_write_file, rates=rates, settings=settings, mark=mark, times=times) for times in files]


def write(analysis: Analysis, folder: Path) -> None:
    run_jobs(jobs(analysis), folder)


def _option(settings: WrfChem) -> int:
    """Return emiss_opt: as stated, else as the user's first file suggests, else the default."""
    if settings.emiss_opt or not settings.add_to:
        return settings.emiss_opt or _DEFAULT_OPTION
    with opened(add_to.find_originals(settings.add_to, _LAYOUT)[0]) as file:
        return next(
            (option for name, option in _TELLTALES.items() if name in file.variables), _DEFAULT_OPTION
        )


def _names(settings: WrfChem) -> list[str]:
    fine, coarse, _ = _PACKAGES[_option(settings)]
    return [fine] if settings.fine_only or coarse is None else [fine, coarse]


def _check_original(file: netCDF4.Dataset, path: Path, grid: Grid, names: list[str]) -> None:
    if re.search(r"_(00|12)z_", path.name):
        raise InputError(
            f"{path.name} is a typical half day (io_style_emissions = 1), which cannot hold dated rain.",
            "Give dated files, as for io_style_emissions = 2.",
        )
    add_to.check_original(file, path, _LAYOUT, grid=grid, species=[n for n in names if n in file.variables])
    if not (any(name.startswith("E_") for name in file.variables) and add_to.level_dimensions(file)):
        raise InputError(f"{path.name} holds no emissions (E_*).", "Give the run's wrfchemi files.")
    if "MAP_PROJ" in file.ncattrs() and not wrf_coordinates(file):
        centres = read_wrf(file, path, Notes()).centres
        check_centres(grid, *centres, file=path.name, mend="Give the files of the domain in grid.path.")


def _review_originals(settings: WrfChem, inputs: Inputs, notes: Notes) -> None:
    paths, names = add_to.find_originals(settings.add_to, _LAYOUT), _names(settings)
    add_to.review_originals(paths, _LAYOUT, inputs.period, notes)
    for path in paths:
        with opened(path) as file:
            lacking = [name for name in names if name not in file.variables]
            title = str(attributes(file).get("TITLE", ""))
            placed = "MAP_PROJ" in file.ncattrs() or wrf_coordinates(file)
        if lacking:
            notes.warn(
                f"Files in add_to lack {' and '.join(lacking)}: created in the copies. Check emiss_opt."
            )
        if " V4." not in title and "EMISSIONS" not in title:
            notes.warn("Files in add_to have no TITLE that WRF 4 accepts without force_use_old_data.")
        if not placed:
            notes.warn("Files in add_to do not say where they lie: only their number of cells is checked.")


def _write_file(folder: Path, *, rates: Rates, settings: WrfChem, mark: str, times: pd.DatetimeIndex) -> None:
    grid, stamps, plane = rates.grid, times.strftime(TIME_FORMAT), ("south_north", "west_east")
    name = f"wrfchemi_{grid.source.name}_{stamps[0].replace(':', '_') if settings.nocolons else stamps[0]}"
    sizes = {"Time": None, "DateStrLen": 19, "west_east": grid.nx, "south_north": grid.ny}
    sizes["emissions_zdim"] = settings.kemit
    with classic(place(folder, "wrfchem", name), sizes, _header(grid, times[0], mark)) as file:
        define(file, "Times", "S1", ("Time", "DateStrLen"))
        for key, what, units in (("XLONG", "LONGITUDE", "degree_east"), ("XLAT", "LATITUDE", "degree_north")):
            about = _FIELD | {"MemoryOrder": "XY ", "description": what, "units": units, "stagger": ""}
            define(file, key, "f4", plane, **about)
        for key in filter(None, (_PACKAGES[_option(settings)].aitken, *rates.names)):
            define(file, key, "f4", ("Time", "emissions_zdim", *plane), **_SPECIES)
        file["Times"][:] = characters(stamps, 19)
        file["XLONG"][:], file["XLAT"][:] = grid.centres
        rates.store(file, rates.hours_of(times, closing=False))


def _header(grid: Grid, start: pd.Timestamp, mark: str) -> dict[str, Any]:
    """Return the domain's attributes in WRF's own types, under a title that WRF 4 accepts."""
    copied = {key: value for key, value in grid.source.attributes.items() if not _NOT_COPIED.fullmatch(key)}
    header = {
        "TITLE": "ROAD DUST EMISSIONS FOR WRF V4.0 AND LATER",
        "START_DATE": start.strftime(TIME_FORMAT),
        **copied,
        "WEST-EAST_GRID_DIMENSION": grid.nx + 1,
        "SOUTH-NORTH_GRID_DIMENSION": grid.ny + 1,
        "GRID_ID": int(grid.source.name[1:]),
        MARK: mark,
    }
    return {key: _single(value) for key, value in header.items()}


def _single(value: Any) -> Any:
    kind = np.asarray(value).dtype.kind
    return np.asarray(value, dtype="f4" if kind == "f" else "i4") if kind in "fiu" else str(value)
