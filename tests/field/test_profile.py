import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from helpers import cli, rain_file
from roaddust.field.profile import fit_profile

HEIGHT_CM = np.linspace(3, 130, 15)
ROAD = ["--pm10-fraction", 0.4, "--width-m", 9, "--aadt", 83_500]


def array(site="4B", m0=637.5, m_inf=23.1, decay_per_cm=0.063, **columns):
    """Synthetic canisters on a curve of Amato et al. 2012, Table 1."""
    mass = m_inf + (m0 - m_inf) * np.exp(-decay_per_cm * HEIGHT_CM)
    return pd.DataFrame({"site": site, "height_cm": HEIGHT_CM, "mass_mg": mass, **columns})


def test_the_fit_and_its_errors_equal_those_of_scipy():
    height, mass = HEIGHT_CM / 100, array().mass_mg + np.random.default_rng(0).normal(0, 4, 15)
    values, covariance = curve_fit(
        lambda z, a, b, k: b + (a - b) * np.exp(-k * z), height, mass, (600, 20, 6)
    )
    fit = fit_profile(height, mass)
    found = fit.m0_mg, fit.m_inf_mg, fit.decay_per_m
    assert [one.value for one in found] == pytest.approx(values, rel=1e-4)
    assert [one.se for one in found] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


@pytest.mark.parametrize("options", [[], ["--relative"]])
def test_the_freeway_from_canisters_to_classes(saved, results, options):
    site = results("field", "profile", saved(array()), "--dry-hours", 312, *ROAD, *options)["sites"]["4B"]
    assert site["fit"]["decay_per_m"]["value"] == pytest.approx(6.3)
    printed = {"flux_mg_m2_h": 22.0, "pm10_flux_mg_m2_h": 8.8, "ef_mg_vkt": 22.7}
    assert {key: site[key]["value"] for key in printed} == pytest.approx(printed, rel=0.012)
    by_class = [one["value"] for one in site["class_ef_mg_vkt"].values()]
    assert by_class == pytest.approx([17.8, 63.4, 353.6, 1.6], rel=0.012, abs=0.11)


def test_classes_add_up_to_the_given_fleet(saved, results):
    fleet = ["--fleet", "car=0.9", "--fleet", "heavy=10%"]
    site = results("field", "profile", saved(array()), "--dry-hours", 312, *ROAD, *fleet)["sites"]["4B"]
    car, heavy = (site["class_ef_mg_vkt"][name]["value"] for name in ("car", "heavy"))
    assert 0.9 * car + 0.1 * heavy == pytest.approx(site["ef_mg_vkt"]["value"])


def test_each_site_can_have_its_own_exposure_and_a_spoilt_one_is_named(saved, results):
    first = array("4A", 941.5, 23.5, 0.087, dry_hours=[601] + [np.nan] * 14)
    table = saved(pd.concat([first, array(), array("moved", 10, 50)]))
    found = results("field", "profile", table, "--dry-hours", 312, *ROAD)
    assert [site["ef_mg_vkt"]["value"] for site in found["sites"].values()] == pytest.approx(
        [11.9, 22.5], abs=0.05
    )
    assert any("could not be fitted (moved)" in warning for warning in found["warnings"])


def test_dry_hours_come_from_rain_and_the_hold(saved, results, tmp_path):
    mm = np.zeros(72 + 240)
    mm[[70, 172, 173]] = 1  # two hours before the exposure, and two in it
    rain_file(tmp_path, mm, start="2023-05-29")
    when = ["--start", "2023-06-01T02:00+02:00", "--end", "2023-06-11", "--lon", 9.2, "--lat", 45.5]
    found = results("field", "profile", saved(array()), "--rain", "rain.csv", *when, *ROAD)
    assert found["dry_hours_by_hold"] == {"0": 238, "24": 238 - 23 - 24, "72": 238 - 71 - 72}
    assert found["sites"]["4B"]["flux_mg_m2_h"]["value"] == pytest.approx(23.1 / 0.0034 / 191)
    heavy_only = ["--weather", "threshold_mm=2", "--hold-hours", 5]
    again = results("field", "profile", saved(array()), "--rain", "rain.csv", *when, *heavy_only)
    assert again["sites"]["4B"]["exposure"]["dry_hours"] == 240


def test_no_factor_is_made_up_for_want_of_an_input(saved, results):
    found = results("field", "profile", saved(array()), "--dry-hours", 312, "--width-m", 9, "--aadt", 83_500)
    assert found["sites"]["4B"]["ef_mg_vkt"] is None
    assert "An emission factor also needs --pm10-fraction (or their columns)." in found["warnings"]


def test_a_negative_asymptote_gives_no_factor(saved, results):
    found = results("field", "profile", saved(array(m_inf=-20, decay_per_cm=0.02)), "--dry-hours", 312, *ROAD)
    assert found["sites"]["4B"]["ef_mg_vkt"] is None
    assert "cannot be told from zero" in found["warnings"][0]


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (array()[:4], [], "fitted to 4 heights"),
        (array(m0=23.1), [], "do not fall with height"),
        (array().rename(columns={"height_cm": "height"}), [], "at most 10 m"),
        (array(), ["--pm10-fraction", 40], "at most 1"),
        (array(), ["--rain", "rain.csv"], "--start, --end, --lon and --lat"),
        (array(), ["--fleet", "heavy=5"], "add up to 5"),
        (array(), ["--fleet", "lorry=0.1"], "not a vehicle class"),
        (array(aadt=np.arange(15) + 1000), [], "more than one aadt"),
    ],
)
def test_profile_refuses(saved, refusal, table, options, words):
    assert words in refusal("field", "profile", saved(table), *options)


def test_the_printed_tables_and_the_figure(saved, tmp_path):
    done = cli("field", "profile", saved(array()), "--dry-hours", 312, *ROAD, "--plot", "fit.svg")
    assert "22.5 +- 0.0" in done.out
    assert "4B: m_inf 23.1" in (tmp_path / "fit.svg").read_text("utf-8")
