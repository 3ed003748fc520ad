"""Weigh what speaks for and against each road near a count.

Costs are roughly minus the log of a likelihood, so they add up. Each clue's is capped below `TOO_DEAR`:
one wrong bearing, name or value cannot lose a count, but two clues that agree can.
"""

import numpy as np
import pandas as pd

from roaddust.core.arrays import FloatArray
from roaddust.core.lines import turn_deg
from roaddust.network.classes import ROAD_CLASSES, UNKNOWN, class_values
from roaddust.network.read.categories import NOT_ROADS
from roaddust.traffic.counts import names

TOO_DEAR = 6.5  # beyond this, the count's road is more likely missing from the network
_DOUBTFUL = 4.5  # beyond this, a count is used where it stands but not carried
_NAME = {names.SAME: -2.0, names.SIMILAR: 1.0, names.UNKNOWN: 0.0, names.OTHER: 3.0, names.CROSSING: 5.0}
_NAMELESS, _OTHER_NUMBER = 2.0, 2.0
_USUALLY_NAMED = 0.7  # the share of a file's sites
_BEARING, _AGAINST_LINE = 4.0, 2.0  # a count's line may be drawn either way, so it only tips the choice
_TRAFFIC, _TRAFFIC_CLASSLESS = 4.5, 3.6
_LOG_SD_MAIN, _LOG_SD_MINOR = 0.7, 1.0  # of counts about the traffic expected on their road
_RAMP_SHARE = 0.5  # of the main line's traffic
_BUSY_MINOR = 2.0  # agencies count their busy minor streets
_BUSIEST_STREET = 30_000  # vehicles a day in one direction; more needs a motorway or a trunk road
_FEWEST_COUNTS = 8  # to judge a file as a whole
FAST = ("motorway", "motorway_link", "trunk", "trunk_link")


def weigh(near: pd.DataFrame) -> pd.DataFrame:
    """Add to the pairs of a probe and a road the cost of each clue, their sum `misfit`, and `cost`.

    `misfit` says whether the count can be this road's at all. `cost` chooses among roads, so it also has
    the odds that such a road is counted.
    """
    near = near.assign(**_bearing(near))
    near = near.assign(
        position_cost=1.3 * np.log1p((5 * near["distance_m"] / near["reach_m"]) ** 2), name_cost=_name(near)
    )
    near["traffic_cost"] = _traffic(near)
    misfit = near[["position_cost", "name_cost", "bearing_cost", "traffic_cost"]].sum(axis=1)
    # Its name and its size both say that such a count is not the main line's, even if its ramp is not drawn.
    on_main_line = near["says_ramp"] & near["road_class"].isin(("motorway", "trunk"))
    misfit += 2 * TOO_DEAR * (on_main_line & (near["aadt"] < _RAMP_SHARE * near["expected"]))
    doubtful = (misfit > _DOUBTFUL) | (near["bearing_cost"] >= _BEARING)
    return near.assign(misfit=misfit, doubtful=doubtful, cost=misfit + _kind_of_road(near))


def _bearing(near: pd.DataFrame) -> dict[str, np.ndarray]:
    """Also say which `way` along the road the count's traffic goes, and whether its file states that."""
    road_deg, stated_deg = near["road_deg"].to_numpy(), near["bearing_deg"].to_numpy()
    is_stated, directed = ~np.isnan(stated_deg), near["directed"].to_numpy(bool)
    stated, drawn = turn_deg(stated_deg, road_deg), turn_deg(near["drawn_deg"].to_numpy(), road_deg)
    is_line, one_way = ~np.isnan(drawn), directed & near["oneway"].to_numpy()
    off = np.where(one_way, stated, np.minimum(stated, 180 - stated)) - near["slack_deg"].to_numpy()
    cost = np.nan_to_num(_BEARING * np.clip((off + 15) / 35, 0, 1))
    # A long line keeps its own shape, whatever single bearing its row states.
    against = one_way & (np.where(is_stated, stated, drawn) > 90)
    of_line = np.minimum(drawn, 180 - drawn) / 20 + against * np.where(is_stated, _BEARING, _AGAINST_LINE)
    turn = np.where(directed, np.where(is_stated, stated, drawn), np.nan)
    return {
        "bearing_cost": np.where(is_line, of_line, cost),
        "way": np.sign(90 - turn),
        "way_stated": is_stated & directed,
    }


