"""The known traffic from which a city's correction is learned."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray, label_connected, sum_by
from roaddust.network.graph.through_roads import ThroughRoads, name_codes
from roaddust.traffic.counts import CARRIED
from roaddust.traffic.defaults import is_unmodelled
from roaddust.traffic.estimate.pooled import KINDS
from roaddust.traffic.estimate.terms import Roads

_MOST_SAMPLES = 10_000  # more would add time, and little else


@dataclass(frozen=True, eq=False)
class Samples:
    rows: IntArray  # of the segments
    aadt: FloatArray
    street: IntArray
    known_share: FloatArray  # of the length of each kind of road


def whole_streets(segments: pd.DataFrame, through: ThroughRoads) -> IntArray:
    """Join the segments that share a name, a street or a through road: no count leaves such a group."""
    count, name = len(segments), name_codes(segments["name"])
    street, named = segments["street"].to_numpy(), np.flatnonzero(name >= 0)
    labels = np.append(through.road + count, name[named] + 2 * count)
    return label_connected(np.append(street, street[named]), labels, 3 * count)[street]


def find_samples(segments: pd.DataFrame, roads: Roads, street: IntArray) -> Samples:
    """Take each counted or given figure of a street once, however many segments it lies on."""
    aadt = segments["aadt"].to_numpy()
    known = (aadt > 0) & ~is_unmodelled(segments)
    rows = np.flatnonzero(known & (segments["aadt_source"] != CARRIED).to_numpy(bool))
    # In order of place, so that the order of the file's rows decides nothing.
    rows = rows[np.argsort(np.array([1, 0.618]) @ roads.xy[:, rows], kind="stable")]
    figure = pd.DataFrame({"street": street[rows], "aadt": aadt[rows]}).groupby(
        ["street", "aadt"], sort=False
    )
    rows = rows[figure.cumcount() == figure["aadt"].transform("size") // 2]
    if len(rows) > _MOST_SAMPLES:
        has_gaps = np.bincount(street, np.isnan(aadt))[street[rows]] > 0
        parts = rows[has_gaps], rows[~has_gaps]
        rows = np.concatenate([part[:: 2 * len(part) // _MOST_SAMPLES + 1] for part in parts])
    known_m, all_m = (sum_by(roads.kind, roads.length_m * chosen, len(KINDS)) for chosen in (known, 1))
    return Samples(rows, aadt[rows], street[rows], known_m / np.maximum(all_m, 1))
