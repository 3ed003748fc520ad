"""Which variables WRF-Chem holds for each emiss_opt, and which of them each chem_opt emits.

Both are from WRF 4's source: Registry/registry.chem, chem/emissions_driver.F and the routines that it calls.
"""

import tomllib
from collections.abc import Collection
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from roaddust.errors import InputError, some
from roaddust.scenario.output.regional import WrfChem

DEFAULT_OPTION = 3


class Package(NamedTuple):
    """The variables for unspeciated particles in an emission package."""

    fine: str
    coarse: str | None
    aitken: str | None = None  # stays zero: dust is not that small


PACKAGES = {
    **dict.fromkeys((3, 10), Package("E_PM25J", "E_PM_10", "E_PM25I")),
    **dict.fromkeys((4, 13), Package("E_PM25J", None, "E_PM25I")),
    **dict.fromkeys((6, 5, 8, 11), Package("E_PM_25", "E_PM_10")),
    **dict.fromkeys((14, 15), Package("E_PM25J", "E_PM10", "E_PM25I")),
    20: Package("E_OIN_25", "E_OIN_10"),
}
_DUST = {name for package in PACKAGES.values() for name in package[:2] if name}
_MODAL = (2, 11, 12, 30, 35, 41, 42, 43, 100, 105, 106, 107, 108, 109, 131)  # SORGAM and SOA_VBS
_MOSAIC = (7, 8, 9, 10, 31, 32, 33, 34, 170, 198, 201, 202, 203, 204, 601, 611)
_NO_AEROSOL = (
    0,
    1,
    5,
    6,
    13,
    14,
    15,
    16,
    17,
    101,
    102,
    103,
    110,
    111,
    120,
    195,
    200,
    400,
    401,
    402,
    403,
    600,
)
_CPTEC = 3  # an emiss_inpt_opt with routines of its own


def emitted(chem_opt: int, emiss_opt: int, emiss_inpt_opt: int) -> set[str] | None:
    """Return the dust variables that the chemistry adds to the air, or None where that is not known."""
    usual = {"E_PM25J", "E_PM_10"}
    if emiss_inpt_opt == _CPTEC:
        return None
    if chem_opt in _MOSAIC:
        by_input = {101: usual, 121: {"E_OIN_25", "E_OIN_10"}}
        return (by_input | dict.fromkeys((1, 102), set() if emiss_opt in (5, 6) else usual)).get(
            emiss_inpt_opt, set()
        )
    gocart = {"E_PM_25", "E_PM_10"}
    known: dict[int, set[str]] = {
        **{option: set() for option in _NO_AEROSOL},
        **dict.fromkeys(_MODAL, set() if emiss_opt == 5 else usual),
        **dict.fromkeys((112, 114), gocart if emiss_opt in (8, 11) else set()),
        **dict.fromkeys((301, 303), usual | gocart),
        132: set() if emiss_opt == 5 else {"E_PM25J", "E_PM10"},
        300: {"E_PM25J"} if emiss_opt <= 5 else gocart if emiss_opt == 6 else set(),
    }
    return known.get(chem_opt)


def options_for(settings: WrfChem) -> list[int]:
    """Return the packages whose fine and coarse dust the chemistry both emits."""
    chem_opt, input_opt = settings.chem_opt or 0, settings.emiss_inpt_opt
    return [
        n for n, package in PACKAGES.items() if set(package[:2]) <= (emitted(chem_opt, n, input_opt) or set())
    ]


def check_pairing(settings: WrfChem, option: int) -> None:
    """Refuse a package and a chemistry between which dust would be lost."""
    fine, coarse, _ = PACKAGES[option]
    read = None if settings.chem_opt is None else emitted(settings.chem_opt, option, settings.emiss_inpt_opt)
    others = some(options_for(settings) if read is not None else (3, 10))
    mend = f"Run WRF with emiss_opt {others}" if others else "Choose a chem_opt that has aerosols"
    pair = (
        f"chem_opt {settings.chem_opt} with emiss_opt {option} and emiss_inpt_opt {settings.emiss_inpt_opt}"
    )
    if read is not None and fine not in read:
        lost = "the fine dust" if coarse in read else "all the dust"
        raise InputError(f"WRF-Chem's {pair} never emits {fine}, so {lost} would be lost.", f"{mend}.")
    if settings.fine_only:
        return
    consent = f"{mend}, or set fine_only = true under [output.wrfchem]."
    if coarse is None:
        raise InputError(
            f"emiss_opt = {option} has no variable for coarse dust, which is most of road dust.", consent
        )
    if read is not None and coarse not in read:
        raise InputError(f"WRF-Chem's {pair} never emits {coarse}, which is most of road dust.", consent)


@cache
def _variables() -> dict[int, set[str]]:
    listed = tomllib.loads(files("roaddust").joinpath("data", "wrfchem_packages.toml").read_text("utf-8"))
    return {int(option): {f"E_{name}" for name in names.split()} for option, names in listed.items()}


def exact_option(names: Collection[str]) -> int | None:
    """Return the package that has just these variables."""
    return next((option for option, own in _variables().items() if own == _emissions(names)), None)


def match_option(names: Collection[str], *, source: str) -> int:
    """Return the package that a file was made for, by all its variables. Refuse where that is unclear."""
    found, packages = _emissions(names), _variables()
    alike = {option: len(found & own) / len(found | own) for option, own in packages.items()}
    nearest = max(alike, key=alike.__getitem__)
    # A file with few variables, or with some that its package lacks, shows its package by its dust.
    same_dust = [option for option in PACKAGES if packages[option] & _DUST == found & _DUST]
    if nearest in same_dust:
        return nearest
    if same_dust and alike[nearest] < 0.6:
        return max(same_dust, key=alike.__getitem__)
    state = (
        "has no variable for dust"
        if nearest not in PACKAGES
        else f"has {some(sorted(packages[nearest] & _DUST))}"
    )
    raise InputError(
        f"The emiss_opt of {source} is unclear. Its dust is in "
        f"{some(sorted(found & _DUST)) or 'no variable'}; its variables are most like those of emiss_opt = "
        f"{nearest}, which {state}.",
        "Give the run's namelist, or its emiss_opt, under [output.wrfchem].",
    )


def _emissions(names: Collection[str]) -> set[str]:
    return {name.upper() for name in names if name.upper().startswith("E_")}
