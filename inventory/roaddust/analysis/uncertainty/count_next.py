"""The streets on which a new count would narrow the total, or settle the ranking, most."""

import numpy as np
import pandas as pd

from roaddust.analysis.uncertainty.parts import CLASS, LOADING, NETWORK, STREET, Parts
from roaddust.core.arrays import FloatArray, IntArray, sum_by
from roaddust.emissions.inventory import Inventory
from roaddust.network.segments import DEFAULT
from roaddust.traffic.estimate import ESTIMATED
from roaddust.traffic.estimate.validate import Z_90

LISTED = 20
_CANDIDATES = 2000  # streets, those whose guessed traffic puts most mass in doubt
_ALONG_STREET = 1.0  # traffic varies along a street about as much as the street's mean is in doubt
_OPEN = 0.02  # the least p (1 - p) of a chance of being among the top streets that is still in doubt


def choose_counts(
    segments: pd.DataFrame, parts: Parts, classes: pd.Index, top_chance: FloatArray
) -> pd.DataFrame | None:
    """Choose streets one by one, for the total and for the ranking in turn, each given the counts before it.

    Returns by street the `row` of the segment to count, what that `narrows`, and the share by which the
    traffic's error in the total has then fallen; None if no emitting road has guessed traffic.
    """
    size, street = len(top_chance), segments["street"].to_numpy()
    doubt = segments["pm10_kg"] * segments["aadt_log_sd"] * segments["aadt_source"].isin([DEFAULT, ESTIMATED])
    doubt = doubt.to_numpy() * ~segments["restricted"].to_numpy()
    street_doubt = sum_by(street, doubt, size)
    streets = np.argsort(-street_doubt, kind="stable")[: min(_CANDIDATES, np.count_nonzero(street_doubt))]
    if not len(streets):
        return None
    rows = np.flatnonzero(np.isin(street, streets))
    row = pd.Series(doubt[rows], rows).groupby(street[rows]).idxmax()[streets].to_numpy()

    # The total and each count, as sums of standard normal errors: those shared, and the street's own.
    kg = parts.kg * np.exp(parts.effects[STREET] ** 2 / 2)
    by_class = sum_by(parts.road_class, kg * parts.effects[CLASS], len(classes))
    shared_kg, own_kg = (
        np.append(kg @ parts.effects[NETWORK], by_class),
        sum_by(parts.street, kg * parts.effects[STREET], size),
    )
    among = np.flatnonzero(np.isin(parts.street, streets))
    weight = pd.Series(kg[among] * parts.effects[STREET, among] ** 2, among)
    part = weight.groupby(parts.street[among]).idxmax()[streets].to_numpy()
    seen = np.zeros((len(streets), len(shared_kg)))
    seen[:, 0] = parts.effects[NETWORK, part]
    seen[np.arange(len(streets)), 1 + parts.road_class[part]] = parts.effects[CLASS, part]

    loading_kg = sum_by(parts.street, kg * parts.effects[LOADING], size)[streets]
    by_traffic = own_kg[streets] ** 2 / np.maximum(own_kg[streets] ** 2 + loading_kg**2, 1e-300)
    unsettled = top_chance[streets] * (1 - top_chance[streets])
    chosen, narrows, gains = _choose(
        shared_kg,
        own_kg[streets],
        seen,
        parts.effects[STREET, part],
        unsettled * by_traffic * (unsettled > _OPEN),
    )
    left = np.maximum(1 - np.cumsum(gains) / (shared_kg @ shared_kg + own_kg @ own_kg), 0)
    return pd.DataFrame(
        {"row": row[chosen], "narrows": narrows, "narrowed": 1 - np.sqrt(left)}, streets[chosen]
    )


def list_counts(
    choice: pd.DataFrame | None, inventory: Inventory, ranking: pd.DataFrame
) -> pd.DataFrame | None:
    """Return the table of count_next.csv. The traffic and the position are those of the segment to count."""
    if choice is None:
        return None
    row, lines = choice["row"].to_numpy(), inventory.inputs.network.lines
    segments, streets = inventory.segments.iloc[row].set_axis(choice.index), ranking.loc[choice.index]
    spread = np.exp(Z_90 * segments["aadt_log_sd"])
    lon, lat = lines.lonlat_at(row, lines.length_m[row] / 2)
    return (
        streets.filter(["name", "stretch", "district", "rank", "pm10_kg", "top20_chance"])
        .assign(
            narrows=choice["narrows"],
            total_error_cut=choice["narrowed"],
            road_class=segments["road_class"],
            aadt=segments["aadt"],
            aadt_low=segments["aadt"] / spread,
            aadt_high=segments["aadt"] * spread,
            id=segments["id"],
            street_id=choice.index,
            lon=lon,
            lat=lat,
        )
        .set_axis(pd.RangeIndex(1, len(row) + 1, name="order"))
        .reset_index()
    )


def _choose(
    shared_kg: FloatArray, own_kg: FloatArray, seen: FloatArray, own: FloatArray, for_ranking: FloatArray
) -> tuple[IntArray, list[str], list[float]]:
    """Return the candidates chosen, why, and the variance that each takes from the total."""
    covariance, free = np.eye(len(shared_kg)), np.ones(len(own), dtype=bool)
    chosen, narrows, gains = [], [], []
    for turn in range(min(LISTED, len(own))):
        pull = seen @ covariance
        variance = (pull * seen).sum(axis=1) + (1 + _ALONG_STREET) * own**2 + 1e-12
        gain = (pull @ shared_kg + own * own_kg) ** 2 / variance
        ranking = turn % 2 == 1 and (for_ranking * free).any()
        best = int(np.argmax(np.where(free, for_ranking if ranking else gain, -1)))
        covariance -= np.outer(pull[best], pull[best]) / variance[best]
        # What it showed of the shared errors was blurred by its own, which stays in the total with them.
        shared_kg = shared_kg - seen[best] * own_kg[best] * own[best] / (
            (1 + _ALONG_STREET) * own[best] ** 2 + 1e-12
        )
        free[best] = False
        chosen.append(best)
        narrows.append("ranking" if ranking else "total")
        gains.append(float(gain[best]))
    return np.array(chosen), narrows, gains
