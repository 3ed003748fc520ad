"""The networks with counts on which the traffic model is fitted and scored."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np

from roaddust.network.build import read_network
from roaddust.network.classes import UNKNOWN
from roaddust.network.graph.through_roads import ThroughRoads, trace_through_roads
from roaddust.network.graph.topology import Topology
from roaddust.network.network import Network
from roaddust.notes import Notes
from roaddust.scenario import Scenario, load_scenario
from roaddust.traffic.counts import apply_counts
from roaddust.traffic.defaults import default_aadt
from roaddust.traffic.estimate import predict_traffic
from roaddust.traffic.estimate.pooled import PooledModel

PAIRS = "traffic/pairs"
# Each city's [network] and [[counts]] tables, with paths in the folder of test data.
SCENARIOS = {
    "Madrid": (
        {"path": f"{PAIRS}/madrid-salamanca/network.osm.pbf"},
        {
            "path": "roads/counts-madrid/Madrid_AADT_AAWT_2024.geojson",
            "aadt": "AADT",
            "direction": "one",
            "name": "osm_name",
        },
    ),
    "Bordeaux": (
        {"path": f"{PAIRS}/bordeaux/network.graphml"},
        {"path": f"{PAIRS}/bordeaux/counts.geojson", "direction": "one"},
    ),
    "Geneva": (
        {"path": "roads/osm-geneva/geneva.osm.pbf"},
        {"path": "roads/counts-geneva/OTC_COMPTAGE_TRAFIC.shp", "aadt": "TJM", "direction": "one"},
    ),
    "Cambridge": (
        {"path": f"{PAIRS}/cambridge/network.osm.pbf"},
        {"path": f"{PAIRS}/cambridge/counts.geojson", "direction": "both", "name": False},
    ),
    "Berlin": (
        {"path": f"{PAIRS}/berlin-mitte/network.osm.pbf"},
        {"path": f"{PAIRS}/berlin-mitte/counts.geojson", "direction": "one"},
    ),
    "Cambridgeshire": (
        {
            "path": f"{PAIRS}/cambridgeshire/network.parquet",
            "columns": {"road_class": "road_class"},
            "keep": ["in_county"],
        },
        {
            "path": "roads/counts-cambridgeshire/dft_aadf_local_authority_id_97.csv",
            "aadt": "all_motor_vehicles",
            "direction": "both",
            "id": "count_point_id",
            "name": False,
            "x": "longitude",
            "y": "latitude",
            "where": {"year": list(range(2008, 2020)), "road_type": ["Minor"]},
        },
    ),
    "Barcelona": (
        {"path": "roads/streets-barcelona/derived_trams_straight.gpkg", "columns": {"name": "NVia_D"}},
        {
            "path": "roads/counts-barcelona/derived_imd_2025_motor_vehicles.csv",
            "aadt": "IMD",
            "direction": "one",
        },
    ),
}


@dataclass(frozen=True, eq=False)
class City:
    network: Network  # with the counted and carried traffic alone
    topology: Topology
    through: ThroughRoads


def data_folder() -> Path:
    if not (folder := os.environ.get("ROADDUST_TEST_DATA")):
        sys.exit("Set ROADDUST_TEST_DATA to the folder of test data.")
    return Path(folder)


def read_scenario(name: str) -> Scenario:
    roads, counts = (table | {"path": str(data_folder() / table["path"])} for table in SCENARIOS[name])
    return load_scenario(
        {"network": roads, "counts": [counts], "period": {"start": "2023-06-01", "end": "2023-06-02"}}
    )


def read_city(name: str, model: PooledModel | None = None) -> City:
    """Read a city's roads and match its counts, guided by a model fitted without them or by class."""
    scenario = read_scenario(name)
    network, topology = read_network(scenario.network, Notes())
    through = trace_through_roads(topology, network.segments)
    predicted = (
        predict_traffic(network, topology, through, model).aadt
        if model
        else default_aadt(network.segments, {})
    )
    return City(
        apply_counts(network, scenario.counts, through, scenario.traffic, Notes(), predicted=predicted),
        topology,
        through,
    )


def keep_traffic(segments: gpd.GeoDataFrame, kept: np.ndarray) -> gpd.GeoDataFrame:
    """Forget the traffic of all other segments."""
    return segments.assign(
        **{name: segments[name].where(kept) for name in ("aadt", "aadt_source", "aadt_log_sd")}
    )


def without_classes(segments: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Keep what a plain municipal layer has: lines and names."""
    switches = dict.fromkeys(("oneway", "roundabout", "restricted"), False)
    return segments.assign(road_class=UNKNOWN, lanes=np.nan, speed_limit_kmh=np.nan, **switches)
