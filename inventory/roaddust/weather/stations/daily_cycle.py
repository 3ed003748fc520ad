"""Check a table's time zone against the daily cycle of its sunshine, temperature or humidity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.weather.air import HUMIDITY, SUN, TEMPERATURE
from roaddust.weather.findings import Finding
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, HOUR_S, to_seconds, usual_step
from roaddust.weather.stations.times import ZONE_CHOICES, standard_offset_h, write_offset

# The solar hour at which each one's 24-hour wave peaks, and by how many hours places differ.
# From 21 station records on four continents; sunshine is summed over the hour before its stamp.
_PEAKS = {SUN: (12.4, 0.6), TEMPERATURE: (14.75, 1.25), HUMIDITY: (2.75, 1.75)}
_LEAST_DAYS = 3
_HARMLESS_H = 2.5  # a shift that moves the rain, but hardly the total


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


def find_zone(frame: pd.DataFrame, lon: float, local: str) -> Finding:
    """Weigh UTC against the city's time, for a table that names no zone."""
    clock = frame["clock"].to_numpy()
    offsets = _possible_offsets(pd.DatetimeIndex(clock.astype("datetime64[s]")), local)
    choices = [choice for choice in ZONE_CHOICES if choice[0] in offsets]
    cycle = daily_cycle(clock, frame, lon)
    if cycle is None:
        if len(offsets) == 1:
            return Finding("timezone", "UTC", "which is the city's time as well", sure=True)
        if abs(offsets.get("local-standard", 0)) < _HARMLESS_H:
            return Finding("timezone", "UTC", 'the file names no zone; "local" is the time of the city')
        return Finding("timezone", None, "In which zone are the file's times?", choices=choices)
    misfit = {zone: abs((cycle.late_h - hours + 12) % 24 - 12) for zone, hours in offsets.items()}
    best, by = min(misfit, key=misfit.__getitem__), f"the daily cycle of {cycle.quantity}"
    if misfit[best] > cycle.tolerance_h + 0.5:
        question = f"In which zone are the file's times? Neither UTC nor the city's time fits {by}."
        return Finding(
            "timezone", None, question, choices=[(write_offset(round(cycle.late_h)), "fits"), *choices]
        )
    rivals = [f'"{zone}"' for zone in misfit if zone != best and misfit[zone] <= cycle.tolerance_h + 0.5]
    doubt = f", though {' or '.join(rivals)} is possible" if rivals else ""
    return Finding("timezone", best, f"the file names no zone; this fits {by}{doubt}", sure=not rivals)


def _possible_offsets(clock: pd.DatetimeIndex, local: str) -> dict[str, float]:
    """Return the mean offset in hours of each zone that the times allow, and that differs from the others."""
    offsets = {"UTC": 0.0}
    if standard_h := standard_offset_h(local, clock[0].year):
        offsets["local-standard"] = standard_h
    placed = clock.tz_localize(local, ambiguous=np.ones(len(clock), dtype=bool), nonexistent="NaT")
    if not placed.isna().any():
        mean_h = float((to_seconds(clock) - to_seconds(placed.tz_convert(None))).mean()) / HOUR_S
        offsets |= {"local": mean_h} if abs(mean_h - standard_h) > 1e-6 else {}
    return offsets
