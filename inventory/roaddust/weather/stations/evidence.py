"""What a gauge's values show of the keys that its file leaves unsaid."""

from importlib.resources import files

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.wording import round_figure
from roaddust.weather.findings import Finding
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, HOUR_S
from roaddust.weather.stations import daily_cycle
from roaddust.weather.stations.likely_zone import find_zone
from roaddust.weather.stations.stamps import Stamps
from roaddust.weather.stations.times import standard_offset_h

_YEAR_S = 365 * DAY_S
_HARMLESS_H = 2.5  # a shift that moves the rain, but hardly the total
_MM = ("mm", "")


def find_unit_in_values(stamps: IntArray, values: FloatArray, local: str, *, degrees: str | None) -> Finding:
    """Judge by the steps in which the gauge measures, the rain of a year, and the temperature's unit."""
    wet, span_s = values[values > 0], np.ptp(stamps) + HOUR_S
    yearly = wet.sum() * _YEAR_S / span_s
    long, shows = span_s >= 60 * DAY_S, f"the values sum to {round_figure(yearly, 2)} a year"
    if not len(wet):
        return Finding("unit", "mm", "the file names no unit")
    if wet.max() < 0.06 and not _in_steps_of(wet, 0.01):
        return Finding("unit", "m", f"the file names no unit, and {shows}")
    if _in_steps_of(wet, 1) and len(wet) >= 20 and (yearly > 3000 or wet.max() > 100):
        if in_united_states(local):
            question = f"In which unit is the rain? In whole numbers, {shows}."
            return Finding("unit", None, question, choices=[("0.01 in", ""), ("0.1 mm", ""), _MM])
        return Finding("unit", "0.1 mm", f"the file names no unit, and {shows} in whole numbers")
    hundredths = _in_steps_of(wet, 0.01) and not _in_steps_of(wet, 0.1)
    inches = hundredths and wet.max() < 5 and np.median(wet) < 0.1 and (yearly < 120 or not long)
    if inches and (degrees == "f" or (in_united_states(local) and len(wet) >= 10)):
        return Finding("unit", "in", f"the file names no unit, and {shows} in steps of 0.01")
    few = len(wet) < 10 and wet.max() < 5 and not _in_steps_of(wet, 0.254)
    if (in_united_states(local) and (inches or few) and degrees != "c") or (degrees == "f" and hundredths):
        return Finding("unit", None, "In which unit is the rain?", choices=[("in", ""), _MM])
    if inches and long:
        return Finding(
            "unit", None, f"In which unit is the rain? In steps of 0.01, {shows}.", choices=[("in", ""), _MM]
        )
    if span_s >= _YEAR_S and yearly < 20:
        choices = [_MM, *((unit, "") for unit in ("in", "cm", "m"))]
        return Finding("unit", None, f"In which unit is the rain? As they stand, {shows}.", choices=choices)
    sure = long and 150 <= yearly <= 3000 and not _in_steps_of(wet, 1)
    return Finding("unit", "mm", shows if sure else "the file names no unit", sure=bool(sure))


def _in_steps_of(values: FloatArray, step: float) -> bool:
    return bool(np.allclose(values / step, np.round(values / step), rtol=0, atol=1e-3))


def in_united_states(zone: str) -> bool:
    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8")
    return any(line.startswith("US\t") and line.split("\t")[2] == zone for line in table.splitlines())


def find_stamp(clock: IntArray, step_s: int) -> Finding:
    """Whole days that run from 01:00 to 24:00 are counted by the end of each hour."""
    if clock[0] % DAY_S == step_s and clock[-1] % DAY_S == 0:
        return Finding("stamp", "end", "each day runs to 24:00", sure=True)
    return Finding("stamp", "end", 'most services stamp rain at the end of its step; else set "start"')


def omits_dry_steps(stamps: IntArray, values: FloatArray, step_s: int) -> bool:
    """Say whether the table has values only for the times with rain, and few others."""
    known = values[~np.isnan(values)]
    return bool(len(known) and (known > 0).mean() > 0.6 and len(known) * step_s < 0.4 * np.ptp(stamps))


def weigh_the_unsaid(
    frame: pd.DataFrame,
    unsaid: dict[str, bool],
    stamps: Stamps,
    request: Request,
    *,
    step_s: int,
    lon: float,
    running: bool,
) -> None:
    """Keep what the values show for `init`, and warn where that is not the default in use."""
    source, utc, mm = frame["source"].iloc[0], frame["utc"].to_numpy(), frame["value"].to_numpy()
    request.said.update(key for key in unsaid if not unsaid[key])
    doubts = []
    if unsaid["unit"]:
        rises = np.diff(mm, prepend=np.nan).round(6) if running else mm
        degrees = frame.attrs.get("temperature_unit")
        doubts.append((find_unit_in_values(utc, rises, request.local_timezone, degrees=degrees), "mm"))
    if unsaid["timezone"]:
        doubts.append((find_zone(frame, lon, request, usual=stamps.custom), "UTC"))
    else:
        daily_cycle.check_zone(frame, stamps.timezone, lon, request, source=source)
    if unsaid["stamp"] and not running:
        request.found(find_stamp(frame["clock"].to_numpy(), step_s))
    far_from_utc = abs(standard_offset_h(request.local_timezone, 2020)) >= _HARMLESS_H
    for finding, default in doubts:
        request.found(finding)
        doubtful = finding.sure or (far_from_utc if finding.key == "timezone" else finding.value)
        if doubtful and finding.value != default:
            hint = f'; "{finding.value}" is more likely' if finding.value else ""
            request.notes.warn(
                f"{source} does not say its `{finding.key}`, and was read as {default}{hint}. "
                "Set that key under [weather]."
            )
