"""wrfchem/: dated wrfchemi files in ug/m2/s, new or as copies of the user's with road dust added."""

import re
from functools import partial
from pathlib import Path
from typing import Any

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
from roaddust.export.regional.wrfchem_namelist import with_namelist
from roaddust.export.regional.wrfchem_options import (
    DEFAULT_OPTION,
    PACKAGES,
    check_pairing,
    emitted,
    exact_option,
    match_option,
    options_for,
)
from roaddust.grid.build import planned_grid
from roaddust.grid.definition import Grid
from roaddust.grid.files.centres import check_centres
from roaddust.grid.files.netcdf import attributes, opened
from roaddust.grid.files.wrf import read_wrf, wrf_coordinates
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.output import OutputSettings
from roaddust.scenario.output.regional import WrfChem

_SPELLINGS = ("ug/m3 m/s", "ug/m2/s", "ug m-2 s-1", "ug m-3 m s-1", "ug/m2/sec", "ug/(m2 s)")
_LAYOUT = add_to.Layout("wrfchem", _SPELLINGS, closing=False)
_FIELD = {"FieldType": np.int32(104), "MemoryOrder": "XYZ"}  # 104 is WRF_REAL
_SPECIES = _FIELD | {"description": "EMISSIONS", "units": _SPELLINGS[0], "stagger": "Z"}
# Attributes of the domain file that are untrue of an emission file. WRF would reset its clock from GMT,
# JULYR and JULDAY, and keeps it when they are absent.
_NOT_COPIED = re.compile(rf"(?i)_.*|title|history|flag_.*|.*start_date|gmt|julyr|julday|{MARK}")


def check(scenario: Scenario) -> None:
    grid = planned_grid(scenario.grid)
    if grid.source.kind != "wrf":
        raise InputError(
            "The wrfchem format needs the grid and the attributes of a WRF domain.",
            "Set path under [grid] to the domain's wrfinput or geo_em file.",
        )
    settings = _stated(scenario.output.wrfchem, grid)
    for path in add_to.find_originals(settings.add_to, _LAYOUT):
        with opened(path) as file:
            _check_original(file, path, grid)
    check_pairing(settings, _option(settings))
    for path in add_to.find_originals(settings.add_to, _LAYOUT):
        with opened(path) as file:
            add_to.check_original(
                file, path, _LAYOUT, grid=grid, species=[n for n in _names(settings) if n in file.variables]
            )


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = _stated(output.wrfchem, inputs.grid)
    _review_options(settings, notes)
    if settings.fine_only:
        share = 1 - inputs.model.pm25_fraction
        notes.warn(f"The wrfchem files leave out coarse dust, {share:.0%} of the PM10 (fine_only).")
    if settings.add_to:
        _review_originals(settings, inputs, notes)
        add_to.note_idle_keys(output.wrfchem, ("kemit", "hours_per_file", "nocolons"), _LAYOUT, notes)
    else:
        _review_new_files(settings, inputs, notes)
    note_wear(inputs, notes, model="wrfchem", included=settings.include_wear)


def jobs(analysis: Analysis) -> list[Job]:
    settings, mark = (
        _stated(analysis.scenario.output.wrfchem, analysis.inventory.inputs.grid),
        provenance(analysis),
    )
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


def _stated(settings: WrfChem, grid: Grid) -> WrfChem:
    return with_namelist(settings, domain=int(grid.whole.source.name[1:]))


def _option(settings: WrfChem) -> int:
    """Return emiss_opt: as stated, else that of the user's first file, else one that the chemistry reads."""
    if settings.emiss_opt:
        return settings.emiss_opt
    for path in add_to.find_originals(settings.add_to, _LAYOUT):
        with opened(path) as file:
            return match_option(file.variables, source=path.name)
    return next(iter(options_for(settings)), DEFAULT_OPTION)


def _names(settings: WrfChem) -> list[str]:
    fine, coarse, _ = PACKAGES[_option(settings)]
    return [fine] if settings.fine_only or coarse is None else [fine, coarse]


