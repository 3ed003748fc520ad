"""When each row was counted: its year, its day, and its part of the day."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.errors import InputError
from roaddust.layers import as_text, column_numbers
from roaddust.notes import Notes
from roaddust.scenario.counts import CountsSettings, duration_hours
from roaddust.tables import parse_times
from roaddust.tables.dates import full_year, is_date, is_yymmdd, read_spans
from roaddust.traffic.calendar import Clock
from roaddust.traffic.profiles.labels import read_weekdays

_LONGEST_STEP_H = 12.0  # rows further apart than this are whole days
_DAY = pd.Timedelta(days=1)
WORKING_DAYS = 0b0011111  # a set of weekdays has a bit for each, from Monday


def read_when(frame: pd.DataFrame, settings: CountsSettings, site: IntArray, clock: Clock) -> pd.DataFrame:
    """Return `year`, `day` (any number that tells days apart), `weekdays`, `start_h` and `span_h`.

    The last two are NaN where a row is not of a part of a day, and `weekdays` is 0 where none is known.
    """
    when = pd.DataFrame(
        {"year": np.nan, "day": 0.0, "weekdays": 0, "start_h": np.nan, "span_h": np.nan}, index=frame.index
    )
    if settings.date:
        moment, is_ordered = read_moments(frame, settings.date, settings, clock)
        when["day"] = ((moment - pd.Timestamp(0)) // _DAY).astype(float)
        when["start_h"] = (moment - moment.normalize()) / pd.Timedelta(hours=1)
        when["year"] = _survey_years(pd.Series(moment, frame.index), site)
        if is_ordered:
            when.loc[moment.notna(), "weekdays"] = 1 << clock.weekdays(moment.dropna())
    if settings.year and settings.year not in (settings.date or ()):
        stated = years_of(frame[settings.year])
        when["year"] = when["year"].fillna(stated) if _is_series(when, site) else stated.fillna(when["year"])
    if settings.month:
        when["day"] += 1e6 * pd.factorize(as_text(frame[settings.month]))[0]
    if settings.day_type:
        codes, labels = pd.factorize(as_text(frame[settings.day_type]))
        days = read_weekdays(labels)
        when["weekdays"] = np.array([*(sum(1 << n for n in days.get(label, ())) for label in labels), 0])[
            codes
        ]
        when["day"] += 1e3 * codes * (not settings.date)
    if settings.time:
        when["start_h"], when["span_h"] = _hours_of_day(frame, settings)
    if settings.vehicle_rows:
        if not (when["start_h"] > 0).any():
            raise InputError(
                f"{settings.path.name} does not show at what time each vehicle passed.",
                "Under [[counts]], set `date` to the column of timestamps, or `date` and `time`.",
            )
        when["start_h"] = np.floor(when["start_h"])
    when["span_h"] = _spans(frame, when, settings, site, clock)
    return when


def years_of(cells: pd.Series) -> pd.Series:
    """Read the year in each cell. It has two digits only if all have, and a 0 is none."""
    codes, texts = pd.factorize(as_text(cells))
    if len(texts) and all(re.fullmatch(r"[0-389]?\d", text) for text in texts) and max(map(int, texts)) > 9:
        years = [full_year(text) if int(text) else np.nan for text in texts]
    else:
        found = [
            re.search(r"(?:19|20)\d\d", re.sub(r"^([12])[,. ](?=\d{3}$)", r"\1", text)) for text in texts
        ]
        years = [int(one[0]) if one else np.nan for one in found]
    return pd.Series(np.array([*years, np.nan])[codes], cells.index)


def read_moments(
    frame: pd.DataFrame, columns: tuple[str, ...], settings: CountsSettings, clock: Clock
) -> tuple[pd.DatetimeIndex, bool]:
    """Return local times, NaT where a row has none, and whether the order of day and month is known."""
    codes = frame.groupby(list(columns), dropna=False, sort=False).ngroup().to_numpy()
    cells = frame[list(columns)].iloc[np.unique(codes, return_index=True)[1]].astype(object)
    if len(columns) == 1 and not is_yymmdd(cells[columns[0]]):
        cells = cells.where(cells.map(is_date))
    elif len(columns) == 3 and (years := years_of(cells[columns[0]])).notna().any():
        cells[columns[0]] = years  # which may have two digits
    filled = cells.notna().all(axis=1).to_numpy()
    parts, source = [cells[name][filled] for name in columns], settings.path.name
    # Dates such as 01/02/2023 tell days apart in either order, and only their weekday is lost.
    times, orders = None, [settings.day_first, *([True, False] if settings.day_first is None else [])]
    for order in orders[:-1]:
        with suppress(InputError):
            times = parse_times(parts, source=source, day_first=order)
            break
    if times is None:
        times = parse_times(parts, source=source, day_first=(order := orders[-1]))
    local = times.clock
    # A layer's dates are midnights in UTC, wherever it is.
    if times.utc_offset is not None and (local != local.normalize()).any():
        local = (local - times.utc_offset).tz_localize("UTC").tz_convert(clock.timezone).tz_localize(None)
    moments = np.full(len(cells), np.datetime64("NaT", "s"))
    moments[filled] = local.to_numpy("datetime64[s]")
    return pd.DatetimeIndex(moments[codes]), order == settings.day_first


def with_last_day(hours: FloatArray) -> FloatArray:
    """Monday to Sunday is seven days; but rows that each end on the next day are one day each."""
    known = hours[~np.isnan(hours)]
    return hours + 24 * bool(len(known) and not (known % 24).any() and (known != 24).any())


def _survey_years(moment: pd.Series, site: IntArray) -> pd.Series:
    """Count years back from a site's last day, so that a few days of January do not replace a whole year."""
    last = moment.groupby(site).transform("max").dt.normalize()
    return last.dt.year - (last - moment.dt.normalize()) // (365 * _DAY)


