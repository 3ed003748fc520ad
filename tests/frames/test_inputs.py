"""Frames, graphs and series give what their files give."""

import copy
import re

import geopandas as gpd
import numpy as np
import osmnx
import pandas as pd
import pytest
import shapely

import roaddust
from helpers import CROSS, LOCAL, osm_file, rain_file, roads, run, scenario_file

DAY = {"period": {"start": "2023-06-01", "end": "2023-06-02"}, "traffic": {"profile": "flat"}}
MM = [0.0] * 5 + [1.254] + [0.0] * 18
ENDS = pd.date_range("2023-06-01 01:00", periods=24, freq="h")


def counts_at(*places, aadt):
    return gpd.GeoDataFrame({"aadt": aadt}, geometry=shapely.points(places), crs=LOCAL)


def test_frames_give_the_numbers_of_their_files_and_stay_as_they_were(tmp_path):
    layer = roads(CROSS, aadt=[8000, None, None, 500], name=list("abcd")).set_axis([9, 9, 3, 1])
    counts, rain = counts_at((3, 200), aadt=[21_000]), pd.Series(MM, ENDS)
    counts.to_file(tmp_path / "counts.gpkg")
    files = run(tmp_path, layer, counts=[{"path": "counts.gpkg"}], weather=rain_file(tmp_path, MM))
    before = copy.deepcopy((layer, counts, rain))
    frames = roaddust.run(DAY, roads=layer, counts=counts, weather=rain)
    for column in ("aadt", "pm10_kg", "id", "aadt_source"):
        assert frames.segments[column].tolist() == files.segments[column].tolist()
    assert (frames.segments["aadt"][1], frames.summary["wet_hours"]) == (21_000, 1)
    assert all(one.equals(other) for one, other in zip((layer, counts, rain), before, strict=True))


def test_the_summary_names_each_frame_by_a_hash_of_its_content():
    first, same, other = (
        roaddust.run(DAY, roads=roads(CROSS, aadt=aadt), weather=pd.Series(MM, ENDS)).summary
        for aadt in (8000, 8000, 8001)
    )
    assert first == same
    assert re.fullmatch("sha256:[0-9a-f]{64}", first["inputs"]["<roads>"])
    assert [first["inputs"][key] == other["inputs"][key] for key in ("<roads>", "<weather>")] == [False, True]
    assert "roaddust-frames" not in str(first)
    assert ".parquet" not in str(first)


@pytest.mark.parametrize(
    "weather",
    [
        pd.Series(MM, ENDS.tz_localize("UTC").tz_convert("Europe/Madrid"), name="gauge 7"),
        pd.Series(MM, pd.period_range("2023-06-01", periods=24, freq="h")),
        pd.DataFrame({"temp": 20.5, "precipitation": MM}, ENDS),
        pd.DataFrame({"time": ENDS, "precipitation_mm": MM}).iloc[::-1],
        (pd.Series(MM, ENDS.rename("time")) / 1000).to_xarray().assign_attrs(units="m"),
    ],
    ids=["local time", "periods", "indexed frame", "time column", "xarray"],
)
def test_the_rain_falls_in_its_hour(weather):
    hourly = roaddust.run(DAY, roads=roads(CROSS), weather=weather).to_xarray()["pm10"].sum(["x", "y"])
    assert np.flatnonzero(hourly == 0).tolist() == [5, 6, 7, 8]


def test_a_frame_replaces_the_file_and_keeps_the_scenarios_other_keys(tmp_path):
    network = {"layer": "absent", "crs": "EPSG:25831", "columns": {"aadt": "IMD"}}
    scenario = roaddust.load_scenario(scenario_file(tmp_path, network=network))
    layer = roads(CROSS, aadt=None, IMD=[8000, "8000", 8000.0, " 8000"], lists=[[1], [2, 3], None, {}])
    result = roaddust.run(scenario, roads=layer.to_crs(4326).rename_geometry("shape"))
    assert result.summary["vkt"] == pytest.approx(8000 * 1.6)
    again = roaddust.run(result.scenario.updated({"model": {"coefficients": "turin"}}))
    assert again.summary["pm10_kg"] == pytest.approx(result.summary["pm10_kg_by_coefficients"]["turin"])


def test_plain_frames_of_counts_take_their_own_settings():
    east, north = (counts_at(place, aadt=[900]).to_crs(4326) for place in ((200, 3), (3, 200)))
    table = pd.DataFrame({"lon": north.geometry.x, "lat": north.geometry.y, "IMD": 4.5})
    settings = [{"direction": "both"}, {"direction": "both", "aadt": {"column": "IMD", "scale": 1000}}]
    layer = roads(CROSS, aadt=None, name=list("abcd"))
    result = roaddust.run(DAY | {"counts": settings}, roads=layer, counts=[east, table])
    assert result.segments["aadt"][:2].tolist() == [900, 4500]


def test_a_graph_gives_what_its_osm_file_gives(tmp_path):
    nodes = {1: (0, 0), 2: (400, 0), 3: (0, 400), 4: (-400, 0)}
    ways = [([4, 1, 2], {"highway": "primary"}), ([1, 3], {"highway": "residential", "oneway": "yes"})]
    file = run(tmp_path, network=osm_file(tmp_path, nodes, ways))
    graph = osmnx.graph_from_xml(tmp_path / "roads.osm", simplify=False)
    graph.edges[1, 3, 0]["aadt"] = 5
    before = copy.deepcopy(list(graph.edges(data=True)))
    result = roaddust.run(DAY, roads=graph)
    assert result.summary["length_km"] == pytest.approx(1.2, rel=1e-4)
    assert result.summary["pm10_kg"] == pytest.approx(file.summary["pm10_kg"], rel=1e-4)
    assert any("and not aadt" in text for text in result.summary["alerts"])
    assert list(graph.edges(data=True)) == before


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"roads": roads(CROSS, aadt=[1, -5, 1, 1])}, "<roads>.*negative"),
        ({"roads": roads(CROSS, crs=None)}, "<roads> does not state its coordinate system"),
        ({"roads": roads(CROSS)[:0]}, "roads frame is empty"),
        ({"roads": "roads.gpkg"}, "cannot be a str"),
        ({"roads": pd.concat([roads(CROSS), roads(CROSS)["aadt"]], axis=1)}, "several columns named aadt"),
        ({"weather": pd.Series(MM)}, "<weather>"),
        ({"weather": pd.Series(MM, ENDS - pd.Timedelta(days=90))}, "period"),
        ({"counts": counts_at((0, 0), aadt=[-3])}, "<counts>"),
    ],
)
def test_frames_meet_the_checks_of_files(given, words):
    with pytest.raises(roaddust.InputError, match=words):
        roaddust.run(DAY, **{"roads": roads(CROSS)} | given)
