"""Put a layer of traffic signals onto the junctions that they control."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.crs import WGS84
from roaddust.core.lines import Geometries, Lines
from roaddust.errors import InputError, some
from roaddust.layers import read_features
from roaddust.network.account import Signals
from roaddust.network.graph.topology import build_topology
from roaddust.network.read.roads import Roads
from roaddust.notes import Notes
from roaddust.scenario.network import SignalSettings

_KEY = "network.signals"
_LEAST_M_PER_DEG = 110_000
_ONE_JUNCTION_M = 10.0  # dual carriageways meet in several nodes, about equally far from its middle


def attach_signals(roads: Roads, settings: SignalSettings, notes: Notes) -> Roads:
    """Move each point onto its junction, so that all arms brake, or else onto its road, as a crossing."""
    layer = read_features(settings.path, notes=notes, key=_KEY, kind="point", **settings.reading)
    geometry = layer.geometry.explode(index_parts=False)
    lines = _controllable(_around(roads.table, geometry, settings.within_m))
    geometry = geometry.to_crs(lines.metric_crs)
    points = geometry.to_numpy()
    junctions = _junctions(lines, roads.join_within_m)
    point, junction = shapely.STRtree(junctions).query(points, "dwithin", distance=settings.within_m)
    dist_m = pd.Series(shapely.distance(points[point], junctions[junction]))
    controlled = np.unique(junction[dist_m <= dist_m.groupby(point).transform("min") + _ONE_JUNCTION_M])

    rest = np.delete(np.arange(len(points)), point)
    near, line = lines.metric_tree.query_nearest(
        points[rest], max_distance=settings.within_m, all_matches=False
    )
    along_m = lines.project(line, points[rest[near]])
    crossings = shapely.points(*lines.interpolate(line, along_m, *lines.metric_xy))
    tally = _report(geometry.index, np.delete(rest, near), len(controlled), len(crossings), settings, notes)
    placed = np.concatenate([junctions[controlled], crossings])
    controls = gpd.GeoDataFrame({"all_arms": np.ones(len(placed), bool)}, geometry=placed, crs=geometry.crs)
    if roads.controls is not None:
        controls = pd.concat([roads.controls.to_crs(controls.crs), controls], ignore_index=True)
    return replace(roads, controls=controls, account=roads.account | {"signals": tally})


def _around(table: gpd.GeoDataFrame, points: gpd.GeoSeries, within_m: float) -> gpd.GeoDataFrame:
    """Keep the roads that may meet near a signal, so that a region's other junctions need not be found."""
    lon, lat = shapely.get_coordinates(points.to_crs(WGS84).to_numpy()).T
    north = (within_m + _ONE_JUNCTION_M) / _LEAST_M_PER_DEG
    east = north / np.cos(np.radians(lat))
    boxes = gpd.GeoSeries(shapely.box(lon - east, lat - north, lon + east, lat + north), crs=WGS84).to_crs(
        table.crs
    )
    near = np.unique(
        shapely.STRtree(boxes[np.isfinite(boxes.bounds).all(axis=1)]).query(table.geometry.to_numpy())[0]
    )
    return table.iloc[near] if len(near) else table


def _controllable(table: gpd.GeoDataFrame) -> Lines:
    """A signal beside a motorway or over a tunnel is not meant for it, and a driveway makes no junction."""
    described = table.reindex(columns=["road_class", "tunnel"])
    apart = described["road_class"].isin(("motorway", "service")) | (described["tunnel"] == 1)
    return Lines.from_geometries((table if apart.all() else table[~apart]).geometry.to_numpy(), table.crs)


def _junctions(lines: Lines, join_within_m: float) -> Geometries:
    topology = build_topology(lines, join_within_m=join_within_m)
    arms = np.flatnonzero(topology.is_arm)
    _, first, degree = np.unique(topology.node[arms], return_index=True, return_counts=True)
    arm = arms[first[degree >= 3]]
    return shapely.points(
        *lines.interpolate(topology.arm_line[arm], topology.arm_along_m[arm], *lines.metric_xy)
    )


def _report(
    rows: pd.Index, lost: np.ndarray, junctions: int, crossings: int, settings: SignalSettings, notes: Notes
) -> Signals:
    name, reach = settings.path.name, f"{settings.within_m:g} m"
    if len(lost) == len(rows):
        raise InputError(
            f"No signal of {name} lies within {reach} of a road.",
            f"Check that it covers the same place, and {_KEY}.crs and within_m.",
        )
    notes.remark(f"{name} puts signals on {junctions:,} junction nodes and {crossings:,} places between.")
    if len(lost):
        notes.warn(
            f"{len(lost):,} signals of {name} are over {reach} from any road and are left out "
            f"(row {some(rows[lost])})."
        )
    return Signals(points=len(rows), junctions=junctions, crossings=crossings, unmatched=len(lost))
