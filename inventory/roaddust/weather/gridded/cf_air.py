"""Humidity and temperature from the NetCDF files that give the rain, or from others on the same grid."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.errors import InputError, some
from roaddust.tables import match_column
from roaddust.weather import air
from roaddust.weather.gridded.cells import Cells, read_cells
from roaddust.weather.gridded.cf_field import Field, open_dataset
from roaddust.weather.rain import Request
from roaddust.weather.series import HOUR_S

# The usual names of each quantity near the ground, and last its standard name.
_NAMES = {
    air.TEMPERATURE: ("t2m", "tas", "2t", "t2", "temperature", "air_temperature_2m", "air_temperature"),
    air.HUMIDITY: ("hurs", "r2", "rh2m", "relhum_2m", "rh", "relative_humidity_2m", "relative_humidity"),
    air.DEW_POINT: ("d2m", "tdps", "2d", "td_2m", "t2mdew", "dew_point_temperature"),
    air.SPECIFIC_HUMIDITY: ("huss", "sh2", "qv2m", "specific_humidity"),
    air.PRESSURE: ("sp", "ps", "surface_air_pressure"),
}


def read_air(
    files: Sequence[Path], needed: IntArray, cells: Cells, centres: list[FloatArray], request: Request
) -> tuple[IntArray, dict[str, FloatArray]]:
    """Return times within those of the rain, and each quantity as (times, cells)."""
    parts: dict[str, list[tuple[IntArray, FloatArray]]] = {}
    names, seen = {}, set[str]()
    for path in files:
        with open_dataset(path) as data:
            seen |= set(map(str, data.data_vars))
            for quantity, name in _find_variables(data, request).items():
                with air.unless_unused(quantity, request):
                    field = Field.of(data, name, source=path.name)
                    if not field.has_centres(centres):
                        raise InputError(
                            f"{path.name}: '{name}' is not on the grid of the rain.", "Use files of one grid."
                        )
                    stamps = field.stamps
                    if len(frames := np.flatnonzero(abs(stamps - stamps.clip(*needed[[0, -1]])) < HOUR_S)):
                        values = read_cells(field.read, frames, cells.row, cells.column)
                        values = _converted(values, quantity, field, request)
                        parts.setdefault(quantity, []).append((stamps[frames], values))
                        names[quantity] = f"'{name}'"
    for quantity in _NAMES:
        if (stated := getattr(request.settings, quantity, None)) and not match_column(seen, stated):
            raise InputError(
                f"The weather has no variable '{stated}'.",
                f"Set `{quantity}` under [weather] to one of: {some(sorted(seen), most=30)}.",
            )
    if not parts:
        return needed, {}
    request.notes.remark(f"The state of the air was read from {some(names.values())}.")
    stamps = np.unique(np.concatenate([times for found in parts.values() for times, _ in found]))
    readings = {quantity: np.full((len(stamps), len(cells.row)), np.nan) for quantity in parts}
    for quantity, found in parts.items():
        for times, values in reversed(found):
            readings[quantity][np.searchsorted(stamps, times)] = values
    return stamps, readings


def has_air(data: xr.Dataset) -> bool:
    names = (*_NAMES[air.TEMPERATURE], *_NAMES[air.HUMIDITY], *_NAMES[air.DEW_POINT])
    return bool(match_column(map(str, data.data_vars), *names))


def _find_variables(data: xr.Dataset, request: Request) -> dict[str, str]:
    variables, settings, found = list(map(str, data.data_vars)), request.settings, {}
    for quantity, names in _NAMES.items():
        standard = [name for name in variables if data[name].attrs.get("standard_name") == names[-1]]
        stated = getattr(settings, quantity, None)
        if name := match_column(variables, *([stated] if stated else [*names, *standard])):
            found[quantity] = name
    if settings.dew_point and not settings.humidity:
        found.pop(air.HUMIDITY, None)
    if found.keys() & {air.HUMIDITY, air.DEW_POINT}:
        found = {key: name for key, name in found.items() if key not in (air.SPECIFIC_HUMIDITY, air.PRESSURE)}
    return found


def _converted(values: FloatArray, quantity: str, field: Field, request: Request) -> FloatArray:
    written = str(field.variable.attrs.get("units", ""))
    if quantity == air.HUMIDITY:
        return air.to_percent(values)
    if quantity in (air.SPECIFIC_HUMIDITY, air.PRESSURE):
        return values * {"hPa": 100, "kPa": 1000, "g/kg": 1e-3, "g kg-1": 1e-3}.get(written, 1)
    unit = request.settings.temperature_unit or air.match_temperature_unit(written)
    return air.to_celsius(values, unit or ("k" if (values > 150).any() else "c"))
