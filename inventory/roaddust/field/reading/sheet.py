"""Find the quantities of a field sheet by their usual names, in the units that the methods use."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from roaddust.core.units import M_PER_FT
from roaddust.core.wording import count
from roaddust.errors import InputError, some, suggest
from roaddust.notes import Notes
from roaddust.tables import Table, find_column, name_key, read_table, split_unit
from roaddust.tables.numbers import UNITS, locate, tidy
from roaddust.weather.stations.table import keep_rows

LENGTH_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}
LENGTH_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": M_PER_FT}
DAILY_TRAFFIC = {"veh/day": 1.0, "vehicles/day": 1.0, "vehicles per day": 1.0, "veh day-1": 1.0}


@dataclass(frozen=True)
class Quantity:
    """Something that a table may hold. The first of `units` is the method's own, and the default."""

    role: str  # what a user calls it when naming its column
    names: str = ""  # other names that are recognised, best first, with spaces between
    units: Mapping[str, float] = field(default_factory=dict)
    above: float = 0.0
    most: float = math.inf

    @property
    def keys(self) -> list[str]:
        return [name_key(name) for name in (self.role, *self.names.split())]


SITE = Quantity("site", "site_name site_id site_number location id street road name array sito lloc")


@dataclass(frozen=True)
class Reading:
    """What a user says about how to read a table."""

    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by role
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    missing: Sequence[str] = ()
    day_first: bool | None = None


@dataclass(frozen=True)
class Sheet:
    """A table whose columns are asked for by quantity. Values are indexed by their row in the file."""

    table: Table
    reading: Reading

    def find(self, quantity: Quantity, *, numbered: bool = False) -> list[str]:
        """Return the columns of a quantity. With `numbered`, d1, d2 and d3 are all columns of d."""
        if stated := self.reading.columns.get(quantity.role):
            return [find_column(self.table.columns, name, source=self.table.source) for name in stated]
        stems = {column: _split(column, quantity)[0] for column in self.table.columns}
        if numbered:
            stems = {column: stem.rstrip("0123456789") for column, stem in stems.items()}
        # The whole name counts too: in dry_hours the last word is no unit.
        matches = ([name for name in stems if key in (stems[name], name_key(name))] for key in quantity.keys)
        return next(filter(None, matches), [])

    def column(self, quantity: Quantity) -> str | None:
        found = self.find(quantity)
        if len(found) > 1:
            raise InputError(
                f"{self.table.source} has several columns that could be the {quantity.role}: {some(found)}.",
                f"Name one with --column {quantity.role}=NAME.",
            )
        return found[0] if found else None

    def lacks(self, quantity: Quantity, *, otherwise: str = "") -> InputError:
        return InputError(
            f"{self.table.source}: no column was recognised as the {quantity.role}.",
            f"Name it with --column {quantity.role}=NAME{otherwise and ', or '}{otherwise}. "
            f"The columns are: {some(self.table.columns, most=30)}.",
        )

    def required(self, quantity: Quantity) -> pd.Series:
        if not (column := self.column(quantity)):
            raise self.lacks(quantity)
        return self.values(column, quantity)

    def optional(
        self, quantity: Quantity, default: float | None = None, *, by: pd.Series | None = None
    ) -> pd.Series:
        """Read a quantity. A gap takes the value of its group in `by`, or else `default`, or stays NaN."""
        column = self.column(quantity)
        values = self.values(column, quantity) if column else pd.Series(np.nan, self.table.frame.index)
        if by is not None:
            values = values.fillna(values.groupby(by).transform("first"))
        if default is None:
            return values
        check_option(default, quantity)
        if (values.notna() & (values != default)).any():
            self.table.notes.warn(
                f"{self.table.source} has its own '{column}', so the option's {default:g} fills only gaps."
            )
        return values.fillna(default)

    def values(self, column: str, quantity: Quantity) -> pd.Series:
        """Read a column in the quantity's unit, and refuse values that it cannot have."""
        factor = self._unit_factor(column, quantity)
        in_cells = {unit: size / factor for unit, size in quantity.units.items()}
        numbers = factor * self.table.numbers(column, self.reading.missing, units=in_cells)
        if (wrong := (numbers <= quantity.above) | (numbers > quantity.most)).any():
            raise InputError(
                f"{locate(self.table.cells(column), wrong, self.table.source)} cannot be right: "
                f"{_limits(quantity)}.",
                "Correct it, put its unit in the column's name or, if it means that there is no value, "
                "list it under `missing`.",
            )
        return pd.Series(numbers, self.table.frame.index)

    def labels(self, quantity: Quantity) -> pd.Series | None:
        """Read a column of names. Those that differ only in case or spacing get their first spelling."""
        if not (column := self.column(quantity)):
            return None
        text = self.table.text(column)
        return text.groupby(text.str.casefold().str.split().str.join(" ")).transform("first")

    def sites(self) -> pd.Series:
        """Read the sites' names. One that is written once stands for the rows under it too."""
        names, notes = self.labels(SITE), self.table.notes
        if names is None:
            notes.warn(
                f"{self.table.source} has no column of sites, so all its rows count as one; "
                "--column site=NAME names one."
            )
            return pd.Series("all", self.table.frame.index)
        if (blank := names == "").any():
            notes.remark(
                f"{self.table.source}: {count(blank.sum(), 'row')} without a site took the one above."
            )
        return names.mask(blank).ffill().fillna("unnamed")

    def complete(self, frame: pd.DataFrame, *needed: str) -> pd.DataFrame:
        """Leave out, and count, the rows that lack any of some values."""
        gaps = frame[list(needed)].isna()
        lacking, what = gaps.any(axis=1), " or ".join(gaps.columns[gaps.any()])
        if lacking.all():
            raise InputError(f"{self.table.source}: every row lacks its {what}.", "Fill in the values.")
        if lacking.any():
            self.table.notes.warn(
                f"{self.table.source}: left out {count(lacking.sum(), 'row')} without {what} "
                f"(row {some(frame.index[lacking])})."
            )
        return frame[~lacking]

    def _unit_factor(self, column: str, quantity: Quantity) -> float:
        if not quantity.units:
            return 1.0
        written, own = self.table.unit(column) or _split(column, quantity)[1], next(iter(quantity.units))
        if not written:
            if len(set(quantity.units.values())) > 1:
                self.table.notes.remark(f"{self.table.source}: '{column}' names no unit; {own} is assumed.")
            return 1.0
        if (factor := _factor_of(written, quantity)) is None:
            raise InputError(
                f"{self.table.source}: column '{column}' is in '{written}', which is not a unit that the "
                f"{quantity.role} can have here.",
                f"Give it in {some(quantity.units)}.",
            )
        return factor


