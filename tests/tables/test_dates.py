import datetime as dt

import pandas as pd
import pytest

from roaddust.errors import InputError
from roaddust.tables import parse_times


def parse(*columns, **options):
    return parse_times([pd.Series(cells, dtype=object) for cells in columns], source="a.csv", **options)


@pytest.mark.parametrize(
    "cells",
    [
        ["2023-06-30 14:00"],
        ["2023-06-30T14:00:00.000"],
        ["2023/6/30 14"],
        ["2023-06-30_14:00:00"],
        ["30.06.2023 14.00"],
        ["30/06/23 14:00"],
        ["6/30/2023 2:00:00 PM"],
        ["30 Jun 2023 14:00"],
        ["Friday, June 30, 2023 2:00 pm"],
        ["30-giu-23 14:00"],
        ["2023063014"],
        ["202306301400"],
        ["20230630:14"],
        ["20230630T1400"],
        ["45107.58333"],
        [dt.datetime(2023, 6, 30, 14)],
        ["20230630", "14"],
        ["30.06.2023", "1400"],
        ["2023-06-30", "14h00"],
        [dt.datetime(2023, 6, 30), dt.time(14)],
        [45107, 14 / 24],
        [2023, 6, 30, "14:00"],
        ["2023.0", "juin", "30", "13", "60"],
    ],
    ids=str,
)
def test_spellings_of_one_moment(cells):
    times = parse(*[[cell] for cell in cells])
    assert times.clock[0] == pd.Timestamp("2023-06-30 14:00")
    assert times.has_time_of_day
    assert times.utc_offset is None


@pytest.mark.parametrize(
    "cell", ["2023-06-30T14:00Z", "2023-06-30 19:30+05:30", "2023-06-30 10:00 -0400", 1688133600]
)
def test_offsets_give_the_instant(cell):
    times = parse([cell])
    assert (times.clock - times.utc_offset)[0] == pd.Timestamp("2023-06-30 14:00")


def test_hour_24_is_the_next_midnight():
    assert (
        parse(["2023-12-31"], ["24"]).clock[0] == parse(["2023-12-31 24:00"]).clock[0] == pd.Timestamp("2024")
    )


def test_day_and_month_order_is_never_guessed():
    with pytest.raises(InputError, match="`day_first`"):
        parse(["01/02/2023", "02/02/2023"])
    assert parse(["01/02/2023"], day_first=False).clock[0].month == 1
    assert parse(["01/02/2023", "13/02/2023"]).clock[0].month == 2
    assert parse(["01/02/2023", "01/13/2023"]).clock[0].month == 1
    with pytest.raises(InputError, match="row 1"):
        parse(["13/02/2023", "02/13/2023"])


@pytest.mark.parametrize("cell", ["2023-02-30", "2023-06-30 25:00", "soon", "12", "2023-06-30 14:00 PST"])
def test_what_is_no_date_is_refused(cell):
    with pytest.raises(InputError, match="row 1"):
        parse(["2023-06-30 14:00", cell])


def test_blank_dates_stay_blank():
    times = parse(["2023-06-30", None])
    assert times.clock.isna().tolist() == [False, True]
    assert not times.has_time_of_day


def test_a_short_year_that_may_come_first_is_refused():
    with pytest.raises(InputError, match="start or end with the year"):
        parse(["23-06-01", "23-06-02"])
    assert parse(["23-06-01", "24-06-01"]).clock[1] == pd.Timestamp("2001-06-24")


@pytest.mark.parametrize("hours", [["07:00-08:00", "08:00-09:00"], ["7-8", "8 - 9"]])
def test_a_range_of_hours_is_not_an_offset(hours):
    times = parse(["2023-06-30"] * 2, hours)
    assert (times.clock.hour.tolist(), times.utc_offset, times.from_ranges) == ([7, 8], None, True)
