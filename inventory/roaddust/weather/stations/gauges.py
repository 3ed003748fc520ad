"""Split station tables into gauges, and give each place the nearest one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.core.arrays import IntArray
from roaddust.core.paths import list_files
from roaddust.errors import InputError, some
from roaddust.grid.sphere import to_vectors
from roaddust.tables import Table, parse_numbers
from roaddust.weather.rain import Request, nearest_gauges
from roaddust.weather.series import Hourly, stack
from roaddust.weather.stations.layouts import Layout, column_for, words
from roaddust.weather.stations.records import Records, hourly_at_gauge, read_records
from roaddust.weather.stations.table import keep_rows, open_table, preamble_rows, station_key

Position = tuple[float, float]


@dataclass
class Site:
    """A gauge's rows in each of its files."""

    position: Position | None = None
    tables: list[tuple[Table, Layout]] = field(default_factory=list)
    columns: Sequence[str] = ()

    def records(self, request: Request) -> list[Records]:
        columns = self.columns or request.settings.precipitation
        return [read_records(table, layout, request, columns=columns) for table, layout in self.tables]


def read_gauges(paths: Sequence[Path], request: Request) -> tuple[Hourly, IntArray]:
    """Return the series of the gauges in use, and each place's row in them."""
    if request.settings.gauges:
        sites = _stated_sites(paths, request)
    else:
        sites = split_sites((open_table(path, request) for path in paths), request)
    positions = np.array([site.position for site in sites.values() if site.position]).reshape(-1, 2)
    if len(sites) > max(len(positions), 1):
        raise InputError(
            f"{paths[0].name} has several gauges ({some(sites)}) but not the position of each.",
            "Give each `station`, `lon` and `lat` under [[weather.gauges]], or choose one with `where`.",
        )
    nearest = np.zeros(len(request.lon), dtype=np.int64)
    if len(positions):
        nearest = nearest_gauges(positions[:, 0], positions[:, 1], request)
    used, zone = np.unique(nearest, return_inverse=True)
    all_sites = list(sites.values())
    if len(sites) > 1:
        names = some(np.array(list(sites))[used], most=10)
        request.notes.remark(f"Each segment takes the nearest of {len(sites)} gauges; in use: {names}.")
    if request.settings.gaps != "nearest":
        return stack([hourly_at_gauge(all_sites[n].records(request), request) for n in used]), zone
    if len(sites) == 1:
        raise InputError(
            'gaps = "nearest" needs several gauges.', 'Add [[weather.gauges]], or set gaps = "dry".'
        )
    every = stack([hourly_at_gauge(site.records(request), request) for site in all_sites])
    return _borrow(every, positions, used, request), zone


def _borrow(every: Hourly, positions: np.ndarray, used: IntArray, request: Request) -> Hourly:
    """Fill each gap from the nearest gauge that has the hour."""
    vectors = to_vectors(*positions.T)
    by_distance = np.argsort(-vectors[used] @ vectors.T, axis=1)
    lender = np.array([order[every.missing[order].argmin(axis=0)] for order in by_distance])
    hours = np.arange(every.mm.shape[1])
    filled = Hourly(every.first, every.mm[lender, hours], every.missing[lender, hours])
    if count := int((every.missing[used] & ~filled.missing).any(axis=0).sum()):
        request.notes.remark(
            f"In {count:,} hours of the record, a gauge's gap was filled from the next nearest."
        )
    return filled


def _stated_sites(paths: Sequence[Path], request: Request) -> dict[str, Site]:
    opened: dict[Path, tuple[Table, Layout]] = {}
    sites = {}
    for number, gauge in enumerate(request.settings.gauges, 1):
        site = Site((gauge.lon, gauge.lat), columns=gauge.precipitation)
        own_paths = list_files(gauge.path) or paths
        opened |= {path: open_table(path, request) for path in own_paths if path not in opened}
        site.tables = [opened[path] for path in own_paths]
        if gauge.station:
            site.tables = _rows_of(gauge.station, site.tables, request)
        elif len(request.settings.gauges) > 1 and not (gauge.path or gauge.precipitation):
            raise InputError(
                f"Gauge {number} under [[weather.gauges]] does not say where its rain is.",
                "Give it a `path`, a `station` or a `precipitation` column.",
            )
        sites[f"{number} ({some(gauge.station or gauge.precipitation or [own_paths[0].name])})"] = site
    return sites


def _rows_of(
    station: Sequence[str], tables: list[tuple[Table, Layout]], request: Request
) -> list[tuple[Table, Layout]]:
    """Keep a station's rows from the files that have any."""
    found, refusal = [], None
    for table, layout in tables:
        column = _station_column(table, request)
        if column is None:
            raise InputError(
                f"{table.source}: no column names the gauge.", "Name it with `station` under [weather]."
            )
        try:
            found.append((keep_rows(table, {column: station}), layout))
        except InputError as error:
            refusal = error
    if refusal and not found:
        raise refusal
    return found


def _station_column(table: Table, request: Request) -> str | None:
    return request.settings.station or column_for(table, words("station"))


def split_sites(tables: Iterable[tuple[Table, Layout]], request: Request) -> dict[str, Site]:
    """Tell gauges apart by their name or else their position, across all files."""
    sites: dict[str, Site] = defaultdict(Site)
    for table, layout in tables:
        for name, rows in _split(table, request):
            position = _position(rows, name)
            site = sites[name or (f"{position[1]:g} {position[0]:g}" if position else "unnamed")]
            site.position = site.position or position
            site.tables.append((rows, layout))
    return dict(sites)


def _split(table: Table, request: Request) -> Iterator[tuple[str, Table]]:
    station = _station_column(table, request)
    lon, lat = (column_for(table, words(axis)) for axis in ("lon", "lat"))
    if station:
        names = table.text(station)
        keys = names.map({name: station_key(name) or name for name in names.unique()})
    elif lon and lat:
        names = keys = (table.text(lat) + " " + table.text(lon)).str.strip()
    else:
        yield "", table
        return
    # A sheet may name the gauge in its first row only.
    keys = keys.mask(keys == "").ffill().bfill().fillna("")
    for rows in keys.groupby(keys.to_numpy(), sort=False).indices.values():
        yield max(names.iloc[rows]), replace(table, frame=table.frame.iloc[rows])


def _position(table: Table, name: str) -> Position | None:
    lon, lat = (column_for(table, words(axis)) for axis in ("lon", "lat"))
    above = [row for row in preamble_rows(table, "longitude") if row.get("locationid", name) == name]
    if lon and lat:
        cells = table.frame[[lon, lat]].dropna().iloc[:1].to_numpy().ravel().tolist()
    else:
        cells = [above[0]["longitude"], above[0].get("latitude")] if above else []
    # Degrees have no thousands, so either mark is the decimal one.
    texts = pd.Series([str(cell).replace(",", ".") for cell in cells], dtype=object)
    try:
        x, y = parse_numbers(texts, source=table.source, notes=table.notes, decimal=".")
    except ValueError:
        return None
    return (float(x), float(y)) if abs(x) <= 360 and abs(y) <= 90 else None
