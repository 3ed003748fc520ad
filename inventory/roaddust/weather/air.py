"""Humidity and temperature, which two of the schemes need besides rain."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.errors import InputError
from roaddust.models.wetness import relative_humidity, saturation_pa
from roaddust.weather.rain import Request
from roaddust.weather.series import (
    HOUR_S,
    LONGEST_GRID_STEP_H,
    Hourly,
    cut_into_hours,
    stamped_intervals,
    usual_step,
)

HUMIDITY, TEMPERATURE, DEW_POINT = "humidity", "temperature", "dew_point"
SPECIFIC_HUMIDITY, PRESSURE = "specific_humidity", "pressure"  # kg/kg and Pa, as models give them
SUN = "sun"  # radiation or sunshine, by which a time zone is checked
NEEDS = {"onoff": (), "recovery": (), "humidity": (HUMIDITY,), "winter": (HUMIDITY, TEMPERATURE)}

_POSSIBLE = {HUMIDITY: (0.5, 110), TEMPERATURE: (-80, 60), DEW_POINT: (-90, 45)}
_WATER_TO_AIR = 0.622  # the ratio of their molar masses
_TEMPERATURE_UNITS = {
    "c": r"(?:deg(?:rees?)?|grad[eo]?s?|o)?c(?:elsius)?",
    "0.1 c": r"0[.,]1(?:deg(?:rees?)?)?c(?:elsius)?",
    "f": r"(?:deg(?:rees?)?|o)?f(?:ahrenheit)?",
    "k": r"k(?:elvin)?",
}


def match_temperature_unit(text: str) -> str | None:
    compact = re.sub(r"[^0-9a-z.,]", "", text.lower().replace("℃", "c"))
    return next((unit for unit, forms in _TEMPERATURE_UNITS.items() if re.fullmatch(forms, compact)), None)


def to_celsius(values: FloatArray, unit: str) -> FloatArray:
    zero, degree = {"c": (0, 1), "0.1 c": (0, 0.1), "f": (32, 5 / 9), "k": (273.15, 1)}[unit]
    return (values - zero) * degree


def to_percent(humidity: FloatArray) -> FloatArray:
    """No air stays under 1 % of humidity, so such values are fractions."""
    return humidity * (1 if (humidity > 1.1).any() else 100)


def add_air(
    record: Hourly, stamps: IntArray, readings: Mapping[str, FloatArray], *, stamp: str = "end"
) -> Hourly:
    """Give each hour the mean of the readings, (stamps, zones) in % and °C, whose step falls in it.

    So a reading goes with the rain of its own row. Impossible values, such as -99, count as missing.
    """
    from scipy.sparse import csr_array

    step_s = min(usual_step(stamps), LONGEST_GRID_STEP_H * HOUR_S)
    steps = stamped_intervals(stamps, np.empty(0), step_s=step_s, stamp=stamp)
    _, row, hour = cut_into_hours(steps.start, steps.end)
    inside = (hour >= record.first) & (hour < record.stop)
    shape = record.stop - record.first, len(stamps)
    rows_of_hour = csr_array((np.ones(inside.sum()), (hour[inside] - record.first, row[inside])), shape=shape)
    air = {}
    for name, values in _humidity_and_temperature(readings).items():
        if (known := rows_of_hour @ ~np.isnan(values)).any():
            air[name] = (rows_of_hour @ np.nan_to_num(values) / np.where(known > 0, known, np.nan)).T
    return replace(record, air=air)


def _humidity_and_temperature(readings: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    air = dict(readings)
    for name in air.keys() & _POSSIBLE.keys():
        low, high = _POSSIBLE[name]
        air[name] = np.where((air[name] >= low) & (air[name] <= high), air[name], np.nan)
    derived = None
    if air.keys() >= {TEMPERATURE, DEW_POINT}:
        derived = relative_humidity(air[TEMPERATURE], air[DEW_POINT])
    elif air.keys() >= {TEMPERATURE, SPECIFIC_HUMIDITY, PRESSURE}:
        share = air[SPECIFIC_HUMIDITY]
        vapour_pa = air[PRESSURE] * share / (_WATER_TO_AIR + (1 - _WATER_TO_AIR) * share)
        derived = (100 * vapour_pa / saturation_pa(air[TEMPERATURE])).clip(0, 100)
    if derived is not None:
        given = air.get(HUMIDITY, derived)
        air[HUMIDITY] = np.where(np.isnan(given), derived, given)
    return {name: air[name] for name in (HUMIDITY, TEMPERATURE) if name in air}


@contextmanager
def unless_unused(name: str, request: Request) -> Iterator[None]:
    """Keep a fault in a quantity from stopping a run that neither needs nor names it."""
    settings = request.settings
    try:
        yield
    except InputError as error:
        if getattr(settings, name, None) or (NEEDS[settings.scheme] and name != SUN):
            raise
        request.notes.remark(f"The {name.replace('_', ' ')} was passed over. {error.cause}")
