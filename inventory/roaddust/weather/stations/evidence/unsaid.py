"""What a gauge's values show of the keys that its file leaves unsaid."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.crs import middle
from roaddust.errors import some
from roaddust.tables import Table
from roaddust.weather.air import SUN, TEMPERATURE
from roaddust.weather.findings import Finding
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, HOUR_S
from roaddust.weather.stations.evidence import daily_cycle
from roaddust.weather.stations.evidence.dawn import is_stamped_early, time_the_day
from roaddust.weather.stations.evidence.unit import FLUX, find_unit_in_values, tip_of_rates
from roaddust.weather.stations.evidence.zone import find_zone
from roaddust.weather.stations.layouts import says
from roaddust.weather.stations.rain_column import read_name, total_of_rates
from roaddust.weather.stations.stamps import AS_WRITTEN, Stamps
from roaddust.weather.stations.times import ZONE_CHOICES, standard_offset_h

_CLOUDBURST_MM = 210  # in an hour; the records of other spans go with the root of the time
_HEAVIEST_MM = 30  # of the hour in which the average drop falls; real records have up to 25
_HARMLESS_H = 2.5  # a shift that moves the rain, but hardly the total


def weigh_unit(
    frame: pd.DataFrame, request: Request, *, step_s: int, degrees: str | None, running: bool, column: str
) -> None:
    """Keep the unit that the values show for `init`, and warn if it is not the default in use."""
    values = frame["value"].to_numpy()
    if running:
        values = np.diff(frame["value"].ffill(), prepend=np.nan).round(6)
    if not (values > 0).any():
        return
    rate = read_name(column).rate
    hours = step_s / HOUR_S if rate else 1
    unit = find_unit_in_values(
        frame["utc"].to_numpy(), values, request.local_timezone, degrees=degrees, hours=hours, column=column
    )
    if (unit.value or unit.choices[0][0]) != "mm" or (unit.value is None and (values > 0).sum() >= 10):
        _warn(unit, "mm", frame, request)
    if rate:
        choices = [(_by_the_hour(name), shows) for name, shows in unit.choices]
        unit = replace(unit, value=unit.value and _by_the_hour(unit.value), choices=choices)
    request.found(unit)


def weigh_rates(
    table: Table, column: str, frame: pd.DataFrame, request: Request, *, step_s: int, unit: str
) -> None:
    """Ask about amounts that look like rates by the hour."""
    if step_s <= HOUR_S / 2 and (sign := _sign_of_rates(table, column, frame, step_s)):
        doubt = f"The rain in {frame['source'].iloc[0]} {sign} in rows of {step_s / 60:g} minutes"
        request.notes.warn(f'{doubt}; if it is a rate, set unit = "{unit}/h" under [weather].')
        choices = [(f"{unit}/h", "a rate"), (unit, "the rain of each row")]
        request.findings["unit"] = Finding("unit", None, f"{doubt}. Which is it?", choices=choices)


def _sign_of_rates(table: Table, column: str, frame: pd.DataFrame, step_s: int) -> str | None:
    mm, scale = frame["value"].to_numpy(), HOUR_S / step_s
    if tip := tip_of_rates(mm, step_s):
        return f"comes in steps of {tip * scale:.2g}, as the rate of a {tip:g} mm gauge does"
    if total := total_of_rates(table, column, scale):
        return f"adds up to {scale:g} times the rise of '{total}', as a rate does"
    hours = frame["value"].groupby((frame["utc"] - 1) // HOUR_S).sum()
    hours = hours[hours > 0].sort_values().iloc[:-3]  # a few cloudbursts or faults prove nothing
    is_heavy = len(hours) >= 10 and hours @ hours / hours.sum() > _HEAVIEST_MM
    return "is heavier than any climate's, as a rate would seem" if is_heavy else None


def weigh_peaks(frame: pd.DataFrame, request: Request, *, step_s: int, mm_per_unit: float) -> None:
    """Ask about amounts that are beyond any city's cloudburst in so short a time."""
    peaks = frame["value"][frame["value"] > _CLOUDBURST_MM * (min(step_s, HOUR_S * 3) / HOUR_S) ** 0.5]
    if 0 < peaks.nunique() <= 20 and not request.settings.missing:
        codes = (np.unique(peaks) / mm_per_unit).round(6).tolist()
        row = frame["row"][peaks.idxmax()]
        doubt = f"Row {row} has {peaks.max():g} mm in {step_s // 60} minutes. Is that rain?"
        request.found(Finding("missing", None, doubt, choices=[(codes, "faults of the gauge"), ([], "rain")]))


