"""Road numbers, and the roads that `network.where` removes."""

from helpers import osm_file
from layer_helpers import bare, parallel, roads_of, saved


def test_osm_keeps_road_numbers_and_the_excluded_streets(tmp_path):
    ways = [([1, 2], {"highway": "primary", "ref": "A14"}), ([2, 3], {"highway": "residential", "name": "B"})]
    osm_file(tmp_path, {1: (0, 0), 2: (100, 0), 3: (200, 0)}, ways)
    roads = roads_of(path=str(tmp_path / "roads.osm"), where={"road_class": ["primary"]})
    assert roads.table["ref"].tolist() == ["A14"]
    assert roads.excluded["name"].tolist() == ["B"]


def test_a_layer_keeps_its_excluded_roads_despite_their_faults(tmp_path):
    layer = parallel(
        no=["A1", "B2", "C3"], aadt=["100", "closed", "-"], road_class=["primary", "trunk", "path"]
    )
    roads = roads_of(path=saved(tmp_path, layer), columns={"ref": "no"}, where={"no": ["A1"]})
    assert roads.table["ref"].tolist() == ["A1"]
    assert roads.excluded[["id", "ref", "road_class"]].to_numpy().tolist() == [[2, "B2", "trunk"]]


def test_another_year_of_a_kept_line_is_no_excluded_road(tmp_path):
    layer = bare([[(0, 0), (100, 0)], [(100, 0), (0, 0)]], year=[2022, 2023], ref=[7, 7])
    assert roads_of(path=saved(tmp_path, layer), where={"year": [2023]}, keep="ref").excluded is None
