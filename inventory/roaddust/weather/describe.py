"""Say what a file holds as weather, for a scenario that is yet to be written."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from roaddust.core.periods import Period
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.weather import series
from roaddust.weather.coverage import covered_period
from roaddust.weather.gridded.files import is_grid, unpacked
from roaddust.weather.rain import Request
from roaddust.weather.stations.gauges import split_sites
from roaddust.weather.stations.layouts import find_precipitation, find_time
from roaddust.weather.stations.records import hourly_at_gauge
from roaddust.weather.stations.table import open_table


@dataclass(frozen=True)
class WeatherFile:
    """A file that holds precipitation."""

    layout: str  # such as "KNMI", "ERA5" or "a plain table"
    period: Period | None = None  # the whole hours covered; of the first gauge, if there are several
    keys: dict[str, str | list[str]] = field(default_factory=dict)  # of [weather], as a run would take them
    assumed: tuple[str, ...] = ()  # those keys for which neither the file nor its layout gives evidence
    problem: str | None = None  # why it cannot be read with only its path


def describe_weather(path: Path, *, local_timezone: str = "UTC") -> WeatherFile | None:
    """Return None for a file that has no precipitation, or cannot be opened.

    `local_timezone` is the network's zone; without it, the period of a table in local time is some hours off.
    """
    nowhere = np.zeros(1)
    request = Request(WeatherSettings(path=path), nowhere, nowhere, None, None, 0, local_timezone, Notes())
    try:
        return _describe_grid(path, request) if is_grid(path) else _describe_table(path, request)
    except InputError:
        return None


def _describe_table(path: Path, request: Request) -> WeatherFile | None:
    table, layout = open_table(path, request)
    try:
        if not (find_time(table) and find_precipitation(table, layout)):
            return None
        (records,) = next(iter(split_sites([(table, layout)], request).values())).records(request)
        period = covered_period(hourly_at_gauge([records], request), source=path.name)
    except InputError as error:
        return WeatherFile(layout.title, problem=str(error))
    keys = {key: value[0] if len(value) == 1 else value for key, value in records.keys.items()}
    return WeatherFile(layout.title, period, keys, records.assumed)


def _describe_grid(path: Path, request: Request) -> WeatherFile | None:
    from roaddust.weather.gridded import cf, wrf
    from roaddust.weather.gridded.cf_field import Field

    with unpacked([path], request, source=path.name) as files:
        if wrf.is_wrf(files[0]):
            hours = wrf.scan(files[0]).stamps // series.HOUR_S
            return WeatherFile("WRF", _period(hours.min(), hours.max()))
        with cf.open_dataset(files[0]) as data:
            found = Field.of(data, None, source=path.name)
            stamps, bounds = np.unique(found.stamps), found.bounds
            if bounds is None:
                bounds = np.array([stamps[0] - series.usual_step(stamps), stamps[-1]])
            period = _period(-(-bounds.min() // series.HOUR_S), bounds.max() // series.HOUR_S)
            keys: dict[str, str | list[str]] = {"precipitation": str(found.variable.name)}
            return WeatherFile("ERA5 or ERA5-Land" if cf.is_era5(found) else "CF NetCDF", period, keys)


def _period(first_hour: int, stop_hour: int) -> Period | None:
    return Period(series.to_time(first_hour), series.to_time(stop_hour)) if stop_hour > first_hour else None
