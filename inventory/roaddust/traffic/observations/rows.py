"""One shape for every table of counts, wide or long: a row for each observation."""

import datetime as dt
import re

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core import wording
from roaddust.core.arrays import FloatArray
from roaddust.errors import some
from roaddust.layers import as_text
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings
from roaddust.traffic.calendar import Clock
from roaddust.traffic.observations import values, words
from roaddust.traffic.observations.sites import site_numbers
from roaddust.traffic.observations.slips import without_slips
from roaddust.traffic.observations.times import WORKING_DAYS, read_when
from roaddust.traffic.profiles.labels import read_hours

LABELS = ("towards", "lane", "vehicle_class")


def read_observations(
    frame: gpd.GeoDataFrame, settings: CountsSettings, clock: Clock, notes: Notes
) -> pd.DataFrame:
    """Return `site`, the LABELS, the columns of `read_when`, `vehicles` and `heavy_share`.

    `vehicles` passed in the `span_h` hours from `start_h`, and `place` is the row's position in `frame`.
    The settings come from `find_layout`.
    """
    spec, site = settings.aadt, site_numbers(frame, settings)
    parts = values.read_vehicles(frame, spec, settings, notes)
    dated = _with_dates_repeated(frame, settings, notes)
    rows = read_when(dated, settings, site, clock).reset_index(drop=True)
    rows = rows.assign(place=np.arange(len(frame)), site=site, vehicles=values.combine(parts, spec))
    rows["heavy_share"] = values.heavy_shares(frame, settings, rows["vehicles"].to_numpy(), notes)
    for key in LABELS:
        name = getattr(settings, key)
        rows[key] = pd.Categorical(
            as_text(frame[name]).str.casefold().fillna("") if name else [""] * len(rows)
        )
    years = np.array([words.year_in(name) or np.nan for name in spec.columns])
    if spec.combine == "first" and not np.isnan(years).any():
        rows["year"] = years[values.first_known(parts)]
    elif years[0] > 0 and str(int(years[0])) in spec.columns[0]:
        rows["year"] = rows["year"].fillna(years[0])
    # A file or a sheet for each year may say so only in its name.
    if named := re.findall(r"(?<!\d)(?:19[89]|20[0-4])\d(?!\d)", f"{settings.path.stem} {settings.layer}"):
        rows["year"] = rows["year"].fillna(float(named[-1]))
    if settings.days == "working":
        rows["weekdays"] = rows["weekdays"].where(rows["weekdays"] > 0, WORKING_DAYS)
    rows = rows[_of_whole_periods(frame, rows, settings, notes) & ~_are_forecasts(rows, settings, notes)]
    if (hours := hours_of_columns(settings)) is not None:
        rows = _one_row_an_hour(rows, parts[rows["place"]], *hours)
        return without_slips(rows, settings, frame.index, notes)
    if (
        spec.combine == "sum"
        and (partly := np.isnan(parts).any(axis=1) & (np.nansum(parts, axis=1) > 0)).any()
    ):
        notes.warn(
            f"{settings.path.name}: in {wording.count(int(partly.sum()), 'row')} some of "
            f"{some(spec.columns)} "
            f"are empty and count as 0 (row {some(frame.index[partly])})."
        )
    rows = _in_their_unit(rows, values.per_hour(frame, spec, settings.path.name), settings, notes)
    return without_slips(rows, settings, frame.index, notes)


def _with_dates_repeated(frame: pd.DataFrame, settings: CountsSettings, notes: Notes) -> pd.DataFrame:
    """A sheet may give the date in the first row of its day only."""
    if not (settings.date and settings.time):
        return frame
    dates = frame[list(settings.date)]
    if dates.isna().any(axis=1).mean() < 0.8 or dates.iloc[0].isna().any():
        return frame
    notes.remark(f"{settings.path.name}: rows with no date take that of the row above.")
    return frame.assign(**dict(dates.ffill().items()))


def _are_forecasts(rows: pd.DataFrame, settings: CountsSettings, notes: Notes) -> pd.Series:
    """Mark the rows of years to come, unless the scenario has chosen only such."""
    future = rows["year"] > dt.date.today().year
    if future.all() or not future.any():
        return future & False
    notes.warn(
        f"{settings.path.name}: {wording.count(int(future.sum()), 'row')} of years to come "
        f"({some(rows['year'][future].astype(int).unique())}) are left out; `where` can select one."
    )
    return future


