"""The humidity and winter schemes, against answers worked out by hand."""

import numpy as np
import pytest

from roaddust.models.wetness import (
    carry_forward,
    humidity_factor,
    is_wet,
    relative_humidity,
    snow_depth_mm,
    winter_factor,
)


def winter(mm, humidity, temperature):
    return winter_factor(humidity_factor(is_wet(mm), humidity), snow_depth_mm(mm, temperature))


def test_humid_air_delays_the_recovery_from_a_shower():
    factor = humidity_factor(is_wet([0, 1, 0, 0, 0, 0]), [50, 95, 90, 80, 70, 55])
    assert factor == pytest.approx([1, 0, 0, 0.03201, 0.13811, 0.29447], abs=1e-5)


def test_dust_stored_in_a_damp_spell_leaves_when_the_air_dries():
    factor = winter(np.zeros(1240), np.r_[np.full(1000, 95), np.full(240, 50)], np.full(1240, 10))
    assert not factor[:1000].any()
    assert factor[[1000, -1]] == pytest.approx([4, 2.4631], abs=1e-4)


def test_snow_covers_the_road_until_it_has_melted_in_each_zone():
    mm = np.array([[5] + [0] * 9, [0] * 10])
    factor = winter(mm, np.full((2, 10), 50), np.array([[-2] + [4] * 9] * 2))
    assert factor[0] == pytest.approx([0] * 8 + [0.51427, 0.55763], abs=1e-5)
    assert factor[1] == pytest.approx(1)


def test_warm_weather_before_a_snowfall_does_not_melt_it():
    assert snow_depth_mm([0, 0, 3, 2, np.nan], [20, 20, -1, 8, 0.8]) == pytest.approx([0, 0, 3, 2, 1.9])


def test_a_missing_hour_takes_the_last_value():
    filled = carry_forward([[np.nan, 2, np.nan, 5], [1, np.nan, np.nan, np.nan]])
    assert filled.tolist() == [[2, 2, 2, 5], [1, 1, 1, 1]]


def test_humidity_from_the_dew_point_agrees_with_steam_tables():
    # Water boils at 1,228.2 Pa at 10 °C, and at 2,339.3 Pa at 20 °C.
    assert relative_humidity([20, 5], [10, 5.1]) == pytest.approx([100 * 1228.2 / 2339.3, 100], abs=0.1)
