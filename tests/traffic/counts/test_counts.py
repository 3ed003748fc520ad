"""Counts land on the right road, with the right directions, and go no further than that road."""

import geopandas as gpd
import numpy as np
import pytest

from count_helpers import counted, counts, warnings_of
from helpers import osm_file, run
from layer_helpers import bare
from roaddust import InputError


@pytest.fixture
def crossing(tmp_path):
    """High Street (1, 2) runs east, Mill Lane (3) crosses it, and a bridge (4) passes over both."""
    nodes = {1: (-300, 0), 2: (0, 0), 3: (300, 0), 4: (0, -200), 5: (0, 200), 6: (100, -200), 7: (100, 200)}
    high, lane = ({"highway": "secondary", "name": name} for name in ("High Street", "Mill Lane"))
    bridge = {"highway": "primary", "name": "Ring Road", "bridge": "yes"}
    return osm_file(tmp_path, nodes, [([1, 2], high), ([2, 3], high), ([4, 2, 5], lane), ([6, 7], bridge)])


@pytest.fixture
def avenue(tmp_path):
    """Two carriageways 16 m apart: 1 goes east, and 2 west."""
    nodes = {1: (0, -8), 2: (400, -8), 3: (400, 8), 4: (0, 8)}
    tags = {"highway": "primary", "name": "Avenue", "oneway": "yes"}
    return osm_file(tmp_path, nodes, [([1, 2], tags), ([3, 4], tags)])


@pytest.mark.parametrize(
    ("shape", "clue"),
    [
        ((2, 6), {"name": ["HIGH ST - MILL LANE"]}),
        ((2, 6), {"bearing": [90]}),
        ((101, 5), {"bearing": ["W"]}),
        ([(80, 4), (130, 4)], {}),
    ],
    ids=["name", "bearing", "under the bridge", "line"],
)
def test_a_count_nearer_to_another_road_still_finds_its_own(tmp_path, crossing, shape, clue):
    result = run(tmp_path, network=crossing, counts=counts(tmp_path, [shape], aadt=[9000], **clue))
    assert counted(result) == {1: 9000, 2: 9000}


def test_the_two_directions_of_a_street_add_up_and_a_lone_one_is_doubled(tmp_path, crossing):
    shapes, bearings = [(150, -3), (160, 3), (2, 120)], [90, 270, 0]
    table = counts(tmp_path, shapes, "one", aadt=[4000, 5000, 700], bearing=bearings)
    result = run(tmp_path, network=crossing, counts=table)
    assert counted(result) == {1: 9000, 2: 9000, 3: 1400}
    assert any("1 count of one direction" in warning for warning in result.summary["warnings"])


def test_a_direction_is_added_to_the_other_of_its_own_file(tmp_path, crossing):
    files = []
    for name, aadt in (("may", [4000, 5000]), ("june", [3000, 3500]), ("july", [2500, 3000])):
        (tmp_path / name).mkdir()
        (table,) = counts(tmp_path / name, [(150, 0)] * 2, "one", aadt=aadt, bearing=[90, 270])
        files.append(table | {"path": f"{name}/counts.gpkg"})
    assert counted(run(tmp_path, network=crossing, counts=files))[2] == pytest.approx(21_000 / 3)


def test_a_direction_goes_to_its_own_carriageway(tmp_path, avenue):
    table = counts(tmp_path, [(200, 5)], "one", aadt=[7000], bearing=[90])
    assert counted(run(tmp_path, network=avenue, counts=table)) == {1: 7000}


def test_both_directions_are_shared_between_the_carriageways(tmp_path, avenue):
    table = counts(tmp_path, [(200, 0)], aadt=[7000])
    assert counted(run(tmp_path, network=avenue, counts=table)) == {1: 3500, 2: 3500}


def test_traffic_changes_evenly_between_counts_and_stops_at_the_carrying_distance(tmp_path):
    street = bare([[(x, 0), (x + 200, 0)] for x in range(0, 1400, 200)], name="Long Road")
    table = counts(tmp_path, [(100, 0), (500, 0)], aadt=[2000, 6000])
    result = run(tmp_path, street, counts=table, traffic={"carry_m": 300})
    assert list(counted(result).values()) == pytest.approx([2000, 4000, 6000, 6000, 6000], rel=1e-4)


def test_only_the_latest_year_of_a_site_counts(tmp_path, crossing):
    table = counts(tmp_path, [(150, 2)] * 3, aadt=[1000, 3000, 2000], year=[2018, 2020, 2019])
    assert counted(run(tmp_path, network=crossing, counts=table))[2] == 3000


def test_unused_counts_are_written_with_their_reasons(tmp_path, crossing):
    table = counts(
        tmp_path,
        [(150, 2), (900, 900), (-150, 1), (-150, 20), (-250, 1)],
        aadt=[5000, 100, None, 300, 400],
        name=["High St", None, None, "Station Road", None],
        bearing=[None, None, None, None, 0],
    )
    run(tmp_path, network=crossing, counts=table).write(tmp_path / "out")
    unused = gpd.read_file(tmp_path / "out/unmatched_counts.gpkg")
    assert dict(zip(unused["row"], unused["reason"], strict=True)) == {
        2: "no road near",
        3: "no value",
        4: "no road of its name",
        5: "no road in its direction",
    }


