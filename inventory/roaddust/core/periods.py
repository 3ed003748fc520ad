"""A run of whole UTC hours."""

from dataclasses import dataclass

import pandas as pd

HOUR = pd.Timedelta(hours=1)


@dataclass(frozen=True)
class Period:
    """Hours from `start` up to but not including `end`; both are naive timestamps in UTC."""

    start: pd.Timestamp
    end: pd.Timestamp

    @property
    def hours(self) -> int:
        return int((self.end - self.start) / HOUR)

    @property
    def times(self) -> pd.DatetimeIndex:
        """The start of each hour, in UTC."""
        return pd.date_range(self.start, periods=self.hours, freq="h")

    def local_times(self, timezone: str) -> pd.DatetimeIndex:
        """What the clocks of an IANA time zone show at the start of each hour."""
        return self.times.tz_localize("UTC").tz_convert(timezone).tz_localize(None)

    def __str__(self) -> str:
        return f"{self.start:%Y-%m-%d %H:%M} to {self.end:%Y-%m-%d %H:%M} UTC"


def split_hours(hours: int, size: int) -> list[slice]:
    """Divide a period into blocks of at most `size` hours."""
    return [slice(start, min(start + size, hours)) for start in range(0, hours, size)]
