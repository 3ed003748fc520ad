"""Synthetic rain that would give a wrong number if it were taken as it stands."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from roaddust.drafting.weather import hour_blocks

SHOWERS = [1.3, 4.7, 0.4] + [0] * 34


def draft(folder, values, name="rain (mm)", *, step="h", others=None, **period):
    """Return the value and mark of each key, for a file in Rome."""
    times = pd.date_range("2021-01-01 01:00", periods=len(values), freq=step)
    pd.DataFrame({"time (UTC)": times, name: values, **(others or {})}).to_csv(folder / "a.csv", index=False)
    period = {"start": None, "end": None} | period
    blocks = hour_blocks([folder / "a.csv"], timezone="Europe/Rome", download=False, **period)
    return {e.key: (e.value, e.mark) for block in blocks if block.active for e in block.entries if e.active}


def test_a_rate_in_metres_a_second_is_not_taken_for_mm(tmp_path):
    keys = draft(tmp_path, np.resize(SHOWERS, 480) / 3.6e6, "precip_rate")
    assert keys["unit"] == ("m/s", "LIKELY")


@pytest.mark.parametrize(
    ("factor", "days", "asked"), [(1, 70, False), (1e-3, 5, True), (1 / 25.4, 70, True), (10, 20, True)]
)
def test_a_stated_unit_is_asked_about_if_the_values_belie_it(tmp_path, factor, days, asked):
    keys = draft(tmp_path, np.resize(SHOWERS, 24 * days) * factor)
    assert keys.get("unit") == (("NEEDED", "NEEDED") if asked else None)


@pytest.mark.parametrize("cm", [[0.02, 0.48, 0.12], [0.0254, 0.508, 0.127], [0.01, 0.47, 0.05]])
def test_centimetres_are_not_taken_for_mm_or_inches(tmp_path, cm):
    assert draft(tmp_path, np.resize(cm + [0] * 34, 480), "rain")["unit"][1] == "NEEDED"


@pytest.mark.parametrize(("scale", "asked"), [(1, False), (6, True)])
def test_a_gauges_tips_show_a_rate_that_is_labelled_mm(tmp_path, scale, asked):
    tips = np.resize([1, 0, 3, 1] + [0] * 140, 720)
    assert ("unit" in draft(tmp_path, (0.2 * scale * tips).round(1), step="10min")) == asked


@pytest.mark.parametrize("totals", [[0] * 30 + [3.2] * 18, [0] * 40 + [0.2, 1, 1.4, 1.4, 1.4, 2, 2, 2]])
def test_totals_of_two_days_are_asked_about(tmp_path, totals):
    assert draft(tmp_path, totals)["accumulation"][1] == "NEEDED"


def test_a_long_run_of_zeros_is_left_out_of_the_period_or_asked_about(tmp_path):
    values = np.resize(SHOWERS, 8 * 500)
    values[8 * 180 : 8 * 490] = 0
    assert draft(tmp_path, values * 3, step="3h")["end"][0] < pd.Timestamp("2021-07-02")
    period = {"start": pd.Timestamp("2021-06-01"), "end": pd.Timestamp("2021-09-01")}
    assert draft(tmp_path, values * 3, step="3h", **period)["gaps"][1] == "NEEDED"


@pytest.mark.parametrize(("units", "asked"), [({}, "unit"), ({"units": "mm"}, "accumulation")])
def test_a_grid_is_asked_for_what_it_leaves_open(tmp_path, units, asked):
    axes = {"time": pd.date_range("2021-01-01", periods=48, freq="h"), "lat": [-1.0, 1], "lon": [14.0, 16]}
    totals = np.resize(SHOWERS, 48).cumsum()[:, None, None] * np.ones((2, 2))
    xr.DataArray(totals, axes, name="rain_sum", attrs=units).to_netcdf(tmp_path / "a.nc")
    blocks = hour_blocks([tmp_path / "a.nc"], timezone="Europe/Rome", download=False, start=None, end=None)
    marks = {entry.key: entry.mark for entry in blocks[1].entries}
    assert (marks["path"], marks["precipitation"], marks[asked]) == ("", "LIKELY", "NEEDED")


def test_a_total_in_mm_shows_the_column_of_rain_and_its_unit(tmp_path):
    mm = np.resize([1, 3, 1] + [0] * 34, 240)
    keys = draft(tmp_path, mm, "array", others={"season_mm": mm.cumsum(), "volts": 12 + np.arange(240) % 2})
    assert (keys["precipitation"], "unit" in keys) == (("array", "LIKELY"), False)


def test_the_totals_of_storms_under_a_plain_name_are_asked_about(tmp_path):
    storms = [0.4, 1.2, 1.4, 1.4, 1.4] + [0] * 32
    assert draft(tmp_path, np.resize(storms, 24 * 7))["accumulation"][1] == "NEEDED"


@pytest.mark.parametrize(("divisor", "asked"), [(1, False), (6, True)])
def test_a_total_beside_it_shows_a_rate_that_is_labelled_mm(tmp_path, divisor, asked):
    mm = np.resize([0.13, 0.71, 0.37, 0.05] + [0] * 107, 720)
    others = {"rain this month (mm)": (mm.cumsum() / divisor).round(2)}
    assert ("unit" in draft(tmp_path, mm, step="10min", others=others)) == asked


@pytest.mark.parametrize(("showers", "asked"), [([0.1, 0.7, 0.3], True), ([0.3, 4.1, 0.7], False)])
def test_a_month_with_no_real_shower_may_be_in_centimetres(tmp_path, showers, asked):
    unit = draft(tmp_path, np.resize(showers + [0] * 90, 24 * 30), "rain")["unit"]
    assert unit == (("NEEDED", "NEEDED") if asked else ("mm", "LIKELY"))


def test_a_few_whole_numbers_may_be_tenths(tmp_path):
    assert draft(tmp_path, [0] * 50 + [3, 12, 2] + [0] * 50, "rain")["unit"][1] == "NEEDED"


@pytest.mark.parametrize(("lead", "expected"), [(-1, ("start", "LIKELY")), (1, ("NEEDED", "NEEDED"))])
def test_early_sunshine_does_not_move_rain_that_the_air_cools_before(tmp_path, lead, expected):
    mm = np.resize(SHOWERS, 24 * 60)
    middle = (np.arange(len(mm)) + 1.5) % 24 + 1  # of the hour after each stamp, by the sun at 15 E
    sun = (800 * np.cos((middle - 12.1) * np.pi / 12)).clip(min=0).round()
    air = {"solar radiation": sun, "temp": (15 - np.roll(mm, -lead)).round(1)}
    assert draft(tmp_path, mm, others=air)["stamp"] == expected
