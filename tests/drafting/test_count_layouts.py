"""Synthetic look-alikes of agencies' tables, drafted against the three roads of `agency_helpers`."""

import numpy as np
import pandas as pd
import pytest

from agency_helpers import AADT, LAT, LINES, ROADS, long, on_roads, wide
from agency_helpers import read as read_tables
from roaddust.drafting.expected import Expected
from roaddust.drafting.files import list_sources
from roaddust.drafting.roles import place_by, role_of
from roaddust.drafting.toml_text import NEEDED, Block, sure
from roaddust.notes import Notes
from roaddust.scenario.counts import CountColumn, CountsSettings
from roaddust.scenario.traffic import TrafficSettings
from roaddust.tables.text import written_near
from roaddust.traffic.counts.read import read_count_files


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    ROADS.to_parquet(path := tmp_path_factory.mktemp("roads") / "roads.parquet")
    return Expected.of([Block("[network]", [sure("path", path)])], path.parent)


def draft(folder, expected, tables):
    """Return the role of the first file. A table is a frame, or the text of a CSV."""
    tables = tables if isinstance(tables, dict) else {"counts": tables}
    for stem, table in tables.items():
        (folder / f"{stem}.csv").write_text(
            table if isinstance(table, str) else table.to_csv(index=False), "utf-8"
        )
    return first_role([folder / f"{stem}.csv" for stem in tables], expected)


def first_role(paths, expected):
    sources = [place_by(source, expected) for source in list_sources(paths)]
    with written_near(LINES.centre):
        return role_of(sources[0], sources, None, expected)


def read(role):
    (block,) = role.blocks
    assert [entry.comment for entry in block.entries if entry.mark == NEEDED] == []
    settings = CountsSettings.model_validate({entry.key: entry.value for entry in block.entries})
    counts, _ = read_count_files([settings], ROADS["name"], LINES, TrafficSettings(profile="flat"), Notes())
    return counts[counts["reason"] == ""]


def under(header, table):
    return header + table.to_csv(index=False, header=False)


