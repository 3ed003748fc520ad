from datetime import date

import numpy as np
import pandas as pd
import pytest

from helpers import CROSS, roads, run
from roaddust import InputError
from roaddust.core.periods import Period
from roaddust.notes import Notes
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.calendar import Clock, check_holidays, find_clock
from roaddust.traffic.countries import country_at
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


BARCELONA, MILAN, LEEDS, RIYADH, DUBAI = (
    (2.17, 41.4),
    (9.19, 45.46),
    (-1.55, 53.8),
    (46.7, 24.7),
    (55.3, 25.2),
)


def clock_at(place, timezone=None, **traffic):
    return find_clock(place, timezone, TrafficSettings(**traffic), Notes())


@pytest.mark.parametrize(
    ("place", "country"),
    [
        ((105.85, 21.03), "VN"),
        ((104.78, 17.4), "TH"),
        ((21.17, 42.66), "XK"),
        ((21.9, 42.55), "RS"),
        ((-30, 30), None),
    ],
    ids=["Hanoi", "Nakhon Phanom", "Pristina", "Vranje", "Atlantic"],
)
def test_the_country_is_that_of_the_place(place, country):
    assert country_at(*place) == country


@pytest.mark.parametrize(
    ("clock", "day", "number"),
    [
        ((MILAN, "Europe/Berlin", {}), "2023-06-02", 6),  # Republic Day, a Friday
        ((MILAN, "Europe/Berlin", {}), "2023-10-03", 1),  # German Unity Day
        ((BARCELONA, None, {"holidays": "es-barcelona"}), "2024-09-24", 6),  # La Merce
        ((BARCELONA, None, {"holidays": "ES-CT"}), "2024-09-24", 1),
        ((LEEDS, None, {"holidays": "GB-England"}), "2023-08-28", 6),
        ((RIYADH, None, {}), "2023-02-22", 4),  # Founding Day counts as a Friday
        (((116.4, 39.9), None, {}), "2023-10-07", 2),  # a Saturday that China worked in lieu
    ],
)
def test_a_holiday_is_a_day_of_rest(clock, day, number):
    place, timezone, traffic = clock
    assert clock_at(place, timezone, **traffic).weekdays(pd.DatetimeIndex([day])).tolist() == [number]


@pytest.mark.parametrize(
    ("place", "monday", "traffic", "week"),
    [
        (MILAN, "2023-10-09", {}, [0, 1, 2, 3, 4, 5, 6]),
        (RIYADH, "2023-10-09", {"holidays": "none"}, [1, 2, 3, 4, 6, 5, 0]),
        ((34.78, 32.08), "2023-11-06", {}, [1, 2, 3, 4, 5, 6, 0]),  # Tel Aviv
        (DUBAI, "2021-10-04", {}, [1, 2, 3, 4, 6, 5, 0]),  # its weekend moved in 2022
        (DUBAI, "2023-10-09", {}, [0, 1, 2, 3, 4, 5, 6]),
        (MILAN, "2023-10-09", {"weekend": "Fri"}, [2, 3, 3, 4, 6, 0, 1]),
    ],
)
def test_the_built_in_week_moves_to_the_local_weekend_and_a_users_own_does_not(place, monday, traffic, week):
    clock, days = (
        clock_at(place, "UTC", **traffic),
        period(monday, pd.Timestamp(monday) + pd.Timedelta(days=7)),
    )
    table = urban_profile().table
    for profile, order in ((urban_profile(), week), (Profile(table), list(range(7)))):
        ratio = profile.hourly_factors(days, clock) / table[days.start.month - 1, order].ravel()
        assert ratio == pytest.approx(ratio[0])


@pytest.mark.parametrize(
    ("start", "end", "traffic", "words"),
    [
        (
            "2023-08-21",
            "2023-09-01",
            {},
            '1 day taken here for work (2023-08-28). Name the region, as in traffic.holidays = "GB-ENG"',
        ),
        ("2023-08-21", "2023-09-01", {"holidays": "GB-SCT"}, ""),
        ("2023-09-01", "2023-09-20", {}, ""),
        ("2150-09-01", "2150-09-02", {}, "to 2100 only"),
    ],
)
def test_a_region_is_asked_for_where_it_matters(start, end, traffic, words):
    notes = Notes()
    check_holidays(clock_at(LEEDS, **traffic), period(start, end), notes)
    assert [words in warning for warning in notes.warnings] == [True] * bool(words)


def test_an_unknown_region_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'Barcelona'"):
        clock_at(BARCELONA, holidays="ES-Barcelone")
