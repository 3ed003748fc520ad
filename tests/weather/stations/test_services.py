"""Synthetic rows in the layouts of weather services, and names that say what a value covers."""

import json

import numpy as np
import pandas as pd
import pytest

from roaddust.errors import InputError

SHOWER = {"06-04 02": 1.2, "06-04 03": 0.6}  # by the start of the UTC hour
MM = [0, 0, 1.2, 0.6, 0, 0]


def rows(row, values=MM, *, start="2024-06-04 01:00", step="h", offset_h=0):
    """Fill a pattern with each time and value; {c} is the value with a decimal comma."""
    times = pd.date_range(start, periods=len(values), freq=step) + pd.Timedelta(hours=offset_h)
    return [row.format(t=t, v=v, c=str(v).replace(".", ",")) for t, v in zip(times, values, strict=True)]


def wet(rain):
    return {f"{t:%m-%d %H}": mm for t, mm in zip(rain.period.times, rain.mm[0].round(3), strict=True) if mm}


SERVICES = {
    "DWD's current reports": [
        "surface observations;Parameter description;precipitation_last_6_hours;precipitation_last_hour;rh;t",
        "10384;Unit;mm;mm;%;Grad C",
        "Datum;Uhrzeit (UTC);Niederschlag (letzte 6 Stunden);Niederschlag (letzte Stunde);Relative Feuchte;"
        "Temperatur (2m)",
        *rows("{t:%d.%m.%y;%H:%M};---;{c};70;15")[::-1],
    ],
    "Météo-France": ["NUM_POSTE;AAAAMMJJHH;RR1;QRR1;T;U", *rows("6088001;{t:%Y%m%d%H};{v};1;15;70")],
    "Météo-France SYNOP": [
        "numer_sta;date;pmer;t;u;rr1;rr3;",
        *rows("07005;{t:%Y%m%d%H%M%S};mq;288.15;70;{v};mq;", [-0.1, *MM[1:]]),
    ],
    "MIDAS Open": [
        *("Conventions,G,BADC-CSV,1", "location,G,45.5,9.2", "data"),
        "ob_end_time,id,id_type,ob_hour_count,prcp_amt,prcp_dur",
        *rows("{t},7,RAIN,1,{v},NA"),
        *("2024-06-04 06:00:00,7,RAIN,12,1.8,NA", "end data"),
    ],
    "INMET": [
        *("REGIAO:;SE", "LATITUDE:;45,5", "LONGITUDE:;9,2"),
        "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);TEMPERATURA DO PONTO DE ORVALHO (°C);"
        "TEMPERATURA DO AR - BULBO SECO, HORARIA (°C);UMIDADE REL. MAX. NA HORA ANT. (AUT) (%);"
        "UMIDADE RELATIVA DO AR, HORARIA (%);VENTO, RAJADA MAXIMA (m/s);",
        *rows("{t:%Y/%m/%d;%H%M} UTC;{c};9;15;99;70;,3;"),
    ],
    "MET Norway (Seklima)": [
        "Navn;Stasjon;Tid(norsk normaltid);Nedbør (12 t);Nedbør (1 t);Lufttemperatur;Relativ luftfuktighet",
        *rows("Oslo;SN1;{t:%d.%m.%Y %H:%M};-;{c};15;70", offset_h=1),
        "Data er gyldig per 22.04.2025;;;;;;",
    ],
    "MeteoSwiss": [
        "station_abbr;reference_timestamp;tre200h0;ure200h0;rre150h0",
        *rows("BAS;{t:%d.%m.%Y %H:%M};15;70;{v}"),
    ],
    "Environment and Climate Change Canada": [
        "Climate ID,Date/Time (LST),Time (LST),Temp (°C),Rel Hum (%),Precip. Amount (mm),Precip. Amount Flag",
        *rows("1,{t:%Y-%m-%d %H:%M},{t:%H:%M},15,70,{v},", offset_h=1),
    ],
    "SMHI": ["Datum;Tid (UTC);Nederbördsmängd;Kvalitet", *rows("{t:%Y-%m-%d;%H:%M:%S};{v};G")],
    "Met Éireann": ["date,ind,rain,ind,temp,wetb,vappr,rhum", *rows("{t:%d-%b-%Y %H:%M},0,{v},0,15,9,9,70")],
    "NOAA Integrated Surface Database": [
        "STATION,DATE,REPORT_TYPE,TMP,DEW,AA1,AA2",
        *rows('7,{t},FM-15,"+0150,5","+0096,5","06,0090,9,5","01,{v:04.0f},9,5"', [10 * mm for mm in MM]),
        '7,2024-06-04 02:30:00,FM-16,"+9999,9","+9999,9","01,0009,3,1",',
    ],
    "airport reports": [
        "station,valid,tmpf,relh,p01m",
        *rows("JFK,{t},59,70,{v}", start="2024-06-04 00:51"),
        *("JFK,2024-06-04 02:20:00,59,70,0.9", "JFK,2024-06-04 04:10:00,M,M,M"),
    ],
    "Japan Meteorological Agency": [
        *("ダウンロードした時刻:2024/07/01 10:00:00", "", ",東京,東京,東京"),
        *("年月日時,降水量(mm),降水量(mm),降水量(mm)", ",,品質情報,均質番号"),
        *rows("{t.year}/{t.month}/{t.day} {t.hour}:00:00,{v},8,1", offset_h=9),
    ],
    "Korea Meteorological Administration": [
        "지점,일시,기온(°C),강수량(mm),강수량 QC플래그,습도(%)",
        *rows("108,{t},15,{v},,70", [v or "" for v in MM], offset_h=9),
    ],
    "NASA POWER": [
        *("-BEGIN HEADER-", "Dates (month/day/year): 06/04/2024 through 06/04/2024 in UTC"),
        *("PRECTOTCORR     MERRA-2 Precipitation Corrected (mm/day)", "-END HEADER-"),
        "YEAR,MO,DY,HR,PRECTOTCORR,T2M,RH2M",
        *rows("{t.year},{t.month},{t.day},{t.hour},{v:.1f},15,70", [24 * v for v in MM], offset_h=-1),
    ],
    "OpenWeather history": [
        "dt,dt_iso,timezone,temp,humidity,rain_1h,snow_1h",
        *rows("{t.value:.0f},{t} +0000 UTC,7200,288.15,70,{v},", [v or "" for v in MM]),
    ],
    "GeoSphere Austria": [
        "time,station,rf,rr,tl",
        *rows("{t:%Y-%m-%dT%H:%M}+00:00,105,70,{v},15", [-1, *MM[1:]]),
    ],
    "HungaroMet": ["StationNumber;Time;r;Q_r;t;u;EOR", *rows("44527;{t:%Y%m%d%H%M};{v};;15;70;EOR")],
    "Meteocat": [
        "CODI_ESTACIO,CODI_VARIABLE,DATA_LECTURA,VALOR_LECTURA",
        *rows(
            "X4,35,{t:%Y-%m-%d %I:%M:%S %p},{v}\nX4,32,{t},15\nX4,33,{t},70".replace(
                "{t}", "{t:%Y-%m-%d %I:%M:%S %p}"
            ),
            offset_h=-1,
        ),
    ],
    "US Climate Reference Network": rows(
        "64756 {t:%Y%m%d %H%M} 20240603 1900 2.6 9.2 45.5 15 15 16 14 {v} 0 0 0 0 0 0 C 1 0 1 0 1 0 70 0"
        + " -99" * 10
    ),
    "NOAA ISD-Lite": rows(
        "{t:%Y %m %d %H}   150    96 10160   200    30     4 {v:5.0f} -9999", [-1, 0, 12, 6, 0, 0]
    ),
    "NOAA Integrated Surface Database, original": rows(
        "014772254013904{t:%Y%m%d%H%M}7+45500+009200FM-15"
        + "9" * 41
        + "+01505+00965102685ADDAA101{v:04.0f}95REM AA101999995",
        [10 * mm for mm in MM],
    ),
    "IMGW's telemetry": rows("352200375;B00606S;{t:%Y-%m-%d %H:%M};{c};"),
    "Czech Hydrometeorological Institute": [
        "STATION,ELEMENT,DT,VALUE",
        *rows("0-203,SRA1H,{t:%Y-%m-%dT%H:%M}Z,{v}"),
    ],
    "CEMADEN": rows("SAO PAULO;355030801A;SP;Centro;-46,6;-23,5;{t}.0;{c};"),
    "NIWA's CliFlo": [
        *("Name,Agent Number,Network Number", "Auckland,1962,C74082", ""),
        *(
            "Station,Date(NZST),Amount(mm),SofG,Period(Hrs),Freq",
            *rows("1962,{t:%Y%m%d:%H%M},{v},-,1,H", offset_h=12),
        ),
    ],
}
SERVICES["OpenWeather history"] = [
    line.replace("000000000,", ",", 1) for line in SERVICES["OpenWeather history"]
]
WITHOUT_AIR = ("MIDAS", "SMHI", "Japan", "IMGW", "Czech", "CEMADEN", "NIWA")


