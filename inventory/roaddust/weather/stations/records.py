"""One gauge's rows in one file: their times, their rain and their air."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roaddust.errors import InputError, some
from roaddust.notes import Notes
from roaddust.tables import Table, find_column
from roaddust.weather import series
from roaddust.weather.air import SUN
from roaddust.weather.findings import Finding
from roaddust.weather.idle_keys import report_idle
from roaddust.weather.rain import Request
from roaddust.weather.stations.air_columns import find_air, find_sun, read_air
from roaddust.weather.stations.amounts import read_amounts
from roaddust.weather.stations.evidence import daily_cycle
from roaddust.weather.stations.evidence.showers import no_rain_column
from roaddust.weather.stations.evidence.unsaid import (
    weigh_flags,
    weigh_peaks,
    weigh_rates,
    weigh_times,
    weigh_unit,
)
from roaddust.weather.stations.formats.undated import as_question, without_listed_times
from roaddust.weather.stations.layouts import Layout
from roaddust.weather.stations.rain_column import RainName, candidates, choose_rain, read_name
from roaddust.weather.stations.repeats import refuse_rival_series
from roaddust.weather.stations.stamps import AS_WRITTEN, Stamps, read_stamps, time_columns
from roaddust.weather.stations.totals import find_accumulation
from roaddust.weather.stations.written_unit import find_unit
from roaddust.weather.units import read_unit


@dataclass(frozen=True)
class Records:
    """A gauge's values in one file, and how they are to be taken."""

    frame: pd.DataFrame  # utc, clock, row, source, value (in mm, or mm per `per_s`), and the air's quantities
    stamp: str
    per_s: float | None = None
    span_s: int | None = None  # what one value covers, if its name or its layout says
    accumulation: str = "none"
    omits_dry_rows: bool = False


def read_air_records(table: Table, layout: Layout, request: Request, *, lon: float) -> Records:
    """Read a table for its humidity and temperature alone."""
    table = _dated_rows(table, layout, request)
    stamps = _read_stamps(table, layout, request, lon)
    frame, _ = _with_air(table, layout, stamps, request, taken=[], in_inches=False)
    daily_cycle.check_zone(frame, stamps.timezone, lon, request, source=table.source)
    return Records(frame, request.settings.stamp or stamps.stamp or layout.stamp or "end")


def read_records(
    table: Table, layout: Layout, request: Request, *, columns: Sequence[str], lon: float
) -> Records:
    """Read the stated `columns`, or else those that hold precipitation."""
    settings, source = request.settings, table.source
    names = [find_column(table.columns, name, source=source) for name in columns]
    if not (names or candidates(table, layout)):
        raise no_rain_column(table)
    table = _dated_rows(table, layout, request)
    stamps = _read_stamps(table, layout, request, lon)
    step_s = series.usual_step(np.unique(stamps.frame["utc"]))
    names = names or choose_rain(table, layout, step_s=step_s)
    name = read_name(names[0])
    written = [find_unit(table, column, layout, settings) for column in names]
    if len({read_unit(text or written[0] or "mm", source=source) for text in written}) > 1:
        raise InputError(
            f"{source}: {some(names)} have different units.", "Name only one under `precipitation`."
        )
    unit_text = _as_rate(written[0] or "mm", name, names[0], request)
    unit = read_unit(unit_text, source=source)
    running = (settings.accumulation or layout.accumulation) == "running" or name.total or name.since
    values = np.sum(
        [read_amounts(table, n, layout, settings, unit=unit_text, running=running) for n in names], 0
    )
    _check_rows(table, names, values, stamps, request)
    refuse_rival_series(table, stamps, values, request)

    frame, degrees = _with_air(
        table, layout, stamps, request, taken=names, in_inches=unit.mm in (25.4, 0.254)
    )
    frame = frame.assign(value=values[frame.index] * unit.mm).sort_values("utc", kind="stable")
    if layout.three_hourly and step_s == series.HOUR_S:
        frame = _spread_three_hours(frame, layout.three_hourly, request)
    accumulation = (
        settings.accumulation
        or layout.accumulation
        or find_accumulation(frame, name, names[0], step_s, request, has_unit=bool(written[0]))
    )
    stamp = settings.stamp or stamps.stamp or layout.stamp
    unsaid = {
        "unit": not written[0],
        "timezone": stamps.assumed,
        "stamp": not stamp and accumulation == "none",
    }
    unstated = " or ".join(f"`{key}`" for key in unsaid if unsaid[key])
    kind = (
        f"stamps at the {stamp or 'end'} of each step" if accumulation == "none" else f"{accumulation} totals"
    )
    request.notes.remark(
        f"{source} was read as {layout.title}: '{' + '.join(names)}' in {unit_text}, "
        f"time zone {stamps.timezone}, {kind}."
        + (f" It does not say its {unstated}: set that under [weather] if this is wrong." if unstated else "")
    )
    if not columns and not layout.precipitation:
        request.found(Finding("precipitation", names if names[1:] else names[0], "by its name", sure=True))
    if unsaid["unit"]:
        weigh_unit(
            frame, request, step_s=step_s, degrees=degrees, running=accumulation != "none", column=names[0]
        )
    if accumulation == "none" and not (unit.per_s or settings.unit or layout.unit):
        weigh_rates(table, names[0], frame, request, step_s=step_s, unit=unit_text)
    if accumulation == "none" and not (
        unit.per_s or (unsaid["unit"] and (frame["value"] % 1 > 0).sum() == 0)
    ):
        weigh_peaks(frame, request, step_s=max(step_s, name.span_s or 0), mm_per_unit=unit.mm)
        weigh_flags(table, names[0], values, request)
    weigh_times(frame, stamps, request, step_s=step_s, lon=lon, of_stamp=unsaid["stamp"])
    request.said.update(key for key, lacks in (unsaid | {"timezone": not stamps.stated}).items() if not lacks)
    span_s = name.span_s or (round(60 * layout.step_minutes) if layout.step_minutes else None)
    return Records(frame, stamp or "end", unit.per_s, span_s, accumulation, layout.omits_dry_rows)


