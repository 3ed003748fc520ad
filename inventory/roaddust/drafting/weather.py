"""The [period] and [weather] tables of a draft."""

import datetime as dt
from pathlib import Path

import pandas as pd

from roaddust.core.periods import Period
from roaddust.drafting.toml_text import NEEDED, Block, Entry, guess
from roaddust.weather import describe_weather

_ARCHIVE_LAG = pd.Timedelta(days=10)
_SLACK = pd.Timedelta(hours=15)  # a download of whole local days stops short of the UTC days
_DOUBTS = {
    "unit": "",
    "timezone": 'or "local", or an offset such as "+01:00"',
    "stamp": 'or "start" of each step',
}


def hour_blocks(
    paths: list[Path], *, timezone: str, download: bool, start: dt.datetime | None, end: dt.datetime | None
) -> list[Block]:
    """Describe weather files, or else a download, and choose a period unless one is given."""
    found = [weather for path in paths if (weather := describe_weather(path, local_timezone=timezone))]
    periods = [weather.period for weather in found if weather.period]
    if not found:
        block = Block(
            "[weather]", [Entry("source", "open-meteo", "hourly rain, downloaded once")], active=download
        )
        if not download:
            block.remarks.append(
                "Without weather every hour is dry. Switch on the above, or give a path to a file."
            )
        year = (pd.Timestamp.now() - _ARCHIVE_LAG).year - 1
        return [_period(start, end, _whole_year(year), "the last whole year"), block]
    first = found[0]
    entries = [Entry("path", paths[0] if len(paths) == 1 else paths, first.layout)]
    entries += [guess(key, first.keys[key], _DOUBTS[key]) for key in first.assumed if key in first.keys]
    if first.layout == "a plain table":
        entries += [guess(key, first.keys[key]) for key in ("time", "precipitation") if key in first.keys]
    block = Block("[weather]", entries, [f"{NEEDED}: {one.problem}" for one in found if one.problem])
    if not periods:
        return [_period(start, end, None, ""), block]
    covered = Period(min(period.start for period in periods), max(period.end for period in periods))
    year = _whole_year((covered.end + _SLACK).year - 1)
    if year.start >= covered.start - _SLACK:
        return [
            _period(start, end, year, f"the last whole year of the weather, which covers {covered}"),
            block,
        ]
    return [_period(start, end, covered, "all that the weather covers"), block]


def _whole_year(year: int) -> Period:
    return Period(pd.Timestamp(year, 1, 1), pd.Timestamp(year + 1, 1, 1))


def _period(start: dt.datetime | None, end: dt.datetime | None, default: Period | None, why: str) -> Block:
    if start and end:
        return Block("[period]", [Entry("start", start, "UTC"), Entry("end", end, "exclusive")])
    shown = default or _whole_year(2025)
    entries = [guess("start", shown.start, why), Entry("end", shown.end, "exclusive; both in UTC")]
    return Block("[period]", entries, active=default is not None)
