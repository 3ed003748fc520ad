import tomllib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import roaddust
from helpers import LOCAL, cli, osm_file, rain_file
from layer_helpers import bare, parallel
from roaddust.drafting import draft_scenario
from roaddust.drafting.network.columns import guess_columns

DAY = ("--start", "2023-06-01", "--end", "2023-06-02")
BUSY = [12_000, 4_000, 800]


def drafted(folder, *arguments):
    done = cli("init", *arguments, "--out", folder / "city.toml")
    assert done.status == 0, done.err
    return tomllib.loads((folder / "city.toml").read_text("utf-8")), done


def guessed(**columns):
    return {entry.key: entry.value for entry in guess_columns(pd.DataFrame(columns), "roads")}


@pytest.mark.parametrize(
    ("traffic", "lanes"),
    [
        ("AADT_2022", "NumLanes"),
        ("IMD", "Num_carrils"),
        ("dtv_kfz", "Fahrstreifen"),
        ("TGM totale", "n_corsie"),
        ("TMJA", "NB_VOIES"),
        ("TJM", "voies"),
        ("Tráfico", "carriles"),
    ],
)
def test_traffic_and_lanes_in_several_languages(traffic, lanes):
    decoys = {"TJM_ANNEE": [2019] * 3, "LONGITUD": [80.5] * 3, "traffic_signals": [0, 1, 0]}
    assert guessed(**decoys, **{traffic: BUSY, lanes: [4, 2, 1]}) == {"aadt": traffic, "lanes": lanes}


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"imd19": BUSY, "imd23": BUSY, "imd21": BUSY}, {"aadt": "imd23"}),
        ({"AADT_AB": BUSY, "AADT_BA": BUSY}, {"aadt": ["AADT_AB", "AADT_BA"]}),
        ({"AADT_AB": BUSY, "AADT_BA": BUSY, "AADT_TOT": BUSY}, {"aadt": "AADT_TOT"}),
        ({"DTV": BUSY, "DTV_SV": [900, 20, 0]}, {"aadt": "DTV", "heavy_aadt": "DTV_SV"}),
        ({"TMJA": BUSY, "pct_PL": [9, 2, 0]}, {"aadt": "TMJA", "heavy_share": "pct_PL"}),
        ({"IMD": [12, 4, 0]}, {"aadt": {"column": "IMD", "scale": 1000, "missing": [0]}}),
        (
            {"IMD": ["12000", "no data yet", "-9"]},
            {"aadt": {"column": "IMD", "missing": ["no data yet", -9]}},
        ),
        ({"v85_speed": [48, 60, 33], "vitesse_max": [50] * 3, "x": ["Asphalt"] * 3}, {"surface": "x"}),
    ],
)
def test_columns_as_agencies_keep_them(columns, expected):
    found = guessed(**columns)
    found.pop("speed_limit_kmh", None)
    assert found == expected


def test_a_folder_of_files_becomes_a_scenario_that_runs(tmp_path):
    folder = tmp_path / "dades"
    folder.mkdir()
    odd = 'Nom "via"\\n # [x]'
    parallel(**{"TMJA": BUSY, odd: ["Rue A", "Rue B", "Rue C"], "code": ["a", "b", "c"]}).to_file(
        folder / "r.gpkg"
    )
    points = gpd.GeoSeries([shapely.Point(50, 201)], crs=LOCAL).to_crs(4326)
    pd.DataFrame({"lon": points.x, "lat": points.y, "TJM": [2500]}).to_csv(
        folder / "comptages.csv", index=False
    )
    points.to_file(folder / "feux.geojson")
    pd.DataFrame({"tronçon": ["a", "b"], "MPD": [1.0, 0.5]}).to_csv(folder / "chaussée.csv", index=False)
    pd.DataFrame({"hour": range(24), "factor": 1}).to_csv(folder / "heures.csv", index=False)
    (folder / "notes.txt").write_text("Ask for the 2024 counts.")
    rain_file(folder, 2.0 * (np.arange(24) == 3))

    document, done = drafted(tmp_path, folder)
    assert document["network"]["path"] == "dades/r.gpkg"
    assert "notes.txt: not used" in done.out
    assert 'aadt = "TMJA"\n' in (tmp_path / "city.toml").read_text("utf-8")
    result = roaddust.run(tmp_path / "city.toml")
    assert result.segments["name"].tolist() == ["Rue A", "Rue B", "Rue C"]
    assert result.segments["aadt"].tolist() == [12_000, 4_000, 2_500]
    assert result.segments["cam_mm"].tolist() == pytest.approx([1.1, 0.55, 0.86])
    assert (result.summary["hours"], result.summary["wet_hours"], result.summary["signals"]["points"]) == (
        24,
        1,
        1,
    )


