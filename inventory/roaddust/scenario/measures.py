"""The [[measures]] tables: what is done to the selected roads."""

from datetime import UTC, datetime, time
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    field_validator,
    model_validator,
)

from roaddust.errors import suggest
from roaddust.models.texture import CAM_MM_BY_SURFACE
from roaddust.models.wetness import RECOVERY_PER_HOUR
from roaddust.scenario.base import AnyCase, OneOrMore
from roaddust.scenario.period import WEEKDAYS as WEEKDAYS
from roaddust.scenario.period import Moment, UtcHour, Weekday
from roaddust.scenario.selection import NotEmpty, Selection
from roaddust.scenario.surfaces import parse_surface
from roaddust.scenario.traffic import Share

# Factors measured in Milan (Amato et al. 2017), and their reach in m. That of unpaved ground is assumed.
_SITES = {"construction": (3.7, 300.0), "unpaved": (1.6, 50.0)}
Speed = Annotated[float, Field(gt=0, le=200)]


class BaseMeasure(Selection):
    name: str | None = None
    # A measure selects from the roads as earlier steps left them. Each file of an `extends` chain is a step.
    step: NonNegativeInt = 0

    def _check_choice(self, *keys: str, most: int = 1) -> None:
        given = [key for key in keys if getattr(self, key) is not None]
        if not given:
            raise ValueError(f"the measure changes nothing. Give {' or '.join(keys)}")
        if len(given) > most:
            raise ValueError(f"{' and '.join(given)} are both given. Keep one")


class SpeedMeasure(BaseMeasure):
    kind: Annotated[Literal["speed"], AnyCase]
    max_speed_kmh: Speed | None = None
    limit_kmh: Speed | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_choice("max_speed_kmh", "limit_kmh")
        return self

    @property
    def action(self) -> str:
        if self.limit_kmh:
            return f"speed limit of {self.limit_kmh:g} km/h"
        return f"mean speed capped at {self.max_speed_kmh:g} km/h"


class ResurfaceMeasure(BaseMeasure):
    kind: Annotated[Literal["resurface"], AnyCase]
    surface: str | None = None
    mtd_mm: float | None = Field(default=None, gt=0, le=10)

    @field_validator("surface")
    @classmethod
    def _check_surface(cls, word: str | None) -> str | None:
        surface = word and parse_surface(word)
        if word is not None and surface not in CAM_MM_BY_SURFACE:
            raise ValueError(f"the model has no texture for '{word}'. {suggest(word, CAM_MM_BY_SURFACE)}")
        return surface

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_choice("surface", "mtd_mm", most=2)
        return self

    @property
    def action(self) -> str:
        parts = [self.surface and self.surface.replace("_", " "), self.mtd_mm and f"MTD {self.mtd_mm:g} mm"]
        return f"resurfacing with {', '.join(part for part in parts if part)}"


class TrafficMeasure(BaseMeasure):
    kind: Annotated[Literal["traffic"], AnyCase]
    factor: float | None = Field(default=None, ge=0, le=10)
    aadt: NonNegativeFloat | None = None
    heavy_share: Share | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.heavy_share is None:
            self._check_choice("factor", "aadt", "heavy_share")
        elif self.factor is not None:
            self._check_choice("factor", "aadt")
        return self

    @property
    def action(self) -> str:
        parts = [
            (self.factor, "traffic times {:g}"),
            (self.aadt, "{:,.0f} vehicles a day"),
            (self.heavy_share, "{:.1%} heavy vehicles"),
        ]
        return ", ".join(text.format(value) for value, text in parts if value is not None)


class DatedMeasure(BaseMeasure):
    start: datetime | None = None
    end: datetime | None = None

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not (self.start and self.end):
            return self
        if self.end.replace(tzinfo=self.end.tzinfo or UTC) <= self.start.replace(
            tzinfo=self.start.tzinfo or UTC
        ):
            raise ValueError("end must come after start. The end is exclusive: one day ends on the next")
        return self


def _to_hour(value: Any) -> Any:
    if isinstance(value, str) and ":" in value:
        value = time.fromisoformat(value.strip().zfill(5))
    return value.hour + value.minute / 60 if isinstance(value, time) else value


LocalHour = Annotated[float, BeforeValidator(_to_hour), Field(ge=0, lt=24)]


class CleaningMeasure(DatedMeasure):
    kind: Annotated[Literal["cleaning"], AnyCase]
    start: Moment | None = None  # local, like the days and the hour, unless it has an offset
    end: Moment | None = None
    weekdays: Annotated[tuple[Weekday, ...], OneOrMore, NotEmpty] = WEEKDAYS
    hour: Annotated[tuple[LocalHour, ...], OneOrMore, NotEmpty] = (2.0,)  # at which a wash ends
    efficiency: Share = 0.6  # an assumption, set to give the daytime fall that Amato et al. 2010 saw
    recovery_per_hour: float = Field(default=RECOVERY_PER_HOUR, ge=0.001, le=10)

    @property
    def action(self) -> str:
        days = [day[:3].title() for day in WEEKDAYS if day in self.weekdays]
        hours = ", ".join(f"{int(hour):02}:{round(hour % 1 * 60):02}" for hour in self.hour)
        return f"washing {'daily' if len(days) == len(WEEKDAYS) else 'on ' + ', '.join(days)} at {hours}"


class HotspotMeasure(DatedMeasure):
    kind: Annotated[Literal["hotspot"], AnyCase]
    start: UtcHour | None = None
    end: UtcHour | None = None
    type: Annotated[Literal["construction", "unpaved"], AnyCase] = "construction"
    factor: float | None = Field(default=None, ge=1, le=100)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.selects_all:
            raise ValueError('a hot spot needs a place. Add area = "site.geojson" or point = [lon, lat]')
        return self

    @property
    def multiplier(self) -> float:
        return self.factor or _SITES[self.type][0]

    @property
    def reach_m(self) -> float:
        return _SITES[self.type][1] if self.radius_m is None else self.radius_m

    @property
    def action(self) -> str:
        source = "construction site" if self.type == "construction" else "unpaved ground"
        reach = f" within {self.reach_m:g} m" if (self.area or self.point) and self.reach_m else ""
        return f"{source}, emission times {self.multiplier:g}{reach}"


_KINDS: dict[str, type[BaseMeasure]] = {
    "speed": SpeedMeasure,
    "resurface": ResurfaceMeasure,
    "traffic": TrafficMeasure,
    "cleaning": CleaningMeasure,
    "hotspot": HotspotMeasure,
}


def _by_kind(table: Any) -> Any:
    """Choose the class first, so that a mistake is reported once and in the terms of its own kind."""
    if isinstance(table, BaseMeasure):
        return table
    keys = table if isinstance(table, dict) else {}
    kind = next((str(value) for key, value in keys.items() if str(key).strip().lower() == "kind"), None)
    if kind is None:
        raise ValueError(f"a measure is a table with a kind. {suggest('', _KINDS)}")
    if kind.strip().lower() not in _KINDS:
        raise ValueError(f"the kind '{kind}' is not known. {suggest(kind, _KINDS)}")
    return _KINDS[kind.strip().lower()].model_validate(table)


Measure = SpeedMeasure | ResurfaceMeasure | TrafficMeasure | CleaningMeasure | HotspotMeasure
Measures = Annotated[tuple[Annotated[Measure, BeforeValidator(_by_kind)], ...], OneOrMore]
