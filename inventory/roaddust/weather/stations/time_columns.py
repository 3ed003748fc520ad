"""Find the columns that give a table's times, by their values as well as their names."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.tables import Table
from roaddust.tables.dates import is_date
from roaddust.weather.stations.layouts import (
    find_time,
    holds_dates,
    holds_hours,
    says,
    stamp_in_name,
)

LABEL_IN_CELL = r"(?i)^(.*\d)\s?((?![ap]m$|uhr$)[a-z]{3,4})$"
_CLOCK = r"(?i)\d\d?[:h]\d\d(:\d\d([.,]\d+)?)?( ?[ap]\.? ?m\.?)?( ?[a-z]{1,4})?( ?- ?\d\d?:\d\d)?"
_SAMPLE_ROWS, _ROWS_OF_TWO_DAYS = 200, 3000


def guess_time(table: Table) -> list[str]:
    """Return one column; a date and its hour; or year, month, day, hour and perhaps minute. Or none."""
    days = replace(table, frame=table.frame.iloc[:_ROWS_OF_TWO_DAYS])
    table = replace(table, frame=table.frame.iloc[:_SAMPLE_ROWS])
    dated = [name for name in table.columns if _holds_dates(table, name)]
    dated = [name for name in dated if not says(name, "of_the_file")] or dated
    whole = [name for name in dated if _holds_hours(table, name)]
    named = find_time(table)
    if (best := _best_stamp(table, whole, named)) and (says(best, "utc") or not _finer(table, named, best)):
        return [best]
    if len(named) > 3:
        return named
    if parts := _parts_by_values(days):
        return parts
    dated.sort(key=lambda name: (not says(name, "utc"), name not in named))
    dates = named if len(named) == 3 else dated[:1]
    if dates and (clock := _clock_beside(table, dates, named)):
        return [*dates, *clock]
    return named or dates


def column_of_series(table: Table, keys: list[str]) -> str | None:
    """Where the keys repeat, return the column of few values that tells their rows apart."""
    if not keys or (repeats := table.frame.duplicated(keys).mean()) < 0.3:
        return None
    kinds = table.frame.nunique()
    few = kinds[(kinds > 1) & (kinds <= len(table) / 3)].sort_values(kind="stable").index
    labels = (name for name in few if not (says(name, "temperature") or says(name, "rain")))
    labels = (name for name in labels if not _holds_clock_times(table, name))
    return next(
        (name for name in labels if table.frame.duplicated([*keys, name]).mean() < repeats / 20), None
    )


def _holds_dates(table: Table, name: str) -> bool:
    """Packed digits such as 2023063014 are a date under any name; other numbers, under that of a time."""
    first = first_cells(table, name)
    packed = all(re.match(r"(19|20)\d{6}", cell) and is_date(cell) for cell in first)
    return (
        bool(first and packed and table.frame[name].nunique() > 1)
        or holds_dates(table, name, numeric=says(name, "time"))
        or any(":" in cell and is_date(re.sub(LABEL_IN_CELL, r"\1", cell)) for cell in first)
    )


def _holds_hours(table: Table, name: str) -> bool:
    labelled = (re.match(LABEL_IN_CELL, cell) for cell in first_cells(table, name))
    return holds_hours(table, name) or any(found and ":" in found[1] for found in labelled)


def first_cells(table: Table, name: str) -> list[str]:
    return [str(cell) for cell in table.frame[name].to_numpy()[:5] if cell is not None]


def _best_stamp(table: Table, whole: list[str], named: list[str]) -> str | None:
    """Of several times, one in every row comes first; then a named zone, an end, and the usual name."""
    return min(
        whole,
        key=lambda name: (
            table.frame[name].isna().mean() > 0.5,
            not says(name, "utc"),
            not says(name, "standard"),
            stamp_in_name(name) != "end",
            not says(name, "local"),
            name not in named,
        ),
        default=None,
    )


def _finer(table: Table, named: list[str], stamp: str) -> bool:
    """Say whether a date and an hour tell more rows apart than a stamp, such as that of the sunrise."""
    return bool(named) and len(table.frame[named].drop_duplicates()) > 2 * table.frame[stamp].nunique()


def _clock_beside(table: Table, dates: list[str], named: list[str]) -> list[str]:
    """Return the hour that goes with a date, and its minute if that stands apart."""
    place = table.columns.index(dates[-1])
    others = [name for name in table.columns[place + 1 :] + table.columns[:place] if name not in dates]
    clocks = [name for name in others if _holds_clock_times(table, name)]
    clocks += [name for name in others if says(name, "time") and _is_hour(whole_numbers(table, name))]
    clocks += [name for name in others[:1] if _counts_hours(whole_numbers(table, name))]
    if named[:1] == dates:
        clocks += named[1:]
    hour = min(clocks, key=lambda name: (not says(name, "utc"), stamp_in_name(name) != "end"), default=None)
    return [hour, *_minute_after(table, hour)] if hour else []


def _holds_clock_times(table: Table, column: str) -> bool:
    cells = table.frame[column].iloc[:20].dropna().astype(str)
    is_extreme = says(column, "not_air")  # the time of the day's maximum
    return cells.nunique() > 1 and bool(cells.str.fullmatch(_CLOCK).all()) and not is_extreme


def _parts_by_values(table: Table) -> list[str]:
    """Find a year, a month and a day side by side, and then an hour, under which the rows follow each other.

    Of two sets, one without summer time wins.
    """
    names, found = table.columns, []
    for n in (n for n in range(len(names) - 3) if is_year(table, names[n]) or is_year(table, names[n + 2])):
        first, second, third, hour = names[n : n + 4]
        orders = [first, second, third], [third, second, first], [third, first, second]
        days = {tuple(parts): _day_numbers(table, parts) for parts in orders}
        if dates := [parts for parts, day in days.items() if _orders_the_day(table, day, hour)]:
            parts = min(dates, key=lambda parts: np.nanmax(days[parts]) - np.nanmin(days[parts]))
            found.append([*parts, hour, *_minute_after(table, hour)])
    found.sort(key=lambda parts: (not says(parts[-1], "utc"), not says(parts[-1], "standard")))
    return found[0] if found else []


def _day_numbers(table: Table, parts: list[str]) -> FloatArray:
    year, month, day = (whole_numbers(table, name) for name in parts)
    return np.where(
        (year >= 1900) & (month >= 1) & (month <= 12) & (day <= 31), (year * 12 + month) * 31 + day, np.nan
    )


def _orders_the_day(table: Table, days: FloatArray, column: str) -> bool:
    if np.isnan(days).mean() > 0.1:
        return False
    hours = whole_numbers(table, column)
    steps = np.sign(np.diff(hours)[(np.diff(days) == 0) & (np.diff(hours) != 0)])
    in_order = within(hours, 0, 24) and len(steps) >= 20 and abs(np.nanmean(steps)) > 0.9
    return in_order or holds_hours_alone(table, column)


def is_year(table: Table, column: str) -> bool:
    looks_like_one = all(re.fullmatch(r"(19|20)\d\d(\.0)?", cell) for cell in first_cells(table, column))
    return looks_like_one and within(whole_numbers(table, column), 1900, 2100)


def holds_hours_alone(table: Table, column: str) -> bool:
    return _counts_hours(whole_numbers(table, column)) or _holds_clock_times(table, column)


def _minute_after(table: Table, hour: str) -> list[str]:
    """Elsewhere than right after the hour, 'min' is more likely a minimum."""
    after = table.columns[table.columns.index(hour) + 1 :][:1]
    hours = whole_numbers(table, hour)
    if not (after and within(hours, 0, 24) and within(minutes := whole_numbers(table, after[0]), 0, 59)):
        return []
    same_hour = np.diff(hours) == 0
    steps = np.sign(np.diff(minutes)[same_hour & (np.diff(minutes) != 0)])
    counts_up = len(steps) > max(min(len(hours) / 4, 20), same_hour.sum() / 4) and abs(steps.mean()) > 0.9
    return after if counts_up or says(after[0], "minute") else []


def whole_numbers(table: Table, column: str) -> FloatArray:
    values = pd.to_numeric(table.frame[column].astype(str), errors="coerce").to_numpy(dtype=float)
    return np.where(np.isfinite(values) & (values == values.round()), values, np.nan)


def within(values: FloatArray, low: int, high: int) -> bool:
    return bool(((values >= low) & (values <= high)).mean() > 0.9)


def _is_hour(values: FloatArray) -> bool:
    return within(values, 0, 2400) and within(values % 100, 0, 59) and len(np.unique(values)) > 1


def _counts_hours(values: FloatArray) -> bool:
    """Say whether numbers go through the day in steps, as 0 to 24 or as HHMM."""
    steps = np.diff(values // 100 if np.max(values, initial=0) >= 100 else values) % 24
    steps = np.minimum(steps, 24 - steps)[steps != 0]
    return _is_hour(values) and len(steps) > 1 and max((steps == 1).mean(), (steps == 3).mean()) > 0.7
