"""The [output] table."""

from typing import Annotated, Literal

from pydantic import field_validator

from roaddust.core.steps import Step
from roaddust.errors import suggest
from roaddust.models.composition import PM10_MASS_FRACTIONS
from roaddust.scenario.base import AnyCase, OneOrMore, Section
from roaddust.scenario.model_files import Chimere, Cmaq, Monarch, WrfChem
from roaddust.scenario.street_models import Aermod, Gral, Munich, Rline

Format = Annotated[
    Literal[
        "netcdf",
        "geotiff",
        "segments",
        "ranking",
        "report",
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


class OutputSettings(Section):
    formats: Annotated[tuple[Format, ...], OneOrMore] = ("netcdf", "geotiff", "segments", "ranking", "report")
    species: Annotated[tuple[Annotated[str, AnyCase], ...], OneOrMore] = ()
    step: Annotated[Step, AnyCase] = "hour"
    cmaq: Cmaq = Cmaq()
    chimere: Chimere = Chimere()
    wrfchem: WrfChem = WrfChem()
    monarch: Monarch = Monarch()
    rline: Rline = Rline()
    aermod: Aermod = Aermod()
    gral: Gral = Gral()
    munich: Munich = Munich()

    @field_validator("species")
    @classmethod
    def _check_species(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if "all" in names:
            return tuple(PM10_MASS_FRACTIONS)
        for name in names:
            if name not in PM10_MASS_FRACTIONS:
                raise ValueError(f"'{name}' is not known. {suggest(name, ['all', *PM10_MASS_FRACTIONS])}")
        return tuple(dict.fromkeys(names))
