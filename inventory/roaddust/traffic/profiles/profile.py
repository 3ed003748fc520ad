"""A traffic profile: each hour's traffic relative to the year's mean."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files
from typing import Self

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.periods import HOUR, Period
from roaddust.traffic.calendar import Clock

AXES = ("month", "weekday", "hour")
SHAPE = (12, 7, 24)  # from January, Monday and 00:00
URBAN_CREDIT = "Traffic profile from counts by VIZ Berlin (dl-de/by-2.0) and the Ajuntament de Barcelona"


@dataclass(frozen=True, eq=False)
class Profile:
    """Relative traffic in local time. Its scale is free: `hourly_factors` makes a year average 1."""

    table: FloatArray  # of SHAPE
    stated: tuple[bool, ...] = (True, True, True)  # whether its source gives months, weekdays and hours
    european: bool = False  # its week ends on Saturday and Sunday, and moves to the local weekend

    @classmethod
    def of(cls, months: FloatArray, week: FloatArray, *, own_months: bool = True) -> Self:
        """Repeat one week, given as (7, 24), through twelve months."""
        return cls(np.multiply.outer(months, week), (own_months, True, True))

    def completed(self, general: "Profile | None") -> "Profile":
        """Take the months, weekdays or hours that this one's source lacks from a profile for all roads."""
        if general is None or general.european:
            return self
        taken = np.array(general.stated) & ~np.array(self.stated)
        if not taken.any():
            return self
        own = self.table.mean(axis=tuple(np.flatnonzero(taken)), keepdims=True)
        shared = general.table.mean(axis=tuple(np.flatnonzero(~taken)), keepdims=True)
        return Profile(own * shared, tuple(taken | self.stated))

    @property
    def flat_axes(self) -> list[str]:
        """Name those of month, weekday and hour that no source gives, and over which traffic is even."""
        even = (not np.ptp(self.table, axis=axis).any() for axis in range(len(AXES)))
        return [
            name for name, stated, same in zip(AXES, self.stated, even, strict=True) if same and not stated
        ]

    def hourly_factors(self, period: Period, clock: Clock) -> FloatArray:
        """Return the factor of each UTC hour, such that each local calendar year averages 1."""
        if self is FLAT:
            return np.ones(period.hours)
        first = (period.start - 24 * HOUR).year
        last = (period.end + 24 * HOUR).year
        whole = Period(pd.Timestamp(first, 1, 1) - 24 * HOUR, pd.Timestamp(last + 1, 1, 1) + 24 * HOUR)
        local = whole.local_times(clock.timezone)
        # Where clocks are half an hour off UTC, an hour takes its share of two local ones.
        later = local.minute.to_numpy() / 60
        factors = (1 - later) * self._at(local, clock) + later * self._at(local + HOUR, clock)
        year_mean = pd.Series(factors).groupby(local.year.to_numpy()).transform("mean").to_numpy()
        start = Period(whole.start, period.start).hours
        hours = slice(start, start + period.hours)
        return factors[hours] / year_mean[hours]

    def _at(self, local: pd.DatetimeIndex, clock: Clock) -> FloatArray:
        return self.table[local.month - 1, clock.weekdays(local, as_in_europe=self.european), local.hour]


FLAT = Profile(np.ones(SHAPE), european=True)


def urban_profile(*, southern: bool = False) -> Profile:
    """Return the built-in profile. In the south its summer lull moves from August to February."""
    table = tomllib.loads(files("roaddust").joinpath("data", "urban_profile.toml").read_text("utf-8"))
    week = np.array(list(table["hours"].values())) * np.array(table["weekdays"])[:, None]
    return Profile(np.multiply.outer(np.roll(table["months"], 6 * southern), week), european=True)
