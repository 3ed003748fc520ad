from datetime import date

import numpy as np
import pandas as pd
import pytest

from helpers import CROSS, roads, run
from roaddust.core.periods import Period
from roaddust.traffic.calendar import Clock
from roaddust.traffic.profiles import Profile, urban_profile

AT_EIGHT = Profile.of(np.ones(12), np.tile(np.arange(24) == 8, (7, 1)) * 1.0)


def period(start, end):
    return Period(pd.Timestamp(start), pd.Timestamp(end))


@pytest.mark.parametrize(("year", "hours"), [(2023, 8760), (2024, 8784)])
def test_a_local_calendar_year_averages_one(year, hours):
    whole = period(f"{year - 1}-12-31 23:00", f"{year}-12-31 23:00")
    factors = urban_profile().hourly_factors(whole, Clock("Europe/Madrid", ({date(year, 5, 1)},)))
    assert (len(factors), factors.mean()) == (hours, pytest.approx(1))


@pytest.mark.parametrize(
    ("start", "end", "peaks"), [("2023-03-25", "2023-03-27", [7, 30]), ("2023-10-28", "2023-10-30", [6, 31])]
)
def test_the_peak_follows_the_clock_change(start, end, peaks):
    assert list(np.flatnonzero(AT_EIGHT.hourly_factors(period(start, end), Clock("Europe/Madrid")))) == peaks


def test_a_half_hour_zone_shares_an_hour_between_two():
    factors = AT_EIGHT.hourly_factors(period("2023-06-01", "2023-06-02"), Clock("Asia/Kolkata"))
    assert factors[1:5] == pytest.approx([0, 12, 12, 0])


def test_a_national_holiday_has_the_traffic_of_a_sunday(tmp_path):
    week = {"start": "2023-10-11", "end": "2023-10-16"}  # Thursday the 12th is Spain's national day
    result = run(tmp_path, roads(CROSS), period=week, traffic={"profile": "urban"})
    morning = result.to_xarray().pm10.sum(["y", "x"]).values[6::24]
    assert result.summary["timezone"] == "Europe/Madrid"
    assert morning[1] == morning[4] < 0.5 * morning[0]
