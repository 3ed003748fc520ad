"""What a run asks of a weather reader, and the hourly precipitation that it gets."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.periods import Period
from roaddust.grid.sphere import to_vectors
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings

EARTH_RADIUS_KM = 6371.0
_FAR_KM = 50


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


@dataclass(frozen=True)
class Request:
    """The places and the UTC hours wanted. An open end means as far as the weather goes."""

    settings: WeatherSettings
    lon: FloatArray
    lat: FloatArray
    start: pd.Timestamp | None
    end: pd.Timestamp | None
    lead_hours: int
    local_timezone: str
    notes: Notes


def nearest_gauges(lon: FloatArray, lat: FloatArray, request: Request) -> IntArray:
    """Return the gauge nearest to each place, and warn if one is far."""
    from scipy.spatial import KDTree

    chord, gauge = KDTree(to_vectors(lon, lat)).query(to_vectors(request.lon, request.lat))
    km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))
    if (far := km > _FAR_KM).any():
        request.notes.warn(
            f"{far.sum():,} segments are over {_FAR_KM} km from where their rain was recorded "
            f"(up to {km.max():,.0f} km)."
        )
    return gauge.astype(np.int64)
