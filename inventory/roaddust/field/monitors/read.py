"""Read one or many files of an air-quality network into one table of hours."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import pandas as pd

from roaddust.core.paths import list_files
from roaddust.core.wording import count
from roaddust.errors import InputError, some, suggest
from roaddust.field.monitors import words
from roaddust.field.monitors.layouts import Series, describe_station, find_role, find_series
from roaddust.field.monitors.stations import Station, choose, gather, label
from roaddust.field.monitors.times import ClockOptions, check_timezone, find_timing
from roaddust.field.reading.sheet import Reading
from roaddust.notes import Notes
from roaddust.tables import Table, read_table
from roaddust.weather.stations.table import keep_rows

_NO2_PER_NO = 46 / 30
_OTHERS = ("rain", "humidity", "temperature", "wind", "traffic")
_ROLES = (
    *("time", "station", "pollutant", "value", *words.POLLUTANTS, *_OTHERS),
    *(f"{pollutant}_{role}" for pollutant in words.POLLUTANTS for role in (words.KERB, words.BACKGROUND)),
)


@dataclass(frozen=True, eq=False)
class Air:
    """Every UTC hour from the first to the last, with NaN for gaps.

    The columns are pm10_kerb, pm10_background, nox_kerb and nox_background in ug/m3, and those of rain,
    humidity, temperature, wind and traffic that the files have.
    """

    hours: pd.DataFrame
    kerb: str
    background: str
    position: tuple[float, float] | None = None  # of the kerbside monitor, if the files give it
    zone_is_guessed: bool = False

    def between(self, start: datetime | None, end: datetime | None) -> "Air":
        times = self.hours.index
        if not (kept := (times >= (start or datetime.min)) & (times < (end or datetime.max))).any():
            raise InputError(
                f"No hour is left: the files run from {times[0]:%Y-%m-%d} to {times[-1]:%Y-%m-%d}.",
                "Check --start and --end.",
            )
        return replace(self, hours=self.hours[kept])


def read_air(
    paths: Sequence[Path],
    reading: Reading,
    notes: Notes,
    *,
    kerb: str | None = None,
    backgrounds: Sequence[str] = (),
    timezone: str | None = None,
    stamp: str | None = None,
) -> Air:
    """Read the kerbside station, and the mean of the background ones."""
    check_timezone(timezone)
    for role in set(reading.columns) - set(_ROLES):
        raise InputError(f"--column {role}=... names nothing that this command reads.", suggest(role, _ROLES))
    stations = _read_stations(paths, reading, ClockOptions(timezone, stamp, reading.day_first), notes)
    street, behind = choose(stations, kerb, backgrounds)
    near = [*behind, street, *(one for one in stations if not one.measures_air)]  # open ground first
    columns = {}
    for pollutant in ("pm10", "nox"):
        each = [_pollutant(one, pollutant, reading, notes) for one in (street, *behind)]
        columns[f"{pollutant}_kerb"] = each[0]
        columns[f"{pollutant}_background"] = pd.concat(each[1:], axis=1, sort=True).mean(axis=1, skipna=False)
    for quantity in _OTHERS:
        found = (_quantity(one, quantity, reading, notes) for one in near)
        if (values := next((one for one in found if len(one)), None)) is not None:
            columns[quantity] = values
    names = [label(one, stations) for one in (street, *behind)]
    _check_complete(columns, street, behind)
    guessed = _note_times([series for one in (street, *behind) for series in one.series], notes)
    hours = pd.concat(columns, axis=1, sort=True).asfreq("h")
    return Air(hours, names[0], " and ".join(names[1:]), street.position, guessed)


def _read_stations(
    paths: Sequence[Path], reading: Reading, clock: ClockOptions, notes: Notes
) -> list[Station]:
    series: list[Series] = []
    columns: list[str] = []
    lists, idle = [], []
    unmet = {name for names in (*reading.columns.values(), reading.where) for name in names}
    try:
        paths = list_files(tuple(paths))
    except InputError as error:
        raise InputError(error.cause, "Check the path.") from None
    for path in paths:
        # What is said of a file's titles and encoding would be said again for every month.
        table = _open(path, reading, Notes(notes.warnings, notes.remarks if not series else []))
        unmet -= {name for name in unmet if table.match(name)}
        stated = [found for name in reading.columns.get("time", ()) if (found := table.match(name))]
        timed = find_timing(table, stated, clock)
        found_series = list(find_series(*timed, path, reading.columns)) if timed else []
        if any(one.quantity in words.POLLUTANTS for one in found_series):
            series += found_series
        elif not timed and find_role(table, "station") and find_role(table, "name"):
            lists.append(table)
        else:
            idle.append(path.name)
        columns = columns or table.columns
    if unmet or not series:
        raise InputError(
            f"No file has a column '{min(unmet)}'."
            if unmet
            else "No file has a time with PM10, NOx, NO or NO2.",
            "Name the columns with --column ROLE=NAME; --help lists the roles. "
            f"The first file has: {some(columns, most=30)}.",
        )
    if idle:
        notes.warn(f"Passed over, with no series of PM10 or NOx: {some(idle)}. Weather goes under --weather.")
    stations = gather(series)
    for table in lists:
        _add_names(stations, table)
    return list(stations.values())


def _open(path: Path, reading: Reading, notes: Notes) -> Table:
    expect = [name for names in reading.columns.values() for name in names]
    expect += [name for network in words.vocabulary()["networks"] for name in network["columns"]]
    options = {"sheet": reading.sheet, "encoding": reading.encoding, "decimal": reading.decimal}
    table = read_table(
        path, notes=notes, expect=[*expect, "date", "time", "hour", "pm10_obs", "pm10_kerb"], **options
    )
    return keep_rows(table, {name: values for name, values in reading.where.items() if table.match(name)})


def _add_names(stations: dict[str, Station], table: Table) -> None:
    """Take names, types and positions from a network's list of its stations."""
    for row, code in table.text(str(find_role(table, "station"))).drop_duplicates().items():
        if station := stations.get(words.code_key(code)):
            names, position = describe_station(table, row)
            station.aliases |= dict.fromkeys(names)
            station.position = station.position or position


