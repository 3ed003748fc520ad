"""One gauge's records, from one file or several, as whole hours."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.weather import air, series
from roaddust.weather.coverage import MOST_MISSING
from roaddust.weather.findings import Finding, unclear
from roaddust.weather.idle_keys import report_idle
from roaddust.weather.rain import Request
from roaddust.weather.stations.evidence.unsaid import omits_dry_steps
from roaddust.weather.stations.records import Records
from roaddust.weather.stations.totals import daily_resets, dropouts
from roaddust.weather.units import Unit

_LONGEST_H = series.LONGEST_TABLE_STEP_H
_MOST_REPEATED = 0.002


def hourly_at_gauge(parts: Sequence[Records], request: Request) -> series.Hourly:
    first, source = parts[0], parts[0].frame["source"].iloc[0]
    kinds = {(part.per_s, part.stamp) for part in parts}
    if len(kinds) > 1 or len({part.accumulation for part in parts if part.frame["value"].any()}) > 1:
        raise InputError(
            f"{source} and the other files of its gauge differ in kind.", "Use files of one layout."
        )
    frame = _drop_repeats(pd.concat([part.frame for part in parts]), request)
    if totals := {part.accumulation for part in parts} - {"none"}:
        intervals = _from_totals(frame, request, daily="daily" in totals, source=source)
    else:
        intervals = _from_amounts(frame, first, request, source)
    return with_air(series.to_hours(intervals, source=source, notes=request.notes), parts)


def with_air(record: series.Hourly, parts: Sequence[Records]) -> series.Hourly:
    """Replace a record's air with that of some files."""
    frame = pd.concat([part.frame for part in parts])
    names = [name for name in (air.HUMIDITY, air.DEW_POINT, air.TEMPERATURE) if name in frame]
    means = frame[["utc", *names]].groupby("utc").mean()
    readings = {name: means[[name]].to_numpy() for name in names}
    return air.add_air(record, means.index.to_numpy(), readings, stamp=parts[0].stamp)


def _from_totals(frame: pd.DataFrame, request: Request, *, daily: bool, source: str) -> series.Intervals:
    report_idle(["stamp", "step_minutes"], "totals run up to their time", request)
    stamps, clock, mm = (frame[name].to_numpy(copy=True) for name in ("utc", "clock", "value"))
    if not request.settings.step_minutes:
        series.refuse_long_step(series.usual_step(stamps), longest_h=_LONGEST_H, source=source)
    if (lost := dropouts(stamps, mm, daily_clock=clock if daily else None)).any():
        mm[lost] = np.nan
        request.notes.warn(
            f"{source}: the total drops out and comes back in {count(lost.sum(), 'row')}, first in row "
            f"{frame['row'].iloc[lost.argmax()]}; that was not counted as rain."
        )
    if daily:
        since = series.last_midnight(clock) + stamps - clock
    else:
        since = np.where(daily_resets(clock, mm), np.r_[0, stamps[:-1]], 0)
    return series.difference_totals(stamps, mm[:, None], longest_s=_LONGEST_H * series.HOUR_S, since=since)


def _from_amounts(frame: pd.DataFrame, kind: Records, request: Request, source: str) -> series.Intervals:
    stamps, values = frame["utc"].to_numpy(), frame["value"].to_numpy()
    if request.settings.step_minutes:
        step_s = round(60 * request.settings.step_minutes)
    else:
        stamps, values, step_s = _fit_step(stamps, values, kind, request, source)
    if close := int((np.diff(stamps) < 0.75 * step_s).sum()):
        request.notes.warn(
            f"{source}: less than the usual {step_s / 60:g} minutes lie before {count(close, 'row')}. Each "
            "was taken as the rain since the row before; if they repeat rain, leave them out with `where`."
        )
    spans = series.stamped_intervals(stamps, values[:, None], step_s=step_s, stamp=kind.stamp)
    if kind.per_s:
        request.notes.remark(f"{source} gives rates, each of which was taken to hold for its whole step.")
    return series.Intervals(
        spans.start, spans.end, Unit(1.0, kind.per_s).to_mm(spans.mm, spans.end - spans.start)
    )


