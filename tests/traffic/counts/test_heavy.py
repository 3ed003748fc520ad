"""Heavy vehicles at counts reach their road, and set the city's share for the others."""

import pytest

from count_helpers import counts, warnings_of
from helpers import run
from layer_helpers import bare
from roaddust import InputError


def test_counted_shares_raise_the_emission_by_the_fleet_factor(tmp_path):
    layer = bare([[(0, 0), (800, 0)]], name="Ash Road")
    plain, heavy = (
        run(tmp_path, layer, counts=counts(tmp_path, [(400, 0)], aadt=[9000], **shares)).summary["pm10_kg"]
        for shares in ({}, {"heavy_share": [0.15]})
    )
    # Amato 2012, Table 2: the other 85 % are cars, vans and motorbikes as in the reference fleet.
    light = (0.63 * 9.4 + 0.035 * 33.5 + 0.31 * 0.8) / 0.975
    assert heavy / plain == pytest.approx((0.15 * 186.9 + 0.85 * light) / 12.015, rel=1e-3)


def test_two_directions_are_weighed_by_their_traffic_and_carried_along_the_road(tmp_path):
    layer = bare([[(x, 0), (x + 200, 0)] for x in (0, 200, 400)], name="Long Road", oneway=False)
    shapes = [(100, -3), (100, 3), (500, -3)]
    columns = {"aadt": [3000, 1000, 2000], "heavy_share": [0.1, 0.2, 0.025], "bearing": [90, 270, 90]}
    segments = run(tmp_path, layer, counts=counts(tmp_path, shapes, "one", **columns)).segments
    assert list(segments["heavy_share"]) == pytest.approx([0.125, 0.075, 0.025], rel=1e-4)
    assert list(segments["heavy_source"]) == ["count", "carried", "count"]


def town(tmp_path, **tables):
    """Six primary roads counted with 12 % heavy vehicles, and three roads without a count."""
    classes = ["primary"] * 7 + ["residential", "primary"]
    lines = [[(0, y), (500, y)] for y in range(0, 1800, 200)]
    layer = bare(lines, road_class=classes, heavy_share=[None] * 8 + [0.3])
    table = counts(tmp_path, [(250, y) for y in range(0, 1200, 200)], aadt=[15_000] * 6, heavy_share=0.12)
    return run(tmp_path, layer, counts=table, **tables)


def test_uncounted_roads_take_the_share_of_their_class_unless_they_have_their_own(tmp_path):
    result = town(tmp_path)
    assert list(result.segments["heavy_share"][6:]) == pytest.approx([0.12, 0.12 * 0.75 / 1.2, 0.3])
    assert result.summary["counts"]["heavy_shares"]["segments"] == {"count": 6, "column": 1, "class": 2}
    assert "heavy" not in warnings_of(result).lower()


def test_the_scenarios_own_share_holds_on_uncounted_roads(tmp_path):
    given = town(tmp_path, traffic={"fleet": {"heavy": 0.025}}).segments["fleet_factor"]
    assert list(given[6:8]) == pytest.approx([1, 1])
    assert given[0] > 2


def test_no_share_is_estimated_when_estimates_are_off(tmp_path):
    assert town(tmp_path, traffic={"estimate": False}).segments["fleet_factor"][
        6:8
    ].tolist() == pytest.approx([1, 1])


def test_shares_that_may_be_small_percentages_need_their_unit(tmp_path):
    layer = bare([[(0, 0), (800, 0)]], name="Ash Road")
    (table,) = counts(tmp_path, [(400, 0)], aadt=[9000], heavy_share=[0.9])
    with pytest.raises(InputError, match="over half heavy"):
        run(tmp_path, layer, counts=[table])
    for unit, share in (("percent", 0.009), ("fraction", 0.9)):
        stated = table | {"heavy_share": {"column": "heavy_share", "unit": unit}}
        assert run(tmp_path, counts=[stated]).segments["heavy_share"][0] == pytest.approx(share)
