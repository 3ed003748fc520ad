"""Weigh UTC against the city's time, for a table that names no zone."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray
from roaddust.core.crs import middle
from roaddust.tables import Table
from roaddust.weather.air import SUN
from roaddust.weather.findings import Finding
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, HOUR_S, to_seconds
from roaddust.weather.stations.evidence.daily_cycle import daily_cycle
from roaddust.weather.stations.evidence.dawn import is_stamped_early, time_the_day
from roaddust.weather.stations.layouts import Layout, layouts, says, spelt_out
from roaddust.weather.stations.time_columns import first_cells
from roaddust.weather.stations.times import ZONE_CHOICES, standard_offset_h, write_offset

_QUESTION = "In which zone are the file's times? The service's notes should say."
_LEAST_DAYS_OF_AIR = 5  # in fewer, a front or two can turn the wave round
_FAR_FROM_UTC_H = 3
_LOCAL_DATE = re.compile(r"\d\d?[-/. ]\w+[-/. ]\d{2,4}\b|\d{4}/\d")
_EAST_ASIAN = re.compile("[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af]")


class Custom(NamedTuple):
    """The zones that a kind of file keeps."""

    zones: tuple[str, ...]
    reason: str


def custom_of(table: Table, layout: Layout, time: list[str], local: str) -> Custom | None:
    header, titles = table.columns, [cell for row in table.preamble for cell in row]
    if layout.keeps_local_time:
        return Custom(("local", "local-standard"), f"{layout.title} keeps the time of its place")
    if header == ["time", "precipitation_mm"]:
        return Custom(("UTC",), "roaddust's own table is in UTC")
    # In a long table, the quantity is named in the rows.
    if any(says(str(name), "kept_in_utc") for name in (*header, *table.frame.iloc[0])):
        return Custom(("UTC",), "its rain is named as in reports that keep UTC")
    names = {*spelt_out(" ".join([table.source, *titles])).split()}
    if service := next(
        (one for one in layouts().values() if one.name in names and one.timezone == "UTC"), None
    ):
        return Custom(("UTC",), f"it speaks of {service.title}, which keeps UTC")
    if local.startswith("Asia/") and _EAST_ASIAN.search(" ".join(header + titles)):
        return Custom(("local-standard",), "it is in the country's language")
    # Nearer to Greenwich, many services spell their dates so and keep UTC all the same.
    if abs(standard_offset_h(local, 2020)) >= _FAR_FROM_UTC_H and _spelt_for_people(table, time):
        return Custom(("local", "local-standard"), "dates that are spelt like these are nearly always local")
    return None


def _spelt_for_people(table: Table, time: list[str]) -> bool:
    """Programs that keep UTC write the year first, with hyphens or nothing between the parts."""
    if len(time) > 3:
        return table.columns.index(time[0]) > table.columns.index(time[2])
    return any(_LOCAL_DATE.match(cell) for cell in first_cells(table, time[0]))


def find_zone(frame: pd.DataFrame, lon: float, request: Request, *, usual: Custom | None) -> Finding:
    """The day's wave rules out zones that are hours off, and the dawn chooses among the rest.

    Where they cannot, what is `usual` for such a file serves.
    """
    clock = frame["clock"].to_numpy()
    readings = _possible_readings(clock, request.local_timezone)
    choices = [choice for choice in ZONE_CHOICES if choice[0] in readings]
    cycle = daily_cycle(clock, frame, lon)
    if not cycle or (cycle.quantity != SUN and np.ptp(clock) < _LEAST_DAYS_OF_AIR * DAY_S):
        return _choose(choices, usual)
    by = f"the daily cycle of {cycle.quantity}"
    misfit = {
        zone: abs((cycle.late_h - np.mean(clock - utc) / HOUR_S + 12) % 24 - 12)
        for zone, utc in readings.items()
    }
    fitting = sorted(
        (zone for zone in misfit if misfit[zone] <= cycle.tolerance_h + 0.5), key=misfit.__getitem__
    )
    if not fitting:
        question = f"{_QUESTION} Neither UTC nor the city's time fits {by}."
        choices.sort(key=lambda choice: misfit[choice[0]])
        # On a slope that faces east, the day is warmest an hour or two early.
        is_near = cycle.quantity != SUN and min(misfit.values()) <= cycle.tolerance_h + 1.5
        choices.insert(len(choices) * is_near, (write_offset(round(cycle.late_h)), "fits"))
        return Finding("timezone", None, question, choices=choices)
    if len(fitting) == 1:
        day = time_the_day(readings[fitting[0]], frame, lon, middle(request.lon, request.lat)[1])
        if (
            day
            and day.quantity == SUN
            and abs(day.late_h) >= 1 - day.tolerance_h
            and not is_stamped_early(day)
        ):
            # A logger that was set in summer keeps that time all year.
            offset = write_offset(np.median(clock - readings[fitting[0]]) / HOUR_S + round(day.late_h))
            return Finding("timezone", None, _QUESTION, choices=[(offset, "fits the sun"), *choices])
        return Finding("timezone", fitting[0], f"the file names no zone; this fits {by}", sure=True)
    if best := _by_dawn({zone: readings[zone] for zone in fitting}, frame, lon, request):
        rivals = " or ".join(f'"{zone}"' for zone in fitting if zone != best)
        return Finding("timezone", best, f"the file names no zone; this fits {by} better than {rivals}")
    choices.sort(key=lambda choice: misfit[choice[0]])
    return _choose([choice for choice in choices if choice[0] in fitting], usual)


def _by_dawn(readings: dict[str, IntArray], frame: pd.DataFrame, lon: float, request: Request) -> str | None:
    """Judge by the days on which all the zones differ, which may be only those of summer."""
    differ = np.diff(np.sort(list(readings.values()), axis=0), axis=0).all(axis=0)
    lat = middle(request.lon, request.lat)[1]
    days = {zone: time_the_day(utc[differ], frame[differ], lon, lat) for zone, utc in readings.items()}
    fitting = [zone for zone, day in days.items() if day and abs(day.late_h) <= day.tolerance_h]
    fitting = fitting or [zone for zone, day in days.items() if is_stamped_early(day)]
    return fitting[0] if len(fitting) == 1 else None


def _choose(choices: list[tuple[str, str]], usual: Custom | None) -> Finding:
    if len(choices) == 1:
        return Finding("timezone", "UTC", "which is the city's time as well", sure=True)
    if usual and len(kept := [zone for zone, _ in choices if zone in usual.zones]) == 1:
        return Finding("timezone", kept[0], f"the file names no zone, but {usual.reason}")
    if usual:
        choices = sorted(choices, key=lambda choice: choice[0] not in usual.zones)
    return Finding("timezone", None, _QUESTION, choices=choices)


def _possible_readings(clock: IntArray, local: str) -> dict[str, IntArray]:
    """Return the times in UTC under each zone that they allow, and that differs from the others."""
    times = pd.DatetimeIndex(clock.astype("datetime64[s]"))
    standard = clock - round(standard_offset_h(local, times[0].year) * HOUR_S)
    readings = {"UTC": clock} | ({"local-standard": standard} if standard[0] != clock[0] else {})
    placed = times.tz_localize(local, ambiguous=np.ones(len(clock), dtype=bool), nonexistent="NaT")
    if not placed.isna().any() and ((utc := to_seconds(placed.tz_convert(None))) != standard).any():
        readings["local"] = utc
    return readings
