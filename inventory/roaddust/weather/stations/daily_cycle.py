"""Check a table's time zone against the daily cycle of its sunshine, temperature or humidity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.weather.air import HUMIDITY, SUN, TEMPERATURE
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, HOUR_S, usual_step

# The solar hour at which each one's 24-hour wave peaks, and by how many hours places differ.
# From 21 station records on four continents; sunshine is summed over the hour before its stamp.
_PEAKS = {SUN: (12.4, 0.6), TEMPERATURE: (14.75, 1.25), HUMIDITY: (2.75, 1.75)}
_LEAST_DAYS = 3
# On 16 station records, the warming reached 30 % of its fastest from 0.2 hours before sunrise to 0.9 after.
_ONSET_H, _FINE_H, _LEAST_DAWNS = 0.15, 0.6, 6


@dataclass(frozen=True)
class Cycle:
    quantity: str
    late_h: float  # how much later than expected it peaks
    tolerance_h: float


def daily_cycle(utc: IntArray, frame: pd.DataFrame, lon: float) -> Cycle | None:
    """Return the phase of the first quantity that shows a clear cycle."""
    for quantity in (name for name in _PEAKS if name in frame):
        known = frame[quantity].notna().to_numpy() & (frame[quantity] > -90).to_numpy()
        solar_s = utc[known] + lon / 360 * DAY_S
        waves = _daily_waves(solar_s, frame[quantity].to_numpy()[known], usual_step(np.unique(utc[known])))
        if len(waves) < _LEAST_DAYS or not waves.mean():
            continue
        error_h = (waves / waves.mean()).imag.std(ddof=1) / np.sqrt(len(waves)) * 24 / (2 * np.pi)
        if error_h < 1:
            peak_h, spread_h = _PEAKS[quantity]
            late_h = (np.angle(waves.mean()) * 24 / (2 * np.pi) - peak_h + 12) % 24 - 12
            return Cycle(quantity, float(late_h), spread_h + 2 * error_h)
    return None


def _daily_waves(solar_s: FloatArray, values: FloatArray, step_s: int) -> np.ndarray:
    """Return the 24-hour harmonic of each day that is nearly whole."""
    days = pd.Series(values).groupby(solar_s // DAY_S)
    turned = (values - days.transform("mean").to_numpy()) * np.exp(2j * np.pi * solar_s / DAY_S)
    whole = days.size() >= max(0.9 * DAY_S / step_s, 6)
    return np.asarray(pd.Series(turned).groupby(solar_s // DAY_S).mean()[whole])


def check_zone(frame: pd.DataFrame, zone: str, lon: float, request: Request, *, source: str) -> None:
    """Warn if the day's weather contradicts the zone in which the times were read."""
    cycle = daily_cycle(frame["utc"].to_numpy(), frame, lon)
    if cycle and abs(cycle.late_h) > cycle.tolerance_h + 1:
        request.notes.warn(
            f"In time zone {zone}, the daily cycle of {cycle.quantity} in {source} comes "
            f"{abs(cycle.late_h):.0f} hours too {'late' if cycle.late_h > 0 else 'early'} for this place; "
            "check `timezone` under [weather], and that the file is of this city."
        )


def dawn_delay(utc: IntArray, frame: pd.DataFrame, lon: float, lat: float) -> Cycle | None:
    """Time the day to half an hour: by the noon of the sunshine, or else by the start of the warming."""
    step_h = min(usual_step(np.unique(utc)) / HOUR_S, 1)
    solar_h, sunrise_h = _sun_times(utc, lon, lat)
    if SUN in frame and (cycle := daily_cycle(utc, frame[[SUN]], lon)) and cycle.tolerance_h < 1.2:
        # A mean over the step before its stamp comes half a step late, and a reading on time.
        late_h = (
            cycle.late_h + _PEAKS[SUN][0] - 12 + np.mean((solar_h - utc / HOUR_S - lon / 15 + 12) % 24 - 12)
        )
        return Cycle(SUN, float(late_h - step_h / 3), _FINE_H)
    if TEMPERATURE not in frame:
        return None
    degrees = (
        pd.Series(frame[TEMPERATURE].to_numpy(), utc).loc[lambda values: values > -90].groupby(level=0).mean()
    )
    warming = degrees.reindex(utc).to_numpy() - degrees.reindex(utc - HOUR_S).to_numpy()
    since_h = (solar_h - 0.5 - sunrise_h + 12) % 24 - 12
    morning = (since_h > -5) & (since_h < 6) & ~np.isnan(warming)
    if len(np.unique(utc[morning] // DAY_S)) < _LEAST_DAWNS:
        return None
    hourly = (
        pd.DataFrame({"since": since_h, "warming": warming})[morning].groupby(since_h[morning] // 1).mean()
    )
    since, rise = hourly.to_numpy().T
    level = 0.7 * np.median(rise[:3]) + 0.3 * rise.max()
    if not len(below := np.flatnonzero(rise[: rise.argmax()] < level)):
        return None
    onset_h = np.interp(level, rise[below[-1] :][:2], since[below[-1] :][:2])
    return Cycle(TEMPERATURE, float(onset_h - _ONSET_H - step_h / 5), _FINE_H)


def _sun_times(utc: IntArray, lon: float, lat: float) -> tuple[FloatArray, FloatArray]:
    """Return the solar hour of each time, and of its sunrise; NaN if the sun stays too low to warm."""
    year = 2 * np.pi * utc / (365.2422 * DAY_S)
    declination = -0.409 * np.cos(year + 0.17)
    equation_of_time_h = -0.128 * np.sin(year - 0.05) - 0.165 * np.sin(2 * year + 0.34)
    half_day = np.arccos(np.clip(-np.tan(np.radians(lat)) * np.tan(declination), -1, 1))
    warms = (abs(lat - np.degrees(declination)) < 65) & (half_day < 2.8)
    return (utc / HOUR_S + lon / 15 + equation_of_time_h) % 24, np.where(
        warms, 12 - half_day * 12 / np.pi, np.nan
    )
