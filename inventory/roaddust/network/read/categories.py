"""The words that layers use for classes, surfaces, directions and yes or no."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from roaddust.errors import InputError, some
from roaddust.layers.selection import word
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN
from roaddust.tables import name_key
from roaddust.tables.numbers import NO_VALUE, distinct_cells

_OTHER_WAYS = (
    "footway cycleway path steps pedestrian bridleway corridor platform elevator track track_grade1 "
    "track_grade2 track_grade3 track_grade4 track_grade5 construction proposed abandoned raceway busway "
    "bus_guideway via_ferrata"
)
NOT_ROADS = frozenset(_OTHER_WAYS.split())
_YES = "yes y true t 1 si s sim oui o ja j ano tak kylla x"
_NO = "no n false f 0 non nein nee nej nao ne nie ei"
_SWITCH = dict.fromkeys(_YES.split(), 1.0) | dict.fromkeys(_NO.split(), 0.0)
_WITH = (
    "ft forward with positive oneway 1way direct sensdirect sensunique unique unico sentidounico sensounico"
)
_AGAINST = "tf reverse reversed backward against negative inverse sensinverse indirect"
_BOTH = (
    "b both twoway 2way bidirectional double doublesens doble doblesentido doppiosenso reversible alternating"
)
_DIRECTION = {
    **_SWITCH,
    **dict.fromkeys(_WITH.split(), 1.0),
    **dict.fromkeys(_AGAINST.split(), -1.0),
    **dict.fromkeys(_BOTH.split(), 0.0),
}
_OSM_SWITCH = ("building_passage", "avalanche_protector", "viaduct", "movable", "cantilever", "covered")
_ITEM = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^\s,'"]+)""")


def list_items(text: str) -> list[str]:
    """Split a list as OSMnx writes it, such as `['2', '3']`. Any other text is its own one item."""
    if not (text.startswith("[") and text.endswith("]")):
        return [text]
    items = ["".join(groups) for groups in _ITEM.findall(text[1:-1])]
    return [re.sub(r"\\(['\"\\])", r"\1", item) for item in items if item != "nan"] or [""]


def per_word(cells: pd.Series, read: Callable[[Any], Any], dtype: Any) -> pd.Series:
    """Apply a function to each distinct cell. A blank reaches it as ''."""
    codes, distinct = distinct_cells(cells)
    values = pd.Series([read(cell) for cell in distinct], dtype=dtype)
    return values.take(codes).set_axis(cells.index).rename(cells.name)


def translate(cells: pd.Series, values: Mapping[str, object]) -> pd.Series:
    """Replace the layer's words with those that the scenario gives for them."""
    ours = {word(theirs): value for theirs, value in values.items()}
    return per_word(cells, lambda cell: ours.get(word(cell), cell), object) if ours else cells


def parse_class(text: object) -> str | None:
    """Return OpenStreetMap's name for a class if the text is one, else the layer's own in lower case."""
    own = word(text)
    names = [re.sub(r"[\s-]+", "_", part.strip(" .")) for item in list_items(own) for part in item.split(";")]
    if roads := [name for name in names if name in ROAD_CLASSES]:
        return max(roads, key=lambda name: ROAD_CLASSES[name].rank)
    if own in NO_VALUE:
        return None
    return UNKNOWN if own == "road" else names[0] if names[0] in NOT_ROADS else own


def read_switch(cells: pd.Series, *, source: str, entry: str) -> pd.Series:
    """Read yes or no as 1 or 0, and a blank as NaN."""
    others = dict.fromkeys(map(name_key, (*_OSM_SWITCH, "tunnel", "bridge", "roundabout", "circular")), 1.0)
    # Access stores true as -1.
    return _read_codes(cells, _SWITCH | others | {"-1": 1.0}, source, f'"yes" or "no" under {entry}')


def read_direction(cells: pd.Series, *, source: str, entry: str) -> pd.Series:
    """Read one-way codes as 1 (the way the line is drawn), -1 (against it) or 0 (both ways)."""
    present = {word(cell) for cell in distinct_cells(cells)[1]}
    codes = _DIRECTION | {"-1": -1.0}
    if "b" in present:  # From, To and Both, where T and F would else be true and false
        codes |= {"f": 1.0, "t": -1.0}
    if present - NO_VALUE <= {"1", "2"}:  # the number of directions; beside 0, a 2 may mean anything
        codes["2"] = 0.0
    return _read_codes(cells, codes, source, f'"yes", "reverse" or "no" under {entry}')


def _read_codes(cells: pd.Series, codes: Mapping[str, float], source: str, meanings: str) -> pd.Series:
    unknown: list[str] = []

    def read(cell: object) -> float:
        text = list_items(word(cell))[0]
        code = codes.get(text if text[:1] == "-" else name_key(text), np.nan)
        if np.isnan(code) and text not in NO_VALUE:
            unknown.append(text)
        return code

    values = per_word(cells, read, float)
    if unknown:
        raise InputError(
            f"{source} has codes whose meaning is not known: {some(unknown)}.",
            f'Give each as {meanings}, as in values = {{ "{unknown[0]}" = "no" }}.',
        )
    return values
