import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from helpers import CROSS, cli, roads, run
from roaddust.errors import InputError
from roaddust.field.published import padoan_samples
from roaddust.field.refit import refit_loading
from roaddust.notes import Notes
from roaddust.scenario.calibration import read_calibration

PUBLISHED = np.array([2.901, -0.264, -0.218, -0.145])


def city(sites=30, parameters=PUBLISHED, *, level=1.0, sd=0.0):
    """Synthetic samples, with the names that a run's segments have."""
    rng = np.random.default_rng(0)
    cam, per_lane, dist = np.exp(rng.uniform(np.log([0.5, 1100, 8]), np.log([1.5, 6000, 300]), (sites, 3))).T
    mf10 = level * np.exp(
        parameters[0] + parameters[1:] @ np.log([cam, per_lane, dist]) + rng.normal(0, sd, sites)
    )
    columns = {"aadt": 2 * per_lane, "lanes": 2, "cam_mm": cam, "dist_m": dist, "mf10_mg_m2": mf10}
    return pd.DataFrame({"id": np.arange(sites), **columns})


def test_fit_covariance_and_cross_validation_equal_brute_force():
    sites = padoan_samples()
    x, y = np.log([sites.cam_mm, sites.traffic_per_lane, sites.dist_m]), np.log(sites.mf10_mg_m2)

    def fit(kept):
        return curve_fit(lambda x, a, *b: a + np.array(b) @ x, x[:, kept], y[kept], PUBLISHED)

    refit, (values, covariance) = refit_loading(sites), fit(np.arange(12))
    assert refit.model.parameters == pytest.approx(values, rel=1e-5)
    assert np.array(refit.model.covariance) == pytest.approx(covariance, rel=1e-3)
    left_out = np.exp([fit(np.arange(12) != n)[0] @ [1, *x[:, n]] for n in range(12)])
    assert refit.left_out.rpe == pytest.approx(np.mean(abs(left_out / sites.mf10_mg_m2 - 1)), rel=1e-4)
    assert refit.left_out.secv_mg_m2 == pytest.approx(
        np.sqrt(np.mean((left_out - sites.mf10_mg_m2) ** 2)), rel=1e-4
    )


def test_the_papers_own_table_is_read_and_the_refit_is_said_to_be_worse(shipped, tmp_path):
    done = cli("calibrate", shipped / "padoan2018_table1.csv", "--plot", "fit.svg")
    for words in ("12 sites", "R2 0.60", "11 rows not from summer", "WORSE", "--level-only"):
        assert words in done.out
    assert "Q² 0.18" in (tmp_path / "fit.svg").read_text("utf-8")
    notes = Notes()
    assert read_calibration(tmp_path / "calibration.toml", notes=notes).fitted_traffic_per_lane == (
        1200,
        4733,
    )
    assert "worse than the published model" in notes.warnings[0]


def test_a_scenario_runs_on_the_refit(saved, results, tmp_path):
    found = results(
        "calibrate", saved(city(parameters=np.array([4, -0.5, -0.3, -0.1]))), "--out", "fits/own.toml"
    )
    assert not found["worse_than_published"]
    segments = run(tmp_path, roads(CROSS, dist_m=50), model={"calibration": "fits/own.toml"}).segments
    assert segments.mf10_mg_m2[0] == pytest.approx(np.exp(4) * 0.9**-0.5 * 4000**-0.3 * 50**-0.1, rel=1e-5)


def test_few_samples_give_the_level_with_honest_errors(saved, results, refusal, tmp_path):
    table = city(4, level=2)
    assert "--level-only" in refusal("calibrate", saved(table))
    assert not (tmp_path / "calibration.toml").exists()
    assert results("calibrate", saved(table), "--level-only")["ratio_to_published"]["value"] == pytest.approx(
        2
    )
    model = read_calibration(tmp_path / "calibration.toml")
    assert model.parameters == pytest.approx(PUBLISHED + np.array([np.log(2), 0, 0, 0]))
    centre, covariance = (
        np.r_[1, np.log([table.cam_mm, table.aadt / 2, table.dist_m]).mean(axis=1)],
        np.array(model.covariance),
    )
    assert np.sqrt(centre @ covariance @ centre) == pytest.approx(0.30 / np.sqrt(4), rel=1e-5)
    assert np.sqrt(np.diag(covariance)[1:]) == pytest.approx([0.123, 0.105, 0.076])


