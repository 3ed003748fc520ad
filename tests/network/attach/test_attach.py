import numpy as np
import pytest
import shapely

from helpers import mean_ef, osm_file, roads, run
from layer_helpers import bare, parallel, read, read_network, roads_of, saved, warned
from roaddust import InputError

AVENUE = {"highway": "primary", "name": "Avenue", "oneway": "yes"}


def town(folder):
    """A two-way street (1) that divides in two (2, 3), a frontage road (4) and a cross street."""
    nodes = {1: (-500, 0), 2: (0, 0), 3: (20, -8), 4: (500, -8), 5: (500, 8), 6: (20, 8)}
    nodes |= {7: (50, 17), 8: (450, 17), 9: (-250, -200), 10: (-250, 200)}
    ways = [
        ([1, 2], AVENUE | {"oneway": "no", "lanes": "2"}),
        ([2, 3, 4], AVENUE),
        ([5, 6, 2], AVENUE),
        ([8, 7], {"highway": "residential", "oneway": "yes"}),
        ([9, 10], {"highway": "primary"}),
    ]
    return str(folder / osm_file(folder, nodes, ways)["path"])


def onto_town(folder, layer, **options):
    return read_network(path=town(folder), attach=[{"path": saved(folder, layer, "agency"), **options}])


def traffic(table):
    return [(way, round(aadt)) for way, aadt in zip(table["id"], table["aadt"].fillna(-1), strict=True)]


@pytest.mark.parametrize("north_m", [0, 8, -11])
def test_a_line_for_both_directions_is_shared_between_carriageways(tmp_path, north_m):
    agency = bare([[(-500, north_m), (500, north_m)], [(0, 900), (300, 900)]], aadt=[20_000, 300])
    table, notes = onto_town(tmp_path, agency)
    assert traffic(table) == [(1, 20_000), (2, 10_000), (3, 10_000), (4, -1), (5, -1)]
    assert list(table["aadt_source"].dropna()) == ["attached"] * 3
    assert warned(notes, "No road was found for 1 of the 2 rows of agency.parquet (row 2)")


def test_lines_for_one_direction_find_their_carriageway_and_add_up_on_a_two_way_street(tmp_path):
    # Each is drawn nearer to the wrong carriageway.
    agency = bare([[(-500, 2), (500, 2)], [(500, -2), (-500, -2)]], aadt=[9000, 3000], speed_kmh=[40, 60])
    table, _ = onto_town(tmp_path, agency, direction="one")
    assert traffic(table) == [(1, 12_000), (2, 9000), (3, 3000), (4, -1), (5, -1)]
    assert list(table["speed_kmh"][:3]) == pytest.approx([45, 40, 60])
    table, notes = onto_town(tmp_path, agency.head(1), direction="one")
    assert traffic(table)[:3] == [(1, 18_000), (2, 9000), (3, -1)]
    assert warned(notes, "it is doubled")


@pytest.mark.parametrize(
    ("names", "median_m", "shared"),
    [(["Ring eastbound", "Ring westbound"], 14, True), (["Ring", "Ring"], 70, True), (["A", "B"], 70, False)],
)
def test_carriageways_of_two_names_or_far_apart_share_a_line_or_it_warns(tmp_path, names, median_m, shared):
    lines = [[(0, 0), (1000, 0)], [(1000, median_m), (0, median_m)]]
    layer = bare(lines, name=names, road_class="primary", oneway=True)
    agency = saved(tmp_path, bare([[(0, 6), (1000, 6)]], aadt=[30_000]), "agency")
    table, notes = read(tmp_path, layer, attach=[{"path": agency}])
    assert traffic(table) == ([(1, 15_000), (2, 15_000)] if shared else [(1, 30_000), (2, -1)])
    assert warned(notes, "no second carriageway") != shared


def test_a_road_is_cut_where_the_attached_values_change(tmp_path):
    survey = bare([[(-500, 3), (-400, 3)], [(-400, 3), (-200, 3)]], lanes=[3, 4])
    street = onto_town(tmp_path, survey)[0].query("id == 1").to_crs(survey.crs)
    assert list(street["lanes"]) == [3, 4, 2]
    assert list(street["lanes_source"]) == ["attached", "attached", "osm"]
    assert list(street.length) == pytest.approx([100, 200, 200], abs=10.1)
    assert street.length.sum() == pytest.approx(500, abs=0.02)


