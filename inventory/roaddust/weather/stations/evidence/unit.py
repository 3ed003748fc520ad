"""Judge the unit of rain by its values, for a table that names none."""

from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.wording import round_figure
from roaddust.weather.findings import Finding
from roaddust.weather.plausibility import odd_size
from roaddust.weather.series import DAY_S, HOUR_S
from roaddust.weather.stations.evidence.sums import is_duration
from roaddust.weather.stations.layouts import says

FLUX = "kg m-2 s-1"
_MM_IN = {FLUX: 3600, "m/s": 3.6e6, "mm": 1, "cm": 10, "in": 25.4, "0.1 mm": 0.1, "0.01 in": 0.254, "m": 1000}
_TIPS_MM = (0.1, 0.2, 0.25, 0.254, 0.5, 1)
_TIPS = ["0.2 mm", "0.1 mm", "0.5 mm", "0.01 in"]
_COUNTRIES_OF_INCHES = ("US", "PR", "VI", "GU", "AS", "MP", "BS", "BZ", "KY", "BM")


def find_unit_in_values(
    stamps: IntArray, values: FloatArray, local: str, *, degrees: str | None, hours: float, column: str
) -> Finding:
    """Keep the units in which gauges give such steps, and under which a climate gives such rain.

    `degrees` is the unit of the file's temperature, if it has one. `hours` is the step of a rate, or 1.
    """
    wet = values[values > 0]
    sums = pd.Series(wet * hours).groupby((stamps[values > 0] - 1) // HOUR_S).sum().to_numpy()
    days = (np.ptp(stamps) + HOUR_S) / DAY_S
    yearly = sums.sum() * 365 / days
    shows = f"the wettest hour has {sums.max():.3g}, and a year would have {round_figure(yearly, 2)}"
    inches = degrees == "f" or (_uses_inches(local) and degrees is None)
    usual = _units_of_steps(wet, inches=inches, degrees=degrees)
    if FLUX in usual and (
        named := [unit for unit, name in (("m", "in_metres"), (FLUX, "flux")) if says(column, name)]
    ):
        usual = [*named, "m/s"]
    fitting = [unit for unit in usual if _is_rain(sums * _MM_IN[unit], days)]
    if len(fitting) > 1 and FLUX not in fitting:
        fitting = [unit for unit in fitting if not _is_drizzle(sums * _MM_IN[unit])]
    if fitting == ["mm"] and _is_faint(wet, sums, days):
        fitting += ["in", "cm"]
    if fitting == ["in"] and degrees != "f" and len(wet) >= 8 and _in_steps_of(wet, 0.02):
        fitting += ["cm"] * (not _in_steps_of(wet, 0.1))  # the tips of 0.2 mm
    if fitting == ["cm"]:
        fitting.append("mm")  # too rare a unit to be likely
    if "0.1 mm" in fitting and degrees != "0.1 c" and wet.min() < 1.5:
        fitting.append("0.2 mm")  # the commonest tip, which in tenths would never give a 1
    if says(column, "tips") and _in_steps_of(wet, 1):
        fitting, usual, shows = [], _TIPS, "it counts the tips of a gauge, each of which is the unit"
    elif len(wet) >= 10 and (wet == 1).all():
        fitting, usual, shows = [], _TIPS, "every amount is 1, as in a column of flags or of tips"
    elif is_duration(wet):
        fitting, shows = [], f"it often stops at {wet.max():g}, as the duration of rain does"
    if len(fitting) != 1:
        choices = [
            (unit, "")
            for unit in dict.fromkeys([*fitting, *usual, "mm", "in", *["mm/day"] * bool(yearly > 9000)])
        ]
        return Finding("unit", None, f"In which unit is the rain? As it stands, {shows}.", choices=choices)
    sure = fitting == ["mm"] and days >= 60 and 150 <= yearly <= 3000
    return Finding("unit", fitting[0], f"the file names no unit; {shows}", sure=bool(sure))


def _units_of_steps(wet: FloatArray, *, inches: bool, degrees: str | None) -> list[str]:
    """Gauges tip at 0.1 to 1 mm, or at 0.01 inch; a few old ones at 0.1 inch. Models give any fraction."""
    if _in_steps_of(wet, 0.254):
        return ["mm"]
    if _in_steps_of(wet, 0.0254):
        return ["cm"]
    if _in_steps_of(wet, 1):
        if degrees == "0.1 c":
            return ["0.1 mm"]
        return ["mm", "0.1 mm", *["0.01 in"] * inches]
    if _in_steps_of(wet, 0.1):
        return ["mm", *["in"] * inches]
    if _in_steps_of(wet, 0.01) and (np.median(wet) < 0.1 or (len(wet) >= 5 and _in_steps_of(wet, 0.02))):
        return ["in"] if degrees == "f" else ["in", "mm"] if inches else ["mm", "in", "cm"]
    return ["m", FLUX, "m/s", *["in"] * inches] if wet.max() < 0.06 else ["mm", *["in"] * inches]


def _is_rain(hours_mm: FloatArray, days: float) -> bool:
    """Say whether some city has had such wet hours in so many days."""
    yearly = hours_mm.sum() * 365 / days
    least, most = (60, 4500) if days >= 300 else (15, 9000) if days >= 60 else (0, np.inf)
    return bool(least <= yearly <= most and not odd_size(hours_mm, days))


def tip_of_rates(mm: FloatArray, step_s: int) -> float | None:
    """Return the tip of a gauge, if every value is some of its tips in one step, scaled up to an hour."""
    wet, scale = mm[mm > 0], HOUR_S / step_s
    if scale < 2 or len(wet) < 4 or np.isclose(wet.min(), _TIPS_MM).any():
        return None
    # Rates are often rounded to a tenth.
    least = (tip for tip in _TIPS_MM if abs(wet.min() - tip * scale) < 0.06)
    return next((tip for tip in least if _in_steps_of(wet, tip * scale, within=0.06 / (tip * scale))), None)


def _is_faint(wet: FloatArray, hours_mm: FloatArray, days: float) -> bool:
    """The wettest hour of real records grows with the root of their length; one in 20 stays below this."""
    if _in_steps_of(wet, 0.254) or (len(wet) >= 5 and _in_steps_of(wet, 0.2)):
        return False  # the tips of a gauge, which in cm or inches would be far too coarse
    if days >= 60 and hours_mm.sum() * 365 / days > 350:
        return False
    least_mm = 0.27 * min(days, 365) ** 0.5
    if _in_steps_of(wet, 0.1):
        return bool(days >= 25 and hours_mm.max() < 0.8 * least_mm)
    return bool(len(hours_mm) >= 3 and hours_mm.max() < max(least_mm, 1))


def _is_drizzle(hours_mm: FloatArray) -> bool:
    return bool(len(hours_mm) >= 20 and np.quantile(hours_mm, 0.95) < 0.6)


def _in_steps_of(values: FloatArray, step: float, *, within: float = 1e-3) -> bool:
    steps = np.round(values / step)
    return bool(steps.any() and np.allclose(values / step, steps, rtol=0, atol=within))


@cache
def _uses_inches(zone: str) -> bool:
    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8")
    return any(
        line[:2] in _COUNTRIES_OF_INCHES and line.split("\t")[2] == zone for line in table.splitlines()
    )
