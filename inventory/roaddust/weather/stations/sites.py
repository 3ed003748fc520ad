"""Tell apart the stations of a table, and find where each lies."""

import re
from collections.abc import Iterator
from dataclasses import replace

from roaddust.tables import Table, name_key, split_unit
from roaddust.weather.rain import Request
from roaddust.weather.stations.layouts import column_for, position_columns, words
from roaddust.weather.stations.table import preamble_rows, station_key
from roaddust.weather.stations.time_columns import column_of_series, guess_time

Position = tuple[float, float]
_DEGREES = r"(-?\d{1,3}[.,]\d+)(?![\d°'.,]* ?[SW]\b)"


def station_column(table: Table, request: Request) -> str | None:
    if named := request.settings.station or column_for(table, words("station")):
        return named
    return None if _axes(table) else column_of_series(table, guess_time(table))


def split_table(table: Table, station: str | None) -> Iterator[tuple[str, Position | None, Table]]:
    """Yield each station's name, position and rows."""
    axes = _axes(table)
    if station:
        names = table.text(station)
        keys = names.map({name: station_key(name) or name for name in names.unique()})
    elif axes:
        names = keys = (table.text(axes[1]) + " " + table.text(axes[0])).str.strip()
    else:
        yield "", _position_in_titles(table, ""), table
        return
    # A sheet may name the gauge in its first row only.
    keys = keys.mask(keys == "").ffill().bfill().fillna("")
    groups = keys.groupby(keys.to_numpy(), sort=False).indices
    texts, places = names.to_numpy(object), table.frame[axes].to_numpy()
    placed = table.frame[axes].notna().all(axis=1).to_numpy()
    for rows in groups.values():
        name, own = max(texts[rows]), replace(table, frame=table.frame.iloc[rows])
        if axes:
            yield name, read_position(*places[rows[placed[rows]][:1]].ravel()), own
        else:
            yield name, _position_in_titles(own, name, alone=len(groups) == 1), own


def _axes(table: Table) -> list[str]:
    """Return the columns of longitude and latitude, or none. Plain x and y count if they hold degrees."""
    if named := position_columns(table):
        return named
    x, y = table.match("x"), table.match("y")
    first = [str(table.frame[name].iloc[0]) for name in (x, y) if name]
    return [x, y] if x and y and all(re.fullmatch(_DEGREES, cell) for cell in first) else []


def _position_in_titles(table: Table, name: str, *, alone: bool = True) -> Position | None:
    """Read a table above the header, a GeoJSON point, 'Latitude: 53.36', or BADC's 'location,G,55.3,-3.2'."""
    for row in preamble_rows(table, "longitude"):
        if row.get("locationid", name) == name and (
            position := read_position(row["longitude"], row.get("latitude"))
        ):
            return position
    if point := re.search(r'"Point".*\[(-?[\d.]+), *(-?[\d.]+)', str(table.frame.iloc[0].get("geometry"))):
        return read_position(point[1], point[2])
    if not alone:
        return None
    for n, cells in enumerate(table.preamble):
        if [name_key(cell) for cell in cells[:2]] == ["location", "g"] and len(cells) > 3:
            return read_position(cells[3], cells[2])
        bare = [name_key(split_unit(cell)[0]) for cell in cells]
        if {"longitud", "latitud"} <= set(bare) and len(below := [*table.preamble, []][n + 1]) == len(bare):
            return read_position(below[bare.index("longitud")], below[bare.index("latitud")])
    text = "\n".join(" ".join(row) for row in table.preamble)
    found = [re.search(rf"(?i)\b{axis}itude[:= ]+{_DEGREES}", text) for axis in ("long", "lat")]
    return read_position(*(match[1] for match in found if match))


def read_position(*cells: object) -> Position | None:
    try:
        # Degrees have no thousands, so either mark is the decimal one.
        lon, lat = (float(str(cell).replace(",", ".").replace("\u2212", "-")) for cell in cells)
    except ValueError:
        return None
    return (lon, lat) if abs(lon) <= 360 and abs(lat) <= 90 else None
