"""Put a layer of traffic signals onto the junctions that they control."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roaddust.core.crs import WGS84
from roaddust.core.lines import Geometries, Lines
from roaddust.core.threads import in_parts
from roaddust.core.wording import count
from roaddust.errors import InputError, some
from roaddust.layers import read_features
from roaddust.network.account import Signals
from roaddust.network.graph.levels import separate_levels
from roaddust.network.graph.topology import Topology, build_topology
from roaddust.network.read.roads import Roads
from roaddust.notes import Notes
from roaddust.scenario.network import SignalSettings

_KEY = "network.signals"
_LEAST_M_PER_DEG = 110_000
_ONE_JUNCTION_M = 10.0  # dual carriageways meet in several nodes, about equally far from its middle


def attach_signals(roads: Roads, settings: SignalSettings, notes: Notes) -> Roads:
    """Read a layer of signals, and put them on the roads."""
    layer = read_features(settings.path, notes=notes, key=_KEY, kind="point", **settings.reading)
    points = layer.geometry.explode(index_parts=False)
    roads, tally, lost = place_signals(roads, points, within_m=settings.within_m)
    _report(tally, lost, settings, notes)
    return replace(roads, account=roads.account | {"signals": tally})


def place_signals(
    roads: Roads, signals: gpd.GeoSeries, *, within_m: float
) -> tuple[Roads, Signals, pd.Index]:
    """Move each point onto its junction, so that all arms brake, or else onto its road, as a crossing.

    Also returns the figures, and the rows that are near no road.
    """
    table = _controllable(_around(roads.table, signals, within_m))
    lines = Lines.from_geometries(table.geometry.to_numpy(), table.crs)
    points = signals.to_crs(lines.metric_crs).to_numpy()
    topology = build_topology(lines, join_within_m=roads.join_within_m)
    junctions = _junctions(separate_levels(topology, table) if roads.join_within_m else topology)
    point, junction = shapely.STRtree(junctions).query(points, "dwithin", distance=within_m)
    dist_m = pd.Series(shapely.distance(points[point], junctions[junction]))
    controlled = np.unique(junction[dist_m <= dist_m.groupby(point).transform("min") + _ONE_JUNCTION_M])

    rest = np.delete(np.arange(len(points)), point)
    near, line = lines.metric_tree.query_nearest(points[rest], max_distance=within_m, all_matches=False)
    along_m = lines.project(line, points[rest[near]])
    crossings = shapely.points(*lines.interpolate(line, along_m, *lines.metric_xy))
    placed = np.concatenate([junctions[controlled], crossings])
    controls = gpd.GeoDataFrame(
        {"all_arms": np.ones(len(placed), bool)}, geometry=placed, crs=lines.metric_crs
    )
    if roads.controls is not None:
        controls = pd.concat([roads.controls.to_crs(controls.crs), controls], ignore_index=True)
    lost = signals.index[np.delete(rest, near)]
    tally = Signals(
        points=len(points), junctions=len(controlled), crossings=len(crossings), unmatched=len(lost)
    )
    return replace(roads, controls=controls), tally, lost


def _around(table: gpd.GeoDataFrame, points: gpd.GeoSeries, within_m: float) -> gpd.GeoDataFrame:
    """Keep the roads that may meet near a signal, so that a region's other junctions need not be found."""
    lon, lat = shapely.get_coordinates(points.to_crs(WGS84).to_numpy()).T
    north = (within_m + _ONE_JUNCTION_M) / _LEAST_M_PER_DEG
    east = north / np.cos(np.radians(lat))
    boxes = gpd.GeoSeries(shapely.box(lon - east, lat - north, lon + east, lat + north), crs=WGS84).to_crs(
        table.crs
    )
    tree, lines = shapely.STRtree(boxes[np.isfinite(boxes.bounds).all(axis=1)]), table.geometry.to_numpy()
    near = np.unique(
        np.concatenate(in_parts(lambda part: tree.query(lines[part])[0] + part.start, len(lines)))
    )
    return table.iloc[near] if len(near) else table


def _controllable(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A signal beside a motorway or over a tunnel is not meant for it, and a driveway makes no junction."""
    described = table.reindex(columns=["road_class", "tunnel"])
    apart = described["road_class"].isin(("motorway", "service")) | (described["tunnel"] == 1)
    return table if apart.all() else table[~apart]


def _junctions(topology: Topology) -> Geometries:
    lines, arms = topology.lines, np.flatnonzero(topology.is_arm)
    _, first, degree = np.unique(topology.node[arms], return_index=True, return_counts=True)
    arm = arms[first[degree >= 3]]
    return shapely.points(
        *lines.interpolate(topology.arm_line[arm], topology.arm_along_m[arm], *lines.metric_xy)
    )


def _report(tally: Signals, lost: pd.Index, settings: SignalSettings, notes: Notes) -> None:
    name, reach = settings.path.name, f"{settings.within_m:g} m"
    if tally["unmatched"] == tally["points"]:
        raise InputError(
            f"No signal of {name} lies within {reach} of a road.",
            f"Check that it covers the same place, and {_KEY}.crs and within_m.",
        )
    notes.remark(
        f"{name} puts signals on {count(tally['junctions'], 'junction node')} and "
        f"{count(tally['crossings'], 'place')} between."
    )
    if len(lost):
        notes.warn(
            f"{name}: {count(len(lost), 'signal')} over {reach} from any road, left out (row {some(lost)})."
        )