@pytest.mark.parametrize("service", SERVICES)
def test_a_service_needs_only_its_path(load, write, notes, service):
    rain = load(write(*SERVICES[service]), timezone="UTC" if service == "airport reports" else None)
    assert wet(rain) == SHOWER
    assert any(
        f"read as {service.partition(',')[0]}" in text and "does not say" not in text
        for text in notes.remarks
    )
    assert not [text for text in notes.warnings if "km away" not in text]
    if not service.startswith(WITHOUT_AIR):
        assert (rain.humidity.mean(), rain.temperature.mean()) == pytest.approx((70, 15), abs=0.2)


@pytest.mark.parametrize(
    "lines",
    [
        ["time,north_air_temperature,north_sum(precipitation_amount PT1H)", *rows("{t},12,{v}")],
        ["note,G,made up", "ob_end_time,id,id_type,amount_of_prcp", *rows("{t},7,RAIN,{v}"), "end data"],
        ["Data;Hora UTC;Chuva (mm)", *rows("{t:%Y/%m/%d;%H%M} UTC;{c}")],
        [
            "Datum;Uhrzeit (UTC);Niederschlag (6 Stunden);Niederschlag (eine Stunde)",
            *rows("{t:%d.%m.%Y;%H:%M};---;{c}"),
        ],
        ["LOCAL_DATE,date_utc,WIND_SPEED,rain,rain_flag", *rows("2024-06-04 09:00,{t},10,{v},")],
        ["from,until,rain", *rows("2024-06-04 00:30,{t},{v}")],
        ["time,Rain Intensity,Interval Rain,Daily Rain,Precipitation Type", *rows("{t},9,{v},7,60")],
        ["time,rain (mm; 1 h),rain duration,max rain rate", *rows("{t},{v},60,9")],
        ["time,Last Rain,Daily Rain", *rows("{t},2024-06-01T10:00Z,{v}", [0, 0, 1.2, 1.8, 1.8, 1.8])],
        ["time,rain,showers", *rows("{t},{v},{v}", [mm / 2 for mm in MM])],
        ["time,precipm,rain", *rows("{t:%Y%m%d-%H:%M},{v},1")],
        ["time,Total Rain,Interval Rain", *rows("{t},7,{v}")],
        ["measured,fetched_at,precipInches,precipMM", *rows("{t},2024-07-01 10:00,0,{v}")],
        ["time,rain_ft", *rows("{t},{v}", [mm / 304.8 for mm in MM])],
        ["time,precipitacion acumulada", *rows("{t},{v}")],
        ["time,element,value", *rows("{t},air_temperature,12"), *rows("{t},precipitation,{v}")],
        [
            "date," + ",".join(f"H{h:02}" for h in range(1, 25)) + ",item",
            f"2024-06-04,0,0,1.2,0.6{',0' * 20},RAIN",
        ],
        [
            "date,item," + ",".join(f"R{h:02}00,Q{h:02}00" for h in range(24)),
            f"2024-06-04,RAIN,0,9,0,9,1.2,9,0.6,9{',0,9' * 20}",
        ],
        ["TIMESTAMP,RECORD,Rain_mm_Tot", "TS,RN,mm", ",,Tot", *rows("{t},1,{v}")],
        ["time (PST),rain", *rows("{t},{v}", offset_h=-8)],
        ["time_AEST,rain", *rows("{t},{v}", offset_h=10)],
        ["Time zone: UTC+5", "time,rain", *rows("{t},{v}", offset_h=5)],
        ["time,rain", *rows("{t} CEST,{v}", offset_h=2)],
        ["time (LST),rain", *rows("{t},{v}", offset_h=1)],
        [
            '"Date Time, GMT-04:00","Rain, mm (LGR S/N: 1, SEN S/N: 3)"',
            *rows("{t:%Y/%m/%d %I:%M %p},{v}", offset_h=-4),
        ],
        ["Zeitbezug: MEZ", "Erstellt: 10:00 UTC", "Datum;Regen", *rows("{t:%d.%m.%Y %H:%M};{c}", offset_h=1)],
        ["time,local_time,rain", *rows("2024-06-04 09:{t:%H},{t},{v}", offset_h=2)],
        ["ROK;MESIC;DEN;HODINA;SRAZKY", *rows("{t:%Y;%m;%d;%H};{v}")],
        ["Year,Mon,Day,Hour,PRE_1h", *rows("{t:%Y,%m,%d,%H},{v}")],
        ["Year,Day,HrMin,rain", *rows("{t:%Y,%j,%H%M},{v}")],
        ["Fecha;Hora;Lluvia (mm/hora)", "2024-06-04;00:00;0", *rows(";{t:%H:%M};{c}")],
        ["period,rain", *rows("{t:%Y-%m-%d %H:%M} - {t:%H}:59,{v}", offset_h=-1)],
        ["period,rain", *rows("2024-06-04 00:00 - {t:%Y-%m-%d %H:%M},{v}")],
        ["日時,雨量(mm)", *rows("2024年6月4日{t.hour}時,{v}")],
        ["when,rain", *rows("{t:%a %b %d %H:%M:%S UTC %Y},{v}")],
        ["when,rain", *rows("{t:%H:%M %d.%m.%Y},{v}")],
        ["time,rain", *rows("{t},{v}", ["0", "0 E", "1.2*", "0.6", "0", "0"])],
        ["time,rain", *rows("{t},{v}")[:3], "Subtotal,1.2", *rows("{t},{v}")[3:]],
        ["Unit: 0.1 mm", "time,rain", *rows("{t},{v:.0f}", [10 * mm for mm in MM])],
        ["Rain gauge: 8 inch; resolution 0.1 mm", "time,rain", *rows("{t},{v}")],
        ["time,rain,unit", *rows("{t},{v},cm", [mm / 10 for mm in MM])],
        [",Wind (mph),Rainfall (cm)", "Date and Time,WNS,RNF", *rows("{t},3,{v}", [mm / 10 for mm in MM])],
        [
            "                   Wind          Rain",
            "  Date     Time   Speed   Rain   Rate",
            "-------------------------------------",
            *rows("04.06.2024 {t:%I:%M}a    3.2   {v:4.1f}    9.9")[:2],
            *rows("04.06.2024 {t:%I:%M}a          {v:4.1f}    9.9")[2:],
        ],
    ],
    ids=lambda lines: lines[0][:40],
)
def test_other_tables_give_the_same_shower(load, write, lines):
    assert wet(load(write(*lines))) == SHOWER


