"""The tables under [output] that shape the files of street-scale models."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from roaddust.scenario.base import AnyCase, Latitude, Longitude, OneOrMore, Section
from roaddust.scenario.selection import Area, Places

Pollutant = Annotated[Literal["pm10", "pm25"], AnyCase]


class StreetModel(Section):
    """Which roads a model gets, how straight, and on which clock."""

    utc_offset_hours: int | None = Field(default=None, ge=-12, le=14)  # of the meteorology
    area: Area = None
    bbox: tuple[Longitude, Latitude, Longitude, Latitude] | None = None
    simplify_m: float = Field(default=1.0, ge=0, le=100)

    @field_validator("utc_offset_hours", mode="before")
    @classmethod
    def _check_whole(cls, hours: Any) -> Any:
        if isinstance(hours, float) and hours % 1:
            raise ValueError(
                "emissions come in whole UTC hours. Round it; they are then up to half an hour off"
            )
        return hours

    @model_validator(mode="after")
    def _check_area(self) -> Self:
        if self.area and self.bbox:
            raise ValueError("area and bbox are both given. Keep one")
        if self.bbox and not (self.bbox[0] < self.bbox[2] and self.bbox[1] < self.bbox[3]):
            raise ValueError("bbox must be [west, south, east, north], in degrees")
        return self


class WithWidth(StreetModel):
    width: str | None = None  # a column of the segments, in metres
    lane_width_m: float = Field(default=3.5, gt=0, le=10)


class Rline(StreetModel):
    simplify_m: float = Field(default=0.0, ge=0, le=100)
    pollutants: Annotated[tuple[Pollutant, ...], OneOrMore] = ("pm10",)
    height_m: float = Field(default=1.0, ge=0)
    sigma_z0_m: float = Field(default=2.0, ge=0)
    unit_rate: bool = False
    group_by: Annotated[Literal["link", "factors"], AnyCase] = "link"

    @model_validator(mode="after")
    def _check_groups(self) -> Self:
        if self.unit_rate and self.group_by != "link":
            raise ValueError('unit_rate needs a result for each link. Remove it, or set group_by = "link"')
        return self


class Aermod(WithWidth):
    pollutant: Pollutant = "pm10"
    height_m: float = Field(default=1.0, ge=0)
    sigma_z0_m: float = Field(default=2.0, ge=0)
    hourly: bool = True
    max_gb: PositiveFloat = 2.0


class Gral(WithWidth):
    pollutant: Pollutant = "pm10"
    first_group: int = Field(default=1, ge=1, le=99)


class Buildings(Places):
    """Footprints, and the column of their heights."""

    height: str = "height"
    scale: PositiveFloat = 1.0  # to metres: 3 for storeys


class Munich(WithWidth):
    simplify_m: float = Field(default=10.0, ge=0, le=100)
    height: str | None = None  # a column of the segments, in metres
    buildings: Buildings | None = None
    height_m: PositiveFloat | None = None  # where neither gives one
    pavements_m: float = Field(default=6.0, ge=0, le=100)  # both together, beside the lanes
    bin_bounds_um: tuple[PositiveFloat, ...] = (0.01, 0.0398, 0.1585, 0.4, 1.0, 2.5115, 10.0)
    max_gb: PositiveFloat = 2.0

    @model_validator(mode="after")
    def _check_munich(self) -> Self:
        bounds = self.bin_bounds_um
        if len(bounds) < 2 or any(low >= high for low, high in pairwise(bounds)):
            raise ValueError("bin_bounds_um must rise, as Bin_bounds in munich.cfg does")
        if bounds[0] > 1 or bounds[-1] < 9.5:
            raise ValueError("bin_bounds_um must reach from 1 um or less to 10 um, or dust would be lost")
        return self
