"""Warn of rain that is probably not what it was read as."""

import math

import numpy as np

from roaddust.core.arrays import BoolArray, FloatArray, starts_of_runs
from roaddust.core.wording import count, round_figure
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.weather.series import Hourly, to_time

_DOUBTFUL_MM_PER_HOUR = 100
_IMPOSSIBLE_MM_PER_HOUR = 500
_USUAL_MM_PER_YEAR = (50, 5000)
_YEAR_H, _STUCK_H = 8760, 36
AT_SET_HOURS = "has its rain at set hours of the day, like sums over 6 hours or more"
_LONG_DROUGHT_H, _LEAST_LOST_MM = 180 * 24, 150


def check_rain(record: Hourly, period: Hourly, *, source: str, notes: Notes) -> None:
    """Judge the kind of data by the whole record, and single values by the period."""
    running = looks_like_running_totals(record)
    if running:
        notes.warn(
            f"{source} looks like running totals, which hardly ever fall, but was read as amounts; "
            'if so, set accumulation = "running" or "daily" under [weather].'
        )
    _check_peak(period, source, notes, running=running)
    _check_drought(record, period, source, notes)
    if not running:
        _check_stuck(period, source, notes)
    known_hours = int((~record.missing).sum())
    per_year = record.mm.sum() / max(known_hours, 1) * _YEAR_H
    low, high = _USUAL_MM_PER_YEAR
    if known_hours >= _LONG_DROUGHT_H * len(record.mm) and (0 < per_year < low or per_year > high):
        notes.warn(f"{source} has {per_year:,.0f} mm of rain a year; check `unit` under [weather].")
    elif not (running or is_always_wet(record)) and (doubt := doubt_of_size(record)):
        notes.warn(f"{source} {doubt}; check `unit` under [weather].")
    if is_always_wet(record) and not running:
        notes.warn(f"{source} has rain in over 80 % of its hours; check that the column is precipitation.")
    if rains_at_set_hours(record):
        notes.warn(f"{source} {AT_SET_HOURS}, so too few hours are wet.")


def odd_size(wet_mm: FloatArray, days: float) -> str | None:
    """Say whether the wet hours of so many days are too "light" or too "heavy" for any city."""
    hours, total = len(wet_mm), wet_mm.sum()
    if not hours:
        return None
    most_yearly = 5000 if days >= 300 else 12_000 if days >= 30 else np.inf
    if total * 365 / days > most_yearly or np.quantile(wet_mm, 0.98) > 80:
        return "heavy"
    if hours >= 20 and np.median(wet_mm) > 4:
        return "heavy"
    # A dry week of a model has traces only, but in a season most rain falls in real showers.
    is_faint = days >= 60 and hours >= 40 and wet_mm @ wet_mm / total < 0.3 and wet_mm.min() < 0.05
    return "light" if is_faint or wet_mm.max() < (0.05 if hours >= 10 else 0.005) else None


def doubt_of_size(record: Hourly) -> str | None:
    """Judge the driest zone and the wettest."""
    for zone in np.argsort(record.mm.sum(axis=1))[[0, -1]]:
        mm, known = record.mm[zone], ~record.missing[zone]
        days = (known.sum() if known.mean() > 0.5 else len(mm)) / 24  # a list of wet times lacks most hours
        if size := odd_size(mm[mm > 0], days):
            return (
                f"has rain that is too {size} for its unit: {round_figure(mm.sum(), 3)} mm in "
                f"{count(math.ceil(days), 'day')}, and {mm.max():.3g} in the wettest hour"
            )
    return None


def is_always_wet(record: Hourly, least_mm: float = 0.1) -> bool:
    return bool(record.mm.shape[1] >= 240 and (record.mm >= least_mm).mean() > 0.8)


