import gzip
import json
import zipfile

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely

from helpers import roads
from roaddust.errors import InputError
from roaddust.layers import column_numbers, read_features
from roaddust.notes import Notes

UTM = "EPSG:25831"
LINES = [[(430_000, 4_580_000 + n * 100), (430_400, 4_580_000 + n * 100)] for n in range(3)]
NAMES = ["Plaça d'Espanya", "Gran Via", "Còrsega"]


def layer(**columns):
    return roads(LINES, crs=UTM, **{"name": NAMES, "year": ["2019", "2021", "2023"], **columns})


def read(path, notes=None, **options):
    return read_features(path, notes=notes or Notes(), key="network", **options)


def save(folder, file):
    path, frame = folder / file, layer()
    if file.endswith(".parquet"):
        frame.to_parquet(path)
    elif file.endswith(".csv"):
        frame.to_wkt().to_csv(path, sep=";", index=False, encoding="cp1252")
    elif file.endswith(".xlsx"):
        frame.to_wkt().to_excel(path, index=False)
    elif file.endswith(".gz"):
        path.write_bytes(gzip.compress(save(folder, path.stem).read_bytes()))
    elif file.endswith(".zip"):
        save(folder, path.stem)
        parts = list(folder.iterdir())
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"export/{part.name}")
                archive.writestr(f"__MACOSX/._{part.name}", "x")
    else:
        frame.to_file(path)
    return path


@pytest.mark.parametrize(
    "kind",
    [
        "gpkg",
        "shp",
        "geojson",
        "parquet",
        "csv",
        "xlsx",
        "shp.zip",
        "csv.zip",
        "gpkg.zip",
        "geojson.gz",
        "csv.gz",
    ],
)
def test_every_format_gives_the_same_features_and_selections(tmp_path, kind):
    path, notes = save(tmp_path, f"roads.{kind}"), Notes()
    crs = UTM if kind.startswith(("csv", "xlsx")) else None
    found = read(path, notes, crs=crs, kind="line")
    assert list(found["name"]) == NAMES
    assert found.crs.to_epsg() == 25831
    assert list(found.length) == [400] * 3
    assert path in notes.inputs
    for where in ("YEAR > 2020 AND aadt = 8000", {"Year": [2021, 2023.0]}, "year LIKE '202%'"):
        assert list(read(path, crs=crs, where=where).index) == list(found.index[1:])


@pytest.mark.parametrize("where", ["nothing = 1", "year >", "1; DROP TABLE roads", {"year": [1]}])
def test_a_condition_that_cannot_work_is_refused(tmp_path, where):
    with pytest.raises(InputError, match=r"network\.where"):
        read(save(tmp_path, "roads.gpkg"), where=where)


@pytest.mark.parametrize(
    ("names", "encoding", "cpg"),
    [
        (NAMES, "utf-8", None),
        (NAMES, "utf-8", "1252"),
        (NAMES, "cp1252", None),
        (NAMES, "cp1252", "UTF-8"),
        (["Žižkova", "Údolní", "Křížová"], "cp1250", "ANSI 1250"),
        (["Тверская улица", "Ленинский проспект", "Новый Арбат"], "cp1251", None),
    ],
)
def test_a_shapefile_keeps_its_letters_whatever_its_cpg_says(tmp_path, names, encoding, cpg):
    layer(name=names).to_file(tmp_path / "roads.shp", encoding=encoding)
    (tmp_path / "roads.cpg").unlink(missing_ok=True)
    if cpg:
        (tmp_path / "roads.cpg").write_text(cpg, encoding="ascii")
    assert list(read(tmp_path / "roads.shp")["name"]) == names


def test_a_few_impossible_points_are_left_out_and_many_refused(tmp_path):
    path, rows = tmp_path / "sites.csv", [f"2.{n + 10},41.4" for n in range(20)]
    path.write_text("\n".join(["lon,lat", *rows, "2.15,414"]))
    assert len(read(path, notes := Notes())) == 20
    assert "impossible position such as (2.15, 414), left out (row 22)" in notes.warnings[0]
    path.write_text("\n".join(["lon,lat", *rows[:3], "2.15,414"]))
    with pytest.raises(InputError, match="coordinate system"):
        read(path)