WEEK = [f"2023-05-{day}" for day in range(15, 22)]
MONTHS = pd.date_range("2023-01", periods=12, freq="MS").strftime("%b")
RIGHT = {
    "a row for each measure": long("indicator value", ("AADT", 1), ("AAWDT", 1.1), ("Peak hour volume", 0.1)),
    "a column for each site": {
        "traffic": pd.DataFrame({"date": WEEK, **dict(zip(("a1", "b2", "c3"), AADT, strict=True))}),
        "places": wide(code=["A1", "B2", "C3"]),
    },
    "numbered surveys": wide(aadt_1=0.8, year_1=[2015] * 3, aadt_2=1, year_2=[2022] * 3),
    "a first survey with no number": wide(
        kfz=[3000, 9000, 20000],
        datum=["16.11.2019", "16.11.2020", "16.11.2019"],
        kfz2=[4000, None, 16000],
        datum2=["11.07.2024", None, "13.02.2025"],
    ),
    "surveys in another order at each site": wide(
        aadt1=[4000, 7000, 16000],
        year1=[2022, 2012, 2021],
        aadt2=[3000, 9000, 11000],
        year2=[2015, 2023, 2016],
    ),
    "directions for each year, with gaps": wide(
        adt_nb_2021=[1000, 4000, 1000],
        adt_sb_2021=[1000, 5000, 1000],
        adt_nb_2022=[2100, 0, 8100],
        adt_sb_2022=[1900, 0, 7900],
    ),
    "numbers with an unknown word": wide(liikenne=[f"{a} ajoneuvoa" for a in AADT]),
    "numbers with remarks": wide(adt=["4,000 (2019)", "9000*", "16000"]),
    "a label that is a coordinate's name": {
        "traffic": pd.DataFrame(
            [
                (code, way, aadt / 2 + more)
                for code, aadt in zip(("A1", "B2", "C3"), AADT, strict=True)
                for way, more in (("North", 50), ("South", -50))
            ],
            columns=["code", "direction", "aadt"],
        ),
        "places": wide(code=["A1", "B2", "C3"]),
    },
    "signs and their sum": long("side aadt", ("+", 0.52), ("-", 0.48), ("T", 1)),
    "unnamed classes and their sum": long("kind aadt", ("ha", 0.8), ("pa", 0.2), ("yht", 1)),
    "minutes as ranges": long(
        "dir date hour part vehicles",
        *(("both", WEEK[0], n // 2, ("0-30", "30-60")[n % 2], (n + 20) / 2088) for n in range(48)),
    ),
    "an open last class of speed": wide(veh_0a20km=0.1, veh_21a40km=0.5, veh_41a60km=0.3, veh_acima60km=0.1),
    "the latest twelve of many months": wide(
        **{
            f"adt_{year}_{month}": 1 - 0.3 * (year == 2021)
            for year in (2021, 2022)
            for month in range(1, 13)[year - 2021 :]
        },
        adt_2023_1=1,
    ),
    "half hours by their number": long(
        "dir date period vehicles",
        *(("both", WEEK[0], n + 1, (15 + n % 12 + 16 * (n == 0)) / 1000) for n in range(48)),
    ),
    "a forecast by its label": long("year source aadt", (2019, "counted", 1), (2024, "forecast", 1.3)),
    "counters of cycle paths": long("type daily_vehicles", ("Motor traffic", 1), ("Cycle path", 0.2)),
    "a count beside its hourly rate": long(
        "dir time volume volume_h",
        *(("both", f"2023-05-16 {n // 12}:{n % 12 * 5:02}", None, 1) for n in range(288)),
    ).assign(volume=lambda t: t["volume_h"] / 288, volume_h=lambda t: t["volume"] * 12),
    "an unnamed column beside its lorries": wide(qq=1, heavy=0.06),
    "directions in words, on either axis": wide(aadt=1, **{"aadt North/East": 0.55, "aadt South/West": 0.45}),
    "a column for each site and direction": {
        "traffic": pd.DataFrame(
            {"date": WEEK}
            | {
                f"{code} {way}": aadt * share
                for code, aadt in zip(("A1", "B2", "C3"), AADT, strict=True)
                for way, share in (("in", 0.52), ("out", 0.48))
            }
        ),
        "places": wide(code=["A1", "B2", "C3"]),
    },
    "a key of two columns": {
        "traffic": pd.DataFrame({"station": ["S1", "S2", "S1"], "town": ["Elm", "Elm", "Oak"], "aadt": AADT}),
        "places": wide(station=["S1", "S2", "S1"], town=["Elm", "Elm", "Oak"]),
    },
    "a town's sites, and the counts of all towns": {
        "traffic": pd.DataFrame(
            [(f"S{n}", f"T{town}", 700 + town) for n in range(3) for town in range(50) if town != n]
            + [(f"S{n}", f"T{n}", AADT[n]) for n in range(3)],
            columns=["station", "town", "aadt"],
        ),
        "places": wide(station=["S0", "S1", "S2"], town=["T0", "T1", "T2"]),
    },
    "a cell that is a coordinate's name": pd.DataFrame(
        {"house": ["12", "X", "7"], "number": [5, 3, 8], "aadt": AADT, "year": 2022}
    ).assign(shape=[f"POINT (11 {lat})" for lat in LAT]),
    "numbered surveys of one year": wide(
        kfz=1.2, datum=["16.02.2024"] * 3, kfz2=0.8, datum2=["17.09.2024"] * 3
    ),
    "ids that are named as counts, beside a total": wide(
        count_poin=[47_000, 6023, 21_500], cars=0.8, vans=0.15, hgvs=0.05, all_motor_=1
    ),
    "hours in columns, beside their total": long(
        "date dir total_volume",
        *((day, way, share) for day in WEEK[:2] for way, share in (("N", 0.6), ("S", 0.4))),
    ).assign(**{f"HR{n + 1}": lambda t, n=n: (t["total_volume"] * (n + 1) / 300).round() for n in range(24)}),
    "degrees without their decimal points": wide(aadt=1).assign(
        lon="110.000.000", lat=["48.000.001", "4.801.000.001", "480.200.001"]
    ),
    "a pair beside spoilt degrees": wide(aadt=1, point=[f"{lat:.3f}, 11.000" for lat in LAT]).assign(
        lon="7.000.000", lat="3.000.000"
    ),
    "one geometry in two columns": pd.DataFrame(
        {"aadt": AADT, "shape": [f"POINT (11 {y})" for y in LAT], "geom": [f"POINT(11.0 {y})" for y in LAT]}
    ),
    "directions in a column called lane": pd.concat(
        [wide(lane=["Both"] * 3, aadt=1).head(2), long("lane aadt", ("Inc", 0.6), ("Dec", 0.4)).tail(2)]
    ),
    "a row for each half of the day": long(
        "date kind total", *((WEEK[0], kind, share) for kind, share in (("both-", 0.3), ("both=", 0.7)))
    ).pipe(lambda t: t.iloc[:, :-1].assign(**{f"hor{n + 1}": t["total"] * (n + 2) / 90 for n in range(12)})),
    "a block for each day, with its subtotal": "".join(
        f"{day}\ntime,lon,lat,dir,vehicles\n"
        + "".join(
            f"{time},11,{lat},both,{round(aadt * part * level)}\n"
            for lat, aadt in zip(LAT, AADT, strict=True)
            for time, part in (("0000", 0.1), ("0600", 0.3), ("1200", 0.4), ("1800", 0.2), ("06-18", 0.7))
        )
        + "\n"
        for day, level in (("16 May 2023", 1.1), ("17 May 2023", 0.9))
    ),
    "months as 202301": long("kk vehicles", (202212, 0.5), (202301, 0.9), (202302, 1.1)),
    "a directional split that changes with the year": long(
        "year directional_split aadt", (2009, 52, 0.8), (2010, 58.7, 1)
    ),
    "surveys dated by month and year": long("date adt", ("Aug 2020", 0.7), ("Aug. 2023", 1)),
    "columns for each site and class": {
        "traffic": pd.DataFrame(
            {"date": WEEK}
            | {
                f"{code}_{kind}": aadt * share
                for code, aadt in zip(("A1", "B2", "C3"), AADT, strict=True)
                for kind, share in (("light", 0.9), ("heavy", 0.1), ("total", 1))
            }
        ),
        "places": wide(code=["A1", "B2", "C3"]),
    },
    "subtotals of two directions": long(
        "date car1 van1 kfz1 car2 van2 kfz2 kfz3", *((day, *[None] * 6, 1) for day in WEEK)
    ).assign(
        **{
            name: lambda t, w=w: (t["kfz3"] * w).round()
            for name, w in {
                "car1": 0.4,
                "van1": 0.12,
                "kfz1": 0.52,
                "car2": 0.39,
                "van2": 0.09,
                "kfz2": 0.48,
            }.items()
        }
    ),
    "a week of days and directions": wide(
        **{
            f"{day} {way}": share
            for day in ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
            for way, share in (("NB", 0.55), ("SB", 0.45))
        },
        road=list("abc"),
    ),
    "a column for each lane, by the hour": long(
        "dir time lane1 lane2",
        *(("both", f"{6 * n}:00", None, share) for n, share in enumerate((0.05, 0.2, 0.15, 0.1))),
    ).assign(lane1=lambda t: t["lane2"]),
    "classes by their axles": wide(cars=0.7, **{"2 axle long": 0.18}, buses=0.02, **{"5 axle double": 0.1}),
    "each year's classes": wide(VL_2018=0.7, PL_2018=0.1, VL_2022=0.9, PL_2022=0.1),
    "each hour's classes": wide(
        **{
            f"{kind}_{hour:02}": share * (1 + (hour == 8))
            for kind, share in (("PKW", 0.036), ("LKW", 0.004))
            for hour in range(24)
        }
    ),
    "each hour's directions": wide(
        **{
            f"{way}_{hour:02}": share * (1 + (hour == 8))
            for way, share in (("NB", 0.021), ("SB", 0.019))
            for hour in range(24)
        },
        road=list("abc"),
    ),
    "lanes named by their direction": long(
        "lane aadt", ("NB1", 0.3), ("NB2", 0.2), ("SB1", 0.35), ("SB2", 0.15)
    ),
    "seasons beside the year, in rows": long("type adt", ("Annual", 1), ("Summer", 1.4), ("Winter", 0.8)),
    "hundreds in the header": wide(**{"Kfz/24h in 100": 0.01}),
    "whole roads with no label, beside older directions": long(
        "year direction aadt", (2019, "E", 0.42), (2019, "W", 0.4), (2023, None, 1)
    ),
    "gaps that the working days fill": wide(adt=[4000, 9000, None], awdt=[4200, 9500, 16_000]),
    "a total with the unmotorised": wide(cart=[0, 9, 0], motorized=1, non_motorized=0.2, total_aadt=1.2),
    "a column for each lane": wide(lane1_adt=0.3, lane2_adt=0.45, lane3_adt=0.25),
    "directions for each year": wide(adt_nb_2021=0.4, adt_sb_2021=0.4, adt_nb_2022=0.55, adt_sb_2022=0.45),
    "either axis in a column": wide(**{"NB/EB Volume": 0.55, "SB/WB Volume": 0.45}),
    "hourly flows by day, evening and night": wide(veh_day=0.06, veh_evening=0.05, veh_night=0.01),
    "thousands in the header": wide().assign(**{"traffic (thousand veh/day)": [4, 9, 16]}),
    "milliseconds since 1970": long(
        "dir ts vehicles", *(("both", 1_684_195_200_000 + n * 21_600_000, 0.25) for n in range(4))
    ),
    "a forecast among the years": long("year aadt", (2019, 0.8), (2022, 1), (2090, 1.4)),
    "classes of speed": wide(**{"0-20 mph": 0.1, "20-40 mph": 0.5, "40-60 mph": 0.3, ">60 mph": 0.1}),
    "the days of a month": wide(
        road=list("abc"), **{str(day): 1.1 - 0.2 * (day % 2) for day in range(1, 31)}
    ),
    "a season beside the year": wide(Kfz_Sommer=1.3, Kfz_Jahr=1),
    "zeros that a flag disowns": long(
        "dir date time status vehicles",
        *(("both", WEEK[0], f"{hour}:00", "ok", 0.25) for hour in (0, 6, 12, 18)),
        *(("both", WEEK[1], f"{hour}:00", "bad", 0) for hour in (0, 6, 12)),
        ("both", WEEK[1], "18:00", "ok", 0.25),
    ),
    "an hourly rate every half hour": long(
        "dir time vehicles",
        *(("both", f"2023-05-16 {n // 2}:{n % 2 * 3}0", 0.04 + 0.08 * (n == 20)) for n in range(48)),
    ),
    "the road's axis": wide(direction=["EW", "E-W", "NS"], aadt=1),
    "letters that are no directions": wide(dtv=1, dtv_ri1=0.6, dtv_ri2=0.4, typ_ri1=list("ABE")),
    "from north to south": long("sentido tpda", ("N-S", 0.55), ("S-N", 0.45)),
    "opposite words": long("calzada imd", ("Creciente", 0.52), ("Decreciente", 0.48)),
    "a plain name beside a qualified one": wide(ADT=1, ADT20=1.35),
    "all days beside working days": wide(total_vehicles=1, DTVMF=1.08),
    "the sums of months": long("month vehicles", *((month, 30.42) for month in range(1, 13))),
    "months as 2023-01": long("date vehicles", ("2022-12", 0.5), ("2023-01", 0.9), ("2023-02", 1.1)),
    "two rows of names": under(
        "lon,lat,Northbound,,Southbound,\n,,ADT,Peak,ADT,Peak\n", wide(a=0.5, b=0.05, c=0.5, d=0.06)
    ),
    "cells merged down a site's rows": "site,lon,lat,direction,adt\n"
    + "".join(f"S{a},11,{y},EB,{a * 0.6}\n,,,WB,{a * 0.4}\n" for a, y in zip(AADT, LAT, strict=True)),
    "degrees and minutes": wide(aadt=1).assign(lon="11°0'E", lat=["48°0'0\"N", "48°0'36\"N", "48°1.2'N"]),
    "years under a title": under("Average daily traffic\nlon,lat,2021,2022\n", wide(a=0.7, b=1)),
}


@pytest.mark.parametrize("name", RIGHT)
def test_layouts_that_need_no_edit(tmp_path, expected, name):
    counts = read(draft(tmp_path, expected, RIGHT[name]))
    assert on_roads(counts) == pytest.approx(AADT, rel=0.001)
    assert (counts["both"] | counts.geometry.duplicated(keep=False)).all()


ABREAST = pd.DataFrame(
    [(f"D{n}{lane}", 11, lat + lane * 3e-5, 3000 + lane) for n, lat in enumerate(LAT) for lane in range(3)],
    columns=["detector", "lon", "lat", "aadt"],
)
MIXED = pd.DataFrame(
    [
        (code, 10.996 + n / 700, lat + side * 9e-5, aadt * share)
        for lat, aadt in zip(LAT, AADT, strict=True)
        for n in range(6)
        for code, side, share in (((1, 1, 0.52), (2, -1, 0.48)) if n % 2 else ((0, 0, 1),))
    ],
    columns=["sc", "lon", "lat", "aadt"],
)
ASKED = {
    "a reverse direction by a prefix": (
        wide(K_24H=[2100, 4300, 8300], R_K_24H=[1900, 4700, 7700]),
        "aadt",
        "Several columns",
    ),
    "a year's sum": (wide(station=[1383, 5388, 8996], total_vehicles=365), "aadt", "What time"),
    "a total of two peaks": (wide(am_peak=0.2, pm_peak=0.25, total_vehicles=0.45), "aadt", "clearly a day's"),
    "surveys of unlike length": (
        wide(vehicles=[4000, 18_000, 16_000], hours=[24, 48, 24]),
        "hours_counted",
        "whole of",
    ),
    "months that could be sums or mean days": (
        {"traffic": wide(**dict.fromkeys(MONTHS, 3))},
        "aadt",
        "its sum, or its mean day",
    ),
    "codes that mostly stand alone": (
        pd.concat([wide(direction=["3", "4", "5"], aadt=1), wide(direction=["6"] * 3, aadt=0.9).head(1)]),
        "direction",
        "only one value",
    ),
    "ranges": (wide(tmja=["2000-5000", "5000-10000", "15000-20000"]), "aadt", "plain numbers"),
    "a running total": (
        long("date time vehicles", *((WEEK[0], f"{h}:00", (h + 1) / 24) for h in range(24))),
        "aadt",
        "running total",
    ),
    "car units": (wide(daily_pcu=1.3, road=list("abc")), "aadt", "car units"),
    "one lane": (wide(aadt_per_lane=0.4), "aadt", "of one lane"),
    "a stated span": (wide(survey=["12 hour manual"] * 3, vehicles=0.75), "aadt", "12 hour manual"),
    "peak hours alone": (wide(AM_PEAK=0.08, PM_PEAK=0.09), "aadt", "clearly a day's"),
    "small numbers that join their sites": (
        {
            "values": pd.DataFrame({"code": ["A1", "B2", "C3"], "qtd": [17, 42, 88]}),
            "places": wide(code=["A1", "B2", "C3"]),
        },
        "aadt",
        "No column is named",
    ),
    "a span in the file's name": ({"12_hour_counts": wide(vehicles=0.75)}, "aadt", "12_hour"),
    "lorries by the file's name": ({"truck_aadt": wide(aadt=0.2)}, "aadt", "heavy vehicles alone"),
    "a forecast for a year now past": (wide(aadt_2010=1, aadt_2025=1.4), "aadt", "forecast"),
    "a volume of anything": ({"data": wide(volume=1)}, "aadt", "Nothing shows"),
    "turning movements": (wide(NBT=0.3, SBT=0.3, EBT=0.2, WBT=0.2, total_volume=1), "aadt", "junctions"),
    "one number for each direction": (
        long("direction aadt", ("NB", 1), ("SB", 1)),
        "direction",
        "same number",
    ),
    "detectors abreast": (ABREAST, "lane", "3 abreast"),
}


@pytest.mark.parametrize("name", ASKED)
def test_layouts_that_stop_at_a_question(tmp_path, expected, name):
    tables, key, words = ASKED[name]
    (block,) = draft(tmp_path, expected, tables).blocks
    assert words in {entry.key: entry.comment for entry in block.entries if entry.mark == NEEDED}[key]


@pytest.mark.parametrize("table", [MIXED, MIXED.head(7)])
def test_sites_of_one_direction_among_those_of_both(tmp_path, expected, table):
    counts = read(draft(tmp_path, expected, table))
    assert counts["both"].tolist() == (table["sc"] == 0).tolist()


def test_a_slip_of_the_hand_among_many_counts_is_marked_as_missing(tmp_path, expected):
    years = [wide(year=[year] * 3, aadt=0.9) for year in range(2010, 2022)]
    years[2].loc[0, "aadt"] = 602_600
    role = draft(tmp_path, expected, pd.concat([*years, wide(year=[2022] * 3, aadt=1)]))
    assert on_roads(read(role)) == pytest.approx(AADT)
    assert "602600" in {entry.key: entry.comment for entry in role.blocks[0].entries}["aadt"]


def test_a_line_is_preferred_to_its_centre(tmp_path):
    shapes = {"centre": [f"POINT (11 {y})" for y in LAT], "shape": ROADS.geometry.to_wkt()}
    pd.DataFrame({"aadt": AADT, **shapes}).to_csv(tmp_path / "counts.csv", index=False)
    (source,) = list_sources([tmp_path / "counts.csv"])
    assert (source.kind, source.entries[0].value) == ("lines", "shape")


def test_ids_with_a_prefix_join_their_running_numbers(tmp_path, expected):
    rows = [(f"ES{n:02}", day, "both", 5000 + 700 * n) for n in range(1, 13) for day in WEEK]
    places = pd.DataFrame({"number": range(1, 21), "lon": np.linspace(10.996, 11.004, 20), "lat": LAT[0]})
    tables = {"traffic": pd.DataFrame(rows, columns=["est", "date", "dir", "vehicles"]), "places": places}
    counts = read(draft(tmp_path, expected, tables))
    assert counts["aadt"].tolist() == [5000 + 700 * n for n in range(1, 13)]
    assert counts.geometry.x.tolist() == pytest.approx(places["lon"][:12])


def test_ids_may_end_in_a_direction_that_the_sites_lack(tmp_path, expected):
    codes = [f"K{n}{way}" for n in (101, 102, 103) for way in "EW"]
    traffic = pd.DataFrame({"station": codes, "aadt": [2100, 1900, 4600, 4400, 8100, 7900]})
    tables = {"traffic": traffic, "places": wide(code=["K101", "K102", "K103"])}
    sites = draft(tmp_path, expected, tables).blocks[0].entries[1]
    assert (sites.value["on"], sites.mark) == ({"station": "code"}, "")


def test_numbers_of_vehicles_are_not_taken_for_the_sites_that_they_equal(tmp_path, expected):
    places = pd.DataFrame({"code": range(100, 140), "lon": np.linspace(10.996, 11.004, 40), "lat": LAT[0]})
    traffic = pd.DataFrame({"night": range(50, 250), "aadt": range(5000, 25_000, 100)})
    sites = draft(tmp_path, expected, {"traffic": traffic, "places": places}).blocks[0].entries[1]
    assert (sites.key, sites.mark) == ("sites", NEEDED)


def test_the_file_of_sites_may_say_that_cycles_were_counted(tmp_path, expected):
    codes = ["A1", "B2", "C3"]
    tables = {"counts": pd.DataFrame({"code": codes, "daily": AADT}), "bike_counters": wide(code=codes)}
    assert "cycles or pedestrians" in draft(tmp_path, expected, tables).name


def test_twelve_hours_are_scaled_to_a_day(tmp_path, expected):
    """In towns, 7 to 19 h has 70 to 80 % of a day's traffic."""
    shares = np.divide(AADT, on_roads(read(draft(tmp_path, expected, wide(vehicles_7_19=1)))))
    assert shares == pytest.approx(0.75, abs=0.05)


def test_the_hours_of_a_survey_need_no_known_name(tmp_path, expected):
    table = long("dir qq vehicles", *(("both", hour, 0.05 + hour / 1000) for hour in range(7, 19)))
    (block,) = draft(tmp_path, expected, table).blocks
    assert {entry.key: entry.value for entry in block.entries}["time"] == "qq"


def test_hours_of_a_weekday_are_also_brought_to_all_days(tmp_path, expected):
    table = long(
        "dir date time vehicles", *(("both", WEEK[1], f"{h}:00", 0.05 + h / 1000) for h in range(7, 19))
    )
    (block,) = draft(tmp_path, expected, table).blocks
    assert {entry.key: entry.value for entry in block.entries}["days"] == "dated"


def test_the_total_of_twelve_hourly_columns_is_not_taken_for_a_day(tmp_path, expected):
    table = wide(**{f"{hour}:00": 0.04 for hour in range(7, 19)}, total_vehicles=0.48)
    assert on_roads(read(draft(tmp_path, expected, table))) == pytest.approx(np.multiply(AADT, 24 * 0.04))


def test_unnamed_classes_are_offered_with_their_sum(tmp_path, expected):
    (block,) = draft(tmp_path, expected, wide(ha=0.8, pa=0.15, ka=0.05)).blocks
    assert ["ha", "pa", "ka"] in [choice.value for entry in block.entries for choice in entry.choices]


def test_a_total_in_each_directions_row_is_not_added_to_itself(tmp_path, expected):
    counts = read(draft(tmp_path, expected, long("direction two_way_aadt", ("East", 1), ("West", 1))))
    assert (counts["aadt"].unique().tolist(), counts["both"].all()) == (AADT, True)


def test_two_way_totals_that_differ_by_direction_are_not_added(tmp_path, expected):
    counts = read(
        draft(tmp_path, expected, long("flow two_way_aadt", ("EAST BOUND", 1.02), ("WEST BOUND", 0.98)))
    )
    assert counts["aadt"].groupby(counts.geometry.y).mean().tolist() == pytest.approx(AADT)


def test_a_weekdays_mean_for_each_hour_is_added_up(tmp_path, expected):
    rows = (("both", f"{hour} to {hour + 1}", 0.05 - hour % 2 / 60) for hour in range(24))
    counts = read(draft(tmp_path, expected, long("dir hours weekday_average", *rows)))
    assert on_roads(counts) == pytest.approx(AADT, rel=0.003)


def test_a_file_named_after_its_site_is_placed_there(tmp_path, expected):
    tables = {
        "zst_0207_2023": pd.DataFrame({"date": WEEK, "vehicles": 9000}),
        "places": wide(id=[118, 207, 2023]),
    }
    counts = read(draft(tmp_path, expected, tables))
    assert (counts["aadt"].tolist(), counts.geometry.y.tolist()) == ([9000], [LAT[1]])


def test_a_row_for_each_vehicle_is_asked_about_and_then_counted(tmp_path, expected):
    """One passes every 97 s, which is 891 a day."""
    times = pd.date_range("2023-05-15 14:00", "2023-05-18 09:00", freq="97s")
    table = pd.DataFrame(
        {"lon": 11.0, "lat": LAT[0], "time": times, "speed_kmh": 30 + np.arange(len(times)) % 31}
    )
    block = draft(tmp_path, expected, table).blocks[-1]
    assert [entry.key for entry in block.entries if entry.mark == NEEDED] == ["vehicle_rows", "direction"]
    counts, _ = read_tables(tmp_path, table, vehicle_rows=True)
    assert counts["aadt"].tolist() == pytest.approx([86_400 / 97], abs=1)


@pytest.mark.parametrize(("days", "scale"), [((31, 28, 31, 30), 1 / 30.42), ((1, 1, 1, 1), 1)])
def test_february_tells_the_sums_of_months_from_their_mean_days(tmp_path, expected, days, scale):
    """Either way the numbers are about 80,000."""
    rows = [
        (11.0, lat, f"{year}-0{n + 1}", round(80_000 * count / days[0]))
        for lat in LAT
        for year in (2022, 2023)
        for n, count in enumerate(days)
    ]
    table = pd.DataFrame(rows, columns=["lon", "lat", "month", "vehicles"])
    column = next(
        entry for entry in draft(tmp_path, expected, table).blocks[0].entries if entry.key == "aadt"
    )
    offered = column.choices[0].value if column.mark == NEEDED else column.value
    assert CountColumn.model_validate(offered).scale == pytest.approx(scale, rel=0.001)


def test_the_hours_in_which_a_camera_is_blind_are_no_zeros(tmp_path, expected):
    hours = (("both", f"{WEEK[1]} {h}:00", 0.7 * (7 <= h < 19), (7 <= h < 19) / 24) for h in range(24))
    assert on_roads(
        read(draft(tmp_path, expected, long("dir time uptime vehicles", *hours)))
    ) == pytest.approx(AADT, rel=0.003)


def test_a_column_of_remarks_is_not_preferred_to_a_full_series(tmp_path, expected):
    table = pd.concat([wide(**{"2016": 0.9, "2017": 1})] * 2, ignore_index=True).assign(
        counts=[150, *[None] * 5]
    )
    assert (
        on_roads(read(draft(tmp_path, expected, {"average_daily_traffic": table})).drop_duplicates("aadt"))
        == AADT
    )


def test_counters_that_are_called_nodes_are_no_part_of_the_roads(tmp_path):
    ROADS.assign(highway="primary").to_file(tmp_path / "roads.gpkg")
    long("year aadt", (2023, 1)).to_csv(tmp_path / "volume_by_node.csv", index=False)
    assert list_sources(sorted(tmp_path.iterdir()))[1].kind == "points"


def test_a_large_column_of_no_known_name_among_the_classes_is_asked_about(tmp_path, expected):
    (block,) = draft(tmp_path, expected, wide(cars=0.9, qq=0.3, trucks=0.1)).blocks
    offered = [choice.value for entry in block.entries for choice in entry.choices]
    assert offered[:2] == [["cars", "trucks", "qq"], ["cars", "trucks"]]


def test_a_file_of_several_sites_is_not_placed_by_its_name(tmp_path, expected):
    table = pd.DataFrame({"site": ["X1"] * 7 + ["X2"] * 7, "date": WEEK * 2, "vehicles": 9000})
    (block,) = draft(tmp_path, expected, {"from_207": table, "places": wide(id=[118, 207, 309])}).blocks
    assert "sites" in [entry.key for entry in block.entries if entry.mark == NEEDED]


def test_single_unit_and_combination_trucks_are_added(tmp_path, expected):
    table = wide(aadt=1, aadt_single_unit=0.06, aadt_combination=0.04)
    assert read(draft(tmp_path, expected, table))["heavy_share"].tolist() == pytest.approx([0.1] * 3)


def test_the_details_of_buses_are_not_added_to_the_heavy_vehicles(tmp_path, expected):
    table = wide(dtv_kfz_q=1, dtv_sv_q=0.1, dtv_bus_ri1=0.02, dtv_bus_ri2=0.03)
    assert read(draft(tmp_path, expected, table))["heavy_share"].tolist() == pytest.approx([0.1] * 3)


def test_a_file_of_pedestrians_is_left_out_with_its_reason(tmp_path, expected):
    role = draft(tmp_path, expected, {"pedestrian_counts": wide(type=["Pedestrian"] * 3, adt=1)})
    assert (role.blocks, "cycles or pedestrians" in role.name) == ([], True)


def test_a_section_by_its_two_ends_is_counted_inside_it(tmp_path, expected):
    table = pd.DataFrame({"xD": 10.995, "yD": LAT, "xF": 11.005, "yF": LAT, "tmja": AADT})
    # 40 m are 0.000537 degrees of longitude here.
    assert read(draft(tmp_path, expected, table)).geometry.x.tolist() == pytest.approx(
        [10.995537] * 3, abs=1e-5
    )


def test_a_sheet_for_each_lane_is_added(tmp_path, expected):
    with pd.ExcelWriter(path := tmp_path / "census.xlsx") as book:
        for lane, share in enumerate((0.2, 0.45, 0.35), start=1):
            wide(aadt=share).to_excel(book, sheet_name=f"Lane {lane}", index=False)
    assert on_roads(read(first_role([path], expected))) == AADT


def test_a_workbook_with_its_sites_on_another_sheet(tmp_path, expected):
    ids = {"site": ["A1", "B2", "C3"]}
    with pd.ExcelWriter(path := tmp_path / "census.xlsx") as book:
        wide(**ids).rename(columns={"lon": "경도", "lat": "위도"}).to_excel(
            book, sheet_name="Sites", index=False
        )
        pd.DataFrame({**ids, "aadt": AADT}).to_excel(book, sheet_name="2023", index=False)
    assert on_roads(read(first_role([path], expected))) == AADT
