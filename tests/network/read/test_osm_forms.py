"""Every form of OpenStreetMap gives the same roads. All but Geneva are synthetic."""

import gzip
import json
import zipfile

import geopandas as gpd
import numpy as np
import osmium
import pandas as pd
import pyogrio
import pytest
import shapely

from helpers import LOCAL, osm_file, run
from layer_helpers import bare, parallel, read, read_network, roads_of, saved, warned
from roaddust import InputError
from roaddust.network.read.osm import is_osm, read_osm
from roaddust.notes import Notes

NODES = {1: (9, 45), 2: (9, 45.009), 3: (9, 45.018), 4: (9.01, 45.009), 5: (9.02, 45.009)}
SIGNAL = {"highway": "traffic_signals"}
WAYS = {
    1: (
        [1, 2],
        {"highway": "primary", "lanes": "3", "maxspeed": "70", "oneway": "-1", "name": 'Via "Ròma", 1'},
    ),
    2: ([2, 3], {"highway": "tertiary", "bridge": "yes", "surface": "sett", "motor_vehicle": "no"}),
    3: ([2, 4], {"highway": "footway"}),
    4: ([4, 5], {"railway": "tram"}),
}
COLUMNS = [
    "id",
    "name",
    "road_class",
    "lanes",
    "speed_limit_kmh",
    "surface",
    "oneway",
    "bridge",
    "restricted",
]
EXPECTED = [
    [1, 'Via "Ròma", 1', "primary", 3, 70, None, True, False, False],
    [2, None, "tertiary", None, None, "stone", False, True, True],
]


def xml_tags(tags):
    return "".join(f"<tag k='{key}' v='{value}'/>" for key, value in tags.items())


def node(number, tags=None, more=""):
    lon, lat = NODES[number]
    return f'<node id="{number}" lat="{lat}" lon="{lon}" {more}>{xml_tags(tags or {})}</node>'


def way(number, refs, tags, more="", *, inline=False):
    places = [f'lat="{NODES[ref][1]}" lon="{NODES[ref][0]}"' * inline for ref in refs]
    nodes = "".join(f'<nd ref="{ref}" {place}/>' for ref, place in zip(refs, places, strict=True))
    return f'<way id="{number}" {more}>{nodes}{xml_tags(tags)}</way>'


def xml(path, *parts):
    path.write_text(f'<?xml version="1.0"?><osm version="0.6">{"".join(parts)}</osm>', "utf-8")
    return path


def plain(path):
    nodes = (node(number, SIGNAL if number == 2 else None) for number in NODES)
    return xml(path, *nodes, *(way(number, *own) for number, own in WAYS.items()))


def converted(source, path):
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf")) as writer:
        osmium.apply(str(source), writer)
    return path


def overpass_order(path):
    ways = (way(number, *own) for number, own in WAYS.items())
    return xml(path, node(2, SIGNAL), *ways, *map(node, reversed(NODES)))


def overpass_geom(path):
    return xml(path, node(2, SIGNAL), *(way(number, *own, inline=True) for number, own in WAYS.items()))


def overpass_json(path, *, inline=False):
    def place(number):
        return dict(zip(("lon", "lat"), NODES[number], strict=True))

    elements = [{"type": "node", "id": 2, "tags": SIGNAL, **place(2)}]
    for number, (refs, tags) in WAYS.items():
        shape = {"geometry": list(map(place, refs))} if inline else {"nodes": refs}
        elements.append({"type": "way", "id": number, "tags": tags, **shape})
    elements += [{"type": "node", "id": number, **place(number)} for number in NODES if not inline]
    path.write_text(json.dumps({"version": 0.6, "elements": elements}, sort_keys=True), "utf-8")
    return path