def test_json_of_open_meteo_and_of_frost(load, write):
    times = rows("{t:%Y-%m-%dT%H:%M}")
    site = {"latitude": 45.5, "longitude": 9.2, "utc_offset_seconds": 0}
    answer = site | {"hourly_units": {"precipitation": "mm"}, "hourly": {"time": times, "precipitation": MM}}
    assert wet(load(write(json.dumps(answer), name="a.json"))) == SHOWER
    names = [("sum(precipitation_amount PT1H)", "mm"), ("air_temperature", "degC")]
    data = [
        {
            "sourceId": "SN1:0",
            "referenceTime": f"{time}:00.000Z",
            "observations": [{"elementId": name, "value": mm, "unit": unit} for name, unit in names],
        }
        for time, mm in zip(times, MM, strict=True)
    ]
    rain = load(write(json.dumps({"data": data}), name="b.json"))
    assert (wet(rain), rain.temperature.tolist()) == (SHOWER, [MM])


TIMES = rows("{t:%Y-%m-%dT%H:%M}Z")
POINT = {"type": "Point", "coordinates": [9.2, 45.5]}
OBSERVED = [
    {"observed": time, "parameterId": "precip_past1h", "stationId": "6180", "value": mm}
    for time, mm in zip(TIMES, MM, strict=True)
]


