"""Choose the reader for a scenario's weather."""

import numpy as np
import pandas as pd

from roaddust.arrays import FloatArray
from roaddust.errors import InputError
from roaddust.hourly.rain import Rain
from roaddust.hourly.weather import open_meteo
from roaddust.hourly.weather.coverage import fit_to_period
from roaddust.hourly.weather.gauges import read_gauges
from roaddust.hourly.weather.grids import is_grid, read_grids
from roaddust.hourly.weather.request import Request
from roaddust.notes import Notes
from roaddust.paths import list_files
from roaddust.settings.weather import WeatherSettings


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
        return fit_to_period(open_meteo.read_open_meteo(request), zone, request, source=open_meteo.SOURCE)
    paths = list_files(settings.path)
    source = paths[0].name if len(paths) == 1 else "The weather"
    gridded = {is_grid(path) for path in paths}
    if len(gridded) > 1:
        raise InputError("`path` under [weather] names both tables and grids.", "Use files of one kind.")
    record, zone = (
        read_grids(paths, request, source=source) if True in gridded else read_gauges(paths, request)
    )
    return fit_to_period(record, zone, request, source=source)
