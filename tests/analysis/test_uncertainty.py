"""The Monte Carlo against cases whose answer is a lognormal that can be worked out by hand."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from helpers import CROSS, LOCAL, roads, run
from roaddust.analysis.uncertainty import draws, emission_intervals, savings_intervals
from roaddust.analysis.uncertainty.parts import SPEED_EXPONENT_SE
from roaddust.emissions.inventory import build_inventory
from roaddust.errors import InputError
from roaddust.notes import Notes
from roaddust.scenario.uncertainty import UncertaintySettings

Z95, B = 1.6449, 0.81
ELASTICITY = 1 - 0.218 * B
CENTRE = {"aadt": 4448, "mtd_mm": 0.89, "dist_m": 106}  # of the fitted sample, where slopes do not matter
MANY = {"draws": 20_000}
ERRORS = UncertaintySettings(**MANY)


def streets(count, **columns):
    lines = [[(0, 50 * row), (100, 50 * row)] for row in range(count)]
    return roads(lines, **CENTRE | {"name": [f"Street {row}" for row in range(count)]} | columns)


def changed(inventory, **columns):
    inputs = inventory.inputs
    return build_inventory(inputs.with_segments(inputs.network.segments.assign(**columns)), Notes())


def inventory_of(folder, layer, *, traffic_sd=0.0, **tables):
    return changed(run(folder, layer, **tables).inventory, aadt_log_sd=traffic_sd)


def assert_lognormal(bounds, *, median, sd):
    assert np.log(bounds["high_kg"] / bounds["low_kg"]) / 2 / Z95 == pytest.approx(sd, rel=0.04)
    assert np.sqrt(bounds["high_kg"] * bounds["low_kg"]) == pytest.approx(median, rel=0.02)


@pytest.mark.parametrize(
    ("columns", "model", "traffic_sd", "sd"),
    [
        ({}, {}, 0, B * np.hypot(0.085, 0.30)),
        ({"dist_m": 5}, {}, 0, B * np.linalg.norm([0.085, 0.30, 0.076 * np.log(5 / 106)])),
        ({"speed_kmh": 15}, {}, 0, np.linalg.norm([B * 0.085, B * 0.30, 0.29 * np.log(15 / 36)])),
        ({}, {}, 0.7, np.linalg.norm([B * 0.085, B * 0.30, ELASTICITY * 0.7])),
        ({"mf10_mg_m2": 2.0}, {}, 0.3, np.hypot(B * 0.17, 0.3)),
        ({}, {"method": "ap42"}, 0.4, 0.4),
        ({}, {"method": "constant"}, 0.4, 0.4),
    ],
)
def test_one_street_is_lognormal(tmp_path, columns, model, traffic_sd, sd):
    layer = streets(1, **columns)
    inventory = inventory_of(tmp_path, layer, traffic_sd=traffic_sd, model=model)
    intervals = emission_intervals(inventory, ERRORS)
    for bounds in (intervals.total, intervals.streets.loc[0]):
        assert_lognormal(bounds, median=inventory.segments["pm10_kg"].sum(), sd=sd)
    assert ("loading" in intervals.total["covers"]) == (not model)


@pytest.mark.parametrize("most_values", [6_000_000, 100_000])
@pytest.mark.parametrize(("classes", "shared"), [(["primary"], 0.25), (["primary", "secondary"], 0.20)])
def test_shared_errors_do_not_average_away(tmp_path, monkeypatch, most_values, classes, shared):
    monkeypatch.setattr(draws, "_MOST_VALUES", most_values)
    layer = streets(1000, road_class=np.resize(classes, 1000))
    inventory = inventory_of(tmp_path, layer, traffic_sd=0.7)
    intervals, kg = (
        emission_intervals(inventory, UncertaintySettings(draws=4000)),
        inventory.segments["pm10_kg"],
    )
    traffic = (ELASTICITY * 0.7) ** 2
    own = (1 - shared) * traffic + (B * 0.30) ** 2
    assert_lognormal(
        intervals.total, median=kg.sum() * np.exp(own / 2), sd=np.sqrt(shared * traffic + (B * 0.085) ** 2)
    )
    assert intervals.total["low_kg"] < kg.sum() < intervals.total["median_kg"]
    assert intervals.total["pooled_streets"] == (975 if most_values == 100_000 else 0)
    street_sd = np.sqrt(traffic + B**2 * (0.085**2 + 0.30**2))
    assert_lognormal(intervals.streets.median(), median=kg[0], sd=street_sd)


def test_the_interval_does_not_depend_on_how_roads_are_digitised(tmp_path):
    whole = run(tmp_path, roads(CROSS, name=list("ABCD"), aadt=[9000, 7000, 5000, 3000]))
    pieces = [
        [np.multiply(end, i / 20), np.multiply(end, (i + 1) / 20)] for _, end in CROSS for i in range(20)
    ]
    layer = roads(pieces, name=np.repeat(list("ABCD"), 20), aadt=np.repeat([9000, 7000, 5000, 3000], 20))
    cut = run(tmp_path, layer.iloc[::-1])
    for key in ("low_kg", "high_kg"):
        assert cut.summary["uncertainty"][key] == pytest.approx(whole.summary["uncertainty"][key], rel=0.005)
        column = f"pm10_{key}"
        assert cut.ranking[column].tolist() == pytest.approx(whole.ranking[column].tolist(), rel=0.01)


def test_equal_streets_share_the_top_twenty_and_a_giant_is_sure_of_it(tmp_path):
    layer = streets(42, aadt=[200_000, 0, *[4448] * 40], lanes=[40, *[2] * 41])
    chance = run(tmp_path, layer, uncertainty=MANY).ranking["top20_chance"].to_numpy()
    assert (chance[0], chance[-1]) == (1, 0)
    assert chance[1:-1] == pytest.approx(19 / 40, abs=0.02)
    assert chance.sum() == pytest.approx(20, abs=0.01)


def test_the_seed_decides_the_draws(tmp_path):
    first, again, other = (run(tmp_path, streets(3), uncertainty={"seed": seed}) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first.ranking, again.ranking)
    assert first.summary["uncertainty"]["low_kg"] != other.summary["uncertainty"]["low_kg"]


def test_a_calibration_brings_its_own_errors(tmp_path):
    inputs = inventory_of(tmp_path, streets(1)).inputs
    local = replace(inputs.loading, covariance=np.diag([0.5**2, 0, 0, 0]).tolist(), residual_sd=0.1)
    inventory = build_inventory(replace(inputs, loading=local), Notes())
    kg = inventory.segments["pm10_kg"].sum()
    assert_lognormal(emission_intervals(inventory, ERRORS).total, median=kg, sd=B * np.hypot(0.5, 0.1))


@pytest.mark.parametrize("most_values", [6_000_000, 0])
def test_a_fixed_share_saved_has_the_spread_of_its_street(tmp_path, monkeypatch, most_values):
    monkeypatch.setattr(draws, "_MOST_VALUES", most_values)
    base = inventory_of(tmp_path, streets(2), traffic_sd=0.5)
    saving = savings_intervals(base, changed(base, hotspot_factor=[0.7, 1.0]), ERRORS)
    sd = np.linalg.norm([B * 0.085, B * 0.30, ELASTICITY * 0.5])
    assert_lognormal(saving.streets.loc[0], median=0.3 * base.segments["pm10_kg"][0], sd=sd)
    assert saving.streets.loc[1].tolist() == [0, 0]
    rise = savings_intervals(base, changed(base, hotspot_factor=1.5), ERRORS)
    assert rise.total["low_kg"] < rise.total["high_kg"] < 0
    assert [rise.total["low_share"], rise.total["high_share"]] == pytest.approx([-0.5, -0.5], rel=1e-4)


def test_paired_draws_leave_only_the_error_of_what_changed(tmp_path):
    base = inventory_of(tmp_path, streets(1, speed_kmh=57), traffic_sd=0.7)
    total = savings_intervals(base, changed(base, speed_kmh=36.0), ERRORS).total
    expected = [1 - (36 / 57) ** (1.5 + z * 0.29) for z in (-Z95, Z95)]
    assert [total["low_share"], total["high_share"]] == pytest.approx(expected, rel=0.005)


def test_cutting_segments_saves_nothing(tmp_path):
    base = inventory_of(tmp_path, roads(CROSS))
    network, _ = base.inputs.network.split_at(gpd.GeoSeries([shapely.box(-90, -90, 90, 90)], crs=LOCAL))
    saving = savings_intervals(base, build_inventory(replace(base.inputs, network=network), Notes()), ERRORS)
    assert (saving.total["low_kg"], saving.total["high_kg"]) == (0, 0)
    assert not saving.streets.to_numpy().any()


def test_no_traffic_gives_an_empty_interval(tmp_path):
    result = run(tmp_path, streets(2, aadt=0))
    assert result.summary["uncertainty"]["high_kg"] == 0
    assert result.ranking["top20_chance"].tolist() == [0, 0]


def test_the_error_of_the_speed_exponent_is_that_of_amato_2017_table_3():
    _, covariance = np.polyfit(np.log([36, 47, 57]), np.log([24.6, 40.9, 48.4]), 1, cov=True)
    assert np.sqrt(covariance[0, 0]) == pytest.approx(SPEED_EXPONENT_SE, abs=0.005)


def test_shares_over_one_are_refused(tmp_path):
    with pytest.raises(InputError, match="add up to more than 1"):
        run(tmp_path, streets(1), uncertainty={"traffic_network_share": 0.95})


def test_modelled_traffic_is_a_mean_whose_shared_error_stays_in_the_total(tmp_path):
    layer = streets(1000, aadt=None, road_class="primary")
    result = run(tmp_path, layer, model={"method": "constant"}, uncertainty={"draws": 4000})
    shared = result.summary["traffic_estimate"]["classes"]["primary"]["shared_log_sd"]
    assert shared > 0.25  # cities' medians for one class differ by more than that
    median = result.summary["pm10_kg"] * np.exp(-(shared**2) / 2)
    assert_lognormal(result.summary["uncertainty"], median=median, sd=shared)
    settings = UncertaintySettings(traffic_network_share=1, traffic_class_share=0)
    sd, total = result.segments["aadt_log_sd"][0], emission_intervals(result.inventory, settings).total
    assert_lognormal(total, median=result.summary["pm10_kg"] * np.exp(-(sd**2) / 2), sd=sd)


def test_a_speed_factor_that_is_off_has_no_error(tmp_path):
    inventory = inventory_of(tmp_path, streets(1, speed_kmh=15), model={"speed_exponent": 0})
    total = emission_intervals(inventory, ERRORS).total
    assert_lognormal(total, median=inventory.segments["pm10_kg"].sum(), sd=B * np.hypot(0.085, 0.30))
    assert total["covers"] == ["traffic", "loading"]


def test_resurfacing_a_measured_street_has_the_error_of_the_texture_exponent(tmp_path):
    layer = streets(1, mf10_mg_m2=2.0, mtd_mm=0.86)
    base, other = (
        run(tmp_path, layer, measures=measures).inventory
        for measures in ([], [{"kind": "resurface", "surface": "porous_asphalt"}])
    )
    total = savings_intervals(base, other, ERRORS).total
    expected = [1 - (1.54 / 0.86) ** (B * (-0.264 + z * 0.123)) for z in (Z95, -Z95)]
    assert [total["low_share"], total["high_share"]] == pytest.approx(expected, abs=0.002)


def test_traffic_that_a_measure_sets_is_as_sure_as_a_column(tmp_path):
    given = run(tmp_path, streets(1, aadt=5000, road_class="tertiary"))
    base, other = (
        run(tmp_path, streets(1, aadt=None, road_class="tertiary"), measures=measures)
        for measures in ([], [{"kind": "traffic", "aadt": 5000}])
    )
    assert other.summary["uncertainty"] == given.summary["uncertainty"]
    saving = savings_intervals(base.inventory, other.inventory, ERRORS).total
    assert saving["low_kg"] < 0 < saving["high_kg"]  # the road may well have had less
