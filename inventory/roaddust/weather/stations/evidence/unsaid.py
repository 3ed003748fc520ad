"""What a gauge's values show of the keys that its file leaves unsaid."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.crs import middle
from roaddust.weather.air import SUN
from roaddust.weather.findings import Finding
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, HOUR_S
from roaddust.weather.stations.evidence import daily_cycle
from roaddust.weather.stations.evidence.dawn import is_stamped_early, time_the_day
from roaddust.weather.stations.evidence.unit import FLUX, find_unit_in_values
from roaddust.weather.stations.evidence.zone import find_zone
from roaddust.weather.stations.rain_column import read_name
from roaddust.weather.stations.stamps import Stamps
from roaddust.weather.stations.times import standard_offset_h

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
    if (unit.value or unit.choices[0][0]) != "mm":
        _warn(unit, "mm", frame, request)
    if rate:
        choices = [(_by_the_hour(name), shows) for name, shows in unit.choices]
        unit = replace(unit, value=unit.value and _by_the_hour(unit.value), choices=choices)
    request.found(unit)


def _by_the_hour(unit: object) -> object:
    return unit if unit == FLUX else f"{unit}/h"


def weigh_times(
    frame: pd.DataFrame, stamps: Stamps, request: Request, *, step_s: int, lon: float, of_stamp: bool
) -> None:
    """Likewise for the zone and, if the file does not say it, the stamp."""
    if not stamps.assumed:
        daily_cycle.check_zone(frame, stamps.timezone, lon, request, source=frame["source"].iloc[0])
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


def _find_stamp(frame: pd.DataFrame, step_s: int, lon: float, lat: float) -> Finding:
    """Whole days that run from 01:00 to 24:00 are counted by the end of each hour."""
    clock, utc = frame["clock"].to_numpy(), frame["utc"].to_numpy()
    if clock[0] % DAY_S == step_s and clock[-1] % DAY_S == 0:
        return Finding("stamp", "end", "each day runs to 24:00", sure=True)
    if step_s == HOUR_S and SUN in frame and is_stamped_early(time_the_day(utc, frame, lon, lat)):
        return Finding("stamp", "start", 'the sunshine of each row is that of the hour after; else set "end"')
    return Finding("stamp", "end", 'most services stamp rain at the end of its step; else set "start"')
