"""One gauge's rows, from one file or several, as hourly amounts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.errors import InputError, some
from roaddust.tables import Table, find_column
from roaddust.weather import series
from roaddust.weather.rain import Request
from roaddust.weather.stations.amounts import find_unit, read_amounts
from roaddust.weather.stations.layouts import Layout, find_precipitation
from roaddust.weather.stations.table import read_stamps, time_columns
from roaddust.weather.units import Unit, read_unit


@dataclass(frozen=True)
class Records:
    """A gauge's values in one file, and the scenario keys that would read them so."""

    frame: pd.DataFrame  # utc, clock, value, row, source
    unit: Unit
    layout: Layout
    keys: dict[str, str | list[str]]
    assumed: tuple[str, ...]  # the keys that are mere defaults


def read_records(table: Table, layout: Layout, request: Request, *, columns: Sequence[str]) -> Records:
    """Read the stated `columns`, or else those that hold precipitation."""
    settings, source = request.settings, table.source
    names = [find_column(table.columns, name, source=source) for name in columns]
    if not (names := names or find_precipitation(table, layout)):
        raise InputError(
            f"{source}: no column was recognised as the precipitation.",
            f"Name it with `precipitation` under [weather]. The columns are: {some(table.columns, most=30)}.",
        )
    written = [find_unit(table, name, layout, settings) for name in names]
    unit = written[0] or "mm"
    if len({read_unit(text or unit, source=source) for text in written}) > 1:
        raise InputError(
            f"{source}: {some(names)} have different units.", "Name only one under `precipitation`."
        )
    values = np.sum([read_amounts(table, name, layout, settings, unit=unit) for name in names], axis=0)
    stamps = read_stamps(table, layout, request, valued=~np.isnan(values))
    stamp = settings.stamp or stamps.stamp or layout.stamp
    known = {"unit": written[0], "timezone": not stamps.assumed, "stamp": stamp}
    assumed = tuple(key for key in known if not known[key])
    unstated = " or ".join(f"`{key}`" for key in assumed)
    request.notes.remark(
        f"{source} was read as {layout.title}: '{' + '.join(names)}' in {unit}, time zone {stamps.timezone}, "
        f"stamps at the {stamp or 'end'} of each step."
        + (f" It does not say its {unstated}: set that under [weather] if this is wrong." if unstated else "")
    )
    keys: dict[str, str | list[str]] = {
        "time": time_columns(table, request),
        "precipitation": names,
        "unit": unit,
    }
    if stamps.timezone != "as written":
        keys["timezone"] = stamps.timezone
    rows = stamps.frame.index
    frame = stamps.frame.assign(value=values[rows], row=table.frame.index[rows], source=source)
    return Records(frame, read_unit(unit, source=source), layout, keys | {"stamp": stamp or "end"}, assumed)


def hourly_at_gauge(parts: Sequence[Records], request: Request) -> series.Hourly:
    settings, notes, layout = request.settings, request.notes, parts[0].layout
    source = parts[0].frame["source"].iloc[0]
    if len({(part.unit.per_s, part.keys["stamp"]) for part in parts}) > 1:
        raise InputError(
            f"{source} and the other files of its gauge differ in kind.", "Use files of one layout."
        )
    frame = pd.concat([part.frame.assign(value=part.frame["value"] * part.unit.mm) for part in parts])
    frame = _drop_repeats(frame, request)
    stamps, values = frame["utc"].to_numpy(), frame[["value"]].to_numpy()

    step_s = round(60 * settings.step_minutes) if settings.step_minutes else series.usual_step(stamps)
    series.refuse_long_step(step_s, longest_h=series.LONGEST_TABLE_STEP_H, source=source)
    if layout.step_minutes and not settings.step_minutes:
        step_s = round(60 * layout.step_minutes)
    if settings.accumulation in ("running", "daily"):
        clock = frame["clock"].to_numpy()
        since = series.last_midnight(clock) + stamps - clock if settings.accumulation == "daily" else None
        intervals = series.difference_totals(
            stamps, values, longest_s=series.LONGEST_TABLE_STEP_H * series.HOUR_S, since=since
        )
        return series.to_hours(intervals, source=source, notes=notes)

    if close := int((np.diff(stamps) < 0.75 * step_s).sum()):
        notes.warn(
            f"{source}: {close:,} rows are less than the usual {step_s / 60:g} minutes apart. Each was taken "
            "as the rain since the row before; if they repeat rain, leave them out with `where`."
        )
    spans = series.stamped_intervals(stamps, values, step_s=step_s, stamp=str(parts[0].keys["stamp"]))
    if per_s := parts[0].unit.per_s:
        notes.remark(f"{source} gives rates, each of which was taken to hold for its whole step.")
        values = Unit(1.0, per_s).to_mm(values, spans.end - spans.start)
    return series.to_hours(series.Intervals(spans.start, spans.end, values), source=source, notes=notes)


def _drop_repeats(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Sort by time. A time may come again only with the same value, or with none."""
    frame = frame.sort_values(["utc", "value"], kind="stable", ignore_index=True)
    again = frame["utc"].duplicated()
    if (conflict := again & (frame["value"].diff() > 1e-9)).any():
        one, other = frame.iloc[conflict.idxmax() - 1], frame.iloc[conflict.idxmax()]
        raise InputError(
            f"{one['source']}, row {one['row']} and {other['source']}, row {other['row']} give different "
            f"amounts for {pd.Timestamp(one['clock'], unit='s'):%Y-%m-%d %H:%M}.",
            "Under [weather], set `timezone` if these are clock times with daylight saving, `station` if the "
            "file has several gauges, or `where` to choose rows.",
        )
    if again.any():
        request.notes.warn(
            f"{frame['source'].iloc[0]}: {again.sum():,} rows repeat a time and were left out."
        )
    return frame[~again]
