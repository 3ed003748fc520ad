"""Choose the road that each count stands on."""

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray, starts_of_runs
from roaddust.core.lines import Lines, turn_deg
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.network.network import Network
from roaddust.traffic.counts import reasons
from roaddust.traffic.counts.candidates import find_candidates, probe_counts, runs_along
from roaddust.traffic.counts.evidence import FAST, TOO_DEAR, weigh

_TIE, _MIDWAY = 0.1, 0.3  # differences of cost
_ONE_SITE_M = 40.0  # along a carriageway
_TAKEN = 2.5  # the cost of a carriageway that has another count at the site
_DIFFERENT = 1.5  # counts this many times apart are not of the same traffic
_ROUNDS = 3  # a site has at most a main line and a ramp each way


def match_counts(
    counts: gpd.GeoDataFrame, network: Network, through: ThroughRoads, expected: FloatArray
) -> tuple[pd.DataFrame, pd.Series]:
    """Return a row for each count and segment that it lies on, and each count's reason if it has none."""
    probes = probe_counts(counts[counts["reason"] == ""], network.lines)
    near = find_candidates(probes, network, expected)
    reason = counts["reason"].replace("", reasons.TOO_FAR)
    reason[near["count"].unique()] = reasons.ACROSS
    near = weigh(near[runs_along(near)].reset_index(drop=True))
    least = near.sort_values("misfit").drop_duplicates("count")
    faults = [least["bearing_cost"] >= 2, least["name_cost"] >= 2]
    reason[least["count"]] = np.select(faults, [reasons.ACROSS, reasons.OTHER_NAME], reasons.IMPLAUSIBLE)

    near = _on_axis(near[near["misfit"] <= TOO_DEAR], network.segments, through)
    # A count that fits a carriageway poorly gives way to one that fits it well.
    sure = _cheapest(near)
    sure = sure[sure["oneway"] & ~sure["doubtful"] & (sure["segment"] >= 0)]
    sure = sure.drop_duplicates("segment").set_index("segment")["count"]
    rival = near["segment"].map(sure)
    near = near[~(near["doubtful"] & rival.notna() & (rival != near["count"]))]
    reason[near["count"].unique()] = reasons.AMBIGUOUS
    best = _clear_winners(_share_out(near))
    reason[best["count"].unique()] = reasons.PARTLY
    tried = probes["count"].value_counts()
    for chosen, verdict in ((best, reasons.EXCLUDED), (best := best[best["segment"] >= 0], "")):
        found = chosen["count"].value_counts()
        reason[found.index[2 * found >= tried[found.index]]] = verdict
    return _per_segment(best[best["count"].map(reason) == ""], network.lines, through), reason


def _on_axis(near: pd.DataFrame, segments: pd.DataFrame, through: ThroughRoads) -> pd.DataFrame:
    segment = near["segment"].to_numpy()
    return near.assign(
        road=np.where(segment < 0, -1, through.road[segment]),
        street=np.where(segment < 0, -1, segments["street"].to_numpy()[segment]),
        place_m=through.place_m(segment, near["along_m"].to_numpy()),
    )


def _cheapest(near: pd.DataFrame) -> pd.DataFrame:
    probe = near["probe"].to_numpy()
    order = np.lexsort([near["segment"], near["cost"], probe])
    return near.take(order[starts_of_runs(probe[order])])


def _opposite(one: pd.DataFrame, other: pd.DataFrame) -> BoolArray:
    """Mark the pairs of rows that may be a road's two carriageways."""
    a, b = (
        {name: rows[name].to_numpy() for name in ("road_deg", "oneway", "street", "road_class")}
        for rows in (one, other)
    )
    alike = (a["street"] == b["street"]) | (a["road_class"] == b["road_class"])
    turn = turn_deg(a["road_deg"], b["road_deg"])
    undirected = (~one["oneway_known"] & one["road_class"].isin(FAST)).to_numpy() & (np.abs(turn - 90) > 45)
    return alike & (undirected | ((turn > 135) & a["oneway"] & b["oneway"]))


