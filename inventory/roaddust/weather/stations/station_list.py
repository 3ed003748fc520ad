"""Take the positions of gauges from a list of stations that comes with their rain."""

from collections.abc import Iterable

from roaddust.tables import Table
from roaddust.weather.stations.layouts import names_weather, position_columns, says
from roaddust.weather.stations.rain_column import names_rain
from roaddust.weather.stations.sites import Position, read_position, split_table
from roaddust.weather.stations.table import station_key
from roaddust.weather.stations.time_columns import guess_time


def gauge_columns(table: Table, listing: Table) -> dict[str, Position]:
    """Return the position of each column that a list of stations names, if the table has one for each."""
    time = guess_time(table)
    columns = [name for name in table.columns if name not in time]
    return listed_positions(listing, columns) if columns[1:] else {}


def columns_placed_by_titles(table: Table) -> dict[str, Position]:
    """Return the position of each gauge's column, if rows above the header give them, and they differ."""
    rows = [row for row in table.preamble if len(row) - (row[-1] == "") == len(table.columns)]
    lon, lat = (next((row for row in rows if says(row[0], axis)), []) for axis in ("lon", "lat"))
    places = {name: read_position(*cells) for name, *cells in zip(table.columns, lon, lat, strict=False)}
    of_weather = any(map(names_weather, places))
    gauges = {name: place for name, place in places.items() if place and (names_rain(name) or not of_weather)}
    return gauges if 1 < len(set(gauges.values())) == len(gauges) else {}


def listed_positions(table: Table, stations: Iterable[str]) -> dict[str, Position]:
    """Return where the stations lie, if the table has a row for most of them and no weather of its own."""
    if not position_columns(table) or any(map(names_weather, table.columns)):
        return {}
    names = {station_key(name): name for name in stations if station_key(name)}
    for column in table.columns:
        keys = table.text(column).map(station_key)
        keys = keys[keys.isin(list(names))]
        if keys.is_unique and 2 * len(keys) > len(names):
            rows = split_table(table.where(table.frame.index.isin(keys.index)), column)
            return {names[station_key(name)]: position for name, position, _ in rows if position}
    return {}
