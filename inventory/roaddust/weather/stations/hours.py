"""One gauge's records, from one file or several, as whole hours."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.weather import air, series
from roaddust.weather.idle_keys import report_idle
from roaddust.weather.rain import Request
from roaddust.weather.stations.evidence.sums import restarts
from roaddust.weather.stations.records import Records
from roaddust.weather.stations.repeats import drop_repeats, join_tips
from roaddust.weather.stations.steps import fit_step, logs_changes_only, step_while_wet, with_dry_rows
from roaddust.weather.stations.totals import dropouts, emptyings, leaps
from roaddust.weather.units import Unit

_LONGEST_H = series.LONGEST_TABLE_STEP_H


def hourly_at_gauge(parts: Sequence[Records], request: Request) -> series.Hourly:
    first, source = parts[0], parts[0].frame["source"].iloc[0]
    kinds = {(part.per_s, part.stamp) for part in parts}
    if len(kinds) > 1 or len({part.accumulation for part in parts if part.frame["value"].any()}) > 1:
        raise InputError(
            f"{source} and the other files of its gauge differ in kind.", "Use files of one layout."
        )
    totals = {part.accumulation for part in parts} - {"none"}
    frame = drop_repeats(pd.concat([join_tips(part.frame, totals=bool(totals)) for part in parts]), request)
    if totals:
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
    settings = request.settings
    listed = settings.gaps == "dry" and settings.step_minutes
    report_idle(["stamp"] + ["step_minutes"] * (not listed), "totals run up to their time", request)
    stamps, clock, mm = (frame[name].to_numpy(copy=True) for name in ("utc", "clock", "value"))
    known = ~np.isnan(mm)
    if not (settings.step_minutes or logs_changes_only(stamps[known], mm[known], request)):
        series.refuse_long_step(series.usual_step(stamps), longest_h=_LONGEST_H, source=source)
    if (lost := dropouts(stamps, mm, daily_clock=clock if daily else None) | leaps(mm)).any():
        mm[lost] = np.nan
        request.notes.warn(
            f"{source}: the total drops out or leaps, and comes back, in {count(lost.sum(), 'row')}, "
            f"first in row {frame['row'].iloc[lost.argmax()]}; that was not counted as rain."
        )
    emptied = np.zeros(len(mm), dtype=bool)
    if daily:
        since = series.last_midnight(clock) + stamps - clock
    else:
        if not (fresh := restarts(clock, mm)).any():
            fresh = emptied = emptyings(mm)
        since = np.where(fresh, np.r_[0, stamps[:-1]], 0)
    longest_s = int(np.ptp(stamps)) + 1 if listed else _LONGEST_H * series.HOUR_S
    spans = series.difference_totals(stamps, mm[:, None], longest_s=longest_s, since=since)
    if emptied.any():
        spans.mm[np.isin(spans.end, stamps[emptied])] = 0
        request.notes.remark(f"{source}: the gauge was taken to be emptied {count(emptied.sum(), 'time')}.")
    # A logger that writes a row only when the total changes has had that rain just now.
    return replace(spans, start=np.maximum(spans.start, spans.end - round(60 * listed))) if listed else spans


def _from_amounts(frame: pd.DataFrame, kind: Records, request: Request, source: str) -> series.Intervals:
    stamps, values, step_s = fit_step(
        frame["utc"].to_numpy(), frame["value"].to_numpy(), kind, request, source
    )
    is_plain = kind.stamp == "end" and not (kind.per_s or kind.span_s or request.settings.step_minutes)
    if is_plain and (wet_s := step_while_wet(stamps, values, step_s)):
        request.notes.remark(
            f"{source} has a row every {wet_s // 60} minutes only while it rains, so each amount is of those."
        )
        stamps, values = with_dry_rows(stamps, values, wet_s)
    elif close := int((np.diff(stamps) < 0.75 * step_s).sum()):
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