def test_traffic_lines_go_onto_osm_streets(tmp_path):
    osm_file(tmp_path, {1: (0, 0), 2: (500, 0)}, [([1, 2], {"highway": "primary"})])
    bare([[(0, 3), (500, 3)]], DTV=[7000]).to_file(tmp_path / "dtv.gpkg")
    drafted(
        tmp_path,
        tmp_path / "dtv.gpkg",
        tmp_path / "roads.osm",
        "--start",
        "2023-06-01",
        "--end",
        "2023-06-02",
    )
    assert roaddust.run(tmp_path / "city.toml").summary["vkt_per_day"] == pytest.approx(3500, rel=1e-3)


def test_a_layer_of_streets_takes_what_it_lacks_from_osm(tmp_path):
    osm_file(tmp_path, {1: (0, 0), 2: (500, 0)}, [([1, 2], {"highway": "primary", "lanes": "4"})])
    bare([[(0, 3), (500, 3)]], code=["a"]).to_file(tmp_path / "r.gpkg")
    document, _ = drafted(tmp_path, tmp_path / "r.gpkg", tmp_path / "roads.osm", *DAY)
    assert (document["network"]["path"], document["network"]["attach"]) == ("r.gpkg", [{"path": "roads.osm"}])
    assert roaddust.run(tmp_path / "city.toml").segments["lanes"].tolist() == [4]


def test_a_street_models_keys_are_drafted_with_its_format(tmp_path):
    parallel(IMD=BUSY).to_file(tmp_path / "r.gpkg")
    output = drafted(tmp_path, tmp_path / "r.gpkg", "--format", "RLINE", *DAY)[0]["output"]
    assert (output["formats"][-1], output["rline"]) == (
        "rline",
        {"group_by": "factors", "utc_offset_hours": 1},
    )


def test_a_missing_crs_is_asked_for_and_never_guessed(tmp_path):
    parallel(IMD=BUSY).to_crs(25831).to_file(tmp_path / "r.shp")
    (tmp_path / "r.prj").unlink()
    document, done = drafted(tmp_path, *tmp_path.glob("r.*"))
    assert (document["network"]["crs"], document["network"]["columns"]) == ("NEEDED", {"aadt": "IMD"})
    assert "NEEDED" in done.err
    assert cli("run", tmp_path / "city.toml", "--out", tmp_path / "out").status == 2


def test_a_scenario_is_not_written_over_and_roads_are_needed(tmp_path):
    parallel(IMD=BUSY).to_file(tmp_path / "r.gpkg")
    (tmp_path / "city.toml").write_text("mine")
    assert cli("init", tmp_path / "r.gpkg", "--out", tmp_path / "city.toml").status == 2
    assert (tmp_path / "city.toml").read_text() == "mine"
    rain_file(tmp_path, [0, 1])
    done = cli("init", tmp_path / "rain.csv", "--out", tmp_path / "new.toml")
    assert (done.status, "--place" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("folder", "vkt_per_day"),
    [
        ("links-brno", lambda layer: layer.car_2023 * 1000),
        ("links-amsterdam", lambda layer: layer.AADT),
        ("links-lorient", lambda layer: 12 * layer.TV_D + 4 * layer.TV_E + 8 * layer.TV_N),
        ("links-sao-paulo", lambda layer: 10 * layer[["pc", "lcv", "trucks", "bus", "mc"]].sum(axis=1)),
    ],
)
def test_real_layers_run_as_drafted(tmp_path, data, folder, vkt_per_day):
    document, _ = drafted(tmp_path, data / "roads" / folder, "--start", "2023-06-01", "--end", "2023-06-02")
    layer = gpd.read_file(tmp_path / document["network"]["path"])
    km = layer.to_crs(layer.estimate_utm_crs()).length / 1000
    assert roaddust.run(tmp_path / "city.toml").summary["vkt_per_day"] == pytest.approx(
        km @ vkt_per_day(layer), rel=0.002
    )


NAME = st.sampled_from(
    [
        "IMD",
        "lanes",
        "cars",
        "hgv",
        "speed",
        "name",
        "class",
        "oneway",
        "id",
        "date",
        'a"\\b\n#',
        "capacity",
        "mtd_mm",
        "year",
    ]
)
CELLS = st.sampled_from(
    [
        [1, 2, 3],
        [0, 0, 0],
        [9000.5, -1, None],
        ["a", None, "b"],
        [None] * 3,
        [True] * 3,
        ["1.234", "2;3", ""],
        ["primary", 'A"1', "Local"],
    ]
)


@settings(max_examples=25)
@given(st.dictionaries(NAME, CELLS, max_size=5))
def test_any_layer_gives_a_draft_whose_keys_are_valid(tmp_path, columns):
    lines = [[(0, 0), (100, 0)]] * 2 + [[(0, 50), (100, 50)]]
    bare(lines, **columns).to_parquet(tmp_path / "r.parquet")
    draft = draft_scenario([tmp_path / "r.parquet"], folder=tmp_path)
    while draft.questions:
        draft = draft.answered(draft.questions[0], "1")
    (tmp_path / "any.toml").write_text(draft.text, "utf-8")
    assert roaddust.load_scenario(tmp_path / "any.toml").network.path == tmp_path / "r.parquet"