def _file_name(settings: WrfChem, grid: Grid, stamp: str) -> str:
    name = re.split(r"[/\\]", settings.emi_inname.strip())[-1]
    name = name.replace("<domain>", grid.source.name[1:]).replace("<date>", stamp)
    return name.replace(":", "_") if settings.nocolons else name


def _review_options(settings: WrfChem, notes: Notes) -> None:
    option, names = _option(settings), " and ".join(_names(settings))
    if settings.namelist:
        notes.used(settings.namelist)
    if settings.emiss_opt is None:
        notes.warn(
            f"output.wrfchem.emiss_opt is not given, so the wrfchem files use {names}, as in emiss_opt = "
            f"{option}. WRF ignores variables that its package lacks."
        )
    if settings.chem_opt is None:
        notes.warn(
            f"Some of WRF-Chem's chemistries never emit {names}. Give namelist or chem_opt under "
            "[output.wrfchem], and yours is checked."
        )
    elif emitted(settings.chem_opt, option, settings.emiss_inpt_opt) is None:
        notes.warn(
            f"It is not known whether chem_opt = {settings.chem_opt} emits {names}; try it on a short run."
        )


def _review_new_files(settings: WrfChem, inputs: Inputs, notes: Notes) -> None:
    names = {_file_name(settings, inputs.grid.whole, stamp) for stamp in ("1", "2")}
    if not all(name.strip(".") for name in names) or (
        len(names) == 1 and inputs.period.hours > settings.hours_per_file
    ):
        raise InputError(
            f"emi_inname = '{settings.emi_inname}' does not give each wrfchem file a name of its own.",
            "Put <date> in it, or raise hours_per_file to the whole period.",
        )
    notes.warn(
        "The wrfchem files hold road dust alone, and WRF-Chem reads one anthropogenic file: "
        "output.wrfchem.add_to adds it to yours."
    )
    notes.remark(
        f"WRF needs frames_per_auxinput5 = {settings.hours_per_file}, kemit = {settings.kemit}, "
        "io_style_emissions = 2, auxinput5_interval_m = 60 and a run that starts with a wrfchem file."
    )
    if "MMINLU" not in inputs.grid.source.attributes:
        notes.warn(f"{inputs.grid.source.file} has no MMINLU, which WRF reads from the wrfchem files too.")


def _check_original(file: netCDF4.Dataset, path: Path, grid: Grid) -> None:
    if re.search(r"_(00|12)z_", path.name):
        raise InputError(
            f"{path.name} is a typical half day (io_style_emissions = 1), which cannot hold dated rain.",
            "Give dated files, as for io_style_emissions = 2.",
        )
    add_to.check_original(file, path, _LAYOUT, grid=grid, species=())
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
            made_for = exact_option(file.variables)
            read_as = _file_name(
                settings, inputs.grid.whole, add_to.read_times(file, path)[0].strftime(TIME_FORMAT)
            )
        if made_for not in (None, _option(settings)):
            notes.warn(
                f"Files in add_to have just the variables of emiss_opt = {made_for}, not of "
                f"{_option(settings)}. If WRF runs with that, it may never read the dust."
            )
        if "emi_inname" in settings.model_fields_set and read_as.replace(":", "_") != path.name.replace(
            ":", "_"
        ):
            notes.warn(f"Copies keep their names, but by emi_inname WRF will look for {read_as}.")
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
    name = _file_name(settings, grid, stamps[0])
    sizes = {"Time": None, "DateStrLen": 19, "west_east": grid.nx, "south_north": grid.ny}
    sizes["emissions_zdim"] = settings.kemit
    with classic(place(folder, "wrfchem", name), sizes, _header(grid, times[0], mark)) as file:
        define(file, "Times", "S1", ("Time", "DateStrLen"))
        for key, what, units in (("XLONG", "LONGITUDE", "degree_east"), ("XLAT", "LATITUDE", "degree_north")):
            about = _FIELD | {"MemoryOrder": "XY ", "description": what, "units": units, "stagger": ""}
            define(file, key, "f4", plane, **about)
        for key in filter(None, (PACKAGES[_option(settings)].aitken, *rates.names)):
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