def test_projected_geojson_without_a_crs_asks_for_one(tmp_path):
    path = tmp_path / "roads.geojson"
    document = json.loads(layer().to_json())
    del document["crs"]
    path.write_text(json.dumps(document, ensure_ascii=False), encoding="cp1252")
    with pytest.raises(InputError, match=r"impossible(.|\n)*network\.crs"):
        read(path)
    assert list(read(path, crs=25831)["name"]) == NAMES


def test_a_wrong_crs_is_noticed(tmp_path):
    layer().to_crs(4326).to_file(tmp_path / "degrees.gpkg")
    with pytest.raises(InputError, match="look like degrees"):
        read(tmp_path / "degrees.gpkg", crs=UTM)
    read(save(tmp_path, "roads.gpkg"), notes := Notes(), crs="EPSG:27700")
    assert "far from where" in notes.warnings[0]


def test_the_layer_is_chosen_by_kind_or_by_name(tmp_path):
    path = save(tmp_path, "roads.gpkg")
    layer().set_geometry(layer().centroid).to_file(path, layer="signals")
    assert set(read(path, kind="point").geom_type) == {"Point"}
    layer().head(1).to_file(path, layer="rails")
    assert len(read(path, kind="line")) == 3
    assert len(read(path, layer="RAILS")) == 1
    layer().head(2).to_file(path, layer="streets_2030")
    with pytest.raises(InputError, match="several layers: roads, streets_2030"):
        read(path, kind="line")


def test_heights_go_and_rows_without_a_line_are_counted(tmp_path):
    shapes = ["LINESTRING ZM (0 0 9 1, 30 40 90 2)", "", "POINT (1 1)", "LINESTRING EMPTY"]
    shapes.append("GEOMETRYCOLLECTION (POINT (0 0), LINESTRING (0 0, 0 70))")
    text = "id;shape\n" + "".join(f"{n};{shape}\n" for n, shape in enumerate(shapes))
    (tmp_path / "roads.csv").write_text(text, encoding="utf-8")
    found = read(tmp_path / "roads.csv", notes := Notes(), crs=3857, kind="line")
    assert found.length.to_dict() == {2: 50, 6: 70}
    assert not shapely.has_z(found.geometry).any()
    assert "roads.csv has 3 rows with no line" in notes.warnings[0]


def test_a_shapefiles_code_for_an_empty_point_is_no_position(tmp_path):
    (path := tmp_path / "sites.csv").write_text("wkt\nPOINT (11 48)\nPOINT (-1.797e308 -1.797e308)\n")
    notes = Notes()
    assert len(read_features(path, notes=notes, key="counts", crs=4326)) == 1
    assert "1 row with no geometry" in notes.warnings[0]


def test_an_arc_has_its_length(tmp_path):
    points = np.array([0, 0, 100, 100, 200, 0], dtype="<f8")
    table = pa.table({"geometry": [b"\x01\x08\0\0\0\x03\0\0\0" + points.tobytes()]})
    options = {"geometry_name": "geometry", "geometry_type": "Unknown", "crs": "EPSG:3857"}
    pyogrio.write_arrow(table, tmp_path / "arc.gpkg", **options)
    assert read(tmp_path / "arc.gpkg", kind="line").length.sum() == pytest.approx(100 * np.pi, rel=1e-3)


def test_points_come_from_columns_with_decimal_commas(tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text("Latitud;Longitud;IMD\n41,3851;2,1734;1.234\n0;0;5\n", encoding="utf-8")
    found = read(path, kind="point")
    assert (found.crs.to_epsg(), list(found.geometry)) == (4326, [shapely.Point(2.1734, 41.3851)])
    assert list(column_numbers(found, "imd", source="counts.csv", notes=Notes())) == [1234]


def test_a_zip_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("roaddust.layers.content.MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(save(tmp_path, "roads.shp.zip"))


@pytest.mark.parametrize(
    ("properties", "column"),
    [
        (
            {"description": "<table><tr><th>IMD</th><td><b>4000</b></td></tr></table>"},
            "IMD",
        ),
        ({"description": "Site: 7<br>IMD: 4000"}, "IMD"),
        ({"traffic": {"2022": 3000, "2023": 4000}}, "traffic.2023"),
    ],
)
def test_attributes_packed_into_one_become_columns(tmp_path, properties, column):
    point = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [11, 48]},
        "properties": properties,
    }
    (path := tmp_path / "sites.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [point]})
    )
    assert int(read_features(path, notes=Notes(), key="counts")[column].iloc[0]) == 4000
