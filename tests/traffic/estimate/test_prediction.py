"""The pooled model, with no local count."""

import numpy as np
import pandas as pd
import pytest
import shapely.ops
from scipy.ndimage import gaussian_filter

from helpers import LOCAL, osm_file, run
from roaddust.traffic.estimate.density import _blur
from traffic_helpers import bare, mean_aadt, network_of, town


def test_a_town_gets_plausible_traffic_that_is_marked_and_credited(tmp_path):
    result = run(tmp_path, town())
    segments, summary = result.segments, result.summary
    assert set(segments["aadt_source"]) == {"default"}
    assert 800 < mean_aadt(segments, "road_class == 'residential'") < 1700  # the British random sample
    assert mean_aadt(segments, "road_class == 'secondary'") == pytest.approx(10_110, rel=0.2)  # pooled median
    assert summary["vkt_per_day"] == pytest.approx(segments["aadt"] @ segments["length_m"] / 1000)
    assert any("ODbL" in credit and "zenodo" in credit for credit in summary["credits"])
    assert not any("Europe" in warning for warning in summary["warnings"])


def test_lanes_direction_and_limit_act(tmp_path):
    layer = bare(
        [[(0, y), (500, y)] for y in range(0, 1000, 200)],
        road_class="primary",
        lanes=[2, 4, 2, 2, 2],
        oneway=["no", "no", "yes", "no", "no"],
        speed_limit_kmh=[50, 50, 50, 30, 50],
    )
    plain, wide, one_way, slow, same = network_of(tmp_path, layer).segments["aadt"]
    assert (same, wide > 1.2 * plain, one_way < plain, slow < plain) == (
        pytest.approx(plain),
        True,
        True,
        True,
    )


def test_the_country_has_less_traffic_than_a_town_unless_its_side_streets_are_just_left_out(tmp_path):
    country = town(block_m=800)
    levels = [
        mean_aadt(network_of(tmp_path, layer).segments, "road_class == 'secondary'")
        for layer in (town(), country, country.query("road_class == 'secondary'"))
    ]
    assert levels[1] < 0.5 * levels[0]
    assert levels[2] == pytest.approx(levels[0], rel=0.01)


@pytest.mark.parametrize("columns", [{}, {"road_class": None}])
def test_the_estimate_ignores_the_crs_the_order_of_rows_and_cuts_within_a_block(tmp_path, columns):
    layer = town(8, **columns)
    halves = [
        shapely.ops.substring(line, *part, True) for line in layer.geometry for part in ((0, 0.3), (0.3, 1))
    ]
    cut = layer.loc[layer.index.repeat(2)].set_geometry(halves, crs=LOCAL)
    expected = network_of(tmp_path, layer).segments["aadt"].to_numpy()
    for other in (
        layer.to_crs(4326),
        layer.sample(frac=1, random_state=1),
        layer.reverse().to_frame("geometry").join(layer.drop(columns="geometry")),
        cut,
    ):
        found = network_of(tmp_path, other).segments.groupby("id")["aadt"].mean()
        assert found.to_numpy() == pytest.approx(expected, rel=1e-3)


def test_without_classes_dead_ends_and_tracks_are_quiet_and_a_cut_off_district_is_not(tmp_path):
    centre = town(road_class=None)
    district = town(10, road_class=None).assign(name=lambda t: "Far " + t["name"])
    district = district.set_geometry(district.translate(1900, 0))
    west, east = centre.geometry[16 * 16].coords[0], centre.geometry[17 * 16 - 1].coords[-1]
    extra = bare([[west, (-60, 1660)], [west, (300, 2600), (1300, 2600), east]], name=["Close", "Track"])
    result = run(tmp_path, pd.concat([centre, district, extra], ignore_index=True).drop(columns="id"))
    level = {
        start: mean_aadt(result.segments, f"name.str.startswith('{start}')")
        for start in ("Street", "Far", "Close", "Track")
    }
    assert max(level["Close"], level["Track"]) < 1000
    assert level["Far"] > level["Street"] / 2 > 1000
    assert any("neither traffic nor a known road class" in text for text in result.summary["warnings"])


def test_closed_roads_and_dirt_lanes_have_token_traffic(tmp_path):
    nodes = {0: (0, 0), 1: (400, 0), 2: (0, 400)}
    ways = [([0, 1], {"highway": "primary", "motor_vehicle": "no"}), ([0, 2], {"highway": "residential"})]
    ways.append(([1, 2], {"highway": "unclassified", "surface": "dirt"}))
    segments = network_of(tmp_path, network=osm_file(tmp_path, nodes, ways)).segments
    assert segments["aadt"][0] == segments["aadt"][2] == 150 < segments["aadt"][1]


@pytest.mark.parametrize(
    ("lon", "lat", "warns"),
    [(-15.4, 28.1, False), (33.4, 35.2, False), (3.05, 36.75, True), (-122.7, 45.5, True)],
)
def test_it_warns_outside_europe(tmp_path, lon, lat, warns):
    layer = bare([[(lon, lat), (lon + 0.003, lat)]], crs=4326, road_class="primary")
    assert any("learned in Europe" in text for text in run(tmp_path, layer).summary["warnings"]) == warns


def test_unknown_lanes_follow_the_traffic(tmp_path):
    # The medians of the pooled counts, and at 167,000 a day what the lanes can take.
    aadt, lanes = [8000, 27_000, 167_000, 3000, 9000, 45_000, 27_000], [2, 4, 7, 1, 2, 3, 2]
    layer = bare(
        [[(0, y), (500, y)] for y in range(0, 1400, 200)],
        aadt=aadt,
        oneway=np.repeat(["no", "yes", "no"], [3, 3, 1]),
        lanes=[*[None] * 6, 2.0],
    )
    segments = network_of(tmp_path, layer).segments
    assert segments["lanes"].tolist() == lanes
    assert segments["lanes_source"][[0, 1, 6]].tolist() == ["default", "traffic", "column"]


def test_cambridgeshire_meets_its_official_total(tmp_path, data):
    network = {"path": str(data / "traffic/pairs/cambridgeshire/network.parquet"), "keep": ["in_county"]}
    segments = network_of(tmp_path, network=network).segments
    minor = segments[
        segments["in_county"].astype(bool) & ~segments["road_class"].str.match("motorway|trunk|primary")
    ]
    assert 0.75 < minor["aadt"] @ minor["length_m"] / 1000 * 365 / 2_641e6 < 1.3


@pytest.mark.parametrize(("shape", "sd"), [((40, 60), 5.0), ((2, 9), 5.0), ((30, 30), 0.1)])
def test_the_blur_of_street_density_is_that_of_scipy(shape, sd):
    values = np.random.default_rng(0).random(shape)
    assert _blur(values, sd) == pytest.approx(gaussian_filter(values, sd, mode="constant", truncate=3))
