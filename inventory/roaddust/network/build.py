"""From a scenario to its network."""

from functools import partial

import geopandas as gpd
import numpy as np
import shapely

from roaddust.crs import WGS84
from roaddust.errors import InputError
from roaddust.lines import Lines
from roaddust.network import defaults
from roaddust.network.braking import measure_braking
from roaddust.network.read import read_roads
from roaddust.network.streets import label_streets
from roaddust.network.table import Network
from roaddust.network.topology import build_topology
from roaddust.network.traffic import complete_traffic
from roaddust.notes import Notes
from roaddust.progress import stage
from roaddust.scenario import Scenario
from roaddust.threads import together


def build_network(scenario: Scenario, notes: Notes) -> Network:
    """Read the roads and give each segment its traffic, lanes, speed, texture and braking points."""
    with stage("Reading roads"):
        roads = read_roads(scenario.network, notes)
        segments, lines = _measure(roads.table, str(scenario.network.path), notes)
        has_directions = "oneway" in segments
        defaults.complete_columns(segments, source=roads.source)
    with stage("Finding junctions"):
        topology = build_topology(lines, join_within_m=roads.join_within_m, controls=roads.controls)
        axis, segments["street"] = together(
            partial(measure_braking, topology, segments),
            partial(label_streets, topology, segments["name"]),
            size=len(segments),
        )
        braking, segments["axis_m"] = axis
    with stage("Filling in traffic, speed and texture"):
        unmatched = complete_traffic(scenario, segments, topology, notes, has_directions=has_directions)
        defaults.fill_lanes(segments)
        defaults.fill_speed(segments)
        defaults.fill_texture(segments, scenario.model)
    network = Network(segments, lines, braking, unmatched)
    return _within(network, scenario.network.bbox, notes) if scenario.network.bbox else network


def _measure(table: gpd.GeoDataFrame, source: str, notes: Notes) -> tuple[gpd.GeoDataFrame, Lines]:
    """Give each line its true length, and drop those that have none."""
    has_length = shapely.length(table.geometry.to_numpy()) > 0
    if not has_length.any():
        raise InputError(
            f"The network is empty: {source} holds no road lines.",
            "Give a layer of lines or an OSM file with roads, and check network.layer, where and bbox.",
        )
    if not has_length.all():
        notes.warn(f"{np.count_nonzero(~has_length):,} lines have no length and are left out.")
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


def _within(network: Network, bbox: tuple[float, float, float, float], notes: Notes) -> Network:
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
