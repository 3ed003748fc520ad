"""Split station tables into gauges, and give each place the nearest one."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.crs import middle
from roaddust.core.paths import list_files
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.grid.sphere import to_vectors
from roaddust.tables import Table
from roaddust.weather.air import HUMIDITY, NEEDS, TEMPERATURE
from roaddust.weather.findings import unclear
from roaddust.weather.rain import Request, nearest_gauges
from roaddust.weather.series import Hourly, stack
from roaddust.weather.stations.air_columns import find_air
from roaddust.weather.stations.files import join_alike
from roaddust.weather.stations.formats.sheets import list_of_stations, open_hours
from roaddust.weather.stations.hours import hourly_at_gauge, with_air
from roaddust.weather.stations.layouts import Layout, position_columns
from roaddust.weather.stations.rain_column import candidates
from roaddust.weather.stations.records import read_air_records, read_records
from roaddust.weather.stations.sites import Position, split_table, station_column
from roaddust.weather.stations.station_list import columns_placed_by_titles, gauge_columns, listed_positions
from roaddust.weather.stations.table import keep_rows

_MOST_LENDERS = 10


@dataclass
class Site:
    """A gauge's rows in each of its files."""

    position: Position | None = None
    tables: list[tuple[Table, Layout]] = field(default_factory=list)
    columns: Sequence[str] = ()
    named_in: str | None = None  # the column that tells it from the others

    def hourly(self, request: Request) -> Hourly:
        columns, lon = self.columns or request.settings.precipitation, self._lon(request)
        parts = [
            read_records(*opened, request, columns=columns, lon=lon) for opened in join_alike(self.tables)
        ]
        return hourly_at_gauge(parts, request)

    def air(self, record: Hourly, request: Request) -> Mapping[str, FloatArray]:
        """Return the gauge's humidity and temperature in the hours of a record."""
        parts = [
            read_air_records(*opened, request, lon=self._lon(request)) for opened in join_alike(self.tables)
        ]
        return with_air(record, parts).air

    def _lon(self, request: Request) -> float:
        return self.position[0] if self.position else middle(request.lon, request.lat)[0]


def read_gauges(paths: Sequence[Path], request: Request) -> tuple[Hourly, IntArray]:
    """Return the series of the gauges in use, and each place's row in them."""
    if request.settings.gauges:
        sites = _stated_sites(paths, request)
    else:
        tables = [opened for path in paths for opened in open_hours(path, request)]
        tables += [] if paths[1:] else list_of_stations(paths[0], tables[0], request)
        sites = _placed_sites(tables, request)
    sites, without_rain = _with_and_without_rain(sites, request)
    positions = np.array([site.position for site in sites.values() if site.position]).reshape(-1, 2)
    if len(sites) > max(len(positions), 1):
        column = next(iter(sites.values())).named_in
        raise unclear(
            "where",
            f"{paths[0].name} has several gauges ({some(sites)}) but not the position of each.",
            "Give each `station`, `lon` and `lat` under [[weather.gauges]], or choose one with `where`.",
            [({**request.settings.where, column: name}, "") for name in sites if column][:30],
        )
    nearest = np.zeros(len(request.lon), dtype=np.int64)
    if len(positions):
        nearest = nearest_gauges(positions[:, 0], positions[:, 1], request)
    used, zone = np.unique(nearest, return_inverse=True)
    gauges = list(sites.values())
    if len(sites) > 1:
        names = some(np.array(list(sites))[used], most=10)
        request.notes.remark(f"Each segment takes the nearest of {len(sites)} gauges; in use: {names}.")
    if request.settings.gaps != "nearest":
        record = stack([gauges[n].hourly(request) for n in used])
    elif len(sites) == 1:
        raise InputError(
            'gaps = "nearest" needs several gauges.', 'Add [[weather.gauges]], or set gaps = "dry".'
        )
    else:
        record = _borrow(stack([site.hourly(request) for site in gauges]), positions, used, request)
    # Reading further gauges is slow, and only worth it if the scheme needs what they have.
    lenders = without_rain + gauges * bool(len(gauges) > 1 and NEEDS[request.settings.scheme])
    return _borrow_air(record, [gauges[n] for n in used], lenders, request), zone


def _placed_sites(tables: list[tuple[Table, Layout]], request: Request) -> dict[str, Site]:
    """One of the files may be no weather, but the list of the others' stations."""
    for n, (table, layout) in enumerate(tables):
        if tables[1:] and position_columns(table) and not candidates(table, layout):
            others = tables[:n] + tables[n + 1 :]
            if wide := gauge_columns(others[0][0], table):
                if stated := request.settings.precipitation:
                    return {stated[0]: Site(wide.get(stated[0]), others)}
                request.notes.remark(f"{table.source} places the gauges of {count(len(wide), 'column')}.")
                return {name: Site(position, others, [name]) for name, position in wide.items()}
            sites = split_sites(others, request)
            if positions := listed_positions(table, sites):
                request.notes.remark(
                    f"{table.source} gives the position of {count(len(positions), 'gauge')}."
                )
                if unplaced := [name for name in sites if not (name in positions or sites[name].position)]:
                    request.notes.warn(f"{table.source} has no position for {some(unplaced)}; left out.")
                return {
                    name: replace(site, position=site.position or positions[name])
                    for name, site in sites.items()
                    if name not in unplaced
                }
    if not request.settings.precipitation and (wide := columns_placed_by_titles(tables[0][0])):
        request.notes.remark(f"The rows above its header place the gauges of {count(len(wide), 'column')}.")
        return {name: Site(position, tables, [name]) for name, position in wide.items()}
    return split_sites(tables, request)


