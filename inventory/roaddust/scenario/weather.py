"""The [weather] table: where the rain comes from, how to read it, and how it wets the road."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from roaddust.scenario.base import AnyCase, InputPath, Latitude, Longitude, Names, OneOrMore, Section

Files = InputPath | tuple[InputPath, ...]
Scheme = Literal["onoff", "recovery", "humidity", "winter"]


class Gauge(Section):
    """One of several rain gauges: its position, and its file, its rows or its column."""

    lon: Longitude
    lat: Latitude
    path: Files | None = None
    station: Names = ()
    precipitation: Names = ()


class WeatherSettings(Section):
    """Keys that are left out come from the file's layout, and the outputs say which."""

    path: Files | None = None  # a name may hold * and ?
    source: Annotated[Literal["open-meteo"], AnyCase] | None = None
    synthetic: bool = False

    # Tables
    layout: Annotated[str, AnyCase] | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    time: Names = ()
    day_first: bool | None = None
    timezone: str | None = None
    missing: Annotated[tuple[float | str, ...], OneOrMore] = ()
    where: dict[str, Names] = Field(default_factory=dict)
    station: str | None = None
    gauges: tuple[Gauge, ...] = ()

    # Tables and grids
    precipitation: Names = ()
    unit: str | None = None
    stamp: Annotated[Literal["start", "end"], AnyCase] | None = None
    step_minutes: Annotated[float, Field(ge=1, le=180)] | None = None
    accumulation: Annotated[Literal["none", "running", "daily"], AnyCase] | None = None
    gaps: Annotated[Literal["dry", "nearest"], AnyCase] | None = None
    humidity: str | None = None
    dew_point: str | None = None
    temperature: str | None = None
    temperature_unit: Annotated[Literal["c", "0.1 c", "f", "k"], AnyCase] | None = None

    # Downloads
    lon: Longitude | None = None
    lat: Latitude | None = None
    model: Annotated[str, AnyCase, Field(pattern=r"^[a-z0-9_]{1,40}$")] | None = None
    cache: InputPath | None = None
    url: str | None = None

    # Wetness
    scheme: Annotated[Scheme, AnyCase] = "onoff"
    threshold_mm: float = Field(default=0.254, gt=0)
    hold_hours: int = Field(default=3, ge=0, le=720)
    recovery_per_hour: float = Field(default=0.0872, ge=0.001)

    @model_validator(mode="after")
    def _check_origin(self) -> Self:
        if self.source and (self.path or self.gauges):
            raise ValueError("the rain comes from files or from `source`, not both. Remove one")
        if not (self.source or self.path or (self.gauges and all(gauge.path for gauge in self.gauges))):
            raise ValueError('give `path` to a file of hourly rain, or source = "open-meteo"')
        if (self.lon is None) != (self.lat is None):
            raise ValueError("give both `lon` and `lat`, or neither")
        if self.lon is not None and not self.source:
            raise ValueError("`lon` and `lat` place a download. Put a gauge's under [[weather.gauges]]")
        return self
