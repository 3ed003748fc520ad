"""The [output] table."""

from typing import Annotated, Any, Literal

from pydantic import field_validator

from roaddust.errors import suggest
from roaddust.models.composition import PM10_MASS_FRACTIONS
from roaddust.settings.base import AnyCase, Section
from roaddust.settings.model_files import Chimere, Cmaq, Monarch, Rline, WrfChem

Format = Annotated[
    Literal["netcdf", "geotiff", "segments", "ranking", "cmaq", "chimere", "wrfchem", "monarch", "rline"],
    AnyCase,
]


class OutputSettings(Section):
    formats: tuple[Format, ...] = ("netcdf", "geotiff", "segments", "ranking")
    species: tuple[Annotated[str, AnyCase], ...] = ()
    cmaq: Cmaq = Cmaq()
    chimere: Chimere = Chimere()
    wrfchem: WrfChem = WrfChem()
    monarch: Monarch = Monarch()
    rline: Rline = Rline()

    @field_validator("formats", "species", mode="before")
    @classmethod
    def _from_one_word(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("species")
    @classmethod
    def _check_species(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if "all" in names:
            return tuple(PM10_MASS_FRACTIONS)
        for name in names:
            if name not in PM10_MASS_FRACTIONS:
                raise ValueError(f"'{name}' is not known. {suggest(name, ['all', *PM10_MASS_FRACTIONS])}")
        return tuple(dict.fromkeys(names))