def test_a_negative_count_is_refused(tmp_path, crossing):
    with pytest.raises(InputError, match=r"missing = \[-1\]"):
        run(tmp_path, network=crossing, counts=counts(tmp_path, [(150, 2)], aadt=[-1]))


@pytest.mark.parametrize(
    "clue",
    [{"name": ["Station Road"]}, {"bearing": [0]}, {"aadt": [150]}],
    ids=["name", "bearing", "traffic"],
)
def test_one_wrong_clue_does_not_lose_a_count(tmp_path, crossing, clue):
    columns = {"aadt": [9000]} | clue
    result = run(tmp_path, network=crossing, counts=counts(tmp_path, [(-150, 3)], **columns))
    assert counted(result)[1] == columns["aadt"][0]


def test_a_count_that_fits_poorly_is_not_carried(tmp_path, crossing):
    table = counts(tmp_path, [(-150, 12)], aadt=[9000], name=["Station Road"])
    result = run(tmp_path, network=crossing, counts=table)
    assert counted(result) == {1: 9000}
    assert "1 count on a road that fits poorly" in warnings_of(result)


@pytest.mark.parametrize(("aadt", "road"), [(30_000, 1), (300, 2)])
def test_traffic_tells_a_main_road_from_the_lane_beside_it(tmp_path, aadt, road):
    layer = bare([[(0, 0), (400, 0)], [(0, 16), (400, 16)]], road_class=["trunk", "residential"])
    assert counted(run(tmp_path, layer, counts=counts(tmp_path, [(200, 9)], aadt=[aadt]))) == {road: aadt}


@pytest.mark.parametrize("clue", [{"ref": ["A 14"]}, {"name": ["A14 west of the mill"]}])
def test_a_road_number_finds_its_road(tmp_path, clue):
    nodes = {1: (0, 0), 2: (400, 0), 3: (0, 30), 4: (400, 30)}
    ways = [
        ([1, 2], {"highway": "primary", "name": "Mill Road", "ref": "A1307"}),
        ([3, 4], {"highway": "primary", "name": "Via Devana", "ref": "E24;A14"}),
    ]
    table = counts(tmp_path, [(200, 11)], aadt=[15_000], **clue)
    assert counted(run(tmp_path, network=osm_file(tmp_path, nodes, ways), counts=table)) == {2: 15_000}


def interchange(*ramps):
    """A motorway, 1 going east and 2 west, under a street (3), with ramps (4...) at these offsets."""
    lines = [
        [(0, -8), (900, -8)],
        [(900, 8), (0, 8)],
        [(0, 1), (900, 1)],
        *([(0, y), (900, y)] for y in ramps),
    ]
    return bare(
        lines,
        name=["Ring", "Ring", "Park Street", *[None] * len(ramps)],
        road_class=["motorway", "motorway", "tertiary", *["motorway_link"] * len(ramps)],
        oneway=[True, True, False, *[True] * len(ramps)],
        tunnel=[True, True, False, *[False] * len(ramps)],
    )


def test_counts_at_one_position_go_to_each_carriageway_the_ramp_and_the_street_above(tmp_path):
    names = ["Park tunnel westbound", "Park tunnel eastbound", "Park slip road", "Park Street"]
    table = counts(tmp_path, [(450, 0)] * 4, "one", aadt=[41_000, 39_000, 5000, 3000], name=names)
    result = run(tmp_path, interchange(-22), counts=table)
    assert counted(result) == {1: 39_000, 2: 41_000, 3: 6000, 4: 5000}


def test_two_directions_without_a_bearing_take_a_carriageway_each(tmp_path):
    table = counts(tmp_path, [(450, 5), (450, 7)], "one", aadt=[41_000, 39_000])
    assert counted(run(tmp_path, interchange(), counts=table)) == {1: 41_000, 2: 39_000}


def test_a_ramp_that_is_not_drawn_does_not_give_the_motorway_its_count(tmp_path):
    table = counts(tmp_path, [(450, -9)], "one", aadt=[3000], name=["Ring on-ramp"])
    assert counted(run(tmp_path, interchange().head(2), counts=table)) == {}


def test_opposite_directions_that_are_said_to_be_both_are_warned_of(tmp_path, avenue):
    names = ["Avenue eastbound", "Avenue westbound"]
    table = counts(tmp_path, [(200, -8), (230, 8)], aadt=[9000, 8000], name=names)
    assert "described as opposite ones" in warnings_of(run(tmp_path, network=avenue, counts=table))


def test_a_later_survey_a_few_metres_on_replaces_the_older(tmp_path):
    layer = bare([[(0, 0), (900, 0)]], road_class="secondary", oneway=False)
    table = counts(tmp_path, [(200, 1), (230, 2), (700, 0)], aadt=[6000, 9000, 8000], year=[2009, 2023, 2015])
    result = run(tmp_path, layer, counts=table)
    assert (counted(result), result.summary["counts"]["older_years"]) == ({1: 8500}, 1)


