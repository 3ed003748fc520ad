"""Set the traffic that a user gives beside the traffic that its roads would be expected to have."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from roaddust.core import wording
from roaddust.core.arrays import FloatArray
from roaddust.notes import Notes
from roaddust.traffic.defaults import default_aadt

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_FEWEST, _ENOUGH = 3, 20  # roads, to tell a tenfold and a twofold error from a quiet or a busy place
_GIVEN = {
    "count": ("The counts are", "counts.aadt"),
    "column": ("The network's traffic is", "network.columns.aadt"),
    "attached": ("The attached traffic is", "network.attach.columns.aadt"),
}


class Level(NamedTuple):
    ratio: float  # the median of given over predicted
    roads: int
    on_main_roads: bool  # counters pick the busy ones of the minor streets, so those say less

    @property
    def cause(self) -> str:
        """Name the likely cause if the ratio is further from 1 than cities differ, or else return ''."""
        firm = self.on_main_roads and self.roads >= _ENOUGH
        if self.roads < _FEWEST:
            return ""
        if self.ratio < 1 / 150:
            return "thousands"
        if self.ratio < (1 / 4.5 if firm else 1 / 7):
            return "hourly"
        if firm and self.ratio < 0.5:
            return "one direction"
        return "several days" if self.on_main_roads and self.ratio > (3.5 if firm else 6) else ""


_MENDS = {
    "thousands": "It may be in thousands: set scale = 1000 under {key}.",
    "hourly": "It may be hourly: set hours under {key}, as in hours = 10 for a peak hour.",
    "one direction": "It may be of one direction, one lane or one class of vehicles: check {key}.",
    "several days": "It may be the sum of several days or of a junction's arms: check {key}.",
}


def compare_level(given: FloatArray, predicted: FloatArray, road_class: pd.Series) -> Level:
    known = (given > 0) & (predicted > 0)
    main = known & road_class.isin(_MAIN_ROADS).to_numpy()
    on_main_roads = bool(main.sum() >= min(_ENOUGH, max(known.sum() / 2, 1)))
    chosen = main if on_main_roads else known
    ratio = float(np.median(given[chosen] / predicted[chosen])) if chosen.any() else np.nan
    return Level(ratio, int(chosen.sum()), on_main_roads)


def check_level(segments: pd.DataFrame, predicted: FloatArray | None, notes: Notes) -> None:
    """Warn, with the likely cause, where counts or a column as a whole are far from the predicted.

    A run with nothing to estimate has no prediction, and the classes' defaults stand in.
    """
    for source, (subject, key) in _GIVEN.items():
        chosen = np.flatnonzero((segments["aadt_source"] == source).to_numpy(bool, na_value=False))
        if not len(chosen):
            continue
        chosen = chosen[:: len(chosen) // 20_000 + 1]
        given = segments["aadt"].to_numpy(float)[chosen]
        expected = default_aadt(segments.iloc[chosen], {}) if predicted is None else predicted[chosen]
        values, repeats = np.unique(given, return_counts=True)
        code = values[repeats.argmax()]
        is_code = _FEWEST <= repeats.max() < len(given) and repeats.max() > 0.1 * len(given) and code > 0
        off = np.median(code / expected[given == code])
        if is_code and (code < 10 or (off > 4 and len(set(f"{code:.0f}")) == 1)):
            notes.warn(
                f"{subject} exactly {code:,.10g} on {wording.percent(repeats.max() / len(given))} "
                "of the roads "
                f"that have any. If that is a code for no value, list it as missing under {key}."
            )
            given = np.where(given == code, np.nan, given)
        level = compare_level(given, expected, segments["road_class"].iloc[chosen])
        if level.cause:
            mend = _MENDS[level.cause].format(key=key)
            if source == "count":
                mend = mend.replace("It may", "They may").replace(
                    f"check {key}", f"check {key} and direction"
                )
            notes.warn(
                f"{subject} {wording.round_figure(level.ratio, 2)} times what such roads usually "
                f"carry. {mend}"
            )
