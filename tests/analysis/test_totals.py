"""Totals by area, class and month, on synthetic streets."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import roaddust
from helpers import CROSS, LOCAL, roads, run
from roaddust.analysis.area_shares import area_shares
from roaddust.core.lines import Lines
from roaddust.notes import Notes


def boxes(**bounds):
    return gpd.GeoDataFrame(
        {"NOM": list(bounds)}, geometry=[shapely.box(*b) for b in bounds.values()], crs=LOCAL
    )


# The north and south arms of the cross lie on the border, and 100 m of the east arm in neither.
HALVES = boxes(west=(-500, -500, 0, 500), east=(0, -500, 300, 500), empty=(900, 900, 950, 950))


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder = tmp_path_factory.mktemp("totals")
    HALVES.to_crs(4326).to_file(folder / "districts.geojson")
    layer = roads(
        CROSS, name=["East", "North", "West", "South"], road_class=["primary", *["residential"] * 3]
    )
    return run(
        folder,
        layer,
        period={"start": "2023-01-31", "end": "2023-03-03"},
        model={"sources": ["brake"]},
        output={"areas": {"path": "districts.geojson", "name": "nom"}, "formats": ["ranking"]},
    )


@pytest.mark.parametrize("crs", [None, LOCAL, 4326, 3857])
def test_lines_are_cut_and_a_border_is_shared(result, crs):
    totals = result.totals(crs and HALVES.to_crs(crs))
    assert totals["length_km"].to_dict() == pytest.approx(
        {"west": 0.8, "east": 0.7, "empty": 0, "outside": 0.1}, abs=2e-5
    )
    east, north, west, south = result.segments["pm10_kg"]
    assert totals["pm10_kg"]["east"] == pytest.approx(0.75 * east + (north + south) / 2, rel=1e-4)
    assert totals["pm10_kg"]["west"] == pytest.approx(west + (north + south) / 2, rel=1e-4)


@pytest.mark.parametrize("by", [None, "road_class", "month", "name", "flags"])
def test_the_parts_add_up_to_the_whole(result, by):
    sums = result.totals(by).sum()
    for key in ("pm10_kg", "pm25_kg", "vkt"):
        assert sums[key] == pytest.approx(result.summary[key], rel=1e-9)
    assert sums["brake_pm10_kg"] == pytest.approx(result.summary["wear_pm10_kg"]["brake"], rel=1e-9)


def test_months_and_classes(result, tmp_path):
    days = {"2023-01": 1, "2023-02": 28, "2023-03": 2}
    assert (result.totals("month")["vkt"] / (8000 * 1.6)).to_dict() == pytest.approx(days)
    assert result.totals("road_class")["length_km"].to_dict() == pytest.approx(
        {"residential": 1.2, "primary": 0.4}
    )
    result.write(tmp_path)
    for by in ("area", "road_class", "month"):
        written = pd.read_csv(tmp_path / f"totals_by_{by}.csv", index_col=by)
        assert written["pm10_kg"].to_dict() == pytest.approx(result.totals(by)["pm10_kg"].to_dict(), rel=1e-5)


def test_a_street_is_in_the_district_of_most_of_its_length(result):
    districts = result.ranking.set_index("name")["district"]
    assert (districts["East"], districts["West"]) == ("east", "west")


def test_polygons_are_named_by_a_column_an_index_or_a_key(result):
    in_degrees = HALVES.to_crs(4326)
    for by in (
        in_degrees.set_index("NOM").geometry,
        dict(zip(HALVES["NOM"], in_degrees.geometry, strict=True)),
    ):
        assert list(result.totals(by).index) == ["west", "east", "empty", "outside"]
    assert list(result.totals(in_degrees.geometry[0]).index) == ["row 1", "outside"]
    joined = result.totals(HALVES.assign(side=["Outside", "Outside", "x"]), name="side")["length_km"]
    assert joined.to_dict() == pytest.approx({"Outside (area)": 1.5, "x": 0, "outside": 0.1})


def test_overlapping_areas_are_reported_and_still_add_up(result):
    with pytest.warns(UserWarning, match="overlap on 0.20 km"):
        totals = result.totals(boxes(a=(100, -9, 300, 9), b=(50, -9, 350, 9)))
    assert totals["length_km"].tolist() == pytest.approx([0.1, 0.2, 1.3])


@pytest.mark.parametrize(("border_m", "west_km"), [(0.6, 0.8), (3, 1.203)])
def test_a_border_drawn_a_little_beside_the_street_still_shares_it(result, border_m, west_km):
    totals = result.totals(boxes(west=(-500, -500, border_m, 500), east=(border_m, -500, 500, 500)))
    assert totals["length_km"]["west"] == pytest.approx(west_km, abs=1e-3)


def test_a_polygon_of_half_the_world_and_a_crossed_one(result):
    assert result.totals(shapely.box(-170, -80, 170, 80))["share"].tolist() == [1, 0]
    bow_tie = gpd.GeoSeries([shapely.Polygon([(100, -50), (300, 50), (300, -50), (100, 50)])], crs=LOCAL)
    assert result.totals(bow_tie)["length_km"].iloc[0] == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("by", "words"),
    [
        ("road_clas", "Did you mean 'road_class'"),
        (shapely.box(100, 10, 101, 11), "No road lies in any polygon"),
        (roads(CROSS), "holds no polygon"),
        (5, "cannot be taken by"),
    ],
)
def test_what_cannot_be_summed_by_is_refused(result, by, words):
    with pytest.raises(roaddust.InputError, match=words):
        result.totals(by)


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_lengths_agree_with_an_overlay(monkeypatch, seed):
    monkeypatch.setattr("roaddust.analysis.area_shares._ON_BORDER_M", 1e-6)
    random = np.random.default_rng(seed)
    shapes = shapely.linestrings(random.uniform(-300, 300, (6, 4, 2)))
    ring = shapely.Point(0, 0).buffer(200, 2) - shapely.Point(30, 0).buffer(60, 2)
    areas = gpd.GeoSeries([ring, shapely.box(210, -90, 290, 90)], crs=LOCAL)
    shares = area_shares(Lines.from_geometries(shapes, areas.crs), areas, Notes()).toarray()
    assert shares.sum(axis=0) == pytest.approx(1, abs=1e-12)
    expected = shapely.length(shapely.intersection(areas.to_numpy()[:, None], shapes)) / shapely.length(
        shapes
    )
    assert shares[:2] == pytest.approx(expected, abs=1e-6)
