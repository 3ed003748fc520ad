"""The table of output formats, and the writing of a whole set of results."""

from collections.abc import Iterable
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import get_args

from roaddust.analysis.analyse import Analysis
from roaddust.analysis.areas import read_areas
from roaddust.core.garbage import collector_paused, release_memory
from roaddust.core.progress import stage
from roaddust.core.threads import together
from roaddust.emissions.inputs import Inputs
from roaddust.export.folder import check_space, publishing
from roaddust.export.jobs import is_distributed
from roaddust.export.memory import check_memory
from roaddust.export.size import expected_bytes, hourly_size_advice
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.base import Section
from roaddust.scenario.output import Format, OutputSettings
from roaddust.scenario.output.regional import Monarch

# Each format's module, and its function of the analysis and the folder. The module may also have
# `check(scenario)` and `review(inputs, output, notes)`.
_WRITERS = {
    "netcdf": ("export.gridded.netcdf", "write"),
    "zarr": ("export.gridded.zarr", "write"),
    "geotiff": ("export.gis.geotiff", "write"),
    "segments": ("export.gis.geopackage", "write_segments"),
    "geoparquet": ("export.gis.geoparquet", "write"),
    "unmatched_counts": ("export.gis.geopackage", "write_unmatched_counts"),
    "cmaq": ("export.regional.cmaq", "write"),
    "chimere": ("export.regional.chimere", "write"),
    "wrfchem": ("export.regional.wrfchem", "write"),
    "monarch": ("export.regional.monarch", "write"),
    "rline": ("export.street.rline", "write"),
    "aermod": ("export.street.aermod", "write"),
    "gral": ("export.street.gral", "write"),
    "munich": ("export.street.munich", "write"),
    "ranking": ("export.tables", "write_ranking"),
    "count_next": ("export.tables", "write_count_next"),
    "areas": ("export.tables", "write_area_totals"),
    "summary": ("export.tables", "write_run_summary"),
    "workbook": ("export.workbook.inventory", "write"),
    "report": ("report.page", "write_report"),
    "map": ("report.emission_map", "write_map"),
}
_MONARCH_0_1 = Monarch(fine={"PM25": 1.0})  # the default that summaries of release 0.1 spell out
_ALWAYS = ("unmatched_counts", "count_next", "areas", "map", "summary")


def writer(name: str) -> ModuleType:
    """Return the module of a format. It is imported only now, with the libraries that it needs."""
    return import_module(f"roaddust.{_WRITERS[name][0]}")


def check_formats(scenario: Scenario) -> None:
    """Refuse, before any computing, a format that cannot be written for this scenario."""
    for name in scenario.output.formats:
        check_format(name, scenario)


def check_format(name: str, scenario: Scenario) -> None:
    if check := getattr(writer(name), "check", None):
        check(scenario)


def review_formats(inputs: Inputs, output: OutputSettings, notes: Notes) -> None:
    """Let each format check the grid and the period, and note what it will assume, before the model runs."""
    for name, table in output:
        is_unlisted = name in get_args(get_args(Format)[0]) and name not in output.formats
        if is_unlisted and isinstance(table, Section) and table not in (type(table)(), _MONARCH_0_1):
            notes.warn(f"[output.{name}] has no effect, because output.formats does not list {name}.")
    if output.step != "hour" and not {"netcdf", "zarr"} & set(output.formats):
        notes.warn("output.step changes no file, because output.formats lists neither netcdf nor zarr.")
    if output.areas:
        read_areas(output.areas, inputs.network.lines, notes)
    sources = 1 + len(inputs.model.sources)
    if advice := hourly_size_advice(
        inputs.network.lines, inputs.grid, inputs.period.hours, output, sources=sources
    ):
        notes.remark(advice)
    for name in output.formats:
        if review := getattr(writer(name), "review", None):
            review(inputs, output, notes)


@collector_paused()
def write_formats(analysis: Analysis, folder: Path) -> list[Path]:
    """Write every format that the scenario asks for, and return the files."""
    listed = analysis.scenario.output.formats
    formats = dict.fromkeys([*listed, *(["zarr"] if is_distributed() else []), *_ALWAYS])
    check_space(folder, expected_bytes(analysis.inventory, analysis.scenario.output, formats))
    check_memory(analysis.inventory.inputs.grid, formats)
    with publishing(folder, inputs=[Path(name) for name in analysis.summary["inputs"]]) as draft:
        write = partial(_write_each, analysis, draft.folder)
        if "segments" in formats and writer("segments").has_own_process(len(analysis.segments)):
            # The map takes one core, so it goes first, while that process has the other.
            others = dict.fromkeys(["map", *(name for name in formats if name != "segments")])
            analysis.inventory.inputs.network.lines.forget()
            with stage("Writing segments"):
                together(partial(write, others), partial(write, ["segments"]), size=len(analysis.segments))
        else:
            write(formats)
    return draft.published


def _write_each(analysis: Analysis, folder: Path, formats: Iterable[str]) -> None:
    for name in formats:
        with stage(f"Writing {name}"):
            write_format(name, analysis, folder)
        release_memory()


def write_format(name: str, analysis: Analysis, folder: Path) -> None:
    getattr(writer(name), _WRITERS[name][1])(analysis, folder)