def turbo_geojson(path):
    shapes = [("node/2", SIGNAL, shapely.Point(NODES[2]))]
    shapes += [
        (f"way/{n}", tags, shapely.LineString(map(NODES.get, refs))) for n, (refs, tags) in WAYS.items()
    ]
    features = [
        {"type": "Feature", "properties": {"@id": name, **tags}, "geometry": shape.__geo_interface__}
        for name, tags, shape in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


def gdal_layers(source, path, **options):
    for layer in ("points", "lines"):
        frame = pyogrio.read_dataframe(source, layer=layer, **options)
        pyogrio.write_dataframe(frame, path.with_suffix(".gpkg"), layer=layer)
    frame.set_geometry(frame.buffer(0).boundary).head(0).to_file(
        path.with_suffix(".gpkg"), layer="multilinestrings"
    )
    return path.with_suffix(".gpkg")


def packed(path, *, as_zip):
    text = plain(path).read_bytes()
    path.write_bytes(gzip.compress(text))
    if as_zip:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("export/map.osm", text)
    return path


def as_rows(table):
    return table[COLUMNS].astype(object).where(table[COLUMNS].notna(), None).to_numpy().tolist()


@pytest.mark.filterwarnings("ignore:Geometry is in a geographic CRS")
@pytest.mark.parametrize(
    "write",
    [
        plain,
        overpass_order,
        overpass_geom,
        overpass_json,
        turbo_geojson,
        lambda path: overpass_json(path, inline=True),
        lambda path: packed(path, as_zip=False),
        lambda path: packed(path, as_zip=True),
        lambda path: converted(plain(path.with_suffix(".osm")), path),
        lambda path: gdal_layers(plain(path.with_suffix(".osm")), path),
        lambda path: gdal_layers(plain(path.with_suffix(".osm")), path, TAGS_FORMAT="json"),
    ],
)
def test_every_form_gives_the_same_roads_whatever_its_name(tmp_path, write):
    roads = roads_of(path=str(write(tmp_path / "download")))
    assert as_rows(roads.table.replace({"way/1": 1, "way/2": 2})) == EXPECTED
    assert roads.table.geometry[0].coords[:] == [NODES[2], NODES[1]]
    assert roads.controls.geometry.tolist() == [shapely.Point(NODES[2])]
    assert roads.source == "osm"


@pytest.mark.parametrize("write", [plain, turbo_geojson])
def test_paths_are_read_on_request(tmp_path, write):
    assert is_osm(path := write(tmp_path / "map"))
    assert read_osm(path, Notes(), paths=True).table["road_class"].tolist() == [
        "primary",
        "tertiary",
        "footway",
    ]


def test_a_deleted_way_is_no_road(tmp_path):
    gone = way(2, [2, 3], {"highway": "primary"}, "action='delete'")
    path = xml(tmp_path / "edited.osm", *map(node, NODES), way(1, [1, 2], {"highway": "residential"}), gone)
    assert read_network(path=str(path))[0]["id"].tolist() == [1]


@pytest.mark.parametrize("binary", [False, True])
def test_of_a_history_only_the_latest_versions_count(tmp_path, binary):
    path = xml(
        tmp_path / "history.osh",
        node(1, SIGNAL, 'version="1"'),
        '<node id="1" version="2" lat="44.9" lon="9"/>',
        *(node(number, None, 'version="1"') for number in (2, 3, 4)),
        way(1, [1, 2], {"highway": "residential"}, 'version="1"'),
        way(1, [1, 2], {"highway": "secondary"}, 'version="2"'),
        way(2, [2, 3], {"highway": "primary"}, 'version="1"'),
        '<way id="2" version="2" visible="false"/>',
        way(3, [2, 4], {"highway": "primary"}, 'version="1"'),
        way(3, [2, 4], {"barrier": "fence"}, 'version="2"'),
    )
    if binary:
        with osmium.SimpleWriter(str(tmp_path / "history.osh.pbf")) as writer:
            osmium.apply(str(path), writer)
    roads = roads_of(path=f"{path}{'.pbf' * binary}")
    assert roads.table["road_class"].tolist() == ["secondary"]
    assert (roads.table.total_bounds[1], len(roads.controls)) == (44.9, 0)


def test_an_answer_that_was_cut_short_or_has_no_nodes_is_refused(tmp_path):
    road = way(1, [1, 2], {"highway": "primary"})
    remark = "runtime error: Query timed out."
    (tmp_path / "cut.json").write_text(json.dumps({"elements": [], "remark": remark}))
    for path in (
        xml(tmp_path / "cut.osm", node(1), node(2), road, f"<remark>{remark}</remark>"),
        tmp_path / "cut.json",
    ):
        with pytest.raises(InputError, match=r"cut it short.*timed out"):
            read_network(path=str(path))
    with pytest.raises(InputError, match="out geom"):
        read_network(path=str(xml(tmp_path / "bare.osm", road)))


@pytest.mark.parametrize(
    ("tags", "closed"),
    [
        *(({"access": value}, True) for value in ("psv", "bus", "emergency", "military")),
        ({"motor_vehicle": "agricultural;forestry"}, True),
        ({"motor_vehicle": "agricultural;destination"}, False),
        ({"access": "psv", "motorcar": "yes"}, False),
    ],
)
def test_a_road_for_some_only_is_closed(tmp_path, tags, closed):
    osm_file(tmp_path, {1: (0, 0), 2: (500, 0)}, [([1, 2], {"highway": "tertiary", **tags})])
    assert read_network(path=str(tmp_path / "roads.osm"))[0]["restricted"].tolist() == [closed]


def test_geofabrik_zip_with_its_signals(tmp_path):
    columns = {
        "fclass": ["motorway_link", "residential", "path"],
        "oneway": ["F", "T", "B"],
        "maxspeed": [60, 0, 0],
    }
    layers = {
        "roads": parallel(osm_id=["7", "8", "9"], **columns, bridge=["T", "F", "F"], tunnel="F"),
        "railways": parallel(osm_id=["1"], fclass=["rail"]),
        "waterways": parallel(osm_id=["2"], fclass=["river"]),
        "traffic": gpd.GeoDataFrame(
            {"fclass": ["traffic_signals", "fuel"]}, geometry=shapely.points([50, 9], [0, 9]), crs=LOCAL
        ),
    }
    for name, layer in layers.items():
        layer.to_file(tmp_path / f"gis_osm_{name}_free_1.shp")
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "city-latest-free.shp.zip", "w") as archive:
        for part in parts:
            archive.write(part, part.name)
    for name in ("city-latest-free.shp.zip", "gis_osm_roads_free_1.shp"):
        roads = roads_of(path=str(tmp_path / name))
        table = roads.table.fillna({"speed_limit_kmh": 0})
        assert table[["id", "oneway", "bridge", "speed_limit_kmh"]].to_numpy().tolist() == [
            [7, 1, 1, 60],
            [8, 1, 0, 0],
        ]
        assert (table.geometry[1].coords[0], len(roads.controls)) == ((100, 100), 1)


