"""Real municipal layers, against lengths and vehicle-km calculated directly with pyproj and pandas."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

from helpers import run
from layer_helpers import read_network, roads_of
from roaddust import InputError

pytestmark = pytest.mark.filterwarnings("ignore:Several features with id", "ignore:Measured")


def with_km(layer):
    layer = layer[layer.geometry.notna()]
    return layer.assign(km=layer.geometry.to_crs(4326).map(Geod(ellps="WGS84").geometry_length) / 1000)


def opened(data, file):
    path = data / "roads" / file
    return with_km(gpd.read_file(path)), str(path)


def outlines(layer):
    return shapely.to_wkb(shapely.normalize(layer.geometry.to_numpy()))


def assert_totals(result, km, vkt):
    assert (result.summary["length_km"], result.summary["vkt"]) == pytest.approx((km, vkt), rel=1e-5)


def test_brno_in_thousands_and_percent(tmp_path, data):
    layer, path = opened(data, "links-brno/intenzita_dopravy_pentlogramy.geojson")
    columns = {"aadt": {"column": "car_2023", "scale": 1000, "missing": [0]}, "heavy_share": "truc_2023"}
    result = run(tmp_path, network={"path": path, "columns": columns})
    assert_totals(result, layer.km.sum(), layer.km @ layer.car_2023 * 1000)
    assert list(result.segments["heavy_share"]) == pytest.approx(list(layer.truc_2023 / 100))


def test_amsterdam_with_osm_attributes(tmp_path, data):
    layer, path = opened(data, "links-amsterdam/Amsterdam_AADT_2025.geojson")
    columns = {"road_class": "osm_type", "oneway": "osm_oneway", "lanes": "osm_lanes"}
    result = run(tmp_path, network={"path": path, "columns": columns})
    assert_totals(result, layer.km.sum(), layer.km @ layer.AADT)
    assert result.segments["oneway"].sum() == 2115


def test_lille_has_a_row_for_each_survey(tmp_path, data):
    layer, path = opened(data, "links-lille/tmjo_par_sens_v85.geojson")
    columns = {"aadt": ["total_vl", "total_pl"], "heavy_aadt": "total_pl", "date": "date_mesure"}
    network = {"path": path, "columns": columns | {"speed_limit_kmh": "vm_tmjo_par_sens_v85"}}
    with pytest.raises(InputError, match="1,546 rows"):
        read_network(**network)
    latest = layer[layer.date_mesure == layer.groupby("troncon").date_mesure.transform("max")]
    links = latest.groupby("troncon")[["km", "total_vl", "total_pl"]].mean()
    result = run(tmp_path, network=network | {"repeats": "latest"})
    assert_totals(result, links.km.sum(), links.km @ (links.total_vl + links.total_pl))


def test_lorient_by_day_evening_and_night(tmp_path, data):
    layer, path = opened(data, "links-lorient/ROADS2.shp")
    columns = {"aadt": {"column": ["TV_D", "TV_E", "TV_N"], "hours": [12, 4, 8]}}
    result = run(tmp_path, network={"path": path, "columns": columns})
    assert_totals(result, layer.km.sum(), layer.km @ (12 * layer.TV_D + 4 * layer.TV_E + 8 * layer.TV_N))


def test_sao_paulo_by_class_and_hour(tmp_path, data):
    layer, path = opened(data, "links-sao-paulo/net.gpkg")
    classes = {"car": "pc", "van": "lcv", "heavy": ["trucks", "bus"], "motorbike": "mc"}
    columns = {f"{name}_aadt": {"column": column, "hours": 10} for name, column in classes.items()}
    result = run(tmp_path, network={"path": path, "repeats": "sum", "columns": columns | {"speed_kmh": "ps"}})
    flows = layer.km @ layer[["pc", "lcv", "trucks", "bus", "mc"]] * 10
    assert_totals(result, layer.km.groupby(outlines(layer)).first().sum(), flows.sum())
    heavy_vkt = (result.segments["vkt"] * result.segments["heavy_share"]).sum()
    assert heavy_vkt == pytest.approx(flows.trucks + flows.bus, rel=1e-5)


def test_barcelonas_street_graph(data):
    layer, path = opened(data, "streets-barcelona/derived_trams_straight.gpkg")
    table, _ = read_network(path=path, columns={"id": "C_Tram", "name": "NVia_D"})
    assert table.length.sum() == pytest.approx(layer.length.groupby(outlines(layer)).first().sum(), rel=1e-4)
    assert table["name"].isna().sum() > 300  # written as one space


def test_somerville_in_feet_with_its_survey(data):
    layer, path = opened(data, "pavement-somerville/BL_SEGMENTS_2015.shp")
    survey = {
        "path": data / "roads/pavement-somerville/PCI.csv",
        "on": "ID",
        "columns": {"surface": "PavementCl"},
    }
    found = roads_of(path=path, attach=[survey])
    table = found.table
    assert with_km(table).km.sum() == pytest.approx(layer.km.sum(), rel=1e-6)
    theirs = gpd.read_file(survey["path"])["ID"]
    assert (table["surface"] == "asphalt").sum() > 550
    assert found.account["attached"][0]["unmatched_rows"] == np.sum(~theirs.isin(layer["ID"]))


def test_cambridges_signals_shorten_the_way_to_a_stop(tmp_path, data):
    layer, path = opened(data, "signals-cambridge-ma/TRANS_Centerlines.geojson")
    major = {"column": "MajorRoad", "values": {"0": "residential", "1": "primary", "2": "secondary"}}
    network = {"path": path, "columns": {"oneway": "Direction", "road_class": major}}
    signals = {"signals": str(data / "roads/signals-cambridge-ma/TRAFFIC_Signals.geojson")}
    plain, signalled = run(tmp_path, network=network), run(tmp_path, network=network | signals)
    assert plain.summary["length_km"] == pytest.approx(layer.km.sum(), rel=1e-5)
    assert plain.segments.drop_duplicates("id")["oneway"].sum() == 502 + 435
    # 152 named locations, and some that have no name or several nodes.
    assert 152 <= signalled.summary["signals"]["junctions"] <= 230
    change = signalled.segments["dist_m"] - plain.segments["dist_m"]
    assert change.max() < 0.5
    assert (change < -5).sum() > 152
