"""Find the time zone that a table names: in its cells, its header or its titles."""

import re
from dataclasses import replace

import pandas as pd

from roaddust.core.crs import middle
from roaddust.errors import some
from roaddust.tables import Table, name_key, split_unit
from roaddust.weather.findings import Finding, unclear
from roaddust.weather.rain import Request
from roaddust.weather.stations.layouts import Layout, column_for, words
from roaddust.weather.stations.table import preamble_rows
from roaddust.weather.stations.times import (
    ZONE_CHOICES,
    follows_daylight_saving,
    match_zone,
    write_offset,
)

_ZONE = r"(?:utc|gmt) ?[+-] ?[0-9:]+|[a-z]+/[a-z_]+|(?:[a-z]+ )?standard time|local time|[a-z]{3,4}"
_ZONE_IN_TITLE = re.compile(
    rf"(?i)(?:time ?zone|zeitzone|zeitangaben|times|dates|horas|heures)"
    rf"(?: (?:are|is|in|en))*[ :=(]+({_ZONE})\b"
)
LABEL_IN_CELL = r"(?i)^(.*\d)\s?((?![ap]m$|uhr$)[a-z]{3,4})$"


def split_off_labels(table: Table, column: str) -> tuple[Table, list[str]]:
    """Take the zone from times such as '0100 UTC', or else from a column of its own."""
    if re.match(LABEL_IN_CELL, str(table.frame[column].iloc[0])):
        time, labels = (part for _, part in table.text(column).str.extract(LABEL_IN_CELL).items())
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


def zone_in_file(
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


def usual_zone(clock: pd.DatetimeIndex, layout: Layout, request: Request, source: str) -> tuple[str, bool]:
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
