import pytest
from hypothesis import given
from hypothesis import strategies as st

from layer_helpers import bare, read, warned
from roaddust import InputError
from roaddust.network.read.repeats import label_repeated_lines

LINE, OTHER = [(0, 0), (200, 0)], [(0, 500), (200, 500)]
REDRAWN = [(200.3, 0.2), (90, -0.4), (0.1, 0.3)]


def surveys():
    dates = ["15/03/2019", "01/01/2020", "02/01/2023", "20/12/2022"]
    lines = [LINE, OTHER, LINE[::-1], REDRAWN]
    return bare(lines, aadt=[1000, 700, 2000, 6000], heavy_share=[0.9, 0, 0, 0], when=dates)


@pytest.mark.parametrize("crs", [None, 4326, 2263])
@pytest.mark.parametrize(
    ("how", "aadt", "heavy"), [("sum", 9000, 0.1), ("mean", 3000, 0.1), ("latest", 2000, 0)]
)
def test_repeats_become_one_road_as_the_scenario_says(tmp_path, crs, how, aadt, heavy):
    layer = surveys().to_crs(crs) if crs == 4326 else surveys().set_crs(crs or 3857, allow_override=True)
    table, _ = read(tmp_path, layer, repeats=how, columns={"date": "when"})
    assert list(table["aadt"]) == [aadt, 700]
    assert table["heavy_share"][0] == pytest.approx(heavy)


def test_repeats_that_matter_are_never_merged_unasked(tmp_path):
    with pytest.raises(InputError, match=r"2 rows; see rows 1, 3, 4(.|\n)*network\.repeats"):
        read(tmp_path, surveys())


def test_a_street_drawn_twice_without_traffic_counts_once(tmp_path):
    table, notes = read(tmp_path, bare([LINE, LINE[::-1]], name=[None, "High Street"]))
    assert list(table["name"]) == ["High Street"]
    assert warned(notes, "counts once")


@pytest.mark.parametrize(
    "layer",
    [
        bare([LINE, LINE[::-1]], oneway=[1, 1]),
        bare([LINE, [(0, 3), (200, 3)]]),
        bare([LINE, [(0, 0), (100, 30), (200, 0)]]),
        bare([LINE, [(100, -100), (100, 100)]]),
        bare([[(0, 0), (0.5, 0)], [(0.5, 0), (1, 0)]]),
    ],
    ids=["two directions", "next lane", "crescent", "crossing", "tiny pieces"],
)
def test_neighbours_are_no_repeats(layer):
    assert label_repeated_lines(layer) is None


@given(*[st.floats(-5000, 5000)] * 2, *[st.floats(-0.7, 0.7)] * 2)
def test_a_shifted_copy_is_found_wherever_it_lies(x, y, east, north):
    line = [(x, y), (x + 60, y + 45)]
    assert list(label_repeated_lines(bare([line, [(a + east, b + north) for a, b in line]]))) == [0, 0]
