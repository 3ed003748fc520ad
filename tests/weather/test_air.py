"""Humidity and temperature from each kind of source, on synthetic and real files."""

import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from roaddust.errors import InputError

TIMES = pd.date_range("2023-06-01 01:00", periods=4, freq="h")
DEW_AT_20 = 100 * 1228.2 / 2339.3  # the humidity at 20 °C with a dew point of 10, by steam tables


def table(header, *cells, step="h"):
    times = pd.date_range(TIMES[0], periods=len(cells), freq=step)
    return [f"time,{header}", *(f"{time},{cell}" for time, cell in zip(times, cells, strict=True))]


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("temp,rh", "20,52.5", {}),
        ("soil temperature,Tmax,air temperature,humidity", "5,30,20,0.525", {}),
        ("TemperatureF,Dew PointF", "68,50", {}),
        ("t2m,td", "293.15,283.15", {}),
        ("a,b", "200,100", {"temperature": "a", "dew_point": "b", "temperature_unit": "0.1 C"}),
        ("temp,rh,dewpt", "20,-99,10", {}),
    ],
)
def test_a_tables_columns_and_units(load, write, header, row, keys):
    rain = load(write(*table(f"rain,{header}", f"0,{row}", f"0,{row}")), **keys)
    assert rain.humidity == pytest.approx(np.full((1, 2), DEW_AT_20), abs=0.1)
    assert rain.temperature == pytest.approx(np.full((1, 2), 20))


def test_readings_go_with_the_rain_of_their_row(load, write):
    halves = load(write(*table("rain,rh", "9,99", "1,60", "0,80", "0,", "0,", step="30min")))
    assert (halves.mm.tolist(), halves.humidity[0, 0], halves.temperature) == ([[1, 0]], 70, None)
    assert np.isnan(halves.humidity[0, 1])
    assert load(write(*table("rain,rh", "3,90", "0,50", step="3h"))).humidity.tolist() == [
        [90] * 3 + [50] * 3
    ]
    assert load(write(*table("rain,rh", "1,90", "0,50")), stamp="start").humidity.tolist() == [[90, 50]]


def test_a_bad_column_stops_only_a_scheme_that_needs_it(load, write):
    path = write(*table("rain,rh", "0,50", "0,5o1"))
    assert load(path).humidity is None
    with pytest.raises(InputError, match="5o1"):
        load(path, scheme="humidity")
    with pytest.raises(InputError, match="'moisture'"):
        load(path, humidity="moisture")


def test_a_word_in_the_air_means_no_value_and_is_reported(load, write, notes):
    assert np.isnan(load(write(*table("rain,rh", "0,50 %", "0,broken"))).humidity).tolist() == [[False, True]]
    assert any("broken was taken to mean no value" in text for text in notes.remarks)


def test_the_air_may_come_from_another_file_or_station(load, write):
    rain = write("STATIONS_ID;MESS_DATUM;R1", "433;2023060101;0", "433;2023060102;1", name="rr.txt")
    air = write(
        "STATIONS_ID;MESS_DATUM;TT_TU;RF_TU", "44;2023060102;9;80", "44;2023060103;9;60", name="tu.txt"
    )
    both = load([air, rain])
    assert (both.mm.tolist(), both.humidity[0, 1], both.temperature[0, 1]) == ([[0, 1]], 80, 9)
    places = {"near,9.2": "1,", "next,9.3": "2,70", "far,9.5": "3,90"}
    lines = [f"{place},45.5,{time},{cells}" for place, cells in places.items() for time in TIMES[:2]]
    borrowed = load(write("station,lon,lat,time,rain,rh", *lines), scheme="humidity")
    assert (borrowed.mm.tolist(), borrowed.humidity.tolist()) == ([[1, 1]], [[70, 70]])