def _pollutant(station: Station, pollutant: str, reading: Reading, notes: Notes) -> pd.Series:
    values = _quantity(station, pollutant, reading, notes)
    if pollutant == "nox":
        no, no2 = (_quantity(station, part, reading, notes) for part in ("no", "no2"))
        summed = (no * _NO2_PER_NO + no2).dropna()
        if len(summed.index.difference(values.index)):
            notes.remark("Where NOx is not given, it is NO x 46/30 + NO2.")
            return values.combine_first(summed)
    return values


def _quantity(station: Station, quantity: str, reading: Reading, notes: Notes) -> pd.Series:
    """Join a station's series of one quantity. Of several columns in one table, the fullest counts."""
    by_table: dict[int, list[tuple[pd.Series, Series]]] = {}
    for one in station.series:
        if one.quantity != quantity:
            continue
        if quantity in _OTHERS and not one.timing.is_hourly(one.rows):
            notes.warn("Weather in the monitors' files is used only if it is hourly: give --weather.")
        elif len(values := one.read(reading.missing, notes)):
            by_table.setdefault(id(one.timing), []).append((values, one))
    parts = []
    for rivals in by_table.values():
        values, best = max(rivals, key=lambda pair: len(pair[0]))
        if others := [one.columns[0] for _, one in rivals if one is not best]:
            notes.warn(
                f"'{best.columns[0]}' is used, with more values than {some(others)}; --column "
                f"{quantity}=NAME chooses."
            )
        parts.append(values)
    if not parts:
        return pd.Series(index=pd.DatetimeIndex([], dtype="datetime64[s]"), dtype=float)
    hours = pd.concat(parts).groupby(level=0)
    if clashes := int((hours.max() - hours.min() > 1e-6).sum()):
        said = f"Station {station.name} has different values of {quantity} for {count(clashes, 'hour')}"
        if clashes > 2 + 0.002 * hours.ngroups:
            raise InputError(
                f"{said}.",
                "If those are of several stations or instruments, choose with --where COLUMN=VALUE or "
                "--column station=NAME, or put each station's name in that of its files.",
            )
        notes.warn(f"{said}; they were averaged.")
    return hours.mean()


def _check_complete(columns: dict[str, pd.Series], street: Station, behind: list[Station]) -> None:
    by_traffic = {"traffic", "wind"} <= set(columns) and columns["nox_kerb"].empty
    for name in ("pm10_kerb", "pm10_background", *(() if by_traffic else ("nox_kerb", "nox_background"))):
        if columns[name].empty:
            where = street.name if name.endswith("kerb") else " and ".join(one.name for one in behind)
            what = "PM10" if name.startswith("pm10") else "NOx, or both NO and NO2,"
            raise InputError(
                f"The files have no {what} for the station '{where}'.",
                f"Add its files, or name the column with --column {name}=NAME.",
            )


def _note_times(series: list[Series], notes: Notes) -> bool:
    """Say how times were read, and return whether any zone is a guess."""
    readings = dict(timing.describe() for timing in {one.timing: None for one in series})
    for text, guessed in readings.items():
        notes.remark(f"{text}{'; the file names no zone' * guessed} (see --timezone and --stamp).")
    if len(set(readings.values())) > 1:
        notes.warn("Only some files state their time zone, so their hours may be shifted: give --timezone.")
    return any(readings.values())
