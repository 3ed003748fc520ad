"""Questions that take more than one run: what do these scenarios save, and what is the best plan?"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from roaddust.analysis.alternatives import other_totals
from roaddust.analysis.comparison import Saving, check_comparable, find_saving, note_assumptions
from roaddust.analysis.idle_keys import report_idle_plan_keys
from roaddust.analysis.offers import find_offers, offered_measures
from roaddust.analysis.planning import Programme, draw_up
from roaddust.analysis.summary import summarise
from roaddust.core import wording
from roaddust.core.paths import hash_files
from roaddust.core.progress import stage
from roaddust.errors import InputError
from roaddust.export.comparison import write_comparison
from roaddust.export.plan import Proposal, write_plan
from roaddust.frames.staging import named_frames, naming_frames
from roaddust.pipeline import run
from roaddust.result import Result, StoredResult, open_result
from roaddust.scenario import Scenario, ScenarioSource, load_scenario, with_plan
from roaddust.studies.runs import Run, Runner
from roaddust.studies.stored import reproduced, saving_from_tables

Study = ScenarioSource | Result | StoredResult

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
    within_ranges: Proposal | None = None  # the best without extrapolation, where that is another plan

    def write(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write plan.toml, the table and the map, whole or not at all, by default to outputs/<base>-plan."""
        folder = Path(folder or study_folder(self.base.name, "plan"))
        plans = {"plan": Proposal(self.scenario, self.streets, self.summary)}
        if self.within_ranges:
            plans["plan_within_ranges"] = self.within_ranges
        return write_plan(self.base, plans, self.saving, folder)

    def __repr__(self) -> str:
        saved_kg, streets = self.summary["saved_kg"], wording.count(len(self.streets), "street")
        return f"<Plan for {self.base.name!r}: {saved_kg:.4g} kg saved on {streets}>"


def study_folder(base_name: str, study: str) -> Path:
    """Where a study's results go unless told otherwise."""
    return Scenario.model_construct(name=f"{base_name}-{study}").default_folder


@naming_frames()
def compare(base: Study, *others: Study | Sequence[Study]) -> Comparison:
    """Find what each of the other scenarios, or results, saves against the base. Nothing is written."""
    listed: list[Any] = [
        one for item in others for one in (item if isinstance(item, list | tuple) else [item])
    ]
    if not listed:
        raise InputError("There is nothing to compare the base with.", "Give at least one other scenario.")
    loaded = [_loaded(item) for item in (base, *listed)]
    runnable = [item for item in loaded if not isinstance(item, StoredResult)]
    if len(runnable) == len(loaded):
        runner = Runner()
        first = runner.run(runnable[0])
        summary = _about_base(first)
        found = [_against(first, _run_other(runner, item), summary) for item in runnable[1:]]
    else:
        stored, *results = (run(item) if isinstance(item, Scenario) else item for item in loaded)
        said: Mapping[str, Any] = stored.summary
        summary = {key: said[key] for key in _ABOUT_BASE}
        found = [saving_from_tables(stored, result) for result in results]
    savings: dict[str, Saving] = {}
    for saving in found:
        saving.totals["name"] = _unused(saving.totals["name"], savings)
        savings[saving.totals["name"]] = saving
    return Comparison(savings, named_frames({**summary, "scenarios": [saving.totals for saving in found]}))


def _loaded(study: Study) -> Scenario | Result | StoredResult:
    """Read a scenario, or open a run's folder."""
    if isinstance(study, str | os.PathLike) and Path(study, "summary.json").is_file():
        study = open_result(study)
    if isinstance(study, StoredResult):
        return reproduced(study)
    return study if isinstance(study, Result) else load_scenario(study)


@naming_frames()
def plan(scenario: Study, **settings: Any) -> Plan:
    """Choose the streets and measures that save most. Keywords override [plan]; nothing is written."""
    base = with_plan(
        scenario.scenario if isinstance(scenario, Result | StoredResult) else load_scenario(scenario),
        settings,
    )
    offered_measures(base.plan, base.ranking.measures)  # refuses a faulty [plan] before any file is read
    runner = Runner()
    first = runner.run(base)
    report_idle_plan_keys(base, first.notes)
    with stage("Trying the measures"):
        offers = find_offers(first.inventory, base.plan, first.notes)
    with stage("Choosing"):
        best, within = draw_up(offers, base.plan, first.notes)
    summary = _about_base(first)
    planned = _planned(base, best, "planned")
    # The figures promised are those of the scenario itself, run as `roaddust run` would run it.
    saving = _against(first, _run_other(runner, planned), summary)
    more = ["saved_percent", "saved_low_kg", "saved_high_kg", "outside_range_kg", "lon", "lat"]
    within_kg = float(within.streets["saved_kg"].sum())
    within_figures = {
        "saved_kg": within_kg,
        "saved_percent": 100 * within_kg / summary["pm10_kg"],
        "changed_streets": len(within.streets),
        **within.figures,
    }
    summary |= {
        **saving.totals,
        "base": base.name,
        "pm10_kg_by_coefficients": {
            name: kg - saving.totals["saved_kg_by_coefficients"][name]
            for name, kg in summary["pm10_kg_by_coefficients"].items()
        },
        "warnings": summary["warnings"] + saving.totals["warnings"],
        "plan": base.plan.model_dump(mode="json", exclude_none=True),
        **best.figures,
        "within_ranges": {**within_figures, "same_plan": within is best},
    }
    summary, other = named_frames(summary), None
    if within is not best and within.measures:
        other = Proposal(_planned(base, within, "within-ranges"), within.streets, summary | within_figures)
    streets = best.streets.join(saving.streets[more])
    streets.insert(1, "stretch", saving.streets["stretch"])
    return Plan(base, planned, streets, saving, summary, other)


def _planned(base: Scenario, programme: Programme, suffix: str) -> Scenario:
    return base.updated({"name": f"{base.name}-{suffix}", "measures": programme.measures})


def _about_base(base: Run) -> dict[str, Any]:
    summary: Mapping[str, Any] = summarise(
        base.inventory, base.scenario, other_totals(base.inventory), base.notes
    )
    return {key: summary[key] for key in _ABOUT_BASE} | {"inputs": {**summary["inputs"], **base.hashes}}


def _run_other(runner: Runner, other: Scenario | Result) -> Run:
    try:
        return runner.run(other)
    except InputError as error:
        name = other.name if isinstance(other, Scenario) else other.scenario.name
        raise InputError(f"In '{name}': {error.cause}", error.mend) from error


def _against(base: Run, other: Run, summary: dict[str, Any]) -> Saving:
    """Compare a run with the base. It keeps the notes that the base lacks; its files join `summary`."""
    name, notes = other.scenario.name, other.notes
    check_comparable(
        base.inventory.inputs, other.inventory.inputs, names=f"'{base.scenario.name}' and '{name}'"
    )
    note_assumptions(base.scenario, other.scenario, notes)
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


def _unused(name: str, taken: dict[str, Saving]) -> str:
    """Number a name that another scenario has too, in any letter case: it becomes a file's name."""
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    return next(one for one in names if one.casefold() not in map(str.casefold, taken))
