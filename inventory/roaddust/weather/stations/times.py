"""From the times that a table shows to UTC."""

import datetime as dt
import re
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, IntArray
from roaddust.errors import InputError
from roaddust.tables.numbers import tidy
from roaddust.weather.series import to_seconds

_OFFSET = re.compile(r"(?:utc|gmt)?([+-])([0-9]{1,2})(?::?([0-5][0-9]))?")
# As a table's label, these mean the fixed offset and not the zone of the same name.
_ABBREVIATIONS = {"utc": 0, "gmt": 0, "z": 0, "ut": 0, "mez": 1, "mesz": 2, "cest": 2, "eest": 3}


def match_zone(text: str, *, local: str, year: int) -> dt.tzinfo | None:
    """Read an offset, an IANA name, 'local' or 'local-standard'."""
    name = tidy(text).replace(" ", "")
    if name in _ABBREVIATIONS:
        return dt.timezone(dt.timedelta(hours=_ABBREVIATIONS[name]))
    if (found := _OFFSET.fullmatch(name)) and int(found[2]) <= 14:
        return dt.timezone(
            int(found[1] + "1") * dt.timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        )
    if name == "local":
        return ZoneInfo(local)
    if name == "local-standard":
        offsets = [dt.datetime(year, month, 1, tzinfo=ZoneInfo(local)).utcoffset() for month in (1, 7)]
        return dt.timezone(min(offset or dt.timedelta() for offset in offsets))
    return next((ZoneInfo(key) for key in available_timezones() if key.lower() == name), None)


def read_zone(text: str, *, local: str, year: int, source: str) -> dt.tzinfo:
    zone = match_zone(text, local=local, year=year)
    if zone is None:
        raise InputError(
            f"{source}: '{text}' is not a known time zone.",
            'Set `timezone` under [weather] to "UTC", an offset such as "+01:00", a name such as '
            '"Europe/Rome", "local" or "local-standard".',
        )
    return zone


def to_utc(clock: pd.DatetimeIndex, zone: dt.tzinfo, *, valued: BoolArray, source: str) -> IntArray:
    """Convert one gauge's clock times. Of an hour that comes twice, the earlier row is summer time."""
    newest_first = clock[0] > clock[-1]
    summer = ~clock.duplicated(keep="last" if newest_first else "first")
    skipped = clock.tz_localize(zone, ambiguous=summer, nonexistent="NaT").isna()
    utc = clock.tz_localize(zone, ambiguous=summer, nonexistent=pd.Timedelta(hours=1))
    # A lone 02:00 in place of 03:00 is the end of the last hour of winter time.
    clash = skipped & valued & utc.isin(utc[~skipped])
    if clash.any():
        raise InputError(
            f"{source} has a value at {clock[clash][0]:%Y-%m-%d %H:%M}, a time that the clocks of {zone} "
            "skipped, so it does not follow daylight saving.",
            'Set `timezone` under [weather] to "UTC", "local-standard" or an offset such as "+01:00".',
        )
    return to_seconds(utc.tz_convert(None))


def follows_daylight_saving(clock: pd.DatetimeIndex, zone: str) -> bool:
    """Say whether the times skip and repeat just the hours that a zone's clocks do."""
    hours = pd.date_range(clock.min().ceil("h"), clock.max().floor("h"), freq="h")
    summer = np.ones(len(hours), dtype=bool)
    skipped = hours[hours.tz_localize(zone, ambiguous=summer, nonexistent="NaT").isna()]
    repeated = hours[hours.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()]
    if skipped.isin(clock).any():
        return False
    hour = pd.Timedelta(hours=1)
    lone_gaps = (skipped - hour).isin(clock) & (skipped + hour).isin(clock)
    twice = clock[clock.duplicated()]
    lone_repeats = repeated.isin(twice) & ~(repeated - hour).isin(twice)
    return bool(lone_gaps.any() or lone_repeats.any())
