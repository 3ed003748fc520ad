"""The tables under [output] that shape each model's files."""

import os
import re
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from roaddust.scenario.base import InputPath, OneOrMore, Section

# Mass fractions of PM2.5 in EPA's SPECIATE road-dust profile 91108. PMOTHR takes in its POC (0.09743) and
# PNCOM (0.03897), which CMAQ would treat as combustion aerosol and mostly evaporate.
_ROAD_DUST_AERO6 = {
    "PMOTHR": 0.63671,
    "PSI": 0.16906,
    "PAL": 0.05362,
    "PCA": 0.04650,
    "PFE": 0.04177,
    "PK": 0.01639,
    "PEC": 0.01045,
    "PMG": 0.00692,
    "PSO4": 0.00646,
    "PTI": 0.00366,
    "PNA": 0.00255,
    "PCL": 0.00218,
    "PH2O": 0.00172,
    "PMN": 0.00092,
    "PNH4": 0.00069,
    "PNO3": 0.00040,
}
_TAKEN = {"tflag", "times", "time", "species", "lon", "lat", "lev", "rlon", "rlat", "rotated_pole"}
_TAKEN |= {"lon_bnds", "lat_bnds"}


def _check_split(shares: dict[str, float]) -> dict[str, float]:
    for name in shares:
        if not re.fullmatch(r"[A-Za-z]\w{0,15}", name, re.A) or name.lower() in _TAKEN:
            raise ValueError(f"'{name}' cannot name a species. Use up to 16 letters, digits and underscores")
    if abs((total := sum(shares.values())) - 1) > 1e-3:
        raise ValueError(f"the mass fractions add up to {total:g}. Make them add up to 1")
    return shares if abs(total - 1) < 1e-12 else {name: share / total for name, share in shares.items()}


# One species' name, or a table of names and mass fractions.
Split = Annotated[
    dict[str, PositiveFloat],
    BeforeValidator(lambda value: {value.strip(): 1.0} if isinstance(value, str) else value),
    AfterValidator(_check_split),
]
Originals = Annotated[tuple[InputPath, ...], OneOrMore]


class Gridded(Section):
    include_wear: bool = False


class Speciated(Gridded):
    fine: Split
    coarse: Split

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        if both := self.fine.keys() & self.coarse.keys():
            raise ValueError(f"{both.pop()} is both fine and coarse. Give each its own name")
        return self


class Cmaq(Speciated):
    fine: Split = Field(default=_ROAD_DUST_AERO6)
    coarse: Split = Field(default={"PMC": 1.0})


class Chimere(Speciated):
    fine: Split = Field(default={"PPM_fin": 1.0})
    coarse: Split = Field(default={"PPM_coa": 1.0})
    molar_mass_g_mol: PositiveFloat = 100.0
    hours_per_file: PositiveInt | None = None
    anthropic: InputPath | tuple[str, ...] = ()  # the run's list of emitted species, or its file
    nlevemis: int = Field(default=1, ge=1, le=200)
    add_to: Originals = ()


class WrfChem(Gridded):
    emiss_opt: Literal[3, 4, 5, 6, 8, 10, 11, 13, 14, 15, 20] | None = None
    chem_opt: NonNegativeInt | None = None
    emiss_inpt_opt: NonNegativeInt = 1
    namelist: InputPath | None = None
    emi_inname: str = Field(default="wrfchemi_d<domain>_<date>", pattern=r"\w")
    kemit: int = Field(default=9, ge=1, le=200)
    hours_per_file: PositiveInt = 24
    nocolons: bool = os.name == "nt"  # Windows allows no colon in a file's name
    fine_only: bool = False
    add_to: Originals = ()


class Monarch(Speciated):
    fine: Split = Field(default={"PMFINE": 1.0})
    coarse: Split = Field(default={"PMC": 1.0})
    hours_per_file: PositiveInt = 24
    closing_record: bool = False
    level_m: PositiveFloat = 75.0
