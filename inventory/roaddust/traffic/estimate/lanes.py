"""Lanes for the roads whose traffic is too much for those of their class."""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.network.classes import ROAD_CLASSES, by_direction
from roaddust.network.segments import DEFAULT, fill_input
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.defaults import is_stated
from roaddust.traffic.estimate.pooled import shipped_model

# Vehicles a day on a lane: the median of counted motorways, and about 2,000 in the peak hour.
_BUSY_LANE, _FULL_LANE = 15_000, 25_000


def infer_lanes(segments: pd.DataFrame, settings: TrafficSettings) -> pd.DataFrame:
    """Give lanes by the pooled counts or, where the model is not used, by a busy lane's load."""
    if segments["lanes"].notna().all():
        return segments
    lanes = np.ceil(segments["aadt"].to_numpy() / _BUSY_LANE)
    if settings.estimate:
        stated = is_stated(segments, settings) & (segments["aadt_source"] == DEFAULT).to_numpy(bool)
        lanes = np.where(stated, lanes, _pooled_lanes(segments))
    lanes = np.where(lanes > by_direction(segments, "lanes"), lanes, np.nan)
    return fill_input(segments, "lanes", lanes, source="traffic")


def _pooled_lanes(segments: pd.DataFrame) -> FloatArray:
    """Return the median number of lanes of the counted roads with each segment's traffic and direction."""
    aadt, steps = segments["aadt"].to_numpy(), shipped_model().lanes_from
    lanes = 1 + np.where(
        segments["oneway"], *(np.searchsorted(steps[way], aadt) for way in ("one_way", "two_way"))
    )
    # A slip road has one lane unless that is full.
    is_link = segments["road_class"].isin([name for name in ROAD_CLASSES if name.endswith("_link")])
    return np.maximum(np.where(is_link, 1, lanes), np.ceil(aadt / _FULL_LANE))
