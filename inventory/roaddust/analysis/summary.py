"""The figures of summary.json."""

from collections.abc import Mapping
from typing import Any, Literal, NotRequired, TypedDict

import numpy as np
import pandas as pd

from roaddust.analysis.alternatives import OtherTotals
from roaddust.analysis.priorities import Priority
from roaddust.analysis.ranking import StandardMeasure
from roaddust.analysis.schemes import SchemeSummary, compare_schemes, zone_shares
from roaddust.analysis.uncertainty import Interval
from roaddust.core.paths import hash_files
from roaddust.emissions.inputs import AppliedMeasure, Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.models.wear import EDITION
from roaddust.models.wetness import is_wet
from roaddust.network.account import Account
from roaddust.network.segments import SOURCE_COLUMNS
from roaddust.notes import Notes
from roaddust.scenario import Scenario
from roaddust.scenario.weather import WeatherSettings
from roaddust.version import FORMAT_VERSION, __version__


class Part(TypedDict):
    segments: int
    length_km: float
    pm10_share: float


class TopStreet(TypedDict):
    name: str
    stretch: str
    pm10_kg: float
    share: float
    length_km: float


class RainSummary(TypedDict):
    weather: Literal["none", "given", "synthetic"]
    weather_zones: NotRequired[int]
    wet_hours: int
    precipitation_mm: float
    missing_weather_hours: int


class Extras(TypedDict, total=False):
    wear_pm10_kg: dict[str, float]
    unpaved_pm10_kg: float
    measures: list[AppliedMeasure]


class Totals(OtherTotals, RainSummary, SchemeSummary, Account, Extras):
    """What is known of any inventory, ranked or not."""

    format_version: int
    version: str
    name: str
    model: str
    pm10_kg: float
    pm25_kg: float
    pm10_on_grid_kg: float
    pm10_off_grid_kg: float
    segments: int
    length_km: float
    unpaved_km: float
    vkt: float
    vkt_per_day: float
    mean_ef_mg_vkt: float
    start: str
    end: str
    hours: int
    timezone: str
    grid: dict[str, Any]
    sources: dict[str, dict[str, Part]]
    flags: dict[str, Part]
    warnings: list[str]
    remarks: list[str]
    credits: list[str]
    scenario: dict[str, Any]
    inputs: dict[str, str]


class Summary(Totals):
    """A run's summary.json. docs/outputs.md gives the meaning of each key."""

    uncertainty: Interval
    top_streets: list[TopStreet]
    standard_measures: list[StandardMeasure]
    priorities: list[Priority]
    alerts: list[str]
    totals: dict[str, list[dict[str, Any]]]


def summarise(inventory: Inventory, scenario: Scenario, other_totals: OtherTotals, notes: Notes) -> Totals:
    """Gather totals, what they rest on, and what is needed to repeat the run."""
    inputs, segments, dust = inventory.inputs, inventory.segments, inventory.dust
    total_kg, vkt = float(segments["pm10_kg"].sum()), float(segments["vkt"].sum())
    _warn(inventory, notes)
    if inventory.wear:
        notes.credit(f"Wear factors: {EDITION}")
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "name": scenario.name,
        "model": scenario.model.label,
        "pm10_kg": total_kg,
        "pm25_kg": total_kg * dust.pm25_fraction,
        "pm10_on_grid_kg": float(dust.cell_kg().sum()),
        "pm10_off_grid_kg": dust.off_grid_kg(),
        **other_totals,
        "segments": len(segments),
        "length_km": float(segments["length_m"].sum()) / 1000,
        "unpaved_km": float(segments["length_m"][inventory.flags["unpaved"]].sum()) / 1000,
        "vkt": vkt,
        "vkt_per_day": float(segments["aadt"] @ segments["length_m"]) / 1000,
        "mean_ef_mg_vkt": float(segments["ef_mg_vkt"] @ segments["vkt"]) / vkt if vkt else 0.0,
        "start": f"{inputs.period.start.isoformat()}Z",
        "end": f"{inputs.period.end.isoformat()}Z",
        "hours": inputs.period.hours,
        "timezone": inputs.clock.timezone,
        **describe_rain(inputs, scenario.weather),
        **compare_schemes(inventory, scenario.weather),
        "grid": inputs.grid.describe(),
        "sources": {name: _by_source(segments, column) for name, column in SOURCE_COLUMNS.items()},
        "flags": {name: _part(segments, marked) for name, marked in inventory.flags.items()},
        **inputs.network.account,
        **_extras(inventory),
        "warnings": notes.warnings,
        "remarks": notes.remarks,
        "credits": notes.credits,
        "scenario": scenario.model_dump(mode="json", exclude_none=True, by_alias=True),
        "inputs": hash_files(notes.inputs) | scenario.area_hashes,
    }