def _of_whole_periods(
    frame: pd.DataFrame, rows: pd.DataFrame, settings: CountsSettings, notes: Notes
) -> pd.Series:
    """Keep a row of all days or all months in place of its parts, and drop peaks and holidays beside days."""
    kept = pd.Series(True, rows.index)
    for key in ("day_type", "month"):
        if not (name := getattr(settings, key)):
            continue
        labels = as_text(frame[name]).fillna("").reset_index(drop=True)
        is_total = labels.isin([label for label in labels.unique() if words.is_total(label)])
        has_total = (
            (is_total & (rows["vehicles"] > 0))
            .groupby([rows[k] for k in ("site", "year", *LABELS)], dropna=False)
            .transform("any")
        )
        kept &= is_total.where(has_total, (rows["weekdays"] > 0) | (key == "month"))
        if len(dropped := labels[~kept & ~has_total & ~is_total].unique()):
            notes.remark(
                f"{settings.path.name}: rows of {some(dropped)} are of no weekday, and are left out."
            )
    return kept


def hours_of_columns(settings: CountsSettings) -> tuple[FloatArray, float] | None:
    """Return the start of each column's part of the day, and its length, if that is what the columns are."""
    names = settings.aadt.columns
    if settings.aadt.combine != "sum" or len(names) < 6:
        return None
    if len(set((hours := read_hours(names)).values())) == len(names):
        start = np.array([hours[name] for name in names], dtype=float)
        if len(names) == 12 and start.max() <= 12 and settings.repeats == "sum":  # a row for each half day
            return None
        return start, float(np.diff(np.sort(start)).min())
    if len(names) in (24, 48, 96) and all(any(map(str.isdigit, name)) for name in names):
        return np.arange(len(names)) * 24 / len(names), 24 / len(names)
    return None


def _one_row_an_hour(
    rows: pd.DataFrame, parts: FloatArray, start_h: FloatArray, span_h: float
) -> pd.DataFrame:
    long = rows.iloc[np.repeat(np.arange(len(rows)), len(start_h))].reset_index(drop=True)
    return long.assign(start_h=np.tile(start_h, len(rows)), span_h=span_h, vehicles=parts.ravel())


def _in_their_unit(
    rows: pd.DataFrame, is_rate: np.ndarray, settings: CountsSettings, notes: Notes
) -> pd.DataFrame:
    """Make vehicles of rates, and a day's mean of the counts of several days."""
    spec, is_rate, span_h = settings.aadt, is_rate[rows["place"]], rows["span_h"]
    is_daily = spec.unit == "veh/day" or (
        not (spec.unit or settings.has_stated_span) and all(map(words.is_daily, spec.columns))
    )
    if spec.hours or (is_daily and not is_rate.any()):
        # The date beside a daily mean is that of its survey's start, and not the day that was counted.
        if not settings.day_type and settings.days != "dated":
            rows = rows.assign(weekdays=WORKING_DAYS if settings.days == "working" else 0)
        hours = spec.hours if isinstance(spec.hours, float) else 1
        return rows.assign(vehicles=rows["vehicles"] * hours, start_h=0.0, span_h=24.0)
    if span_h.lt(24).any() and (settings.time or settings.date):
        rows = rows[rows["start_h"].notna() | rows["start_h"].isna().all()]  # a line of totals
        is_rate, span_h = is_rate[span_h.index.isin(rows.index)], rows["span_h"]
    if (is_rate & span_h.isna()).any():
        notes.warn(
            f"{settings.path.name}, column '{some(spec.columns)}' is in vehicles an hour, and is "
            "taken as the mean "
            "of all 24. If it is a peak hour, give the ratio of the day to it under counts.aadt, "
            "as in hours = 10."
        )
    elif (
        span_h.isna().any()
        and spec.scale == 1
        and not spec.unit
        and all(words.says(name, "part_of_day") for name in spec.columns)
    ):
        notes.warn(
            f"{settings.path.name}, column '{some(spec.columns)}' is named as a part of the day, "
            "but is read as "
            'all of it. Under counts.aadt, set hours = 10 for a peak hour, or unit = "veh/day".'
        )
    span_h = span_h.fillna(24.0)
    days = span_h / 24 if spec.unit == "veh" or settings.has_stated_span else 1.0
    vehicles = rows["vehicles"] * np.where(is_rate, span_h.clip(upper=24), 1 / np.maximum(days, 1))
    return rows.assign(
        vehicles=vehicles,
        start_h=rows["start_h"].where(span_h < 24, 0.0),
        span_h=span_h.clip(upper=24),
        weekdays=rows["weekdays"].where((span_h <= 24) | (settings.days == "working"), 0),
    )
