"""What a run asks of a weather reader."""

from dataclasses import dataclass

import pandas as pd

from roaddust.arrays import FloatArray
from roaddust.notes import Notes
from roaddust.settings.weather import WeatherSettings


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

    @property
    def centre(self) -> tuple[float, float]:
        """The middle of the places' bounding box, also across the date line."""
        lon = (self.lon - self.lon[0] + 180) % 360 - 180
        middle = (self.lon[0] + (lon.min() + lon.max()) / 2 + 180) % 360 - 180
        return float(middle), float(self.lat.min() + self.lat.max()) / 2
