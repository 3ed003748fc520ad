"""Road classes, as OpenStreetMap names them, and what is assumed of a road known only by its class."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray


class RoadClass(NamedTuple):
    rank: float  # higher roads have priority at junctions
    aadt_two_way: float
    aadt_one_way: float
    lanes_two_way: float
    lanes_one_way: float
    limit_kmh: float


UNKNOWN = "unknown"
CREDIT = "Default traffic from counts in 20 European cities (doi:10.5281/zenodo.15796948, CC BY 4.0)"
# Traffic and lanes of motorway, primary, secondary and tertiary roads and of one-way motorway and primary
# links are medians of those counts. Counters stand on busy roads, so the minor classes are assumptions,
# as are trunk roads (between primary and motorway), the other links and all speed limits.
ROAD_CLASSES = {
    "motorway": RoadClass(14, 85_620, 42_810, 4, 2, 120),
    "motorway_link": RoadClass(13, 18_540, 9_270, 2, 1, 70),
    "trunk": RoadClass(12, 37_000, 22_000, 4, 2, 80),
    "trunk_link": RoadClass(11, 14_900, 7_450, 2, 1, 50),
    "primary": RoadClass(10, 15_990, 11_350, 2, 2, 50),
    "primary_link": RoadClass(9, 8_400, 5_990, 2, 1, 50),
    "secondary": RoadClass(8, 10_110, 6_110, 2, 2, 50),
    "secondary_link": RoadClass(7, 5_300, 3_200, 2, 1, 50),
    "tertiary": RoadClass(6, 6_910, 4_410, 2, 1.75, 50),
    "tertiary_link": RoadClass(5, 3_600, 2_300, 2, 1, 50),
    "unclassified": RoadClass(4, 600, 400, 2, 1, 50),
    "residential": RoadClass(4, 600, 400, 2, 1, 30),
    "living_street": RoadClass(2, 150, 150, 2, 1, 20),
    "service": RoadClass(0, 50, 50, 1, 1, 20),
    UNKNOWN: RoadClass(4, 1_600, 1_600, 2, 1, 50),
}
# As in national statistics, whose minor roads are all the others.
MAJOR_CLASSES = ("motorway", "motorway_link", "trunk", "trunk_link", "primary", "primary_link")


def class_values(road_class: pd.Series, field: str) -> FloatArray:
    """Look up one field of RoadClass for each segment. A class that is not listed counts as unknown."""
    codes, names = pd.factorize(road_class, use_na_sentinel=False)
    rows = [ROAD_CLASSES.get(name, ROAD_CLASSES[UNKNOWN]) for name in names]
    return np.array([getattr(row, field) for row in rows], dtype=float)[codes]


def by_direction(segments: pd.DataFrame, field: str) -> FloatArray:
    """Look up the class's `aadt` or `lanes` for one-way or two-way roads, as each segment is."""
    one_way, two_way = (class_values(segments["road_class"], f"{field}_{n}_way") for n in ("one", "two"))
    return np.where(segments["oneway"], one_way, two_way)