def _fit_step(
    stamps: IntArray, values: FloatArray, kind: Records, request: Request, source: str
) -> tuple[IntArray, FloatArray, int]:
    """Return the rows whose values do not overlap, and the time that each covers."""
    step_s, span_s, valued = series.usual_step(stamps), kind.span_s, ~np.isnan(values)
    if not request.settings.gaps and (
        kind.omits_dry_rows or omits_dry_steps(stamps, values, span_s or step_s)
    ):
        why = "the file seems to give only the times with rain"
        request.found(Finding("gaps", "dry", why))
        request.found(Finding("step_minutes", min(span_s or step_s, series.HOUR_S) // 60, why))
    elif not span_s and step_s == series.HOUR_S and _repeats_the_hour(stamps, values):
        span_s = series.HOUR_S
    elif not span_s and step_s < series.HOUR_S and _has_hourly_stretches(stamps):
        return stamps, values, series.HOUR_S
    elif not span_s and valued.sum() > 2:
        # Other quantities may be reported more often than the rain.
        wider_s = series.usual_step(stamps[valued])
        if wider_s > step_s and (np.diff(stamps[valued]) >= wider_s - 60).mean() > 0.95:
            stamps, values, step_s = stamps[valued], values[valued], wider_s
    series.refuse_long_step(max(step_s, span_s or 0), longest_h=_LONGEST_H, source=source)
    if span_s is None:
        return stamps, values, step_s
    if span_s < step_s and (np.diff(stamps) == step_s).mean() > 0.8 and not request.settings.gaps:
        raise InputError(
            f"{source} has a row every {step_s / 60:g} minutes, but the rain of only {span_s / 60:g}.",
            "Name a column that covers the whole step as `precipitation`, or use data with every row.",
        )
    if (np.diff(stamps) < 0.75 * span_s).any():
        keep = _routine_reports(stamps, valued, span_s)
        if not _is_moving_sum(stamps, values, keep, step_s, span_s):
            raise unclear(
                "step_minutes",
                f"{source} names its rain as that of {span_s / 60:g} minutes, but its rows are closer, and "
                "its values are no moving sum.",
                'Under [weather], set `step_minutes` to what one value covers, or accumulation = "running".',
                [(step_s // 60, "each row has the rain since the row before")],
            )
        request.notes.remark(
            f"{source}: each value covers {span_s / 60:g} minutes, so {count((~keep).sum(), 'row')} in "
            "between would repeat rain, and were left out."
        )
        stamps, values = stamps[keep], values[keep]
    return stamps, values, span_s


def _repeats_the_hour(stamps: IntArray, values: FloatArray) -> bool:
    """An airport's special reports give the rain since its last routine one, which the next repeats."""
    routine = _routine_reports(stamps, ~np.isnan(values), series.HOUR_S)
    wet = ~routine & (values > 0)
    following = pd.Series(values).where(routine).bfill().to_numpy()
    return bool(wet.sum() >= 5 and (following[wet] >= values[wet]).mean() > 0.9)


def _has_hourly_stretches(stamps: IntArray) -> bool:
    """Some gauges report once an hour while it is dry, or did so in their first years."""
    hourly = np.diff(stamps) == series.HOUR_S
    return bool((hourly[1:] & hourly[:-1]).sum() * series.HOUR_S > MOST_MISSING * np.ptp(stamps))


def _is_moving_sum(stamps: IntArray, values: FloatArray, keep: np.ndarray, step_s: int, span_s: int) -> bool:
    """In a moving sum each drop stays for several rows, and so shows in one of those kept."""
    wet = np.r_[False, values > 0, False]
    lone, spells = (wet[1:-1] & ~wet[:-2] & ~wet[2:]).sum(), (wet[1:] & ~wet[:-1]).sum()
    peaks = pd.Series(values).groupby(stamps // span_s).max().sum()
    return bool((step_s > span_s / 2 or lone <= 0.3 * spells) and np.nansum(values[keep]) >= 0.3 * peaks)


def _routine_reports(stamps: IntArray, valued: np.ndarray, span_s: int) -> np.ndarray:
    """Keep in each span the row nearest to the commonest time of reporting."""
    phase_s = int(np.bincount(stamps[valued] % span_s // 60).argmax()) * 60
    if (stamps[valued] % span_s == 0).sum() >= 0.9 * (stamps[valued] % span_s // 60 == phase_s // 60).sum():
        phase_s = 0
    slot = np.round((stamps - phase_s) / span_s)
    away_s = np.abs(stamps - phase_s - slot * span_s)
    order = np.lexsort((away_s, slot))
    keep = np.zeros(len(stamps), dtype=bool)
    keep[order[np.unique(slot[order], return_index=True)[1]]] = True
    return np.asarray(keep & (away_s <= span_s / 8))


def _drop_repeats(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Sort by time. A time may come again only with the same value, or with none."""
    frame = frame.sort_values(["utc", "value"], kind="stable", ignore_index=True)
    again = frame["utc"].duplicated()
    conflict = again & (frame["value"].diff() > 1e-9)
    # The clocks' change or a revised value touches few rows; a second gauge, most of those with rain.
    if conflict.any() and again.mean() <= _MOST_REPEATED:
        request.notes.warn(
            f"{frame['source'].iloc[0]} gives two amounts for {count(conflict.sum(), 'time')}, first in row "
            f"{frame['row'].iloc[conflict.idxmax()]}; the smaller was used."
        )
    elif conflict.any():
        one, other = frame.iloc[conflict.idxmax() - 1], frame.iloc[conflict.idxmax()]
        raise InputError(
            f"{one['source']}, row {one['row']} and {other['source']}, row {other['row']} give different "
            f"amounts for {pd.Timestamp(one['clock'], unit='s'):%Y-%m-%d %H:%M}.",
            "Under [weather], set `timezone` if these are clock times with daylight saving, `station` if the "
            "file has several gauges, or `where` to choose rows.",
        )
    if again.any():
        request.notes.warn(
            f"{frame['source'].iloc[0]}: left out {count(again.sum(), 'row')} whose time came before.",
            moves=0,
        )
    return frame[~again]
