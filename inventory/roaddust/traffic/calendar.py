"""The local calendar of a network: its time zone, its weekend and its holidays."""

from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from roaddust.core import wording
from roaddust.core.arrays import IntArray
from roaddust.core.periods import Period
from roaddust.errors import InputError, some
from roaddust.notes import Notes
from roaddust.scenario.period import WEEKDAYS
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.countries import country_at, holidays_in, public_holidays, timezone_at

if TYPE_CHECKING:
    from holidays import HolidayBase

__all__ = ["Clock", "check_holidays", "find_clock", "timezone_at"]

WEDNESDAY, THURSDAY, FRIDAY, SATURDAY, SUNDAY = range(2, 7)
_HOLIDAY_FALL = 0.3  # about the share of a working day's traffic that a holiday lacks


@dataclass(frozen=True)
class Clock:
    timezone: str
    holidays: tuple[Container[date], ...] = ()
    southern: bool = False  # south of the equator, where the seasons are six months apart
    country: "HolidayBase | None" = None  # knows the weekend of each date, and the days worked in lieu
    stated_weekend: tuple[int, ...] = ()
    _weekends: dict[date, tuple[int, ...]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def weekend(self, day: date) -> tuple[int, ...]:
        """Number the days of the weekend, from Monday, 0, as it was then. The day of rest comes last."""
        monday = day - timedelta(day.weekday())
        if monday not in self._weekends:
            self._weekends[monday] = self._weekend_of(monday)
        return self._weekends[monday]

    def _weekend_of(self, monday: date) -> tuple[int, ...]:
        if self.stated_weekend or self.country is None:
            days = self.stated_weekend or (SATURDAY, SUNDAY)
        else:
            days = tuple(n for n in range(7) if self.country.is_weekend(monday + timedelta(n)))
        rest = SATURDAY if self.country is not None and self.country.country == "IL" else FRIDAY
        return tuple(sorted(days, key=lambda number: (number == rest, number)))

    def weekdays(self, local_times: pd.DatetimeIndex, *, as_in_europe: bool = False) -> IntArray:
        """Number the day of each local time from Monday, 0, with holidays as the day of rest.

        `as_in_europe` gives the day that plays the same part in a week which ends on Saturday and Sunday.
        """
        day, moments = pd.factorize(local_times.normalize())
        days = list(moments.date)
        free = {one for calendar in self.holidays for one in holidays_in(calendar, days)}
        worked = {one for calendar in self.holidays for one in getattr(calendar, "weekend_workdays", ())}
        numbers = []
        for one in days:
            weekend = self.weekend(one)
            number = weekend[-1] if one in free else WEDNESDAY if one in worked else one.weekday()
            numbers.append(_in_europe(number, weekend) if as_in_europe else number)
        return np.array(numbers, dtype=np.int64)[day]


def _in_europe(number: int, weekend: tuple[int, ...]) -> int:
    if number in weekend:
        return SUNDAY if number == weekend[-1] else SATURDAY
    if (number + 1) % 7 in weekend:
        return FRIDAY
    return min(THURSDAY, *((number - free - 1) % 7 for free in weekend))


def find_clock(
    place: tuple[float, float], timezone: str | None, settings: TrafficSettings, notes: Notes
) -> Clock:
    """Take the time zone, weekend and holidays from the scenario, or else from the network's position."""
    lon, lat = place
    if timezone is None:
        timezone = timezone_at(lon, lat)
        notes.remark(f"Local time is {timezone}, from the network's position.")
    stated = (settings.holidays or "").strip()
    country = _stated_country(stated) if stated.lower() not in ("", "none") else None
    if settings.profile == "flat" and not settings.profiles:
        return Clock(timezone, southern=lat < 0)
    if country is None and (code := country_at(lon, lat)):
        country = public_holidays(code)
    calendars: list[Container[date]] = [frozenset(settings.extra_holidays)]
    if stated.lower() != "none":
        if country is None:
            notes.warn(
                f"No holidays are known at longitude {lon:.2f}, latitude {lat:.2f}. "
                'Set traffic.holidays to a country code, or to "none".'
            )
        else:
            calendars.append(country)
    weekend = tuple({WEEKDAYS.index(day) for day in settings.weekend})
    return Clock(timezone, tuple(calendars), lat < 0, country, weekend)


def _stated_country(stated: str) -> "HolidayBase":
    code, _, region = stated.partition("-")
    if (country := public_holidays(code, region)) is None:
        raise InputError(
            f"traffic.holidays = '{stated}' is not a known country or region.",
            'Give an ISO 3166 code such as "ES" or "ES-CT", or "none".',
        )
    return country


def check_holidays(clock: Clock, period: Period, notes: Notes) -> None:
    """Say which calendar the traffic follows, and what it may lack in this period."""
    if not clock.holidays:
        return
    days = list(period.local_times(clock.timezone).normalize().unique().date)
    weekend = clock.weekend(days[0])
    if weekend != (SATURDAY, SUNDAY):
        names = " and ".join(WEEKDAYS[day].title() for day in sorted(weekend))
        notes.remark(f"The weekend is {names}; traffic.weekend changes that.")
    country = clock.country
    if country is None or not any(calendar is country for calendar in clock.holidays):
        return
    code = "-".join(filter(None, (country.country, country.subdiv)))
    notes.remark(f"The public holidays of {code} have the traffic of a {WEEKDAYS[weekend[-1]].title()}.")
    if days[0].year < country.start_year or days[-1].year > country.end_year:
        notes.warn(
            f"The holidays of {code} are known from {country.start_year} to {country.end_year} only. "
            "List those of other years in traffic.extra_holidays."
        )
    if not country.subdiv:
        _ask_for_region(clock, country, days, notes)


def _ask_for_region(clock: Clock, country: "HolidayBase", days: list[date], notes: Notes) -> None:
    """Warn of working days that are holidays in at least a quarter of the regions."""
    numbers = clock.weekdays(pd.DatetimeIndex(days))
    working = [day for day, number in zip(days, numbers, strict=True) if number not in clock.weekend(day)]
    regions = {name: public_holidays(country.country, name) for name in country.subdivisions}
    own = {name: holidays_in(region, working) for name, region in regions.items() if region is not None}
    kept = Counter(day for found in own.values() for day in found)
    if not (missed := sorted(day for day, number in kept.items() if 4 * number >= len(regions))):
        return
    # Where most regions have several such days, as in Britain, the country's calendar is that of no place.
    unfit = sum(2 * kept[day] > len(regions) for day in missed) > 1
    notes.warn(
        f"Parts of {country.country} have a holiday on {wording.count(len(missed), 'day')} taken here for "
        f"work ({some(missed, most=3)}). Name the region, as in traffic.holidays = "
        f'"{country.country}-{next(iter(regions))}"; there are {some(regions, most=20)}.',
        moves=None if unfit else _HOLIDAY_FALL * len(missed) / len(days),
    )
