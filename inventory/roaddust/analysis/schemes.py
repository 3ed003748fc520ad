"""The total under each scheme of wetness that the weather allows."""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from roaddust.core.arrays import FloatArray, sum_by
from roaddust.emissions.inputs import Inputs
from roaddust.emissions.inventory import Inventory
from roaddust.scenario.weather import WeatherSettings
from roaddust.weather.schemes import allowed_schemes, wetness_table


class SchemeSummary(TypedDict, total=False):
    wetness_scheme: str
    mean_wetness_factor: float
    pm10_kg_by_scheme: dict[str, float]
    weather_model: str


def compare_schemes(inventory: Inventory, settings: WeatherSettings | None) -> SchemeSummary:
    inputs, rain = inventory.inputs, inventory.inputs.rain
    if rain is None or settings is None:
        return {}
    totals = {}
    for scheme in allowed_schemes(rain):
        factors = inputs.wetness[:-1] if scheme == settings.scheme else wetness_table(rain, settings, scheme)
        totals[str(scheme)] = _total_kg(inventory, np.vstack([factors, inputs.wetness[-1]]))
    summary: SchemeSummary = {
        "wetness_scheme": settings.scheme,
        "mean_wetness_factor": float(zone_shares(inputs) @ inputs.wetness[:-1].mean(axis=1)),
        "pm10_kg_by_scheme": totals,
    }
    return summary | {"weather_model": rain.model} if rain.model else summary


def zone_shares(inputs: Inputs) -> FloatArray:
    """Return each weather zone's share of the length of open road."""
    segments, zones = inputs.network.segments, len(inputs.wetness) - 1
    length_m = sum_by(segments["zone"].to_numpy(), segments["length_m"].to_numpy(), zones)[:zones] + 1e-12
    return length_m / length_m.sum()


def _total_kg(inventory: Inventory, wetness: FloatArray) -> float:
    emission, own = inventory.emission, inventory.inputs.wetness
    tables = tuple(wetness if table is own else table for table in emission.factors.tables)
    return float(replace(emission, factors=replace(emission.factors, tables=tables)).kg.sum())
