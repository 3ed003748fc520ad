import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import cli, osm_file, run, scenario_file
from roaddust.network.read.osm import box
from roaddust.network.read.osm_tags import parse_lanes, parse_maxspeed
from roaddust.scenario.surfaces import parse_surface

NODES = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (300, 0), 5: (400, 0)}
ROAD = {"highway": "residential"}


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        *[("50", 50), ("50 km/h", 50), ("30 mph", 48.28), ("30mph", 48.28), ("35 mph;40 mph", 60.35)],
        *[("35;40 mph", 60.35), ("CH:urban", 50), ("DE:zone:30", 30), ("DE:rural", 100), ("none", 130)],
        *[("walk", 7), ("50|30", 40), ("signals;60", 60), ("fast", None), ("0", None), ("500", None)],
    ],
)
def test_maxspeed(text, kmh):
    assert parse_maxspeed(text) == (kmh and pytest.approx(kmh, abs=0.01))


@given(st.text(max_size=20) | st.text("0123456789;:|., mphkzone\u0663\u00b2", max_size=12))
def test_any_tag_gives_a_sane_value_or_none(text):
    limit, lanes = parse_maxspeed(text), parse_lanes(text)
    assert limit is None or math.isnan(limit) or 0 < limit <= 200
    assert lanes is None or 0 <= lanes <= 30
    assert parse_surface(text) in (None, "asphalt", "sma", "porous_asphalt", "concrete", "stone", "unpaved")


def test_tags_become_inputs_with_their_sources(tmp_path):
    tagged = [
        {"highway": "primary", "lanes": "2;1", "maxspeed": "signals", "surface": "concrete:plates"},
        {
            "highway": "primary",
            "lanes:forward": "2",
            "lanes:backward": "3",
            "maxspeed": "30",
            "tunnel": "yes",
        },
        {"highway": "primary", "oneway": "-1", "lanes": "1w", "maxspeed": "quick"},
        {"highway": "primary", "lanes:forward": "2", "motor_vehicle": "no"},
    ]
    others = [
        {"highway": "footway"},
        {"highway": "proposed"},
        {**ROAD, "area": "yes"},
        {"highway": "service"},
    ]
    ways = [([n, n + 1], tags) for n, tags in enumerate(tagged, 1)] + [([1, 5], tags) for tags in others]
    result = run(tmp_path, network=osm_file(tmp_path, NODES, ways), traffic={"estimate": False})
    segments = result.segments
    assert list(segments.lanes) == [1.5, 5, 2, 3]
    assert list(segments.lanes_source) == ["osm", "osm", "default", "osm"]
    assert list(segments.aadt) == [15_990, 15_990, 11_350, 150]
    assert list(segments.speed_kmh) == [36, 25, 36, 36]
    assert list(segments.speed_source) == ["default", "limit", "default", "default"]
    assert list(segments.tunnel) == [False, True, False, False]
    assert segments.cam_mm[0] == 0.8
    assert segments.geometry[2].coords[0][0] > segments.geometry[2].coords[1][0]
    assert result.summary["unreadable_tags"] == {"lanes=1w": 1, "maxspeed=quick": 1}
    assert result.summary["osm_ways_left_out"] == {"footway": 1, "proposed": 1, "area": 1, "service": 1}


def test_a_gap_of_missing_nodes_is_not_bridged(tmp_path):
    result = run(tmp_path, network=osm_file(tmp_path, NODES, [([1, 2, 99, 4, 5], ROAD)]))
    assert list(result.segments.length_m) == pytest.approx([100, 100], abs=0.02)
    assert any("lacks nodes of 1 road;" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(("sign", "ways_first"), [(-1, False), (1, True)])
def test_negative_ids_and_unsorted_files(tmp_path, sign, ways_first):
    nodes = {sign * number: place for number, place in reversed(NODES.items())}
    network = osm_file(tmp_path, nodes, [(list(nodes), ROAD)], ways_first=ways_first)
    assert run(tmp_path, network=network).summary["length_km"] == pytest.approx(0.4, abs=1e-4)


def test_a_truncated_file_is_an_input_error(tmp_path):
    (tmp_path / "roads.osm").write_text('<osm version="0.6"><node id="1" lat="1"', encoding="utf-8")
    done = cli("run", scenario_file(tmp_path, network={"path": "roads.osm"}), "--out", tmp_path / "out")
    assert done.status == 2
    assert "cut short" in done.err


def test_a_box_gives_the_same_roads_in_bounded_memory(tmp_path, data, monkeypatch):
    path = data / "roads/osm-las-palmas/las-palmas-2023.osm.pbf"
    network = {"path": str(path), "bbox": [-15.44, 28.11, -15.42, 28.13]}
    indexed = run(tmp_path, network=network, traffic={"estimate": False})
    monkeypatch.setattr(box, "LARGE_FILE_BYTES", 0)
    streamed = run(tmp_path, network=network, traffic={"estimate": False})
    assert indexed.segments.total_bounds == pytest.approx(network["bbox"], abs=1e-3)
    assert streamed.summary["pm10_kg"] == pytest.approx(indexed.summary["pm10_kg"], rel=1e-6)


# The numbers of roads are those that the files' own notes state.
@pytest.mark.parametrize(
    ("city", "ways"),
    [("barcelona", 275), ("las-palmas", 6200), ("geneva", 3008), ("portland", 3311), ("porto-alegre", 8097)],
)
def test_real_extracts(tmp_path, data, city, ways):
    result = run(tmp_path, network={"path": str(next((data / f"roads/osm-{city}").glob("*.osm*")))})
    assert result.segments["id"].nunique() == pytest.approx(ways, rel=0.01)
    geodesic = result.segments.crs.get_geod()
    length_m = sum(map(geodesic.geometry_length, result.segments.geometry))
    assert result.summary["length_km"] == pytest.approx(length_m / 1000, rel=1e-6)
    assert result.summary["pm10_on_grid_kg"] == pytest.approx(result.segments.pm10_kg.sum(), rel=1e-9)
    assert 12 < result.summary["mean_ef_mg_vkt"] < 47  # the range measured in Milan and Barcelona