@pytest.mark.parametrize(
    "document",
    [
        {"timestamps": TIMES, "features": [{"rr": {"unit": "cm", "data": [mm / 10 for mm in MM]}}]},
        {"UNITS": {"precip": "cm"}, "OBS": {"date_time": TIMES, "precip_set_1": [mm / 10 for mm in MM]}},
        {"parameter": {"rain": dict(zip(TIMES, MM, strict=True))}},
        {time: {"579": {"rain": mm}} for time, mm in zip(TIMES, MM, strict=True)},
        {"header": "DT,rain", "values": list(zip(TIMES, MM, strict=True))},
        {"rain": list(zip(TIMES, MM, strict=True))},
        [{"dt": time, "rain": {"1h": mm}} for time, mm in zip(TIMES, MM, strict=True)],
        {"features": [{"type": "Feature", "geometry": POINT, "properties": row} for row in OBSERVED]},
    ],
    ids=["lists", "list of units", "times as keys", "stations", "matrix", "pairs", "nested", "GeoJSON"],
)
def test_json_of_any_shape_gives_the_same_shower(load, write, document):
    assert wet(load(write(json.dumps(document), name="a.json"))) == SHOWER


@pytest.mark.parametrize("per_step", [30, 1800, 0.5, 1], ids=["minutes", "seconds", "hours", "steps"])
def test_a_count_through_the_day_is_its_clock(load, write, per_step):
    lines = [f"2024,6,{4 + n // 48},{n % 48 * per_step},{1.2 * (n == 5)}" for n in range(96)]
    assert wet(load(write("YEAR,MONTH,DAY,MINUTE,rain", *lines))) == {"06-04 02": 1.2}


