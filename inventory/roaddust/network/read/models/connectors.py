"""Find connectors: the links that join a model's zones to its roads, and are no roads themselves."""

import re

import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import BoolArray
from roaddust.layers.selection import word
from roaddust.network.read.categories import per_word
from roaddust.network.read.models.cells import rough_numbers
from roaddust.tables import name_key

_TYPE = re.compile(r"t[iy]p|class|cat|func|facil|^(ft|fc|vdf|lc|cl)\d*$")
_FLAG = re.compile(r"(is)?(centroid|connector|centroidconnector|centconn|centroidco|cc)(flag)?")
_CONNECTOR = re.compile(r"centroid|zon(e|al)[ _-]?con|anbindung|voedingslink|skaftl")
# In a street register, a connector is a short road between two others.
_IN_A_MODEL = re.compile(r"^(cc|c\.c\.|con+ec?t+(or|eur|ore)s?|dummy|virtual)$")
_FEWEST, _NEARLY_ALL = 5, 0.95


def find_connectors(frame: pd.DataFrame, *, is_model: bool) -> BoolArray:
    """Go by a column that names them or, in a model, by a type whose links lead to nodes of their own."""
    found = np.zeros(len(frame), dtype=bool)
    types = [name for name in frame if _TYPE.search(name_key(name)) and frame[name].dtype != "geometry"]

    def says_so(cell: object) -> bool:
        return bool(_CONNECTOR.search(word(cell)) or (is_model and _IN_A_MODEL.match(word(cell))))

    for name in (name for name in types if not pd.api.types.is_numeric_dtype(frame[name].dtype)):
        found |= per_word(frame[name], says_so, bool).to_numpy()
    for name in (name for name in frame if is_model and _FLAG.fullmatch(name_key(name))):
        found |= per_word(frame[name], lambda cell: word(cell) in ("1", "true", "yes", "y"), bool).to_numpy()
    if found.any() or not is_model:
        return found
    kinds = [pd.factorize(frame[name].astype(str))[0] for name in types]
    # Models give connectors a capacity that no traffic reaches.
    capacities = (rough_numbers(frame[name]) for name in frame if "cap" in name_key(name))
    kinds += [np.where(cells == cells.max(), 0, -1) for cells in capacities]
    ends = _end_nodes(frame)
    for kind in kinds:
        found |= _lead_to_own_nodes(kind, ends)
    return found


def _end_nodes(frame: pd.DataFrame) -> np.ndarray:
    xy, line = shapely.get_coordinates(frame["geometry"].to_numpy(), return_index=True)
    first = np.searchsorted(line, np.arange(len(frame)))
    ends = xy[np.append(first, np.append(first[1:], len(xy)) - 1)]
    return pd.factorize(ends[:, 0] + 1j * ends[:, 1])[0].reshape(2, -1)


def _lead_to_own_nodes(kind: np.ndarray, ends: np.ndarray) -> BoolArray:
    """A connector has one end on the roads, and one at a centroid, which only connectors touch."""
    kinds_at = pd.Series(np.tile(kind, 2)).groupby(ends.ravel()).nunique().to_numpy()
    fits = pd.Series((kinds_at[ends] == 1).sum(axis=0) == 1).groupby(kind)
    size = fits.transform("size")
    return (
        (fits.transform("mean") >= _NEARLY_ALL) & (size >= _FEWEST) & (size < len(kind) / 2)
    ).to_numpy() & (kind >= 0)
