import numpy as np
import pytest
import shapely

from helpers import CROSS, roads, run
from layer_helpers import bare, parallel, read, read_network, warned
from roaddust import InputError

NAN = np.nan


def same(values, expected):
    return list(values) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("key", "cells", "options", "expected"),
    [
        ("aadt", ["1.234,5", "12.000", " ", "n/a"], {}, [1234.5, 12_000, NAN, NAN]),
        ("aadt", [12, 0], {"scale": 1000, "missing": [0]}, [12_000, NAN]),
        ("aadt", [500], {"unit": "veh/h"}, [12_000]),
        ("aadt", [500], {"hours": 10}, [5000]),
        ("aadt", [3_650_000], {"unit": "veh/year"}, [10_000]),
        ("aadt", ["busy", "700"], {"values": {"Busy": 20_000}}, [20_000, 700]),
        ("aadt", [9999, 500], {"missing": []}, [9999, 500]),
        ("speed_limit_kmh", ["50 km/h", "25 mph", "DE:urban", "30;50"], {}, [50, 40.2336, 50, 40]),
        ("speed_limit_kmh", ["25", "25 mph", "30 km/h"], {"unit": "MPH"}, [40.2336, 40.2336, 30]),
        ("lanes", ["['2', '3']", "2"], {}, [2.5, 2]),
        ("heavy_share", [0.05, 0.2], {}, [0.05, 0.2]),
        ("heavy_share", [5, 0.5, 20], {}, [0.05, 0.005, 0.2]),
        ("heavy_share", [0.5], {"unit": "percent"}, [0.005]),
        ("heavy_share", ["5 %", "0,5%"], {"scale": 0.01}, [0.05, 0.005]),
        ("mpd_mm", [0.04], {"unit": "in"}, [1.016]),
    ],
)
def test_numbers_arrive_in_the_models_units(tmp_path, key, cells, options, expected):
    table, _ = read(tmp_path, parallel(theirs=cells), columns={key: {"column": "THEIRS", **options}})
    assert same(table[key], expected)


@pytest.mark.parametrize(
    ("key", "usual", "code"),
    [
        *(("aadt", 8000, code) for code in (9999, 99_999, 5e6)),
        *(("lanes", 2, code) for code in (0, -1, 99)),
        *(("speed_kmh", 40, code) for code in (0, 255, 999)),
        *(("mtd_mm", 0.9, code) for code in (0, 9.99, -9.99)),
        ("heavy_share", 0.04, 99),
    ],
)
def test_codes_for_no_value_do_not_become_numbers(tmp_path, key, usual, code):
    table, notes = read(tmp_path, parallel(**{key: [code] + [usual] * 9}))
    assert same(table[key], [NAN] + [usual] * 9)
    assert warned(notes, "counted as missing (row 1)")


def test_9999_among_its_neighbours_is_traffic(tmp_path):
    table, notes = read(tmp_path, parallel(aadt=list(range(9009, 11_000, 10))))
    assert (table["aadt"] == 9999).sum() == 1
    assert not notes.warnings


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"aadt": [8000, -1]}, r"row 2: '-1' is negative(.|\n)*missing = \[-1\]"),
        ({"aadt": ["8000", "lots"]}, "row 2: 'lots' is not a number"),
        ({"aadt": [2_900_000, 5_100_000]}, "outside the possible"),
        ({"mtd_mm": [860, 910]}, "outside the possible"),
        ({"heavy_share": [0.2, 0.4, 0.1, 3]}, "percentages or fractions"),
        ({"oneway": [0, 1, 2]}, "meaning is not known: 2"),
        ({"heavy_aadt": [100]}, "neither all traffic nor the cars"),
        ({"heavy_aadt": [100], "aadt": [12]}, "more vehicles than aadt"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, parallel(**columns))


@pytest.mark.parametrize(
    ("columns", "mapping", "message"),
    [
        ({"aadt": [12, 35]}, {}, "in thousands"),
        ({"aadt": list(range(300, 900, 20))}, {}, "may be hourly"),
        ({"am_peak": [2500]}, {"aadt": "am_peak"}, "may be hourly"),
        ({"aadt": [90_000], "lanes": [1]}, {}, "more than a lane can carry"),
        ({"speed_limit_kmh": [25, 25, 30, 35]}, {}, "suggest miles"),
        ({"IMD_2023": [8000], "width": [7]}, {}, "not used: IMD_2023."),
        ({"surface": ["asphalt", "NL05"]}, {}, "not known (NL05)"),
    ],
)
def test_a_likely_mistake_is_pointed_out(tmp_path, columns, mapping, message):
    assert warned(read(tmp_path, parallel(**columns), columns=mapping)[1], message)


