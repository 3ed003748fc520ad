"""The runs of a study. Scenarios that differ only in their measures share one reading of their files."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from roaddust.analysis.alternatives import other_totals
from roaddust.analysis.comparison import (
    Saving,
    check_comparable,
    differing_tables,
    find_saving,
    note_assumptions,
)
from roaddust.analysis.summary import summarise
from roaddust.core import wording
from roaddust.core.paths import hash_files
from roaddust.core.progress import stage
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory, build_inventory
from roaddust.errors import some
from roaddust.measures.apply import apply_measures
from roaddust.notes import Notes
from roaddust.pipeline import read_inputs
from roaddust.result import Result
from roaddust.scenario import Scenario

ABOUT_BASE = (
    *("format_version", "version", "name", "model", "pm10_kg", "pm10_kg_by_coefficients", "length_km"),
    *("start", "end", "hours", "weather", "wet_hours", "precipitation_mm", "warnings", "credits", "inputs"),
)


@dataclass(frozen=True, eq=False)
class Run:
    scenario: Scenario
    inventory: Inventory
    notes: Notes
    hashes: dict[str, str] = field(
        default_factory=dict
    )  # of areas, and of a result's files as they were then


@dataclass
class Runner:
    _first: tuple[Scenario, Inputs, Notes, dict[str, str]] | None = None

    def run(self, study: Scenario | Result) -> Run:
        """Model a scenario. A result is taken as it is, whatever has become of its files."""
        if isinstance(study, Result):
            said = study.summary
            notes = Notes(list(said["warnings"]), list(said["remarks"]), credits=list(said["credits"]))
            if not (self._first or study.scenario.measures or _files_changed(study)):
                self._first = study.scenario, study.inventory.inputs, deepcopy(notes), said["inputs"]
            return Run(study.scenario, study.inventory, notes, said["inputs"])
        inputs, notes, hashes = self._read(study)
        for path in study.files:
            notes.used(path)
        inputs = apply_measures(replace(inputs, ranking=study.ranking), study.measures, notes)
        return Run(study, build_inventory(inputs, notes), notes, hashes | study.area_hashes)

    def _read(self, scenario: Scenario) -> tuple[Inputs, Notes, dict[str, str]]:
        if self._first and not differing_tables(self._first[0], scenario):
            return self._first[1], deepcopy(self._first[2]), self._first[3]
        notes = Notes()
        inputs = read_inputs(scenario, notes)
        self._first = self._first or (scenario, inputs, deepcopy(notes), {})
        return inputs, notes, {}


def about_base(base: Run) -> dict[str, Any]:
    summary: Mapping[str, Any] = summarise(
        base.inventory, base.scenario, other_totals(base.inventory), base.notes
    )
    return {key: summary[key] for key in ABOUT_BASE} | {"inputs": {**summary["inputs"], **base.hashes}}


def against(base: Run, other: Run, summary: dict[str, Any]) -> Saving:
    """Compare a run with the base. It keeps the notes that the base lacks; its files join `summary`."""
    name, notes = other.scenario.name, other.notes
    check_comparable(
        base.inventory.inputs, other.inventory.inputs, names=f"'{base.scenario.name}' and '{name}'"
    )
    # Without hashes of its own, the base has just read the files that the other has.
    changed = bool(base.hashes) and note_changed_files(summary["inputs"], other, "the base was run")
    note_assumptions(base.scenario, other.scenario, notes, same_files=not changed)
    _note_unpaved(base.inventory, other.inventory, notes)
    with stage(f"Comparing {name}"):
        saving = find_saving(base.inventory, other.inventory, base.scenario.uncertainty)
    saving = replace(saving, totals={"name": name, **saving.totals})
    saving.totals["warnings"] = [text for text in notes.warnings if text not in base.notes.warnings]
    saving.totals["remarks"] = [text for text in notes.remarks if text not in base.notes.remarks]
    saving.totals["saved_kg_by_coefficients"] = {
        coefficients: summary["pm10_kg_by_coefficients"][coefficients] - kg
        for coefficients, kg in other_totals(other.inventory)["pm10_kg_by_coefficients"].items()
    }
    summary["inputs"] |= (
        hash_files(path for path in notes.inputs if path not in base.notes.inputs) | other.hashes
    )
    summary["credits"] = list(dict.fromkeys([*summary["credits"], *notes.credits]))
    return saving


def changed_data(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """Name the inputs that two runs have under one name, but with other content."""
    changed = (name for name in now.keys() & then.keys() if now[name] != then[name])
    return sorted(Path(name).name for name in changed if not name.startswith("<measures"))


def describe_change(names: list[str], since: str) -> str:
    return f"{some(names)} changed after {since}, and that change is in these figures."


def note_changed_files(then: Mapping[str, str], run: Run, since: str) -> bool:
    """Warn of the data that have changed before a run, and return whether any have."""
    now = {
        name: hashed
        for name, hashed in (hash_files(run.notes.inputs) | run.hashes).items()
        if Path(name) not in run.scenario.files
    }
    if names := changed_data(then, now):
        run.notes.warn(describe_change(names, since))
    return bool(names)


def _files_changed(result: Result) -> bool:
    then = result.summary["inputs"]
    return bool(
        changed_data(then, hash_files(path for path in map(Path, then) if path not in result.scenario.files))
    )


def _note_unpaved(base: Inventory, other: Inventory, notes: Notes) -> None:
    before, after = (float(np.sum(one.segments.get("unpaved_pm10_kg", 0))) for one in (base, other))
    if not np.isclose(before, after, rtol=1e-6, atol=0):
        notes.warn(
            f"Dust from unpaved roads goes from {wording.mass(before)} to {wording.mass(after)}. "
            "It is a source of its own, and is not in the saving."
        )
