"""Counts land on the right road, with the right directions, and go no further than that road."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

from helpers import LOCAL, osm_file, run
from layer_helpers import bare
from roaddust import InputError


def counts(folder, shapes, direction="both", **columns):
    geometry = [shapely.Point(one) if np.ndim(one) == 1 else shapely.LineString(one) for one in shapes]
    gpd.GeoDataFrame(columns, geometry=geometry, crs=LOCAL).to_file(folder / "counts.gpkg")
    stated = {key: key for key in ("name", "bearing") if key in columns}
    return [{"path": "counts.gpkg", "direction": direction, **stated}]


def counted(result):
    """The traffic of each counted or carried segment, by its id."""
    segments = result.segments[result.segments["aadt_source"].isin(["count", "carried"])]
    return dict(zip(segments["id"], segments["aadt"], strict=True))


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


def check_against_a_direct_sum(result):
    km = result.segments.geometry.to_crs(4326).map(Geod(ellps="WGS84").geometry_length) / 1000
    summary = result.summary
    assert summary["length_km"] == pytest.approx(km.sum(), rel=1e-5)
    assert summary["vkt"] == pytest.approx(km @ result.segments["aadt"] * summary["hours"] / 24, rel=1e-4)


def test_geneva(tmp_path, data):
    table = {
        "path": str(data / "roads/counts-geneva/OTC_COMPTAGE_TRAFIC.shp"),
        "aadt": "TJM",
        "direction": "one",
    }
    result = run(tmp_path, network={"path": str(data / "roads/osm-geneva/geneva.osm.pbf")}, counts=[table])
    check_against_a_direct_sum(result)
    assert result.summary["counts"]["matched"] == pytest.approx(131, abs=8)  # those within 20 m of a road


def test_barcelona_for_a_year(tmp_path, data):
    streets = data / "roads/streets-barcelona/derived_trams_straight.gpkg"
    table = {"path": str(data / "roads/counts-barcelona/derived_imd_2025_motor_vehicles.csv"), "aadt": "IMD"}
    result = run(
        tmp_path,
        network={"path": str(streets), "columns": {"name": "NVia_D"}},
        counts=[table | {"direction": "one"}],
        period={"start": "2023-01-01", "end": "2024-01-01"},
        traffic={"profile": "urban"},
        weather={"path": str(data / "weather/meteostat-barcelona/clima_barcelona_5anos.csv")},
    )
    check_against_a_direct_sum(result)
    summary = result.summary
    assert summary["length_km"] == pytest.approx(1325, rel=0.005)
    assert (summary["precipitation_mm"], summary["wet_hours"]) == pytest.approx((359.2, 280))