def open_sheet(path: Path, quantities: Sequence[Quantity], reading: Reading, notes: Notes) -> Sheet:
    """Read a table that may hold some quantities."""
    roles = [quantity.role for quantity in quantities]
    for role in set(reading.columns) - set(roles):
        raise InputError(f"--column {role}=... names nothing that this command reads.", suggest(role, roles))
    expect = [name for names in reading.columns.values() for name in names]
    expect += [key + unit for one in quantities for key in one.keys for unit in ("", *one.units)]
    options = {"sheet": reading.sheet, "encoding": reading.encoding, "decimal": reading.decimal}
    table = read_table(path, notes=notes, expect=expect, **options)
    return Sheet(keep_rows(table, reading.where), reading)


def check_option(value: float, quantity: Quantity) -> None:
    if not (quantity.above < value <= quantity.most and math.isfinite(value)):
        raise InputError(f"{value:g} cannot be right: {_limits(quantity)}.", "Correct the option.")


def one_value(values: pd.Series, quantity: Quantity, site: str) -> float:
    """Return a value that holds for a whole site, whichever of its rows give it."""
    distinct = values.dropna().unique()
    if len(distinct) > 1:
        raise InputError(
            f"Site {site} has more than one {quantity.role}: {some(f'{value:g}' for value in distinct)}.",
            "Give one for each site, or give the rows different sites.",
        )
    return float(distinct[0]) if len(distinct) else math.nan


def _limits(quantity: Quantity) -> str:
    most = f" and at most {quantity.most:,.10g}" if math.isfinite(quantity.most) else ""
    unit = next(iter(quantity.units), "")
    return f"the {quantity.role} must be over {quantity.above:g}{most} {unit}".strip()


def _unit_key(unit: str) -> str:
    """Make g/m2, g m-2, g/m^2 and g_m2 one spelling."""
    return name_key(UNITS.get(tidy(unit), unit)).replace("\u03bc", "u")


def _factor_of(unit: str, quantity: Quantity) -> float | None:
    return {_unit_key(name): factor for name, factor in quantity.units.items()}.get(_unit_key(unit))


def _split(column: str, quantity: Quantity) -> tuple[str, str]:
    """Split 'Silt (g/m2)' or 'silt_g_m2' into the key of its name, and its unit."""
    name, unit = split_unit(column)
    words = re.findall(r"[^\W_]+|%", name)
    for n in range(1, len(words)):
        if _factor_of(ending := " ".join(words[n:]), quantity) is not None:
            return name_key("".join(words[:n])), unit or ending
    return name_key(name), unit
