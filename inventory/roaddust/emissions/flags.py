"""Marks on the segments where the model is used beyond what was measured. Nothing is dropped for them."""

import numpy as np
import pandas as pd

from roaddust.emissions.inputs import Inputs
from roaddust.emissions.model import FROM_MODEL
from roaddust.models.speed import MEASURED_RANGE_KMH
from roaddust.scenario.surfaces import STONE, UNPAVED

MEANINGS = {
    "texture_range": "texture outside the fitted range",
    "low_traffic": "traffic per lane under the fitted range",
    "high_traffic": "traffic per lane over the fitted range",
    "low_speed": "speed under the measured range",
    "high_speed": "speed over the measured range",
    "stone_surface": "setts, cobbles or paving stones, which the model does not cover",
    "unpaved": "unpaved, so outside the road-dust total",
    "tunnel": "in a tunnel: always dry, and emitted along its line instead of at its portals",
}


def find_flags(inputs: Inputs, segments: pd.DataFrame) -> pd.DataFrame:
    """Return one column of booleans for each flag, given modelled segments."""
    unpaved = segments["surface"].isin([UNPAVED])
    by_mf10 = ~unpaved & (inputs.model.method == "mf10")
    predicted = by_mf10 & (segments["mf10_source"] == FROM_MODEL)
    fewest, most = inputs.loading.fitted_traffic_per_lane
    slowest, fastest = MEASURED_RANGE_KMH
    return pd.DataFrame(
        {
            "texture_range": predicted & ~segments["cam_mm"].between(*inputs.loading.fitted_cam_mm),
            "low_traffic": predicted & (segments["traffic_per_lane"] < fewest),
            "high_traffic": predicted & (segments["traffic_per_lane"] > most),
            "low_speed": by_mf10 & (segments["speed_kmh"] < slowest),
            "high_speed": by_mf10 & (segments["speed_kmh"] > fastest),
            "stone_surface": predicted & segments["surface"].isin([STONE]),
            "unpaved": unpaved,
            "tunnel": segments["tunnel"],
        }
    )


def join_flags(flags: pd.DataFrame) -> pd.Categorical:
    """Write each row's flags as one text, such as `low_traffic;low_speed`."""
    codes, patterns = pd.factorize(
        sum(flags[name].to_numpy(np.int16) << bit for bit, name in enumerate(flags))
    )
    texts = [";".join(name for bit, name in enumerate(flags) if pattern >> bit & 1) for pattern in patterns]
    return pd.Categorical.from_codes(codes, texts)
