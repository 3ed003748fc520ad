"""Find the series in a network's table, however it is laid out.

A series' pollutant and its station may each stand in a column of their own, in the name of its column or the
rows above that, or in the file's name. Its hours run down the rows, or across 24 columns.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.field.monitors import words
from roaddust.field.monitors.times import Timing
from roaddust.notes import Notes
from roaddust.tables import Table, match_column, name_key, split_unit
from roaddust.tables.numbers import read_cell

Stated = Mapping[str, Sequence[str]]  # the columns that a user names, by role
_POSITION = re.compile(r"\(?\s*(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)\s*\)?")


@dataclass(frozen=True, eq=False)
class Series:
    """Where one quantity of one station stands in a table."""

    quantity: str
    station: str
    aliases: tuple[str, ...]  # whatever else the file says of the station: its name, its type
    position: tuple[float, float] | None  # longitude and latitude
    timing: Timing
    rows: pd.Index
    columns: list[str]
    unit: str

    def read(self, missing: Sequence[str], notes: Notes) -> pd.Series:
        """Return the valid values by UTC hour; those of pollutants in ug/m3."""
        table = self.timing.table
        table = table.where(table.frame.index.isin(self.rows))
        no_value = [*missing, *words.vocabulary()["words"]["no_value"]]
        values = pd.DataFrame({name: table.numbers(name, no_value) for name in self.columns}, self.rows)
        for name in self.columns:
            flags = table.match("V" + name[1:]) if self.timing.hour_columns else find_role(table, "valid")
            if flags and (invalid := _is_invalid(table.text(flags)) & values[name].notna()).any():
                notes.remark("Values that the network marks as not valid are left out.")
                values[name] = values[name].mask(invalid)
        if self.quantity in words.POLLUTANTS:
            values = _without_codes(values, notes).mul(self._factors(table, notes), axis=0)
        return self.timing.hourly(values, notes)

    def _factors(self, table: Table, notes: Notes) -> pd.Series:
        units = pd.Series(self.unit, self.rows)
        if column := _unit_column(table, self.columns[0]):
            units = table.text(column) + f" {self.unit}"
        factors = units.map({unit: words.to_ug_m3(unit, self.quantity) for unit in units.unique()}).astype(
            float
        )
        if factors.isna().all():
            notes.remark("Concentrations that name no unit are taken as ug/m3, and NOx as NO2.")
        elif (factors.dropna() != 1).any():
            notes.remark(f"{self.quantity.upper()} is converted to ug/m3 (from ppb or ppm: at 20 °C).")
        return factors.ffill().bfill().fillna(1.0)


def find_series(table: Table, timing: Timing, path: Path, stated: Stated) -> Iterator[Series]:
    station, pollutant, value = (find_role(table, role, stated) for role in ("station", "pollutant", "value"))
    in_file_name = words.split_pollutant(path.name)[0]
    keys = pd.DataFrame({"station": table.text(station) if station else ""}, table.frame.index)
    keys["quantity"] = _quantities(table, pollutant) if pollutant else in_file_name or ""
    named = [] if pollutant or timing.hour_columns else list(_named_columns(table, timing, stated))
    if any(quantity in (*words.POLLUTANTS, "other") for _, quantity, _ in named):
        keys["quantity"], found = "", [([column], quantity, name) for column, quantity, name in named]
    elif timing.hour_columns or value:
        found = [(list(timing.hour_columns) or [str(value)], "", "")]
    else:
        columns = [name for name in _numeric_columns(table, timing) if name not in (station, pollutant)]
        found = [([name], "", split_unit(name)[0] if len(columns) > 1 else "") for name in columns]
    own = words.station_in_name(path)
    for (in_rows, quantity_in_rows), rows in keys.groupby(list(keys), sort=False).groups.items():
        facts, position = describe_station(table, rows[0]) if station else ((), None)
        for columns, quantity, in_column in found:
            if (quantity := quantity or quantity_in_rows) in ("", "other"):
                continue
            above = _cells_above(table, timing, columns[0])
            alone = not (in_column or in_rows)
            name = in_column or in_rows or _site_above(table, timing, columns[0]) or own
            aliases = (*facts, *above, *((own, path.name, *_stated_above(table)) if alone else ()))
            unit = " ".join([table.unit(columns[0]), columns[0], *above])
            yield Series(quantity, name, aliases, position or _position(above), timing, rows, columns, unit)


def find_role(table: Table, role: str, stated: Stated | None = None) -> str | None:
    bare = {split_unit(name)[0]: name for name in reversed(table.columns)}
    own = (stated or {}).get(role, ())
    return table.match(*own) or bare.get(match_column(bare, *words.listed("columns", role)) or "")


def describe_station(table: Table, row: int) -> tuple[tuple[str, ...], tuple[float, float] | None]:
    """Return the name and type that a row gives its station, and its longitude and latitude."""
    name, kind, lon, lat = (
        table.frame.loc[row, column] if (column := find_role(table, role)) else None
        for role in ("name", "type", "lon", "lat")
    )
    x, y = (
        number.point or number.comma if (number := cell and read_cell(cell)) else None for cell in (lon, lat)
    )
    placed = x is not None and y is not None and abs(x) <= 180 and abs(y) <= 90
    return tuple(str(one) for one in (name, kind) if one), (x, y) if placed else None  # type: ignore[return-value]


def _quantities(table: Table, column: str) -> pd.Series:
    text, codes = table.text(column), words.vocabulary()["codes"].get(name_key(column), {})
    return text.map(
        {
            one: codes.get(words.code_key(one))
            or words.split_pollutant(one)[0]
            or words.other_quantity(one)
            or ""
            for one in text.unique()
        }
    )


def _named_columns(table: Table, timing: Timing, stated: Stated) -> Iterator[tuple[str, str, str]]:
    """Yield the columns whose names hold a quantity, with that and the station in the name."""
    own = {table.match(name): role.partition("_") for role, names in stated.items() for name in names}
    found = {}
    for column in _numeric_columns(table, timing):
        names = [re.sub(r" #\d+$", "", column), *_cells_above(table, timing, column, filled=False)]
        quantity, rest = next((one for one in map(words.split_pollutant, names) if one[0]), (None, ""))
        if quantity and not words.split_pollutant(names[0])[0]:  # the pollutant stands above the station
            rest = words.split_pollutant(names[0])[1] or rest
        if column in own and own[column][0] in (*words.POLLUTANTS, *words.vocabulary()["others"]):
            yield column, own[column][0], own[column][2]
        elif quantity := quantity or words.other_quantity(column):
            found[column] = quantity, rest
    taken = {(role[0], role[2]) for column, role in own.items() if column}
    # Beside a plain 'NO2', 'PM10_Pb' or 'Volatile PM10' is another measurand and not another station.
    plain = any(quantity in words.POLLUTANTS and not rest for quantity, rest in found.values())
    for column, (quantity, rest) in found.items():
        role = words.role_of([rest])
        if (quantity, role or rest) not in taken and (role or not (plain and rest)):
            yield column, quantity, role or rest


def _numeric_columns(table: Table, timing: Timing) -> list[str]:
    sample = table.frame.iloc[:: len(table) // 40 + 1]
    free = [name for name in table.columns if name not in (*timing.columns, timing.end_column)]
    return [name for name in free if (cells := sample[name].dropna()).empty or any(map(read_cell, cells))]


def _cells_above(table: Table, timing: Timing, column: str, *, filled: bool = True) -> list[str]:
    """Return what the preamble says of a column. With `filled`, a cell also heads the empty ones after it."""
    place = table.columns.index(column)
    first = max(table.columns.index(name) for name in (*timing.columns, timing.end_column) if name) + 1
    spans = (row[first if filled else place : place + 1] for row in table.preamble if place >= first)
    return [cells[-1] for span in spans if (cells := [cell for cell in span if cell])]


def _stated_above(table: Table) -> list[str]:
    """Return the values of lines such as 'Station: Bern' or 'Site type,Urban traffic'."""
    lines = (re.split(r"[:,] *", ",".join(row), maxsplit=1) for row in table.preamble)
    return [line[1].strip(", ") for line in lines if len(line) == 2 and re.match("(?i)site|station", line[0])]


def _site_above(table: Table, timing: Timing, column: str) -> str:
    """Where the same columns come once for each site, a row above them names the sites."""
    several = any(name.endswith(" #2") and words.split_pollutant(name)[0] for name in table.columns)
    names = (words.split_pollutant(cell)[1] for cell in _cells_above(table, timing, column))
    return next(filter(None, names), "") if several else ""


def _position(cells: Sequence[str]) -> tuple[float, float] | None:
    found = next(filter(None, map(_POSITION.fullmatch, cells)), None)
    return (float(found[2]), float(found[1])) if found else None


def _unit_column(table: Table, column: str) -> str | None:
    """Return the table's one column of units or, where each pollutant has its own, the next one."""
    keys = set(map(name_key, words.listed("columns", "unit")))
    units = [name for name in table.columns if name_key(re.sub(r" #\d+$", "", name)) in keys]
    after = table.columns[table.columns.index(column) + 1 :][:2]
    return units[0] if len(units) == 1 else next((name for name in units if name in after), None)


def _is_invalid(flags: pd.Series) -> pd.Series:
    return flags.str.casefold().isin(words.listed("words", "invalid")) | flags.str.match(r"0$|-\d")


def _without_codes(values: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Monitors report small negative values, but -99 or 9999 marks a gap, as does a recurring 999."""
    numbers = values.to_numpy()
    coded = (numbers <= -50) | (numbers >= 9999)
    for code in (999, 999.9, 999.99):
        coded |= (numbers == code) & (np.sum(numbers == code) > 3)
    for code in np.unique(numbers[coded])[:3]:
        notes.warn(f"The value {code:g} cannot be a concentration, and is taken as no value.")
    return values.mask(coded)
