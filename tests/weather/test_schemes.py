"""The schemes in a run, on synthetic weather."""

import numpy as np
import pandas as pd
import pytest

from helpers import roads, run
from roaddust.errors import InputError
from roaddust.scenario.weather import WeatherSettings
from roaddust.weather.schemes import earlier_hours, wetness_table

SIX_HOURS = {"start": "2023-06-01", "end": "2023-06-01T06:00:00"}
SHOWER = {"rain": [0, 1, 0, 0, 0, 0], "rh": [50, 95, 90, 80, 70, 55], "temp": 10}
HUMIDITY_SUM = 1 + 0.03201 + 0.13811 + 0.29447


def weather_file(folder, columns, *, earlier=0):
    frame = pd.DataFrame(columns)
    ends = pd.date_range("2023-06-01 01:00", periods=len(frame), freq="h") - pd.Timedelta(hours=earlier)
    frame.assign(time=ends).to_csv(folder / "weather.csv", index=False)
    return folder / "weather.csv"


def summary(folder, columns, **keys):
    weather = {"path": str(weather_file(folder, columns)), **keys}
    return run(folder, roads([[(0, 0), (500, 0)]]), weather=weather, period=SIX_HOURS).summary


def test_the_summary_has_the_mean_factor_and_each_schemes_total(tmp_path):
    onoff, winter = (summary(tmp_path, SHOWER, scheme=scheme) for scheme in ("onoff", "winter"))
    dry_hour_kg, totals = onoff["pm10_kg"] / 2, onoff["pm10_kg_by_scheme"]
    assert onoff["mean_wetness_factor"] == pytest.approx(2 / 6)
    assert totals["humidity"] / dry_hour_kg == pytest.approx(HUMIDITY_SUM, abs=1e-4)
    assert totals["recovery"] / dry_hour_kg == pytest.approx(5 - np.exp(-0.0872 * np.arange(1, 5)).sum())
    assert totals == pytest.approx(winter["pm10_kg_by_scheme"])
    assert totals["winter"] == pytest.approx(winter["pm10_kg"])
    assert ["0 days of weather before" in " ".join(one["warnings"]) for one in (onoff, winter)] == [
        False,
        True,
    ]


def test_only_the_schemes_that_the_weather_allows(tmp_path):
    humid = {"rain": SHOWER["rain"], "rh": [50, 95, 90, 80, None, 55]}
    found = summary(tmp_path, humid, scheme="humidity")
    assert list(found["pm10_kg_by_scheme"]) == ["onoff", "recovery", "humidity"]
    assert found["mean_wetness_factor"] * 6 == pytest.approx(HUMIDITY_SUM - 0.13811 * 2 / 3, abs=1e-4)
    assert any("humidity is missing in 1 hour " in text for text in found["warnings"])
    with pytest.raises(InputError, match="needs the temperature"):
        summary(tmp_path, humid, scheme="winter")


def test_winter_starts_from_the_earlier_weather_after_its_last_long_gap(tmp_path, load):
    humidity = [95] * 50 + [None] * 300 + [95] * 1000 + [50] * 240
    path = weather_file(tmp_path, {"rain": 0, "rh": humidity, "temp": 10}, earlier=1350)
    rain = load(path, start="2023-06-01", lead=8760)
    assert earlier_hours(rain) == 1000
    factors = wetness_table(rain, WeatherSettings(path=path), "winter")
    assert factors[0, [0, -1]] == pytest.approx([4, 2.4631], abs=1e-4)


@pytest.mark.parametrize(
    "keys",
    [
        {"recovery_per_hour": 0.025},
        {"hold_hours": 6, "scheme": "recovery"},
        {"model": "era5"},
        {"url": "http://127.0.0.1"},
        {"cache": "kept"},
        {"stamp": "start", "accumulation": "running"},
        {"step_minutes": 30, "accumulation": "daily"},
    ],
    ids=lambda keys: next(iter(keys)),
)
def test_a_key_that_plays_no_part_with_a_table_is_reported(tmp_path, load, notes, keys):
    path = weather_file(tmp_path, SHOWER)
    load(path, **dict(list(keys.items())[1:]))
    assert not notes.warnings
    load(path, **keys)
    assert notes.warnings[0].startswith(f"`{next(iter(keys))}` under [weather] had no effect")


def test_a_zone_that_the_file_or_the_sun_contradicts_is_reported(write, load, notes):
    load(write("time,rain", "2023-06-01T01:00Z,0"), timezone="local", temperature_unit="F")
    assert [text.split()[0] for text in notes.warnings] == ["`timezone`", "`temperature_unit`"]
    times = pd.date_range("2023-06-01", periods=120, freq="h")
    path = write(
        "time,rain,temp", *(f"{t},0,{20 + 5 * np.cos((t.hour - 14) * np.pi / 12):.1f}" for t in times)
    )
    load(path, timezone="UTC")
    assert len(notes.warnings) == 2
    load(path, timezone="+08:00")
    assert "8 hours too early" in notes.warnings[2]


def test_the_keys_of_files_are_reported_with_a_download(load, archive, tmp_path, notes):
    keys = {"timezone": "local", "unit": "in", "humidity": "rh", "gaps": "nearest"}
    load(source="open-meteo", cache=tmp_path, start="2023-06-01", end="2023-06-02", **keys)
    assert all(f"`{key}`" in " ".join(notes.warnings) for key in keys)
