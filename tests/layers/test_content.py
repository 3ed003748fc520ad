"""Files known by their content, and those that are plausible but wrong. All are synthetic."""

import bz2
import json
import threading
import tracemalloc
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from helpers import roads
from roaddust.errors import InputError
from roaddust.layers import read_features
from roaddust.layers.nested import parse_json, xml_elements
from roaddust.notes import Notes

LINE = {"type": "LineString", "coordinates": [[13.4, 52.5], [13.41, 52.5]]}


def read(path, notes=None, key="network", **options):
    return read_features(path, notes=notes or Notes(), key=key, kind="line", **options)


def gml(system="urn:ogc:def:crs:EPSG::4326", root="", prolog=""):
    """A road in Berlin, with its latitude first."""
    return (
        f'<?xml version="1.0"?>{prolog}<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" '
        f'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:c="urn:x" {root}><wfs:member><c:road gml:id="r1">'
        f'<c:aadt>10000</c:aadt><c:geom><gml:LineString srsName="{system}"><gml:posList>52.5 13.4 52.5 13.41'
        "</gml:posList></gml:LineString></c:geom></c:road></wfs:member></wfs:FeatureCollection>"
    )


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


@pytest.mark.parametrize("name", ["download", "export.csv"])
@pytest.mark.parametrize("kind", ["GPKG", "GeoJSON", "FlatGeobuf", "SQLite", "parquet", "KML"])
def test_a_misnamed_layer_is_read_as_what_it_is(tmp_path, kind, name):
    layer, path = (
        roads([LINE["coordinates"]], crs=4326),
        tmp_path / f"true.{kind.replace('FlatGeobuf', 'fgb')}",
    )
    layer.to_parquet(path) if kind == "parquet" else layer.to_file(path, driver=kind)
    assert read(path.rename(tmp_path / name)).total_bounds.tolist() == [13.4, 52.5, 13.41, 52.5]


def test_a_table_needs_no_suffix_and_a_layer_may_be_packed_with_bzip2(tmp_path):
    assert len(read(written(tmp_path, "export", "a;wkt\n1;LINESTRING (9 45, 9 45.1)\n"), crs=4326)) == 1
    (tmp_path / "roads.bz2").write_bytes(bz2.compress(gml().encode()))
    assert read(tmp_path / "roads.bz2").total_bounds[0] == 13.4


def test_gml_named_xml_is_read_and_leaves_no_file_behind(tmp_path):
    assert read(written(tmp_path, "wfs.xml", gml())).total_bounds[0] == 13.4
    assert [file.name for file in tmp_path.iterdir()] == ["wfs.xml"]


@pytest.mark.parametrize("zipped", [False, True])
def test_all_folders_of_a_kml_are_read(tmp_path, zipped):
    mark = (
        "<Placemark><name>{}</name><LineString><coordinates>9,{} 9,46</coordinates></LineString></Placemark>"
    )
    north, south = mark.format("A", 45) + mark.format("B", 45.1), mark.format("C", 45.2)
    text = (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder><name>North</name>{north}</Folder>'
        f"<Folder><name>South</name>{south}</Folder></Document></kml>"
    )
    path = written(tmp_path, "roads.kml", text)
    if zipped:
        with zipfile.ZipFile(path := tmp_path / "roads.kmz", "w") as archive:
            archive.writestr("doc.kml", text)
    assert read(path)["Name"].tolist() == ["A", "B", "C"]
    assert read(path, where={"folder": ["South"]})["Name"].tolist() == ["C"]
    assert read(path, layer="South")["Name"].tolist() == ["C"]


def test_swapped_axes_are_refused_until_the_scenario_settles_them(tmp_path):
    path = written(tmp_path, "roads.gml", gml("EPSG:4326"))
    with pytest.raises(InputError, match=r"at sea(.|\n)*swap_xy"):
        read(path)
    assert read(path, swap_xy=True).total_bounds[0] == 13.4
    assert read(path, swap_xy=False).total_bounds[0] == 52.5


