"""Open a table of station weather, and work out how to read it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.errors import InputError, some, suggest
from roaddust.tables import Table, find_column, name_key, split_unit
from roaddust.tables.table import build_table, read_cells
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, LONGEST_TABLE_STEP_H, refuse_long_step, to_seconds
from roaddust.weather.stations import epw
from roaddust.weather.stations.layouts import (
    Layout,
    column_for,
    find_time,
    header_words,
    layouts,
    recognise,
    stamp_in_name,
    words,
)
from roaddust.weather.stations.times import follows_daylight_saving, match_zone, read_zone, to_utc


def open_table(path: Path, request: Request) -> tuple[Table, Layout]:
    """Return the rows that the layout and the scenario's `where` keep."""
    settings, notes = request.settings, request.notes
    stated = [*settings.time, *settings.precipitation]
    expect = [name for name in stated if not name.isdecimal()] + header_words()
    cells = read_cells(path, notes=notes, sheet=settings.sheet, encoding=settings.encoding, expect=expect)
    if epw.is_epw(cells):
        cells = epw.name_columns(cells, request, source=path.name)
    table = build_table(cells, name=path.name, notes=notes, decimal=settings.decimal, expect=expect)
    if not stated:
        table = _name_headerless(table)
    layout = recognise(table, settings.layout)
    if layout.credit:
        notes.credit(layout.credit)
    chosen = {name_key(column) for column in settings.where}
    where = {column: values for column, values in layout.where.items() if name_key(column) not in chosen}
    return keep_rows(table, {**where, **settings.where}), layout


def _name_headerless(table: Table) -> Table:
    for layout in layouts().values():
        if table.columns == [str(n + 1) for n in range(len(layout.headerless))] and find_time(table) == ["1"]:
            return replace(table, frame=table.frame.set_axis(list(layout.headerless), axis=1))
    return table


def keep_rows(table: Table, where: Mapping[str, Sequence[str]]) -> Table:
    for column, values in where.items():
        text = table.text(column)
        wanted = {station_key(value) for value in values}
        keep = text.isin([value for value in text.unique() if station_key(value) in wanted])
        if not keep.any():
            raise InputError(
                f"{table.source}: no row has {column} = {some(values)}.", suggest(some(values), text.unique())
            )
        if not keep.all():
            table.notes.remark(
                f"{table.source}: only the {keep.sum():,} rows with {column} = {some(values)} count."
            )
        table = table.where(keep)
    return table


def station_key(name: str) -> str:
    """Make 00044, 44 and 44.0 one station."""
    return name_key(name.removesuffix(".0")).lstrip("0")


def time_columns(table: Table, request: Request) -> list[str]:
    columns = [find_column(table.columns, name, source=table.source) for name in request.settings.time]
    if not (columns := columns or find_time(table)):
        raise InputError(
            f"{table.source}: no column was recognised as the time.",
            f"Name it with `time` under [weather]. The columns are: {some(table.columns, most=30)}.",
        )
    return columns


def preamble_rows(table: Table, key: str) -> list[dict[str, str]]:
    """Return the small table above the header that has a column `key`, as Open-Meteo writes one."""
    for n, row in enumerate(table.preamble):
        names = [name_key(cell) for cell in row]
        if name_key(key) in names:
            below = table.preamble[n + 1 :]
            return [dict(zip(names, values, strict=True)) for values in below if len(values) == len(names)]
    return []


@dataclass(frozen=True)
class Stamps:
    """The times of one gauge's rows."""

    frame: pd.DataFrame  # utc and clock in seconds, by the row's position; rows without a time are left out
    timezone: str
    assumed: bool
    stamp: str | None  # "start" or "end", if the table says


def read_stamps(table: Table, layout: Layout, request: Request, *, valued: np.ndarray) -> Stamps:
    """Read the times, in the zone that they, the scenario, the file or its layout give, in that order."""
    columns = time_columns(table, request)
    times = table.times(*columns, day_first=request.settings.day_first)
    dated = ~times.clock.isna()
    if (undated := valued & ~dated).any() or not dated.any():
        line = table.frame.index[undated.argmax()]
        raise InputError(f"{table.source}, row {line}: the time is empty.", "Fill it in or remove the row.")
    if not times.has_time_of_day:
        refuse_long_step(DAY_S, longest_h=LONGEST_TABLE_STEP_H, source=table.source)
    clock = times.clock[dated]
    if times.utc_offset is not None:
        zone, assumed, utc = "as written", False, to_seconds(clock - times.utc_offset[dated])
        if request.settings.timezone:
            request.notes.remark(f"{table.source} gives UTC offsets, so `timezone` was not needed.")
    else:
        known = request.settings.timezone or _zone_in_file(table, columns)
        zone, assumed = (known, False) if known else _usual_zone(clock, layout, request, table.source)
        tzinfo = read_zone(zone, local=request.local_timezone, year=clock[0].year, source=table.source)
        utc = to_utc(clock, tzinfo, valued=valued[dated], source=table.source)
    frame = pd.DataFrame({"utc": utc, "clock": to_seconds(clock)}, index=np.flatnonzero(dated))
    return Stamps(frame, zone, assumed, "start" if times.from_ranges else stamp_in_name(columns[-1]))


def _zone_in_file(table: Table, columns: list[str]) -> str | None:
    for row in preamble_rows(table, "utc_offset_seconds")[:1]:
        # Open-Meteo names a zone with daylight saving, but applies this one offset to every row.
        seconds = row["utcoffsetseconds"].removesuffix(".0")
        if seconds.lstrip("-").isdecimal():
            minutes = abs(int(seconds)) // 60
            return f"{'-' if seconds[0] == '-' else '+'}{minutes // 60:02}:{minutes % 60:02}"
    if column := column_for(table, words("timezone")):
        labels = table.text(column)
        if len(zones := labels[labels != ""].str.upper().unique()) > 1:
            raise InputError(
                f"{table.source}: column '{column}' names several time zones: {some(zones)}.",
                'Set `timezone` under [weather] to the zone whose clocks they are, such as "Europe/Rome".',
            )
        if len(zones):
            return str(zones[0])
    for name in reversed(columns):
        label = split_unit(name)[1] or table.unit(name) or name.replace("_", " ").rpartition(" ")[2]
        if name_key(label) in map(name_key, words("local")):
            return "local"
        if match_zone(label, local="UTC", year=2000):
            return label
    return None


def _usual_zone(clock: pd.DatetimeIndex, layout: Layout, request: Request, source: str) -> tuple[str, bool]:
    if follows_daylight_saving(clock, request.local_timezone):
        request.notes.warn(
            f"{source} skips or repeats the hours that the clocks of {request.local_timezone} do, and was "
            "read in that zone; set `timezone` under [weather] to confirm or change that."
        )
        return request.local_timezone, False
    return layout.timezone or "UTC", layout.timezone is None
