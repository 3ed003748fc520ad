import json
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from roaddust.errors import InputError
from roaddust.layers import read_features
from roaddust.notes import Notes
from roaddust.tables import parse_times, read_table
from roaddust.tables.text import decode_text, written_near

XLS = Path(__file__).with_name("synthetic.xls")  # a title, three sites, and an #N/A
BEIJING, SEOUL, IZMIR, LYNGBY = (116.4, 39.9), (127.0, 37.55), (27.14, 38.42), (12.5, 55.77)


def ods(folder):
    table = pd.DataFrame({"site": ["Süd", "Nord"], "date": pd.to_datetime(["2023-05-15", "2023-05-16"])})
    pyogrio.write_dataframe(table.assign(aadt=[4000, 9000.5]), folder / "counts.ods", driver="ODS")
    return folder / "counts.ods"


@pytest.mark.parametrize("file", [lambda _: XLS, ods])
def test_other_workbooks(tmp_path, file):
    table = read_table(file(tmp_path), notes=Notes())
    assert table.text("site").tolist()[:2] == ["Süd", "Nord"]
    assert table.numbers("aadt")[:2].tolist() == [4000, 9000.5]
    assert np.isnan(table.numbers("aadt")[2:]).all()
    assert table.times("date").clock[1] == pd.Timestamp("2023-05-16")


def test_a_spreadsheets_not_available_is_missing_in_any_column(tmp_path):
    (tmp_path / "t.csv").write_text("name,lon,lat,n\n#N/A,11,48,1\nElm,#N/A,#N/A,2\nAsh,11,48.1,#N/B\n")
    layer = read_features(tmp_path / "t.csv", notes=Notes(), key="counts")
    assert layer[["name", "n"]].isna().to_numpy().tolist() == [[True, False], [False, True]]


@pytest.mark.parametrize(
    ("text", "page", "place"),
    [
        ("中山路", "gbk", BEIJING),
        ("종로", "cp949", SEOUL),
        ("Şişli", "cp1254", IZMIR),
        ("Søvej", "cp1252", LYNGBY),
        ("Façade", "cp1252", BEIJING),
    ],
)
def test_the_country_settles_an_uncertain_encoding(text, page, place):
    with written_near(place):
        assert decode_text(f"name\n{text}\n".encode(page)) == f"name\n{text}\n"


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".csv"])
def test_a_layer_is_decoded_by_where_it_lies(tmp_path, suffix):
    path, line = tmp_path / f"roads{suffix}", shapely.LineString([BEIJING, (116.41, 39.9)])
    layer = gpd.GeoDataFrame({"name": ["中山路"]}, geometry=[line], crs=4326)
    if suffix == ".shp":
        layer.to_file(path, encoding="gbk")
        path.with_suffix(".cpg").unlink()
    else:
        path.write_text(layer.to_csv() if suffix == ".csv" else layer.to_json(ensure_ascii=False), "gbk")
    assert read_features(path, notes=Notes(), key="network")["name"].tolist() == ["中山路"]


@pytest.mark.parametrize(
    "text",
    [
        '[{"id": "a", "v": {"n": 1}}, {"id": "b", "v": {"n": 2}}]',
        '{"id": "a", "v": {"n": 1}}\n{"id": "b", "v": {"n": 2}}\n',
        '{"a": [{"v": {"n": 1}}], "b": [{"v": {"n": 2}}]}',
        '{"total": 2, "data": {"rows": [{"id": "a", "v": [{"n": 1}]}, {"id": "b", "v": [{"n": 2}]}]}}',
    ],
)
def test_json_records(tmp_path, text):
    (tmp_path / "t.json").write_text(text)
    assert read_table(tmp_path / "t.json", notes=Notes()).frame.to_dict("list") == {
        "id": ["a", "b"],
        "v.n": [1, 2],
    }


@pytest.mark.parametrize("depth", [40, 100_000])
def test_json_nested_beyond_the_limit_is_refused(tmp_path, depth):
    (tmp_path / "t.json").write_text('{"a":' * depth + "1" + "}" * depth)
    with pytest.raises(InputError, match="not readable JSON"):
        read_table(tmp_path / "t.json", notes=Notes())


def test_six_digits_are_a_date_only_if_the_year_is_plainly_first():
    assert parse_times([pd.Series(["230515", "230521"])], source="t").clock.day.tolist() == [15, 21]
    with pytest.raises(InputError, match="not a date"):
        parse_times([pd.Series(["150523", "210523"])], source="t")


def test_a_sheet_of_a_plain_table_is_reported(tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n")
    read_table(tmp_path / "t.csv", notes=(notes := Notes()), sheet="2023")
    assert "'2023' has no effect" in notes.warnings[0]


CSV = (
    'Counts\nsite;date;hour;aadt\n"A; 1";15.05.2023;07:00-08:00;1.234,5\nB;16.05.2023;08:00-09:00;12 veh/h\n'
)
JSON = json.dumps(
    {"r": [{"s": "A", "at": {"x": 1.5}, "h": [{"t": "2023-05-15T07:00Z", "n": 1e3}, {"n": None}]}] * 2}
)
PIECES = [
    *(bytes([byte]) for byte in b'",;\t\n\r\0{}[]:-.e9#\xff\xc3'),
    b"1e999",
    b"NaN",
    b"\\ud800",
    b"9" * 400,
]


@pytest.mark.parametrize("kind", ["csv", "json", "xlsx", "xls", "ods"])
def test_a_damaged_table_gives_a_result_or_an_input_error(tmp_path, kind):
    path, random = tmp_path / f"t.{kind}", np.random.default_rng(12)
    if kind == "xlsx":
        pd.DataFrame({"a": ["x", "y"], "b": [1, 2]}).to_excel(path)
    files = {"xlsx": path, "xls": XLS, "ods": ods(tmp_path)}
    sound = files[kind].read_bytes() if kind in files else {"csv": CSV, "json": JSON}[kind].encode()
    outcomes = set()
    for _ in range(25 if kind in files else 80):
        raw = bytearray(sound)
        for at in random.integers(len(raw), size=random.integers(1, 4)):
            piece = PIECES[random.integers(len(PIECES))]
            raw[at : at + (len(piece) if kind in files else random.integers(4))] = piece
        path.write_bytes(raw)
        try:
            table = read_table(path, notes=Notes())
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        for read in (table.text, table.numbers, table.times):
            for column in table.columns:
                with suppress(InputError):
                    read(column)
    assert outcomes == {"read", "refused"}