def test_era5_has_the_air_in_another_file_of_its_zip(load, tmp_path):
    coords = {"valid_time": TIMES, "latitude": [45.5, 45.25], "longitude": [9.0, 9.25]}
    warmer = np.arange(4)[:, None, None] * np.array([[0, 1], [0, 0]])
    files = {"accum": {"tp": (0, "m")}, "instant": {"t2m": (293.15 + warmer, "K"), "d2m": (283.15, "K")}}
    with zipfile.ZipFile(tmp_path / "era5.zip", "w") as archive:
        for kind, fields in files.items():
            fields = {
                n: (list(coords), v + np.zeros((4, 2, 2)), {"units": u}) for n, (v, u) in fields.items()
            }
            xr.Dataset(fields, coords).to_netcdf(tmp_path / f"{kind}.nc")
            archive.write(tmp_path / f"{kind}.nc", f"{kind}.nc")
    rain = load(tmp_path / "era5.zip")
    assert rain.temperature[0] == pytest.approx([20, 21, 22, 23])
    assert rain.humidity[0, 0] == pytest.approx(DEW_AT_20, abs=0.1)


def test_wrf_humidity_comes_from_its_mixing_ratio(load, tmp_path):
    row, column = np.indices((4, 2, 2))[1:]
    mixing_ratio = 0.622 * 1228.2 / (100_000 - 1228.2)
    fields = {
        "XLONG": 9.2 + column,
        "XLAT": 45.5 + row,
        "RAINNC": 0,
        "T2": 293.15,
        "Q2": mixing_ratio,
        "PSFC": 1e5,
    }
    data = xr.Dataset({n: (("Time", "south_north", "west_east"), v + 0.0 * row) for n, v in fields.items()})
    data["Times"] = "Time", np.array(TIMES.strftime("%Y-%m-%d_%H:%M:%S"), dtype="S19")
    data.to_netcdf(tmp_path / "wrfout")
    assert load(tmp_path / "wrfout").humidity == pytest.approx(np.full((1, 3), DEW_AT_20), abs=0.2)


@pytest.fixture
def fetch(load, archive, tmp_path):
    return lambda **keys: load(
        source="open-meteo", cache=tmp_path, start="2023-06-01", end="2023-06-02", **keys
    )


def test_a_download_has_the_air_and_the_model_asked_for(fetch, archive):
    rain = fetch(model="ERA5", lead=8760)
    assert (rain.model, rain.lead_hours, rain.humidity.mean()) == ("era5", 92 * 24 + 1, 70)
    assert fetch().model == "best_match"
    assert [query.get("models") for query in archive.queries] == ["era5", None]


def test_a_cache_of_rain_alone_serves_until_a_scheme_needs_more(fetch, archive, tmp_path):
    times = list(pd.date_range("2023-05-01", "2023-06-02 23:00", freq="h").strftime("%Y-%m-%dT%H:%M"))
    hourly = {"time": times, "precipitation": [0] * len(times)}
    answer = {"utc_offset_seconds": 0, "hourly_units": {"precipitation": "mm"}, "hourly": hourly}
    (tmp_path / "open-meteo_45.50_9.20_2023-05-01_2023-06-02.json").write_text(json.dumps(answer))
    assert (fetch().mm.sum(), archive.queries) == (0, [])
    assert fetch(scheme="winter").temperature.mean() == 15


@pytest.mark.parametrize(
    ("name", "read", "humidity", "celsius"),
    [
        ("knmi*/*.txt", {"skiprows": 31, "skipinitialspace": True}, "U", ("T", 0.1)),
        ("epw*/*.epw", {"skiprows": 8, "header": None}, 8, (6, 1)),
    ],
)
def test_real_stations_give_their_own_columns(load, data, name, read, humidity, celsius):
    (path,) = (data / "weather").glob(name)
    rain, expected = load(path), pd.read_csv(path, **read)
    np.testing.assert_allclose(rain.humidity[0], expected[humidity])
    np.testing.assert_allclose(rain.temperature[0], expected[celsius[0]] * celsius[1])
