"""The known traffic from which a city's correction is learned."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray, IntArray, label_connected, starts_of_runs, sum_by
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.traffic.counts import CARRIED
from roaddust.traffic.defaults import is_unmodelled
from roaddust.traffic.estimate.pooled import CLASSLESS, KINDS
from roaddust.traffic.estimate.terms import Roads

_MOST_SAMPLES = 10_000  # more would add time, and little else
_USUAL_RANK = 0.8  # of a counted road in its town


@dataclass(frozen=True, eq=False)
class Samples:
    rows: IntArray  # of the segments
    aadt: FloatArray
    street: IntArray
    known_share: FloatArray  # of the length of each kind of road
    # Of those without a class: 0 if they are the prominent roads, as a town's counters are, and 1 if they lie
    # evenly on all, as on a layer of main roads alone.
    evenness: float


def whole_streets(segments: pd.DataFrame, through: ThroughRoads) -> IntArray:
    """Join the segments that share a name, a street or a through road: no count leaves such a group."""
    street, name = segments["street"].to_numpy(), through.name
    streets, roads = street.max() + 1, through.road.max() + 1
    # Neighbouring rows mostly repeat a pair.
    new_street = starts_of_runs(street)
    on_road = np.flatnonzero(new_street | starts_of_runs(through.road))
    named = np.flatnonzero((new_street | starts_of_runs(name)) & (name >= 0))
    labels = streets + np.append(through.road[on_road], roads + name[named])
    return label_connected(street[np.append(on_road, named)], labels, labels.max() + 1)[street]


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
    known_share = known_m / np.maximum(all_m, 1)
    return Samples(
        rows, aadt[rows], street[rows], known_share, _evenness(roads, rows, known_share[CLASSLESS])
    )


def _evenness(roads: Roads, rows: IntArray, known_share: float) -> float:
    if "rank" not in roads.terms:
        return 0.0
    ranks = roads.terms["rank"][rows][roads.kind[rows] == CLASSLESS]
    rank = (ranks.sum() + _USUAL_RANK * 5) / (len(ranks) + 5)  # a few counts prove nothing
    # A layer as dense as a town has side streets, which few counts stand on, whatever their ranks.
    sparse = np.average(roads.terms["rural"], weights=roads.length_m) / 0.3
    return float(np.clip((0.7 - rank) / 0.12, 0, 1) * np.clip(max(sparse, 5 * known_share - 2), 0, 1))
