"""From amounts over any intervals to amounts in whole UTC hours. Times are seconds since 1970."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray, expand, starts_of_runs
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.notes import Notes

HOUR_S = 3600
DAY_S = 24 * HOUR_S
# Packing and single precision make a running total fall by less than this.
NOISE_MM = 0.02
LONGEST_TABLE_STEP_H = 3
LONGEST_GRID_STEP_H = 6
_LEAST_COVER_OF_AN_HOUR = 0.75


@dataclass(frozen=True)
class Intervals:
    """Amounts that fell between two times, in order of time."""

    start: IntArray
    end: IntArray
    mm: FloatArray  # (intervals, zones); NaN where there is no value


@dataclass(frozen=True)
class Hourly:
    """Consecutive hours in each zone. An hour that is `missing` keeps what rain is known of it."""

    first: int  # hours since 1970
    mm: FloatArray  # (zones, hours)
    missing: BoolArray
    air: Mapping[str, FloatArray] = field(default_factory=dict)  # humidity and temperature; NaN if unknown

    @property
    def stop(self) -> int:
        return self.first + int(self.mm.shape[1])

    def window(self, first: int, stop: int) -> "Hourly":
        """Cut or extend to other hours; added ones are missing."""
        hours = np.arange(first, stop) - self.first
        inside, hours = (hours >= 0) & (hours < self.mm.shape[1]), hours.clip(0, self.mm.shape[1] - 1)
        air = {name: np.where(inside, values[:, hours], np.nan) for name, values in self.air.items()}
        return Hourly(first, np.where(inside, self.mm[:, hours], 0.0), self.missing[:, hours] | ~inside, air)


def to_seconds(times: object) -> IntArray:
    """Round times to the second, since times stored as fractions of a day are a little off."""
    return (np.asarray(times, dtype="datetime64[ms]").astype(np.int64) + 500) // 1000


def to_hour(time: pd.Timestamp) -> int:
    return int(to_seconds(time.to_datetime64())) // HOUR_S


def to_time(hour: int) -> pd.Timestamp:
    return pd.Timestamp(int(hour) * HOUR_S, unit="s")


def stack(series: Sequence[Hourly]) -> Hourly:
    """Put several series' zones on common hours."""
    first, stop = min(one.first for one in series), max(one.stop for one in series)
    aligned = [one.window(first, stop) for one in series]
    air = {
        name: np.vstack([one.air.get(name, one.mm * np.nan) for one in aligned])
        for name in {name for one in aligned for name in one.air}
    }
    mm, missing = np.vstack([one.mm for one in aligned]), np.vstack([one.missing for one in aligned])
    return Hourly(first, mm, missing, air)