@pytest.mark.parametrize("classes", ["fclass", "kind"])
def test_f_stays_forward_when_where_removes_every_b(tmp_path, classes):
    layer = parallel(**{classes: ["motorway", "residential"]}, oneway=["F", "B"])
    assert read(tmp_path, layer, where={classes: ["motorway"]})[0]["oneway"].tolist() == [True]


def test_columns_of_ones_own_go_with_the_tags(tmp_path):
    layer = parallel(
        highway=["primary", "pedestrian", "footway"],
        lanes=["2;4", "1", "1"],
        n=[5, None, None],
        tgm=[9000, 400, 0],
        zone=["a", "b", "c"],
    )
    table, _ = read(tmp_path, layer, columns={"aadt": "tgm", "lanes": "n"}, where={"zone": ["a", "b", "c"]})
    assert table[["aadt", "lanes"]].to_numpy().tolist() == [[9000, 5], [400, 1]]
    assert not is_osm(tmp_path / "roads.parquet")
    assert len(read(tmp_path, layer, where={"road_class": ["primary"]})[0]) == 1


def test_osmnx_edges_count_a_two_way_street_once(tmp_path):
    there = [(0, 0), (100, 0)]
    edges = bare(
        [there, there[::-1], [(100, 0), (200, 0)]],
        u=[1, 2, 2],
        v=[2, 1, 3],
        osmid=["[8, 7]", "[7, 8]", "9"],
        highway=["['residential', 'tertiary']"] * 2 + ["primary"],
        oneway=[False, False, True],
        lanes=["['2', '4']", "['4', '2']", ""],
    )
    table, notes = read(tmp_path, edges)
    assert table[["id", "road_class", "oneway"]].to_numpy().tolist() == [
        [7, "tertiary", False],
        [9, "primary", True],
    ]
    assert table["lanes"][0] == 3
    assert warned(notes, "simplified")


