"""Say whether a file holds weather, for a scenario that is yet to be written."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.tables import Table
from roaddust.tables.dates import looks_like_time
from roaddust.tables.table import read_cells
from roaddust.weather import air
from roaddust.weather.gridded.files import is_grib, is_grid, unpacked
from roaddust.weather.rain import Request
from roaddust.weather.stations.air_columns import find_air
from roaddust.weather.stations.layouts import Layout, holds_dates, holds_hours, says, words
from roaddust.weather.stations.rain_column import candidates, said_to_be_rain, showery_columns
from roaddust.weather.stations.stamps import usual_time
from roaddust.weather.stations.table import is_markup, open_table

_FEW_COLUMNS, _LEAST_ROWS = 5, 100


@dataclass(frozen=True)
class WeatherFile:
    """A file that seems to hold weather, whether or not it can be read."""

    layout: str  # such as "KNMI", "ERA5" or "a plain table"
    names_rain: bool = True  # else its titles or values suggest rain, or it gives the air alone
    columns: tuple[str, ...] = ()


def describe_weather(path: Path) -> WeatherFile | None:
    nowhere = np.zeros(1)
    request = Request(WeatherSettings(path=path), nowhere, nowhere, None, None, 0, "UTC", Notes())
    with suppress(InputError):
        if is_grid(path):
            return _describe_grid(path)
        table, layout = open_table(path, request)
        # A workbook may have its rain on another sheet.
        if (found := _describe_table(table, layout, request)) or table.separator:
            return found
    return WeatherFile("a table", names_rain=False) if _speaks_of_rain(path) else None


def _describe_table(table: Table, layout: Layout, request: Request) -> WeatherFile | None:
    rain, time = candidates(table, layout), usual_time(table, layout)
    found = find_air(table, layout, request, taken=time).keys() - {air.SUN}
    few = len(table.columns) <= _FEW_COLUMNS
    dated = time or any(holds_dates(table, name, numeric=bool(rain)) for name in table.columns)
    has_hours = len(table) >= _LEAST_ROWS and (
        len(time) > 1 or any(holds_hours(table, name) for name in time)
    )
    regular, distinct = _spacing(table, time) if time else (False, True)
    # A survey may note the rain or the temperature of its day.
    series = dated and (few or layout.name != "plain" or regular or distinct)
    named = rain or said_to_be_rain(table) or found - {air.TEMPERATURE} or (found and few)
    if rain and not dated and any(names[0] in showery_columns(table) for names in rain[:1]):
        return WeatherFile(layout.title, False, tuple(table.columns))  # whose times are to be asked for
    if (series and named) or ((regular or has_hours or len(table.columns) == 1) and _has_showers(table)):
        return WeatherFile(layout.title, bool(rain), tuple(table.columns))
    return None


def _spacing(table: Table, time: list[str]) -> tuple[bool, bool]:
    """Say whether the times follow at one step, and whether most rows have a time of their own."""
    try:
        clock = table.where(np.arange(len(table)) < 3000).times(*time, day_first=None).clock.dropna()
    except InputError:
        return False, True
    steps = np.unique(np.diff(clock.unique().sort_values()), return_counts=True)[1]
    return bool(steps.max(initial=0) >= max(0.5 * steps.sum(), 5)), clock.nunique() > 0.9 * len(clock)


def _has_showers(table: Table) -> bool:
    """Vehicles come in whole numbers, so a column of zeros and fractions is no count."""
    return any((values[values > 0] % 1 > 0).any() for values in showery_columns(table).values())


def _speaks_of_rain(path: Path) -> bool:
    """Judge a file that is no regular table by its first rows."""
    try:
        cells = read_cells(path, notes=Notes(), sheet=None, encoding=None, expect=words("date"))
    except InputError:
        return False
    lines = [" ".join(map(str, row)) for row in cells.rows[:300]]
    if is_markup(cells):
        text = " ".join(lines)[:50_000]
        is_series = len(re.findall(r"\d[-/.]\d\d[-/.]\d+[T ]\d\d?:\d\d", text)) >= 10
        return is_series and not re.search("<(osm|kml|net|network|meandata)\\b", text) and says(text, "rain")
    dated = [
        any(looks_like_time(word) for cell in row[:4] for word in (cell, *str(cell).split()[:1]))
        for row in cells.rows[:300]
    ]
    titles = [line for line, has_date in zip(lines, dated, strict=True) if not has_date]
    return sum(dated) >= 3 and any(says(text, "rain") for text in (path.name, *titles))


def _describe_grid(path: Path) -> WeatherFile | None:
    from roaddust.weather.gridded import cf, cf_air, wrf
    from roaddust.weather.gridded.cf_field import Field, find_variable, open_dataset

    with unpacked([path], source=path.name) as files:
        if is_grib(files[0]):
            return WeatherFile("GRIB")
        if wrf.is_wrf(files[0]):
            # WRF's domain files have fields of rain too, all zero.
            is_domain = path.name.lower().startswith(("wrfinput", "geo_em"))
            return WeatherFile("WRF") if not is_domain and wrf.scan(files[0]) else None
        with open_dataset(cf.files_with_rain(files, None)[0]) as data:
            if find_variable(data):
                is_era5 = cf.is_era5(Field.of(data, None, source=path.name))
                return WeatherFile("ERA5 or ERA5-Land" if is_era5 else "CF NetCDF")
            names = [str(name) for name in data.data_vars]
            if any(says(name, "rain") for name in names) or cf_air.has_air(data):
                return WeatherFile("CF NetCDF", names_rain=False)
    return None