def usual_step(stamps: IntArray) -> int:
    """Return the commonest time between sorted stamps, to the minute; an hour if there is only one."""
    steps, counts = np.unique(np.maximum((np.diff(stamps) + 30) // 60, 1) * 60, return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else HOUR_S


def refuse_long_step(step_s: float, *, longest_h: int, source: str) -> None:
    if step_s > longest_h * HOUR_S:
        what = "daily totals" if step_s == DAY_S else f"one value every {step_s / HOUR_S:g} hours"
        raise InputError(
            f"{source} has {what}, which will not do: a road dries within hours, so it matters "
            "in which hours the rain fell.",
            f'Use data with a step of {longest_h} hours or less, or set source = "open-meteo". If the file '
            "lists only the hours with rain, set step_minutes = 60.",
        )


def stamped_intervals(stamps: IntArray, mm: FloatArray, *, step_s: int, stamp: str) -> Intervals:
    """Give each value the step that ends or starts at its stamp, cut short by a closer neighbour."""
    if stamp == "end":
        return Intervals(stamps - np.minimum(np.diff(stamps, prepend=stamps[0] - step_s), step_s), stamps, mm)
    return Intervals(stamps, stamps + np.minimum(np.diff(stamps, append=stamps[-1] + step_s), step_s), mm)


def difference_totals(
    stamps: IntArray, totals_mm: FloatArray, *, longest_s: int, since: IntArray | None = None
) -> Intervals:
    """Turn running totals into amounts. `since` is when each total last started from zero, if known.

    A fall to under half is a fresh start. A smaller fall is noise, and the total must first regain it.
    """
    known = ~np.isnan(totals_mm).all(axis=1)
    if known.any():
        stamps, totals_mm, since = stamps[known], totals_mm[known], None if since is None else since[known]
    start = np.r_[stamps[0] - 2 * longest_s, stamps[:-1]]
    fresh = np.zeros(len(stamps), dtype=bool) if since is None else since >= start
    if since is not None:
        start = np.maximum(start, since)
    fresh[1:] |= ((totals_mm[1:] < totals_mm[:-1] / 2) & (np.diff(totals_mm, axis=0) < -NOISE_MM)).any(axis=1)
    highest = np.vstack(
        [np.fmax.accumulate(run) for run in np.split(totals_mm, np.flatnonzero(fresh[1:]) + 1)]
    )
    mm = np.where(fresh[:, None], highest, np.diff(highest, axis=0, prepend=np.nan))
    too_long = stamps - start > longest_s
    mm[np.isnan(totals_mm) | too_long[:, None]] = np.nan
    return Intervals(np.where(too_long, stamps - HOUR_S, start), stamps, mm.clip(min=0))


def last_midnight(clock_s: IntArray) -> IntArray:
    """The start of the day that a daily total belongs to; 00:00 closes the day before."""
    return (clock_s - 1) // DAY_S * DAY_S


def cut_into_hours(start: IntArray, end: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Return the number of pieces of each interval, and each piece's interval and hour."""
    pieces = np.maximum(np.round((end - start) / HOUR_S), 1).astype(np.int64)
    owner, place = expand(pieces)
    middle = start[owner] + (place + 0.5) * ((end - start) / pieces)[owner]
    return pieces, owner, (middle // HOUR_S).astype(np.int64)


def to_hours(intervals: Intervals, *, source: str, notes: Notes) -> Hourly:
    """Sum short intervals and spread long ones.

    An interval of up to an hour goes whole to the hour that holds its middle. Splitting a report made
    at 52 minutes past would thin its rain below the wet threshold.
    """
    span = intervals.end - intervals.start
    pieces, owner, hour = cut_into_hours(intervals.start, intervals.end)
    piece_s = (span / pieces)[owner]
    if (spread := (pieces > 1) & (intervals.mm > 0).any(axis=1)).any():
        notes.warn(
            f"{source}: rain was spread evenly over steps of up to {pieces[spread].max()} hours "
            f"({count(spread.sum(), 'amount')}), so light rain may fall below the wet threshold."
        )
    if (moved := (np.abs(span - HOUR_S) < 600) & (intervals.end % HOUR_S != 0)).any():
        notes.remark(f"{source}: {count(moved.sum(), 'hourly value')} moved to the nearest whole UTC hour.")

    order = np.argsort(hour, kind="stable")
    amounts = (intervals.mm / pieces[:, None])[owner[order]]
    firsts = np.flatnonzero(starts_of_runs(hour[order]))
    first = int(hour.min())
    hours = hour[order][firsts] - first
    mm = np.zeros((amounts.shape[1], hours[-1] + 1))
    missing = np.ones(mm.shape, dtype=bool)
    # Rounding keeps 0.01 inch, or 0.1 + 0.154 mm, at the threshold of 0.254 mm.
    mm[:, hours] = np.add.reduceat(np.nan_to_num(amounts), firsts).T.round(6)
    covered_s = np.add.reduceat(~np.isnan(amounts) * piece_s[order, None], firsts).T
    missing[:, hours] = covered_s < _LEAST_COVER_OF_AN_HOUR * HOUR_S
    if partial := int((~missing[:, hours] & (covered_s < 0.93 * HOUR_S)).any(axis=0).sum()):
        notes.remark(
            f"{source}: up to a quarter of the minutes lack in {count(partial, 'hour')}, counted as whole."
        )
    return Hourly(first, mm, missing)
