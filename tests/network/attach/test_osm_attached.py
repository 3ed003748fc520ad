"""A layer without classes takes what it lacks from OpenStreetMap."""

import numpy as np
import pytest
import shapely

from count_helpers import counted, counts
from helpers import mean_ef, osm_file, run
from layer_helpers import bare, read, read_network, warned
from roaddust import InputError


def osm(folder, *ways, node_tags=None):
    """Write ways given as (points, tags), and return the table that attaches them."""
    points = list(dict.fromkeys(point for line, _ in ways for point in line))
    numbered = [([points.index(point) + 1 for point in line], tags) for line, tags in ways]
    name = osm_file(folder, dict(enumerate(points, start=1)), numbered, node_tags=node_tags)["path"]
    return {"path": str(folder / name)}


def east(y, length=400):
    return [(0, y), (length, y)]


def test_a_line_takes_the_tags_of_the_way_it_runs_along_and_keeps_its_own_values(tmp_path):
    tags = {"highway": "secondary", "lanes": "3", "maxspeed": "40", "surface": "sett", "oneway": "yes"}
    ways = [
        (east(6)[::-1], tags),
        (east(1), {"highway": "footway"}),
        ([(200, -90), (200, 90)], {"highway": "trunk"}),
    ]
    layer = bare([east(0), east(900)], speed_limit_kmh=[30, None])
    table, notes = read(tmp_path, layer, attach=[osm(tmp_path, *ways)])
    first = table.iloc[0]
    assert list(first[["road_class", "lanes", "speed_limit_kmh", "surface"]]) == ["secondary", 3, 30, "stone"]
    assert (first["oneway"], first["restricted"], first.geometry.coords[0]) == (True, False, (400, 0))
    assert table["road_class"].isna()[1]
    assert warned(notes, "describes only 50%")
    table, _ = read(
        tmp_path, layer, attach=[osm(tmp_path, *ways) | {"replace": True, "columns": {"ignore": "lanes"}}]
    )
    assert (table["speed_limit_kmh"][0], "lanes" in table) == (40, False)


AVENUE = {"highway": "primary", "name": "Avenue Victor Hugo", "oneway": "yes", "lanes": "2"}
FRONTAGE = AVENUE | {"highway": "residential", "lanes": "1"}


@pytest.mark.parametrize(
    ("offsets", "expected"),
    [
        ([-15], [("primary", False, 4)]),
        ([-7, 9], [("primary", True, 2)] * 2),
        ([0, -19], [("primary", False, 4), ("residential", True, 1)]),
    ],
    ids=["one line", "a line for each carriageway", "a line for the frontage road"],
)
def test_an_avenue_is_read_as_the_layer_draws_it(tmp_path, offsets, expected):
    attach = osm(tmp_path, (east(-8), AVENUE), (east(8)[::-1], AVENUE), (east(-18), FRONTAGE))
    table, _ = read(tmp_path, bare([east(y) for y in offsets], name="Av. V. Hugo"), attach=[attach])
    assert list(table[["road_class", "oneway", "lanes"]].itertuples(index=False, name=None)) == expected


def test_a_track_gets_little_traffic(tmp_path):
    attach = osm(tmp_path, (east(2), {"highway": "track"}), (east(302), {"highway": "residential"}))
    segments = run(tmp_path, bare([east(0), east(300)]), network={"attach": [attach]}).segments
    assert list(segments["restricted"]) == [True, False]
    assert segments["aadt"][0] <= 150


def test_a_motorway_that_the_layer_lacks_lends_no_street_its_class_and_is_warned_of(tmp_path):
    ring, lane = {"highway": "motorway", "name": "Ring"}, {"highway": "residential", "name": "Mill Lane"}
    attach = osm(tmp_path, (east(3, 1500), ring), (east(-9, 1500), lane))
    table, notes = read(tmp_path, bare([east(0, 1500)], name="Mill Lane"), attach=[attach])
    assert list(table["road_class"]) == ["residential"]
    assert warned(notes, "1.5 km of motorway and trunk carriageways among the network's roads")


def test_its_signals_brake_the_main_road(tmp_path):
    main, side = [(-300, 4), (3, 4), (300, 4)], [(3, 4), (3, 200)]
    ways = (main, {"highway": "primary"}), (side, {"highway": "residential"})
    attach = osm(tmp_path, *ways, node_tags={2: {"highway": "traffic_signals"}})
    layer = bare([[(-300, 0), (300, 0)], [(0, 0), (0, 200)]], aadt=8000, lanes=2, mtd_mm=0.9, speed_kmh=36)
    factor = run(tmp_path, layer, network={"attach": [attach]}).segments["ef_mg_vkt"][0]
    assert factor == pytest.approx(mean_ef(lambda m: np.abs(m - 300), 600), rel=1e-4)


def test_directions_are_known_only_where_osm_reaches(tmp_path):
    # Five streets counted in both directions show that a lone count elsewhere is of a one-way street.
    layer = bare([east(y) for y in range(0, 2100, 300)])
    shapes = [(200, y + side) for y in range(0, 1500, 300) for side in (-4, 4)] + [(200, 1500), (200, 1800)]
    attach = osm(tmp_path, (east(1800), {"highway": "tertiary"}))
    table = counts(tmp_path, shapes, "one", aadt=[3000] * 12)
    traffic = counted(run(tmp_path, layer, counts=table, network={"attach": [attach]}))
    assert (traffic[6], traffic[7]) == (3000, 6000)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [(50_000, {}, "covers the same place"), (0, {"columns": {"ignore": ["lane"]}}, "Did you mean 'lanes'")],
)
def test_an_osm_file_that_cannot_be_used_is_refused(tmp_path, y, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, bare([east(0)]), attach=[osm(tmp_path, (east(y), AVENUE)) | options])


def test_barcelonas_layer_takes_the_classes_and_directions_of_the_eixample(tmp_path, data):
    table, _ = read_network(
        path=str(data / "roads/streets-barcelona/derived_trams_straight.gpkg"),
        columns={"name": "NVia_D"},
        attach=[{"path": str(data / "roads/osm-barcelona/barcelona-eixample-2012.osm")}],
    )
    blocks = table.within(shapely.box(429_700, 4_582_500, 430_700, 4_583_400)) & (table.length > 50)
    streets = table[blocks].groupby("name")
    aragon, diagonal = streets.get_group("Carrer Arag\ufffd"), streets.get_group("Avinguda Diagonal")
    assert set(aragon["road_class"]) == set(diagonal["road_class"]) == {"primary"}
    assert not diagonal["oneway"].any()
    # Its traffic goes south-west.
    assert aragon["oneway"].all()
    assert all(line.coords[-1][0] < line.coords[0][0] for line in aragon.geometry)
