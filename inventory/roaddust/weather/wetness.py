"""The period's weather, and the factor by which it holds the dust down."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.limits import MAX_HOURS
from roaddust.core.periods import Period
from roaddust.errors import InputError
from roaddust.network.network import Network
from roaddust.notes import Notes
from roaddust.scenario.period import PeriodSettings
from roaddust.scenario.weather import WeatherSettings
from roaddust.weather.load import load_rain
from roaddust.weather.rain import Rain
from roaddust.weather.schemes import LEAD_HOURS, check_scheme, wetness_table

_DEFAULT_YEAR = 2025


@dataclass(frozen=True, eq=False)
class Weather:
    period: Period
    rain: Rain | None
    wetness: FloatArray  # (zones + 1, hours); the last row is always dry, for tunnels
    zone: IntArray  # each segment's row


def read_weather(
    network: Network, settings: WeatherSettings | None, dates: PeriodSettings, timezone: str, notes: Notes
) -> Weather:
    """Read the weather over the roads. Without dates, the period is all that the weather covers."""
    start, end = (time and pd.Timestamp(time) for time in (dates.start, dates.end))
    if settings is None:
        notes.warn(
            "No weather is given, so every hour counts as dry and the total is too high. "
            'Under [weather], give the `path` of hourly rain or source = "open-meteo".'
        )
        period = _dry_period(start, end, notes)
        return Weather(period, None, np.ones((1, period.hours)), np.zeros(len(network.segments), np.int64))
    lon, lat = network.midpoints
    rain = load_rain(
        settings,
        lon=lon,
        lat=lat,
        start=start,
        end=end,
        lead_hours=max(LEAD_HOURS, math.ceil(math.log(1e9) / settings.recovery_per_hour)),
        local_timezone=timezone,
        notes=notes,
    )
    if rain.period.hours > MAX_HOURS:
        raise InputError(
            f"The weather covers {rain.period}, which is over the limit of {MAX_HOURS:,} hours.",
            "Give start and end under [period].",
        )
    check_scheme(rain, settings, notes)
    wetness = np.vstack([wetness_table(rain, settings), np.ones(rain.period.hours)])
    return Weather(rain.period, rain, wetness, np.where(network.segments["tunnel"], len(rain.mm), rain.zone))


def _dry_period(start: pd.Timestamp | None, end: pd.Timestamp | None, notes: Notes) -> Period:
    if start and end:
        return Period(start, end)
    if start or end:
        raise InputError(
            f"[period] has no {'end' if start else 'start'}, and there is no weather to take it from.",
            "Give both, as in start = 2023-06-01 and end = 2023-07-01.",
        )
    notes.warn(f"No period is given, so the year {_DEFAULT_YEAR} is used. Set start and end under [period].")
    return Period(pd.Timestamp(_DEFAULT_YEAR, 1, 1), pd.Timestamp(_DEFAULT_YEAR + 1, 1, 1))
