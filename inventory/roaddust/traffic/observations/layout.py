"""Find the columns that tell the rows of a site apart, by how they vary there and by what they hold."""

import re
from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.layers import as_text
from roaddust.scenario.counts import CountsSettings
from roaddust.tables import find_column, match_column
from roaddust.tables.dates import is_date, is_yymmdd
from roaddust.tables.names import split_words
from roaddust.traffic.observations import words
from roaddust.traffic.observations.compass import is_compass
from roaddust.traffic.observations.rows import hours_of_columns
from roaddust.traffic.observations.sample import Sample
from roaddust.traffic.observations.sites import site_numbers
from roaddust.traffic.observations.times import steps_in_day, times_of_day, years_of
from roaddust.traffic.observations.words import says
from roaddust.traffic.profiles.labels import read_hours, read_months, read_weekdays

KEYS = ("id", "year", "date", "time", "end", "month", "day_type", "towards", "lane", "vehicle_class")
_IDS = ("count_point_id", "site_id", "station_id", "site", "station", "id")
_MOST_KINDS = 40
_YEAR_MONTH = re.compile(r"(19|20)\d\d([-/.]0?[1-9]|0[1-9]|[-/.]?1[0-2])|(0?[1-9]|1[0-2])[-/](19|20)\d\d")
_MONTH_AND_YEAR = re.compile(r"[^\W\d]{3,10}\W{1,2}(19|20)\d\d")
_NUMBER = re.compile(r"(?!20[0-3]\d[01]\d[0-3]\d$)[\d,]+\.?\d*")  # but for one such as 20230515


def find_layout(frame: gpd.GeoDataFrame, settings: CountsSettings) -> CountsSettings:
    """Return the settings with each of KEYS as a column's exact name, or False."""
    found: dict[str, Any] = {key: _stated(frame, settings, key) for key in KEYS}
    if found["id"] is None:
        found["id"] = match_column(frame.columns, *_IDS) or False
    if found["lane"] is None:
        found["lane"] = _lane(frame, settings) or False
    sample = Sample.of(frame, site_numbers(frame, settings.model_copy(update=found)))
    values = [match_column(frame.columns, name) for name in settings.aadt.columns]
    is_daily = settings.aadt.unit == "veh/day" or (
        not settings.aadt.unit and not settings.interval and all(map(words.is_daily, settings.aadt.columns))
    )
    own = set(split_words(settings.aadt.columns[0]))  # TJM_ANNEE is the year of TJM
    is_by_hour = hours_of_columns(settings) is not None
    wanted = {
        "time": not (is_daily or is_by_hour),
        "end": not is_daily and not settings.interval,
        "towards": settings.direction != "both",
    }
    for key, finder in _FINDERS.items():
        if found[key] is None:
            taken = {*values, *(name for one in found.values() if one for name in _names(one))}
            free = [name for name in sample.frame if name not in taken and sample.labels[name]]
            free.sort(key=lambda name: (name not in sample.varying, not own & set(split_words(name))))
            found[key] = (wanted.get(key, True) and finder(sample, free, found)) or False
    return settings.model_copy(update=found)


def layout_columns(settings: CountsSettings) -> dict[str, tuple[str, ...]]:
    return {key: _names(value) for key in KEYS if (value := getattr(settings, key))}


