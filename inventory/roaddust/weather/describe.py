"""Say whether a file holds weather, for a scenario that is yet to be written."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from roaddust.core.arrays import FloatArray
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
from roaddust.weather.stations.evidence.showers import said_to_be_rain, showery_columns, varies
from roaddust.weather.stations.evidence.sums import is_total
from roaddust.weather.stations.formats.sheets import each_sheet
from roaddust.weather.stations.gauges import split_sites
from roaddust.weather.stations.layouts import Layout, column_for, holds_dates, holds_hours, says, words
from roaddust.weather.stations.rain_column import candidates
from roaddust.weather.stations.stamps import usual_time
from roaddust.weather.stations.station_list import gauge_columns, listed_positions
from roaddust.weather.stations.table import is_markup, open_table, sheet_names
from roaddust.weather.stations.zones import split_off_labels
from roaddust.weather.units import match_unit

_FEW_COLUMNS, _LEAST_ROWS, _MEMBERS_TRIED = 5, 24, 3


@dataclass(frozen=True)
class WeatherFile:
    """A file that seems to hold weather, whether or not it can be read."""

    layout: str  # such as "KNMI", "ERA5" or "a plain table"
    names_rain: bool = True  # else its titles or values suggest rain, or it gives the air alone
    columns: tuple[str, ...] = ()


def describe_weather(path: Path) -> WeatherFile | None:
    request = _plain_request(path)
    with suppress(InputError):
        if is_grid(path):
            return _describe_grid(path)
        if path.suffix.lower() == ".zip" and (members := sheet_names(path, request))[1:]:
            return _describe_members(path, members, request)
        table, layout = open_table(path, request)
        # A workbook may have its rain on another sheet.
        if (found := _describe_table(table, layout, request)) or table.separator:
            return found
    return WeatherFile("a table", names_rain=False) if _speaks_of_rain(path) else None


def lists_stations(path: Path, weather: Path) -> bool:
    """Say whether a table is mostly of the stations whose weather another has."""
    request = _plain_request(weather)
    with suppress(InputError):
        table = open_table(path, request)[0]
        opened = open_table(weather, request)
        listed = gauge_columns(opened[0], table) or listed_positions(table, split_sites([opened], request))
        return 2 * len(listed) > max(len(table), 2)
    return False


def _describe_members(path: Path, members: list[str], request: Request) -> WeatherFile | None:
    opened = each_sheet(path, members[:_MEMBERS_TRIED], request).values()
    return next(filter(None, (_describe_table(*one, request) for one in opened)), None)


def _plain_request(path: Path) -> Request:
    nowhere = np.zeros(1)
    return Request(WeatherSettings(path=path), nowhere, nowhere, None, None, 0, "UTC", Notes())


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
    has_clock = any(re.search(r"\d:\d\d", str(cell)) for cell in table.frame.iloc[0])
    if rain and not dated and (has_clock or rain[0][0] in showery_columns(table)):
        return WeatherFile(layout.title, False, tuple(table.columns))  # whose times are to be asked for
    could_be_rain = regular or has_hours or len(table.columns) == 1
    if (series and named) or (could_be_rain and _looks_like_rain(table, time)):
        return WeatherFile(layout.title, bool(rain), tuple(table.columns))
    return None


def _spacing(table: Table, time: list[str]) -> tuple[bool, bool]:
    """Say whether the times follow at one step, and whether most rows have a time of their own."""
    try:
        sample = split_off_labels(table.where(np.arange(len(table)) < 3000), time[-1])[0]
        clock = sample.times(*time, day_first=None).clock.dropna()
    except InputError:
        return False, True
    steps = np.unique(np.diff(clock.unique().sort_values()), return_counts=True)[1]
    return bool(steps.max(initial=0) >= max(0.5 * steps.sum(), 5)), clock.nunique() > 0.9 * len(clock)


def _looks_like_rain(table: Table, time: list[str]) -> bool:
    """Judge a series without a telling name. Vehicles come in whole numbers, and on most hours of the day."""
    showery = showery_columns(table)
    units = [table.text(name).iloc[0] for name in filter(None, [column_for(table, words("unit"))])]
    if any(map(_has_fractions, showery.values())) or any(match_unit(unit) for unit in units if unit != "m"):
        return True
    sample, series = replace(table, frame=table.frame.iloc[:3000], notes=Notes()), []
    for name in (name for name in table.columns if name not in time and varies(sample, name)):
        with suppress(InputError):
            values = sample.numbers(name)
            series.append(values[~np.isnan(values)])
    is_tips = [(values == 0).mean() > 0.85 for values in series]
    is_counts = [
        not tips and not _has_fractions(values) for tips, values in zip(is_tips, series, strict=True)
    ]
    if not (series and time) or any(is_counts):
        return False
    only_wet_times = len(table.columns) == len(time) + 1 and series[0].min() > 0 and _is_sparse(sample, time)
    return any(is_tips) or only_wet_times or any(map(is_total, series))


def _is_sparse(table: Table, time: list[str]) -> bool:
    with suppress(InputError):
        hours = table.times(*time).clock.dropna().floor("h")
        return bool(hours.nunique() < 0.3 * (hours.max() - hours.min()).total_seconds() / 3600)
    return False


def _has_fractions(values: FloatArray) -> bool:
    return bool((values % 1 > 0).any())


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
            names = [f"{name} {one.attrs.get('long_name', '')}" for name, one in data.data_vars.items()]
            if any(says(name, "rain") for name in names) or cf_air.has_air(data):
                return WeatherFile("CF NetCDF", names_rain=False)
    return None
