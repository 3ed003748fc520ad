"""The [period] table."""

from datetime import UTC, date, datetime, time
from functools import cache
from typing import Annotated, Any, Self
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, field_validator, model_validator

from roaddust.core.limits import MAX_HOURS
from roaddust.errors import suggest
from roaddust.scenario.base import Section

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _to_datetime(value: Any) -> datetime:
    if isinstance(value, str):
        try:
            return datetime.fromisoformat(value.strip().replace("/", "-"))
        except ValueError:
            pass
    elif isinstance(value, date):
        return value if isinstance(value, datetime) else datetime.combine(value, time())
    raise ValueError(f"'{value}' is not a date. Write year-month-day: 2023-06-01, or 2023-06-01T06:00:00")


def _check_year(value: datetime) -> datetime:
    if not 1800 <= value.year <= 2200:
        raise ValueError(f"the year {value.year} is outside 1800 to 2200")
    return value


def _to_utc_hour(value: datetime) -> datetime:
    if value.tzinfo:
        value = value.astimezone(UTC).replace(tzinfo=None)
    if value.minute or value.second or value.microsecond:
        raise ValueError(f"{value} UTC is not on the hour. Give a whole hour")
    return value


def _to_weekday(word: Any) -> str:
    if not isinstance(word, str):
        raise ValueError(f'{word} could count from Sunday or Monday. Write names, as in ["mon", "thu"]')
    found = [day for day in WEEKDAYS if day.startswith(word.strip(" .").lower())]
    if len(found) != 1:
        raise ValueError(f"'{word}' is not a day of the week. {suggest(word, WEEKDAYS)}")
    return found[0]


Weekday = Annotated[str, BeforeValidator(_to_weekday)]
Moment = Annotated[datetime, BeforeValidator(_to_datetime), AfterValidator(_check_year)]
UtcHour = Annotated[Moment, AfterValidator(_to_utc_hour)]


@cache
def _timezones() -> dict[str, str]:
    return {zone.lower(): zone for zone in sorted(available_timezones())}


class PeriodSettings(Section):
    start: UtcHour | None = None
    end: UtcHour | None = None
    timezone: str | None = None

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, name: str | None) -> str | None:
        if name is None:
            return None
        known = _timezones()
        if name.strip().lower() not in known:
            raise ValueError(f"'{name}' is not a time zone name. {suggest(name, known.values())}")
        return known[name.strip().lower()]

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.start and self.end:
            hours = (self.end - self.start).total_seconds() / 3600
            if hours <= 0:
                raise ValueError("end must come after start. The end is exclusive: one day ends on the next")
            if hours > MAX_HOURS:
                raise ValueError(f"{hours:,.0f} hours is over the limit of {MAX_HOURS:,}. Shorten the period")
        return self
