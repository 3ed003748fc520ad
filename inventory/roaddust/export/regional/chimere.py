"""chimere/: dated AEMISSIONS files in molecule/cm2/s, new or as copies of the user's with road dust added."""

import re
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.emissions.inputs import Inputs
from roaddust.errors import InputError, suggest
from roaddust.export.jobs import Job, place, run_jobs
from roaddust.export.regional import add_to
from roaddust.export.regional.layout import MARK, TIME_FORMAT, characters, classic, define, provenance
from roaddust.export.regional.rates import Rates, note_wear, record_times
from roaddust.grid.build import planned_grid
from roaddust.grid.files.netcdf import opened
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.output import OutputSettings

_AVOGADRO = 6.02214076e23
_SPELLINGS = ("molecule/cm2/s", "molecules/cm2/s", "molec/cm2/s", "molecule cm-2 s-1", "molecules cm-2 s-1")
_LAYOUT = add_to.Layout("chimere", _SPELLINGS, closing=True)
_SPECIES_WIDTH = 23


def check(scenario: Scenario) -> None:
    settings = scenario.output.chimere
    if not settings.add_to:
        return
    grid, names = planned_grid(scenario.grid), [*settings.fine, *settings.coarse]
    for path in add_to.find_originals(settings.add_to, _LAYOUT):
        with opened(path) as file:
            listed = _species(file)
            add_to.check_original(file, path, _LAYOUT, grid=grid, species=[n for n in names if n in listed])
            if not {"lon", "lat"} <= file.variables.keys():
                raise InputError(f"{path.name} has no lon and lat to check.", "Give a file AEMISSIONS.*.nc.")
        if lacking := [name for name in names if name not in listed]:
            raise InputError(
                f"{path.name} has no species {lacking[0]}. {suggest(lacking[0], listed)}",
                "Name the species to add to in `fine` and `coarse` under [output.chimere].",
            )


def review(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    settings = output.chimere
    if settings.add_to:
        add_to.review_originals(
            add_to.find_originals(settings.add_to, _LAYOUT), _LAYOUT, inputs.period, notes
        )
    else:
        notes.warn(
            "The chimere files hold road dust alone, and CHIMERE reads one anthropogenic file: "
            "output.chimere.add_to adds it to yours."
        )
    if not inputs.grid.source.kind:
        notes.warn("CHIMERE needs its own grid. Unless this is it, set grid.path to the domain's COORD file.")
    notes.remark(
        f"The chimere files count particles at {settings.molar_mass_g_mol:g} g/mol. Each file's last record "
        "only closes its last hour; at the period's end it repeats that hour. Switch CHIMERE's resusp off."
    )
    note_wear(inputs, notes, model="chimere", included=settings.include_wear)


def jobs(analysis: Analysis) -> list[Job]:
    settings, mark = analysis.scenario.output.chimere, provenance(analysis)
    rates = Rates.of(
        analysis.inventory,
        fine=settings.fine,
        coarse=settings.coarse,
        wear=settings.include_wear,
        per_kg_s=1000 / settings.molar_mass_g_mol * _AVOGADRO / 1e4,
    )
    if settings.add_to:
        originals = add_to.in_period(add_to.find_originals(settings.add_to, _LAYOUT), _LAYOUT, rates.period)
        add = partial(add_to.add_to_copy, layout=_LAYOUT, rates=rates, mark=mark, attributes={})
        return [partial(add, original=path) for path in originals]
    files = record_times(rates.period, hours_per_file=settings.hours_per_file, closing=True)
    return [partial(_write_file, rates=rates, mark=mark, times=times) for times in files]


def write(analysis: Analysis, folder: Path) -> None:
    run_jobs(jobs(analysis), folder)


def _species(file: netCDF4.Dataset) -> list[str]:
    """Return the variables that CHIMERE will read: those in the file's own list, if it has one."""
    if "species" not in file.variables:
        return list(file.variables)
    raw = np.ma.getdata(file["species"][:])
    names = (str(name).strip() for name in (netCDF4.chartostring(raw) if raw.ndim == 2 else raw))
    return [name for name in names if name in file.variables]


def _write_file(folder: Path, *, rates: Rates, mark: str, times: pd.DatetimeIndex) -> None:
    grid, names = rates.grid, rates.names
    domain = re.sub(r"[^\w-]", "_", grid.source.name, flags=re.A)[:100] or "roaddust"
    sizes = {"Time": None, "DateStrLen": 19, "SpStrLen": _SPECIES_WIDTH, "Species": len(names)}
    sizes |= {"west_east": grid.nx, "south_north": grid.ny, "bottom_top": 1}
    header = {
        "Title": "CHIMERE SUITE",
        "Sub-title": "Anthropogenic emissions: road dust",
        "Generating_process": "roaddust",
        "Conventions": "None",
        "Domain": domain,
        "history": mark,
        MARK: mark,
    }
    plane = ("south_north", "west_east")
    path = place(folder, "chimere", f"AEMISSIONS.{times[0]:%Y%m%d%H}_{times[-1]:%Y%m%d%H}_{domain}.nc")
    with classic(path, sizes, header) as file:
        define(file, "species", "S1", ("Species", "SpStrLen"))
        define(file, "lon", "f4", plane, units="degrees_east", long_name="Longitude")
        define(file, "lat", "f4", plane, units="degrees_north", long_name="Latitude")
        define(file, "Times", "S1", ("Time", "DateStrLen"))
        for name in names:
            about = {"units": _SPELLINGS[0], "long_name": f"{name} emissions"}
            define(file, name, "f4", ("Time", "bottom_top", *plane), **about)
        file["species"][:] = characters(names, _SPECIES_WIDTH)
        file["lon"][:], file["lat"][:] = grid.centres
        file["Times"][:] = characters(times.strftime(TIME_FORMAT), 19)
        rates.store(file, rates.hours_of(times, closing=True))
