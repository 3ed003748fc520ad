"""Read a table's times: their columns, their zone, and which end of a step they mark."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray
from roaddust.errors import InputError, some
from roaddust.tables import Table, Times, find_column, name_key
from roaddust.tables.dates import looks_like_time
from roaddust.weather.findings import unclear
from roaddust.weather.idle_keys import report_idle
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, LONGEST_TABLE_STEP_H, refuse_long_step, to_seconds
from roaddust.weather.stations import layouts
from roaddust.weather.stations.layouts import Layout, column_for, stamp_in_name
from roaddust.weather.stations.times import (
    read_zone,
    to_utc,
)
from roaddust.weather.stations.zones import LABEL_IN_CELL, split_off_labels, usual_zone, zone_in_file


@dataclass(frozen=True)
class Stamps:
    """The times of one gauge's rows."""

    frame: pd.DataFrame  # utc and clock in seconds, by the row's position; rows without a time are left out
    columns: list[str]
    timezone: str
    assumed: bool
    stamp: str | None  # "start" or "end", if the table says


def guess_time(table: Table, layout: Layout) -> list[str]:
    """Return the columns that give the time, or none. Of several times, UTC and an end come first."""
    if (known := list(filter(None, (column_for(table, [name]) for name in layout.time)))) and len(
        known
    ) == len(layout.time):
        return known
    whole = [
        name
        for name in table.columns
        if layouts.holds_dates(table, name, numeric="time" in name.lower())
        and layouts.holds_hours(table, name)
    ]
    whole = [name for name in whole if not layouts.says(name, "of_the_file")] or whole
    in_utc = [name for name in whole if re.search("utc|gmt", name_key(name))]
    ends = [name for name in in_utc or whole if stamp_in_name(name) == "end"]
    if len(ends) == 1 or in_utc:
        return (ends or in_utc)[:1]
    found = layouts.find_time(table)
    if len(found) == 1 and not layouts.holds_hours(table, found[0]):
        clocks = [name for name in table.columns if _holds_clock_times(table, name)]
        return whole[:1] or found + clocks[:1]
    if not found and len(whole) == 1:
        return whole
    labelled = {name: re.match(LABEL_IN_CELL, str(table.frame[name].iloc[0])) for name in table.columns}
    return (
        found
        or [name for name, cell in labelled.items() if cell and ":" in cell[1] and looks_like_time(cell[1])][
            :1
        ]
    )


def _holds_clock_times(table: Table, column: str) -> bool:
    cells = table.frame[column].iloc[:20].astype(str)
    return bool(cells.str.fullmatch(r"(?i)\d\d?:\d\d(:\d\d)?( ?[a-z]{2,4})?").all()) and cells.nunique() > 1


def time_columns(table: Table, layout: Layout, request: Request) -> list[str]:
    columns = [find_column(table.columns, name, source=table.source) for name in request.settings.time]
    if not (columns := columns or guess_time(table, layout)):
        dated = [name for name in table.columns if layouts.holds_dates(table, name, numeric=True)]
        raise unclear(
            "time",
            f"{table.source}: no column was recognised as the time.",
            f"Name it with `time` under [weather]. The columns are: {some(table.columns, most=30)}.",
            [(name, str(table.frame[name].iloc[0])) for name in dated[:8]],
        )
    return columns


def read_stamps(table: Table, layout: Layout, request: Request) -> Stamps:
    """Read the times, in the zone that they, the scenario, the file or its layout give, in that order."""
    columns, source = time_columns(table, layout, request), table.source
    table, labels = split_off_labels(table, columns[-1])
    times = _read_times(table, columns, request.settings.day_first)
    dated = ~times.clock.isna()
    if not dated.any():
        raise InputError(f"{source}: the time is empty in every row.", "Name its column with `time`.")
    if not times.has_time_of_day:
        refuse_long_step(DAY_S, longest_h=LONGEST_TABLE_STEP_H, source=source)
    clock = times.clock[dated]
    if times.utc_offset is not None:
        zone, assumed, utc = "as written", False, to_seconds(clock - times.utc_offset[dated])
        report_idle(["timezone"], f"{source} gives UTC offsets", request)
    else:
        known = request.settings.timezone or zone_in_file(table, columns, labels, clock, request)
        zone, assumed = (known, False) if known else usual_zone(clock, layout, request, source)
        tzinfo = read_zone(zone, local=request.local_timezone, year=clock[0].year, source=source)
        utc = to_utc(clock, tzinfo, valued=_filled(table, columns)[dated], source=source)
    frame = pd.DataFrame({"utc": utc, "clock": to_seconds(clock)}, index=np.flatnonzero(dated))
    return Stamps(frame, columns, zone, assumed, "start" if times.from_ranges else stamp_in_name(columns[-1]))


def _filled(table: Table, time_columns: list[str]) -> BoolArray:
    """Some tables keep an empty row for the hour that the clocks skip."""
    others = table.frame.drop(columns=time_columns)
    varying = [name for name in others if others[name].nunique(dropna=False) > 1] or list(others)
    return np.asarray(others[varying].notna().mean(axis=1) > 0.5)


def _read_times(table: Table, columns: list[str], day_first: bool | None) -> Times:
    """Settle dates such as 01/02 by the reading under which the rows follow each other."""
    try:
        return table.times(*columns, day_first=day_first)
    except InputError as error:
        if day_first is not None or "`day_first`" not in error.mend:
            raise
        both = [table.times(*columns, day_first=first) for first in (True, False)]
        spans = [times.clock.max() - times.clock.min() for times in both]
        if "day/month" in error.cause and max(spans) > 5 * min(spans):
            return both[spans.index(min(spans))]
        choices = [
            (first, f"from {t.clock.min():%d %B %Y}") for first, t in zip((True, False), both, strict=True)
        ]
        raise unclear("day_first", error.cause, error.mend, choices) from None
