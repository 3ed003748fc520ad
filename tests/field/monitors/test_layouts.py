"""One synthetic pair of stations, written in the layouts of several networks, must always read the same."""

import numpy as np
import pandas as pd
import pytest

from roaddust.errors import InputError
from roaddust.field.monitors.read import read_air
from roaddust.field.reading.sheet import Reading
from roaddust.notes import Notes

UTC = pd.date_range(
    "2023-06-13 22:00", periods=72, freq="h"
)  # three whole days of Central European summer time
HOUR = pd.Timedelta(hours=1)
STATIONS = ("Main Street", "Park")
_VALUES = np.random.default_rng(0).integers(5, 60, (2, 3, 72)).astype(float)
AIR = {
    name: pd.DataFrame({"PM10": pm10, "NO": no * 3, "NO2": no2, "NOx": no * 4.6 + no2})
    for name, (pm10, no, no2) in zip(STATIONS, _VALUES, strict=True)
}


def long(pollutants=("PM10", "NO", "NO2")):
    parts = [AIR[name][list(pollutants)].assign(start=UTC, site=name) for name in STATIONS]
    return pd.concat(parts).melt(["start", "site"], var_name="what", value_name="value")


def csv(table, **options):
    return table.to_csv(index=False, **options)


def column_for_each_station():
    facts = ";;;;StationsNaam;Main Street;Park\n;;;;StationsType;verkeer;achtergrond\n"
    files = {}
    for what in ("PM10", "NO", "NO2"):
        table = pd.DataFrame({"Component": what, "Bep.periode": "uur", "Eenheid": "µg/m³"}, range(72))
        for name, shift in (("Begindatumtijd", 1), ("Einddatumtijd", 2)):
            table[name] = (UTC + shift * HOUR).strftime("%Y%m%d %H:%M")
        files[f"{what}.csv"] = facts + csv(
            table.assign(NL1=AIR["Main Street"][what], NL2=AIR["Park"][what]), sep=";"
        )
    return files, {}


def file_for_each_station_with_daily_rows():
    files, ends = {}, UTC + 2 * HOUR
    for name, air in AIR.items():
        table = pd.DataFrame({"Datum": ends.strftime("%Y-%m-%d"), "Zeit": ends.strftime("%H:%M")})
        table = table.assign(NO=air.NO, NO2=air.NO2, PM10_HVS=None, PM10_Pb=3, PM10_TEOM=air.PM10)
        files[f"2023-06_{name}.csv"] = csv(table) + "2023-06-14,,,,77,,\n"
    return files, {"kerb": "main"}


def row_for_each_day_with_flags():
    rows = long(("PM10", "NOx"))
    local = rows.start + 2 * HOUR
    keys = [rows.site.map({"Main Street": 43, "Park": 54}), rows.what.map({"PM10": 10, "NOx": 12})]
    days = rows.value.set_axis([*keys, local.dt.year, local.dt.month, local.dt.day, local.dt.hour]).unstack()
    table = days.index.to_frame(index=False, name=["ESTACIO", "CODI_CONTAMINANT", "ANY", "MES", "DIA"])
    for hour in range(24):
        table[f"H{hour + 1:02}"], table[f"V{hour + 1:02}"] = days[hour].to_numpy(), "V"
    invalid = table.assign(H05=0).replace("V", "N")
    stations = (
        "Estacio,nom_cabina,Longitud,Latitud,Clas_2\n43,Main Street,2.15,41.38,Trànsit\n54,Park,,,Fons\n"
    )
    return {"air.csv": csv(pd.concat([table, invalid])), "stations.csv": stations}, {}


def hour_ending_with_statuses():
    files, day, hour = {}, UTC.strftime("%d-%m-%Y"), [f"{n + 1:02}:00" for n in UTC.hour]
    names = {
        "PM<sub>10</sub> particulate matter (Hourly measured)": "PM10",
        "Nitrogen oxides as nitrogen dioxide": "NOx",
        "Volatile PM<sub>10</sub> (Hourly measured)": "NO",
    }
    for code, name in zip(("MS1", "PK2"), STATIONS, strict=True):
        table = pd.DataFrame({"Date": day, "time": hour})
        parts = [
            pd.DataFrame({k: AIR[name][v], "status": "R", "unit": "ugm-3 (FIDAS)"}) for k, v in names.items()
        ]
        titles = f"Data supplied on 1/1/2024\nAll Data GMT hour ending\n,,{name},,,,,,,,\n"
        files[f"{code}_2023.csv"] = titles + csv(pd.concat([table, *parts], axis=1))
    return files, {"kerb": "MS1", "backgrounds": ["Park"]}


