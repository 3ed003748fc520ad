import json
import sys
import tomllib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import roaddust
from agency_helpers import AADT, LAT, LINES, ROADS, UTM32, long, on_roads, wide
from helpers import LOCAL, cli
from layer_helpers import bare
from roaddust.checking import check
from roaddust.drafting import draft_scenario
from roaddust.notes import Notes
from roaddust.pipeline import build_network
from roaddust.scenario.traffic import TrafficSettings
from roaddust.traffic.counts.read import read_count_files

DAY = {"start": pd.Timestamp("2024-06-04"), "end": pd.Timestamp("2024-06-05")}
SEASON = (0.8, 0.9, 1, 1, 1.1, 1.1, 1, 0.9, 1.1, 1.1, 1, 1)


def points(**columns):
    return gpd.GeoDataFrame(wide(**columns).iloc[:, 2:], geometry=shapely.points(11.0, LAT), crs=4326)


def draft(folder, *files, roads=ROADS, stem="counts"):
    paths = []
    for name, content in [("roads", roads), *((f"{stem}{n}", one) for n, one in enumerate(files))]:
        if isinstance(content, gpd.GeoDataFrame):
            content.to_parquet(path := folder / f"{name}.parquet")
        elif isinstance(content, pd.DataFrame):
            content.to_csv(path := folder / f"{name}.csv", index=False)
        else:
            (path := folder / f"{name}.json").write_text(content)
        paths.append(path)
    drafted = draft_scenario(paths, folder=folder, **DAY)
    (folder / "city.toml").write_text(drafted.text, "utf-8")
    return drafted


def segments(folder):
    return build_network(roaddust.load_scenario(folder / "city.toml"), Notes()).segments


def counts_table(drafted):
    return tomllib.loads(drafted.text)["counts"][0]


BY_LINK = long(
    "annee sens mja_tous",
    *(
        (year, way, level * share)
        for year, level in ((2022, 0.9), (2023, 1))
        for way, share in (("cumul", 1), ("nord", 0.5), ("sud", 0.5))
    ),
).assign(link=np.repeat(ROADS["link"].to_numpy(), 6), time_days=14, mja_jo=lambda t: t["mja_tous"] * 1.1)

READ_AS_THEY_ARE = {
    "counts in two files": [
        points(SITE_ID=[101, 102, 103]),
        pd.DataFrame({"site_id": [101, 102, 103], "aadt": AADT}),
    ],
    "no CRS": [pd.DataFrame({"X": UTM32["x"], "Y": UTM32["y"], "adt": AADT})],
    "unknown position columns": [pd.DataFrame({"hoch": UTM32["y"], "rw": UTM32["x"], "aadt": AADT})],
    "a direction in a name": [
        wide(total_volume=1, volume_by_direction=[f"east {a // 2} / west {a // 2}" for a in AADT])
    ],
    "in and out": [points(imd=1, grupo=["Entrada y salida", "Entrada y salida", "Centro"])],
    "swapped columns": [wide(aadt=1).rename(columns={"lon": "lat", "lat": "lon"})],
    "longitude first in one column": [pd.DataFrame({"at": [f"11.000, {y:.3f}" for y in LAT], "aadt": AADT})],
    "parts of a day": [long("block volume", ("0-6", 0.05), ("6-12", 0.35), ("12-18", 0.4), ("18-24", 0.2))],
    "a long table by link": [BY_LINK.drop(columns=["lon", "lat"])],
    "months beside the year": [
        points(**{f"tmja_2023_m{n}": f for n, f in enumerate(SEASON, 1)}, tmja_2023_an=1)
    ],
    "months alone": [points(**{f"imd_{n}": f for n, f in enumerate(SEASON, 1)})],
    "years and a forecast": [points(aadt_2021=[1, 1, 16000], aadt_2023=[4000, 9000, None], aadt_2045=1.4)],
    "nested JSON": [
        json.dumps(
            {
                "result": {
                    "sites": [
                        {"aadt": a, "place": {"lat": y, "lon": 11.0}} for a, y in zip(AADT, LAT, strict=True)
                    ]
                }
            }
        )
    ],
    "polygons": [
        points(aadt=1).set_geometry([shapely.box(10.994, y - 1e-4, 11.006, y + 1e-4) for y in LAT], crs=4326)
    ],
    "other modes": [points(aadt_biler=1, aadt_cykler=0.2, aadt_fod_8_18=0.1)],
    "a total with cycles in it": [wide(cars=0.9, lorries=0.1, cycles=0.3, total=1.3)],
    "a column for each direction": [wide(adt_nb=0.55, adt_sb=0.45)],
    "a column for each weekday": [wide(Mon=1.1, Tue=1.1, Wed=1.1, Thu=1.1, Fri=1.1, Sat=0.8, Sun=0.7)],
    "kick scooters": [long("mode aadt", ("motor vehicles", 1), ("e-scooter", 0.1), ("bike", 0.2))],
    "a peak beside the day": [wide(am_volume=0.1, daily_volume=1, nb_adt=[2, 1, 2])],
    "thousands": [wide(imd=0.001)],
    "points between thousands": [wide(dtv=["4.000", "9.000", "16.000"])],
    "words for no value": [
        pd.concat([wide(aadt=1), wide(aadt=["closed", "#N/A", "-99"]).assign(lon=11.002)])
    ],
}


