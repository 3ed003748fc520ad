"""Choose the reader for a scenario's weather."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.paths import list_files
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.weather import download
from roaddust.weather.coverage import fit_to_period
from roaddust.weather.gridded.files import is_grid, read_grids
from roaddust.weather.rain import Rain, Request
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
    if settings.source:
        zone = np.zeros(len(lon), dtype=np.int64)
        return fit_to_period(download.read_open_meteo(request), zone, request, source=download.SOURCE)
    paths = list_files(settings.path)
    source = paths[0].name if len(paths) == 1 else "The weather"
    gridded = {is_grid(path) for path in paths}
    if len(gridded) > 1:
        raise InputError("`path` under [weather] names both tables and grids.", "Use files of one kind.")
    record, zone = (
        read_grids(paths, request, source=source) if True in gridded else read_gauges(paths, request)
    )
    return fit_to_period(record, zone, request, source=source)