def _is_taken(place_m: pd.Series, best: pd.DataFrame) -> BoolArray:
    """Mark the places on the axis that have one of these counts at the same site."""
    taken_m, at_m = np.sort(best["place_m"][best["segment"] >= 0]), place_m.to_numpy()
    return np.searchsorted(taken_m, at_m + _ONE_SITE_M) > np.searchsorted(taken_m, at_m - _ONE_SITE_M)


def _share_out(near: pd.DataFrame) -> pd.DataFrame:
    """Where two counts want one carriageway, move the one that minds least to a free road.

    Agencies give one position to a site's two directions, and to its main line and ramps.
    """
    points = near[near["drawn_deg"].isna() & (near["segment"] >= 0)]
    for _ in range(_ROUNDS):
        best = _cheapest(points)
        if not best["oneway"].any():
            break
        free = points[~_is_taken(points["place_m"], best)]
        best = best[best["oneway"]].sort_values("place_m")
        second = np.flatnonzero(np.diff(best["place_m"]) <= _ONE_SITE_M) + 1
        own, rival = best.iloc[np.append(second - 1, second)], best.iloc[np.append(second, second - 1)]
        differ = np.abs(np.log(own["aadt"].to_numpy() / rival["aadt"].to_numpy())) > np.log(_DIFFERENT)
        pairs = own[["probe"]].assign(pair=np.tile(second, 2), differ=differ).reset_index(names="own")
        moves = pairs.merge(free[["probe", "road"]].reset_index(names="to"))
        start, end = points.loc[moves["own"]], points.loc[moves["to"]]
        moves["regret"] = end["cost"].to_numpy() - start["cost"].to_numpy()
        to_twin = _opposite(start, end) & ~start["both"].to_numpy(bool)
        allowed = (to_twin | moves["differ"]) & (start["road"].to_numpy() != moves["road"])
        moves = moves[allowed & (moves["regret"] < _TAKEN)].sort_values("regret")
        moves = moves.drop_duplicates("pair").drop_duplicates("probe").drop_duplicates("road")
        if moves.empty:
            break
        near = near[~near["probe"].isin(moves["probe"]) | near.index.isin(moves["to"])]
        points = points[points.index.isin(near.index)]
    return near


def _clear_winners(near: pd.DataFrame) -> pd.DataFrame:
    """Keep each probe's cheapest road, unless a different road is as cheap.

    `midway` marks a lone count of one direction that fits both carriageways alike.
    """
    best = _cheapest(near)
    winner = best.set_index("probe").loc[near["probe"]].set_axis(near.index)
    dearer, opposite = near["cost"] - winner["cost"], _opposite(near, winner)
    # A road's carriageways carry much the same, so either is better than losing the count.
    same_road = (near["road"] == winner["road"]) | (near["street"] == winner["street"]) | opposite
    midway = opposite & (dearer < _MIDWAY) & ~near["both"] & ~_is_taken(near["place_m"], best)
    best = best.assign(midway=best["probe"].isin(near["probe"][midway]))
    return best[~best["probe"].isin(near["probe"][(dearer < _TIE) & ~same_road])]


def _per_segment(best: pd.DataFrame, lines: Lines, through: ThroughRoads) -> pd.DataFrame:
    """Keep the middle probe of each count on each segment, but not where a line only touches a segment."""
    on_segment = best.groupby(["count", "segment"])
    probes = on_segment["probe"].transform("size")
    touches = (probes == 1) & (probes.groupby(best["count"]).transform("max") > 1)
    touches &= (lines.length_m[best["segment"]] > 100) | (best["beyond_m"] > 1)
    matches = best[(on_segment.cumcount() == probes // 2) & ~touches].reset_index(drop=True)
    heading = through.heading[matches["segment"]]
    return matches.assign(way=matches["way"] * heading, right_m=matches["right_m"] * heading)
