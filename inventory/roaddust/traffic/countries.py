"""The time zone and the country of a place, and that country's public holidays."""

import warnings
from collections.abc import Container
from datetime import date
from importlib.resources import files
from typing import TYPE_CHECKING

import shapely

from roaddust.errors import InputError, suggest

if TYPE_CHECKING:
    from holidays import HolidayBase

# Each time zone's outline lies in one country, but for two that take in a neighbour. These rough rings, in
# longitude and latitude, part the neighbour from the rest of the zone.
_NEIGHBOURS = {
    "Asia/Bangkok": ("VN", "101.5 24, 101.5 21.5, 104.2 18.8, 106.3 16.2, 110 16.2, 110 24, 101.5 24"),
    "Europe/Belgrade": (
        "XK",
        "19.9 42.75, 20.5 42.9, 20.68 43.1, 20.6 43.2, 20.82 43.27, 21.1 43.1, 21.35 42.88, 21.42 42.75, "
        "21.79 42.66, 21.63 42.45, 21.53 42.3, 21.58 42.2, 20.5 41.7, 19.9 42.75",
    ),
}


def timezone_at(lon: float, lat: float) -> str:
    """Return the IANA time zone of a place."""
    from tzfpy import get_tz

    return get_tz(lon, lat) or "UTC"


def country_at(lon: float, lat: float) -> str | None:
    """Return the ISO 3166 code of a place's country; at sea there is none."""
    timezone = timezone_at(lon, lat)
    if timezone in _NEIGHBOURS:
        neighbour, ring = _NEIGHBOURS[timezone]
        if shapely.contains_xy(shapely.from_wkt(f"POLYGON (({ring}))"), lon, lat):
            return neighbour
    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in table.splitlines() if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == timezone), None)


def public_holidays(country: str, region: str | None = None) -> "HolidayBase | None":
    """Return a country's calendar, or None if none is known. A region is its code or name, in any case."""
    import holidays

    try:
        national = holidays.country_holidays(country.strip().upper())
    except (NotImplementedError, TypeError):
        return None
    if not region:
        return national
    names = {name.casefold(): name for name in (*national.subdivisions, *national.subdivisions_aliases)}
    if (name := names.get(region.strip().casefold())) is None:
        raise InputError(
            f"traffic.holidays: '{region}' is not a known region of {national.country}.",
            suggest(region, names.values()) if names else f'It has none: give "{national.country}".',
        )
    return holidays.country_holidays(national.country, subdiv=national.subdivisions_aliases.get(name, name))


def holidays_in(calendar: Container[date], days: list[date]) -> list[date]:
    """Keep the days that are public holidays."""
    with warnings.catch_warnings(action="ignore"):  # of years that the library knows only in part
        return [day for day in days if day in calendar]
