"""Profiles from a table of factors by hour, weekday and month, in long or wide form."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from roaddust.errors import InputError, some
from roaddust.network.classes import ROAD_CLASSES
from roaddust.network.read.categories import parse_class
from roaddust.notes import Notes
from roaddust.scenario.period import WEEKDAYS
from roaddust.scenario.traffic import ProfileFile
from roaddust.tables import Table
from roaddust.tables.numbers import locate
from roaddust.traffic.profiles import columns
from roaddust.traffic.profiles.labels import read_hours, read_months, read_weekdays
from roaddust.traffic.profiles.profile import AXES, SHAPE, Profile
from roaddust.weather.stations.layouts import column_for, words

_USUAL_NAMES = {"month": words("month"), "weekday": columns.WEEKDAY, "hour": words("hour")}
_READERS: dict[str, Any] = {"month": read_months, "weekday": read_weekdays, "hour": read_hours}
_ANY = -1


def read_factors(table: Table, settings: ProfileFile, weekend: tuple[int, ...], *, key: str) -> pd.DataFrame:
    """Return a row for each factor: its class, month, weekday and hour, with _ANY where it holds for all."""
    axis, across = ("", {}) if settings.value else _across(table)
    found = {name: column_for(table, usual) for name, usual in _USUAL_NAMES.items()}
    # Among "saturday" and "sunday", a column called "weekday" holds factors.
    names = {name: None if column in across else column for name, column in found.items()}
    across = across or dict.fromkeys(columns.value_columns(table, settings, [*names.values()], key=key))
    if not any(names.values()) and axis not in AXES:
        raise InputError(
            f"{table.source} has neither dates nor a column called hour, weekday or month.",
            "Give a table such as hour,factor with 24 rows, or the hourly records of a counter.",
        )
    values = {name: _factors(table, name, settings) for name in across}
    level = pd.DataFrame(values).mean(axis=1)
    rows = pd.DataFrame({"road_class": columns.road_classes(table)})
    for name, column in names.items():
        rows[name] = _positions(table, name, column, level, settings, weekend) if column else _ANY
    parts = []
    for name, place in across.items():
        placed = {axis: [place] * len(rows)} if axis else {}
        parts.append(rows.assign(value=values[name], **placed))
    return pd.concat(parts).dropna(subset="value").explode("weekday").astype(dict.fromkeys(AXES, int))


def _across(table: Table) -> tuple[str, Mapping[str, Any]]:
    """Return what the columns of a wide table stand for, and each one's place."""
    names = table.columns
    if hours := columns.hour_columns(table):
        return "hour", hours
    if len(days := read_weekdays(names)) > 1:
        return "weekday", days
    if len(months := read_months(names)) == SHAPE[0]:
        return "month", months
    times = {column_for(table, usual) for usual in _USUAL_NAMES.values()}
    numeric = (name for name in names if table.text(name).str.match(r"[\d.,]").any())  # not the remarks
    classes = {name: parse_class(name) for name in numeric if name not in times}
    return ("road_class", classes) if set(classes.values()) & set(ROAD_CLASSES) else ("", {})


def _factors(table: Table, column: str, settings: ProfileFile) -> pd.Series:
    numbers = table.numbers(column, settings.missing, units={"%": 1, "veh": 1, "veh/h": 1})
    if (numbers < 0).any():
        raise InputError(
            f"{locate(table.cells(column), numbers < 0, table.source)} is negative.", "Correct it."
        )
    return pd.Series(numbers, index=table.frame.index)


def _positions(
    table: Table, axis: str, column: str, level: pd.Series, settings: ProfileFile, weekend: tuple[int, ...]
) -> pd.Series:
    text = table.text(column).str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)
    labels = [label for label in text.unique() if label]
    places: Mapping[str, Any]
    if axis == "weekday" and labels and all(map(str.isdecimal, labels)):
        places = _numbered_days(level.groupby(text).mean()[labels], settings.week_starts, weekend, table)
    else:
        if axis == "weekday" and settings.week_starts:
            table.notes.warn(f"week_starts has no effect, because {table.source} names its days.")
        places = _READERS[axis](labels)
    if (unknown := ~text.isin([*places, ""])).any():
        raise InputError(
            f"{locate(text, unknown.to_numpy(), table.source)} is not known as the {axis}.",
            "Write hours as 0 to 23, weekdays as monday or mon-fri, and months as 1 to 12. "
            "Holidays take the factors of the day of rest.",
        )
    return text.map(lambda label: places.get(label, _ANY))


def _numbered_days(
    level: pd.Series, week_starts: str | None, weekend: tuple[int, ...], table: Table
) -> dict[str, int]:
    """Numbers start on Monday in some programs and on Sunday in others. A quiet weekend tells which."""
    labels = sorted(level.index, key=int)
    quiet = sorted(labels.index(label) for label in level.nsmallest(2).index)
    is_clear = len(labels) == 7 and level.nsmallest(3).diff().iloc[-1] > 0
    starts = {frozenset(weekend): "monday", frozenset((day + 1) % 7 for day in weekend): "sunday"}
    shown = starts.get(frozenset(quiet)) if is_clear else None
    if len(labels) != 7 or not (week_starts or shown):
        raise InputError(
            f"{table.source} numbers its days ({some(labels, most=7)}), and does not show which is which.",
            'Write their names or, for seven days, set week_starts to "monday" or "sunday".',
        )
    if not week_starts:
        table.notes.warn(
            f"{table.source}: day {labels[0]} is taken as {shown}, which puts the quietest days on the "
            "weekend; set week_starts to confirm or change that."
        )
    return {label: (n - ((week_starts or shown) == "sunday")) % 7 for n, label in enumerate(labels)}


def build_profiles(rows: pd.DataFrame, notes: Notes, *, source: str) -> dict[str, Profile]:
    """Multiply the factors of each road class. Rows that name the same axes must cover them whole."""
    if rows.empty:
        raise InputError(f"{source} holds no factors.", "Fill in the values.")
    profiles = {}
    for name, own in rows.groupby("road_class", sort=False):
        title = f"{source} ({name})" if name else source
        table, named = np.ones(SHAPE), own[list(AXES)] != _ANY
        for used, part in own.groupby([named[axis].to_numpy() for axis in AXES]):
            table = table * _as_array(part, np.where(used, SHAPE, 1), title)
        if not table.any():
            raise InputError(f"{title} gives no traffic at any time.", "Check its factors.")
        notes.remark(f"Traffic follows {title}.")
        profiles[str(name)] = Profile(table, tuple(named.any()))
    return profiles


def _as_array(part: pd.DataFrame, shape: np.ndarray, title: str) -> np.ndarray:
    place = np.ravel_multi_index(tuple(part[list(AXES)].clip(lower=0).to_numpy().T), tuple(shape))
    count = np.bincount(place, minlength=shape.prod())
    if (count != 1).any():
        first = int(np.argmax(count != 1))
        month, day, hour = np.unravel_index(first, shape)
        labels = (f"month {month + 1}", WEEKDAYS[day], f"the hour from {hour}:00")
        where = ", ".join(label for label, size in zip(labels, shape, strict=True) if size > 1) or "all times"
        raise InputError(
            f"{title} has {count[first] or 'no'} factors for {where}.",
            "Give one for each, or choose rows with `where`.",
        )
    return part["value"].to_numpy()[np.argsort(place)].reshape(shape)