@pytest.mark.parametrize("dropped", [[], ["id"]])
def test_twin_filters_count_as_one_site(saved, results, dropped):
    once = city(10, sd=0.3).drop(columns=dropped)
    twice = pd.concat([once.assign(mf10_mg_m2=once.mf10_mg_m2 * share) for share in (0.9, 1.1)])
    found, expected = results("calibrate", saved(twice)), results("calibrate", saved(once))
    assert found["sites"] == 10
    assert found["scores"]["full"] == pytest.approx(expected["scores"]["full"], rel=1e-4)


def test_a_runs_predictions_are_not_samples(saved, results):
    table = city().assign(mf10_source=["column"] * 9 + ["model"] * 21)
    assert results("calibrate", saved(table))["sites"] == 9


def test_inputs_are_held_as_a_run_holds_them(saved, results):
    table = city()
    table.loc[0, "mf10_mg_m2"] *= (340 / table.dist_m[0]) ** -0.145
    table.loc[0, "dist_m"] = 2000
    assert results("calibrate", saved(table))["loading"]["dist_exponent"] == pytest.approx(-0.145, abs=1e-5)


def test_a_hot_spot_is_pointed_out(saved, results):
    table = city(sd=0.1)
    table.loc[7, "mf10_mg_m2"] *= 10
    assert any("others predict: 7." in warning for warning in results("calibrate", saved(table))["warnings"])


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (city(2), "2 usable sites"),
        (city().assign(cam_mm=0.9), "do not each vary"),
        (city().drop(columns="lanes"), "both aadt and lanes"),
        (city().assign(aadt=900), "--min-traffic 0"),
        (city().assign(mf10_mg_m2=0), "row 2"),
    ],
)
def test_calibrate_refuses(saved, refusal, table, words):
    assert words in refusal("calibrate", saved(table))


def test_only_a_calibration_is_written_over(saved, refusal):
    table = saved(city())
    before = table.read_bytes()
    assert "not a calibration" in refusal("calibrate", table, "--out", table)
    assert table.read_bytes() == before


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("residual_sd = ", "residual_sd = -"),
        ("intercept", "level"),
        ("format_version = 1", "format_version = 2"),
    ],
)
def test_a_damaged_file_is_refused(saved, results, tmp_path, old, new):
    results("calibrate", saved(city(sd=0.3)))
    damaged = saved((tmp_path / "calibration.toml").read_text("utf-8").replace(old, new), "damaged.toml")
    with pytest.raises(InputError, match=r"damaged\.toml"):
        read_calibration(damaged)


def synthetic_campaign(when):
    """Four sites on the published model in July, and four with half of its dust in January."""
    loadings = [1.739] * 4 + [0.9] * 4
    sites = {"site": list("abcdefgh"), "mf10": loadings, "mtd_mm": 0.9, "traffic_per_lane": 4000}
    return pd.DataFrame(sites | {"dist_m": 50} | when)


@pytest.mark.parametrize(
    "when",
    [
        {"date": ["2023-07-10"] * 4 + ["2023-01-10"] * 4},
        {"Sampling date": ["20/07/2023", "", "", "", "10/01/2023", "", "", ""]},
        {"month": ["July"] * 4 + ["1"] * 4},
        {"date": ["2023-01-10"] * 8, "season": ["summer"] * 4 + ["winter"] * 4},
    ],
)
def test_dates_tell_summer_samples_from_others(results, saved, when):
    found = results("calibrate", saved(synthetic_campaign(when)), "--level-only")
    assert found["ratio_to_published"]["value"] == pytest.approx(1, abs=0.001)
    assert any("4 rows" in warning and "summer" in warning for warning in found["warnings"])


def test_january_is_summer_in_the_south_and_unclear_dates_are_owned_up_to(results, saved):
    table = saved(synthetic_campaign({"date": ["2023-07-10"] * 4 + ["2023-01-10"] * 4}))
    found = results("calibrate", table, "--level-only", "--southern")
    assert found["ratio_to_published"]["value"] == pytest.approx(0.9 / 1.73928, abs=0.001)
    table = saved(synthetic_campaign({"date": ["10/07/2023"] * 4 + ["10/01/2023"] * 4}))
    assert "--day-first" in " ".join(results("calibrate", table, "--level-only")["warnings"])
