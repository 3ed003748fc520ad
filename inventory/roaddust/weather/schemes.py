"""The factor by which each scheme lets the weather hold the dust down."""

import math
from typing import get_args

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.core.wording import count, percent
from roaddust.errors import InputError
from roaddust.models import wetness
from roaddust.notes import Notes
from roaddust.scenario.weather import Scheme, WeatherSettings
from roaddust.weather.air import NEEDS
from roaddust.weather.rain import Rain

LEAD_HOURS = 8760  # snow and stored dust may have lain since the autumn
_WANTED_EARLIER_DAYS = 89  # any three months
_MOST_UNKNOWN = 0.25  # of the period's humidity or temperature
_LONGEST_GAP_H = 240


def scheme_factors(rain: Rain, settings: WeatherSettings) -> dict[str, FloatArray]:
    """Return the factor of each zone and hour of the period, under every scheme that the weather allows."""
    return {scheme: wetness_table(rain, settings, scheme) for scheme in allowed_schemes(rain)}


def allowed_schemes(rain: Rain) -> list[Scheme]:
    return [
        scheme
        for scheme in get_args(Scheme)
        if all(_unknown(rain, name).mean() <= _MOST_UNKNOWN for name in NEEDS[scheme])
    ]


def wetness_table(rain: Rain, settings: WeatherSettings, scheme: Scheme | None = None) -> FloatArray:
    """Return the factor of each zone and hour of the period, by default under the scenario's scheme."""
    scheme, rate = scheme or settings.scheme, settings.recovery_per_hour
    wet = wetness.is_wet(rain.mm, threshold_mm=settings.threshold_mm)
    if scheme == "onoff":
        factors = wetness.onoff_factor(wet, hold_hours=settings.hold_hours)
    elif scheme == "recovery":
        factors = wetness.recovery_factor(wet, rate_per_hour=rate)
    else:
        factors = wetness.humidity_factor(wet, _air(rain, "humidity"), rate_per_hour=rate)
    if scheme == "winter":
        hours = np.s_[:, rain.lead_hours - earlier_hours(rain) :]
        snow_mm = wetness.snow_depth_mm(rain.mm[hours], _air(rain, "temperature")[hours])
        factors = wetness.winter_factor(factors[hours], snow_mm)
    return factors[:, -rain.period.hours :].copy()  # a view would keep the earlier hours in memory


def earlier_hours(rain: Rain) -> int:
    """Count the hours before the period from which winter starts: those since the air's last long gap."""
    air = _air(rain, "humidity") + _air(rain, "temperature")
    known = np.r_[np.flatnonzero(~np.isnan(air[:, : rain.lead_hours]).any(axis=0)), rain.lead_hours]
    after_gap = np.diff(known, prepend=-math.inf) > _LONGEST_GAP_H
    return int(rain.lead_hours - known[after_gap][-1])


def check_scheme(rain: Rain, settings: WeatherSettings, notes: Notes) -> None:
    """Refuse a scheme that the weather cannot feed, and say where it is fed poorly."""
    scheme = settings.scheme
    for name in NEEDS[scheme]:
        unknown = _unknown(rain, name)
        if unknown.mean() > _MOST_UNKNOWN:
            lack = "has none" if unknown.all() else f"lacks it in {percent(unknown.mean())} of the hours"
            keys = "`humidity` or `dew_point`, and `temperature`," if name == "humidity" else f"`{name}`"
            raise InputError(
                f'scheme = "{scheme}" needs the {name} of the air, but the weather {lack}.',
                f"Under [weather], name {keys} as the file does, or add a file that has it to `path`. "
                'Or set source = "open-meteo", or choose another scheme.',
            )
        if unknown.any():
            notes.warn(
                f"The {name} is missing in {count(unknown.sum(), 'hour')} of the period "
                f"({percent(unknown.mean())}); the last value before stands in.",
                moves=float(unknown.mean()),
            )
    if scheme == "humidity":
        notes.remark(
            "The humidity scheme is tested on when dust is emitted, not on how far it lowers the total."
        )
    if "winter" in allowed_schemes(rain) and (days := earlier_hours(rain) // 24) < _WANTED_EARLIER_DAYS:
        short = (
            f"The winter scheme has {count(days, 'day')} of weather before the period, and wants three months"
        )
        if scheme == "winter":
            notes.warn(
                f"{short}: earlier snow and dust are left out. Give earlier weather, or a later `start`."
            )
        else:
            notes.remark(f"{short}, so its total is rough.")


def describe_scheme(settings: WeatherSettings) -> str:
    """Say in words what the scenario's scheme does."""
    wet = f"no emission in an hour with {settings.threshold_mm:g} mm of rain or more"
    if settings.scheme == "onoff":
        return f"{wet}, nor for {count(settings.hold_hours, 'hour')} after" if settings.hold_hours else wet
    words = f"{wet}; it then returns at a rate of {settings.recovery_per_hour:g} an hour"
    if settings.scheme != "recovery":
        words += ", and falls to nothing as the relative humidity rises from 60 to 85%"
    if settings.scheme == "winter":
        words += ". Lying snow stops it too, and the dust held back is emitted once the road dries"
    return words


def _air(rain: Rain, name: str) -> FloatArray:
    values: FloatArray | None = getattr(rain, name)
    return rain.mm * np.nan if values is None else values


def _unknown(rain: Rain, name: str) -> np.ndarray:
    """Mark the hours of the period in which some zone lacks a quantity."""
    return np.asarray(np.isnan(_air(rain, name)[:, rain.lead_hours :]).any(axis=0))
