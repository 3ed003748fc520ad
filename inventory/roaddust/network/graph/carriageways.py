"""Tell a road's second carriageway from another road that runs beside it."""

import re

import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, IntArray
from roaddust.network.classes import ROAD_CLASSES, class_values
from roaddust.network.graph.through_roads import name_codes

MOSTLY_DIVIDED = ("motorway", "trunk", "primary")  # where they are one-way
# The widest gaps: between motorways, between lines of one name or number, and between main roads of two
# names, where no block of houses fits in. Minor streets of two names must all but touch.
_FAST_M, _NAMED_M, _MAIN_M, _ANY_M = 200.0, 100.0, 40.0, 20.0
_RANKS_APART = 4  # two classes; a road of the name that ranks still lower is a frontage road
_SIDE = re.compile(r"\b(?:(?:north|south|east|west|in|out)[ -]?bound|[nsew]/?b|(?:anti-?)?clockwise)\b", re.I)


def widest_median_m(roads: pd.DataFrame) -> FloatArray:
    """Return how far from each road to look for its other carriageway."""
    rank = class_values(roads.get("road_class", pd.Series("", index=roads.index)), "rank")
    return np.where(rank >= ROAD_CLASSES["trunk"].rank, _FAST_M, _NAMED_M)


def one_road(roads: pd.DataFrame, own: IntArray, other: IntArray, gap_m: FloatArray) -> BoolArray:
    """Say whether pairs of rows, known to be parallel and one-way in opposite directions, are one road."""
    rows, pair = np.unique(np.append(own, other), return_inverse=True)
    pair = pair.reshape(2, -1)
    table = roads[roads.columns.intersection(["name", "ref", "road_class", "roundabout"])].iloc[rows]
    table = table.reindex(columns=["name", "ref", "road_class", "roundabout"])
    name, ref, kind = (
        name_codes(texts)[pair]
        for texts in (
            table["name"].astype("string").str.replace(_SIDE, "", regex=True),
            table["ref"],
            table["road_class"],
        )
    )
    rank = class_values(table["road_class"], "rank")[pair]
    is_link = table["road_class"].astype("string").str.endswith("_link").fillna(False).to_numpy(bool)[pair]
    same_class, fast = kind[0] == kind[1], (rank >= ROAD_CLASSES["trunk"].rank).all(axis=0)
    named = (name[0] == name[1]) & (name[0] >= 0)
    numbered = (ref[0] == ref[1]) & (ref[0] >= 0)
    other_number = (ref[0] != ref[1]) & (ref >= 0).all(axis=0)
    widest_m = np.select(
        [
            is_link.any(axis=0),  # the ramps of an interchange are counted one by one
            fast & (named | numbered | (same_class & ~other_number)),
            (named & (np.ptp(rank, axis=0) <= _RANKS_APART)) | (numbered & same_class),
            same_class & (rank[0] >= ROAD_CLASSES["tertiary"].rank),
            same_class,
        ],
        [np.where(named & same_class, _ANY_M, -1), _FAST_M, _NAMED_M, _MAIN_M, _ANY_M],
        -1,
    )
    return (gap_m <= widest_m) & ~(table["roundabout"] == 1).to_numpy()[pair].any(axis=0)
