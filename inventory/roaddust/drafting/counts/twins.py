"""Sites that lie abreast with like counts, as the counters of a road's two directions do."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roaddust.core.arrays import IntArray
from roaddust.core.lines import turn_deg
from roaddust.layers import as_text

_ACROSS_M, _ALONG_M = 45.0, 30.0
_FEWEST_PAIRS = 2  # of twins, for their labels to say something


class Twins(NamedTuple):
    has_twin: pd.Series  # by row of the table, for each site that could have one
    pairs: IntArray  # (2, pairs): their rows
    stacked: float  # the share of the pairs that lie at the very same point

    @property
    def share(self) -> float:
        return float(self.has_twin.mean()) if len(self.has_twin) else 0.0


def find_twins(sites: pd.DataFrame) -> Twins:
    # Three rows of a site are its seasons or classes, rather than its directions.
    sites = sites[(sites.groupby("site")["aadt"].transform("size") < 3) | ~sites["site"].duplicated()]
    if len(sites) < 2:
        return Twins(pd.Series([], dtype=bool), np.empty((2, 0), dtype=np.int64), 0.0)
    xy, aadt, road_deg = sites[["x", "y"]].to_numpy(), sites["aadt"].to_numpy(), sites["road_deg"].to_numpy()
    one, other = KDTree(xy).query_pairs(_ACROSS_M, output_type="ndarray").T
    (east, north), angle = (xy[other] - xy[one]).T, np.radians(road_deg[one])
    along = np.abs(east * np.sin(angle) + north * np.cos(angle))
    across, turn = (
        np.abs(east * np.cos(angle) - north * np.sin(angle)),
        turn_deg(road_deg[one], road_deg[other]),
    )
    year, is_stacked = sites["year"].fillna(0).to_numpy(), np.hypot(east, north) < 1
    # Counts of the whole road on either side of a junction follow each other along it.
    fits = (np.minimum(turn, 180 - turn) < 25) & (is_stacked | (along <= np.minimum(_ALONG_M, 2 * across)))
    fits &= (
        (year[one] == year[other])
        & (aadt[one] != aadt[other])
        & (np.abs(np.log(aadt[one] / aadt[other])) < 0.7)
    )
    has_twin = pd.Series(np.isin(np.arange(len(sites)), [one[fits], other[fits]]), sites["place"])
    # A one-way street has no other direction to count.
    may_have = has_twin.to_numpy() | ~sites["oneway"].to_numpy(bool)
    pairs = sites["place"].to_numpy()[[one[fits], other[fits]]]
    return Twins(has_twin[may_have], pairs, float(is_stacked[fits].mean()) if fits.any() else 0.0)


def lone_label(frame: pd.DataFrame, twins: Twins) -> tuple[str, str, list[str]] | None:
    """Return a column of three codes, the one that lone sites have, and the two that tell twins apart."""
    rows = frame.iloc[twins.has_twin.index]
    for name in (name for name in rows if name != "geometry"):
        codes = twins.has_twin.groupby(as_text(rows[name]).to_numpy()).agg(["mean", "size"])
        lone, paired = codes.index[codes["mean"] < 0.15], codes.index[codes["mean"] > 0.5]
        if (len(codes), len(lone), len(paired)) == (3, 1, 2) and codes["size"][paired].min() >= _FEWEST_PAIRS:
            one, other = as_text(frame[name]).fillna("").to_numpy()[twins.pairs]
            if np.mean(one != other) > 0.7:
                return name, lone[0], list(paired)
    return None
