"""The traffic of a road that is known only by its class."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.wording import count
from roaddust.errors import InputError, some, suggest
from roaddust.network.classes import CREDIT, ROAD_CLASSES, UNKNOWN, by_direction
from roaddust.network.segments import DEFAULT, fill_input, set_input, with_columns
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings

MEASURED_LOG_SD = 0.1  # of ln AADT, for traffic that the user gives: an assumption
# Standard deviation of ln AADT within a class, two-way and one-way, in the counts behind the defaults.
# Trunk roads take the primary's, minor links the primary link's, and all others the residential's.
_CLASS_LOG_SD = {
    "motorway": (0.6, 0.6),
    "motorway_link": (0.81, 0.81),
    **dict.fromkeys(("trunk", "primary"), (0.69, 0.75)),
    **dict.fromkeys(("trunk_link", "primary_link", "secondary_link", "tertiary_link"), (0.9, 0.9)),
    "secondary": (0.67, 0.68),
    "tertiary": (0.83, 0.77),
    "unclassified": (1.41, 1.28),
    "residential": (1.18, 1.05),
}


def set_traffic(
    segments: pd.DataFrame, aadt: ArrayLike, log_sd: ArrayLike, *, where: ArrayLike, source: str
) -> pd.DataFrame:
    """Set the traffic on the segments marked in `where`, with its source and the error of its logarithm."""
    segments = set_input(segments, "aadt", aadt, where=where, source=source)
    return with_columns(segments, aadt_log_sd=np.where(where, log_sd, segments.get("aadt_log_sd", np.nan)))


def default_aadt(segments: pd.DataFrame, own_defaults: Mapping[str, float]) -> FloatArray:
    """Return the traffic assumed for each segment's class: the user's figure, else the built-in one."""
    classes = segments["road_class"].str.lower() if own_defaults else segments["road_class"]
    aadt = by_direction(segments, "aadt")
    for name, value in own_defaults.items():
        chosen = (classes == name.lower()).to_numpy(bool)
        if name.lower() not in ROAD_CLASSES and not chosen.any():
            raise InputError(
                f"traffic.default_aadt names the class '{name}', which no road has.",
                suggest(name, [*ROAD_CLASSES, *classes.unique()]),
            )
        aadt[chosen] = value
    # A road closed to cars does not carry the traffic of its class.
    return np.where(
        segments["restricted"], np.minimum(aadt, ROAD_CLASSES["living_street"].aadt_two_way), aadt
    )


def is_unmodelled(segments: pd.DataFrame) -> BoolArray:
    """Mark closed roads and service roads, of which counts say nothing and which say nothing of others."""
    return (segments["restricted"] | (segments["road_class"] == "service")).to_numpy(bool)


def is_stated(segments: pd.DataFrame, settings: TrafficSettings) -> BoolArray:
    """Mark the classes whose traffic the scenario states."""
    road_class, classes = pd.factorize(segments["road_class"])
    return classes.str.lower().isin([name.lower() for name in settings.default_aadt])[road_class]


def default_log_sd(segments: pd.DataFrame) -> FloatArray:
    """Return the standard deviation of ln AADT about each segment's class default."""
    codes, names = pd.factorize(segments["road_class"])
    table = np.array([_CLASS_LOG_SD.get(name, _CLASS_LOG_SD["residential"]) for name in names])
    return table[codes, segments["oneway"].to_numpy(np.int64)]


def fill_traffic(segments: pd.DataFrame, own_defaults: Mapping[str, float], notes: Notes) -> pd.DataFrame:
    """Give the class default to each segment without traffic, and an error to each without one."""
    empty = segments["aadt"].isna()
    log_sd = pd.Series(np.where(empty, default_log_sd(segments), MEASURED_LOG_SD), index=segments.index)
    segments = with_columns(segments, aadt_log_sd=segments.get("aadt_log_sd", log_sd).fillna(log_sd))
    segments = fill_input(segments, "aadt", default_aadt(segments, own_defaults), source=DEFAULT)
    if not empty.any():
        return segments
    notes.credit(CREDIT)
    if closed := (empty & segments["restricted"]).sum():
        notes.remark(f"The traffic of a living street is given to {count(closed, 'segment')} closed to cars.")
    classes = segments.loc[empty & ~segments["restricted"], "road_class"]
    described = {*ROAD_CLASSES} - {UNKNOWN} | {name.lower() for name in own_defaults}
    if len(blind := classes[~classes.str.lower().isin(described)]):
        guess = f"{ROAD_CLASSES[UNKNOWN].aadt_two_way:,} vehicles a day, which is a guess"
        warn_of_classless(blind, guess, notes)
    return segments


def warn_of_classless(classes: pd.Series, guess: str, notes: Notes, *, moves: float | None = None) -> None:
    """Say what was made of the segments that have these unknown classes and no traffic."""
    notes.warn(
        f"On {count(len(classes), 'segment')} with neither traffic nor a known road class "
        f"({some(classes.unique())}), traffic is {guess}. "
        "Map network.columns.aadt or road_class, attach an OSM file, or set traffic.default_aadt.",
        moves=moves,
    )