@pytest.mark.parametrize("name", READ_AS_THEY_ARE)
def test_files_that_need_no_edit(tmp_path, name):
    assert draft(tmp_path, *READ_AS_THEY_ARE[name]).questions == []
    sources = roaddust.load_scenario(tmp_path / "city.toml").counts
    counts, _ = read_count_files(sources, ROADS["name"], LINES, TrafficSettings(), Notes())
    used = counts[counts["reason"] == ""]
    assert (on_roads(used), used["both"].all()) == (pytest.approx(AADT), True)


ASKED = {
    "a quarter of an hour": (
        wide(begin="2024-05-07 17:00", end="2024-05-07 17:15", vehicle_count=0.03),
        "expand",
        "15 minutes",
    ),
    "an unknown name": (points(kennzahl=1), "aadt", "4,000 to 16,000"),
    "an hour or a day": (wide(volume=0.07), "aadt", "peak hour"),
    "two rivals": (wide(aadt_city=1, aadt_state=1.5), "aadt", "aadt_state"),
    "a day or a week": (wide(start="2024-05-06", end="2024-05-12", volume=1), "aadt", "sum of those 7 days"),
    "only lorries": (wide(aadt_trucks=0.1), "aadt", "of heavy vehicles"),
    "unexplained rows": (long("grp aadt", ("p", 0.5), ("q", 0.3), ("r", 0.25)), "repeats", "'grp' (p, q, r)"),
    "lone directions": (wide(direction=["E", "W", "E"], aadt=1), "direction", "one direction or of both"),
    "no positions": (
        pd.DataFrame({"street": ["a", "b", "c"], "aadt": AADT}),
        "sites",
        "Where are these counts",
    ),
    "an unnamed sum": (wide(ha=0.8, pa=0.15, ka=0.05, yht=1), "aadt", '"yht"'),
    "a peak hour": (wide(peak_hour_volume=0.1), "aadt", "hours = 10"),
    "a total of costs": (wide(labour=0.6, material=0.4, total=1), "aadt", "No column is named as traffic"),
    "eight hours": (wide(volume_8_16=0.5), "aadt", "from 8 to 16 h"),
    "surveys of several days": (wide(days_counted=[2, 3, 4], total_volume=2), "days_counted", "2, 3, 4"),
    "another city": (wide(aadt=1).assign(lon=12.5), "max_distance_m", "No site lies on the roads"),
    "a broken file": ('{"sites": [{"aadt": 4000, "lat"', "aadt", "cannot be read"),
}


@pytest.mark.parametrize("name", ASKED)
def test_files_that_stop_at_a_question(tmp_path, name):
    content, key, words = ASKED[name]
    assert key in [question.entry.key for question in draft(tmp_path, content).questions]
    with pytest.raises(roaddust.InputError, match=rf"counts\[1\].{key} is NEEDED") as refusal:
        roaddust.run(tmp_path / "city.toml")
    assert words in refusal.value.cause