def test_a_long_table_keeps_its_gauges_apart_under_any_name(load, write):
    lines = [*rows("{t},A,rain,9"), *rows("{t},B,rain,{v}"), *rows("{t},B,temperature,12")]
    with pytest.raises(InputError, match=r"several gauges \(A, B\)"):
        load(write("time,mast,element,value", *lines))


def test_a_moving_sum_of_a_day_is_refused(load, write):
    showers = pd.Series(np.concatenate([[1.0] * (n % 4 + 1) + [0] * 40 for n in range(10)]))
    with pytest.raises(InputError, match="sums over half a day"):
        load(write("time,rain", *rows("{t},{v}", showers.rolling(24, min_periods=1).sum())))


def test_a_stamp_with_a_short_year_is_no_unix_time(load, write):
    rain = load(write("time,rain", *rows("{t:%y%m%d%H%M},{v}", MM + [0] * 30, start="2015-06-04 01:00")))
    assert (wet(rain), rain.period.start.year) == (SHOWER, 2015)


def test_the_wavering_level_of_a_weighed_bucket_is_a_total(load, write):
    levels = np.resize([80, 79.9, 80], 60) + 5 * (np.arange(60) >= 30)
    assert wet(load(write("time,accumulated rain", *rows("{t},{v}", levels)))) == {"06-05 06": 5}


