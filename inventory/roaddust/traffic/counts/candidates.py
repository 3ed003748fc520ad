"""The roads on which each count might stand, with all that is known of both."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.arrays import FloatArray
from roaddust.core.lines import Lines
from roaddust.network.network import Network
from roaddust.network.segments import complete_columns
from roaddust.traffic.counts import names
from roaddust.traffic.counts.descriptions import read_clues
from roaddust.traffic.counts.probes import place_probes, roads_near
from roaddust.traffic.defaults import default_aadt

_NAMED_REACH = 2  # a road of the right name or number may lie this many times as far
_SPELLED_SLACK_DEG = 90.0  # a winding road is "northbound" all the way
_LINE_SKEW_DEG = 35.0
_OF_COUNT = ["table", "name", "ref", "aadt", "both", "reach_m", "bearing_deg", "slack_deg", "directed"]
_OF_ROAD = ["road_class", "oneway", "oneway_known", "tunnel", "bridge", "roundabout", "restricted"]


def probe_counts(counts: gpd.GeoDataFrame, lines: Lines) -> pd.DataFrame:
    """Return the probes of the counts, each with its count's columns and the clues in its description."""
    described = counts[_OF_COUNT].join(read_clues(counts["name"]))
    spelled = described["bearing_deg"].isna() & described["says_deg"].notna() & ~described["both"]
    described.loc[spelled, "bearing_deg"] = described["says_deg"]
    described.loc[spelled, ["slack_deg", "directed"]] = _SPELLED_SLACK_DEG, True
    probes = place_probes(counts.geometry, lines)
    probes["count"] = counts.index[probes["count"]]
    return probes.join(described, on="count")


def find_candidates(probes: pd.DataFrame, network: Network, expected: FloatArray) -> pd.DataFrame:
    """Return a row for each probe and road in its reach. Roads that `where` removed have `segment` -1."""
    named = probes["name"].notna() | probes["ref"].notna()
    reach_m = probes["reach_m"].to_numpy(float) * np.where(named, _NAMED_REACH, 1)
    near = _describe(roads_near(probes, network.lines, reach_m), network.segments, expected)
    if len(removed := _removed_near(network, probes, reach_m)):
        lines = Lines.from_geometries(removed.geometry.to_numpy(), removed.crs)
        points = gpd.GeoSeries.from_xy(probes["x"], probes["y"], crs=removed.crs).to_crs(lines.metric_crs)
        others = roads_near(probes.assign(x=points.x, y=points.y), lines, reach_m)
        others = _describe(others, removed, default_aadt(removed, {})).assign(segment=-1)
        near = pd.concat([near, others], ignore_index=True)
    near["naming"] = names.compare_names(near["name"], near["road_name"])
    roads = near[["road_ref", "road_name"]].set_axis(["ref", "name"], axis=1)
    near["numbering"] = names.compare_numbers(near, roads)
    is_named = (near["naming"] == names.SAME) | (near["numbering"] == names.SAME)
    return near[(near["distance_m"] <= near["reach_m"]) | is_named]


def runs_along(near: pd.DataFrame) -> pd.Series:
    """A line does not lie on the roads that it crosses, however near they come."""
    return ~(((near["drawn_deg"] - near["road_deg"] + 90) % 180 - 90).abs() > _LINE_SKEW_DEG)


def _describe(near: pd.DataFrame, segments: pd.DataFrame, expected: FloatArray) -> pd.DataFrame:
    segment = near["segment"].to_numpy()
    columns = {name: name for name in _OF_ROAD} | {f"road_{name}": name for name in ("name", "ref", "aadt")}
    taken = {name: segments[own].array.take(segment) for name, own in columns.items() if own in segments}
    return near.assign(**{"road_ref": None} | taken, expected=expected[segment])


def _removed_near(network: Network, probes: pd.DataFrame, reach_m: FloatArray) -> gpd.GeoDataFrame:
    if network.excluded is None:
        return gpd.GeoDataFrame()
    removed = network.excluded.to_crs(network.lines.metric_crs)
    removed = removed[np.isfinite(removed.length) & (removed.length > 0)]
    points = shapely.points(probes[["x", "y"]].to_numpy())
    near = np.unique(removed.sindex.query(points, "dwithin", distance=reach_m)[1])
    removed = removed.iloc[near].reset_index(drop=True)
    return complete_columns(removed, source="").assign(oneway_known="oneway" in removed)