def sites_side_by_side_under_their_names():
    table = [
        pd.DataFrame({"Date": UTC.strftime("%d/%m/%Y"), "Time": [f"{n + 1:02}:00:00" for n in UTC.hour]})
    ]
    for air in AIR.values():
        for name, what in (
            ("Nitric oxide", "NO"),
            ("Nitrogen dioxide", "NO2"),
            ("PM10 particulate matter", "PM10"),
        ):
            table.append(pd.DataFrame({name: air[what], "Status": "V ugm-3"}))
    titles = "All Data GMT hour ending\n,,Main Street,,,,,,Park,,,,,\n"
    return {"both.csv": titles + csv(pd.concat(table, axis=1)) + "End\n"}, {"kerb": "Main Street"}


def row_for_each_station_and_hour():
    parts = [
        air.rename(columns=str.lower).assign(date=UTC, site=name, code=name[:2]) for name, air in AIR.items()
    ]
    table = pd.concat(parts).rename(columns={"no2": "NO_2"}).drop(columns="nox").assign(nv10=1, ws=3)
    return {"air.csv": csv(table)}, {"backgrounds": ["Pa"]}


def row_for_each_value_in_ppb():
    rows = long(("PM10", "NOx"))
    gas = rows.what == "NOx"
    table = {
        "Datum": (rows.start + HOUR).dt.strftime("%Y-%m-%dT%H:%M+0100"),
        "Standort": rows.site,
        "Parameter": rows.what,
        "Einheit": np.where(gas, "ppb", "µg/m3"),
        "Wert": rows.value / np.where(gas, 1.9125, 1),
    }
    return {"air.csv": csv(pd.DataFrame(table))}, {"kerb": "Main Street"}


def start_and_end_with_validity():
    rows = long()
    table = {
        "Date de début": rows.start.dt.strftime("%Y/%m/%d %H:%M:%S"),
        "Date de fin": (rows.start + HOUR).dt.strftime("%Y/%m/%d %H:%M:%S"),
        "code site": rows.site.map({"Main Street": "FR1", "Park": "FR2"}),
        "nom site": rows.site,
        "Polluant": rows.what,
        "type d'influence": rows.site.map({"Main Street": "Trafic", "Park": "Fond"}),
        "valeur": rows.value,
        "unité de mesure": "µg-m3",
        "validité": 1,
    }
    valid = pd.DataFrame(table)
    daily = valid.iloc[[2]].assign(**{"Date de fin": "2023/06/15 00:00:00", "valeur": 77})
    return {"air.csv": csv(pd.concat([valid, valid.assign(valeur=0, validité=-1), daily]), sep=";")}, {}


def quarter_hours():
    rows = long(("PM10", "NOx"))
    parts = [rows.assign(start=rows.start + n * HOUR / 4, value=rows.value + n - 1.5) for n in range(4)]
    table = pd.concat(parts).set_axis(["ReadingDateTime", "Site", "Species", "Value"], axis=1)
    text = csv(table.assign(Units="ug m-3 as NO2"), date_format="%d/%m/%Y %H:%M")
    return {"air.csv": text}, {"kerb": "Main Street"}


def rows_of_facts_under_the_header():
    columns = {f"{name[:4]}:{what}": AIR[name][what] for name in STATIONS for what in ("PM10", "NOx")}
    head, body = csv(pd.DataFrame({"": (UTC + HOUR).tz_localize("UTC"), **columns})).split("\n", 1)
    facts = ",Main Street,Main Street,Park,Park\n,PM10,NOX,PM10,NOX\n" + ",microg/m3" * 4
    return {"air.csv": f"{head}\n{facts}\n{body}"}, {"kerb": "Main", "stamp": "end"}