@pytest.mark.parametrize(
    ("line", "crs", "fault"),
    [
        ("35.6 139.7, 35.7 139.7", 4326, "off the earth"),
        ("5500000 500000, 5500100 500000", 25832, "far from"),
    ],
)
def test_swapped_axes_are_named_in_other_systems(tmp_path, line, crs, fault):
    with pytest.raises(InputError, match=rf"{fault}(.|\n)*swap_xy"):
        read(written(tmp_path, "roads.csv", f"a;wkt\n1;LINESTRING ({line})\n"), crs=crs)


@pytest.mark.parametrize(
    "says", [{"properties": {"exceededTransferLimit": True}}, {"totalFeatures": 7}, {"numberMatched": 7}]
)
def test_a_download_that_was_cut_short_is_no_network(tmp_path, says):
    features = [{"type": "Feature", "properties": {"a": "x" * 70_000}, "geometry": LINE}]
    text = json.dumps({"type": "FeatureCollection", "features": features, **says})
    with pytest.raises(InputError, match="cut it short"):
        read(path := written(tmp_path, "roads.geojson", text))
    read(path, notes := Notes(), key="counts")
    assert "cut it short" in notes.warnings[0]


def test_a_wfs_page_is_refused_but_not_a_whole_answer(tmp_path):
    assert len(read(written(tmp_path, "all.gml", gml(root='numberMatched="1" numberReturned="1"')))) == 1
    with pytest.raises(InputError, match="1 of 900 features"):
        read(written(tmp_path, "page.gml", gml(root='numberMatched="900" numberReturned="1"')))


@pytest.mark.parametrize(
    "text",
    [
        "<!DOCTYPE html><html><body>Token required</body></html>",
        '{"error": {"code": 499, "message": "Token required"}}',
        "<ows:ExceptionReport><ows:Exception>Token required</ows:Exception></ows:ExceptionReport>",
    ],
)
def test_a_saved_refusal_is_quoted(tmp_path, text):
    with pytest.raises(InputError, match=r"holds no data.*Token required"):
        read(written(tmp_path, "roads.geojson", text))


def test_entities_are_never_expanded(tmp_path):
    path = written(tmp_path, "roads.gml", gml(prolog='<!DOCTYPE a [<!ENTITY big "0123456789">]>'))
    for reader in (read, lambda path: list(xml_elements(path, {"road"}))):
        with pytest.raises(InputError, match="entity 'big'"):
            reader(path)


def test_no_dtd_or_schema_is_fetched(tmp_path):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        url = f"http://127.0.0.1:{server.server_port}"
        schema = (
            'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:x '
            f'{url}/wfs?SERVICE=WFS&amp;VERSION=2.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=c:road"'
        )
        path = written(tmp_path, "roads.gml", gml(root=schema, prolog=f'<!DOCTYPE a SYSTEM "{url}/a.dtd">'))
        try:
            found = len(read(path)), len(list(xml_elements(path, {"road"})))
        finally:
            server.shutdown()
    assert (found, asked) == ((1, 1), [])


def test_xml_is_forgotten_as_it_is_read(tmp_path):
    path = written(tmp_path, "a.xml", "<a><b>" + '<c id="1"><d/></c><e/>' * 20_000 + "</b></a>")
    tracemalloc.start()
    children = sum(len(element) for element in xml_elements(path, {"c"}))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert children == 20_000
    assert peak < 2_000_000  # the whole tree takes 10 MB


def test_nesting_and_members_have_limits(tmp_path, monkeypatch):
    assert parse_json(json.dumps(["[" * 500]), source="a.json") == ["[" * 500]
    with pytest.raises(InputError, match="100 levels"):
        parse_json("[" * 101 + "]" * 101, source="a.json")
    with pytest.raises(InputError, match="100 levels"):
        list(xml_elements(written(tmp_path, "a.xml", "<a>" * 101 + "</a>" * 101), {"b"}))
    monkeypatch.setattr("roaddust.layers.archive.MAX_MEMBERS", 1)
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        archive.writestr("a.csv", "")
        archive.writestr("b.csv", "")
    with pytest.raises(InputError, match="more than 1 files"):
        read(tmp_path / "many.zip")