def test_cutting_a_road_leaves_its_emission_as_it_was(tmp_path):
    layer = roads([[(0, 0), (400, 0)], [(0, -90), (0, 90)]])
    survey = saved(tmp_path, bare([[(100, 2), (250, 2)]], mtd_mm=[0.9]), "survey")
    cut, whole = run(tmp_path, layer, network={"attach": [{"path": survey}]}), run(tmp_path, layer)
    assert len(cut.segments) == 4
    assert cut.summary["pm10_kg"] == pytest.approx(whole.summary["pm10_kg"], rel=1e-6)


def test_zones_and_sample_points(tmp_path):
    zones = bare([shapely.box(50, -9, 200, 9), shapely.box(-9, -9, 200, 9)], speed_limit_kmh=[30, 50])
    points = bare(shapely.points([(10, 102), (60, 97), (50, 150)]), mpd_mm=[0.6, 1.0, 2.0])
    attach = [{"path": saved(tmp_path, zones, "zones")}, {"path": saved(tmp_path, points, "points")}]
    found = roads_of(path=saved(tmp_path, parallel(aadt=[500, 500])), attach=attach)
    table = found.table
    assert list(table["speed_limit_kmh"].fillna(0)) == [50, 30, 0]
    assert list(table["mpd_mm"].fillna(0)) == pytest.approx([0, 0, 0.8])
    assert [entry["unmatched_rows"] for entry in found.account["attached"]] == [0, 1]


@pytest.mark.parametrize(("replace", "lanes"), [(True, [3, 4, 2]), (False, [3, 1, 2])])
def test_a_table_joins_by_key_however_the_key_was_saved(tmp_path, replace, lanes):
    (tmp_path / "survey.csv").write_text("Code;N;PCI\n007;3;80\nab;4;55\n99;1;10\n", encoding="utf-8")
    attach = {"path": str(tmp_path / "survey.csv"), "on": {"link": "code"}, "columns": {"lanes": "N"}}
    layer = parallel(link=["7.0", "AB ", None], lanes=[None, 1, 2])
    table, notes = read(tmp_path, layer, attach=[attach | {"keep": "PCI", "replace": replace}])
    assert list(table["lanes"]) == lanes
    assert list(table["lanes_source"]) == ["attached", "attached" if replace else "column", "column"]
    assert list(table["PCI"].fillna("")) == ["80", "55", ""]
    assert warned(notes, "No road was found for 1 of the 3 rows of survey.csv (row 4)")


def test_a_table_joins_osm_ways_by_their_id(tmp_path):
    (tmp_path / "flows.csv").write_text("way,aadt,year\n5,900,2019\n5,700,2023\n", encoding="utf-8")
    attach = {"path": str(tmp_path / "flows.csv"), "on": {"id": "way"}, "columns": {"date": "year"}}
    with pytest.raises(InputError, match="repeat the key"):
        read_network(path=town(tmp_path), attach=[attach])
    assert traffic(read_network(path=town(tmp_path), attach=[attach | {"repeats": "latest"}])[0])[4] == (
        5,
        700,
    )


@pytest.mark.parametrize(
    ("layer", "options", "message"),
    [
        (bare([[(0, 5000), (99, 5000)]], aadt=[900]), {}, "Nothing in agency.parquet lies on a road"),
        (bare([[(0, 0), (99, 0)]], flow=[900]), {}, "takes nothing"),
        (bare([shapely.Point(0, 0)], aadt=[900]), {}, r"\[\[counts\]\]"),
        (bare([[(0, 0), (99, 0)]], aadt=[900], id=[77]), {"on": "id"}, "No key of agency.parquet"),
    ],
)
def test_an_attachment_that_would_do_nothing_is_refused(tmp_path, layer, options, message):
    with pytest.raises(InputError, match=message):
        onto_town(tmp_path, layer, **options)


def test_poles_around_a_junction_brake_all_its_arms_at_the_junction(tmp_path):
    lines = [[(-400, 0), (400, 0)], [(0, 0.6), (0, 300)], [(0, 900), (600, 900)]]
    layer = roads(lines, road_class=["primary", "residential", "primary"])
    poles = bare(shapely.points([(12, 9), (-14, 8), (-11, -9), (300, 906), (300, 500)]))
    result = run(tmp_path, layer, network={"signals": saved(tmp_path, poles, "signals")})
    expected = [mean_ef(lambda m: np.abs(m - 400), 800), mean_ef(abs, 299.4), mean_ef(abs, 300)]
    assert list(result.segments["ef_mg_vkt"]) == pytest.approx(expected, rel=1e-4)
    assert result.summary["signals"] == {"points": 5, "junctions": 1, "crossings": 1, "unmatched": 1}
