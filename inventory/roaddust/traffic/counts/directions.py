"""From what a counter saw to the traffic on a line as it is drawn."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from roaddust.core.arrays import BoolArray, IntArray
from roaddust.core.lines import Lines, turn_deg
from roaddust.network.graph.carriageways import one_road, widest_median_m
from roaddust.network.graph.through_roads import ThroughRoads, name_codes
from roaddust.traffic.counts.probes import roads_near

WHOLE, SHARED, PAIRED, DOUBLED, KEPT = "whole", "shared", "paired", "doubled", "taken_as_one_way"

_UNDIRECTED_MEDIAN_M = 50.0  # the widest gap between two carriageways that are not marked as one-way
_PAIR_M = 150.0  # along the road, between the counters of its two directions
_BESIDE_M = 75.0  # the same, where nothing shows that their directions differ
_ABREAST_M = 6.0  # across the road, between the counters of its two directions
_OWN_CARRIAGEWAY_M = 10.0  # a counter this far from the centre line stands on one side of a wide road
_TWO_WAY_M = 1000.0  # how far along a street both directions being counted shows it to be two-way
_ENOUGH_PAIRS = 5  # streets


def line_totals(
    matches: pd.DataFrame, segments: pd.DataFrame, lines: Lines, through: ThroughRoads
) -> pd.DataFrame:
    """Return `count`, `segment`, the `aadt` and `heavy_share` of the whole line, and the `rule` for them."""
    aadt, heavy = matches["aadt"].to_numpy(), matches["heavy_share"].to_numpy(float)
    both, known = matches["both"].to_numpy(bool), matches["oneway_known"].to_numpy(bool)
    twin = _other_carriageway(matches, segments, lines, through)
    may_be_two_way = ~both & ~matches["oneway"].to_numpy(bool) & (twin < 0)
    partner = np.full(len(matches), -1)
    chosen = np.flatnonzero(may_be_two_way)
    found, opposed = _find_partners(matches.iloc[chosen])
    partner[chosen[found >= 0]] = chosen[found[found >= 0]]

    lone = may_be_two_way & (partner < 0)
    doubled = lone & (matches["unpaired"] != "keep").to_numpy()
    # Where the counts cover both directions of many streets, a street counted in one is taken to have one.
    if matches["street"][partner >= 0].nunique() >= _ENOUGH_PAIRS:
        doubled[chosen] &= opposed | (known | (matches["unpaired"] == "double").to_numpy())[chosen]
    tests = [both & (twin >= 0), partner >= 0, doubled, lone]
    mixed = (heavy * aadt + (heavy * aadt)[partner]) / (aadt + aadt[partner])
    totals = matches[["count", "segment"]].assign(
        aadt=np.select(tests, [aadt / 2, aadt + aadt[partner], 2 * aadt, aadt], aadt),
        heavy_share=np.where((partner >= 0) & ~np.isnan(mixed), mixed, heavy),
        rule=np.select(tests, [SHARED, PAIRED, DOUBLED, KEPT], WHOLE),
    )
    return pd.concat([totals, totals.assign(segment=twin)[tests[0]]], ignore_index=True)


def _other_carriageway(
    matches: pd.DataFrame, segments: pd.DataFrame, lines: Lines, through: ThroughRoads
) -> IntArray:
    """Return the segment beside each match that carries the same road's other direction, or -1."""
    twin = np.full(len(matches), -1)
    asked = np.flatnonzero((matches["oneway"] & matches["both"]) | ~matches["oneway_known"])
    own_columns = {"segment": "own", "road_deg": "own_deg", "foot_x": "x", "foot_y": "y"}
    feet = matches[[*own_columns, "oneway"]].iloc[asked].rename(columns=own_columns)
    near = roads_near(
        feet, lines, np.where(feet["oneway"], widest_median_m(matches)[asked], _UNDIRECTED_MEDIAN_M)
    )
    turn = turn_deg(near["own_deg"].to_numpy(), near["road_deg"].to_numpy())
    opposed = (turn > 150) & segments["oneway"].to_numpy()[near["segment"]]
    near = near[np.where(near["oneway"], opposed, np.minimum(turn, 180 - turn) < 15)]
    near = near[near["beyond_m"] < np.maximum(5, 0.2 * near["distance_m"])]
    own, other = near["own"].to_numpy(np.int64), near["segment"].to_numpy()
    pair = np.array([own, other])
    name, kind = through.name[pair], name_codes(segments["road_class"].iloc[pair.ravel()]).reshape(2, -1)
    same_name = (name[0] == name[1]) & (name[0] >= 0)
    # With no directions, a second carriageway shows only as a parallel line of the name, or of a fast road.
    fast = segments["road_class"].iloc[own].isin(("motorway", "trunk")).to_numpy() & (name[0] == name[1])
    beside = (near["right_m"].abs() > 3) & (through.road[own] != through.road[other])
    beside &= (same_name | fast) & (kind[0] == kind[1]) & ~segments["roundabout"].to_numpy()[other]
    fits = np.where(near["oneway"], one_road(segments, own, other, near["distance_m"].to_numpy()), beside)
    # A service lane may lie nearer than the main carriageway.
    near = near.assign(other_class=kind[0] != kind[1], other_name=~same_name)[fits]
    nearest = near.sort_values(["other_class", "other_name", "distance_m"]).drop_duplicates("probe")
    twin[asked[nearest["probe"]]] = nearest["segment"]
    return twin


def _find_partners(matches: pd.DataFrame) -> tuple[IntArray, BoolArray]:
    """Return each match's count of the other direction, or -1, and whether its road looks two-way there."""
    # With a file for each day or month, the other direction is that of the same file.
    place_m, right_m = matches[["place_m", "table"]].to_numpy() * [1, 0.01], matches["right_m"].to_numpy()
    off_centre = np.abs(right_m) >= _OWN_CARRIAGEWAY_M
    if len(matches) < 2:
        return np.full(len(matches), -1), off_centre
    gap_m, other = KDTree(place_m).query(place_m, k=min(len(matches), 12))

    def both(marked: pd.Series) -> BoolArray:
        return marked.to_numpy(bool)[:, None] & marked.to_numpy(bool)[other]

    count, segment, way = (matches[column].to_numpy() for column in ("count", "segment", "way"))
    same_segment, agreement = segment[:, None] == segment[other], way[:, None] * way[other]
    # Without bearings, two counters side by side across the road are taken for its two directions.
    opposite = np.where(
        np.isnan(agreement), np.abs(right_m[:, None] - right_m[other]) >= _ABREAST_M, agreement < 0
    )
    fits = opposite & ((gap_m <= _PAIR_M) | (same_segment & (agreement < 0)))
    fits |= (gap_m <= _BESIDE_M) & ~((agreement > 0) & both(matches["way_stated"]))
    # Lines that follow each other along a road are not its two directions.
    fits &= (count[:, None] != count[other]) & (same_segment | ~both(matches["drawn_deg"].notna()) | opposite)
    best = np.argmin(np.where(fits, gap_m - 1e6 * opposite, np.inf), axis=1)
    partner = np.where(fits.any(axis=1), other[np.arange(len(other)), best], -1)
    opposed = ((gap_m <= _TWO_WAY_M) & ((agreement < 0) | (partner[other] >= 0))).any(axis=1)
    return partner, opposed | off_centre
