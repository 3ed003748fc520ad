"""Read a table's times: their columns, their zone, and which end of a step they mark."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray
from roaddust.core.crs import middle
from roaddust.errors import InputError, some
from roaddust.tables import Table, Times, find_column, name_key, split_unit
from roaddust.tables.dates import looks_like_time
from roaddust.weather.findings import Finding, unclear
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, LONGEST_TABLE_STEP_H, refuse_long_step, to_seconds
from roaddust.weather.stations import layouts
from roaddust.weather.stations.layouts import Layout, column_for, stamp_in_name, words
from roaddust.weather.stations.table import preamble_rows
from roaddust.weather.stations.times import (
    ZONE_CHOICES,
    follows_daylight_saving,
    match_zone,
    read_zone,
    to_utc,
    write_offset,
)

_ZONE = r"(?:utc|gmt) ?[+-] ?[0-9:]+|[a-z]+/[a-z_]+|(?:[a-z]+ )?standard time|local time|[a-z]{3,4}"
_ZONE_IN_TITLE = re.compile(
    rf"(?i)(?:time ?zone|zeitzone|zeitangaben|times|dates|horas|heures)"
    rf"(?: (?:are|is|in|en))*[ :=(]+({_ZONE})\b"
)
_LABEL_IN_CELL = r"(?i)^(.*\d)\s?((?![ap]m$|uhr$)[a-z]{3,4})$"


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
        if layouts.holds_dates(table, name) and layouts.holds_hours(table, name)
    ]
    in_utc = [name for name in whole if re.search("utc|gmt", name_key(name))]
    ends = [name for name in in_utc or whole if stamp_in_name(name) == "end"]
    if len(ends) == 1 or in_utc:
        return (ends or in_utc)[:1]
    found = layouts.find_time(table)
    if len(found) == 1 and not layouts.holds_hours(table, found[0]):
        clocks = [name for name in table.columns if _holds_clock_times(table, name)]
        return whole[:1] or found + clocks[:1]
    labelled = {name: re.match(_LABEL_IN_CELL, str(table.frame[name].iloc[0])) for name in table.columns}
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
    table, labels = _split_off_labels(table, columns[-1])
    times = _read_times(table, columns, request.settings.day_first)
    dated = ~times.clock.isna()
    if not dated.any():
        raise InputError(f"{source}: the time is empty in every row.", "Name its column with `time`.")
    if not times.has_time_of_day:
        refuse_long_step(DAY_S, longest_h=LONGEST_TABLE_STEP_H, source=source)
    clock = times.clock[dated]
    if times.utc_offset is not None:
        zone, assumed, utc = "as written", False, to_seconds(clock - times.utc_offset[dated])
        if request.settings.timezone:
            request.notes.remark(f"{source} gives UTC offsets, so `timezone` was not needed.")
    else:
        known = request.settings.timezone or _zone_in_file(table, columns, labels, clock, request)
        zone, assumed = (known, False) if known else _usual_zone(clock, layout, request, source)
        tzinfo = read_zone(zone, local=request.local_timezone, year=clock[0].year, source=source)
        utc = to_utc(clock, tzinfo, valued=_filled(table, columns)[dated], source=source)
    frame = pd.DataFrame({"utc": utc, "clock": to_seconds(clock)}, index=np.flatnonzero(dated))
    return Stamps(frame, columns, zone, assumed, "start" if times.from_ranges else stamp_in_name(columns[-1]))


def _filled(table: Table, time_columns: list[str]) -> BoolArray:
    """Some tables keep an empty row for the hour that the clocks skip."""
    others = table.frame.drop(columns=time_columns)
    varying = [name for name in others if others[name].nunique(dropna=False) > 1] or list(others)
    return np.asarray(others[varying].notna().mean(axis=1) > 0.5)


def _split_off_labels(table: Table, column: str) -> tuple[Table, list[str]]:
    """Take the zone from times such as '0100 UTC', or else from a column of its own."""
    if re.match(_LABEL_IN_CELL, str(table.frame[column].iloc[0])):
        time, labels = (part for _, part in table.text(column).str.extract(_LABEL_IN_CELL).items())
        if match_zone(labels.iloc[0], local="UTC", year=2000) or labels.iloc[0].upper().endswith("T"):
            table = replace(
                table,
                frame=table.frame.assign(
                    **{column: time.astype(object).where(time.notna(), table.frame[column])}
                ),
            )
            return table, list(labels.dropna().str.upper().unique())
    own = column_for(table, words("timezone"))
    return table, [label for label in table.text(own).str.upper().unique() if label] if own else []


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


def _zone_in_file(
    table: Table, columns: list[str], labels: list[str], clock: pd.DatetimeIndex, request: Request
) -> str | None:
    for row in preamble_rows(table, "utc_offset_seconds")[:1]:
        # Open-Meteo names a zone with daylight saving, but applies this one offset to every row.
        if (seconds := row["utcoffsetseconds"].removesuffix(".0")).lstrip("-").isdecimal():
            return write_offset(int(seconds) / 3600)
    local = request.local_timezone
    if len(labels) > 1:
        own = {pd.Timestamp(clock[0].year, month, 1, tz=local).tzname() for month in (1, 7)}
        if set(labels) == own:
            return "local"
        raise unclear(
            "timezone",
            f"{table.source} names several time zones: {some(labels)}.",
            'Set `timezone` under [weather] to the zone whose clocks they are, such as "Europe/Rome".',
            ZONE_CHOICES[:1],
        )
    label = next(iter(labels), None) or _label_in_header(table, columns, local)
    for zone, role in (("local", "local"), ("local-standard", "standard")):
        if label and name_key(label) in map(name_key, words(role)):
            return zone
    # People write PST or CET all year, for clocks that do change.
    if label and label.isalpha() and len(label) > 2 and label.upper() not in ("UTC", "GMT"):
        return "local" if follows_daylight_saving(clock, local) else label
    return label


def _label_in_header(table: Table, columns: list[str], local: str) -> str | None:
    """Return a zone that the time's columns or the titles name, even one that is not known."""
    known = {name_key(word) for word in (*words("local"), *words("standard"))}
    titles = _ZONE_IN_TITLE.findall(text := "\n".join(" ".join(row) for row in table.preamble))
    titles += re.findall(r"(?im)^dates? .* in (UTC)\b", text)
    for name in reversed(columns):
        bare, bracketed = split_unit(name)[0], table.unit(name)
        parts = re.split(r"[\s_,]+|(?<=[a-z])(?=[A-Z])", bare)
        for label in (bracketed, *bracketed.split()[-1:], *reversed(parts)):
            if name_key(label) in known or (len(label) > 1 and match_zone(label, local=local, year=2020)):
                return label
        if re.fullmatch(r"[A-Z]{2,3}T", bracketed):
            return bracketed
    return next((t for t in titles if name_key(t) in known or match_zone(t, local=local, year=2020)), None)


def _usual_zone(clock: pd.DatetimeIndex, layout: Layout, request: Request, source: str) -> tuple[str, bool]:
    local = request.local_timezone
    if follows_daylight_saving(clock, local):
        request.notes.warn(
            f"{source} skips or repeats the hours that the clocks of {local} do, and was "
            "read in that zone; set `timezone` under [weather] to confirm or change that."
        )
        request.found(Finding("timezone", "local", "the times change with daylight saving", sure=True))
        return local, False
    if layout.timezone == "solar":
        return write_offset(round(middle(request.lon, request.lat)[0] / 15)), False
    if layout.overseas and not local.startswith(("Europe/", "UTC")):
        return layout.overseas, False
    return layout.timezone or "UTC", layout.timezone is None