def _names(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else value


def _stated(frame: pd.DataFrame, settings: CountsSettings, key: str) -> Any:
    if not (value := getattr(settings, key)):
        return value
    names = tuple(find_column(frame.columns, name, source=settings.path.name) for name in _names(value))
    return names[0] if isinstance(value, str) else names


def _within(low: int, high: int) -> Callable[[str], bool]:
    return lambda text: text.isdecimal() and low <= int(text) <= high


def _first(sample: Sample, free: list[str], role: str, fits: Callable[[str], Any]) -> str | None:
    return next((name for name in free if says(name, role) and sample.mostly(name, fits)), None)


def _year(sample: Sample, free: list[str], _: dict[str, Any]) -> str | None:
    free = [name for name in free if not says(name, "forecast", "not_a_survey")]
    named = (
        n for n in free if says(n, "year") and years_of(pd.Series(sample.labels[n])).notna().mean() > 0.6
    )
    unnamed = (n for n in free if n in sample.varying and sample.mostly(n, _within(1980, 2060), share=1))
    monthly = (n for n in free if n in sample.varying and sample.mostly(n, _YEAR_MONTH.fullmatch))
    spelt = (n for n in free if says(n, "date") and sample.mostly(n, _MONTH_AND_YEAR.fullmatch))
    return next(
        (name for name in (*named, *unnamed, *monthly, *spelt) if not _holds_dates(sample, name)), None
    )


def _is_epoch(text: str) -> bool:
    """Recognise the seconds or milliseconds from 1970 to a whole minute of recent years."""
    return bool(re.fullmatch(r"1\d{9}(000)?", text)) and int(text[:10]) % 60 == 0


def _holds_dates(sample: Sample, name: str) -> bool:
    """Most plain numbers are dates only if the column's name says so."""
    if says(name, "date") or sample.mostly(name, _is_epoch, share=1):
        return sample.mostly(name, is_date) or is_yymmdd(pd.Series(sample.labels[name]))
    return sample.mostly(name, lambda text: not _NUMBER.fullmatch(text) and is_date(text))


def _date(sample: Sample, free: list[str], found: dict[str, Any]) -> tuple[str, ...] | None:
    dated = [name for name in free if not says(name, "not_a_survey") and _holds_dates(sample, name)]
    # Beside a year, a lone date may be that of the record.
    if found["year"] and not sample.varying & set(dated) and not any(says(name, "end") for name in dated):
        dated = []
    if dated and found["year"] and _is_by_month(sample, free, found["year"], dated[0]):
        return None
    if dated:
        # Of a date and a timestamp, the timestamp has more to tell.
        rank = {
            n: (n in sample.varying, not says(n, "end"), n in sample.varying and len(sample.labels[n]))
            for n in dated
        }
        return (max(dated, key=lambda name: rank[name]),)
    month = _first(sample, free, "month", _within(1, 12))
    days = [name for name in free if name != month and not sample.mostly(name, _within(0, 7), share=1)]
    day = _first(sample, days, "day", _within(1, 31))
    return (found["year"], month, day) if found["year"] and month and day else None


def _is_by_month(sample: Sample, free: list[str], year: str, date: str) -> bool:
    """In a table of months, a date is that of the month's peak or of its record."""
    if not (month := _month(sample, free, {"year": year, "date": False})):
        return False
    days = sample.texts[date].groupby([sample.site, sample.texts[year], sample.texts[month]]).nunique()
    return bool(days.median() <= 6 <= days.groupby(level=0).size().median())


def _holds_hours(sample: Sample, name: str) -> bool:
    labels = sample.labels[name][:2000]
    is_plain = all(label.isdecimal() for label in labels)
    if steps_in_day(labels):
        rows = sample.texts[name].value_counts()
        return bool(rows.max() < 1.5 * rows.min())
    if (says(name, "part_of_day", "duration") and not says(name, "hour")) or (
        says(name, "flow") and is_plain
    ):
        return False
    if sample.mostly(name, _YEAR_MONTH.fullmatch):
        return False
    start = times_of_day(pd.Series(labels))[0]
    if is_plain and not says(name, "hour"):
        rows = sample.texts[name].value_counts()  # each hour is about as common, unlike each count
        is_even = len(labels) <= 288 and rows.max() < 3 * rows.median() < 30 * rows.min()
        return is_even and not np.isnan(start).any() and _span_a_day(set(np.floor(start) % 24))
    return bool(np.mean(~np.isnan(start)) >= 0.75) and sample.mostly(
        name, lambda text: is_plain or not re.fullmatch(r"[\d.,]+", text) or says(name, "hour")
    )


def _span_a_day(hours: set[float]) -> bool:
    """All of them, or the twelve or more of a survey by day; months and lanes would start at 1."""
    is_run = len(hours) == max(hours) - min(hours) + 1
    return is_run and (len(hours) >= 23 or (len(hours) >= 12 and 5 <= min(hours) <= 8))


def _time(sample: Sample, free: list[str], found: dict[str, Any]) -> tuple[str, ...] | None:
    if found["date"] and len({text[10:] for text in sample.labels[found["date"][0]] if ":" in text}) > 3:
        return None
    # A time that is the same in all of a site's rows matters only with its end.
    free = free if any(says(name, "end") for name in free) else [n for n in free if n in sample.varying]
    by_hour = read_hours(name for name in sample.frame if says(name, "hour"))
    free = [name for name in free if len(by_hour) < 6 or name not in by_hour]  # HR1 to HR24 hold vehicles
    clocks = [name for name in free if _holds_hours(sample, name) and not says(name, "part_of_day")]
    has_end = any(says(name, "end") for name in clocks)
    starts = sorted(clocks, key=lambda name: (says(name, "end"), bool(steps_in_day(sample.labels[name]))))
    hour = next((name for name in starts if name in sample.varying or (has_end and clocks[1:])), None)
    if hour and sample.mostly(hour, _within(0, 24)):
        rest = (name for name in free if name != hour and name in sample.varying)
        if minute := next((name for name in rest if _holds_minutes(sample, name)), None):
            return hour, minute
    return (hour,) if hour else None


def _holds_minutes(sample: Sample, name: str) -> bool:
    """Whatever its name, a column of minutes divides the hour evenly, as 0, 15, 30, 45 do."""
    found = [re.fullmatch(r"([0-5]?\d)( ?(-|a|to) ?\d\d?)?", label) for label in sample.labels[name][:99]]
    starts = sorted(int(one[1]) for one in found if one)
    if len(starts) < len(found) or starts[0]:
        return False
    return says(name, "minute") or (
        len(starts) in (2, 4, 6, 12) and starts == [*range(0, 60, 60 // len(starts))]
    )


def _end(sample: Sample, free: list[str], found: dict[str, Any]) -> str | None:
    ends = [name for name in free if says(name, "end")]
    clocks = (name for name in ends if found["time"] and _holds_hours(sample, name))
    dates = (name for name in ends if found["date"] and not found["time"] and _holds_dates(sample, name))
    return next(iter((*clocks, *dates)), None)


def _month(sample: Sample, free: list[str], found: dict[str, Any]) -> str | None:
    if found["year"] in sample.varying and sample.mostly(found["year"], _YEAR_MONTH.fullmatch):
        return str(found["year"])
    names = [name for name in free if name in sample.varying and not found["date"]]
    spelt = (n for n in names if len(read_months(t for t in sample.labels[n][:13] if t.isalpha())) >= 10)
    return _first(sample, names, "month", lambda text: read_months([text[-2:], text])) or next(spelt, None)


def _day_type(sample: Sample, free: list[str], found: dict[str, Any]) -> str | None:
    for name in (name for name in free if name in sample.varying and not found["date"]):
        labels = sample.labels[name]
        known = read_weekdays(label for label in labels[:_MOST_KINDS] if len(label) > 2)
        if len(known) >= max(2, 0.25 * len(labels)):
            return name
    return None


def _towards(sample: Sample, free: list[str], _: dict[str, Any]) -> str | None:
    def rank(name: str) -> tuple[bool, bool, bool]:
        labels = sample.labels[name]
        has_both = len(labels) <= _MOST_KINDS and bool(words.both_way_labels(labels))
        return name in sample.varying, has_both, sample.mostly(name, is_compass, share=0.5)

    def is_label(name: str) -> bool:
        """Such a column may instead hold the traffic of each direction, or its share."""
        if says(name, "split") or any(
            re.fullmatch(r"\d+\.\d*[1-9]", text) for text in sample.labels[name][:99]
        ):
            return sample.mostly(name, is_compass)
        return not sample.mostly(name, lambda text: re.search(r"\d{3}", text), share=0.5) or (
            len(sample.labels[name]) <= 16 and name in sample.varying
        )

    ranks = {name: rank(name) for name in free if is_label(name)}
    named = [name for name in ranks if says(name, "towards") and any(ranks[name][:2])]
    spelt = [
        n for n in ranks if ranks[n][2] or sample.mostly(n, lambda text: says(text, "towards", "one_way"))
    ]
    unnamed = [name for name in spelt if ranks[name][0] and sample.labels[name][1:]]
    mixed = [name for name in ranks if words.has_ways_and_both(sample.labels[name])]
    return max(named or unnamed or mixed, key=lambda name: ranks[name], default=None)


def _lane(frame: gpd.GeoDataFrame, settings: CountsSettings) -> str | None:
    """Find the lane's label, which differs at one point or among most detectors that lie side by side."""
    named = [name for name in frame if says(name, "lane") and not says(name, "not_a_lane", "flow", "annual")]
    named = [name for name in named if not re.search(r"\d", name)]  # "lane 2" holds that lane's vehicles
    for name in named + ["sheet"] * all(says(sheet, "lane") for sheet in settings.sheets or [""]):
        lanes = as_text(frame[name])
        if not 1 < lanes.nunique() <= _MOST_KINDS or lanes.dropna().str.len().median() > 14:
            continue
        if lanes.nunique() <= 4 and words.has_ways_and_both(list(lanes.dropna().unique())):
            continue
        for keys, share in (({"lane": False, "id": False}, 0.02), ({"lane": name}, 0.5)):
            if (
                lanes.groupby(site_numbers(frame, settings.model_copy(update=keys))).nunique() > 1
            ).mean() >= share:
                return name
    return None


def _vehicle_class(sample: Sample, free: list[str], _: dict[str, Any]) -> str | None:
    few = [name for name in free if len(sample.labels[name]) <= _MOST_KINDS]
    modes = (name for name in few if any(map(words.is_other_mode, sample.labels[name])))
    varying = [name for name in few if name in sample.varying]
    vehicles = (n for n in varying if sum(says(t, "light", "heavy", "total") for t in sample.labels[n]) > 1)
    return next(iter((*vehicles, *modes)), None)


_FINDERS = {
    "year": _year,
    "date": _date,
    "time": _time,
    "end": _end,
    "month": _month,
    "day_type": _day_type,
    "towards": _towards,
    "vehicle_class": _vehicle_class,
}
