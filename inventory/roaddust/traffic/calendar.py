"""The local calendar of a network: its time zone and its holidays."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import date
from importlib.resources import files

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings

SUNDAY = 6


@dataclass(frozen=True)
class Clock:
    timezone: str
    holidays: tuple[Container[date], ...] = ()
    southern: bool = False  # south of the equator, where the seasons are six months apart

    def weekdays(self, local_times: pd.DatetimeIndex) -> IntArray:
        """Number the day of each local time from Monday, 0, with holidays as Sundays."""
        day, days = pd.factorize(local_times.normalize())
        is_holiday = [any(moment.date() in calendar for calendar in self.holidays) for moment in days]
        return np.where(is_holiday, SUNDAY, days.day_of_week)[day]


def find_clock(
    place: tuple[float, float], timezone: str | None, settings: TrafficSettings, notes: Notes
) -> Clock:
    """Take the time zone and holidays from the scenario, or else from the network's position."""
    lon, lat = place
    if timezone is None:
        timezone = timezone_at(lon, lat)
        notes.remark(f"Local time is {timezone}, from the network's position.")
    calendars: list[Container[date]] = [frozenset(settings.extra_holidays)]
    region = settings.holidays
    if region is None and (settings.profile != "flat" or settings.profiles):
        region = _country_of(timezone) or _country_of(timezone_at(lon, lat))
        if region is None or _public_holidays(region) is None:
            notes.warn(f"No holidays are known for {timezone}. Set traffic.holidays to a country code.")
            region = None
    if region and region.lower() != "none":
        public = _public_holidays(region)
        if public is None:
            raise InputError(
                f"traffic.holidays = '{region}' is not a known country or region.",
                'Give an ISO 3166 code such as "ES" or "ES-CT", or "none".',
            )
        calendars.append(public)
        notes.remark(f"The public holidays of {region.upper()} have the traffic of a Sunday.")
    return Clock(timezone, tuple(calendars), southern=lat < 0)


def timezone_at(lon: float, lat: float) -> str:
    """Return the IANA time zone of a place."""
    from tzfpy import get_tz

    return get_tz(lon, lat) or "UTC"


def _country_of(timezone: str) -> str | None:
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == timezone), None)


def _public_holidays(region: str) -> Container[date] | None:
    import holidays

    country, _, part = region.strip().upper().partition("-")
    try:
        return holidays.country_holidays(country, subdiv=part or None)
    except (NotImplementedError, TypeError):
        return None
