"""The [traffic] table: how much traffic there is where no column says, of what, and when."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, model_validator

from roaddust.settings.base import AnyCase, Section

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


class TrafficSettings(Section):
    profile: Annotated[Literal["urban", "flat"], AnyCase] = "urban"
    holidays: str | None = None  # "ES", "ES-CT" or "none"
    extra_holidays: tuple[date, ...] = ()
    fleet: Fleet = Fleet()
    default_aadt: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    carry_m: float = Field(default=1000.0, ge=0, le=50_000)
    estimate: bool = True
