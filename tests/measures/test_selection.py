import json

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import roaddust
from helpers import LOCAL, roads, run, scenario_file
from roaddust import InputError

LINES = [[(0, 0), (1000, 0)], [(0, 1000), (200, 1000)], [(0, 2000), (500, 2000)]]
CLOSED = {"kind": "traffic", "factor": 0}


def town():
    classes = ["primary", "primary", "residential"]
    return roads(
        LINES, id=["a", "b", "c"], name=["Long", "Busy", None], aadt=[8000, 30_000, 2000], road_class=classes
    )


def saved(folder, name, shapes, **columns):
    gpd.GeoDataFrame(columns, geometry=shapes, crs=LOCAL).to_crs(4326).to_file(folder / name)
    return name


@pytest.mark.parametrize(
    ("keys", "closed"),
    [
        ({"where": {"road_class": "Primary"}}, "ab"),
        ({"where": {"aadt": {"max": 8000}}, "exclude": {"name": "long"}}, "c"),
        ({"ids": ["b", "c"]}, "bc"),
        # Eq. 3 gives loadings of 1.32, 0.99 and 1.78 mg/m2.
        ({"exclude": {"mf10_mg_m2": {"max": 1.5}}}, "c"),
        ({"where": {"traffic_per_lane": {"min": 4000}, "dist_m": {"min": 300}}}, "ab"),
        ({"top": 1}, "a"),
        ({"top": 1, "top_by": "per_km"}, "b"),
    ],
)
def test_roads_are_selected_by_attribute_id_or_rank(tmp_path, keys, closed):
    segments = run(tmp_path, town(), measures=[CLOSED | keys]).segments
    assert "".join(segments["id"][segments["pm10_kg"] == 0]) == closed


def test_a_polygon_cuts_a_segment_at_its_edge(tmp_path):
    zone = saved(tmp_path, "zone.geojson", [shapely.box(300, -50, 550, 50)])
    base, closed = run(tmp_path, town()), run(tmp_path, measures=[CLOSED | {"area": zone}])
    pieces = closed.segments.query("id == 'a'")
    assert pieces["length_m"].tolist() == pytest.approx([300, 250, 450], abs=0.05)
    assert pieces["pm10_kg"].sum() == pytest.approx(0.75 * base.segments["pm10_kg"][0], rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {"ids": ["z"]},
        {"where": {"road_class": "motorway"}},
        {"point": [0, 0], "radius_m": 100},
        {"ids": "c", "where": {"name": "Long"}},
    ],
)
def test_a_selection_of_nothing_is_an_error(tmp_path, keys):
    with pytest.raises(InputError, match="selects no road"):
        run(tmp_path, town(), measures=[CLOSED | keys])


def test_streets_rank_by_mass_by_mass_per_km_and_by_exposure(tmp_path):
    school = saved(tmp_path, "schools.geojson", [shapely.Point(250, 2000)], pupils=[300])
    ranking = run(tmp_path, town(), ranking={"receptors": {"path": school, "column": "pupils"}}).ranking
    assert ranking["name"].tolist() == ["Long", "Busy", "(unnamed, id c)"]
    assert (ranking["rank_per_km"].tolist(), ranking["rank_exposure"].iloc[2]) == ([2, 1, 3], 1)
    # Nearness falls from 1 to 0 over 200 m to each side: a triangle of 200 m on a road of 500 m.
    assert ranking["exposure"].iloc[2] == pytest.approx(
        ranking["pm10_kg"].iloc[2] * 300 * 200 / 500, rel=0.005
    )


@pytest.mark.parametrize("kind", ["raster", "polygons"])
def test_an_even_population_gives_every_road_the_same_people(tmp_path, kind):
    if kind == "raster":
        layout = {"width": 20, "height": 30, "count": 1, "dtype": "float32", "crs": LOCAL}
        with rasterio.open(
            tmp_path / "p.tif", "w", transform=rasterio.Affine(100, 0, -500, 0, -100, 2500), **layout
        ) as raster:
            raster.write(np.full((1, 30, 20), 100, "float32"))
    else:
        saved(tmp_path, "p.gpkg", [shapely.box(-500, -500, 1500, 2500)], population=[60_000])
    ranking = run(tmp_path, town(), ranking={"population": "p.tif" if kind == "raster" else "p.gpkg"}).ranking
    cone = 0.01 * np.pi * 200**2 / 3  # people a square metre, times the volume of the weight
    assert (ranking["exposure"] / ranking["pm10_kg"]).tolist() == pytest.approx([cone] * 3, rel=0.01)


