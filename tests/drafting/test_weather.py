"""What `init` makes of synthetic weather: sure, likely or needed."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from helpers import cli, roads
from roaddust.drafting.weather import hour_blocks, is_weather_layer, recognise_weather

BEIJING, ROME, CHICAGO = (
    (116.4, 39.9, "Asia/Shanghai"),
    (12.5, 41.9, "Europe/Rome"),
    (-87.6, 41.9, "America/Chicago"),
)


def station(folder, *, days=10, name="rain.csv", start="2023-01-02", peak_hour=None, **columns):
    """Showers every 37 hours and, with `peak_hour`, a temperature that peaks then by the file's clock."""
    times = pd.date_range(start, periods=24 * days, freq="h")
    frame = pd.DataFrame({"time": times, "rain": np.resize([1.3, 0.4] + [0] * 35, len(times))})
    if peak_hour is not None:
        frame["temp"] = (10 + 4 * np.cos((times.hour - peak_hour) * np.pi / 12)).round(1)
    frame.assign(**columns).dropna(axis=1, how="all").to_csv(folder / name, index=False)
    return folder / name


def draft(paths, place=ROME, *, start=None, end=None):
    """Return each active key's value and mark."""
    paths = paths if isinstance(paths, list) else [paths]
    blocks = hour_blocks(paths, timezone=place[2], download=True, start=start, end=end, centre=place[:2])
    return {e.key: (e.value, e.mark) for block in blocks if block.active for e in block.entries if e.active}


@pytest.mark.parametrize(
    ("place", "peak_hour", "expected"),
    [
        (BEIJING, 15, ("local-standard", "")),
        (BEIJING, 7, ("UTC", "")),
        (BEIJING, 23, ("NEEDED", "NEEDED")),
        (BEIJING, None, ("NEEDED", "NEEDED")),
        (ROME, None, ("NEEDED", "NEEDED")),
    ],
)
def test_the_zone_is_judged_by_the_daily_cycle(tmp_path, place, peak_hour, expected):
    assert draft(station(tmp_path, peak_hour=peak_hour), place)["timezone"] == expected


def sunny_june(folder, *, ahead_h, quantity, stamp_h=0):
    """Rome's sun at 41.9 N and a declination of 23.3 degrees, and air that warms with it from sunrise."""
    minutes = pd.date_range("2023-06-01", periods=42 * 288, freq="5min")
    angle = np.radians(15 * (minutes.hour + minutes.minute / 60) + ROME[0] - 180)
    sun = pd.Series(0.264 + 0.684 * np.cos(angle), minutes).clip(lower=0)
    if quantity == "temp":
        values = (15 + 14 * (sun**0.7).ewm(halflife=30).mean()).resample("h").first()
    else:
        values = (900 * sun).resample("h").mean().shift(1 - stamp_h).dropna()
    times = values.index + pd.Timedelta(hours=ahead_h)
    rain = np.resize([1.3, 0.4] + [0] * 35, len(times))
    pd.DataFrame({"time": times, "rain": rain, quantity: values.round(1).to_numpy()}).to_csv(
        folder / "a.csv", index=False
    )
    return folder / "a.csv"


@pytest.mark.parametrize("quantity", ["temp", "solar radiation"])
@pytest.mark.parametrize(("ahead_h", "zone"), [(0, "UTC"), (1, "local-standard"), (2, "local")])
def test_the_dawn_tells_zones_an_hour_apart(tmp_path, quantity, ahead_h, zone):
    assert draft(sunny_june(tmp_path, ahead_h=ahead_h, quantity=quantity))["timezone"][0] == zone


@pytest.mark.parametrize(
    ("column", "place", "zone"),
    [
        ("rr1", ROME, "UTC"),
        ("sum(precipitation_amount PT1H)", ROME, "UTC"),
        ("降水量", BEIJING, "local-standard"),
    ],
)
def test_without_a_cycle_the_names_may_show_a_custom(tmp_path, column, place, zone):
    path = station(tmp_path, **{column: lambda frame: frame["rain"]}, rain=None)
    assert draft(path, place)["timezone"] == (zone, "LIKELY")


