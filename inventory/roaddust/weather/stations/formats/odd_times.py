"""Rewrite odd times: ranges, short years, days of the year, and minutes of the day."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from roaddust.tables import Table
from roaddust.tables.dates import full_year, is_date
from roaddust.weather.stations.formats.borrowed_dates import with_borrowed_dates
from roaddust.weather.stations.layouts import column_for, holds_hours, words
from roaddust.weather.stations.time_columns import (
    first_cells,
    guess_time,
    holds_hours_alone,
    is_year,
    whole_numbers,
    within,
)

_BETWEEN_TIMES = r"(?<=:\d\d) (?:[-/\u2013]|to) (?=\d)"
_MONTH_TO_HOUR = r"(0[1-9]|1[0-2])([0-2]\d|3[01])([01]\d|2[0-4])"
_SHORT_STAMP, _LONG_STAMP = rf"\d\d{_MONTH_TO_HOUR}[0-5]\d", rf"(19|20)\d\d{_MONTH_TO_HOUR}"
_SHORT_DATE = r"^(\d\d)[-/.](\d\d)[-/.](\d\d)(?!\d)"
_SAMPLE_ROWS = 3000  # two days of minutes
_UNITS_IN_A_DAY = (24, 48, 96, 144, 288, 1440, 86_400)


def with_plain_times(table: Table) -> Table:
    for rewrite in (
        _with_dates_of_headings,
        _without_ranges,
        _with_half_of_day,
        _with_centuries,
        _with_full_years,
        _with_years_first,
        _with_days_as_dates,
        with_borrowed_dates,
        _with_clock,
    ):
        table = rewrite(table)
    return table


def _sample(table: Table) -> Table:
    return replace(table, frame=table.frame.iloc[:_SAMPLE_ROWS])


def _put(table: Table, column: str, cells: pd.Series, name: str) -> Table:
    return replace(
        table, frame=table.frame.assign(**{column: cells.astype(object)}).rename(columns={column: name})
    )


def _without_ranges(table: Table) -> Table:
    """Of cells such as '2023-06-30 13:00 - 14:00', keep the end if it has a date, or else the start."""
    for name in table.columns:
        halves = [re.split(_BETWEEN_TIMES, cell) for cell in first_cells(table, name)]
        if halves and all(len(pair) == 2 and is_date(pair[0]) for pair in halves):
            side = int(is_date(halves[0][1]))
            cells = table.text(name).str.split(_BETWEEN_TIMES, regex=True).str[side]
            return _put(table, name, cells, f"{('start', 'end')[side]} of {name}")
    return table


def _with_dates_of_headings(table: Table) -> Table:
    """A row with a date alone may head the rows of that day's hours."""
    name = table.columns[0]
    first = first_cells(table, name)
    if len(first) < 5 or not is_date(first[0]) or not re.fullmatch(r"(?i)\d\d?:[\d:]+ ?([ap]m)?", first[1]):
        return table
    cells = table.text(name)
    heads = cells.isin(list(filter(is_date, cells.unique())))
    return _put(table, name, cells.where(heads).ffill() + " " + cells, name).where(~heads)


def _with_half_of_day(table: Table) -> Table:
    """AM and PM may stand in a column of their own."""
    for clock, half in pairwise(table.columns):
        if set(map(str.upper, first_cells(table, half))) in ({"AM"}, {"PM"}, {"AM", "PM"}):
            table = _put(table, clock, table.text(clock) + " " + table.text(half), clock)
            return replace(table, frame=table.frame.drop(columns=half))
    return table


def _with_full_years(table: Table) -> Table:
    """A column that is called the year may leave out the century."""
    year = column_for(table, words("year"))
    if not (year and within(whole_numbers(_sample(table), year), 0, 99)):
        return table
    return _put(table, year, table.text(year).map(_with_century), year)


def _with_century(cell: str) -> str:
    return f"{full_year(cell[:2])}{cell[2:]}" if cell[:2].isdecimal() else cell


def _with_centuries(table: Table) -> Table:
    """YYMMDDhhmm looks like Unix seconds, but these would not all end in an hour and a minute."""
    for name in table.columns[:3]:
        if not all(re.fullmatch(r"\d{10}", cell) for cell in first_cells(table, name)):
            continue
        cells = pd.Series(_sample(table).text(name).unique())
        if (
            len(cells) > 24
            and cells.str.fullmatch(_SHORT_STAMP).all()
            and not cells.str.fullmatch(_LONG_STAMP).all()
        ):
            return _put(table, name, table.text(name).map(_with_century), name)
    return table


def _with_years_first(table: Table) -> Table:
    """In a series, the part of 23-06-01 that counts up from one day to the next is no year."""
    for name in table.columns[:3]:
        if all(re.match(_SHORT_DATE, cell) for cell in first_cells(table, name)):
            dates = _sample(table).text(name).str.extract(_SHORT_DATE).dropna().drop_duplicates()
            steps = abs(np.diff(dates.to_numpy(dtype=int), axis=0))
            if len(steps) and (steps == [0, 0, 1]).all(axis=1).mean() > 0.6:
                return _put(table, name, table.text(name).map(_with_century), name)
    return table


def _with_days_as_dates(table: Table) -> Table:
    """A logger's days of the year stand between the year and the hour, or hold the hour as a fraction."""
    sample, names = _sample(table), table.columns
    for year, day, hour in zip(names, names[1:], names[2:], strict=False):
        if not is_year(sample, year):
            continue
        days = pd.to_numeric(table.frame[day], errors="coerce").to_numpy(dtype=float)
        decimal = len(days) > 24 and 0 < np.quantile(np.diff(days), 0.1) <= np.median(np.diff(days)) < 0.13
        has_hour = decimal or holds_hours_alone(sample, hour) or _minutes_of_day(sample, hour)
        if within(days, 1, 367) and has_hour and not guess_time(table):
            new_years = pd.to_datetime(table.text(year), format="%Y", errors="coerce")
            dates = (new_years + pd.to_timedelta(days - 1, unit="D")).dt.round("min")
            return _put(table, day, dates.dt.strftime("%Y-%m-%d %H:%M" if decimal else "%Y-%m-%d"), day)
    return table


def _with_clock(table: Table) -> Table:
    """Beside a bare date, a column may count the day's minutes, seconds, steps or decimal hours."""
    time = guess_time(table)
    dates = time[:3] if len(time) > 2 else time[:1]
    if not time or holds_hours(table, time[0]) or len(time) == 5:
        return table
    after = table.columns[max(map(table.columns.index, dates)) + 1 :]
    for name in time[len(dates) :] or after[:2]:
        if scale := _minutes_of_day(_sample(table), name):
            minutes = (pd.to_numeric(table.frame[name], errors="coerce") * scale).round()
            clocks = minutes.map(
                lambda minute: f"{minute // 60:02.0f}:{minute % 60:02.0f}", na_action="ignore"
            )
            return _put(table, name, clocks, name)
    return table


def _minutes_of_day(table: Table, column: str) -> float | None:
    """Return the minutes in one unit of a column that climbs through each day and starts again."""
    values = pd.to_numeric(table.frame[column], errors="coerce").dropna().to_numpy(dtype=float)
    steps = np.diff(values)
    if len(np.unique(values)) <= 25 or not 0.9 < (steps > 0).mean() < 1 or values.min() > np.median(steps):
        return None
    day = np.ptp(values) + np.median(steps)
    return next((1440 / units for units in _UNITS_IN_A_DAY if abs(day / units - 1) < 0.025), None)