def test_an_airports_special_reports_are_not_added_to_its_routine_ones(load, write):
    routine = rows("{t},{v}", [2, 0, 0, 0] * 6, start="2024-06-04 00:53")
    special = rows("{t},{v}", [1] * 6, start="2024-06-04 00:20", step="4h")
    assert load(write("time,rain", *routine, *special)).mm.sum() == 12


def test_a_gauge_that_reports_hourly_while_it_is_dry_has_no_gaps(load, write):
    shower = rows("{t},{v}", [0.2] * 12, start="2024-06-04 04:10", step="10min")
    rain = load(write("time,rain", *rows("{t},{v}", [0] * 4), *shower))
    assert rain.mm.tolist() == [[0, 0, 0, 0, 1.2, 1.2]]


def test_a_total_since_nine_keeps_the_rain_of_its_first_hour(load, write):
    days = [[2] * 24, [1.5] * 24, [0] * 12 + [3] * 12, [0] * 23 + [1], [0] * 24]
    path = write("time,rain since 9am", *rows("{t},{v}", [0, *np.ravel(days)], start="2024-06-04 09:00"))
    assert load(path).mm.sum() == 7.5


def test_the_column_whose_span_fits_the_step_is_taken(load, write):
    lines = rows("{t},{v}", ["0,0", "1,3", "0,1.5", "0.3,0.9", "-0.1,-0.1", "0,0"], step="3h")
    rain = load(write("date,rr1,rr3", *lines))
    assert (rain.mm.sum(), (rain.mm >= 0.254).sum()) == (pytest.approx(5.4), 9)
    with pytest.raises(InputError, match="every 180 minutes, but the rain of only 60"):
        load(write("date,rr1,wind", *lines))
    with pytest.raises(InputError, match="one value every 6 hours"):
        load(write("date,rain_6h", *rows("{t},{v}")))


def test_the_rain_of_the_last_hour_is_not_summed_over_rows_of_ten_minutes(load, write):
    rolling = [0, 0, 0, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0]
    assert wet(load(write("time,rain_last_hour", *rows("{t},{v}", rolling, step="10min")))) == {"06-04 01": 1}
    with pytest.raises(InputError, match="no moving sum"):
        load(write("time,hourly rain", *rows("{t},{v}", [0, 0, 0, 1, 0, 0, 1, 0], step="10min")))
    since_the_hour = [0, 0, 1, 2, 2, 2] + [0] * 18
    assert wet(load(write("time,hourly rain", *rows("{t},{v}", since_the_hour, step="10min")))) == {
        "06-04 01": 2
    }


def test_a_moving_sum_under_a_plain_name_is_pointed_out_and_can_be_read(load, write, notes):
    path = write("time,rain", *rows("{t},{v}", ([0] * 9 + [0.4] * 6 + [0] * 3) * 8, step="10min"))
    load(path)
    assert "sum of the last hour" in notes.warnings[0]
    assert load(path, step_minutes=60).mm.sum() == pytest.approx(8 * 0.4)


@pytest.mark.parametrize("name", ["rain_rate", "precipitation intensity", "Precip. Rate.", "RAINRATE (mm)"])
def test_a_rate_is_not_summed(load, write, name):
    assert load(write(f"time,{name}", *rows("{t},{v}", [0.1] * 7, step="10min"))).mm.tolist() == [[0.1]]


