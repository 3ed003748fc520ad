"""Questions that take more than one run: what do these scenarios save, and what is the best plan?"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from roaddust.analysis.comparison import Saving
from roaddust.analysis.idle_keys import report_idle_plan_keys
from roaddust.analysis.offers import find_offers, offered_measures
from roaddust.analysis.planning import Programme, draw_up
from roaddust.core.progress import stage
from roaddust.errors import InputError
from roaddust.export.plan import Proposal
from roaddust.frames.staging import named_frames, naming_frames
from roaddust.pipeline import run
from roaddust.result import Result, StoredResult, open_result
from roaddust.scenario import Scenario, ScenarioSource, load_scenario, with_plan
from roaddust.studies.outcomes import Comparison, Plan, study_folder
from roaddust.studies.runs import ABOUT_BASE, Run, Runner, about_base, against, note_changed_files
from roaddust.studies.stored import describe_drift, run_again, saving_from_tables

Study = ScenarioSource | Result | StoredResult

__all__ = ["Comparison", "Plan", "compare", "plan", "study_folder"]


@naming_frames()
def compare(base: Study, *others: Study | Sequence[Study]) -> Comparison:
    """Find what each of the other scenarios, or results, saves against the base. Nothing is written."""
    listed: list[Any] = [
        one for item in others for one in (item if isinstance(item, list | tuple) else [item])
    ]
    if not listed:
        raise InputError("There is nothing to compare the base with.", "Give at least one other scenario.")
    loaded = [_loaded(item) for item in (base, *listed)]
    again = {item: run_again(item) for item in loaded if isinstance(item, StoredResult)}
    drifts = [text for item, result in again.items() if (text := describe_drift(item, result))]
    runnable = [again[item] if isinstance(item, StoredResult) else item for item in loaded]
    if all(item is not None for item in runnable):
        summary, found = _compare_runs([item for item in runnable if item is not None])
        summary["warnings"] = [
            *summary["warnings"],
            *(f"{text} The new figure is compared." for text in drifts),
        ]
    elif drifts and len(again) < len(loaded):
        raise InputError(f"Stored and new results cannot be compared: {drifts[0]}", "Run them all again.")
    else:
        stored, *results = (run(item) if isinstance(item, Scenario) else item for item in loaded)
        said: Mapping[str, Any] = stored.summary
        summary = {key: said[key] for key in ABOUT_BASE}
        found = [saving_from_tables(stored, result) for result in results]
    savings: dict[str, Saving] = {}
    for saving in found:
        saving.totals["name"] = _unused(saving.totals["name"], savings)
        savings[saving.totals["name"]] = saving
    return Comparison(savings, named_frames({**summary, "scenarios": [saving.totals for saving in found]}))


def _compare_runs(studies: list[Scenario | Result]) -> tuple[dict[str, Any], list[Saving]]:
    runner = Runner()
    base = runner.run(studies[0])
    summary = about_base(base)
    return summary, [against(base, _run_other(runner, other), summary) for other in studies[1:]]


def _loaded(study: Study) -> Scenario | Result | StoredResult:
    """Read a scenario, or open a run's folder."""
    if isinstance(study, str | os.PathLike) and Path(study, "summary.json").is_file():
        return open_result(study)
    return study if isinstance(study, Result | StoredResult) else load_scenario(study)


@naming_frames()
def plan(scenario: Study, **settings: Any) -> Plan:
    """Choose the streets and measures that save most. Keywords override [plan]; nothing is written."""
    base = with_plan(
        scenario.scenario if isinstance(scenario, Result | StoredResult) else load_scenario(scenario),
        settings,
    )
    offered_measures(base.plan, base.ranking.measures)  # refuses a faulty [plan] before any file is read
    runner = Runner()
    if isinstance(scenario, Result):
        runner.run(scenario)  # whose inputs need not be read again, unless they have changed
    first = runner.run(base)
    if isinstance(scenario, Result | StoredResult):
        note_changed_files(scenario.summary["inputs"], first, "the result was made")
    report_idle_plan_keys(base, first.notes)
    with stage("Trying the measures"):
        offers = find_offers(first.inventory, base.plan, first.notes)
    with stage("Choosing"):
        best, within = draw_up(offers, base.plan, first.notes)
    summary = about_base(first)
    planned = _planned(base, best, "planned")
    # The figures promised are those of the scenario itself, run as `roaddust run` would run it.
    saving = against(first, _run_other(runner, planned), summary)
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


def _run_other(runner: Runner, other: Scenario | Result) -> Run:
    try:
        return runner.run(other)
    except InputError as error:
        name = other.name if isinstance(other, Scenario) else other.scenario.name
        raise InputError(f"In '{name}': {error.cause}", error.mend) from error


def _unused(name: str, taken: dict[str, Saving]) -> str:
    """Number a name that another scenario has too, in any letter case: it becomes a file's name."""
    names = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    return next(one for one in names if one.casefold() not in map(str.casefold, taken))
