"""Open a file of station weather at its hours, which a workbook or a zip may spread over several tables."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pandas as pd

from roaddust.errors import InputError, some
from roaddust.notes import Notes
from roaddust.tables import Table
from roaddust.tables.table import parsing_once
from roaddust.weather.findings import Finding, unclear
from roaddust.weather.rain import Request
from roaddust.weather.stations.files import Opened
from roaddust.weather.stations.layouts import Layout, holds_hours, position_columns
from roaddust.weather.stations.rain_column import candidates
from roaddust.weather.stations.sites import station_column
from roaddust.weather.stations.stamps import read_stamps, usual_time
from roaddust.weather.stations.station_list import gauge_columns, listed_positions
from roaddust.weather.stations.table import open_table, sheet_names

_CHOOSE = "Choose with `sheet` under [weather]."


@parsing_once()
def open_hours(path: Path, request: Request) -> list[Opened]:
    """Return the file's table, or all its sheets if each has other times, as with one for each month."""
    if request.settings.sheet or not (names := sheet_names(path, request))[1:]:
        return [open_table(path, request)]
    # Opening every sheet is slow. The reader warns if another has a header that fits as well.
    with suppress(InputError):
        if (
            _has_hours(*open_table(path, quiet := replace(request, notes=Notes())))
            and not quiet.notes.warnings
        ):
            return [open_table(path, request)]
    hourly = {name: one for name, one in each_sheet(path, names, request).items() if _has_hours(*one)}
    first = next(iter(hourly.values()), None)
    alike = [name for name, (table, _) in hourly.items() if first and table.columns == first[0].columns]
    spans = {name: _span(*hourly[name], request) for name in alike if alike[1:]}
    if spans and _follow_each_other(list(spans.values())):
        request.notes.remark(f"{path.name}: {some(alike)} follow each other in time, and were read as one.")
        return [open_table(path, _at_sheet(request, name)) for name in alike]
    choices = [(name, "") for name in hourly]
    if path.suffix.lower() == ".zip":
        raise unclear(
            "sheet",
            f"{path.name} holds several tables: {some(names)}.",
            _CHOOSE,
            choices or [(name, "") for name in names],
            likely=next(iter(hourly)) if len(hourly) == 1 else None,
            because="the only table with times of day",
        )
    if hourly and names[0] not in hourly:
        raise unclear(
            "sheet",
            f"{path.name}, sheet '{names[0]}' has no times of day, unlike {some(hourly)}.",
            _CHOOSE,
            choices,
            likely=next(iter(hourly)) if len(hourly) == 1 else None,
            because="the only sheet with times of day",
        )
    if spans:
        doubt = f"Several sheets of {path.name} are alike, and share times. Which is the city's gauge?"
        request.found(Finding("sheet", None, doubt, choices=[(name, "") for name in alike]))
    return [open_table(path, request)]


@parsing_once()
def list_of_stations(path: Path, opened: Opened, request: Request) -> list[Opened]:
    """Return the sheet, if there is one, that gives the positions of a table's several gauges."""
    plain = replace(request, settings=request.settings.model_copy(update={"where": {}}))
    table, layout = opened
    if position_columns(table) or not (names := sheet_names(path, plain))[1:]:
        return []
    station = station_column(table, request)
    gauges = table.text(station).unique() if station else []
    if len(gauges) < 2 and candidates(table, layout):
        return []
    for name, (listing, _) in each_sheet(path, names, plain).items():
        if gauge_columns(table, listing) or (len(gauges) > 1 and listed_positions(listing, gauges)):
            return [open_table(path, _at_sheet(plain, name))]
    return []


def _at_sheet(request: Request, sheet: str) -> Request:
    return replace(request, settings=request.settings.model_copy(update={"sheet": sheet}))


def each_sheet(path: Path, names: list[str], request: Request) -> dict[str, Opened]:
    opened = {}
    for name in names:
        with suppress(InputError):
            opened[name] = open_table(path, _at_sheet(replace(request, notes=Notes()), name))
    return opened


def _has_hours(table: Table, layout: Layout) -> bool:
    time = usual_time(table, layout)
    return len(time) in (2, 4, 5) or any(holds_hours(table, name) for name in time)


def _span(table: Table, layout: Layout, request: Request) -> pd.Interval | None:
    with suppress(InputError):
        clock = read_stamps(table, layout, replace(request, notes=Notes(), findings={})).frame["clock"]
        return pd.Interval(clock.min(), clock.max())
    return None


def _follow_each_other(spans: list[pd.Interval | None]) -> bool:
    """A sheet may repeat a few rows of the one before."""
    known = sorted(filter(None, spans))
    return len(known) == len(spans) and all(
        one.right - other.left < 0.05 * min(one.length, other.length) for one, other in pairwise(known)
    )
