"""Whole runs against hand calculations."""

import numpy as np
import pytest

from helpers import CROSS, LOCAL, mean_ef, rain_file, roads, run

STRAIGHT = [[(0, 0), (1000, 0)]]
EF_AT_50_M = 19.4142


def test_four_arms_meeting_in_one_junction(tmp_path):
    result = run(tmp_path, roads(CROSS))
    assert list(result.segments.ef_mg_vkt) == pytest.approx([17.2114] * 4, abs=1e-4)
    assert result.summary["pm10_kg"] == pytest.approx(0.220306, abs=1e-6)
    assert result.summary["pm25_kg"] == pytest.approx(0.24 * 0.220306, abs=1e-6)
    assert result.summary["vkt"] == pytest.approx(12_800)


def test_barcelona_freeway(tmp_path):
    segment = run(tmp_path, roads(STRAIGHT, aadt=167_000, lanes=6, mtd_mm=None, speed_kmh=80)).segments.iloc[
        0
    ]
    assert segment.ef_mg_vkt == pytest.approx(22.14, abs=0.005)
    assert segment["flags"] == "high_traffic;high_speed"
    assert (segment.cam_source, segment.dist_source, segment.aadt_source) == ("default", "network", "column")


def test_valencia_avenue(tmp_path):
    layer = roads(STRAIGHT, aadt=19_000, lanes=4, mtd_mm=None, dist_m=33)
    result = run(tmp_path, layer, model={"coefficients": "barcelona"})
    assert result.segments.ef_mg_vkt[0] == pytest.approx(85.7, abs=0.05)
    assert result.summary["pm10_kg_by_coefficients"]["table1"] == pytest.approx(20.0 * 0.019, abs=0.001)


def test_a_row_can_be_checked_by_hand(tmp_path):
    row = run(tmp_path, roads(CROSS, speed_kmh=45)).segments.iloc[0]
    mf10 = np.exp(2.901) * row.cam_mm**-0.264 * (row.aadt / row.lanes) ** -0.218 * row.dist_m**-0.145
    assert row.mf10_mg_m2 == pytest.approx(mf10)
    assert row.ef_mg_vkt == pytest.approx(12.4 * mf10**0.81 * (45 / 36) ** 1.5)


def test_each_cell_gets_the_integral_over_its_own_piece(tmp_path):
    grid = {"crs": LOCAL, "cell_m": 100, "bounds": [100, -50, 400, 50]}
    result = run(tmp_path, roads(CROSS), grid=grid)
    data = result.to_xarray()
    expected = [mean_ef(lambda s, start=start: start + s, 100) * 800e-6 for start in (100, 200, 300)]
    assert ((data.pm10 * data.cell_area).sum("time") * 3600).values[0] == pytest.approx(expected, rel=1e-6)
    assert result.summary["pm10_off_grid_kg"] == pytest.approx(0.220306 - sum(expected), abs=1e-6)
    assert any("outside the grid" in warning for warning in result.summary["warnings"])


def test_texture_is_the_first_that_exists(tmp_path):
    nan = np.nan
    layer = roads(
        [[(0, 50 * n), (100, 50 * n)] for n in range(6)],
        cam_mm=[0.7, nan, nan, nan, nan, nan],
        mtd_mm=[1.0, 1.0, nan, nan, nan, nan],
        mpd_mm=[1.2, 1.2, 1.2, nan, nan, nan],
        surface=["concrete"] * 4 + ["sett", "gravel"],
    )
    result = run(tmp_path, layer)
    assert list(result.segments.cam_mm) == pytest.approx([0.7, 1.0, 1.32, 0.8, 0.86, 0.86])
    assert list(result.segments.cam_source) == ["column", "mtd", "mpd", "surface", "default", "default"]
    assert list(result.segments["flags"][4:]) == ["stone_surface", "unpaved"]
    assert result.segments.pm10_kg[5] == 0
    assert result.summary["unpaved_km"] == pytest.approx(0.1)


def test_measured_loading_and_own_coefficients(tmp_path):
    result = run(tmp_path, roads(STRAIGHT, mf10_mg_m2=4.0), model={"coefficients": {"a": 10, "b": 0.5}})
    assert result.segments.ef_mg_vkt[0] == pytest.approx(20)


def test_a_heavy_share_is_laid_over_the_scenario_fleet(tmp_path):
    layer = roads(CROSS[:2], dist_m=50, heavy_share=[0.2, np.nan])
    result = run(tmp_path, layer, traffic={"fleet": {"car": 0.9, "van": 0, "heavy": 0.1}})
    expected = [(0.8 * 9.4 + 0.2 * 186.9) / 12.015, (0.9 * 9.4 + 0.1 * 186.9) / 12.015]
    assert list(result.segments.ef_mg_vkt / EF_AT_50_M) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ({"method": "ap42", "weight_tons": 2}, 620 * 0.06**0.91 * 2**1.02),
        ({"method": "constant"}, 0.63 * 23.15 + 0.035 * 82 + 0.025 * 460 + 0.31 * 2.05),
        ({"speed_range_kmh": [15, 88]}, EF_AT_50_M * (80 / 36) ** 1.5),
    ],
)
def test_other_methods_and_ranges(tmp_path, model, expected):
    result = run(tmp_path, roads(STRAIGHT, dist_m=50, speed_kmh=80), model=model)
    assert result.summary["pm10_kg"] == pytest.approx(expected * 8000e-6, rel=1e-5)


def test_rain_stops_open_roads_but_not_tunnels_or_wear(tmp_path):
    mm = np.zeros(26)
    mm[[1, 12]] = 1.0  # the hour before the period, and 10:00
    layer = roads([[(0, 0), (1000, 0)], [(0, 99), (1000, 99)]], dist_m=50, tunnel=["no", "yes"])
    weather = rain_file(tmp_path, mm, start="2023-05-31 22:00")
    result = run(tmp_path, layer, weather=weather, model={"sources": ["road_wear"]})
    day_kg = EF_AT_50_M * 8000e-6
    assert list(result.segments.pm10_kg) == pytest.approx([day_kg * 17 / 24, day_kg], rel=1e-5)
    assert (result.summary["wet_hours"], result.summary["precipitation_mm"]) == (1, 1.0)
    hourly = result.to_xarray().pm10.sum(["y", "x"]).values
    assert list(np.flatnonzero(hourly < 0.75 * hourly.max())) == [0, 1, 2, 10, 11, 12, 13]
    wear_kg = (0.665 * 15 + 0.025 * 76 + 0.31 * 6) * 0.5 * 8000e-6
    assert list(result.segments.road_wear_pm10_kg) == pytest.approx([wear_kg] * 2)


def test_recovery_and_season(tmp_path):
    weather = rain_file(tmp_path, [2.0] + [0] * 23, start="2023-01-10") | {"scheme": "recovery"}
    result = run(
        tmp_path, roads(STRAIGHT, dist_m=50), weather=weather, period=None, model={"season": "po-valley"}
    )
    recovered = np.mean(1 - np.exp(-0.0872 * np.arange(24)))
    assert result.summary["pm10_kg"] == pytest.approx(EF_AT_50_M * 8000e-6 * 0.65 * recovered, rel=1e-5)