def _name(near: pd.DataFrame) -> FloatArray:
    naming, numbering = near["naming"].to_numpy(), near["numbering"].to_numpy()
    cost = near["naming"].map(_NAME).to_numpy(float, copy=True)
    nameless = near["road_name"].isna().to_numpy()
    if nameless.sum() < 0.8 * len(nameless):
        cost[nameless & near["name"].notna().to_numpy()] = _NAMELESS
    # A file whose sites seldom bear a road's name calls them something else.
    by_count = (near["naming"] == names.SAME).groupby([near["table"], near["count"]]).any()
    by_file = by_count.groupby("table").agg(["mean", "size"])
    trust = (by_file["mean"] / _USUALLY_NAMED).clip(1 / 3, 1).where(by_file["size"] >= _FEWEST_COUNTS, 1.0)
    cost *= np.where(cost > 0, near["table"].map(trust).to_numpy(float), 1)
    # Sites on motorways, ramps and in tunnels are named after places, such as the street that they pass.
    is_link = near["road_class"].str.endswith("_link").to_numpy(bool)
    cost = np.where(near["road_class"].isin(FAST), np.minimum(cost, _NAMELESS), cost)
    of_kind = (near["says_ramp"] & is_link) | (near["says_tunnel"] & near["tunnel"])
    cost = np.where(of_kind, np.minimum(cost, 0) - 1, cost)
    numbered = np.minimum(_NAME[names.SAME] + 1.0 * (naming != names.SAME), cost)
    other = np.minimum(cost + _OTHER_NUMBER, np.maximum(cost, 3.5))
    return np.select(
        [numbering == names.SAME, (numbering == names.OTHER) & ~of_kind], [numbered, other], cost
    )


def _traffic(near: pd.DataFrame) -> FloatArray:
    """Price the ratio of the count to the road's expected traffic, under each reading of their directions."""
    aadt, both, oneway = (near[name].to_numpy() for name in ("aadt", "both", "oneway"))
    classless = (near["road_class"] == UNKNOWN) | ~near["road_class"].isin(ROAD_CLASSES)
    minor = class_values(near["road_class"], "rank") <= ROAD_CLASSES["residential"].rank
    given = near["road_aadt"].to_numpy() > 0
    expected = near["expected"].to_numpy() * np.where(minor & ~classless, _BUSY_MINOR, 1)
    ratio = np.log(aadt / np.where(given, near["road_aadt"], expected))
    # One direction of a road that may be two-way, or both of what may be one carriageway of two.
    other = ratio + np.log(2) * np.select([~both & ~oneway, both & oneway], [1, -1], 0)
    ratio = np.where(~both & near["oneway_known"], other, ratio)
    level = _level(near, (ratio + other) / 2)
    off = np.minimum(np.abs(ratio - level), np.abs(other - level))
    cost = 3 * np.log1p((off / np.where(minor & ~given, _LOG_SD_MINOR, _LOG_SD_MAIN)) ** 2 / 5)
    too_busy = np.log(np.maximum(aadt / np.where(both, 2, 1) / _BUSIEST_STREET, 1))
    cost += 8 * too_busy * ~(near["road_class"].isin(FAST).to_numpy() | given)
    return np.minimum(cost, np.where(classless, _TRAFFIC_CLASSLESS, _TRAFFIC))


def _level(near: pd.DataFrame, log_ratio: FloatArray) -> FloatArray:
    """Return how far each whole file is from the expected, lest a quiet town's counts seek out alleys."""
    cost = near["position_cost"] + near["name_cost"] + near["bearing_cost"]
    first = near[["count", "table"]].assign(ratio=log_ratio).loc[cost.groupby(near["count"]).idxmin()]
    by_file = first.groupby("table")["ratio"].agg(["median", "size"])
    level = by_file["median"].where(by_file["size"] >= _FEWEST_COUNTS, 0.0)
    return near["table"].map(level).to_numpy(float)


def _kind_of_road(near: pd.DataFrame) -> pd.Series:
    """Counters mostly stand on the main line of open roads, at ground level."""
    road_class = near["road_class"]
    rank, is_link = class_values(road_class, "rank"), road_class.str.endswith("_link").astype(bool)
    closed = near["restricted"] | road_class.isin([*NOT_ROADS, "service"])
    return (
        2.0 * closed
        + 0.7 * (rank <= ROAD_CLASSES["residential"].rank)
        + 1.0 * near["roundabout"]
        + 0.3 * (near["bridge"] | near["tunnel"])
        + 2.0 * (near["says_ramp"] & ~is_link)
        + 0.5 * (~near["says_ramp"] & is_link)
        + 1.5 * (near["says_tunnel"] & ~near["tunnel"])
    )
