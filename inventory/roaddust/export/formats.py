"""The table of output formats, and the writing of a whole set of results."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

from roaddust.analysis.findings import Findings
from roaddust.export.folder import check_space, publishing
from roaddust.export.jobs import is_distributed
from roaddust.export.size import expected_bytes
from roaddust.inputs import Inputs
from roaddust.notes import Notes
from roaddust.progress import stage
from roaddust.scenario import Scenario
from roaddust.settings.base import Section

_ALWAYS = ("unmatched_counts", "map", "summary")


def writer(name: str) -> ModuleType:
    """Return the module of a format. It is imported only now, with the libraries that it needs."""
    return import_module(f"roaddust.export.{name}")


def check_formats(scenario: Scenario) -> None:
    """Refuse, before any computing, a format that cannot be written for this scenario."""
    for name in scenario.output.formats:
        check_format(name, scenario)


def check_format(name: str, scenario: Scenario) -> None:
    if check := getattr(writer(name), "check", None):
        check(scenario)


def review_formats(inputs: Inputs, notes: Notes) -> None:
    """Let each format check the grid and the period, and note what it will assume, before the model runs."""
    output = inputs.scenario.output
    for name, table in output:
        if isinstance(table, Section) and table != type(table)() and name not in output.formats:
            notes.warn(f"[output.{name}] has no effect, because output.formats does not list {name}.")
    for name in output.formats:
        if review := getattr(writer(name), "review", None):
            review(inputs, notes)


def write_findings(findings: Findings, folder: Path) -> list[Path]:
    """Write every format that the scenario asks for, and return the files."""
    listed = findings.inventory.inputs.scenario.output.formats
    formats = dict.fromkeys([*listed, *(["zarr"] if is_distributed() else []), *_ALWAYS])
    check_space(folder, expected_bytes(findings.inventory, formats))
    with publishing(folder, inputs=[Path(name) for name in findings.summary["inputs"]]) as draft:
        for name in formats:
            with stage(f"Writing {name}"):
                writer(name).write(findings, draft.folder)
    return draft.published