def _is_series(when: pd.DataFrame, site: IntArray) -> bool:
    return bool(when["day"].groupby(site).nunique().median() > 31)


def steps_in_day(labels: list[str]) -> int:
    """Return how many parts of a day the labels number, as 0 to 95 do its quarter hours, or else 0."""
    if len(labels) not in (48, 96, 144, 240, 288) or not all(map(str.isdecimal, labels)):
        return 0
    numbers = sorted(map(int, labels))
    return len(labels) * (numbers[0] <= 1 and numbers[-1] - numbers[0] == len(labels) - 1)


def times_of_day(cells: pd.Series) -> tuple[FloatArray, FloatArray]:
    """Among plain times, a few such as 07-19 are rows of totals, and have none."""
    start, end = read_spans(cells)
    is_range = ~np.isnan(end)
    return read_spans(cells.mask(is_range)) if 0 < is_range.mean() < 0.25 else (start, end)


def _hours_of_day(frame: pd.DataFrame, settings: CountsSettings) -> tuple[FloatArray, FloatArray]:
    assert settings.time
    codes, labels = pd.factorize(as_text(frame[settings.time[0]]))
    if steps := steps_in_day(list(labels)):
        start = np.append(labels.astype(int) - labels.astype(int).min(), np.nan)[codes] * 24 / steps
        return start, np.full(len(start), 24 / steps)
    start, end = times_of_day(frame[settings.time[0]])
    if np.isnan(start).all():
        raise InputError(
            f"{settings.path.name}, column '{settings.time[0]}' holds no times of day.",
            "Under [[counts]], `time` takes hours such as 7, 07:15 or 7-8, and `date` takes timestamps.",
        )
    for minutes in settings.time[1:]:
        first = as_text(frame[minutes]).str.extract(r"^(\d+)")[0]  # of a range such as 15-30 too
        start = start + first.to_numpy(float, na_value=np.nan) / 60
    # Where the hours run to 24, a time is the end of its interval.
    if np.isnan(end).all() and np.nanmax(start) >= 24 and np.nanmin(start) > 0:
        start = start - np.nanmin(start)
    return start, _until(start, end)


def _until(start: FloatArray, end: FloatArray) -> FloatArray:
    """An end such as 07:59 is the interval's last minute."""
    minutes = np.round((end - start) * 60) % 1440
    return np.where(minutes == 0, 1440, minutes + (minutes % 5 == 4)) / 60


def _spans(
    frame: pd.DataFrame, when: pd.DataFrame, settings: CountsSettings, site: IntArray, clock: Clock
) -> FloatArray:
    """Take each row's length from the scenario, from its own end, or else from the step between rows."""
    if settings.interval:
        return np.full(len(frame), duration_hours(settings.interval))
    if name := settings.days_counted or settings.hours_counted:
        lengths = column_numbers(frame, name, source=settings.path.name, notes=Notes())
        return lengths * (24 if settings.days_counted else 1)
    start = when["start_h"].to_numpy()
    stamp = when["day"].to_numpy() * 24 + np.nan_to_num(start)
    if settings.end and not frame[settings.end].dropna().head(20).map(is_date).any():
        return _until(start, read_spans(frame[settings.end])[0])
    if settings.end and settings.date:
        end = read_moments(frame, (settings.end,), settings, clock)[0]
        minutes = np.round((((end - pd.Timestamp(0)) / pd.Timedelta(hours=1)).to_numpy() - stamp) * 60)
        hours = with_last_day((minutes + (minutes % 5 == 4)) / 60)
        return np.where(hours > 0, hours, np.nan)
    if when["span_h"].notna().any():
        return when["span_h"].to_numpy()
    return _steps(when, stamp, site)


def _steps(when: pd.DataFrame, stamp: FloatArray, site: IntArray) -> FloatArray:
    """Return the usual hours between a site's rows, or NaN if they are days apart."""
    start = when["start_h"].to_numpy()
    # Some tables cover the day in hours, and its peaks in quarters.
    grid = np.unique(start[~np.isnan(start)])
    gaps = np.diff(grid, append=grid[:1] + 24)
    if (
        len(grid)
        and gaps.min() < 0.9 * gaps.max() <= 0.9
        and when["start_h"].groupby(site).nunique().quantile(0.2) == len(grid)
    ):
        return np.append(gaps, np.nan)[np.searchsorted(grid, start)]
    stamps = pd.DataFrame(
        {"site": site, "year": when["year"].fillna(0).to_numpy(), "at": np.round(stamp * 60)}
    )
    distinct = stamps[~np.isnan(start)].drop_duplicates().sort_values("at")
    distinct["step"] = distinct.groupby(["site", "year"])["at"].diff() / 60
    steps = distinct[distinct["step"] <= _LONGEST_STEP_H].value_counts(["site", "year", "step"]).reset_index()
    if steps["count"].sum() < 0.4 * len(distinct) or steps.empty:
        return np.full(len(when), np.nan)
    usual = steps.drop_duplicates(["site", "year"])
    own = stamps.merge(usual, how="left", on=["site", "year"])["step"]
    return own.fillna(usual["step"].iloc[0]).to_numpy()