def test_sunshine_that_comes_an_hour_early_is_stamped_at_the_start(tmp_path):
    keys = draft(sunny_june(tmp_path, ahead_h=0, quantity="solar radiation", stamp_h=1))
    assert (keys["timezone"][0], keys["stamp"]) == ("UTC", ("start", "LIKELY"))


def test_codes_for_no_value_and_a_few_gaps_are_likely(tmp_path):
    keys = draft(station(tmp_path, rain=np.resize([1.3, "Sin dato", -8888, 32766, *[0] * 36], 240)))
    assert (keys["missing"], keys["gaps"]) == ((["Sin dato", -8888, 32766], "LIKELY"), ("dry", "LIKELY"))


@pytest.mark.parametrize(
    ("showers", "days", "place", "expected"),
    [
        ([1.3, 0.4], 70, ROME, ("mm", "")),
        ([1.3, 0.4], 10, ROME, ("mm", "LIKELY")),
        ([0.07, 0.01], 20, CHICAGO, ("in", "LIKELY")),
        ([0.07, 0.01], 5, CHICAGO, ("NEEDED", "NEEDED")),
        ([0.07, 0.01], 10, ROME, ("NEEDED", "NEEDED")),
        ([0.2, 0.1], 365, CHICAGO, ("in", "LIKELY")),
        ([0.2, 0.1], 10, CHICAGO, ("NEEDED", "NEEDED")),
        ([1, 1], 20, BEIJING, ("NEEDED", "NEEDED")),
        ([2, 1], 365, BEIJING, ("mm", "")),
        ([23, 4], 70, ROME, ("0.1 mm", "LIKELY")),
        ([23, 4], 70, CHICAGO, ("NEEDED", "NEEDED")),
        ([0.0013, 0.0004], 10, ROME, ("NEEDED", "NEEDED")),
    ],
)
def test_the_unit_is_judged_by_the_values(tmp_path, showers, days, place, expected):
    path = station(tmp_path, days=days, rain=np.resize(showers + [0] * 35, 24 * days))
    assert draft(path, place)["unit"] == expected


def test_totals_lists_of_showers_and_a_nameless_column_are_likely(tmp_path):
    totals = station(tmp_path, rain=lambda frame: frame["rain"].cumsum().round(1))
    assert draft(totals)["accumulation"] == ("running", "LIKELY")
    keys = draft(station(tmp_path, rain=lambda frame: frame["rain"].mul(3).cumsum().round(1)))
    assert (keys["accumulation"][0], keys["unit"][0], "stamp" in keys) == ("running", "mm", False)
    nameless = station(tmp_path, reading=lambda frame: frame["rain"], rain=None)
    assert draft(nameless)["precipitation"] == ("reading", "LIKELY")
    pd.read_csv(station(tmp_path)).query("rain > 0").to_csv(tmp_path / "list.csv", index=False)
    keys = draft(tmp_path / "list.csv")
    assert (keys["gaps"], keys["step_minutes"]) == (("dry", "LIKELY"), (60, "LIKELY"))


@pytest.mark.parametrize("tip", [0.0001, 0.01, 0.1], ids=["metres", "inches", "mm"])
def test_steady_rain_is_no_total_in_any_unit(tmp_path, tip):
    tips = np.resize([1, 2, 3, 3, 3, 2, 1, 1] + [0] * 29, 240)
    assert "accumulation" not in draft(station(tmp_path, rain=(tips * tip).round(4)))
    assert draft(station(tmp_path, rain=(tips.cumsum() * tip).round(4)))["accumulation"][0] == "running"


def test_a_lone_column_of_showers_at_all_hours_is_likely_the_rain(tmp_path):
    assert draft(station(tmp_path, days=40, name="a.csv", peak_hour=15, x=lambda f: f["rain"], rain=None))[
        "precipitation"
    ] == ("x", "LIKELY")
    sun = np.resize([0] * 11 + [0.4, 0.9] + [0] * 11, 240)
    assert (
        draft(station(tmp_path, name="a.csv", peak_hour=15, x=sun, rain=None))["precipitation"][1] == "NEEDED"
    )


