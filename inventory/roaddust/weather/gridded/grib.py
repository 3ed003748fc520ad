"""Weather from GRIB files, read message by message with ecCodes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.weather import air, series
from roaddust.weather.coverage import frames_needed
from roaddust.weather.gridded.cells import locate_on_mesh
from roaddust.weather.gridded.cf import era5_accumulation
from roaddust.weather.idle_keys import OF_VARIABLES, report_idle
from roaddust.weather.rain import Request, nearest_gauges
from roaddust.weather.stations.layouts import layouts
from roaddust.weather.units import read_unit

_RAIN = ("tp", "tprate", "avg_tprate", "mtpr", "prate")
_AIR = {"2t": air.TEMPERATURE, "2d": air.DEW_POINT, "2r": air.HUMIDITY}
_KEYS = ("shortName", "units", "stepType", "md5GridSection")


def _eccodes() -> Any:
    try:
        import eccodes
    except (ImportError, RuntimeError):
        raise InputError(
            "GRIB files need the library ecCodes.",
            'Install it with pip install "roaddust[grib]", or download the weather as NetCDF.',
        ) from None
    return eccodes


def scan(paths: Sequence[Path]) -> pd.DataFrame:
    """List the messages, with the times of each one's forecast run and of the two ends of its step."""
    codes, rows = _eccodes(), []
    for path in paths:
        with _reading(path) as file:
            while (message := codes.codes_grib_new_from_file(file, headers_only=True)) is not None:
                row = {key: codes.codes_get(message, key, str) for key in _KEYS}
                day, time, offset = (
                    codes.codes_get(message, k, int) for k in ("dataDate", "dataTime", "offset")
                )
                run = int(pd.Timestamp(f"{day}T{time:04}").timestamp())
                codes.codes_set(message, "stepUnits", "m")
                start, end = (
                    run + 60 * codes.codes_get(message, key, int) for key in ("startStep", "endStep")
                )
                rows.append(row | {"path": path, "offset": offset, "run": run, "start": start, "end": end})
                codes.codes_release(message)
    return pd.DataFrame(rows)


def rain_messages(messages: pd.DataFrame, stated: Sequence[str], *, source: str) -> pd.DataFrame:
    names = list(messages["shortName"].unique())
    name = next((name for name in stated or _RAIN if name in names), None)
    if name is None or len(stated) > 1:
        raise InputError(
            f"{source} has no field "
            + (f"'{some(stated)}'." if stated else "that is known as precipitation."),
            f"Name one with `precipitation` under [weather]. The fields are: {some(names, most=30)}.",
        )
    return messages[messages["shortName"] == name]


def read_grib(paths: Sequence[Path], request: Request, *, source: str) -> tuple[series.Hourly, IntArray]:
    settings, messages = request.settings, scan(paths)
    idle = [key for key in OF_VARIABLES if key not in ("precipitation", "unit", "accumulation")]
    report_idle(idle, "GRIB states its fields and their steps", request)
    rain = rain_messages(messages, settings.precipitation, source=source)
    if rain["md5GridSection"].nunique() > 1 or rain.duplicated(["path", "run", "start", "end"]).any():
        raise InputError(
            f"{source} has rain on several grids, or of several members of an ensemble.", "Keep one of them."
        )
    needed = frames_needed(np.unique(rain["end"]), request, source=source)
    points = _locate(rain.iloc[0], request, source)
    wanted = messages["end"].isin(needed) & (messages["md5GridSection"] == rain["md5GridSection"].iloc[0])
    messages = messages[wanted].sort_values(["run", "end", "start"], ascending=[True, True, False])

    rain = messages[messages.index.isin(rain.index)].drop_duplicates(["run", "end"])
    record = series.to_hours(_amounts(rain, points, request, source), source=source, notes=request.notes)
    readings = {}
    for name in _AIR.keys() & set(messages["shortName"]):
        found = messages[messages["shortName"] == name].drop_duplicates("end", keep="last")
        values = np.full((len(needed), len(points.index)), np.nan)
        values[np.searchsorted(needed, found["end"])] = _values(found, points)
        readings[_AIR[name]] = values if _AIR[name] == air.HUMIDITY else air.to_celsius(values, "k")
    fields = some([rain["shortName"].iloc[0], *(name for name in _AIR if _AIR[name] in readings)])
    request.notes.remark(f"{source} was read as GRIB: {fields}, in {count(len(points.index), 'cell')}.")
    return air.add_air(record, needed, readings), points.zone


