"""Choose the reader for a scenario's weather."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.crs import middle
from roaddust.core.paths import list_files
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.tables.text import written_near
from roaddust.weather import download, idle_keys
from roaddust.weather.air import HUMIDITY, TEMPERATURE
from roaddust.weather.coverage import fit_to_period
from roaddust.weather.gridded.files import is_grid, read_grids
from roaddust.weather.rain import Rain, Request
from roaddust.weather.series import Hourly
from roaddust.weather.stations.formats.netcdf import holds_stations
from roaddust.weather.stations.gauges import read_gauges


def load_rain(
    settings: WeatherSettings,
    *,
    lon: FloatArray,
    lat: FloatArray,
    start: pd.Timestamp | None,
    end: pd.Timestamp | None,
    lead_hours: int,
    local_timezone: str,
    notes: Notes,
) -> Rain:
    """Return hourly rain at some places, from up to `lead_hours` before `start` until `end`.

    Times are naive UTC; None stands for the first or last whole hour that the weather has.
    `local_timezone` is the places' IANA zone, for tables in local time.
    """
    request = Request(settings, lon, lat, start, end, lead_hours, local_timezone, notes)
    idle_keys.report_idle_for_scheme(request)
    record, zone, source = read_record(request)
    if not settings.source:
        for quantity, keys in (
            (HUMIDITY, ["humidity", "dew_point"]),
            (TEMPERATURE, ["temperature", "temperature_unit"]),
        ):
            if quantity not in record.air:
                idle_keys.report_idle(keys, f"the weather gives no {quantity}", request)
    model = (settings.model or download.DEFAULT_MODEL) if settings.source else None
    return replace(fit_to_period(record, zone, request, source=source), model=model)


def read_record(request: Request) -> tuple[Hourly, IntArray, str]:
    """Return the series of the zones in use, each place's row in them, and a name for their source."""
    settings = request.settings
    paths = list_files(settings.path)
    gridded = {is_grid(path) for path in paths}
    if len(gridded) > 1 and all(is_grid(path) or holds_stations(path) for path in paths):
        gridded = {True}  # such as rain in one NetCDF file and the air in another
    if len(gridded) > 1:
        raise InputError("`path` under [weather] names both tables and grids.", "Use files of one kind.")
    if settings.gaps == "nearest" and (settings.source or True in gridded):
        idle_keys.report_idle(["gaps"], "only gauges can fill each other's gaps", request)
    if settings.source:
        idle_keys.report_idle(idle_keys.OF_TABLES + idle_keys.OF_VARIABLES, "it is downloaded", request)
        return download.read_open_meteo(request), np.zeros(len(request.lon), np.int64), download.SOURCE
    idle_keys.report_idle(idle_keys.OF_DOWNLOADS, "the weather comes from files", request)
    source = paths[0].name if len(paths) == 1 else "The weather"
    if True in gridded:
        idle_keys.report_idle(idle_keys.OF_TABLES, "the weather is a grid in UTC", request)
        return *read_grids(paths, request, source=source), source
    with written_near(middle(request.lon, request.lat)):
        return *read_gauges(paths, request), source
