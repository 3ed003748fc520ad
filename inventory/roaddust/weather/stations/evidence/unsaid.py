"""What a gauge's values show of the keys that its file leaves unsaid."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.crs import middle
from roaddust.weather.air import SUN
from roaddust.weather.findings import Finding
from roaddust.weather.rain import Request
from roaddust.weather.series import DAY_S, HOUR_S
from roaddust.weather.stations.evidence import daily_cycle
from roaddust.weather.stations.evidence.dawn import is_stamped_early, time_the_day
from roaddust.weather.stations.evidence.unit import find_unit_in_values
from roaddust.weather.stations.evidence.zone import find_zone
from roaddust.weather.stations.stamps import Stamps
from roaddust.weather.stations.times import standard_offset_h

_HARMLESS_H = 2.5  # a shift that moves the rain, but hardly the total


def find_stamp(frame: pd.DataFrame, step_s: int, lon: float, lat: float) -> Finding:
    """Whole days that run from 01:00 to 24:00 are counted by the end of each hour."""
    clock = frame["clock"].to_numpy()
    if clock[0] % DAY_S == step_s and clock[-1] % DAY_S == 0:
        return Finding("stamp", "end", "each day runs to 24:00", sure=True)
    if (
        step_s == HOUR_S
        and SUN in frame
        and is_stamped_early(time_the_day(frame["utc"].to_numpy(), frame, lon, lat))
    ):
        return Finding("stamp", "start", 'the sunshine of each row is that of the hour after; else set "end"')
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
        rises = np.diff(pd.Series(mm).ffill(), prepend=np.nan).round(6) if running else mm
        degrees = frame.attrs.get("temperature_unit")
        doubts.append((find_unit_in_values(utc, rises, request.local_timezone, degrees=degrees), "mm"))
    if unsaid["timezone"]:
        doubts.append((find_zone(frame, lon, request, usual=stamps.custom), "UTC"))
    else:
        daily_cycle.check_zone(frame, stamps.timezone, lon, request, source=source)
    # The sun tells the stamp only once the zone is known.
    if (
        unsaid["stamp"]
        and not running
        and not any(one.key == "timezone" and one.value != "UTC" for one, _ in doubts)
    ):
        request.found(find_stamp(frame, step_s, lon, middle(request.lon, request.lat)[1]))
    far_from_utc = abs(standard_offset_h(request.local_timezone, 2020)) >= _HARMLESS_H
    for finding, default in doubts:
        request.found(finding)
        doubtful = finding.sure or (
            far_from_utc if finding.key == "timezone" else finding.value or finding.choices[0][0] != default
        )
        if doubtful and finding.value != default:
            hint = f'; "{finding.value}" is more likely' if finding.value else ""
            request.notes.warn(
                f"{source} does not say its `{finding.key}`, and was read as {default}{hint}. "
                "Set that key under [weather]."
            )
