"""How near a factor's composition is to that of road dust."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from roaddust.core.arrays import FloatArray
from roaddust.models.composition import PM10_MASS_FRACTIONS
from roaddust.tables import name_key, split_unit

FEWEST_SPECIES = 4
_LEAST_SHARE = 0.1  # of the elements: in a factor with less, their ratios are mostly noise
# Carbon is left out: combustion gives far more of it, and would decide every comparison.
_NAMES = {
    "al": "aluminium aluminum aluminio alluminio",
    "ca": "calcium calcio",
    "fe": "iron hierro ferro fer eisen",
    "cu": "copper cobre rame cuivre kupfer",
    "sb": "antimony antimonio antimoine antimon",
    "ba": "barium bario baryum",
    "pb": "lead plomo piombo plomb blei",
    "zn": "zinc zinco zink",
    "as": "arsenic arsenico arsen",
    "ni": "nickel niquel nichel",
    "zr": "zirconium circonio zirconio",
    "sn": "tin estano stagno etain zinn",
    "mo": "molybdenum molibdeno molybdene molybdan",
    "mn": "manganese manganeso mangan",
}
_SYMBOL_OF = {name: symbol for symbol, names in _NAMES.items() for name in (symbol, *names.split())}
_UNIT = re.compile(r"([mnp]|[u\u00b5\u03bc])g[ _/.]*m[-^]*[3\u00b3]", re.IGNORECASE)
_UG_PER = {"m": 1e3, "n": 1e-3, "p": 1e-6}
_SIZE = re.compile(r"pm ?(10|2[.,_]?5)", re.IGNORECASE)


@dataclass(frozen=True)
class Likeness:
    """A factor against road dust, over the elements that both have."""

    overlap: float  # the part that their compositions have in common: 1 if they are equal
    share_of_elements: float  # how much of those elements' mass the factor holds


def shared_species(species: Sequence[str]) -> dict[str, int]:
    """Return the position of each species whose share in road dust is known, by its symbol."""
    keys = [name_key(_SIZE.sub("", _UNIT.sub("", split_unit(name)[0]))) for name in species]
    return {_SYMBOL_OF[key]: keys.index(key) for key in keys if key in _SYMBOL_OF}


def ug_per_unit(text: str) -> float | None:
    """Read a unit such as ng/m3 in a column's name or unit."""
    found = _UNIT.search(text)
    return _UG_PER.get(found[1].lower(), 1.0) if found else None


def compare_with_road_dust(profiles: FloatArray, shared: dict[str, int]) -> list[Likeness]:
    """Compare profiles, all in one unit, with the composition that a run gives its PM10."""
    own, dust = profiles[:, list(shared.values())], np.array([PM10_MASS_FRACTIONS[name] for name in shared])
    mass = own.sum(axis=1)
    overlap = np.minimum(own / mass[:, None], dust / dust.sum()).sum(axis=1)
    return list(map(Likeness, overlap.tolist(), (mass / mass.sum()).tolist()))


def nearest(factors: Mapping[str, Likeness | None]) -> str | None:
    """Name the factor that is most like road dust, among those that hold enough of its elements."""
    overlaps = {
        name: one.overlap for name, one in factors.items() if one and one.share_of_elements >= _LEAST_SHARE
    }
    return max(overlaps, key=overlaps.__getitem__, default=None)