def test_directions_add_their_traffic_and_lanes_and_weigh_their_speeds(tmp_path):
    layer = parallel(
        ab=[3000, 500], ba=[1000, None], v_ab=[40, 30], v_ba=[60, None], n_ab=[2, 1], n_ba=[1, 0]
    )
    columns = {"aadt": ["ab", "ba"], "speed_kmh": ["v_ab", "v_ba"], "lanes": ["n_ab", "n_ba"]}
    table, notes = read(tmp_path, layer, columns=columns)
    assert table[["aadt", "speed_kmh", "lanes"]].to_numpy().ravel() == pytest.approx(
        [4000, 45, 3, 500, 30, 1]
    )
    assert warned(notes, "lacks one of ab, ba on 1 row")


def test_day_evening_and_night_need_all_three(tmp_path):
    layer = parallel(d=[100, 100], e=[50, 50], n=[10, None], hd=[5, 5], he=[2, 2], hn=[0.5, 0.5])
    columns = {"aadt": {"column": ["d", "e", "n"], "hours": [12, 4, 8]}, "heavy_share": ["hd", "he", "hn"]}
    table, _ = read(tmp_path, layer, columns=columns)
    assert table["heavy_share"][0] == pytest.approx((60 + 4 + 0.4) / 1480)
    assert same(table["aadt"], [1480, NAN])


def test_flows_by_class_give_the_total_and_the_whole_fleet(tmp_path):
    layer = parallel(pkw=[900], lkw=[60], bus=[40])
    table, _ = read(tmp_path, layer, columns={"car_aadt": "pkw", "heavy_aadt": ["lkw", "bus"]})
    assert same(table.loc[0, ["aadt", "heavy_share", "van_share", "motorbike_share"]], [1000, 0.1, 0, 0])


@pytest.mark.parametrize(
    "codes",
    [
        ("1", "-1", "0"),
        (1.0, -1.0, None),
        ("FT", "TF", ""),
        ("F", "T", "B"),
        ("Sens direct", "Sens inverse", "Double sens"),
    ],
)
def test_a_one_way_line_points_the_way_that_traffic_goes(tmp_path, codes):
    table, _ = read(tmp_path, parallel(oneway=list(codes)))
    assert list(table["oneway"] == 1) == [True, True, False]
    assert [line.coords[0][0] for line in table.geometry] == [0, 100, 0]


def test_the_layers_own_words_are_translated(tmp_path):
    layer = parallel(fc=[1.0, 2.0, 7.0], pave=["AC", "g ", "BC - Bituminous Concrete"], way=["A", "Z", "A"])
    columns = {
        "road_class": {"column": "fc", "values": {"1": "Primary", "2": "living street"}},
        "surface": {"column": "pave", "values": {"ac": "asphalt", "G": "gravel"}},
        "oneway": {"column": "way", "values": {"A": True, "Z": False}},
    }
    table, _ = read(tmp_path, layer, columns=columns)
    assert list(table["road_class"]) == ["primary", "living_street", "7"]
    assert list(table["surface"]) == ["asphalt", "unpaved", "asphalt"]
    assert list(table["oneway"]) == [1, 0, 1]


def test_footways_of_an_osm_layer_are_no_roads_unless_they_have_traffic(tmp_path):
    layer = parallel(fclass=["primary", "footway", "busway"], maxspeed=[50, 0, 30], aadt=[None, None, 900])
    table, _ = read(tmp_path, layer)
    assert table[["road_class", "speed_limit_kmh"]].to_numpy().tolist() == [["primary", 50], ["busway", 30]]


def test_a_column_with_a_misleading_name_can_be_ignored(tmp_path):
    assert "lanes" not in read(tmp_path, parallel(lanes=["bike"]), columns={"ignore": ["lanes"]})[0]


def test_each_part_of_a_multi_line_has_the_rows_values(tmp_path):
    parts = shapely.MultiLineString([[(0, 0), (100, 0)], [(500, 0), (550, 0)]])
    table, _ = read(tmp_path, bare([parts], aadt=[700]))
    assert (list(table.length), list(table["aadt"]), list(table["id"])) == ([100, 50], [700, 700], [1, 1])


def test_kept_columns_reach_the_result_but_take_no_name_of_the_model(tmp_path):
    layer = roads(CROSS, District=list("aabb"), street=list("wxyz"))
    assert list(run(tmp_path, layer, network={"keep": ["district"]}).segments["district"]) == list("aabb")
    with pytest.raises(InputError, match="uses that name"):
        read(tmp_path, layer, keep=["street"])


def test_a_table_of_wkt_as_a_german_spreadsheet_saves_it(tmp_path):
    line = '"SRID=25833;LINESTRING (390000 5820000, 390300 5820400)"'
    text = f"Zählung 2023\n\nStraße;DTV;Geometrie\nMüllerstraße;12.500,0;{line}\n"
    (tmp_path / "a.csv").write_text(text, encoding="cp1252")
    table, _ = read_network(path=str(tmp_path / "a.csv"), columns={"aadt": "dtv", "name": "Straße"})
    assert (table["name"][0], table["aadt"][0], table.length[0]) == ("Müllerstraße", 12_500, 500)
    assert table.crs.to_epsg() == 25833