def weigh_flags(table: Table, column: str, values: FloatArray, request: Request) -> None:
    """Ask about rain that the column after it, or one of quality, calls invalid or a longer sum."""
    after = table.columns[table.columns.index(column) + 1 :][:1]
    for name in after + [name for name in table.columns if says(name, "quality_of_row")]:
        text = table.text(name)
        kinds = list(text.unique()) if text.nunique() < 20 else []
        spans = sorted(filter(str.isdecimal, kinds), key=int) if says(name, "span_of_row") else []
        bad = spans[1:] or [kind for kind in kinds if says(kind, "invalid")]
        share = np.nansum(values[text.isin(bad).to_numpy()]) / max(np.nansum(values), 1e-9)
        if 0.02 < share < 1 and not request.settings.where:
            doubt = f"{share:.0%} of the rain in {table.source} is marked {some(bad)} in '{name}'"
            choices = [({name: [kind for kind in kinds if kind not in bad]}, "without it"), ({}, "with it")]
            request.notes.warn(f"{doubt}, but was used; `where` under [weather] can leave it out.")
            request.found(Finding("where", None, f"{doubt}. Which rows count?", choices=choices))


def _by_the_hour(unit: object) -> object:
    return unit if unit in (FLUX, "m/s") else f"{unit}/h"


def weigh_times(
    frame: pd.DataFrame, stamps: Stamps, request: Request, *, step_s: int, lon: float, of_stamp: bool
) -> None:
    """Likewise for the zone and, if the file does not say it, the stamp."""
    if not stamps.assumed:
        doubt = daily_cycle.check_zone(frame, stamps.timezone, lon, request, source=frame["source"].iloc[0])
        if doubt and (stamps.timezone != AS_WRITTEN or frame["utc"].equals(frame["clock"])):
            request.found(
                Finding("timezone", None, f"{doubt}. In which zone are its times?", choices=ZONE_CHOICES)
            )
    else:
        request.found(zone := find_zone(frame, lon, request, usual=stamps.custom))
        if zone.value != "UTC":
            if zone.sure or abs(standard_offset_h(request.local_timezone, 2020)) >= _HARMLESS_H:
                _warn(zone, "UTC", frame, request)
            return  # the sun tells the stamp only once the times are read in their zone
    if of_stamp:
        request.found(_find_stamp(frame, step_s, lon, middle(request.lon, request.lat)[1]))


def _warn(finding: Finding, default: str, frame: pd.DataFrame, request: Request) -> None:
    hint = f'; "{finding.value}" is more likely' if finding.value else ""
    request.notes.warn(
        f"{frame['source'].iloc[0]} does not say its `{finding.key}`, and was read as {default}{hint}. "
        "Set that key under [weather]."
    )


def _cools_before_rain(frame: pd.DataFrame, step_s: int) -> bool:
    """Rain cools the air. If that has begun two rows before, and is over in the next, a row ends its rain."""
    if TEMPERATURE not in frame or (frame["value"] > 0).sum() < 100:
        return False
    rows = frame.drop_duplicates("utc").set_index("utc")
    degrees = rows[TEMPERATURE].where(rows[TEMPERATURE] > -90)
    cooling = degrees.reindex(rows.index - step_s).to_numpy() - degrees
    cooling -= cooling.groupby(rows.index % DAY_S).transform("mean")
    before, after = (rows["value"].corr(cooling.shift(lag)) for lag in (1, -1))
    return bool(before - after > 0.07)


def _find_stamp(frame: pd.DataFrame, step_s: int, lon: float, lat: float) -> Finding:
    """Whole days that run from 01:00 to 24:00 are counted by the end of each hour."""
    clock, utc = frame["clock"].to_numpy(), frame["utc"].to_numpy()
    day = time_the_day(utc, frame, lon, lat) if SUN in frame and step_s in (HOUR_S / 2, HOUR_S) else None
    if is_stamped_early(day, step_s / HOUR_S):
        if _cools_before_rain(frame, step_s):
            doubt = (
                "The sunshine is stamped at the start of its step, but the rain seems not to be. Which is it?"
            )
            return Finding("stamp", None, doubt, choices=[("end", "as gauges report"), ("start", "")])
        return Finding("stamp", "start", 'the sunshine of each row is that of the step after; else set "end"')
    if clock[0] % DAY_S == step_s and clock[-1] % DAY_S == 0:
        return Finding("stamp", "end", "each day runs to 24:00", sure=True)
    return Finding("stamp", "end", 'most services stamp rain at the end of its step; else set "start"')
