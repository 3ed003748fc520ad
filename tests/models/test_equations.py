from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

from roaddust.models.composition import PM10_MASS_FRACTIONS
from roaddust.models.emission_factor import default_silt_g_m2, ef_from_mf10
from roaddust.models.fleet import complete_shares, fleet_factor
from roaddust.models.loading import PADOAN_2018, integrate_dist_power, predict_held_mf10, predict_mf10
from roaddust.models.speed import mean_speed_from_limit, speed_factor
from roaddust.models.wear import wear_ef
from roaddust.models.wetness import is_wet, onoff_factor, recovery_factor

NAN = np.nan


@pytest.fixture
def padoan_table1():
    return pd.read_csv(files("roaddust") / "data" / "padoan2018_table1.csv")


def test_loading_and_factor_at_one_point():
    mf10 = predict_mf10(0.9, 4000, 50)
    assert mf10 == pytest.approx(1.73928, abs=5e-6)
    assert ef_from_mf10(mf10) == pytest.approx(19.4142, abs=5e-5)


def test_loading_meets_the_twelve_summer_sites_as_the_paper_reports(padoan_table1):
    sites = padoan_table1.query("season == 'summer' and traffic_per_lane >= 1000")
    sites = sites.dropna(subset=["mtd_mm", "dist_m"])
    error = predict_mf10(sites.mtd_mm, sites.traffic_per_lane, sites.dist_m) - sites.mf10_mg_m2
    assert len(sites) == 12
    assert np.mean(abs(error) / sites.mf10_mg_m2) == pytest.approx(0.219, abs=5e-4)
    assert np.sqrt(np.mean(error**2)) == pytest.approx(0.647, abs=5e-4)


def test_table1_coefficients_meet_all_but_eight_linear_rows(padoan_table1):
    off = padoan_table1[abs(ef_from_mf10(padoan_table1.mf10_mg_m2) - padoan_table1.ef_mg_vkt) > 1.75]
    assert len(padoan_table1) == 36
    assert set(off.site) == {"4", "9S", "16S", "17", "18", "19", "26", "27"}
    assert list(off.ef_mg_vkt) == pytest.approx(list(12.35 * off.mf10_mg_m2), abs=0.7)


def test_inputs_are_held_within_the_limits():
    assert predict_held_mf10(3.0, 0, 1) == pytest.approx(
        np.exp(2.901) * 1.54**-0.264 * 100**-0.218 * 5**-0.145
    )


def test_covariance_gives_the_published_errors_and_a_narrow_centre():
    covariance, centre = np.array(PADOAN_2018.covariance), np.array([1, *np.log([0.89, 2224, 106])])
    assert np.sqrt(np.diag(covariance)) == pytest.approx([0.855, 0.123, 0.105, 0.076], rel=0.05)
    assert np.sqrt(centre @ covariance @ centre) == pytest.approx(0.085)


@pytest.mark.parametrize("exponent", [-0.11745, -1.0, 0.2])
@pytest.mark.parametrize("dist", [2, 5, 80, 340, 900])
def test_closed_form_equals_numerical_integration(dist, exponent):
    expected = quad(lambda d: np.clip(d, 5, 340) ** exponent, 0, dist, points=[5, 340])[0]
    assert integrate_dist_power(dist, exponent) == pytest.approx(expected)


def test_speed_factor_takes_the_milan_factor_from_36_to_47_kmh():
    assert 12.9 * speed_factor(47) == pytest.approx(19.2, abs=0.05)


def test_mean_speed_is_interpolated_from_the_limit():
    assert mean_speed_from_limit([30, 40, 50, 140]) == pytest.approx([25, 30.5, 36, 100])


def test_fleet_factor():
    assert fleet_factor([NAN] * 4) == pytest.approx(1)
    assert fleet_factor([1, 0, 0, 0]) == pytest.approx(9.4 / 12.015)
    others = (0.63 * 9.4 + 0.035 * 33.5 + 0.31 * 0.8) / 0.975
    assert fleet_factor([NAN, NAN, 0.1, NAN]) == pytest.approx((0.1 * 186.9 + 0.9 * others) / 12.015)


def test_open_shares_follow_the_given_fleet():
    like = np.array([0.8, 0.1, 0.1, 0])
    assert complete_shares([NAN, NAN, 0.55, NAN], like=like) == pytest.approx([0.4, 0.05, 0.55, 0])


def test_a_hundredth_of_an_inch_is_wet_whatever_the_rounding():
    assert list(is_wet([0.01 * 25.4, np.float32(0.254), 0.253, 0])) == [True, True, False, False]


def test_onoff_holds_after_rain():
    assert list(onoff_factor(np.array([0, 1, 0, 0, 0, 1], bool), hold_hours=2)) == [1, 0, 0, 0, 1, 0]


def test_recovery_reaches_half_three_quarters_and_nine_tenths():
    factors = recovery_factor(np.arange(30) == 1)
    assert factors[[0, 1, 9, 17, 28]] == pytest.approx([1, 0, 0.5, 0.75, 0.9], abs=0.006)


def test_default_silt_steps():
    assert list(default_silt_g_m2([500, 501, 5000, 10_000, 10_001])) == [0.6, 0.2, 0.2, 0.06, 0.03]


def test_mineral_dust_is_half_of_the_mass():
    assert PM10_MASS_FRACTIONS["mineral"] == pytest.approx(7.2 / 14.35)


def test_wear_factors_by_hand():
    assert wear_ef("tyre", [1, 0, 0, 0], 30) == pytest.approx(10.7 * 0.6 * 1.39)
    assert wear_ef("brake", [0, 0, 1, 0], 50) == pytest.approx(32.75 * 0.98 * 1.4, rel=1e-3)
    assert wear_ef("road_wear", [0.5, 0, 0.5, 0], 50) == pytest.approx(45.5 * 0.5)
