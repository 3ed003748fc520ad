"""What `roaddust.compare` and `roaddust.plan` return."""

import os
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from roaddust.analysis.comparison import Saving
from roaddust.core import wording
from roaddust.export.comparison import write_comparison
from roaddust.export.plan import Proposal, write_plan
from roaddust.scenario import Scenario

_SHOWN = ["saved_kg", "saved_percent", "saved_low_kg", "saved_high_kg", "outside_range_kg"]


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

    @property
    def warnings(self) -> list[str]:
        """Those of each scenario, then those of the base."""
        own = [f"{row['name']}: {text}" for row in self.summary["scenarios"] for text in row["warnings"]]
        return [*own, *self.summary["warnings"]]

    def write(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write the tables and maps, whole or not at all, by default to outputs/<base>-comparison."""
        folder = Path(folder or study_folder(self.summary["name"], "comparison"))
        return write_comparison(self.savings, self.totals, self.streets, self.summary, folder)

    def __repr__(self) -> str:
        saved = ", ".join(f"{row['name']!r} {row['saved_kg']:.4g} kg" for row in self.summary["scenarios"])
        return f"<Comparison with {self.summary['name']!r}, saved: {saved}{_doubts(self.warnings)}>"

    def _repr_html_(self) -> str:
        title = f"Against {self.summary['name']}: {wording.mass(self.summary['pm10_kg'])} of PM10"
        return _view(title, self.totals.filter(["scenario", *_SHOWN]), self.warnings)


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The best use of a budget: `streets` (a DataFrame), `summary`, and a `scenario` for `roaddust.run`."""

    base: Scenario
    scenario: Scenario
    streets: pd.DataFrame
    saving: Saving
    summary: dict[str, Any]
    within_ranges: Proposal | None = None  # the best without extrapolation, where that is another plan

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])

    def write(self, folder: str | os.PathLike[str] | None = None) -> list[Path]:
        """Write plan.toml, the table and the map, whole or not at all, by default to outputs/<base>-plan."""
        folder = Path(folder or study_folder(self.base.name, "plan"))
        plans = {"plan": Proposal(self.scenario, self.streets, self.summary)}
        if self.within_ranges:
            plans["plan_within_ranges"] = self.within_ranges
        return write_plan(self.base, plans, self.saving, folder)

    def __repr__(self) -> str:
        saved_kg, streets = self.summary["saved_kg"], wording.count(len(self.streets), "street")
        return f"<Plan for {self.base.name!r}: {saved_kg:.4g} kg saved on {streets}{_doubts(self.warnings)}>"

    def _repr_html_(self) -> str:
        plans = {"best": self.summary, "best within the measured ranges": self.summary["within_ranges"]}
        table = pd.DataFrame([{"plan": name, **figures} for name, figures in plans.items()])
        shown = table.filter(["plan", *_SHOWN, "treated_km", "cost", "gap_percent"])
        return _view(f"A plan for {self.base.name}", shown, self.warnings)


def study_folder(base_name: str, study: str) -> Path:
    """Where a study's results go unless told otherwise."""
    return Scenario.model_construct(name=f"{base_name}-{study}").default_folder


def _doubts(warnings: list[str]) -> str:
    return f"; {wording.count(len(warnings), 'warning')} in .warnings" if warnings else ""


def _view(title: str, table: pd.DataFrame, warnings: list[str]) -> str:
    """Return HTML for a notebook, in which users' text stays text."""
    figures = table.to_html(index=False, float_format=wording.round_figure, na_rep="")
    items = "".join(f"<li>{escape(text)}</li>" for text in warnings)
    return f"<p><b>{escape(title)}</b></p>{figures}" + (f"<p>Warnings</p><ul>{items}</ul>" if items else "")