def _read_stamps(table: Table, layout: Layout, request: Request, lon: float) -> Stamps:
    """Programs often put a Z after local times. If the day's weather shows that, `timezone` overrules it."""
    stamps = read_stamps(table, layout, request)
    if stamps.timezone != AS_WRITTEN or not request.settings.timezone:
        return stamps
    if stamps.frame["utc"].equals(stamps.frame["clock"]):
        quiet = replace(request, notes=Notes())
        frame, _ = _with_air(
            replace(table, notes=quiet.notes), layout, stamps, quiet, taken=[], in_inches=False
        )
        if daily_cycle.belied_zone(frame, lon):
            return read_stamps(table, layout, request, obey_offsets=False)
    report_idle(["timezone"], f"{table.source} gives UTC offsets", request)
    return stamps


def _with_air(
    table: Table, layout: Layout, stamps: Stamps, request: Request, *, taken: list[str], in_inches: bool
) -> tuple[pd.DataFrame, str | None]:
    """Return the dated rows with their air, and the unit in which the file has its temperature."""
    columns, rows = find_air(table, layout, request, taken=[*taken, *stamps.columns]), stamps.frame.index
    readings, degrees = read_air(table, columns, layout, request, in_inches=in_inches)
    air = {name: values[rows] for name, values in readings.items()}
    if SUN not in air and stamps.assumed:
        air |= find_sun(table, stamps.frame["clock"], taken=[*taken, *stamps.columns, *columns.values()])
    return stamps.frame.assign(row=table.frame.index[rows], source=table.source, **air), degrees


def _spread_three_hours(frame: pd.DataFrame, months: Sequence[int], request: Request) -> pd.DataFrame:
    began = pd.to_datetime(frame["clock"] - 1, unit="s")
    spans = frame["value"].groupby(began.dt.floor("3h"))
    last_only = (frame["value"] > 0) & (began.dt.hour % 3 == 2) & (frame["value"] == spans.transform("sum"))
    if not (last_only := last_only & began.dt.month.isin(months)).any():
        return frame
    request.notes.remark(
        f"{frame['source'].iloc[0]} sums its winter rain over 3 hours; it was spread evenly."
    )
    summed = last_only.groupby(began.dt.floor("3h")).transform("any")
    return frame.assign(value=frame["value"].mask(summed, spans.transform("mean")))


def _as_rate(unit: str, name: RainName, column: str, request: Request) -> str:
    """A rate or an intensity is by the hour, unless its unit says otherwise."""
    if not name.rate or read_unit(unit, source=column).per_s:
        return unit
    if request.settings.unit:
        request.notes.warn(
            f"'{column}' is named as a rate, but was summed as amounts in {unit}; check `unit`."
        )
        return unit
    return f"{unit}/h"


def _dated_rows(table: Table, layout: Layout, request: Request) -> Table:
    if not request.settings.missing:  # which spares finding the time twice
        return table
    return without_listed_times(table, time_columns(table, layout, request), request)


def _check_rows(table: Table, names: list[str], values: np.ndarray, stamps: Stamps, request: Request) -> None:
    if np.isnan(values).all():
        raise InputError(
            f"{table.source} has no whole hour with a value: '{names[0]}' is empty.",
            "Use a station and years with hourly rain, or name another column as `precipitation`.",
        )
    undated = ~np.isnan(values)
    undated[stamps.frame.index] = False
    if undated.any():
        line = table.frame.index[undated.argmax()]
        error = InputError(f"{table.source}, row {line}: the time is empty.", "Fill it in or remove the row.")
        raise as_question(error, table, stamps.columns, request)
