import zipfile

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely

from helpers import CROSS, LOCAL, roads, run
from roaddust.export.workbook import inventory

NAMES = ["=1+1", "#N/A", "Plaça\x07", "007"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    gpd.GeoDataFrame({"name": ["=A1"]}, geometry=[shapely.box(100, -9, 300, 9)], crs=LOCAL).to_file(
        folder / "a.gpkg"
    )
    result = run(
        folder,
        roads(CROSS, name=NAMES, aadt=[9000, 5000, 2000, 0]),
        name="=R&D",
        model={"sources": ["tyre", "brake", "road_wear"]},
        output={"formats": ["workbook"], "areas": "a.gpkg"},
    )
    result.write(folder / "out")
    return result, folder / "out/inventory.xlsx"


def test_every_table_adds_up_to_the_run(written):
    result, path = written
    sheets, kg = (
        pd.read_excel(path, sheet_name=None, engine="openpyxl"),
        pytest.approx(result.summary["pm10_kg"]),
    )
    assert list(sheets) == ["Summary", "Districts", "Classes", "Months", "Ranking", "Assumptions"]
    for name in ("Districts", "Classes", "Months"):
        *parts, total = sheets[name]["PM10 (kg)"].dropna()
        assert (sum(parts), total) == (kg, kg)
    assert sheets["Ranking"]["PM10 (kg)"].sum() == kg
    assert sheets["Districts"]["Road length (km)"].dropna().tolist() == pytest.approx([0.2, 1.4, 1.6])


def test_wear_has_its_reporting_codes_and_the_warnings_stand_first(written):
    rows = {row[0]: row[1:] for row in openpyxl.load_workbook(written[1])["Summary"].values}
    assert [rows[name][2] for name in ("Tyre wear", "Brake wear", "Road wear")] == [
        "1A3bvi",
        "1A3bvi",
        "1A3bvii",
    ]
    assert rows["Tyre wear"][1] / rows["Tyre wear"][0] == pytest.approx(0.42 / 0.60)
    assert set(written[0].summary["alerts"]) <= set(rows)


def test_text_stays_text(written):
    book = openpyxl.load_workbook(written[1])
    cells = [*book["Ranking"]["B"][1:], book["Districts"]["A2"]]
    assert [cell.value for cell in cells] == ["=1+1", "#N/A", "Plaça ", "007", "=A1"]
    assert {cell.data_type for cell in cells} == {"s"}
    with zipfile.ZipFile(written[1]) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist() if "worksheets/" in name)


def test_a_ranking_that_is_cut_says_so_and_no_emission_is_no_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(inventory, "MOST_STREETS", 2)
    inventory.write(run(tmp_path, roads(CROSS, aadt=0)), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "inventory.xlsx")
    assert "worst 2 of 4 streets" in book["Ranking"]["A5"].value
    assert "Districts" not in book
