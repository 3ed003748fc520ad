"""What a run asks of a weather reader, and the hourly precipitation that it gets."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.core.periods import Period
from roaddust.core.wording import count
from roaddust.grid.sphere import to_vectors
from roaddust.notes import Notes
from roaddust.scenario.weather import WeatherSettings
from roaddust.weather.findings import Finding

EARTH_RADIUS_KM = 6371.0
_FAR_KM = 50
_DISAGREE = "The files or gauges disagree. Which holds?"
# What the winter scheme wants before the period. Grids and downloads, which are costly, give no more.
EARLIER_DAYS = 92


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
    humidity: FloatArray | None = None  # relative, in %; shaped like `mm`, with NaN where it is unknown
    temperature: FloatArray | None = None  # of the air, in °C; likewise
    model: str | None = None  # of a download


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
    findings: dict[str, Finding] = field(default_factory=dict)  # by key, as the reader comes to them
    said: set[str] = field(default_factory=set)  # the keys that some file or the scenario settles

    def found(self, finding: Finding) -> None:
        """One file may settle what another leaves open. Where two settle it differently, it is asked."""
        first = self.findings.setdefault(finding.key, finding)
        if finding.key not in ("timezone", "unit") or finding.value in (None, first.value):
            return
        if first.value is not None:
            choices = [(one.value, one.reason) for one in (first, finding)]
            finding = Finding(finding.key, None, _DISAGREE, choices=choices)
        if first.reason != _DISAGREE:
            self.findings[finding.key] = finding


def nearest_gauges(lon: FloatArray, lat: FloatArray, request: Request) -> IntArray:
    """Return the gauge nearest to each place, and warn if one is far."""
    from scipy.spatial import KDTree

    chord, gauge = KDTree(to_vectors(lon, lat)).query(to_vectors(request.lon, request.lat))
    km = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))
    if (far := km > _FAR_KM).any():
        request.notes.warn(
            f"The rain of {count(far.sum(), 'segment')} was recorded over {_FAR_KM} km away "
            f"(up to {km.max():,.0f} km)."
        )
    return gauge.astype(np.int64)
