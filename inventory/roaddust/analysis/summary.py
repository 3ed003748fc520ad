"""The figures of summary.json."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roaddust.arrays import sum_by
from roaddust.flags import MEANINGS
from roaddust.inputs import Inputs
from roaddust.inventory import Inventory
from roaddust.models.wear import EDITION
from roaddust.models.wetness import is_wet
from roaddust.network.defaults import SOURCE_COLUMNS
from roaddust.notes import Notes
from roaddust.version import FORMAT_VERSION, __version__

_SHAPEFILE_PARTS = (".dbf", ".prj", ".cpg", ".shx")


def summarise(inventory: Inventory, other_totals: dict[str, Any], notes: Notes) -> dict[str, Any]:
    """Gather totals, what they rest on, and what is needed to repeat the run."""
    inputs, segments, dust = inventory.inputs, inventory.segments, inventory.dust
    scenario = inputs.scenario
    total_kg, vkt = float(segments["pm10_kg"].sum()), float(segments["vkt"].sum())
    summary = {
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
        **describe_rain(inputs),
        "grid": inputs.grid.describe(),
        "sources": {name: _by_source(segments, column) for name, column in SOURCE_COLUMNS.items()},
        "flags": {name: _part(segments, marked) for name, marked in inventory.flags.items()},
    }
    if inventory.wear:
        notes.credit(f"Wear factors: {EDITION}")
        summary["wear_pm10_kg"] = {name: float(segments[f"{name}_pm10_kg"].sum()) for name in inventory.wear}
    _warn(summary, inputs, notes)
    return {
        **summary,
        **notes.facts,
        "warnings": notes.warnings,
        "remarks": notes.remarks,
        "credits": notes.credits,
        "scenario": scenario.model_dump(mode="json", exclude_none=True, by_alias=True),
        "inputs": hash_files(notes.inputs),
    }


def mean_rain_mm(inputs: Inputs) -> np.ndarray:
    """Return each hour's precipitation, averaged over the length of road."""
    if inputs.rain is None:
        return np.zeros(inputs.period.hours)
    return _zone_shares(inputs) @ inputs.rain.mm[:, inputs.rain.lead_hours :]


def _zone_shares(inputs: Inputs) -> np.ndarray:
    segments, zones = inputs.network.segments, len(inputs.wetness) - 1
    length_m = sum_by(segments["zone"].to_numpy(), segments["length_m"].to_numpy(), zones)[:zones] + 1e-12
    return length_m / length_m.sum()


def describe_rain(inputs: Inputs) -> dict[str, Any]:
    """Return the summary's figures on weather."""
    rain, settings = inputs.rain, inputs.scenario.weather
    if rain is None or settings is None:
        return {"weather": "none", "wet_hours": 0, "precipitation_mm": 0.0, "missing_weather_hours": 0}
    wet = is_wet(rain.mm[:, rain.lead_hours :], threshold_mm=settings.threshold_mm)
    return {
        "weather": "synthetic" if rain.synthetic else "given",
        "weather_zones": len(rain.mm),
        "wet_hours": round(_zone_shares(inputs) @ wet.sum(axis=1)),
        "precipitation_mm": float(mean_rain_mm(inputs).sum()),
        "missing_weather_hours": rain.missing_hours,
    }


def _by_source(segments: pd.DataFrame, column: str) -> dict[str, dict[str, float]]:
    return {str(source): _part(segments, segments[column] == source) for source in segments[column].unique()}


def _part(segments: pd.DataFrame, marked: pd.Series) -> dict[str, float]:
    chosen, kg = np.flatnonzero(marked.to_numpy(bool)), segments["pm10_kg"].to_numpy()
    return {
        "segments": len(chosen),
        "length_km": float(segments["length_m"].to_numpy()[chosen].sum()) / 1000,
        "pm10_share": float(kg[chosen].sum() / (kg.sum() or 1)),
    }


def _warn(summary: dict[str, Any], inputs: Inputs, notes: Notes) -> None:
    model, segments = inputs.scenario.model, inputs.network.segments
    if summary["pm10_off_grid_kg"] > 1e-9 * summary["pm10_kg"]:
        share = summary["pm10_off_grid_kg"] / summary["pm10_kg"]
        notes.warn(f"{share:.1%} of the PM10 falls outside the grid and is not in the gridded files.")
    if summary["unpaved_km"]:
        notes.warn(
            f"{summary['unpaved_km']:,.2f} km of road is {MEANINGS['unpaved']}: the model covers paved roads."
        )
    if not summary["vkt"]:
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


def hash_files(paths: Iterable[Path]) -> dict[str, str]:
    """Return the checksum of each file, with the parts of a shapefile or a folder."""
    hashes = {}
    for path in paths:
        parts = sorted(path.rglob("*")) if path.is_dir() else [path]
        if path.suffix.lower() == ".shp":
            parts += [
                path.with_suffix(case(end)) for end in _SHAPEFILE_PARTS for case in (str.lower, str.upper)
            ]
        for part in filter(Path.is_file, parts):
            with part.open("rb") as file:
                hashes[str(part)] = f"sha256:{hashlib.file_digest(file, 'sha256').hexdigest()}"
    return hashes