def _extras(inventory: Inventory) -> Extras:
    summary, inputs, segments = Extras(), inventory.inputs, inventory.segments
    if inventory.wear:
        summary["wear_pm10_kg"] = {name: float(segments[f"{name}_pm10_kg"].sum()) for name in inventory.wear}
    if inventory.unpaved:
        summary["unpaved_pm10_kg"] = float(segments["unpaved_pm10_kg"].sum())
    if inputs.applied:
        summary["measures"] = list(inputs.applied)
    return summary


def mean_rain_mm(inputs: Inputs) -> np.ndarray:
    """Return each hour's precipitation, averaged over the length of road."""
    if inputs.rain is None:
        return np.zeros(inputs.period.hours)
    return zone_shares(inputs) @ inputs.rain.mm[:, inputs.rain.lead_hours :]


def describe_rain(inputs: Inputs, settings: WeatherSettings | None) -> RainSummary:
    """Return the summary's figures on weather."""
    rain = inputs.rain
    if rain is None or settings is None:
        return {"weather": "none", "wet_hours": 0, "precipitation_mm": 0.0, "missing_weather_hours": 0}
    wet = is_wet(rain.mm[:, rain.lead_hours :], threshold_mm=settings.threshold_mm)
    return {
        "weather": "synthetic" if rain.synthetic else "given",
        "weather_zones": len(rain.mm),
        "wet_hours": round(zone_shares(inputs) @ wet.sum(axis=1)),
        "precipitation_mm": float(mean_rain_mm(inputs).sum()),
        "missing_weather_hours": rain.missing_hours,
    }


def _by_source(segments: pd.DataFrame, column: str) -> dict[str, Part]:
    return {str(source): _part(segments, segments[column] == source) for source in segments[column].unique()}


def _part(segments: pd.DataFrame, marked: pd.Series) -> Part:
    chosen, kg = np.flatnonzero(marked.to_numpy(bool)), segments["pm10_kg"].to_numpy()
    return {
        "segments": len(chosen),
        "length_km": float(segments["length_m"].to_numpy()[chosen].sum()) / 1000,
        "pm10_share": float(kg[chosen].sum() / (kg.sum() or 1)),
    }


def _warn(inventory: Inventory, notes: Notes) -> None:
    model, segments = inventory.inputs.model, inventory.segments
    if (share := inventory.dust.off_grid_kg() / (segments["pm10_kg"].sum() or 1)) > 1e-9:
        notes.warn(f"{share:.1%} of the PM10 falls outside the grid and is not in the gridded files.")
    if not segments["vkt"].any():
        notes.warn("No road has any traffic, so nothing is emitted. Check the aadt column.")
    if model.method == "mf10" and (held := (~segments["speed_kmh"].between(*model.speed_range_kmh)).sum()):
        low, high = model.speed_range_kmh
        notes.remark(
            f"{held:,} segments have their speed held within {low:g}-{high:g} km/h (model.speed_range_kmh)."
        )
    if model.method == "ap42":
        if unknown := segments["silt_g_m2"].isna().sum():
            notes.remark(f"{unknown:,} segments take AP-42's default silt loading for their traffic.")
        if model.weight_tons is None:
            notes.remark("The mean vehicle weight is estimated from the fleet; model.weight_tons sets it.")


def file_tags(summary: Mapping[str, Any]) -> dict[str, str]:
    """Return the few facts that a layer or a raster carries about its run."""
    keys = ("name", "model", "start", "end", "weather", "version")
    return {key: summary[key] for key in keys} | {"credits": "; ".join(summary["credits"])}