def test_a_count_of_a_motorway_that_is_not_drawn_is_not_averaged_with_the_streets_own(tmp_path):
    table = counts(tmp_path, [(200, 1), (500, 2)], aadt=[12_000, 98_000])
    result = run(tmp_path, bare([[(0, 0), (900, 0)]]), counts=table)
    assert counted(result) == {1: 12_000}
    assert "a far different count fits its road better 1" in warnings_of(result)


def test_a_count_against_a_one_way_street_is_not_averaged_with_its_own(tmp_path):
    layer = bare([[(0, 0), (400, 0)]], road_class="secondary", oneway=True)
    table = counts(tmp_path, [(200, 1), (200, 2)], "one", aadt=[6000, 4000], bearing=[90, 270])
    result = run(tmp_path, layer, counts=table)
    assert counted(result) == {1: 6000}
    assert result.summary["counts"]["unmatched_by_reason"] == {"no road in its direction": 1}


def test_a_lone_direction_in_the_median_is_used_with_a_warning(tmp_path, avenue):
    result = run(tmp_path, network=avenue, counts=counts(tmp_path, [(200, 0.2)], "one", aadt=[9000]))
    assert counted(result) == {2: 9000}
    assert "midway between two carriageways" in warnings_of(result)


@pytest.mark.parametrize(
    ("road_class", "names", "median_m", "shared"),
    [
        ("motorway", ["A1 eastbound", "A1 westbound"], 20, True),
        ("motorway", ["A1", None], 20, True),
        ("motorway", ["A1", "A1"], 55, True),
        ("motorway", ["A1", "A1"], 170, True),
        ("primary", ["Ring EB", "Ring WB"], 80, True),
        ("primary", ["North Quay", "South Quay"], 30, True),
        ("primary", ["First Avenue", "Second Avenue"], 80, False),
        ("motorway", ["A1", "A1"], 300, False),
    ],
)
def test_both_directions_are_halved_on_a_dual_carriageway_or_warned_of(
    tmp_path, road_class, names, median_m, shared
):
    lines = [[(0, 0), (1000, 0)], [(1000, median_m), (0, median_m)]]
    layer = bare(lines, name=names, road_class=road_class, oneway=True)
    result = run(tmp_path, layer, counts=counts(tmp_path, [(500, 2)], aadt=[50_000]))
    assert counted(result) == ({1: 25_000, 2: 25_000} if shared else {1: 50_000})
    assert ("no second carriageway" in warnings_of(result)) != shared


@pytest.mark.parametrize("crs", [4326, 25831])
def test_a_count_on_a_road_that_where_removes_does_not_move_to_another(tmp_path, crs):
    layer = bare([[(0, 0), (500, 0), (1000, 0)], [(500, 0), (500, 400)]], road_class=["primary", "tertiary"])
    table = counts(tmp_path, [(501, 12), (900, 3)], aadt=[7000, 12_000])
    result = run(tmp_path, layer.to_crs(crs), counts=table, network={"where": {"road_class": ["primary"]}})
    assert counted(result) == {1: 12_000}
    assert result.summary["counts"]["unmatched_by_reason"] == {"on a road that network.where removes": 1}


def test_a_count_on_a_road_outside_the_box_does_not_move_to_another(tmp_path):
    layer = bare([[(0, -10), (900, -10)], [(0, 10), (900, 10)]], name=["In Street", "Out Street"])
    table = counts(tmp_path, [(450, 8)], aadt=[7000])
    assert counted(run(tmp_path, layer, counts=table, network={"bbox": [2.1, 41.3, 2.3, 41.4]})) == {}


def test_the_summary_says_how_much_counted_traffic_is_lost_and_names_busy_sites(tmp_path, crossing):
    places, names = [(150, 2), (-150, 4), (5000, 0)], ["High St", "Coast Motorway", "Far Road"]
    table = counts(tmp_path, places, aadt=[10_000, 160_000, 30_000], name=names)
    result = run(tmp_path, network=crossing, counts=table)
    tally = result.summary["counts"]
    assert (tally["lost_traffic_share"], tally["lost_busy_sites"]) == (pytest.approx(0.95), 1)
    assert "1 busy site with 80% of the counted traffic: Coast Motorway (160,000 a day)" in warnings_of(
        result
    )
    assert "15% at sites beyond the network" in warnings_of(result)


@pytest.mark.parametrize("site", [((5000, 0), 900.0), ((150, 2), np.nan)], ids=["far", "no value"])
def test_a_run_goes_on_when_no_count_can_be_used(tmp_path, crossing, site):
    table = counts(tmp_path, [site[0], (6000, 0)], aadt=[site[1], 0], name=["High Street", None])
    assert "0 of 2 counts" in warnings_of(run(tmp_path, network=crossing, counts=table))
