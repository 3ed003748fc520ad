"""Totals and wet hours as the data's SOURCES.md states them; times worked out from each file's first row."""

import pandas as pd
import pytest

from roaddust.errors import InputError

STATIONS = [
    ("arpa-milan-lambrate-2022/*_4.csv", "Europe/Rome", 494.2, 281, 8, "2022-04-17 22:00"),
    ("arpa-milan-juvara-2017-2021/*.csv", "Europe/Rome", 3542.4, 2043, 168, "2016-12-31 22:00"),
    ("meteostat-barcelona/*.csv", "Europe/Madrid", 1917.2, 1462, 0, "2018-12-31 23:00"),
    ("fmi-helsinki-2021-2024/*.xlsx", "Europe/Helsinki", 2513.4, 2134, 43, "2020-12-31 21:00"),
    ("fmi-helsinki-2017-intensity/*2017.csv", "Europe/Helsinki", 519.1, 337, 3, "2017-03-31 23:00"),
    ("knmi-de-bilt-2000/*.txt", "Europe/Amsterdam", 932.4, 772, 0, "2000-01-01 00:00"),
    ("noaa-lcd/3876540.csv", "America/New_York", 443.5, 193, 0, "2020-01-01 05:00"),
    ("noaa-lcd/LCD_*.csv", "America/Chicago", 49.9, 46, 0, "2023-01-01 06:00"),
    ("open-meteo/*40.74N*.csv", "America/New_York", 1105.3, 615, 0, "2024-01-01 03:00"),
    ("open-meteo/*52.55N*.csv", "Europe/Berlin", 20.5, 30, 0, "2025-05-15 23:00"),
    ("epw-barcelona/*.epw", "Europe/Madrid", 362.5, 95, 0, "2022-12-31 23:00"),
    ("nortrip-example/*meteorology.txt", "Europe/Stockholm", 372.1, 301, 2, "2010-06-30 22:00"),
    ("nortrip-example/*.xlsx", "Europe/Stockholm", 372.1, 301, 2, "2010-06-30 22:00"),
]


@pytest.mark.parametrize(("name", "local", "total_mm", "wet_hours", "missing", "start"), STATIONS)
def test_a_station_file_needs_only_its_path(load, data, name, local, total_mm, wet_hours, missing, start):
    rain = load(data / "weather" / name, local=local)
    assert rain.mm.sum() == pytest.approx(total_mm, abs=0.06)
    assert (rain.mm >= 0.254).sum() == wet_hours
    assert rain.missing_hours == missing
    assert rain.period.start == pd.Timestamp(start)


def test_zeros_written_for_gaps_and_a_doubtful_hour_are_pointed_out(load, data, notes):
    load(data / "weather/meteostat-barcelona/*.csv", start="2020-06-01", end="2022-01-01")
    assert len(notes.warnings) == 2
    assert "106 mm in the hour from 2021-11-15 05:00" in notes.warnings[0]
    assert "no rain at all from 2018-12-31 to 2021-01-07" in notes.warnings[1]


def test_a_typical_year_is_laid_on_the_period(load, data, notes):
    rain = load(data / "weather/epw-barcelona/*.epw", start="2024-01-01", end="2025-01-01", lead=3)
    assert rain.mm[:, 3:].sum() == pytest.approx(362.5)
    assert (rain.lead_hours, rain.missing_hours) == (3, 24)  # 29 February
    assert "typical year" in notes.warnings[0]


def test_a_list_of_stations_is_not_weather(load, data):
    with pytest.raises(InputError, match="no column was recognised"):
        load(data / "weather/fmi-helsinki-2017-intensity/*meta.csv")