@pytest.mark.parametrize(("stem", "key"), [("traffic_volume", "aadt"), ("bike_counts", "vehicle_class")])
def test_a_files_name_can_raise_a_question(tmp_path, stem, key):
    content = points(label=["450(92)", "9100(19)", "85(22)"]) if key == "aadt" else wide(adt=1)
    assert [question.entry.key for question in draft(tmp_path, content, stem=stem).questions] == [key]


@pytest.mark.parametrize("vehicles", [400, 200])
def test_a_row_for_each_hour_and_direction(tmp_path, vehicles):
    rows = [("S1", "2023-05-16", hour, way, 11.0, 48.0, vehicles) for hour in range(24) for way in "EW"]
    draft(
        tmp_path, pd.DataFrame(rows, columns=["site", "date", "hour", "direction", "lon", "lat", "vehicles"])
    )
    assert segments(tmp_path)["aadt"][0] == 48 * vehicles


@pytest.mark.parametrize(
    "columns", [{"heavy_share": [0.1, 0.15, 0.2]}, {"pct_PL": [10, 15, 20]}, {"aadt_hgv": [400, 1350, 3200]}]
)
def test_heavy_vehicles_reach_the_road(tmp_path, columns):
    draft(tmp_path, points(aadt=1, **columns))
    assert segments(tmp_path)["heavy_share"].tolist() == pytest.approx([0.1, 0.15, 0.2])


@pytest.mark.parametrize("name", ["a long table by link", "polygons"])
def test_counts_that_are_no_points_reach_the_road(tmp_path, name):
    draft(tmp_path, *READ_AS_THEY_ARE[name])
    assert segments(tmp_path)["aadt"].tolist() == AADT


def test_an_hourly_table_of_vehicles_is_no_weather(tmp_path):
    rows = [(site, "16.05.2023", hour, 400) for site in ("TE1", "TE2", "TE3") for hour in range(24)]
    values = pd.DataFrame(rows, columns=["mq_name", "tag", "stunde", "q_kfz_mq_hr"])
    drafted = draft(tmp_path, points(MQ=["TE1", "TE2", "TE3"]), values)
    assert counts_table(drafted)["aadt"] == "q_kfz_mq_hr"
    assert [question.entry.key for question in drafted.questions] == ["direction"]


def test_a_mean_of_working_days_is_drafted_as_such(tmp_path):
    assert counts_table(draft(tmp_path, wide(TMJO=1.1)))["days"] == "working"
    assert "days" not in counts_table(draft(tmp_path, wide(TMJO=1.1, TMJA=1)))


def city(offsets, **columns):
    """Forty roads of four classes, and counters at the offsets from the middle of each."""
    classes = np.tile(["primary", "secondary", "tertiary", "residential"], 10)
    lines = [[(x, 200 * n), (x + 300, 200 * n)] for n in range(40) for x in (0, 300)]
    at = [(150 + dx, 200 * n + dy) for n in range(40) for dx, dy in offsets]
    usual = np.repeat(np.tile([16_000, 10_000, 6000, 1200], 10), len(offsets))
    noise = np.random.default_rng(1).uniform(0.8, 1.25, len(at))
    values = {name: np.round(usual * noise * share) for name, share in columns.items()}
    counts = gpd.GeoDataFrame(values, geometry=shapely.points(at), crs=LOCAL)
    return counts, bare(lines, road_class=np.repeat(classes, 2), oneway="no")


@pytest.mark.parametrize(
    ("offsets", "share", "direction"),
    [([(0, 4), (0, -4)], 0.5, "one"), ([(-20, 0), (20, 0)], 1, "both"), ([(0, 0)], 0.15, "NEEDED")],
)
def test_direction_from_pairing_and_level(tmp_path, offsets, share, direction):
    counts, roads = city(offsets, aadt=share)
    assert counts_table(draft(tmp_path, counts, roads=roads))["direction"] == direction


def test_an_unnamed_column_is_known_by_how_it_follows_the_roads(tmp_path):
    counts, roads = city([(0, 0)], wert=0.6)
    counts.insert(0, "kote", np.random.default_rng(2).integers(3000, 12_000, 40))
    assert 'aadt = "wert"  # LIKELY: not named as traffic' in draft(tmp_path, counts, roads=roads).text


