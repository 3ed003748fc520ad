"""What a city's own counts do to the pooled model."""

import numpy as np
import pytest
from scipy import sparse

from helpers import run
from roaddust.traffic.estimate.correct import _solve
from traffic_helpers import bare, count_table, mean_aadt, network_of, town

MAIN = np.array([0, 4, 8, 12, 16, 17, 21, 25, 29, 33]) * 16 + 8  # a segment of each secondary street
SIDE = np.array([1, 3, 6, 9, 11, 14, 18, 20, 23, 27, 30, 32]) * 16 + 8
SECONDARY, RESIDENTIAL = (
    f"road_class == '{name}' and aadt_source == 'estimated'" for name in ("secondary", "residential")
)


def counted(folder, rows, aadt, **tables):
    layer = town()
    return network_of(
        folder, layer, counts=count_table(folder, layer, rows, aadt), traffic={"carry_m": 0}, **tables
    )


@pytest.mark.parametrize("nodes", [50, 5000])  # of the latter, hardly any has two counts
def test_the_sparse_solution_is_that_of_kriging(nodes):
    random = np.random.default_rng(0)
    shared, noise, miss = random.normal(size=(30, 3)), random.uniform(0.1, 1, 30), random.normal(size=30)
    local = sparse.random_array((30, nodes), density=5 / nodes, rng=random, format="csr")
    inverse = np.linalg.inv(shared @ shared.T + (local @ local.T).toarray() + np.diag(noise))
    expected = (
        shared.T @ inverse @ miss,
        np.eye(3) - shared.T @ inverse @ shared,
        inverse @ miss,
    )
    for found, value in zip(_solve(shared, local, noise, miss), expected, strict=True):
        assert found == pytest.approx(value)


def test_more_counts_move_the_level_further_and_narrow_what_is_shared(tmp_path):
    results = [counted(tmp_path, MAIN[:n], 3000) for n in (1, 3, 10)]
    levels = [mean_aadt(result.segments, SECONDARY) for result in results]
    assert 10_000 > levels[0] > levels[1] > levels[2] == pytest.approx(3000, rel=0.3)
    shared = [
        result.account["traffic_estimate"]["classes"]["secondary"]["shared_log_sd"] for result in results
    ]
    assert shared[0] > shared[1] > shared[2] > 0.08
    assert results[2].segments["aadt"][MAIN].tolist() == [3000] * 10


def test_a_large_network_in_parts_and_threads_gets_the_same_traffic(tmp_path, monkeypatch):
    whole = counted(tmp_path, MAIN, 3000).segments
    monkeypatch.setattr("roaddust.core.threads.THREADS", 2)
    monkeypatch.setattr("roaddust.core.threads._WORTH_A_THREAD", 100)
    in_parts = counted(tmp_path, MAIN, 3000).segments
    for column in ("aadt", "aadt_log_sd"):
        assert in_parts[column].to_numpy() == pytest.approx(whole[column].to_numpy(), rel=1e-10)


def test_a_count_says_most_of_its_own_street(tmp_path):
    before, after = network_of(tmp_path, town()).segments, counted(tmp_path, [8], 30_000).segments
    same, near, far = (after["aadt"] / before["aadt"])[[9, 4 * 16 + 8, 16 * 16 + 8]]
    assert same > near > far > 1
    assert after["aadt_log_sd"][9] < after["aadt_log_sd"][16 * 16 + 8] < before["aadt_log_sd"][16 * 16 + 8]


@pytest.mark.parametrize(("rows", "aadt"), [(MAIN, 30_000), (SIDE, 6000)])
def test_busy_counted_streets_hardly_raise_the_quiet_ones(tmp_path, rows, aadt):
    assert mean_aadt(counted(tmp_path, rows, aadt).segments, RESIDENTIAL) < 2400  # from about 1,600


def test_side_streets_follow_a_column_that_covers_most_of_them(tmp_path):
    layer = town()
    given = np.where(layer["road_class"] == "secondary", 11_000, 5000.0)
    segments = network_of(
        tmp_path, layer.assign(aadt=np.where(layer["name"] == "Street 6", np.nan, given + layer["id"]))
    ).segments
    assert mean_aadt(segments, RESIDENTIAL) == pytest.approx(5300, rel=0.4)


def test_a_held_out_street_never_sees_its_own_counts(tmp_path):
    # Each street has five equal counts, so any leak would make both errors vanish.
    levels = np.tile([2000, 32_000], 4)
    lines = [[(x, y), (x + 200, y)] for y in range(0, 1600, 200) for x in range(0, 1000, 200)]
    layer = bare(
        [*lines, [(0, -900), (50, -900)]], name=[*np.repeat(list("ABCDEFGH"), 5), "I"], road_class="primary"
    )
    table = count_table(tmp_path, layer, range(40), np.repeat(levels, 5) + np.tile(range(5), 8))
    result = network_of(tmp_path, layer, counts=table)
    validation = result.account["traffic_validation"]
    assert (validation["n"], validation["within_factor_2"]) == (40, 0)
    assert validation["class_median_error_factor"] == pytest.approx(16, rel=0.01)
    assert result.segments["aadt_log_sd"].iloc[-1] > 0.6  # a city that is hard to predict is told so


def test_geneva_beats_its_class_medians(tmp_path, data):
    table = {
        "path": str(data / "roads/counts-geneva/OTC_COMPTAGE_TRAFIC.shp"),
        "aadt": "TJM",
        "direction": "one",
    }
    result = network_of(
        tmp_path, network={"path": str(data / "roads/osm-geneva/geneva.osm.pbf")}, counts=[table]
    )
    validation = result.account["traffic_validation"]
    assert validation["log_rmse"] < 0.85 * validation["class_median_log_rmse"]
    assert 0.85 <= validation["within_interval"] <= 0.97
    assert 800 < mean_aadt(result.segments, RESIDENTIAL) < 1700


def test_barcelona_keeps_its_alleys_and_its_hill_track_quiet(tmp_path, data):
    streets = {
        "path": str(data / "roads/streets-barcelona/derived_trams_straight.gpkg"),
        "columns": {"name": "NVia_D"},
    }
    table = {"path": str(data / "roads/counts-barcelona/derived_imd_2025_motor_vehicles.csv"), "aadt": "IMD"}
    result = run(tmp_path, network=streets, counts=[table | {"direction": "one"}], uncertainty={"draws": 100})
    track = result.ranking[result.ranking["name"].str.startswith("Carretera Aig")]
    assert track["rank"].min() > 100
    assert result.segments["aadt"].median() < 2500  # where the typical count is 14,000


def test_gaps_in_a_classless_layer_of_main_roads_get_the_level_of_the_rest(tmp_path):
    truth = 15_000 * np.random.default_rng(1).lognormal(0, 0.5, 144)
    layer = town(8, 600, road_class=None, name=None, aadt=np.where(np.arange(144) % 3, np.nan, truth))
    estimated = network_of(tmp_path, layer).segments.query("aadt_source == 'estimated'")["aadt"]
    assert estimated.mean() == pytest.approx(truth.mean(), rel=0.3)
    assert estimated.min() > 5000