@dataclass(frozen=True)
class _Points:
    index: IntArray  # in a message's values
    zone: IntArray
    spacing: float | None  # in degrees of longitude


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    try:
        with path.open("rb") as file:
            yield file
    except _eccodes().CodesInternalError as error:
        raise InputError(
            f"Cannot read {path.name} as GRIB: {error}.", "Check that it is whole, or download it again."
        ) from None


@contextmanager
def _message(path: Path, offset: int) -> Iterator[Any]:
    with _reading(path) as file:
        file.seek(offset)
        message = _eccodes().codes_grib_new_from_file(file)
        try:
            yield message
        finally:
            _eccodes().codes_release(message)


def _locate(first: pd.Series, request: Request, source: str) -> _Points:
    codes = _eccodes()
    with _message(first["path"], first["offset"]) as message:
        lon, lat = (codes.codes_get_array(message, key) for key in ("longitudes", "latitudes"))
        along = "Nj" if codes.codes_get(message, "jPointsAreConsecutive") else "Ni"
        width = codes.codes_get(message, along, int) if codes.codes_is_defined(message, along) else 0
    if not 1 < width < len(lon):  # a reduced grid, a single row or a point
        return _Points(*np.unique(nearest_gauges(lon, lat, request), return_inverse=True), None)
    cells = locate_on_mesh(lon.reshape(-1, width), lat.reshape(-1, width), request, source=source)
    return _Points(cells.row * width + cells.column, cells.zone, round(abs(lon[1] - lon[0]), 3))


def _values(messages: pd.DataFrame, points: _Points) -> FloatArray:
    codes, rows = _eccodes(), []
    for path, offset in zip(messages["path"], messages["offset"], strict=True):
        with _message(path, offset) as message:
            values = codes.codes_get_values(message)[points.index]
            empty = codes.codes_get(message, "missingValue", float)
        rows.append(np.where(values == empty, np.nan, values))
    return np.array(rows)


def _amounts(rain: pd.DataFrame, points: _Points, request: Request, source: str) -> series.Intervals:
    """Return the rain of each step. Where forecasts overlap, the earlier counts, having spun up."""
    settings, written = request.settings, rain["units"].iloc[0]
    unit = read_unit(settings.unit or written, source=source)
    run, start, end = (rain[key].to_numpy(copy=True) for key in ("run", "start", "end"))
    values = _values(rain, points) * unit.mm
    if unit.per_s:
        start = np.where(start == end, end - series.usual_step(np.unique(end)), start)
        values *= (end - start)[:, None] / unit.per_s
    else:
        start = np.where(start == end, run, start)  # ECMWF's older messages leave the start of a total unsaid
    follows = np.r_[False, run[1:] == run[:-1]]
    accumulation: str | None = settings.accumulation
    if written == "m" and (end - start == series.HOUR_S).all():
        # ERA5-Land labels each total since midnight as the sum of its last hour.
        accumulation = accumulation or era5_accumulation(end, values, points.spacing, source)
        request.notes.credit(str(layouts()["era5"].credit))
    if accumulation in ("daily", "running"):
        start = run
    total = follows & (start == np.roll(start, 1))
    values[total] -= np.roll(values, 1, axis=0)[total]
    start = np.where(total, np.roll(end, 1), start)
    usable = (end > start) & (end - start <= series.LONGEST_GRID_STEP_H * series.HOUR_S)
    if not usable.any():
        series.refuse_long_step((end - start).max(), longest_h=series.LONGEST_GRID_STEP_H, source=source)
        raise InputError(f"{source} has rain only at the start of its forecast.", "Add the later steps.")
    start, end, values = start[usable], end[usable], values[usable]
    new = np.r_[True, start[1:] >= np.maximum.accumulate(end)[:-1]]
    return series.Intervals(start[new], end[new], values[new].clip(min=0))
