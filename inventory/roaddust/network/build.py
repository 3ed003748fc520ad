"""From the files of a [network] table to segments that know their junctions."""

from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from roaddust.core.crs import WGS84
from roaddust.core.lines import Lines
from roaddust.core.progress import stage
from roaddust.core.threads import together
from roaddust.core.wording import count
from roaddust.errors import InputError
from roaddust.network.graph.braking import measure_braking
from roaddust.network.graph.levels import separate_levels
from roaddust.network.graph.streets import label_streets
from roaddust.network.graph.topology import Topology, build_topology
from roaddust.network.network import Network
from roaddust.network.read.source import read_roads
from roaddust.network.segments import complete_columns, with_columns
from roaddust.notes import Notes
from roaddust.scenario.network import NetworkSettings


def read_network(settings: NetworkSettings, notes: Notes) -> tuple[Network, Topology]:
    """Read the roads, and find their streets and braking zones. The topology holds until rows change."""
    with stage("Reading roads"):
        roads = read_roads(settings, notes)
        segments, lines = _measure(roads.table, str(settings.path), notes)
        segments = complete_columns(segments, source=roads.source)
    with stage("Finding junctions"):
        topology = build_topology(lines, join_within_m=roads.join_within_m, controls=roads.controls)
        if roads.join_within_m:
            topology = separate_levels(topology, segments)
        axis, street = together(
            partial(measure_braking, topology, segments),
            partial(label_streets, topology, segments["name"]),
            size=len(segments),
        )
    braking, axis_m = axis
    known = segments.get("oneway_known", "oneway" in roads.table)
    segments = with_columns(segments, street=street, axis_m=axis_m, oneway_known=known)
    has_directions = bool(segments["oneway_known"].mean() > 0.5)
    return Network(segments, lines, braking, roads.account, has_directions, excluded=roads.excluded), topology


def _measure(table: gpd.GeoDataFrame, source: str, notes: Notes) -> tuple[gpd.GeoDataFrame, Lines]:
    """Give each line its true length, and drop those that have none."""
    has_length = shapely.length(table.geometry.to_numpy()) > 0
    if not has_length.any():
        raise InputError(
            f"The network is empty: {source} holds no road lines.",
            "Give a layer of lines or an OSM file with roads, and check network.layer, where and bbox.",
        )
    if not has_length.all():
        notes.warn(f"Left out for having no length: {count((~has_length).sum(), 'line')}.")
    segments = table[has_length].reset_index(drop=True)
    lines = Lines.from_geometries(segments.geometry.to_numpy(), segments.crs)
    if not lines.on_earth.all():
        vertex = np.argmin(lines.on_earth)
        raise InputError(
            f"{source} has the point ({lines.x[vertex]:.10g}, {lines.y[vertex]:.10g}), which is impossible "
            f"in its coordinate system, {lines.crs.name}.",
            'Set the true one under [network], as in crs = "EPSG:25831".',
        )
    segments["length_m"] = lines.length_m
    return segments, lines


def clip_network(network: Network, bbox: tuple[float, float, float, float] | None, notes: Notes) -> Network:
    """Keep what lies in a box of degrees."""
    if bbox is None:
        return network
    network, inside = network.split_at(gpd.GeoSeries([shapely.box(*bbox)], crs=WGS84))
    if not inside.any():
        lon, lat = network.lines.centre
        raise InputError(
            f"The network is empty: no road lies in network.bbox. The roads are around {lon:.3f}, {lat:.3f}.",
            "Give bbox as [west, south, east, north], in degrees.",
        )
    outside_km = network.segments["length_m"][~inside].sum() / 1000
    notes.remark(f"{outside_km:,.1f} km of the roads read lie outside network.bbox and are left out.")
    return network.take(inside)
