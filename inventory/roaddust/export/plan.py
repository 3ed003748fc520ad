"""The files of `roaddust plan`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import tomli_w

from roaddust.analysis.comparison import Saving
from roaddust.core import wording
from roaddust.core.progress import stage
from roaddust.export.comparison import SAVING_DIGITS
from roaddust.export.folder import publishing
from roaddust.export.gis.geopackage import write_layer
from roaddust.export.tables import write_csv, write_summary
from roaddust.frames.staging import named_frames
from roaddust.report.saving_map import describe_saving, draw_difference
from roaddust.scenario import Scenario
from roaddust.scenario.measures import Measure


class Proposal(NamedTuple):
    """A plan as a scenario for `roaddust.run`, the streets that it treats, and its figures."""

    scenario: Scenario
    streets: pd.DataFrame
    summary: Mapping[str, Any]


def write_plan(base: Scenario, plans: Mapping[str, Proposal], saving: Saving, folder: Path) -> list[Path]:
    """Write each plan, by its file's name, as a scenario and a table; and the first as a map and a layer."""
    _, streets, summary = next(iter(plans.values()))
    inputs = [Path(name) for name in summary["inputs"]]
    with publishing(folder, inputs=inputs, command="plan") as draft, stage("Writing"):
        for name, plan in plans.items():
            text = _scenario_text(base, plan.scenario, plan.streets["name"], plan.summary)
            (draft.folder / f"{name}.toml").write_text(named_frames(text), encoding="utf-8")
            table = plan.streets.assign(street_id=plan.streets.index)
            write_csv(table, draft.folder / f"{name}.csv", digits=SAVING_DIGITS)
        draw_difference(saving, summary, draft.folder / "difference.png", base_name=base.name)
        treated = saving.segments.assign(measures=saving.segments["street"].map(streets["measures"]))
        write_layer(treated, draft.folder / "difference.gpkg", layer="difference")
        write_summary(summary, draft.folder)
    return draft.published


def _scenario_text(base: Scenario, planned: Scenario, names: pd.Series, summary: Mapping[str, Any]) -> str:
    """Extend the base by its absolute path, so that the plan runs anywhere. Any other is repeated."""
    if base.own_file:
        head, measures = {"extends": base.own_file.as_posix()}, planned.measures[len(base.measures) :]
    else:
        head = base.model_dump(
            mode="json", by_alias=True, exclude_unset=True, exclude_none=True, exclude={"name", "measures"}
        )
        measures = planned.measures
    comment = f"# Written by roaddust plan: {describe_saving(summary)}, {wording.period(summary)}.\n"
    if any(name in summary["inputs"] for name in ("<roads>", "<counts>", "<weather>")):
        comment += "# It was made from frames. Give them again, as in roaddust.run(this_file, roads=frame).\n"
    tables = (_measure_text(measure, names, own_step=not base.own_file) for measure in measures)
    return "\n".join([comment + tomli_w.dumps({"name": planned.name, **head}), *tables])


def _measure_text(measure: Measure, names: pd.Series, *, own_step: bool) -> str:
    """Write a measure with one street a line, each with its name, so that a reader can strike some out."""
    keys = measure.model_dump(mode="json", exclude_defaults=True, exclude=set() if own_step else {"step"})
    lines = [
        f"    {street},  # {_printable(names.get(street, ''))}\n" for street in keys.pop("street_ids", [])
    ]
    listing = f"street_ids = [\n{''.join(lines)}]\n" if lines else ""
    # Nested under a name, the measure's own tables get the headers that they need.
    body = tomli_w.dumps({"measures": {"kind": keys.pop("kind"), **keys}}).removeprefix("[measures]\n")
    plain, mark, tables = body.partition("\n[measures.")
    return f"[[measures]]\n{plain}{listing}{mark}{tables}"


def _printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name)