def overture(folder, form, **rules):
    properties = {"id": "a", "subtype": "road", "class": "primary", "names": {"primary": "A Street"}, **rules}
    line = {"type": "LineString", "coordinates": [[9, 45], [9, 45.004], [9, 45.01]]}
    others = [{"subtype": "rail", "class": "tram"}, {"subtype": "road", "class": "footway"}]
    features = [{"type": "Feature", "properties": one, "geometry": line} for one in (properties, *others)]
    if form == "parquet":
        frame = gpd.GeoDataFrame.from_features(features, crs=4326)
        return read_network(
            path=saved(folder, frame.astype(object).where(frame.notna(), None).set_geometry(frame.geometry))
        )[0]
    (folder / "segment.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return read_network(path=str(folder / "segment.geojson"))[0]


def rule(access_type, **when):
    return {"access_type": access_type, "when": when or None}


@pytest.mark.parametrize("form", ["geojson", "parquet"])
@pytest.mark.parametrize(
    ("rules", "heads", "closed"),
    [
        ([rule("denied", heading="backward")], "north", False),
        ([rule("denied", heading="forward"), rule("allowed", mode=["bicycle"])], "south", False),
        ([rule("denied"), rule("allowed", heading="forward", mode=["car"])], "north", False),
        (
            [rule("denied", heading="backward", mode=["hgv"]), rule("denied", during="Mo 08:00-09:00")],
            "both",
            False,
        ),
        ([rule("denied", mode=["motor_vehicle"]), rule("denied", heading="backward")], "north", True),
        ([rule("allowed", recognized=["as_private"])], "both", True),
        ([rule("denied"), rule("allowed", using=["at_destination"])], "both", False),
    ],
)
def test_overture_rules_for_direction_and_access(tmp_path, form, rules, heads, closed):
    (road,) = overture(tmp_path, form, access_restrictions=rules).itertuples()
    northwards = road.geometry.coords[0][1] == 45
    assert ("both" if not road.oneway else "north" if northwards else "south", road.restricted) == (
        heads,
        closed,
    )
    assert (road.id, road.name) == ("a", "A Street")


@pytest.mark.parametrize("form", ["geojson", "parquet"])
def test_an_overture_segment_is_cut_where_its_rules_change(tmp_path, form):
    limits = [
        {"max_speed": {"value": 30, "unit": "mph"}},
        {"max_speed": {"value": 70, "unit": "km/h"}, "between": [0.5, 1]},
        {"max_speed": {"value": 20, "unit": "km/h"}, "when": {"mode": ["hgv"]}},
    ]
    flags = [{"values": ["is_tunnel"], "between": [0.25, 0.5]}]
    table = overture(tmp_path, form, speed_limits=limits, road_flags=flags, subclass="link")
    assert shapely.length(table.geometry.to_numpy()) == pytest.approx([0.0025, 0.0025, 0.005], rel=1e-3)
    assert table["speed_limit_kmh"].tolist() == pytest.approx([48.28, 48.28, 70], abs=0.01)
    assert (table["tunnel"].tolist(), set(table["road_class"])) == ([False, True, False], {"primary_link"})


def test_a_line_across_180_degrees_is_not_drawn_round_the_earth(tmp_path):
    lines = [[(179.995, -16.8), (-179.995, -16.8)], [(-179.995, -16.8), (-179.99, -16.8)]]
    summary = run(tmp_path, bare(lines, crs=4326, aadt=1000)).summary
    # 0.015 degrees of longitude at 16.8 S, where one is 106.60 km.
    assert (summary["length_km"], summary["timezone"]) == (pytest.approx(1.599, abs=0.001), "Pacific/Fiji")


def test_geneva_through_gdal_is_its_extract(tmp_path, data):
    extract = next((data / "roads/osm-geneva").glob("*.pbf"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OGR_INTERLEAVED_READING", "NO")
        for layer in ("points", "lines"):
            frame = pyogrio.read_dataframe(extract, layer=layer, where="highway IS NOT NULL")
            pyogrio.write_dataframe(frame, tmp_path / "geneva.gpkg", layer=layer)
    one, other = (roads_of(path=str(path)) for path in (extract, tmp_path / "geneva.gpkg"))
    tables = [pd.DataFrame(roads.table[COLUMNS]).sort_values("id") for roads in (one, other)]
    assert as_rows(tables[0]) == as_rows(tables[1])
    assert np.sum(one.controls["all_arms"]) == np.sum(other.controls["all_arms"]) > 500