def rains_at_set_hours(record: Hourly) -> bool:
    hours = np.flatnonzero(record.mm.any(axis=0))
    # The root keeps a few cloudbursts from deciding it.
    by_phase = np.bincount(hours % 6, record.mm.sum(axis=0)[hours] ** 0.5, minlength=6)
    return bool(len(np.unique(hours // 24)) >= 8 and by_phase.max() > 0.85 * by_phase.sum())


def looks_like_running_totals(record: Hourly) -> bool:
    """A shower dies down, whereas a total holds its level until it drops to the start of a new count."""
    before, after = record.mm[:, :-1], record.mm[:, 1:]
    raining = (before >= 0.3) & ~record.missing[:, 1:] & ~record.missing[:, :-1]
    falls = int((raining & (after < before - 0.02)).sum())
    return bool(raining.sum() >= 12 and falls <= 0.12 * raining.sum() and len(np.unique(after[raining])) > 2)


def _check_peak(period: Hourly, source: str, notes: Notes, *, running: bool) -> None:
    peaks = period.mm.max(axis=0)
    when = to_time(period.first + int(peaks.argmax()))
    worst = f"{peaks.max():,.0f} mm in the hour from {when:%Y-%m-%d %H:%M} UTC"
    if peaks.max() > _IMPOSSIBLE_MM_PER_HOUR:
        raise InputError(
            f"{source} has {worst}, which no rain gives.",
            'It looks like running totals: set accumulation = "running" under [weather].'
            if running
            else "Check `unit` under [weather]. If the value means no value, list it under `missing`.",
        )
    if hours := int((peaks > _DOUBTFUL_MM_PER_HOUR).sum()):
        notes.warn(
            f"{source} has {count(hours, 'hour')} with over {_DOUBTFUL_MM_PER_HOUR} mm, up to {worst}."
        )


def _check_stuck(period: Hourly, source: str, notes: Notes) -> None:
    """A stuck sensor, or a gap filled with a mean, keeps the roads wet for days."""
    mm = period.mm.max(axis=0)
    starts = np.flatnonzero(starts_of_runs(mm))
    hours = np.diff(starts, append=len(mm)) * (mm[starts] >= 0.1)
    if hours.max() >= _STUCK_H:
        first = starts[hours.argmax()]
        notes.warn(
            f"{source} has the same {mm[first]:.3g} mm in each of {hours.max():,} hours from "
            f"{to_time(period.first + first):%Y-%m-%d %H:%M} UTC; check that the gauge was not stuck.",
            moves=hours[hours >= _STUCK_H].sum() / len(mm),
        )


def _droughts(record: Hourly) -> list[slice]:
    """Return the runs of hours in which half a year or more is known, and no rain falls."""
    dry = (record.mm == 0).all(axis=0)
    starts = np.flatnonzero(starts_of_runs(dry))
    known = np.add.reduceat((~record.missing).any(axis=0).astype(int), starts)
    long = dry[starts] & (known >= _LONG_DROUGHT_H)
    return list(map(slice, starts[long], np.r_[starts[1:], len(dry)][long]))


def false_zeros(record: Hourly) -> BoolArray:
    """Mark the droughts that last nearly a year, or whose days have much rain in the other years."""
    marked, known = np.zeros(record.mm.shape[1], dtype=bool), np.asarray((~record.missing).any(axis=0))
    month = ((record.first + np.arange(len(known))) / 730.5 % 12).astype(int)
    for hours in _droughts(record):
        others = known.copy()
        others[hours] = False
        mm, counted = (np.bincount(month[others], of, 12) for of in (record.mm.mean(axis=0)[others], None))
        usual_mm = (mm / counted.clip(min=360))[month[hours]].sum()
        marked[hours] = usual_mm >= _LEAST_LOST_MM or known[hours].sum() >= 0.9 * _YEAR_H
    return marked


def _check_drought(record: Hourly, period: Hourly, source: str, notes: Notes) -> None:
    """Zeros in place of gaps look like a drought, which may reach far beyond the period."""
    for hours in _droughts(record):
        first, stop = record.first + hours.start, record.first + hours.stop
        if first < period.stop and stop > period.first:
            notes.warn(
                f"{source} has no rain at all from {to_time(first):%Y-%m-%d} to {to_time(stop):%Y-%m-%d}; "
                "check that gaps were not written as 0."
            )
            return