def test_each_street_has_its_saving_under_the_standard_measures(tmp_path):
    street = run(tmp_path, town()).ranking.iloc[0]
    left = {
        "speed_30": (25 / 36) ** 1.5,
        "porous_asphalt": (1.54 / 0.9) ** (-0.264 * 0.81),
        "less_traffic": 0.8**0.82342,
    }
    for name, share in left.items():
        assert street[f"saving_{name}_kg"] == pytest.approx(street["pm10_kg"] * (1 - share), rel=1e-6)


BOX = gpd.GeoSeries([shapely.box(300, -50, 550, 50)], crs=LOCAL)


@pytest.mark.parametrize(
    "keys",
    [
        {"area": BOX.to_crs(25831)},
        {"area": BOX.to_frame("shape")},
        {"area": BOX[0]},
        {"area": [BOX.to_crs(4326)[0]]},
        {"area": {"geometry": BOX.to_crs(3035)[0], "crs": 3035}, "ids": np.array(["a", "b"])},
    ],
)
def test_an_area_from_python_selects_as_a_file_does_and_its_summary_runs_again(tmp_path, keys):
    scenario = roaddust.load_scenario(scenario_file(tmp_path, town())).updated({"measures": [CLOSED | keys]})
    summary = json.loads(json.dumps(roaddust.run(scenario).summary))
    assert summary["measures"][0]["length_km"] == pytest.approx(0.25, abs=1e-4)
    assert summary["inputs"]["<measures[1].area>"].startswith("sha256:")
    assert roaddust.run(summary["scenario"]).summary["pm10_kg"] == summary["pm10_kg"]


def test_steps_run_in_the_order_of_their_numbers(tmp_path):
    later, first = CLOSED | {"top": 1, "step": 2}, CLOSED | {"ids": "a", "step": 1}
    segments = run(tmp_path, town(), measures=[later, first]).segments
    assert "".join(segments["id"][segments["pm10_kg"] == 0]) == "ab"


def test_a_range_on_a_column_without_values_is_reported(tmp_path):
    result = run(tmp_path, town(), measures=[CLOSED | {"exclude": {"speed_limit_kmh": {"min": 70}}}])
    said = " ".join(result.summary["warnings"])
    assert "1.70 km of road has no speed_limit_kmh" in said
    assert "excludes none" in said


@pytest.mark.parametrize("crs", [LOCAL, 3035, 3857, 4326])
@pytest.mark.parametrize("drawn_off_m", [0, 0.4, -0.4])
def test_a_ring_road_on_the_edge_is_inside_and_roads_across_it_are_cut_there(tmp_path, crs, drawn_off_m):
    ring = shapely.box(0, 0, 800, 800)
    lines = [ring.exterior.coords, [(400, -300), (400, 300)], [(-200, 0), (200, 0)], [(0, 900), (900, 900)]]
    zone = gpd.GeoSeries([ring.buffer(drawn_off_m, join_style="mitre")], crs=LOCAL).to_crs(crs)
    scenario = roaddust.load_scenario(scenario_file(tmp_path, roads(lines)))
    segments = roaddust.run(scenario.updated({"measures": [CLOSED | {"area": zone}]})).segments
    closed_m = (segments["length_m"] * (segments["aadt"] == 0)).groupby(segments["id"]).sum()
    assert closed_m.drop(3).tolist() == pytest.approx([3200, 300 + drawn_off_m, 0], abs=0.02)
    assert closed_m[3] == pytest.approx(200, abs=1.5)


def test_a_mask_is_refused_as_ids_and_a_frames_index_is_warned_of(tmp_path):
    layer = roads(LINES)
    scenario = roaddust.load_scenario(scenario_file(tmp_path, layer))
    with pytest.raises(InputError, match="true and false"):
        scenario.updated({"measures": [CLOSED | {"ids": layer.length > 600}]})
    result = roaddust.run(scenario.updated({"measures": [CLOSED | {"ids": layer.index[1:]}]}))
    assert "counts rows from 0" in " ".join(result.summary["warnings"])
