"""The [model] table: the equations, and every assumption in them that a user may change."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, field_validator, model_validator

from roaddust.errors import suggest
from roaddust.models.composition import PM25_FRACTION
from roaddust.models.emission_factor import COEFFICIENT_SETS, Coefficients
from roaddust.models.texture import DEFAULT_CAM_MM
from roaddust.models.unpaved import DEFAULT_SILT_PERCENT, MOISTURE_RANGE_PERCENT, SILT_RANGE_PERCENT
from roaddust.scenario.base import AnyCase, InputPath, OneOrMore, Section, as_list

Method = Annotated[Literal["mf10", "ap42", "constant"], AnyCase]
WearSource = Annotated[Literal["tyre", "brake", "road_wear"], AnyCase]
HeldSpeed = Annotated[float, Field(gt=0, le=88)]


class OwnCoefficients(Section):
    a: PositiveFloat
    b: float = Field(gt=0, le=2)


class ClassFactors(Section):
    """Emission factors of the `constant` method, in mg per vehicle-km."""

    car: NonNegativeFloat
    van: NonNegativeFloat
    heavy: NonNegativeFloat
    motorbike: NonNegativeFloat


class UnpavedSettings(Section):
    """The [model.unpaved] table, whose presence turns the source on. Percentages are by mass."""

    moisture_percent: float = Field(ge=MOISTURE_RANGE_PERCENT[0], le=MOISTURE_RANGE_PERCENT[1])
    silt_percent: float = Field(DEFAULT_SILT_PERCENT, ge=SILT_RANGE_PERCENT[0], le=SILT_RANGE_PERCENT[1])
    assumed_aadt: PositiveFloat | None = None


class ModelSettings(Section):
    method: Method = "mf10"
    coefficients: str | OwnCoefficients = "table1"
    calibration: InputPath | None = None
    speed_range_kmh: tuple[HeldSpeed, HeldSpeed] = (15.0, 57.0)
    speed_exponent: float = Field(default=1.5, ge=0, le=4)
    default_cam_mm: PositiveFloat = DEFAULT_CAM_MM
    surface_cam_mm: dict[str, PositiveFloat] = Field(default_factory=dict)
    pm25_fraction: float = Field(default=PM25_FRACTION, ge=0, le=1)
    season: str | tuple[NonNegativeFloat, ...] = "none"
    weight_tons: PositiveFloat | None = None
    constant_mg_vkt: ClassFactors | None = None
    sources: Annotated[tuple[WearSource, ...], OneOrMore] = ()
    heavy_axles: float = Field(default=2.0, ge=2, le=10)
    heavy_load: float = Field(default=0.5, ge=0, le=1)
    unpaved: UnpavedSettings | None = None

    @field_validator("sources", mode="before")
    @classmethod
    def _check_sources(cls, value: Any) -> Any:
        if any(str(source).strip().lower() == "unpaved" for source in as_list(value)):
            raise ValueError(
                "unpaved roads have a table of their own. Add [model.unpaved] with moisture_percent"
            )
        return value

    @field_validator("coefficients", mode="before")
    @classmethod
    def _check_coefficients(cls, value: Any) -> Any:
        return (
            _choose(value, COEFFICIENT_SETS)
            if isinstance(value, str)
            else OwnCoefficients.model_validate(value)
        )

    @field_validator("season")
    @classmethod
    def _check_season(cls, value: str | tuple[float, ...]) -> str | tuple[float, ...]:
        if isinstance(value, str):
            return _choose(value, ("none", "po-valley"))
        if len(value) != 12:
            raise ValueError(f"{len(value)} factors are given. Give twelve, from January to December")
        return value

    @model_validator(mode="after")
    def _check_speed_range(self) -> Self:
        if self.speed_range_kmh[0] > self.speed_range_kmh[1]:
            raise ValueError("speed_range_kmh must be [lowest, highest]")
        return self

    @property
    def ef_coefficients(self) -> Coefficients:
        if isinstance(self.coefficients, str):
            return COEFFICIENT_SETS[self.coefficients]
        return Coefficients(self.coefficients.a, self.coefficients.b)

    @property
    def label(self) -> str:
        """The method and its coefficients in words, for every output to carry."""
        if self.method != "mf10":
            return f"{self.method} method"
        a, b = self.ef_coefficients
        name = self.coefficients if isinstance(self.coefficients, str) else "own"
        refit = ", locally calibrated" if self.calibration else ""
        return f"mf10 method{refit}, {name} coefficients (a = {a:g}, b = {b:g})"


def _choose(word: str, valid: Any) -> str:
    if word.strip().lower() not in valid:
        raise ValueError(f"'{word}' is not known. {suggest(word, valid)}")
    return word.strip().lower()
