"""Scaling to official vehicle-km."""

import geopandas as gpd
import pytest
import shapely

from helpers import LOCAL, run
from roaddust.errors import InputError
from traffic_helpers import count_table, network_of, town


def scaled(folder, layer=None, network=None, *, stage=run, **traffic):
    layer = town(8) if layer is None else layer
    return stage(
        folder, layer, counts=count_table(folder, layer, [6], 9000), traffic=traffic, network=network or {}
    )


def vkt(segments):
    return (segments["aadt"] * segments["length_m"] / 1000).groupby(segments["road_class"]).sum()


def width(result):
    return result.summary["uncertainty"]["high_kg"] / result.summary["uncertainty"]["low_kg"]


@pytest.mark.parametrize("estimate", [True, False])
def test_one_total_is_met_by_the_uncounted_roads_and_most_by_the_least_known(tmp_path, estimate):
    before, after = (
        scaled(tmp_path, estimate=estimate, **keys) for keys in ({}, {"total_vkt_per_day": 80_000})
    )
    assert after.summary["vkt_per_day"] == pytest.approx(80_000)
    factor = (after.segments["aadt"] / before.segments["aadt"]).groupby(after.segments["name"]).mean()
    assert factor["Street 0"] == 1 < factor["Street 4"] < factor["Street 5"]
    assert after.summary["traffic_totals"]["all"]["fixed_vkt_per_day"] == pytest.approx(9000 * 0.8, rel=0.03)
    assert width(after) < 0.9 * width(before) or not estimate


def test_totals_by_group_and_class(tmp_path):
    layer = town(8)
    layer.loc[layer["name"] == "Street 4", "road_class"] = "primary"
    found = vkt(
        scaled(
            tmp_path, layer, stage=network_of, total_vkt_per_day={"Major": 20_000, "minor": 60_000}
        ).segments
    )
    assert (found["primary"], found["secondary"] + found["residential"]) == pytest.approx((20_000, 60_000))
    found = vkt(
        scaled(
            tmp_path, layer, stage=network_of, total_vkt_per_day={"residential": 9000, "minor": 50_000}
        ).segments
    )
    assert (found["residential"], found["secondary"]) == pytest.approx((9000, 50_000))


def test_stated_classes_do_not_move(tmp_path):
    result = scaled(tmp_path, total_vkt_per_day=70_000, default_aadt={"residential": 400})
    assert set(result.segments.query("road_class == 'residential'")["aadt"]) == {400}
    assert result.summary["vkt_per_day"] == pytest.approx(70_000)


@pytest.mark.parametrize(
    "keys",
    [
        {"total_vkt_per_day": 40_000, "area": "area.gpkg"},
        {"total_vkt_per_day": {"minor": 40_000, "area": "area.gpkg"}},
    ],
)
def test_a_total_holds_inside_its_area(tmp_path, keys):
    area = shapely.box(-50, -50, 450, 900)
    gpd.GeoSeries([area], crs=LOCAL).to_crs(4326).to_file(tmp_path / "area.gpkg")
    before, after = (
        scaled(tmp_path, stage=network_of).segments,
        scaled(tmp_path, stage=network_of, **keys).segments,
    )
    inside_km = after.intersection(area).length / 1000
    assert after["aadt"] @ inside_km == pytest.approx(40_000, rel=1e-4)
    assert after["aadt"][inside_km == 0].tolist() == before["aadt"][inside_km == 0].tolist()


def test_a_total_holds_for_the_roads_in_the_box(tmp_path):
    result = scaled(tmp_path, network={"bbox": [2.16, 41.39, 2.175, 41.41]}, total_vkt_per_day=40_000)
    assert result.summary["length_km"] < 10
    assert result.summary["vkt_per_day"] == pytest.approx(40_000)


def test_a_total_that_is_far_off_or_cannot_act_is_reported(tmp_path):
    assert any(
        "multiplied by" in text for text in scaled(tmp_path, total_vkt_per_day=400_000).summary["warnings"]
    )
    given = scaled(tmp_path, town(8, aadt=500), total_vkt_per_day=40_000)
    assert any("total_vkt_per_day has no effect" in text for text in given.summary["warnings"])


@pytest.mark.parametrize(
    ("columns", "keys", "message"),
    [
        ({}, {"total_vkt_per_day": 5000}, "known traffic alone carry"),
        ({}, {"total_vkt_per_day": 60_000 * 365}, "for one day"),
        ({}, {"total_vkt_per_day": {"residental": 9000}}, "residential"),
        ({}, {"total_vkt_per_day": -1}, "above 0"),
        ({}, {"area": "area.gpkg"}, "Add that total"),
        ({}, {"total_vkt_per_day": 60_000, "area": "counts.gpkg"}, "No road lies inside a polygon"),
        ({"road_class": None}, {"total_vkt_per_day": {"minor": 9000}}, "needs OpenStreetMap's road classes"),
    ],
)
def test_a_total_that_cannot_be_right_is_refused(tmp_path, columns, keys, message):
    with pytest.raises(InputError, match=message):
        scaled(tmp_path, town(8, **columns), **keys)