@pytest.mark.parametrize(
    ("column", "unit"), [("total_precipitation", "m"), ("precipitation_flux", "kg m-2 s-1")]
)
def test_tiny_amounts_are_in_the_unit_that_their_name_has_in_models(tmp_path, column, unit):
    assert draft(station(tmp_path, **{column: lambda f: f["rain"] / 1000}, rain=None))["unit"] == (
        unit,
        "LIKELY",
    )


def test_the_unit_drafted_for_a_rate_is_one(tmp_path):
    rates = station(tmp_path, rain_rate=lambda frame: frame["rain"], rain=None)
    assert draft(rates)["unit"][0] == "mm/h"


def test_rain_as_xml_stops_the_draft(tmp_path):
    rows = [f"<row><time>2023-06-01T{hour:02}:00</time><rain>0</rain></row>" for hour in range(24)]
    (tmp_path / "a.xml").write_text("\n".join(['<?xml version="1.0"?>', *rows]))
    assert recognise_weather(tmp_path / "a.xml")
    assert draft(tmp_path / "a.xml")["path"][1] == "NEEDED"


def test_the_period_avoids_gaps_or_asks(tmp_path):
    def lacking(first, stop):
        return lambda frame: frame["rain"].mask((frame["time"] >= first) & (frame["time"] < stop))

    path = station(tmp_path, start="2021-01-01", days=730, rain=lacking("2022-03", "2022-05"))
    assert draft(path)["start"] == (pd.Timestamp("2021-01-01"), "")
    assert draft(path, start=dt.datetime(2022, 1, 1), end=dt.datetime(2022, 6, 1))["gaps"][1] == "NEEDED"
    path = station(tmp_path, start="2021-01-01", days=730, rain=lambda f: f["rain"] * (f["time"] < "2022"))
    assert draft(path)["start"][0] == pd.Timestamp("2021-01-01")
    keys = draft(station(tmp_path, days=200, rain=lacking("2023-05-01", "2023-07-15")))
    assert (keys["end"][0], "gaps" in keys) == (pd.Timestamp("2023-04-30 22:00"), False)


def test_what_cannot_be_settled_is_asked(tmp_path):
    assert draft(station(tmp_path, rain=None, rain_north=1.0, rain_south=0))["precipitation"][1] == "NEEDED"
    two = station(tmp_path, days=70, rain_a=lambda f: f["rain"], rain_b=lambda f: f["rain"] * 2, rain=None)
    assert draft(two)["unit"] == ("mm", "LIKELY")
    assert draft(station(tmp_path, station=["A", "B"] * 120))["where"][1] == "NEEDED"
    twice = np.repeat(pd.date_range("2023-06-01", periods=120, freq="h"), 2)
    assert draft(station(tmp_path, time=twice, mast=["A", "B"] * 120))["where"][1] == "NEEDED"
    assert (
        draft(station(tmp_path), start=dt.datetime(2020, 1, 1), end=dt.datetime(2021, 1, 1))["path"][1]
        == "NEEDED"
    )
    (tmp_path / "daily.csv").write_text("date,rain\n2023-06-01,3\n2023-06-02,0\n")
    assert draft(tmp_path / "daily.csv")["path"][1] == "NEEDED"


def test_a_list_of_wet_hours_is_not_drafted_for_a_year_with_little_of_it(tmp_path):
    showers = pd.date_range("2020-01-01", "2022-02-01", freq="101h").append(pd.DatetimeIndex(["2023-01-01"]))
    times = showers.union(showers + pd.Timedelta(hours=1))
    pd.DataFrame({"time (UTC)": times, "rain (mm)": 5.0}).to_csv(tmp_path / "list.csv", index=False)
    assert draft(tmp_path / "list.csv")["start"][0] == pd.Timestamp("2021-01-01")


