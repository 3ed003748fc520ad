"""The [traffic] table: how much traffic there is where no column says, of what, and when."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, model_validator

from roaddust.errors import suggest
from roaddust.scenario.base import AnyCase, InputPath, Names, OneOrMore, Section
from roaddust.scenario.period import Weekday

BUILT_IN_PROFILES = ("urban", "flat")
Share = Annotated[float, Field(ge=0, le=1)]


class Fleet(Section):
    """Shares of the traffic. Classes left out divide the remainder as in the reference fleet."""

    car: Share | None = None
    van: Share | None = None
    heavy: Share | None = None
    motorbike: Share | None = None

    @model_validator(mode="after")
    def _check_sum(self) -> Self:
        given = [share for share in self.model_dump().values() if share is not None]
        if sum(given) > 1.005 or (len(given) == len(type(self).model_fields) and sum(given) < 0.995):
            raise ValueError(f"the shares add up to {sum(given):g}. Make them add up to 1")
        return self


class ProfileFile(Section):
    """A table of factors by hour, weekday or month, or the hourly records of traffic counters."""

    path: Annotated[tuple[InputPath, ...], OneOrMore, Field(min_length=1)]  # a name may hold * and ?
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    missing: Annotated[tuple[float | str, ...], OneOrMore] = ()
    where: dict[str, Names] = Field(default_factory=dict)
    value: Names = ()  # of counters, several columns are several sites
    week_starts: Annotated[Literal["monday", "sunday"], AnyCase] | None = None
    time: Names = ()
    site: str | None = None
    timezone: str = "local"
    stamp: Annotated[Literal["start", "end"], AnyCase] | None = None


def _to_profile(value: Any) -> Any:
    if isinstance(value, str) and value.strip().lower() in BUILT_IN_PROFILES:
        return value.strip().lower()
    if isinstance(value, str) and not re.search(r"[./\\*]", value):
        raise ValueError(f"'{value}' is neither a file nor built in. {suggest(value, BUILT_IN_PROFILES)}")
    return ProfileFile.model_validate(value if isinstance(value, dict | ProfileFile) else {"path": value})


ProfileChoice = Annotated[str | ProfileFile, BeforeValidator(_to_profile)]


class TrafficSettings(Section):
    profile: ProfileChoice = "urban"
    profiles: dict[str, ProfileChoice] = Field(default_factory=dict)  # by road class
    holidays: str | None = None  # "ES", "ES-CT" or "none"
    extra_holidays: Annotated[tuple[date, ...], OneOrMore] = ()
    weekend: Annotated[tuple[Weekday, ...], OneOrMore, Field(max_length=3)] = ()
    fleet: Fleet = Fleet()
    default_aadt: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    carry_m: float = Field(default=1000.0, ge=0, le=50_000)
    estimate: bool = True