def folder_for_each_station():
    files = {}
    for name, air in AIR.items():
        for what in ("PM10", "NOx"):
            table = pd.DataFrame({"time": UTC + 2 * HOUR, "conc": air[what]})
            files[f"{name}/{what}_2023.csv"] = csv(table) + "2023-06-17 00:00:00,-999\n"
    return files, {"kerb": "Main Street", "timezone": "Europe/Rome"}


def station_in_each_name():
    columns = {f"{name} {what}": AIR[name][what] for name in STATIONS for what in ("PM10", "NO", "NO2")}
    table = pd.DataFrame({"Datum Zeit": (UTC + 2 * HOUR).strftime("%d.%m.%Y %H:%M"), **columns})
    head, body = csv(table, sep=";", decimal=",").split("\n", 1)
    text = f"{head}\n{';µg/m³' * 6}\n{body}17.06.2023 00:00{';n. def.' * 6}\n"
    return {"air.csv": text}, {"kerb": "Main Street", "timezone": "+01:00", "stamp": "end"}


def read(folder, files, reading=None, **options):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return read_air([folder / name for name in files], reading or Reading(), Notes(), **options)


@pytest.mark.parametrize(
    "layout",
    [
        column_for_each_station,
        file_for_each_station_with_daily_rows,
        row_for_each_day_with_flags,
        hour_ending_with_statuses,
        sites_side_by_side_under_their_names,
        row_for_each_station_and_hour,
        row_for_each_value_in_ppb,
        start_and_end_with_validity,
        quarter_hours,
        rows_of_facts_under_the_header,
        folder_for_each_station,
        station_in_each_name,
    ],
)
def test_every_layout_gives_the_same_hours(tmp_path, layout):
    files, options = layout()
    hours = read(tmp_path, files, **options).hours
    assert list(hours.index) == list(UTC)
    for role, air in zip(("kerb", "background"), AIR.values(), strict=True):
        assert hours[[f"pm10_{role}", f"nox_{role}"]].to_numpy() == pytest.approx(
            air[["PM10", "NOx"]].to_numpy()
        )


def test_columns_can_be_named_and_daily_samples_stand_for_their_hours(tmp_path):
    gases = pd.DataFrame({"when": UTC, "a": AIR["Main Street"].NOx, "b": AIR["Park"].NOx})
    files = {"gases.csv": csv(gases), "filters.csv": "date,c,d\n2023-06-14,30,20\n2023-06-15,31,22\n"}
    roles = {"nox_kerb": ["a"], "nox_background": ["b"], "pm10_kerb": ["c"], "pm10_background": ["d"]}
    hours = read(tmp_path, files, Reading(columns=roles)).hours
    assert list(hours.nox_background) == pytest.approx(list(AIR["Park"].NOx))
    assert list(hours.pm10_kerb.dropna()) == [30] * 24 + [31] * 24


def test_a_list_of_stations_gives_the_position_and_several_backgrounds_are_averaged(tmp_path):
    assert read(tmp_path, row_for_each_day_with_flags()[0]).position == (2.15, 41.38)
    rows = long(("PM10", "NOx")).set_axis(["time", "site", "pollutant", "value"], axis=1)
    hill = rows[rows.site == "Park"].assign(site="Hill", value=0)
    air = read(tmp_path, {"a.csv": csv(pd.concat([rows, hill]))}, kerb="main", backgrounds=["Park", "Hill"])
    assert list(air.hours.pm10_background) == list(AIR["Park"].PM10 / 2)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda rows: rows, {}, "The files hold: Main Street, Park"),
        (lambda rows: rows, {"kerb": "Harbour"}, "no station 'Harbour'"),
        (lambda rows: rows, {"kerb": "Park", "backgrounds": ["park"]}, "two different ones"),
        (lambda rows: rows, {"kerb": "Park", "timezone": "Mars"}, "not a known time zone"),
        (lambda rows: rows[rows.pollutant != "NO"], {"kerb": "Main"}, "no NOx, or both NO and NO2,"),
        (lambda rows: pd.concat([rows, rows.assign(value=1)]), {"kerb": "Main"}, "different values of pm10"),
    ],
)
def test_nothing_is_guessed_of_stations(tmp_path, change, options, words):
    rows = change(long().set_axis(["time", "site", "pollutant", "value"], axis=1))
    with pytest.raises(InputError, match=words):
        read(tmp_path, {"air.csv": csv(rows)}, **options)