def test_a_run_repeats_a_mark_until_it_is_deleted(tmp_path):
    text = draft(tmp_path, wide(aadt=1)).text
    assert any(
        'direction = "both" is not confirmed' in w
        for w in roaddust.run(tmp_path / "city.toml").summary["warnings"]
    )
    (tmp_path / "city.toml").write_text(text.replace("# LIKELY", "#"), "utf-8")
    assert not any("not confirmed" in text for text in check(tmp_path / "city.toml").notes.warnings)


@pytest.mark.parametrize(
    ("typed", "first"), [("1", 4000), ('{ column = "wert", scale = 2 }', 8000), ("2", None)]
)
def test_a_terminal_asks(tmp_path, monkeypatch, typed, first):
    draft(tmp_path, points(wert=1))
    monkeypatch.setattr(sys.modules["roaddust.cli.init"], "_is_terminal", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: typed)
    done = cli("init", *tmp_path.glob("*.parquet"), "--out", tmp_path / "city.toml", "--force")
    assert ("Which column" in done.out, "No problems" in done.out) == (True, True)
    row = segments(tmp_path).iloc[0]
    assert (row["aadt"] if row["aadt_source"] == "count" else None) == first


def test_one_answer_may_settle_like_files(tmp_path, monkeypatch):
    draft(tmp_path, *(points(wert=1).iloc[[n]] for n in range(3)))
    typed = iter(["1", "y"])
    monkeypatch.setattr(sys.modules["roaddust.cli.init"], "_is_terminal", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: next(typed))
    done = cli("init", *tmp_path.glob("*.parquet"), "--out", tmp_path / "city.toml", "--force")
    assert segments(tmp_path)["aadt"].tolist() == AADT
    assert "the highest count of both directions is 16,000 vehicles a day" in done.out + done.err


def test_a_file_of_no_known_role_is_asked_about_or_at_least_repeated(tmp_path):
    drafted = draft(tmp_path, points(code=["4 k, est.", "c. 9 k", "16 k or so"]), stem="data")
    assert "'code' (4 k, est." in drafted.questions[0].text
    in_folder = draft_scenario([tmp_path], folder=tmp_path, **DAY)
    (tmp_path / "city.toml").write_text(in_folder.text, "utf-8")
    assert any("data0.parquet is not used" in text for text in check(tmp_path / "city.toml").notes.warnings)


def test_elsewhere_init_never_waits_and_lists_the_question(tmp_path, monkeypatch):
    draft(tmp_path, points(wert=1))
    monkeypatch.setattr("builtins.input", lambda _: pytest.fail("init waited"))
    done = cli("init", *tmp_path.glob("*.parquet"), "--out", tmp_path / "city.toml", "--force")
    assert ("No problems" in done.out, "counts[1].aadt is NEEDED" in done.err) == (False, True)


NAMES = [
    "aadt",
    "volume",
    "hgv",
    "year",
    "date",
    "end",
    "hour",
    "lane",
    "direction",
    "class",
    "id",
    "month",
    "cars",
]
CELLS = [
    [4000, 9000, 16000, 5000], [1, 2, 1, 2], [0] * 4, [None] * 4, [2021, 2023, None, 0], [7, 8, 24, 9],
    [900.5, -1, None, 1e9],
    ["N", "S", "Total", None], ["2023-05-16", "2023-05-17 07:00", "soon", None], ["7-9", "16-18", "all", ""],
    ["Bikes", "Cars", "HGV", "All"], ["1.234", "2;3", "", "12 veh/h"], ["01/02/2023"] * 4,
]  # fmt: skip


@settings(max_examples=5, derandomize=True, deadline=None)
@given(
    st.dictionaries(st.sampled_from(NAMES[1:]), st.sampled_from(CELLS), max_size=4),
    st.sampled_from(NAMES[:2]),
)
def test_check_accepts_every_draft_without_a_question(tmp_path, columns, name):
    table = pd.DataFrame({"lon": 11.0, "lat": [*LAT, LAT[0]], name: CELLS[0], **columns})
    if not draft(tmp_path, table).questions:
        assert check(tmp_path / "city.toml").problems == []
