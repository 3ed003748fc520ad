"""The [output] table."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator, model_validator

from roaddust.core.steps import Step
from roaddust.errors import suggest
from roaddust.models.composition import PM10_MASS_FRACTIONS
from roaddust.scenario.base import AnyCase, OneOrMore, Section
from roaddust.scenario.layers import FeatureSource
from roaddust.scenario.output.regional import Chimere, Cmaq, Monarch, WrfChem
from roaddust.scenario.output.street import Aermod, Gral, Munich, Rline

Format = Annotated[
    Literal[
        "netcdf",
        "geotiff",
        "segments",
        "ranking",
        "report",
        "workbook",
        "geoparquet",
        "zarr",
        "cmaq",
        "chimere",
        "wrfchem",
        "monarch",
        "rline",
        "aermod",
        "gral",
        "munich",
    ],
    AnyCase,
]


class AreaSettings(FeatureSource):
    """Districts, or any polygons to sum by."""

    name: str | None = None  # the column that names them

    @model_validator(mode="before")
    @classmethod
    def _from_path(cls, data: Any) -> Any:
        return data if isinstance(data, dict | cls) else {"path": data}


class Background(Section):
    """A service of map tiles, which the report's reader may turn on."""

    url: str
    credit: str = ""
    max_zoom: int = Field(default=18, ge=1, le=24)

    @field_validator("url")
    @classmethod
    def _check_url(cls, url: str) -> str:
        if not re.match(r"https?://[\w.-]+(:\d+)?/", url) or not all(
            key in url for key in ("{z}", "{x}", "{y}")
        ):
            raise ValueError('write it as "https://host/path/{z}/{x}/{y}.png"')
        return url


class OutputSettings(Section):
    formats: Annotated[tuple[Format, ...], OneOrMore] = ("netcdf", "geotiff", "segments", "ranking", "report")
    species: Annotated[tuple[Annotated[str, AnyCase], ...], OneOrMore] = ()
    step: Annotated[Step, AnyCase] = "hour"
    areas: AreaSettings | None = None
    background: Background | bool = True
    cmaq: Cmaq = Cmaq()
    chimere: Chimere = Chimere()
    wrfchem: WrfChem = WrfChem()
    monarch: Monarch = Monarch()
    rline: Rline = Rline()
    aermod: Aermod = Aermod()
    gral: Gral = Gral()
    munich: Munich = Munich()

    @field_validator("background", mode="before")
    @classmethod
    def _check_background(cls, value: Any) -> Any:
        if isinstance(value, bool):
            return value
        return Background.model_validate({"url": value} if isinstance(value, str) else value)

    @field_validator("species")
    @classmethod
    def _check_species(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if "all" in names:
            return tuple(PM10_MASS_FRACTIONS)
        for name in names:
            if name not in PM10_MASS_FRACTIONS:
                raise ValueError(f"'{name}' is not known. {suggest(name, ['all', *PM10_MASS_FRACTIONS])}")
        return tuple(dict.fromkeys(names))
