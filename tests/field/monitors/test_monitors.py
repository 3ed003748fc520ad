"""The air here is synthetic."""

import numpy as np
import pandas as pd
import pytest

from helpers import cli, roads, scenario_file
from roaddust.field.monitors.days import daily_means, hourly_increments
from roaddust.field.monitors.level import fit_slope, split_level, warn_of_doubts
from roaddust.field.monitors.scores import scheme_factors, score_schemes
from roaddust.notes import Notes

FLEET = ("--nox-g-vkt", 0.4, "--exhaust-mg-vkt", 9)
MONITOR = ("--lon", 2.17, "--lat", 41.4)  # the origin of the helpers' coordinates


def air(days=70, *, pm10=lambda nox, dry: 3 + 0.15 * nox, seed=0):
    """Humidity is 50 or 90 % for a day at a time, so that the humidity scheme is 1 or 0."""
    random = np.random.default_rng(seed)
    nox, dry = np.repeat(random.uniform(20, 120, days), 24), np.repeat(random.random(days) < 0.5, 24)
    columns = {"pm10_kerb": 20 + pm10(nox, dry), "pm10_background": 20.0, "nox_kerb": 30 + nox}
    columns |= {"nox_background": 30.0, "rain": 0.0, "humidity": np.where(dry, 50, 90), "temperature": 12}
    return pd.DataFrame(columns, pd.date_range("2023-03-01", periods=24 * days, freq="h", name="time"))


def slope_of(hours):
    return fit_slope(daily_means(hourly_increments(hours, Notes())))


def test_the_known_answer(results, saved):
    found = results("field", "monitors", saved(air().reset_index()), *FLEET, "--wear-mg-vkt", 33)
    assert found["slope"] == pytest.approx(0.15)
    total, dust = found["total_mg_vkt"], found["dust_mg_vkt"]
    assert (total["value"], dust["value"], found["dust_detected"]) == pytest.approx((60, 18, True))
    assert (total["low"], total["high"]) == pytest.approx((60 / 1.3, 60 * 1.3), rel=0.02)
    assert found["scores"]["best"] is None


def test_offsets_that_change_by_month_fireworks_and_episodes_leave_the_slope():
    hours = air(330)
    hours["pm10_kerb"] += hours.index.month * 2
    hours.loc["2023-12-31":"2024-01-01", "pm10_kerb"] = 400
    hours.loc["2023-07-04", ["pm10_kerb", "pm10_background"]] = 300, 101
    hours.loc["2023-08-04 00:00":"2023-08-04 08:00", "pm10_kerb"] = 1001
    fit = slope_of(hours)
    assert (fit.slope.value, fit.days) == pytest.approx((0.15, 326))


@pytest.mark.parametrize(("wear", "dust", "at_most"), [(50, 1, 19), (55, None, 14), (80, None, None)])
def test_dust_within_the_error_or_below_zero_is_not_detected(wear, dust, at_most):
    level = split_level(slope_of(air()), nox_g_vkt=0.4, exhaust_mg_vkt=9, wear_mg_vkt=wear)
    assert level.dust_detected is False
    assert (level.dust_mg_vkt and level.dust_mg_vkt.value) == pytest.approx(dust)
    assert level.dust_at_most_mg_vkt == pytest.approx(at_most, abs=1)


def test_the_interval_holds_the_truth_when_errors_last_for_days():
    random, days, covered = np.random.default_rng(0), pd.date_range("2023-01-02", periods=364), []
    for _ in range(40):
        nox, error = (np.convolve(random.normal(size=366), np.ones(3), "valid") for _ in range(2))
        pairs = pd.DataFrame({"pm10": 0.1 * (60 + 10 * nox) + error, "tracer": 60 + 10 * nox}, days)
        covered.append(fit_slope(pairs).slope.covers(0.1))
    assert 0.85 <= np.mean(covered) < 1


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        (air(210), []),
        (air(210, pm10=lambda nox, dry: 20 - 0.1 * nox), ["reaches zero", "correlation", "twofold apart"]),
        (air(199), ["Only 199 days"]),
        (air(210).assign(nox_background=85), ["under 20", "twofold apart"]),
        (air(210, pm10=lambda nox, dry: 0.05 * nox + 20 * dry - 10), ["reaches zero", "correlation"]),
        (air(210, pm10=lambda nox, dry: 0.15 * nox - 12), ["is negative", "twofold apart"]),
    ],
)
def test_each_doubt_is_warned_of(hours, words):
    notes = Notes()
    assert warn_of_doubts(slope_of(hours), notes) == bool(words)
    for phrase, warning in zip(words, notes.warnings, strict=True):
        assert phrase in warning


