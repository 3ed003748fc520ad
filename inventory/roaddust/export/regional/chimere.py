"""chimere/: dated AEMISSIONS files in molecule/cm2/s, new or as copies of the user's with road dust added."""

import re
from functools import partial
from pathlib import Path

import pandas as pd

from roaddust.analysis.analyse import Analysis
from roaddust.core.paths import list_files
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
from roaddust.scenario.output.regional import Chimere
from roaddust.tables import decode_text

_AVOGADRO = 6.02214076e23
_SPELLINGS = ("molecule/cm2/s", "molecules/cm2/s", "molec/cm2/s", "molecule cm-2 s-1", "molecules cm-2 s-1")
_LAYOUT = add_to.Layout("chimere", _SPELLINGS, closing=True)
_SPECIES_WIDTH = 23
_SPECIES = re.compile(r"[A-Za-z]\w{0,22}", re.ASCII)


def check(scenario: Scenario) -> None:
    settings = scenario.output.chimere
    names, emitted = [*settings.fine, *settings.coarse], _anthropic(settings)
    if emitted and (unread := [name for name in names if name not in emitted]):
        raise InputError(
            f"CHIMERE would not read {unread[0]}, which output.chimere.anthropic lacks. "
            f"{suggest(unread[0], emitted)}",
            "Name species of that list in `fine` and `coarse` under [output.chimere].",
        )
    if not settings.add_to:
        return
    grid = planned_grid(scenario.grid)
    for path in add_to.find_originals(settings.add_to, _LAYOUT):
        with opened(path) as file:
            listed = list(file.variables)  # the model goes by these names, not by the variable `species`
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
        add_to.note_idle_keys(settings, ("hours_per_file", "nlevemis"), _LAYOUT, notes)
    else:
        if not (settings.anthropic and "nlevemis" in settings.model_fields_set):
            notes.warn(
                "CHIMERE stops unless its file has every species of its ANTHROPIC list, and nlevemis levels. "
                "Give anthropic and nlevemis under [output.chimere], and the rest is written as zeros."
            )
        notes.warn(
            "The chimere files hold road dust alone, and CHIMERE reads one anthropogenic file: "
            "output.chimere.add_to adds it to yours."
        )
    if isinstance(settings.anthropic, Path):
        notes.used(settings.anthropic)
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
    names = list(dict.fromkeys([*_anthropic(settings), *rates.names]))
    write_file = partial(_write_file, rates=rates, names=names, levels=settings.nlevemis, mark=mark)
    return [partial(write_file, times=times) for times in files]


def write(analysis: Analysis, folder: Path) -> None:
    run_jobs(jobs(analysis), folder)


def _anthropic(settings: Chimere) -> list[str]:
    """Return the species that the run emits. In its ANTHROPIC file each line starts with one."""
    if isinstance(path := settings.anthropic, Path):
        (path,) = list_files(path, key="output.chimere.anthropic")[:1]
        lines = decode_text(path.read_bytes(), source=path.name).splitlines()
        names = [line.split()[0] for line in lines if line.strip() and not line.lstrip().startswith("#")]
    else:
        names = list(path)
    unfit = [
        name for name in names if not _SPECIES.fullmatch(name) or name in ("lon", "lat", "species", "Times")
    ]
    if unfit or (settings.anthropic and not names):
        raise InputError(
            "output.chimere.anthropic is no list of species: it has "
            f"{repr(unfit[0][:30]) if unfit else 'none'}.",
            "Give the run's ANTHROPIC file, or its names as a list.",
        )
    return names


def _write_file(
    folder: Path, *, rates: Rates, names: list[str], levels: int, mark: str, times: pd.DatetimeIndex
) -> None:
    grid = rates.grid
    domain = re.sub(r"[^\w-]", "_", grid.source.name, flags=re.A)[:100] or "roaddust"
    sizes = {"Time": None, "DateStrLen": 19, "SpStrLen": _SPECIES_WIDTH, "Species": len(names)}
    sizes |= {"west_east": grid.nx, "south_north": grid.ny, "bottom_top": levels}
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
