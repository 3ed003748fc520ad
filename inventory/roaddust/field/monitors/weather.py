"""The weather of a monitor's hours: from a weather source, or else from the monitor's own files."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from roaddust.core.paths import list_files
from roaddust.errors import InputError
from roaddust.field.monitors.read import Air
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.traffic.calendar import timezone_at
from roaddust.weather import load_rain
from roaddust.weather.gridded.files import is_grid

# What nearly all hourly values lie within in mm, per cent and degrees Celsius, and what the highest passes.
_PLAUSIBLE = {"rain": (0, 60, 0), "humidity": (0, 105, 1.5), "temperature": (-60, 55, -60)}


def weather_settings(texts: Sequence[str]) -> WeatherSettings | None:
    """Read the values of --weather: files, and keys of [weather] written KEY=VALUE."""
    keys: dict[str, list[str]] = {}
    for text in texts:
        key, _, value = text.partition("=") if "=" in text and not Path(text).exists() else ("path", "", text)
        keys.setdefault(key.strip().lower(), []).append(value.strip())
    try:
        stated = {key: values[0] if len(values) == 1 else values for key, values in keys.items()}
        return WeatherSettings.model_validate(stated) if stated else None
    except ValidationError as error:
        problem = error.errors()[0]
        cause = ": ".join(
            ["--weather", *map(str, problem["loc"][:1]), problem["msg"].removeprefix("Value error, ")]
        )
        raise InputError(
            f"{cause.rstrip('.')}.", "Give --weather FILE, and keys as --weather KEY=VALUE."
        ) from None


def own_weather(air: Air, notes: Notes) -> pd.DataFrame:
    """Return the monitor's columns of weather that are in the expected units."""
    columns = {}
    for name, (lowest, highest, peak) in _PLAUSIBLE.items():
        if name not in air.hours:
            continue
        values = air.hours[name].mask(air.hours[name] <= -99)
        plausible = values.between(lowest, highest)
        if plausible.sum() >= 0.95 * values.count() and values.max() >= peak:
            columns[name] = values.where(plausible)
        else:
            notes.warn(
                f"The files' {name} ({values.min():g} to {values.max():g}) is not in mm, % or °C, and is not "
                "used. Give the file under --weather, which takes other units."
            )
    return pd.DataFrame(columns, air.hours.index)


def read_weather(
    settings: WeatherSettings, air: Air, position: tuple[float, float] | None, notes: Notes
) -> pd.DataFrame:
    """Return rain and, if the source has them, humidity and temperature, over the monitor's hours."""
    hours = air.hours.index
    if position is None and (
        settings.gauges or "local" in (settings.timezone or "") or _wants_place(settings)
    ):
        raise InputError("This weather depends on where the monitor is.", "Give --lon and --lat.")
    lon, lat = position or (0.0, 0.0)
    load = partial(
        load_rain,
        settings.model_copy(update={"gaps": settings.gaps or "dry"}),
        lon=np.array([lon]),
        lat=np.array([lat]),
        lead_hours=0,
        local_timezone=timezone_at(lon, lat),
        notes=notes,
    )
    try:
        rain = load(start=hours[0], end=hours[-1] + pd.Timedelta(hours=1))
    except InputError:
        if settings.source:
            raise
        rain = load(start=None, end=None)  # files need not cover all of the monitor's hours
    found = {"rain": rain.mm, "humidity": rain.humidity, "temperature": rain.temperature}
    index = pd.date_range(rain.period.start, periods=rain.period.hours, freq="h")
    columns = {name: values[rain.zone[0]] for name, values in found.items() if values is not None}
    if air.zone_is_guessed:
        notes.warn(
            "The monitors' times were taken as UTC to join them to the weather: check, and give --timezone."
        )
    return pd.DataFrame(columns, index).reindex(hours).dropna(axis=1, how="all")


def _wants_place(settings: WeatherSettings) -> bool:
    if settings.source:
        return settings.lon is None
    return any(map(is_grid, list_files(settings.path)))