def test_a_key_found_for_one_file_does_not_overrule_another(tmp_path):
    plain = station(tmp_path, name="a.csv", peak_hour=15)
    pd.read_csv(station(tmp_path, start="2023-01-12")).rename(columns={"time": "time (UTC)"}).to_csv(
        tmp_path / "b.csv", index=False
    )
    assert draft([plain, tmp_path / "b.csv"], BEIJING)["path"][1] == "NEEDED"


def test_a_dry_file_does_not_settle_the_unit_of_the_next(tmp_path):
    dry = station(tmp_path, name="a.csv", rain=0)
    inches = station(tmp_path, start="2023-01-12", days=20, rain=np.resize([0.07, 0.01] + [0] * 35, 480))
    assert draft([dry, inches], CHICAGO)["unit"][0] == "in"


def test_rain_that_never_stops_is_asked_about(tmp_path):
    assert draft(station(tmp_path, rain=[12.5, 14, 11] * 80))["accumulation"][1] == "NEEDED"


def test_a_download_pins_its_model():
    assert draft([])["model"] == ("era5", "")


def test_rain_under_no_telling_name_is_never_passed_over(tmp_path):
    for values in (
        lambda frame: frame["rain"].mul(10).round(),
        lambda frame: frame["rain"].cumsum().round(1),
    ):
        assert recognise_weather(station(tmp_path, name="a.csv", v=values, rain=None))
    wet = pd.read_csv(station(tmp_path, days=30)).query("rain > 0").rename(columns={"rain": "v"})
    wet.to_csv(tmp_path / "a.csv", index=False)
    assert recognise_weather(tmp_path / "a.csv")
    assert not recognise_weather(station(tmp_path, name="a.csv", v=[0.3, 1.2, 1.5] * 80, rain=None))


def test_parquet_is_read(tmp_path):
    pd.read_csv(station(tmp_path), parse_dates=["time"]).to_parquet(tmp_path / "a.parquet")
    assert is_weather_layer(tmp_path / "a.parquet")
    assert draft(tmp_path / "a.parquet")["precipitation"] == ("rain", "")


def test_weather_is_told_from_other_tables(tmp_path):
    assert recognise_weather(station(tmp_path, name="a.csv", rain=None, humidity=70))
    coded = station(tmp_path, name="a.csv", v35=lambda frame: frame["rain"], rain=None)
    assert recognise_weather(coded)
    assert draft(coded)["precipitation"] == ("v35", "LIKELY")
    assert not recognise_weather(station(tmp_path, name="a.csv", rain=None, vehicles=70))
    assert not recognise_weather(station(tmp_path, name="a.csv", lorry=lambda f: f["rain"], rain=None))
    assert not recognise_weather(station(tmp_path, name="a.csv", rain=None, q_kfz_hr=70))
    assert not recognise_weather(station(tmp_path, name="a.csv", rain=None, n=[0, 0, 0, 4] * 60))
    assert not recognise_weather(station(tmp_path, name="Rain Street.csv", rain=None, vehicles=70))
    assert not recognise_weather(station(tmp_path, name="a.csv", rain=None, vehicles=70, temperature=9))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "x,y,LOCAL_DATE,UTC_DATE,WIND_SPEED,PRECIP_AMOUNT,PRECIP_AMOUNT_FLAG",
            "2.17,41.4,2024-06-04 0{local}:00:00,2024-06-04T0{utc}:00:00,15,{mm},",
        ),
        (
            "note,G,made up\ndata\nob_end_time,id,id_type,ob_hour_count,prcp_amt",
            "2024-06-04 0{utc}:00,7,RAIN,1,{mm}",
        ),
        ("time (UTC),Rain (mm),Rain Intensity", "2024-06-04 0{utc}:00,{mm},{local}00"),
    ],
    ids=["wind speed", "hour count", "rain intensity"],
)
def test_no_column_of_a_station_is_taken_for_traffic(tmp_path, header, row):
    roads([[(0, 0), (500, 0)]]).to_file(tmp_path / "roads.gpkg")
    rows = [row.format(utc=h, local=h + 1, mm=mm) for h, mm in enumerate([0, 0, 1.2, 0.6, 0, 0], 1)]
    (tmp_path / "weather.csv").write_text("\n".join([header, *rows]))
    done = cli("init", tmp_path / "roads.gpkg", tmp_path / "weather.csv", "--out", tmp_path / "city.toml")
    assert "1.8 mm of rain, 2 wet hours" in done.out
    assert (tmp_path / "city.toml").read_text().count("weather.csv") == 1


