"""Hourly precipitation, as every weather reader hands it to the model."""

from dataclasses import dataclass

from roaddust.arrays import FloatArray, IntArray
from roaddust.hourly.period import Period


@dataclass(frozen=True)
class Rain:
    """Precipitation in each weather zone, from `lead_hours` before a period to its end.

    Hours before the period let a road start wet. Gaps are already treated, so `mm` holds no NaN.
    """

    period: Period
    mm: FloatArray  # (zones, lead_hours + period.hours), fallen in the hour that starts then
    zone: IntArray  # for each place asked for, its row of `mm`
    lead_hours: int = 0
    missing_hours: int = 0  # hours of the period that lack a value in any zone
    synthetic: bool = False