@pytest.mark.parametrize("name", ["Daily Rain (mm)", "rain_today", "Precip. Accum.", "Rain since 9am"])
def test_a_total_that_holds_until_midnight_is_one_shower(load, write, name):
    totals = [0] * 6 + [3] * 18 + [0] * 6
    assert wet(load(write(f"time,{name}", *rows("{t},{v}", totals)))) == {"06-04 06": 3}


@pytest.mark.parametrize(
    ("values", "message"),
    [([0, 2, 1, 0, 3, 0], "do not run like one"), (np.repeat([0, 3, 1, 0, 5], 24), "daily totals")],
    ids=["amounts", "the day's sum in each row"],
)
def test_a_daily_column_that_is_no_running_total_is_refused(load, write, values, message):
    with pytest.raises(InputError, match=message):
        load(write("time,Daily Rain", *rows("{t},{v}", values)))


@pytest.mark.parametrize(
    ("totals", "mm"),
    [([81, 83, 84, 0, 84, 84], 3), ([81, 84, 0, 0, 85, 85], 4), ([81, 84, 0, 0, 2, 2], 5), ([0, 1, 0, 1], 2)],
    ids=["dropout", "dropout in rain", "reset", "reset at a low level"],
)
def test_a_counter_that_drops_out_gives_no_rain_on_its_return(load, write, notes, totals, mm):
    rain = load(write("time,rain", *rows("{t},{v}", totals)), accumulation="running")
    assert rain.mm.sum() == pytest.approx(mm)
    assert any("drops out" in text for text in notes.warnings) == (totals[-1] > 80)


def test_an_abbreviation_of_several_meanings_is_the_citys_own_or_refused(load, write):
    path = write("time (CST),rain", *rows("{t},{v}", offset_h=8))
    assert wet(load(path, local="Asia/Shanghai")) == SHOWER
    assert wet(load(path, local="America/Chicago")) == {"06-04 16": 1.2, "06-04 17": 0.6}
    with pytest.raises(InputError, match="'CST' is not a known time zone"):
        load(path)


def test_the_order_of_day_and_month_is_the_one_in_which_hours_follow(load, write):
    for date in ("%d/%m/%Y", "%m/%d/%Y"):
        assert wet(load(write("time,rain", *rows(f"{{t:{date} %H:%M}},{{v}}", MM + [0] * 30)))) == SHOWER


def test_the_lst_of_nasas_power_is_solar_time(load, write):
    titles = (
        "-BEGIN HEADER-",
        "Dates (month/day/year): 06/04/2024 through 06/04/2024 in LST",
        "-END HEADER-",
    )
    path = write(*titles, "YEAR,MO,DY,HR,PRECTOTCORR", *rows("{t:%Y,%m,%d,%H},{v}", offset_h=-1))
    assert wet(load(path, at=[(-3.7, 40.4)], local="Europe/Madrid")) == SHOWER


def test_koreas_winter_sums_are_spread_over_their_three_hours(load, write):
    lines = rows("108,{t},{v}", ["", "", 3, "", "", ""], start="2024-01-10 01:00")
    assert load(write("지점,일시,강수량(mm)", *lines)).mm.tolist() == [[1, 1, 1, 0, 0, 0]]


def test_a_station_without_rain_is_passed_over_and_a_far_one_pointed_out(load, write, notes):
    lines = [*rows("A,9.2,45.5,{t},"), *rows("B,9.2,46.5,{t},{v}")]
    assert wet(load(write("station,lon,lat,time,rain", *lines))) == SHOWER
    load(write("Latitude:53.364 ,Longitude: -6.35", "time,rain", *rows("{t},{v}")))
    assert "up to 111 km" in notes.warnings[0]
    assert "up to 1,4" in notes.warnings[1]
