"""The [traffic] table: how much traffic there is where no column says, of what, and when."""

import re
from datetime import date
from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from roaddust.errors import suggest
from roaddust.scenario.base import AnyCase, InputPath, Names, OneOrMore, Section
from roaddust.scenario.period import Weekday
from roaddust.scenario.selection import Places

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


def _to_totals(value: Any) -> Any:
    if isinstance(value, dict):
        value = {str(name).strip().lower(): total for name, total in value.items()}
    totals = list(value.values()) if isinstance(value, dict) else [value]
    if value is not None and not (
        totals and all(isinstance(total, Real) and float(total) > 0 for total in totals)
    ):
        raise ValueError("give vehicle-km above 0, as 4.2e6 or { major = 3e6, minor = 1.2e6 }")
    return value["all"] if isinstance(value, dict) and value.keys() == {"all"} else value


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
    total_vkt_per_day: Annotated[
        PositiveFloat | dict[str, PositiveFloat] | None, BeforeValidator(_to_totals)
    ] = None
    area: Places | None = None  # where the total holds

    @model_validator(mode="before")
    @classmethod
    def _lift_area(cls, data: Any) -> Any:
        """Take an area that is written among the totals."""
        totals = data.get("total_vkt_per_day") if isinstance(data, dict) else None
        if not isinstance(totals, dict) or "area" not in totals or "area" in data:
            return data
        rest = {name: total for name, total in totals.items() if name != "area"}
        return data | {"total_vkt_per_day": rest, "area": totals["area"]}

    @model_validator(mode="after")
    def _check_area(self) -> Self:
        if self.area and self.total_vkt_per_day is None:
            raise ValueError("area says where total_vkt_per_day holds. Add that total, or remove area")
        return self
