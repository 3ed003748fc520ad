"""Find the road that each count stands on."""

import geopandas as gpd
import numpy as np
import pandas as pd

from roaddust.core.arrays import BoolArray, FloatArray
from roaddust.core.lines import Lines, turn_deg
from roaddust.network.classes import ROAD_CLASSES, class_values
from roaddust.network.graph.through_roads import ThroughRoads
from roaddust.traffic.counts import names, reasons
from roaddust.traffic.counts.compass import DEGREES_SLACK
from roaddust.traffic.counts.probes import place_probes, roads_near

# What speaks against a road is priced in metres of distance; the cheapest road wins.
_NAME_COST_M = {names.SAME: 0, names.UNKNOWN: 6, names.OTHER: 25, names.CROSSING: 30}
_AGAINST_LINE_M = 15  # a count's line may be drawn either way, so its direction only tips the choice
_CLOSED_M, _MINOR_M, _OTHER_LEVEL_M = 10, 3, 2
_PER_DEGREE_M = 0.1
_TIE_M = 0.5
_DESPITE_NAME_M = 10  # how near a road must be that lacks the count's name
_NAMED_REACH = 2  # a road of the right name may lie this many times as far


def match_counts(
    counts: gpd.GeoDataFrame, segments: pd.DataFrame, lines: Lines, through: ThroughRoads
) -> tuple[pd.DataFrame, pd.Series]:
    """Return a row for each count and segment that it lies on, and each count's reason if it has none."""
    usable = counts[counts["reason"] == ""]
    probes = place_probes(usable.geometry, lines)
    probes["count"] = usable.index[probes["count"]]
    stated = ["bearing_deg", "slack_deg", "directed", "both", "reach_m", "name"]
    probes = probes.join(counts[stated], on="count")
    reach_m = probes["reach_m"] * np.where(probes["name"].notna(), _NAMED_REACH, 1)
    near = roads_near(probes, lines, reach_m.to_numpy(float))
    near["naming"] = names.compare_names(near["name"], segments["name"].iloc[near["segment"]])
    near = near[(near["distance_m"] <= near["reach_m"]) | (near["naming"] == names.SAME)]

    reason = counts["reason"].replace("", reasons.TOO_FAR)
    reason[near["count"].unique()] = reasons.ACROSS
    near = _with_direction(near, segments)
    reason[near["count"].unique()] = reasons.OTHER_NAME
    near = near[_name_allows(near, segments["name"])]
    reason[near["count"].unique()] = reasons.AMBIGUOUS
    best = _clear_winners(near.assign(cost_m=_cost_m(near, segments)), segments, through)
    reason[best["count"].unique()] = reasons.PARTLY
    found, tried = (
        best["count"].map(best["count"].value_counts()),
        best["count"].map(probes["count"].value_counts()),
    )
    matches = _per_segment(best[2 * found >= tried], lines, through)
    reason[matches["count"].unique()] = ""
    return matches, reason


def _with_direction(near: pd.DataFrame, segments: pd.DataFrame) -> pd.DataFrame:
    """Drop the roads that run across a count's direction, and one-way roads that run against it."""
    is_stated = near["bearing_deg"].notna().to_numpy()
    turn = turn_deg(near["bearing_deg"].fillna(near["drawn_deg"]).to_numpy(), near["road_deg"].to_numpy())
    skew = np.minimum(turn, 180 - turn)
    # A long line keeps its own shape, whatever single bearing its row states.
    drawn = turn_deg(near["drawn_deg"].to_numpy(), near["road_deg"].to_numpy())
    is_line = ~np.isnan(drawn)
    skew[is_line] = np.minimum(drawn, 180 - drawn)[is_line]
    across = skew > np.where(is_line, DEGREES_SLACK, near["slack_deg"])
    turn[~near["directed"].to_numpy(bool)] = np.nan
    against = (turn > 90) & segments["oneway"].to_numpy()[near["segment"]]
    near = near.assign(
        skew_deg=skew, against=against, way=np.sign(90 - turn), way_stated=is_stated & (turn >= 0)
    )
    return near[~across & ~(against & is_stated)]


def _name_allows(near: pd.DataFrame, road_names: pd.Series) -> BoolArray:
    """Allow another name only close by and in the count's direction; no name, on either of these."""
    aligned, naming = near["skew_deg"].notna().to_numpy(), near["naming"].to_numpy()
    close = near["distance_m"].to_numpy() <= _DESPITE_NAME_M
    nameless = road_names.isna().to_numpy()
    doubtful = near["name"].notna().to_numpy() & nameless[near["segment"]] & (nameless.mean() < 0.5)
    return np.where(naming > names.UNKNOWN, close & aligned, ~doubtful | close | aligned)


def _cost_m(near: pd.DataFrame, segments: pd.DataFrame) -> FloatArray:
    road = segments.iloc[near["segment"]]
    rank = class_values(road["road_class"], "rank")
    # Counters mostly stand on main roads and at ground level.
    return (
        near["distance_m"].to_numpy()
        + near["naming"].map(_NAME_COST_M).to_numpy(float)
        + _PER_DEGREE_M * near["skew_deg"].fillna(0).to_numpy()
        + _AGAINST_LINE_M * near["against"].to_numpy()
        + _CLOSED_M * (road["restricted"].to_numpy() | (rank <= ROAD_CLASSES["service"].rank))
        + _MINOR_M * (rank <= ROAD_CLASSES["residential"].rank)
        + _OTHER_LEVEL_M * (road["bridge"] | road["tunnel"]).to_numpy()
    )


def _clear_winners(near: pd.DataFrame, segments: pd.DataFrame, through: ThroughRoads) -> pd.DataFrame:
    """Keep each probe's cheapest road, unless a different road is as cheap."""
    near = near.assign(
        road=through.road[near["segment"]],
        street=segments["street"].to_numpy()[near["segment"]],
        oneway=segments["oneway"].to_numpy()[near["segment"]],
    ).sort_values(["probe", "cost_m", "segment"])
    best = near.groupby("probe")[["cost_m", "road", "street", "road_deg", "oneway"]].transform("first")
    opposite = (turn_deg(near["road_deg"], best["road_deg"]) > 135) & near["oneway"] & best["oneway"]
    # Between two carriageways, a count of both directions belongs to either; one of one direction does not.
    same_road = (near["road"] == best["road"]) | np.where(
        opposite, near["both"], near["street"] == best["street"]
    )
    tied = near["probe"][(near["cost_m"] < best["cost_m"] + _TIE_M) & ~same_road]
    return near[~near["probe"].isin(tied)].drop_duplicates("probe")


def _per_segment(best: pd.DataFrame, lines: Lines, through: ThroughRoads) -> pd.DataFrame:
    """Keep the middle probe of each count on each segment, but not where a line only touches a segment."""
    on_segment = best.groupby(["count", "segment"])
    probes = on_segment["probe"].transform("size")
    touches = (probes == 1) & (probes.groupby(best["count"]).transform("max") > 1)
    touches &= (lines.length_m[best["segment"]] > 100) | (best["beyond_m"] > 1)
    matches = best[(on_segment.cumcount() == probes // 2) & ~touches].reset_index(drop=True)
    segment = matches["segment"].to_numpy()
    return matches.assign(
        place_m=through.place_m(segment, matches["along_m"].to_numpy()),
        way=matches["way"] * through.heading[segment],
        right_m=matches["right_m"] * through.heading[segment],
    )
