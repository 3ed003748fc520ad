"""The coefficients of the model that was learned across cities. benchmarks/traffic/fit.py makes them."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN

# Classes of one kind share their slopes and errors.
KINDS = ("highway", "primary", "collector", "minor", "classless")
HIGHWAY, PRIMARY, COLLECTOR, MINOR, CLASSLESS = range(len(KINDS))
RANKS = (0.01, 0.1, 0.25, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
_KIND_OF_CLASS = {
    **dict.fromkeys((name for name in ROAD_CLASSES if name.endswith("_link")), HIGHWAY),
    **dict.fromkeys(("motorway", "trunk"), HIGHWAY),
    "primary": PRIMARY,
    **dict.fromkeys(("secondary", "tertiary"), COLLECTOR),
    **dict.fromkeys(("unclassified", "residential", "living_street", "service"), MINOR),
}


def kind_of(road_class: Iterable[str]) -> IntArray:
    """Return the place in KINDS of each class. One that OpenStreetMap lacks says nothing to the model."""
    return np.array([_KIND_OF_CLASS.get(name, CLASSLESS) for name in road_class], dtype=np.int64)


@dataclass(frozen=True)
class PooledModel:
    credit: str
    classes: dict[str, dict[str, float]]  # mean `aadt` in a town, two-way, and the lanes that go with it
    slopes: dict[str, list[float]]  # of ln AADT on each term, by kind
    variances: dict[str, list[float]]  # of each error of ln AADT, by kind
    mean_over_median: list[float]  # by kind
    by_rank: list[float]  # the traffic of a road without a class, over their mean, at each of RANKS
    lanes_from: dict[str, list[float]]  # the traffic from which a road has one lane more than 1, 2, ...

    def by_class(self, road_class: pd.Index, field: str) -> FloatArray:
        return np.array([self.classes.get(name, self.classes[UNKNOWN])[field] for name in road_class], float)

    def variance(self, error: str) -> FloatArray:
        return np.array(self.variances[error])


@cache
def shipped_model() -> PooledModel:
    text = files("roaddust").joinpath("data/traffic_model.toml").read_text(encoding="utf-8")
    return PooledModel(**tomllib.loads(text))
