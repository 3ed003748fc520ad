"""Read a cleaning trial: stations on the cleaned street, reference stations, and the days of cleaning."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.field.reading import series
from roaddust.field.reading.sheet import Quantity, Reading, Sheet, open_sheet
from roaddust.notes import Notes
from roaddust.tables import find_column, name_key, parse_times
from roaddust.tables.numbers import locate
from roaddust.weather.series import DAY_S, HOUR_S

_STREET = series.concentration("street", "pm10_street street_pm10 kerb pm10_kerb kerbside treated")
_REFERENCE = series.concentration("reference", "ref pm10_reference reference_pm10 control background")
_STATION = Quantity("station", "site monitor")
_VALUE = series.concentration("value", "pm10 concentration")
_CLEANED = Quantity("cleaned", "cleaning washed washing stc")
_YES = ("1", "yes", "y", "true", "x", "si", "oui", "ja", "cleaned", "washed", "stc")
_NO = ("", "0", "no", "n", "false", "non", "nein", "nostc")


@dataclass(frozen=True)
class Design:
    """Which stations, days and hours a trial compares. Days are dates, or ranges written FIRST..LAST."""

    streets: Sequence[str] = ()
    references: Sequence[str] = ()
    cleaned: Sequence[str] = ()
    excluded: Sequence[str] = ()
    hours: str = "0-24"
    weekdays: bool = False
    has_reference: bool = True  # without one, the reference is taken as zero


@dataclass(frozen=True)
class Trial:
    """Means over the window of hours, by day."""

    streets: pd.DataFrame  # a column for each station
    reference: pd.Series
    cleaned: BoolArray


def read_trial(path: Path, reading: Reading, notes: Notes, *, design: Design, stamp: str) -> Trial:
    """Read a table with a column for each station, or with a column of stations and one of values."""
    quantities = (series.TIME, _STREET, _REFERENCE, _STATION, _VALUE, _CLEANED)
    sheet = open_sheet(path, quantities, reading, notes)
    starts, step_s = series.read_starts(sheet, stamp=stamp)
    values, streets, references = _read_stations(sheet, starts, design)
    series.warn_of_codes(values, sheet)
    if references:
        notes.remark(f"The reference is {'the mean of ' * (len(references) > 1)}{some(references, most=20)}.")

    first, last = _window(design.hours, step_s)
    hour = (values.index - values.index.normalize()) / pd.Timedelta(hours=1)
    wanted = (hour >= first) & (hour < last) & ~_among(values.index.normalize(), design.excluded, sheet)
    if design.weekdays:
        wanted &= values.index.day_of_week < 5
    # Only steps with every station count: a gap at a dirty reference would pass for a change in the street.
    days = series.daily_means(values[wanted], steps_a_day=(last - first) * HOUR_S / step_s)
    if lost := values.index[wanted].normalize().nunique() - len(days):
        notes.warn(
            f"Left out: {count(lost, 'day')} with every station in under {series.LEAST_COVER:.0%} of the "
            "window."
        )
    cleaned = (
        _among(days.index, design.cleaned, sheet) if design.cleaned else _marked(days.index, sheet, starts)
    )
    return Trial(days[streets], days[references].mean(axis=1).fillna(0.0), cleaned)


def _read_stations(
    sheet: Sheet, starts: pd.Series, design: Design
) -> tuple[pd.DataFrame, list[str], list[str]]:
    station = sheet.labels(_STATION) if sheet.column(_VALUE) else None
    known = sheet.table.columns if station is None else list(station.unique())
    streets, references = (
        [find_column(known, name, source=sheet.table.source) for name in names]
        or (sheet.find(quantity, numbered=True) if station is None else [])
        for names, quantity in ((design.streets, _STREET), (design.references, _REFERENCE))
    )
    if not design.has_reference:
        if design.references:
            raise InputError("--reference and --no-reference are both given.", "Remove one.")
        references = []
    if not streets or (design.has_reference and not references) or set(streets) & set(references):
        raise InputError(
            f"{sheet.table.source}: it is not clear which stations are on the cleaned street and which not.",
            "Name different ones with --street and --reference, or give --no-reference. "
            f"There are: {some(known, most=30)}.",
        )
    names = list(dict.fromkeys(streets + references))
    if station is None:
        wide = pd.DataFrame({name: sheet.values(name, _VALUE) for name in names})
        return series.by_time(wide, starts, sheet), streets, references
    value = sheet.required(_VALUE)
    each = [series.by_time(value[station == n].to_frame(n), starts[station == n], sheet) for n in names]
    return pd.concat(each, axis=1, sort=True), streets, references


def _window(text: str, step_s: int) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d{1,2})(?::00)?\s*(?:-|\u2013|\.\.)\s*(\d{1,2})(?::00)?\s*", text)
    first, last = (int(found[1]), int(found[2])) if found else (0, 0)
    if not first < last <= 24:
        raise InputError(f"--hours {text} is not a window within a day.", "Write it as 12-18, or 0-24.")
    if last - first < 24 and (step_s == DAY_S or (last - first) * HOUR_S < step_s):
        raise InputError(
            f"The table has one value every {step_s / HOUR_S:g} hours, too few for the hours {text}.",
            "Give hourly values, or --hours 0-24.",
        )
    return first, last


def _among(days: pd.DatetimeIndex, ranges: Sequence[str], sheet: Sheet) -> BoolArray:
    among = np.zeros(len(days), dtype=bool)
    for text in ranges:
        ends = pd.Series([end.strip() for end in text.split("..")], dtype=object).rename(lambda n: n + 1)
        dates = parse_times([ends], source=f"The days {text}", day_first=sheet.reading.day_first).clock
        if len(dates) > 2 or not dates[0] <= dates[-1]:
            raise InputError(f"{text} is not a range of days.", "Write it as 2023-06-12..2023-06-16.")
        inside = (days >= dates[0].normalize()) & (days <= dates[-1])
        if not inside.any():
            sheet.table.notes.warn(f"No day that is compared falls in {text}.")
        among |= inside
    return among


def _marked(days: pd.DatetimeIndex, sheet: Sheet, starts: pd.Series) -> BoolArray:
    """A day is cleaned if most of its marks say so: one mark will do, or one in every row."""
    if not (column := sheet.column(_CLEANED)):
        raise sheet.lacks(_CLEANED, otherwise="give the days with --cleaned FIRST..LAST")
    text = sheet.table.text(column)
    marks = text.str.replace(r"[.,]0+$", "", regex=True).map(name_key)
    if (unclear := ~marks.isin(_YES + _NO)).any():
        raise InputError(
            f"{locate(text, unclear.to_numpy(), sheet.table.source)} is neither yes nor no.", "Write 1 or 0."
        )
    share = marks.isin(_YES)[marks != ""].groupby(starts.dt.normalize()).mean()
    if mixed := int(share.between(0.05, 0.95).sum()):
        sheet.table.notes.warn(f"Marked both cleaned and not: {count(mixed, 'day')}. The majority decided.")
    return (share.reindex(days, fill_value=0) > 0.5).to_numpy()
