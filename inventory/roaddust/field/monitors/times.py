"""When each row of a monitor's table starts, in UTC, and how long it lasts."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from roaddust.errors import InputError
from roaddust.field.monitors.words import listed, plain_words, vocabulary
from roaddust.notes import Notes
from roaddust.tables import Table, Times, name_key
from roaddust.tables.dates import looks_like_time
from roaddust.weather.series import DAY_S, HOUR_S, to_seconds, usual_step
from roaddust.weather.stations.layouts import find_time
from roaddust.weather.stations.times import match_zone

_HOUR_COLUMN = re.compile(r"(?:h|hr|hour|hora|ora|uur)? ?(\d{1,2}) ?(?:h|00)?")
_HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class ClockOptions:
    """What a user says of the times. None leaves it to the file."""

    timezone: str | None = None
    stamp: str | None = None
    day_first: bool | None = None


@dataclass(frozen=True, eq=False)
class Timing:
    """The time columns of a table, which are read only when one of its series is wanted."""

    table: Table
    columns: list[str]  # that together give a time
    end_column: str | None
    hour_columns: dict[str, int]  # where a row is a day: the hour at which each column starts
    options: ClockOptions

    @cached_property
    def times(self) -> Times:
        return self.table.times(*self.columns, day_first=self.options.day_first)

    def hourly(self, values: pd.DataFrame, notes: Notes) -> pd.Series:
        """Return values by their UTC start: means of shorter steps, and longer ones repeated.

        `values` has some of the table's rows, and either one column or the hour columns.
        """
        rows = self.table.frame.index.get_indexer(values.index)
        clock, step = self.times.clock[rows], self._step(rows)
        if self.end_column and not self.hour_columns:
            lasts = self._ends[rows] - clock  # a file may hold daily means among the hourly ones
            shortest = ~(lasts > 2 * step + _HOUR)
            rows, clock, values = rows[shortest], clock[shortest], values[shortest]
        offsets = self.times.utc_offset
        if self.hour_columns:
            clock, offsets = clock.normalize(), None
            shifts = pd.to_timedelta(list(self.hour_columns.values()), unit="h").to_numpy()
            clock, step = pd.DatetimeIndex((clock.to_numpy()[:, None] + shifts).ravel()), _HOUR
        elif self._stamp == "end" and self.times.has_time_of_day and step < 24 * _HOUR:
            clock = clock - step
        start = clock - offsets[rows] if offsets is not None else self._to_utc(clock)
        series = pd.Series(values.to_numpy().ravel(), start.as_unit("s"))
        series = series[series.index.notna()].dropna()
        if step < _HOUR:
            hours = series.groupby(level=0).mean().pipe(lambda one: one.groupby(one.index.floor("h")))
            series = hours.mean()[hours.size() >= 0.5 * (_HOUR / step)]
        elif step > _HOUR:
            notes.remark(f"Means over {step / _HOUR:g} hours stand for each of their hours.")
            series = pd.concat([series.shift(n, freq="h") for n in range(round(step / _HOUR))])
        return series.set_axis(series.index.floor("h"))

    def is_hourly(self, rows: pd.Index) -> bool:
        return bool(self.hour_columns) or self._step(self.table.frame.index.get_indexer(rows)) == _HOUR

    def describe(self) -> tuple[str, bool]:
        """Say how the times are read, and whether their zone is a guess."""
        zone = "the offsets that they state" if self._has_offsets else self._zone or "UTC"
        stamp = "" if self.hour_columns else f", as the {self._stamp} of each step"
        network = f" of {self._network['title']}" if self._network else ""
        return f"Times{network} are read in {zone}{stamp}", not self._has_offsets and not self._zone

    @property
    def _has_offsets(self) -> bool:
        return self.times.utc_offset is not None and not self.hour_columns

    @cached_property
    def _ends(self) -> pd.DatetimeIndex:
        return self.table.times(str(self.end_column), day_first=self.options.day_first).clock

    def _step(self, rows: np.ndarray) -> pd.Timedelta:
        if self.end_column:
            lasts = pd.Series(self._ends[rows] - self.times.clock[rows]).dt.round("min")
            if (lasts := lasts[lasts > pd.Timedelta(0)]).size:
                return lasts.mode()[0]
        stamps = np.unique(to_seconds(self.times.clock[rows].dropna()))
        step_s = usual_step(stamps) if self.times.has_time_of_day else DAY_S
        return pd.Timedelta(seconds=min(step_s or HOUR_S, DAY_S))

    @cached_property
    def _network(self) -> dict[str, str]:
        known = vocabulary()["networks"]
        return next((one for one in known if all(self.table.match(name) for name in one["columns"])), {})

    @cached_property
    def _heading(self) -> str:
        return plain_words(" ".join([*self.columns, *(cell for row in self.table.preamble for cell in row)]))

    @cached_property
    def _zone(self) -> str | None:
        said = re.search(r"\b(utc|gmt|mez)\b(?! ?\d)", self._heading)
        return self.options.timezone or self._network.get("timezone") or (said[1].upper() if said else None)

    @cached_property
    def _stamp(self) -> str:
        if self.end_column or self.times.from_ranges or _says(self.columns[0], "start"):
            return "start"
        hours = (
            self.table.frame[self.columns[-1 if len(self.columns) < 5 else -2]]
            .iloc[:2000]
            .dropna()
            .astype(str)
        )
        has_24 = hours.str.contains(
            r"\b24:00" + ("|^24(?:\\.0)?$" if len(self.columns) in (2, 4, 5) else "")
        ).any()
        ending = has_24 or "hour ending" in self._heading or _says(self.columns[0], "end")
        return self.options.stamp or self._network.get("stamp") or ("end" if ending else "start")

    def _to_utc(self, clock: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """An hour that the clocks skip or repeat cannot be placed, and is left out."""
        zone = match_zone(self._zone or "UTC", local="UTC", year=2000)
        return clock.tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert(None)


def find_timing(table: Table, stated: list[str], options: ClockOptions) -> tuple[Table, Timing] | None:
    """Return the table's rows that have a time, and how to read it. Rows above them join the preamble."""
    dated = [name for name in table.columns if _holds_times(table, name)]
    start, end = (next((name for name in dated if _says(name, word)), None) for word in ("start", "end"))
    if not (columns := stated or ([start] if start and end else find_time(table) or dated[:1])):
        return None
    first = table.frame[columns[0]]
    if len(columns) < 3 and (top := int(first.iloc[:20].map(_is_time).argmax())) > 0:
        above = [[str(cell or "") for cell in row] for row in table.frame.iloc[:top].fillna("").to_numpy()]
        table = replace(table, frame=table.frame.iloc[top:], preamble=table.preamble + above)
    timed = table.frame[columns].notna().all(axis=1)
    if not timed.any():
        columns, timed = columns[:1], table.frame[columns[0]].notna()
    elif not timed.all():
        table.notes.remark("Rows without a time of day, such as daily means among hourly ones, are left out.")
    table = table.where(timed)
    return table, Timing(table, columns, end if columns == [start] else None, _hour_columns(table), options)


def check_timezone(text: str | None) -> None:
    if text and ("local" in text.lower() or match_zone(text, local="UTC", year=2000) is None):
        raise InputError(
            f"--timezone {text} is not a known time zone.",
            "Give UTC, an offset such as +01:00, or a name such as Europe/Rome if the clock changes in "
            "summer.",
        )


def _hour_columns(table: Table) -> dict[str, int]:
    found = {
        name: int(hour[1]) for name in table.columns if (hour := _HOUR_COLUMN.fullmatch(plain_words(name)))
    }
    first = min(found.values(), default=0)
    whole = first <= 1 and sorted(found.values()) == list(range(first, first + 24))
    return {name: hour - first for name, hour in found.items()} if whole else {}


def _says(column: str, word: str) -> bool:
    key = name_key(column)
    return any(key.startswith(one) or key.endswith(one) for one in listed("words", word))


def _is_time(cell: object) -> bool:
    return cell is not None and looks_like_time(cell)


def _holds_times(table: Table, column: str) -> bool:
    cells = table.frame[column].iloc[:20].dropna().iloc[-2:]
    return any(re.search(r"\d[-/.]\w+[-/.]\d|\d:\d\d", str(cell)) and _is_time(cell) for cell in cells)