@pytest.mark.parametrize(
    ("names", "taken"),
    [
        (["Liquid Precipitation (kg/m2)", "Solid Precipitation (kg/m2)", "Snow Depth (m)"], 2),
        (["Rain (mm)", "Snowfall water equivalent (mm)"], 2),
        (["Precipitation", "Liquid Precipitation", "Frozen Precipitation"], 1),
        (["Rain (mm)", "Snowfall (cm)", "Snow water equivalent (mm)"], 1),
    ],
)
def test_liquid_and_solid_water_are_added_unless_there_is_a_total(tmp_path, names, taken):
    columns = {name: np.resize([1.3 + n, 0.4] + [0] * 35, 240) for n, name in enumerate(names)}
    found = draft(station(tmp_path, **columns, rain=None))["precipitation"]
    assert found == (names[:taken] if taken > 1 else names[0], "")


def test_levels_under_one_tip_of_a_gauge_are_no_running_total(tmp_path):
    path = station(tmp_path, days=3, rain=None, **{"rain (mm)": np.repeat([0.01, 0.02, 0.06], 24)})
    assert "accumulation" not in draft(path)


@pytest.mark.parametrize(("ahead_h", "zone"), [(1, ("local-standard", "LIKELY")), (2, ("NEEDED", "NEEDED"))])
def test_the_zone_is_asked_for_if_the_stations_disagree(tmp_path, ahead_h, zone):
    stations = [
        pd.read_csv(sunny_june(tmp_path, ahead_h=hours, quantity="temp")).assign(station=name)
        for name, hours in {"North": 1, "South": ahead_h}.items()
    ]
    pd.concat(stations).to_csv(tmp_path / "both.csv", index=False)
    assert draft(tmp_path / "both.csv")["timezone"] == zone


@pytest.mark.parametrize("date", ["2023/1/{}", "2023-01-0{}"])
def test_a_row_of_words_for_rain_is_not_the_header(tmp_path, date):
    rows = ["Data,Item," + ",".join(map(str, range(24)))]
    for day in map(date.format, range(1, 6)):
        rows += [f"{day},{gas}" + ",1.8" * 24 for gas in ("CH4", "CO", "NO")]
        rows.append(f"{day},RAINFALL" + ",NR" * 22 + (",NR,NR" if day.endswith("1") else ",1.2,0.4"))
    (tmp_path / "air.csv").write_text("\n".join(rows))
    assert recognise_weather(tmp_path / "air.csv")
    assert draft(tmp_path / "air.csv")["precipitation"] == ("RAINFALL", "")


@pytest.mark.parametrize("has_traffic", [False, True])
def test_a_list_of_stations_places_the_gauges(tmp_path, has_traffic):
    streets = roads([[(0, 0), (500, 0)]])
    streets.to_file(tmp_path / "roads.gpkg")
    lon, lat = streets.to_crs(4326).total_bounds[:2]
    rows = [f"0{n},2024-06-04 0{h}:00,{mm * n}" for n in (1, 2) for h, mm in enumerate([0, 0, 1.5, 0, 0], 1)]
    (tmp_path / "rain.csv").write_text("\n".join(["station,time (UTC),rain (mm)", *rows]))
    sites = pd.DataFrame({"ID": [1, 2], "Latitude": [lat + 1, lat], "Longitude": lon})
    sites.assign(**{"AADT" if has_traffic else "Altitude": [690, 470]}).to_csv(
        tmp_path / "list.csv", index=False
    )
    done = cli("init", *sorted(tmp_path.iterdir()), "--out", tmp_path / "city.toml")
    assert ("counts]" in (tmp_path / "city.toml").read_text()) == has_traffic
    assert has_traffic or "3.0 mm of rain" in done.out
