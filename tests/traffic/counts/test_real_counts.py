"""Matching on cities' own networks and counts."""

import geopandas as gpd
import pandas as pd
import pytest
from pyproj import Geod

from count_helpers import warnings_of
from helpers import run
from roaddust.network.build import read_network
from roaddust.network.graph.through_roads import trace_through_roads
from roaddust.notes import Notes
from roaddust.scenario import load_scenario
from roaddust.traffic.counts.match import match_counts
from roaddust.traffic.counts.read import read_count_files
from roaddust.traffic.estimate import predict_aadt


def roads_of_counts(folder, network_file):
    """Each count's description, and the road that it was put on, by its place in the file."""
    scenario = load_scenario(
        {
            "network": {"path": folder / network_file},
            "counts": [{"path": folder / "counts.geojson", "direction": "one"}],
            "period": {"start": "2023-06-01", "end": "2023-06-02"},
        }
    )
    network, topology = read_network(scenario.network, Notes())
    segments = network.segments
    counts, _ = read_count_files(scenario.counts, segments["name"], network.lines, scenario.traffic, Notes())
    through = trace_through_roads(topology, segments)
    matches, _ = match_counts(counts, network, through, predict_aadt(network, topology))
    roads = segments.iloc[matches["segment"]].assign(site=matches["name"].to_numpy())
    return roads.set_axis(counts["row"][matches["count"]].to_numpy() - 1)


def test_bordeaux_agrees_with_a_second_opinion(data):
    folder = data / "traffic/pairs/bordeaux"
    roads = roads_of_counts(folder, "network.graphml").to_crs(2154)
    checked = pd.read_csv(folder / "checked_matches.csv", index_col="feature").query("name_agrees")
    places = gpd.GeoSeries.from_xy(checked["road_lon"], checked["road_lat"], crs=4326).to_crs(2154)
    on_that_line = places.distance(roads.geometry.reindex(checked.index)) < 1
    assert len(roads) >= 0.95 * 202
    assert on_that_line.mean() >= 0.97


def test_oslo_keeps_ramps_and_main_lines_apart(data):
    roads = roads_of_counts(data / "traffic/pairs/oslo", "network.osm.pbf")
    ramps = roads[roads["site"].str.contains("rampe", case=False)]
    assert len(ramps) >= 10
    assert set(ramps["road_class"]) == {"trunk_link"}
    by_site = roads.set_index("site")
    for main_line in ("E6 Sandstuveien Sydg\u00e5ende", "E6 Manglerud", "E6 Teisen", "Rv. 150 Ulvensplitten"):
        assert by_site.loc[main_line, "road_class"] == "trunk"
    assert by_site.loc["Vaterlandstunnelen", "tunnel"]


def check_against_a_direct_sum(result):
    km = result.segments.geometry.to_crs(4326).map(Geod(ellps="WGS84").geometry_length) / 1000
    summary = result.summary
    assert summary["length_km"] == pytest.approx(km.sum(), rel=1e-5)
    assert summary["vkt"] == pytest.approx(km @ result.segments["aadt"] * summary["hours"] / 24, rel=1e-4)


def test_geneva(tmp_path, data):
    table = {
        "path": str(data / "roads/counts-geneva/OTC_COMPTAGE_TRAFIC.shp"),
        "aadt": "TJM",
        "direction": "one",
    }
    result = run(tmp_path, network={"path": str(data / "roads/osm-geneva/geneva.osm.pbf")}, counts=[table])
    check_against_a_direct_sum(result)
    assert result.summary["counts"]["matched"] == pytest.approx(131, abs=8)  # those within 20 m of a road


def test_barcelona_for_a_year(tmp_path, data):
    streets = data / "roads/streets-barcelona/derived_trams_straight.gpkg"
    table = {"path": str(data / "roads/counts-barcelona/derived_imd_2025_motor_vehicles.csv"), "aadt": "IMD"}
    result = run(
        tmp_path,
        network={"path": str(streets), "columns": {"name": "NVia_D"}},
        counts=[table | {"direction": "one"}],
        period={"start": "2023-01-01", "end": "2024-01-01"},
        traffic={"profile": "urban"},
        weather={"path": str(data / "weather/meteostat-barcelona/clima_barcelona_5anos.csv")},
    )
    check_against_a_direct_sum(result)
    summary = result.summary
    assert summary["length_km"] == pytest.approx(1325, rel=0.005)
    assert (summary["precipitation_mm"], summary["wet_hours"]) == pytest.approx((359.2, 280))
    # The layer lacks the ring roads: their 62 sites must not land on the streets beside and above them.
    sites = pd.read_csv(table["path"]).assign(row=lambda rows: rows.index + 2)
    ring = sites[sites["Desc_tipus_aforament"] == "Rondes"]
    used = result.segments["count_row"].dropna().str.rpartition(":")[2].astype(int)
    assert ring["row"].isin(used).sum() <= 2
    lost = ring["IMD"].sum() / sites["IMD"].sum()
    assert summary["counts"]["lost_traffic_share"] == pytest.approx(lost, abs=0.02)
    assert "RONDA DE DALT" in warnings_of(result)