def _with_and_without_rain(sites: dict[str, Site], request: Request) -> tuple[dict[str, Site], list[Site]]:
    """Set aside the stations that measure no rain, and the files that give only the air."""
    with_rain, without = dict[str, Site](), list[Site]()
    for name, site in sites.items():
        stated, rainy, others = site.columns or request.settings.precipitation, [], []
        for table, layout in site.tables:
            columns = [table.match(n) for n in stated] or [names[0] for names in candidates(table, layout)]
            if any(column and table.frame[column].notna().any() for column in columns):
                rainy.append((table, layout))
            elif any(columns) or find_air(table, layout, request):
                others.append((table, layout))
            else:
                rainy.append((table, layout))  # to be refused
        with_rain |= {name: replace(site, tables=rainy)} if rainy else {}
        without += [replace(site, tables=others)] if others else []
    if with_rain and (idle := [name for name in sites if name not in with_rain]):
        request.notes.remark(f"No rain is given for {some(idle)}, so the nearest gauge with rain serves.")
    return (with_rain, without) if with_rain else (dict([next(iter(sites.items()))]), [])


def _borrow_air(record: Hourly, gauges: Sequence[Site], lenders: Sequence[Site], request: Request) -> Hourly:
    """Take what a gauge does not measure from the nearest station that does."""
    air = {name: record.air.get(name, record.mm * np.nan).copy() for name in (HUMIDITY, TEMPERATURE)}
    lent: dict[int, Mapping[str, FloatArray]] = {}
    for zone, gauge in enumerate(gauges):
        here = to_vectors(*np.array(gauge.position or middle(request.lon, request.lat)))
        away = [-here @ to_vectors(*np.array(site.position)) if site.position else -1 for site in lenders]
        for lender in np.argsort(np.array(away), kind="stable")[:_MOST_LENDERS]:
            if not (lacking := [name for name in air if np.isnan(air[name][zone]).mean() > 0.5]):
                break
            if lender not in lent:
                lent[lender] = lenders[lender].air(record, request)
            for name in lent[lender].keys() & lacking:
                air[name][zone] = np.where(np.isnan(air[name][zone]), lent[lender][name][0], air[name][zone])
    return replace(record, air={name: values for name, values in air.items() if not np.isnan(values).all()})


def _borrow(every: Hourly, positions: np.ndarray, used: IntArray, request: Request) -> Hourly:
    """Fill each gap from the nearest gauge that has the hour."""
    vectors = to_vectors(*positions.T)
    by_distance = np.argsort(-vectors[used] @ vectors.T, axis=1)
    lender = np.array([order[every.missing[order].argmin(axis=0)] for order in by_distance])
    hours, air = np.arange(every.mm.shape[1]), {name: values[used] for name, values in every.air.items()}
    filled = Hourly(every.first, every.mm[lender, hours], every.missing[lender, hours], air)
    if gaps := int((every.missing[used] & ~filled.missing).any(axis=0).sum()):
        request.notes.remark(
            f"In {count(gaps, 'hour')} of the record, a gauge's gap was filled from the next nearest."
        )
    return filled


def _stated_sites(paths: Sequence[Path], request: Request) -> dict[str, Site]:
    opened: dict[Path, list[tuple[Table, Layout]]] = {}
    sites = {}
    for number, gauge in enumerate(request.settings.gauges, 1):
        site = Site((gauge.lon, gauge.lat), columns=gauge.precipitation)
        own_paths = list_files(gauge.path) or paths
        opened |= {path: open_hours(path, request) for path in own_paths if path not in opened}
        site.tables = [one for path in own_paths for one in opened[path]]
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
        column = station_column(table, request)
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


def split_sites(tables: Iterable[tuple[Table, Layout]], request: Request) -> dict[str, Site]:
    """Tell gauges apart by their name or else their position, across all files."""
    sites: dict[str, Site] = defaultdict(Site)
    for table, layout in tables:
        column = None if layout.one_station else station_column(table, request)
        for name, position, rows in split_table(table, column):
            if not name and position:  # as titles give it, a position differs a little from year to year
                near = (
                    key
                    for key, site in sites.items()
                    if np.allclose(site.position or 999, position, 0, 0.005)
                )
                name = next(near, f"{position[1]:g} {position[0]:g}")
            site = sites[name or "unnamed"]
            site.position, site.named_in = site.position or position, column
            site.tables.append((rows, layout))
    return dict(sites)
