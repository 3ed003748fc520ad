"""Small made-up tables, with expected values worked out by hand."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from roaddust.errors import InputError

HEADER = "time,precipitation_mm"


def rows(values, start="2023-06-01 01:00", step="h"):
    times = pd.date_range(start, periods=len(values), freq=step)
    return [f"{time:%Y-%m-%d %H:%M},{value}" for time, value in zip(times, values, strict=True)]


def hours(rain, zone=0):
    """The wet hours of the period, as {'month-day hour': mm}."""
    mm = rain.mm[zone, rain.lead_hours :]
    return {f"{time:%m-%d %H}": value for time, value in zip(rain.period.times, mm, strict=True) if value}


def test_a_plain_table_is_utc_with_end_stamps_and_says_so(load, write, notes):
    rain = load(write(HEADER, *rows([0, 1.5, 0])))
    assert str(rain.period) == "2023-06-01 00:00 to 2023-06-01 03:00 UTC"
    assert hours(rain) == {"06-01 01": 1.5}
    assert "does not say its `timezone` or `stamp`" in notes.remarks[0]
    assert not notes.warnings


@pytest.mark.parametrize(
    ("keys", "hour"),
    [
        ({"stamp": "start"}, "06-01 02"),
        ({"timezone": "+01:00"}, "06-01 00"),
        ({"timezone": "UTC-4"}, "06-01 05"),
        ({"timezone": "europe/rome"}, "05-31 23"),
        ({"timezone": "local"}, "05-31 23"),
        ({"timezone": "local-standard"}, "06-01 00"),
        ({"timezone": "+05:45"}, "05-31 19"),
    ],
)
def test_zone_and_stamp_place_the_hour(load, write, keys, hour):
    assert hours(load(write(HEADER, *rows([0, 1.5, 0])), **keys)) == {hour: 1.5}


@pytest.mark.parametrize(
    ("header", "mm"),
    [
        ("Date,Rain (in)", 50.8),
        ("timestamp,precip_inches", 50.8),
        ("Fecha,Precipitación (l/m²)", 2),
        ("Zeit,Niederschlag [0.1 mm]", 0.2),
        ("when,TotalPrecipitationCm", 20),
        ("time (UTC),rain_mm_per_hr", 2),
        ("datetime,Precipitation Mm", 2),
    ],
)
def test_names_and_units_are_found_in_the_header(load, write, header, mm):
    assert hours(load(write(header, *rows([0, 2, 0])))) == {"06-01 01": mm}


def test_a_hundredth_of_an_inch_is_wet(load, write):
    assert load(write("time,rain", *rows([0.01, "T"])), unit="inch").mm.tolist() == [[0.254, 0]]


def test_probability_is_not_precipitation(load, write):
    with pytest.raises(InputError, match="no column was recognised as the precipitation"):
        load(write("time,precipitation_probability", *rows([10, 80])))


def test_minutes_are_summed_and_part_hours_at_the_ends_left_out(load, write):
    path = write(HEADER, *rows([9, 0.1, 0.1, 0, 0, 0, 0.1, 9], start="2023-06-01 00:00", step="10min"))
    assert load(path).mm.tolist() == [[0.3]]


def test_rates_are_scaled_by_the_step(load, write):
    assert load(write("time,rain (mm/h)", *rows([2, 4], "2023-06-01 00:30", "30min"))).mm.tolist() == [[3]]


def test_three_hours_are_spread_with_a_warning(load, write, notes):
    assert load(write(HEADER, *rows([3, 0], step="3h"))).mm.tolist() == [[1, 1, 1, 0, 0, 0]]
    assert "spread evenly" in notes.warnings[0]


@pytest.mark.parametrize("lines", [["2023-06-01,3", "2023-06-02,0"], rows([3, 0, 1], step="D")])
def test_daily_totals_are_refused_with_the_reason(load, write, lines):
    with pytest.raises(InputError, match=r"daily totals.*dries within hours"):
        load(write(HEADER, *lines))


AUTUMN = ["2023-10-29 01:00,1", "2023-10-29 02:00,2", "2023-10-29 02:00,3", "2023-10-29 03:00,4"]


@pytest.mark.parametrize("lines", [AUTUMN, AUTUMN[::-1]])
@pytest.mark.parametrize("timezone", ["Europe/Rome", None])
def test_the_repeated_autumn_hour_is_two_hours(load, write, notes, lines, timezone):
    rain = load(write(HEADER, *lines), timezone=timezone)
    assert hours(rain) == {"10-28 22": 1, "10-28 23": 2, "10-29 00": 3, "10-29 01": 4}
    assert bool(notes.warnings) == (timezone is None)


def test_the_skipped_spring_hour_is_no_gap(load, write):
    rain = load(write(HEADER, "2023-03-26 01:00,1", "2023-03-26 03:00,2"), timezone="Europe/Rome")
    assert hours(rain) == {"03-25 23": 1, "03-26 00": 2}


def test_a_table_without_daylight_saving_is_not_read_with_it(load, write):
    with pytest.raises(InputError, match="does not follow daylight saving"):
        load(write(HEADER, *rows([0, 0, 0], "2023-03-26 01:00")), timezone="Europe/Rome")


def test_written_offsets_need_no_zone(load, write):
    rain = load(write(HEADER, "2023-10-29T02:00+02:00,1", "2023-10-29T02:00+01:00,2"))
    assert hours(rain) == {"10-28 23": 1, "10-29 00": 2}


def test_gaps_are_counted_and_limited(load, write, notes):
    assert load(write(HEADER, *rows([0, -999, *[0] * 18]))).missing_hours == 1
    assert "lacks 1 of the period's 20 hours" in notes.warnings[0]
    path = write(HEADER, *rows([0, "", "x", *[0] * 17]))
    with pytest.raises(InputError, match=r"(?s)10\.0%.*gaps"):
        load(path, missing=["x"])
    assert load(path, missing=["x"], gaps="dry").missing_hours == 2


def test_a_list_of_tips_becomes_hours(load, write):
    path = write(HEADER, "2023-06-01 03:10:05,0.2", "2023-06-01 03:47:31,0.2", "2023-06-01 20:05:00,0.2")
    rain = load(path, step_minutes=1, gaps="dry", start="2023-06-01", end="2023-06-02")
    assert hours(rain) == {"06-01 03": 0.4, "06-01 20": 0.2}


def test_hours_before_the_period_come_as_far_as_the_file_has_them(load, write):
    rain = load(write(HEADER, *rows([1, 2, 3, 4])), start="2023-06-01 02:00", lead=5)
    assert (rain.lead_hours, rain.period.hours, rain.mm.tolist()) == (2, 2, [[1, 2, 3, 4]])


@pytest.mark.parametrize("gaps", [None, "dry"])
@pytest.mark.parametrize(
    ("start", "end"), [("2023-06-01", "2023-06-05"), ("2024-06-01", None), (None, "2023-05-01")]
)
def test_a_period_beyond_the_weather_is_refused(load, write, start, end, gaps):
    with pytest.raises(InputError, match="covers 2023-06-01 00:00 to 2023-06-03 00:00 UTC"):
        load(write(HEADER, *rows([0] * 48)), start=start, end=end, gaps=gaps)


def test_whole_days_of_end_stamps_lack_only_the_last_hour(load, write):
    rain = load(write(HEADER, *rows([0] * 48, "2023-06-01")), start="2023-06-01", end="2023-06-03")
    assert rain.missing_hours == 1


def test_running_totals_are_noticed_and_can_be_read(load, write, notes):
    path = write(HEADER, *rows([5, 5, 6, 5.9, 6, 8, *[8] * 12, 0, 0.5]))
    load(path)
    assert "running totals" in notes.warnings[0]
    assert hours(load(path, accumulation="running")) == {"06-01 02": 1, "06-01 05": 2, "06-01 19": 0.5}


def test_totals_under_a_plain_name_are_not_summed(load, write):
    with pytest.raises(InputError, match='accumulation = "running"'):
        load(write(HEADER, *rows(np.repeat([0, 1, 3, 4], 8))))


def test_a_rare_second_amount_for_a_time_gives_a_warning(load, write, notes):
    assert load(write(HEADER, *rows([1, *[0] * 599]), *rows([2]))).mm.sum() == 1
    assert "two amounts for 1 time" in notes.warnings[0]


def test_daily_totals_restart_at_the_tables_midnight(load, write):
    path = write(HEADER, *rows([1, 2, 3, 3], "2023-06-01 23:00"))
    assert hours(load(path, accumulation="daily", timezone="+02:00")) == {"06-01 21": 1, "06-01 22": 3}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (rows([0, -3, 0]), "row 3: '-3' is a negative"),
        (rows([0, 8888, 0]), "no rain gives"),
        (rows([0, "2 in", "1 mm"]), "unit that does not fit"),
        (rows([0, 1]) + rows([0, 2]), "row 3 and rain.csv, row 5 give different"),
        ([*rows([0, 1]), ",4", *rows([0], "2023-06-01 03:00")], "row 4: the time is empty"),
        (["01/02/2023 01:00,0", "01/02/2023 02:00,1"], "`day_first`"),
        (rows(["", ""]), "no whole hour"),
    ],
)
def test_bad_tables_name_the_cause(load, write, lines, message):
    with pytest.raises(InputError, match=message):
        load(write("time,rain", *lines))


def test_overlapping_files_count_once(load, write, tmp_path):
    write(HEADER, *rows([1, 2]), name="rain_a.csv")
    write("time,rain (cm)", *rows([0.2, 0.3], "2023-06-01 02:00"), name="rain_b.csv")
    assert load(tmp_path / "rain_*.csv").mm.tolist() == [[1, 2, 3]]


def test_a_dwd_zip(load, tmp_path):
    lines = ["STATIONS_ID;MESS_DATUM;QN_8;  R1;RS_IND;WRTR;eor"]
    lines += [
        f"        433;20230601{hour:02};    3;{mm:>6};   0;-999;eor"
        for hour, mm in enumerate([0, 2.1, -999, 0])
    ]
    with zipfile.ZipFile(tmp_path / "stundenwerte_RR.zip", "w") as archive:
        archive.writestr("Metadaten_Geographie_00433.txt", "Stations_id;Stationshoehe\n433;48\n")
        archive.writestr("produkt_rr_stunde_00433.txt", "\r\n".join(lines))
    rain = load(tmp_path / "stundenwerte_RR.zip", gaps="dry")
    assert (hours(rain), rain.missing_hours) == ({"06-01 00": 2.1}, 1)


def test_a_meteostat_bulk_file_without_a_header(load, tmp_path):
    lines = [f"2023-06-01,{hour},18.1,12,63,{mm},,360,16.6,,1018.1,,1\n" for hour, mm in [(1, 0), (2, 0.7)]]
    (tmp_path / "08181.csv.gz").write_bytes(gzip.compress("".join(lines).encode()))
    assert hours(load(tmp_path / "08181.csv.gz")) == {"06-01 01": 0.7}


WEST, EAST = {"lon": 9.0, "lat": 45.5}, {"lon": 9.4, "lat": 45.5}
ROADS = [(9.39, 45.5), (9.1, 45.4), (9.21, 45.6)]
LONG = [f"{name},{row}" for name, values in [("W", [1, 2]), ("E", [3, 4])] for row in rows(values)]


def test_each_road_takes_the_nearest_gauge_however_they_are_given(load, write):
    placed = [line + (",9.0,45.5" if line[0] == "W" else ",9.4,45.5") for line in LONG]
    west, east = write(HEADER, *rows([1, 2]), name="w.csv"), write(HEADER, *rows([3, 4]), name="e.csv")
    ways = [
        {"path": write(f"station,{HEADER},lon,lat", *placed, name="placed.csv")},
        {"gauges": [WEST | {"path": west}, EAST | {"path": east}]},
        {
            "path": write(f"station,{HEADER}", *LONG, name="long.csv"),
            "gauges": [WEST | {"station": "w"}, EAST | {"station": "E"}],
        },
        {
            "path": write("time,A,B", *rows(["1,3", "2,4"]), name="wide.csv"),
            "gauges": [WEST | {"precipitation": "A"}, EAST | {"precipitation": "B"}],
        },
    ]
    for keys in ways:
        rain = load(at=ROADS, **keys)
        assert rain.mm[rain.zone].tolist() == [[3, 4], [1, 2], [3, 4]]


def test_gauges_without_positions_are_never_summed(load, write):
    path = write(f"station,{HEADER}", *LONG)
    with pytest.raises(InputError, match=r"several gauges \(W, E\)"):
        load(path)
    assert load(path, where={"station": "E"}).mm.tolist() == [[3, 4]]


def test_a_gap_can_be_filled_from_the_next_gauge(load, write):
    path = write("time,A,B", *rows(["1,7", ",8", "3,9"]))
    gauges = [WEST | {"precipitation": "A"}, EAST | {"precipitation": "B"}]
    assert load(path, gauges=gauges, gaps="nearest", at=[(9, 45.5)]).mm.tolist() == [[1, 8, 3]]


def test_a_far_gauge_is_pointed_out(load, write, notes):
    load(write(HEADER, *rows([0, 1])), gauges=[WEST], at=[(9, 46.5)])
    assert "up to 111 km" in notes.warnings[0]


@pytest.mark.parametrize(
    "lines",
    [
        ["interval_start,rain", "2023-06-01 00:00,0", "2023-06-01 01:00,1.5"],
        ["date,hour,rain", "2023-06-01,00:00-01:00,0", "2023-06-01,01:00-02:00,1.5"],
        ["Fecha,HR,Lluvia", "2023-06-01 01:00,20,0", "2023-06-01 02:00,22,1.5"],
        ["year,month,day,hour,max,min,rain", "2023,6,1,1,40,35,0", "2023,6,1,2,41,36,1.5"],
        ["valid_time,tp", "2023-06-01 01:00:00,0", "2023-06-01 02:00:00,0.0015"],
        ["timestamp,rain_1h", "1685581200,0", "1685584800,1.5"],
        [
            "time_utc,time_local,rain",
            "2023-06-01 01:00,2023-06-01 03:00,0",
            "2023-06-01 02:00,2023-06-01 04:00,1.5",
        ],
        [
            "NUM_POSTE;LAT;LON;AAAAMMJJHH;RR1;QRR1",
            "6088001;45.5;9.2;2023060101;0;1",
            "6088001;45.5;9.2;2023060102;1.5;1",
        ],
        [
            "latitude,longitude,utc_offset_seconds,timezone",
            "45.5,9.2,7200,Europe/Rome",
            "",
            "time,rain (mm),precipitation (mm)",
            "2023-06-01T03:00,0,0",
            "2023-06-01T04:00,1,1.5",
            "",
            "time,precipitation_sum (mm)",
            "2023-06-01,1.5",
        ],
    ],
    ids=lambda lines: lines[0],
)
def test_other_headers_give_the_same_hour(load, write, lines):
    assert hours(load(write(*lines))) == {"06-01 01": 1.5}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([0.01, *[0] * 99] * 44, "1 mm of rain a year"),
        ([20, *[0] * 9] * 440, "17,520 mm of rain a year"),
        ([0.4, 1.8, 0.6, *[0] * 26] * 12 + [0.2] * 40 + [0], "the same 0.2 mm in each of 40 hours"),
        ([12.5, 14, 11] * 80, "over 80 % of its hours"),
    ],
    ids=["metres", "tenths", "stuck", "temperature"],
)
def test_a_likely_wrong_unit_or_column_is_pointed_out(load, write, notes, values, message):
    load(write(HEADER, *rows(values)))
    assert message in notes.warnings[0]
