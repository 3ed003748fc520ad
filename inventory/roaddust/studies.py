"""Questions that take more than one run: what do these scenarios save, and what is the best plan?"""

import os
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from roaddust.analysis.alternatives import other_totals
from roaddust.analysis.comparison import (
    Saving,
    check_comparable,
    differing_tables,
    find_saving,
    note_assumptions,
)
from roaddust.analysis.planning import draw_up, offered_measures
from roaddust.analysis.summary import summarise
from roaddust.core.paths import hash_files
from roaddust.core.progress import stage
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory, build_inventory
from roaddust.errors import InputError
from roaddust.export.comparison import write_comparison
from roaddust.export.plan import write_plan
from roaddust.measures.apply import apply_measures
from roaddust.notes import Notes
from roaddust.pipeline import read_inputs
from roaddust.scenario import Scenario, ScenarioSource, load_scenario, with_plan

_ABOUT_BASE = (
    *("format_version", "version", "name", "model", "pm10_kg", "pm10_kg_by_coefficients", "length_km"),
    *("start", "end", "hours", "weather", "wet_hours", "precipitation_mm", "warnings", "credits", "inputs"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Scenarios against a base: `totals` and `streets` (DataFrames), `savings` by name, and `summary`."""

    savings: dict[str, Saving]
    summary: dict[str, Any]

    @property
    def totals(self) -> pd.DataFrame:
        """One row for each scenario."""
        table = pd.DataFrame(self.summary["scenarios"]).rename(columns={"name": "scenario"})
        return table[["scenario", *table.select_dtypes("number")]]

    @property
    def streets(self) -> pd.DataFrame:
        """One row for each scenario and street that it changes."""
        tables = {name: saving.streets for name, saving in self.savings.items()}
        return pd.concat(tables, names=["scenario", "street_id"]).reset_index()

    def write(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write the tables and maps, whole or not at all, by default to outputs/<base>-comparison."""
        folder = Path(folder or study_folder(self.summary["name"], "comparison"))
        return write_comparison(self.savings, self.totals, self.streets, self.summary, folder)

    def __repr__(self) -> str:
        saved = ", ".join(f"{row['name']!r} {row['saved_kg']:.4g} kg" for row in self.summary["scenarios"])
        return f"<Comparison with {self.summary['name']!r}, saved: {saved}>"


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The best use of a budget: `streets` (a DataFrame), `summary`, and a `scenario` for `roaddust.run`."""

    base: Scenario
    scenario: Scenario
    streets: pd.DataFrame
    saving: Saving
    summary: dict[str, Any]

    def write(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write plan.toml, the table and the map, whole or not at all, by default to outputs/<base>-plan."""
        folder = Path(folder or study_folder(self.base.name, "plan"))
        return write_plan(self.base, self.scenario, self.streets, self.saving, self.summary, folder)

    def __repr__(self) -> str:
        saved_kg = self.summary["saved_kg"]
        return f"<Plan for {self.base.name!r}: {len(self.streets)} streets save {saved_kg:.4g} kg>"


def study_folder(base_name: str, study: str) -> Path:
    """Where a study's results go unless told otherwise."""
    return Scenario.model_construct(name=f"{base_name}-{study}").default_folder


def compare(base: ScenarioSource, *others: ScenarioSource | Sequence[ScenarioSource]) -> Comparison:
    """Find what each of the other scenarios saves against the base. Nothing is written."""
    listed: list[Any] = [
        one for item in others for one in (item if isinstance(item, list | tuple) else [item])
    ]
    if not listed:
        raise InputError("There is nothing to compare the base with.", "Give at least one other scenario.")
    first, scenarios = load_scenario(base), [load_scenario(other) for other in listed]
    source = _Source.read(first)
    inventory, notes = source.model(first)
    summary = _about_base(inventory, first, notes)
    savings: dict[str, Saving] = {}
    for scenario in scenarios:
        own = _Source.read(scenario) if differing_tables(first, scenario) else source
        check_comparable(source.inputs, own.inputs, names=f"'{first.name}' and '{scenario.name}'")
        name = _unused(scenario.name, savings)
        savings[name] = _against(inventory, notes, own, first, scenario, summary)
        savings[name].totals["name"] = name
    return Comparison(savings, {**summary, "scenarios": [saving.totals for saving in savings.values()]})


def plan(scenario: ScenarioSource, **settings: Any) -> Plan:
    """Choose the streets and measures that save most. Keywords override [plan]; nothing is written."""
    base = with_plan(load_scenario(scenario), settings)
    offered_measures(base.plan, base.ranking.measures)  # refuses a faulty [plan] before any file is read
    source = _Source.read(base)
    inventory, notes = source.model(base)
    programme = draw_up(inventory.inputs, base.plan, notes)
    summary = _about_base(inventory, base, notes)
    measures = (*base.measures, *programme.measures)
    planned = base.model_copy(update={"name": f"{base.name}-planned", "measures": measures})
    # The figures promised are those of the scenario itself, run as `roaddust run` would run it.
    saving = _against(inventory, notes, source, base, planned, summary)
    more = saving.streets[
        ["saved_percent", "saved_low_kg", "saved_high_kg", "outside_range_kg", "lon", "lat"]
    ]
    spent = {
        key: float(programme.streets[key].sum()) for key in ("treated_km", "cost") if key in programme.streets
    }
    return Plan(
        base,
        planned,
        programme.streets.join(more),
        saving,
        {
            **summary,
            **saving.totals,
            "base": base.name,
            "pm10_kg_by_coefficients": {
                name: kg - saving.totals["saved_kg_by_coefficients"][name]
                for name, kg in summary["pm10_kg_by_coefficients"].items()
            },
            "warnings": summary["warnings"] + saving.totals["warnings"],
            "plan": base.plan.model_dump(mode="json", exclude_none=True),
            "optimal": programme.optimal,
            **spent,
            "spending": programme.spending,
        },
    )


@dataclass(frozen=True, eq=False)
class _Source:
    """Files read once, for all the scenarios that differ only in their measures."""

    inputs: Inputs
    notes: Notes

    @classmethod
    def read(cls, scenario: Scenario) -> "_Source":
        notes = Notes()
        return cls(read_inputs(scenario, notes), notes)

    def model(self, scenario: Scenario) -> tuple[Inventory, Notes]:
        notes = deepcopy(self.notes)
        for path in scenario.files:
            notes.used(path)
        inputs = apply_measures(replace(self.inputs, ranking=scenario.ranking), scenario.measures, notes)
        return build_inventory(inputs, notes), notes


def _about_base(inventory: Inventory, base: Scenario, notes: Notes) -> dict[str, Any]:
    summary: Mapping[str, Any] = summarise(inventory, base, other_totals(inventory), notes)
    return {key: summary[key] for key in _ABOUT_BASE}


def _against(
    base: Inventory,
    base_notes: Notes,
    source: _Source,
    first: Scenario,
    scenario: Scenario,
    summary: dict[str, Any],
) -> Saving:
    """Run a scenario and compare it. It keeps the notes that the base lacks; its files join `summary`."""
    try:
        inventory, notes = source.model(scenario)
    except InputError as error:
        raise InputError(f"In '{scenario.name}': {error.cause}", error.mend) from error
    note_assumptions(first, scenario, notes)
    with stage(f"Comparing {scenario.name}"):
        saving = find_saving(base, inventory, first.uncertainty)
    saving = replace(saving, totals={"name": scenario.name, **saving.totals})
    saving.totals["warnings"] = [text for text in notes.warnings if text not in base_notes.warnings]
    saving.totals["remarks"] = [text for text in notes.remarks if text not in base_notes.remarks]
    saving.totals["saved_kg_by_coefficients"] = {
        name: summary["pm10_kg_by_coefficients"][name] - kg
        for name, kg in other_totals(inventory)["pm10_kg_by_coefficients"].items()
    }
    summary["inputs"] |= hash_files(path for path in notes.inputs if path not in base_notes.inputs)
    summary["credits"] = list(dict.fromkeys([*summary["credits"], *notes.credits]))
    return saving


def _unused(name: str, taken: dict[str, Saving]) -> str:
    """Number a name that another scenario has too, in any letter case: it becomes a file's name."""
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    return next(one for one in names if one.casefold() not in map(str.casefold, taken))