def test_a_scheme_gains_only_where_the_air_follows_it():
    hours = air(140, pm10=lambda nox, dry: 2 + nox * (0.05 + 0.1 * dry))
    increments = hourly_increments(hours, Notes())
    scores = score_schemes(increments, scheme_factors(hours))
    assert (scores.best, scores.schemes["humidity"].r2) == ("humidity", pytest.approx(1))
    assert scores.schemes["hold3"].gain.value == pytest.approx(0, abs=1e-9)
    unrelated = score_schemes(increments, scheme_factors(air(140, seed=1)))
    assert unrelated.best is None


def test_the_inventory_is_set_beside_the_monitors_in_their_weather(results, saved, tmp_path):
    hours = air(pm10=lambda nox, dry: 0.07 * nox)
    hours.loc[hours.index.hour == 0, "rain"] = 1.0  # with its hold, 4 hours in 24
    ends = hours[["rain", "humidity", "temperature"]].shift(freq="h").tz_localize("UTC")
    weather = saved(ends.reset_index(), "weather.csv")
    lines = [[(-500, 10), (500, 10)], [(-500, 300), (500, 300)]]
    layer = roads(lines, name=["Main Street", "Ring"], dist_m=50, aadt=[8000, 30000])
    scenario = scenario_file(
        tmp_path, layer, weather={"path": weather.name}, period={"start": "2023-03-02", "end": "2023-03-03"}
    )
    table = saved(hours.iloc[:, :4].tz_localize("UTC").reset_index())
    found = results("field", "monitors", table, *FLEET, "--scenario", scenario, *MONITOR, "--plot", "air.png")
    assert (found["street"]["name"], found["street"]["distance_m"]) == (
        "Main Street",
        pytest.approx(10, abs=0.1),
    )
    table1, barcelona = found["inventory"]["table1"], found["inventory"]["barcelona"]
    assert (table1["dry_mg_vkt"], barcelona["dry_mg_vkt"]) == pytest.approx(
        (19.4142, 52.9 * 1.73928**0.82), 1e-4
    )
    assert table1["ratio"] == pytest.approx((9 + 19.4142 * 20 / 24) / 28, 1e-4)
    assert (
        "supports the coefficients table1 (0.9) over turin (2.5) and barcelona (2.8)" in found["conclusion"]
    )
    assert "winter" in found["scores"]["schemes"]
    assert (tmp_path / "air.png").stat().st_size > 20_000
    done = cli("field", "monitors", table, *FLEET, "--scenario", scenario, *MONITOR)
    for words in (
        "Road dust:    not detected",
        "table1 (in use)",
        "no clear gain",
        "No inventory is rescaled",
    ):
        assert words in done.out
    far = cli("field", "monitors", table, "--scenario", scenario, "--lon", 2.17, "--lat", 41.401)
    assert "the nearest is 101 m away" in far.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--kerb", "background", "--background", "kerb"), "not swapped"),
        (("--nox-g-vkt", 400), "at most 30 g/vkt"),
        (("--end", "2023-03-10"), "on 9 days"),
        (("--lon", 2), "both --lon and --lat"),
        (("--weather", "colour=red"), "unknown key 'colour'"),
    ],
)
def test_bad_input_is_named(refusal, saved, options, words):
    assert words in refusal("field", "monitors", saved(air(30).reset_index()), *options)


def test_a_falling_slope_is_no_factor_and_daily_rain_is_not_taken_for_hourly(saved):
    days = air(pm10=lambda nox, dry: 20 - 0.1 * nox).resample("D").mean()
    done = cli("field", "monitors", saved(days.reset_index()), *FLEET)
    assert "mg/vkt" not in done.out
    for words in ("Total:        not detected", "only if it is hourly", "No wetness scheme is scored"):
        assert words in done.out
