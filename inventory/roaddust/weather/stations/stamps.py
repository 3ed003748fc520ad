"""Read a table's times: their columns, their zone, and which end of a step they mark."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.tables import Table, Times, find_column
from roaddust.weather.findings import Finding, UnclearError, unclear
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, LONGEST_TABLE_STEP_H, refuse_long_step, to_seconds
from roaddust.weather.stations import layouts
from roaddust.weather.stations.evidence.swapped_dates import unswapped
from roaddust.weather.stations.evidence.zone import Custom, custom_of
from roaddust.weather.stations.formats.borrowed_dates import BORROWED_DATES
from roaddust.weather.stations.formats.undated import as_question
from roaddust.weather.stations.layouts import Layout, column_for, says, stamp_in_name
from roaddust.weather.stations.time_columns import guess_time, is_year
from roaddust.weather.stations.times import read_zone, to_utc
from roaddust.weather.stations.zones import split_off_labels, usual_zone, zone_in_file

AS_WRITTEN = "as written"


@dataclass(frozen=True)
class Stamps:
    """The times of one gauge's rows."""

    frame: pd.DataFrame  # utc and clock in seconds, by the row's position; rows without a time are left out
    columns: list[str]
    timezone: str
    assumed: bool
    stamp: str | None  # "start" or "end", if the table says
    stated: bool  # the zone is written somewhere, and not only shown by the change of the clocks
    custom: Custom | None  # the zones that such a file keeps, for want of a stated one


def usual_time(table: Table, layout: Layout) -> list[str]:
    """Return the columns in which the layout, or else their names and values, show the time."""
    known = [column for name in layout.time if (column := column_for(table, [name]))]
    return known if known and len(known) == len(layout.time) else guess_time(table)


def time_columns(table: Table, layout: Layout, request: Request) -> list[str]:
    columns = [find_column(table.columns, name, source=table.source) for name in request.settings.time]
    if columns[1:] and is_year(table, columns[0]) and layouts.holds_dates(table, columns[1]):
        del columns[0]  # days of the year, which are dates by now
    if not (columns := columns or usual_time(table, layout)):
        dated = [name for name in table.columns if layouts.holds_dates(table, name, numeric=True)]
        raise unclear(
            "time",
            f"{table.source}: no column was recognised as the time.",
            f"Name it with `time` under [weather]. The columns are: {some(table.columns, most=30)}.",
            [(name, str(table.frame[name].iloc[0])) for name in dated[:8]],
        )
    if columns[0] in BORROWED_DATES and not request.settings.time:
        why = f"the rows have no full date, so that of {BORROWED_DATES[columns[0]]} was taken"
        request.notes.warn(f"{table.source}: {why}; set `time` under [weather] to confirm that.")
        request.found(Finding("time", columns, why))
    return columns


def read_stamps(table: Table, layout: Layout, request: Request, *, obey_offsets: bool = True) -> Stamps:
    """Read the times, in the zone that they, the scenario, the file or its layout give, in that order."""
    columns, source = time_columns(table, layout, request), table.source
    table, labels = split_off_labels(_with_dates_repeated(table, columns), columns[-1])
    try:
        times = _read_times(table, columns, request.settings.day_first)
    except UnclearError:
        raise
    except InputError as error:
        raise as_question(error, table, columns, request) from None
    dated = ~times.clock.isna()
    if not dated.any():
        raise InputError(f"{source}: the time is empty in every row.", "Name its column with `time`.")
    if not times.has_time_of_day:
        refuse_long_step(DAY_S, longest_h=LONGEST_TABLE_STEP_H, source=source)
    clock = times.clock[dated]
    if request.settings.day_first is None and (mended := unswapped(clock)) is not None:
        request.notes.warn(
            f"{source}: the dates leap from month to month, as when a spreadsheet has mistaken day for month "
            f"up to the twelfth. They were put back in {count(int(np.sum(mended != clock)), 'row')}; "
            "`day_first` keeps them as they are."
        )
        clock = mended
    if times.utc_offset is not None and obey_offsets:
        known: str | None = AS_WRITTEN
        zone, assumed, utc = AS_WRITTEN, False, to_seconds(clock - times.utc_offset[dated])
    else:
        known = request.settings.timezone or zone_in_file(table, layout, columns, labels, clock, request)
        zone, assumed = (
            (known, False)
            if known
            else usual_zone(_in_use(clock, table, columns, dated), layout, request, source)
        )
        tzinfo = read_zone(zone, local=request.local_timezone, year=clock[0].year, source=source)
        fixed = isinstance(tzinfo, dt.timezone)
        utc = to_utc(clock, tzinfo, valued=fixed or _filled(table, columns)[dated], source=source)
    frame = pd.DataFrame({"utc": utc, "clock": to_seconds(clock)}, index=np.flatnonzero(dated))
    stamp = "start" if times.from_ranges else stamp_in_name(columns[-1]) or _stamp_in_titles(table)
    custom = custom_of(table, layout, columns, request.local_timezone)
    return Stamps(frame, columns, zone, assumed, stamp, bool(known or layout.timezone), custom)


def _stamp_in_titles(table: Table) -> str | None:
    lines = [" ".join(row) for row in table.preamble]
    said = [stamp for stamp in ("start", "end") if any(says(line, f"stamped_at_{stamp}") for line in lines)]
    return said[0] if len(said) == 1 else None


def _with_dates_repeated(table: Table, columns: list[str]) -> Table:
    """A sheet may give the date in the first row of its day only."""
    dates = table.frame[columns[:1] if len(columns) < 4 else columns[:3]]
    if len(columns) == 1 or dates.isna().any(axis=1).mean() < 0.5:
        return table
    repeated = dates.ffill().where(table.frame[columns[-1]].notna(), dates, axis=0)
    return replace(table, frame=table.frame.assign(**{name: repeated[name] for name in dates}))


def _in_use(clock: pd.DatetimeIndex, table: Table, columns: list[str], dated: BoolArray) -> pd.DatetimeIndex:
    """An empty row shows a skipped hour as well as a missing one does, unless many are empty."""
    filled = _filled(table, columns)[dated]
    return clock[filled] if filled.mean() > 0.9 else clock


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
