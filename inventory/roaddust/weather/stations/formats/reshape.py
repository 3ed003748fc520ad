"""Bring tables with a row for each day, or for each quantity, to one row for each time."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.scenario.weather import WeatherSettings
from roaddust.tables import Table, match_column, name_key
from roaddust.weather.stations.evidence.showers import varies
from roaddust.weather.stations.formats.odd_times import with_plain_times
from roaddust.weather.stations.layouts import (
    Layout,
    column_for,
    holds_hours,
    names_weather,
    position_columns,
    words,
)
from roaddust.weather.stations.rain_column import names_rain
from roaddust.weather.stations.time_columns import column_of_series, guess_time

_CLOCK_COLUMN = re.compile(r"(\D*)(\d\d?)(?::?([0-5]\d))?((?::?00)?\D*)")
_MOST_QUANTITIES = 100


def one_row_per_time(table: Table, layout: Layout, settings: WeatherSettings) -> Table:
    if layout.precipitation:
        return table
    table = _gather_hours(with_plain_times(table), as_ends="hour_ending" in settings.time)
    return _spread_quantities(table, layout, settings.precipitation)


def _clock_columns(table: Table) -> dict[str, int]:
    """Return the first columns that differ only in a time, and fill a day; each with its minute.

    Those of flags may follow.
    """
    alike = defaultdict[tuple[str, str], dict[str, int]](dict)
    for name in table.columns:
        if found := _CLOCK_COLUMN.fullmatch(name):
            alike[found[1], found[4]][name] = 60 * int(found[2]) + int(found[3] or 0)
    for minutes in (one for one in alike.values() if len(one) >= 24 and not 1440 % len(one)):
        first, second, *_, last = minutes
        if not minutes[last] and minutes[first] < minutes[second]:
            minutes[last] = 1440  # the midnight that ends the day
        day = [*range(0, 1441, 1440 // len(minutes))]
        if sorted(minutes.values()) in (day[:-1], day[1:]):
            return minutes
    return {}


def _gather_hours(table: Table, *, as_ends: bool) -> Table:
    """Columns 0 to 23 name the start of their hour, and 1 to 24 its end. So do those of shorter steps."""
    steps = _clock_columns(table)
    if len(steps) in (0, len(table.columns)) or any(holds_hours(table, name) for name in table.columns[:4]):
        return table
    others = table.frame.drop(columns=list(steps))
    frame = others.iloc[np.repeat(np.arange(len(others)), len(steps))]
    # Times stay as they are labelled, since the clocks skip one by its label.
    minutes, starts = np.array(list(steps.values())), not min(steps.values())
    minutes += 1440 // len(steps) * (starts and as_ends)
    clock = np.array([f"{minute // 60}:{minute % 60:02}" for minute in minutes], dtype=object)
    name = "hour_beginning" if starts and not as_ends else "hour_ending"
    values = table.frame[list(steps)].to_numpy().ravel()
    frame = frame.assign(**{name: np.tile(clock, len(others))}, value=values)
    # A sum of the day is no candidate for the rain of its hours.
    sums = [name for name in others if names_rain(name) or name_key(name) in ("total", "sum", "dlysum")]
    return replace(table, frame=frame.drop(columns=sums))


def _spread_quantities(table: Table, layout: Layout, stated: Sequence[str]) -> Table:
    """Give each quantity of a long table its own column."""
    if any(map(names_rain, table.columns)):
        return table
    if (names := _quantities(table, layout)) is None or not (time := guess_time(table)):
        return table
    if not (value := column_for(table, words("value"))):
        # Where each time has one row, a word such as 'Rain' tells of the sky, and not what a number is.
        if names.nunique() > 1 and table.frame.duplicated(time).mean() < 0.3:
            return table
        others = [name for name in table.columns if name not in (*time, names.name)]
        if len(measured := [name for name in others if varies(table, name)]) != 1:
            return _rows_of_rain(table, names)
        value = measured[0]
    if stated and match_column(table.columns, *stated):
        return table
    keys = _keys(table, time, str(names.name))
    if unit := column_for(table, words("unit")):
        names = names + " [" + table.text(unit) + "]"
    # Counting the repeats keeps both rows of an hour that the clocks repeat.
    repeat = table.frame.assign(_name=names).groupby([*keys, "_name"], dropna=False).cumcount()
    row = table.frame.assign(_repeat=repeat).groupby([*keys, "_repeat"], dropna=False, sort=False).ngroup()
    frame = table.frame[keys][~row.duplicated().to_numpy()]
    kinds = list(names.unique())
    for name in filter(names_weather, kinds) if any(map(names_rain, kinds)) else kinds:
        cells, own = np.full(len(frame), None), (names == name).to_numpy()
        cells[row.to_numpy()[own]] = table.frame[value].to_numpy()[own]
        frame = frame.assign(**{name.removesuffix(" []"): pd.Series(cells, frame.index, dtype=object)})
    return replace(table, frame=frame)


def _rows_of_rain(table: Table, names: pd.Series) -> Table:
    """Where each gauge has a column, the rows of other quantities are in the way."""
    rain = [name for name in names.unique() if names_rain(name)]
    if len(rain) != 1 or names.nunique() == 1:
        return table
    table.notes.remark(f"{table.source}: kept the rows with {names.name} = {rain[0]}.")
    return table.where(names == rain[0])


def _keys(table: Table, time: list[str], quantity: str) -> list[str]:
    """Return the columns that say when and where a value was taken."""
    station = column_for(table, words("station"))
    # Stations may be numbered anew in each town.
    if not station or table.frame.duplicated([*time, quantity, station]).mean() > 0.3:
        station = column_of_series(table, [*time, quantity]) or station
    keys = [
        *time,
        station,
        column_for(table, words("timezone")),
        *position_columns(table),
        table.match("geometry"),
    ]
    return [name for name in dict.fromkeys(keys) if name and name != quantity]


def _quantities(table: Table, layout: Layout) -> pd.Series | None:
    """Name each row's quantity: by the layout's codes, by words for rain, or by unknown codes."""
    if layout.codes:
        codes = table.text(column_for(table, layout.columns[:1]) or layout.columns[0])
        return codes.str.removesuffix(".0").replace(layout.codes)
    for column in table.columns:
        kinds = table.frame[column].dropna().astype(str).unique()
        if len(kinds) <= _MOST_QUANTITIES and any(map(names_rain, kinds)):
            return table.text(column)
    coded = column_for(table, words("quantity"))
    return table.text(coded) if coded and 1 < table.frame[coded].nunique() <= _MOST_QUANTITIES else None
