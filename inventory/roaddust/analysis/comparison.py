"""What a scenario saves against its base, in total and on each street."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.analysis.difference import pair_stretches
from roaddust.analysis.ranking import describe_streets
from roaddust.analysis.street_ends import find_ends
from roaddust.analysis.uncertainty import Interval, savings_intervals
from roaddust.core import wording
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.errors import InputError
from roaddust.measures.select import fingerprint
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.uncertainty import UncertaintySettings

_MASSES = ["base_kg", "pm10_kg", "saved_kg", "outside_range_kg", "on_flagged_kg"]
_TOP_STREETS = 10
# Tables that change neither what is read nor how it is modelled.
_CHOICES = {"name", "measures", "ranking", "plan", "uncertainty", "output"}


@dataclass(frozen=True, eq=False)
class Saving:
    """One scenario against the base. A negative saving is a rise."""

    totals: dict[str, Any]  # ready for JSON
    streets: pd.DataFrame  # those that change, largest saving first; the index is the `street` number
    segments: gpd.GeoDataFrame  # the whole network, cut wherever either scenario cuts it


def differing_tables(base: Scenario, other: Scenario) -> list[str]:
    """Name the tables, besides the measures, in which two scenarios give the model something else."""
    tables = [name for name in Scenario.model_fields if name not in _CHOICES]
    return [name for name in tables if getattr(base, name) != getattr(other, name)]


def check_comparable(base: Inputs, other: Inputs, *, names: str) -> None:
    """Refuse inputs whose difference would not be a saving."""
    if base.period != other.period:
        raise InputError(
            f"{names} cannot be compared: one covers {base.period}, the other {other.period}.",
            "Give [period] in the base alone, and start the other with extends.",
        )
    tables = base.network.segments, other.network.segments
    if fingerprint(base.network) != fingerprint(other.network) or not np.allclose(
        _street_spans(tables[0]), _street_spans(tables[1]), rtol=1e-12, atol=1e-5
    ):
        sizes = " against ".join(
            f"{wording.count(len(table), 'segment')} in {table['length_m'].sum() / 1000:,.2f} km"
            for table in tables
        )
        if np.isclose(tables[0]["length_m"].sum(), tables[1]["length_m"].sum(), rtol=1e-9):
            raise InputError(
                f"{names} cannot be compared street by street: they have the same length of road, but their "
                "rows come in another order, or their street names differ.",
                "Sort the rows of both alike, or run each and compare the totals.",
            )
        raise InputError(
            f"{names} cannot be compared street by street: their lines or street names differ ({sizes}).",
            "Use one network and describe the change with [[measures]], or run each and compare the totals.",
        )


def _street_spans(segments: pd.DataFrame) -> pd.DataFrame:
    """Return each street's length and its first place on the axis, which no cut changes."""
    return segments.groupby("street").agg({"length_m": "sum", "axis_m": "min"})


def find_saving(base: Inventory, other: Inventory, errors: UncertaintySettings) -> Saving:
    """Compare two inventories of one network and period."""
    pieces, stretches = pair_stretches(base, other)
    intervals = savings_intervals(base, other, errors)
    masses = stretches.groupby("street")[_MASSES].sum()
    masses["changed_km"] = (stretches["length_m"] * (stretches["saved_kg"] != 0)).groupby(
        stretches["street"]
    ).sum() / 1000
    described = describe_streets(base.inputs, base.segments)
    described["stretch"] = find_ends(base.inputs.network.lines, base.segments)
    streets = described[["name", "stretch", "road_class", "length_km"]].join(
        masses[masses["changed_km"] > 0], how="inner"
    )
    bounds = intervals.streets.reindex(streets.index)  # an empty table would take on every row
    after = int(streets.columns.get_loc("saved_kg")) + 1
    streets.insert(after, "saved_percent", _percent(streets))
    streets.insert(after + 1, "saved_low_kg", bounds["low_kg"])
    streets.insert(after + 2, "saved_high_kg", bounds["high_kg"])
    streets = streets.join(described[["lon", "lat"]]).sort_values("saved_kg", ascending=False, kind="stable")

    lines = base.inputs.network.lines
    geometry = base.segments.geometry.to_numpy()[pieces.line]
    cut = np.bincount(pieces.line)[pieces.line] > 1
    if cut.any():
        geometry[cut] = lines.cut(pieces.line[cut], pieces.from_m[cut], pieces.to_m[cut])
    segments = gpd.GeoDataFrame(
        stretches.assign(saved_percent=_percent(stretches)), geometry=geometry, crs=lines.crs
    )
    return Saving(_totals(other, masses, streets, intervals.total), streets, segments)


def _percent(table: pd.DataFrame) -> pd.Series:
    return 100 * table["saved_kg"] / table["base_kg"].where(table["base_kg"] > 0)


def _totals(
    other: Inventory, masses: pd.DataFrame, streets: pd.DataFrame, interval: Interval
) -> dict[str, Any]:
    total = {name: float(kg) for name, kg in masses.sum().items()}
    largest = streets.loc[streets["saved_kg"].abs().nlargest(_TOP_STREETS).index]
    return {
        "base_kg": total["base_kg"],
        "pm10_kg": total["pm10_kg"],
        "saved_kg": total["saved_kg"],
        "saved_percent": 100 * total["saved_kg"] / total["base_kg"] if total["base_kg"] else 0.0,
        "saved_low_kg": interval["low_kg"],
        "saved_high_kg": interval["high_kg"],
        "saved_low_percent": 100 * interval["low_share"],
        "saved_high_percent": 100 * interval["high_share"],
        "outside_range_kg": total["outside_range_kg"],
        "on_flagged_kg": total["on_flagged_kg"],
        "changed_km": total["changed_km"],
        "changed_streets": len(streets),
        "top_streets": largest[["name", "stretch", "base_kg", "saved_kg", "changed_km"]].to_dict("records"),
        "measures": list(other.inputs.applied),
    }


def note_assumptions(base: Scenario, other: Scenario, notes: Notes, *, same_files: bool) -> None:
    """Say what a saving rests on that its interval does not show."""
    if differing := [name for name in differing_tables(base, other) if name != "grid"]:
        notes.warn(
            f"It differs from the base in {', '.join(f'[{name}]' for name in differing)}, "
            "so the difference is not the work of measures alone."
        )
    elif same_files and base.measures == other.measures:
        notes.warn("It has the same inputs and measures as the base. Add [[measures]] to it.")
    if other.measures[: len(base.measures)] != base.measures:
        notes.warn("It lacks measures of the base, whose undoing is part of the difference. Use extends.")
    if other.uncertainty not in (base.uncertainty, UncertaintySettings()):
        notes.warn("Its [uncertainty] has no effect: both scenarios take the draws of the base.")
    kinds = {measure.kind for measure in other.measures if measure not in base.measures}
    if "cleaning" in kinds:
        notes.remark("The efficiency of a wash is an assumption, whose error the interval leaves out.")
    if "hotspot" in kinds:
        notes.remark("A hot spot's factor and radius rest on few sites; the interval leaves out their error.")
    if other.model.sources:
        notes.remark("The saving is of road dust alone, without the wear sources.")
